//! A whole table of text cells, from a file that a person or a spreadsheet saved.

use super::dialect::closing_quote;
use super::{Decimal, Dialect, decode, excerpt};

const MAX_CELLS: usize = 10_000_000;
const SAMPLED_LINES: usize = 200;

#[derive(Debug, Clone)]
pub struct Table {
    pub dialect: Dialect,
    /// Without blank rows and `#` comments. Titles and headings are rows like any other.
    pub rows: Vec<Row>,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Row {
    /// Where the row starts in the file, from 1.
    pub line: usize,
    /// Trimmed, and without the empty ones at the end.
    pub cells: Vec<String>,
}

#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub enum TableFault {
    #[error("it is not a text file; save the sheet as CSV")]
    Binary,
    #[error("the quote that opens on line {0} never closes")]
    OpenQuote(usize),
    #[error(
        "line {0} has more cells than the headings, as if `{1}` were one number: drop the mark between its thousands"
    )]
    SplitNumber(usize, String),
    #[error("it has more than {MAX_CELLS} cells")]
    TooLarge,
}

impl Table {
    pub fn read(bytes: &[u8]) -> Result<Self, TableFault> {
        let text = decode(bytes);
        if text.contains('\0') {
            return Err(TableFault::Binary);
        }
        let wanted = |line: &&str| !line.trim().is_empty() && !is_remark(line);
        let sample: Vec<&str> = text.lines().filter(wanted).take(SAMPLED_LINES).collect();
        let mut dialect = Dialect::detect(&sample);
        // Names and descriptions hold spaces, so with no separator in sight there is one column.
        dialect.separator.get_or_insert(',');
        let (mut rows, mut rest, mut line, mut total) = (Vec::new(), text.as_str(), 1, 0);
        // Of each row, with the empty cells at its end.
        let mut widths = Vec::new();
        while !rest.is_empty() {
            let end = row_end(rest, dialect).ok_or(TableFault::OpenQuote(line))?;
            let row = &rest[..end];
            let mut cells: Vec<String> = dialect.cells(row).map(String::from).collect();
            let width = cells.len();
            total += width;
            if total > MAX_CELLS {
                return Err(TableFault::TooLarge);
            }
            cells.truncate(
                cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |last| last + 1),
            );
            cells.shrink_to_fit();
            if !cells.is_empty() && !is_remark(row) {
                rows.push(Row { line, cells });
                widths.push(width);
            }
            line += 1 + row.matches('\n').count();
            rest = rest.get(end + 1..).unwrap_or("");
        }
        let mut table = Self { dialect, rows };
        table.take_as_lists(&[]);
        table.split_number(&widths).map_or(Ok(table), Err)
    }

    /// A number such as `1,560` without quotes makes two cells of one, and shifts the rest of its row.
    fn split_number(&self, widths: &[usize]) -> Option<TableFault> {
        let rows = || self.rows.iter().zip(widths);
        let has_number = |row: &Row| row.cells.iter().any(|cell| cell.parse::<f64>().is_ok());
        let headed = *rows().take_while(|(row, _)| !has_number(row)).map(|it| it.1).max()?;
        let data = || rows().skip_while(|(row, _)| !has_number(row));
        // Some programs end every row of data with a separator.
        let is_padded = data().count() > 1
            && data().all(|(row, width)| *width == headed + 1 && row.cells.len() <= headed);
        if self.dialect.separator != Some(',') || headed < 2 || is_padded {
            return None;
        }
        data().filter(|(_, width)| **width > headed).find_map(|(row, _)| {
            let mut joined = row.cells.windows(2).map(|pair| pair.join(","));
            let number = joined.find(|it| Decimal::Point.number(it).is_some());
            Some(TableFault::SplitNumber(row.line, excerpt(&number?)))
        })
    }

    /// The first row that has all these headings, and the rows below it.
    pub fn below(&self, headings: &[&str]) -> Option<(&Row, &[Row])> {
        let has_all = |row: &Row| headings.iter().all(|heading| row.column(heading).is_some());
        let index = self.rows.iter().position(has_all)?;
        Some((&self.rows[index], &self.rows[index + 1..]))
    }

    /// Finds the decimal mark again without these columns, whose lists such as `1,2` pass for decimal commas.
    pub fn take_as_lists(&mut self, columns: &[usize]) {
        let cells = |is_list: bool| {
            let cells = self.rows.iter().flat_map(|row| row.cells.iter().enumerate());
            cells
                .filter(move |(column, _)| columns.contains(column) == is_list)
                .map(|(_, cell)| cell.as_str())
        };
        let separator = self.dialect.separator;
        self.dialect = Dialect::from_cells(separator, cells(false)).of_sheet();
        // Commas that already part both the cells and the lists are no decimal marks.
        if (separator, self.dialect.decimal) == (Some(','), Decimal::Unknown)
            && cells(true).any(|cell| cell.contains(','))
        {
            self.dialect.decimal = Decimal::Point;
        }
    }

    /// A finite number in the file's own spelling, or `None`.
    pub fn number(&self, cell: &str) -> Option<f64> {
        self.dialect.number(cell)
    }

    /// The remedy for a cell that could be read as two numbers, or else this one.
    pub fn remedy(&self, cell: &str, otherwise: &str) -> String {
        self.dialect.doubt(cell).unwrap_or_else(|| otherwise.into())
    }
}

