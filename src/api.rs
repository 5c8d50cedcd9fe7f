//! The library's public face.

use crate::check::{self, Checked, Depth, Request};
use crate::report::{self, page, terminal};
use crate::runtime::{self, Options};
use crate::source::files::Disk;
use std::collections::BTreeMap;
use std::path::PathBuf;

/// The faults of a scenario, as the command line would print them.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Faults(String);

/// A scenario file, and what the command line's options would add to it.
///
/// ```
/// let report = rtle::Scenario::new("scenarios/starter.rtle").seed(7).set("run.samples=500").run()?;
/// assert!(report.figure("cost.p50") > Some(0.0));
/// # Ok::<(), rtle::Faults>(())
/// ```
#[derive(Debug, Clone)]
pub struct Scenario(Request);

/// The result of a run.
#[derive(Debug, Clone)]
pub struct Report(report::Report);

impl Scenario {
    pub fn new(file: impl Into<PathBuf>) -> Self {
        Self(Request { scenario: file.into(), ..Request::default() })
    }

    /// As `--data`.
    pub fn data(self, folder: impl Into<PathBuf>) -> Self {
        Self(Request { data: Some(folder.into()), ..self.0 })
    }

    /// As `--seed`.
    pub fn seed(self, seed: u64) -> Self {
        Self(Request { seed: Some(seed), ..self.0 })
    }

    /// As `--set`.
    pub fn set(mut self, setting: &str) -> Self {
        self.0.settings.push(setting.into());
        self
    }

    /// As `rtle check`.
    pub fn check(&self) -> Result<(), Faults> {
        sound(&check::check(&self.0, &Disk, Depth::Blocks))
    }

    /// As `rtle run`, but an unmet `expect` is only recorded in the report.
    pub fn run(&self) -> Result<Report, Faults> {
        let Checked { program, diagnostics, scenario, .. } =
            check::check(&self.0, &Disk, Depth::Runnable);
        let faults = |diagnostics: &[_]| Faults(program.sources.render(diagnostics, false));
        let scenario = scenario.ok_or_else(|| faults(&diagnostics))?;
        runtime::run(&scenario, Options::default())
            .map(|outcome| Report(outcome.report))
            .map_err(|halt| faults(&[halt.into()]))
    }
}

impl Report {
    /// The number at a path such as `estimates.main.x.drift[0].p50`.
    pub fn figure(&self, path: &str) -> Option<f64> {
        report::figure::find(&self.0.to_value(), path).ok()
    }

    /// The text of `report.json`.
    pub fn to_json(&self) -> String {
        self.0.to_json()
    }

    /// The text of `report.html`.
    pub fn to_html(&self) -> String {
        page::render(&self.0)
    }

    /// What `rtle run` prints.
    pub fn summary(&self) -> String {
        terminal::summary(&self.0, false)
    }
}

/// Checks the syntax and each field of some text, which need not be a whole scenario. It reads no file.
pub fn check_fragment(text: &str) -> Result<(), Faults> {
    let request = Request { scenario: "fragment.rtle".into(), ..Request::default() };
    sound(&check::check(
        &request,
        &BTreeMap::from([(request.scenario.clone(), text.into())]),
        Depth::Fields,
    ))
}

fn sound(checked: &Checked) -> Result<(), Faults> {
    let has_errors = checked.diagnostics.iter().any(|diagnostic| diagnostic.is_error());
    if has_errors {
        Err(Faults(checked.program.sources.render(&checked.diagnostics, false)))
    } else {
        Ok(())
    }
}
