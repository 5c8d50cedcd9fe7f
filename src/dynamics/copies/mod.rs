//! Many shear buildings under one ground motion, which a filter can stop, correct, change and copy.
//!
//! They lie in packs of [`LANES`], one in each lane. Lanes to spare hold further buildings that count for nothing.

mod leapfrog;

pub(super) use leapfrog::{advance, retune};

use super::springs::{CONSTANTS, Law, MEMORY};
use crate::lanes::{LANES, Lanes, Real, Simd, Vector, with_vectors};

/// The numbers kept for each story or for the floor on top of it.
#[derive(Clone, Copy)]
pub enum Row {
    Displacement,
    Velocity,
    /// The largest deformation so far, m, without the foundation's part.
    PeakDeformation,
    PeakAcceleration,
    PeakDisplacement,
    /// Absolute.
    PeakVelocity,
    PeakShear,
    /// Absolute, in the last step. No later step depends on it.
    Acceleration,
    /// In the last step, and kept only on a foundation: the deformation, and the spring's part of the shear.
    Deformation,
    Force,
    /// N/m, with the share.
    Stiffness,
    Share,
    PerMass,
    /// At rest, and its growth with each metre of the largest deformation.
    Dashpot,
    DashpotGrowth,
}

const FIRST_CONSTANT: usize = Row::DashpotGrowth as usize + 1;
const FIRST_MEMORY: usize = FIRST_CONSTANT + CONSTANTS;
const ROWS: usize = FIRST_MEMORY + MEMORY;

/// The numbers of a whole building, which follow its stories as if they were one more.
#[derive(Clone, Copy)]
enum Whole {
    Drag,
    Sway,
    Rocking,
    /// A bound on how fast any motion turns or decays, 1/s, which sets the step.
    Rate,
}

/// One story of a pack.
pub type Rows = [Lanes<LANES>; ROWS];

/// The properties of one story of a pack.
pub struct Story {
    /// Of the spring alone, N/m.
    pub stiffness: Lanes<LANES>,
    /// Of its law.
    pub parameters: [Lanes<LANES>; CONSTANTS],
    /// The shear building's story over the spring alone: above 1 where a flexural column helps.
    pub share: Lanes<LANES>,
    /// N·s/m, without the spring's own.
    pub dashpot: Lanes<LANES>,
    pub mass: Lanes<LANES>,
}

pub struct Copies {
    law: &'static Law,
    heights: Vec<f64>,
    /// Between two samples of the ground motion, s.
    step: f64,
    packs: Vec<Rows>,
    has_foundation: bool,
    /// The places in a pack of the numbers that a copy must take from its original.
    inherited: Vec<usize>,
}

impl Copies {
    /// At rest, in whole packs. Each is yet to be given its properties.
    pub fn new(law: &'static Law, heights: &[f64], count: usize, step: f64) -> Self {
        let packs = vec![[Lanes::ZERO; ROWS]; count.div_ceil(LANES) * (heights.len() + 1)];
        let is_state = |row: usize| {
            row < Row::Acceleration as usize
                || (FIRST_MEMORY..FIRST_MEMORY + law.memory).contains(&row)
        };
        let inherited = (0..heights.len() * ROWS).filter(|place| is_state(place % ROWS)).collect();
        Self { law, heights: heights.to_vec(), step, packs, has_foundation: false, inherited }
    }

    /// With those in the lanes to spare.
    pub fn count(&self) -> usize {
        self.packs.len() / (self.stories() + 1) * LANES
    }

    pub fn stories(&self) -> usize {
        self.heights.len()
    }

    /// Each pack's stories, bottom first.
    #[inline(always)]
    pub fn packs(&self) -> impl Iterator<Item = &[Rows]> {
        self.packs.chunks_exact(self.stories() + 1).map(|pack| &pack[..pack.len() - 1])
    }

    #[inline(always)]
    pub fn packs_mut(&mut self) -> impl Iterator<Item = &mut [Rows]> {
        let stories = self.stories();
        self.packs.chunks_exact_mut(stories + 1).map(move |pack| &mut pack[..stories])
    }

    /// One copy's numbers, bottom first.
    pub fn row(&self, copy: usize, row: Row) -> impl Iterator<Item = f64> {
        let pack = &self.packs[copy / LANES * (self.stories() + 1)..][..self.stories()];
        pack.iter().map(move |story| story[row as usize].0[copy % LANES])
    }

