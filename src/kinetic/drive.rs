//! What sets the gas in motion, edge by edge.

use std::collections::BTreeMap;

use super::{Boundary, Coordinate, Motion, Velocity};
use crate::base::{Complex, Result};
use crate::mesh::{Mesh, Point};

/// Functions along an edge are expanded in this many Legendre polynomials.
pub const EDGE_MODES: usize = 3;

/// The orthonormal Legendre polynomials on [0, 1].
pub fn legendre(t: f64) -> [f64; EDGE_MODES] {
    let x = 2.0 * t - 1.0;
    [1.0, 3_f64.sqrt() * x, 5_f64.sqrt() * (1.5 * x * x - 0.5)]
}

/// The three-point Gauss rule on [0, 1].
fn gauss_points() -> [(f64, f64); 3] {
    let offset = 0.15_f64.sqrt();
    [(0.5 - offset, 5.0 / 18.0), (0.5, 4.0 / 9.0), (0.5 + offset, 5.0 / 18.0)]
}

/// The motion of each named boundary, where it has one.
#[derive(Clone)]
pub struct Motions(Vec<Option<Motion>>);

impl Motions {
    pub fn new(mesh: &Mesh, motions: impl IntoIterator<Item = (String, Motion)>) -> Result<Self> {
        let mut all = vec![None; mesh.boundary_names().len()];
        for (name, motion) in motions {
            all[mesh.boundary(&name)?] = Some(motion);
        }
        Ok(Self(all))
    }

    pub fn of_walls(mesh: &Mesh, boundaries: &BTreeMap<String, Boundary>) -> Result<Self> {
        let moving = boundaries.iter().filter_map(|(name, boundary)| match boundary {
            Boundary::Wall { motion, .. } => Some((name.clone(), motion.clone()?)),
            _ => None,
        });
        Self::new(mesh, moving)
    }

    pub fn moves(&self, boundary: usize) -> bool {
        self.0[boundary].is_some()
    }

    pub fn coordinate(&self) -> Coordinate {
        self.0
            .iter()
            .flatten()
            .map(|motion| motion.coordinate)
            .reduce(Coordinate::and)
            .unwrap_or(Coordinate::Length)
    }

    pub fn conjugate(&self) -> Self {
        let conjugate =
            |motion: Motion| Motion::new(move |point| Ok(motion.at(point)?.conjugate()));
        Self(self.0.iter().map(|motion| motion.clone().map(conjugate)).collect())
    }

    pub fn drive(&self, mesh: &Mesh) -> Result<Drive> {
        let mut edges = vec![EdgeDrive::default(); mesh.boundary_edges().len()];
        self.visit(mesh, |edge, motion, point, _, weights| {
            let velocity = motion.at(point)?;
            (0..EDGE_MODES)
                .for_each(|j| edges[edge].velocity[j] += velocity * Complex::from(weights[j]));
            Ok(())
        })?;
        Ok(Drive { edges })
    }

    /// Adds the derivative in the nodes of Σ load · (velocity modes), at fixed `load`.
    pub fn add_position_gradient(
        &self,
        mesh: &Mesh,
        load: &[[Velocity; EDGE_MODES]],
        gradient: &mut [Velocity],
    ) -> Result<()> {
        self.visit(mesh, |edge, motion, point, t, weights| {
            let nodes = mesh.boundary_edges()[edge].nodes;
            let local: Velocity =
                (0..EDGE_MODES).map(|j| load[edge][j] * Complex::from(weights[j])).sum();
            let step = 1e-4 * mesh.normal(nodes).norm();
            for (axis, offset) in [Point::x() * step, Point::y() * step].into_iter().enumerate() {
                let slope = local.dot(&(motion.at(point + offset)? - motion.at(point - offset)?))
                    / (2.0 * step);
                gradient[nodes[0]][axis] += slope * (1.0 - t);
                gradient[nodes[1]][axis] += slope * t;
            }
            Ok(())
        })
    }

    /// Calls `visit(edge, motion, point, t, weights)` at the Gauss points of each moving edge.
    fn visit(
        &self,
        mesh: &Mesh,
        mut visit: impl FnMut(usize, &Motion, Point, f64, [f64; EDGE_MODES]) -> Result<()>,
    ) -> Result<()> {
        for (index, edge) in mesh.boundary_edges().iter().enumerate() {
            let Some(motion) = &self.0[edge.label.boundary] else { continue };
            let [start, end] = mesh.ends(edge.nodes);
            for (t, weight) in gauss_points() {
                visit(
                    index,
                    motion,
                    start.lerp(&end, t),
                    t,
                    legendre(t).map(|mode| mode * weight),
                )?;
            }
        }
        Ok(())
    }
}

/// The wall velocity on an edge, or the state that enters through it.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct EdgeDrive {
    pub velocity: [Velocity; EDGE_MODES],
    pub density: Complex,
    pub temperature: Complex,
}

#[derive(Clone, PartialEq)]
pub struct Drive {
    pub edges: Vec<EdgeDrive>,
}

impl Drive {
    pub fn new(mesh: &Mesh, boundaries: &BTreeMap<String, Boundary>) -> Result<Self> {
        let mut drive = Motions::of_walls(mesh, boundaries)?.drive(mesh)?;
        for (edge, target) in mesh.boundary_edges().iter().zip(&mut drive.edges) {
            if let Some(Boundary::FarField(state)) =
                boundaries.get(&mesh.boundary_names()[edge.label.boundary])
            {
                (target.density, target.temperature) = (state.density, state.temperature);
                target.velocity[0] = state.velocity;
            }
        }
        Ok(drive)
    }

    fn values(&self) -> impl Iterator<Item = Complex> {
        self.edges.iter().flat_map(|edge| {
            edge.velocity.iter().flatten().copied().chain([edge.density, edge.temperature])
        })
    }

    pub fn norm(&self) -> f64 {
        self.values().map(|value| value.norm_sqr()).sum::<f64>().sqrt()
    }

    /// The λ that brings λ·`other` closest to this drive, and the relative distance that remains.
    pub fn fit(&self, other: &Self) -> (Complex, f64) {
        let pairs = || self.values().zip(other.values());
        let factor =
            pairs().map(|(own, other)| own * other.conj()).sum::<Complex>() / other.norm().powi(2);
        let misfit: f64 = pairs().map(|(own, other)| (own - factor * other).norm_sqr()).sum();
        (factor, misfit.sqrt() / self.norm())
    }

    /// Σ traction · velocity
    pub fn work(&self, traction: &[[Velocity; EDGE_MODES]]) -> Complex {
        let pairs = self
            .edges
            .iter()
            .zip(traction)
            .flat_map(|(edge, traction)| edge.velocity.iter().zip(traction));
        pairs.map(|(velocity, traction)| velocity.dot(traction)).sum()
    }
}
