//! Drivers for an affine fixed point x = x + update(x), and the record of their convergence.

use super::setup::{Control, Goal};
use crate::base::{Complex, Error, Monitor, Progress, Result, ensure, memory};
use crate::linalg::{Gmres, vector};

/// GMRES starts afresh after this many steps.
const RESTART: usize = 120;

/// A solve has stalled if, at the pace of its last cycles, it would need this many times the
/// iterations that it is allowed. GMRES can quicken, but not by so much.
const HOPELESS: f64 = 4.0;

/// A plain step is added to GMRES's iterate if the last would have left at most this of the residual.
const CONTRACTS: f64 = 0.7;

/// [`FixedPoint::force_error`] holds up to this [`Convergence::lag`].
const USUAL_LAG: f64 = 10.0;

pub trait FixedPoint {
    /// What else an update yields.
    type Byproduct;

    /// The norm is that of x times these factors.
    fn scale(&self) -> &[f64];
    fn update(&self, x: &[Complex]) -> Result<(Vec<Complex>, Self::Byproduct)>;
    /// The linear part of the update.
    fn homogeneous_update(&self, x: &[Complex]) -> Result<Vec<Complex>>;
    /// Picks one solution where there are many.
    fn normalise(&self, x: &mut [Complex]);

    /// Roughly the force's relative error over the square of the residual. None if that error is
    /// not quadratic.
    fn force_sensitivity(&self) -> Option<f64>;
    /// A bound on the relative error of the force at x, if the update is about the error of x.
    fn force_error(&self, x: &[Complex], update: &[Complex], byproduct: &Self::Byproduct) -> f64;
    /// Whether nothing corrects the slow errors, so that updates may be far smaller than those.
    fn may_creep(&self) -> bool;
    /// Why the iteration might make no headway.
    fn likely_obstacle(&self) -> &'static str;

    fn scaled(&self, mut x: Vec<Complex>) -> Vec<Complex> {
        vector::update(&mut x, self.scale(), |x, scale| *x *= scale);
        x
    }

    fn unscaled(&self, x: &[Complex]) -> Vec<Complex> {
        vector::combine(x, self.scale(), |x, scale| x * scale.recip())
    }

