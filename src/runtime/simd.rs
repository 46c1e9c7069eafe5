//! Chooses vector instructions at run time. Kernels are written once and compiled for each set.

use crate::error::{Result, fail};

/// Evaluates `$body` compiled for an [`InstructionSet`], with `$simd` as its [`Vectors`].
macro_rules! with_vectors {
    ($set:expr, $simd:ident => $body:expr) => {
        match $set {
            #[cfg(target_arch = "x86_64")]
            $crate::runtime::InstructionSet::Avx512 => with_vectors!(@ pulp::x86::V4::try_new(), $simd, $body),
            #[cfg(target_arch = "x86_64")]
            $crate::runtime::InstructionSet::Avx2 => with_vectors!(@ pulp::x86::V3::try_new(), $simd, $body),
            #[cfg(target_arch = "aarch64")]
            $crate::runtime::InstructionSet::Portable => with_vectors!(@ pulp::aarch64::Neon::try_new(), $simd, $body),
            _ => {
                let $simd = pulp::Scalar128b;
                $body
            }
        }
    };
    (@ $token:expr, $simd:ident, $body:expr) => {{
        let $simd = $token.expect("only available sets are chosen");
        $simd.vectorize($crate::runtime::once(#[inline(always)] || $body))
    }};
}
pub(crate) use with_vectors;

/// Types a closure as `FnOnce`. A closure of any other type is called through a shim that is not
/// inlined.
#[inline(always)]
#[cfg_attr(
    not(any(target_arch = "x86_64", target_arch = "aarch64")),
    allow(dead_code)
)]
pub(crate) fn once<R, F: FnOnce() -> R>(closure: F) -> F {
    closure
}

/// Starts to bring `bytes` into the cache.
#[inline(always)]
pub(crate) fn prefetch(bytes: &[u8]) {
    #[cfg(target_arch = "x86_64")]
    for byte in bytes.iter().step_by(64).chain(bytes.last()) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: every x86-64 processor has the instruction, and it changes nothing.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(std::ptr::from_ref(byte).cast()) };
    }

    let _ = bytes;
}

/// A set of vector instructions. Every set gives the same results.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum InstructionSet {
    /// No vectors, and no skipping in the total viewshed: the yardstick for the others.
    Scalar,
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
        let sets = [
            (Self::Scalar, true),
            (Self::Portable, true),
            #[cfg(target_arch = "x86_64")]
            (Self::Avx2, pulp::x86::V3::is_available()),
            #[cfg(target_arch = "x86_64")]
            (Self::Avx512, pulp::x86::V4::is_available()),
        ];

        sets.into_iter()
            .filter_map(|(set, is_there)| is_there.then_some(set))
            .collect()
    }

    /// The name that the `TERRASIGHT_SIMD` environment variable takes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Scalar => "scalar",
            Self::Portable => "portable",
            Self::Avx2 => "avx2",
            Self::Avx512 => "avx512",
        }
    }

    /// The caller's choice, else the environment's, else the widest.
    pub(crate) fn choose(wanted: Option<Self>) -> Result<Self> {
        let sets = Self::available();
        let from_environment = || {
            std::env::var("TERRASIGHT_SIMD")
                .ok()
                .filter(|s| !s.is_empty())
        };

        let Some(name) = wanted
            .map(|set| set.name().to_owned())
            .or_else(from_environment)
        else {
            return Ok(sets[sets.len() - 1]);
        };

        if let Some(&set) = sets.iter().find(|set| set.name() == name) {
            return Ok(set);
        }

        let names: Vec<_> = sets.iter().map(|set| set.name()).collect();
        fail!(
            Argument,
            "this processor has no instruction set {name:?}; it has {}",
            names.join(", ")
        )
    }

    /// Runs `kernel` compiled for this set. Only code inlined into it is affected, so the closure
    /// and what it calls are `#[inline(always)]`.
    #[inline(always)]
    pub(crate) fn run<R>(self, kernel: impl FnOnce() -> R) -> R {
        with_vectors!(self, _simd => kernel())
    }
}

/// What kernels need of vectors beyond `pulp`'s common operations.
pub(crate) trait Vectors: pulp::Simd {
    /// A bit for each lane of a comparison of `f64`s.
    fn bits(self, mask: Self::m64s) -> u64;

    /// Whether any lane of a comparison of `f32`s holds.
    fn any(self, mask: Self::m32s) -> bool;
}

impl Vectors for pulp::Scalar {
    #[inline(always)]
    fn bits(self, mask: bool) -> u64 {
        mask.into()
    }

    #[inline(always)]
    fn any(self, mask: bool) -> bool {
        mask
    }
}

impl Vectors for pulp::Scalar128b {
    #[inline(always)]
    fn bits(self, mask: Self::m64s) -> u64 {
        u64::from(mask.0.is_set()) | u64::from(mask.1.is_set()) << 1
    }

    #[inline(always)]
    fn any(self, mask: Self::m32s) -> bool {
        bytemuck::cast::<_, u128>(mask) != 0
    }
}

#[cfg(target_arch = "x86_64")]
impl Vectors for pulp::x86::V3 {
    #[inline(always)]
    fn bits(self, mask: Self::m64s) -> u64 {
        self.avx._mm256_movemask_pd(bytemuck::cast(mask)) as u64
    }

    #[inline(always)]
    fn any(self, mask: Self::m32s) -> bool {
        self.avx._mm256_movemask_ps(bytemuck::cast(mask)) != 0
    }
}

#[cfg(target_arch = "x86_64")]
impl Vectors for pulp::x86::V4 {
    #[inline(always)]
    fn bits(self, mask: Self::m64s) -> u64 {
        mask.0.into()
    }

    #[inline(always)]
    fn any(self, mask: Self::m32s) -> bool {
        mask.0 != 0
    }
}

#[cfg(target_arch = "aarch64")]
impl Vectors for pulp::aarch64::Neon {
    #[inline(always)]
    fn bits(self, mask: Self::m64s) -> u64 {
        let [first, second]: [u64; 2] = bytemuck::cast(mask);
        first & 1 | second & 2
    }

    #[inline(always)]
    fn any(self, mask: Self::m32s) -> bool {
        self.neon.vmaxvq_u32(bytemuck::cast(mask)) != 0
    }
}
