//! The work in one cell, for one direction and one vector of speeds.
//!
//! A direction enters a triangle through one side and leaves through two, or the reverse. Take
//! that lone side as side 0, and divide by its flux: the cell's equation is
//! (z + T) h = gain + inflow, with z = (δ + iS) |K| / (s |n·N₀|) and T real. In Dubiner's basis the
//! lone side couples only functions of the same mode, and derivatives never raise the mode. So T
//! is block triangular, with constant blocks of sizes 3, 2 and 1; it is transposed where the lone
//! side is the exit. Its symmetric part is not negative, so the blocks need no pivoting.

use super::element::{BASIS, DEGREE, Element, MODE, SideMatrix};
use super::transport::{CellGeometry, CellMoments};
use crate::base::{Complex, ZERO};
use crate::kinetic::moments::Radial;
use crate::kinetic::{Conditions, EDGE_MODES};
use crate::linalg::simd::{ComplexLanes, Lanes, unroll};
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
    /// (δ + iS) / s
    pub rate: ComplexLanes<V>,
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

/// The complex pairs (ρ, τ) and (u·n, q·n) of each basis function.
pub type Projected<V> = [[<V as Lanes>::Four; 2]; BASIS];

/// Sums of the complex pairs (ρ, τ), (uₓ, qₓ) and (u_y, q_y) of each basis function.
pub type Tally = [[[f64; 4]; 3]; BASIS];

/// How a direction passes through a cell.
pub struct Passage<'a> {
    pub lone_side: usize,
    /// Whether the direction leaves through the lone side.
    pub exits: bool,
    /// |K| / |n·N₀|
    pub transit: f64,
    /// The shares of the flux through the next two sides.
    pub shares: [f64; 2],
    turn: &'a [[f64; BASIS]; BASIS],
}

impl<'a> Passage<'a> {
    #[inline(always)]
    pub fn new(element: &'a Element, cell: &CellGeometry, n: Point) -> Self {
        let flux = [cell.normals[0].dot(&n), cell.normals[1].dot(&n), cell.normals[2].dot(&n)];
        let enters = [flux[0] < 0.0, flux[1] < 0.0, flux[2] < 0.0];
        let lone_side = usize::from(enters[0] == enters[2])
            + 2 * usize::from(enters[0] == enters[1] && enters[0] != enters[2]);
        let inverse = flux[lone_side].abs().recip();
        let shares =
            [flux[NEXT[lone_side][0]].abs() * inverse, flux[NEXT[lone_side][1]].abs() * inverse];
        Self {
            lone_side,
            exits: !enters[lone_side],
            transit: cell.area * inverse,
            shares,
            turn: &element.turn[lone_side],
        }
    }
}

/// The two sides that follow each side.
pub const NEXT: [[usize; 2]; 3] = [[1, 2], [2, 0], [0, 1]];

