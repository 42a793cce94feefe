//! Sequential quadratic programming in a trust region, and the test that alone says "converged".

use super::cuts::{add_cuts, project, refine};
use super::ledger::Ledger;
use super::problem::{Next, Status};
use super::quadratic::{Curvature, Programme, Row, Solution, Vector};
use super::visit::{FEASIBLE, MARGIN, Visit};
use crate::base::Result;

/// One unit changes the point thoroughly, so no model holds further.
const LARGEST_RADIUS: f64 = 1.0;
/// A shorter step is lost in the constraints' tolerance.
const SMALLEST_RADIUS: f64 = FEASIBLE / 100.0;
/// Steps in a row that must find nothing. One or two may only be crossing a narrow valley.
const IDLE_STEPS: usize = 3;
/// A unit normal that turns faster than this, per unit, has jumped to another place of a minimum.
const SHARPEST_TURN: f64 = 10.0;

pub struct Descent<'a, 'b> {
    ledger: &'a mut Ledger<'b>,
    here: Visit,
    curvature: Curvature,
    radius: f64,
    /// Further rows at `here`, from trials nearby.
    cuts: Vec<Row>,
    /// The barrier's weight, which falls once the barrier is all that holds the point.
    barrier: f64,
    idle: usize,
}

struct Proposal {
    x: Vector,
    /// Of the objective.
    gain: f64,
    /// Each with the index of its constraint.
    multipliers: Vec<(usize, f64)>,
    /// The violation that the linear model expects.
    leftover: f64,
}

impl<'a, 'b> Descent<'a, 'b> {
    /// The first step will move some variable by `step`, unless limits or constraints stop all.
    pub fn new(ledger: &'a mut Ledger<'b>, here: Visit, step: f64) -> Self {
        let curvature = Curvature::Uniform(1.0);
        let mut new =
            Self { ledger, here, curvature, radius: step, cuts: vec![], barrier: 1.0, idle: 0 };
        let gradient = new.gradient(&new.here);
        let mut size = Some(gradient.amax() / step).filter(|size| size.is_normal()).unwrap_or(1.0);
        // Constraints take a part of the gradient, so the rest needs less curvature to go as far.
        for _ in 0..4 {
            new.curvature = Curvature::Uniform(size);
            let moved = new.solve(&gradient, &new.curvature, &new.rows(), step).step.amax() / step;
            if !(1e-4..0.99).contains(&moved) {
                break;
            }
            size *= moved;
        }
        new
    }

    pub fn run(mut self) -> Result<Status> {
        let (tol, precision) = (self.ledger.search.tol, self.ledger.search.precision());
        loop {
            if self.ledger.scales[0] == 0.0 && self.here.is_feasible() {
                // A flat start may as well be a maximum.
                return Ok(Status::NoProgress);
            }
            // Scripts rely on this status whenever the last evaluation is spent.
            let left = self.ledger.evaluations_left();
            if left == 0 {
                return Ok(Status::EvaluationLimit);
            }
            if self.is_optimal(self.barrier) {
                let push = (self.gradient(&self.here) - &self.here.slopes[0]).norm();
                let is_slight =
                    push <= precision * self.here.slopes[0].norm() || self.barrier < tol;
                if push == 0.0 || is_slight && self.is_optimal(0.0) {
                    return Ok(Status::Converged);
                }
                (self.barrier, self.idle) = (self.barrier / 100.0, 0);
                self.radius = self.radius.max(precision);
            }
            if self.radius < SMALLEST_RADIUS {
                return Ok(Status::NoProgress);
            }
            let is_late =
                left <= self.ledger.reserve() && (self.here.grazes() || !self.here.is_feasible());
            let proposal = if is_late { self.restoration()? } else { self.proposal()? };
            let length = (&proposal.x - &self.here.x).amax();
            let slope = self.gradient(&self.here).norm();
            let restores = self.here.violation() > 0.0
                && !self.here.is_exact()
                && proposal.leftover < (1.0 - 1e-4) * self.here.violation();
            if !restores && (proposal.gain <= tol.clamp(1e-14, 1e-9) * slope || length == 0.0) {
                // Shrinking is free, and brings the cuts near enough to count in the test.
                self.radius = self.radius.min(LARGEST_RADIUS) / 3.0;
                self.idle = if self.radius < precision / 3.0 { IDLE_STEPS } else { self.idle };
                continue;
            }
            let Some(trial) = self.ledger.evaluate(&proposal.x)? else {
                self.radius = length.min(self.radius) / 2.0;
                continue;
            };
            let ratio = self.judge(trial, &proposal, restores);
            // A gain well past the promise shows that the model is too timid to be believed.
            let is_idle = (length <= precision || proposal.gain <= tol * slope) && ratio < 1.5;
            self.idle = if is_idle { self.idle + 1 } else { 0 };
            if self.ledger.advance(&mut self.here)? == Next::Restart {
                (self.cuts, self.idle) = (vec![], 0);
            }
        }
    }

