//! Many runs of one scenario. Each is saved under a key of its inputs, and the summary is made from what is saved.

mod curves;
mod field;
mod figures;
mod hazard;
mod job;
mod key;
mod layout;
mod ledger;
pub mod page;
mod placement;
mod portfolio;
pub mod report;
mod sections;
mod spread;
pub mod summary;
pub mod tables;
mod truth;
mod workers;

pub use ledger::Ledger;

use crate::check::Request;
use crate::check::study::STUDY_TABLE;
use crate::ir::Scenario;
use crate::ir::study::{Placement, Portfolio, Study, Subject};
use crate::outcome::Warning;
use crate::report::Attachment;
use crate::source::files::Files;
use curves::Curves;
use job::{Finished, Job, Part};
use placement::Search;
use report::{AxisReport, PortfolioReport, Provenance, StudyReport};
use std::io;

/// Visits that `study.json` lists, over all the cases of a portfolio; each case lists at least its first.
const MAX_VISITS: usize = 1000;
/// With fewer cases, the best of many layouts is mostly the luckiest.
const FEW_CASES: usize = 10;

/// Where runs are kept.
pub trait Store: Sync {
    fn load(&self, key: &str) -> Option<Vec<u8>>;
    /// The run appears whole or not at all.
    fn save(&self, key: &str, text: &str) -> io::Result<()>;
}

/// Takes further rows of a table, under its heading line.
pub type Sheets<'a> = &'a mut dyn FnMut(Attachment) -> io::Result<()>;

pub struct Context<'a> {
    pub request: &'a Request,
    /// As written, with nothing varied.
    pub scenario: &'a Scenario,
    pub study: &'a Study,
    pub files: &'a (dyn Files + Sync),
    pub store: &'a dyn Store,
    /// Whether runs are only checked and looked up.
    pub is_dry: bool,
    /// Told the share of the runs that is done.
    pub progress: &'a (dyn Fn(f64) + Sync),
}

/// Every `count`th run, starting with the one at `index`, from 0.
#[derive(Debug, Clone, Copy)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

impl Context<'_> {
    /// The runs of every case of a scenario or a portfolio.
    fn job(&self, number: usize) -> Job<'static> {
        match &self.study.subject {
            Subject::Portfolio(Portfolio { holdings, .. }) => Job {
                number,
                case: number / holdings.len(),
                part: Part::Building(number % holdings.len()),
            },
            _ => Job { number, case: number, part: Part::Whole },
        }
    }

    fn runs(&self) -> usize {
        match &self.study.subject {
            Subject::Portfolio(portfolio) => self.study.cases() * portfolio.holdings.len(),
            _ => self.study.cases(),
        }
    }

    /// Every case of each layout, numbered from `first`.
    fn layout_jobs<'a>(
        &self,
        layouts: &'a [Vec<usize>],
        first: usize,
    ) -> impl ExactSizeIterator<Item = Job<'a>> + use<'a> {
        let cases = self.study.cases();
        (0..layouts.len() * cases).map(move |index| Job {
            number: first + index,
            case: index % cases,
            part: Part::Layout(&layouts[index / cases]),
        })
    }

    fn each<'a>(
        &self,
        ledger: &mut Ledger,
        jobs: impl ExactSizeIterator<Item = Job<'a>>,
        mut visit: impl FnMut(Job<'a>, &Finished) -> io::Result<()>,
    ) -> io::Result<()> {
        let (before, total) = (ledger.runs, jobs.len());
        workers::each(self, jobs, |job, finished| {
            ledger.add(job.number + 1, || self.labels(job), &finished);
            (self.progress)((ledger.runs - before) as f64 / total as f64);
            visit(job, &finished)
        })
    }

    /// Saves the shard's part of the runs that are known in advance, and summarises nothing.
    pub fn run_shard(&self, Shard { index, count }: Shard) -> io::Result<Ledger> {
        let mut ledger = Ledger::default();
        if let Subject::Placement(placement) = &self.study.subject {
            let layouts = Search::new(self.scenario, placement).first_layouts();
            self.each(
                &mut ledger,
                self.layout_jobs(&layouts, 0).skip(index).step_by(count),
                |_, _| Ok(()),
            )?;
        } else {
            let jobs = (index..self.runs()).step_by(count).map(|number| self.job(number));
            self.each(&mut ledger, jobs, |_, _| Ok(()))?;
        }
        Ok(ledger)
    }

    /// Computes whatever the store lacks, and summarises all the runs.
    pub fn merge(&self, sheets: Sheets) -> io::Result<(StudyReport, Ledger)> {
        let mut merge = Merge { context: self, sheets, report: self.heading() };
        let mut ledger = Ledger::default();
        match &self.study.subject {
            Subject::Scenario => merge.scenario(&mut ledger)?,
            Subject::Portfolio(portfolio) => merge.portfolio(&mut ledger, portfolio)?,
            Subject::Placement(placement) => merge.placement(&mut ledger, placement)?,
        }
        merge.write([tables::curves(&merge.report.curves)])?;
        ledger.fill(&mut merge.report, &self.study.figures);
        Ok((merge.report, ledger))
    }

    fn heading(&self) -> StudyReport {
        let Scenario { run, inputs, settings, warnings, .. } = self.scenario;
        let axes = self.study.axes.iter().map(|axis| AxisReport {
            name: axis.name.clone(),
            sets: axis.targets.clone(),
            values: axis.variants.len(),
            unit: axis.unit.clone(),
        });
        StudyReport {
            format: report::FORMAT,
            title: run
                .title
                .clone()
                .or(inputs.first().map(|input| input.path.clone()))
                .unwrap_or_default(),
            note: run.note.clone(),
            provenance: Provenance {
                version: env!("CARGO_PKG_VERSION").into(),
                seed: run.sampler.seed,
                inputs: inputs.clone(),
                settings: settings.clone(),
                fingerprint: String::new(),
            },
            axes: axes.collect(),
            by: self.study.by.map(|by| self.study.axes[by].name.clone()),
            // Any other warning of the checker comes again in the runs that it concerns.
            warnings: warnings
                .iter()
                .filter(|warning| warning.code == STUDY_TABLE.name)
                .cloned()
                .collect(),
            ..StudyReport::default()
        }
    }
}

