//! What the headers tell of a building's sensors: which belong to it, on what level, and along which axis.

use super::Channel;
use crate::ir::Direction;
use crate::records::placing::{self, Floor};
use crate::records::{Clock, Orientation, Start};
use std::collections::{BTreeMap, BTreeSet};

/// Records that start within so many seconds are of one earthquake.
const ONE_EVENT: f64 = 600.0;

pub struct Survey<'a> {
    /// From the base up, with those on no known floor last.
    pub sensors: Vec<Placed<'a>>,
    /// The other channels, each with the reason.
    pub set_aside: Vec<(&'a Channel, &'static str)>,
    pub start: Option<Start>,
    /// Where x points, degrees clockwise from north.
    pub x_azimuth: Option<f64>,
    /// The levels below the ground floor.
    pub basements: usize,
    /// The number that the building gives its ground floor.
    pub ground_number: usize,
}

pub struct Placed<'a> {
    pub channel: &'a Channel,
    pub floor: Option<Floor>,
    pub side: Option<&'static str>,
    pub direction: Option<Direction>,
    /// What was inferred from less than the header's own fields.
    pub doubts: Vec<&'static str>,
}

impl Channel {
    fn stem(&self) -> &str {
        let name = self.file.rsplit('/').next().unwrap_or("");
        name.rsplit_once('.').map_or(name, |(stem, _)| stem)
    }

    fn stated_floor(&self) -> Option<Floor> {
        placing::floor(&self.trace.location).or_else(|| placing::floor(&self.trace.name))
    }

    fn utc(&self) -> Option<Start> {
        self.trace.start.filter(|start| start.clock == Clock::Utc)
    }

    pub fn azimuth(&self) -> Option<f64> {
        if let Orientation::Azimuth(degrees) = self.trace.orientation {
            Some(degrees)
        } else {
            None
        }
    }

    /// The direction that its name suggests: `HNE`, `roof_y`, `N-S`.
    fn nominal(&self) -> Orientation {
        if let Some(stream) = &self.trace.stream {
            let letter = stream.channel.get(2..).filter(|letter| "ENZ".contains(letter));
            return Orientation::from_label(letter.unwrap_or(""));
        }
        let of_word = |word: &str| match word {
            "x" => Some(Orientation::Azimuth(90.0)),
            "y" => Some(Orientation::Azimuth(0.0)),
            "ew" | "ns" | "ud" | "z" | "up" | "vert" => Some(Orientation::from_label(word)),
            "vertical" => Some(Orientation::Vertical),
            _ => None,
        };
        let of_text = |text: &str| {
            let text = text.to_lowercase().replace("e-w", "ew").replace("n-s", "ns");
            text.replace("u-d", "ud").split(|c: char| !c.is_alphabetic()).find_map(of_word)
        };
        of_text(&self.trace.component).or_else(|| of_text(self.stem())).unwrap_or_default()
    }

    /// What two files of the same channel share; `None` where the header says too little.
    fn identity(&self) -> Option<(&str, Option<usize>, &str, &str)> {
        let trace = &self.trace;
        let (place, component) = match trace.number {
            Some(_) => ("", ""),
            None => (trace.location.as_str(), trace.component.as_str()),
        };
        let is_told = trace.number.is_some() || trace.stream.is_some() || !place.is_empty();
        (is_told && !trace.station.is_empty()).then_some((
            &trace.station,
            trace.number,
            place,
            component,
        ))
    }
}

/// The value that most others are near, the earliest on a tie.
fn commonest<T: Copy>(values: &[T], is_near: impl Fn(T, T) -> bool) -> Option<T> {
    let votes = |value: &&T| values.iter().filter(|other| is_near(**value, **other)).count();
    values.iter().take(1000).rev().max_by_key(votes).copied()
}

/// The station with the most floors, if it has several. Otherwise each floor may be a station of its own.
fn main_station(channels: &[Channel]) -> Option<&str> {
    let mut floors: BTreeMap<&str, BTreeSet<Floor>> = BTreeMap::new();
    for channel in channels.iter().filter(|channel| !channel.trace.station.is_empty()) {
        floors.entry(&channel.trace.station).or_default().extend(channel.stated_floor());
    }
    let tall = floors.into_iter().rev().filter(|(_, floors)| floors.len() > 1);
    tall.max_by_key(|(_, floors)| floors.len()).map(|(station, _)| station)
}

