use std::ops::{Add, AddAssign, Div, Mul, Sub, SubAssign};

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
    /// As many such numbers as a register holds.
    type Register: Pack<Real = Self::Real>;
    const COUNT: usize;
    /// How many such vectors the processor holds.
    const REGISTERS: usize = 16;

    /// A vector of the same kind, with `value` in every lane.
    fn broadcast(self, value: Self::Real) -> Self;
    fn register_zero(self) -> Self::Register;
    fn lanes(&self) -> &[Self::Real];
    fn lanes_mut(&mut self) -> &mut [Self::Real];
    /// self + a b
    fn plus_product(self, a: Self, b: Self) -> Self;
    /// self − a b
    fn minus_product(self, a: Self, b: Self) -> Self;
    /// Runs `work` in a function compiled for this instruction set.
    fn accelerate<R>(self, work: impl FnOnce() -> R) -> R;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        self.broadcast(Real::rounded(value))
    }

    #[inline(always)]
    fn constant(self, value: &Constant) -> Self {
        self.broadcast(Real::of(value))
    }
}

/// A vector of either precision, whose lanes are summed in double.
pub trait Summable: Pack {
    /// Four lanes in double precision, with the same instruction set.
    type Four: Lanes;

    fn four(self, values: [f64; 4]) -> Self::Four;
    /// The even lanes of both vectors in turn, and the odd ones. Twice over, it changes nothing.
    fn interleave(self, other: Self) -> [Self; 2];
    /// The sums of the even and of the odd lanes, of each of two vectors.
    fn alternate_sums(self, other: Self) -> Self::Four;
    /// The sum of the lanes of each of four vectors.
    #[inline(always)]
    fn sums([a, b, c, d]: [Self; 4]) -> Self::Four {
        let (ab, cd) = (a.interleave(b), c.interleave(d));
        (ab[0] + ab[1]).alternate_sums(cd[0] + cd[1])
    }
}

/// A vector in double precision.
pub trait Lanes: Summable<Real = f64> {
    /// Up to eight lanes in single precision.
    type Single: Pack<Real = f32>;
    /// The fastest vector for work that single precision would do for.
    type Rough: Summable;

    fn single_zero(self) -> Self::Single;
    fn rough_zero(self) -> Self::Rough;
    /// max(self, 0)
    fn positive_part(self) -> Self;
}

#[derive(Clone, Copy, PartialEq)]
pub enum Precision {
    Single,
    Double,
}

/// A number in both precisions, so that no kernel rounds it again and again.
#[derive(Clone, Copy)]
pub struct Constant(f64, f32);

impl From<f64> for Constant {
    fn from(value: f64) -> Self {
        Self(value, value as f32)
    }
}

/// `f64` or `f32`.
pub trait Real:
    'static
    + Copy
    + Default
    + Send
    + Sync
    + Into<f64>
    + Add<Output = Self>
    + Sub<Output = Self>
    + AddAssign
    + SubAssign
{
    const PRECISION: Precision;

    fn rounded(value: f64) -> Self;
    fn of(constant: &Constant) -> Self;
    /// Zeros of this precision, for the instruction set of `kind`.
    fn zeros<V: Lanes>(kind: V) -> impl Pack<Real = Self>;
}

impl Real for f64 {
    const PRECISION: Precision = Precision::Double;

    #[inline(always)]
    fn of(constant: &Constant) -> Self {
        constant.0
    }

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
    const PRECISION: Precision = Precision::Single;

    #[inline(always)]
    fn of(constant: &Constant) -> Self {
        constant.1
    }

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
