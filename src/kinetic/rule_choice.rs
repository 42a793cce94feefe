//! How the default velocity rule follows the flow and the geometry.
//!
//! The steps below are where the reference cylinders, gaps and blocks need the next finer rule to
//! stay within about 5e-4 in the plane and 3e-3 in space. `make validate` runs those cases.

use std::collections::HashMap;
use std::f64::consts::PI;

use super::boundary::mirrors::slack;
use super::boundary::seams::rounding;
use super::gaps::{STEEP, narrow_gap};
use super::{Conditions, Law, Laws, MAX_DIRECTIONS, PolarChoice, PolarRule, Spacing};
use crate::base::partition::Partition;
use crate::base::{Complex, Result, ensure};
use crate::mesh::Vector;
use crate::mesh::grid::{Dimension, Face, Grid};

/// Walls count as aligned if the mean of cos 4θ over them exceeds this: about half of their length
/// must lie along the axes to outweigh a round remainder.
const ALIGNED: f64 = 0.6;

/// Eight plain nodes in |c_z| give a gap's flow to 3e-3 down to the slope [`STEEP`], and eight graded
/// ones down to this.
const SHALLOW: f64 = 0.02;

impl PolarChoice {
    /// Given the undeformed grid, the choice never jumps during an optimisation.
    pub fn rule(&self, grid: &Grid, laws: &Laws, conditions: Conditions) -> Result<PolarRule> {
        self.check()?;
        ensure!(
            self.axial.is_none() || grid.dimension == Dimension::Space,
            "`axial` counts velocities along z, and the mesh is in the plane"
        );
        let survey = GapLengths::of(grid, laws);
        let Recommended { speeds, axial, directions, turn } = match grid.dimension {
            Dimension::Plane => survey.in_plane(conditions),
            Dimension::Space => survey.in_space(conditions),
        };
        let oblique = survey.mirror_multiple > 4;
        let suited = if survey.aligned && !oblique { Spacing::Gauss } else { Spacing::Uniform };
        let spacing = self.spacing.unwrap_or(suited);
        let directions = self
            .directions
            .unwrap_or_else(|| survey.enough_directions(directions, spacing, conditions));
        ensure!(
            directions <= MAX_DIRECTIONS
                && directions.is_multiple_of(survey.mirror_multiple)
                && !(oblique && spacing == Spacing::Gauss),
            "the directions do not mirror in every symmetry plane: planes must meet at a simple \
             fraction k/n of 180°, with uniform spacing and a multiple of n directions"
        );
        let enough = |count: usize| if self.turn.is_some() { count.max(8) } else { count };
        let speeds = self.speeds.unwrap_or(enough(speeds));
        let axial = axial.map(|axial| self.axial.or(self.speeds).unwrap_or(enough(axial)));
        // Few nodes cannot follow a Maxwellian that is turned far.
        let turn = self.turn.unwrap_or(match axial.unwrap_or(speeds).min(speeds) {
            ..8 => 0.0,
            8..16 => turn.min(0.3),
            _ => turn,
        });
        let rule = PolarRule::new(speeds, directions, spacing, survey.axis, turn);
        Ok(if let Some(axial) = axial {
            rule.over_gaps(axial, survey.grazing(conditions))
        } else {
            rule
        })
    }
}

struct Recommended {
    speeds: usize,
    axial: Option<usize>,
    directions: usize,
    turn: f64,
}

/// What the velocity rule needs to know of the geometry.
struct GapLengths {
    /// The mean length of a flight between walls.
    chord: f64,
    /// The smallest size that matters: of a gap, or of a body.
    narrowest: f64,
    extent: f64,
    axis: f64,
    /// Whether most walls run along the axis or across it.
    aligned: bool,
    /// The number of directions must be a multiple of this to mirror in all symmetry planes.
    mirror_multiple: usize,
    /// The normals of the upright faces of each wall.
    walls: Vec<Vec<Vector>>,
    /// The error of the half-range flux, averaged over a wall, that a default rule may have.
    flux_error: f64,
}

