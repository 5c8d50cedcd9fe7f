//! Finds each demand among those that are given or will be estimated.

use super::blocks::DEMANDS;
use super::pelicun::DemandFile;
use super::pelicun::sheet::Fault;
use super::{Builder, MISSING_DEMAND};
use crate::check::{Blocks, Checker, codes};
use crate::ir::building::{Building, Frame, Isolation};
use crate::ir::loss::{Channel, Demand, DemandSource, Line, Measure};
use crate::ir::{Direction, Run};
use crate::probability::Uncertain;
use crate::schema::{Dimension, Fields, Series};
use crate::source::{Diagnostic, Place};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Beyond any drift that a building survives.
pub const DOUBTFUL_DRIFT: f64 = 0.2;

const GIVEN: [Measure; 5] = [
    Measure::Drift,
    Measure::ResidualDrift,
    Measure::Acceleration,
    Measure::Velocity,
    Measure::RoofDrift,
];

#[derive(Default)]
pub struct Supply {
    origin: Origin,
    /// The directions whose table of responses has no accelerations.
    unshaken: Vec<Direction>,
    /// `None` where nothing tells.
    pub stories: Option<usize>,
    /// Those whose response will be estimated.
    pub frames: Vec<(Direction, Arc<Frame>)>,
    /// For x and for y, whether the drifts will be estimated along column lines.
    pub has_lines: [bool; 2],
    pub isolation: [Option<Isolation>; 2],
    channels: BTreeMap<Channel, usize>,
    /// By channels and the bits of the factor.
    demands: BTreeMap<(Vec<usize>, u64), usize>,
}

#[derive(Default)]
enum Origin {
    #[default]
    Absent,
    /// Its fault has been reported.
    Faulty,
    Estimated(Vec<Direction>),
    Given(Fields),
    File(DemandFile, Place),
}

/// A demand that something feels.
#[derive(Debug, Clone)]
pub struct Want {
    pub measure: Measure,
    pub dimension: Dimension,
    pub location: usize,
    /// `None` for the largest of those that are known.
    pub direction: Option<Direction>,
    pub factor: f64,
    pub line: Line,
}

/// The measure that a field of kind `DEMAND` names.
pub fn measure(fields: &Fields) -> Option<Measure> {
    fields
        .text("demand")
        .map(super::pelicun::measure_of_code)
        .or_else(|| named(fields.choice("demand")?))
}

pub fn named(name: &str) -> Option<Measure> {
    let others = [Measure::GroundAcceleration, Measure::ParkAng, Measure::ShearRatio];
    GIVEN.into_iter().chain(others).find(|measure| measure.name() == name)
}

/// `None` for a type that only a file knows.
pub fn dimension(measure: &Measure) -> Option<Dimension> {
    match measure {
        Measure::Acceleration | Measure::GroundAcceleration => Some(Dimension::ACCELERATION),
        Measure::Velocity => Some(Dimension::VELOCITY),
        Measure::Other(_) => None,
        _ => Some(Dimension::NONE),
    }
}

fn field_name(measure: &Measure, direction: Direction) -> String {
    let measure =
        if *measure == Measure::GroundAcceleration { &Measure::Acceleration } else { measure };
    format!("{}{}", measure.name(), if direction == Direction::Y { "_y" } else { "" })
}

fn given_fields() -> impl Iterator<Item = (Measure, String)> {
    GIVEN
        .into_iter()
        .flat_map(|it| Direction::BOTH.map(|direction| (it.clone(), field_name(&it, direction))))
}

