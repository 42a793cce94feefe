//! A solved flow: its forces, their gradients, and its fields.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::fields::{Field, Fields};
use super::iteration::Convergence;
use super::open::check_other_motion;
use super::problem::Problem;
use super::setup::{Goal, Reach, Scheme, Setup};
use super::solution::{CellLoads, Indicators, Resolution, Sensitivity, Solution};
use super::timings::{Phase, Timings};
use super::{dg, fv};
use crate::base::{Complex, Monitor, Result, ensure};
use crate::kinetic::{Drive, Laws, Motions, PlanVector, Traction};
use crate::mesh::Domain;
use crate::mesh::grid::Grid;

/// The residual at which a picture's colours no longer change, if the force is all damping.
const PICTURE_TOL: f64 = 3e-3;

pub struct Flow {
    setup: Setup,
    pub(super) problem: Arc<Problem>,
    pub(super) drive: Drive,
    /// As the solve first stopped; see [`Goal`].
    pub(super) first: Arc<dyn Solution>,
    complete: OnceLock<Arc<dyn Solution>>,
    /// Flows of other motions, kept as adjoints.
    responses: Mutex<Vec<(Drive, Arc<dyn Solution>)>>,
    fields: OnceLock<Arc<Fields>>,
    pictured: OnceLock<Arc<Fields>>,
}

/// What a design moves of a mesh.
#[derive(Clone, Copy, PartialEq)]
pub enum Moves {
    Plan,
    Heights,
}

/// `factor` times a solution.
struct Response {
    solution: Arc<dyn Solution>,
    factor: Complex,
}

fn multiple(drive: &Drive, known: &Drive) -> Option<Complex> {
    let (factor, misfit) = drive.fit(known);
    (misfit < 1e-12 || drive.norm() == 0.0).then_some(factor)
}

impl Flow {
    /// Starts from the most similar of `earlier`, if any was solved on the same cells.
    pub fn solve(
        mesh: &Domain,
        setup: &Setup,
        earlier: &[&Self],
        monitor: &dyn Monitor,
    ) -> Result<Self> {
        // Where one shape has needed the full collar, the next will.
        let has_reached = |flow: &&Self| {
            matches!(flow.setup.reach, Reach::Full(_))
                && flow.mesh().shares_topology(mesh)
                && flow.setup.conditions == setup.conditions
        };
        let reach = if earlier.iter().any(has_reached) {
            setup.reach.full()
        } else {
            setup.reach.round(mesh)
        };
        let setup = &Setup { reach, ..setup.clone() };
        let problem = Arc::new(Problem::new(mesh, setup, monitor)?);
        let drive = Drive::new(&problem.own.grid, &setup.boundaries)?;
        ensure!(
            drive.norm() > 0.0,
            "no wall moves, so there is no flow; give one a motion, such as wall(#{{ velocity: [1, 0] }})"
        );
        let is_similar =
            |flow: &&&Self| flow.problem.resembles(&problem) && drive.fit(&flow.drive).1 < 0.5;
        let detuning =
            |flow: &&&Self| (flow.setup.conditions.strouhal - setup.conditions.strouhal).abs();
        let previous = earlier
            .iter()
            .rev()
            .filter(is_similar)
            .min_by(|a, b| detuning(a).total_cmp(&detuning(b)));
        let previous = previous.map(|flow| &**flow.latest());
        let solution = problem.timings.time(Phase::Solve, || -> Result<Arc<dyn Solution>> {
            let (problem, drive) = (problem.clone(), &drive);
            Ok(match setup.scheme {
                Scheme::Fv { velocities } => {
                    Arc::new(fv::solve(problem, setup, velocities, drive, monitor)?)
                }
                Scheme::Dg { order, velocities } => {
                    Arc::new(dg::solve(problem, (order, velocities), drive, previous, monitor)?)
                }
            })
        })?;
        if let Reach::Short(share) = setup.reach
            && solution.power_outside() > share * drive.power(solution.traction()).re.abs()
        {
            drop((solution, problem));
            return Self::solve(
                mesh,
                &Setup { reach: setup.reach.full(), ..setup.clone() },
                earlier,
                monitor,
            );
        }
        Ok(Self::new(setup.clone(), problem, drive, solution))
    }

