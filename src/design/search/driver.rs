//! Answers NLopt, with variables and functions scaled to about 1 so that units do not matter.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind};

use nlopt::{Nlopt, SuccessState, Target};

use super::{Algorithm, FEASIBLE, State, Stop};
use crate::base::{Error, Result, invalid};

/// MMA begins by assuming a curvature of 1, and takes several evaluations to unlearn it; functions
/// this much steeper let it take the first step that was asked for.
const MMA_GAIN: f64 = 30.0;
/// Invalid trial points in a row, after which the search gives up.
const MAX_REJECTED: usize = 40;

impl State<'_> {
    /// Returns whether NLopt met its tolerance.
    pub(super) fn run_nlopt(&mut self) -> Result<bool> {
        let (search, constraints) = (self.search, self.scales.len() - 1);
        let scaled = |of: &dyn Fn(usize) -> f64| {
            (0..search.units.len()).map(|i| of(i) / search.units[i]).collect::<Vec<_>>()
        };
        self.last = self.promising.clone();
        let mut x = scaled(&|i| self.last.point[i]);
        let (chosen, state) = (self.algorithm, RefCell::new(self));
        let objective = |x: &[f64], gradient: Option<&mut [f64]>, (): &mut ()| {
            let mut value = [0.0];
            state.borrow_mut().answer(x, 0, &mut value, gradient);
            value[0]
        };
        let algorithm = match chosen {
            Algorithm::Automatic | Algorithm::Mma => nlopt::Algorithm::Mma,
            Algorithm::Slsqp => nlopt::Algorithm::Slsqp,
            Algorithm::Cobyla => nlopt::Algorithm::Cobyla,
            Algorithm::Bobyqa => nlopt::Algorithm::Bobyqa,
        };
        let mut nlopt = Nlopt::new(algorithm, x.len(), objective, Target::Minimize, ());
        let constrain =
            |values: &mut [f64], x: &[f64], gradients: Option<&mut [f64]>, (): &mut ()| {
                state.borrow_mut().answer(x, 1, values, gradients);
            };
        let mut settings = vec![
            nlopt.set_lower_bounds(&scaled(&|i| search.limits[i][0])),
            nlopt.set_upper_bounds(&scaled(&|i| search.limits[i][1])),
            nlopt.set_initial_step(&scaled(&|i| {
                (search.step * search.units[i])
                    .min((search.limits[i][1] - search.limits[i][0]) / 2.0)
            })),
            nlopt.set_ftol_rel(search.tol),
            nlopt.set_xtol_abs1(1e-7),
            nlopt.set_stopval(-f64::MAX),
            // Only a backstop: repeated and invalid points count here too.
            nlopt.set_maxeval(
                search.max_evaluations.saturating_mul(2 * MAX_REJECTED).min(1 << 30) as u32
            ),
        ];
        if constraints > 0 {
            settings.push(nlopt.add_inequality_mconstraint(
                constraints,
                constrain,
                (),
                &vec![FEASIBLE; constraints],
            ));
        }
        settings
            .into_iter()
            .try_for_each(|setting| setting.map(drop))
            .map_err(|error| invalid!("NLopt refused the problem: {error:?}"))?;
        Ok(matches!(
            nlopt.optimize(&mut x),
            Ok((SuccessState::FtolReached | SuccessState::XtolReached | SuccessState::Success, _))
        ))
    }

    /// Fills in the scaled functions from index `first` on.
    fn answer(
        &mut self,
        x: &[f64],
        first: usize,
        values: &mut [f64],
        gradients: Option<&mut [f64]>,
    ) {
        if self.stop.is_none() {
            // A panic must not cross NLopt's C frames.
            let visited = catch_unwind(AssertUnwindSafe(|| self.visit(x)));
            if let Err(error) = visited.unwrap_or_else(|_| {
                Err(invalid!("internal error in an evaluation; please report it"))
            }) {
                self.stop = Some(Stop::Failed(error));
            }
        }
        // An invalid point is made to look worse than any seen, so that the step is shortened.
        let (sample, penalty) = match self.rejected {
            Some(_) => (&self.promising, 1.0),
            None => (&self.last, 0.0),
        };
        let is_mma = matches!(self.algorithm, Algorithm::Automatic | Algorithm::Mma);
        let gain = if is_mma { MMA_GAIN } else { 1.0 };
        let barrier = |k: usize| sample.barrier.as_ref().filter(|_| k == 0);
        for (k, value) in (first..).zip(values.iter_mut()) {
            let scaled =
                sample.values[k] / self.scales[k] + barrier(k).map_or(0.0, |barrier| barrier.0);
            *value = match (&self.stop, k) {
                // The only way to stop NLopt from inside: a feasible point below its stop value.
                (Some(_), 0) => f64::NEG_INFINITY,
                (Some(_), _) => -1.0,
                (None, 0) => gain * (scaled + penalty),
                (None, _) => gain * scaled * if scaled > 0.0 { 1.0 + penalty } else { 1.0 },
            };
        }
        for (k, row) in (first..).zip(gradients.into_iter().flat_map(|all| all.chunks_mut(x.len())))
        {
            for (i, entry) in row.iter_mut().enumerate() {
                let slope = sample.gradients[k][i] / self.scales[k]
                    + barrier(k).map_or(0.0, |barrier| barrier.1[i]);
                *entry = gain * slope * self.search.units[i];
            }
        }
    }

    fn visit(&mut self, x: &[f64]) -> Result<()> {
        self.monitor.check()?;
        let bounded = x.iter().zip(&self.search.units).zip(&self.search.limits);
        let point: Vec<f64> =
            bounded.map(|((x, unit), [low, high])| (x * unit).clamp(*low, *high)).collect();
        let same = |other: &[f64]| {
            (0..x.len()).all(|i| (point[i] - other[i]).abs() <= 1e-13 * self.search.units[i])
        };
        if self.rejected.as_deref().is_some_and(same) {
            return Ok(());
        }
        self.rejected = None;
        if same(&self.last.point) {
            return Ok(());
        }
        if point.iter().any(|x| x.is_nan()) || self.rejected_in_a_row >= MAX_REJECTED {
            self.stop = Some(Stop::Stuck);
            return Ok(());
        }
        if self.evaluations_left() <= self.reserve() {
            self.stop = Some(Stop::Limit);
            return Ok(());
        }
        match self.landscape.sample(&point) {
            Err(Error::Tangled(_)) => {
                (self.rejected, self.last_rejection) = (Some(point), Some(self.history.len()));
                self.rejected_in_a_row += 1;
                Ok(())
            }
            sample => {
                self.rejected_in_a_row = 0;
                self.record(sample?)
            }
        }
    }
}