impl Supply {
    pub fn new(
        checker: &mut Checker,
        blocks: &Blocks,
        building: Option<&Building>,
        directions: &[Direction],
        run: &Run,
    ) -> Self {
        let written = blocks.0.iter().find(|block| block.kind.name == "building");
        let (origin, stories) = match (blocks.first(&DEMANDS), written) {
            (Some(demands), Some(written)) if !directions.is_empty() && building.is_some() => {
                checker.report(
                    Diagnostic::error(
                        codes::CONFLICT,
                        "the demands are both given and to be estimated",
                    )
                    .at(demands.fields.place, "given here")
                    .at(written.fields.place, "estimated for this building")
                    .help("keep either `demands` or the sensors"),
                );
                (Origin::Faulty, None)
            }
            (Some(demands), _) => {
                given(checker, &demands.fields, building, run).unwrap_or((Origin::Faulty, None))
            }
            (None, Some(_)) if building.is_none() || directions.is_empty() => {
                (Origin::Faulty, None)
            }
            (None, Some(_)) => {
                (Origin::Estimated(directions.to_vec()), building.map(Building::stories))
            }
            (None, None) => (Origin::Absent, None),
        };
        let frame =
            |&direction: &Direction| Some((direction, building?.along(direction).frame.clone()?));
        let frames = directions.iter().filter_map(frame).collect();
        let is_unshaken = |&direction: &Direction| {
            let table = building.and_then(|it| it.along(direction).responses.as_ref());
            table.is_some_and(|table| table.models.iter().any(|it| it.acceleration.is_empty()))
        };
        let unshaken = directions.iter().copied().filter(is_unshaken).collect();
        let has_lines = Direction::BOTH.map(|direction| {
            directions.contains(&direction)
                && building.is_some_and(|it| !it.column_lines[direction as usize].is_empty())
        });
        let isolation = Direction::BOTH.map(|it| building?.along(it).isolation.clone());
        Self { origin, unshaken, stories, frames, has_lines, isolation, ..Self::default() }
    }

    /// Whether this is the drift of an isolation layer, which is not judged as that of a story.
    pub fn is_of_bearings(&self, measure: &Measure, location: usize) -> bool {
        let mut layers = self.isolation.iter().flatten();
        measure.is_of_story() && layers.any(|it| it.stories.contains(&location.wrapping_sub(1)))
    }

    /// The channel on this line, if the drifts differ across the plan.
    fn on_line(&self, channel: Channel, line: Line) -> Channel {
        let differs = channel.measure.is_of_story()
            && self.has_lines[channel.direction as usize]
            && self.is_estimated();
        if differs { Channel { line, ..channel } } else { channel }
    }

    /// Whether something on a story could feel this demand. `None` is the larger of both directions.
    pub fn gives(&self, measure: &Measure, location: usize, along: Option<Direction>) -> bool {
        let is_given = match along {
            Some(direction) => self.has(&Channel::new(measure.clone(), location, direction)),
            None => !self.directions(measure, location).is_empty(),
        };
        is_given && (self.unshaken.is_empty() || !measure.is_by_level())
    }

    /// The number of a file's rows that are marked as errors, and the first.
    pub fn dropped_rows(&self) -> Option<(usize, Fault, Place)> {
        let Origin::File(file, place) = &self.origin else { return None };
        Some((file.dropped.len(), file.dropped.first()?.clone(), *place))
    }

    /// With no channel yet.
    pub fn source(&self) -> DemandSource {
        match &self.origin {
            Origin::Given(_) => DemandSource::Given(Vec::new()),
            Origin::File(file, _) => DemandSource::Rows { count: file.rows, columns: Vec::new() },
            _ => DemandSource::Estimated,
        }
    }

    pub fn is_estimated(&self) -> bool {
        matches!(self.origin, Origin::Estimated(_))
    }

    pub fn is_faulty(&self) -> bool {
        matches!(self.origin, Origin::Faulty)
    }

    /// Those in which a demand is known in its own right.
    pub fn directions(&self, measure: &Measure, location: usize) -> Vec<Direction> {
        let is_known = |&direction: &Direction| {
            let channel = Channel::new(measure.clone(), location, direction);
            match &self.origin {
                Origin::Given(fields) => {
                    fields.is_given(&field_name(measure, direction)) && self.has(&channel)
                }
                _ => self.has(&channel),
            }
        };
        Direction::BOTH.into_iter().filter(is_known).collect()
    }

    /// Every place at which a measure could be asked for. `top` stands in for an unknown number of stories.
    pub fn locations(&self, measure: &Measure, top: usize) -> Vec<usize> {
        let stories = self.stories.unwrap_or(top.max(1));
        match (measure, &self.origin) {
            (Measure::Other(_), Origin::File(file, _)) => file.locations(measure),
            _ if measure.is_of_building() => vec![0],
            _ if measure.is_by_member() => {
                (0..self.frames.iter().map(|(_, frame)| frame.members().len()).max().unwrap_or(1))
                    .collect()
            }
            _ => {
                let all = usize::from(!measure.is_by_level())..=stories;
                all.filter(|&location| !self.is_of_bearings(measure, location)).collect()
            }
        }
    }

