//! Meshing a region or a solid for a flow.

use std::collections::HashSet;
use std::f64::consts::TAU;

use nalgebra::Vector3;

use super::resolution::penetration_depth;
use super::trial::Mode;
use crate::base::{Monitor, Result};
use crate::kinetic::{Boundary, Conditions, Motions, Velocity};
use crate::mesh::following::Outline;
use crate::mesh::geometry::Region;
use crate::mesh::grid::{Dimension, Face, Grid};
use crate::mesh::mesher::{FlowSizing, Role, Scales, Sizing, for_flow};
use crate::mesh::solid::Solid;
use crate::mesh::{Domain, find_boundary};
use crate::solver::setup::Setup;

/// A motion is sampled at this many steps along each edge of a coarse mesh, which shows up to ten
/// waves there.
const SAMPLES: usize = 24;

#[derive(Clone)]
pub enum Drawing {
    Region(Region),
    Solid(Solid),
}

impl Drawing {
    pub fn dimension(&self) -> Dimension {
        match self {
            Self::Region(_) => Dimension::Plane,
            Self::Solid(_) => Dimension::Space,
        }
    }

    /// The diagonal of the bounding box.
    pub fn extent(&self) -> f64 {
        match self {
            Self::Region(region) => region.extent(),
            Self::Solid(solid) => solid.extent(),
        }
    }

    pub fn outline(&self) -> Outline {
        match self {
            Self::Region(region) => Outline::of_region(region),
            Self::Solid(solid) => Outline::of_solids([solid]),
        }
    }

    pub fn names(&self) -> Vec<String> {
        match self {
            Self::Region(region) => region.names(),
            Self::Solid(solid) => solid.names(),
        }
    }

    pub(super) fn mesh(&self, sizing: &FlowSizing, monitor: &dyn Monitor) -> Result<Domain> {
        match self {
            Self::Region(region) => for_flow(region, sizing, monitor).map(Domain::from),
            Self::Solid(solid) => solid.triangulate(sizing, monitor).map(Domain::from),
        }
    }

    /// What the flows of `modes` need, or that of the setup if there are none.
    pub(super) fn sizing(
        &self,
        setup: &Setup,
        modes: &[Mode],
        monitor: &dyn Monitor,
    ) -> Result<FlowSizing> {
        let scales = scales(setup.conditions);
        let mut sizing = FlowSizing {
            scales,
            roles: Default::default(),
            periodic: vec![],
            lift: 0.0,
            slip: 1.0,
            fineness: 0.5,
            dodecagon: 0.5,
        };
        for (name, boundary) in &setup.boundaries {
            let role = match boundary {
                Boundary::Wall { motion: Some(_), .. } if modes.is_empty() => Role::Moving,
                Boundary::Wall { .. } if modes.iter().any(|mode| mode.contains_key(name)) => {
                    Role::Moving
                }
                Boundary::Wall { .. } => Role::Resting,
                Boundary::FarField(_) => Role::Porous,
                Boundary::OpenSpace => Role::Open,
                Boundary::Symmetry | Boundary::Antisymmetry => Role::Mirror,
                Boundary::Periodic(other) => {
                    if !sizing.periodic.contains(&[other.clone(), name.clone()]) && other != name {
                        sizing.periodic.push([name.clone(), other.clone()]);
                    }
                    sizing.roles.insert(other.clone(), Role::Mirror);
                    Role::Mirror
                }
            };
            sizing.roles.insert(name.clone(), role);
        }
        let known = self.names();
        for name in sizing.roles.keys().chain(modes.iter().flat_map(Mode::keys)) {
            find_boundary(&known, name)?;
        }

        let grid = Grid::new(&self.mesh(&sizing, monitor)?);
        sizing.slip = f64::MIN_POSITIVE.sqrt();
        let own = modes.is_empty().then(|| Motions::of_walls(&grid.domain, &setup.boundaries));
        for motions in modes.iter().map(|mode| Motions::new(&grid.domain, mode.clone())).chain(own)
        {
            let motions = motions?;
            sizing.scales.variation = sizing.scales.variation.min(variation(&grid, &motions)?);
            sizing.lift = sizing.lift.max(lift(&grid, &motions)?);
            sizing.slip = sizing.slip.max(slip(&grid, &motions, &sizing)?);
        }
        Ok(sizing)
    }
}

