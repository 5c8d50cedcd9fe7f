//! Shows each update: as a line of JSON, as a line of text, or on a terminal as a panel that is redrawn in place.

use crate::cli::{Fault, failed, output, refused};
use crate::ir::{Names, Scenario};
use crate::live::{Assessment, State, Update};
use crate::outcome::Warning;
use crate::probability::Summary;
use crate::report::words::{chance, count, money, percent, spaced, wrap};
use crate::report::{Report, figure, terminal};
use crate::source::printable;
use crate::watch::{Error, Event, Listener};
use std::io::{self, IsTerminal};
use std::ops::ControlFlow;

const WIDTH: usize = 79;
/// The panel must fit a screen of 24 lines.
const MAX_STORIES: usize = 10;
const MAX_LEVELS: usize = 4;
const MAX_WARNING_LINES: usize = 4;
/// The characters of the longest bar, and the least drift ratio that it stands for.
const BAR: f64 = 30.0;
const FULL_BAR: f64 = 0.01;

#[derive(PartialEq)]
enum Form {
    Json,
    Lines,
    Panel,
}

pub struct View {
    title: String,
    names: Names,
    form: Form,
    /// Why the output could not be written.
    failure: Option<Fault>,
    assessment: Assessment,
    /// The assessment's JSON, which an idle second only copies.
    json: String,
    /// The lines of the panel that is on the screen.
    drawn: usize,
}

pub fn described(error: Error) -> Fault {
    match error {
        Error::Scenario(faults) => refused(faults),
        Error::Other(failure) => failed(failure),
    }
}

impl Listener for View {
    fn hear(&mut self, event: Event) -> ControlFlow<()> {
        match event {
            Event::Assessed(assessment) => self.assess(*assessment),
            Event::Second { update, notices } => {
                let shown = self.show(update, notices);
                if shown != Ok(true) {
                    self.failure = shown.err();
                    return ControlFlow::Break(());
                }
            }
            Event::Reported { report, folder } => {
                self.report(report);
                if let Some(folder) = folder {
                    self.note(&format!("the full report is in `{}`", folder.display()));
                }
            }
            Event::ReportFailed(error) => self.fault(&described(error)),
            Event::Notice(notice) => self.note(&format!("warning: {}", notice.message)),
            Event::Waiting { source } => self.note(&format!("waiting for samples from {source}")),
            Event::PlayingAtFullSpeed => {
                self.note("the records are finished, and are played at full speed");
            }
            Event::Repaired { kept: Some(path) } => self.note(&format!(
                "the repair is recorded, and the damage before it is kept in `{}`",
                path.display()
            )),
            Event::Repaired { kept: None } => self.note("there was no damage to clear"),
            Event::GivenUp => {
                self.note("nothing more has come, so the watch ends; `--wait inf` goes on waiting");
            }
            Event::EndedAtRest => {
                self.note("the signal ended, and no shaking had reached the trigger");
            }
        }
        ControlFlow::Continue(())
    }
}

