//! Runs a loop with the widest vector instructions that the processor has, chosen at run time.

/// Whether the code is being compiled for a processor with fused multiply-add.
#[derive(Clone, Copy)]
pub(crate) struct Simd {
    fused: bool,
}

impl Simd {
    /// `a * b + c`. Without the instruction, `f64::mul_add` would be a slow library call.
    #[inline(always)]
    pub fn mul_add(self, a: f64, b: f64, c: f64) -> f64 {
        if self.fused { a.mul_add(b, c) } else { a * b + c }
    }
}

/// Compiles `work` once per instruction set. It, and what it calls, must be `#[inline(always)]` to gain.
#[inline(always)]
#[allow(unsafe_code)]
pub(crate) fn vectorised<T>(work: impl FnOnce(Simd) -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f")]
        fn avx512<T>(work: impl FnOnce(Simd) -> T) -> T {
            work(Simd { fused: true })
        }
        #[target_feature(enable = "avx2,fma")]
        fn avx2<T>(work: impl FnOnce(Simd) -> T) -> T {
            work(Simd { fused: true })
        }
        if is_x86_feature_detected!("avx512f") {
            // SAFETY: the processor has the feature that the function enables.
            return unsafe { avx512(work) };
        }
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            // SAFETY: the processor has the features that the function enables.
            return unsafe { avx2(work) };
        }
    }
    work(Simd { fused: cfg!(target_arch = "aarch64") })
}
