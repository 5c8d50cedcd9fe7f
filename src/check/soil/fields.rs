//! The fields of `soil`, `curves` and `foundation`.

use crate::schema::{BlockKind, Dimension, Field, Kind, Signature};

const VELOCITY: Kind = Kind::positive(Dimension::VELOCITY).uncertain();
const DENSITY: Kind = Kind::positive(Dimension::DENSITY).uncertain();
const DAMPING: Kind = Kind::FRACTION.uncertain();
const ROCKING: Kind = Kind::positive(Dimension::MOMENT).uncertain();

static RIGID: Signature =
    Signature::new("rigid", "A base that sends every wave back into the soil.", &[]);

static ELASTIC: Signature = Signature::new(
    "elastic",
    "A half-space that takes waves away. It changes the response only to an `outcrop` input, since a record \
     within the column already holds the base's effect.",
    &[
        Field::required("velocity", VELOCITY, "760 m/s", "Its shear-wave velocity."),
        Field::defaulted("density", DENSITY, "2200 kg/m^3", "Its density."),
        Field::defaulted("damping", DAMPING, "1%", "Its damping ratio."),
    ],
);

pub static SOIL: BlockKind = BlockKind::named(
    "soil",
    "A column of horizontal layers, from the surface down. Its deepest sensor drives it. With a sensor above that \
     one, its uncertain velocities and damping are identified.",
    &[
        Field::required(
            "thickness",
            Kind::positive(Dimension::LENGTH).list(),
            "[4.6, 6.1, 7.6] m",
            "Of each layer, top first.",
        ),
        Field::optional(
            "velocity",
            VELOCITY.list(),
            "[180, 260, 300] m/s",
            "The shear-wave velocity at small strain.",
        ),
        Field::optional(
            "modulus",
            Kind::positive(Dimension::STRESS).uncertain().list(),
            "[60, 130, 170] MPa",
            "The shear modulus at small strain, in place of `velocity`.",
        ),
        Field::defaulted("density", DENSITY.list(), "1900 kg/m^3", "Of each layer."),
        Field::defaulted(
            "damping",
            DAMPING.list(),
            "5%",
            "The damping ratio. In an equivalent-linear run the curves set it.",
        ),
        Field::defaulted(
            "damping_law",
            Kind::Choice(&["constant", "rayleigh"]),
            "constant",
            "The same ratio at every frequency, or viscous damping that meets it in modes 1 and 3.",
        ),
        Field::defaulted(
            "base",
            Kind::Call(|| vec![&RIGID, &ELASTIC]),
            "rigid",
            "What lies under the last layer.",
        ),
        Field::defaulted(
            "input",
            Kind::Choice(&["within", "outcrop"]),
            "within",
            "Whether the deepest sensor is buried in the column, or stands for a record of the base where it is bare.",
        ),
        Field::optional(
            "curves",
            Kind::Names("curves"),
            "vucetic_dobry_15",
            "The curves of all layers, or a list with those of each, for an equivalent-linear run.",
        ),
        Field::defaulted(
            "strain_ratio",
            Kind::FRACTION,
            "65%",
            "The share of the peak strain at which the curves are read.",
        ),
        Field::optional(
            "depths",
            Kind::not_negative(Dimension::LENGTH).list(),
            "[2, 15] m",
            "Where to report the motion, besides every boundary and sensor.",
        ),
        Field::defaulted(
            "models",
            Kind::Whole(2, 1000),
            "32",
            "How many columns are shaken where properties are uncertain.",
        ),
        Field::defaulted(
            "filter",
            Kind::Choice(&["divided_difference", "extended_kalman"]),
            "divided_difference",
            "The filter that identifies the layers.",
        ),
        Field::optional(
            "walk",
            Kind::FRACTION,
            "2%",
            "Follows the identified velocities through the record: the logarithmic standard deviation that they \
             gain in a second.",
        ),
    ],
);

pub static CURVES: BlockKind = BlockKind::named(
    "curves",
    "How a soil softens and damps with shear strain. Values are joined by straight lines against the logarithm of \
     strain. `std.soil` has a published family.",
    &[
        Field::required(
            "strain",
            Kind::positive(Dimension::NONE).list(),
            "[0.001%, 0.1%, 1%]",
            "Shear strains, rising.",
        ),
        Field::required(
            "modulus",
            Kind::FRACTION.list(),
            "[1, 0.4, 0.1]",
            "The secant modulus over the small-strain one.",
        ),
        Field::required("damping", Kind::FRACTION.list(), "[1%, 12%, 20%]", "The damping ratio."),
    ],
);

pub static FOUNDATION: BlockKind = BlockKind::single(
    "foundation",
    "What the building stands on. Its sway and rocking lengthen the periods, and are taken out of every drift.",
    &[
        Field::optional(
            "rocking",
            ROCKING,
            "2000 GN*m",
            "The moment that turns the base by a radian. Left out, it does not rock.",
        ),
        Field::optional(
            "rocking_y",
            ROCKING,
            "800 GN*m",
            "The same for motion along y, where it differs.",
        ),
        Field::optional(
            "sway",
            Kind::positive(Dimension::STIFFNESS).uncertain(),
            "8 GN/m",
            "The horizontal spring. It acts only with `soil` or `free_field`, since a sensor on the foundation \
             records the sway already.",
        ),
        Field::defaulted(
            "damping",
            DAMPING,
            "10%",
            "The damping ratio of both springs at the first frequency.",
        ),
        Field::defaulted(
            "free_field",
            Kind::Flag,
            "false",
            "Whether the sensor at level 0 stands on open ground nearby, and not on the foundation.",
        ),
        Field::optional(
            "soil",
            Kind::Name("soil"),
            "park",
            "The column whose surface drives a building that has no base sensor.",
        ),
        Field::optional(
            "area",
            Kind::positive(Dimension::AREA),
            "1600 m^2",
            "The area of that column which carries the building. With it, the two are solved as one, so that the \
             building's inertia moves the soil.",
        ),
    ],
);