    /// The Karush–Kuhn–Tucker test. The residual is what remains of the gradient once the limits
    /// and the active constraints have taken their share, and so ignores offsets and scales. It
    /// must be within `tol` of that gradient; or, once steps find nothing more, within √`tol` of
    /// the gradient at the start.
    fn is_optimal(&self, barrier: f64) -> bool {
        if self.here.grazes() && self.idle < IDLE_STEPS || !self.here.is_feasible() {
            return false;
        }
        let gradient = self.gradient_with(&self.here, barrier);
        let (slope, search) = (gradient.norm(), self.ledger.search);
        if !slope.is_normal() {
            return slope < 1.0;
        }
        let is_settled = self.idle >= IDLE_STEPS;
        let mut rows = if is_settled { self.rows() } else { self.here.rows.clone() };
        for row in &mut rows {
            let is_tight = row.is_equality || row.value > -FEASIBLE / 10.0;
            row.value = if is_tight { 0.0 } else { row.value };
        }
        let residual = self.solve(&gradient, &Curvature::Uniform(slope), &rows, 1.0).step.norm();
        residual <= search.tol.min(0.1)
            || is_settled
                && residual * slope <= search.precision() * self.ledger.scales[0].max(slope)
    }

    fn gradient_with(&self, visit: &Visit, barrier: f64) -> Vector {
        let (weight, units) = (barrier * self.ledger.scales[0], &self.ledger.search.units);
        let push = |i: usize| visit.sample.barrier.as_ref().map_or(0.0, |own| own.1[i] * units[i]);
        visit.slopes[0].map_with_location(|i, _, slope| slope + weight * push(i))
    }

    fn gradient(&self, visit: &Visit) -> Vector {
        self.gradient_with(visit, self.barrier)
    }

    fn rows(&self) -> Vec<Row> {
        [self.here.rows_from(&self.here.x, 0.0), self.cuts.clone()].concat()
    }

    fn solve(
        &self,
        gradient: &Vector,
        curvature: &Curvature,
        rows: &[Row],
        radius: f64,
    ) -> Solution {
        Programme { gradient, curvature, rows, room: &self.ledger.room(&self.here.x, radius) }
            .solve()
    }

    /// The step of the quadratic model. It gains nothing where it cannot be made feasible.
    fn proposal(&mut self) -> Result<Proposal> {
        let origin = self.here.x.clone();
        let (gradient, room) = (self.gradient(&self.here), self.ledger.room(&origin, self.radius));
        let rows = self.here.rows_from(&origin, 0.0);
        let rows = if self.ledger.free_constraints { rows } else { self.rows() };
        let programme =
            Programme { gradient: &gradient, curvature: &self.curvature, rows: &rows, room: &room };
        let mut solution = programme.solve();
        let (step, leftover) = (&solution.step, solution.leftover);
        let is_reached = leftover <= FEASIBLE;
        let mut proposal = Proposal {
            x: &origin + step,
            gain: -step.dot(&(&gradient + self.curvature.times(step) / 2.0)),
            // Those of rows that cannot be met are only the penalty.
            multipliers: (rows.iter().map(|row| row.source).zip(solution.multipliers.clone()))
                .filter(|_| is_reached)
                .collect(),
            leftover,
        };
        if !(self.ledger.free_constraints && is_reached) {
            return Ok(proposal);
        }
        self.cuts.clear();
        let Some((trial, found)) = refine(self.ledger, &origin, &programme, &mut solution)? else {
            // Where the step that heeds the cuts is invalid, it is that one which must be shortened.
            let x = if self.ledger.blocked { origin + solution.step } else { proposal.x };
            return Ok(Proposal { x, ..proposal });
        };
        if self.radius <= self.ledger.search.precision() {
            self.cuts = found.into_iter().filter(|row| !row.is_equality).collect();
        }
        let trial = project(self.ledger, trial)?;
        proposal.gain = proposal.gain.min(gradient.dot(&(origin - &trial.x)));
        if self.here.is_feasible() && !trial.is_feasible() {
            proposal.gain = 0.0;
        }
        Ok(Proposal { leftover: trial.violation(), x: trial.x, ..proposal })
    }

