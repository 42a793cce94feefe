//! Forces at many values of a parameter, from solves at a few of them.
//!
//! A force is nearly a rational function of S or δ, whose poles are the gas's modes. Each solve is
//! made where the last two fits differ most, and tests the last fit before it joins the next.

use super::rational::{FitPoint, Rational};
use crate::base::{Complex, Result};

/// The force along the motion, and along its conjugate: minus the real part of that is the damping.
pub type ForcePair = [Complex; 2];

/// Solves before the first fit.
const FIRST_SOLVES: usize = 5;

/// A curve is done once so many solves in a row have met its forecast.
const CHECKS: usize = 2;

/// Shares of the tolerance: for a check, and for a fit at its own samples. A weak resonance between
/// two solves shows in them as a misfit several times smaller than its own.
pub const CHECKED: f64 = 0.15;
pub const FITTED: f64 = 0.05;

/// A curve that needs more solves than this is cut in two, since fits cost their fourth power.
const MOST_IN_ONE_FIT: usize = 48;

/// A damping below this share of the force is lost in the solver's own error.
const LEAST_DAMPING: f64 = 1e-7;

/// The forces at `places`, which ascend strictly. The error of each is checked to be below
/// `tolerance` times the damping, and so also below that share of the force.
pub fn curve(
    places: &[f64],
    tolerance: f64,
    solve: &mut dyn FnMut(f64) -> Result<ForcePair>,
) -> Result<Vec<ForcePair>> {
    Interval { places, solved: &mut vec![None; places.len()], tolerance }.complete(solve)
}

struct Interval<'a> {
    places: &'a [f64],
    solved: &'a mut [Option<ForcePair>],
    tolerance: f64,
}

impl Interval<'_> {
    fn complete(self, solve: &mut dyn FnMut(f64) -> Result<ForcePair>) -> Result<Vec<ForcePair>> {
        let Some(last) = self.places.len().checked_sub(1) else { return Ok(vec![]) };
        for index in (0..FIRST_SOLVES).map(|k| last * k / (FIRST_SOLVES - 1)) {
            if self.solved[index].is_none() {
                self.solved[index] = Some(solve(self.places[index])?);
            }
        }
        let (mut before, mut passed): (Option<Vec<ForcePair>>, _) = (None, 0);
        while self.solved.contains(&None) {
            if self.solved.iter().flatten().count() > MOST_IN_ONE_FIT {
                return self.in_halves(solve);
            }
            let forecast = self.forecast();
            let doubt = |index: usize| match (&before, self.solved[index]) {
                (Some(before), None) => self.misfit(before[index], forecast[index]),
                _ => 0.0,
            };
            let doubtful = (0..=last).max_by(|&a, &b| doubt(a).total_cmp(&doubt(b)));
            let index = match doubtful.filter(|&index| doubt(index) > CHECKED) {
                None if passed >= CHECKS => return Ok(forecast),
                None => self.loneliest(),
                Some(index) => index,
            };
            let forces = solve(self.places[index])?;
            passed = if self.misfit(forecast[index], forces) <= CHECKED { passed + 1 } else { 0 };
            (self.solved[index], before) = (Some(forces), Some(forecast));
        }
        Ok(self.solved.iter().flatten().copied().collect())
    }

    fn in_halves(self, solve: &mut dyn FnMut(f64) -> Result<ForcePair>) -> Result<Vec<ForcePair>> {
        let Self { places, solved, tolerance } = self;
        let (places, solved) =
            (places.split_at(places.len() / 2), solved.split_at_mut(places.len() / 2));
        let mut forces =
            Interval { places: places.0, solved: solved.0, tolerance }.complete(solve)?;
        forces.extend(Interval { places: places.1, solved: solved.1, tolerance }.complete(solve)?);
        Ok(forces)
    }

    /// The error that the force and the power may have.
    fn allowed(&self, [force, power]: ForcePair) -> [f64; 2] {
        let (least, damping) = (LEAST_DAMPING * power.norm() + f64::MIN_POSITIVE, power.re.abs());
        [damping.min(force.norm()), damping].map(|size| self.tolerance * size.max(least))
    }

    /// In units of the allowed error; infinite for a guess that is not a number.
    fn misfit(&self, guess: ForcePair, forces: ForcePair) -> f64 {
        let parts = [0, 1].map(|k| (guess[k] - forces[k]).norm() / self.allowed(forces)[k]);
        if parts.iter().any(|part| part.is_nan()) { f64::INFINITY } else { parts[0].max(parts[1]) }
    }

    /// The solved forces where there are any, and the fit of them elsewhere.
    fn forecast(&self) -> Vec<ForcePair> {
        let known = || self.places.iter().zip(&*self.solved);
        let fits = [0, 1].map(|part| {
            let sample = |(&at, forces): (&f64, &Option<ForcePair>)| {
                let allowed = FITTED * self.allowed((*forces)?)[part];
                Some(FitPoint { at, value: (*forces)?[part], allowed })
            };
            Rational::fit(&known().filter_map(sample).collect::<Vec<_>>())
        });
        known().map(|(&at, forces)| forces.unwrap_or([fits[0].at(at), fits[1].at(at)])).collect()
    }

    /// The middle of the longest run without a solve.
    fn loneliest(&self) -> usize {
        let solved: Vec<_> = (0..self.places.len()).filter(|&k| self.solved[k].is_some()).collect();
        let widest = solved.windows(2).max_by_key(|pair| pair[1] - pair[0]);
        widest.map_or(0, |pair| (pair[0] + pair[1]) / 2)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The force on a piston that closes a lossy tube of unit length, −coth(ik).
    fn tube(frequency: f64) -> ForcePair {
        let exponent = Complex::new(0.0, frequency) + 0.02 * Complex::new(0.0, frequency).sqrt();
        [-exponent.tanh().inv(); 2]
    }

    /// The solves that 300 frequencies up to `highest` take, after checking every one of them.
    fn solves(highest: f64) -> usize {
        let places: Vec<f64> = (1..=300).map(|k| highest * f64::from(k) / 300.0).collect();
        let mut count = 0;
        let mut solve = |at| {
            count += 1;
            Ok(tube(at))
        };
        for (forces, at) in curve(&places, 1e-3, &mut solve).unwrap().iter().zip(places) {
            assert!((forces[0] - tube(at)[0]).norm() < 1e-3 * tube(at)[0].re.abs(), "at {at}");
        }
        count
    }

    #[test]
    fn two_resonances_take_under_thirty_solves() {
        assert!(solves(7.5) < 30);
    }

    #[test]
    fn thirty_resonances_are_met_in_pieces() {
        assert!((MOST_IN_ONE_FIT..200).contains(&solves(95.0)));
    }

    #[test]
    fn noise_is_solved_point_by_point() {
        let noise = |at: f64| [Complex::new(-2.0 - (1e4 * at * at).sin(), 0.0); 2];
        let places: Vec<f64> = (0..60).map(f64::from).collect();
        let forces = curve(&places, 1e-3, &mut |at| Ok(noise(at))).unwrap();
        assert!(forces.iter().zip(places).all(|(forces, at)| *forces == noise(at)));
    }
}
