//! Error estimates for a force, and refinement until they meet a target.
//!
//! Each estimate is the change of the force from one mesh, rule or collar to another. One loop serves
//! both dimensions, and drawings as well as meshes: they differ in where the next mesh comes from.

mod drawing;
mod estimate;
mod far_field;
mod jumps;
mod ladder;
mod local;
mod outside;
mod redrawing;
mod refusal;
mod resolution;
mod trial;
mod velocities;
mod warnings;

use std::sync::Arc;

pub use drawing::Drawing;
pub use estimate::Estimate;
use estimate::{ERROR_BEFORE, Errors, Estimates};
use ladder::{Bisection, ITERATION_ERROR, Ladder};
use redrawing::Redrawing;
pub use trial::Mode;
use trial::{ForceStudy, TestMotion, Trial};

use super::flow::Flow;
use super::setup::{Goal, Reach, Scheme, Setup};
use crate::base::text::significant;
use crate::base::{Error, Monitor, Result, bail, ensure};
use crate::mesh::Domain;
use crate::mesh::grid::Dimension;

/// The share of the target that the velocities may take. Their error falls faster than the mesh's.
const VELOCITY_SHARE: f64 = 0.4;

/// The share of the target that a short collar may take.
const COLLAR_SHARE: f64 = 0.2;

/// The share that the velocities and a full collar must leave to the mesh.
const MESH_SHARE: f64 = 0.35;

/// Unless `max_cells` is given.
const MOST_TRIANGLES: usize = 60_000;

/// Finer cells resolve the rays of a coarse rule, so it is tested again once they are this many
/// times as numerous, and on the last planar mesh if its cells are below a free path. An error below
/// the second share, of the target or of the last estimate, could grow tenfold without harm.
const RETEST: usize = 4;
const HARMLESS: f64 = 0.1;

/// The errors of a flow's force along `test`, from finer solves.
pub fn estimate(flow: &Flow, test: TestMotion, monitor: &dyn Monitor) -> Result<Estimate> {
    ensure!(
        matches!(flow.setup().scheme, Scheme::Dg { .. }),
        "error estimates need scheme: \"dg\""
    );
    let study = ForceStudy { modes: &[], test, monitor };
    let (own, refined) = (vec![study.measure(flow)?], flow.mesh().refined()?);
    let checks = velocities::check(&study, flow, &own)?;
    let finer = study.solve(&refined, &flow.pinned())?;
    let mesh = Errors::between(&own, &finer.forces, ERROR_BEFORE);
    let outside = outside::measure(&study, flow, &own)?;
    Ok(Estimates::new(&own, [&mesh, &velocities::total(&checks), &outside]).worst())
}

/// What to solve on.
#[derive(Clone)]
pub enum Geometry {
    Mesh(Domain),
    Drawing(Drawing),
}

impl Geometry {
    pub fn extent(&self) -> f64 {
        match self {
            Self::Mesh(mesh) => mesh.extent(),
            Self::Drawing(drawing) => drawing.extent(),
        }
    }

    pub fn dimension(&self) -> Dimension {
        match self {
            Self::Mesh(mesh) => Dimension::of(mesh),
            Self::Drawing(drawing) => drawing.dimension(),
        }
    }
}

/// What a solve to an accuracy ends with.
pub struct Refined {
    /// One for each mode, or if there are none for the setup's own motion.
    pub flows: Vec<Arc<Flow>>,
    /// That of the least accurate.
    pub estimate: Estimate,
    /// The mesh that they were compared with.
    pub coarser: Domain,
}

#[derive(Clone, Copy)]
pub struct Accuracy {
    /// Relative to the force along the motion, and to its real part.
    pub target: f64,
    /// In triangles or prisms. Without it, only the memory limits prisms.
    pub max_cells: Option<usize>,
}

impl Accuracy {
    /// For a drawing that is given no `accuracy`.
    pub fn default_target(dimension: Dimension) -> f64 {
        if dimension == Dimension::Plane { 1e-3 } else { 1e-2 }
    }

    /// A stop at which the iteration's own error is far below the target.
    pub fn goal(&self) -> Goal {
        Goal::Force(ITERATION_ERROR * self.target)
    }

    /// The residual at which the iteration's own error is far below the target.
    fn tol(&self) -> f64 {
        (0.01 * self.target).max(1e-9)
    }

    /// Warns, and returns the best that it has, if the target is out of reach.
    pub fn solve(
        &self,
        geometry: &Geometry,
        setup: &Setup,
        modes: &[Mode],
        monitor: &dyn Monitor,
    ) -> Result<Refined> {
        ensure!(
            (1e-8..1.0).contains(&self.target),
            "`accuracy` must be from 1e-8 to 1, not {:e}",
            self.target
        );
        let max_cells = self.max_cells.unwrap_or(match geometry.dimension() {
            Dimension::Plane => MOST_TRIANGLES,
            Dimension::Space => usize::MAX,
        });
        let mut setup = Setup { reach: Reach::within(COLLAR_SHARE * self.target), ..setup.clone() };
        setup.control.tol = setup.control.tol.min(self.tol());
        let mut ladder: Box<dyn Ladder> = match (geometry, setup.scheme) {
            (Geometry::Mesh(_), Scheme::Fv { .. }) => bail!("`accuracy` needs scheme: \"dg\""),
            (_, Scheme::Fv { .. }) => {
                bail!("the scheme \"fv\" needs a mesh; make one with triangulate(..)")
            }
            (Geometry::Mesh(mesh), _) => Box::new(Bisection::new(mesh, max_cells)),
            (Geometry::Drawing(drawing), Scheme::Dg { order, .. }) => {
                let sizing = drawing.sizing(&setup, modes, monitor)?;
                Box::new(Redrawing::new(drawing, sizing, order, self.target, max_cells))
            }
        };
        let study = ForceStudy { modes, test: &Flow::motions, monitor };
        let mesh = ladder.first(&setup, monitor)?;
        let (first, by_collar) =
            outside::choose(&study, &mesh, &setup, COLLAR_SHARE * self.target)?;
        let first = (self.settled(&study, first)?, by_collar.unwrap_or_default());
        let (best, obstacle) = self.climb(&study, &mut *ladder, first)?;
        if let Some(obstacle) = obstacle {
            monitor.warn(&format!(
                "the accuracy {} could not be reached, only {}: {obstacle}",
                significant(self.target, 2),
                significant(best.estimate.overall(), 2)
            ));
        }
        best.flows[0].warn_of_setup(monitor)?;
        Ok(best)
    }

