//! Where a sensor stands, as far as the words of its header or heading tell: `7th fl W side`, `Roof, east core`.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Floor {
    /// Counted downward from 1.
    Basement(usize),
    Ground,
    /// As the building numbers it, which may count the ground floor as 0 or as 1.
    Numbered(usize),
    Roof,
}

/// Beyond any building's floors, and so a channel's or a room's number.
const HIGHEST: usize = 200;
const ORDINALS: [&str; 12] = [
    "first", "second", "third", "fourth", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth",
    "eleventh", "twelfth",
];

/// In lower case, with numbers set apart from letters.
fn words(text: &str) -> Vec<String> {
    let letters: Vec<char> = text.to_lowercase().chars().collect();
    let kind = |c: &char| (c.is_ascii_digit(), c.is_alphabetic());
    let runs = letters.chunk_by(|first, second| kind(first) == kind(second));
    runs.filter(|run| run[0].is_alphanumeric()).map(|run| run.iter().collect()).collect()
}

/// Whether the words put the sensor in the ground or away from the building.
pub fn is_outside(text: &str) -> bool {
    const OUTSIDE: [&str; 7] =
        ["freefield", "field", "ff", "dh", "downhole", "borehole", "geotech"];
    words(text).iter().any(|word| OUTSIDE.contains(&word.as_str()))
}

/// `None` unless the words name just one floor.
pub fn floor(text: &str) -> Option<Floor> {
    let words = words(text);
    let word = |at: Option<usize>| at.and_then(|at| words.get(at)).map_or("", String::as_str);
    let is_floor = |word: &str| ["floor", "flr", "fl", "level", "lvl"].contains(&word);
    let number = |word: &str| word.parse::<usize>().ok().filter(|number| *number <= HIGHEST);
    let at_word = |at: usize| {
        let (before, after) = (word(at.checked_sub(1)), word(Some(at + 1)));
        let is_ordinal = ["st", "nd", "rd", "th"].contains(&after);
        Some(Some(match words[at].as_str() {
            // These stand at no level that the words give.
            "penthouse" | "mezzanine" | "mezz" | "ceiling" | "sub" | "lower" => return Some(None),
            "roof" => Floor::Roof,
            "basement" | "bsmt" => Floor::Basement(number(after).unwrap_or(1).max(1)),
            "ground" | "grnd" | "gnd" | "base" => Floor::Ground,
            own if is_ordinal => Floor::Numbered(number(own)?),
            own if is_floor(before) || is_floor(after) && number(own).is_some() => {
                Floor::Numbered(number(own)?)
            }
            own => Floor::Numbered(1 + ORDINALS.iter().position(|ordinal| *ordinal == own)?),
        }))
    };
    let mut found: Vec<Option<Floor>> = (0..words.len()).filter_map(at_word).collect();
    found.dedup();
    match found[..] {
        [floor] if !is_outside(text) => floor,
        _ => None,
    }
}

/// The side of the building, such as `west` or `northwest`.
pub fn side(text: &str) -> Option<&'static str> {
    const SIDES: [(&str, &str); 9] = [
        ("n", "north"),
        ("s", "south"),
        ("e", "east"),
        ("w", "west"),
        ("ne", "northeast"),
        ("nw", "northwest"),
        ("se", "southeast"),
        ("sw", "southwest"),
        ("center", "centre"),
    ];
    let side = |word: &String| SIDES.iter().find(|(short, long)| word == short || word == long);
    words(text).iter().find_map(side).map(|(_, long)| *long)
}

#[cfg(test)]
mod tests {
    use super::{Floor::*, floor};

    #[test]
    fn a_floor_is_read_only_where_the_words_name_one() {
        for (text, expected) in [
            ("13th fl W side", Some(Numbered(13))),
            ("Second Floor: North Wall", Some(Numbered(2))),
            ("level0", Some(Numbered(0))),
            ("2nd floor 2", Some(Numbered(2))),
            ("Basement 2, core", Some(Basement(2))),
            ("Ground Floor", Some(Ground)),
            ("Penthouse Roof", None),
            ("Roof of 3rd floor", None),
            ("Ground, free field", None),
            ("chan 12", None),
        ] {
            assert_eq!(floor(text), expected, "{text}");
        }
    }
}
