//! The error that the gas beyond `open_space()` leaves: by its cells, its reach and its sponge.

use super::estimate::{Errors, Forces};
use super::trial::{ForceStudy, Trial};
use crate::base::{Error, Result};
use crate::solver::flow::Flow;
use crate::solver::setup::{Reach, Setup};

/// From one collar's fineness to the next.
const RATIO: f64 = 1.4;

/// Each of a collar's errors falls at least as the cube of its fineness, so what is left is at most
/// 1 / (RATIO³ − 1) of the last change.
const LEFT: f64 = 0.6;

/// Two collars may agree by chance. Round a slender body in a dense gas, a step may leave this much of
/// what the step before it showed.
const SLOWEST: f64 = 0.5;

/// A collar has ten to thirty times its usual cells by then.
const FINEST: f64 = 3.0;

/// For each motion. `own` are the forces with the collar of `flow`.
pub fn measure(study: &ForceStudy, flow: &Flow, own: &[Forces]) -> Result<Vec<Errors>> {
    match flow.setup().reach {
        _ if !flow.has_collar() => Ok(vec![Errors::default(); own.len()]),
        Reach::Short(_) => {
            let error = Reach::SHORT_ERROR * flow.power_outside();
            Ok(vec![Errors { force: error, damping: error, stiffness: error }; own.len()])
        }
        Reach::Full(fineness) => {
            let setup = Setup { reach: Reach::Full(fineness / RATIO), ..flow.pinned() };
            Ok(Errors::between(own, &study.solve(flow.mesh(), &setup)?.forces, LEFT))
        }
    }
}

/// Refines the collar until its errors are within `target`, or it can go no further. Returns the
/// trial with that collar, and its errors.
pub fn refine(study: &ForceStudy, mut trial: Trial, target: f64) -> Result<(Trial, Vec<Errors>)> {
    let mut errors = measure(study, &trial.flows[0], &trial.forces)?;
    let mut shown = errors.clone();
    while let Reach::Full(fineness @ ..FINEST) = trial.flows[0].setup().reach
        && trial.relative(&errors) > target
    {
        let setup = Setup { reach: Reach::Full(RATIO * fineness), ..trial.setup() };
        let finer = match study.solve(trial.mesh(), &setup) {
            Err(Error::TooLarge(_) | Error::NotConverged { .. }) => break,
            other => other?,
        };
        let now = Errors::between(&trial.forces, &finer.forces, LEFT);
        errors = now
            .iter()
            .zip(shown)
            .map(|(now, before)| now.zip(before.times(SLOWEST), f64::max))
            .collect();
        (shown, trial) = (now, finer);
    }
    Ok((trial, errors))
}
