//! Floor accelerations that are relative to the ground, as analysis programs write them.

use super::SENSOR_RELATIVE;
use crate::check::Checker;
use crate::ir::sensors::{Position, Recording, Sensor};
use crate::records::relative::{Reference, reference};
use crate::source::Diagnostic;

/// Adds the base's record to each that is declared relative, and warns of those that look other than declared.
/// `declared` holds each sensor's field `relative`, where it is written.
pub(super) fn make_absolute(
    checker: &mut Checker,
    sensors: &mut [Sensor],
    declared: &[Option<bool>],
) {
    for (index, declared) in declared.iter().enumerate() {
        let sensor = &sensors[index];
        let Some(record) = sensor.record.as_ref().filter(|_| *declared != Some(false)) else {
            continue;
        };
        let base = base_of(sensor, record, sensors);
        let looks = base
            .and_then(|(_, base)| reference(&base.acceleration, &record.acceleration, record.step));
        let says = |how: &str| format!("sensor `{}` {how}", sensor.name);
        let fault = match (declared.is_some(), base, looks) {
            (true, None, _) if sensors.iter().all(|other| other.record.is_some()) => Some(
                Diagnostic::error(SENSOR_RELATIVE, says("is relative, but to no record of the base"))
                    .help("a relative sensor stands above level 0, and needs one there that is not withheld, with its direction, step and start"),
            ),
            (true, _, Some(Reference::Absolute)) => Some(
                Diagnostic::warning(SENSOR_RELATIVE, says("is declared relative, but follows the ground as an absolute acceleration does"))
                    .help("if an instrument recorded it, remove `relative`"),
            ),
            (false, _, Some(Reference::Relative)) => Some(
                Diagnostic::warning(SENSOR_RELATIVE, says("looks like an acceleration relative to the ground, which gives wrong drifts unless `relative = true` is added"))
                    .help("add `relative = true`; or `relative = false`, if it is absolute"),
            ),
            _ => None,
        };
        fault.into_iter().for_each(|fault| checker.report(fault.at(sensor.place, "this sensor")));
        if let Some((name, base)) = base.filter(|_| declared.is_some()) {
            let sum = with_base(&sensor.name, record, name, base);
            sensors[index].record = Some(sum);
        }
    }
}

/// The base's sensor on the same time axis, nearest in plan.
fn base_of<'a>(
    sensor: &Sensor,
    record: &Recording,
    all: &'a [Sensor],
) -> Option<(&'a str, &'a Recording)> {
    let timing = |record: &Recording| (record.step, record.start, record.shift);
    let is_base = |other: &&Sensor| {
        matches!((sensor.position, other.position), (Position::Level(1..), Position::Level(0)))
            && other.direction == sensor.direction
            && (sensor.withheld || !other.withheld)
            && other.record.as_ref().map(timing) == Some(timing(record))
    };
    let distance =
        |other: &Sensor| (other.offset.unwrap_or(0.0) - sensor.offset.unwrap_or(0.0)).abs();
    let base = all.iter().filter(is_base).min_by(|a, b| distance(a).total_cmp(&distance(b)))?;
    Some((&base.name, base.record.as_ref()?))
}

fn with_base(name: &str, record: &Recording, base_name: &str, base: &Recording) -> Recording {
    let terms = |name: &str, record: &Recording| {
        let turn = record.origin.as_ref().map(|origin| origin.turn.clone());
        turn.filter(|turn| !turn.is_empty()).unwrap_or_else(|| vec![(name.into(), 1.0)])
    };
    let sum = record.acceleration.iter().zip(&base.acceleration).map(|(own, base)| own + base);
    let mut sum = Recording { acceleration: sum.collect(), ..record.clone() };
    sum.gaps.retain(|gap| gap.end <= sum.acceleration.len());
    if let Some(origin) = &mut sum.origin {
        origin.turn = [terms(name, record), terms(base_name, base)].concat();
        origin.notes.push(format!("relative to the ground: `{base_name}` is added"));
    }
    sum
}
