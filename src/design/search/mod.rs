//! A search for the best valid, feasible point, of which it keeps its own record.
//!
//! NLopt's result is never used: it can report success at an invalid or infeasible point.

mod driver;
mod pinch;
mod restore;

use serde::{Deserialize, Serialize};

use crate::base::{Error, Monitor, Progress, Result, ensure};
use pinch::is_pinched;
use restore::onto_constraints;

/// A scaled constraint below this is met.
const FEASIBLE: f64 = 1e-6;
/// Evaluations kept back for steps into the feasible region.
const RESERVE: usize = 2;
/// SLSQP's steps take the cube of this in time, and cannot be interrupted.
const MAX_SLSQP_VARIABLES: usize = 600;

#[derive(Clone, Copy, PartialEq)]
pub enum Algorithm {
    /// MMA, which hands over to SLSQP if the constraints pinch it.
    Automatic,
    Mma,
    Slsqp,
    Cobyla,
    Bobyqa,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Status {
    Converged,
    EvaluationLimit,
    NoProgress,
    Infeasible,
}

/// The objective, then the constraints, at a point. A method without derivatives has no gradients.
#[derive(Clone)]
pub struct Sample {
    pub point: Vec<f64>,
    pub values: Vec<f64>,
    pub gradients: Vec<Vec<f64>>,
    /// Steers the search away from invalid points, and is no part of the result: a value to add to
    /// the scaled objective, and its gradient.
    pub barrier: Option<(f64, Vec<f64>)>,
}

/// One evaluation: the objective, and the largest constraint if that is positive.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Record {
    pub objective: f64,
    pub violation: f64,
}

#[derive(PartialEq)]
pub enum Next {
    Continue,
    /// The functions have changed a little, so earlier values no longer compare.
    Restart,
}

pub trait Landscape {
    /// `Error::Tangled` marks a point to back away from.
    fn sample(&mut self, point: &[f64]) -> Result<Sample>;

    /// Called after each evaluation.
    fn reached(
        &mut self,
        _best: &Sample,
        _history: &[Record],
        _evaluations_left: usize,
    ) -> Result<Next> {
        Ok(Next::Continue)
    }
}

pub struct Search {
    pub algorithm: Algorithm,
    pub limits: Vec<[f64; 2]>,
    /// For each variable, a change that matters.
    pub units: Vec<f64>,
    /// The first step, in those units.
    pub step: f64,
    pub max_evaluations: usize,
    /// The relative change of the objective at which it has converged.
    pub tol: f64,
}

pub struct Outcome {
    pub best: Sample,
    pub history: Vec<Record>,
    pub status: Status,
}

enum Stop {
    Limit,
    Stuck,
    Restart,
    Pinched,
    Failed(Error),
}

struct State<'a> {
    search: &'a Search,
    algorithm: Algorithm,
    landscape: &'a mut dyn Landscape,
    monitor: &'a dyn Monitor,
    scales: Vec<f64>,
    history: Vec<Record>,
    last: Sample,
    best: Sample,
    /// The best point by a merit that forgives small violations.
    promising: Sample,
    /// The last trial point, if it was invalid.
    rejected: Option<Vec<f64>>,
    rejected_in_a_row: usize,
    /// The evaluation count at the last invalid point.
    last_rejection: Option<usize>,
    restoring: bool,
    stop: Option<Stop>,
}

impl Search {
    /// Goes on from `start`, after the evaluations in `history`.
    pub fn run(
        &self,
        landscape: &mut dyn Landscape,
        start: &[f64],
        history: Vec<Record>,
        monitor: &dyn Monitor,
    ) -> Result<Outcome> {
        ensure!(self.max_evaluations >= 1, "`max_evaluations` must be at least 1");
        ensure!(
            self.step > 0.0 && self.tol >= 0.0,
            "`step` must be positive, and `tol` not negative"
        );
        ensure!(
            self.algorithm != Algorithm::Slsqp || start.len() <= MAX_SLSQP_VARIABLES,
            "{} variables are past SLSQP's limit of {MAX_SLSQP_VARIABLES}; use \"mma\", or fewer",
            start.len()
        );
        let inside = start.iter().zip(&self.limits).all(|(x, [low, high])| low <= x && x <= high);
        ensure!(inside, "the starting point is outside its bounds");
        let first = landscape.sample(start)?;
        let mut state = State {
            search: self,
            algorithm: self.algorithm,
            landscape,
            monitor,
            scales: self.scales(&first),
            history,
            last: first.clone(),
            best: first.clone(),
            promising: first.clone(),
            rejected: None,
            rejected_in_a_row: 0,
            last_rejection: None,
            restoring: false,
            stop: None,
        };
        // Going on from a saved point repeats its evaluation, which counts once.
        if state.history.is_empty() {
            state.record(first)?;
        }
        let mut status = state.search()?;
        state.restore()?;
        let start = state.history[0];
        if state.violation(&state.best) > FEASIBLE {
            status = Status::Infeasible;
        } else if status == Status::Converged
            && start.violation == 0.0
            && state.best.values[0] >= start.objective
        {
            status = Status::NoProgress;
        }
        Ok(Outcome { best: state.best, history: state.history, status })
    }

