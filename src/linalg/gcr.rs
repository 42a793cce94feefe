//! Generalised conjugate residuals: a Krylov method whose preconditioner may change at each step.

use std::collections::VecDeque;

use num_complex::Complex32;
use rayon::prelude::*;

use super::simd::accelerated;
use super::vector::{self, CHUNK};
use crate::base::{Complex, ZERO};

/// The latest steps toward A x = b, with their orthonormal images under A.
///
/// They are kept in single precision. The error of that is relative to each step, and so shrinks
/// with the residual.
pub struct Gcr {
    steps: VecDeque<Vec<Complex32>>,
    images: VecDeque<Vec<Complex32>>,
    window: usize,
}

impl Gcr {
    /// Forgets all but the last `window` steps.
    pub fn new(window: usize) -> Self {
        Self { steps: VecDeque::new(), images: VecDeque::new(), window }
    }

    /// Moves x along `step` and the steps before, so that its `residual` is least. `image` is
    /// A times the step. Returns the size of that move, in units of the step.
    pub fn improve(
        &mut self,
        (x, residual): (&mut [Complex], &mut [Complex]),
        mut step: Vec<Complex>,
        mut image: Vec<Complex>,
    ) -> f64 {
        let overlaps = overlaps(&self.images, &image);
        subtract(&mut image, &self.images, &overlaps);
        subtract(&mut step, &self.steps, &overlaps);
        let length = vector::norm(&image);
        if length == 0.0 {
            return 0.0;
        }
        let factor = vector::dot(&image, residual) / (length * length);
        vector::add_scaled(x, factor, &step);
        vector::add_scaled(residual, -factor, &image);
        for (kept, new) in [(&mut self.steps, step), (&mut self.images, image)] {
            let oldest = (kept.len() >= self.window).then(|| kept.pop_front());
            let mut room = oldest.flatten().unwrap_or_default();
            let narrow =
                |z: &Complex| Complex32::new((z.re / length) as f32, (z.im / length) as f32);
            new.par_iter().with_min_len(CHUNK).map(narrow).collect_into_vec(&mut room);
            kept.push_back(room);
        }
        factor.norm()
    }
}

#[inline(always)]
fn widen(z: Complex32) -> Complex {
    Complex::new(z.re.into(), z.im.into())
}

/// Σ conj(basisₖ) x for each k.
fn overlaps(basis: &VecDeque<Vec<Complex32>>, x: &[Complex]) -> Vec<Complex> {
    let chunk = |(index, x): (usize, &[Complex])| -> Vec<Complex> {
        let overlap = |vector: &Vec<Complex32>| {
            accelerated(
                #[inline(always)]
                || overlap(&vector[index * CHUNK..][..x.len()], x),
            )
        };
        basis.iter().map(overlap).collect()
    };
    let partial: Vec<_> = x.par_chunks(CHUNK).enumerate().map(chunk).collect();
    (0..basis.len()).map(|k| partial.iter().map(|chunk| chunk[k]).sum()).collect()
}

/// Four sums side by side, which the compiler makes vectors of.
#[inline(always)]
fn overlap(v: &[Complex32], x: &[Complex]) -> Complex {
    let ((v, v_rest), (x, x_rest)) = (v.as_chunks::<4>(), x.as_chunks::<4>());
    let (mut by_re, mut by_im) = ([ZERO; 4], [ZERO; 4]);
    for (v, x) in v.iter().zip(x) {
        for k in 0..4 {
            by_re[k] += x[k] * f64::from(v[k].re);
            by_im[k] += x[k] * f64::from(v[k].im);
        }
    }
    let rest = v_rest.iter().zip(x_rest).map(|(&v, x)| widen(v).conj() * x);
    (0..4).map(|k| by_re[k] - Complex::I * by_im[k]).chain(rest).sum()
}

/// y −= Σ factorₖ basisₖ
fn subtract(y: &mut [Complex], basis: &VecDeque<Vec<Complex32>>, factors: &[Complex]) {
    y.par_chunks_mut(CHUNK).enumerate().for_each(|(index, y)| {
        accelerated(
            #[inline(always)]
            || {
                for (vector, &factor) in basis.iter().zip(factors) {
                    for (y, &v) in y.iter_mut().zip(&vector[index * CHUNK..]) {
                        *y -= factor * widen(v);
                    }
                }
            },
        );
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn true_residuals_take_it_past_single_precision() {
        let diagonal: Vec<_> = (0..31).map(|i| 1.0 + 0.6 * Complex::cis(i as f64)).collect();
        let b: Vec<_> = (0..31).map(|i| Complex::new(i as f64, 1.0)).collect();
        let residual =
            |x: &[Complex]| (0..31).map(|i| b[i] - diagonal[i] * x[i]).collect::<Vec<_>>();
        let (mut gcr, mut x, mut r) = (Gcr::new(5), vec![ZERO; 31], b.clone());
        for turn in 0..80 {
            let step: Vec<_> = r.iter().map(|r| r * (1.0 + 0.1 * f64::from(turn % 3))).collect();
            let trial: Vec<_> = x.iter().zip(&step).map(|(x, step)| x + step).collect();
            let image = vector::difference(&r, &residual(&trial));
            gcr.improve((&mut x, &mut r), step, image);
        }
        assert!(vector::norm(&residual(&x)) < 1e-12 * vector::norm(&b));
    }
}
