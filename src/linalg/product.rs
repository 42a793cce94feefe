//! The products of strips that take nearly all the time of an elimination.

#![expect(clippy::needless_range_loop, reason = "loops of constant length unroll into registers")]

use super::simd::{ComplexLanes, Pack, Real};
use super::square::{STRIP, StripColumn};

/// re + im of one column.
#[derive(Clone, Copy)]
#[repr(align(32))]
pub struct Sum<T>([T; STRIP]);

/// Columns, and at least as many of their [`sums`].
#[derive(Clone, Copy)]
pub struct Summed<'a, T>(pub &'a [StripColumn<T>], pub &'a [Sum<T>]);

#[inline(always)]
pub fn sums<T: Real>(columns: &[StripColumn<T>], appended: &mut Vec<Sum<T>>) {
    appended.reserve(columns.len());
    for column in columns {
        let mut sum = column.re;
        for row in 0..STRIP {
            sum[row] += column.im[row];
        }
        appended.push(Sum(sum));
    }
}

/// tile −= left · rightᵀ, in parts one vector high, whose sums fill half the registers.
#[inline(always)]
pub fn subtract_product<V: Pack>(
    zero: V,
    tile: &mut [StripColumn<V::Real>],
    left: &[StripColumn<V::Real>],
    right: &[StripColumn<V::Real>],
) {
    if left.is_empty() {
        return;
    }
    let wide = V::REGISTERS / 4;
    for part in 0..STRIP / V::COUNT * (STRIP / wide) {
        let (row, column) = (part * V::COUNT % STRIP, part * V::COUNT / STRIP * wide);
        let mut sums = [ComplexLanes::zero(zero); STRIP];
        for j in 0..wide {
            sums[j] = tile[column + j].load(zero, row);
        }
        for (left, right) in left.iter().zip(right) {
            let left = left.load(zero, row);
            for j in 0..wide {
                sums[j] =
                    sums[j].minus_product(left, ComplexLanes::splat(zero, right.get(column + j)));
            }
        }
        for j in 0..wide {
            tile[column + j].store(row, sums[j]);
        }
    }
}

/// The same with two real products, where one vector holds both parts of a column.
#[inline(always)]
pub fn subtract_stacked<V: Pack>(
    zero: V,
    tile: &mut [StripColumn<V::Real>],
    left: &[StripColumn<V::Real>],
    right: &[StripColumn<V::Real>],
) {
    let ([mut by_re, mut by_im], mut both) = ([[zero; STRIP]; 2], zero);
    for (left, right) in left.iter().zip(right) {
        both.lanes_mut()[..STRIP].copy_from_slice(&left.re);
        both.lanes_mut()[STRIP..].copy_from_slice(&left.im);
        for j in 0..STRIP {
            by_re[j] = by_re[j].plus_product(both, zero.broadcast(right.re[j]));
            by_im[j] = by_im[j].plus_product(both, zero.broadcast(right.im[j]));
        }
    }
    for j in 0..STRIP {
        let (by_re, by_im) = (by_re[j].lanes(), by_im[j].lanes());
        for row in 0..STRIP {
            tile[j].re[row] += by_im[STRIP + row] - by_re[row];
            tile[j].im[row] -= by_re[STRIP + row] + by_im[row];
        }
    }
}

/// The same with three real products for four: (a + ib)(c + id) = ac − bd + i ((a + b)(c + d) − ac − bd).
#[inline(always)]
pub fn subtract_summed<V: Pack>(
    zero: V,
    tile: &mut [StripColumn<V::Real>],
    left: Summed<V::Real>,
    right: Summed<V::Real>,
) {
    let columns = || left.0.iter().zip(right.0);
    add_real(zero, tile, [-1.0, 1.0], columns().map(|(left, right)| [&left.re, &right.re]));
    add_real(zero, tile, [1.0, 1.0], columns().map(|(left, right)| [&left.im, &right.im]));
    let sums = left.1[..left.0.len()].iter().zip(right.1);
    add_real(zero, tile, [0.0, -1.0], sums.map(|(left, right)| [&left.0, &right.0]));
}

/// The same for columns without imaginary parts.
#[inline(always)]
pub fn subtract_real<V: Pack>(
    zero: V,
    tile: &mut [StripColumn<V::Real>],
    left: &[StripColumn<V::Real>],
    right: &[StripColumn<V::Real>],
) {
    let columns = left.iter().zip(right).map(|(left, right)| [&left.re, &right.re]);
    add_real(zero, tile, [-1.0, 0.0], columns);
}

/// Adds Σ left · rightᵀ to the real and to the imaginary part of a tile, times `factors`.
#[inline(always)]
fn add_real<'a, V: Pack>(
    zero: V,
    tile: &mut [StripColumn<V::Real>],
    factors: [f64; 2],
    terms: impl Iterator<Item = [&'a [V::Real; STRIP]; 2]> + Clone,
) {
    // Eight sums at a time: so many vectors of rows, by so many columns.
    let high = (STRIP / V::COUNT).min(2);
    let (wide, down) = (8 / high, STRIP / (high * V::COUNT));
    for part in 0..down * (STRIP / wide) {
        let (row, column) = (part % down * high * V::COUNT, part / down * wide);
        let mut sums = [zero; 8];
        for [left, right] in terms.clone() {
            for k in 0..8 {
                let mut rows = zero;
                rows.lanes_mut().copy_from_slice(&left[row + k % high * V::COUNT..][..V::COUNT]);
                sums[k] = sums[k].plus_product(rows, zero.splat(right[column + k / high].into()));
            }
        }
        for k in 0..8 {
            let (target, row) = (&mut tile[column + k / high], row + k % high * V::COUNT);
            let ComplexLanes { re, im } = target.load(zero, row);
            let re = re.plus_product(zero.splat(factors[0]), sums[k]);
            target.store(
                row,
                ComplexLanes { re, im: im.plus_product(zero.splat(factors[1]), sums[k]) },
            );
        }
    }
}
