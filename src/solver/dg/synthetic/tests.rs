//! Only the lower triangle of a cell's matrix is assembled, on the claim that it is symmetric.

use nalgebra::{DMatrix, DVector};

use super::local::{SyntheticEquations, Target};
use super::traces::Traces;
use crate::base::{Complex, ZERO};
use crate::kinetic::modes;
use crate::linalg::gauss_legendre;
use crate::mesh::Vector;
use crate::solver::dg::element::{basis_value, on_side};
use crate::solver::dg::tests::transports;
use crate::solver::dg::transport::Transport;

const SLOPE: Vector = Vector::new(0.7, -0.4, 1.3);

/// Mirrors the blocks off the diagonal.
impl Target for DMatrix<Complex> {
    fn set_block<const N: usize>(&mut self, corner: (usize, usize), [re, im]: [&[[f64; N]; N]; 2]) {
        for (i, j) in (0..N).flat_map(|i| (0..N).map(move |j| (i, j))) {
            let (row, column) = (corner.0 + i, corner.1 + j);
            self[(row, column)] = Complex::new(re[j][i], im[j][i]);
            if corner.0 != corner.1 {
                self[(column, row)] = self[(row, column)];
            }
        }
    }
}

/// The cell's scalar unknowns for the function SLOPE · x.
fn linear_function(transport: &Transport, traces: &Traces, cell: usize) -> Vec<f64> {
    let (grid, unknowns) = (transport.grid(), &traces.cells[cell]);
    let function = |point| grid.point(cell, point).dot(&SLOPE);
    let coefficient = |&a: &usize| {
        let level = |(z, up): (f64, f64)| {
            modes::triangle_rule()
                .into_iter()
                .map(move |([x, y], w)| w * up * function([x, y, z]) * basis_value(a, [x, y, z]))
        };
        gauss_legendre(3).into_iter().flat_map(level).sum::<f64>()
    };
    let wanted: Vec<f64> = (0..grid.dimension.sides())
        .flat_map(|side| on_side(grid.dimension, side, function))
        .collect();
    let offered = DMatrix::from_fn(wanted.len(), unknowns.traces.len(), |row, k| {
        traces.functions[unknowns.traces[k].0].as_flattened()[row]
    });
    let fitted =
        offered.tr_mul(&offered).lu().solve(&offered.tr_mul(&DVector::from(wanted))).unwrap();
    unknowns.basis.iter().map(coefficient).chain(fitted.iter().copied()).collect()
}

/// With the lower triangle mirrored, the rows of an inner cell must give iS U + Aᵢ ∂ᵢU for a linear U.
#[test]
fn the_synthetic_matrix_is_symmetric() {
    for transport in transports().filter(|transport| transport.element.levels == 1) {
        let (equations, traces, grid) = (
            SyntheticEquations::new(&transport).unwrap(),
            Traces::new(&transport),
            transport.grid(),
        );
        let (traced, mut checked) = (equations.traced, 0);
        for cell in 0..grid.cells.len() {
            let size = traced * traces.cells[cell].count();
            let mut matrix = DMatrix::from_element(size, size, ZERO);
            equations.entries(&transport, &traces, cell, &mut matrix);
            assert!((&matrix - matrix.transpose()).norm() < 1e-12 * matrix.norm());
            if grid.across(cell).iter().any(|across| across.cell().is_none()) {
                continue;
            }
            let (scalars, state) =
                (linear_function(&transport, &traces, cell), |n: usize| 1.0 + n as f64);
            let found = &matrix
                * DVector::from_fn(size, |k, _| {
                    Complex::from(scalars[k / traced] * state(k % traced))
                });
            let flux = equations.fluxes.euler(SLOPE);
            for (a, n) in
                (0..traces.cells[cell].basis.len()).flat_map(|a| (0..traced).map(move |n| (a, n)))
            {
                let divergence: f64 =
                    (0..traced).map(|m| flux[(n, m)] * state(m) * f64::from(a == 0)).sum();
                let expected = ((transport.conditions.relaxation(transport.model.moments[n].gain)
                    + transport.medium.loss[cell])
                    * scalars[a]
                    * state(n)
                    + divergence)
                    * (grid.cells[cell].volume * transport.model.moments[n].parity);
                assert!((found[a * traced + n] - expected).norm() < 1e-7, "{cell} {a} {n}");
            }
            checked += 1;
        }
        assert!(checked > 0);
    }
}
