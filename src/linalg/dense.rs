//! Partial LDLᵀ or LDŨ of a dense complex matrix, without pivoting.
//!
//! The operators solved here are dissipative, so no pivot vanishes. The libraries have no
//! complex-symmetric LDLᵀ, and most of our matrices are too small to repay their packing.

#![expect(clippy::needless_range_loop, reason = "loops of constant length unroll into registers")]

use std::ops::Range;

use rayon::prelude::*;

use super::product::{
    Summed, subtract_product, subtract_real, subtract_stacked, subtract_summed, sums,
};
use super::simd::{ComplexLanes, Kernel, Lanes, Pack, Precision, Real, Simd, prefetch};
use super::square::{STRIP, StripColumn};
use super::{Panel, Square};
use crate::base::{Complex, Monitor, Result};

/// Pivots in one pass over the matrix: a strip's share of them, with its sums, fills up to half the
/// first cache.
const BLOCK: usize = 96;
/// Strips in one task: their shares of the pivots stay in the second cache.
const BAND: usize = 8;
/// A pass over fewer strips stays on one thread.
const PARALLEL_FROM: usize = 32;

/// With fewer pivots, two or three real products cost more to combine than they save.
const SUMMED_FROM: usize = 48;

/// How a pass multiplies its columns.
#[derive(Clone, Copy, PartialEq)]
enum Product {
    Real,
    Complex,
    Stacked,
    Summed,
}

/// The same strip of each triangle.
type Strips<'a, T> = [&'a mut [StripColumn<T>]];

impl<T: Real> Square<T> {
    /// Eliminates the first `pivots` unknowns, and leaves the Schur complement on the others.
    pub fn eliminate(&mut self, pivots: usize, monitor: &dyn Monitor) -> Result<Panel> {
        self.eliminate_on(Simd::widest_for(STRIP), pivots, monitor)
    }

    fn eliminate_on(&mut self, simd: Simd, pivots: usize, monitor: &dyn Monitor) -> Result<Panel> {
        let (count, triangles) = (self.size().div_ceil(STRIP), self.triangles.len());
        let mut strips: Vec<&mut [StripColumn<T>]> =
            (0..count * triangles).map(|_| Default::default()).collect();
        for (index, triangle) in self.triangles.iter_mut().enumerate() {
            let places = strips.iter_mut().skip(index).step_by(triangles);
            places.zip(triangle.strips_mut()).for_each(|(place, strip)| *place = strip);
        }
        let mut inverses = Vec::with_capacity(pivots);
        for start in (0..pivots).step_by(BLOCK) {
            monitor.check()?;
            let (strips, pivots) =
                (&mut strips[start / STRIP * triangles..], start..pivots.min(start + BLOCK));
            inverses.extend(simd.run(Pass { strips, triangles, pivots }));
        }
        Ok(Panel::new(self, inverses))
    }
}

/// The elimination of one block of pivots, from the strips that start at it.
struct Pass<'a, 'b, T> {
    /// By strip, and then by triangle.
    strips: &'a mut Strips<'b, T>,
    triangles: usize,
    pivots: Range<usize>,
}

/// The pivots' columns before their division by D: by strip, triangle and pivot.
#[derive(Clone, Copy)]
struct Undivided<'a, T> {
    columns: &'a [StripColumn<T>],
    triangles: usize,
    width: usize,
}

impl<'a, T> Undivided<'a, T> {
    /// What the rows of `triangle` are multiplied with, for the columns of `strip`.
    #[inline(always)]
    fn partner(self, strip: usize, triangle: usize) -> &'a [StripColumn<T>] {
        &self.columns[((strip + 1) * self.triangles - 1 - triangle) * self.width..][..self.width]
    }
}

impl<T: Real> Kernel for Pass<'_, '_, T> {
    /// The inverse pivots.
    type Output = Vec<Complex>;

    fn run<V: Lanes>(self, zero: V) -> Vec<Complex> {
        self.eliminate(T::zeros(zero))
    }
}