impl<'a> Survey<'a> {
    pub fn of(channels: &'a [Channel]) -> Self {
        let station = main_station(channels);
        let is_own = |channel: &Channel| station.is_none_or(|it| it == channel.trace.station);
        let starts: Vec<Start> =
            channels.iter().filter(|it| is_own(it)).filter_map(Channel::utc).collect();
        let is_near = |first: Start, second: Start| first.since(second).abs() <= ONE_EVENT;
        let start = commonest(&starts, is_near);

        let (mut kept, mut set_aside, mut seen) = (Vec::new(), Vec::new(), BTreeSet::new());
        // An agency's filter may have removed part of the drift, so an uncorrected file is preferred.
        let mut ordered: Vec<&Channel> = channels.iter().collect();
        ordered.sort_by_key(|channel| channel.is_corrected);
        for channel in ordered {
            let orientation = match channel.trace.orientation {
                Orientation::Unknown => channel.nominal(),
                stated => stated,
            };
            let reason = if !is_own(channel) {
                "of another station"
            } else if channel.utc().zip(start).is_some_and(|(own, usual)| !is_near(own, usual)) {
                "of another time"
            } else if channel.trace.stream.as_ref().is_some_and(|it| !it.may_be_accelerometer()) {
                "not an accelerometer"
            } else if orientation == Orientation::Vertical {
                "vertical"
            } else if placing::is_outside(&channel.trace.location) {
                "outside the building"
            } else if channel.identity().is_some_and(|identity| !seen.insert(identity)) {
                "a second file of one channel"
            } else {
                kept.push(channel);
                continue;
            };
            set_aside.push((channel, reason));
        }

        // Of the building's two axes, x is the one nearer to east.
        let axes =
            kept.iter().filter_map(|it| Some(135.0 - (135.0 - it.azimuth()?).rem_euclid(90.0)));
        let x_azimuth = commonest(&axes.collect::<Vec<_>>(), |a, b| (a - b).abs() < 3.0);
        let mut sensors: Vec<Placed> = kept.into_iter().map(|it| place(it, x_azimuth)).collect();
        let has = |floor: Floor| sensors.iter().any(|sensor| sensor.floor == Some(floor));
        let counts_from_zero =
            has(Floor::Numbered(0)) || has(Floor::Ground) && has(Floor::Numbered(1));
        let depth = |sensor: &Placed| match sensor.floor {
            Some(Floor::Basement(depth)) => depth,
            _ => 0,
        };
        let mut survey = Self {
            basements: sensors.iter().map(depth).max().unwrap_or(0),
            ground_number: usize::from(!counts_from_zero),
            sensors: Vec::new(),
            set_aside,
            start,
            x_azimuth,
        };
        sensors.sort_by_key(|sensor| {
            let level = sensor.floor.map(|floor| survey.level(floor).unwrap_or(usize::MAX));
            (sensor.floor.is_none(), sensor.direction == Some(Direction::Y), level)
        });
        survey.sensors = sensors;
        survey
    }

    /// `None` for the roof, whose level the headers cannot tell.
    pub fn level(&self, floor: Floor) -> Option<usize> {
        match floor {
            Floor::Basement(depth) => Some(self.basements - depth),
            Floor::Ground => Some(self.basements),
            Floor::Numbered(number) => Some(self.basements + number - self.ground_number),
            Floor::Roof => None,
        }
    }

    /// The fewest stories that hold every sensor, with the roof above every numbered floor.
    pub fn stories(&self) -> usize {
        let floors = || self.sensors.iter().filter_map(|sensor| sensor.floor);
        let highest = floors().filter_map(|floor| self.level(floor)).max().unwrap_or(0);
        (highest + usize::from(floors().any(|floor| floor == Floor::Roof))).max(1)
    }
}

fn place(channel: &Channel, x_azimuth: Option<f64>) -> Placed<'_> {
    let mut doubts = Vec::new();
    let floor = channel.stated_floor().or_else(|| {
        placing::floor(channel.stem()).inspect(|_| doubts.push("its floor is from the file's name"))
    });
    let azimuth = channel.azimuth().or_else(|| {
        let Orientation::Azimuth(degrees) = channel.nominal() else { return None };
        doubts.push("its direction is from its name alone");
        Some(degrees)
    });
    let direction = azimuth.map(|azimuth| {
        let across = (azimuth - x_azimuth.unwrap_or(90.0)).rem_euclid(180.0);
        if (45.0..135.0).contains(&across) { Direction::Y } else { Direction::X }
    });
    Placed { channel, floor, side: placing::side(&channel.trace.location), direction, doubts }
}
