//! Boundary conditions, as users state them.

use super::motion::Motion;
use crate::base::{Complex, Result, ensure};

/// A perturbed equilibrium, h = ρ + 2 u·v + (v² − 3/2) τ, with internal energy at that temperature.
#[derive(Clone, Default)]
pub struct GasState {
    pub density: Complex,
    pub velocity: Option<Motion>,
    pub temperature: Complex,
}

/// How far the molecules that leave a wall have forgotten how they came.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Accommodation {
    /// Of the momentum along the wall.
    pub tangential: f64,
    /// Of the energy of the motion across it, and of internal energy; see [`super::scattering`].
    /// Without it the wall is Maxwell's, which mirrors all but the share `tangential`.
    pub normal: Option<f64>,
}

impl Accommodation {
    pub const FULL: Self = Self { tangential: 1.0, normal: None };

    pub fn new(tangential: f64, normal: Option<f64>) -> Result<Self> {
        for (name, value) in
            [("accommodation", tangential), ("normal_accommodation", normal.unwrap_or(1.0))]
        {
            ensure!((0.0..=1.0).contains(&value), "`{name}` must be from 0 to 1, not {value}");
        }
        Ok(Self { tangential, normal })
    }
}

#[derive(Clone)]
pub enum Boundary {
    Wall {
        motion: Option<Motion>,
        accommodation: Accommodation,
    },
    /// Molecules leave freely, and enter in this state.
    FarField(GasState),
    /// The gas goes on without end, and is at rest far away.
    OpenSpace,
    Symmetry,
    Antisymmetry,
    /// Joined to the named boundary.
    Periodic(String),
}

impl Boundary {
    /// A fully diffuse one.
    pub fn wall(motion: Option<Motion>) -> Self {
        Self::Wall { motion, accommodation: Accommodation::FULL }
    }
}
