//! Cutting one line into edges of a wanted size.

use crate::base::Result;
use crate::mesh::geometry::Side;
use crate::mesh::{Point, check_growth};

/// Parameters from 0 to 1 that cut ∫ ds / size into equal parts, each at most about 1.
pub fn divide(side: &Side, size: impl Fn(Point) -> f64) -> Result<Vec<f64>> {
    let (mut t, mut steps) = (0.0, vec![0.0]);
    const SUBSTEPS: f64 = 4.0;
    let step = |t: f64| size(side.point(t)) / side.velocity(t.min(1.0)).norm() / SUBSTEPS;
    while t < 1.0 {
        t += step(t + step(t) / 2.0);
        steps.push(t);
        check_growth(steps.len(), 1.0)?;
    }
    let whole = steps.len() - 2;
    let total = whole as f64 + (1.0 - steps[whole]) / (t - steps[whole]);
    let count = (total / SUBSTEPS - 0.05).ceil().max(1.0) as usize;
    let inner = (1..count).map(|k| {
        let at = total * k as f64 / count as f64;
        steps[at as usize] + at.fract() * (steps[at as usize + 1] - steps[at as usize])
    });
    Ok([0.0].into_iter().chain(inner).chain([1.0]).collect())
}

/// The size at the start of cells that grow by e^`growth` each, if the first is to be `first`.
pub fn starting_size(first: f64, growth: f64) -> f64 {
    first * growth / growth.exp_m1()
}

/// The fractions at which to cut `length`, from 0 to 1, for cells of this size along it.
pub fn cuts(length: f64, size: impl Fn(f64) -> f64) -> Result<Vec<f64>> {
    let side = Side::straight([Point::zeros(), Point::x() * length], "");
    divide(&side, |point| size(point.x.min(length)))
}