impl<T: Real> Pass<'_, '_, T> {
    fn eliminate<V: Pack<Real = T>>(self, zero: V) -> Vec<Complex> {
        let Self { strips, triangles, pivots } = self;
        let (width, parallel) = (pivots.len(), strips.len() >= PARALLEL_FROM * triangles);
        let (stride, diagonal) = (triangles * width, width.div_ceil(STRIP));
        let mut undivided = StripColumn::zeros(strips.len() * width);
        let (own, below) = strips.split_at_mut(diagonal * triangles);
        let (top, rest) = undivided.split_at_mut(diagonal * stride);
        let mut inverses = Vec::with_capacity(width);
        for (index, strips) in own.chunks_mut(triangles).enumerate() {
            let (above, copy) = top.split_at_mut(index * stride);
            let known = Undivided { columns: above, triangles, width };
            substitute(zero, strips, copy, known, &inverses, pivots.start);
            factorise_diagonal(zero, strips, copy, known, &mut inverses, pivots.start);
        }

        let known = Undivided { columns: top, triangles, width };
        let solve = |(strips, copy): (&mut Strips<T>, &mut [StripColumn<T>])| {
            substitute(zero, strips, copy, known, &inverses, pivots.start);
        };
        match parallel {
            true => {
                below.par_chunks_mut(triangles).zip(rest.par_chunks_mut(stride)).for_each(solve)
            }
            false => below.chunks_mut(triangles).zip(rest.chunks_mut(stride)).for_each(solve),
        }
        let is_real = inverses.iter().all(|inverse| inverse.im == 0.0)
            && rest.iter().all(|column| column.im.iter().all(|&im| im.into() == 0.0));
        let product = match width {
            _ if is_real => Product::Real,
            ..SUMMED_FROM => Product::Complex,
            _ if V::Register::COUNT == 2 * STRIP => Product::Stacked,
            _ => Product::Summed,
        };
        let known = Undivided { columns: rest, triangles, width };
        let update = |(band, strips): (usize, &mut Strips<T>)| {
            update_band(zero, strips, band * BAND, (known, product), pivots.start);
        };
        match parallel {
            true => {
                below.par_chunks_mut(BAND * triangles).enumerate().with_max_len(1).for_each(update)
            }
            false => below.chunks_mut(BAND * triangles).enumerate().for_each(update),
        }
        inverses
    }
}

/// Finds a strip's multipliers for the pivots in `inverses`, and keeps them undivided in `copy`.
fn substitute<V: Pack>(
    zero: V,
    strips: &mut Strips<V::Real>,
    copy: &mut [StripColumn<V::Real>],
    known: Undivided<V::Real>,
    inverses: &[Complex],
    start: usize,
) {
    zero.accelerate(
        #[inline(always)]
        || {
            for (triangle, (strip, copy)) in
                strips.iter_mut().zip(copy.chunks_mut(known.width)).enumerate()
            {
                for (index, inverses) in inverses.chunks(STRIP).enumerate() {
                    let (solved, tile) = strip[start..].split_at_mut(index * STRIP);
                    let partner = known.partner(index, triangle);
                    subtract_product(zero, &mut tile[..STRIP], solved, partner);
                    for (k, &inverse) in inverses.iter().enumerate() {
                        flush(zero, &mut tile[k], partner[solved.len() + k].get(k));
                        copy[solved.len() + k] = tile[k];
                        divide(zero, &mut tile[..STRIP], k, inverse, &partner[solved.len() + k]);
                    }
                }
            }
        },
    );
}

/// Goes on from [`substitute`] through a strip's own pivots, and appends their inverses.
fn factorise_diagonal<V: Pack>(
    zero: V,
    strips: &mut Strips<V::Real>,
    copy: &mut [StripColumn<V::Real>],
    Undivided { triangles, width, .. }: Undivided<V::Real>,
    inverses: &mut Vec<Complex>,
    start: usize,
) {
    let (done, partner) = (inverses.len(), |triangle: usize| (triangles - 1 - triangle) * width);
    zero.accelerate(
        #[inline(always)]
        || {
            for (triangle, strip) in strips.iter_mut().enumerate() {
                let (solved, tile) = strip[start..].split_at_mut(done);
                subtract_product(zero, tile, solved, &copy[partner(triangle)..]);
            }
            for k in 0..STRIP.min(width - done) {
                let inverse = strips[0][start + done + k].get(k).inv();
                inverses.push(inverse);
                for (triangle, strip) in strips.iter().enumerate() {
                    copy[triangle * width + done + k] = strip[start + done + k];
                }
                for (triangle, strip) in strips.iter_mut().enumerate() {
                    let partner = &copy[partner(triangle) + done + k];
                    divide(zero, &mut strip[start + done..], k, inverse, partner);
                }
            }
        },
    );
}

