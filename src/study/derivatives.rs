//! The gradient of a force in what its setup depends on.

use std::collections::BTreeMap;

use crate::base::{Complex, Monitor, Result, bail, ensure};
use crate::design::Varied;
use crate::kinetic::{
    Accommodation, Boundary, Conditions, Molecule, Motion, Motions, Physical, Traction,
};
use crate::solver::{Flow, Goal, Setup};

/// A setup with its units.
pub type Setting = (Setup, Option<Physical>);

/// How a force's test motion follows the walls' own.
#[derive(Clone, Copy, PartialEq)]
pub enum Test {
    Fixed,
    Own,
    Conjugate,
}

/// The derivatives of one force that its flow and its adjoint give.
pub struct Derivatives<'a> {
    pub flow: &'a Flow,
    pub test: (&'a Motions, Test),
    /// In δ and S.
    pub conditions: Option<[Complex; 2]>,
    pub adjoint: &'a Traction,
}

fn motion<'a>(setup: &'a Setup, name: &str) -> Option<&'a Motion> {
    match setup.boundaries.get(name)? {
        Boundary::Wall { motion, .. } => motion.as_ref(),
        _ => None,
    }
}

fn move_alike(setups: [&Setup; 2], name: &str) -> bool {
    match setups.map(|setup| motion(setup, name)) {
        [Some(a), Some(b)] => a.is(b),
        both => both.iter().all(Option::is_none),
    }
}

fn laws(setup: &Setup) -> (Molecule, Vec<Accommodation>) {
    let share = |boundary: &Boundary| {
        if let Boundary::Wall { accommodation, .. } = boundary {
            *accommodation
        } else {
            Accommodation::FULL
        }
    };
    (setup.conditions.molecule, setup.boundaries.values().map(share).collect())
}

pub fn is_same_setup((low, units): &Setting, (high, other): &Setting) -> bool {
    let state = |units: &Option<Physical>| {
        units.map(|units| [units.pressure, units.speed(), units.temperature])
    };
    low.conditions == high.conditions
        && state(units) == state(other)
        && laws(low) == laws(high)
        && low.boundaries.keys().all(|name| move_alike([low, high], name))
}

impl Derivatives<'_> {
    /// In each variable, on a mesh that stays as it is.
    pub fn slopes(&self, cases: &Varied<Setting>, monitor: &dyn Monitor) -> Result<Vec<Complex>> {
        let base = &cases.base.0;
        let slopes = cases.for_each(|variable, ends| {
            let ends = ends.each_ref().map(|case| &case.0);
            let change = self.of_conditions(base, ends)?
                + self.of_motions(base, ends)?
                + self.of_laws(ends, monitor)?;
            Ok(Some(change / cases.width(variable)))
        })?;
        Ok(slopes.into_iter().map(Option::unwrap_or_default).collect())
    }

    /// A study may have solved at another multiple of δ or S than the case has.
    fn of_conditions(&self, base: &Setup, ends: [&Setup; 2]) -> Result<Complex> {
        let [own, base, low, high] = [self.flow.setup(), base, ends[0], ends[1]]
            .map(|setup| [setup.conditions.delta, setup.conditions.strouhal]);
        let mut change = Complex::ZERO;
        for k in (0..2).filter(|&k| low[k] != high[k]) {
            let Some(slopes) = self.conditions else {
                bail!("the scheme \"fv\" has gradients only in a lattice")
            };
            ensure!(
                base[k] > 0.0,
                "a vacuum and a steady flow are limits, at which a force has no slope"
            );
            change += slopes[k] * ((high[k] - low[k]) * own[k] / base[k]);
        }
        Ok(change)
    }

    fn of_motions(&self, base: &Setup, ends: [&Setup; 2]) -> Result<Complex> {
        // Those of a mode matrix have taken the place of the setup's.
        let varies =
            |name: &&String| move_alike([self.flow.setup(), base], name) && !move_alike(ends, name);
        let names: Vec<&String> = base.boundaries.keys().filter(varies).collect();
        let work = |setup: &Setup| -> Result<Complex> {
            let motions: BTreeMap<_, _> = names
                .iter()
                .filter_map(|&name| Some((name.clone(), motion(setup, name)?.clone())))
                .collect();
            let drive = Motions::new(self.flow.mesh(), motions)?.drive(self.flow.grid())?;
            Ok(drive.work(self.adjoint)
                + match self.test.1 {
                    Test::Fixed => Complex::ZERO,
                    Test::Own => drive.work(self.flow.traction()),
                    Test::Conjugate => drive.power(self.flow.traction()),
                })
        };
        if names.is_empty() { Ok(Complex::ZERO) } else { Ok(work(ends[1])? - work(ends[0])?) }
    }

    /// The accommodation and the molecule have no derivative of their own, so both ends are solved.
    fn of_laws(&self, ends: [&Setup; 2], monitor: &dyn Monitor) -> Result<Complex> {
        if laws(ends[0]) == laws(ends[1]) {
            return Ok(Complex::ZERO);
        }
        let force = |end: &Setup| {
            let (mut setup, (molecule, shares)) = (self.flow.pinned(), laws(end));
            setup.conditions = Conditions { molecule, ..setup.conditions };
            for (boundary, share) in setup.boundaries.values_mut().zip(shares) {
                if let Boundary::Wall { accommodation, .. } = boundary {
                    *accommodation = share;
                }
            }
            // The ends differ by a few parts in a thousand, and their difference needs five digits.
            (setup.control.goal, setup.control.tol) =
                (Goal::Force(1e-9), setup.control.tol.min(1e-8));
            Flow::solve(self.flow.mesh(), &setup, &[], monitor)?.force(self.test.0, monitor)
        };
        Ok(force(ends[1])? - force(ends[0])?)
    }
}
