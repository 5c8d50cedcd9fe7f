//! From one second to the next: arming, triggering, estimating, and carrying damage over.

use super::figures::Found;
use super::methods::Methods;
use super::trigger::Trigger;
use super::window::{self, Selection, Span};
use super::{Assessment, Figures, Notices, State, Timeline, Update};
use crate::estimation::Estimate;
use crate::estimation::linear::ensure_fits;
use crate::ir::building::Building;
use crate::ir::watch::Watch;
use crate::ir::{Direction, Scenario};
use crate::outcome::{Failure, Warning};
use crate::records::{MOST_SAMPLES_IN_ALL, corners};
use crate::runtime::Halt;

/// After sensors are lost, the others' peaks count from so many seconds back.
const OVERLAP: f64 = 2.0;

pub struct Monitor<'a> {
    scenario: &'a Scenario,
    settings: Watch,
    arrays: Vec<Array>,
    methods: Methods<'a>,
    trigger: Trigger,
    /// Of the events that are done with.
    settled: Figures,
    /// Of the last event, until its full report takes their place.
    provisional: Figures,
    event: Option<Event>,
    events: usize,
    /// Whether the figures have changed since they were last assessed.
    is_stale: bool,
}

/// The sensors of one direction.
struct Array {
    direction: Direction,
    levels: Vec<usize>,
    step: f64,
    band: (f64, f64),
}

struct Event {
    span: Span,
    last_shaken: i64,
    /// One for each array.
    parts: Vec<Part>,
}

/// An event in one direction.
#[derive(Default)]
struct Part {
    selection: Option<Selection>,
    /// From before sensors were lost, and the time from which the rest have taken over.
    earlier: Figures,
    since: f64,
    latest: Figures,
    failure: Option<Failure>,
}

/// What a second does to the events.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Change {
    None,
    /// An event began, whose signal starts at this time.
    Began(i64),
    /// The event ended, and its signal ends at this time.
    Ended(i64),
}

impl<'a> Monitor<'a> {
    pub fn new(
        scenario: &'a Scenario,
        building: &'a Building,
        timeline: &Timeline,
    ) -> Result<Self, Halt> {
        let settings = scenario.watch.unwrap_or_default();
        let arrays =
            Direction::BOTH.into_iter().filter_map(|it| array(scenario, building, timeline, it));
        let arrays: Vec<Array> =
            arrays.collect::<Result<_, _>>().map_err(|it| it.at(building.place))?;
        ensure_room(building, timeline, settings).map_err(|failure| failure.at(building.place))?;
        Ok(Self {
            scenario,
            settings,
            arrays,
            methods: Methods::new(scenario, building),
            trigger: Trigger::new(settings.trigger),
            settled: Figures::default(),
            provisional: Figures::default(),
            event: None,
            events: 0,
            is_stale: true,
        })
    }

    /// Starts from the damage of so many earlier events.
    pub fn resume(&mut self, figures: Figures, events: usize) {
        (self.settled, self.events) = (figures, events);
    }

    /// Does now the slow work that the first update of an event would otherwise wait for.
    pub fn prepare(&mut self) -> Result<(), Failure> {
        let Self { arrays, methods, .. } = self;
        arrays.iter().try_for_each(|it| methods.prepare(it.direction, &it.levels, it.band.0))
    }

    /// Takes in the second that ends at `now`.
    pub fn advance(&mut self, timeline: &Timeline, now: i64, notices: &mut Notices) -> Change {
        let Watch { before, quiet, longest, .. } = self.settings;
        let is_shaken = self.trigger.is_shaken(timeline, now, self.event.is_none());
        let Some(event) = &mut self.event else {
            if !is_shaken {
                return Change::None;
            }
            let span = Span { from: (now - 1 - before).max(0), onset: now - 1, until: now };
            let parts = self.arrays.iter().map(|_| Part::default()).collect();
            self.event = Some(Event { span, last_shaken: now, parts });
            self.events += 1;
            self.estimate(timeline);
            return Change::Began(span.from);
        };
        // An outage may have outlasted the event.
        if now - event.last_shaken > quiet || now - event.span.onset > longest {
            let until = event.span.until;
            self.end_event();
            return Change::Ended(until);
        }
        event.span.until = now;
        event.last_shaken = if is_shaken { now } else { event.last_shaken };
        let (is_quiet, is_long) =
            (now - event.last_shaken >= quiet, now - event.span.onset >= longest);
        self.estimate(timeline);
        if is_long && !is_quiet && self.trigger.rise_above_noise() {
            let level = self.trigger.level;
            notices.add("trigger_raised", || {
                format!("no quiet came in {longest} s, so the trigger is {level:.2} m/s^2 until the noise falls")
            });
        }
        if is_quiet || is_long {
            self.end_event();
            return Change::Ended(now);
        }
        Change::None
    }

    fn estimate(&mut self, timeline: &Timeline) {
        let Some(Event { span, parts, .. }) = &mut self.event else { return };
        for (part, array) in parts.iter_mut().zip(&self.arrays) {
            let selection = window::select(timeline, array.direction, *span, self.settings.trigger);
            self.is_stale |= part.reselect(&selection, span.until as f64);
            let times = (part.since, span.until as f64);
            let Some(seen) = selection.observe(timeline, times, array.step, array.band) else {
                continue;
            };
            match self.methods.estimate(array.direction, &seen) {
                Ok(figures) if figures.is_like(&part.latest) => part.failure = None,
                Ok(figures) => (part.latest, part.failure, self.is_stale) = (figures, None, true),
                Err(failure) => part.failure = Some(failure),
            }
        }
    }

    pub fn events(&self) -> usize {
        self.events
    }

