//! The work in one cell, for one direction and one vector of speeds.
//!
//! Divided by |K| s, the cell's equation is (z + T) h = gain / s + inflow, with z = (δ + iS) / s.
//! T is real and the same for all speeds. Its symmetric part is not negative, so the elimination
//! needs no pivoting.

#![expect(clippy::needless_range_loop, reason = "loops of constant length unroll into registers")]

use super::element::{BASIS, DEGREE, Element, REVERSAL};
use super::transport::CellMoments;
use crate::base::{Complex, ZERO};
use crate::kinetic::moments::Radial;
use crate::kinetic::{Conditions, EDGE_MODES};
use crate::linalg::simd::{ComplexLanes, Lanes};
use crate::mesh::Point;

/// The components (a, b) of the distribution.
pub type Pair<V> = [ComplexLanes<V>; 2];
pub type CellValues<V> = [Pair<V>; BASIS];
/// Modes along a side, in the sense of the cell that the molecules come from.
pub type Trace<V> = [Pair<V>; EDGE_MODES];

/// The factors of ρ, u·n, τ and q·n that depend on the speed.
#[derive(Clone, Copy)]
pub struct Factors<V> {
    density: ComplexLanes<V>,
    velocity: ComplexLanes<V>,
    temperature: Pair<V>,
    heat_flux: Pair<V>,
}

impl<V: Lanes> Factors<V> {
    /// The moment functions, times `scale(speed, weight)` and, for the heat flux, times `heat`.
    fn new(
        zero: V,
        speeds: &[(Complex, Complex)],
        scale: impl Fn(Complex, Complex) -> Complex,
        heat: f64,
    ) -> Self {
        let of = |factor: &dyn Fn(Radial) -> Complex| {
            per_speed(zero, speeds, |s, w| factor(Radial::new(s)) * scale(s, w))
        };
        Self {
            density: of(&|_| Complex::ONE),
            velocity: of(&|radial| radial.velocity),
            temperature: [0, 1].map(|part| of(&|radial| radial.temperature[part])),
            heat_flux: [0, 1].map(|part| of(&|radial| radial.heat_flux[part] * heat)),
        }
    }
}

/// `value(speed, weight)` in each lane. Lanes past the last speed have speed 1 and no weight.
pub fn per_speed<V: Lanes>(
    zero: V,
    speeds: &[(Complex, Complex)],
    value: impl Fn(Complex, Complex) -> Complex,
) -> ComplexLanes<V> {
    let padded = speeds.iter().copied().chain(std::iter::repeat((Complex::ONE, ZERO)));
    ComplexLanes::load(zero, &padded.take(V::COUNT).map(|(s, w)| value(s, w)).collect::<Vec<_>>())
}

/// The speeds that fill one vector.
pub struct Speeds<V> {
    pub speed: ComplexLanes<V>,
    pub weight: ComplexLanes<V>,
    /// z
    rate: ComplexLanes<V>,
    gain: Factors<V>,
    test: Factors<V>,
}

impl<V: Lanes> Speeds<V> {
    pub fn new(zero: V, speeds: &[(Complex, Complex)], conditions: Conditions) -> Self {
        Self {
            speed: per_speed(zero, speeds, |s, _| s),
            weight: per_speed(zero, speeds, |_, w| w),
            rate: per_speed(zero, speeds, |s, _| conditions.rate() / s),
            gain: Factors::new(zero, speeds, |s, _| conditions.delta / s, 1.0 - conditions.prandtl),
            test: Factors::new(zero, speeds, |_, w| w, 1.0),
        }
    }
}

/// The kernel for `N` basis functions. Unless `TURNED`, speeds and weights are real.
pub struct CellKernel<const N: usize, const TURNED: bool>;

impl<const N: usize, const TURNED: bool> CellKernel<N, TURNED> {
    #[inline(always)]
    fn times<V: Lanes>(factor: ComplexLanes<V>, value: ComplexLanes<V>) -> ComplexLanes<V> {
        if TURNED { factor * value } else { value.scale(factor.re) }
    }

