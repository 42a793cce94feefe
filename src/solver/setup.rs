//! What to solve, and how.

use std::collections::BTreeMap;

use super::{Order, Timings};
use crate::base::{Complex, Result, bail, ensure};
use crate::kinetic::{
    Boundary, Conditions, CubicGrid, Drive, GasState, Laws, Motion, PolarChoice, dot,
};
use crate::mesh::Mesh;

/// A flow is slow below this Strouhal number on the extent of the domain.
const SLOW: f64 = 1e-3;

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

    /// In a slow flow the mean density of a sealed cavity hangs on rounding errors, and in a steady
    /// one it is free; but its mass is known: iS ∫ρ = −∮u·N. Returns, for each cell of `mesh`, the
    /// constant to subtract from the density to get that mass.
    pub fn excess_density(
        &self,
        mesh: &Mesh,
        drive: Option<&Drive>,
        density: impl Fn(usize) -> Complex,
    ) -> Option<Vec<Complex>> {
        let strouhal = self.conditions.strouhal;
        let cavities = (strouhal * mesh.extent() < SLOW).then(|| self.laws.cavities(mesh))?;
        let mut totals = vec![(Complex::ZERO, 0.0); cavities.len()];
        for (cavity, volume) in
            drive.into_iter().flat_map(|drive| swept_volumes(mesh, &cavities, drive))
        {
            totals[cavity].0 = volume / Complex::new(0.0, strouhal);
        }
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
        ensure!(
            self.conditions.strouhal * self.mesh.extent() > 1e-30
                || swept_volumes(&self.mesh, &self.laws.cavities(&self.mesh), drive).is_empty(),
            "the motion changes the volume of a sealed gas, which has no steady state; \
             give `strouhal` a positive value, or open the domain with far_field()"
        );
        Ok(())
    }
}

/// ∮u·N round each sealed cavity, where that is more than rounding.
fn swept_volumes(mesh: &Mesh, cavities: &[Option<usize>], drive: &Drive) -> Vec<(usize, Complex)> {
    let mut swept: BTreeMap<usize, (Complex, f64)> = BTreeMap::new();
    for (edge, drive) in mesh.boundary_edges().iter().zip(&drive.edges) {
        if let Some(cavity) = cavities[edge.cell] {
            let (normal, (net, gross)) =
                (mesh.normal(edge.nodes), swept.entry(cavity).or_default());
            *net += dot(&drive.velocity[0], normal);
            *gross += drive.velocity[0].norm() * normal.norm();
        }
    }
    swept
        .into_iter()
        .filter(|(_, (net, gross))| net.norm() > 1e-11 * gross)
        .map(|(cavity, (net, _))| (cavity, net))
        .collect()
}
