//! The response of a building with no sensor: models of it as declared, under motions that match its site's spectrum.

use super::linear::ground::{GroundFilter, KanaiTajimi};
use super::prior::{collapse_warning, sample};
use super::{Estimate, Sample, column_lines};
use crate::dynamics::ensemble::{self, TOGETHER};
use crate::dynamics::{Request, Shaking};
use crate::ir::Direction;
use crate::ir::building::Building;
use crate::ir::site::{Motions, Site};
use crate::outcome::Failure;
use crate::probability::{Draws, Sampler, Stream, Uncertain, standard_normal};
use crate::signal::{Target, integrate, interpolate, match_spectrum};
use rayon::prelude::*;
use std::collections::BTreeSet;
use std::f64::consts::TAU;

/// s.
const STEP: f64 = 0.01;
const DURATIONS: (f64, f64) = (3.0, 120.0);
/// The soil of the motions before they are matched, which leaves them broad in frequency.
const SEED_SOIL: GroundFilter = GroundFilter { frequency: TAU * 2.5, damping: 0.6, rms: 1.0 };
/// When the shaking is strongest, and when it has died down, in durations.
const PEAK_TIME: f64 = 0.55;
const LENGTH: f64 = 1.55;
/// Between periods with more than this ratio, the spectrum is not taken as known.
const FAR_APART: f64 = 2.5;
/// A spectrum is followed out to beyond this period, s, which few buildings pass.
const LONGEST: f64 = 4.0;
/// Keeps a drawn acceleration within what ground can do, m/s².
const ACCELERATIONS: (f64, f64) = (1e-6, 200.0);
/// Motions times stories.
const MAX_STORIES: usize = 60_000;

/// The shaking that each of a site's motions is drawn to have.
pub struct Shakings<'a> {
    site: &'a Site,
    motions: &'a Motions,
    draws: Draws,
    sampler: Sampler,
}

impl<'a> Shakings<'a> {
    pub fn new(site: &'a Site, motions: &'a Motions, sampler: Sampler) -> Self {
        let mut variables = BTreeSet::new();
        let values = site.spectrum.iter().chain(&motions.component_ratio).map(|(_, value)| value);
        let along_y = site.along_y.iter().flat_map(|(pga, spectrum)| spectrum.iter().chain([pga]));
        for value in values.chain(along_y).chain([&site.pga, &motions.duration]) {
            value.collect_variables(&mut variables);
        }
        Self { site, motions, draws: sampler.draws("site", &variables, motions.count), sampler }
    }

    fn value(&self, value: &Uncertain, motion: usize) -> f64 {
        value.evaluate(&self.draws.row(motion))
    }

    /// The logarithm of the larger component's spectral acceleration, at the stated period nearest to this one.
    pub fn log_intensity(&self, motion: usize, period: f64) -> f64 {
        let distance = |at: f64| libm::log(at / period).abs();
        let nearest =
            self.site.spectrum.iter().min_by(|a, b| distance(a.0).total_cmp(&distance(b.0)));
        libm::log(self.value(nearest.map_or(&self.site.pga, |it| &it.1), motion))
    }

    /// One component's spectral acceleration at the period with this index, or with none its peak.
    fn component(&self, motion: usize, direction: Direction, index: Option<usize>) -> f64 {
        let Site { pga, spectrum, along_y, .. } = self.site;
        let (period, first) = index.map_or((STEP, pga), |it| (spectrum[it].0, &spectrum[it].1));
        let size = match (along_y, direction) {
            (Some(_), Direction::X) => self.value(first, motion),
            (Some((pga, spectrum)), _) => self.value(index.map_or(pga, |it| &spectrum[it]), motion),
            (None, _) => {
                let logarithms = |(at, ratio): &(f64, Uncertain)| {
                    (libm::log(*at), libm::log(self.value(ratio, motion)))
                };
                let ratios: Vec<_> = self.motions.component_ratio.iter().map(logarithms).collect();
                let ratio = interpolate(&ratios, libm::log(period));
                let ratio = if direction == Direction::X { ratio } else { -ratio };
                libm::exp(ratio.min(0.0)) * self.value(first, motion)
            }
        };
        size.clamp(ACCELERATIONS.0, ACCELERATIONS.1)
    }

    /// The known points of one component's spectrum, with others drawn between and beyond them.
    fn spectrum(
        &self,
        motion: usize,
        direction: Direction,
        stream: &mut Stream,
    ) -> Vec<(f64, f64)> {
        let point = |index: usize| {
            (self.site.spectrum[index].0, self.component(motion, direction, Some(index)))
        };
        let known: Vec<(f64, f64)> = (0..self.site.spectrum.len()).map(point).collect();
        let mut doubt = |factor: &Uncertain| {
            let score = standard_normal(stream);
            factor.evaluate(&|_| score)
        };
        let (mut points, mut slope) = (vec![known[0]], -1.0);
        for &[short, long] in known.array_windows() {
            if long.0 > FAR_APART * short.0 {
                let value = (short.1 * long.1).sqrt() * doubt(&self.motions.interpolation);
                points.push(((short.0 * long.0).sqrt(), value));
            }
            points.push(long);
            slope = libm::log(long.1 / short.1) / libm::log(long.0 / short.0);
        }
        let fall = libm::pow(2.0, slope.clamp(-2.0, -1.0));
        let mut factor = fall * doubt(&self.motions.extrapolation);
        while let Some(&(period @ ..=LONGEST, value)) = points.last() {
            points.push((2.0 * period, value * std::mem::replace(&mut factor, fall)));
        }
        points
    }