    fn norm(&self, x: &[Complex]) -> f64 {
        vector::sum(x, self.scale(), |x, scale| x.norm_sqr() * scale * scale).sqrt()
    }
}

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

    /// Turns [`FixedPoint::force_error`] into a bound.
    fn allowance(&self) -> f64 {
        (self.lag / USUAL_LAG).max(1.0)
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

    fn give_up(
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

/// An iterate, with its true residual.
struct Checked<F: FixedPoint> {
    update: Vec<Complex>,
    byproduct: F::Byproduct,
    size: f64,
    residual: f64,
}

impl<F: FixedPoint> Checked<F> {
    fn new(problem: &F, x: &mut [Complex]) -> Result<Self> {
        problem.normalise(x);
        let (update, byproduct) = problem.update(x)?;
        let (step, size) = (problem.norm(&update), problem.norm(x));
        Ok(Self { update, byproduct, size, residual: if step == 0.0 { 0.0 } else { step / size } })
    }

    fn end_early(self, record: Convergence) -> (F::Byproduct, Convergence) {
        let residual = self.residual;
        (self.byproduct, Convergence { residual, converged: true, is_early: true, ..record })
    }
}

/// The end of a cycle of GMRES.
struct Cycle {
    iterations: usize,
    residual: f64,
    /// Whether GMRES believed that it had converged.
    was_complete: bool,
}

/// The cause, if the cycles show that more of them will not help.
fn stall<F: FixedPoint>(problem: &F, cycles: &[Cycle], control: &Control) -> Option<&'static str> {
    match cycles {
        [.., first, _, _, last] if cycles[cycles.len() - 3..].iter().all(|cycle| cycle.was_complete) => {
            (last.residual > 0.5 * first.residual).then_some(
                "the likely cause is rounding, as in a very dense and slow gas, or in cells of very \
                 different sizes",
            )
        }
        [.., before, last] if !last.was_complete => {
            let pace = (before.residual / last.residual).ln() / (last.iterations - before.iterations) as f64;
            let reach = HOPELESS * control.max_iterations as f64 * pace;
            (reach < (last.residual / control.tol).ln()).then(|| problem.likely_obstacle())
        }
        _ => None,
    }
}

/// GMRES on the update, which goes on from the record `convergence`. Every cycle ends by checking
/// the true residual.
pub fn krylov<F: FixedPoint>(
    problem: &F,
    x: &mut Vec<Complex>,
    mut convergence: Convergence,
    control: &Control,
    monitor: &dyn Monitor,
) -> Result<(F::Byproduct, Convergence)> {
    // The error that the force may keep, and the residual at which to look at it next.
    let mut early = match control.goal {
        Goal::Force(error) | Goal::Slope(error) => {
            problem.force_sensitivity().map(|factor| (error, (error / factor).sqrt()))
        }
        Goal::Residual => None,
    };
    let (mut checked, mut cycles) = (Checked::new(problem, x)?, vec![]);
    // A start from another solution may need no step.
    if let Some((allowed, next)) = early
        && (control.tol..next).contains(&checked.residual)
        && problem.force_error(x, &checked.update, &checked.byproduct) * convergence.allowance()
            <= allowed
    {
        return Ok(checked.end_early(convergence));
    }
    loop {
        if convergence.finished(checked.residual, control, monitor)? {
            return Ok((checked.byproduct, convergence));
        }
        if let Some(cause) = stall(problem, &cycles, control) {
            return convergence
                .give_up(Some(cause), control, monitor)
                .map(|()| (checked.byproduct, convergence));
        }
        let Checked { update, size, byproduct, .. } = checked;
        drop(byproduct);
        let (first_step, mut gmres) = (problem.norm(&update), Gmres::new(problem.scaled(update)));
        loop {
            let mut image = problem.homogeneous_update(&problem.unscaled(gmres.direction()))?;
            vector::update(&mut image, problem.scale(), |image, scale| *image *= -scale);
            let residual = gmres.step(image) / gmres.solution_norm().max(size);
            convergence.record(residual, monitor);
            if problem.may_creep() {
                convergence.lag = convergence.lag.max(gmres.solution_norm() / first_step);
            }
            let (iterations, was_complete) =
                (convergence.history.len(), residual <= 0.9 * control.tol);
            // Where memory is short, a shorter cycle is better than none.
            let is_full = gmres.steps() >= RESTART
                || (gmres.steps() >= 30 && memory::require(80.0 * x.len() as f64, "", "").is_err());
            let ends = was_complete
                || is_full
                || iterations >= control.max_iterations
                || !residual.is_finite();
            let gain = (early.is_some() && !ends).then(|| gmres.contraction());
            let gain = gain.filter(|&gain| gain < CONTRACTS);
            let residual = residual * gain.unwrap_or(1.0);
            if !ends && early.is_none_or(|(_, next)| residual > next) {
                continue;
            }
            let mut trial = if gain.is_some() { gmres.solution_ahead() } else { gmres.solution() };
            vector::update(&mut trial, problem.scale(), |step, scale| *step *= scale.recip());
            vector::add_scaled(&mut trial, Complex::ONE, x);
            checked = Checked::new(problem, &mut trial)?;
            let ends = ends || checked.residual <= control.tol;
            if let Some((allowed, next)) = early.as_mut().filter(|_| checked.residual > control.tol)
            {
                let error = problem.force_error(&trial, &checked.update, &checked.byproduct)
                    * convergence.allowance();
                if error <= *allowed {
                    *x = trial;
                    return Ok(checked.end_early(convergence));
                }
                *next = 0.7 * residual * (*allowed / error).sqrt();
            }
            if ends {
                cycles.push(Cycle { iterations, residual: checked.residual, was_complete });
                *x = trial;
                break;
            }
        }
    }
}

/// x ← x + update(x). Small steps can hide a large error, so the residual counts those to come.
pub fn plain<F: FixedPoint>(
    problem: &F,
    x: &mut [Complex],
    control: &Control,
    monitor: &dyn Monitor,
) -> Result<(F::Byproduct, Convergence)> {
    let (mut convergence, mut steps) = (Convergence::default(), vec![]);
    loop {
        problem.normalise(x);
        let (update, byproduct) = problem.update(x)?;
        let step = problem.norm(&update);
        steps.push(step);
        let residual = step * Convergence::remaining_steps(&steps)
            / problem.norm(x).max(step).max(f64::MIN_POSITIVE);
        convergence.record(residual, monitor);
        let judged = steps.len() > 3 || steps.len() >= control.max_iterations;
        if judged && convergence.finished(residual, control, monitor)? {
            return Ok((byproduct, convergence));
        }
        vector::add_scaled(x, Complex::ONE, &update);
    }
}
