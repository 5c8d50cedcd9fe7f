//! The `inventory` block: expands types, stories and directions into groups.

use super::Builder;
use super::assembly::{Facing, Template, add_total_loss, direction};
use super::blocks::{ASSEMBLY, CATALOG, INVENTORY};
use super::placement::{Library, Placement, WHOLE, location};
use crate::check::{Block, Blocks, codes};
use crate::ir::Direction;
use crate::ir::building::MemberKind;
use crate::ir::loss::{Capacity, Curve, Demand, Division, Group, Inventory, UnitCosts};
use crate::probability::Uncertain;
use crate::report::words::spaced;
use crate::schema::{Dimension, Fields, Series};

impl Builder<'_, '_> {
    pub(super) fn inventories(&mut self, blocks: &Blocks) {
        let mut library = Library::new(
            blocks.of(&ASSEMBLY).map(|it| (it.name.text.as_str(), self.assembly(it))).collect(),
            blocks.of(&CATALOG).map(|it| (it.name.text.as_str(), self.catalog(it))).collect(),
        );
        for block in blocks.of(&INVENTORY) {
            self.note_money(&block.fields, "inspection_cost");
            self.model.inventories.push(Inventory {
                name: block.name.text.clone(),
                correlation: 0.0,
                inspection_cost: block.fields.number("inspection_cost"),
            });
            let sound = self.inventory(block, &mut library).is_some();
            self.sound.push(sound);
        }
    }

    fn inventory(&mut self, block: &Block, library: &mut Library) -> Option<()> {
        let fields = &block.fields;
        let pairs = [
            ("assembly", "catalog"),
            ("assembly", "damage_factor"),
            ("catalog", "damage_factor"),
            ("quantity", "share"),
        ];
        if pairs.iter().any(|(first, second)| self.checker.conflict(fields, first, second)) {
            return None;
        }
        if !fields.is_given("file") {
            self.refuse(fields, &["sha256"], "there is no `file`");
        }
        if fields.is_given("damage_factor") {
            return self.stated_inventory(block, library);
        }
        if fields.is_given("assembly")
            || !["catalog", "component", "file"].iter().any(|it| fields.is_given(it))
        {
            self.require(fields, "assembly", "an inventory is of some type")?;
            self.refuse(fields, &["component", "file"], "the type is the `assembly`");
            let names = library.assemblies.iter().map(|(name, _)| *name);
            let index = self.checker.resolve(fields.name("assembly")?, "assembly", names)?;
            let template = library.assemblies[index].1.clone()?;
            self.correlate(fields, template.assembly.correlation)?;
            return self.written_inventory(block, &template, "", library);
        }
        self.require(fields, "catalog", "components come from one")?;
        let names = library.catalogs.iter().map(|(name, _)| *name);
        let index = self.checker.resolve(fields.name("catalog")?, "catalog", names)?;
        let (name, catalog) = (library.catalogs[index].0, library.catalogs[index].1.take()?);
        let done = self.correlate(fields, catalog.correlation()).and_then(|()| {
            if fields.is_given("file") {
                let given = [
                    "component",
                    "stories",
                    "quantity",
                    "share",
                    "blocks",
                    "direction",
                    "lines",
                    "members",
                ];
                self.refuse(fields, &given, "the `file` says what there is and where");
                return self.component_file(fields, (name, &catalog), library);
            }
            self.require(fields, "component", "the inventory has no `file`")?;
            let (id, place) = (fields.text("component")?, fields.place_of("component"));
            match catalog.template(id) {
                Ok(template) => self.written_inventory(block, &template, name, library),
                Err(fault) if self.is_typical(block) => self.omit_component(id, fault, place),
                Err(fault) => {
                    fault.report(self.checker, place);
                    None
                }
            }
        });
        self.from_tables.take_from(&catalog);
        library.catalogs[index].1 = Some(catalog);
        done
    }

