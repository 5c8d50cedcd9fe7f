//! One candidate building: story springs, a continuous column beside them, and overall bending in series.

use super::spring::Hysteresis;
use super::tridiagonal::Tridiagonal;

/// The column's shear stiffness over the story's. It bounds the highest frequency, and so the cost.
const LEAST_COLUMN_SHEAR: f64 = 4.0;
/// The most that `√(k / m)` of one story may be, over that of the building.
const STIFFEST: f64 = 8.0;

/// Every list runs over the stories, bottom first; a mass is that of the level above.
#[derive(Debug, Clone)]
pub struct Stick<'a> {
    pub heights: &'a [f64],
    pub mass: Vec<f64>,
    pub stiffness: Vec<f64>,
    pub strength: Vec<f64>,
    pub hardening: Vec<f64>,
    pub hysteresis: Hysteresis,
    /// The column's `EI` over `k h³`.
    pub column: f64,
    /// The flexibility of the column's foot over `h / 3EI`: 0 is fixed.
    pub foot: f64,
    /// The rotational stiffness of the whole building from one story to the next, N m.
    pub bending: Vec<f64>,
    /// The overturning moment at which the lowest of those springs yields, N m.
    pub hinge: f64,
    /// Rayleigh's factor on mass, 1/s.
    pub mass_damping: f64,
    /// Rayleigh's factor on stiffness, s.
    pub stiffness_damping: f64,
    /// The share of that stiffness that is the tangent one rather than the initial.
    pub tangent_damping: f64,
    /// The flexibilities of a declared foundation in sway, m/N, and in rocking, 1/(N m). They cause no damage.
    pub soil: [f64; 2],
    /// Of the first mode on a fixed base, rad/s.
    pub frequency: f64,
}

impl<'a> Stick<'a> {
    /// A plain shear building, whose strength and frequency are yet to be set.
    pub fn shear(heights: &'a [f64], mass: Vec<f64>, stiffness: Vec<f64>) -> Self {
        Self {
            heights,
            mass,
            stiffness,
            strength: vec![0.0; heights.len()],
            hardening: vec![0.0; heights.len()],
            hysteresis: Hysteresis::default(),
            column: 1e-12,
            foot: 0.0,
            bending: vec![f64::INFINITY; heights.len()],
            hinge: f64::INFINITY,
            mass_damping: 0.0,
            stiffness_damping: 0.0,
            tangent_damping: 0.0,
            soil: [0.0; 2],
            frequency: 0.0,
        }
    }

    pub fn period(&self) -> f64 {
        std::f64::consts::TAU / self.frequency
    }

    pub fn yield_drift(&self, story: usize) -> f64 {
        self.strength[story] / (self.stiffness[story] * self.heights[story])
    }

    /// The viscous damping ratio of the first mode.
    pub fn damping(&self) -> f64 {
        0.5 * (self.mass_damping / self.frequency + self.stiffness_damping * self.frequency)
    }

    /// Whether any property differs by more than rounding.
    pub fn differs_from(&self, other: &Self) -> bool {
        let numbers = |stick: &Self| {
            let single =
                [stick.column, stick.damping(), stick.frequency, stick.soil[0], stick.soil[1]];
            [&stick.mass[..], &stick.stiffness, &stick.strength, &stick.hardening, &single].concat()
        };
        numbers(self)
            .iter()
            .zip(numbers(other))
            .any(|(own, other)| (own - other).abs() > 1e-6 * own.abs())
    }

    pub fn scale_stiffness(&mut self, factor: f64) {
        self.stiffness.iter_mut().chain(&mut self.bending).for_each(|value| *value *= factor);
    }

    /// Puts the soil's flexibility in series with the first story.
    pub fn set_on_soil(&mut self) {
        self.stiffness[0] = 1.0 / (1.0 / self.stiffness[0] + self.soil[0]);
        self.bending[0] = 1.0 / (1.0 / self.bending[0] + self.soil[1]);
    }

    /// The column's shear stiffness over the story's: enough that shear adds little to its own deflection.
    fn column_shear(&self) -> f64 {
        LEAST_COLUMN_SHEAR + 100.0 * self.column / (self.heights.len() * self.heights.len()) as f64
    }

    /// The flexibility that turns changes of drift ratio into the column's moments at levels 0..n-1
    /// (Clapeyron's three moments), with a further shear flexibility for each story.
    pub fn column_flexibility(&self, further: impl Fn(usize) -> f64) -> Tridiagonal<f64> {
        let stories = self.heights.len();
        let (mut diagonal, mut beside) = (vec![0.0; stories + 1], vec![0.0; stories]);
        for (story, (height, stiffness)) in self.heights.iter().zip(&self.stiffness).enumerate() {
            let flexure = 1.0 / (3.0 * self.column * stiffness * height * height);
            let shear =
                (1.0 / (self.column_shear() * stiffness) + further(story)) / (height * height);
            diagonal[story] += flexure + shear + if story == 0 { self.foot * flexure } else { 0.0 };
            diagonal[story + 1] += flexure + shear;
            beside[story] = 0.5 * flexure - shear;
        }
        Tridiagonal::factor(&diagonal[..stories], &beside)
    }

