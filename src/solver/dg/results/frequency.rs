//! The exact derivative of a force in S, which enters only as iS h: it is i ∫ ⟨φ h⟩.

use super::opposed::{Integrand, Opposed, integrate};
use super::state::State;
use crate::base::{Complex, Monitor, Result};
use crate::linalg::simd::Summable;

struct Overlap;

impl Integrand for Overlap {
    type Sums = Complex;
    const MAY_BE_ROUGH: bool = true;

    #[inline(always)]
    fn add<V: Summable>(&self, flows: &Opposed<V>, cell: usize, sum: &mut Complex) {
        *sum += flows.overlap(cell);
    }

    fn merge(sum: &mut Complex, part: &Complex) {
        *sum += part;
    }
}

/// Of the primal's force along the adjoint's motion.
pub fn strouhal_slope(flows: [State; 2], monitor: &dyn Monitor) -> Result<Complex> {
    let cells = flows[0].transport.grid().cells.iter().zip(integrate(&Overlap, flows, monitor)?);
    Ok(cells.map(|(cell, overlap)| overlap * cell.volume).sum::<Complex>() * Complex::I)
}
