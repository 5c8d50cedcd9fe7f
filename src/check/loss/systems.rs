//! From a building's `system` and `year` to what its stories can bear.

use super::Builder;
use super::blocks::{ERA, STRUCTURAL_SYSTEM};
use crate::check::building::{BUILDING, X, Y};
use crate::check::{Block, codes};
use crate::ir::loss::{Capacity, Curve, DESIGN_LEVELS, STORY_STATES, System};
use crate::probability::{Distribution, Uncertain};
use crate::schema::Fields;

/// One design level of a system.
struct Era {
    /// An index into [`DESIGN_LEVELS`].
    level: usize,
    from: Option<i64>,
    medians: [f64; 4],
}

/// The most stories of Hazus's low-rise and mid-rise buildings.
const HEIGHT_CLASSES: [usize; 2] = [3, 7];

/// From 0 for a low-rise building to 2 for a high-rise one.
pub fn height_class(stories: usize) -> usize {
    HEIGHT_CLASSES.partition_point(|&most| most < stories)
}

/// Hazus's dispersion is that between buildings, so every story shares one draw.
pub(super) fn scatter(system: &System) -> Uncertain {
    let scatter = Distribution::Lognormal { median: 1.0, beta: system.dispersion };
    Uncertain::draw("structural_system.capacity", scatter)
}

impl Builder<'_, '_> {
    /// A list of a system, from the scenario's block or else the library's.
    pub(super) fn system_figures(
        &mut self,
        name: &str,
        field: &str,
        (count, elements): (usize, &str),
    ) -> Option<Vec<f64>> {
        let standard = self.checker.standard_blocks(&STRUCTURAL_SYSTEM);
        let mut blocks = self.blocks.of(&STRUCTURAL_SYSTEM).chain(&standard.0);
        let block = blocks.find(|it| it.name.text == name && it.fields.is_given(field))?;
        self.known(&block.fields, field, count, elements)
    }

    /// The chance that a building with a completely damaged story collapses.
    pub(super) fn collapse_share(&mut self, name: &str, stories: usize) -> Option<f64> {
        let classes = (HEIGHT_CLASSES.len() + 1, "classes of height");
        Some(self.system_figures(name, "collapse_share", classes)?[height_class(stories)])
    }

    /// For the states of an assembly that is a `whole_story`. They share the placard's draw, so that a story is
    /// charged for the very state that it is judged to be in.
    pub(super) fn story_capacities(
        &mut self,
        fields: &Fields,
        states: &[&Block],
    ) -> Option<Vec<Capacity>> {
        /// A factor on a capacity that no drift overcomes.
        const NEVER: f64 = 1e9;
        let because = "the assembly is a `whole_story`";
        self.refuse(fields, &["subsystem", "correlation"], because);
        for state in states {
            self.refuse(
                &state.fields,
                &["capacity", "fragility", "shear_capacity", "grade"],
                because,
            );
        }
        let count = STORY_STATES.len();
        if fields.choice("demand") != Some("drift") || !(count..=count + 1).contains(&states.len())
        {
            let message = "a `whole_story` is damaged by `drift`, and has four or five states";
            let remedy =
                "write `slight`, `moderate`, `extensive` and `complete`, and perhaps `collapse`";
            return self.fault(codes::INCOMPLETE, message, (fields.place, "does not"), remedy);
        }
        let [x, y] = self.systems()?;
        let system = match fields.choice("direction")? {
            "x" => x,
            "y" => y,
            // The larger drift may lie along the weaker system.
            _ => {
                if y.medians < x.medians {
                    y
                } else {
                    x
                }
            }
        };
        let share = self.collapse_share(&system.name, self.supply.stories.unwrap_or(1))?;
        let fate = Distribution::Discrete(vec![(1.0, share), (NEVER, 1.0 - share)]);
        let capacity = |state: usize| Capacity {
            curve: Curve::Lognormal {
                log_median: libm::log(system.medians[state.min(count - 1)]),
                beta: 0.0,
            },
            factor: Some(match state < count {
                true => scatter(&system),
                false => scatter(&system)
                    .times(Uncertain::draw("structural_system.collapse", fate.clone())),
            }),
        };
        Some((0..states.len()).map(capacity).collect())
    }

    /// Whether the building says anything that only a verdict on safety would use.
    pub(super) fn states_system(&self) -> bool {
        let buildings = self.blocks.of(&BUILDING);
        let mut blocks = buildings.flat_map(|it| [it].into_iter().chain(&it.children.0));
        blocks.any(|it| {
            ["system", "year", "design_level", "occupancy"]
                .iter()
                .any(|field| it.fields.is_given(field))
        })
    }