struct Merge<'a, 'b> {
    context: &'a Context<'a>,
    sheets: Sheets<'b>,
    report: StudyReport,
}

impl Merge<'_, '_> {
    fn write(&mut self, tables: impl IntoIterator<Item = Option<Attachment>>) -> io::Result<()> {
        tables.into_iter().flatten().try_for_each(&mut self.sheets)
    }

    fn scenario(&mut self, ledger: &mut Ledger) -> io::Result<()> {
        let context = self.context;
        let mut curves = Curves::new(context.study);
        let mut annual =
            context.study.hazard.as_ref().map(|it| hazard::Tally::new(context.study, it));
        context.each(
            ledger,
            (0..context.runs()).map(|number| context.job(number)),
            |job, finished| {
                curves.add(job.case, finished.digest().map(|digest| &digest.figures));
                annual
                    .iter_mut()
                    .zip(finished.digest())
                    .for_each(|(it, digest)| it.add(job.case, digest));
                self.write(tables::run(context, job, finished))
            },
        )?;
        curves.finish(&mut self.report);
        annual.into_iter().for_each(|annual| annual.finish(&mut self.report));
        Ok(())
    }

    fn portfolio(&mut self, ledger: &mut Ledger, portfolio: &Portfolio) -> io::Result<()> {
        let (context, study) = (self.context, self.context.study);
        let empty = || portfolio::Tally::new(portfolio, context.scenario.run.sampler.seed);
        let (mut curves, mut tally) = (Curves::new(study), empty());
        context.each(
            ledger,
            (0..context.runs()).map(|number| context.job(number)),
            |job, finished| {
                tally.add(finished.digest());
                self.write(tables::run(context, job, finished))?;
                if !(job.number + 1).is_multiple_of(portfolio.holdings.len()) {
                    return Ok(());
                }
                let (report, order, figures) = std::mem::replace(&mut tally, empty()).finish();
                curves.add(job.case, (report.failed < report.buildings).then_some(&figures));
                let rows = order
                    .iter()
                    .zip(1..)
                    .map(|(visit, rank)| tables::visit(study, portfolio, job.case, rank, visit));
                self.write(rows)?;
                let listed = order.into_iter().take(MAX_VISITS.div_ceil(study.cases()));
                self.report.portfolios.push(PortfolioReport {
                    case: context.labels(Job { part: Part::Whole, ..job }),
                    inspection: listed.map(|(_, visit)| visit).collect(),
                    ..report
                });
                Ok(())
            },
        )?;
        curves.finish(&mut self.report);
        Ok(())
    }

    fn placement(&mut self, ledger: &mut Ledger, placement: &Placement) -> io::Result<()> {
        let context = self.context;
        let mut search = Search::new(context.scenario, placement);
        for sensors in 0..=placement.budget {
            let layouts =
                if sensors == 0 { search.first_layouts() } else { search.further_layouts(sensors) };
            let jobs = context.layout_jobs(&layouts, ledger.runs);
            context.each(ledger, jobs, |job, finished| {
                if let Part::Layout(levels) = job.part {
                    search.add(levels, finished.digest());
                }
                self.write(tables::run(context, job, finished))
            })?;
        }
        self.write(
            (0..=placement.budget).map(|sensors| tables::layouts(&search.ranking(sensors))),
        )?;
        let report = search.report();
        if report.cases < FEW_CASES {
            let message = format!(
                "the layouts were compared on {} only, so the best may be the luckiest; give more `seeds`",
                crate::report::words::count(report.cases, "case")
            );
            self.report.warnings.push(Warning::new("few_cases", message));
        }
        self.report.placement = Some(report);
        Ok(())
    }
}