    #[inline(always)]
    fn plus<V: Lanes>(
        sum: ComplexLanes<V>,
        factor: ComplexLanes<V>,
        value: ComplexLanes<V>,
    ) -> ComplexLanes<V> {
        if TURNED { sum.plus_product(factor, value) } else { sum.plus_scaled(factor.re, value) }
    }

    /// T, from n·Nₑ / |K| on each side: outflow sides above the degree diagonal, inflow elsewhere.
    #[inline(always)]
    pub fn matrix(element: &Element, flux: [f64; 3]) -> [[f64; BASIS]; BASIS] {
        let mut matrix = [[0.0; BASIS]; BASIS];
        for side in 0..3 {
            let leaving = if flux[side] > 0.0 { flux[side] } else { 0.0 };
            let entering = leaving - flux[side];
            for a in 0..N {
                for b in 0..N {
                    let rate = if DEGREE[a] < DEGREE[b] { leaving } else { entering };
                    matrix[a][b] += rate * element.edge_mass[side][a][b];
                }
            }
        }
        matrix
    }

    /// ρ, u·n, τ and q·n of each basis function.
    #[inline(always)]
    pub fn project(moments: &CellMoments, n: Point) -> [[Complex; 4]; BASIS] {
        let mut along = [[ZERO; 4]; BASIS];
        for a in 0..N {
            let w = &moments[a];
            along[a] = [w[0], w[1] * n.x + w[2] * n.y, w[3], w[4] * n.x + w[5] * n.y];
        }
        along
    }

    #[inline(always)]
    pub fn set_gain<V: Lanes>(
        h: &mut CellValues<V>,
        speeds: &Speeds<V>,
        along: &[[Complex; 4]; BASIS],
    ) {
        let (gain, kind) = (&speeds.gain, speeds.rate.re);
        for a in 0..N {
            let (tau, q) =
                (ComplexLanes::splat(kind, along[a][2]), ComplexLanes::splat(kind, along[a][3]));
            for part in 0..2 {
                h[a][part] =
                    Self::plus(Self::times(gain.temperature[part], tau), gain.heat_flux[part], q);
            }
            h[a][0] = Self::plus(h[a][0], gain.density, ComplexLanes::splat(kind, along[a][0]));
            h[a][0] = Self::plus(h[a][0], gain.velocity, ComplexLanes::splat(kind, along[a][1]));
        }
    }

    /// h += rate Eᵀ trace
    #[inline(always)]
    pub fn add_inflow<V: Lanes>(
        h: &mut CellValues<V>,
        side: &[[f64; BASIS]; EDGE_MODES],
        rate: f64,
        trace: &Trace<V>,
    ) {
        let kind = trace[0][0].re;
        for part in 0..2 {
            let mut scaled = [ComplexLanes::zero(kind); EDGE_MODES];
            for j in 0..=DEGREE[N - 1] {
                scaled[j] = trace[j][part].scale(kind.splat(rate * REVERSAL[j]));
            }
            for a in 0..N {
                for j in 0..=DEGREE[a] {
                    h[a][part] = h[a][part].plus_scaled(kind.splat(side[j][a]), scaled[j]);
                }
            }
        }
    }

    /// h ← (z + T)⁻¹ h, by Crout's elimination, row by row.
    #[inline(always)]
    pub fn solve<V: Lanes>(
        h: &mut CellValues<V>,
        matrix: &[[f64; BASIS]; BASIS],
        speeds: &Speeds<V>,
    ) {
        let kind = speeds.rate.re;
        let mut upper = [[ComplexLanes::zero(kind); BASIS]; BASIS];
        // Spelled out, because the compiler does not unroll a triangular nest of this size.
        Self::reduce_row::<V, 0>(h, matrix, speeds, &mut upper);
        Self::reduce_row::<V, 1>(h, matrix, speeds, &mut upper);
        Self::reduce_row::<V, 2>(h, matrix, speeds, &mut upper);
        if N == BASIS {
            Self::reduce_row::<V, 3>(h, matrix, speeds, &mut upper);
            Self::reduce_row::<V, 4>(h, matrix, speeds, &mut upper);
            Self::reduce_row::<V, 5>(h, matrix, speeds, &mut upper);
        }
        for column in (1..N).rev() {
            for row in (0..column).rev() {
                for part in 0..2 {
                    h[row][part] = h[row][part].minus_product(upper[row][column], h[column][part]);
                }
            }
        }
    }

