use std::ops::{Add, Div, Mul, Sub};

use super::lanes::{Lanes, Pack, Summable};

/// Plain arrays, which the compiler maps to SSE2 or Neon.
#[derive(Clone, Copy)]
pub struct Portable<T, const N: usize>(pub [T; N]);

// The lanes are written out. With a loop in each operation, a kernel inlines thousands of loops, and
// takes minutes to compile.
macro_rules! pack {
    ($real:ident, $count:literal: $($lane:literal)*) => {
        pack!(Add add +, $real, $count: $($lane)*);
        pack!(Sub sub -, $real, $count: $($lane)*);
        pack!(Mul mul *, $real, $count: $($lane)*);
        pack!(Div div /, $real, $count: $($lane)*);

        impl Pack for Portable<$real, $count> {
            type Real = $real;
            type Register = Self;
            const COUNT: usize = $count;

            #[inline(always)]
            fn register_zero(self) -> Self {
                self.splat(0.0)
            }

            #[inline(always)]
            fn broadcast(self, value: $real) -> Self {
                Self([value; $count])
            }

            #[inline(always)]
            fn lanes(&self) -> &[$real] {
                &self.0
            }

            #[inline(always)]
            fn lanes_mut(&mut self) -> &mut [$real] {
                &mut self.0
            }

            #[inline(always)]
            fn plus_product(self, a: Self, b: Self) -> Self {
                self + a * b
            }

            #[inline(always)]
            fn minus_product(self, a: Self, b: Self) -> Self {
                self - a * b
            }

            fn accelerate<R>(self, work: impl FnOnce() -> R) -> R {
                work()
            }
        }
    };
    ($name:ident $method:ident $operator:tt, $real:ident, $count:literal: $($lane:literal)*) => {
        impl $name for Portable<$real, $count> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self([$(self.0[$lane] $operator other.0[$lane]),*])
            }
        }
    };
}

macro_rules! lanes {
    ($count:literal: $($lane:literal)*) => {
        pack!(f64, $count: $($lane)*);

        impl Lanes for Portable<f64, $count> {
            type Single = Portable<f32, 4>;
            type Rough = Self;

            #[inline(always)]
            fn single_zero(self) -> Self::Single {
                Portable([0.0; 4])
            }

            fn rough_zero(self) -> Self {
                self.splat(0.0)
            }

            #[inline(always)]
            fn positive_part(self) -> Self {
                Self([$(if self.0[$lane] > 0.0 { self.0[$lane] } else { 0.0 }),*])
            }
        }

        impl Summable for Portable<f64, $count> {
            type Four = Portable<f64, 4>;

            #[inline(always)]
            fn four(self, values: [f64; 4]) -> Self::Four {
                Portable(values)
            }

            #[inline(always)]
            fn interleave(self, other: Self) -> [Self; 2] {
                let both = [self.0, other.0];
                [Self([$(both[$lane % 2][$lane & !1]),*]), Self([$(both[$lane % 2][$lane | 1]),*])]
            }

            #[inline(always)]
            fn alternate_sums(self, other: Self) -> Self::Four {
                let mut sums = [-0.0; 4];
                $(sums[$lane % 2] += self.0[$lane]; sums[2 + $lane % 2] += other.0[$lane];)*
                Portable(sums)
            }
        }
    };
}
lanes!(2: 0 1);
lanes!(4: 0 1 2 3);
pack!(f32, 4: 0 1 2 3);
