//! A table of demands' distributions, from which a sample is drawn.

use super::components::Quantity;
use super::demands::{Column, DemandFile, channel_of};
use super::sheet::{Fault, Sheet, SheetKind};
use super::units::unit_of;
use crate::check::loss::demands::dimension;
use crate::ir::Run;

pub const MARGINALS: SheetKind = ("a table of distributions", &["Units", "Theta_0"], "`demands`");
/// Bounds the memory of the sample, whose rows are then taken in turn.
const MAX_VALUES: usize = 4_000_000;

impl DemandFile {
    /// `correlation` is that between the scores of any two demands. The faults of single lines go to `faults`.
    pub(super) fn draw(
        &mut self,
        sheet: &Sheet,
        correlation: f64,
        run: &Run,
        faults: &mut Vec<Fault>,
    ) {
        self.rows = run.samples.min(MAX_VALUES / sheet.records().count().max(1)).max(1);
        let common = run.sampler.scores("demands/common", 0, self.rows);
        for record in sheet.records() {
            let mut add = || {
                let remedy = "name it `type-location-direction`, such as `PID-2-1`";
                let channel = channel_of(record.id())
                    .ok_or_else(|| record.fault("names no demand", remedy))?;
                let Some(channel) = channel else { return Ok(()) };
                let title = format!("`{}`", record.id());
                let column = unit_of(record.text("Units"), &title, dimension(&channel.measure))
                    .map_err(|fault| record.locate(fault))
                    .and_then(|unit| {
                        let demand = Quantity::read(&record)?.drawn_as("demand").times(unit.factor);
                        let own =
                            run.sampler.scores(&format!("demands/{}", record.id()), 0, self.rows);
                        let value = |(common, own): (&f64, f64)| {
                            demand.evaluate(&|_| {
                                correlation.sqrt() * common + (1.0 - correlation).sqrt() * own
                            })
                        };
                        let values: Vec<f64> = common.iter().zip(own).map(value).collect();
                        match values.iter().all(|value| Column::PEAKS.contains(value)) {
                            true => Ok(Column { dimension: unit.dimension, values }),
                            false => Err(record
                                .fault("can be too large to compute with", "check its figures")),
                        }
                    });
                self.insert(channel, column, || {
                    record.fault("repeats another line's demand", "keep one of them")
                })
            };
            faults.extend(add().err());
        }
    }
}