/// The basis functions with the same degree as function `a`.
#[inline(always)]
const fn peers(a: usize) -> std::ops::Range<usize> {
    DEGREE[a] * (DEGREE[a] + 1) / 2..(DEGREE[a] + 1) * (DEGREE[a] + 2) / 2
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

    /// The moments along `n`, in the passage's frame and times its transit.
    #[inline(always)]
    pub fn project<V: Lanes>(
        kind: V,
        moments: &CellMoments,
        n: Point,
        passage: &Passage,
    ) -> Projected<V> {
        let zero = kind.four([0.0; 4]);
        let (scale, x, y) = (
            zero.splat(passage.transit),
            zero.splat(n.x * passage.transit),
            zero.splat(n.y * passage.transit),
        );
        let mut turned = [[zero; 2]; BASIS];
        unroll!(for b in 0..N => {
            let (w, mut pairs) = (&moments[b], [zero; 3]);
            unroll!(for m in ..3 => pairs[m] = kind.four([w[m].re, w[m].im, w[m + 3].re, w[m + 3].im]));
            let along = [pairs[0] * scale, (pairs[1] * x).plus_product(pairs[2], y)];
            unroll!(for a in peers(b) => {
                let turn = zero.splat(passage.turn[a][b]);
                turned[a] = [turned[a][0].plus_product(turn, along[0]), turned[a][1].plus_product(turn, along[1])];
            });
        });
        turned
    }

    /// From the passage's frame back to the cell's.
    #[inline(always)]
    pub fn turn_back<V: Lanes>(h: &mut CellValues<V>, passage: &Passage) {
        let (turned, kind) = (*h, h[0][0].re);
        unroll!(for b in 1..N => {
            let mut sum = [ComplexLanes::zero(kind); 2];
            unroll!(for a in peers(b) => sum = add_scaled(sum, passage.turn[a][b], turned[a]));
            h[b] = sum;
        });
    }

    #[inline(always)]
    pub fn gain<V: Lanes>(speeds: &Speeds<V>, along: &[V::Four; 2]) -> Pair<V> {
        let (gain, kind) = (&speeds.gain, speeds.rate.re);
        let ([rho, tau], [u, q]) = (spread(kind, along[0].lanes()), spread(kind, along[1].lanes()));
        let first = Self::plus(Self::times(gain.temperature[0], tau), gain.heat_flux[0], q);
        let second = Self::plus(Self::times(gain.temperature[1], tau), gain.heat_flux[1], q);
        [Self::plus(Self::plus(first, gain.density, rho), gain.velocity, u), second]
    }

    /// E₀ h, for the lone side.
    #[inline(always)]
    pub fn lone_trace<V: Lanes>(h: &CellValues<V>, side: &SideMatrix, trace: &mut Trace<V>) {
        unroll!(for j in ..3 => {
            let mut sum = [ComplexLanes::zero(h[0][0].re); 2];
            unroll!(for a in 0..N => if MODE[a] == j { sum = add_scaled(sum, side[j][a], h[a]) });
            trace[j] = sum;
        });
    }

    /// E h
    #[inline(always)]
    pub fn trace<V: Lanes>(h: &CellValues<V>, side: &SideMatrix, trace: &mut Trace<V>) {
        unroll!(for j in ..3 => {
            let mut sum = [ComplexLanes::zero(h[0][0].re); 2];
            unroll!(for a in j * (j + 1) / 2..N => sum = add_scaled(sum, side[j][a], h[a]));
            trace[j] = sum;
        });
    }

    /// Adds the moments of one direction, summed over all its vectors of speeds.
    #[inline(always)]
    pub fn add_moments<V: Lanes>(
        tally: &mut Tally,
        values: &[CellValues<V>],
        speeds: &[Speeds<V>],
        (n, share): (Point, f64),
        passage: &Passage,
    ) {
        let kind = speeds[0].rate.re;
        let zero = kind.four([0.0; 4]);
        let mut moments = [[zero; 2]; BASIS];
        unroll!(for a in 0..N => {
            let [mut rho, mut u, mut tau, mut q] = [ComplexLanes::zero(kind); 4];
            for (h, Speeds { test, .. }) in values.iter().zip(speeds) {
                let [first, second] = h[a];
                (rho, u) = (Self::plus(rho, test.density, first), Self::plus(u, test.velocity, first));
                tau = Self::plus(Self::plus(tau, test.temperature[0], first), test.temperature[1], second);
                q = Self::plus(Self::plus(q, test.heat_flux[0], first), test.heat_flux[1], second);
            }
            let sums = [V::sums([rho.re, rho.im, tau.re, tau.im]), V::sums([u.re, u.im, q.re, q.im])];
            unroll!(for b in peers(a) => {
                let turn = zero.splat(passage.turn[a][b]);
                moments[b] = [moments[b][0].plus_product(turn, sums[0]), moments[b][1].plus_product(turn, sums[1])];
            });
        });
        let weights = [zero.splat(share), zero.splat(share * n.x), zero.splat(share * n.y)];
        unroll!(for b in 0..N => unroll!(for m in ..3 => {
            let sum = kind.four(tally[b][m]).plus_product(weights[m], moments[b][m.min(1)]);
            tally[b][m].copy_from_slice(sum.lanes());
        }));
    }
}

/// Two complex numbers, each in every lane.
#[inline(always)]
fn spread<V: Lanes>(kind: V, parts: &[f64]) -> Pair<V> {
    [
        ComplexLanes::splat(kind, Complex::new(parts[0], parts[1])),
        ComplexLanes::splat(kind, Complex::new(parts[2], parts[3])),
    ]
}

/// sum + factor · value
#[inline(always)]
pub fn add_scaled<V: Lanes>(sum: Pair<V>, factor: f64, value: Pair<V>) -> Pair<V> {
    let factor = sum[0].re.splat(factor);
    [sum[0].plus_scaled(factor, value[0]), sum[1].plus_scaled(factor, value[1])]
}
