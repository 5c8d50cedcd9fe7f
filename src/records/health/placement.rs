//! Sensors that move like another level, as when channels are mislabelled.

use super::{Fault, Probe, Setting, spare};
use crate::signal::{BandPass, difference, dot, rms};
use rayon::prelude::*;

/// Each sensor is compared with this many above it, which bounds the work.
const COMPARED: usize = 40;

struct Shape {
    /// As a share of the highest sensor's.
    height: f64,
    /// The displacement from the lowest sensor, around the first frequency.
    sway: Vec<f64>,
    /// The acceleration well above the first frequency, where levels that are far apart differ.
    tremor: Vec<f64>,
}

fn correlation(first: &[f64], second: &[f64]) -> f64 {
    dot(first, second) / (dot(first, first) * dot(second, second)).sqrt()
}

fn shapes(probes: &[&mut Probe], setting: &Setting, period: f64) -> Vec<Shape> {
    let (lowest, step) = (&probes[0], setting.axis.step);
    let height = probes[probes.len() - 1].member.height - lowest.member.height;
    let first_mode = BandPass::new(step, (setting.clear_corner(Some(period)), 1.5 / period));
    let higher_modes = BandPass::new(step, (2.2 / period, 12.0 / period));
    let shape = |probe: &&mut Probe| Shape {
        height: (probe.member.height - lowest.member.height) / height,
        sway: first_mode.displacement(&difference(&probe.samples, &lowest.samples)),
        tremor: higher_modes.acceleration(&probe.samples),
    };
    probes.par_iter().map(shape).collect()
}

pub fn examine(probes: &mut [&mut Probe], setting: &Setting, period: f64) {
    if probes.len() < 2 || probes[0].member.height == probes[probes.len() - 1].member.height {
        return;
    }
    let shapes = shapes(probes, setting, period);
    let pairs = || {
        (0..shapes.len()).flat_map(|lower| {
            (lower + 1..shapes.len()).take(COMPARED).map(move |upper| (lower, upper))
        })
    };
    let is_open = |probes: &[&mut Probe], (lower, upper): (usize, usize)| {
        shapes[lower].height < shapes[upper].height
            && probes[lower].is_working()
            && probes[upper].is_working()
    };
    for (lower, upper) in pairs() {
        if is_open(probes, (lower, upper)) && are_alike(probes, &shapes, lower, upper) {
            let (culprit, model) = if blames_upper(probes, &shapes, lower, upper) {
                (upper, lower)
            } else {
                (lower, upper)
            };
            let evidence = format!(
                "moves like `{}`, which is at another height, so it may be mislabelled",
                probes[model].member.name
            );
            spare(probes, culprit, Fault::Misplaced, evidence);
        }
    }
    for (lower, upper) in pairs().filter(|(lower, _)| shapes[*lower].height > 0.0) {
        if is_open(probes, (lower, upper)) && is_out_of_order(&shapes, lower, upper) {
            let [below, above] = [lower, upper].map(|at| probes[at].member.name);
            spare(
                probes,
                lower,
                Fault::Misplaced,
                format!(
                    "sways far more than `{above}` above it, so one of them is at another level"
                ),
            );
            spare(
                probes,
                upper,
                Fault::Misplaced,
                format!(
                    "sways far less than `{below}` below it, so one of them is at another level"
                ),
            );
        }
    }
}

fn are_alike(probes: &[&mut Probe], shapes: &[Shape], lower: usize, upper: usize) -> bool {
    let (below, above) = (&shapes[lower], &shapes[upper]);
    if probes[lower].is_settled && probes[upper].is_settled {
        return false;
    }
    if correlation(&probes[lower].samples, &probes[upper].samples) > 1.0 - 1e-9 {
        return true;
    }
    if above.height - below.height < 0.35 {
        return false;
    }
    let (sway, likeness) = (rms(&above.sway), correlation(&below.tremor, &above.tremor));
    if below.height == 0.0 {
        likeness > 0.98 && shapes.iter().any(|other| sway < 0.03 * rms(&other.sway))
    } else {
        // If even the lowest sensor trembles alike, the higher modes are simply not in the band.
        let is_own = correlation(&shapes[0].tremor, &above.tremor) < 0.7;
        // Isolators or a soft story keep the ground's tremor out, and what stands on them moves as one.
        let is_isolated = rms(&above.tremor) < 0.5 * rms(&shapes[0].tremor);
        let trembles_alike = likeness > 0.93 && is_own && !is_isolated;
        // Above even the softest story, a level sways a little less than one far higher.
        let sways_alike =
            above.height - below.height > 0.5 && correlation(&below.sway, &above.sway) > 0.95;
        let ratio = rms(&below.sway) / sway;
        trembles_alike && ratio > 0.95 || sways_alike && (1.1..1.6).contains(&ratio)
    }
}

/// The one whose sway lies further from a line between its other neighbours; with none to tell, the lower.
fn blames_upper(probes: &[&mut Probe], shapes: &[Shape], lower: usize, upper: usize) -> bool {
    let is_fixed =
        |at: usize| probes[at].is_settled || probes[at].member.trusted || shapes[at].height == 0.0;
    if is_fixed(lower) || is_fixed(upper) {
        return is_fixed(lower);
    }
    let others =
        (0..shapes.len()).filter(|at| ![lower, upper].contains(at) && probes[*at].is_working());
    let profile: Vec<(f64, f64)> =
        others.map(|at| (shapes[at].height, rms(&shapes[at].sway))).collect();
    let misfit = |at: usize| {
        let height = shapes[at].height;
        let below = profile.iter().rfind(|point| point.0 <= height)?;
        // Above the highest of the others, the line from the base goes on.
        let (from, to) = profile
            .iter()
            .find(|point| point.0 > height)
            .map_or((&profile[0], below), |above| (below, above));
        let expected = from.1 + (to.1 - from.1) * (height - from.0) / (to.0 - from.0);
        Some((rms(&shapes[at].sway) - expected).abs())
    };
    misfit(upper) > misfit(lower)
}

/// In the first mode no level sways much more than a higher one, even with torsion.
fn is_out_of_order(shapes: &[Shape], lower: usize, upper: usize) -> bool {
    let (below, above) = (&shapes[lower].sway, &shapes[upper].sway);
    let top = &shapes[shapes.len() - 1].sway;
    rms(below) > 1.5 * rms(above) + 0.1 * rms(top)
        && correlation(below, above) > 0.9
        && correlation(below, top) > 0.9
}
