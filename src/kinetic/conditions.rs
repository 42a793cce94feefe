use std::f64::consts::PI;

use super::moments::{CARRIED, HEAT_FLUX};
use crate::base::{Complex, Result, ensure};

/// The dimensionless numbers of a flow.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Conditions {
    /// The rarefaction parameter δ = p L / (μ vₘ).
    pub delta: f64,
    /// S = ω L / vₘ
    pub strouhal: f64,
    pub prandtl: f64,
}

impl Conditions {
    pub const MONATOMIC_PRANDTL: f64 = 2.0 / 3.0;
    /// Squares of δ and S must stay far inside the range of `f64`.
    const MAX: f64 = 1e12;

    pub fn new(delta: f64, strouhal: f64, prandtl: f64) -> Result<Self> {
        for (name, value) in [("delta", delta), ("strouhal", strouhal)] {
            ensure!(
                (0.0..=Self::MAX).contains(&value),
                "`{name}` must be from 0 to {:e}, not {value:?}",
                Self::MAX
            );
        }
        ensure!((0.1..=1.9).contains(&prandtl), "`prandtl` must be from 0.1 to 1.9, not {prandtl}");
        Ok(Self { delta, strouhal, prandtl })
    }

    /// δ = √π / (2 Kn), and so also Kn from δ.
    pub fn reciprocal(knudsen_or_delta: f64) -> f64 {
        PI.sqrt() / (2.0 * knudsen_or_delta)
    }

    /// δ + iS
    pub fn rate(&self) -> Complex {
        Complex::new(self.delta, self.strouhal)
    }

    /// δ (1 − κₘ) + iS: the rate at which stress or heat flux decays.
    pub fn relaxation(&self, moment: usize) -> Complex {
        self.rate() - self.gains().get(moment).unwrap_or(&0.0)
    }

    /// iS for the synthetic equations, with a trace of damping that lifts the null space of a
    /// steady flow in a sealed domain of this extent.
    pub fn inertia(&self, extent: f64) -> Complex {
        Complex::new(1e-10 / extent, self.strouhal)
    }

    /// δ κₘ: the rate at which collisions give each moment back.
    pub fn gains(&self) -> [f64; CARRIED] {
        let gain =
            |moment: usize| if HEAT_FLUX.contains(&moment) { 1.0 - self.prandtl } else { 1.0 };
        std::array::from_fn(|moment| self.delta * gain(moment))
    }
}