    /// About the most memory that [`Self::solve`] takes in space.
    pub fn bytes(mesh: &Domain, setup: &Setup, monitor: &dyn Monitor) -> Result<f64> {
        let Scheme::Dg { velocities, .. } = setup.scheme else { return Ok(0.0) };
        let setup = Setup { reach: setup.reach.round(mesh), ..setup.clone() };
        dg::bytes(&Problem::new(mesh, &setup, monitor)?, velocities)
    }

    fn new(setup: Setup, problem: Arc<Problem>, drive: Drive, solution: Arc<dyn Solution>) -> Self {
        Self {
            setup,
            problem,
            drive,
            first: solution,
            complete: OnceLock::new(),
            responses: Mutex::default(),
            fields: OnceLock::new(),
            pictured: OnceLock::new(),
        }
    }

    /// Whether cells have been added beyond `open_space()`.
    pub(super) fn has_collar(&self) -> bool {
        self.problem.whole().grid.cells.len() > self.grid().cells.len()
    }

    /// Makes the solves that take their setup from this one test their short collar against this `error`.
    pub(super) fn bound_collar(&mut self, error: f64) {
        self.setup.reach = Reach::within(error);
    }

    /// What enters those cells.
    pub(super) fn power_outside(&self) -> f64 {
        self.first.power_outside()
    }

    /// The most by which a short collar errs, over the damping. None for the full one.
    pub fn collar_bound(&self) -> Option<f64> {
        let damping = self.drive.power(self.first.traction()).re.abs();
        let bound = || Reach::SHORT_ERROR * self.power_outside() / damping.max(f64::MIN_POSITIVE);
        self.setup.reach.fineness().is_none().then(bound)
    }

    fn latest(&self) -> &Arc<dyn Solution> {
        self.complete.get().unwrap_or(&self.first)
    }

    fn solution(&self, monitor: &dyn Monitor) -> Result<&Arc<dyn Solution>> {
        if let Some(complete) = self.complete.get() {
            return Ok(complete);
        }
        let complete = self.first.completed(self.problem.control.tol, monitor)?;
        Ok(self.complete.get_or_init(|| complete.unwrap_or_else(|| self.first.clone())))
    }

    /// The solution that gradients are taken from.
    fn differentiable(&self, monitor: &dyn Monitor) -> Result<&Arc<dyn Solution>> {
        match self.setup.control.goal {
            Goal::Slope(_) => Ok(self.latest()),
            _ => self.solution(monitor),
        }
    }

    /// Goes on to the tolerance, if the solve has stopped early.
    pub fn complete(&self, monitor: &dyn Monitor) -> Result<()> {
        self.solution(monitor).map(drop)
    }

    pub fn mesh(&self) -> &Domain {
        &self.problem.domain
    }

    /// The mesh's cells and faces, by which laws, tractions and indicators are numbered.
    pub fn grid(&self) -> &Grid {
        &self.problem.own.grid
    }

    pub fn setup(&self) -> &Setup {
        &self.setup
    }

    /// The setup, with the velocities that the solve chose.
    pub fn pinned(&self) -> Setup {
        let mut setup = self.setup.clone();
        if let (Scheme::Dg { velocities, .. }, Resolution::Polar { choice, .. }) =
            (&mut setup.scheme, self.resolution())
        {
            *velocities = choice;
        }
        setup
    }

    pub fn laws(&self) -> &Laws {
        &self.problem.own.laws
    }

    /// So far.
    pub fn convergence(&self) -> &Convergence {
        self.latest().convergence()
    }

    pub fn resolution(&self) -> Resolution {
        self.first.resolution()
    }

    pub fn timings(&self) -> &Timings {
        &self.problem.timings
    }

    /// As good as the residual so far; see [`Self::complete`].
    pub fn traction(&self) -> &Traction {
        self.latest().traction()
    }

    /// The walls' own motion.
    pub fn motions(&self) -> Result<Motions> {
        let motions = Motions::of_walls(self.mesh(), &self.setup.boundaries)?;
        let moves = (0..self.mesh().boundary_names().len()).any(|boundary| motions.moves(boundary));
        ensure!(
            moves,
            "no wall moves, so there is no force along the motion; use force_on(name, direction)"
        );
        Ok(motions)
    }

