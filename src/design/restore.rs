//! A short step from a nearly feasible point to a feasible one.

use super::Sample;

/// The nearest point within `limits` at which each linearised constraint is at most −`margins`,
/// by Hildreth's coordinate ascent on the dual.
pub fn feasible_point(sample: &Sample, margins: &[f64], limits: &[[f64; 2]]) -> Vec<f64> {
    let clamped = |free: &[f64], i: usize| free[i].clamp(limits[i][0], limits[i][1]);
    let (mut free, mut multipliers) = (sample.point.clone(), vec![0.0; margins.len()]);
    for _ in 0..500 {
        for (k, multiplier) in multipliers.iter_mut().enumerate() {
            let gradient = &sample.gradients[k + 1];
            let change: f64 = gradient
                .iter()
                .enumerate()
                .map(|(i, g)| g * (clamped(&free, i) - sample.point[i]))
                .sum();
            let squared: f64 = gradient.iter().map(|g| g * g).sum();
            if squared > 0.0 {
                let step =
                    ((sample.values[k + 1] + change + margins[k]) / squared).max(-*multiplier);
                *multiplier += step;
                free.iter_mut().zip(gradient).for_each(|(x, g)| *x -= step * g);
            }
        }
    }
    (0..free.len()).map(|i| clamped(&free, i)).collect()
}
