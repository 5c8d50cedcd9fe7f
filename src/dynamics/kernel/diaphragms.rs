//! The same step for models in three dimensions.
//!
//! The lines give their forces as they would in a plane. The twist is scaled by the radius of gyration, so that each of
//! a floor's three motions has its mass, and each is then a chain of its own: only the diagonal blocks of the damping
//! are taken implicitly.

use super::batch::Batch;
use super::story::{Floor, Scheme, Story};
use crate::dynamics::SpatialModel;
use crate::dynamics::laws::{ForceLaw, with_law};
use crate::dynamics::recorder::FloorMotion;
use crate::ir::Direction;
use crate::lanes::{Pack, Pivot, Simd, Store};

/// The index of the twist, after those of the two directions.
const TWIST: usize = 2;

#[derive(Debug, Clone)]
pub struct Diaphragms<P> {
    pub lines: Vec<PlacedLine<P>>,
    /// As `[motion][floor]`.
    freedoms: [Vec<Freedom<P>>; 3],
    pub ties: Vec<Tie<P>>,
    mass: Vec<P>,
    /// Rayleigh's factor of the mass for each motion, 1/s.
    mass_damping: [P; 3],
    scheme: Scheme,
}

#[derive(Debug, Clone)]
pub struct PlacedLine<P> {
    pub batch: Batch<P>,
    pub direction: Direction,
    pub share: P,
    lever: P,
}

/// One of the three motions of one floor.
#[derive(Debug, Clone, Default)]
struct Freedom<P> {
    /// At the instant of the last step, relative to the ground.
    motion: Floor<P>,
    state: Floor<P>,
    pivot: Pivot<P>,
    /// The force of the story below, and that of the ties on the floor, N.
    shear: P,
    tied: P,
}

/// A dashpot from a point of a floor to one that moves at a given velocity.
#[derive(Debug, Clone)]
pub struct Tie<P> {
    /// m/s.
    pub velocity: f64,
    floor: usize,
    direction: Direction,
    lever: f64,
    dashpot: P,
}

impl<P: Pack> Diaphragms<P> {
    /// At rest. The models have the same radius of gyration, and lines with the same directions, laws and parts.
    /// Call [`Self::set_step`] next.
    pub fn new(models: &[SpatialModel]) -> Self {
        let line = |index: usize| {
            let planar: Vec<_> = models.iter().map(|model| model.lines[index].model).collect();
            let direction = models[0].lines[index].direction;
            PlacedLine {
                batch: Batch::<P>::new(&planar),
                direction,
                share: P::of_each(models, |model| model.lines[index].share),
                lever: P::of_each(models, |model| {
                    model.lever(direction, model.lines[index].offset)
                }),
            }
        };
        let lines: Vec<PlacedLine<P>> = (0..models[0].lines.len()).map(line).collect();
        let mass_damping = |motion: usize| {
            let felt =
                lines.iter().filter(|line| [line.direction as usize, TWIST].contains(&motion));
            let sum = felt.clone().fold(P::default(), |sum, line| sum + line.batch.mass_damping);
            sum / felt.count().max(1) as f64
        };
        let floors = models[0].mass.len();
        Self {
            freedoms: [(); 3].map(|()| vec![Freedom::default(); floors]),
            ties: Vec::new(),
            mass: (0..floors).map(|floor| P::of_each(models, |model| model.mass[floor])).collect(),
            mass_damping: [0, 1, TWIST].map(mass_damping),
            lines,
            scheme: Scheme::default(),
        }
    }

    /// Ties the point with this [`SpatialModel::lever`], by a dashpot of this `rate`, 1/s, times the mass that a force
    /// there meets.
    pub fn tie(&mut self, floor: usize, direction: Direction, lever: f64, rate: P) {
        let dashpot = self.mass[floor] * rate / (1.0 + lever * lever);
        self.ties.push(Tie { velocity: 0.0, floor, direction, lever, dashpot });
    }

    /// Factors the three chains for this step, s, with the dashpots as they are now.
    pub fn set_step<S: Simd>(&mut self, simd: S, step: f64) {
        self.scheme.step = step;
        self.lines.iter_mut().for_each(|line| line.batch.set_step(simd, step));
        for (motion, freedoms) in self.freedoms.iter_mut().enumerate() {
            let mut condensed = P::default();
            for (floor, freedom) in freedoms.iter_mut().enumerate().rev() {
                let mut own = self.mass[floor] * (self.mass_damping[motion] * (0.5 * step) + 1.0);
                for tie in self.ties.iter().filter(|tie| tie.floor == floor) {
                    let influence = influence(motion, tie.direction, own.like(tie.lever));
                    own += tie.dashpot * influence * influence * (0.5 * step);
                }
                let mut link = P::default();
                for line in &self.lines {
                    let (story, influence) =
                        (&line.batch.stories[floor], influence(motion, line.direction, line.lever));
                    let dashpot = (story.rayleigh_dashpot + story.dashpot) * line.share;
                    link += dashpot * influence * influence * (0.5 * step);
                }
                freedom.pivot = Pivot::new(own, link, &mut condensed);
            }
        }
    }

