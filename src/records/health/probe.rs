//! A sensor under examination, and what is found wrong with it.

use crate::records::align::{Axis, Clocks};
use crate::records::array::Member;
use std::borrow::Cow;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Fault {
    Dead,
    Clipped,
    Spikes,
    Gap,
    Short,
    Glitch,
    Baseline,
    Reversed,
    TimeShift,
    Scale,
    Misplaced,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Action {
    Kept,
    Corrected,
    LeftOut,
}

#[derive(Debug, Clone, PartialEq)]
pub struct Finding {
    pub fault: Fault,
    /// Goes on from the sensor's name: "is clipped at 2 m/s^2".
    pub evidence: String,
    pub action: Action,
}

pub struct Probe<'a> {
    /// Among the array's members.
    pub index: usize,
    pub member: Member<'a>,
    /// m/s²: at the record's own step until it is aligned.
    pub samples: Cow<'a, [f64]>,
    pub findings: Vec<Finding>,
    /// Whether it has been judged already, and now only serves to judge others.
    pub is_settled: bool,
    /// Whether it is kept with a fault that only a higher low corner can hide.
    pub spoils_long_periods: bool,
    pub(super) losses: Vec<Loss>,
}

/// A fault whose weight depends on the false drift that it would cause, which the other sensors show.
pub(super) struct Loss {
    pub fault: Fault,
    pub evidence: String,
    /// The false step that it leaves in the velocity, m/s.
    pub velocity: f64,
    /// What is reported if that is harmless.
    pub if_slight: Option<Action>,
}

impl Fault {
    pub fn code(self) -> &'static str {
        match self {
            Self::Dead => "sensor_dead",
            Self::Clipped => "sensor_clipped",
            Self::Spikes => "sensor_spikes",
            Self::Gap => "sensor_gap",
            Self::Short => "sensor_short",
            Self::Glitch => "sensor_glitch",
            Self::Baseline => "sensor_baseline",
            Self::Reversed => "sensor_reversed",
            Self::TimeShift => "sensor_time_shift",
            Self::Scale => "sensor_scale",
            Self::Misplaced => "sensor_misplaced",
        }
    }

    /// What a correction does.
    fn correction(self) -> &'static str {
        match self {
            Self::Spikes => "Lines were drawn across them",
            Self::Gap => "Lines were drawn across the missing samples",
            Self::Baseline => "The shift was subtracted",
            Self::Reversed => "Its sign was reversed; `scale = -1` says so in the scenario",
            Self::TimeShift => "It was moved by that much; give the exact `shift` if it is known",
            Self::Scale => "It was rescaled; correct its `unit`, or give `scale`",
            _ => "It was corrected",
        }
    }
}

impl Action {
    pub fn name(self) -> &'static str {
        match self {
            Self::Kept => "kept",
            Self::Corrected => "corrected",
            Self::LeftOut => "left_out",
        }
    }
}

impl Finding {
    pub fn message(&self, sensor: &str) -> String {
        let done = match self.action {
            Action::Kept => "It was used as it is, so doubt the results near it",
            Action::Corrected => self.fault.correction(),
            Action::LeftOut => "It was left out; `trusted = true` would keep it",
        };
        format!("sensor `{sensor}` {}. {done}", self.evidence)
    }
}

impl<'a> Probe<'a> {
    /// Simulated readings have no faults, however odd the model that made them.
    pub fn new((index, member): (usize, &Member<'a>)) -> Self {
        Self {
            index,
            member: *member,
            samples: Cow::Borrowed(&member.record.acceleration),
            findings: Vec::new(),
            is_settled: member.record.origin.is_none(),
            spoils_long_periods: false,
            losses: Vec::new(),
        }
    }

    pub fn is_working(&self) -> bool {
        self.findings.iter().all(|finding| finding.action != Action::LeftOut)
    }

    pub fn align(&mut self, axis: &Axis, clocks: &Clocks) {
        if self.is_working() {
            let record = self.member.record;
            self.samples = axis.sample(&self.samples, record.step, clocks.span(record).0).into();
        }
    }

    pub(super) fn multiply(&mut self, factor: f64) {
        self.samples.to_mut().iter_mut().for_each(|sample| *sample *= factor);
        self.losses.iter_mut().for_each(|loss| loss.velocity *= factor.abs());
    }

    /// Notes a fault. True if the action is to be carried out, which a trusted sensor forbids.
    pub(super) fn find(&mut self, fault: Fault, evidence: String, action: Action) -> bool {
        if self.is_settled {
            return false;
        }
        let action = if self.member.trusted { Action::Kept } else { action };
        let finding = Finding { fault, evidence, action };
        if !self.findings.contains(&finding) {
            self.findings.push(finding);
        }
        action != Action::Kept
    }
}
