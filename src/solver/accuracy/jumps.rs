//! What the adjoint-weighted jumps of one flow show of its force's error.
//!
//! They are summed without their signs, so unlike the change between two meshes they cannot vanish by chance.

use super::estimate::Forces;
use super::trial::ForceStudy;
use crate::base::Result;
use crate::solver::flow::Flow;

/// Cells of this many free paths are half way from free flight to a viscous gas.
const VISCOUS_FROM: f64 = 2.0;

/// Each over the force.
#[derive(Clone, Copy)]
pub struct Jumps {
    /// Between viscous cells.
    pub viscous: f64,
    /// Between thinner ones, where they mostly mark the edges of shadows.
    pub in_flight: f64,
}

impl Jumps {
    pub const UNKNOWN: Self = Self { viscous: f64::INFINITY, in_flight: f64::INFINITY };

    pub fn of(study: &ForceStudy, flow: &Flow, forces: &Forces) -> Result<Self> {
        let indicators = flow.error_indicators(&(study.test)(flow)?, study.monitor)?;
        let (grid, delta) = (flow.grid(), flow.setup().conditions.delta);
        let (mut viscous, mut in_flight) = (0.0, 0.0);
        for (cell, sides) in grid.cells.iter().zip(indicators) {
            let paths = delta * cell.volume.powf((grid.dimension.axes() as f64).recip());
            let (jump, thin) =
                (sides.iter().sum::<f64>(), (1.0 + (paths / VISCOUS_FROM).powi(2)).recip());
            (viscous, in_flight) = (viscous + (1.0 - thin) * jump, in_flight + thin * jump);
        }
        // Shadows matter only to molecules that return. What returns to a sliding body nearly cancels,
        // and its error does not. Hence the root.
        in_flight *= forces.returned_share().cbrt();
        let force = forces.power.norm().max(forces.noise());
        Ok(Self { viscous: viscous / force, in_flight: in_flight / force })
    }
}
