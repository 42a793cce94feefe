//! The gaps between walls, and how well a velocity rule follows the flights along them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::f64::consts::{FRAC_2_SQRT_PI, FRAC_PI_2};

use super::{Conditions, Law, Laws, PolarRule};
use crate::base::Complex;
use crate::mesh::grid::{Dimension, Face, Grid};
use crate::mesh::layered::CEILING;
use crate::mesh::{Across, Vector};

/// Of the wall faces.
const SAMPLES: usize = 100;

/// A gap counts if it lines at least one in so many of those.
const RAREST: usize = 10;

/// Flights that are steeper than this are the bulk of any gas, and every rule has them.
pub(super) const STEEP: f64 = 0.15;

/// Steps of the midpoint rule in the root of an angle, which follow slopes down to 1e-4.
const STEPS: usize = 400;

struct Gap<'a> {
    face: &'a Face,
    opposite: &'a Face,
    width: f64,
}

impl<'a> Gap<'a> {
    fn at(grid: &'a Grid, laws: &Laws, face: &'a Face) -> Option<Self> {
        let (hit, distance) = opposite(grid, face)?;
        // Beyond a mirror or a periodic side, the gap goes on.
        let goes_on = matches!(laws.faces[hit], Law::Mirror { .. } | Law::Periodic { .. });
        let width = distance * if goes_on { 2.0 } else { 1.0 };
        Some(Self { face, opposite: &grid.faces[hit], width })
    }
}

/// For each cell, about how far molecules fly between walls: the least, over the walls, of the
/// hypotenuse of the gap there and the way to it. Infinite where no wall is reached.
pub fn flight_lengths(grid: &Grid, laws: &Laws) -> Vec<f64> {
    // The bits of positive numbers are ordered as the numbers are.
    let entry = |cell: usize, width: f64, way: f64| {
        Reverse((width.hypot(way).to_bits(), cell, [width, way].map(f64::to_bits)))
    };
    let walls = grid.faces.iter().zip(&laws.faces).filter(|(_, law)| law.is_wall());
    let gaps = walls.filter_map(|(face, _)| Gap::at(grid, laws, face));
    let mut front: BinaryHeap<_> = gaps.map(|gap| entry(gap.face.cell, gap.width, 0.0)).collect();
    let mut lengths = vec![f64::INFINITY; grid.cells.len()];
    while let Some(Reverse((length, cell, both))) = front.pop() {
        if lengths[cell].is_finite() {
            continue;
        }
        lengths[cell] = f64::from_bits(length);
        let [width, way] = both.map(f64::from_bits);
        for (side, across) in grid.across(cell).iter().enumerate() {
            let Some(next) = across.cell() else { continue };
            let volume = (grid.cells[cell].volume + grid.cells[next].volume) / 2.0;
            front.push(entry(next, width, way + volume / grid.normal(cell, side).norm()));
        }
    }
    lengths
}

/// The number of samples, and the gaps that they find.
fn sampled<'a>(grid: &'a Grid, laws: &Laws) -> (usize, Vec<Gap<'a>>) {
    let walls = grid.faces.iter().zip(&laws.faces).filter(|(_, law)| law.is_wall());
    let walls: Vec<&Face> = walls.map(|(face, _)| face).collect();
    let samples = walls.iter().step_by(walls.len() / SAMPLES + 1);
    (samples.len(), samples.filter_map(|face| Gap::at(grid, laws, face)).collect())
}

/// The distance to the wall opposite, which a tenth of the wall faces fall short of.
pub(super) fn narrow_gap(grid: &Grid, laws: &Laws) -> f64 {
    let (count, mut gaps) = sampled(grid, laws);
    gaps.sort_by(|a, b| a.width.total_cmp(&b.width));
    gaps.get(count / RAREST).map_or(f64::INFINITY, |gap| gap.width)
}

/// The relative errors of a rule in the rate at which a thin gas flows along gaps.
#[derive(Clone, Copy)]
pub struct FlightErrors {
    /// These depend on the directions in the plan.
    pub upright: f64,
    /// These on the nodes along z.
    pub level: f64,
}

