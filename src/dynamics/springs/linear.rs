//! A spring that stays elastic.

use super::{CONSTANTS, Constants, Hysteresis, Lanes, Law, Memory, padded};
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
    fn force<const N: usize>(
        [stiffness, ..]: &Constants<N>,
        _memory: &mut Memory<N>,
        deformation: Lanes<N>,
    ) -> Lanes<N> {
        *stiffness * deformation
    }
}
