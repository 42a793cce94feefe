//! AVX2 and AVX-512 vectors.

use std::arch::x86_64::{__m256d, __m512d};
use std::convert::identity;
use std::ops::{Add, Div, Mul, Sub};

use pulp::x86::{V3, V4};
use pulp::{Simd, cast, f32x8, f64x4};

use super::lanes::{Kernel, Lanes, Pack, Summable};

pub trait Extension: Simd {
    /// Aligned as a register is long, so that no vector lies across two cache lines.
    type Aligned: Copy + Send + Sync;

    /// A vector as four lanes: the sum of its groups of four.
    fn fold(self, vector: Self::f64s) -> f64x4;
    /// The same with groups of eight.
    fn fold_singles(self, vector: Self::f32s) -> f32x8;
    fn interleave(self, a: Self::f64s, b: Self::f64s) -> [Self::f64s; 2];
    fn interleave_singles(self, a: Self::f32s, b: Self::f32s) -> [Self::f32s; 2];
    fn avx2(self) -> V3;
}

impl Extension for V3 {
    type Aligned = __m256d;

    #[inline(always)]
    fn fold(self, vector: f64x4) -> f64x4 {
        vector
    }

    #[inline(always)]
    fn fold_singles(self, vector: f32x8) -> f32x8 {
        vector
    }

    #[inline(always)]
    fn interleave(self, a: f64x4, b: f64x4) -> [f64x4; 2] {
        let (avx, a, b) = (self.avx, cast(a), cast(b));
        cast([avx._mm256_unpacklo_pd(a, b), avx._mm256_unpackhi_pd(a, b)])
    }

    #[inline(always)]
    fn interleave_singles(self, a: f32x8, b: f32x8) -> [f32x8; 2] {
        let (avx, a, b) = (self.avx, cast(a), cast(b));
        let even = avx._mm256_blend_ps::<0b1010_1010>(a, avx._mm256_moveldup_ps(b));
        cast([even, avx._mm256_blend_ps::<0b1010_1010>(avx._mm256_movehdup_ps(a), b)])
    }

    #[inline(always)]
    fn avx2(self) -> V3 {
        self
    }
}

impl Extension for V4 {
    type Aligned = __m512d;

    #[inline(always)]
    fn fold(self, vector: Self::f64s) -> f64x4 {
        let [low, high]: [f64x4; 2] = cast(vector);
        self.add_f64x4(low, high)
    }

    #[inline(always)]
    fn fold_singles(self, vector: Self::f32s) -> f32x8 {
        let [low, high]: [f32x8; 2] = cast(vector);
        self.add_f32x8(low, high)
    }

    #[inline(always)]
    fn interleave(self, a: Self::f64s, b: Self::f64s) -> [Self::f64s; 2] {
        let (avx, a, b) = (self.avx512f, cast(a), cast(b));
        [cast(avx._mm512_unpacklo_pd(a, b)), cast(avx._mm512_unpackhi_pd(a, b))]
    }

    #[inline(always)]
    fn interleave_singles(self, a: Self::f32s, b: Self::f32s) -> [Self::f32s; 2] {
        let (avx, a, b) = (self.avx512f, cast(a), cast(b));
        let even = avx._mm512_mask_blend_ps(0xaaaa, a, avx._mm512_moveldup_ps(b));
        [cast(even), cast(avx._mm512_mask_blend_ps(0xaaaa, avx._mm512_movehdup_ps(a), b))]
    }

    #[inline(always)]
    fn avx2(self) -> V3 {
        *self
    }
}

pub fn run<S: Extension, K: Kernel>(simd: S, kernel: K) -> K::Output {
    kernel.run(Wide(simd, simd.splat_f64s(0.0), []))
}

#[derive(Clone, Copy)]
pub struct Wide<S: Extension>(S, S::f64s, [S::Aligned; 0]);

/// Eight lanes with either extension, since that is the height of a matrix's strips.
#[derive(Clone, Copy)]
pub struct Single<S: Extension>(S, f32x8, [__m256d; 0]);

/// As many lanes in single precision as a register holds.
#[derive(Clone, Copy)]
pub struct Rough<S: Extension>(S, S::f32s, [S::Aligned; 0]);

