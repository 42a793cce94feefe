//! The default scheme: upwind discontinuous Galerkin sweeps, accelerated by GSIS inside GMRES.
//!
//! The gas and the cell are tables, `Model` and `Element`, so one iteration serves them all.

mod continuous;
mod cost;
mod element;
mod equilibria;
mod kernel;
mod layout;
mod lone_mirrors;
mod operator;
mod results;
mod schedule;
mod source;
mod sweep;
mod synthetic;
#[cfg(test)]
mod tests;
mod transport;

use std::any::Any;
use std::sync::Arc;

use cost::Cost;
use layout::Layout;
use lone_mirrors::LoneMirror;
use operator::Operator;
use results::State;
use source::ContinuousSource;
use sweep::{Presweeps, Swept};
use transport::Transport;

use super::fields::{Field, Fields};
use super::iteration::Convergence;
use super::problem::Problem;
use super::setup::{Control, Goal, Order};
use super::solution::{CellLoads, Indicators, Resolution, Sensitivity, Solution, same_scheme};
use super::timings::Phase;
use super::workspace::Cache;
use crate::base::{Complex, Monitor, Result, ensure};
use crate::kinetic::{Drive, Model, PolarChoice, PolarRule, Traction, Velocity};
use crate::mesh::grid::{Dimension, Grid};

pub struct DgSolution {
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

/// Starts from `previous` if that was solved on the same cells, with any velocities and at a nearby frequency.
pub fn solve(
    problem: Arc<Problem>,
    (order, velocities): (Order, PolarChoice),
    drive: &Drive,
    previous: Option<&dyn Solution>,
    monitor: &dyn Monitor,
) -> Result<DgSolution> {
    let previous =
        previous.and_then(|solution| (solution as &dyn Any).downcast_ref::<DgSolution>());
    let previous = previous.filter(|old| {
        old.operator.problem.resembles(&problem) && old.operator.transport.order == order
    });
    let inherited = previous.and_then(|old| old.operator.preconditioner.get());
    problem.workspace.drop_spare();
    let preconditioner = Cache::new(&problem.workspace, inherited);
    let set_up = || -> Result<_> {
        let transport = transport(&problem, order, velocities, monitor)?;
        let source = match (previous, transport.grid().dimension) {
            (Some(old), _) => old.operator.source.clone(),
            (None, Dimension::Plane) => None,
            (None, Dimension::Space) => {
                Some(Arc::new(ContinuousSource::new(&transport.medium, monitor)?))
            }
        };
        Ok((Presweeps::new(&transport, monitor)?, transport, source))
    };
    let (presweeps, transport, source) = problem.timings.time(Phase::Setup, set_up)?;
    let (drive, control) = (problem.embed(drive), problem.control);
    let operator = Operator { problem, transport, presweeps, source, preconditioner };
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
    let start = start.transpose()?.unwrap_or_default();
    let record = previous.map_or_else(Convergence::default, |old| old.convergence.handed_on());
    DgSolution::new(Arc::new(operator), drive, (start, record), control, monitor)
}

fn transport(
    problem: &Problem,
    order: Order,
    velocities: PolarChoice,
    monitor: &dyn Monitor,
) -> Result<Transport> {
    let medium = problem.whole();
    ensure!(
        order == Order::Quadratic || medium.grid.dimension == Dimension::Plane,
        "`order` must be 2 in space"
    );
    let rule = rule(problem, velocities)?;
    with_cost(problem, &rule, |cost| cost.require())?;
    Transport::new(medium.clone(), problem.conditions, rule, order, monitor)
}

fn rule(problem: &Problem, velocities: PolarChoice) -> Result<PolarRule> {
    velocities.rule(&Grid::new(&problem.domain.undeformed()), &problem.own.laws, problem.conditions)
}

fn with_cost<T>(problem: &Problem, rule: &PolarRule, judge: impl FnOnce(Cost) -> T) -> T {
    let medium = problem.whole();
    let model = Model::new(medium.grid.dimension, problem.conditions.molecule);
    let lone_mirrors = &LoneMirror::all(medium, rule);
    judge(Cost {
        medium,
        rule,
        layout: &Layout::new(medium, &model, rule, lone_mirrors),
        lone_mirrors,
    })
}

/// About the most memory that a solve in space takes.
pub fn bytes(problem: &Problem, velocities: PolarChoice) -> Result<f64> {
    Ok(with_cost(problem, &rule(problem, velocities)?, |cost| cost.whole()))
}

impl DgSolution {
    /// An empty `x` stands for a gas at rest.
    fn new(
        operator: Arc<Operator>,
        mut drive: Drive,
        (mut x, record): (Vec<Complex>, Convergence),
        control: Control,
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        let Operator { problem, transport, .. } = &*operator;
        transport.medium.check_drive(transport.conditions, &drive)?;
        for face in &mut drive.faces {
            face.velocity[transport.order.face_modes()..].fill(Velocity::zeros());
        }
        let (swept, convergence) = operator.solve(&drive, &mut x, record, &control, monitor)?;
        let traction = problem.on_own_faces(results::traction(State {
            transport,
            continuous: operator.source.as_deref(),
            drive: &drive,
            x: &x,
            swept: &swept,
        }));
        Ok(Self { operator, drive, x, swept, traction, convergence })
    }

