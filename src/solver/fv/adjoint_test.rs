//! The reversed flow must satisfy the paper's reduced adjoint equation and wall condition, written
//! here in the paper's own variables.

use super::*;
use crate::base::{WarningsOnly, ZERO};
use crate::kinetic::{Conditions, Molecule, Motion, Velocity};
use crate::linalg::simd::Simd;
use crate::mesh::Across;
use crate::mesh::Point;
use crate::mesh::builders::Annulus;
use crate::solver::Control;

struct AdjointCheck(Arc<FvOperator>, Drive);

/// (φ₁, φ₂) at c, from (a, b) at −c.
fn adjoint([a, b]: [Complex; 2]) -> [Complex; 2] {
    let (h1, h2) = (a, a + b * 2_f64.sqrt());
    [(3.0 * h1 - h2) / 2.0, (h2 - h1) / 2.0]
}

impl Kernel for AdjointCheck {
    type Output = ();

    fn run<V: Lanes>(self, zero: V) {
        let Self(operator, drive) = self;
        let (nodes, cells, conditions) =
            (&operator.nodes, &operator.grid.cells, operator.problem.conditions);
        let mut iteration = FvIteration::new(&operator, zero, &WarningsOnly).unwrap();
        iteration.converge(&drive, None, &WarningsOnly).unwrap();
        let phi = |cell: usize, k: usize| adjoint(iteration.value(cell, nodes[k].opposite));
        let on_wall =
            |edge: usize, k: usize| adjoint(iteration.half_traces.get(edge, nodes[k].opposite));
        let mean = |term: &dyn Fn(usize, Point) -> Complex| {
            (0..nodes.len()).map(|k| term(k, nodes[k].c) * nodes[k].weight).sum::<Complex>()
        };

        for (cell, volume) in cells.iter().enumerate() {
            let rho = mean(&|k, _| phi(cell, k)[0] + phi(cell, k)[1]);
            let u = [0, 1].map(|i| mean(&|k, c| 2.0 * c[i] * (phi(cell, k)[0] + phi(cell, k)[1])));
            let tau = mean(&|k, c| {
                (c.norm_squared() - 1.0) * phi(cell, k)[0] + c.norm_squared() * phi(cell, k)[1]
            });
            let q = [0, 1].map(|i| {
                mean(&|k, c| {
                    4.0 / 15.0
                        * c[i]
                        * ((c.norm_squared() - 2.0) * phi(cell, k)[0]
                            + (c.norm_squared() - 1.0) * phi(cell, k)[1])
                })
            });
            for (k, part) in (0..nodes.len()).flat_map(|k| [(k, 0), (k, 1)]) {
                let c = nodes[k].c;
                let (cu, cq, c2) =
                    (u[0] * c.x + u[1] * c.y, q[0] * c.x + q[1] * c.y, c.norm_squared());
                let gain =
                    [rho + cu + (c2 / 1.5 - 1.0) * tau + (c2 - 2.5) * cq, tau / 3.0 + cq / 2.0]
                        [part];
                let face = |cell: usize, side: usize| {
                    let rise = |(other, term): (usize, Point)| {
                        phi(other, k)[part] * term.dot(&cells[cell].sides[side].offset)
                    };
                    phi(cell, k)[part] + cells[cell].gradient_terms(cell).map(rise).sum::<Complex>()
                };
                let mut flux = ZERO;
                for (index, side) in volume.sides.iter().enumerate() {
                    flux += c.dot(&side.normal)
                        * match side.across {
                            Across::Boundary(edge) => on_wall(edge, k)[part],
                            Across::Cell { cell, side: back } if c.dot(&side.normal) > 0.0 => {
                                face(cell, back)
                            }
                            Across::Cell { .. } => face(cell, index),
                        };
                }
                let residual = conditions.rate() * phi(cell, k)[part]
                    - flux / volume.area
                    - conditions.delta * gain;
                assert!(residual.norm() < 1e-7, "cell {cell}, velocity {k}: {residual}");
            }
        }

        for (edge, drive) in drive.faces.iter().enumerate() {
            let (normal, m) = (operator.normal(edge), |c: Point| 2.0 * c.x * drive.velocity[0].x);
            let entering = |c: Point| c.dot(&normal).min(0.0);
            // The discrete flux stands for the paper's 1 / (2√π).
            let emitted =
                mean(&|k, c| entering(c) * (on_wall(edge, k)[0] + on_wall(edge, k)[1] + m(c)))
                    / mean(&|_, c| entering(c).into());
            for (k, node) in nodes.iter().enumerate().filter(|(_, node)| node.c.dot(&normal) > 0.0)
            {
                assert!(
                    (on_wall(edge, k)[0] + m(node.c) - emitted).norm() < 1e-10
                        && on_wall(edge, k)[1].norm() < 1e-10
                );
            }
        }
    }
}

#[test]
fn the_reversed_flow_is_the_papers_adjoint() {
    let mesh =
        Annulus { around: 12, across: 4, grading: 1.0, ..Annulus::default() }.mesh().unwrap();
    let mut setup = Setup::new(Conditions::new(1.0, 0.7, Molecule::MONATOMIC).unwrap());
    setup.control = Control { tol: 1e-12, ..Control::new(Method::Cis) };
    let motion = Motion::translation(Velocity::x());
    setup.boundaries.insert("inner".into(), Boundary::wall(Some(motion)));
    setup.boundaries.insert("outer".into(), Boundary::wall(None));
    let problem = Arc::new(Problem::new(&mesh.into(), &setup, &WarningsOnly).unwrap());
    let drive = Drive::new(&problem.own.grid, &setup.boundaries).unwrap();
    let operator = FvOperator::new(problem, CubicGrid { points: 16, max: 4.0 }).unwrap();
    Simd::Portable.run(AdjointCheck(operator, drive));
}
