//! A report as JSON: its layout, and single figures in it by path.

use serde_json::Value;

pub fn without_nulls(value: Value) -> Value {
    match value {
        Value::Object(keys) => keys
            .into_iter()
            .filter(|(_, value)| !value.is_null())
            .map(|(key, value)| (key, without_nulls(value)))
            .collect(),
        Value::Array(values) => values.into_iter().map(without_nulls).collect(),
        other => other,
    }
}

/// Indented JSON with each innermost list or object on one line, which keeps a report short and its diffs readable.
pub fn layout(value: &Value) -> String {
    fn write(value: &Value, depth: usize, output: &mut String) {
        let (brackets, parts): (_, Vec<(Option<&String>, &Value)>) = match value {
            Value::Object(keys) => {
                (['{', '}'], keys.iter().map(|(key, value)| (Some(key), value)).collect())
            }
            Value::Array(values) => {
                (['[', ']'], values.iter().map(|value| (None, value)).collect())
            }
            plain => return output.push_str(&plain.to_string()),
        };
        let is_innermost = parts.iter().all(|(_, part)| !part.is_object() && !part.is_array());
        let line = |depth: usize| {
            if is_innermost { String::new() } else { format!("\n{}", "  ".repeat(depth)) }
        };
        output.push(brackets[0]);
        for (index, (key, part)) in parts.iter().enumerate() {
            if index > 0 {
                output.push_str(if is_innermost { ", " } else { "," });
            }
            output.push_str(&line(depth + 1));
            if let Some(key) = key {
                output.push_str(&format!("{}: ", Value::from(key.as_str())));
            }
            write(part, depth + 1, output);
        }
        output.push_str(&line(depth));
        output.push(brackets[1]);
    }
    let mut output = String::new();
    write(value, 0, &mut output);
    output + "\n"
}

/// The number at a path such as `building.periods[0]`, or the last value that the path reaches and the key it lacks.
pub fn find<'a>(report: &'a Value, path: &'a str) -> Result<f64, (&'a Value, &'a str)> {
    let mut value = report;
    for key in path.split(['.', '[']) {
        let index = key.strip_suffix(']').and_then(|index| index.parse::<usize>().ok());
        value =
            index.map_or_else(|| value.get(key), |index| value.get(index)).ok_or((value, key))?;
    }
    value.as_f64().ok_or((value, ""))
}

/// Every number, text and flag with its path, in order.
pub fn leaves(report: &Value) -> Vec<(String, &Value)> {
    fn add<'a>(path: String, value: &'a Value, found: &mut Vec<(String, &'a Value)>) {
        match value {
            Value::Object(keys) => {
                keys.iter().for_each(|(key, value)| add(format!("{path}.{key}"), value, found))
            }
            Value::Array(values) => values
                .iter()
                .enumerate()
                .for_each(|(index, value)| add(format!("{path}[{index}]"), value, found)),
            leaf => found.push((path.trim_start_matches('.').into(), leaf)),
        }
    }
    let mut found = Vec::new();
    add(String::new(), report, &mut found);
    found
}
