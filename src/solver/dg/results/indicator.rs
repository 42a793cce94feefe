//! Where the mesh limits a force.
//!
//! The error of a force is the bilinear form at the errors of the flow and of its adjoint. For
//! upwind DG that form is mostly the jumps, Σ w |c·N| [φ][h], so their products locate it.

use super::opposed::{Integrand, OnSide, Opposed, integrate};
use super::state::State;
use crate::base::{Monitor, Result};
use crate::linalg::simd::{ComplexLanes, Summable};
use crate::mesh::Across;
use crate::mesh::layered::{FLOOR, PRISM_SIDES};

struct Jumps;

impl Integrand for Jumps {
    type Sums = [f64; PRISM_SIDES];
    const MAY_BE_ROUGH: bool = true;

    #[inline(always)]
    fn add<V: Summable>(&self, flows: &Opposed<V>, cell: usize, sums: &mut Self::Sums) {
        let (transport, zero) = (flows.primal.transport, flows.primal.zero);
        for (side, across) in transport.grid().across(cell).iter().enumerate() {
            // Each interior side is summed from its downwind cell alone.
            let (flux, interior) = (
                transport.grid().normal(cell, side).dot(&flows.direction),
                across.cell().is_some(),
            );
            if interior && flux >= 0.0 {
                continue;
            }
            let mut sum = ComplexLanes::zero(zero);
            for batch in 0..flows.primal.batches() {
                // At the boundary only the flow that enters has a jump, which stands in for both.
                let sweeper = if flux < 0.0 { &flows.primal } else { &flows.adjoint };
                let (first, mut product) =
                    (OnSide { sweeper, cell, side, batch }, ComplexLanes::zero(zero));
                for mode in first.modes() {
                    let jump = first.jump(mode);
                    let other = if interior {
                        OnSide { sweeper: &flows.adjoint, ..first }.jump(mode)
                    } else {
                        jump
                    };
                    product = product.plus_product(jump, other);
                }
                let speeds = &flows.primal.speeds[batch / transport.model.parts];
                sum = sum.plus_product(
                    speeds.weight * speeds.along(if side < FLOOR { 0 } else { 2 }),
                    product,
                );
            }
            sums[side] +=
                ComplexLanes::sums(sum, sum)[0].norm_sqr().sqrt() * flux.abs() * flows.share / 4.0;
        }
    }

    fn merge(sums: &mut Self::Sums, part: &Self::Sums) {
        sums.iter_mut().zip(part).for_each(|(sum, part)| *sum += part);
    }
}

/// One number for each side of each cell. The adjoint should be about as large as the flow.
pub fn error_indicators(
    flows: [State; 2],
    monitor: &dyn Monitor,
) -> Result<Vec<[f64; PRISM_SIDES]>> {
    let (grid, one_sided) = (flows[0].transport.grid(), integrate(&Jumps, flows, monitor)?);
    let mut sums = one_sided.clone();
    for (cell, sums) in sums.iter_mut().enumerate() {
        for (sum, across) in sums.iter_mut().zip(grid.across(cell)) {
            if let Across::Cell { cell, side } = *across {
                *sum += one_sided[cell][side];
            }
        }
    }
    Ok(sums)
}