    /// The ground's acceleration, m/s², every [`STEP`].
    fn motion(&self, motion: usize, direction: Direction) -> Vec<f64> {
        let stream =
            &mut self.sampler.stream(&format!("site/motion/{}", direction.name()), motion as u64);
        let (periods, spectrum): (Vec<f64>, Vec<f64>) =
            self.spectrum(motion, direction, stream).into_iter().unzip();
        let duration = self.value(&self.motions.duration, motion).clamp(DURATIONS.0, DURATIONS.1);
        let process = KanaiTajimi { filter: SEED_SOIL, peak_time: PEAK_TIME * duration, duration };
        let samples = ((LENGTH * duration).max(2.0 * periods[periods.len() - 1]) / STEP) as usize;
        let peak = self.component(motion, direction, None);
        let target = Target { peak, periods: &periods, spectrum: &spectrum };
        match_spectrum(&process.draw(STEP, samples, stream), STEP, &target)
    }

    /// The samples of each motion lie together, and each is the same building in both directions.
    pub fn respond(&self, building: &Building, direction: Direction) -> Result<Estimate, Failure> {
        let (structure, motions) = (building.along(direction), self.motions.count);
        if structure.responses.is_some() {
            let message =
                "a table of `responses` is of one base record, and not of a site's motions";
            return Err(Failure::new(message, "remove the table, or give that record as a sensor"));
        }
        if motions * building.stories() > MAX_STORIES {
            let remedy =
                format!("ask for at most `motions = {}`", MAX_STORIES / building.stories());
            return Err(Failure::new(
                "so many motions of this building would take too long",
                remedy,
            ));
        }
        let count = motions * TOGETHER;
        let mut draws = self.sampler.draws("building", &structure.variables(), count);
        let of_motion: Vec<usize> = (0..count).map(|index| index / TOGETHER).collect();
        draws.columns.extend(self.draws.select(&of_motion).columns);
        let run = |motion: usize| {
            let acceleration = self.motion(motion, direction);
            let velocity = integrate(&acceleration, STEP);
            let rows = motion * TOGETHER..(motion + 1) * TOGETHER;
            let models =
                rows.map(|row| structure.realize(&building.heights, &draws.row(row))).collect();
            let shaking = Shaking { step: STEP, acceleration: &acceleration, velocity: &velocity };
            ensemble::respond(models, shaking, Request::default())
        };
        // All are collected first, so that the failure reported does not depend on the threads.
        let runs: Vec<_> = (0..motions).into_par_iter().map(run).collect();
        let responses = runs.into_iter().collect::<Result<Vec<_>, _>>()?.into_iter().flatten();
        let samples: Vec<Sample> =
            responses.map(|it| sample(it.peaks, 1.0 / count as f64, None)).collect();
        let mut estimate = Estimate {
            warnings: Vec::from_iter(collapse_warning(&samples)),
            approach: Some(format!(
                "{count} models of the building were run under {motions} synthetic motions that match the site's spectrum."
            )),
            effective_samples: Some(motions as f64),
            isolated: structure.isolated(),
            samples,
            draws,
            ..Estimate::default()
        };
        column_lines::complete(building, direction, None, self.sampler, &mut estimate);
        Ok(estimate)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::probability::Scheme;
    use crate::signal::{peak, response_spectrum};

    #[test]
    fn the_motions_pass_through_the_spectrum() {
        let (periods, wanted) = ([0.3, 1.0, 3.0], [11.7, 5.8, 2.05]);
        let motions = Motions {
            estimate: String::new(),
            count: 24,
            duration: 13.0.into(),
            component_ratio: vec![(1.0, 1.0.into())],
            interpolation: 1.2.into(),
            extrapolation: 1.0.into(),
        };
        let spectrum = periods.into_iter().zip(wanted.map(Uncertain::from)).collect();
        let site = Site {
            position: None,
            event: None,
            pga: 6.1.into(),
            spectrum,
            along_y: None,
            motions: None,
            place: Default::default(),
        };
        let shakings =
            Shakings::new(&site, &motions, Sampler { seed: 3, scheme: Scheme::LatinHypercube });
        for index in 0..motions.count {
            let motion = shakings.motion(index, Direction::X);
            for (found, wanted) in
                response_spectrum(&motion, STEP, &periods, 0.05).iter().zip(wanted)
            {
                assert!((found / wanted - 1.0).abs() < 0.1, "{found} against {wanted}");
            }
            assert!((peak(&motion) / 6.1 - 1.0).abs() < 0.2, "a peak of {}", peak(&motion));
        }
    }
}
