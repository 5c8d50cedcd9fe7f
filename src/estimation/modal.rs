//! The `modal` method: mode shapes, fitted to the sensors or driven by the base record.

use super::linear::basis;
use super::linear::beam::Beam;
use super::linear::oscillators::{ModalResponse, Oscillators};
use super::linear::reconstruction::Nominal;
use super::linear::{ensure_room, peaks_of};
use super::{Estimate, Layout, Method, Problem, Sample};
use crate::dynamics::Model;
use crate::outcome::{Failure, Warning};
use crate::schema::{Dimension, Field, Fields, Kind, Signature};
use crate::signal::peak;
use nalgebra::DMatrix;

pub static METHOD: Method = Method {
    signature: Signature::new(
        "modal",
        "Fits mode shapes to the sensors: the building's own, or a uniform shear-flexure beam's. It gives no \
         intervals.",
        &[
            Field::optional(
                "alpha",
                Kind::not_negative(Dimension::NONE),
                "2.8",
                "Takes the modes of the beam with this α: under 1.5 for walls, over 5 for moment frames.",
            ),
            Field::optional(
                "period_ratio",
                Kind::positive(Dimension::NONE),
                "3.5",
                "Takes the modes of the beam whose first period is so many times its second: from 3 to 6.27.",
            ),
            Field::optional(
                "modes",
                Kind::Whole(1, MOST_MODES as i64),
                "3",
                "How many modes. If left out: as many as the sensors tell apart, or 3 for `srss`.",
            ),
            Field::defaulted(
                "combination",
                Kind::Choice(&["fit", "srss"]),
                "fit",
                "`srss` fits nothing: it runs each mode under the base record, and combines their peak \
                 displacements and drifts by the square root of the sum of squares.",
            ),
            basis::LOW_PASS,
        ],
    ),
    accepts,
    run,
};

const MOST_MODES: usize = 30;
/// Sensors tell modes apart if no level's weights on them sum to more than this in size.
const MOST_AMPLIFICATION: f64 = 4.0;

fn beam(options: &Fields) -> Result<Option<Beam>, Failure> {
    match (options.number("alpha"), options.number("period_ratio")) {
        (Some(_), Some(_)) => {
            Err(Failure::new("`alpha` and `period_ratio` cannot both be given", "keep one of them"))
        }
        (None, Some(ratio)) => Beam::from_period_ratio(ratio).map(Some).ok_or_else(|| {
            let message = format!("no shear-flexure beam has a period ratio of {ratio}");
            Failure::new(message, "give one from 3 (shear) to 6.27 (flexure), or leave it out")
        }),
        (alpha, None) => Ok(alpha.map(|alpha| Beam { alpha: alpha.min(Beam::STIFFEST) })),
    }
}

fn is_srss(options: &Fields) -> bool {
    options.choice("combination") == Some("srss")
}

fn accepts(layout: &Layout, options: &Fields) -> Result<(), Failure> {
    beam(options)?;
    let most = if is_srss(options) {
        if layout.levels.first() != Some(&0) {
            return Err(Failure::new("`srss` needs a base record", "add a sensor at level 0"));
        }
        if options.is_given(basis::LOW_PASS.name) {
            return Err(Failure::new("`srss` has no `low_pass`", "limit its `modes` instead"));
        }
        layout.heights.len()
    } else {
        basis::accepts("modal", layout)?;
        layout.levels.len() - 1
    };
    match options.count("modes") {
        Some(modes) if modes > most => Err(Failure::new(
            format!("`modal` cannot find {modes} modes from these stories and sensors"),
            format!("ask for at most {most}, or leave `modes` out"),
        )),
        _ => Ok(()),
    }
}

