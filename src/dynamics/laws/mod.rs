//! How an element's force follows its deformation and its rate. A new law is one file and one row of the table here.

mod law;
#[cfg(test)]
mod tests;

pub use law::{
    Constants, Description, ForceLaw, MAX_CONSTANTS, MAX_MEMORY, MAX_PARAMETERS, Memory, Parameter,
    Quantity, Role,
};

/// Makes [`Law`] and `with_law!` from the table. The first token is a dollar sign, for the inner macro's use.
macro_rules! laws {
    ($dollar:tt $($module:ident::$law:ident,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub enum Law {
            $($law,)*
        }

        impl Law {
            pub const ALL: &[Self] = &[$(Self::$law,)*];
        }

        /// `with_law!(law, L => work)` compiles `work` for each [`ForceLaw`] `L`, and runs it for this one.
        macro_rules! with_law {
            ($dollar chosen:expr, $dollar alias:ident => $dollar work:expr) => {
                match $dollar chosen {
                    $(crate::dynamics::laws::Law::$law => {
                        type $dollar alias = crate::dynamics::laws::$module::$law;
                        $dollar work
                    })*
                }
            };
        }
        pub(crate) use with_law;
    };
}

pub mod bilinear;
pub mod clough;
pub mod fluid;
pub mod infill;
pub mod kajima;
pub mod leaning;
pub mod linear;
pub mod pinching;
pub mod softening;
pub mod trilinear;
pub mod viscous;
pub mod yielding;

laws! { $
    linear::Linear,
    bilinear::Bilinear,
    trilinear::Trilinear,
    pinching::Pinching,
    clough::Clough,
    infill::Infill,
    softening::Softening,
    kajima::Kajima,
    viscous::Viscous,
    fluid::Fluid,
    yielding::Yielding,
    leaning::Leaning,
}

impl Law {
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|law| law.name() == name)
    }

    pub fn description(self) -> &'static Description {
        with_law!(self, L => &L::DESCRIPTION)
    }

    pub fn name(self) -> &'static str {
        self.description().name
    }

    pub fn has_dashpot(self) -> bool {
        with_law!(self, L => L::HAS_DASHPOT)
    }

    /// The position of a parameter in the description.
    pub fn index_of(self, parameter: &str) -> Option<usize> {
        self.description().parameters.iter().position(|known| known.name == parameter)
    }
}
