//! The sensors of the building or of one soil column, in one direction.

use super::Buried;
use crate::ir::building::Building;
use crate::ir::sensors::{Instruments, Position, Sensor};
use crate::ir::{Direction, Scenario};
use crate::outcome::Failure;
use crate::records::array::{self, Array, Member, Role};
use crate::records::diaphragm::{Diaphragm, combine};
use crate::records::{Channel, Motion};
use crate::runtime::Halt;
use crate::signal::dot;

pub struct Group<'a> {
    pub soil: Option<&'a str>,
    pub direction: Direction,
    /// Lowest first. The array's lists are in the same order.
    pub sensors: Vec<&'a Sensor>,
    pub heights: Vec<f64>,
    pub array: Array,
}

/// The working sensors at one level or depth, by their indices in the group.
pub struct Floor {
    pub members: Vec<usize>,
    pub diaphragm: Diaphragm,
}

/// A floor's motion at its centre.
pub struct Station {
    name: String,
    position: Position,
    withheld: bool,
    noise: Option<f64>,
    motion: Motion,
}

impl<'a> Group<'a> {
    /// `None` where there are no such sensors.
    pub fn process(
        scenario: &'a Scenario,
        instruments: &'a Instruments,
        soil: Option<usize>,
        direction: Direction,
        role: Role,
    ) -> Result<Option<Self>, Halt> {
        let belongs =
            |sensor: &&Sensor| (sensor.position.soil(), sensor.direction) == (soil, direction);
        let mut sensors: Vec<&Sensor> = instruments.sensors.iter().filter(belongs).collect();
        sensors.sort_by(|first, second| first.position.rank().total_cmp(&second.position.rank()));
        let Some(lowest) = sensors.first() else { return Ok(None) };
        let building = scenario.building.as_ref().filter(|_| soil.is_none());
        let stories = building.map_or(&[][..], |building| &building.heights);
        let members =
            sensors.iter().map(|sensor| member(sensor, stories)).collect::<Result<Vec<_>, _>>()?;
        let period = building.and_then(|building| first_period(building, direction));
        let processing = &instruments.processing;
        let array = array::process(&members, period, processing, role).map_err(|failure| {
            let named = sensors
                .iter()
                .find(|sensor| failure.message.contains(&format!("`{}`", sensor.name)));
            failure
                .at(named.map(|sensor| sensor.place).or(processing.place).unwrap_or(lowest.place))
        })?;
        let group = Self {
            soil: soil.map(|soil| scenario.soils.columns[soil].name.as_str()),
            direction,
            heights: members.iter().map(|member| member.height).collect(),
            sensors,
            array,
        };
        group.check_base()?;
        Ok(Some(group))
    }

    /// Without its base a building's motion has nothing to be measured from.
    fn check_base(&self) -> Result<(), Halt> {
        let is_base = |at: &usize| {
            self.sensors[*at].position == Position::Level(0) && !self.sensors[*at].withheld
        };
        let mut bases = (0..self.sensors.len()).filter(is_base);
        if bases.clone().any(|at| self.array.motions[at].is_some()) {
            return Ok(());
        }
        let faulty = bases.find_map(|at| Some((self.sensors[at], self.array.findings[at].last()?)));
        faulty.map_or(Ok(()), |(sensor, finding)| {
            let message = format!("sensor `{}`, at the base, {}", sensor.name, finding.evidence);
            let remedy = "give it another record of the base or of the ground nearby; `trusted = true` uses this one as it is";
            Err(Failure::new(message, remedy).at(sensor.place))
        })
    }

    /// Lowest first.
    pub fn floors(&self, withheld: bool) -> Vec<Floor> {
        let is_wanted = |at: &usize| {
            self.sensors[*at].withheld == withheld && self.array.motions[*at].is_some()
        };
        let wanted: Vec<usize> = (0..self.sensors.len()).filter(is_wanted).collect();
        let floor = |members: &[usize]| {
            let offsets: Vec<Option<f64>> =
                members.iter().map(|&at| self.sensors[at].offset).collect();
            Floor { members: members.to_vec(), diaphragm: Diaphragm::new(&offsets) }
        };
        wanted
            .chunk_by(|&a, &b| self.sensors[a].position == self.sensors[b].position)
            .map(floor)
            .collect()
    }

    pub fn name(&self, floor: &Floor) -> String {
        floor.members.iter().map(|&at| self.sensors[at].name.as_str()).collect::<Vec<_>>().join("+")
    }

    /// The floor's sensors, summed with these weights.
    pub fn motion(&self, floor: &Floor, weights: &[f64]) -> Motion {
        let motions: Vec<&Motion> =
            floor.members.iter().flat_map(|&at| &self.array.motions[at]).collect();
        combine(&motions, weights)
    }

    /// Gives up the motions of the seen or of the withheld sensors, one for each floor.
    pub fn take_stations(&mut self, withheld: bool) -> Vec<Station> {
        let floors = self.floors(withheld);
        let station = |floor: &Floor| {
            let weights = &floor.diaphragm.centre;
            let noises = floor
                .members
                .iter()
                .zip(weights)
                .map(|(&at, weight)| Some(weight * self.sensors[at].noise?));
            let station = Station {
                name: self.name(floor),
                position: self.sensors[floor.members[0]].position,
                withheld,
                noise: noises
                    .collect::<Option<Vec<f64>>>()
                    .map(|noises| dot(&noises, &noises).sqrt()),
                motion: self.motion(floor, weights),
            };
            floor.members.iter().for_each(|&at| self.array.motions[at] = None);
            station
        };
        floors.iter().map(station).collect()
    }
}

/// At median properties, s.
pub fn first_period(building: &Building, direction: Direction) -> Option<f64> {
    let periods = building.along(direction).median(&building.heights).periods();
    periods.first().copied().filter(|period| period.is_finite())
}

fn member<'a>(sensor: &'a Sensor, stories: &[f64]) -> Result<Member<'a>, Halt> {
    let unread = || {
        Failure::new(
            format!("sensor `{}` has no readings", sensor.name),
            "give it a file as its `record`; `\"-\"` is read only by `rtle watch`",
        )
        .at(sensor.place)
    };
    Ok(Member {
        name: &sensor.name,
        height: match sensor.position {
            Position::Level(level) => stories.iter().take(level).sum(),
            Position::Depth(_, depth) => -depth,
        },
        record: sensor.record.as_ref().ok_or_else(unread)?,
        withheld: sensor.withheld,
        trusted: sensor.trusted,
    })
}

impl From<Station> for Channel {
    fn from(Station { name, position, noise, motion, .. }: Station) -> Self {
        Self { name, level: position.rank() as usize, noise, motion }
    }
}

impl From<Station> for Buried {
    fn from(Station { name, position, withheld, motion, .. }: Station) -> Self {
        Self { name, depth: -position.rank(), withheld, motion }
    }
}
