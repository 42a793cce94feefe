//! A short step onto the constraints that hold the optimum.

use super::Sample;

/// Scaled slacks in this range are worth taking up: the constraint is active, but not yet tight.
const SLACK: std::ops::Range<f64> = 1e-5..0.02;

/// The nearest point within `limits` that meets the linearised constraints, with a small margin, and
/// that lies on those which the objective presses against. None if the sample is there already.
/// This is Hildreth's coordinate ascent on the dual.
pub fn onto_constraints(sample: &Sample, scales: &[f64], limits: &[[f64; 2]]) -> Option<Vec<f64>> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(a, b)| a * b).sum::<f64>();
    let (objective, gradients) = sample.gradients.split_first()?;
    let scaled = |k: usize| sample.values[k + 1] / scales[k + 1];
    // A constraint alone holds the objective if their gradients are nearly opposite.
    let opposes = |gradient: &[f64]| {
        dot(objective, gradient)
            < -0.5 * (dot(objective, objective) * dot(gradient, gradient)).sqrt()
    };
    let pressed: Vec<bool> = (0..gradients.len())
        .map(|k| SLACK.contains(&-scaled(k)) && opposes(&gradients[k]))
        .collect();
    let distance = (0..gradients.len())
        .map(|k| if pressed[k] { -scaled(k) } else { scaled(k) })
        .fold(0.0, f64::max);
    if distance == 0.0 {
        return None;
    }
    let margin = 1e-9 + 0.05 * distance;
    let clamped = |free: &[f64], i: usize| free[i].clamp(limits[i][0], limits[i][1]);
    let (mut free, mut multipliers) = (sample.point.clone(), vec![0.0; gradients.len()]);
    for k in (0..500).flat_map(|_| 0..gradients.len()) {
        let (gradient, squared) = (&gradients[k], dot(&gradients[k], &gradients[k]));
        let change: f64 = gradient
            .iter()
            .enumerate()
            .map(|(i, g)| g * (clamped(&free, i) - sample.point[i]))
            .sum();
        if squared > 0.0 {
            let step = (sample.values[k + 1] + change + margin * scales[k + 1]) / squared;
            let step = if pressed[k] { step } else { step.max(-multipliers[k]) };
            multipliers[k] += step;
            free.iter_mut().zip(gradient).for_each(|(x, g)| *x -= step * g);
        }
    }
    Some((0..free.len()).map(|i| clamped(&free, i)).collect())
}