    /// ∫ traction · test motion, over the walls.
    pub fn force(&self, test: &Motions, monitor: &dyn Monitor) -> Result<Complex> {
        self.work(&self.test_drive(test)?, monitor)
    }

    pub(super) fn work(&self, test: &Drive, monitor: &dyn Monitor) -> Result<Complex> {
        let solution =
            if self.multiple(test).is_some() { &self.first } else { self.solution(monitor)? };
        Ok(test.work(solution.traction()))
    }

    /// The same from the traction so far, whose error is that of the residual and not of its square.
    pub fn rough_force(&self, test: &Motions) -> Result<Complex> {
        Ok(self.test_drive(test)?.work(self.traction()))
    }

    /// The derivative of [`Self::force`] in S, with the same cells and velocities, for one more sweep.
    /// It is as good as the residual so far.
    pub fn strouhal_slope(&self, test: &Motions, monitor: &dyn Monitor) -> Result<Option<Complex>> {
        let Response { solution: adjoint, factor } = self.adjoint_so_far(test, monitor)?;
        Ok(self.latest().strouhal_slope(&*adjoint, monitor)?.map(|slope| slope * factor))
    }

    fn adjoint_so_far(&self, test: &Motions, monitor: &dyn Monitor) -> Result<Response> {
        let test = self.test_drive(test)?;
        match self.multiple(&test) {
            Some(factor) => Ok(Response { solution: self.latest().clone(), factor }),
            None => self.response(test, monitor),
        }
    }

    /// The factor that turns this flow's drive into `drive`, if there is one.
    fn multiple(&self, drive: &Drive) -> Option<Complex> {
        multiple(drive, &self.drive)
    }

    pub(super) fn test_drive(&self, test: &Motions) -> Result<Drive> {
        for (face, law) in self.grid().faces.iter().zip(&self.laws().faces) {
            let name = self.grid().name(face);
            ensure!(
                law.is_wall() || !test.moves(face.boundary),
                "`{name}` is not a wall, so no force acts on it"
            );
        }
        test.drive(self.grid())
    }

    /// The flow that `drive` causes. A multiple of a known drive costs nothing.
    fn response(&self, drive: Drive, monitor: &dyn Monitor) -> Result<Response> {
        let responses = || self.responses.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(factor) = self.multiple(&drive) {
            return Ok(Response { solution: self.differentiable(monitor)?.clone(), factor });
        }
        let known = |(known, solution): &(Drive, Arc<dyn Solution>)| {
            multiple(&drive, known).map(|factor| Response { solution: solution.clone(), factor })
        };
        if let Some(response) = responses().iter().find_map(known) {
            return Ok(response);
        }
        let solution = self.first.respond(&drive, Goal::Residual, monitor)?;
        responses().push((drive, solution.clone()));
        Ok(Response { solution, factor: Complex::ONE })
    }

    /// The flow with other motions of the same walls, from the same factorisation.
    pub fn with_motions(&self, setup: Setup, monitor: &dyn Monitor) -> Result<Self> {
        check_other_motion(self.grid(), &self.setup, &setup)?;
        let drive = Drive::new(self.grid(), &setup.boundaries)?;
        let solution = self.first.respond(&drive, setup.control.goal, monitor)?;
        Ok(Self::new(setup, self.problem.clone(), drive, solution))
    }

    /// Lets `other`, from [`Self::with_motions`], serve as an adjoint of this flow.
    pub fn remember(&self, other: &Self, monitor: &dyn Monitor) -> Result<()> {
        let response = (other.drive.clone(), other.solution(monitor)?.clone());
        self.responses.lock().unwrap_or_else(PoisonError::into_inner).push(response);
        Ok(())
    }

    /// The derivative of [`Self::force`] in the position of every node of the plan.
    pub fn force_gradient(&self, test: &Motions, monitor: &dyn Monitor) -> Result<Vec<PlanVector>> {
        Ok(self.force_sensitivity(test, Moves::Plan, monitor)?.0.mesh.nodes)
    }

