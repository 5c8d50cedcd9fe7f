//! Takes the sensors' records to what estimators see.

mod group;
mod summary;

use super::Halt;
use crate::ir::sensors::Instruments;
use crate::ir::{Direction, Scenario};
use crate::outcome::Warning;
use crate::records::{Channel, Motion, Observations};
use crate::report::records::RecordsReport;
use group::Group;

#[derive(Default)]
pub struct Observed {
    /// One for each direction in which the building has a working sensor that is not withheld.
    pub building: Vec<Along>,
    pub soil: Vec<Downhole>,
    pub report: Option<RecordsReport>,
}

pub struct Along {
    pub direction: Direction,
    pub seen: Observations,
    /// On the time axis of `seen`, which they have no influence on.
    pub withheld: Vec<Channel>,
}

/// The sensors of one soil column in one direction.
pub struct Downhole {
    pub soil: usize,
    pub direction: Direction,
    pub step: f64,
    pub band: (f64, f64),
    /// Deepest first, without those that were left out for a fault.
    pub channels: Vec<Buried>,
}

pub struct Buried {
    pub name: String,
    pub depth: f64,
    pub withheld: bool,
    pub noise: Option<f64>,
    pub motion: Motion,
}

pub fn run(
    scenario: &Scenario,
    instruments: &Instruments,
    warnings: &mut Vec<Warning>,
) -> Result<Observed, Halt> {
    let mut observed = Observed::default();
    for soil in std::iter::once(None).chain((0..scenario.soils.columns.len()).map(Some)) {
        for direction in Direction::BOTH {
            let Some(mut group) = Group::process(scenario, instruments, soil, direction)? else {
                continue;
            };
            warnings.extend(summary::warnings(&group, &instruments.processing));
            observed
                .report
                .get_or_insert_default()
                .sets
                .push(summary::record_set(&group, &instruments.processing));
            let (step, band) = (group.array.step, group.array.band);
            let (seen, withheld) = (group.take_stations(false), group.take_stations(true));
            match soil {
                _ if seen.is_empty() => {}
                None => observed.building.push(Along {
                    direction,
                    seen: Observations {
                        step,
                        band,
                        channels: seen.into_iter().map(Channel::from).collect(),
                    },
                    withheld: withheld.into_iter().map(Channel::from).collect(),
                }),
                Some(soil) => {
                    let mut channels: Vec<Buried> =
                        seen.into_iter().chain(withheld).map(Buried::from).collect();
                    channels.sort_by(|first, second| second.depth.total_cmp(&first.depth));
                    observed.soil.push(Downhole { soil, direction, step, band, channels });
                }
            }
        }
    }
    Ok(observed)
}