fn scales(conditions: Conditions) -> Scales {
    let Conditions { delta, strouhal, .. } = conditions;
    Scales {
        free_path: delta.recip(),
        shear_depth: penetration_depth(conditions),
        wavelength: TAU * conditions.molecule.sound_speed() / strouhal,
        // Viscosity and conduction damp at about S²/δ; without collisions the speeds drift apart
        // within two radians.
        sound_range: (delta / strouhal.max(f64::MIN_POSITIVE) + 2.0) / strouhal,
        variation: f64::INFINITY,
    }
}

/// (∫|u|² / ∫|u″|²)^¼ along the edges of the moving faces: 1/k for a wave, and infinite for a
/// translation. A wall that turns has no u″, but the pressure in a film before it is cubic, so it
/// counts half of (∫|u|² / ∫|u′|²)^½.
fn variation(grid: &Grid, motions: &Motions) -> Result<f64> {
    let (mut size, mut bending, mut turning) = (0.0, f64::MIN_POSITIVE, f64::MIN_POSITIVE);
    for face in &grid.faces {
        let Some(motion) = motions.of(face.boundary) else { continue };
        let rotation = motion.rigid().and_then(|rigid| rigid.rotation);
        let rate = rotation.map_or(0.0, |(rate, _)| rate.norm());
        for ends in grid.corners(face).windows(2) {
            let start = grid.position(ends[0]);
            let step = (grid.position(ends[1]) - start) / SAMPLES as f64;
            let at = |k: usize| motion.at(start + step * (k as f64 + 0.5), grid.dimension);
            let values: Vec<Velocity> = (0..SAMPLES).map(at).collect::<Result<_>>()?;
            for three in values.windows(3) {
                let second =
                    (three[0] + three[2] - three[1].scale(2.0)).norm() / step.norm_squared();
                size += face.normal.norm() * three[1].norm_squared();
                bending += face.normal.norm() * second * second;
                turning += face.normal.norm() * rate * rate;
            }
        }
    }
    let length = (size / bending).powf(0.25).min(0.5 * (size / turning).sqrt());
    Ok(if size > 0.0 { length } else { f64::INFINITY })
}

/// (∫|u_z|² / ∫|u|²)^½ over the moving faces.
fn lift(grid: &Grid, motions: &Motions) -> Result<f64> {
    let (mut upward, mut whole) = (0.0, f64::MIN_POSITIVE);
    for face in &grid.faces {
        let Some(motion) = motions.of(face.boundary) else { continue };
        let corners = grid.corners(face);
        let sum: Vector3<f64> = corners.iter().map(|&corner| grid.position(corner)).sum();
        let velocity = motion.at(sum / corners.len() as f64, grid.dimension)?;
        upward += face.normal.norm() * velocity.z.norm_sqr();
        whole += face.normal.norm() * velocity.norm_squared();
    }
    Ok((upward / whole).sqrt())
}

/// See [`FlowSizing::slip`].
fn slip(grid: &Grid, motions: &Motions, sizing: &FlowSizing) -> Result<f64> {
    let rests =
        |face: &&Face| sizing.role(grid.name(face)).is_wall() && !motions.moves(face.boundary);
    let resting: HashSet<_> =
        grid.faces.iter().filter(rests).flat_map(|face| grid.corners(face)).collect();
    let (mut at_contacts, mut largest) = (0.0_f64, f64::MIN_POSITIVE);
    for face in grid.faces.iter().filter(|_| !resting.is_empty()) {
        let Some(motion) = motions.of(face.boundary) else { continue };
        largest = largest.max(motion.at(grid.centre(face), grid.dimension)?.norm());
        for corner in grid.corners(face).into_iter().filter(|corner| resting.contains(corner)) {
            at_contacts = at_contacts.max(motion.at(grid.position(corner), grid.dimension)?.norm());
        }
    }
    Ok((at_contacts / largest).min(1.0))
}
