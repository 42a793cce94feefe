//! A function on the triangle in three vectors, for the work that all nodes of the rule share.

use std::array::from_fn;
use std::hint::black_box;

use nalgebra::Matrix6;

use crate::base::Complex;
use crate::linalg::simd::{
    ComplexLanes, Constant, Interleaved, Lanes, Pack, Real, Summable, unroll,
};
use crate::solver::dg::element::{BASIS, TriangleModes};

/// One part of the distribution on a triangle, for one vector of nodes.
pub type Coefficients<V> = [ComplexLanes<V>; BASIS];

/// The same once it is solved. Those of a slice stand by part, and then by vector of nodes.
pub type SolvedModes<V> = [Interleaved<V>; BASIS];

/// Each vector holds two coefficients, as (re, im, re, im).
pub struct Six<V: Summable>([V::Four; 3]);

impl<V: Summable> Clone for Six<V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V: Summable> Copy for Six<V> {}

/// A [`Six`] in the precision of the lanes: (re, im) of each coefficient.
#[derive(Clone, Copy, Default)]
#[repr(align(32))]
pub struct RoundedSix<T>([[T; 4]; 3]);

impl<T: Real> RoundedSix<T> {
    /// One coefficient in every lane.
    #[inline(always)]
    pub fn spread<V: Pack<Real = T>>(&self, kind: V, a: usize) -> ComplexLanes<V> {
        let parts = &self.0[a / 2][a % 2 * 2..];
        ComplexLanes { re: kind.broadcast(parts[0]), im: kind.broadcast(parts[1]) }
    }
}

#[inline(always)]
pub fn rounded<T: Real>(four: impl Lanes) -> [T; 4] {
    let x = four.lanes();
    [T::rounded(x[0]), T::rounded(x[1]), T::rounded(x[2]), T::rounded(x[3])]
}

/// A change of basis, in squares of two by two: by pair of columns, then the square's diagonal or
/// the other one, then by pair of rows. And the same by column and row.
#[repr(align(32))]
pub struct Turn([[[[f64; 4]; 3]; 2]; 3], [[Constant; BASIS]; BASIS]);

impl Turn {
    pub fn new(matrix: Matrix6<f64>) -> Self {
        let diagonal = |p: usize, crossed: usize, q: usize| {
            [0, 0, 1, 1].map(|k| matrix[(2 * q + k, 2 * p + (k ^ crossed))])
        };
        let squares = from_fn(|p| from_fn(|crossed| from_fn(|q| diagonal(p, crossed, q))));
        Self(squares, from_fn(|b| from_fn(|a| matrix[(a, b)].into())))
    }

    #[inline(always)]
    pub fn of_lanes<V: Summable>(&self, h: &Coefficients<V>) -> Coefficients<V> {
        let (kind, mut turned) = (h[0].re, [ComplexLanes::zero(h[0].re); BASIS]);
        for (b, &h) in h.iter().enumerate() {
            unroll!(for a in 0..BASIS => turned[a] = turned[a].plus_scaled(kind.constant(&self.1[b][a]), h));
        }
        turned
    }

    #[inline(always)]
    pub fn of<V: Summable>(&self, kind: V, six: Six<V>) -> Six<V> {
        // Kept in registers from one call to the next, the entries would only be spilled.
        let (Self(squares, _), mut turned) = (black_box(self), six);
        unroll!(for p in ..3 => {
            let (x, [diagonal, other]) = (six.0[p].lanes(), &squares[p]);
            let swapped = kind.four([x[2], x[3], x[0], x[1]]);
            unroll!(for q in ..3 => {
                let sum = match p {
                    0 => kind.four(diagonal[q]) * six.0[p],
                    _ => turned.0[q].plus_product(kind.four(diagonal[q]), six.0[p]),
                };
                turned.0[q] = sum.plus_product(kind.four(other[q]), swapped);
            });
        });
        turned
    }
}

impl<V: Summable> Six<V> {
    #[inline(always)]
    pub fn zero(kind: V) -> Self {
        Self([kind.four([0.0; 4]); 3])
    }

    #[inline(always)]
    pub fn load(kind: V, row: &TriangleModes) -> Self {
        let mut six = Self::zero(kind);
        unroll!(for q in ..3 => {
            let (a, b) = (row[2 * q], row[2 * q + 1]);
            six.0[q] = kind.four([a.re, a.im, b.re, b.im]);
        });
        six
    }