impl GapLengths {
    fn of(grid: &Grid, laws: &Laws) -> Self {
        let (mut surface, mut mirrors) = (0.0, vec![]);
        let mut walls = vec![vec![]; grid.domain.boundary_names().len()];
        for (face, law) in grid.faces.iter().zip(&laws.faces) {
            match law {
                _ if face.is_level() => {}
                Law::Wall(_) => walls[face.boundary].push(face.normal),
                Law::Mirror { .. } => mirrors.push(face),
                _ => {}
            }
            surface +=
                if law.is_wall() || *law == Law::FarField { face.normal.norm() } else { 0.0 };
        }
        let fourfold = |normal: &Vector| Complex::from_polar(normal.norm(), 4.0 * azimuth(*normal));
        let alignment = walls.iter().flatten().map(fourfold).sum::<Complex>()
            / walls.iter().flatten().map(Vector::norm).sum::<f64>();
        let (mirror_axis, mirror_multiple) = mirroring(grid, &mirrors);
        let wall_axis = if alignment.norm() > ALIGNED { alignment.arg() / 4.0 } else { 0.0 };
        let axis = mirror_axis.unwrap_or(wall_axis);
        let aligned = (alignment * Complex::cis(-4.0 * axis)).re > ALIGNED;
        // Cauchy's mean chord, and a little over half of the rule's whole error.
        let (shape, flux_error) =
            if grid.dimension == Dimension::Plane { (PI, 3e-4) } else { (4.0, 3e-3) };
        let chord = shape * grid.volume() / surface;
        let solid = || grid.faces.iter().zip(&laws.faces).filter(|(_, law)| law.is_wall());
        let solid: Vec<&Face> = solid().map(|(face, _)| face).collect();
        let narrowest = chord.min(narrow_gap(grid, laws)).min(smallest_body(grid, &solid));
        Self {
            chord,
            narrowest,
            extent: grid.domain.extent(),
            axis,
            aligned,
            mirror_multiple,
            walls,
            flux_error,
        }
    }

    /// Whether exp(−iSd/s) outruns real speeds, before collisions or the flight's end cut it off.
    fn oscillates(&self, Conditions { delta, strouhal, .. }: Conditions) -> bool {
        strouhal > 0.2 * delta && strouhal * self.chord > 0.05
    }

    /// Gauss directions crowd along the axes, so oblique flow needs a denser gas before few will do.
    fn in_plane(&self, conditions: Conditions) -> Recommended {
        let collisions = conditions.delta * self.narrowest;
        let directions = match (collisions, self.aligned) {
            (25.0.., false) | (250.0.., true) => 16,
            (2.5.., false) | (25.0.., true) => 24,
            (0.75.., _) => 32,
            _ => 64,
        };
        let (speeds, turn) = match collisions {
            25.0.. if conditions.delta >= 3.0 * conditions.strouhal => (4, 0.0),
            2.5.. => (8, 0.0),
            _ if self.oscillates(conditions) => (16, 0.4),
            _ => (8, 0.0),
        };
        Recommended { speeds, axial: None, directions, turn }
    }

    /// The least slope of a flight that matters: half of the gap over the lesser of its width and
    /// the free path. It goes by octaves, so that all meshes of one drawing share it.
    fn grazing(&self, conditions: Conditions) -> Option<f64> {
        let slope = self.narrowest * conditions.delta.max(self.extent.recip()) / 2.0;
        (slope < STEEP).then(|| slope.log2().round().exp2())
    }

