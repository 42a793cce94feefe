//! Constraints that hold one quantity from both sides, as an equality written as inequalities does.
//! MMA keeps inside each of them by a margin, and so finds no room to move.

use super::Sample;

/// A feasible band narrower than this, in the units of the variables, is a pinch.
const NARROW: f64 = 0.04;

/// A constraint's unit normal, and the distance to it: positive from inside.
fn walls(sample: &Sample, units: &[f64]) -> Vec<(Vec<f64>, f64)> {
    let wall = |(value, gradient): (&f64, &Vec<f64>)| {
        let slopes = || gradient.iter().zip(units).map(|(slope, unit)| slope * unit);
        let size = slopes().fold(0.0, f64::hypot);
        (size > 0.0 && -value < NARROW * size)
            .then(|| (slopes().map(|slope| slope / size).collect(), -value / size))
    };
    sample.values.iter().zip(&sample.gradients).skip(1).filter_map(wall).collect()
}

/// Two samples are needed to see both sides of a single constraint such as |a − b| ≤ ε.
pub fn is_pinched([now, before]: [&Sample; 2], units: &[f64]) -> bool {
    let (present, earlier) = (walls(now, units), walls(before, units));
    present.iter().any(|(normal, distance)| {
        present.iter().chain(&earlier).any(|(other, further)| {
            let cosine: f64 = normal.iter().zip(other).map(|(a, b)| a * b).sum();
            cosine < -0.95 && distance + further < NARROW
        })
    })
}
