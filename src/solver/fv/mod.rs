//! The paper's scheme: second-order cell-centred finite volumes on a cubic velocity grid.

#[cfg(test)]
mod adjoint_test;
mod boundary;
mod grid;
mod iterate;
mod kinetic;
mod moments;
mod operator;
mod surface;
mod synthetic;
mod velocities;

use std::sync::Arc;

use iterate::FvIteration;
use moments::{ALL, MODEL};
use operator::FvOperator;
use surface::Walls;
use synthetic::FvSynthetic;

use super::fields::Fields;
use super::iteration::Convergence;
use super::problem::Problem;
use super::setup::{Goal, Method, Setup};
use super::solution::{Indicators, Resolution, Sensitivity, Solution, same_scheme};
use super::timings::Phase;
use super::workspace::Cache;
use crate::base::{Complex, Monitor, Result, bail, ensure, memory};
use crate::kinetic::{Boundary, Collisions, CubicGrid, Drive, Traction};
use crate::linalg::simd::{Kernel, Lanes};
use crate::mesh::following::MeshGradient;

/// The distribution itself is dropped; only what fields and sensitivities need is kept.
pub struct FvSolution {
    operator: Arc<FvOperator>,
    synthetic: Arc<Cache<FvSynthetic>>,
    moments: Vec<[Complex; ALL]>,
    walls: Walls,
    traction: Traction,
    convergence: Convergence,
}

pub fn solve(
    problem: Arc<Problem>,
    setup: &Setup,
    velocities: CubicGrid,
    drive: &Drive,
    monitor: &dyn Monitor,
) -> Result<FvSolution> {
    problem.domain.planar("the scheme \"fv\"")?;
    ensure!(
        problem.conditions.molecule.is_monatomic(),
        "the scheme \"fv\" is monatomic, so it takes no `molecule` with internal energy; use \"dg\""
    );
    ensure!(
        problem.conditions.molecule.collisions == Collisions::Shakhov,
        "the scheme \"fv\" has only Shakhov's model, and not collisions: \"fitted\"; use \"dg\""
    );
    if setup.boundaries.values().any(|boundary| matches!(boundary, Boundary::OpenSpace)) {
        monitor.warn(
            "the scheme \"fv\" has no open_space(), and puts far_field() in its place, which holds \
             the flow back unless it is distant; use \"dg\"",
        );
    }
    problem.workspace.drop_spare();
    let synthetic = Arc::new(Cache::new(&problem.workspace, None));
    let _memory = reserve(&problem, velocities, monitor)?;
    drive_flow(&FvOperator::new(problem, velocities)?, &synthetic, drive, monitor)
}

fn reserve(
    problem: &Problem,
    velocities: CubicGrid,
    monitor: &dyn Monitor,
) -> Result<memory::Reservation> {
    let (cells, edges) = (
        problem.domain.plan().cells().len() as f64,
        problem.domain.plan().boundary_edges().len() as f64,
    );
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
        && problem.conditions.delta > 1e-6 / problem.domain.plan().extent()
}

fn drive_flow(
    operator: &Arc<FvOperator>,
    synthetic: &Arc<Cache<FvSynthetic>>,
    drive: &Drive,
    monitor: &dyn Monitor,
) -> Result<FvSolution> {
    operator.problem.own.check_drive(operator.problem.conditions, drive)?;
    operator.simd.run(Solve { operator, cache: synthetic, drive: drive.clone(), monitor })
}

struct Solve<'a> {
    operator: &'a Arc<FvOperator>,
    cache: &'a Arc<Cache<FvSynthetic>>,
    drive: Drive,
    monitor: &'a dyn Monitor,
}

impl Kernel for Solve<'_> {
    type Output = Result<FvSolution>;

    fn run<V: Lanes>(self, zero: V) -> Result<FvSolution> {
        let Self { operator, cache, drive, monitor } = self;
        let timings = &operator.problem.timings;
        let factorise = || {
            cache.get_or_build(|| {
                timings.time(Phase::Factorisation, || FvSynthetic::new(operator, monitor))
            })
        };
        let synthetic = accelerates(&operator.problem).then(factorise).transpose()?;
        let mut iteration =
            timings.time(Phase::Setup, || FvIteration::new(operator, zero, monitor))?;
        let convergence = iteration.converge(&drive, synthetic.as_deref(), monitor)?;
        let (slopes, traction) = (surface::slopes(&iteration), iteration.traction());
        Ok(FvSolution {
            operator: operator.clone(),
            synthetic: cache.clone(),
            moments: iteration.moments,
            walls: Walls { drive, traces: iteration.half_traces, slopes },
            traction,
            convergence,
        })
    }
}

impl Solution for FvSolution {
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
        let (mesh, triangles) = (
            self.operator.problem.domain.plan(),
            self.operator.problem.domain.plan().triangulated(),
        );
        let molecule = self.operator.problem.conditions.molecule;
        Ok(Fields::new(triangles.clone().into(), molecule, |triangle, [x, y, _]| {
            let cell = self.operator.parents[triangle];
            let (offset, mut values) =
                (triangles.point_in(triangle, [x, y]) - mesh.centroid(cell), self.moments[cell]);
            for (other, term) in self.operator.grid.cells[cell].gradient_terms(cell) {
                values
                    .iter_mut()
                    .zip(&self.moments[other])
                    .for_each(|(value, moment)| *value += moment * term.dot(&offset));
            }
            MODEL.values(&values)
        }))
    }

    fn completed(&self, _: f64, _: &dyn Monitor) -> Result<Option<Arc<dyn Solution>>> {
        Ok(None)
    }

    fn respond(&self, drive: &Drive, _: Goal, monitor: &dyn Monitor) -> Result<Arc<dyn Solution>> {
        let _memory = reserve(&self.operator.problem, self.operator.velocities, monitor)?;
        Ok(Arc::new(drive_flow(&self.operator, &self.synthetic, drive, monitor)?))
    }

    fn sensitivity(&self, adjoint: &dyn Solution, _: &dyn Monitor) -> Result<Sensitivity> {
        let nodes = surface::node_gradient(
            &self.operator,
            &self.walls,
            &same_scheme::<Self>(adjoint)?.walls,
        );
        Ok(Sensitivity {
            mesh: MeshGradient { nodes, ..MeshGradient::default() },
            conditions: None,
        })
    }

    fn error_indicators(&self, _: &dyn Solution, _: &dyn Monitor) -> Result<Indicators> {
        bail!("error estimates need scheme: \"dg\"")
    }

    fn release_factors(&self) {
        self.synthetic.release();
    }
}
