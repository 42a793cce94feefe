//! The sweep against the weak form, written out with dense matrices and quadrature.

use std::collections::BTreeMap;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector, Matrix3};

use super::element::basis_value;
use super::sweep::{Presweeps, SweepSource, Sweeper, step};
use super::transport::Transport;
use crate::base::{Complex, WarningsOnly, ZERO};
use crate::kinetic::{
    Boundary, Conditions, DENSITY, Molecule, PolarRule, Spacing, Velocity, dot, modes,
};
use crate::linalg::simd::{Kernel, Lanes, Precision, Simd};
use crate::linalg::{gauss_legendre, vector};
use crate::mesh::builders::Annulus;
use crate::mesh::grid::{Dimension, Local};
use crate::mesh::{Across, Domain, Layered, Vector};
use crate::solver::medium::Medium;
use crate::solver::setup::Order;

const HYDROGEN: Molecule = Molecule::new(1.94, 35.0, 0.686);

/// A ring, or a stepped one in three layers, for every dimension, gas and kind of rule.
pub fn transports() -> impl Iterator<Item = Transport> {
    let plan = Annulus { around: 7, across: 2, ..Annulus::default() }.mesh().unwrap();
    let names = plan.boundary_names();
    let is_gas =
        |prism: crate::mesh::layered::Prism| prism.layer != 1 || !prism.triangle.is_multiple_of(5);
    let space =
        Layered::new(&plan, vec![0.0, 0.4, 1.5, 2.0], names, is_gas, |_, side| side % 2).unwrap();
    let boundaries: BTreeMap<_, _> =
        names.iter().map(|name| (name.clone(), Boundary::wall(None))).collect();
    let domains = [Domain::from(plan), space.into()];
    let cases = domains
        .into_iter()
        .flat_map(|domain| [(domain.clone(), Molecule::MONATOMIC, 0.0), (domain, HYDROGEN, 0.3)]);
    cases.map(move |(domain, molecule, turn)| {
        let medium = Medium::new(&domain, &boundaries, &[0.0, 0.7, 0.2]).unwrap();
        let rule = PolarRule::new(9, 8, Spacing::Uniform, 0.1, turn);
        let rule = if domain.layered().is_some() { rule.in_space(8) } else { rule };
        let conditions = Conditions::new(6.0, 0.8, molecule).unwrap();
        Transport::new(Arc::new(medium), conditions, rule, Order::Quadratic, &WarningsOnly).unwrap()
    })
}

fn arbitrary_iterate(transport: &Transport) -> Vec<Complex> {
    (0..transport.layout.zeros().len()).map(|k| Complex::cis((k * k % 101) as f64)).collect()
}

/// One lane of the distribution along one direction: by cell, part and basis function.
struct Distribution<'a>(&'a Transport, SweepSource<'a>, usize, usize);

impl Kernel for Distribution<'_> {
    type Output = Vec<Vec<DVector<Complex>>>;

    fn run<V: Lanes>(self, zero: V) -> Self::Output {
        let Self(transport, source, direction, node) = self;
        let (mut sweeper, parts) = (Sweeper::new(transport, zero), transport.model.parts);
        sweeper.set_inflow(direction, source);
        sweeper.keep(direction, source);
        let part = |cell: usize, part: usize| {
            let h = sweeper.cell(cell, node / V::COUNT * parts + part);
            DVector::from_fn(h.len(), |a, _| {
                Complex::new(h[a].re.lanes()[node % V::COUNT], h[a].im.lanes()[node % V::COUNT])
            })
        };
        (0..transport.grid().cells.len())
            .map(|cell| (0..parts).map(|k| part(cell, k)).collect())
            .collect()
    }
}

fn values(transport: &Transport, point: Local) -> DVector<Complex> {
    DVector::from_fn(transport.element.basis(), |a, _| basis_value(a, point).into())
}

/// The columns that turn a step in a cell's own coordinates into one in space.
fn frame(transport: &Transport, cell: usize) -> Matrix3<f64> {
    let grid = transport.grid();
    let edge = |point: Local| grid.point(cell, point) - grid.point(cell, [0.0; 3]);
    Matrix3::from_columns(&[
        edge([1.0, 0.0, 0.0]),
        edge([0.0, 1.0, 0.0]),
        Vector::z() * grid.cells[cell].thickness,
    ])
}

/// ∫ φₐ (rate + c·∇) φ_b over a cell. Central differences of quadratics are exact.
fn interior_matrix(transport: &Transport, cell: usize, c: Velocity) -> DMatrix<Complex> {
    let local = frame(transport, cell).try_inverse().unwrap().map(Complex::from) * c;
    let rate = transport.conditions.rate() + transport.medium.loss[cell];
    let mut matrix = DMatrix::zeros(transport.element.basis(), transport.element.basis());
    for ([x, y], across) in modes::triangle_rule() {
        for (z, up) in gauss_legendre(3) {
            let at = |shift: Vector| values(transport, (Vector::new(x, y, z) + shift).into());
            let slope = |axis: usize| {
                (at(Vector::ith(axis, 0.5)) - at(Vector::ith(axis, -0.5))) * local[axis]
            };
            let image = at(Vector::zeros()) * rate + slope(0) + slope(1) + slope(2);
            matrix += at(Vector::zeros())
                * image.transpose()
                * Complex::from(across * up * transport.grid().cells[cell].volume);
        }
    }
    matrix
}

