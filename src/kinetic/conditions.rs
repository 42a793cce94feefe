use std::f64::consts::PI;

use super::Molecule;
use crate::base::{Complex, Result, ensure};

/// The dimensionless numbers of a flow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conditions {
    /// The rarefaction parameter δ = p L / (μ vₘ).
    pub delta: f64,
    /// S = ω L / vₘ
    pub strouhal: f64,
    pub molecule: Molecule,
}

impl Conditions {
    /// Squares of δ and S must stay far inside the range of `f64`.
    const MAX: f64 = 1e12;

    pub fn new(delta: f64, strouhal: f64, molecule: Molecule) -> Result<Self> {
        for (name, value) in [("delta", delta), ("strouhal", strouhal)] {
            ensure!(
                (0.0..=Self::MAX).contains(&value),
                "`{name}` must be from 0 to {:e}, not {value:?}",
                Self::MAX
            );
        }
        Ok(Self { delta, strouhal, molecule: molecule.checked()? })
    }

    /// δ = √π / (2 Kn), and so also Kn from δ.
    pub fn reciprocal(knudsen_or_delta: f64) -> f64 {
        PI.sqrt() / (2.0 * knudsen_or_delta)
    }

    /// ν = r δ
    pub fn collision_rate(&self) -> f64 {
        self.delta * self.molecule.collisions.frequency()
    }

    /// ν + iS
    pub fn rate(&self) -> Complex {
        self.relaxation(0.0)
    }

    /// ν (1 − κ) + iS: the rate at which a moment with the gain κ decays.
    pub fn relaxation(&self, gain: f64) -> Complex {
        Complex::new(self.collision_rate() * (1.0 - gain), self.strouhal)
    }

    /// iS for the synthetic equations, with a trace of damping that lifts the null space of a
    /// steady flow in a sealed domain of this extent.
    pub fn inertia(&self, extent: f64) -> Complex {
        Complex::new(1e-10 / extent, self.strouhal)
    }
}