/// The Schur complement in a band of strips, of which `first` lie between it and the pivots.
fn update_band<V: Pack>(
    zero: V,
    band: &mut Strips<V::Real>,
    first: usize,
    (known, product): (Undivided<V::Real>, Product),
    start: usize,
) {
    let skipped = known.width.next_multiple_of(STRIP);
    zero.accelerate(
        #[inline(always)]
        || {
            let (is_summed, mut own, mut partners) = (product == Product::Summed, vec![], vec![]);
            for strip in band.iter().filter(|_| is_summed) {
                sums(&strip[start..][..known.width], &mut own);
            }
            for column in 0..first + band.len() / known.triangles {
                partners.clear();
                for triangle in (0..known.triangles).filter(|_| is_summed) {
                    sums(known.partner(column, triangle), &mut partners);
                }
                for (row, strips) in
                    band.chunks_mut(known.triangles).enumerate().skip(column.saturating_sub(first))
                {
                    for (triangle, strip) in strips.iter_mut().enumerate() {
                        let (left, tile) = strip[start..].split_at_mut(skipped + column * STRIP);
                        let partner = known.partner(column, triangle);
                        // Waiting for each tile would take a quarter of the time.
                        prefetch(
                            tile.as_ptr()
                                .wrapping_add(STRIP)
                                .cast::<[StripColumn<V::Real>; STRIP]>(),
                        );
                        let (tile, left) = (&mut tile[..STRIP], &left[..known.width]);
                        match product {
                            Product::Real => subtract_real(zero, tile, left, partner),
                            Product::Complex => subtract_product(zero, tile, left, partner),
                            Product::Stacked => {
                                subtract_stacked(zero.register_zero(), tile, left, partner)
                            }
                            Product::Summed => {
                                let own = &own[(row * known.triangles + triangle) * known.width..];
                                let right = Summed(partner, &partners[triangle * known.width..]);
                                subtract_summed(zero, tile, Summed(left, own), right);
                            }
                        }
                    }
                }
            }
        },
    );
}

/// In single precision, rounds entries below 1e-12 of their pivot to zero. Their products would be
/// subnormal, which some processors take a hundred times as long over.
#[inline(always)]
fn flush<V: Pack>(zero: V, column: &mut StripColumn<V::Real>, pivot: Complex) {
    if V::Real::PRECISION == Precision::Single {
        let shift = zero.splat(2e-5 * pivot.l1_norm());
        let shift = ComplexLanes { re: shift, im: shift };
        for row in (0..STRIP).step_by(V::COUNT) {
            column.store(row, column.load(zero, row) + shift - shift);
        }
    }
}

/// Divides column k of a tile by its pivot, and eliminates it from the later columns.
#[inline(always)]
fn divide<V: Pack>(
    zero: V,
    tile: &mut [StripColumn<V::Real>],
    k: usize,
    inverse: Complex,
    partner: &StripColumn<V::Real>,
) {
    for row in (0..STRIP).step_by(V::COUNT) {
        let multiplier = tile[k].load(zero, row) * ComplexLanes::splat(zero, inverse);
        tile[k].store(row, multiplier);
        for j in k + 1..STRIP {
            let factor = ComplexLanes::splat(zero, partner.get(j));
            let updated = tile[j].load(zero, row).minus_product(multiplier, factor);
            tile[j].store(row, updated);
        }
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;
    use crate::base::WarningsOnly;
    use crate::linalg::Symmetry;

    #[test]
    fn elimination_leaves_the_schur_complement() {
        for simd in Simd::available() {
            // Complex, real, and real but for the last rows.
            for real_rows in [0, 300, 200] {
                check::<f64>(simd, real_rows, 1e-10);
                check::<f32>(simd, real_rows, 1e-3);
            }
        }
    }

    fn check<T: Real>(simd: Simd, real_rows: usize, tolerance: f64) {
        for (size, pivots) in [(5, 3), (21, 13), (40, 16), (300, 141)] {
            for (symmetry, skew) in [(Symmetry::Symmetric, 0), (Symmetry::General, 1)] {
                let full = DMatrix::from_fn(size, size, |i, j| {
                    let entry = Complex::cis((i * j % 97 + skew * i) as f64);
                    let entry = if i.max(j) < real_rows { entry.re.into() } else { entry };
                    entry + if i == j { 40.0 } else { 0.0 }
                });
                let mut matrix = Square::<T>::zeros(size, symmetry);
                for (i, j) in (0..size).flat_map(|i| (0..size).map(move |j| (i, j))) {
                    if i >= j || skew == 1 {
                        matrix.add(i, j, full[(i, j)]);
                    }
                }
                matrix.eliminate_on(simd, pivots, &WarningsOnly).unwrap();
                let corner = full.view_range(..pivots, ..pivots).into_owned();
                let schur = full.view_range(pivots.., pivots..)
                    - full.view_range(pivots.., ..pivots)
                        * corner.lu().solve(&full.view_range(..pivots, pivots..)).unwrap();
                let found = schur.map_with_location(|i, j, _| matrix.get(pivots + i, pivots + j));
                assert!((found - schur).norm() < tolerance, "{simd:?} {size} {pivots}");
            }
        }
    }
}