    /// Solves again with a lower `tol` if the damping is a small part of the force.
    fn settled(&self, study: &ForceStudy, trial: Trial) -> Result<Trial> {
        let share = trial.forces.iter().map(|forces| forces.damping_share()).fold(1.0, f64::min);
        let (mut setup, mut strictest) = (trial.setup(), trial.setup());
        strictest.tighten(trial.mesh());
        let needed = (self.tol() * share).max(10.0 * strictest.control.tol);
        // `tol` has a hundredfold margin, of which a tenth is enough.
        if setup.control.tol <= 10.0 * needed || trial.flows[0].convergence().is_early {
            return Ok(trial);
        }
        setup.control.tol = needed;
        study.solve_again(&trial.flows[0], &setup)
    }

    /// Refines the collar, and gives the errors of the velocities and of that. Its cells may then show the
    /// rays of a rule, which would pass for its own error.
    fn with_collar(
        &self,
        study: &ForceStudy,
        trial: Trial,
        by_velocities: Vec<Errors>,
    ) -> Result<(Trial, [Vec<Errors>; 2])> {
        let (before, allowed) = (trial.setup(), VELOCITY_SHARE * self.target);
        let left = (1.0 - MESH_SHARE) * self.target - trial.relative(&by_velocities).min(allowed);
        let (trial, by_collar) = outside::refine(study, trial, left)?;
        if trial.setup().reach == before.reach || !velocities::has_rays(&trial.flows[0]) {
            return Ok((trial, [by_velocities, by_collar]));
        }
        let (trial, by_velocities) = velocities::confirm(study, (trial, by_velocities), allowed)?;
        match trial.setup().scheme == before.scheme {
            true => Ok((trial, [by_velocities, by_collar])),
            false => self.with_collar(study, trial, by_velocities),
        }
    }

    /// The last flows, and what kept it from the target if anything did.
    fn climb(
        &self,
        study: &ForceStudy,
        ladder: &mut dyn Ladder,
        (mut coarse, mut by_collar): (Trial, Vec<Errors>),
    ) -> Result<(Refined, Option<String>)> {
        let (mut tested, mut by_velocities) = (0, vec![]);
        let mut best = None;
        let mut wanted = 1.0;
        let obstacle = loop {
            let matters = coarse.relative(&by_velocities) > HARMLESS * self.target;
            if tested == 0 || (matters && coarse.mesh().cell_count() >= RETEST * tested) {
                tested = coarse.mesh().cell_count();
                (coarse, by_velocities) =
                    velocities::refine(study, coarse, VELOCITY_SHARE * self.target)?;
            }
            if by_collar.is_empty() {
                (coarse, [by_velocities, by_collar]) =
                    self.with_collar(study, coarse, by_velocities)?;
            }
            let coarser = coarse.mesh().clone();
            let (mut fine, by_mesh) = match ladder.step(study, coarse, wanted) {
                Err(Error::TooLarge(cause)) if best.is_some() => break cause,
                other => other?,
            };
            let mut estimates =
                Estimates::new(&fine.forces, [&by_mesh, &by_velocities, &by_collar]);
            let (overall, own) = (estimates.worst().overall(), fine.relative(&by_velocities));
            let has_rays = velocities::has_rays(&fine.flows[0]);
            if has_rays && ladder.is_trusted() && overall <= self.target && own > HARMLESS * overall
            {
                (fine, by_velocities) =
                    velocities::confirm(study, (fine, by_velocities), self.target - overall + own)?;
                estimates = Estimates::new(&fine.forces, [&by_mesh, &by_velocities, &by_collar]);
            }
            let refined =
                Refined { flows: fine.flows.clone(), estimate: estimates.worst(), coarser };
            if refined.estimate.overall() <= self.target && ladder.is_trusted() {
                return Ok((refined, None));
            }
            wanted = estimates.wanted_reduction(self.target);
            best = Some(refined);
            if wanted >= 1.0 && ladder.is_trusted() {
                let is_rule = fine.relative(&by_velocities) > fine.relative(&by_collar);
                let part =
                    if is_rule { "the velocity rule" } else { "the gas beyond open_space()" };
                break format!("{part} is at its limit");
            }
            coarse = match ladder.next(study, fine, wanted) {
                Err(Error::TooLarge(cause)) => break cause,
                other => other?,
            };
        };
        let Some(best) = best else { bail!("{obstacle}") };
        Ok((best, Some(obstacle)))
    }
}
