//! The parts of a model besides its springs: foundation, column, overall bending and dampers.
//!
//! The first three have no mass, so each step finds them in static balance with the floors. The springs are taken as
//! elastic since their last forces, which is one iteration on the initial stiffness: what it leaves, the next step
//! takes up.

use super::element::Element;
use super::story::{Floor, Story};
use crate::dynamics::Model;
use crate::dynamics::laws::clough::Clough;
use crate::dynamics::laws::{ForceLaw, Law, with_law};
use crate::dynamics::statics::Stiffness;
use crate::lanes::{Pack, Simd, Store, Tridiagonal};
use crate::signal::dot;

#[derive(Debug, Clone, Default)]
pub struct Parts<P> {
    pub foundation: Option<Foundation<P>>,
    column: Option<Tridiagonal<P>>,
    bending: Option<Tridiagonal<P>>,
    hinge: Option<Hinge<P>>,
    /// For each law, an element in each story.
    pub dampers: Vec<(Law, Vec<Element<P>>)>,
}

/// Springs under a massless base, with no dashpots.
#[derive(Debug, Clone)]
pub struct Foundation<P> {
    /// For each story, the base shear and the overturning moment that a unit drift of it gives.
    reactions: Vec<[P; 2]>,
    /// Turns those into sway and rotation, with the floors held. It is symmetric: sway, coupling, rocking.
    flexibility: [P; 3],
}

/// The lowest spring of the overall bending.
#[derive(Debug, Clone, Default)]
struct Hinge<P> {
    spring: Element<P>,
    stiffness: P,
    /// What yielding has taken from the moment that it would have if it were elastic, N·m.
    relief: P,
}

impl Foundation<f64> {
    fn of(stiffness: &Stiffness, model: &Model) -> Self {
        let swayed: Vec<f64> = (0..model.stories()).map(|story| f64::from(story == 0)).collect();
        let [by_sway, by_rocking] =
            [&swayed, &model.heights].map(|drifts| stiffness.shears(drifts));
        let ([sway, rocking], coupling) = (model.foundation_compliance(), by_rocking[0]);
        let along = 1.0 + sway * by_sway[0];
        let around = 1.0 + rocking * dot(&by_rocking, &model.heights);
        let determinant = along * around - sway * rocking * coupling * coupling;
        Self {
            reactions: by_sway.into_iter().zip(by_rocking).map(<[f64; 2]>::from).collect(),
            flexibility: [sway * around, -sway * rocking * coupling, rocking * along]
                .map(|entry| entry / determinant),
        }
    }
}

impl<P: Pack> Foundation<P> {
    fn gather(each: &[Foundation<f64>]) -> Self {
        let reactions =
            |story: usize| [0, 1].map(|kind| P::of_each(each, |one| one.reactions[story][kind]));
        Self {
            reactions: (0..each[0].reactions.len()).map(reactions).collect(),
            flexibility: [0, 1, 2].map(|entry| P::of_each(each, |one| one.flexibility[entry])),
        }
    }

    /// Sets each story's `foundation_drift`.
    #[inline(always)]
    fn balance<S: Simd>(&self, simd: S, stories: &mut [Story<P>]) {
        // The reactions as they would be if the foundation were back at rest.
        let (mut shear, [mut moment, mut below]) =
            (stories[0].coupling.shear.load(simd), [P::zero(simd); 2]);
        for (index, story) in stories.iter().enumerate() {
            let [of_shear, of_moment] = &self.reactions[index];
            let displacement = story.floor.displacement.load(simd);
            let change = displacement - below - story.coupling.drift.load(simd);
            shear += of_shear.load(simd) * change;
            moment += of_moment.load(simd) * change
                + story.coupling.shear.load(simd) * story.height.load(simd);
            below = displacement;
        }
        let [along, coupling, around] = &self.flexibility;
        let mut sway = along.load(simd) * shear + coupling.load(simd) * moment;
        let rotation = coupling.load(simd) * shear + around.load(simd) * moment;
        for story in stories {
            story.coupling.foundation_drift = (sway + rotation * story.height.load(simd)).stored();
            sway = P::zero(simd);
        }
    }
}

