//! A function on the triangle in three vectors, for the work that all nodes of the rule share.

use nalgebra::Matrix6;

use super::passage::Coefficients;
use crate::base::Complex;
use crate::linalg::simd::{ComplexLanes, Lanes, unroll};
use crate::solver::dg::element::{BASIS, Row};

/// Each vector holds two coefficients, as (re, im, re, im).
pub struct Six<V: Lanes>([V::Four; 3]);

impl<V: Lanes> Clone for Six<V> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V: Lanes> Copy for Six<V> {}

/// A change of basis, by column and then by vector of rows.
#[repr(align(32))]
pub struct Turn([[[f64; 4]; 3]; BASIS]);

impl Turn {
    pub fn new(matrix: Matrix6<f64>) -> Self {
        let rows = |q: usize, b: usize| [0, 0, 1, 1].map(|k| matrix[(2 * q + k, b)]);
        Self(std::array::from_fn(|b| [0, 1, 2].map(|q| rows(q, b))))
    }

    #[inline(always)]
    pub fn of_lanes<V: Lanes>(&self, h: &Coefficients<V>) -> Coefficients<V> {
        let (kind, mut turned) = (h[0].re, [ComplexLanes::zero(h[0].re); BASIS]);
        for (column, &h) in self.0.iter().zip(h) {
            unroll!(for a in 0..BASIS => {
                turned[a] = turned[a].plus_scaled(kind.splat(column[a / 2][a % 2 * 2]), h);
            });
        }
        turned
    }

    /// Of the sum of the lanes of each coefficient.
    #[inline(always)]
    pub fn of_sums<V: Lanes>(&self, h: &Coefficients<V>) -> Six<V> {
        let mut turned = Six::zero(h[0].re);
        unroll!(for b in 0..BASIS => {
            self.add_column(h[0].re, b, V::sums([h[b].re, h[b].im, h[b].re, h[b].im]), &mut turned);
        });
        turned
    }

    /// Of the sum of some rows, each times its factor.
    #[inline(always)]
    pub fn of_rows<V: Lanes, const N: usize>(&self, kind: V, rows: [(f64, &Row); N]) -> Six<V> {
        let mut turned = Six::zero(kind);
        unroll!(for b in 0..BASIS => {
            let mut sum = kind.four([0.0; 4]);
            for (factor, row) in rows {
                let twice = kind.four([row[b].re, row[b].im, row[b].re, row[b].im]);
                sum = sum.plus_product(sum.splat(factor), twice);
            }
            self.add_column(kind, b, sum, &mut turned);
        });
        turned
    }

    /// `twice` holds the column's coefficient two times.
    #[inline(always)]
    fn add_column<V: Lanes>(&self, kind: V, column: usize, twice: V::Four, sum: &mut Six<V>) {
        unroll!(for q in ..3 => sum.0[q] = sum.0[q].plus_product(kind.four(self.0[column][q]), twice));
    }
}

impl<V: Lanes> Six<V> {
    #[inline(always)]
    pub fn zero(kind: V) -> Self {
        Self([kind.four([0.0; 4]); 3])
    }

    #[inline(always)]
    pub fn load(kind: V, row: &Row) -> Self {
        let mut six = Self::zero(kind);
        unroll!(for q in ..3 => {
            let (a, b) = (row[2 * q], row[2 * q + 1]);
            six.0[q] = kind.four([a.re, a.im, b.re, b.im]);
        });
        six
    }

    #[inline(always)]
    pub fn get(&self, a: usize) -> Complex {
        let lanes = self.0[a / 2].lanes();
        Complex::new(lanes[a % 2 * 2], lanes[a % 2 * 2 + 1])
    }

    #[inline(always)]
    pub fn store(self, row: &mut Row) {
        unroll!(for a in 0..BASIS => row[a] = self.get(a));
    }

    #[inline(always)]
    fn scale(mut self, factor: f64) -> Self {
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