    pub fn has(&self, channel: &Channel) -> bool {
        let first =
            usize::from(!channel.measure.is_by_level() && !channel.measure.is_of_building());
        let within = (first..=self.stories.unwrap_or(usize::MAX)).contains(&channel.location);
        match &self.origin {
            Origin::Absent | Origin::Faulty => false,
            Origin::File(file, _) => file.column(channel).is_some(),
            Origin::Given(fields) => within && given_value(fields, channel).is_some(),
            Origin::Estimated(_) if channel.measure.is_by_member() => {
                self.frames.iter().any(|(direction, frame)| {
                    *direction == channel.direction && channel.location < frame.members().len()
                })
            }
            Origin::Estimated(directions) => {
                let estimated = !matches!(channel.measure, Measure::Other(_));
                within && estimated && directions.contains(&channel.direction)
            }
        }
    }

    /// The index of a channel that the supply has, which is added to the model if it is new.
    fn channel(&mut self, channel: Channel, model: &mut crate::ir::loss::LossModel) -> usize {
        *self.channels.entry(channel).or_insert_with_key(|channel| {
            match (&self.origin, &mut model.source) {
                (Origin::Given(fields), DemandSource::Given(values)) => {
                    values.extend(given_value(fields, channel))
                }
                (Origin::File(file, _), DemandSource::Rows { columns, .. }) => {
                    columns.extend(file.column(channel).map(|column| column.values.clone()));
                }
                _ => {}
            }
            model.channels.push(channel.clone());
            model.channels.len() - 1
        })
    }

    fn remedy(&self, want: &Want) -> String {
        let beyond = self.stories.filter(|&stories| want.location > stories);
        match (&self.origin, beyond) {
            (Origin::Absent | Origin::Faulty, _) => {
                "add a `building` with sensors, or a `demands` block".into()
            }
            _ if want.measure.is_by_member() => {
                "this is a demand on a frame's members: give the building a `frame`".into()
            }
            (Origin::File(file, _), _) => match file.unusable.get(&want.measure) {
                Some(fault) => format!("{}; {}", fault.message, fault.remedy),
                None => {
                    format!("add the column `{}` to {}", super::pelicun::heading(want), file.name)
                }
            },
            (_, Some(stories)) => format!(
                "the number of stories is {stories}; only what stands on the roof and feels its motion may be on story {}",
                stories + 1
            ),
            _ if matches!(want.measure, Measure::Other(_)) => {
                "only a demand file can give this type: `demands { file = \"…\" }`".into()
            }
            (Origin::Given(_), _) => {
                format!("give `{}` in the `demands` block", field_name(&want.measure, Direction::X))
            }
            (Origin::Estimated(_), _) => {
                "add sensors in that direction, or change the `direction`".into()
            }
        }
    }
}

