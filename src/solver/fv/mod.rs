//! The paper's scheme: second-order cell-centred finite volumes on a cubic velocity grid.

#[cfg(test)]
mod adjoint_test;
mod boundary;
mod grid;
mod iterate;
mod kinetic;
mod surface;
mod synthetic;
mod velocities;

use std::sync::Arc;

use boundary::Traces;
use grid::Grid;
use iterate::Iteration;
use surface::Slope;
use synthetic::Synthetic;
use velocities::{BLOCK, Node};

use super::cache::Cache;
use super::{Convergence, Fields, Method, Phase, Problem, Resolution, Solution, Traction};
use crate::base::{Complex, Monitor, Result, bail, memory};
use crate::kinetic::moments::{self, ALL};
use crate::kinetic::{CubicGrid, Drive, Velocity};
use crate::linalg::simd::{Kernel, Lanes, Simd};
use crate::mesh::Point;

/// Everything that does not depend on the drive.
struct Operator {
    problem: Arc<Problem>,
    velocities: CubicGrid,
    nodes: Vec<Node>,
    grid: Grid,
    simd: Simd,
    synthetic: Cache<Synthetic>,
}

/// The distribution itself is dropped; only what fields and sensitivities need is kept.
pub struct Solved {
    operator: Arc<Operator>,
    drive: Drive,
    moments: Vec<[Complex; ALL]>,
    traces: Traces,
    slopes: Vec<Vec<Slope>>,
    traction: Traction,
    convergence: Convergence,
}

pub fn solve(
    problem: Arc<Problem>,
    velocities: CubicGrid,
    drive: Drive,
    monitor: &dyn Monitor,
) -> Result<Solved> {
    let _memory = reserve(&problem, velocities, monitor)?;
    Operator::new(problem, velocities)?.solve(drive, monitor)
}

fn reserve(
    problem: &Problem,
    velocities: CubicGrid,
    monitor: &dyn Monitor,
) -> Result<memory::Reservation> {
    let (cells, edges) =
        (problem.mesh.cells().len() as f64, problem.mesh.boundary_edges().len() as f64);
    let count = (velocities.points as f64).powi(2);
    let factors = if accelerates(problem) {
        cells * (15e3 + 5e3 * (cells / 50.0).max(2.0).log2())
    } else {
        0.0
    };
    let job = format!("a solve on {cells} cells with {count} velocities");
    memory::reserve(
        count * (33.0 * cells + 160.0 * edges) + 6e3 * cells + factors,
        &job,
        "use a coarser mesh or fewer velocities",
        monitor,
    )
}

fn accelerates(problem: &Problem) -> bool {
    problem.control.method == Method::Gsis
        && problem.conditions.delta > 1e-6 / problem.mesh.extent()
}

impl Operator {
    fn new(problem: Arc<Problem>, velocities: CubicGrid) -> Result<Arc<Self>> {
        let mesh = &problem.mesh;
        if let Some((edge, _)) = mesh
            .boundary_edges()
            .iter()
            .zip(&problem.laws.edges)
            .find(|(_, law)| law.relayed() != 0.0)
        {
            let name = &mesh.boundary_names()[edge.label.boundary];
            bail!(
                "the scheme \"fv\" has only fully diffuse walls and the far field, and `{name}` is neither; use \"dg\""
            );
        }
        let (nodes, grid) = (
            velocities::nodes(velocities)?,
            problem.timings.time(Phase::Setup, || Grid::new(mesh)),
        );
        Ok(Arc::new(Self {
            problem,
            velocities,
            nodes,
            grid,
            simd: Simd::select(BLOCK)?,
            synthetic: Cache::default(),
        }))
    }

    fn normal(&self, edge: usize) -> Point {
        let (cell, side) = self.grid.boundary_sides[edge];
        self.grid.cells[cell].sides[side].normal
    }

    fn solve(self: &Arc<Self>, drive: Drive, monitor: &dyn Monitor) -> Result<Solved> {
        self.problem.check_drive(&drive)?;
        self.simd.run(Solve { operator: self, drive, monitor })
    }
}

struct Solve<'a> {
    operator: &'a Arc<Operator>,
    drive: Drive,
    monitor: &'a dyn Monitor,
}

impl Kernel for Solve<'_> {
    type Output = Result<Solved>;

    fn run<V: Lanes>(self, zero: V) -> Result<Solved> {
        let Self { operator, drive, monitor } = self;
        let timings = &operator.problem.timings;
        let factorise = || {
            operator.synthetic.get_or_build(|| {
                timings.time(Phase::Factorisation, || Synthetic::new(operator, monitor))
            })
        };
        let synthetic = accelerates(&operator.problem).then(factorise).transpose()?;
        let mut iteration =
            timings.time(Phase::Setup, || Iteration::new(operator, zero, monitor))?;
        let convergence = iteration.converge(&drive, synthetic.as_deref(), monitor)?;
        let (slopes, traction) = (surface::slopes(&iteration), iteration.traction());
        Ok(Solved {
            operator: operator.clone(),
            drive,
            moments: iteration.moments,
            traces: iteration.half_traces,
            slopes,
            traction,
            convergence,
        })
    }
}

impl Solution for Solved {
    fn traction(&self) -> &Traction {
        &self.traction
    }

    fn convergence(&self) -> &Convergence {
        &self.convergence
    }

    fn resolution(&self) -> Resolution {
        Resolution::Cubic { grid: self.operator.velocities, simd: self.operator.simd.name() }
    }

    /// Linear in each cell, from its least-squares gradient.
    fn fields(&self, _: &dyn Monitor) -> Result<Fields> {
        let (mesh, triangles) =
            (&self.operator.problem.mesh, self.operator.problem.mesh.triangulated());
        let parents: Vec<usize> = mesh
            .cells()
            .iter()
            .zip(0..)
            .flat_map(|(cell, index)| cell.triangles().map(move |_| index))
            .collect();
        Ok(Fields::new(triangles.clone(), |triangle, local| {
            let cell = parents[triangle];
            let (offset, mut values) =
                (triangles.point_in(triangle, local) - mesh.centroid(cell), self.moments[cell]);
            for (other, term) in self.operator.grid.cells[cell].gradient_terms(cell) {
                values
                    .iter_mut()
                    .zip(&self.moments[other])
                    .for_each(|(value, moment)| *value += moment * term.dot(&offset));
            }
            moments::physical(values)
        }))
    }

    fn respond(&self, drive: Drive, monitor: &dyn Monitor) -> Result<Arc<dyn Solution>> {
        let _memory = reserve(&self.operator.problem, self.operator.velocities, monitor)?;
        Ok(Arc::new(self.operator.solve(drive, monitor)?))
    }

    fn node_gradient(&self, adjoint: &dyn Solution, _: &dyn Monitor) -> Result<Vec<Velocity>> {
        Ok(surface::node_gradient(self, super::same_scheme(adjoint)?))
    }

    fn error_indicators(&self, _: &dyn Solution, _: &dyn Monitor) -> Result<Vec<f64>> {
        bail!("error estimates need scheme: \"dg\"")
    }

    fn release_factors(&self) {
        self.operator.synthetic.clear();
    }
}
