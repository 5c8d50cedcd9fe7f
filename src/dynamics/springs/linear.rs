//! A spring that stays elastic.

use super::{CONSTANTS, Constants, Hysteresis, Law, Memory, Real, padded};
use crate::schema::Signature;

pub static LAW: Law =
    Law::of::<Linear>(Signature::new("linear", "Stays elastic, however far it is deformed.", &[]));

struct Linear;

impl Hysteresis for Linear {
    const MEMORY: usize = 0;

    fn constants(stiffness: f64, _height: f64, _parameters: &[f64]) -> [f64; CONSTANTS] {
        padded([stiffness])
    }

    #[inline(always)]
    fn force<T: Real>(
        [stiffness, ..]: &Constants<T>,
        _memory: &mut Memory<T>,
        deformation: T,
    ) -> T {
        *stiffness * deformation
    }
}
