//! Figures as people read them. None is given more digits than an estimate deserves.

pub use crate::digits::{percent, significant};
use crate::ir::UnitSystem;
use crate::probability::Summary;
use crate::schema::units::{FOOT, GRAVITY, INCH, POUND_FORCE};

/// A probability below this is not worth a sentence.
pub const NEGLIGIBLE: f64 = 0.005;

/// Damage within this share of the worst is as bad, but for sampling error. The first declared is then named first.
pub const TIE: f64 = 0.04;

/// A probability in whole percent. A finite sample never shows certainty.
pub fn chance(probability: f64) -> String {
    match (100.0 * probability).round() {
        ..=0.0 => "<1%".into(),
        100.0.. => ">99%".into(),
        whole => format!("{whole}%"),
    }
}

/// An amount in a currency, or with none a share of the replacement cost.
pub fn money(amount: f64, currency: Option<&str>) -> String {
    currency.map_or_else(
        || percent(amount),
        |currency| format!("{} {currency}", significant(amount, 3)),
    )
}

/// A name as prose.
pub fn spaced(name: &str) -> String {
    name.replace('_', " ")
}

/// A length in m, to two digits.
pub fn centimetres(length: f64) -> String {
    format!("{} cm", significant(100.0 * length, 2))
}

/// The text as it begins a sentence.
pub fn capital(text: &str) -> String {
    let mut letters = text.chars();
    letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect()
}

pub fn listed(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

pub fn count(number: usize, noun: &str) -> String {
    format!(
        "{} {noun}{}",
        significant(number as f64, number.to_string().len()),
        if number == 1 { "" } else { "s" }
    )
}

/// A unit that figures are shown in.
#[derive(Debug, Clone, Copy)]
pub struct Shown {
    pub symbol: &'static str,
    /// One of it, in SI.
    pub size: f64,
}

impl Shown {
    pub const PERCENT: Self = Self { symbol: "%", size: 0.01 };
    pub const GRAVITY: Self = Self { symbol: "g", size: GRAVITY };
    pub const SECOND: Self = Self { symbol: "s", size: 1.0 };
    pub const HERTZ: Self = Self { symbol: "Hz", size: 1.0 };

    /// The ends of the 90% interval, without the unit.
    pub fn range(self, summary: &Summary) -> String {
        let low = if summary.p05.abs() < 1e-3 * summary.p95 { 0.0 } else { summary.p05 };
        let ends = |digits| [low, summary.p95].map(|end| significant(end / self.size, digits));
        let [low, high] = ends(2);
        let is_narrow = summary.p95 < 1.15 * summary.p05 && summary.p50 >= self.size;
        if low == high || is_narrow { ends(3) } else { [low, high] }.join(" to ")
    }

    /// The median, and the 90% interval where there is one.
    pub fn interval(self, summary: &Summary) -> String {
        let median = self.text(summary.p50);
        if summary.std > 0.0 { format!("{median} ({})", self.range(summary)) } else { median }
    }

    pub fn text(self, value: f64) -> String {
        if self.symbol == "%" {
            percent(value)
        } else {
            format!("{} {}", significant(value / self.size, 3), self.symbol)
        }
    }
}

impl UnitSystem {
    fn pick(self, si: (&'static str, f64), us: (&'static str, f64)) -> Shown {
        let (symbol, size) = if self == Self::Si { si } else { us };
        Shown { symbol, size }
    }

    pub fn length(self) -> Shown {
        self.pick(("m", 1.0), ("ft", FOOT))
    }

    pub fn displacement(self) -> Shown {
        self.pick(("mm", 0.001), ("in", INCH))
    }

    pub fn velocity(self) -> Shown {
        self.pick(("m/s", 1.0), ("ft/s", FOOT))
    }

    pub fn force(self) -> Shown {
        self.pick(("kN", 1e3), ("kip", 1e3 * POUND_FORCE))
    }

    pub fn stiffness(self) -> Shown {
        self.pick(("MN/m", 1e6), ("kip/in", 1e3 * POUND_FORCE / INCH))
    }
}

/// Lines of at most `width` characters, broken at spaces; a longer word keeps a line to itself.
pub fn wrap(text: &str, width: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_ascii_whitespace() {
        match lines.last_mut().filter(|line| line.chars().count() + word.chars().count() < width) {
            Some(line) => *line += &format!(" {word}"),
            None => lines.push(word.into()),
        }
    }
    lines
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_probability_is_never_shown_as_certain() {
        assert_eq!(
            [0.0, 0.004, 0.5, 0.996, 1.0].map(chance),
            ["<1%", "<1%", "50%", ">99%", ">99%"]
        );
    }
}