    /// Makes row `I` a row of the unit upper triangle.
    #[inline(always)]
    fn reduce_row<V: Lanes, const I: usize>(
        h: &mut CellValues<V>,
        matrix: &[[f64; BASIS]; BASIS],
        speeds: &Speeds<V>,
        upper: &mut [[ComplexLanes<V>; BASIS]; BASIS],
    ) {
        let kind = speeds.rate.re;
        let (mut row, mut right) = ([ComplexLanes::zero(kind); BASIS], h[I]);
        // Off the diagonal, the first row and the first column are still real.
        let first = kind.splat(matrix[I][0]);
        for column in 0..N {
            row[column].re = kind.splat(matrix[I][column]);
            if column == I {
                row[I] = ComplexLanes { re: row[I].re + speeds.rate.re, im: speeds.rate.im };
            }
            if I > 0 && column > 0 {
                row[column] = row[column].minus_scaled(first, upper[0][column]);
                for k in 1..I.min(column) {
                    row[column] = row[column].minus_product(row[k], upper[k][column]);
                }
            }
        }
        let inverse = row[I].inverse();
        for column in I + 1..N {
            upper[I][column] =
                if I == 0 { inverse.scale(row[column].re) } else { row[column] * inverse };
        }
        for part in 0..2 {
            if I > 0 {
                right[part] = right[part].minus_scaled(first, h[0][part]);
            }
            for k in 1..I {
                right[part] = right[part].minus_product(row[k], h[k][part]);
            }
            h[I][part] = right[part] * inverse;
        }
    }

    /// E h
    #[inline(always)]
    pub fn trace<V: Lanes>(h: &CellValues<V>, side: &[[f64; BASIS]; EDGE_MODES]) -> Trace<V> {
        let kind = h[0][0].re;
        let mut trace = [[ComplexLanes::zero(kind); 2]; EDGE_MODES];
        for part in 0..2 {
            for a in 0..N {
                for j in 0..=DEGREE[a] {
                    trace[j][part] = trace[j][part].plus_scaled(kind.splat(side[j][a]), h[a][part]);
                }
            }
        }
        trace
    }

    /// Adds the moments of one direction, summed over all its vectors of speeds.
    #[inline(always)]
    pub fn add_moments<V: Lanes>(
        moments: &mut CellMoments,
        values: &[CellValues<V>],
        speeds: &[Speeds<V>],
        n: Point,
        share: f64,
    ) {
        let (x, y) = (n.x * share, n.y * share);
        for a in 0..N {
            let mut sums = [ComplexLanes::zero(speeds[0].rate.re); 4];
            for (h, Speeds { test, .. }) in values.iter().zip(speeds) {
                sums[0] = Self::plus(sums[0], test.density, h[a][0]);
                sums[1] = Self::plus(sums[1], test.velocity, h[a][0]);
                for part in 0..2 {
                    sums[2] = Self::plus(sums[2], test.temperature[part], h[a][part]);
                    sums[3] = Self::plus(sums[3], test.heat_flux[part], h[a][part]);
                }
            }
            let ([rho, u], [tau, q]) =
                (ComplexLanes::sums(sums[0], sums[1]), ComplexLanes::sums(sums[2], sums[3]));
            let change = [rho * share, u * x, u * y, tau * share, q * x, q * y];
            for m in 0..change.len() {
                moments[a][m] += change[m];
            }
        }
    }
}
