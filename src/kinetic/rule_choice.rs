//! How the default velocity rule follows the flow and the geometry.

use std::f64::consts::PI;

use super::{Conditions, Law, Laws, MAX_DIRECTIONS, PolarChoice, PolarRule, Spacing};
use crate::base::{Complex, Result, ensure};
use crate::mesh::{BoundaryEdge, Mesh, Point};

/// The error of the half-range flux, averaged over a wall, that a default rule may have.
const WALL_FLUX_ERROR: f64 = 3e-4;

impl PolarChoice {
    /// The choice depends on the undeformed mesh alone, so it never jumps during an optimisation.
    pub fn rule(&self, mesh: &Mesh, laws: &Laws, conditions: Conditions) -> Result<PolarRule> {
        self.check()?;
        let layout = Layout::of(&mesh.undeformed(), laws);
        let (speeds, directions, turn) = recommended(conditions, &layout);
        let oblique = layout.mirror_multiple > 4;
        let spacing = self.spacing.unwrap_or(if layout.aligned && !oblique {
            Spacing::Gauss
        } else {
            Spacing::Uniform
        });
        let directions = self
            .directions
            .unwrap_or_else(|| layout.enough_directions(directions, spacing, conditions));
        ensure!(
            directions <= MAX_DIRECTIONS
                && directions.is_multiple_of(layout.mirror_multiple)
                && !(oblique && spacing == Spacing::Gauss),
            "the directions do not mirror in every symmetry plane: planes must meet at a simple \
             fraction k/n of 180°, with uniform spacing and a multiple of n directions"
        );
        let speeds =
            self.speeds.unwrap_or(if self.turn.is_some() { speeds.max(8) } else { speeds });
        let turn = self.turn.unwrap_or(match speeds {
            ..8 => 0.0,
            8..16 => turn.min(0.3),
            _ => turn,
        });
        Ok(PolarRule::new(speeds, directions, spacing, layout.axis, turn))
    }
}

/// (speeds, directions, turn) for forces within about 5e-4.
fn recommended(
    Conditions { delta, strouhal, .. }: Conditions,
    layout: &Layout,
) -> (usize, usize, f64) {
    let collisions = delta * layout.narrowest;
    let directions = match (collisions, layout.aligned) {
        (25.0.., false) | (250.0.., true) => 16,
        (2.5.., false) | (25.0.., true) => 24,
        (0.75.., _) => 32,
        _ => 64,
    };
    // exp(−iSd/s) outruns real speeds, unless collisions or a short flight d cut it off first.
    let oscillates = strouhal > 0.2 * delta && strouhal * layout.chord > 0.05;
    match collisions {
        25.0.. if delta >= 3.0 * strouhal => (4, directions, 0.0),
        2.5.. => (8, directions, 0.0),
        _ if oscillates => (16, directions, 0.4),
        _ => (8, directions, 0.0),
    }
}

/// What the velocity rule needs to know of the geometry.
struct Layout {
    /// The mean length of a flight between walls, π area / perimeter.
    chord: f64,
    /// The smallest size that matters: of a gap, or of a body.
    narrowest: f64,
    axis: f64,
    /// Whether most walls run along the axis or across it.
    aligned: bool,
    /// The number of directions must be a multiple of this to mirror in all symmetry planes.
    mirror_multiple: usize,
    /// The normals of the edges of each wall.
    walls: Vec<Vec<Point>>,
}