fn given(
    checker: &mut Checker,
    fields: &Fields,
    building: Option<&Building>,
    run: &Run,
) -> Option<(Origin, Option<usize>)> {
    let of_building = building.map(Building::stories);
    let stated = fields.count("stories");
    // A file may leave out stories, which the placard then counts as unknown.
    let fit = |checker: &mut Checker, stories: Option<usize>, field: &str, may_be_fewer: bool| {
        let Some((given, building)) = stories.zip(building) else { return Some(()) };
        let own = building.stories();
        if given == own || may_be_fewer && given < own {
            return Some(());
        }
        let message = format!("the demands are for {given} stories, but the building has {own}");
        let fault = Diagnostic::error(codes::CONFLICT, message)
            .at(fields.place_of(field), format!("{given} here"))
            .at(building.place, format!("{own} here"));
        checker.fail(fault.help("give the building one `height` for each story of the demands"))
    };
    fit(checker, stated, "stories", false)?;
    if fields.is_given("file") {
        given_fields().for_each(|(_, name)| _ = checker.conflict(fields, "file", &name));
        let file = DemandFile::read(checker, fields, stated.or(of_building), run)?;
        let stories = stated.or(file.stories());
        fit(checker, stories, "file", true)?;
        let stories = of_building.or(stories);
        return Some((Origin::File(file, fields.place_of("file")), stories));
    }
    for name in ["unit", "ground_level", "correlation"].into_iter().filter(|it| fields.is_given(it))
    {
        let message = format!("`{name}` has no effect, because there is no `file`");
        let fault = Diagnostic::error(super::NO_EFFECT, message);
        checker.report(fault.at(fields.place_of(name), "would be ignored").help("remove it"));
    }
    let (mut stories, mut sound) = (stated.or(of_building), true);
    for (measure, name) in given_fields().filter(|(_, name)| fields.is_given(name)) {
        let levels = usize::from(measure.is_by_level());
        let series = fields.quantity(&name).map(|quantity| &quantity.series);
        if let Some(Series::List(values)) = series {
            let stories = *stories.get_or_insert(values.len().saturating_sub(levels));
            let elements = ["stories", "levels, counting the base,"][levels];
            sound &= checker.expand(fields, &name, stories + levels, elements).is_some();
        }
        let medians = series.iter().flat_map(|it| it.written()).map(Uncertain::median);
        if levels == 0 && medians.fold(0.0, f64::max) > DOUBTFUL_DRIFT {
            checker.report(
                Diagnostic::warning(super::DOUBTFUL_LOSS_INPUT, format!("`{name}` is above 20%"))
                    .at(fields.place_of(&name), "beyond any standing building")
                    .help("if this is a percentage, write it with `%`"),
            );
        }
        sound &= series.is_some();
    }
    sound.then(|| (Origin::Given(fields.clone()), stories))
}

fn given_value(fields: &Fields, channel: &Channel) -> Option<Uncertain> {
    let measure = Some(&channel.measure).filter(|it| !matches!(it, Measure::Other(_)))?;
    let quantity = |direction| fields.quantity(&field_name(measure, direction));
    let index = channel.location.saturating_sub(usize::from(!measure.is_by_level()));
    match &quantity(channel.direction).or(quantity(Direction::X))?.series {
        Series::Same(value) => Some(value.at_element(index)),
        Series::List(values) => values.get(index).map(|value| value.at_element(index)),
    }
}

impl Want {
    fn label(&self) -> String {
        self.measure.label(self.location, self.direction, &Default::default())
    }
}

impl Builder<'_, '_> {
    /// The index of a demand in the model. `user` names what needs it, for the message if it is missing.
    pub(super) fn demand(&mut self, want: &Want, user: &str, place: Place) -> Option<usize> {
        let channels = self.channels(want, user, place)?;
        let label = if want.measure.is_by_member() {
            format!("{}, {user}", want.measure.name())
        } else {
            want.measure.label(want.location, want.direction, &self.model.names)
        };
        Some(self.largest(channels, want.factor, label, place, true))
    }

    /// A drift of each story in each direction that has it, as the demand's index by its channel. An estimator
    /// need not give them.
    pub(super) fn story_demands(
        &mut self,
        measure: &Measure,
        place: Place,
    ) -> Vec<(Channel, usize)> {
        self.demands_of_stories(
            measure,
            self.supply.locations(measure, self.model.top_story()),
            place,
        )
    }

    /// The same for these stories, each on the line that drifts most.
    pub(super) fn demands_of_stories(
        &mut self,
        measure: &Measure,
        stories: Vec<usize>,
        place: Place,
    ) -> Vec<(Channel, usize)> {
        let mut found = Vec::new();
        for location in stories {
            for direction in Direction::BOTH {
                let channel = Channel::new(measure.clone(), location, direction);
                if self.supply.has(&channel) {
                    let channel = self.supply.on_line(channel, Line::Worst);
                    let index = self.supply.channel(channel.clone(), &mut self.model);
                    let label = measure.label(location, Some(direction), &self.model.names);
                    found.push((channel, self.largest(vec![index], 1.0, label, place, false)));
                }
            }
        }
        found
    }

    /// The largest of a measure anywhere in the building.
    pub(super) fn demand_anywhere(
        &mut self,
        want: &Want,
        user: &str,
        place: Place,
    ) -> Option<usize> {
        let mut channels = Vec::new();
        for location in self.supply.locations(&want.measure, self.model.top_story()) {
            channels.extend(self.channels(&Want { location, ..want.clone() }, user, place)?);
        }
        Some(self.largest(
            channels,
            want.factor,
            format!("largest {}", want.measure.name()),
            place,
            true,
        ))
    }