    /// Σ factor · h over the lanes of some batches. The factors' real and imaginary parts are given
    /// apart, each in both places; without the second, they are real.
    #[inline(always)]
    pub fn tested(
        kind: V,
        [re, im]: &[Vec<Interleaved<V>>; 2],
        batches: &[SolvedModes<V>],
    ) -> Self {
        let mut sums = [kind.splat(0.0); BASIS];
        if im.is_empty() {
            for (re, h) in re.iter().zip(batches) {
                unroll!(for k in 0..2 => unroll!(for a in 0..BASIS => sums[a] = sums[a].plus_product(re.0[k], h[a].0[k])));
            }
            return Self::summed(sums);
        }
        let mut turned = sums;
        for ((re, im), h) in re.iter().zip(im).zip(batches) {
            for k in 0..2 {
                let (re, im) = (re.0[k], im.0[k]);
                unroll!(for a in 0..BASIS => {
                    sums[a] = sums[a].plus_product(re, h[a].0[k]);
                    turned[a] = turned[a].plus_product(im, h[a].0[k]);
                });
            }
        }
        Self::summed(sums).plus_scaled(1.0, Self::summed(turned).quarter_turned(kind))
    }

    #[inline(always)]
    fn summed([a, b, c, d, e, f]: [V; BASIS]) -> Self {
        Self([a.alternate_sums(b), c.alternate_sums(d), e.alternate_sums(f)])
    }

    #[inline(always)]
    pub fn rounded(self) -> RoundedSix<V::Real> {
        RoundedSix([rounded(self.0[0]), rounded(self.0[1]), rounded(self.0[2])])
    }

    #[inline(always)]
    fn get(&self, a: usize) -> Complex {
        let lanes = self.0[a / 2].lanes();
        Complex::new(lanes[a % 2 * 2], lanes[a % 2 * 2 + 1])
    }

    #[inline(always)]
    pub fn store(self, row: &mut TriangleModes) {
        unroll!(for a in 0..BASIS => row[a] = self.get(a));
    }

    #[inline(always)]
    pub fn scale(mut self, factor: f64) -> Self {
        unroll!(for q in ..3 => self.0[q] = self.0[q] * self.0[q].splat(factor));
        self
    }

    /// self + factor · other
    #[inline(always)]
    pub fn plus_scaled(mut self, factor: f64, other: Self) -> Self {
        unroll!(for q in ..3 => self.0[q] = self.0[q].plus_product(other.0[q].splat(factor), other.0[q]));
        self
    }

    /// i · self
    #[inline(always)]
    fn quarter_turned(mut self, kind: V) -> Self {
        unroll!(for q in ..3 => {
            let x = self.0[q].lanes();
            self.0[q] = kind.four([x[1], x[0], x[3], x[2]]) * kind.four([-1.0, 1.0, -1.0, 1.0]);
        });
        self
    }

    /// `matrix` · `levels`, where its first row is real and its other two are conjugates.
    #[inline(always)]
    pub fn into_slices(kind: V, matrix: &[[Complex; 3]; 3], levels: [Self; 3]) -> [Self; 3] {
        let [mut real, mut re, mut im] = [Self::zero(kind); 3];
        unroll!(for m in ..3 => {
            real = real.plus_scaled(matrix[0][m].re, levels[m]);
            re = re.plus_scaled(matrix[1][m].re, levels[m]);
            im = im.plus_scaled(matrix[1][m].im, levels[m]);
        });
        let im = im.quarter_turned(kind);
        [real, re.plus_scaled(1.0, im), re.plus_scaled(-1.0, im)]
    }

    /// `matrix` · `slices`, where its first column is real and its other two are conjugates.
    #[inline(always)]
    pub fn into_levels(kind: V, matrix: &[[Complex; 3]; 3], [real, a, b]: [Self; 3]) -> [Self; 3] {
        let (sum, difference) =
            (a.plus_scaled(1.0, b), a.plus_scaled(-1.0, b).quarter_turned(kind));
        let mut levels = [real; 3];
        unroll!(for m in ..3 => {
            let [first, second, _] = matrix[m];
            levels[m] = real.scale(first.re).plus_scaled(second.re, sum).plus_scaled(second.im, difference);
        });
        levels
    }
}