    /// Moves on by one step from the instant at which the ground has these accelerations along x and y.
    #[inline(always)]
    pub fn step<S: Simd>(&mut self, simd: S, ground: [f64; 2]) {
        let zero = P::zero(simd);
        for freedom in self.freedoms.iter_mut().flatten() {
            (freedom.shear, freedom.tied) = (zero.stored(), zero.stored());
        }
        for line in &mut self.lines {
            with_law!(line.batch.law, L => line.resist::<L, S>(simd, &mut self.freedoms));
        }
        for tie in &self.ties {
            let (sway, twist) = pair(&mut self.freedoms, tie.direction);
            let (sway, twist) = (&mut sway[tie.floor], &mut twist[tie.floor]);
            let velocity =
                sway.state.velocity.load(simd) + twist.state.velocity.load(simd) * tie.lever;
            let force = tie.dashpot.load(simd) * (velocity - tie.velocity);
            sway.tied = (sway.tied.load(simd) + force).stored();
            twist.tied = (twist.tied.load(simd) + force * tie.lever).stored();
        }
        for (motion, freedoms) in self.freedoms.iter_mut().enumerate() {
            let ground = ground.get(motion).copied().unwrap_or(0.0);
            let mass_damping = self.mass_damping[motion].load(simd);
            let [mut carried, mut above, mut below] = [zero; 3];
            for (floor, freedom) in freedoms.iter_mut().enumerate().rev() {
                let inertia = self.mass[floor].load(simd)
                    * (mass_damping * freedom.state.velocity.load(simd) + ground);
                let shear = freedom.shear.load(simd);
                let load = above - shear - inertia - freedom.tied.load(simd);
                freedom.state.acceleration =
                    freedom.pivot.load(simd).eliminate(load, &mut carried).stored();
                above = shear;
            }
            for freedom in freedoms {
                let partial = freedom.state.acceleration.load(simd);
                below = freedom.pivot.load(simd).substitute(partial, below);
                let FloorMotion { displacement, velocity, .. } =
                    freedom.state.advance(simd, below, self.scheme);
                freedom.motion = Floor {
                    displacement: displacement.stored(),
                    velocity: velocity.stored(),
                    acceleration: below.stored(),
                };
            }
        }
    }

    /// The motion of the point of a floor with this [`SpatialModel::lever`], at the instant of the last step.
    #[inline(always)]
    pub fn motion<S: Simd>(
        &self,
        simd: S,
        floor: usize,
        direction: Direction,
        lever: f64,
    ) -> FloorMotion<P::Vector<S>> {
        let sway = self.freedoms[direction as usize][floor].motion.load(simd);
        let twist = self.freedoms[TWIST][floor].motion.load(simd);
        FloorMotion {
            displacement: sway.displacement + twist.displacement * lever,
            velocity: sway.velocity + twist.velocity * lever,
            acceleration: sway.acceleration + twist.acceleration * lever,
            drift: P::zero(simd),
        }
    }
}

/// How far a point with this lever moves along its direction, for a unit of one of the three motions.
fn influence<P: Pack>(motion: usize, direction: Direction, lever: P) -> P {
    if motion == TWIST { lever } else { lever.like(f64::from(motion == direction as usize)) }
}

/// The floors' sway in this direction, and their twist.
#[inline(always)]
fn pair<T>(freedoms: &mut [Vec<T>; 3], direction: Direction) -> (&mut [T], &mut [T]) {
    let [x, y, twist] = freedoms;
    (if direction == Direction::X { x } else { y }, twist)
}

impl<P: Pack> PlacedLine<P> {
    /// Moves the line with the floors, and adds its forces to theirs. It is kept out of the time loop, since it is
    /// compiled for each law.
    #[inline(never)]
    fn resist<L: ForceLaw, S: Simd>(&mut self, simd: S, freedoms: &mut [Vec<Freedom<P>>; 3]) {
        if const { L::DESCRIPTION.role.is_beside_spring() } {
            unreachable!("the checker takes no damper for a spring");
        }
        simd.vectorize(
            #[inline(always)]
            || {
                let (sway, twist) = pair(freedoms, self.direction);
                let (lever, share) = (self.lever.load(simd), self.share.load(simd));
                let Batch { stories, parts, scheme, maxwell, .. } = &mut self.batch;
                for (index, Story { floor, .. }) in stories.iter_mut().enumerate() {
                    let (sway, twist) =
                        (sway[index].state.load(simd), twist[index].state.load(simd));
                    floor.displacement = (sway.displacement + twist.displacement * lever).stored();
                    floor.velocity = (sway.velocity + twist.velocity * lever).stored();
                    floor.acceleration = (sway.acceleration + twist.acceleration * lever).stored();
                }
                if scheme.is_coupled {
                    parts.couple(simd, stories, scheme.step);
                }
                let mut below = Floor::<P>::default().load(simd);
                for (index, story) in stories.iter_mut().enumerate() {
                    let floor = story.floor.load(simd);
                    let force = story.rayleigh_dashpot.load(simd)
                        * (floor.velocity - below.velocity)
                        + story.force::<L, S>(simd, &below, *scheme, maxwell.as_ref());
                    let (sway, twist) = (&mut sway[index].shear, &mut twist[index].shear);
                    *sway = (sway.load(simd) + force * share).stored();
                    *twist = (twist.load(simd) + force * share * lever).stored();
                    below = floor;
                }
            },
        );
    }
}
