//! The error that the gas beyond `open_space()` leaves: by its cells, its reach and its sponge.

use std::sync::Arc;

use super::estimate::{Errors, Forces};
use super::jumps::Jumps;
use super::trial::{ForceStudy, Trial};
use crate::base::{Error, Result};
use crate::mesh::Domain;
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

/// In a collar coarser than the usual one, the errors of its cells and of its reach may cancel. So the
/// usual one errs by at least this times its jumps.
const ERROR_BY_JUMPS: f64 = 2.0;

/// A collar has ten to thirty times its usual cells by then.
const FINEST: f64 = 3.0;

/// For each motion. `own` are the forces with the collar of `flow`.
pub fn measure(study: &ForceStudy, flow: &Flow, own: &[Forces]) -> Result<Vec<Errors>> {
    match flow.setup().reach {
        _ if !flow.has_collar() => Ok(vec![Errors::default(); own.len()]),
        Reach::Compared => {
            let full = study.solve(flow.mesh(), &with_full_collar(flow))?;
            beside_full(study, own, &full)
        }
        Reach::Short(_) => Ok(vec![by_power(flow); own.len()]),
        Reach::Full(fineness) => {
            let setup = Setup { reach: Reach::Full(fineness / RATIO), ..flow.pinned() };
            Ok(Errors::between(own, &study.solve(flow.mesh(), &setup)?.forces, LEFT))
        }
    }
}

fn by_power(flow: &Flow) -> Errors {
    let error = Reach::SHORT_ERROR * flow.power_outside();
    Errors { force: error, damping: error, stiffness: error }
}

fn with_full_collar(flow: &Flow) -> Setup {
    Setup { reach: flow.setup().reach.full(), ..flow.pinned() }
}

/// The errors of a short collar with the forces `own`: its distance from the `full` one, and that one's errors.
fn beside_full(study: &ForceStudy, own: &[Forces], full: &Trial) -> Result<Vec<Errors>> {
    let apart = Errors::between(own, &full.forces, 1.0);
    let beyond = measure(study, &full.flows[0], &full.forces)?;
    Ok(apart.into_iter().zip(beyond).map(|(apart, beyond)| apart + beyond).collect())
}

/// Solves with a short collar if that errs by less than `allowed`, and else with the full one. The power
/// that enters a short collar bounds its error, but a thin gas carries that power off and returns little.
/// There the two are compared, and the errors are given too.
pub fn choose(
    study: &ForceStudy,
    mesh: &Domain,
    setup: &Setup,
    allowed: f64,
) -> Result<(Trial, Option<Vec<Errors>>)> {
    let mut short = study.solve(mesh, &Setup { reach: Reach::Compared, ..setup.clone() })?;
    if short.flows[0].setup().reach != Reach::Compared {
        return Ok((short, None));
    }
    if short.relative(&[by_power(&short.flows[0])]) <= allowed {
        if let Some(flow) = Arc::get_mut(&mut short.flows[0]) {
            flow.bound_collar(allowed);
        }
        return Ok((short, None));
    }
    let full = study.solve(mesh, &with_full_collar(&short.flows[0]))?;
    if short.relative(&Errors::between(&short.forces, &full.forces, 1.0)) <= allowed {
        let errors = beside_full(study, &short.forces, &full)?;
        if short.relative(&errors) <= allowed {
            return Ok((short, Some(errors)));
        }
    }
    Ok((full, None))
}

/// Refines the collar until its errors are within `target`, or it can go no further. Returns the
/// trial with that collar, and its errors.
pub fn refine(study: &ForceStudy, mut trial: Trial, target: f64) -> Result<(Trial, Vec<Errors>)> {
    let mut errors = measure(study, &trial.flows[0], &trial.forces)?;
    // In space the sweep that finds the jumps is dear, and the change alone has proved enough.
    if trial.flows[0].has_collar() && trial.mesh().layered().is_none() {
        for ((errors, flow), forces) in errors.iter_mut().zip(&trial.flows).zip(&trial.forces) {
            let least = ERROR_BY_JUMPS * Jumps::of(study, flow, forces)?.outside;
            *errors = errors.zip(forces.share(least.min(1.0)), f64::max);
        }
    }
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::{Complex, WarningsOnly};
    use crate::kinetic::{Boundary, Conditions, Molecule, Motion, PolarChoice, Velocity};
    use crate::mesh::Vector;
    use crate::mesh::geometry::Operation;
    use crate::mesh::solid::Solid;
    use crate::solver::accuracy::Drawing;
    use crate::solver::setup::{Goal, Order, Scheme};

    const ALLOWED: f64 = 4e-3;

    /// A plate that slides in open gas.
    fn sliding(delta: f64) -> (Domain, Setup) {
        let block = |half: Vector, name| Solid::block([-half, half], name).unwrap();
        let (sky, plate) =
            (block(Vector::new(3.0, 3.0, 1.0), "sky"), block(Vector::new(2.0, 2.0, 0.25), "plate"));
        let drawing =
            Drawing::Solid(sky.combine(Operation::Difference, &plate, &WarningsOnly).unwrap());
        let mut setup = Setup::new(Conditions::new(delta, 1e-3, Molecule::MONATOMIC).unwrap());
        let wall = Boundary::wall(Some(Motion::translation(Velocity::ith(0, Complex::ONE))));
        setup.boundaries = [("plate".into(), wall), ("sky".into(), Boundary::OpenSpace)].into();
        let velocities =
            PolarChoice { speeds: Some(4), directions: Some(8), ..PolarChoice::default() };
        (setup.scheme, setup.control.goal) =
            (Scheme::Dg { order: Order::Quadratic, velocities }, Goal::Force(1e-4));
        let mut sizing = drawing.sizing(&setup, &[], &WarningsOnly).unwrap();
        sizing.fineness = 0.4;
        loop {
            let mesh = drawing.mesh(&sizing, &WarningsOnly).unwrap();
            if Reach::Compared.round(&mesh) == Reach::Compared {
                return (mesh, setup);
            }
            sizing.fineness *= 1.2;
        }
    }

    #[test]
    fn a_short_collar_stays_only_where_little_returns() {
        let study = ForceStudy { modes: &[], test: &Flow::motions, monitor: &WarningsOnly };
        for (delta, stays) in [(1e-3, true), (0.3, false)] {
            let (mesh, setup) = sliding(delta);
            let [short, wide] = [Reach::Compared, Reach::Full(RATIO)]
                .map(|reach| study.solve(&mesh, &Setup { reach, ..setup.clone() }).unwrap());
            let error = short.relative(&Errors::between(&short.forces, &wide.forces, 1.0));
            assert!(error <= short.flows[0].collar_bound().unwrap(), "{error} at {delta}");
            let (chosen, errors) = choose(&study, &mesh, &setup, ALLOWED).unwrap();
            assert_eq!((errors.is_some(), error <= ALLOWED), (stays, stays), "{error} at {delta}");
            assert!(errors.is_none_or(|errors| error <= 2.0 * chosen.relative(&errors)));
        }
    }
}
