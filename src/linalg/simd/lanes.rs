use std::ops::{Add, AddAssign, Div, Mul, Sub};

/// A vector of real numbers. Holding one proves that the processor can compute with it.
pub trait Pack:
    Copy
    + Send
    + Sync
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    type Real: Real;
    const COUNT: usize;
    /// How many such vectors the processor holds.
    const REGISTERS: usize = 16;

    /// A vector of the same kind, with `value` in every lane.
    fn splat(self, value: f64) -> Self;
    fn lanes(&self) -> &[Self::Real];
    fn lanes_mut(&mut self) -> &mut [Self::Real];
    /// self + a b
    fn plus_product(self, a: Self, b: Self) -> Self;
    /// self − a b
    fn minus_product(self, a: Self, b: Self) -> Self;
    /// Runs `work` in a function compiled for this instruction set.
    fn accelerate<R>(self, work: impl FnOnce() -> R) -> R;
}

/// A vector in double precision.
pub trait Lanes: Pack<Real = f64> {
    /// Four lanes, with the same instruction set.
    type Four: Lanes;
    /// Up to eight lanes in single precision.
    type Single: Pack<Real = f32>;

    fn four(self, values: [f64; 4]) -> Self::Four;
    fn single_zero(self) -> Self::Single;
    /// max(self, 0)
    fn positive_part(self) -> Self;
    /// The even lanes of both vectors in turn, and the odd ones. Twice over, it changes nothing.
    fn interleave(self, other: Self) -> [Self; 2];
    /// The sums of the even and of the odd lanes, of each of two vectors.
    fn alternate_sums(self, other: Self) -> Self::Four;
    /// The sum of the lanes of each of four vectors.
    fn sums(vectors: [Self; 4]) -> Self::Four;
}

/// `f64` or `f32`.
pub trait Real:
    'static + Copy + Default + Send + Sync + Into<f64> + Add<Output = Self> + AddAssign
{
    fn rounded(value: f64) -> Self;
    /// Zeros of this precision, for the instruction set of `kind`.
    fn zeros<V: Lanes>(kind: V) -> impl Pack<Real = Self>;
}

impl Real for f64 {
    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn zeros<V: Lanes>(kind: V) -> impl Pack<Real = Self> {
        kind.splat(0.0)
    }
}

impl Real for f32 {
    #[inline(always)]
    fn rounded(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn zeros<V: Lanes>(kind: V) -> impl Pack<Real = Self> {
        kind.single_zero()
    }
}

/// Work that can run on any kind of vector.
pub trait Kernel {
    type Output;

    fn run<V: Lanes>(self, zero: V) -> Self::Output;
}
