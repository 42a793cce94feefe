//! Where the mesh limits a force.
//!
//! The error of a force is the bilinear form at the errors of the flow and of its adjoint. For
//! upwind DG that form is mostly the jumps, Σ w |c·N| [φ][h], so their products locate it.

use super::Solved;
use super::opposed::{Integrand, Opposed, integrate, jump, product};
use crate::base::{Monitor, Result};
use crate::linalg::simd::{ComplexLanes, Lanes};

struct Jumps;

impl Integrand for Jumps {
    type Sums = f64;

    #[inline(always)]
    fn add<V: Lanes>(&self, flows: &Opposed<V>, cell: usize, sums: &mut f64) {
        let (transport, zero) = (flows.primal.transport, flows.primal.zero);
        for (side, normal) in transport.cells[cell].normals.iter().enumerate() {
            let flux = normal.dot(&flows.direction);
            let interior = transport.mesh.across(cell)[side].cell().is_some();
            let mut sum = ComplexLanes::zero(zero);
            for (group, speeds) in flows.primal.speeds.iter().enumerate() {
                // At the boundary only the flow that enters has a jump, which stands in for both.
                let first = jump(
                    if interior || flux < 0.0 { &flows.primal } else { &flows.adjoint },
                    cell,
                    side,
                    group,
                );
                let second = if interior { jump(&flows.adjoint, cell, side, group) } else { first };
                sum = sum.plus_product(speeds.weight * speeds.speed, product(&first, &second));
            }
            *sums += ComplexLanes::sums(sum, sum)[0].norm() * flux.abs() * flows.share / 4.0;
        }
    }

    fn merge(sums: &mut f64, part: &f64) {
        *sums += part;
    }
}

/// One number for each triangle. The adjoint should be about as large as the flow.
pub fn error_indicators(flows: [&Solved; 2], monitor: &dyn Monitor) -> Result<Vec<f64>> {
    integrate(&Jumps, flows, monitor)
}