    /// All its derivatives, and the traction that is the one in the walls' own velocities.
    pub fn force_sensitivity(
        &self,
        test: &Motions,
        moves: Moves,
        monitor: &dyn Monitor,
    ) -> Result<(Sensitivity, Traction)> {
        let Response { solution: adjoint, factor } =
            self.response(self.test_drive(test)?, monitor)?;
        let Sensitivity { mut mesh, conditions } = self.sensitivity(&*adjoint, moves, monitor)?;
        mesh.scale(factor);
        test.add_position_gradient(self.grid(), self.traction(), &mut mesh)?;
        let traction =
            adjoint.traction().iter().map(|modes| modes.map(|mode| mode * factor)).collect();
        Ok((
            Sensitivity {
                mesh,
                conditions: conditions.map(|slopes| slopes.map(|slope| slope * factor)),
            },
            traction,
        ))
    }

    /// The same for a linear field, summed with loads on each cell that stay as they are.
    pub(super) fn field_gradient(
        &self,
        field: Field,
        loads: &[CellLoads],
        monitor: &dyn Monitor,
    ) -> Result<Vec<PlanVector>> {
        let adjoint = self.first.respond_to_field(field, loads, monitor)?;
        Ok(self.sensitivity(&*adjoint, Moves::Plan, monitor)?.mesh.nodes)
    }

    fn sensitivity(
        &self,
        adjoint: &dyn Solution,
        moves: Moves,
        monitor: &dyn Monitor,
    ) -> Result<Sensitivity> {
        let solution = self.differentiable(monitor)?;
        self.timings().time(Phase::Gradient, || {
            let mut all = solution.sensitivity(adjoint, monitor)?;
            if moves == Moves::Plan {
                all.mesh.heights.clear();
            }
            // By reciprocity, the derivative in each motion is the other flow's traction.
            let motions = Motions::of_walls(self.mesh(), &self.setup.boundaries)?;
            motions.add_position_gradient(self.grid(), adjoint.traction(), &mut all.mesh)?;
            Ok(all)
        })
    }

    /// Where the error of [`Self::force`] arises.
    pub fn error_indicators(&self, test: &Motions, monitor: &dyn Monitor) -> Result<Indicators> {
        Ok(self.problem.in_own_cells(&self.whole_indicators(test, monitor)?))
    }

    /// The same with the collar's cells.
    pub(super) fn whole_indicators(
        &self,
        test: &Motions,
        monitor: &dyn Monitor,
    ) -> Result<Indicators> {
        let Response { solution: adjoint, factor } = self.adjoint_so_far(test, monitor)?;
        let mut shares = self.latest().error_indicators(&*adjoint, monitor)?;
        shares.as_flattened_mut().iter_mut().for_each(|share| *share *= factor.norm());
        Ok(shares)
    }

    pub fn fields(&self, monitor: &dyn Monitor) -> Result<Arc<Fields>> {
        if let Some(fields) = self.fields.get() {
            return Ok(fields.clone());
        }
        let fields = self.solution(monitor)?.fields(monitor)?;
        Ok(self.fields.get_or_init(|| Arc::new(fields)).clone())
    }

    /// With the pressure, the speed and the loss to two digits. In space, the rest would cost as much as the solve.
    pub fn pictured_fields(&self, monitor: &dyn Monitor) -> Result<Arc<Fields>> {
        if self.mesh().layered().is_none() || !self.convergence().is_early {
            return self.fields(monitor);
        }
        if let Some(fields) = self.pictured.get() {
            return Ok(fields.clone());
        }
        let power = self.drive.power(self.traction());
        let tol = (PICTURE_TOL * power.re.abs() / power.norm()).max(self.problem.control.tol);
        let better = match self.convergence().residual > tol {
            true => self.first.completed(tol, monitor)?,
            false => None,
        };
        let fields = better.as_ref().unwrap_or(&self.first).fields(monitor)?;
        Ok(self.pictured.get_or_init(|| Arc::new(fields)).clone())
    }

    /// The moments of the paper's adjoint φ for [`Self::force`], and how its solve converged.
    pub fn adjoint_fields(
        &self,
        test: &Motions,
        monitor: &dyn Monitor,
    ) -> Result<(Fields, Convergence)> {
        self.complete(monitor)?;
        let Response { solution, factor } = self.response(self.test_drive(test)?, monitor)?;
        Ok((solution.fields(monitor)?.reversed(factor), solution.convergence().clone()))
    }

    /// Frees most of the flow's memory. Everything still works, but a new adjoint takes longer.
    pub fn release_factors(&self) {
        self.first.release_factors();
    }
}