    /// The stiffness against the stories' rigid rotations, with the floors held.
    pub fn rotation_stiffness(&self) -> Tridiagonal<f64> {
        let above = |story: usize| self.bending.get(story + 1).copied().unwrap_or(0.0);
        let diagonal = self.heights.iter().enumerate().map(|(story, height)| {
            self.bending[story] + above(story) + self.stiffness[story] * height * height
        });
        let beside: Vec<f64> = self.bending[1..].iter().map(|stiffness| -stiffness).collect();
        Tridiagonal::factor(&diagonal.collect::<Vec<_>>(), &beside)
    }

    /// The first natural frequency, rad/s. The column's part is approximate where there is overall bending too.
    pub fn first_frequency(&self) -> f64 {
        first_frequency(&self.mass, |shear| {
            let bent = bending_drifts(self.heights, &self.bending, shear);
            let flexibility: Vec<f64> = (0..shear.len())
                .map(|story| 1.0 / self.stiffness[story] + bent[story] / shear[story])
                .collect();
            let ratio = |story: usize| shear[story] * flexibility[story] / self.heights[story];
            let mut moments: Vec<f64> = (0..shear.len())
                .map(|level| ratio(level) - if level > 0 { ratio(level - 1) } else { 0.0 })
                .collect();
            Tridiagonal::solve(
                [&self.column_flexibility(|story| flexibility[story])],
                moments.as_chunks_mut().0,
            );
            moments.push(0.0);
            let drift = |story: usize| {
                let in_column = (moments[story] - moments[story + 1]) / self.heights[story];
                (shear[story] - in_column) * flexibility[story]
            };
            (0..shear.len()).map(drift).collect()
        })
    }

    /// The first frequency, rad/s, as a rate at which a shear wave passes stories: `√(k / m)` if they are alike.
    pub fn story_rate(&self) -> f64 {
        self.frequency * (2 * self.heights.len() + 1) as f64 / std::f64::consts::PI
    }

    /// Softens a story so stiff that it hardly deforms but would set the time step.
    pub fn soften_rigid_stories(&mut self) {
        let rate = STIFFEST * self.story_rate();
        for story in 0..self.heights.len() {
            let mass = self.mass[story].min(self.mass[story.saturating_sub(1)]);
            self.stiffness[story] = self.stiffness[story].min(rate * rate * mass);
        }
    }

    /// The longest step, s, at which central differences are stable (by Gershgorin's bound) and accurate.
    pub fn longest_step(&self) -> f64 {
        let with_column = 1.0 + 1.0 / (1.0 / (12.0 * self.column) + 1.0 / self.column_shear());
        let square = self.mass.iter().enumerate().map(|(level, mass)| {
            let above = self.stiffness.get(level + 1).unwrap_or(&0.0);
            2.0 * with_column * (self.stiffness[level] + above) / mass
        });
        let highest = square.fold(0.0, f64::max).sqrt();
        let damping = self.stiffness_damping * highest;
        let stable = 1.95 / highest / (1.0 + damping / (damping + 0.7)).sqrt();
        stable.min(0.15 / self.frequency)
    }
}

/// The middle of a story as a share of all the stories.
pub fn place(story: usize, stories: usize) -> f64 {
    (story as f64 + 0.5) / stories as f64
}

/// The story shears of a straight first mode, to any scale.
pub fn design_shears(mass: &[f64]) -> Vec<f64> {
    sums_from_top(mass.iter().enumerate().map(|(level, mass)| mass * (level + 1) as f64))
}

/// The sum of the values from each one to the last.
fn sums_from_top(values: impl DoubleEndedIterator<Item = f64>) -> Vec<f64> {
    let mut sums = running_sums(values.rev());
    sums.reverse();
    sums
}

pub fn running_sums(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let add = |sum: &mut f64, value| {
        *sum += value;
        Some(*sum)
    };
    values.scan(0.0, add).collect()
}

/// The story displacements that overall bending alone gives under these story shears.
pub fn bending_drifts(heights: &[f64], bending: &[f64], shear: &[f64]) -> Vec<f64> {
    let moments = sums_from_top(shear.iter().zip(heights).map(|(shear, height)| shear * height));
    let rotations =
        running_sums(moments.iter().zip(bending).map(|(moment, bending)| moment / bending));
    rotations.iter().zip(heights).map(|(rotation, height)| rotation * height).collect()
}

/// Stodola's iteration, given the story displacements that story shears cause; rad/s.
fn first_frequency(mass: &[f64], drifts: impl Fn(&[f64]) -> Vec<f64>) -> f64 {
    let mut shape: Vec<f64> = (1..=mass.len()).map(|level| level as f64).collect();
    let mut square = 0.0;
    for _ in 0..2 {
        let shear = sums_from_top(mass.iter().zip(&shape).map(|(mass, shape)| mass * shape));
        let next = running_sums(drifts(&shear).into_iter());
        let product = |other: &[f64]| -> f64 {
            (0..mass.len()).map(|level| mass[level] * next[level] * other[level]).sum()
        };
        square = product(&shape) / product(&next);
        shape = next;
    }
    square.sqrt()
}
