//! The channels of one record file or of many, as a table or as JSON.

use crate::records::{Orientation, RecordFile, Start, Timing, Trace, health};
use crate::schema::units::GRAVITY;
use crate::signal::{centered, peak};
use serde::Serialize;
use std::path::Path;

#[derive(Default, Serialize)]
pub struct Listing {
    /// Of several files, `mixed` unless they share one.
    format: &'static str,
    channels: Vec<Channel>,
    warnings: Vec<String>,
    /// Among several files, those that are no records.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    unread: Vec<Unread>,
}

#[derive(Serialize)]
struct Unread {
    file: String,
    reason: String,
}

/// In s and m/s². What the file does not settle is null.
#[derive(Serialize)]
struct Channel {
    /// Where several files are listed.
    #[serde(skip_serializing_if = "String::is_empty")]
    file: String,
    number: usize,
    name: String,
    station: String,
    component: String,
    location: String,
    /// Degrees clockwise from north.
    azimuth: Option<f64>,
    vertical: bool,
    start: Option<String>,
    /// As stored: gaps are not counted.
    samples: usize,
    dt: Option<f64>,
    duration: Option<f64>,
    /// As stored.
    unit: Option<String>,
    /// After removing the mean.
    peak: Option<f64>,
    mean: Option<f64>,
    /// The largest stored number, with no unit.
    stored_peak: f64,
    warnings: Vec<String>,
}

impl Channel {
    fn of(trace: &Trace, number: usize) -> Self {
        let factor = trace.factor().ok();
        let mut warnings = [&trace.warnings[..], &trace.notes].concat();
        warnings.extend(
            factor
                .is_none()
                .then(|| "the unit is not known: give `--unit`, or `--response` for counts".into()),
        );
        warnings.extend(match trace.timing {
            Timing::Unknown => Some("the time between samples is not known: give `--dt`".into()),
            Timing::Ticks(_) => Some(
                "the unit of the times is in doubt: give `--dt`, or a heading such as `time (ms)`"
                    .into(),
            ),
            _ => None,
        });
        warnings.extend(health::oddities(trace));
        Self {
            file: String::new(),
            number,
            name: trace.name.clone(),
            station: trace.station.clone(),
            component: trace.component.clone(),
            location: trace.location.clone(),
            azimuth: if let Orientation::Azimuth(degrees) = trace.orientation {
                Some(degrees)
            } else {
                None
            },
            vertical: trace.orientation == Orientation::Vertical,
            start: trace.start.and_then(Start::iso),
            samples: trace.samples.len(),
            dt: trace.timing.step(),
            duration: trace.duration(),
            unit: trace.unit.as_ref().map(|unit| unit.name.clone()),
            peak: factor.map(|factor| factor.abs() * peak(&centered(&trace.samples))),
            mean: factor.map(|factor| {
                factor * trace.samples.iter().sum::<f64>() / trace.samples.len() as f64
            }),
            stored_peak: peak(&trace.samples),
            warnings,
        }
    }

    /// `shared` is the start of the path that is not shown.
    fn cells(&self, shared: &str) -> [String; 11] {
        let short = |value: f64| crate::digits::rounded(value, 4);
        let direction = self.azimuth.map(|degrees| format!("{}°", short(degrees)));
        [
            shortened(&self.file, shared),
            self.number.to_string(),
            self.name.clone(),
            self.station.clone(),
            self.location.clone(),
            if self.vertical { "vertical".into() } else { direction.unwrap_or_default() },
            self.start.clone().unwrap_or_default(),
            self.samples.to_string(),
            self.dt.map_or("?".into(), |step| format!("{} s", short(step))),
            self.unit.clone().unwrap_or("?".into()),
            match self.peak {
                Some(peak) => format!("{} m/s^2 = {} g", short(peak), short(peak / GRAVITY)),
                None => format!("{} as stored", short(self.stored_peak)),
            },
        ]
    }
}