    pub fn end_event(&mut self) {
        self.settled = self.provisional.after(&self.settled);
        self.provisional = self.event.take().map(|event| event.figures()).unwrap_or_default();
    }

    /// Puts the first estimator's samples from the last event's full report in place of its live ones.
    pub fn adopt(&mut self, leading: Vec<(Direction, Estimate)>) {
        let Some(estimator) = self.scenario.estimators.first() else { return };
        for (direction, estimate) in leading {
            let estimate = Estimate { histories: None, gaussian: None, ..estimate };
            let found = Found { method: estimator.method.into(), estimate };
            self.provisional.0.insert((estimator.name.clone(), direction), found);
            self.is_stale = true;
        }
    }

    /// Of all the shaking so far.
    pub fn figures(&self) -> Figures {
        let past = self.provisional.after(&self.settled);
        self.event.as_ref().map(Event::figures).unwrap_or_default().after(&past)
    }

    /// `None` if the last one still holds.
    pub fn reassess(&mut self) -> Result<Option<Assessment>, Halt> {
        let directions: Vec<_> = self.arrays.iter().map(|array| array.direction).collect();
        let is_stale = std::mem::take(&mut self.is_stale);
        is_stale.then(|| Assessment::new(self.scenario, &directions, &self.figures())).transpose()
    }

    /// The time from which samples are still needed.
    pub fn horizon(&self, now: i64) -> i64 {
        self.event.as_ref().map_or(now - self.settings.before, |event| event.span.from).min(now - 5)
    }

    pub fn update(&self, timeline: &Timeline, now: i64) -> Update {
        let mut warnings = missing_samples(timeline, now);
        for part in self.event.iter().flat_map(|event| &event.parts) {
            let broken = part.selection.iter().flat_map(|selection| &selection.broken);
            warnings.extend(listed(timeline, broken.copied()).map(|names| {
                let message = format!(
                    "{names} lost some of the shaking, so the peaks are less sure and may be missed"
                );
                Warning::new("sensor_lost", message)
            }));
            warnings.extend(part.failure.iter().map(|failure| {
                Warning::new("figures_stale", format!("the figures are not up to date: {failure}"))
            }));
        }
        let state = if self.event.is_some() { State::Triggered } else { State::Armed };
        Update { time: now, utc: None, state, events: self.events, warnings }
    }
}

impl Event {
    fn figures(&self) -> Figures {
        let parts = self.parts.iter().map(|part| part.latest.after(&part.earlier));
        parts.fold(Figures::default(), |all, part| part.after(&all))
    }
}

impl Part {
    /// Keeps what was found with sensors that are now lost, unless late samples have made all good. True on a change.
    fn reselect(&mut self, selection: &Selection, now: f64) -> bool {
        let is_changed =
            |old: Selection| (&old.tracks, old.from) != (&selection.tracks, selection.from);
        if !self.selection.replace(selection.clone()).is_some_and(is_changed) {
            return false;
        }
        if selection.broken.is_empty() {
            (self.earlier, self.since) = (Figures::default(), 0.0);
        } else {
            self.earlier = std::mem::take(&mut self.latest).after(&self.earlier);
            self.since = now - OVERLAP;
        }
        true
    }
}

fn array(
    scenario: &Scenario,
    building: &Building,
    timeline: &Timeline,
    direction: Direction,
) -> Option<Result<Array, Failure>> {
    let tracks = || timeline.tracks.iter().filter(|track| track.sensor.direction == direction);
    let step = tracks().map(|track| track.step).reduce(f64::max)?;
    let mut levels: Vec<usize> = tracks().map(|track| track.level).collect();
    levels.dedup();
    let period = building.along(direction).median(&building.heights).periods().first().copied();
    let band = corners::initial(
        step,
        period.filter(|it| it.is_finite()),
        &scenario.instruments.processing,
    );
    Some(band.map(|band| Array { direction, levels, step, band }))
}

/// Refuses now what the longest event would have no room for.
fn ensure_room(building: &Building, timeline: &Timeline, settings: Watch) -> Result<(), Failure> {
    let seconds = settings.before + settings.longest;
    let counts = || timeline.tracks.iter().map(|track| (seconds as f64 / track.step) as usize);
    let has_room = counts().sum::<usize>() <= MOST_SAMPLES_IN_ALL
        && ensure_fits(building.stories() + 1, counts().min().unwrap_or(0)).is_ok();
    has_room.then_some(()).ok_or_else(|| {
        Failure::new(
            format!("an event of {seconds} s would not fit in memory at this sampling rate"),
            "shorten it, as in `watch { longest = 60 s }`",
        )
    })
}

fn listed(timeline: &Timeline, tracks: impl Iterator<Item = usize>) -> Option<String> {
    let names: Vec<_> = tracks.map(|it| format!("`{}`", timeline.tracks[it].sensor.name)).collect();
    (!names.is_empty()).then(|| names.join(", "))
}

fn missing_samples(timeline: &Timeline, now: i64) -> Vec<Warning> {
    let (mut silent, mut gapped) = (Vec::new(), Vec::new());
    for track in 0..timeline.tracks.len() {
        let samples = timeline.samples(track, (now - 1) as f64, now as f64);
        match samples.iter().filter(|sample| sample.is_nan()).count() {
            0 => {}
            missing if missing == samples.len() => silent.push(track),
            _ => gapped.push(track),
        }
    }
    let warning = |code: &str, what: &str, tracks: Vec<usize>| {
        Some(Warning::new(code, format!("{what} from {}", listed(timeline, tracks.into_iter())?)))
    };
    let silent = warning("sensor_silent", "no readings are coming", silent);
    silent
        .into_iter()
        .chain(warning("samples_missing", "some samples are missing", gapped))
        .collect()
}