impl Layout {
    fn of(mesh: &Mesh, laws: &Laws) -> Self {
        let (mut perimeter, mut mirrors, mut walls) =
            (0.0, vec![], vec![vec![]; mesh.boundary_names().len()]);
        for (edge, law) in mesh.boundary_edges().iter().zip(&laws.edges) {
            let normal = mesh.normal(edge.nodes);
            match law {
                Law::Wall { .. } => walls[edge.label.boundary].push(normal),
                Law::Mirror { .. } => mirrors.push(normal.y.atan2(normal.x)),
                _ => {}
            }
            perimeter += if law.is_wall() || *law == Law::FarField { normal.norm() } else { 0.0 };
        }
        let fourfold =
            |normal: &Point| Complex::from_polar(normal.norm(), 4.0 * normal.y.atan2(normal.x));
        let alignment = walls.iter().flatten().map(fourfold).sum::<Complex>()
            / walls.iter().flatten().map(Point::norm).sum::<f64>();
        let axis = mirrors.first().copied().unwrap_or(if alignment.norm() > 0.6 {
            alignment.arg() / 4.0
        } else {
            0.0
        });
        let mirrored_by = |count: &usize| {
            let steps = |angle: &f64| (angle - axis) * *count as f64 / PI;
            mirrors
                .iter()
                .map(steps)
                .all(|steps| (steps - steps.round()).abs() < 3e-6 * *count as f64)
        };
        let mirror_multiple =
            (4..=MAX_DIRECTIONS).step_by(4).find(mirrored_by).unwrap_or(2 * MAX_DIRECTIONS);
        let (chord, aligned) =
            (PI * mesh.area() / perimeter, (alignment * Complex::cis(-4.0 * axis)).re > 0.6);
        let wall_names: Vec<usize> =
            (0..walls.len()).filter(|&name| !walls[name].is_empty()).collect();
        let narrowest = chord.min(narrow_gap(mesh, laws)).min(smallest_body(mesh, &wall_names));
        Self { chord, narrowest, axis, aligned, mirror_multiple, walls }
    }

    /// Adds directions until they integrate the flux onto each wall well: the errors of single
    /// edges cancel round a circle, but add up along a slanted side.
    fn enough_directions(&self, least: usize, spacing: Spacing, conditions: Conditions) -> usize {
        let importance = (3.0 / (conditions.delta * self.narrowest)).min(1.0);
        let serves = |count: &usize| {
            let rule = PolarRule::new(4, *count, spacing, self.axis, 0.0);
            self.walls.iter().filter(|wall| !wall.is_empty()).all(|wall| {
                let flux = |normal: &Point| {
                    rule.leaving(*normal).map(|(n, weight)| weight * n.dot(normal)).sum::<f64>()
                };
                let ratio = PI * wall.iter().map(flux).sum::<f64>()
                    / wall.iter().map(Point::norm).sum::<f64>();
                importance * (ratio - 1.0).abs() < WALL_FLUX_ERROR
            })
        };
        let most = (2 * least).max(64);
        let mut counts =
            (least..most).step_by(8).map(|count| count.next_multiple_of(self.mirror_multiple));
        counts.find(serves).unwrap_or(most.next_multiple_of(self.mirror_multiple))
    }
}

/// The distance to the wall opposite, which a tenth of the wall edges fall short of.
fn narrow_gap(mesh: &Mesh, laws: &Laws) -> f64 {
    const SAMPLES: usize = 100;
    let walls = mesh.boundary_edges().iter().zip(&laws.edges).filter(|(_, law)| law.is_wall());
    let walls: Vec<[usize; 2]> = walls.map(|(edge, _)| edge.nodes).collect();
    let reach = |&nodes: &[usize; 2]| {
        let (start, inward) = (mesh.midpoint(nodes), -mesh.normal(nodes).normalize());
        let hit = |(edge, law): (&BoundaryEdge, &Law)| {
            let [a, b] = mesh.ends(edge.nodes).map(|end| end - start);
            let distance = a.perp(&b) / inward.perp(&(b - a));
            let faces = inward.perp(&a) <= 0.0 && inward.perp(&b) > 0.0 && distance > 0.0;
            // Beyond a mirror or a periodic side, the gap goes on.
            faces.then(|| {
                if law.relayed().abs() == 1.0 && !law.is_wall() { 2.0 * distance } else { distance }
            })
        };
        mesh.boundary_edges().iter().zip(&laws.edges).filter_map(hit).fold(f64::INFINITY, f64::min)
    };
    let mut gaps: Vec<f64> = walls.iter().step_by(walls.len() / SAMPLES + 1).map(reach).collect();
    gaps.sort_by(f64::total_cmp);
    gaps.get(gaps.len() / 10).copied().unwrap_or(f64::INFINITY)
}

/// Half the perimeter of the smallest body; one with open ends is taken as half of a whole.
fn smallest_body(mesh: &Mesh, walls: &[usize]) -> f64 {
    let size = |chain: &Vec<usize>| {
        let length: f64 = chain.windows(2).map(|pair| mesh.normal([pair[0], pair[1]]).norm()).sum();
        if chain.first() == chain.last() { length / 2.0 } else { length }
    };
    mesh.chains(walls).iter().map(size).fold(f64::INFINITY, f64::min)
}