    fn largest(
        &mut self,
        channels: Vec<usize>,
        factor: f64,
        label: String,
        place: Place,
        is_required: bool,
    ) -> usize {
        let index = *self.supply.demands.entry((channels, factor.to_bits())).or_insert_with_key(
            |(channels, _)| {
                let label = if factor == 1.0 { label } else { format!("{factor} × {label}") };
                self.model.demands.push(Demand::Largest {
                    channels: channels.clone(),
                    factor,
                    label,
                    place,
                    is_required,
                });
                self.model.demands.len() - 1
            },
        );
        if let Demand::Largest { is_required: was_required, place: first, .. } =
            &mut self.model.demands[index]
            && is_required
            && !*was_required
        {
            (*was_required, *first) = (true, place);
        }
        index
    }

    fn channels(&mut self, want: &Want, user: &str, place: Place) -> Option<Vec<usize>> {
        if self.supply.is_faulty() {
            return None;
        }
        let directions = want
            .direction
            .map_or_else(|| self.supply.directions(&want.measure, want.location), |it| vec![it]);
        let channel = |direction| Channel::new(want.measure.clone(), want.location, direction);
        let channels: Vec<Channel> = directions.into_iter().map(channel).collect();
        if channels.is_empty() || !channels.iter().all(|channel| self.supply.has(channel)) {
            let remedy = self.supply.remedy(want);
            if matches!(self.supply.origin, Origin::Absent) {
                self.supply.origin = Origin::Faulty;
            }
            let message = format!("{user} needs a demand that is missing: {}", want.label());
            return self.fault(MISSING_DEMAND, message, (place, "needs it"), remedy);
        }
        if let Origin::File(file, _) = &self.supply.origin
            && let Some(column) = channels
                .iter()
                .filter_map(|it| file.column(it))
                .find(|it| !it.dimension.matches(want.dimension))
        {
            let [has, needs] = [column.dimension, want.dimension].map(|it| it.describe().0);
            let message = format!(
                "{user} needs {needs}, but `{}` in {} is {has}",
                want.measure.name(),
                file.name
            );
            return self.fault(
                codes::WRONG_UNIT,
                message,
                (place, "needs it"),
                "correct the unit of the capacity or of the column",
            );
        }
        if let (Origin::File(file, _), None, [only]) =
            (&self.supply.origin, want.direction, &channels[..])
            && !self.supply.channels.contains_key(only)
            && Direction::BOTH
                .into_iter()
                .all(|direction| file.has_direction(&want.measure, direction))
        {
            let message = format!(
                "{} gives {} in one direction only, but in both elsewhere",
                file.name,
                want.label()
            );
            self.doubt(message, (place, "feels the larger of both"), "add the missing column");
        }
        let channels: Vec<Channel> =
            channels.into_iter().map(|it| self.supply.on_line(it, want.line)).collect();
        Some(channels.into_iter().map(|it| self.supply.channel(it, &mut self.model)).collect())
    }

    /// So that the report lists them, whether or not anything feels them.
    pub(super) fn keep_given_demands(&mut self) {
        let mut channels = Vec::new();
        if let Origin::File(file, _) = &self.supply.origin {
            channels.extend(file.channels().cloned());
        }
        for measure in GIVEN.iter().filter(|_| matches!(self.supply.origin, Origin::Given(_))) {
            for location in self.supply.locations(measure, self.model.top_story()) {
                let directions = self.supply.directions(measure, location).into_iter();
                channels.extend(
                    directions.map(|direction| Channel::new(measure.clone(), location, direction)),
                );
            }
        }
        self.model.given =
            channels.into_iter().map(|it| self.supply.channel(it, &mut self.model)).collect();
    }

    pub(super) fn check_rows_are_used(&mut self, samples: usize) {
        if let Origin::File(file, place) = &self.supply.origin
            && file.rows > samples
        {
            let message = format!(
                "only the first {samples} of the {} rows of {} are used",
                file.rows, file.name
            );
            self.doubt(
                message,
                (*place, "has more rows than there are simulations"),
                "raise `run.samples` to a multiple of the number of rows",
            );
        }
    }
}
