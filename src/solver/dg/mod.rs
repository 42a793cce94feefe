//! The default scheme: upwind discontinuous Galerkin sweeps, accelerated by GSIS inside GMRES.

mod blocks;
mod element;
mod gradient;
mod indicator;
mod kernel;
mod laps;
mod local;
mod opposed;
mod schedule;
mod step;
mod stress;
mod sweep;
mod synthetic;
mod traction;
mod transport;

use std::any::Any;
use std::sync::Arc;

pub use element::Order;
use step::Swept;
use sweep::Source;
use synthetic::Synthetic;
use transport::{Iterate, Transport};

use super::cache::Cache;
use super::iteration::{self, FixedPoint};
use super::{Convergence, Fields, Method, Phase, Problem, Resolution, Solution, Traction};
use crate::base::{Complex, Monitor, Result, memory};
use crate::kinetic::moments::DENSITY;
use crate::kinetic::{Drive, PolarChoice, PolarRule, Velocity};
use crate::linalg::vector;

/// Below this many mean free paths across the domain, the synthetic solve costs more than it saves.
const ACCELERATE_FROM: f64 = 3.0;

/// The factors of a shape serve another whose edges differ by less than this.
const REUSE_WITHIN: f64 = 2e-3;

/// Everything that does not depend on the drive.
struct Operator {
    problem: Arc<Problem>,
    transport: Transport,
    synthetic: Cache<Synthetic>,
}

pub struct Solved {
    operator: Arc<Operator>,
    drive: Drive,
    x: Vec<Complex>,
    /// The sweep from `x`.
    swept: Swept,
    traction: Traction,
    convergence: Convergence,
}

/// Starts from `previous` if that was solved on the same cells with the same unknowns.
pub fn solve(
    problem: Arc<Problem>,
    (order, velocities): (Order, PolarChoice),
    drive: Drive,
    previous: Option<&dyn Solution>,
    monitor: &dyn Monitor,
) -> Result<Solved> {
    let rule = velocities.rule(&problem.mesh, &problem.laws, problem.conditions)?;
    let _memory = reserve(&problem, &rule, monitor)?;
    let transport =
        problem.timings.time(Phase::Setup, || Transport::new(&problem, rule, order, monitor))?;
    let previous = previous.and_then(|solution| (solution as &dyn Any).downcast_ref::<Solved>());
    let previous = previous.filter(|old| {
        let old = &old.operator;
        old.problem.resembles(&problem)
            && old.transport.rule == transport.rule
            && old.transport.order == order
    });
    let inherited = previous.and_then(|old| old.operator.synthetic.get()).filter(|old| {
        let mesh = &old.mesh;
        let close = |side: [usize; 2]| {
            (mesh.normal(side) - transport.mesh.normal(side)).norm()
                < REUSE_WITHIN * mesh.normal(side).norm()
        };
        mesh.cells().iter().flat_map(|cell| cell.sides()).all(close)
    });
    let start = previous.map(|old| {
        let (factor, _) = drive.fit(&old.drive);
        old.x.iter().map(|value| value * factor).collect()
    });
    Arc::new(Operator { problem, transport, synthetic: Cache::holding(inherited) })
        .solve(drive, start, monitor)
}

fn accelerates(problem: &Problem) -> bool {
    problem.control.method == Method::Gsis
        && problem.conditions.delta * problem.mesh.extent() > ACCELERATE_FROM
}

fn reserve(
    problem: &Problem,
    rule: &PolarRule,
    monitor: &dyn Monitor,
) -> Result<memory::Reservation> {
    let cells =
        problem.mesh.cells().iter().map(|cell| cell.corners().len() - 2).sum::<usize>() as f64;
    let relays = problem.laws.edges.iter().filter(|law| law.relayed() != 0.0).count() as f64;
    let (speeds, pairs) = (rule.speeds.len() as f64, rule.pairs() as f64);
    let threads = rayon::current_num_threads() as f64;
    let iterate = 576.0 * cells + 96.0 * relays * pairs * speeds;
    let sweeps = cells * (16.0 * pairs + 384.0 * speeds * threads) + 8.0 * relays * pairs * pairs;
    // Nested dissection fills in like n log n; the constants leave room above measured peaks.
    let factors = if accelerates(problem) {
        cells * (14e3 + 5e3 * (cells / 50.0).max(2.0).log2())
    } else {
        0.0
    };
    let job = format!("a solve on {cells} triangles with {} velocities", 2.0 * pairs * speeds);
    memory::reserve(
        40.0 * iterate + sweeps + factors,
        &job,
        "use a coarser mesh or fewer velocities",
        monitor,
    )
}

