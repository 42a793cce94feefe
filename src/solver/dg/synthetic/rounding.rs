//! Whether factors from an elimination in single precision will do.
//!
//! Rounding acts like a source of ε times the matrix's diagonal. Where the equations answer that
//! with as much as the state itself, the factors misjudge the slowest errors, and could hide them
//! from the residual. That takes a nearly steady gas in a very long gap, or behind a narrow neck.

use std::f64::consts::SQRT_2;
use std::sync::Arc;

use super::local::SyntheticEquations;
use super::{Synthetic, SyntheticCorrector};
use crate::base::Complex;
use crate::kinetic::DENSITY;
use crate::solver::dg::transport::Transport;

const ROUNDING: f64 = f32::EPSILON as f64 / 2.0;

/// The largest answer to accept. Films and necks first take more iterations at ten times this.
const BEARABLE: f64 = 0.1;

/// The size of the matrix's diagonal over the cell's volume. In a dense gas, mass does not diffuse.
fn stiffness(
    transport: &Transport,
    equations: &SyntheticEquations,
    cell: usize,
    moment: usize,
) -> f64 {
    let (thinness, stress) = (transport.grid().thinness(cell), transport.model.carried);
    let diffusion = thinness / equations.relaxation(transport, cell, stress).norm();
    thinness * if moment == DENSITY { 1.0 } else { 1.0 + diffusion }
}

/// Leaves out the mass of each sealed cavity, which the iteration does not take from the factors.
fn without_mass(transport: &Transport, mut states: Vec<Complex>) -> Vec<Complex> {
    let conserved = transport.model.conserved;
    let density = |cell: usize| states[cell * conserved + DENSITY];
    let excess = transport.medium.excess_density(transport.conditions, None, density);
    for (state, excess) in states.chunks_mut(conserved).zip(excess.unwrap_or_default()) {
        state[DENSITY] -= excess;
    }
    states
}

pub fn is_bearable(transport: &Transport, synthetic: &Arc<Synthetic>) -> bool {
    let (layout, conserved) = (&transport.layout, transport.model.conserved);
    // The conserved moments' means, by cell.
    let means = || {
        (0..transport.grid().cells.len()).flat_map(|cell| (0..conserved).map(move |n| (cell, n)))
    };
    let source =
        |(cell, moment)| ROUNDING * stiffness(transport, &synthetic.equations, cell, moment);
    // Inertia alone keeps the answer below the source over S.
    if means().all(|mean| source(mean) < BEARABLE * transport.conditions.strouhal) {
        return synthetic.factors.is_finite();
    }
    // The source enters by collisions, which a vacuum lacks.
    if transport.conditions.delta == 0.0 {
        return false;
    }
    // Scattered, so that the sources of like cavities do not cancel.
    let scatter = |cell: usize| 2.0 * ((cell as f64).powi(2) * SQRT_2).fract();
    let changes = means().map(|mean| {
        (source(mean) * scatter(mean.0) / transport.conditions.collision_rate()).into()
    });
    let (changes, mut x) = (without_mass(transport, changes.collect()), layout.zeros());
    let row = |(cell, moment)| layout.cell(cell).start + moment;
    for (mean, &change) in means().zip(&changes) {
        layout.parts_mut(&mut x).moments[row(mean)][0] = change;
    }
    SyntheticCorrector::new(transport, synthetic.clone()).correct(&mut x);
    let answers =
        means().zip(&changes).map(|(mean, change)| layout.parts(&x).moments[row(mean)][0] - change);
    let answers = without_mass(transport, answers.collect());
    answers.iter().all(|answer| answer.norm() < BEARABLE)
}