impl Row {
    /// Empty beyond the row's end.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The column with this heading, whatever its letter case, spaces, hyphens and underscores.
    pub fn column(&self, heading: &str) -> Option<usize> {
        fn letters(text: &str) -> impl Iterator<Item = char> {
            text.chars()
                .filter(|c| !c.is_whitespace() && !"-_".contains(*c))
                .flat_map(char::to_lowercase)
        }
        let wanted: Vec<char> = letters(heading).collect();
        // Most cells differ in their last letter, which is quick to see.
        let last = heading.bytes().last().filter(u8::is_ascii_alphanumeric);
        let may_match = |cell: &str| {
            let own = cell.bytes().last().filter(u8::is_ascii_alphanumeric);
            own.zip(last).is_none_or(|(own, last)| own.eq_ignore_ascii_case(&last))
        };
        self.cells
            .iter()
            .position(|cell| may_match(cell) && letters(cell).eq(wanted.iter().copied()))
    }
}

/// Whether a row's label is that of a sum, which a spreadsheet adds below the others.
pub fn is_total(label: &str) -> bool {
    ["total", "totals", "sum"].iter().any(|word| label.eq_ignore_ascii_case(word))
}

/// A comment, or the `sep=;` line that Excel reads.
fn is_remark(line: &str) -> bool {
    line.starts_with('#') || line.starts_with("sep=")
}

/// The first line end that is not within a quoted cell.
fn row_end(text: &str, dialect: Dialect) -> Option<usize> {
    let line = text.split('\n').next().unwrap_or(text);
    if !line.contains('"') {
        return Some(line.len());
    }
    let (mut at, mut opens_cell) = (0, !is_remark(text));
    while let Some(character) = text[at..].chars().next().filter(|c| *c != '\n') {
        if character == '"' && opens_cell {
            at += closing_quote(&text[at..])?;
        }
        opens_cell = Some(character) == dialect.separator || opens_cell && character == ' ';
        at += character.len_utf8();
    }
    Some(at)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_a_european_sheet_with_a_title_and_quotes() {
        let text = "sep=;\nMy parts;;\n\nID;Theta 0;Note\nA;0,5;\"two;\n\"\"lines\"\"\"\n;;\nB;1,25;5\" pipe\n";
        let table = Table::read(text.as_bytes()).unwrap();
        let (heading, rows) = table.below(&["id", "theta_0"]).unwrap();
        assert_eq!(heading.column("NOTE"), Some(2));
        assert_eq!(rows[0].cell(2), "two;\n\"lines\"");
        assert_eq!((rows[1].line, rows[1].cell(2)), (8, "5\" pipe"));
        assert_eq!(table.number(rows[1].cell(1)), Some(1.25));
    }

    #[test]
    fn an_open_quote_is_named_by_its_line() {
        assert_eq!(Table::read(b"a,b\n1,\"2\n3,4\n").unwrap_err(), TableFault::OpenQuote(2));
    }
}