impl<P: Pack> Parts<P> {
    /// Takes the properties of these models, which all have the same parts, and keeps the state.
    pub fn set(&mut self, models: &[&Model]) {
        let first = models[0];
        self.dampers.resize(first.dampers.len(), (Law::Linear, Vec::new()));
        for (index, (law, elements)) in self.dampers.iter_mut().enumerate() {
            *law = first.dampers[index].law;
            elements.resize(first.stories(), Element::default());
            for (story, element) in elements.iter_mut().enumerate() {
                element.set(models, story, |model| &model.dampers[index]);
            }
        }
        if first.is_chain() {
            return;
        }
        let each: Vec<Stiffness> = models.iter().map(|model| Stiffness::of(model)).collect();
        self.foundation = first.foundation.is_some().then(|| {
            let each =
                each.iter().zip(models).map(|(stiffness, model)| Foundation::of(stiffness, model));
            Foundation::gather(&each.collect::<Vec<_>>())
        });
        let (columns, bendings): (Vec<_>, Vec<_>) =
            each.into_iter().map(|one| (one.column, one.bending)).unzip();
        [self.column, self.bending] = [columns, bendings].map(|systems| {
            Some(Tridiagonal::gather(&systems.into_iter().collect::<Option<Vec<_>>>()?))
        });
        let hinges = models.iter().map(|model| {
            let bending = model.bending.as_ref()?;
            Some((bending.stiffness[0], bending.hinge.as_ref()?))
        });
        if let Some(hinges) = hinges.collect::<Option<Vec<_>>>() {
            let hinge = self.hinge.get_or_insert_default();
            hinge.stiffness = P::of_each(&hinges, |(stiffness, _)| *stiffness);
            hinge.spring.set_constants::<Clough>(|lane| {
                let (stiffness, parameters) = hinges[lane.min(hinges.len() - 1)];
                Clough::constants(stiffness, 1.0, parameters)
            });
        }
    }

    /// Sets each story's [`super::story::Coupling`] for the floors' present motion. It is kept out of the time loop,
    /// which is compiled for each law.
    #[inline(never)]
    pub fn couple<S: Simd>(&mut self, simd: S, stories: &mut [Story<P>], step: f64) {
        simd.vectorize(
            #[inline(always)]
            || {
                if let Some(foundation) = &self.foundation {
                    foundation.balance(simd, stories);
                }
                self.eliminate(simd, stories);
                self.substitute(simd, stories);
                for (index, (law, dampers)) in self.dampers.iter_mut().enumerate() {
                    with_law!(*law, L => add_dampers::<L, P, S>(simd, dampers, stories, step, index == 0));
                }
            },
        );
    }

    /// The way up for the column's moments and the stories' rotations. Each row waits for the one before, so the two
    /// systems together take hardly longer than one. Their partial results wait in `column_shear` and `deformation`.
    #[inline(always)]
    fn eliminate<S: Simd>(&self, simd: S, stories: &mut [Story<P>]) {
        let [mut below, mut ratio_below, mut in_column, mut in_bending] = [P::zero(simd); 4];
        if let Some(hinge) = &self.hinge {
            in_bending = hinge.relief.load(simd);
        }
        for (index, story) in stories.iter_mut().enumerate() {
            let (displacement, coupling) =
                (story.floor.displacement.load(simd), &mut story.coupling);
            let drift = displacement - below - coupling.foundation_drift.load(simd);
            (coupling.drift, below) = (drift.stored(), displacement);
            if let Some(column) = &self.column {
                let ratio = drift * story.per_height.load(simd);
                coupling.column_shear = column.pivots[index]
                    .load(simd)
                    .eliminate(ratio - ratio_below, &mut in_column)
                    .stored();
                ratio_below = ratio;
            }
            if let Some(bending) = &self.bending {
                let held = coupling.spring_force.load(simd)
                    + story.stiffness.load(simd) * (drift - coupling.deformation.load(simd));
                let moment = held * story.height.load(simd);
                coupling.deformation =
                    bending.pivots[index].load(simd).eliminate(moment, &mut in_bending).stored();
            }
        }
    }

