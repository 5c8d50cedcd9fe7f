//! Many shear buildings under one ground motion, which a filter can stop, correct, change and copy.
//!
//! They lie in packs of [`LANES`], one in each lane. Lanes to spare hold further buildings that count for nothing.

mod leapfrog;

pub(super) use leapfrog::{advance, retune};

use super::springs::{CONSTANTS, Law, MEMORY};
use crate::lanes::{LANES, Lanes, Real, Vector, with_vectors};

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

pub struct Story {
    /// Of the spring alone, N/m.
    pub stiffness: f64,
    /// Of its law.
    pub parameters: [f64; CONSTANTS],
    /// The shear building's story over the spring alone: above 1 where a flexural column helps.
    pub share: f64,
    /// N·s/m, without the spring's own.
    pub dashpot: f64,
    pub mass: f64,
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
        copy: usize,
        drag: f64,
        compliance: [f64; 2],
        story: impl Fn(usize) -> Story,
    ) {
        let (lane, stories) = (copy % LANES, self.stories());
        let pack = &mut self.packs[copy / LANES * (stories + 1)..][..stories + 1];
        for (index, rows) in pack[..stories].iter_mut().enumerate() {
            let Story { stiffness, share, dashpot, mass, ref parameters } = story(index);
            let spring = (self.law.constants)(stiffness, self.heights[index], parameters);
            let [at_rest, growth] = self.law.dashpot_line(&spring);
            let values = [stiffness * share, share, mass.recip(), dashpot + at_rest, growth];
            let (own, constants) = rows[Row::Stiffness as usize..].split_at_mut(values.len());
            own.iter_mut().zip(values).for_each(|(row, value)| row.0[lane] = value);
            constants.iter_mut().zip(&spring).for_each(|(row, &value)| row.0[lane] = value);
        }
        for (row, value) in
            [(Whole::Drag, drag), (Whole::Sway, compliance[0]), (Whole::Rocking, compliance[1])]
        {
            pack[stories][row as usize].0[lane] = value;
        }
        self.has_foundation |= compliance != [0.0; 2];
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
        let width = (self.stories() + 1) * ROWS;
        with_vectors!(simd => {
            let (numbers, zero) = (self.packs.as_flattened_mut(), Vector::splat(simd, 0.0));
            for (pack, originals) in originals.as_chunks::<LANES>().0.iter().enumerate() {
                // Few survive a resampling, so the copies in a pack have few originals among them.
                let (mut sources, mut count, mut last) = ([(0, 0, zero); LANES], 0, usize::MAX);
                for (lane, &original) in originals.iter().enumerate() {
                    if original != pack * LANES + lane && original != last {
                        let takes = Lanes::from_fn(|lane| f64::from(originals[lane] == original));
                        sources[count] = (original / LANES * width, original % LANES, Vector::load(simd, &takes.0));
                        (count, last) = (count + 1, original);
                    }
                }
                let first = pack * width;
                for &place in &self.inherited[..] {
                    let mut row = Vector::load(simd, &numbers[first + place].0);
                    for &(source, lane, takes) in &sources[..count] {
                        row = takes.if_above(zero, zero.like(numbers[source + place].0[lane % LANES]), row);
                    }
                    numbers[first + place] = row.stored();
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
