//! Distances between sides.

use std::f64::consts::FRAC_1_SQRT_2;

use crate::mesh::geometry::{Side, SideIndex, separation};
use crate::mesh::{Point, left_of, nearest_on_segment};

/// A side faces another that lies within about 70° of its normal.
const FACING: f64 = 0.35;

/// The parameter of the point of `side` that is nearest to `point`.
pub fn nearest(side: &Side, point: Point) -> f64 {
    let mut t = side.locate(point);
    // `locate` is exact on lines and circles; on an ellipse, slide along the tangent.
    for _ in 0..if side.arc.is_some() { 4 } else { 0 } {
        let (offset, velocity) = (point - side.point(t), side.velocity(t));
        let next = (t + offset.dot(&velocity) / velocity.norm_squared()).clamp(0.0, 1.0);
        if (point - side.point(next)).norm() >= (1.0 - 1e-6) * offset.norm() {
            break;
        }
        t = next;
    }
    t
}

/// From `point` to the nearest point of `side`.
pub fn offset(side: &Side, point: Point) -> Point {
    side.point(nearest(side, point)) - point
}

/// Zero inside the box, and also if the box is empty.
pub fn distance_from_box([low, high]: [Point; 2], point: Point) -> f64 {
    if low.x > high.x { 0.0 } else { separation(&[low, high], &[point; 2]) }
}

/// The least distance from `side` to any of `others` that lies to its left, up to `limit`. Each
/// counts `factor` times, which is 1 or more; and not at all without one.
pub fn clearance(
    side: &Side,
    others: &SideIndex,
    factor: impl Fn(usize) -> Option<f64>,
    limit: f64,
) -> f64 {
    others.least(side.reach(0.0), limit, |index, other| {
        let Some(factor) = factor(index) else { return f64::INFINITY };
        let places = other.polyline().map(|point| nearest(side, point)).chain([0.0, 0.5, 1.0]);
        let gap = |t: f64| {
            let across = offset(other, side.point(t));
            let ahead = across.dot(&left_of(side.velocity(t)).normalize());
            (ahead > FACING * across.norm()).then(|| across.norm())
        };
        factor * places.filter_map(gap).fold(f64::INFINITY, f64::min)
    })
}

/// The distance from one point of `side` to the nearest of `others` within 45° of its normal, up to
/// `limit`. Sides that meet at a corner form a wedge, not a gap.
pub fn gap(side: &Side, t: f64, others: &SideIndex, limit: f64) -> f64 {
    let (point, inward) = (side.point(t), left_of(side.velocity(t)).normalize());
    let meets = |a: &Side, b: &Side| (a.end - b.start).norm() < 1e-9 * side.length();
    others.least([point; 2], limit, |_, other| {
        if std::ptr::eq(side, other) || meets(side, other) || meets(other, side) {
            return f64::INFINITY;
        }
        let chords = other.polyline().zip(other.polyline().skip(1));
        let offsets = chords.map(|(start, end)| nearest_on_segment([start, end], point) - point);
        let ahead = offsets.filter(|offset| offset.dot(&inward) > FRAC_1_SQRT_2 * offset.norm());
        ahead.map(|offset| offset.norm()).fold(f64::INFINITY, f64::min)
    })
}