/// A cell's distribution by a dense solve, given that of its upwind neighbours.
fn dense_solve(
    transport: &Transport,
    source: SweepSource,
    (direction, node): (usize, usize),
    (cell, part): (usize, usize),
    h: &[Vec<DVector<Complex>>],
) -> DVector<Complex> {
    let (grid, model, n) =
        (transport.grid(), &transport.model, transport.rule.directions[direction].0);
    let c = transport.rule.nodes[node].velocity(n);
    let mut matrix = interior_matrix(transport, cell, c);
    let mut right = DVector::from_fn(matrix.nrows(), |a, _| {
        (0..model.carried).fold(ZERO, |sum, m| {
            let (row, place) = transport.layout.entry(m, a);
            let moment = source.x.moments[transport.layout.cell(cell)][row][place];
            sum + moment
                * model.function(m, c)[part]
                * (model.moments[m].gain
                    * transport.conditions.collision_rate()
                    * grid.cells[cell].volume)
        })
    });
    for side in (0..grid.dimension.sides()).filter(|&side| grid.normal(cell, side).dot(&n) < 0.0) {
        for (point, weights) in modes::projection(grid.dimension, side) {
            let upwind = match grid.across(cell)[side] {
                Across::Boundary(_) if part > 0 => ZERO,
                Across::Boundary(face) => {
                    let densities = source.x.densities[transport.layout.modes(face)].iter();
                    densities
                        .zip(weights)
                        .map(|(density, weight)| density * weight / weights[0])
                        .sum()
                }
                Across::Cell { cell: other, .. } => {
                    let mut there = frame(transport, other).try_inverse().unwrap()
                        * (grid.point(cell, point) - grid.point(other, [0.0; 3]));
                    there.z = if grid.dimension == Dimension::Plane { point[2] } else { there.z };
                    values(transport, there.into()).dot(&h[other][part])
                }
            };
            let test = values(transport, point) * (-dot(&c, grid.normal(cell, side)) * weights[0]);
            matrix += &test * values(transport, point).transpose();
            right += test * upwind;
        }
    }
    matrix.lu().solve(&right).unwrap()
}

#[test]
fn the_kernel_equals_a_dense_solve() {
    for (transport, simd) in transports().zip(Simd::available().into_iter().rev().cycle()) {
        let x = arbitrary_iterate(&transport);
        let source = SweepSource::new(transport.layout.parts(&x), None);
        for (direction, node) in [(1, 0), (transport.rule.opposite(2), 8)] {
            let h = simd.run(Distribution(&transport, source, direction, node));
            for (cell, part) in (0..h.len()).map(|cell| (cell, cell % transport.model.parts)) {
                let expected = dense_solve(&transport, source, (direction, node), (cell, part), &h);
                assert!(
                    (&h[cell][part] - &expected).norm() < 1e-10 * expected.norm(),
                    "{cell} {part}"
                );
            }
        }
    }
}

#[test]
fn a_sweep_conserves_mass() {
    for transport in transports() {
        let (x, layout) = (arbitrary_iterate(&transport), &transport.layout);
        let (old, presweeps) =
            (layout.parts(&x), Presweeps::new(&transport, &WarningsOnly).unwrap());
        let swept =
            step(&transport, &presweeps, SweepSource::new(old, None), &WarningsOnly).unwrap();
        let (new, mut terms) = (layout.parts(&swept.x), vec![]);
        for (index, cell) in transport.grid().cells.iter().enumerate() {
            let [before, after] =
                [old, new].map(|x| x.moments[layout.cell(index).start + DENSITY][0] * cell.volume);
            terms.push(
                after * (transport.conditions.rate() + transport.medium.loss[index])
                    - before * transport.conditions.collision_rate(),
            );
        }
        for (face, outlet) in transport.outlets.iter().enumerate() {
            let mean = layout.modes(face).start;
            terms.push(swept.outflow[mean].mass - old.densities[mean] * outlet.flux);
        }
        let gross: f64 = terms.iter().map(|term| term.norm()).sum();
        assert!(gross > 1.0 && terms.iter().sum::<Complex>().norm() < 1e-12 * gross);
    }
}

#[test]
fn a_sweep_in_single_precision_differs_by_its_rounding() {
    for transport in transports().filter(|transport| transport.grid().dimension == Dimension::Space)
    {
        let (x, presweeps) =
            (arbitrary_iterate(&transport), Presweeps::new(&transport, &WarningsOnly).unwrap());
        let [single, double] = [Precision::Single, Precision::Double].map(|precision| {
            let source =
                SweepSource { precision, ..SweepSource::new(transport.layout.parts(&x), None) };
            step(&transport, &presweeps, source, &WarningsOnly).unwrap().x
        });
        let apart = vector::norm(&vector::difference(&single, &double)) / vector::norm(&double);
        assert!(apart < 1e-6 && (apart > 1e-9) == (transport.simd.lanes() > 2), "{apart}");
    }
}
