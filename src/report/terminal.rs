//! The summary that `rtle run` prints: one screen.

use super::Report;
use super::answer::{Answer, along};
use super::estimates::ResponseReport;
use super::words::{Shown, percent, wrap};
use crate::ir::Direction;
use crate::source::printable;

const WIDTH: usize = 80;
/// The width of the headings' column.
const MARGIN: usize = 11;
/// Over both directions.
const MAX_STORIES: usize = 8;
/// The characters of a floor's label.
const MAX_LABEL: usize = 16;
const MAX_WARNINGS: usize = 6;

struct Screen {
    text: String,
    colour: bool,
}

/// Select Graphic Rendition codes.
const BOLD: &str = "1";
const CAUTION: &str = "1;33";

impl Screen {
    fn styled(&self, text: &str, style: &str) -> String {
        if self.colour && !text.trim().is_empty() {
            format!("\x1b[{style}m{text}\x1b[0m")
        } else {
            text.into()
        }
    }

    fn paragraph(&mut self, text: &str, style: &str) {
        for line in wrap(&printable(text), WIDTH) {
            self.text += &(self.styled(&line, style) + "\n");
        }
    }

    /// The heading stands beside the first line.
    fn section(&mut self, heading: &str, style: &str, lines: impl IntoIterator<Item = String>) {
        for (index, line) in lines.into_iter().enumerate() {
            let heading = format!("{:MARGIN$}", if index == 0 { heading } else { "" });
            self.text += &format!("{}{}\n", self.styled(&heading, style), printable(&line));
        }
    }
}

fn wrapped(sentences: &[String]) -> impl Iterator<Item = String> {
    sentences.iter().flat_map(|sentence| wrap(sentence, WIDTH - MARGIN))
}

/// As [`wrapped`], but a sentence that fits whole after the one before shares its line.
fn packed(sentences: &[String]) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for sentence in sentences {
        let fits =
            |line: &&mut String| line.chars().count() + sentence.chars().count() < WIDTH - MARGIN;
        match lines.last_mut().filter(fits) {
            Some(line) => *line += &format!(" {sentence}"),
            None => lines.extend(wrap(sentence, WIDTH - MARGIN)),
        }
    }
    lines
}

pub fn summary(report: &Report, colour: bool) -> String {
    let (answer, mut screen) = (Answer::new(report), Screen { text: String::new(), colour });
    screen.paragraph(&report.title, BOLD);
    answer.notices.iter().for_each(|notice| screen.paragraph(notice, CAUTION));
    screen.section("How safe", BOLD, wrapped(&answer.safety));
    let leading = report.leading().into_iter().flat_map(|(_, estimate)| estimate.directions());
    let tables = leading.flat_map(|(direction, response)| drift_table(report, direction, response));
    screen.section("Where", BOLD, wrapped(&answer.damage).chain(tables));
    screen.section("What cost", BOLD, wrapped(&answer.cost));
    screen.section("When back", BOLD, wrapped(&answer.recovery));
    screen.section("Casualties", BOLD, wrapped(&answer.casualties));
    screen.section("Properties", BOLD, wrapped(&super::properties::sentences(report)));
    screen.section("Trust", BOLD, packed(&answer.trust));

    let warnings = answer.further_warnings(report);
    for warning in warnings.iter().take(MAX_WARNINGS) {
        screen.section("Warning", CAUTION, wrap(&warning.message, WIDTH - MARGIN));
    }
    if warnings.len() > MAX_WARNINGS {
        screen.section(
            "Warning",
            CAUTION,
            [format!(
                "{} more are in the report: use --json or --out.",
                warnings.len() - MAX_WARNINGS
            )],
        );
    }
    screen.text
}

/// The stories that drifted most, top first, with the truth and the other estimators beside them.
fn drift_table(report: &Report, direction: Direction, response: &ResponseReport) -> Vec<String> {
    let directions = report.leading().map_or(1, |(_, estimate)| estimate.directions().count());
    let (mut stories, all): (Vec<usize>, _) =
        (response.stories().collect(), response.stories().count());
    let largest = |story: usize| response.largest_drift(story).0.p50;
    stories.sort_by(|left, right| largest(*right).total_cmp(&largest(*left)));
    stories.truncate(MAX_STORIES / directions);
    stories.sort_by(|left, right| right.cmp(left));

    let column = |heading: &str, cell: &dyn Fn(usize) -> String| {
        [heading.to_owned()]
            .into_iter()
            .chain(stories.iter().map(|story| cell(*story)))
            .collect::<Vec<_>>()
    };
    let names = report.names();
    let which = match (stories.len() < all, names.floors.is_empty()) {
        (true, true) => "worst stories",
        (true, false) => "worst floors",
        (false, true) => "story",
        (false, false) => "floor",
    };
    let mut columns = vec![
        column(which, &|story| names.short(story + 1).chars().take(MAX_LABEL).collect()),
        column(&format!("drift{}", along(report, direction)), &|story| {
            percent(response.drift[story].p50)
        }),
    ];
    if response.drift.iter().any(|drift| drift.std > 0.0) {
        columns.push(column("90% interval", &|story| {
            Shown::PERCENT.range(&response.drift[story]) + "%"
        }));
    }
    if !response.column_lines.is_empty() {
        columns.push(column("worst line", &|story| percent(largest(story))));
    }
    columns.extend(report.truth(direction).map(|truth| {
        column("truth", &|story| {
            truth.drift.get(story).map_or(String::new(), |drift| percent(*drift))
        })
    }));
    let others = report
        .estimates
        .iter()
        .skip(1)
        .filter_map(|(name, estimate)| Some((name, estimate.along(direction)?)));
    columns.extend(others.map(|(name, other)| {
        column(name, &|story| {
            other.drift.get(story).map_or(String::new(), |drift| percent(drift.p50))
        })
    }));

    let mut lines = vec![String::new(); stories.len() + 1];
    for cells in columns {
        let width = cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0).min(WIDTH) + 2;
        if lines[0].chars().count() + width <= WIDTH - MARGIN {
            lines
                .iter_mut()
                .zip(cells)
                .for_each(|(line, cell)| *line += &format!("{cell:>width$}"));
        }
    }
    lines
}
