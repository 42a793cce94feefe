//! The default scheme: upwind discontinuous Galerkin sweeps, accelerated by GSIS inside GMRES.
//!
//! The gas and the cell are tables, `Model` and `Element`, so one iteration serves them all.

mod element;
mod kernel;
mod layout;
mod lone_mirrors;
mod operator;
mod results;
mod schedule;
mod sweep;
mod synthetic;
#[cfg(test)]
mod tests;
mod transport;

use std::any::Any;
use std::sync::Arc;

use layout::Layout;
use lone_mirrors::LoneMirror;
use operator::Operator;
use results::State;
use sweep::{Laps, Swept};
use transport::Transport;

use super::cache::{Cache, drop_idle};
use super::fields::Fields;
use super::iteration::Convergence;
use super::problem::Problem;
use super::setup::{Control, Goal, Order};
use super::solution::{Indicators, Resolution, Solution, same_scheme};
use super::timings::Phase;
use crate::base::{Complex, Monitor, Result, ensure, memory};
use crate::kinetic::{Drive, Model, PlanVector, PolarChoice, Traction, Velocity};
use crate::mesh::grid::{Dimension, Grid};

pub struct Solved {
    operator: Arc<Operator>,
    /// On the faces of the whole medium.
    drive: Drive,
    x: Vec<Complex>,
    /// The sweep from `x`.
    swept: Swept,
    /// On the user's faces.
    traction: Traction,
    convergence: Convergence,
}

/// Starts from `previous` if that was solved on the same cells, with any velocities.
pub fn solve(
    problem: Arc<Problem>,
    (order, velocities): (Order, PolarChoice),
    drive: &Drive,
    previous: Option<&dyn Solution>,
    monitor: &dyn Monitor,
) -> Result<Solved> {
    let previous = previous.and_then(|solution| (solution as &dyn Any).downcast_ref::<Solved>());
    let previous = previous.filter(|old| {
        old.operator.problem.resembles(&problem) && old.operator.transport.order == order
    });
    let inherited = previous.and_then(|old| old.operator.synthetic.get());
    drop_idle();
    let set_up = || -> Result<_> {
        let transport = transport(&problem, order, velocities, monitor)?;
        Ok((Laps::new(&transport, monitor)?, transport))
    };
    let (laps, transport) = problem.timings.time(Phase::Setup, set_up)?;
    let (drive, goal) = (problem.embed(drive), problem.control.goal);
    let operator = Operator { problem, transport, laps, synthetic: Cache::holding(inherited) };
    let start = previous.map(|old| {
        let (factor, transport) = (drive.fit(&old.drive).0, &old.operator.transport);
        let x: Vec<Complex> = old.x.iter().map(|value| value * factor).collect();
        match transport.rule == operator.transport.rule
            && x.len() == operator.transport.layout.length()
        {
            true => Ok(x),
            false => operator.adopt(transport.layout.parts(&x), &drive, monitor),
        }
    });
    let start = start.transpose()?;
    let record = previous.map_or_else(Convergence::default, |old| old.convergence.handed_on());
    Solved::new(Arc::new(operator), drive, (start, record), goal, monitor)
}

fn transport(
    problem: &Problem,
    order: Order,
    velocities: PolarChoice,
    monitor: &dyn Monitor,
) -> Result<Transport> {
    let (medium, conditions) = (problem.whole(), problem.conditions);
    let dimension = medium.grid.dimension;
    ensure!(
        order == Order::Quadratic || dimension == Dimension::Plane,
        "`order` must be 2 in space"
    );
    let rule =
        velocities.rule(&Grid::new(&problem.domain.undeformed()), &problem.own.laws, conditions)?;
    // The tables of the transport are smaller than this, and a job that cannot hold it ends here.
    let model = Model::new(dimension, conditions.molecule);
    let layout = Layout::new(medium, &model, &rule, &LoneMirror::all(medium, &rule));
    let (job, way_out) =
        operator::describe(dimension, medium.grid.cells.len(), rule.choice().count());
    let schedules = (16 * rule.lines() * medium.grid.footprints.len()) as f64;
    memory::require(operator::ITERATES * layout.bytes() + schedules, &job, way_out)?;
    Transport::new(medium.clone(), conditions, rule, order, monitor)
}

