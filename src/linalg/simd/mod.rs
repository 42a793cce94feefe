//! Vectors of real lanes, with the instruction set chosen at run time.
//!
//! Code that is generic over [`Lanes`] gets that instruction set only where it is inlined into
//! [`Pack::accelerate`], so kernels are `#[inline(always)]` and use plain loops.

mod complex;
mod lanes;
mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

use std::sync::LazyLock;

pub use complex::{ComplexLanes, Interleaved};
pub use lanes::{Constant, Kernel, Lanes, Pack, Precision, Real, Summable};
use portable::Portable;

use crate::base::{Result, bail};

#[derive(Clone, Copy, Debug)]
pub enum Simd {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
}

impl Simd {
    /// The paths that this processor has, narrowest first.
    pub fn available() -> Vec<Self> {
        let paths = [
            Some(Self::Portable),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Self::Avx2),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Self::Avx512),
        ];
        paths.into_iter().flatten().collect()
    }

    /// The widest whose vectors so many numbers fill.
    pub fn widest_for(count: usize) -> Self {
        static PATHS: LazyLock<Vec<Simd>> = LazyLock::new(Simd::available);
        PATHS.iter().copied().rfind(|path| path.lanes() <= count).unwrap_or(Self::Portable)
    }

    /// Runs a kernel that is written for exactly four lanes.
    pub fn run_on_four_lanes<K: Kernel>(kernel: K) -> K::Output {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = pulp::x86::V3::try_new() {
            return x86::run(simd, kernel);
        }
        kernel.run(Portable([0.0; 4]))
    }

    /// The path named by `KGSCRIPT_SIMD`, or else the widest for `count` numbers.
    pub fn select(count: usize) -> Result<Self> {
        let Ok(name) = std::env::var("KGSCRIPT_SIMD") else { return Ok(Self::widest_for(count)) };
        let paths = Self::available();
        match paths.iter().find(|path| path.name() == name) {
            Some(&path) => Ok(path),
            None => {
                let names: Vec<_> = paths.iter().map(|path| path.name()).collect();
                bail!("KGSCRIPT_SIMD is `{name}`, but this processor has {}", names.join(", "))
            }
        }
    }

    pub fn name(self) -> &'static str {
        match self.lanes() {
            8 => "avx512",
            4 => "avx2",
            _ => "portable",
        }
    }

    pub fn lanes(self) -> usize {
        match self {
            Self::Portable => 2,
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(_) => 4,
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(_) => 8,
        }
    }

    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self {
            Self::Portable => kernel.run(Portable([0.0; 2])),
            #[cfg(target_arch = "x86_64")]
            Self::Avx2(simd) => x86::run(simd, kernel),
            #[cfg(target_arch = "x86_64")]
            Self::Avx512(simd) => x86::run(simd, kernel),
        }
    }
}

/// Runs plain code, which must be inlined into `work`, with the wider vectors that the compiler may use.
#[inline(always)]
pub fn accelerated<R>(work: impl FnOnce() -> R) -> R {
    #[cfg(target_arch = "x86_64")]
    if let Some(simd) = pulp::x86::V3::try_new() {
        return simd.vectorize(work);
    }
    work()
}

/// Starts loading `value` into the cache. The pointer need not be valid.
#[inline(always)]
pub fn prefetch<T>(value: *const T) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of::<T>()).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T0, _mm_prefetch};
        // SAFETY: a prefetch cannot fault, and SSE is part of every x86-64 processor.
        unsafe { _mm_prefetch::<_MM_HINT_T0>(value.cast::<i8>().wrapping_add(offset)) }
    }
    _ = value;
}

/// `for $index in $range`, for a constant range within 0..6, written out so that the compiler
/// cannot leave it a loop and every index is a constant.
macro_rules! unroll {
    (for $index:ident in ..3 => $body:expr) => {
        $crate::linalg::simd::unroll!(@ $index, 0..3, $body, 0 1 2)
    };
    (for $index:ident in $range:expr => $body:expr) => {
        $crate::linalg::simd::unroll!(@ $index, $range, $body, 0 1 2 3 4 5)
    };
    (@ $index:ident, $range:expr, $body:expr, $($value:literal)*) => {{$(
        let (range, $index): (std::ops::Range<usize>, usize) = ($range, std::convert::identity($value));
        if range.contains(&$index) {
            $body;
        }
    )*}};
}
pub(crate) use unroll;
