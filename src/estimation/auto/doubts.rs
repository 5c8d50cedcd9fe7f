//! What a declaration leaves out, and how far it is doubted. docs/auto.md gives the reasons for each figure.

use libm::exp;

/// The doubts that concern the whole building, in the order of their scores.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Doubt {
    Frequency,
    Strength,
    Damping,
    FirstStory,
    TopStory,
    RoofMass,
    MassSlope,
    StrengthSlope,
    Taper,
    HigherDamping,
    TangentDamping,
    Column,
    Foot,
    Flexure,
    Rocking,
    Hardening,
    Cracking,
    CrackingOnset,
    PeakOrientation,
    Pinching,
    Softening,
    Deterioration,
    /// The first of [`COSINES`] waves over the height that reshape the stiffness.
    Profile,
}

pub const COSINES: usize = 4;
/// How many scores the doubts take.
pub const DOUBTS: usize = Doubt::Profile as usize + COSINES;
/// The first story's stiffness over what the profile gives it, where none is stated.
pub const OPEN_FIRST_STORY: f64 = 0.65;
/// Of Student's t, for the doubts with heavy tails.
pub const TAIL_FREEDOM: f64 = 3.0;

/// What the scenario says, and so need be doubted less.
#[derive(Debug, Clone, Copy)]
pub struct Stated {
    pub mass: bool,
    pub profile: bool,
    pub strength: bool,
    pub column: bool,
    pub rocking: bool,
    pub uncracked: bool,
}

impl Doubt {
    /// Those in which a declaration is now and then grossly wrong.
    pub const HEAVY_TAILED: [Self; 6] = [
        Self::Frequency,
        Self::Strength,
        Self::Damping,
        Self::FirstStory,
        Self::TopStory,
        Self::Flexure,
    ];

    /// The median, and the standard deviation of the logarithm (of the odds, for a share).
    pub fn law(self, stated: Stated) -> (f64, f64) {
        let either = |is_stated: bool, stated, unstated| if is_stated { stated } else { unstated };
        match self {
            Self::Frequency => (1.0, 0.05),
            Self::Strength => (1.0, 0.1),
            Self::Damping => (1.0, 0.2),
            Self::FirstStory => either(stated.profile, (1.0, 0.05), (1.0, 0.35)),
            Self::TopStory => either(stated.profile, (1.0, 0.05), (0.8, 0.35)),
            Self::RoofMass => either(stated.mass, (1.0, 0.03), (1.0, 0.35)),
            Self::MassSlope => either(stated.mass, (1.0, 0.01), (1.0, 0.1)),
            Self::StrengthSlope => either(stated.strength, (1.0, 0.04), (1.0, 0.2)),
            Self::Taper => (0.5, 0.4),
            Self::HigherDamping => (0.8, 0.6),
            Self::TangentDamping => (0.4, 1.7),
            Self::Column => either(stated.column, (1.0, 0.3), (0.06, 1.7)),
            Self::Foot if stated.column => (0.05, 1.5),
            Self::Foot => either(stated.profile, (2.0, 2.5), (20.0, 2.5)),
            Self::Flexure => either(stated.profile || stated.column, (0.1, 1.2), (1.0, 1.2)),
            Self::Rocking => either(stated.profile || stated.rocking, (0.1, 1.2), (1.0, 1.2)),
            Self::Hardening => (1.0, 0.015),
            Self::Cracking => either(stated.uncracked, (0.05, 1.3), (0.25, 1.3)),
            Self::CrackingOnset => (0.2, 1.3),
            Self::PeakOrientation => (0.7, 2.0),
            Self::Pinching => (0.4, 1.7),
            Self::Softening => (0.35, 1.5),
            Self::Deterioration => (0.001, 1.2),
            Self::Profile => either(stated.profile, (1.0, 0.04), (1.0, 0.15)),
        }
    }
}

/// The doubts at one set of scores.
#[derive(Debug, Clone, Copy)]
pub struct Doubts<'a> {
    pub scores: &'a [f64],
    pub stated: Stated,
}

impl Doubts<'_> {
    /// The logarithm of the value over its median. It is bounded, so that no fit can ask for an absurd model.
    pub fn shift(&self, doubt: Doubt) -> f64 {
        let beta = doubt.law(self.stated).1;
        let most = (6.0 * beta).max(1.6);
        (beta * self.scores[doubt as usize]).clamp(-most, most)
    }

    pub fn value(&self, doubt: Doubt) -> f64 {
        doubt.law(self.stated).0 * exp(self.shift(doubt))
    }

    /// The score that gives this value.
    pub fn score(&self, doubt: Doubt, value: f64) -> f64 {
        let (median, beta) = doubt.law(self.stated);
        libm::log(value / median) / beta
    }

    /// Between 0 and 1.
    pub fn share(&self, doubt: Doubt) -> f64 {
        1.0 / (1.0 + (1.0 / doubt.law(self.stated).0 - 1.0) * exp(-self.shift(doubt)))
    }

    /// The factor on stiffness at this share of the height.
    pub fn waves(&self, place: f64) -> f64 {
        let waves =
            self.scores[Doubt::Profile as usize..DOUBTS].iter().zip(1..).map(|(score, order)| {
                score * libm::cos(f64::from(order) * std::f64::consts::PI * place)
                    / f64::from(order)
            });
        exp(Doubt::Profile.law(self.stated).1 * waves.sum::<f64>())
    }

    /// A factor that tilts a property over the height.
    pub fn tilt(&self, doubt: Doubt, place: f64) -> f64 {
        exp(self.shift(doubt) * libm::cos(std::f64::consts::PI * place))
    }
}
