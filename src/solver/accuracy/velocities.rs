//! The error that a velocity rule leaves, found by doubling each of its counts in turn.

use super::estimate::{ERROR_BEFORE, Errors, Forces};
use super::resolution::paths_per_cell;
use super::trial::{ForceStudy, Trial};
use crate::base::{Error, Result};
use crate::kinetic::{FlightErrors, MAX_DIRECTIONS, MAX_SPEEDS, PolarChoice};
use crate::mesh::grid::Grid;
use crate::solver::flow::Flow;
use crate::solver::setup::{Scheme, Setup};

type RuleCount = fn(&mut PolarChoice) -> &mut Option<usize>;

/// Each with its largest value.
const SPEEDS: (RuleCount, usize) = (|rule| &mut rule.speeds, MAX_SPEEDS);
const AXIAL: (RuleCount, usize) = (|rule| &mut rule.axial, MAX_SPEEDS);
const DIRECTIONS: (RuleCount, usize) = (|rule| &mut rule.directions, MAX_DIRECTIONS);

/// The errors of two counts may partly cancel, so a joint test must stay within this share of
/// what the rule is allowed.
const SCREENED: f64 = 0.5;

/// A rule that misses more of the flow along a gap lacks the flights that carry it. The next finer
/// one may lack them as much, and so agree with it.
const MISSED_FLOW: f64 = 0.05;

/// The error of rays swings about a trend that falls at most as the fourth power of the directions. So two
/// rules may agree by chance, and a rule errs by at least this share of the change from half as many.
const FASTEST: f64 = 1.0 / 16.0;

/// Whether planar cells are thin enough to show each direction as a ray.
pub fn has_rays(flow: &Flow) -> bool {
    flow.mesh().layered().is_none() && paths_per_cell(&flow.problem, flow.mesh()) < 1.0
}

/// The flow's rule, doubled until it has the flights along all gaps; and what its own rule misses.
fn resolving(flow: &Flow) -> Result<Option<(PolarChoice, f64)>> {
    let Scheme::Dg { velocities: mut choice, .. } = flow.pinned().scheme else { return Ok(None) };
    let (grid, conditions) = (Grid::new(&flow.mesh().undeformed()), flow.setup().conditions);
    let mut missed = None;
    loop {
        let rule = choice.rule(&grid, flow.laws(), conditions)?;
        let FlightErrors { upright, level } =
            FlightErrors::of(&rule, &grid, flow.laws(), conditions);
        let (error, (count, most)) =
            if upright > level { (upright, DIRECTIONS) } else { (level, AXIAL) };
        missed = missed.or((error > MISSED_FLOW).then_some(error));
        match count(&mut choice) {
            Some(count) if error > MISSED_FLOW && 2 * *count <= most => *count *= 2,
            _ => return Ok(missed.map(|missed| (choice, missed))),
        }
    }
}

/// Why the flow's rule is too coarse, if it is.
pub fn complaint(flow: &Flow) -> Result<Option<String>> {
    Ok(resolving(flow)?.map(|(PolarChoice { axial, directions, .. }, missed)| {
        let axial = axial.map_or(String::new(), |count| format!(", axial: {count}"));
        format!(
            "the velocities do not resolve the flights along a narrow gap, so the flow through it is \
             off by about {:.0} %; give solve an `accuracy`, or velocities: polar(#{{ directions: {}{axial} }})",
            100.0 * missed,
            directions.unwrap_or(MAX_DIRECTIONS)
        )
    }))
}

/// What doubling one count reveals. At the largest rule, the error is judged from half as many.
pub struct CountCheck {
    count: (RuleCount, usize),
    /// With the count doubled, unless that is past its limit.
    finer: Option<Trial>,
    /// For each motion.
    errors: Vec<Errors>,
}

impl CountCheck {
    /// None if the rule has no such count.
    fn new(
        study: &ForceStudy,
        (flow, own): (&Flow, &[Forces]),
        (count, max): (RuleCount, usize),
    ) -> Result<Option<Self>> {
        let Scheme::Dg { order, mut velocities } = flow.pinned().scheme else { return Ok(None) };
        let Some(number) = *count(&mut velocities) else { return Ok(None) };
        let with = |number: usize| {
            let mut velocities = velocities;
            *count(&mut velocities) = Some(number);
            velocities
        };
        let solve = |velocities| {
            study.solve_again(
                flow,
                &Setup { scheme: Scheme::Dg { order, velocities }, ..flow.pinned() },
            )
        };
        let (has_room, half) = (2 * number <= max, with(number / 8 * 4));
        let other = solve(if has_room { with(2 * number) } else { half })?;
        let mut errors = Errors::between(own, &other.forces, ERROR_BEFORE);
        if has_room && half.directions != velocities.directions && has_rays(flow) {
            let least = match solve(half) {
                // So few may not be allowed, or may not mirror in every plane.
                Err(Error::Invalid(_)) => vec![],
                coarser => Errors::between(own, &coarser?.forces, FASTEST),
            };
            errors
                .iter_mut()
                .zip(least)
                .for_each(|(errors, least)| *errors = errors.zip(least, f64::max));
        }
        Ok(Some(Self { count: (count, max), finer: has_room.then_some(other), errors }))
    }
}

