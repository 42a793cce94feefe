//! Long complex vectors. Sums run over fixed chunks, so the thread count cannot change them.

use std::iter::Sum;

use rayon::prelude::*;

use super::simd::{Kernel, Lanes, Pack, Simd};
use crate::base::Complex;

pub(super) const CHUNK: usize = 4096;

/// Σ term(xᵢ, yᵢ)
pub fn sum<T: Sync, S: Sum + Send>(
    x: &[Complex],
    y: &[T],
    term: impl Fn(&Complex, &T) -> S + Sync,
) -> S {
    let chunks = x.par_chunks(CHUNK).zip(y.par_chunks(CHUNK));
    let partial = chunks.map(|(x, y)| x.iter().zip(y).map(|(x, y)| term(x, y)).sum());
    partial.collect::<Vec<S>>().into_iter().sum()
}

/// Σ conj(vᵢ) xᵢ
pub fn dot(v: &[Complex], x: &[Complex]) -> Complex {
    let chunks = v.par_chunks(CHUNK).zip(x.par_chunks(CHUNK));
    let partial = chunks.map(|(v, x)| Simd::run_on_four_lanes(Overlap(v, x)));
    partial.collect::<Vec<_>>().into_iter().sum()
}

pub fn norm(x: &[Complex]) -> f64 {
    dot(x, x).re.sqrt()
}

/// The norm of x times `scale`.
pub fn scaled_norm(x: &[Complex], scale: &[f64]) -> f64 {
    sum(x, scale, |x, scale| x.norm_sqr() * scale * scale).sqrt()
}

/// Calls `update(yᵢ, xᵢ)` for every entry.
pub fn update<T: Sync>(y: &mut [Complex], x: &[T], update: impl Fn(&mut Complex, &T) + Sync) {
    let chunks = y.par_chunks_mut(CHUNK).zip(x.par_chunks(CHUNK));
    chunks.for_each(|(y, x)| y.iter_mut().zip(x).for_each(|(y, x)| update(y, x)));
}

/// y += a x
pub fn add_scaled(y: &mut [Complex], a: Complex, x: &[Complex]) {
    update(y, x, |y, x| *y += a * x);
}

/// The vector of `entry(xᵢ, yᵢ)`.
pub fn combine<T: Sync>(
    x: &[Complex],
    y: &[T],
    entry: impl Fn(&Complex, &T) -> Complex + Sync,
) -> Vec<Complex> {
    x.par_iter().zip(y).with_min_len(CHUNK).map(|(x, y)| entry(x, y)).collect()
}

/// x − y
pub fn difference(x: &[Complex], y: &[Complex]) -> Vec<Complex> {
    combine(x, y, |x, y| x - y)
}

/// Σₖ conj(basisₖ) x for each k, in one pass over x.
pub fn overlaps(basis: &[Vec<Complex>], x: &[Complex]) -> Vec<Complex> {
    let chunk = |(index, x): (usize, &[Complex])| -> Vec<Complex> {
        let overlap =
            |vector: &Vec<Complex>| Simd::run_on_four_lanes(Overlap(&vector[index * CHUNK..], x));
        basis.iter().map(overlap).collect()
    };
    let partial: Vec<_> = x.par_chunks(CHUNK).enumerate().map(chunk).collect();
    (0..basis.len()).map(|k| partial.iter().map(|chunk| chunk[k]).sum()).collect()
}

/// y += Σₖ factorₖ basisₖ, in one pass over y.
pub fn add_combination(y: &mut [Complex], basis: &[Vec<Complex>], factors: &[Complex]) {
    y.par_chunks_mut(CHUNK).enumerate().for_each(|(index, y)| {
        for (vector, &factor) in basis.iter().zip(factors) {
            Simd::run_on_four_lanes(AddScaled(y, factor, &vector[index * CHUNK..]));
        }
    });
}

/// Two entries in one vector, and the same with their real and imaginary parts swapped.
#[inline(always)]
fn two<V: Lanes>(kind: V, [a, b]: &[Complex; 2]) -> [V::Four; 2] {
    [kind.four([a.re, a.im, b.re, b.im]), kind.four([a.im, a.re, b.im, b.re])]
}

/// Σ conj(v) x, over the length of x.
struct Overlap<'a>(&'a [Complex], &'a [Complex]);

impl Kernel for Overlap<'_> {
    type Output = Complex;

    fn run<V: Lanes>(self, zero: V) -> Complex {
        let (Self(v, x), nothing) = (self, zero.four([0.0; 4]));
        let ((v, v_rest), (x, x_rest)) = (v[..x.len()].as_chunks::<4>(), x.as_chunks::<4>());
        let sums = zero.accelerate(
            #[inline(always)]
            || {
                let mut sums = [[nothing; 2]; 2];
                for (v, x) in v.iter().zip(x) {
                    for (k, [re, im]) in sums.iter_mut().enumerate() {
                        let ([v, _], [x, swapped]) =
                            (two(zero, &v.as_chunks().0[k]), two(zero, &x.as_chunks().0[k]));
                        (*re, *im) = (re.plus_product(v, x), im.plus_product(v, swapped));
                    }
                }
                sums
            },
        );
        let total = |[re, im]: &[V::Four; 2]| {
            let (re, im) = (re.lanes(), im.lanes());
            Complex::new(re.iter().sum(), im[0] - im[1] + im[2] - im[3])
        };
        sums.iter().map(total).chain(v_rest.iter().zip(x_rest).map(|(v, x)| v.conj() * x)).sum()
    }
}

/// y += factor · x, over the length of y.
struct AddScaled<'a>(&'a mut [Complex], Complex, &'a [Complex]);

impl Kernel for AddScaled<'_> {
    type Output = ();

    fn run<V: Lanes>(self, zero: V) {
        let Self(y, factor, x) = self;
        let ((x, x_rest), (y, y_rest)) = (x[..y.len()].as_chunks(), y.as_chunks_mut());
        y_rest.iter_mut().zip(x_rest).for_each(|(y, x)| *y += factor * x);
        zero.accelerate(
            #[inline(always)]
            || {
                let (re, im) = (
                    zero.four([factor.re; 4]),
                    zero.four([-factor.im, factor.im, -factor.im, factor.im]),
                );
                for (y, x) in y.iter_mut().zip(x) {
                    let [x, swapped] = two(zero, x);
                    let sum = two(zero, y)[0].plus_product(re, x).plus_product(im, swapped);
                    let sum = sum.lanes();
                    *y = [Complex::new(sum[0], sum[1]), Complex::new(sum[2], sum[3])];
                }
            },
        );
    }
}