    fn correlate(&mut self, fields: &Fields, of_type: f64) -> Option<()> {
        let within = fields.number("correlation").unwrap_or(of_type);
        if within < of_type {
            let message =
                "an inventory's units cannot be less correlated than all units of their type";
            let place = (fields.place_of("correlation"), "below the type's");
            return self.fault(
                codes::OUT_OF_RANGE,
                message,
                place,
                "raise it, or lower the type's `correlation`",
            );
        }
        self.model.inventories.last_mut()?.correlation = within - of_type;
        Some(())
    }

    /// The stories as written, or else all there are.
    fn stories(&mut self, fields: &Fields, only_first: bool) -> Option<Vec<usize>> {
        if fields.is_given("stories") {
            let stories: Vec<usize> =
                fields.wholes("stories")?.iter().map(|&it| it as usize).collect();
            if let Some(twice) =
                (1..stories.len()).find(|&index| stories[..index].contains(&stories[index]))
            {
                let message = format!("story {} is listed twice", stories[twice]);
                return self.fault(
                    codes::DUPLICATE,
                    message,
                    (fields.place_of("stories"), "here"),
                    "list each story once",
                );
            }
            return Some(stories);
        }
        let listed = ["quantity", "share", "damage_factor"].iter().find_map(|field| match &fields
            .quantity(field)?
            .series
        {
            Series::List(values) => Some(values.len()),
            Series::Same(_) => None,
        });
        let known = self.supply.stories.filter(|_| !only_first);
        (!self.supply.is_faulty()).then(|| (1..=known.or(listed).unwrap_or(1)).collect())
    }

    /// One for each story, in SI, and how it is cut.
    fn amounts(
        &mut self,
        fields: &Fields,
        template: &Template,
        count: usize,
    ) -> Option<(Vec<Uncertain>, Division)> {
        let assembly = &template.assembly;
        let blocks = fields.count("blocks").map(|blocks| Division::Blocks(blocks as u32));
        if !fields.is_given("share") {
            self.require(fields, "quantity", "an inventory holds some amount")?;
            let because = format!("`{}` is counted and priced so", assembly.name);
            self.checker
                .expect_dimension(fields, "quantity", assembly.dimension, &because)
                .then_some(())?;
            return Some((
                self.checker.expand(fields, "quantity", count, "stories")?,
                blocks.unwrap_or(Division::Units),
            ));
        }
        let in_money =
            assembly.repairs.iter().any(|repair| repair.cost.is_some() && !repair.relative);
        if in_money || assembly.per != 1.0 || assembly.dimension != Dimension::NONE {
            let message = format!("`{}` is not priced as a share of its value", assembly.name);
            let remedy =
                "give a `quantity`, or price the assembly's states with `cost_ratio` and no `per`";
            return self.fault(
                codes::CONFLICT,
                message,
                (fields.place_of("share"), "a share of the building's value"),
                remedy,
            );
        }
        Some((
            self.checker.expand(fields, "share", count, "stories")?,
            blocks.unwrap_or(Division::Blocks(1)),
        ))
    }

    fn directions(
        &mut self,
        fields: &Fields,
        template: &Template,
        story: usize,
    ) -> Option<Vec<Option<Direction>>> {
        match (fields.choice("direction"), template.facing) {
            (Some(word), Facing::Nondirectional) if word != "larger" => {
                self.refuse(
                    fields,
                    &["direction"],
                    "the component feels the larger of both directions",
                );
                None
            }
            (Some("each"), _) => Some(Direction::BOTH.map(Some).into()),
            (Some(word), _) => Some(vec![direction(word)]),
            (None, Facing::Usually(direction)) => Some(vec![direction]),
            (None, Facing::Nondirectional) => Some(vec![None]),
            (None, Facing::AsPlaced) => {
                let known = self.supply.directions(&template.measure, location(template, story));
                if known.len() > 1 {
                    self.require(
                        fields,
                        "direction",
                        "the component feels one direction, and both are known",
                    )?;
                }
                Some(vec![known.first().copied()])
            }
        }
    }

