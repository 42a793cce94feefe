//! The synthetic equations on one cell: Navier–Stokes–Fourier in hybridised DG form.
//!
//! The unknowns are the conserved moments U of each basis function, then the traces Û on the three
//! sides. The flux through an interior side is Aₙ(U + Û)/2 + Aₙσ + τ(U − Û). Stress and heat flux σ
//! follow from the weak gradient and are eliminated by hand. Boundaries take the half-range flux of
//! U. Rows are multiplied by their parity, which makes the matrix complex symmetric.

use std::sync::LazyLock;

use nalgebra::{Matrix4, SMatrix};

use super::element::{BASIS, DEGREE, ELEMENT, Order, REVERSAL};
use super::transport::Transport;
use crate::base::{Complex, ZERO};
use crate::kinetic::moments::{
    ALL, CONSERVED, FLUX, OUTFLOW, PARITY, along, boundary_flux, euler_flux,
};
use crate::kinetic::{Conditions, EDGE_MODES};
use crate::linalg::Square;
use crate::mesh::{Across, Point};

/// Scalar unknowns of a cell, at order 2.
pub const SCALARS: usize = BASIS + 3 * EDGE_MODES;

/// ∫ φₐ ∂ᵢ(·), with the traces on interior sides, for i = x, y.
pub type WeakGradient = [SMatrix<f64, BASIS, SCALARS>; 2];

/// The global edge on one side of a cell.
#[derive(Clone, Copy)]
pub struct Link {
    pub edge: usize,
    pub reversed: bool,
}

/// τ + Aₙτ⁻¹Aₙ/4 = |Aₙ|, so that jumps are damped exactly as by the upwind kinetic flux.
static PENALTY: LazyLock<Matrix4<f64>> = LazyLock::new(|| {
    let flux = euler_flux(Point::x());
    let upwind = *OUTFLOW * 2.0 - flux;
    (0..40)
        .fold(upwind, |tau, _| upwind - flux * tau.try_inverse().unwrap_or_default() * flux / 4.0)
});

/// The coefficients that all cells share.
pub struct Equations {
    order: Order,
    inertia: Complex,
    /// Σₘ Aᵢ[m][n] Aⱼ[m][n′] / rateₘ over stress and heat flux, as (i, j, n, n′, value).
    diffusion: Vec<(usize, usize, usize, usize, Complex)>,
}

impl Equations {
    pub fn new(conditions: Conditions, extent: f64, order: Order) -> Self {
        let term = |k: usize| {
            let (i, j, n, other) = (k % 2, k / 2 % 2, k / 4 % CONSERVED, k / 4 / CONSERVED);
            let value = (CONSERVED..ALL)
                .map(|m| FLUX[i][(m, n)] * FLUX[j][(m, other)] / conditions.relaxation(m))
                .sum();
            (i, j, n, other, value)
        };
        let diffusion =
            (0..4 * CONSERVED * CONSERVED).map(term).filter(|term| term.4 != ZERO).collect();
        Self { order, inertia: conditions.inertia(extent), diffusion }
    }

    pub fn assemble(
        &self,
        transport: &Transport,
        cell: usize,
        links: &[Option<Link>; 3],
    ) -> (Square, WeakGradient) {
        let (geometry, element) = (&transport.cells[cell], &*ELEMENT);
        let (basis, modes) = (self.order.basis(), self.order.edge_modes());
        let mut matrix = Square::zeros(CONSERVED * (basis + 3 * modes));
        let mut gradient = WeakGradient::default();
        // The block for each pair of basis functions; only a ≥ b is needed.
        let mut blocks = [[Matrix4::zeros(); BASIS]; BASIS];
        for (side, (&normal, link)) in geometry.normals.iter().zip(links).enumerate() {
            let flux = euler_flux(normal);
            let own = match (link, transport.mesh.across(cell)[side]) {
                (None, Across::Boundary(edge)) => {
                    along(normal, &boundary_flux(transport.edges[edge].law)) - flux
                }
                _ => along(normal, &PENALTY) - flux / 2.0,
            };
            for (a, b) in (0..basis).flat_map(|a| (0..basis).map(move |b| (a, b))) {
                let mass = element.edge_mass[side][a][b];
                let weight = f64::from(DEGREE[a] < DEGREE[b]) - f64::from(link.is_some());
                (0..2).for_each(|axis| gradient[axis][(a, b)] += normal[axis] * mass * weight);
                if a >= b {
                    blocks[a][b] += own * mass;
                }
            }
            let Some(link) = link else { continue };
            let (penalty, coupling) = (own + flux / 2.0, -own - flux);
            for (j, reversal) in REVERSAL.iter().enumerate().take(modes) {
                let row = basis + side * modes + j;
                add_block(&mut matrix, row, row, &penalty);
                for a in (0..basis).filter(|&a| DEGREE[a] >= j) {
                    let trace =
                        element.trace[side][j][a] * if link.reversed { *reversal } else { 1.0 };
                    add_block(&mut matrix, row, a, &(coupling * trace));
                    (0..2).for_each(|axis| gradient[axis][(a, row)] = normal[axis] * trace);
                }
            }
        }
        for (a, blocks) in blocks.iter().enumerate().take(basis) {
            (0..=a).for_each(|b| add_block(&mut matrix, a, b, &blocks[b]));
            for (row, parity) in (CONSERVED * a..).zip(&PARITY[..CONSERVED]) {
                matrix.column_mut(row)[row] += self.inertia * (geometry.area * parity);
            }
        }
        self.add_diffusion(&mut matrix, &gradient, geometry.area);
        (matrix, gradient)
    }

    fn add_diffusion(&self, matrix: &mut Square, gradient: &WeakGradient, area: f64) {
        let scalars = matrix.size() / CONSERVED;
        let mixed = gradient[0].tr_mul(&gradient[1]);
        let products = [
            [gradient[0].tr_mul(&gradient[0]), mixed],
            [mixed.transpose(), gradient[1].tr_mul(&gradient[1])],
        ];
        for &(i, j, n, other, value) in &self.diffusion {
            let value = value * (PARITY[n] / area);
            for b in 0..scalars {
                let column = matrix.column_mut(CONSERVED * b + other);
                (b..scalars)
                    .for_each(|a| column[CONSERVED * a + n] += value * products[i][j][(a, b)]);
            }
        }
    }
}

fn add_block(matrix: &mut Square, row: usize, column: usize, block: &Matrix4<f64>) {
    for j in 0..CONSERVED {
        let target = &mut matrix.column_mut(CONSERVED * column + j)[CONSERVED * row..][..CONSERVED];
        target.iter_mut().enumerate().for_each(|(i, entry)| entry.re += PARITY[i] * block[(i, j)]);
    }
}