    /// A step that only seeks the constraints.
    fn restoration(&mut self) -> Result<Proposal> {
        let (x, leftover) = if self.ledger.free_constraints {
            let trial = project(self.ledger, self.here.clone())?;
            (trial.x.clone(), trial.violation())
        } else {
            // The constraints curve, so an exact hit on their linear forms may stay outside.
            let solution =
                self.ledger.projection(&self.here.x, &self.here.rows_from(&self.here.x, 0.05));
            let share = if self.ledger.blocked {
                (self.radius / solution.step.amax()).min(1.0)
            } else {
                1.0
            };
            (&self.here.x + solution.step * share, solution.leftover)
        };
        let is_stuck = self.ledger.free_constraints && self.ledger.blocked && leftover > FEASIBLE;
        let leftover = if is_stuck { self.here.violation() } else { leftover };
        Ok(Proposal { x, gain: 0.0, multipliers: vec![], leftover })
    }

    /// How much the objective would rise on the way back to the constraints, with room for the
    /// error of that estimate.
    fn debt(&self, visit: &Visit) -> f64 {
        if visit.violation() <= MARGIN {
            return 0.0;
        }
        let Solution { step, leftover, .. } = self.ledger.projection(&visit.x, &visit.rows);
        let gradient = self.gradient(visit);
        gradient.dot(&step) + gradient.norm() * (step.norm_squared() + 10.0 * leftover)
    }

    /// The fall of the objective and the barrier, from here to the trial.
    fn fall(&self, trial: &Visit) -> f64 {
        let barrier = |visit: &Visit| visit.sample.barrier.as_ref().map_or(0.0, |own| own.0);
        let fall = self.here.objective() - trial.objective();
        if fall.abs() < 100.0 * f64::EPSILON * trial.objective().abs() {
            // An offset has swallowed the digits, but not the slopes.
            return (self.gradient(&self.here) + self.gradient(trial))
                .dot(&(&self.here.x - &trial.x))
                / 2.0;
        }
        fall + self.barrier * self.ledger.scales[0] * (barrier(&self.here) - barrier(trial))
    }

    /// Learns from a trial, and moves there if it is better. Returns its gain over the promise.
    fn judge(&mut self, trial: Visit, proposal: &Proposal, restores: bool) -> f64 {
        let (here, step) = (&self.here, &trial.x - &self.here.x);
        let (length, debt) = (step.amax(), self.debt(here));
        let promised = proposal.gain + debt;
        let gained = self.fall(&trial) + debt - self.debt(&trial);
        let mut ratio = if promised > 0.0 { gained / promised } else { 0.0 };
        // A step that is mostly a return to the constraints is judged by that.
        if restores && (here.violation() > 0.1 * length || trial.is_exact()) {
            let before = here.violation();
            let closer = (before - trial.violation_in(&here.sizes)) / (before - proposal.leftover);
            ratio = if proposal.leftover > FEASIBLE { closer } else { closer.max(ratio) };
        }

        let mut change = self.gradient(&trial) - self.gradient(here);
        for &(source, multiplier) in &proposal.multipliers {
            let turn = (&trial.slopes[source] - &here.slopes[source]) / here.sizes[source];
            if turn.norm() <= SHARPEST_TURN * step.norm() {
                change += turn * multiplier;
            }
        }
        self.curvature.learn(&step, &change);

        self.radius = match ratio {
            0.9.. => self.radius.max(3.0 * length).min(LARGEST_RADIUS),
            0.4.. => self.radius.max(2.0 * length).min(LARGEST_RADIUS),
            0.1.. => self.radius,
            _ => 0.4 * length.min(self.radius),
        };
        if ratio > 0.0 {
            (self.here, self.cuts) = (trial, vec![]);
        } else if !self.ledger.free_constraints {
            self.cuts.clear();
            if length <= self.ledger.search.precision() {
                add_cuts(&mut self.cuts, &trial, &self.here.x);
                self.cuts.retain(|cut| !cut.is_equality);
            }
        }
        ratio
    }
}
