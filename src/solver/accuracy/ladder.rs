//! Where finer meshes come from, and what the change between two says of the error.

use super::estimate::{ERROR_AFTER, Errors};
use super::local;
use super::trial::{ForceStudy, Trial};
use crate::base::{Error, Monitor, Result};
use crate::mesh::Domain;
use crate::solver::setup::Setup;

/// Aim this far below the error that is wanted, so that one more mesh is seldom needed.
pub const MARGIN: f64 = 0.7;

/// The share of the target that any iteration may leave.
pub const ITERATION_ERROR: f64 = 0.02;

/// In each method, `wanted` is the factor by which the last error must shrink.
pub trait Ladder {
    fn first(&mut self, setup: &Setup, monitor: &dyn Monitor) -> Result<Domain>;

    /// Solves on a mesh finer than that of `coarse`, and gives the errors that are left there.
    fn step(
        &mut self,
        study: &ForceStudy,
        coarse: Trial,
        wanted: f64,
    ) -> Result<(Trial, Vec<Errors>)>;

    /// The trial from which to take the next step.
    fn next(&mut self, _: &ForceStudy, fine: Trial, _wanted: f64) -> Result<Trial> {
        Ok(fine)
    }

    /// Whether the last step's errors may be believed.
    fn is_trusted(&self) -> bool {
        true
    }
}

pub fn past_limit(max_cells: usize) -> Error {
    Error::TooLarge(format!("it would take more than `max_cells`, {max_cells}"))
}

/// From a given mesh: each step halves all cells. In the plane, the coarse mesh is refined locally
/// between steps.
pub struct Bisection {
    mesh: Domain,
    max_cells: usize,
    /// In the plane, where the last step started.
    coarse: Option<Trial>,
}

impl Bisection {
    pub fn new(mesh: &Domain, max_cells: usize) -> Self {
        Self { mesh: mesh.triangulated(), max_cells, coarse: None }
    }
}

impl Ladder for Bisection {
    fn first(&mut self, _: &Setup, _: &dyn Monitor) -> Result<Domain> {
        Ok(self.mesh.clone())
    }

    fn step(&mut self, study: &ForceStudy, coarse: Trial, _: f64) -> Result<(Trial, Vec<Errors>)> {
        let fine = study.solve(&coarse.mesh().refined()?, &coarse.setup())?;
        let errors = Errors::between(&coarse.forces, &fine.forces, ERROR_AFTER);
        self.coarse = Some(coarse).filter(|_| self.mesh.layered().is_none());
        Ok((fine, errors))
    }

    fn next(&mut self, study: &ForceStudy, fine: Trial, wanted: f64) -> Result<Trial> {
        let next = match self.coarse.take() {
            Some(coarse) => local::refine(study, &coarse, MARGIN * wanted, self.max_cells / 4)?,
            None => (8 * fine.mesh().cell_count() <= self.max_cells).then_some(fine),
        };
        next.ok_or_else(|| past_limit(self.max_cells))
    }
}