macro_rules! pack {
    ($pack:ident in $register:ident, $real:ident, $count:expr, $simd:expr,
     $splat:ident $fused:ident $negated:ident, $($name:ident $method:ident $instruction:ident),*) => {
        $(impl<S: Extension> $name for $pack<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, $simd(self.0).$instruction(self.1, other.1), [])
            }
        })*

        impl<S: Extension> Pack for $pack<S> {
            type Real = $real;
            type Register = $register<S>;
            const COUNT: usize = $count;
            const REGISTERS: usize = S::REGISTER_COUNT;

            #[inline(always)]
            fn broadcast(self, value: $real) -> Self {
                Self(self.0, $simd(self.0).$splat(value), [])
            }

            #[inline(always)]
            fn register_zero(self) -> $register<S> {
                $register(self.0, self.0.$splat(0.0), [])
            }

            #[inline(always)]
            fn lanes(&self) -> &[$real] {
                bytemuck::cast_slice(std::slice::from_ref(&self.1))
            }

            #[inline(always)]
            fn lanes_mut(&mut self) -> &mut [$real] {
                bytemuck::cast_slice_mut(std::slice::from_mut(&mut self.1))
            }

            #[inline(always)]
            fn plus_product(self, a: Self, b: Self) -> Self {
                Self(self.0, $simd(self.0).$fused(a.1, b.1, self.1), [])
            }

            #[inline(always)]
            fn minus_product(self, a: Self, b: Self) -> Self {
                Self(self.0, $simd(self.0).$negated(a.1, b.1, self.1), [])
            }

            #[inline(always)]
            fn accelerate<R>(self, work: impl FnOnce() -> R) -> R {
                Simd::vectorize(self.0, work)
            }
        }
    };
}
pack!(Wide in Wide, f64, S::F64_LANES, identity, splat_f64s mul_add_f64s negate_mul_add_f64s,
    Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s);
pack!(Single in Rough, f32, 8, S::avx2, splat_f32s mul_add_f32s negate_mul_add_f32s,
    Add add add_f32s, Sub sub sub_f32s, Mul mul mul_f32s, Div div div_f32s);
pack!(Rough in Rough, f32, S::F32_LANES, identity, splat_f32s mul_add_f32s negate_mul_add_f32s,
    Add add add_f32s, Sub sub sub_f32s, Mul mul mul_f32s, Div div div_f32s);

impl<S: Extension> Lanes for Wide<S> {
    type Single = Single<S>;
    type Rough = Rough<S>;

    #[inline(always)]
    fn single_zero(self) -> Single<S> {
        Single(self.0, cast([0.0f32; 8]), [])
    }

    fn rough_zero(self) -> Rough<S> {
        self.single_zero().register_zero()
    }

    #[inline(always)]
    fn positive_part(self) -> Self {
        Self(self.0, self.0.max_f64s(self.1, self.0.splat_f64s(0.0)), [])
    }
}

impl<S: Extension> Summable for Wide<S> {
    type Four = Wide<V3>;

    #[inline(always)]
    fn four(self, values: [f64; 4]) -> Wide<V3> {
        Wide(self.0.avx2(), cast(values), [])
    }

    #[inline(always)]
    fn interleave(self, other: Self) -> [Self; 2] {
        let [even, odd] = self.0.interleave(self.1, other.1);
        [Self(self.0, even, []), Self(self.0, odd, [])]
    }

    #[inline(always)]
    fn alternate_sums(self, other: Self) -> Wide<V3> {
        let (simd, avx) = (self.0, self.0.avx2().avx);
        let (a, b) = (cast(simd.fold(self.1)), cast(simd.fold(other.1)));
        let crossed = avx._mm256_permute2f128_pd::<0x21>(a, b);
        Wide(simd.avx2(), cast(avx._mm256_add_pd(crossed, avx._mm256_blend_pd::<0b1100>(a, b))), [])
    }
}

impl<S: Extension> Summable for Rough<S> {
    type Four = Wide<V3>;

    #[inline(always)]
    fn four(self, values: [f64; 4]) -> Wide<V3> {
        Wide(self.0.avx2(), cast(values), [])
    }

    #[inline(always)]
    fn interleave(self, other: Self) -> [Self; 2] {
        let [even, odd] = self.0.interleave_singles(self.1, other.1);
        [Self(self.0, even, []), Self(self.0, odd, [])]
    }

    #[inline(always)]
    fn alternate_sums(self, other: Self) -> Wide<V3> {
        let (simd, V3 { avx, sse, .. }) = (self.0, self.0.avx2());
        let (a, b) = (cast(simd.fold_singles(self.1)), cast(simd.fold_singles(other.1)));
        let (near, far) =
            (avx._mm256_blend_ps::<0b1100_1100>(a, b), avx._mm256_shuffle_ps::<0b0100_1110>(a, b));
        let halves = avx._mm256_add_ps(near, far);
        let (low, high) =
            (avx._mm256_castps256_ps128(halves), avx._mm256_extractf128_ps::<1>(halves));
        Wide(simd.avx2(), cast(avx._mm256_cvtps_pd(sse._mm_add_ps(low, high))), [])
    }
}