    /// Along x and along y. What had to be assumed is listed among the defaults.
    pub(super) fn systems(&mut self) -> Option<[System; 2]> {
        if self.systems.is_none() {
            self.systems = self.find_systems();
        }
        self.systems.clone()
    }

    /// Finds the faults of the scenario's own systems, used or not.
    pub(super) fn check_own_systems(&mut self) {
        let own: Vec<&Block> =
            self.blocks.of(&STRUCTURAL_SYSTEM).filter(|it| !it.embedded).collect();
        if own.is_empty() {
            return;
        }
        let standard = self.checker.standard_blocks(&STRUCTURAL_SYSTEM);
        for block in own {
            let names = standard.0.iter().map(|it| it.name.text.as_str());
            self.checker.resolve(&block.name, "system", names);
            self.system(block, &Fields::default());
        }
    }

    fn find_systems(&mut self) -> Option<[System; 2]> {
        let standard = self.checker.standard_blocks(&STRUCTURAL_SYSTEM);
        let known: Vec<&Block> = self.blocks.of(&STRUCTURAL_SYSTEM).chain(&standard.0).collect();
        let assumed = known.iter().find(|it| it.fields.flag("assumed") == Some(true))?;
        let building = self.blocks.first(&BUILDING);
        let facts = building.map(|it| it.fields.clone()).unwrap_or_default();
        let name = building.map_or("building", |it| &it.name.text);
        let [x, y] = [&X, &Y].map(|direction| {
            let own = building.and_then(|it| it.children.first(direction)?.fields.choice("system"));
            let stated = own.or(facts.choice("system"));
            let wanted = stated.unwrap_or(&assumed.name.text);
            let system = self.system(known.iter().find(|it| it.name.text == wanted)?, &facts)?;
            if stated.is_none() {
                self.checker.default_taken(format!("{name}.system"), wanted);
            }
            if system.is_age_assumed {
                self.checker.default_taken(format!("{name}.design_level"), system.design_level);
            }
            Some(System { is_assumed: stated.is_none(), ..system })
        });
        Some([x?, y?])
    }

    /// `facts` are the building's fields.
    fn system(&mut self, block: &Block, facts: &Fields) -> Option<System> {
        let fields = &block.fields;
        let [transient, permanent] = ["transient_drift", "permanent_drift"]
            .map(|it| self.rising(fields, it, "performance levels"));
        let eras: Vec<Option<Era>> = block.children.of(&ERA).map(|it| self.era(it)).collect();
        let mut eras: Vec<Era> = eras.into_iter().collect::<Option<_>>()?;
        eras.sort_by_key(|era| era.level);
        let Some(worst) = eras.last() else {
            let remedy = "add one, as in `era pre_code { drift = [0.4%, 0.64%, 1.6%, 4%] }`";
            let place = (fields.place, "has no story fragilities");
            return self.fault(
                codes::INCOMPLETE,
                "a structural system needs an `era`",
                place,
                remedy,
            );
        };
        let stated = DESIGN_LEVELS.iter().position(|it| Some(*it) == facts.choice("design_level"));
        let year = facts.whole("year");
        // A system that lacks the stated level, as plain masonry lacks a high code, gets the next worse one.
        let suits = |era: &&Era| match stated {
            Some(level) => era.level >= level,
            None => year.zip(era.from).is_some_and(|(year, from)| year >= from),
        };
        let era = eras.iter().find(suits).unwrap_or(worst);
        Some(System {
            name: block.name.text.clone(),
            design_level: DESIGN_LEVELS[era.level],
            is_assumed: false,
            is_age_assumed: stated.is_none() && year.is_none(),
            is_standard: block.embedded,
            transient_drift: transient?,
            permanent_drift: permanent?,
            medians: era.medians,
            dispersion: fields.number("dispersion")?,
        })
    }

    fn era(&mut self, block: &Block) -> Option<Era> {
        let level = self.checker.resolve(&block.name, "design level", DESIGN_LEVELS);
        let medians = self.rising(&block.fields, "drift", "damage states");
        Some(Era { level: level?, from: block.fields.whole("from"), medians: medians? })
    }

    fn rising<const COUNT: usize>(
        &mut self,
        fields: &Fields,
        field: &str,
        elements: &str,
    ) -> Option<[f64; COUNT]> {
        let values = self.checker.expand(fields, field, COUNT, elements)?;
        let drifts: [f64; COUNT] = std::array::from_fn(|index| values[index].median());
        if !drifts.is_sorted() || drifts[COUNT - 1] > super::demands::DOUBTFUL_DRIFT {
            let message = format!("the drifts of `{field}` must rise, and stay below 20%");
            let remedy = "list the smallest first, each with its `%`";
            return self.fault(
                codes::OUT_OF_RANGE,
                message,
                (fields.place_of(field), "here"),
                remedy,
            );
        }
        Some(drifts)
    }
}
