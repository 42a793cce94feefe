//! Where the work of the walls turns into heat.
//!
//! By the H-theorem, collisions take ν Σ (1 − κₘ) |Wₘ|² from each unit of volume. The fields hold
//! the terms of stress, heat flux and internal energy, which are all that the continuum has.

use rayon::prelude::*;

use crate::base::Complex;
use crate::kinetic::{Conditions, Quantity, Values, modes};
use crate::linalg::gauss_legendre;
use crate::mesh::grid::{Grid, Local};

/// The loss in the gas, for a unit of volume, as weights on the squares of its causes. Its
/// integral tends to minus the real part of the walls' power from below, as δ grows.
#[derive(Clone, Copy, PartialEq)]
pub struct Dissipation {
    stress: f64,
    heat_flux: f64,
    imbalance: f64,
}

impl Dissipation {
    pub fn new(Conditions { delta, molecule, .. }: Conditions) -> Self {
        let d = molecule.internal_dof;
        let exchange = match molecule.is_monatomic() {
            true => 0.0,
            false => 1.5 * d / (3.0 + d) / molecule.collision_number(),
        };
        Self {
            stress: delta / 2.0,
            // Over the conductivity, since q = −(5 + d) / (4 Pr δ) ∇τ.
            heat_flux: delta * 4.0 * molecule.prandtl / (5.0 + d),
            imbalance: delta * exchange,
        }
    }

    pub fn of(self, values: &Values) -> f64 {
        let stress = |i, j| values[Quantity::Stress(i, j)];
        // The trace is zero, which gives the third normal stress in the plane too.
        let normal = [stress(0, 0), stress(1, 1), stress(0, 0) + stress(1, 1)];
        let shear = [stress(0, 1), stress(0, 2), stress(1, 2)];
        let heat_flux = [0, 1, 2].map(|axis| values[Quantity::HeatFlux(axis)]);
        let squares = |parts: [Complex; 3]| parts.iter().map(Complex::norm_sqr).sum::<f64>();
        let imbalance = values[Quantity::Temperature] - values[Quantity::InternalTemperature];
        self.stress * (squares(normal) + 2.0 * squares(shear))
            + self.heat_flux * squares(heat_flux)
            + self.imbalance * imbalance.norm_sqr()
    }

    /// Exact, since the loss is quartic in each cell.
    pub fn integral(self, grid: &Grid, values: impl Fn(usize, Local) -> Values + Sync) -> f64 {
        let levels = gauss_legendre(if grid.domain.layered().is_some() { 3 } else { 1 });
        let triangle = modes::triangle_rule();
        let in_cell = |cell: usize| {
            let at = |&(z, up): &(f64, f64)| {
                let term = |&([x, y], weight): &([f64; 2], f64)| {
                    weight * self.of(&values(cell, [x, y, z]))
                };
                up * triangle.iter().map(term).sum::<f64>()
            };
            grid.cells[cell].volume * levels.iter().map(at).sum::<f64>()
        };
        // Summed in order, so that the threads do not show in the last digits.
        (0..grid.cells.len()).into_par_iter().map(in_cell).collect::<Vec<_>>().iter().sum()
    }
}