impl Operator {
    fn solve(
        self: &Arc<Self>,
        mut drive: Drive,
        start: Option<Vec<Complex>>,
        monitor: &dyn Monitor,
    ) -> Result<Solved> {
        self.problem.check_drive(&drive)?;
        let transport = &self.transport;
        for edge in &mut drive.edges {
            edge.velocity[transport.order.edge_modes()..].fill(Velocity::zeros());
        }
        let factorise = || {
            self.problem.timings.time(Phase::Factorisation, || Synthetic::new(transport, monitor))
        };
        let synthetic = accelerates(&self.problem)
            .then(|| self.synthetic.get_or_build(factorise))
            .transpose()?;
        let iteration = Iteration {
            operator: self,
            synthetic,
            drive: &drive,
            scale: transport.scale(),
            monitor,
        };
        let mut x = start.unwrap_or_else(|| transport.zeros());
        let (swept, convergence) = match self.problem.control.method {
            Method::Gsis => iteration::krylov(&iteration, &mut x, &self.problem.control, monitor)?,
            Method::Cis => iteration::plain(&iteration, &mut x, &self.problem.control, monitor)?,
        };
        let traction = traction::traction(transport, &x, &swept, &drive);
        Ok(Solved { operator: self.clone(), drive, x, swept, traction, convergence })
    }
}

struct Iteration<'a> {
    operator: &'a Operator,
    synthetic: Option<Arc<Synthetic>>,
    drive: &'a Drive,
    scale: Vec<f64>,
    monitor: &'a dyn Monitor,
}

impl Iteration<'_> {
    fn advance(&self, x: &[Complex], drive: Option<&Drive>) -> Result<(Vec<Complex>, Swept)> {
        let (transport, timings) = (&self.operator.transport, &self.operator.problem.timings);
        let swept = timings.time(Phase::Sweeps, || {
            transport.step(Source { x: transport.parts(x), drive }, self.monitor)
        })?;
        let mut change = swept.x.clone();
        vector::update(&mut change, x, |new, old| *new -= old);
        if let Some(synthetic) = &self.synthetic {
            // What the laps have already changed is no residual.
            let (old, entered) = (transport.parts(x).relayed, &swept.entered);
            let lapped: Vec<Complex> =
                entered.iter().zip(old).map(|(entered, old)| entered - old).collect();
            vector::add_scaled(transport.parts_mut(&mut change).relayed, -Complex::ONE, &lapped);
            timings.time(Phase::Synthetic, || synthetic.correct(transport, &mut change));
            vector::add_scaled(transport.parts_mut(&mut change).relayed, Complex::ONE, &lapped);
            // The correction leaves wall densities alone, and so must the removal of its rounding.
            let densities = transport.parts(&change).densities.to_vec();
            self.fix_mass(&mut change, None);
            transport.parts_mut(&mut change).densities.copy_from_slice(&densities);
        }
        Ok((change, swept))
    }

    fn fix_mass(&self, x: &mut [Complex], drive: Option<&Drive>) {
        let Operator { problem, transport, .. } = self.operator;
        let x = transport.parts_mut(x);
        let Some(excess) =
            problem.excess_density(&transport.mesh, drive, |cell| x.moments[cell][0][DENSITY])
        else {
            return;
        };
        x.moments
            .iter_mut()
            .zip(&excess)
            .for_each(|(moments, excess)| moments[0][DENSITY] -= excess);
        for (index, edge) in transport.edges.iter().enumerate() {
            let mean = excess[transport.mesh.boundary_edges()[index].cell];
            if edge.law.diffuse() > 0.0 {
                x.densities[index][0] -= mean;
            }
            if let Some(relay) = edge.relay {
                transport.for_each_relayed(relay, 0, |_, _, _, [a, _]| x.relayed[a] -= mean);
            }
        }
    }
}

impl FixedPoint for Iteration<'_> {
    type Byproduct = Swept;

    fn scale(&self) -> &[f64] {
        &self.scale
    }

    fn update(&self, x: &[Complex]) -> Result<(Vec<Complex>, Swept)> {
        self.advance(x, Some(self.drive))
    }

    fn homogeneous_update(&self, x: &[Complex]) -> Result<Vec<Complex>> {
        Ok(self.advance(x, None)?.0)
    }

    fn normalise(&self, x: &mut [Complex]) {
        self.fix_mass(x, Some(self.drive));
    }
}

impl Solved {
    fn transport(&self) -> &Transport {
        &self.operator.transport
    }

    fn source(&self) -> Source<'_> {
        Source { x: self.transport().parts(&self.x), drive: Some(&self.drive) }
    }

    /// The moments and wall densities of the distribution that [`Self::source`] gives.
    fn next(&self) -> Iterate<'_> {
        self.transport().parts(&self.swept.x)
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
        let Transport { rule, simd, .. } = self.transport();
        Resolution::Polar { choice: rule.choice(), simd: simd.name() }
    }

    fn fields(&self, monitor: &dyn Monitor) -> Result<Fields> {
        stress::fields(self, monitor)
    }

    fn respond(&self, drive: Drive, monitor: &dyn Monitor) -> Result<Arc<dyn Solution>> {
        let _memory = reserve(&self.operator.problem, &self.transport().rule, monitor)?;
        Ok(Arc::new(self.operator.solve(drive, None, monitor)?))
    }

    fn node_gradient(
        &self,
        adjoint: &dyn Solution,
        monitor: &dyn Monitor,
    ) -> Result<Vec<Velocity>> {
        gradient::node_gradient([self, super::same_scheme(adjoint)?], monitor)
    }

    fn error_indicators(&self, adjoint: &dyn Solution, monitor: &dyn Monitor) -> Result<Vec<f64>> {
        indicator::error_indicators([self, super::same_scheme(adjoint)?], monitor)
    }

    fn release_factors(&self) {
        self.operator.synthetic.clear();
    }
}