fn run(problem: &Problem, options: &Fields) -> Result<Estimate, Failure> {
    ensure_room(problem)?;
    let Nominal { model, mut modes, .. } = Nominal::new(problem, false)?;
    let beam = beam(options)?;
    if let Some(beam) = beam {
        modes = beam_modes(beam, problem.heights, modes);
    }
    let (mut estimate, count) = if is_srss(options) {
        let count = options.count("modes").unwrap_or(3).min(modes.count());
        (spectral(problem, &model, &modes, count), count)
    } else {
        let (basis, count) = fitted_basis(problem, &modes.shapes, options.count("modes"))?;
        (basis::fit_with(problem, &basis, options)?, count)
    };
    let roof = modes.shapes.row(problem.heights.len());
    let participation = |mode: usize| {
        (format!("participation_{}", mode + 1), modes.participation[mode] * roof[mode])
    };
    estimate.settings.extend((0..count).map(participation));
    estimate.settings.extend(beam.map(|beam| ("alpha".into(), beam.alpha)));
    let source = beam.map_or("the building", |_| "a shear-flexure beam");
    let how = if is_srss(options) {
        "under the base record, combined by SRSS"
    } else {
        "fitted to the sensors"
    };
    let plural = if count == 1 { "" } else { "s" };
    estimate.approach = Some(format!("{count} mode{plural} of {source}, {how}."));
    Ok(estimate)
}

/// The beam's modes, with the building's first period and damping.
fn beam_modes(beam: Beam, heights: &[f64], building: Oscillators) -> Oscillators {
    let modes: Vec<_> = (0..building.count()).map(|index| beam.mode(index)).collect();
    let (elevations, scale) =
        (basis::elevations(heights), building.frequencies[0] / modes[0].frequency());
    Oscillators {
        frequencies: modes.iter().map(|mode| mode.frequency() * scale).collect(),
        participation: modes.iter().map(|mode| mode.participation()).collect(),
        shapes: DMatrix::from_fn(elevations.len(), modes.len(), |level, mode| {
            if level == 0 { 0.0 } else { modes[mode].shape(elevations[level]) }
        }),
        ..building
    }
}

/// The basis on the modes asked for, or else on the most that do not amplify the sensors' errors.
fn fitted_basis(
    problem: &Problem,
    shapes: &DMatrix<f64>,
    asked: Option<usize>,
) -> Result<(DMatrix<f64>, usize), Failure> {
    let levels = basis::levels(problem);
    let counts = asked.map_or(1..=MOST_MODES.min(levels.len() - 1), |count| count..=count);
    let mut candidates = counts.rev().filter_map(|count| {
        let basis = basis::modal(problem.heights, &levels, shapes, count)?;
        let amplification = basis.row_iter().map(|row| row.abs().sum()).fold(0.0, f64::max);
        let limit = if asked.is_some() || count == 1 { 1e3 } else { MOST_AMPLIFICATION };
        (amplification <= limit).then_some((basis, count))
    });
    candidates.next().ok_or_else(|| {
        Failure::new(
            "the sensors cannot tell the modes apart",
            "ask for fewer `modes`, or use `spline`",
        )
    })
}

/// The first `count` modes under the base record. Accelerations and shears are their sum over time.
fn spectral(problem: &Problem, model: &Model, modes: &Oscillators, count: usize) -> Estimate {
    let observations = problem.observations;
    let mut modes = modes.clone();
    modes.participation[count..].fill(0.0);
    let response: ModalResponse =
        modes.respond(&observations.channels[0].motion.acceleration, observations.step);
    let histories = modes.histories(&response);
    let combined = |shapes: DMatrix<f64>| -> Vec<f64> {
        let peaks: Vec<f64> = response.displacement.iter().map(|series| peak(series)).collect();
        let peaks = shapes * DMatrix::from_diagonal(&peaks.into());
        peaks.row_iter().map(|modal| modal.norm()).collect()
    };
    let sample = Sample {
        drift: combined(model.drift_matrix() * modes.shapes.rows(1, model.stories())),
        displacement: combined(modes.shapes.clone()),
        ..peaks_of(&histories, model, observations)
    };
    let message = "`srss` predicts from the base record and the declared period alone; no upper sensor corrects it";
    Estimate {
        samples: vec![sample],
        histories: Some(histories),
        warnings: vec![Warning::new("not_updated", message)],
        ..Estimate::default()
    }
}
