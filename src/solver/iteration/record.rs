//! The record of an iteration's convergence.

use crate::base::{Error, Monitor, Progress, Result, ensure};
use crate::solver::setup::Control;

#[derive(Clone, Default)]
pub struct Convergence {
    /// The relative residual after each iteration.
    pub history: Vec<f64>,
    pub residual: f64,
    pub converged: bool,
    /// Whether it stopped above the tolerance, since the force along the motion had converged.
    pub is_early: bool,
    /// The most times its update that an error has proved to be, where the iteration may creep.
    pub lag: f64,
}

impl Convergence {
    /// The record of a solve that starts from the one recorded here.
    pub fn handed_on(&self) -> Self {
        Self { lag: self.lag, ..Self::default() }
    }

    /// The record of a solve that stops at this residual, since that or the force is good enough.
    pub(super) fn ended(self, residual: f64, control: &Control) -> Self {
        Self { residual, converged: true, is_early: residual > control.tol, ..self }
    }

    pub fn record(&mut self, residual: f64, monitor: &dyn Monitor) {
        self.history.push(residual);
        monitor.report(Progress::Iteration { count: self.history.len(), residual });
    }

    /// Whether to stop at this residual; an error if that is short of the tolerance and not allowed.
    pub fn finished(
        &mut self,
        residual: f64,
        control: &Control,
        monitor: &dyn Monitor,
    ) -> Result<bool> {
        (self.residual, self.converged) = (residual, residual <= control.tol);
        let iterations = self.history.len();
        ensure!(
            iterations == 0 || residual.is_finite(),
            "the solve diverged after {iterations} iterations; try a mesh with rounder cells"
        );
        if self.converged || iterations < control.max_iterations {
            return Ok(self.converged);
        }
        self.give_up(None, control, monitor).map(|()| true)
    }

    pub(super) fn give_up(
        &self,
        stall: Option<&'static str>,
        control: &Control,
        monitor: &dyn Monitor,
    ) -> Result<()> {
        let (iterations, residual) = (self.history.len(), self.residual);
        let error = Error::NotConverged { iterations, residual, tol: control.tol, stall };
        if !control.keep_unconverged {
            return Err(error);
        }
        monitor.warn(&error.to_string());
        Ok(())
    }

    /// How many times the last step the remaining error is, if steps go on shrinking as they have.
    pub fn remaining_steps(steps: &[f64]) -> f64 {
        let span = (steps.len() / 4).max(1);
        match steps.len().checked_sub(span + 1) {
            Some(first) if steps[first + span] < steps[first] => {
                (1.0 - (steps[first + span] / steps[first]).powf(1.0 / span as f64)).recip()
            }
            _ => steps.len() as f64,
        }
    }
}