    fn written_inventory(
        &mut self,
        block: &Block,
        template: &Template,
        catalog: &str,
        library: &mut Library,
    ) -> Option<()> {
        let (fields, name) = (&block.fields, &block.name.text);
        let is_once = template.is_of_building
            && fields.uncertain("quantity").is_some()
            && fields.wholes("stories").is_none_or(|stories| stories == [1]);
        let stories = self.stories(fields, template.measure.is_of_building() || is_once)?;
        if fields.is_given("members") {
            return self.member_inventory(fields, (template, catalog), &stories, library);
        }
        let (amounts, division) = self.amounts(fields, template, stories.len())?;
        if fields.is_given("share") {
            self.count_shares(fields, &amounts, library)?;
        }
        let (user, place) = (format!("the inventory `{name}`"), fields.place_of("stories"));
        let label = if self.is_typical(block) { spaced(name) } else { name.clone() };
        for (story, quantity) in stories.into_iter().zip(amounts) {
            if !fields.is_given("stories") && self.supply.is_of_bearings(&template.measure, story) {
                continue;
            }
            for direction in self.directions(fields, template, story)? {
                let (measure, felt) = (&template.measure, location(template, story));
                if self.is_typical(block) && !self.supply.gives(measure, felt, direction) {
                    self.omit_unshaken(block, measure, direction)?;
                    continue;
                }
                let lines = self.lines(fields, template, direction)?;
                for &line in &lines {
                    let placement = Placement {
                        template,
                        catalog,
                        key: String::new(),
                        label: &label,
                        user: &user,
                        place,
                        story,
                        direction,
                        line,
                        member: None,
                        is_everywhere: is_once,
                        quantity: match lines.len() {
                            1 => quantity.clone(),
                            count => quantity.clone().times(1.0 / count as f64),
                        },
                        division,
                    };
                    self.place(placement, library)?;
                }
            }
        }
        Some(())
    }

    /// The offsets of the column lines that share the quantity; one `None` where it is spread over the plan.
    fn lines(
        &mut self,
        fields: &Fields,
        template: &Template,
        along: Option<Direction>,
    ) -> Option<Vec<Option<f64>>> {
        if !fields.is_given("lines") {
            return Some(vec![None]);
        }
        let offsets = fields.numbers("lines")?;
        let is_repeated =
            (1..offsets.len()).any(|index| offsets[..index].contains(&offsets[index]));
        let (problem, remedy) = match along {
            _ if !template.measure.is_of_story() => {
                ("only drifts differ between column lines", "remove `lines`")
            }
            Some(_) if offsets.is_empty() || is_repeated => {
                ("`lines` names each line once", "list their offsets, as in `[-18, 18] m`")
            }
            Some(direction)
                if self.supply.has_lines[direction as usize] || self.supply.is_faulty() =>
            {
                return Some(offsets.into_iter().map(Some).collect());
            }
            Some(_) => (
                "the drifts along column lines are not known",
                "give the building a `plan`, and sensors in place of `demands`",
            ),
            None => (
                "a line's offset is measured across one direction",
                "add `direction = x` or `direction = y`",
            ),
        };
        self.fault(codes::CONFLICT, problem, (fields.place_of("lines"), "here"), remedy)
    }