impl Solved {
    fn new(
        operator: Arc<Operator>,
        mut drive: Drive,
        (start, record): (Option<Vec<Complex>>, Convergence),
        goal: Goal,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let Operator { problem, transport, .. } = &*operator;
        transport.medium.check_drive(transport.conditions, &drive)?;
        for face in &mut drive.faces {
            face.velocity[transport.order.face_modes()..].fill(Velocity::zeros());
        }
        let mut x = start.unwrap_or_else(|| transport.layout.zeros());
        let (swept, convergence) = operator.solve(
            &drive,
            &mut x,
            record,
            &Control { goal, ..problem.control },
            monitor,
        )?;
        let traction = problem.on_own_faces(results::traction(State {
            transport,
            drive: &drive,
            x: &x,
            swept: &swept,
        }));
        Ok(Self { operator, drive, x, swept, traction, convergence })
    }

    fn state(&self) -> State<'_> {
        State {
            transport: &self.operator.transport,
            drive: &self.drive,
            x: &self.x,
            swept: &self.swept,
        }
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
        let Transport { rule, simd, .. } = &self.operator.transport;
        Resolution::Polar { choice: rule.choice(), simd: simd.name() }
    }

    fn fields(&self, monitor: &dyn Monitor) -> Result<Fields> {
        let Operator { problem, transport, .. } = &*self.operator;
        let moments = results::moments(self.state(), monitor)?;
        let values =
            |cell, point| transport.model.values(&moments(problem.whole_cell(cell), point));
        Ok(Fields::new(problem.own.grid.domain.clone(), problem.conditions.molecule, values))
    }

    fn completed(&self, monitor: &dyn Monitor) -> Result<Option<Arc<dyn Solution>>> {
        if !self.convergence.is_early {
            return Ok(None);
        }
        let start =
            (Some(self.x.clone()), Convergence { is_early: false, ..self.convergence.clone() });
        let (operator, drive) = (self.operator.clone(), self.drive.clone());
        let mut complete = Self::new(operator, drive, start, Goal::Residual, monitor)?;
        // The force has been reported already, and the tractions must still add up to it.
        let velocities = self.drive.faces.iter().map(|face| face.velocity).collect();
        let velocities = self.operator.problem.on_own_faces(velocities);
        let modes = || velocities.as_flattened().iter();
        let work = |traction: &Traction| -> Complex {
            modes().zip(traction.as_flattened()).map(|(u, traction)| u.dot(traction)).sum()
        };
        let size: f64 = modes().map(Velocity::norm_squared).sum();
        let share = (work(&self.traction) - work(&complete.traction)) / size.max(f64::MIN_POSITIVE);
        for (traction, u) in complete.traction.as_flattened_mut().iter_mut().zip(modes()) {
            *traction += u.conjugate() * share;
        }
        Ok(Some(Arc::new(complete)))
    }

    fn respond(
        &self,
        drive: &Drive,
        goal: Goal,
        monitor: &dyn Monitor,
    ) -> Result<Arc<dyn Solution>> {
        let (drive, start) = (self.operator.problem.embed(drive), Default::default());
        Ok(Arc::new(Self::new(self.operator.clone(), drive, start, goal, monitor)?))
    }

    fn node_gradient(
        &self,
        adjoint: &dyn Solution,
        monitor: &dyn Monitor,
    ) -> Result<Vec<PlanVector>> {
        let mut gradient =
            results::node_gradient([self.state(), same_scheme::<Self>(adjoint)?.state()], monitor)?;
        gradient.truncate(self.operator.problem.domain.plan().nodes().len());
        Ok(gradient)
    }

    fn error_indicators(
        &self,
        adjoint: &dyn Solution,
        monitor: &dyn Monitor,
    ) -> Result<Indicators> {
        let whole = results::error_indicators(
            [self.state(), same_scheme::<Self>(adjoint)?.state()],
            monitor,
        )?;
        let problem = &self.operator.problem;
        Ok((0..problem.own.grid.cells.len()).map(|cell| whole[problem.whole_cell(cell)]).collect())
    }

    fn release_factors(&self) {
        self.operator.synthetic.release();
    }
}