impl FlightErrors {
    /// A molecule that drifts along a gap at c∥, and across it at c⊥, carries the flow c∥² / (c⊥ + s c∥).
    /// Here s is half of the gap over the shortest of its length, the free path and the flight in a radian.
    pub fn of(rule: &PolarRule, grid: &Grid, laws: &Laws, conditions: Conditions) -> Self {
        let ((count, gaps), boxes) = (sampled(grid, laws), boxes(grid));
        let mut found = [vec![], vec![]];
        for gap in gaps {
            let normal = gap.face.normal.normalize();
            let length = |face: &Face| match (grid.dimension, face.is_level()) {
                (Dimension::Plane, _) => boxes[face.boundary].norm(),
                (Dimension::Space, true) => boxes[face.boundary].xy().min(),
                (Dimension::Space, false) => boxes[face.boundary].z,
            };
            let length = length(gap.face).min(length(gap.opposite));
            let slope = gap.width * conditions.rate().norm().max(length.recip()) / 2.0;
            if slope < STEEP {
                let error = match gap.face.is_level() {
                    true => level_error(rule, slope),
                    false => upright_error(rule, normal, slope),
                };
                found[usize::from(gap.face.is_level())].push(error);
            }
        }
        let [upright, level] = found.map(|errors| match RAREST * errors.len() > count {
            true => (errors.iter().sum::<f64>() / errors.len() as f64).abs(),
            false => 0.0,
        });
        Self { upright, level }
    }
}

/// The size of the box round each boundary.
fn boxes(grid: &Grid) -> Vec<Vector> {
    let empty = [f64::INFINITY, f64::NEG_INFINITY].map(Vector::repeat);
    let mut boxes = vec![empty; grid.domain.boundary_names().len()];
    for face in &grid.faces {
        let [low, high] = &mut boxes[face.boundary];
        for at in grid.corners(face).into_iter().map(|corner| grid.position(corner)) {
            (*low, *high) = (low.inf(&at), high.sup(&at));
        }
    }
    boxes.into_iter().map(|[low, high]| high - low).collect()
}

/// ∫ cosᵖθ / (sin θ + s cos θ) over a right angle.
fn exact_flow(power: i32, slope: f64) -> f64 {
    let term = |step: usize| {
        let root = (step as f64 + 0.5) / STEPS as f64;
        let (across, along) = (FRAC_PI_2 * root * root).sin_cos();
        2.0 * root * along.powi(power) / (across + slope * along)
    };
    (0..STEPS).map(term).sum::<f64>() * FRAC_PI_2 / STEPS as f64
}

fn upright_error(rule: &PolarRule, normal: Vector, slope: f64) -> f64 {
    let term = |&(direction, share): &(Vector, f64)| {
        let (across, along) =
            (direction.dot(&normal).abs(), direction.xy().perp(&normal.xy()).abs());
        share * along * along / (across + slope * along)
    };
    rule.directions.iter().map(term).sum::<f64>() * FRAC_PI_2 / exact_flow(2, slope) - 1.0
}

/// The mean speed of a Maxwellian is 2/√π.
fn level_error(rule: &PolarRule, slope: f64) -> f64 {
    let terms =
        rule.nodes.iter().map(|at| at.weight * at.speed.powi(2) / (at.axial + slope * at.speed));
    terms.sum::<Complex>().re / (FRAC_2_SQRT_PI * exact_flow(3, slope)) - 1.0
}

/// The boundary face that lies straight across the gas from this one, and its distance.
fn opposite(grid: &Grid, face: &Face) -> Option<(usize, f64)> {
    let (start, inward, mut cell) = (grid.centre(face), -face.normal.normalize(), face.cell);
    for _ in 0..grid.cells.len() {
        let exit = |side: usize| {
            let on_side = [f64::from(side == 1), f64::from(side == 2), f64::from(side == CEILING)];
            let normal = grid.normal(cell, side);
            let distance = (grid.point(cell, on_side) - start).dot(&normal) / inward.dot(&normal);
            (inward.dot(&normal) > 1e-12 * normal.norm()).then_some((side, distance))
        };
        let exits = (0..grid.dimension.sides()).filter_map(exit);
        let (side, distance) = exits.min_by(|a, b| a.1.total_cmp(&b.1))?;
        match grid.across(cell)[side] {
            Across::Cell { cell: next, .. } => cell = next,
            Across::Boundary(hit) => return Some((hit, distance)),
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kinetic::Spacing;

    #[test]
    fn fine_rules_have_the_flow_along_a_gap_and_coarse_ones_lack_it() {
        let rule = |count: usize| PolarRule::new(16, 4 * count, Spacing::Gauss, 0.0, 0.0);
        assert!(upright_error(&rule(64), Vector::y(), 0.01).abs() < 1e-3);
        assert!(level_error(&rule(4).over_gaps(32, Some(0.01)), 0.01).abs() < 5e-3);
        assert!(upright_error(&rule(2), Vector::y(), 0.01) < -0.3);
        assert!(level_error(&rule(4).in_space(4), 0.01) < -0.1);
    }
}