    /// How much each function changes over one unit, or failing that its size.
    fn scales(&self, sample: &Sample) -> Vec<f64> {
        let scale = |(k, value): (usize, &f64)| {
            let slopes = sample.gradients.get(k).into_iter().flatten().zip(&self.units);
            let change = slopes.fold(0.0, |sum: f64, (slope, unit)| sum.hypot(slope * unit));
            // A function that starts flat, such as a squared deviation, has no slope to go by.
            let candidates = [if change > 1e-6 * value.abs() { change } else { 0.0 }, value.abs()];
            candidates.into_iter().find(|scale| scale.is_normal()).unwrap_or(1.0)
        };
        sample.values.iter().enumerate().map(scale).collect()
    }
}

impl State<'_> {
    fn violation(&self, sample: &Sample) -> f64 {
        sample
            .values
            .iter()
            .zip(&self.scales)
            .skip(1)
            .map(|(value, scale)| value / scale)
            .fold(0.0, f64::max)
    }

    fn merit(&self, sample: &Sample) -> f64 {
        sample.values[0] / self.scales[0] + 2.0 * self.violation(sample)
    }

    fn evaluations_left(&self) -> usize {
        self.search.max_evaluations.saturating_sub(self.history.len())
    }

    fn record(&mut self, sample: Sample) -> Result<()> {
        let (now, before) = (sample.values.len() - 1, self.scales.len() - 1);
        ensure!(now == before, "the constraints gave {before} values at first, and now {now}");
        let violation = sample.values[1..].iter().copied().fold(0.0, f64::max);
        self.history.push(Record { objective: sample.values[0], violation });
        let rank = |sample: &Sample| (self.violation(sample).max(FEASIBLE), sample.values[0]);
        if rank(&sample) < rank(&self.best) {
            self.best = sample.clone();
        }
        if self.merit(&sample) < self.merit(&self.promising) {
            self.promising = sample.clone();
        }
        if self.algorithm == Algorithm::Automatic
            && sample.point.len() <= MAX_SLSQP_VARIABLES
            && is_pinched([&sample, &self.last], &self.search.units)
        {
            self.stop = Some(Stop::Pinched);
        }
        self.last = sample;
        let (count, limit, left) = (
            self.history.len(),
            self.search.max_evaluations,
            if self.restoring { 0 } else { self.evaluations_left() },
        );
        self.monitor.report(Progress::Evaluation { count, limit, best: self.best.values[0] });
        if self.landscape.reached(&self.promising, &self.history, left)? == Next::Restart {
            self.stop = Some(Stop::Restart);
        }
        Ok(())
    }

    /// Evaluations to keep back for [`Self::restore`].
    fn reserve(&self) -> usize {
        match self.promising.gradients.len() {
            2.. if self.violation(&self.promising) > FEASIBLE => RESERVE,
            2.. if self.search.max_evaluations > RESERVE => 1,
            _ => 0,
        }
    }

    fn search(&mut self) -> Result<Status> {
        loop {
            let converged = self.stop.is_none() && self.run_nlopt()?;
            let blocked = self.last_rejection.is_some_and(|count| count + 2 >= self.history.len());
            match self.stop.take() {
                Some(Stop::Failed(error)) => return Err(error),
                Some(Stop::Limit) => return Ok(Status::EvaluationLimit),
                Some(Stop::Pinched) => self.algorithm = Algorithm::Slsqp,
                Some(Stop::Restart) => {
                    let sample = self.landscape.sample(&self.promising.point)?;
                    (self.best, self.promising) = (sample.clone(), sample.clone());
                    self.record(sample)?;
                }
                None if converged && !blocked => return Ok(Status::Converged),
                None | Some(Stop::Stuck) => return Ok(Status::NoProgress),
            }
        }
    }

    /// Newton steps onto the active constraints: SLSQP nears them from outside, and MMA from inside
    /// or, by rounding, from just outside.
    fn restore(&mut self) -> Result<()> {
        let mut from =
            if self.violation(&self.promising) > FEASIBLE { &self.promising } else { &self.best }
                .clone();
        while self.evaluations_left() > 0 {
            let Some(point) = onto_constraints(&from, &self.scales, &self.search.limits) else {
                break;
            };
            let before = self.violation(&from);
            from = match self.landscape.sample(&point) {
                Err(Error::Tangled(_)) => break,
                other => other?,
            };
            let grazing = (f64::MIN_POSITIVE..=FEASIBLE).contains(&self.violation(&self.best));
            if grazing
                && self.violation(&from) == 0.0
                && self.merit(&from) < self.merit(&self.best) + 10.0 * FEASIBLE
            {
                self.best = from.clone();
            }
            self.promising = from.clone();
            self.restoring = true;
            self.record(from.clone())?;
            if self.violation(&from) == 0.0
                || (before > 0.0 && self.violation(&from) > 0.5 * before)
            {
                break;
            }
        }
        Ok(())
    }
}
