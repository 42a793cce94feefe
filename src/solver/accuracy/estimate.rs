//! Forces, and their errors.

use std::ops::Add;

use crate::base::Complex;

/// Halving the cells leaves between a quarter (smooth walls) and a half (corners) of the error.
/// So the error is at most twice the change before, and at most the change after; these lie between.
pub const ERROR_BEFORE: f64 = 1.5;
pub const ERROR_AFTER: f64 = 0.5;

/// A part of a force below this share of it is lost in the iteration's rounding, and is judged
/// against that share instead of itself.
const NEGLIGIBLE: f64 = 1e-7;

/// Rounding leaves about this share of the force that the same motion would feel in a vacuum.
const NOISE: f64 = 1e-10;

/// What is measured of one motion.
#[derive(Clone, Copy)]
pub struct Forces {
    pub force: Complex,
    /// Along the conjugate motion: its parts are the damping and the stiffness.
    pub power: Complex,
    /// What diffuse walls would lose in a vacuum, if no molecule came back.
    pub in_vacuum: f64,
}

impl Forces {
    /// A force this small is rounding, as on a mirror that slides.
    pub fn noise(&self) -> f64 {
        (NOISE * self.in_vacuum).max(f64::MIN_POSITIVE)
    }

    /// The share of the force that molecules cause which come back from walls or collisions. Only
    /// they meet the mesh.
    pub fn returned_share(&self) -> f64 {
        ((self.power + self.in_vacuum).norm() / self.scale_of(self.power.norm())).min(1.0)
    }

    fn scale_of(&self, part: f64) -> f64 {
        part.abs().max(NEGLIGIBLE * self.power.norm()).max(self.noise())
    }

    /// The damping as a share of the whole force.
    pub fn damping_share(&self) -> f64 {
        self.scale_of(self.power.re) / self.scale_of(self.power.norm())
    }

    /// The errors that are this share of each part.
    pub fn share(&self, share: f64) -> Errors {
        let (damping, stiffness) = (self.scale_of(self.power.re), self.scale_of(self.power.im));
        Errors { force: self.force.norm().max(self.noise()), damping, stiffness }.times(share)
    }

    pub fn relative(&self, errors: Errors) -> Errors {
        errors.zip(self.share(1.0), |error, part| error / part)
    }
}

#[derive(Clone, Copy, Default)]
pub struct Errors {
    pub force: f64,
    pub damping: f64,
    pub stiffness: f64,
}

impl Errors {
    /// `factor` times the change, for each motion.
    pub fn between(first: &[Forces], second: &[Forces], factor: f64) -> Vec<Self> {
        let change = |(a, b): (&Forces, &Forces)| Self {
            force: (a.force - b.force).norm(),
            damping: (a.power - b.power).re.abs(),
            stiffness: (a.power - b.power).im.abs(),
        };
        first.iter().zip(second).map(|pair| change(pair).times(factor)).collect()
    }

    pub fn times(self, factor: f64) -> Self {
        self.zip(self, |error, _| factor * error)
    }

    pub fn zip(self, other: Self, join: impl Fn(f64, f64) -> f64) -> Self {
        Self {
            force: join(self.force, other.force),
            damping: join(self.damping, other.damping),
            stiffness: join(self.stiffness, other.stiffness),
        }
    }

    /// The larger of those that `accuracy` holds down. The stiffness passes through zero.
    pub fn controlled(self) -> f64 {
        self.force.max(self.damping)
    }
}

impl Add for Errors {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.zip(other, |a, b| a + b)
    }
}

/// The errors of one force, each relative to the part that it is the error of.
#[derive(Clone, Copy)]
pub struct Estimate {
    pub force: Complex,
    pub mesh: Errors,
    pub velocities: Errors,
    /// Of the gas beyond `open_space()`.
    pub outside: Errors,
}

impl Estimate {
    pub fn total(&self) -> Errors {
        self.mesh + self.velocities + self.outside
    }

    /// Of the force or of the damping, whichever is larger.
    pub fn overall(&self) -> f64 {
        self.total().controlled()
    }
}

/// One for each motion.
pub struct Estimates(Vec<Estimate>);

impl Estimates {
    /// From absolute errors.
    pub fn new(forces: &[Forces], [mesh, velocities, outside]: [&[Errors]; 3]) -> Self {
        let estimate = |(motion, forces): (usize, &Forces)| {
            let [mesh, velocities, outside] =
                [mesh, velocities, outside].map(|errors| forces.relative(errors[motion]));
            Estimate { force: forces.force, mesh, velocities, outside }
        };
        Self(forces.iter().enumerate().map(estimate).collect())
    }

    pub fn worst(&self) -> Estimate {
        self.0.iter().fold(
            self.0[0],
            |worst, &next| if next.overall() > worst.overall() { next } else { worst },
        )
    }

    /// The factor by which the mesh's error must shrink to meet `target`. There is no use in
    /// taking it below half of the other errors.
    pub fn wanted_reduction(&self, target: f64) -> f64 {
        let excess = |mesh: f64, others: f64| mesh / (target - others).max(0.5 * others);
        let excesses = self.0.iter().map(|estimate| {
            estimate.mesh.zip(estimate.velocities + estimate.outside, excess).controlled()
        });
        excesses.fold(0.0, f64::max).recip()
    }
}