    /// Thin gaps are mostly level, and need nodes at small |c_z| more than they need speeds.
    fn in_space(&self, conditions: Conditions) -> Recommended {
        let graded =
            if self.grazing(conditions).is_some_and(|slope| slope < SHALLOW) { 12 } else { 8 };
        let (speeds, axial, directions, turn) = match conditions.delta * self.narrowest {
            25.0.. if conditions.delta >= 3.0 * conditions.strouhal => (4, 4, 8, 0.0),
            2.5.. => (4, 4, 16, 0.0),
            _ if self.oscillates(conditions) => (8, graded, 16, 0.3),
            0.75.. => (4, 6, 16, 0.0),
            _ => (4, graded, 16, 0.0),
        };
        Recommended { speeds, axial: Some(axial), directions, turn }
    }

    /// Adds directions until they integrate the flux onto each wall well: the errors of single
    /// faces cancel round a circle, but add up along a slanted side.
    fn enough_directions(&self, least: usize, spacing: Spacing, conditions: Conditions) -> usize {
        // The flux only sets the slip, whose share of the force falls with the collisions.
        let importance = (3.0 / (conditions.delta * self.narrowest)).min(1.0);
        let serves = |count: &usize| {
            let rule = PolarRule::new(4, *count, spacing, self.axis, 0.0);
            self.walls.iter().filter(|wall| !wall.is_empty()).all(|wall| {
                let flux = |normal: &Vector| {
                    rule.leaving(*normal).map(|(n, weight)| weight * n.dot(normal)).sum::<f64>()
                };
                let ratio = PI * wall.iter().map(flux).sum::<f64>()
                    / wall.iter().map(Vector::norm).sum::<f64>();
                importance * (ratio - 1.0).abs() < self.flux_error
            })
        };
        let most = (2 * least).max(64);
        let mut counts =
            (least..most).step_by(8).map(|count| count.next_multiple_of(self.mirror_multiple));
        counts.find(serves).unwrap_or(most.next_multiple_of(self.mirror_multiple))
    }
}

fn azimuth(normal: Vector) -> f64 {
    normal.y.atan2(normal.x)
}

/// The angle of the first mirror plane, and the fewest directions from there that mirror in all.
fn mirroring(grid: &Grid, mirrors: &[&Face]) -> (Option<f64>, usize) {
    let Some(first) = mirrors.first() else { return (None, 4) };
    let beside = mirrors.iter().map(|face| face.normal).filter(|n| n.angle(&first.normal) < 0.02);
    let (axis, rounding) = (azimuth(beside.sum()), rounding(grid));
    let mirrored_by = |count: &usize| {
        mirrors.iter().all(|face| {
            let steps = (azimuth(face.normal) - axis) * *count as f64 / PI;
            (steps - steps.round()).abs() * PI < 2.0 * slack(grid, face, rounding) * *count as f64
        })
    };
    (Some(axis), (4..=MAX_DIRECTIONS).step_by(4).find(mirrored_by).unwrap_or(2 * MAX_DIRECTIONS))
}

/// In the plane, half the perimeter of the smallest body, where one with open ends is taken as half
/// of a whole. In space, the root of its area.
fn smallest_body(grid: &Grid, walls: &[&Face]) -> f64 {
    let (mut bodies, mut owners) = (Partition::new(walls.len()), HashMap::new());
    for (index, face) in walls.iter().enumerate() {
        for corner in grid.corners(face) {
            bodies.join(index, *owners.entry(corner).or_insert(index));
        }
    }
    // An open chain has one corner more than it has edges.
    let mut totals = vec![(0.0, 0); walls.len()];
    owners.into_values().for_each(|owner| totals[bodies.lowest(owner)].1 += 1);
    for (index, face) in walls.iter().enumerate() {
        let (area, spare) = &mut totals[bodies.lowest(index)];
        (*area, *spare) = (*area + face.normal.norm(), *spare - 1);
    }
    let size = |&(area, spare): &(f64, i64)| match grid.dimension {
        Dimension::Plane if spare <= 0 => area / 2.0,
        Dimension::Plane => area,
        Dimension::Space => area.sqrt(),
    };
    totals.iter().filter(|total| total.0 > 0.0).map(size).fold(f64::INFINITY, f64::min)
}
