//! The factors of one dense elimination, and the substitutions that use them.
//!
//! Multipliers are rounded to single precision after the elimination, which halves memory and
//! its traffic. Pivots and arithmetic stay double, so the solve is exactly linear and accurate
//! to about 1e-7 √cond: enough for a preconditioner.

use super::{Square, Symmetry};
use crate::base::Complex;

/// A = L D Ũ, with unit triangular L and Ũ, for the first columns of a front.
pub struct Panel {
    inverse_pivots: Vec<Complex>,
    lower: Multipliers,
    /// Ũᵀ, where it differs from L.
    upper: Option<Multipliers>,
}

/// The part of each column below the diagonal: its real parts, then its imaginary parts.
struct Multipliers(Vec<f32>);

impl Multipliers {
    fn new<I: Iterator<Item = Complex>>(
        size: usize,
        pivots: usize,
        column: impl Fn(usize) -> I,
    ) -> Self {
        let mut entries = Vec::with_capacity(pivots * (2 * size - pivots).saturating_sub(1));
        for j in 0..pivots {
            entries.extend(column(j).map(|entry| entry.re as f32));
            entries.extend(column(j).map(|entry| entry.im as f32));
        }
        Self(entries)
    }

    #[inline(always)]
    fn column(&self, size: usize, j: usize) -> (&[f32], &[f32]) {
        let length = size - j - 1;
        self.0[j * (2 * size - j - 1)..][..2 * length].split_at(length)
    }
}

impl Panel {
    pub(super) fn new(factors: &Square, pivots: usize, symmetry: Symmetry) -> Self {
        let size = factors.size();
        let inverse_pivots: Vec<_> = (0..pivots).map(|j| factors.column(j)[j].inv()).collect();
        let lower = Multipliers::new(size, pivots, |j| factors.column(j)[j + 1..].iter().copied());
        let upper = (symmetry == Symmetry::General).then(|| {
            Multipliers::new(size, pivots, |i| {
                let inverse = inverse_pivots[i];
                (i + 1..size).map(move |j| factors.column(j)[i] * inverse)
            })
        });
        Self { inverse_pivots, lower, upper }
    }

    /// Applies D⁻¹L⁻¹. The entries past the pivots become the Schur complement's right side.
    pub fn forward(&self, re: &mut [f64], im: &mut [f64]) {
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for (j, inverse) in self.inverse_pivots.iter().enumerate() {
                    let x = Complex::new(re[j], im[j]);
                    let column = self.lower.column(re.len(), j);
                    subtract_multiple(&mut re[j + 1..], &mut im[j + 1..], column, x);
                    Complex { re: re[j], im: im[j] } = x * inverse;
                }
            },
        );
    }

    /// Applies Ũ⁻¹, given the solution in the entries past the pivots.
    pub fn backward(&self, re: &mut [f64], im: &mut [f64]) {
        let upper = self.upper.as_ref().unwrap_or(&self.lower);
        pulp::Arch::new().dispatch(
            #[inline(always)]
            || {
                for j in (0..self.inverse_pivots.len()).rev() {
                    let sum = dot(upper.column(re.len(), j), &re[j + 1..], &im[j + 1..]);
                    re[j] -= sum.re;
                    im[j] -= sum.im;
                }
            },
        );
    }
}

#[inline(always)]
fn subtract_multiple(re: &mut [f64], im: &mut [f64], column: (&[f32], &[f32]), x: Complex) {
    for ((re, im), (&a, &b)) in re.iter_mut().zip(im).zip(column.0.iter().zip(column.1)) {
        let (a, b) = (f64::from(a), f64::from(b));
        *re -= a * x.re - b * x.im;
        *im -= a * x.im + b * x.re;
    }
}

/// Four running sums, which the compiler may keep in one vector.
#[inline(always)]
fn dot(column: (&[f32], &[f32]), re: &[f64], im: &[f64]) -> Complex {
    let ((a, a_tail), (b, b_tail)) = (column.0.as_chunks::<4>(), column.1.as_chunks::<4>());
    let ((re, re_tail), (im, im_tail)) = (re.as_chunks::<4>(), im.as_chunks::<4>());
    let (mut sum_re, mut sum_im) = ([0.0; 4], [0.0; 4]);
    for ((a, b), (re, im)) in a.iter().zip(b).zip(re.iter().zip(im)) {
        for lane in 0..4 {
            let (a, b) = (f64::from(a[lane]), f64::from(b[lane]));
            sum_re[lane] += a * re[lane] - b * im[lane];
            sum_im[lane] += a * im[lane] + b * re[lane];
        }
    }
    let mut sum = Complex::new(sum_re.iter().sum(), sum_im.iter().sum());
    for ((&a, &b), (&re, &im)) in a_tail.iter().zip(b_tail).zip(re_tail.iter().zip(im_tail)) {
        sum += Complex::new(a.into(), b.into()) * Complex::new(re, im);
    }
    sum
}