impl View {
    pub fn new(is_json: bool) -> Self {
        let can_redraw =
            io::stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|it| it != "dumb");
        let form = match (is_json, can_redraw) {
            (true, _) => Form::Json,
            (_, true) => Form::Panel,
            _ => Form::Lines,
        };
        Self {
            title: String::new(),
            names: Names::default(),
            form,
            failure: None,
            assessment: Assessment::default(),
            json: String::new(),
            drawn: 0,
        }
    }

    pub fn name_after(&mut self, scenario: &Scenario) {
        let building = scenario.building.as_ref().map(|building| &building.name);
        self.names = scenario.names.clone();
        self.title = scenario.run.title.as_ref().or(building).cloned().unwrap_or_default();
    }

    /// Whether every update reached the output.
    pub fn written(&self) -> Result<(), Fault> {
        self.failure.clone().map_or(Ok(()), Err)
    }

    fn assess(&mut self, assessment: Assessment) {
        self.json = figure::without_nulls(serde_json::json!(assessment)).to_string();
        self.assessment = assessment;
    }

    /// `told` are notices that the user has already seen. False if the reader has gone.
    fn show(&mut self, mut update: Update, told: Vec<Warning>) -> Result<bool, Fault> {
        let text = match self.form {
            Form::Json => {
                update.warnings.extend(told);
                let own = serde_json::json!(update).to_string();
                format!("{},{}\n", &own[..own.len() - 1], &self.json[1..])
            }
            Form::Lines => printable(&self.line(&update)),
            Form::Panel => {
                let (erase, lines) = (self.erasure(), self.panel(&update));
                self.drawn = lines.len();
                // A line that wrapped on a narrow screen would throw the count out.
                format!("{erase}\x1b[?7l{}\x1b[?7h\n", printable(&lines.join("\n")))
            }
        };
        output::print_if_read(&text)
    }

    fn erasure(&mut self) -> String {
        match std::mem::take(&mut self.drawn) {
            0 => String::new(),
            lines => format!("\x1b[{lines}A\x1b[J"),
        }
    }

    /// To standard error, above the panel.
    fn note(&mut self, text: &str) {
        self.fault(&printable(text));
    }

    fn fault(&mut self, fault: &Fault) {
        _ = output::print(&self.erasure());
        output::complain(fault);
    }

    pub fn report(&mut self, report: &Report) {
        if self.form != Form::Json {
            let summary = terminal::summary(report, output::has_colour(&io::stdout()));
            _ = output::print(&format!("{}\n{summary}\n", self.erasure()));
        }
    }

    /// The first estimator's drift of each story that has moved, in its worse direction, from the top down.
    fn drifts(&self) -> Vec<(usize, Summary)> {
        let mut drifts: Vec<(usize, Summary)> = Vec::new();
        for (_, response) in
            self.assessment.estimates.values().take(1).flat_map(|it| it.directions())
        {
            drifts.extend((1..).zip(response.drift.iter().copied()).filter(|(_, it)| it.p50 > 0.0));
        }
        drifts.sort_by(|left, right| right.0.cmp(&left.0).then(right.1.p50.total_cmp(&left.1.p50)));
        drifts.dedup_by_key(|(story, _)| *story);
        drifts
    }

    fn levels(&self) -> impl Iterator<Item = String> {
        let levels = self.assessment.performance.iter().take(MAX_LEVELS);
        levels.map(|(name, probability)| {
            let caveat = self.assessment.caveats.get(name).map(|it| format!(" ({it})"));
            format!("{} {}{}", spaced(name), chance(*probability), caveat.unwrap_or_default())
        })
    }

    fn color(&self) -> Option<String> {
        Some(self.assessment.placard.as_ref()?.color.to_uppercase())
    }

    fn cost(&self, amount: f64) -> String {
        money(amount, self.assessment.currency.as_deref())
    }

    fn line(&self, update: &Update) -> String {
        let worst =
            self.drifts().into_iter().max_by(|left, right| left.1.p50.total_cmp(&right.1.p50));
        let drift = worst.map(|(story, drift)| {
            format!("drift {} in {}", percent(drift.p50), self.names.story(story))
        });
        let cost = self.assessment.cost.map(|cost| format!("cost {}", self.cost(cost.mean)));
        let mut codes: Vec<&str> =
            update.warnings.iter().map(|warning| warning.code.as_str()).collect();
        codes.dedup();
        let warnings = (!codes.is_empty()).then(|| format!("[{}]", spaced(&codes.join(", "))));
        let parts: Vec<String> = self
            .color()
            .into_iter()
            .chain(drift)
            .chain(self.levels())
            .chain(cost)
            .chain(warnings)
            .collect();
        format!("{:>6} s  {:9}  {}", update.time, state(update), parts.join("  "))
            .trim_end()
            .to_owned()
            + "\n"
    }

    fn panel(&self, update: &Update) -> Vec<String> {
        let clock = update.utc.clone().unwrap_or_else(|| format!("{} s", update.time));
        let events = count(update.events, "event");
        let mut lines =
            vec![format!("{}  {clock}  {events}  {}", state(update).to_uppercase(), self.title)];

        let placard = self.color().zip(self.assessment.placard.as_ref());
        lines.extend(placard.map(|(color, it)| format!("{color}. {}", it.meaning)));

        let mut drifts = self.drifts();
        drifts.sort_by(|left, right| right.1.p50.total_cmp(&left.1.p50));
        drifts.truncate(MAX_STORIES);
        let full = drifts.first().map_or(FULL_BAR, |(_, drift)| drift.p50.max(FULL_BAR));
        drifts.sort_by_key(|(story, _)| std::cmp::Reverse(*story));
        let method = self.assessment.estimates.values().next().map_or("", |it| &it.method);
        lines.push(match drifts.len() {
            0 => "No shaking has reached the trigger.".into(),
            _ => format!("Peak drift so far, by {}:", spaced(method)),
        });
        for (story, drift) in drifts {
            let bar = "█".repeat((BAR * drift.p50 / full).round() as usize);
            let interval = (drift.std > 0.0)
                .then(|| format!("({} to {})", percent(drift.p05), percent(drift.p95)));
            lines.push(format!(
                "  {:9} {:>7} {:20} {bar}",
                self.names.story(story),
                percent(drift.p50),
                interval.unwrap_or_default()
            ));
        }
        lines.extend(self.levels().map(|level| format!("Chance met  {level}")));
        lines.extend(self.assessment.cost.map(|cost| {
            format!(
                "Repair cost {}, likely from {} to {}",
                self.cost(cost.mean),
                self.cost(cost.p05),
                self.cost(cost.p95)
            )
        }));
        let warnings =
            update.warnings.iter().flat_map(|it| wrap(&format!("Warning: {}", it.message), WIDTH));
        lines.extend(warnings.take(MAX_WARNING_LINES));
        lines
    }
}

fn state(update: &Update) -> &'static str {
    match update.state {
        State::Armed => "armed",
        State::Triggered => "triggered",
    }
}
