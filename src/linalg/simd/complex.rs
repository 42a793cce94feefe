use std::ops::{Add, Mul, Sub};

use super::lanes::{Pack, Real, Summable};
use crate::base::Complex;

/// A vector of complex numbers.
#[derive(Clone, Copy)]
pub struct ComplexLanes<V> {
    pub re: V,
    pub im: V,
}

impl<V: Pack> ComplexLanes<V> {
    #[inline(always)]
    pub fn splat(kind: V, value: Complex) -> Self {
        Self { re: kind.splat(value.re), im: kind.splat(value.im) }
    }

    #[inline(always)]
    pub fn zero(kind: V) -> Self {
        Self::splat(kind, Complex::ZERO)
    }

    /// The first entries of `values`; missing ones are zero.
    #[inline(always)]
    pub fn load(kind: V, values: &[Complex]) -> Self {
        let mut vector = Self::zero(kind);
        for (lane, value) in values.iter().take(V::COUNT).enumerate() {
            vector.re.lanes_mut()[lane] = Real::rounded(value.re);
            vector.im.lanes_mut()[lane] = Real::rounded(value.im);
        }
        vector
    }

    /// Writes as many lanes as `values` has room for.
    #[inline(always)]
    pub fn store(self, values: &mut [Complex]) {
        for (lane, value) in values.iter_mut().take(V::COUNT).enumerate() {
            *value = Complex::new(self.re.lanes()[lane].into(), self.im.lanes()[lane].into());
        }
    }

    #[inline(always)]
    pub fn scale(self, factor: V) -> Self {
        Self { re: self.re * factor, im: self.im * factor }
    }

    /// self + factor a
    #[inline(always)]
    pub fn plus_scaled(self, factor: V, a: Self) -> Self {
        Self { re: self.re.plus_product(factor, a.re), im: self.im.plus_product(factor, a.im) }
    }

    /// self − factor a
    #[inline(always)]
    pub fn minus_scaled(self, factor: V, a: Self) -> Self {
        Self { re: self.re.minus_product(factor, a.re), im: self.im.minus_product(factor, a.im) }
    }

    /// self + a b
    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        Self {
            re: self.re.plus_product(a.re, b.re).minus_product(a.im, b.im),
            im: self.im.plus_product(a.re, b.im).plus_product(a.im, b.re),
        }
    }

    /// self − a b
    #[inline(always)]
    pub fn minus_product(self, a: Self, b: Self) -> Self {
        Self {
            re: self.re.minus_product(a.re, b.re).plus_product(a.im, b.im),
            im: self.im.minus_product(a.re, b.im).minus_product(a.im, b.re),
        }
    }

    /// self + i a
    #[inline(always)]
    pub fn plus_turned(self, a: Self) -> Self {
        Self { re: self.re - a.im, im: self.im + a.re }
    }

    /// self − i a
    #[inline(always)]
    pub fn minus_turned(self, a: Self) -> Self {
        Self { re: self.re + a.im, im: self.im - a.re }
    }

    #[inline(always)]
    pub fn inverse(self) -> Self {
        self.scaled_inverse(1.0)
    }

    /// `numerator` / self
    #[inline(always)]
    pub fn scaled_inverse(self, numerator: f64) -> Self {
        let scale = self.re.splat(numerator) / (self.re * self.re).plus_product(self.im, self.im);
        Self { re: self.re * scale, im: self.re.splat(0.0).minus_product(self.im, scale) }
    }
}

/// [`ComplexLanes`] with real and imaginary parts in turn, which is half way to the sum of its lanes.
#[derive(Clone, Copy)]
pub struct Interleaved<V>(pub [V; 2]);

impl<V: Summable> Interleaved<V> {
    #[inline(always)]
    pub fn parted(self) -> ComplexLanes<V> {
        let [re, im] = self.0[0].interleave(self.0[1]);
        ComplexLanes { re, im }
    }
}

impl<V: Summable> Add for Interleaved<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self([self.0[0] + other.0[0], self.0[1] + other.0[1]])
    }
}

impl<V: Summable> ComplexLanes<V> {
    #[inline(always)]
    pub fn interleaved(self) -> Interleaved<V> {
        Interleaved(self.re.interleave(self.im))
    }

    /// The sum of the lanes of each of two vectors.
    #[inline(always)]
    pub fn sums(a: Self, b: Self) -> [Complex; 2] {
        let sums = V::sums([a.re, a.im, b.re, b.im]);
        let sums = sums.lanes();
        [Complex::new(sums[0], sums[1]), Complex::new(sums[2], sums[3])]
    }
}

impl<V: Pack> Add for ComplexLanes<V> {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self { re: self.re + other.re, im: self.im + other.im }
    }
}

impl<V: Pack> Sub for ComplexLanes<V> {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self { re: self.re - other.re, im: self.im - other.im }
    }
}

impl<V: Pack> Mul for ComplexLanes<V> {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self {
            re: (self.re * other.re).minus_product(self.im, other.im),
            im: (self.re * other.im).plus_product(self.im, other.re),
        }
    }
}
