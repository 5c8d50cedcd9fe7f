//! Line-of-sight repainting: one patched wall means painting the whole room.

use super::Input;
use super::batch::Batch;
use super::damage::Damage;
use super::random::substream;
use crate::ir::loss::Repainting;
use crate::probability::{Stream, uniform};
use rand::Rng;

/// The cost in each simulation.
pub fn cost(batch: &Batch, repainting: &Repainting, damage: &[Damage]) -> Vec<f64> {
    let lines = repainting.lines_of_sight as usize;
    let mut marked = vec![false; lines * batch.count()];
    for selection in &repainting.damage {
        let (group, damage) = (&batch.model.groups[selection.group], &damage[selection.group]);
        let key = format!("repainting.{}/{}", repainting.name, group.key);
        let seed = batch.stream(&key, &Input::Capacities).next_u64();
        for hits in damage.hits.chunk_by(|left, right| left.simulation == right.simulation) {
            let simulation = usize::from(hits[0].simulation);
            let counted = hits.iter().filter(|hit| usize::from(hit.state) >= selection.state);
            scatter(
                counted.map(|hit| hit.units).sum(),
                group.division.units(damage.quantity.at(simulation)),
                &mut marked[simulation * lines..][..lines],
                &mut substream(seed, simulation as u64),
            );
        }
    }
    let (price, index) =
        (batch.column(&repainting.cost), batch.column(&batch.model.accounting.cost_index));
    let counts = marked.chunks(lines).map(|lines| lines.iter().filter(|&&it| it).count() as f64);
    counts.enumerate().map(|(at, count)| count * price.at(at) * index.at(at)).collect()
}

/// Marks the lines of sight that hold a damaged unit. The units are spread evenly over the lines, and any
/// choice of the damaged ones is as likely as another.
fn scatter(mut damaged: u32, units: u32, lines: &mut [bool], stream: &mut Stream) {
    let count = lines.len();
    let first_line = |unit: u32| (u64::from(unit) * count as u64 / u64::from(units)) as usize;
    if damaged > 0 && damaged == units {
        return lines.fill(true);
    }
    for unit in 0..units {
        if damaged == 0 {
            break;
        }
        if uniform(stream) * f64::from(units - unit) < f64::from(damaged) {
            let first = first_line(unit);
            lines[first..first_line(unit + 1).max(first + 1)].fill(true);
            damaged -= 1;
        }
    }
}