    /// `drag` is in 1/s. The foundation's `compliance` is in sway, m/N, and in rocking, rad/(N·m); 0 where it is
    /// rigid. Once all have their properties, call [`Self::retune`].
    pub fn set_properties(
        &mut self,
        pack: usize,
        drag: Lanes<LANES>,
        compliance: [Lanes<LANES>; 2],
        story: impl Fn(usize) -> Story,
    ) {
        let stories = self.stories();
        let pack = &mut self.packs[pack * (stories + 1)..][..stories + 1];
        for (index, rows) in pack[..stories].iter_mut().enumerate() {
            let Story { stiffness, share, dashpot, mass, parameters } = story(index);
            rows[Row::Stiffness as usize] = stiffness * share;
            rows[Row::Share as usize] = share;
            rows[Row::PerMass as usize] = Lanes::splat(1.0) / mass;
            for lane in 0..LANES {
                let own = parameters.each_ref().map(|parameter| parameter.0[lane]);
                let spring = (self.law.constants)(stiffness.0[lane], self.heights[index], &own);
                let [at_rest, growth] = self.law.dashpot_line(&spring);
                rows[Row::Dashpot as usize].0[lane] = dashpot.0[lane] + at_rest;
                rows[Row::DashpotGrowth as usize].0[lane] = growth;
                for (row, value) in rows[FIRST_CONSTANT..].iter_mut().zip(spring) {
                    row.0[lane] = value;
                }
            }
        }
        let whole = &mut pack[stories];
        whole[Whole::Drag as usize] = drag;
        [whole[Whole::Sway as usize], whole[Whole::Rocking as usize]] = compliance;
        self.has_foundation |= compliance != [Lanes::ZERO; 2];
    }

    /// Fits the springs' memories and the steps to the properties.
    pub fn retune(&mut self) {
        (self.law.retune_copies)(self);
        self.find_inherited();
    }

    /// Copying is most of the work of resampling, so a property that all have always had in common is left out.
    fn find_inherited(&mut self) {
        let (numbers, width) = (self.packs.as_flattened(), (self.stories() + 1) * ROWS);
        let varies = |place: usize| {
            let first = numbers[place].0[0];
            let differs =
                |lanes: &Lanes<LANES>| lanes.0.iter().fold(false, |any, &own| any | (own != first));
            numbers[place..].iter().step_by(width).any(differs)
        };
        let is_inherited = |&place: &usize| {
            let row = place % ROWS;
            let is_property =
                (Row::Stiffness as usize..FIRST_MEMORY).contains(&row) || place >= width - ROWS;
            self.inherited.binary_search(&place).is_ok()
                || self.has_foundation
                    && [Row::Deformation, Row::Force].map(|row| row as usize).contains(&row)
                || is_property && varies(place)
        };
        self.inherited = (0..width).filter(is_inherited).collect();
    }

    /// Makes each a copy of the one with this number, which must itself stay as it is.
    pub fn resample(&mut self, originals: &[usize]) {
        let (width, places) = ((self.stories() + 1) * ROWS, &self.inherited[..]);
        let (numbers, range) =
            (self.packs.as_flattened_mut(), |pack| pack * width..(pack + 1) * width);
        with_vectors!(simd => {
            for (pack, originals) in originals.as_chunks::<LANES>().0.iter().enumerate() {
                // Few survive a resampling, so the copies in a pack have few originals among them.
                let (mut sources, mut count, mut last) = ([0; LANES], 0, usize::MAX);
                for (lane, &original) in originals.iter().enumerate() {
                    let is_new = (original != pack * LANES + lane) & (original != last);
                    (sources[count % LANES], last) = (original, if is_new { original } else { last });
                    count += usize::from(is_new);
                }
                for &original in &sources[..count] {
                    let takes = Vector::load(simd, &Lanes::from_fn(|lane| f64::from(originals[lane] == original)).0);
                    let (source, lane) = (original / LANES, original % LANES);
                    if let Ok([to, from]) = numbers.get_disjoint_mut([range(pack), range(source)]) {
                        for &place in places {
                            blend(simd, &mut to[place], takes, from[place].0[lane]);
                        }
                    } else {
                        let own = &mut numbers[range(pack)];
                        for &place in places {
                            let value = own[place].0[lane];
                            blend(simd, &mut own[place], takes, value);
                        }
                    }
                }
            }
        })
    }

    /// Notes the peaks of the present motion, and moves on through the base accelerations `ground`.
    pub fn advance(&mut self, ground: &[f64], ground_velocity: f64) {
        (self.law.advance_copies)(self, ground, ground_velocity);
    }

    /// How many steps each of the ground motion's is cut into, summed over the copies.
    pub fn substeps(&self) -> usize {
        let wholes = self.packs[self.stories()..].iter().step_by(self.stories() + 1);
        wholes.map(|whole| LANES * leapfrog::substeps(whole, self.step)).sum()
    }
}

/// Puts the value into the lanes where `takes` is one.
#[inline(always)]
fn blend<S: Simd>(simd: S, row: &mut Lanes<LANES>, takes: Vector<S>, value: f64) {
    let blended = takes.if_above(takes.like(0.0), takes.like(value), Vector::load(simd, &row.0));
    // Adding zero keeps the compiler from storing through a mask, which is slow on AMD's processors.
    *row = (blended + 0.0).stored();
}