/// `own` are the forces with the rule of `flow`.
pub fn check(study: &ForceStudy, flow: &Flow, own: &[Forces]) -> Result<Vec<CountCheck>> {
    let checks = [SPEEDS, AXIAL, DIRECTIONS]
        .into_iter()
        .map(|count| CountCheck::new(study, (flow, own), count));
    checks.filter_map(Result::transpose).collect()
}

pub fn total(checks: &[CountCheck]) -> Vec<Errors> {
    let sum = |motion: usize| {
        checks.iter().map(|check| check.errors[motion]).fold(Errors::default(), |a, b| a + b)
    };
    (0..checks[0].errors.len()).map(sum).collect()
}

/// The error of the speeds and of the nodes along z together, from one solve with half as many again
/// of each. That takes half the time of doubling each. None in the plane.
fn screen(study: &ForceStudy, trial: &Trial) -> Result<Option<CountCheck>> {
    let mut setup = trial.setup();
    let Scheme::Dg { velocities: rule @ PolarChoice { axial: Some(_), .. }, .. } =
        &mut setup.scheme
    else {
        return Ok(None);
    };
    rule.speeds = rule.speeds.map(|count| count * 3 / 2);
    rule.axial = rule.axial.map(|count| count * 3 / 2);
    if rule.check().is_err() {
        return Ok(None);
    }
    // At second order, the error is 1.8 times this change.
    let other = study.solve_again(&trial.flows[0], &setup)?;
    let errors = Errors::between(&trial.forces, &other.forces, 2.0);
    Ok(Some(CountCheck { count: SPEEDS, finer: None, errors }))
}

/// Doubles the count that errs most, until all together stay within `target`. Returns the trial
/// with that rule, and its errors.
pub fn refine(study: &ForceStudy, mut trial: Trial, target: f64) -> Result<(Trial, Vec<Errors>)> {
    if let Some((resolving, _)) = resolving(&trial.flows[0])? {
        let mut setup = trial.setup();
        if let Scheme::Dg { velocities, .. } = &mut setup.scheme {
            *velocities = resolving;
        }
        trial = study.solve_again(&trial.flows[0], &setup)?;
    }
    let own = (&*trial.flows[0], &trial.forces[..]);
    let mut checks = match screen(study, &trial)? {
        Some(nodes) if trial.relative(&nodes.errors) < SCREENED * target => {
            [nodes].into_iter().chain(CountCheck::new(study, own, DIRECTIONS)?).collect()
        }
        _ => check(study, own.0, own.1)?,
    };
    loop {
        let size = |errors: &[Errors]| trial.relative(errors);
        let errors = total(&checks);
        let worst = checks.iter_mut().max_by(|a, b| size(&a.errors).total_cmp(&size(&b.errors)));
        let Some(worst @ CountCheck { finer: Some(_), .. }) =
            worst.filter(|_| size(&errors) > target)
        else {
            return Ok((trial, errors));
        };
        // The errors of the counts are nearly independent, so the other checks still hold.
        let mut setup = trial.setup();
        if let Scheme::Dg { velocities, .. } = &mut setup.scheme {
            let number = worst.count.0(velocities);
            *number = number.map(|number| 2 * number);
        }
        trial = match worst.finer.take() {
            Some(finer) if finer.setup().scheme == setup.scheme => finer,
            _ => study.solve_again(&trial.flows[0], &setup)?,
        };
        if let Some(next) = CountCheck::new(study, (&trial.flows[0], &trial.forces), worst.count)? {
            *worst = next;
        }
    }
}

/// Coarse cells blur the rays of a thin gas, and so hide part of the directions' error. This tests them
/// on the mesh of `trial`, and doubles them until they stay within `target`. `known` are the errors so far.
pub fn confirm(
    study: &ForceStudy,
    (mut trial, known): (Trial, Vec<Errors>),
    target: f64,
) -> Result<(Trial, Vec<Errors>)> {
    while let Some(check) = CountCheck::new(study, (&trial.flows[0], &trial.forces), DIRECTIONS)? {
        if let Some(finer) = check.finer.filter(|_| trial.relative(&check.errors) > target) {
            trial = finer;
        } else {
            let larger = known.iter().zip(check.errors).map(|(old, new)| old.zip(new, f64::max));
            return Ok((trial, larger.collect()));
        }
    }
    Ok((trial, known))
}
