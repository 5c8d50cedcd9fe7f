//! Line-of-sight repainting: one patched wall means painting the whole room.

use super::Input;
use super::batch::Batch;
use super::damage::Damage;
use crate::ir::loss::Repainting;
use crate::probability::keyed;
use rand::Rng;

/// The cost in each simulation.
pub fn cost(batch: &Batch, repainting: &Repainting, damage: &[Damage]) -> Vec<f64> {
    let lines = repainting.lines_of_sight as usize;
    let mut marked = vec![false; lines * batch.count()];
    let mut chosen = Vec::new();
    for selection in &repainting.damage {
        let (group, damage) = (&batch.model.groups[selection.group], &damage[selection.group]);
        let key = format!("repainting.{}/{}", repainting.name, group.key);
        let seed = batch.stream(&key, &Input::Capacities).next_u64();
        let mut damaged = vec![0; batch.count()];
        for hit in damage.hits.iter().filter(|hit| usize::from(hit.state) >= selection.state) {
            damaged[usize::from(hit.simulation)] += hit.units;
        }
        for (at, (&damaged, lines)) in damaged.iter().zip(marked.chunks_mut(lines)).enumerate() {
            if damaged > 0 {
                let units = group.division.units(damage.quantity.at(at));
                scatter([damaged, units], lines, &mut chosen, keyed(seed, at as u64));
            }
        }
    }
    let (price, index) =
        (batch.column(&repainting.cost), batch.column(&batch.model.accounting.cost_index));
    let counts = marked.chunks(lines).map(|lines| lines.iter().filter(|&&it| it).count() as f64);
    counts.enumerate().map(|(at, count)| count * price.at(at) * index.at(at)).collect()
}

/// Marks the lines of sight that hold a damaged unit. The units are spread evenly over the lines, and any
/// choice of the damaged ones is as likely as another.
fn scatter([mut damaged, units]: [u32; 2], lines: &mut [bool], chosen: &mut Vec<u64>, seed: u64) {
    if damaged >= units {
        return lines.fill(true);
    }
    let (count, units) = (lines.len() as u64, u64::from(units));
    let (mut clean, mut draw) = (lines.iter().filter(|&&marked| !marked).count(), 0);
    chosen.clear();
    chosen.resize(units.div_ceil(64) as usize, 0);
    while damaged > 0 && clean > 0 {
        let unit = ((u128::from(keyed(seed, draw)) * u128::from(units)) >> 64) as u64;
        let (word, bit) = (&mut chosen[unit as usize / 64], 1 << (unit % 64));
        (damaged, draw) = (damaged - u32::from(*word & bit == 0), draw + 1);
        *word |= bit;
        let [first, end] = [unit, unit + 1].map(|unit| (unit * count / units) as usize);
        for marked in &mut lines[first..end.max(first + 1)] {
            clean -= usize::from(!std::mem::replace(marked, true));
        }
    }
}
