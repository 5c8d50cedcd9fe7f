//! Reports on frames.

use crate::dynamics::frame::{Capacity, FrameModel, Member, MemberKind};
use crate::estimation::{Estimate, Sample};
use crate::ir::Direction;
use crate::ir::building::Building;
use crate::probability::Summary;
use crate::report::frame::{CondensedReport, FrameReport, MemberReport, Pushover};

/// The pushover goes to this mean drift ratio, in so many steps.
const PUSHOVER: (f64, usize) = (0.04, 160);

pub fn report(
    building: &Building,
    direction: Direction,
    estimate: Option<&Estimate>,
) -> Option<FrameReport> {
    let structure = building.along(direction);
    let model = structure.realize_frame(&building.heights, &|_| 0.0)?;
    let curve = model.pushover(PUSHOVER.1, PUSHOVER.0);
    let (roof_displacement, base_shear) =
        curve.iter().map(|point| (point.roof_displacement, point.base_shear)).unzip();
    let condensed = model.condense()?;
    let member = |(index, member)| {
        let described = describe(&model, member);
        estimate.into_iter().fold(described, |described, estimate| {
            with_demands(described, &estimate.samples, index)
        })
    };
    Some(FrameReport {
        name: structure.frame.as_ref()?.name.clone(),
        direction: direction.name().into(),
        count: model.geometry.count,
        periods: model.modes()?.periods(),
        pushover: Pushover { roof_displacement, base_shear },
        condensed: CondensedReport { stiffness: condensed.stiffness, strength: condensed.strength },
        members: model.geometry.members.iter().enumerate().map(member).collect(),
    })
}

fn describe(model: &FrameModel, member: &Member) -> MemberReport {
    let (positions, quality, section) =
        (model.geometry.positions(), &model.quality[member.story - 1], &member.section);
    let joint = |level: usize, line: usize| {
        [positions[line - 1], model.heights[..level].iter().fold(0.0, |sum, height| sum + height)]
    };
    let (kind, from, to) = match member.kind {
        MemberKind::Column => {
            ("column", joint(member.story - 1, member.line), joint(member.story, member.line))
        }
        MemberKind::Beam => {
            ("beam", joint(member.story, member.line), joint(member.story, member.line + 1))
        }
    };
    let least = |part: fn(&Capacity) -> f64| {
        section.ends.as_flattened().iter().map(part).fold(f64::INFINITY, f64::min)
    };
    MemberReport {
        label: member.label.clone(),
        kind: kind.into(),
        story: member.story,
        line: member.line,
        from,
        to,
        rigidity: section.rigidity * quality.stiffness,
        moment: least(|capacity| capacity.moment) * quality.strength,
        plastic_rotation: least(|capacity| capacity.plastic_rotation),
        shear_strength: Some(section.shear_strength * quality.strength)
            .filter(|strength| strength.is_finite()),
        ..MemberReport::default()
    }
}

fn with_demands(member: MemberReport, samples: &[Sample], index: usize) -> MemberReport {
    let summary = |value: &dyn Fn(&Sample) -> f64| {
        Summary::weighted(samples.iter().map(|sample| (value(sample), sample.weight)))
    };
    let in_shear = |value: &dyn Fn(&Sample) -> f64| member.shear_strength.map(|_| summary(value));
    MemberReport {
        padi: Some(summary(&|sample| sample.padi[index])),
        shear_ratio: in_shear(&|sample| sample.shear_ratio[index]),
        shear_failure: in_shear(&|sample| f64::from(sample.shear_ratio[index] >= 1.0))
            .map(|failed| failed.mean),
        ..member
    }
}
