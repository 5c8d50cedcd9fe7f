//! What the scenario says that people call its floors and directions.

use super::Blocks;
use crate::ir::building::Building;
use crate::ir::sensors::{Instruments, Position};
use crate::ir::{Direction, Names};
use crate::records::Orientation;

/// A direction's bearing is the one that `records` states, or else that of its lowest sensor which has one.
pub fn check(blocks: &Blocks, building: Option<&Building>, instruments: &Instruments) -> Names {
    let records = blocks.0.iter().find(|block| block.kind.name == "records");
    let of_x = records.and_then(|it| it.fields.number("azimuth")).map(f64::to_degrees);
    let bearing = |direction: Direction| {
        let sensors = instruments.sensors.iter().filter(|it| it.direction == direction);
        let measured = sensors.filter_map(|sensor| {
            match (sensor.position, sensor.record.as_ref()?.origin.as_ref()?.orientation) {
                (Position::Level(level), Orientation::Azimuth(degrees)) => Some((level, degrees)),
                _ => None,
            }
        });
        let stated = of_x.map(|x| if direction == Direction::X { x } else { x - 90.0 });
        let azimuth = stated.or(measured.min_by_key(|(level, _)| *level).map(|(_, it)| it))?;
        Some((direction.name().into(), Names::bearing(azimuth).into()))
    };
    building.map_or_else(Names::default, |building| Names {
        floors: building.floors.clone(),
        compass: Direction::BOTH.into_iter().filter_map(bearing).collect(),
    })
}
