//! The laws of springs and dampers, as calls of the language.

use crate::dynamics::Law;
use crate::dynamics::laws::{Parameter, Quantity, Role};
use crate::schema::{Dimension, Field, Kind, Signature};
use std::sync::LazyLock;

/// In the order of [`Law::ALL`].
static SIGNATURES: LazyLock<Vec<Signature>> = LazyLock::new(|| {
    let signature = |law: &Law| {
        let description = law.description();
        let arguments: Vec<Field> = description.parameters.iter().map(field).collect();
        Signature::new(description.name, description.doc, arguments.leak())
    };
    Law::ALL.iter().map(signature).collect()
});

fn field(&Parameter { name, quantity, is_required, example, doc }: &Parameter) -> Field {
    let kind = match quantity {
        Quantity::Force => Kind::positive(Dimension::FORCE),
        Quantity::Stiffness => Kind::positive(Dimension::STIFFNESS),
        Quantity::Velocity => Kind::positive(Dimension::VELOCITY),
        Quantity::Dashpot => Kind::not_negative(Dimension::VISCOSITY),
        Quantity::DampingTime => Kind::not_negative(Dimension::TIME),
        Quantity::Fraction => Kind::FRACTION,
        Quantity::Positive => Kind::positive(Dimension::NONE),
        Quantity::NotNegative => Kind::not_negative(Dimension::NONE),
        Quantity::Signed => Kind::signed(Dimension::NONE),
    };
    let field = if is_required { Field::required } else { Field::optional };
    field(name, kind.uncertain().list(), example, doc)
}

fn signatures(roles: &[Role]) -> Vec<&'static Signature> {
    let all = Law::ALL.iter().zip(&*SIGNATURES);
    all.filter(|(law, _)| roles.contains(&law.description().role))
        .map(|(_, signature)| signature)
        .collect()
}

pub fn springs() -> Vec<&'static Signature> {
    signatures(&[Role::Spring, Role::YieldingSpring])
}

pub fn dampers() -> Vec<&'static Signature> {
    signatures(&[Role::Damper])
}
