//! Chooses vector instructions at run time. Kernels are written once and compiled for each set.

use crate::Result;
use crate::error::fail;

/// A set of vector instructions. Every set gives the same results.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionSet {
    /// What every processor of the target has: SSE2 on x86-64, NEON on AArch64.
    Portable,
    /// 256-bit vectors on x86-64.
    Avx2,
    /// 512-bit vectors on x86-64.
    Avx512,
}

impl InstructionSet {
    /// The sets that this processor has, narrowest first.
    pub fn available() -> Vec<Self> {
        let mut sets = vec![Self::Portable];
        #[cfg(target_arch = "x86_64")]
        {
            sets.extend(pulp::x86::V3::is_available().then_some(Self::Avx2));
            sets.extend(pulp::x86::V4::is_available().then_some(Self::Avx512));
        }
        sets
    }

    /// The name that the `TERRASIGHT_SIMD` environment variable takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    /// The caller's choice, else the environment's, else the widest.
    pub(crate) fn choose(wanted: Option<Self>) -> Result<Self> {
        let sets = Self::available();
        let from_environment = || std::env::var("TERRASIGHT_SIMD").ok().filter(|s| !s.is_empty());
        let Some(name) = wanted.map(|set| set.name().to_owned()).or_else(from_environment) else {
            return Ok(sets[sets.len() - 1]);
        };
        if let Some(&set) = sets.iter().find(|set| set.name() == name) {
            return Ok(set);
        }
        let names: Vec<_> = sets.iter().map(|set| set.name()).collect();
        fail!(Argument, "this processor has no instruction set {name:?}; it has {}", names.join(", "))
    }

    /// Runs `kernel` compiled for this set. Only code inlined into it is affected, so the closure
    /// and what it calls are `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        #[cfg(target_arch = "x86_64")]
        match (self, pulp::x86::V4::try_new(), pulp::x86::V3::try_new()) {
            (Self::Avx512, Some(simd), _) => return simd.vectorize(kernel),
            (Self::Avx2, _, Some(simd)) => return simd.vectorize(kernel),
            _ => {}
        }
        kernel()
    }
}
