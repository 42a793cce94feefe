//! What to solve, and how.

use std::collections::{BTreeMap, HashMap};

use super::{Order, Timings};
use crate::base::{Complex, Result, bail, ensure};
use crate::kinetic::{
    Boundary, Conditions, CubicGrid, Drive, GasState, Laws, Motion, PolarChoice, dot,
};
use crate::mesh::Mesh;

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

#[derive(Clone, Copy, PartialEq)]
pub struct Control {
    pub method: Method,
    pub tol: f64,
    pub max_iterations: usize,
    pub keep_unconverged: bool,
}

impl Control {
    pub fn new(method: Method) -> Self {
        let max_iterations = if method == Method::Gsis { 500 } else { 5000 };
        Self { method, tol: 1e-6, max_iterations, keep_unconverged: false }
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
    pub fn with_motions(&self, mesh: &Mesh, mut motions: BTreeMap<String, Motion>) -> Result<Self> {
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
    pub fn tighten(&mut self, mesh: &Mesh) {
        let floor = 1e-11 * (self.conditions.delta * mesh.extent() / 1e3).max(1.0).powi(2);
        self.control.tol = self.control.tol.min(floor);
    }
}

/// A setup laid on a mesh: all that the schemes share.
pub struct Problem {
    pub mesh: Mesh,
    pub conditions: Conditions,
    pub laws: Laws,
    pub control: Control,
    pub timings: Timings,
}

impl Problem {
    pub fn new(mesh: &Mesh, setup: &Setup) -> Result<Self> {
        let Setup { conditions, control, .. } = *setup;
        ensure!(
            (1e-15..1.0).contains(&control.tol),
            "`tol` must be from 1e-15 to below 1, not {:?}",
            control.tol
        );
        ensure!(control.max_iterations >= 1, "`max_iterations` must be at least 1");
        let laws = Laws::new(mesh, &setup.boundaries)?;
        Ok(Self { mesh: mesh.clone(), conditions, laws, control, timings: Timings::default() })
    }

    /// Whether only the positions of the nodes differ.
    pub fn resembles(&self, other: &Self) -> bool {
        self.mesh.shares_topology(&other.mesh)
            && self.conditions == other.conditions
            && self.laws == other.laws
    }

    /// A steady flow fixes the density in a sealed cavity only up to a constant. Returns, for each
    /// cell of `mesh`, the constant to subtract so that the cavity keeps its mass.
    pub fn excess_density(
        &self,
        mesh: &Mesh,
        density: impl Fn(usize) -> Complex,
    ) -> Option<Vec<Complex>> {
        let cavities = (self.conditions.strouhal == 0.0).then(|| self.laws.cavities(mesh))?;
        let mut totals = vec![(Complex::ZERO, 0.0); cavities.len()];
        for (cell, cavity) in cavities.iter().enumerate() {
            if let Some((mass, area)) = cavity.map(|cavity| &mut totals[cavity]) {
                (*mass, *area) =
                    (*mass + density(cell) * mesh.cell_area(cell), *area + mesh.cell_area(cell));
            }
        }
        Some(
            cavities
                .iter()
                .map(|cavity| {
                    cavity.map_or(Complex::ZERO, |cavity| totals[cavity].0 / totals[cavity].1)
                })
                .collect(),
        )
    }

    /// A steady motion that changes the volume of a sealed cavity has no solution.
    pub fn check_drive(&self, drive: &Drive) -> Result<()> {
        ensure!(drive.norm() > 1e-50, "the motion is zero, or below 1e-50, on every wall");
        if self.conditions.strouhal > 0.0 {
            return Ok(());
        }
        let cavities = self.laws.cavities(&self.mesh);
        let mut swept: HashMap<usize, (Complex, f64)> = HashMap::new();
        for (edge, drive) in self.mesh.boundary_edges().iter().zip(&drive.edges) {
            if let Some(cavity) = cavities[edge.cell] {
                let (normal, (net, gross)) =
                    (self.mesh.normal(edge.nodes), swept.entry(cavity).or_default());
                *net += dot(&drive.velocity[0], normal);
                *gross += drive.velocity[0].norm() * normal.norm();
            }
        }
        ensure!(
            swept.values().all(|(net, gross)| net.norm() <= 1e-9 * gross),
            "the motion changes the volume of a sealed gas, which has no steady state; \
             give `strouhal` a positive value, or open the domain with far_field()"
        );
        Ok(())
    }
}
