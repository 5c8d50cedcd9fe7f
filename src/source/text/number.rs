//! Numbers as spreadsheets, Fortran and word processors write them.

/// Bytes; far more than any number needs.
const LONGEST: usize = 400;

/// A file's decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Decimal {
    Point,
    Comma,
    /// Nothing in the file tells, so `1,234` is refused.
    Unknown,
}

impl Decimal {
    /// The mark that most of these cells can only be read with.
    pub fn detect<'a>(cells: impl IntoIterator<Item = &'a str>) -> Self {
        Votes::of(cells).winner()
    }

    /// A finite number, or `None` for anything else and for what could be read two ways.
    pub fn number(self, cell: &str) -> Option<f64> {
        if self != Self::Comma
            && let Ok(value) = cell.parse::<f64>()
        {
            return value.is_finite().then_some(value);
        }
        let point = || with_marks(cell, '.', ',');
        match self {
            Self::Point => point(),
            Self::Unknown => point().filter(|_| !cell.contains(',') || cell.contains('.')),
            Self::Comma if cell.contains(',') => with_marks(cell, ',', '.'),
            Self::Comma => match (with_marks(cell, ',', '.'), point()) {
                (Some(grouped), Some(plain)) => (grouped == plain).then_some(plain),
                (grouped, plain) => grouped.or(plain),
            },
        }
    }
}

/// How many cells can be read with one decimal mark only.
#[derive(Default)]
pub(super) struct Votes {
    pub points: usize,
    pub commas: usize,
    /// Those of the `commas` that could as well be a list of two, such as `1,2`.
    pub lists: usize,
}

impl Votes {
    pub fn of<'a>(cells: impl IntoIterator<Item = &'a str>) -> Self {
        let mut votes = Self::default();
        let is_list = |cell: &str| {
            let whole = |part: &str| part.parse::<u8>().ok().filter(|_| !part.starts_with('0'));
            cell.split_once(',')
                .and_then(|(a, b)| whole(a).zip(whole(b)))
                .is_some_and(|(a, b)| a < b)
        };
        for cell in cells.into_iter().map(leading_number).filter(|it| it.contains(MARKS)) {
            match (with_marks(cell, '.', ','), with_marks(cell, ',', '.')) {
                (Some(_), None) => votes.points += 1,
                (None, Some(_)) => {
                    votes.commas += 1;
                    votes.lists += usize::from(is_list(cell));
                }
                _ => {}
            }
        }
        votes
    }

    pub fn winner(&self) -> Decimal {
        match (self.points, self.commas) {
            (0, 0) => Decimal::Unknown,
            (points, commas) if commas > points => Decimal::Comma,
            _ => Decimal::Point,
        }
    }

    /// Whether both marks have more than a stray cell.
    pub fn is_split(&self) -> bool {
        10 * self.points.min(self.commas) > self.points.max(self.commas)
    }
}

const MARKS: [char; 4] = ['.', ',', '．', '，'];

/// A cell without the unit after its number, as in `3,5 m` or `2.5%`.
pub(super) fn leading_number(cell: &str) -> &str {
    let before_unit =
        cell.rsplit_once(' ').filter(|(_, unit)| unit.starts_with(char::is_alphabetic));
    before_unit.map_or(cell, |(number, _)| number).trim_end_matches(['%', ' '])
}

/// The two readings of a number such as `1,560`, whose one mark may part decimals or thousands.
pub(super) fn two_readings(cell: &str) -> Option<(f64, f64)> {
    let (point, comma) = (with_marks(cell, '.', ',')?, with_marks(cell, ',', '.')?);
    (point != comma).then_some((point, comma))
}

/// Reads with this decimal mark, and this mark or a space or an apostrophe between thousands.
fn with_marks(cell: &str, decimal: char, thousands: char) -> Option<f64> {
    if cell.len() > LONGEST {
        return None;
    }
    // East Asian keyboards type each ASCII character in a wide form.
    let narrow = |c: char| {
        if ('！'..='～').contains(&c) { char::from((u32::from(c) - 0xfee0) as u8) } else { c }
    };
    let cell: String = cell.trim().chars().map(narrow).collect();
    let digits = cell.strip_prefix(['-', '+', '−', '–']).unwrap_or(&cell);
    let negative = cell.starts_with(['-', '−', '–']);
    let (whole, rest) =
        digits.split_at(digits.find([decimal, 'e', 'E', 'd', 'D']).unwrap_or(digits.len()));
    let mut groups = whole.split([thousands, ' ', '\'', '’', '\u{a0}', '\u{202f}', '\u{2009}']);
    let mut plain = groups.next()?.to_owned();
    let may_group = (1..=3).contains(&plain.len()) && !plain.starts_with('0');
    for group in groups {
        plain.push_str((may_group && group.len() == 3).then_some(group)?);
    }
    if !plain.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    plain.extend(rest.chars().map(|character| match character {
        'd' | 'D' => 'e',
        '−' | '–' => '-',
        _ if character == decimal => '.',
        other => other,
    }));
    let value = plain.parse::<f64>().ok().filter(|value| value.is_finite())?;
    Some(if negative { -value } else { value })
}

#[cfg(test)]
mod tests {
    use super::Decimal::{self, Comma, Point, Unknown};

    #[test]
    fn reads_every_spelling_and_refuses_the_ambiguous() {
        for (mark, cell, value) in [
            (Point, "-.5D-01", Some(-0.05)),
            (Point, "−1,234.5", Some(-1234.5)),
            (Point, "1,5", None),
            (Point, "NaN", None),
            (Point, "1e999", None),
            (Point, "--1", None),
            (Comma, "1.234,5", Some(1234.5)),
            (Comma, "1\u{a0}234,5E+01", Some(12345.0)),
            (Comma, "0.25", Some(0.25)),
            (Comma, "1.234", None),
            (Unknown, "1,234", None),
        ] {
            assert_eq!(mark.number(cell), value, "{cell}");
        }
        assert_eq!(Decimal::detect(["1,234", "0,125"]), Comma);
        assert_eq!(Decimal::detect(["1,234", "12"]), Unknown);
    }
}
