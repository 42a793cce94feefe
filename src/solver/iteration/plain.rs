//! The plain iteration.

use super::record::Convergence;
use crate::base::{Complex, Monitor, Result};
use crate::linalg::vector;
use crate::solver::setup::Control;

/// x ← x + update(x). Small steps can hide a large error, so the residual counts those to come.
/// The norm is that of x times `scale`.
pub fn plain<B>(
    update: impl Fn(&mut [Complex]) -> Result<(Vec<Complex>, B)>,
    scale: &[f64],
    x: &mut [Complex],
    control: &Control,
    monitor: &dyn Monitor,
) -> Result<(B, Convergence)> {
    let (mut convergence, mut steps) = (Convergence::default(), vec![]);
    loop {
        let (update, byproduct) = update(x)?;
        let step = vector::scaled_norm(&update, scale);
        steps.push(step);
        let residual = step * Convergence::remaining_steps(&steps)
            / vector::scaled_norm(x, scale).max(step).max(f64::MIN_POSITIVE);
        convergence.record(residual, monitor);
        let judged = steps.len() > 3 || steps.len() >= control.max_iterations;
        if judged && convergence.finished(residual, control, monitor)? {
            return Ok((byproduct, convergence));
        }
        vector::add_scaled(x, Complex::ONE, &update);
    }
}
