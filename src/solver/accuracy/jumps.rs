//! What the adjoint-weighted jumps of one flow show of its force's error.
//!
//! They are summed without their signs, so unlike the change between two meshes they cannot vanish by chance.

use nalgebra::Vector2;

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
    /// Between the viscous cells of a collar, which the other two leave out.
    pub outside: f64,
}

impl Jumps {
    pub fn of(study: &ForceStudy, flow: &Flow, forces: &Forces) -> Result<Self> {
        let indicators = flow.whole_indicators(&(study.test)(flow)?, study.monitor)?;
        let (grid, delta) = (&flow.problem.whole().grid, flow.setup().conditions.delta);
        let force = forces.power.norm().max(forces.noise());
        // Each cell's share of the viscous jumps, and of those in flight.
        let split = grid.cells.iter().zip(indicators).map(|(cell, sides)| {
            let paths = delta * cell.volume.powf((grid.dimension.axes() as f64).recip());
            let thin = (1.0 + (paths / VISCOUS_FROM).powi(2)).recip();
            Vector2::new(1.0 - thin, thin) * (sides.iter().sum::<f64>() / force)
        });
        let split: Vec<_> = split.collect();
        let whole: Vector2<f64> = split.iter().sum();
        let own: Vector2<f64> = flow.problem.in_own_cells(&split).iter().sum();
        // Shadows matter only to molecules that return. What returns to a sliding body nearly cancels,
        // and its error does not. Hence the root.
        let in_flight = own[1] * forces.returned_share().sqrt();
        Ok(Self { viscous: own[0], in_flight, outside: whole[0] - own[0] })
    }
}