    /// One group for each member of the chosen kind, in each frame.
    fn member_inventory(
        &mut self,
        fields: &Fields,
        (template, catalog): (&Template, &str),
        stories: &[usize],
        library: &mut Library,
    ) -> Option<()> {
        self.refuse(fields, &["share", "blocks", "lines"], "each member is one unit");
        let kind = match fields.choice("members")? {
            "columns" => Some(MemberKind::Column),
            "beams" => Some(MemberKind::Beam),
            _ => None,
        };
        let along = fields.choice("direction").and_then(direction);
        let mut frames = self.supply.frames.clone();
        frames.retain(|(direction, _)| along.is_none_or(|along| along == *direction));
        let place = fields.place_of("members");
        if frames.is_empty() {
            let message = "there is no frame whose members could be damaged";
            let remedy = "give the building a `frame` in a direction that has sensors, or place the inventory by `stories` and `quantity`";
            return self.fault(super::MISSING_DEMAND, message, (place, "needs a frame"), remedy);
        }
        let top = self.supply.stories?;
        if let Some(story) = stories.iter().find(|&&story| story > top) {
            let message =
                format!("there are no members on story {story}, as the number of stories is {top}");
            return self.fault(
                codes::OUT_OF_RANGE,
                message,
                (fields.place_of("stories"), "above the roof"),
                "a beam belongs to the story below it",
            );
        }
        let amounts = if fields.is_given("quantity") {
            self.amounts(fields, template, stories.len())?.0
        } else {
            vec![template.assembly.per.into(); stories.len()]
        };
        for (direction, frame) in &frames {
            let count = frame.geometry.count;
            for (index, member) in frame
                .members()
                .iter()
                .enumerate()
                .filter(|(_, it)| kind.is_none_or(|kind| it.kind == kind))
            {
                let Some(position) = stories.iter().position(|&story| story == member.story) else {
                    continue;
                };
                let label = if frames.len() > 1 {
                    format!("{}, {}", member.label, self.model.names.direction(direction.name()))
                } else {
                    member.label.clone()
                };
                let placement = Placement {
                    template,
                    catalog,
                    key: member.label.clone(),
                    label: &label,
                    user: &label,
                    place,
                    story: member.story,
                    direction: Some(*direction),
                    line: None,
                    member: Some((index, member.label.rsplit(' ').next()?)),
                    is_everywhere: false,
                    quantity: amounts[position].clone().times(count as f64),
                    division: Division::Blocks(count as u32),
                };
                self.place(placement, library)?;
            }
        }
        Some(())
    }

    fn count_shares(
        &mut self,
        fields: &Fields,
        shares: &[Uncertain],
        library: &mut Library,
    ) -> Option<()> {
        // Hazus gives each of its three systems the whole building's value, so catalogs are summed apart.
        let own: f64 = shares.iter().map(Uncertain::median).sum();
        library.shares += if fields.is_given("catalog") { 0.0 } else { own };
        let total = library.shares.max(own);
        if total > WHOLE {
            library.shares = 0.0;
            let message =
                format!("the shares add up to {:.1}% of the replacement cost", 100.0 * total);
            return self.fault(
                codes::OUT_OF_RANGE,
                message,
                (fields.place_of("share"), "passes 100% here"),
                "a `share` is that of one story: lower them",
            );
        }
        Some(())
    }

    /// An inventory whose damage factors are known: the damaged share follows them exactly.
    fn stated_inventory(&mut self, block: &Block, library: &mut Library) -> Option<()> {
        let (fields, name) = (&block.fields, &block.name.text);
        let idle = [
            "component",
            "file",
            "blocks",
            "direction",
            "lines",
            "members",
            "correlation",
            "inspection_cost",
        ];
        self.refuse(fields, &idle, "the `damage_factor` is stated outright");
        self.require(fields, "share", "a `damage_factor` is a share of the element's value")?;
        let stories = self.stories(fields, false)?;
        let shares = self.checker.expand(fields, "share", stories.len(), "stories");
        let factors = self.checker.expand(fields, "damage_factor", stories.len(), "stories")?;
        self.count_shares(fields, shares.as_ref()?, library)?;
        let mut assembly = self.bare_assembly(name, &Fields::default(), UnitCosts::Type);
        let identity =
            Capacity { curve: Curve::Points(vec![(0.0, 0.0), (1.0, 1.0)]), factor: None };
        add_total_loss(&mut assembly, identity, 1.0.into());
        self.model.assemblies.push(assembly);
        for ((story, quantity), factor) in stories.into_iter().zip(shares?).zip(factors) {
            self.model.demands.push(Demand::Stated(factor));
            let group = Group {
                key: format!("inventory.{name}/{story}"),
                label: format!("{name}, {}", self.model.names.story(story)),
                component: name.clone(),
                subsystem: None,
                inventory: self.model.inventories.len() - 1,
                assembly: self.model.assemblies.len() - 1,
                story,
                direction: None,
                member: None,
                demand: self.model.demands.len() - 1,
                shear: None,
                quantity,
                division: Division::Continuous,
            };
            self.add_group(group, fields.place, library)?;
        }
        Some(())
    }
}
