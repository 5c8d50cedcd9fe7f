//! An instrument's response, and the one figure of it that turns counts into acceleration.

use super::Stream;
use super::units::motion_unit;
use crate::digits::rounded;
use crate::outcome::Failure;
use std::f64::consts::TAU;

#[derive(Default)]
pub struct Response {
    pub overall: Option<Gain>,
    /// From the sensor to the recorder's last filter.
    pub stages: Vec<Stage>,
}

/// Counts for one of the `input` unit, at a frequency in Hz.
pub struct Gain {
    pub value: f64,
    pub frequency: Option<f64>,
    pub input: String,
}

pub struct Stage {
    pub gain: Option<f64>,
    pub frequency: Option<f64>,
    pub input: Option<String>,
    pub output: Option<String>,
    /// Its zeros at the origin, less its poles there.
    pub derivatives: usize,
}

pub struct Scale {
    /// One count in m/s².
    pub factor: f64,
    pub doubt: Option<String>,
}

/// Gains within this share of each other agree.
const TOLERANCE: f64 = 0.05;

impl Gain {
    fn derivatives(&self) -> Option<usize> {
        motion_unit(&self.input).map(|(derivatives, _)| derivatives)
    }

    /// One count in m/s², for a sensor that is flat in acceleration.
    fn factor(&self) -> Option<f64> {
        let (derivatives, size) = motion_unit(&self.input)?;
        let differentiate = |size: f64, _| Some(size * TAU * self.frequency?);
        let factor = (0..derivatives).try_fold(size, differentiate)? / self.value;
        Some(factor).filter(|factor| (1e-30..1e30).contains(&factor.abs()))
    }
}

impl Response {
    /// The product of the stages, if they lead all the way to counts.
    fn product(&self) -> Option<Gain> {
        let first = self.stages.first()?;
        let output = self.stages.iter().rev().find_map(|stage| stage.output.as_ref())?;
        let value = self.stages.iter().map(|stage| stage.gain).product::<Option<f64>>()?;
        let gain = Gain { value, frequency: first.frequency, input: first.input.clone()? };
        output.to_ascii_lowercase().contains("count").then_some(gain)
    }

    /// The overall sensitivity is trusted before the stages, which are wrong more often.
    pub fn scale(&self, stream: &Stream) -> Result<Scale, Failure> {
        let product = self.product();
        // An accelerometer may be described by its response to displacement, with two zeros at the origin.
        let is_accelerometer = product.as_ref().and_then(Gain::derivatives).is_some_and(|needed| {
            needed == 0 || stream.may_be_accelerometer() && needed == self.stages[0].derivatives
        });
        let staged = product.as_ref().filter(|_| is_accelerometer).and_then(Gain::factor);
        let agree = |first: f64, second: f64| (first / second - 1.0).abs() <= TOLERANCE;
        let sure = |factor| Ok(Scale { factor, doubt: None });
        let Some(overall) = &self.overall else {
            return staged.map_or_else(|| Err(unscaled(stream, product.as_ref())), sure);
        };
        match (overall.derivatives(), overall.factor(), staged) {
            (Some(0), Some(factor), Some(staged)) if !agree(factor, staged) => {
                let doubt = format!(
                    "the StationXML's stages would give {} times these accelerations; its overall sensitivity is used",
                    rounded(staged / factor, 3)
                );
                Ok(Scale { factor, doubt: Some(doubt) })
            }
            (Some(0), Some(factor), _) => sure(factor),
            (_, Some(factor), Some(staged)) if agree(factor, staged) => sure(factor),
            (.., Some(staged)) => {
                let doubt = format!(
                    "the StationXML's overall sensitivity, for `{}`, does not fit its stages, which describe an accelerometer; the stages are used",
                    overall.input
                );
                Ok(Scale { factor: staged, doubt: Some(doubt) })
            }
            _ => Err(unscaled(stream, Some(overall))),
        }
    }
}

fn unscaled(stream: &Stream, gain: Option<&Gain>) -> Failure {
    match gain.filter(|gain| gain.derivatives() != Some(0)) {
        Some(gain) => Failure::new(
            format!("{stream} measures `{}`, which is no acceleration", gain.input),
            "choose an accelerometer's channel, such as HNE",
        ),
        None => Failure::new(
            format!("the StationXML gives no sensitivity for {stream}"),
            "fetch the station's StationXML at level `response`",
        ),
    }
}