    /// The way back down.
    #[inline(always)]
    fn substitute<S: Simd>(&mut self, simd: S, stories: &mut [Story<P>]) {
        let [mut moment_above, mut rotation] = [P::zero(simd); 2];
        for (index, story) in stories.iter_mut().enumerate().rev() {
            let coupling = &mut story.coupling;
            if let Some(column) = &self.column {
                let moment = column.pivots[index]
                    .load(simd)
                    .substitute(coupling.column_shear.load(simd), moment_above);
                coupling.column_shear =
                    ((moment - moment_above) * story.per_height.load(simd)).stored();
                moment_above = moment;
            }
            if let Some(bending) = &self.bending {
                rotation = bending.pivots[index]
                    .load(simd)
                    .substitute(coupling.deformation.load(simd), rotation);
            }
            coupling.deformation =
                (coupling.drift.load(simd) - rotation * story.height.load(simd)).stored();
        }
        if let Some(Hinge { spring, stiffness, relief }) = &mut self.hinge {
            *relief = (stiffness.load(simd) * rotation - spring.force::<Clough, S>(simd, rotation))
                .stored();
        }
    }

    /// Puts one lane back at rest.
    pub fn stop(&mut self, lane: usize) {
        for (law, dampers) in &mut self.dampers {
            dampers.iter_mut().for_each(|damper| damper.stop(*law, lane));
        }
        if let Some(Hinge { spring, relief, .. }) = &mut self.hinge {
            spring.stop(Law::Clough, lane);
            relief.set(lane, 0.0);
        }
    }

    /// Does the parts' share of [`super::Batch::inherit`].
    #[inline(always)]
    pub fn inherit(&mut self, original: &Self, copy: &impl Fn(&mut P, &P)) {
        assert!(self.column.is_none() && self.bending.is_none(), "only shear buildings are copied");
        for ((law, own), (_, originals)) in self.dampers.iter_mut().zip(&original.dampers) {
            for (own, original) in own.iter_mut().zip(originals) {
                with_law!(*law, L => own.inherit::<L>(original, copy));
            }
        }
        if let Some((own, original)) = self.foundation.as_mut().zip(original.foundation.as_ref()) {
            let originals = original.reactions.as_flattened().iter().chain(&original.flexibility);
            for (own, original) in own
                .reactions
                .as_flattened_mut()
                .iter_mut()
                .chain(&mut own.flexibility)
                .zip(originals)
            {
                copy(own, original);
            }
        }
    }
}

/// Adds the forces of one law's dampers to those of the laws before it.
#[inline(always)]
fn add_dampers<L: ForceLaw, P: Pack, S: Simd>(
    simd: S,
    dampers: &mut [Element<P>],
    stories: &mut [Story<P>],
    step: f64,
    is_first: bool,
) {
    if const { !L::DESCRIPTION.role.is_beside_spring() } {
        unreachable!("the checker takes no spring for a damper");
    }
    let mut below = Floor::<P>::default().load(simd);
    for (index, Story { floor, coupling, .. }) in stories.iter_mut().enumerate() {
        let (damper, floor) = (&mut dampers[index], floor.load(simd));
        let before = if is_first { P::zero(simd) } else { coupling.damper_force.load(simd) };
        let force = damper.force::<L, S>(simd, coupling.drift.load(simd));
        coupling.damper_force =
            (before + force + damper.damping_force::<L, S>(simd, floor.rate_over(&below, step)))
                .stored();
        below = floor;
    }
}
