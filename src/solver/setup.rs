//! What to solve, and how.

use std::collections::BTreeMap;

use crate::base::{Result, bail};
use crate::kinetic::{Boundary, Conditions, CubicGrid, FACE_MODES, GasState, Motion, PolarChoice};
use crate::mesh::Domain;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Order {
    /// In the plane only.
    Linear,
    Quadratic,
}

impl Order {
    /// How many of a face's modes it resolves.
    pub fn face_modes(self) -> usize {
        if self == Self::Linear { 2 } else { FACE_MODES }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Method {
    /// Sweeps, corrected by the synthetic equations.
    Gsis,
    /// Sweeps alone.
    Cis,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Scheme {
    Dg { order: Order, velocities: PolarChoice },
    Fv { velocities: CubicGrid },
}

/// When a solve first stops.
#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    /// At the tolerance.
    Residual,
    /// Once the force along the motion has at most this error, relative to its damping. That error is
    /// quadratic in the residual. The solve goes on to the tolerance if anything else is asked of it.
    Force(f64),
    /// The same, and the gradient of that force is taken there too. Its error is about the root of the
    /// force's, which serves a search that is still making long steps.
    Slope(f64),
}

impl Goal {
    /// A hundredth of the error of a fine mesh.
    pub const FORCE_ERROR: f64 = 4e-6;
    pub const FORCE: Self = Self::Force(Self::FORCE_ERROR);
}

#[derive(Clone, Copy, PartialEq)]
pub struct Control {
    pub goal: Goal,
    pub method: Method,
    pub tol: f64,
    pub max_iterations: usize,
    pub keep_unconverged: bool,
    /// Whether to warn of a mesh that is too coarse.
    pub check_mesh: bool,
}

impl Control {
    pub fn new(method: Method) -> Self {
        let max_iterations = if method == Method::Gsis { 500 } else { 5000 };
        Self {
            goal: Goal::Residual,
            method,
            tol: 1e-6,
            max_iterations,
            keep_unconverged: false,
            check_mesh: true,
        }
    }
}

#[derive(Clone)]
pub struct Setup {
    pub conditions: Conditions,
    pub boundaries: BTreeMap<String, Boundary>,
    pub scheme: Scheme,
    pub control: Control,
}

impl Setup {
    pub fn new(conditions: Conditions) -> Self {
        let scheme = Scheme::Dg { order: Order::Quadratic, velocities: PolarChoice::default() };
        Self {
            conditions,
            boundaries: BTreeMap::new(),
            scheme,
            control: Control::new(Method::Gsis),
        }
    }

    /// The same setup, driven by these motions of its walls alone.
    pub fn with_motions(
        &self,
        mesh: &Domain,
        mut motions: BTreeMap<String, Motion>,
    ) -> Result<Self> {
        let mut setup = self.clone();
        for (name, boundary) in &mut setup.boundaries {
            match boundary {
                Boundary::Wall { motion, .. } => *motion = motions.remove(name),
                Boundary::FarField(state) => *state = GasState::default(),
                _ => {}
            }
        }
        if let Some(name) = motions.keys().next() {
            mesh.boundary(name)?;
            bail!("`{name}` is not a wall in the setup, so it cannot move");
        }
        Ok(setup)
    }

    /// Asks for nearly all the accuracy that rounding allows, which falls with the collisions.
    pub fn tighten(&mut self, mesh: &Domain) {
        let floor = 1e-11 * (self.conditions.delta * mesh.extent() / 1e3).max(1.0).powi(2);
        self.control.goal = Goal::Residual;
        self.control.tol = self.control.tol.min(floor);
    }
}
