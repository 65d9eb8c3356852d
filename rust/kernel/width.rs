//! The choice of vector instructions, made at run time.

use super::Lanes;
use super::digits::{self, Digits};
use super::stream::WideXoshiro;

/// A set of instructions that this processor has: the only way to get one is to detect it.
#[derive(Clone, Copy, Debug)]
pub struct Width(Instructions);

#[derive(Clone, Copy, Debug)]
enum Instructions {
    /// What every processor of the target has: SSE2 on x86-64, NEON on aarch64.
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl Width {
    /// Widest first.
    pub fn available() -> impl Iterator<Item = Self> {
        let candidates = [
            #[cfg(target_arch = "x86_64")]
            (Instructions::Avx512, x86::has_avx2() && is_x86_feature_detected!("avx512f")),
            #[cfg(target_arch = "x86_64")]
            (Instructions::Avx2, x86::has_avx2()),
            (Instructions::Baseline, true),
        ];
        candidates
            .into_iter()
            .filter_map(|(instructions, found)| found.then_some(Self(instructions)))
    }

    pub fn widest() -> Self {
        Self::available().next().unwrap_or(Self(Instructions::Baseline))
    }

    /// [`digits::portable`], with this width's instructions.
    pub(super) fn draw_digits(self, generator: &mut WideXoshiro, all: &[Digits], up: &mut [Lanes]) {
        match self.0 {
            Instructions::Baseline => digits::portable(generator, all, up),
            // SAFETY: `available` makes this variant only after detecting AVX2.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { digits::x86::avx2(generator, all, up) },
            // SAFETY: `available` makes this variant only after detecting AVX-512F.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe { digits::x86::avx512(generator, all, up) },
        }
    }

    /// Compiles `work` once per width. It and all it calls must be `#[inline(always)]`.
    #[inline(always)]
    pub fn run<T>(self, work: impl FnOnce() -> T) -> T {
        match self.0 {
            Instructions::Baseline => work(),
            // SAFETY: `available` makes this variant only after detecting the function's features.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe { x86::with_avx2(work) },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe { x86::with_avx512(work) },
        }
    }
}

#[cfg(target_arch = "x86_64")]
mod x86 {
    pub fn has_avx2() -> bool {
        is_x86_feature_detected!("avx2")
            && is_x86_feature_detected!("bmi2")
            && is_x86_feature_detected!("popcnt")
    }

    #[target_feature(enable = "avx2,bmi2,popcnt")]
    pub fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
        work()
    }

    #[target_feature(enable = "avx512f,avx2,bmi2,popcnt")]
    pub fn with_avx512<T>(work: impl FnOnce() -> T) -> T {
        work()
    }
}
