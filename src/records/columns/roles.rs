//! What each column of a file is for.

use super::heading::Heading;
use super::shape::Kind;
use super::times::Dial;
use crate::probability::quantile;
use crate::records::Start;
use crate::records::units::Spelled;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Role {
    Time(Dial),
    Stamp,
    /// The part of a second that the stamp before it lacks, with its unit in s.
    Fraction(f64),
    Channel,
    Ignored,
}

impl Role {
    pub fn is_clock(self) -> bool {
        matches!(self, Self::Time(_) | Self::Stamp)
    }
}

/// The first rows of a column: its numbers, or its stamps.
#[derive(Clone, Default)]
pub struct Opening {
    pub values: Vec<f64>,
    pub stamps: Vec<Start>,
}

impl Opening {
    /// Whether each row has a time of its own.
    fn is_fine(&self) -> bool {
        let seconds: Vec<f64> = self.stamps.iter().map(|stamp| stamp.seconds).collect();
        !crate::records::timing::is_coarse(if seconds.is_empty() { &self.values } else { &seconds })
    }
}

/// Of several columns of time with no channel between them, the best is kept.
pub fn assign(kinds: &[Kind], headings: &[Heading], columns: &[Opening]) -> Vec<Role> {
    let mut roles: Vec<Role> = Vec::new();
    for ((kind, heading), column) in kinds.iter().zip(headings).zip(columns) {
        let is_inner = roles.len() + 1 < kinds.len();
        let place = match (roles.contains(&Role::Channel), roles.iter().any(|it| it.is_clock())) {
            (false, false) if is_inner => Place::Leading,
            (false, true) if is_inner => Place::BesideTime,
            (true, true) if is_inner && heading.name.is_empty() => Place::OpensGroup,
            _ => Place::Later,
        };
        let mut role = match kind {
            Kind::Stamp => Role::Stamp,
            Kind::Number if kinds.len() == 1 && !heading.is_other_quantity() => Role::Channel,
            Kind::Number => of_numbers(heading, &column.values, place),
            Kind::Date | Kind::Words | Kind::Missing => Role::Ignored,
        };
        let last = roles.iter().rposition(|role| *role == Role::Channel || role.is_clock());
        if let Some(rival) = last.filter(|at| roles[*at].is_clock() && role.is_clock()) {
            (roles[rival], role) = contest((roles[rival], &columns[rival]), (role, column));
        }
        roles.push(role);
    }
    // Where times stand before their channels, one that comes last belongs to none.
    let used = || roles.iter().enumerate().filter(|(_, it)| it.is_clock() || **it == Role::Channel);
    if let (Some((first, opening)), Some((last, closing))) = (used().next(), used().next_back())
        && first != last
        && opening.is_clock()
        && closing.is_clock()
    {
        roles[last] = Role::Ignored;
    }
    roles
}

/// The roles of two columns that both tell the time of the same channels.
fn contest((first, earlier): (Role, &Opening), (second, later): (Role, &Opening)) -> (Role, Role) {
    let is_sure = |role: Role| !matches!(role, Role::Time(Dial { unit: None, .. }));
    let is_better = is_sure(second) && later.is_fine() && !(is_sure(first) && earlier.is_fine());
    match second {
        _ if !is_better => (first, Role::Ignored),
        Role::Time(Dial { unit: Some(unit), .. }) if first == Role::Stamp => {
            let restarts = later.values.windows(2).any(|pair| pair[1] < pair[0]);
            if restarts || later.values.iter().all(|value| (0.0..1.0).contains(&(unit * value))) {
                return (first, Role::Fraction(unit));
            }
            // A stamp is never ahead of the true time, and equals it just as a second turns.
            let zeros =
                earlier.stamps.iter().zip(&later.values).map(|(at, value)| at.later(-unit * value));
            let zero = zeros.max_by(|one, other| one.seconds.total_cmp(&other.seconds));
            zero.map_or((first, Role::Ignored), |zero| {
                (Role::Ignored, Role::Time(Dial { unit: Some(unit), zero }))
            })
        }
        _ => (Role::Ignored, second),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Place {
    /// Before every channel, where times and row numbers usually stand.
    Leading,
    /// There too, but after a column of times.
    BesideTime,
    /// With no heading, between the channels of a file that has times.
    OpensGroup,
    Later,
}

fn of_numbers(heading: &Heading, values: &[f64], place: Place) -> Role {
    let steps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let most = |test: &dyn Fn(f64) -> bool| {
        10 * steps.iter().filter(|step| test(**step)).count() >= 9 * steps.len()
    };
    let leads = matches!(place, Place::Leading | Place::BesideTime);
    // A fraction of a second falls back now and then, and so may end below its start.
    let rises = most(&|step| step >= 0.0) && values.last() > values.first()
        || !steps.is_empty() && most(&|step| step > 0.0);
    let counts_rows = steps.len() > 1 && most(&|step| step == 1.0);
    // With no heading, times that are rounded to the same value still count as rising.
    let advances = if heading.name.is_empty() {
        5 * steps.iter().filter(|step| **step > 0.0).count() >= steps.len()
    } else {
        most(&|step| step > 0.0)
    };
    let may_be_time = matches!(heading.unit, None | Some(Spelled::Time(_)));
    let time = Role::Time(Dial::of(heading, values));
    if heading.is_time() && (rises || place == Place::Leading) {
        time
    } else if heading.is_other_quantity()
        || counts_rows && heading.unit.is_none() && (leads || heading.is_index())
    {
        Role::Ignored
    } else if may_be_time && leads && rises && advances && is_steady(&steps)
        || place == Place::OpensGroup && is_ramp(values)
    {
        time
    } else {
        Role::Channel
    }
}

/// Times gain as much in one half of the rows as in the other, unlike a motion that is starting.
fn is_steady(steps: &[f64]) -> bool {
    let (early, late) = steps.split_at(steps.len() / 2);
    let mean = |steps: &[f64]| steps.iter().sum::<f64>() / steps.len() as f64;
    let quartile = |share| quantile(&mut steps.to_vec(), share);
    let quartiles_agree = quartile(0.25) > 0.7 * quartile(0.75);
    quartiles_agree || (0.8..1.25).contains(&(mean(early) / mean(late)))
}

/// Whether the numbers rise steadily for longer than any shaking does.
pub fn is_ramp(values: &[f64]) -> bool {
    const FEWEST: usize = 50;
    let steps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    values.len() >= FEWEST && steps.iter().all(|step| *step > 0.0) && is_steady(&steps)
}
