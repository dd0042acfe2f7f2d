//! Vector instructions, chosen at run time so that one binary serves every processor.
//!
//! Kernels work on lines of eight values whatever the width of the registers. They name the instructions
//! that matter, because a loop that the compiler fails to vectorise can be fifty times slower.

#![allow(unsafe_code)]

#[cfg(target_arch = "x86_64")]
use std::{arch::x86_64::*, mem::transmute};

pub(super) const LANES: usize = 8;
/// The values of one cache line, and of the widest register.
pub(super) type Line = [f64; LANES];

/// Half of a line.
pub(super) type Half = [f64; LANES / 2];

#[derive(Clone, Copy)]
enum Instructions {
    /// What the target always has: NEON on ARM, SSE2 on x86-64.
    Baseline,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

/// Proof that the processor has a set of instructions. It is a constant inside [`vectorised`].
#[derive(Clone, Copy)]
pub(crate) struct Simd(Instructions);

/// Compiles `work` once per instruction set. It, and what it calls, must be `#[inline(always)]` to gain.
#[inline(always)]
pub(crate) fn vectorised<T>(work: impl FnOnce(Simd) -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx512f")]
        fn avx512<T>(work: impl FnOnce(Simd) -> T) -> T {
            work(Simd(Instructions::Avx512))
        }
        #[target_feature(enable = "avx2,fma")]
        fn avx2<T>(work: impl FnOnce(Simd) -> T) -> T {
            work(Simd(Instructions::Avx2))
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
    work(Simd(Instructions::Baseline))
}

/// The line whose values are `value(lane)`. Unlike `std::array::from_fn`, it is always inlined.
#[inline(always)]
pub(super) fn line(value: impl Fn(usize) -> f64) -> Line {
    [value(0), value(1), value(2), value(3), value(4), value(5), value(6), value(7)]
}

impl Simd {
    /// Every instruction set that this processor has.
    #[cfg(test)]
    pub(super) fn all() -> Vec<Self> {
        let mut all = vec![Self(Instructions::Baseline), vectorised(|simd| simd)];
        #[cfg(target_arch = "x86_64")]
        if is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma") {
            all.push(Self(Instructions::Avx2));
        }
        all
    }

    /// Whether there are 32 registers that each hold a line.
    #[inline(always)]
    pub(super) fn is_wide(self) -> bool {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => true,
            _ => false,
        }
    }

    /// `a * b + c` in each lane.
    #[inline(always)]
    pub(super) fn mul_add(self, a: Line, b: Line, c: Line) -> Line {
        match self.0 {
            // SAFETY: `self` proves that the instruction exists, and any bits are valid in both types.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe {
                let (a, b, c) = transmute::<[Line; 3], [__m512d; 3]>([a, b, c]).into();
                transmute::<__m512d, Line>(_mm512_fmadd_pd(a, b, c))
            },
            // SAFETY: as above.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 => unsafe {
                let [a, b, c] = transmute::<[Line; 3], [[__m256d; 2]; 3]>([a, b, c]);
                let halves = [_mm256_fmadd_pd(a[0], b[0], c[0]), _mm256_fmadd_pd(a[1], b[1], c[1])];
                transmute::<[__m256d; 2], Line>(halves)
            },
            _ if cfg!(target_arch = "aarch64") => line(|lane| a[lane].mul_add(b[lane], c[lane])),
            // Without the instruction, `f64::mul_add` would be a slow library call.
            _ => line(|lane| a[lane] * b[lane] + c[lane]),
        }
    }

    /// `a * b + c` in each lane of half a line.
    #[inline(always)]
    pub(super) fn half_mul_add(self, a: Half, b: f64, c: Half) -> Half {
        match self.0 {
            // SAFETY: `self` proves that the instruction exists, and any bits are valid in both types.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 | Instructions::Avx512 => unsafe {
                let [a, c] = transmute::<[Half; 2], [__m256d; 2]>([a, c]);
                transmute::<__m256d, Half>(_mm256_fmadd_pd(a, _mm256_set1_pd(b), c))
            },
            _ => [0, 1, 2, 3].map(|lane| a[lane] * b + c[lane]),
        }
    }

    /// Half a line in double precision.
    #[inline(always)]
    pub(super) fn widen_half(self, values: &[f32; LANES / 2]) -> Half {
        match self.0 {
            // SAFETY: `self` proves that the instruction exists, and it reads just the array.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx2 | Instructions::Avx512 => unsafe {
                transmute::<__m256d, Half>(_mm256_cvtps_pd(_mm_loadu_ps(values.as_ptr())))
            },
            _ => values.map(f64::from),
        }
    }

    /// A line in double precision.
    #[inline(always)]
    pub(super) fn widen(self, values: &[f32; LANES]) -> Line {
        match self.0 {
            // SAFETY: `self` proves that the instruction exists, and it reads just the array.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe {
                transmute::<__m512d, Line>(_mm512_cvtps_pd(_mm256_loadu_ps(values.as_ptr())))
            },
            _ => line(|lane| values[lane].into()),
        }
    }

    /// `sums += values`, for at most a line of them.
    #[inline(always)]
    pub(super) fn add(self, sums: &mut [f64], values: &[f64]) {
        if self.is_wide() || values.len() == LANES {
            self.store(sums, self.mul_add(self.load(values), [1.0; LANES], self.load(sums)));
        } else {
            for (sum, value) in sums.iter_mut().zip(values) {
                *sum += value;
            }
        }
    }

    /// The first values, padded with zeros if they do not fill a line.
    #[inline(always)]
    pub(super) fn load(self, values: &[f64]) -> Line {
        match self.0 {
            // SAFETY: `self` proves that the instruction exists, and the mask keeps it inside the slice.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe {
                transmute::<__m512d, Line>(_mm512_maskz_loadu_pd(mask(values.len()), values.as_ptr()))
            },
            _ => line(|lane| if lane < values.len() { values[lane] } else { 0.0 }),
        }
    }

    /// Writes as much of a line as fits.
    #[inline(always)]
    pub(super) fn store(self, values: &mut [f64], line: Line) {
        match self.0 {
            // SAFETY: `self` proves that the instruction exists, and the mask keeps it inside the slice.
            #[cfg(target_arch = "x86_64")]
            Instructions::Avx512 => unsafe {
                _mm512_mask_storeu_pd(
                    values.as_mut_ptr(),
                    mask(values.len()),
                    transmute::<Line, __m512d>(line),
                );
            },
            _ => {
                for (lane, value) in line.into_iter().enumerate() {
                    if lane < values.len() {
                        values[lane] = value;
                    }
                }
            }
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[inline(always)]
fn mask(len: usize) -> u8 {
    ((1u32 << len.min(LANES)) - 1) as u8
}

/// Hints that the memory `distance` values from `origin`, which need not exist, will soon be read.
#[inline(always)]
#[allow(unused_variables)]
pub(super) fn prefetch<T>(origin: &[T], distance: isize) {
    // SAFETY: every x86-64 processor has the instruction, and it faults on no address.
    #[cfg(target_arch = "x86_64")]
    unsafe {
        _mm_prefetch::<_MM_HINT_T1>(origin.as_ptr().wrapping_offset(distance).cast());
    }
}