    fn state(&self) -> State<'_> {
        State {
            transport: &self.operator.transport,
            continuous: self.operator.source.as_deref(),
            drive: &self.drive,
            x: &self.x,
            swept: &self.swept,
        }
    }
}

impl Solution for DgSolution {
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

    fn completed(&self, tol: f64, monitor: &dyn Monitor) -> Result<Option<Arc<dyn Solution>>> {
        if !self.convergence.is_early {
            return Ok(None);
        }
        let start = (self.x.clone(), Convergence { is_early: false, ..self.convergence.clone() });
        let (operator, drive) = (self.operator.clone(), self.drive.clone());
        let control = Control { goal: Goal::Residual, tol, ..operator.problem.control };
        let mut complete = Self::new(operator, drive, start, control, monitor)?;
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
        let control = Control { goal, ..self.operator.problem.control };
        Ok(Arc::new(Self::new(self.operator.clone(), drive, start, control, monitor)?))
    }

    fn respond_to_field(
        &self,
        field: Field,
        own: &[CellLoads],
        monitor: &dyn Monitor,
    ) -> Result<Arc<dyn Solution>> {
        let Operator { problem, transport, .. } = &*self.operator;
        let mut loads = vec![CellLoads::default(); transport.grid().cells.len()];
        own.iter().enumerate().for_each(|(cell, own)| loads[problem.whole_cell(cell)] = *own);
        let drive = Drive {
            faces: vec![Default::default(); self.drive.faces.len()],
            emission: Some(Arc::new(results::emission(transport, field, &loads))),
        };
        let control = Control { goal: Goal::Residual, ..problem.control };
        Ok(Arc::new(Self::new(self.operator.clone(), drive, Default::default(), control, monitor)?))
    }

    fn sensitivity(&self, adjoint: &dyn Solution, monitor: &dyn Monitor) -> Result<Sensitivity> {
        let whole =
            results::sensitivity([self.state(), same_scheme::<Self>(adjoint)?.state()], monitor)?;
        Ok(Sensitivity { mesh: self.operator.problem.on_own_mesh(whole.mesh), ..whole })
    }

    fn strouhal_slope(
        &self,
        adjoint: &dyn Solution,
        monitor: &dyn Monitor,
    ) -> Result<Option<Complex>> {
        results::strouhal_slope([self.state(), same_scheme::<Self>(adjoint)?.state()], monitor)
            .map(Some)
    }

    fn error_indicators(
        &self,
        adjoint: &dyn Solution,
        monitor: &dyn Monitor,
    ) -> Result<Indicators> {
        results::error_indicators([self.state(), same_scheme::<Self>(adjoint)?.state()], monitor)
    }

    fn power_outside(&self) -> f64 {
        let problem = &self.operator.problem;
        let faces = problem.open_faces().map(|face| (problem.whole_cell(face.cell), face));
        results::power_through(self.state(), faces)
    }

    fn release_factors(&self) {
        self.operator.preconditioner.release();
    }
}