impl Listing {
    /// `numbers` are the channels' in the whole file.
    pub fn of(file: &RecordFile, numbers: &[usize]) -> Self {
        let channels =
            file.traces.iter().zip(numbers).map(|(trace, number)| Channel::of(trace, *number));
        Self {
            format: file.format,
            channels: channels.collect(),
            warnings: file.warnings.clone(),
            unread: Vec::new(),
        }
    }

    /// Takes in the listing of one of several files.
    pub fn add(&mut self, path: &Path, own: Self) {
        let file = path.display().to_string();
        let is_alike = self.channels.is_empty() || self.format == own.format;
        self.format = if is_alike { own.format } else { "mixed" };
        self.warnings.extend(own.warnings.iter().map(|warning| format!("{file}: {warning}")));
        self.channels
            .extend(own.channels.into_iter().map(|it| Channel { file: file.clone(), ..it }));
    }

    pub fn pass_over(&mut self, path: &Path, reason: String) {
        self.unread.push(Unread { file: path.display().to_string(), reason });
    }

    /// The start that all the paths have, up to a mark between words, if it is long enough to hide.
    fn shared_start(&self) -> &str {
        let first = self.channels[0].file.as_str();
        let is_shared =
            |end: &usize| self.channels.iter().all(|it| it.file.starts_with(&first[..*end]));
        let ends = first.match_indices(['/', '.', '_', '-']).map(|(at, _)| at + 1);
        let is_one_file = self.channels.iter().all(|channel| channel.file == first);
        &first[..ends
            .take_while(is_shared)
            .last()
            .filter(|end| *end > 12 && !is_one_file)
            .unwrap_or(0)]
    }

    pub fn json(&self) -> String {
        serde_json::to_string_pretty(self).expect("the listing holds only text and numbers") + "\n"
    }

    pub fn text(&self) -> String {
        let shared = self.shared_start();
        let headings = [
            "file",
            "channel",
            "name",
            "station",
            "location",
            "direction",
            "start",
            "samples",
            "step",
            "unit",
            "peak",
        ];
        let mut rows = vec![headings.map(String::from)];
        rows.extend(self.channels.iter().map(|channel| channel.cells(shared)));
        let width =
            |column: usize| rows.iter().map(|row| row[column].chars().count()).max().unwrap_or(0);
        let filled = (0..headings.len())
            .filter(|column| rows[1..].iter().any(|row| !row[*column].is_empty()));
        let columns: Vec<(usize, usize)> = filled.map(|column| (column, width(column))).collect();
        let mut lines = vec![format!("format: {}", self.format)];
        lines.extend((!shared.is_empty()).then(|| format!("files: {shared}…")));
        lines.push(String::new());
        for row in &rows {
            let cells: Vec<String> =
                columns.iter().map(|&(column, width)| format!("{:width$}", row[column])).collect();
            lines.push(cells.join("  ").trim_end().into());
        }
        let warnings = self.warning_lines(shared);
        lines.extend((!warnings.is_empty()).then(String::new).into_iter().chain(warnings));
        lines.join("\n") + "\n"
    }

    /// A warning that every channel has is said once.
    fn warning_lines(&self, shared: &str) -> Vec<String> {
        let is_common = |warning: &&String| {
            self.channels.iter().all(|channel| channel.warnings.contains(warning))
        };
        let common = self.warnings.iter().chain(self.channels[0].warnings.iter().filter(is_common));
        let mut lines: Vec<String> = common.map(|warning| format!("warning: {warning}")).collect();
        for channel in &self.channels {
            let own = channel.warnings.iter().filter(|warning| !is_common(warning));
            let file = shortened(&channel.file, shared);
            let place = format!("{file} channel {}", channel.number);
            lines.extend(own.map(|warning| format!("warning: {}: {warning}", place.trim_start())));
        }
        let unread = |Unread { file, reason }: &Unread| format!("not read: {file}: {reason}");
        lines.extend(self.unread.iter().map(unread));
        lines
    }
}

fn shortened(path: &str, shared: &str) -> String {
    if shared.is_empty() { path.into() } else { path.replacen(shared, "…", 1) }
}
