//! What to solve, and how.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::workspace::Workspace;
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

/// A solve has stalled if, at the pace of its last cycles, it would need this many times the
/// iterations that it is allowed. GMRES can quicken, but not by so much.
const HOPELESS: f64 = 4.0;

impl Control {
    /// Whether a residual that went from one value to the other in so many iterations has stalled.
    pub fn is_hopeless(&self, [before, after]: [f64; 2], iterations: usize) -> bool {
        let pace = (before / after).ln() / iterations as f64;
        HOPELESS * self.max_iterations as f64 * pace < (after / self.tol).ln()
    }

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

/// How much of the gas beyond `open_space()` is solved.
#[derive(Clone, Copy, PartialEq)]
pub enum Reach {
    /// All that may act on the device, in cells and with a sponge of this fineness. The usual one is 1.
    Full(f64),
    /// Round a large device, only the nearest, unless it proves to bear more than this share of the force.
    Short(f64),
    /// The same whatever it bears, since it has been compared with the full one.
    Compared,
}

impl Reach {
    /// A short collar errs by up to this share of the power that enters it.
    pub const SHORT_ERROR: f64 = 0.1;

    pub fn within(error: f64) -> Self {
        Self::Short(error / Self::SHORT_ERROR)
    }

    pub fn full(self) -> Self {
        Self::Full(self.fineness().unwrap_or(1.0))
    }

    /// None for a short collar.
    pub fn fineness(self) -> Option<f64> {
        if let Self::Full(fineness) = self { Some(fineness) } else { None }
    }

    /// In the plane, and round few prisms, trying a short collar costs more than it can save.
    pub fn round(self, mesh: &Domain) -> Self {
        if mesh.layered().is_some() && mesh.cell_count() > 1000 { self } else { self.full() }
    }
}

#[derive(Clone)]
pub struct Setup {
    pub conditions: Conditions,
    pub boundaries: BTreeMap<String, Boundary>,
    pub scheme: Scheme,
    pub control: Control,
    pub reach: Reach,
    pub workspace: Arc<Workspace>,
}

impl Setup {
    pub fn new(conditions: Conditions) -> Self {
        let scheme = Scheme::Dg { order: Order::Quadratic, velocities: PolarChoice::default() };
        Self {
            conditions,
            boundaries: BTreeMap::new(),
            scheme,
            control: Control::new(Method::Gsis),
            reach: Reach::within(1e-3),
            workspace: Arc::default(),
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

    /// The same for each of several motions that share one solver. Only the first would test a short
    /// collar, so they take the full one.
    pub fn for_modes(
        &self,
        mesh: &Domain,
        modes: &[BTreeMap<String, Motion>],
    ) -> Result<Vec<Self>> {
        let reach = if modes.len() > 1 { self.reach.full() } else { self.reach };
        modes
            .iter()
            .map(|mode| Ok(Self { reach, ..self.with_motions(mesh, mode.clone())? }))
            .collect()
    }

    /// Asks for nearly all the accuracy that rounding allows, which falls with the collisions.
    pub fn tighten(&mut self, mesh: &Domain) {
        let floor = 1e-11 * (self.conditions.delta * mesh.extent() / 1e3).max(1.0).powi(2);
        self.control.goal = Goal::Residual;
        self.control.tol = self.control.tol.min(floor);
    }
}
