//! Four numbers in one register, on processors that have AVX2.

use std::arch::x86_64::{__m256d, _CMP_LT_OQ};
use std::f64::consts::{LN_2, LOG2_E};
use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use pulp::x86::V3;

use crate::four::Number;
use crate::real::{Real, Truth};

/// Each carries the proof that the processor has the instructions. They are quick only inside [`V3::vectorize`].
#[derive(Clone, Copy)]
pub struct Wide(V3, __m256d);

/// A lane has all its bits set where it is true.
#[derive(Clone, Copy)]
pub struct Mask(V3, __m256d);

/// Beyond this, a power of e leaves the range of ordinary numbers.
const LARGEST_POWER: f64 = 708.0;

/// This is what rounding has cut from [`LN_2`].
const REST_OF_LN_2: f64 = 2.319_046_813_846_299_6e-17;

/// These are 1/1!, 1/2! and so on. They give `(exp(x) - 1) / x` to the last bit, up to half of [`LN_2`].
const SERIES: [f64; 14] = {
    let (mut terms, mut number) = ([1.0; 14], 1);
    while number < terms.len() {
        terms[number] = terms[number - 1] / (number + 1) as f64;
        number += 1;
    }
    terms
};

impl Wide {
    #[inline(always)]
    pub fn new(simd: V3, lanes: [f64; 4]) -> Self {
        Self(simd, pulp::cast(lanes))
    }

    #[inline(always)]
    pub fn lanes(self) -> [f64; 4] {
        pulp::cast(self.1)
    }

    #[inline(always)]
    fn times_plus(self, factor: Self, term: Self) -> Self {
        Self(self.0, self.0.fma._mm256_fmadd_pd(self.1, factor.1, term.1))
    }

    /// Terms are summed in pairs, which halves the chain of operations that wait for each other.
    #[inline(always)]
    fn series(self) -> Self {
        let (square, mut sum) = (self * self, self.constant(0.0));
        for &[even, odd] in SERIES.as_chunks().0.iter().rev() {
            sum = sum.times_plus(square, self.times_plus(self.constant(odd), self.constant(even)));
        }
        sum
    }
}

impl Mask {
    #[inline(always)]
    pub fn has(self, lane: usize) -> bool {
        self.0.avx._mm256_movemask_pd(self.1) >> lane & 1 == 1
    }
}

impl Number for Wide {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self(self.0, self.0.avx._mm256_set1_pd(value))
    }
}

impl Real for Wide {
    type Truth = Mask;

    #[inline(always)]
    fn is_less(self, other: Self) -> Mask {
        Mask(self.0, self.0.avx._mm256_cmp_pd::<_CMP_LT_OQ>(self.1, other.1))
    }

    #[inline(always)]
    fn select(truth: Mask, yes: Self, no: Self) -> Self {
        Self(truth.0, truth.0.avx._mm256_blendv_pd(no.1, yes.1, truth.1))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0, self.0.avx._mm256_sqrt_pd(self.1))
    }

    #[inline(always)]
    fn exp(self) -> Self {
        // Adding this rounds to a whole number, and leaves the exponent of that power of two in the lowest bits.
        const ROUNDER: f64 = (3_u64 << 51) as f64 + 1023.0;
        let power = self.larger(self.constant(-LARGEST_POWER));
        let rounded = power * LOG2_E + ROUNDER;
        let twos = rounded - ROUNDER;
        let rest = twos.times_plus(self.constant(-REST_OF_LN_2), twos.times_plus(self.constant(-LN_2), power));
        let scale = Self(self.0, pulp::cast(self.0.avx2._mm256_slli_epi64::<52>(pulp::cast(rounded.1))));
        let value = rest.times_plus(rest.series(), self.constant(1.0)) * scale;
        Self::select(self.is_over(LARGEST_POWER), self.constant(f64::INFINITY), value)
    }

    #[inline(always)]
    fn ln(self) -> Self {
        Self::new(self.0, self.lanes().map(f64::ln))
    }

    #[inline(always)]
    fn mean_exponential(self) -> Self {
        let is_far = self.abs().is_over(LN_2 / 2.0);
        if is_far.any() { Self::select(is_far, (self.exp() - 1.0) / self, self.series()) } else { self.series() }
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0, self.0.avx._mm256_andnot_pd(self.constant(-0.0).1, self.1))
    }

    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        Self(self.0, self.0.avx._mm256_max_pd(other.1, self.1))
    }

    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        Self(self.0, self.0.avx._mm256_min_pd(other.1, self.1))
    }
}

impl Truth for Mask {
    #[inline(always)]
    fn any(self) -> bool {
        self.0.avx._mm256_movemask_pd(self.1) != 0
    }
}

macro_rules! operator {
    ($kind:ident, $operator:ident, $method:ident, $instruction:ident) => {
        impl $operator for $kind {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.avx.$instruction(self.1, other.1))
            }
        }
    };
}

macro_rules! arithmetic {
    ($operator:ident, $method:ident, $instruction:ident) => {
        operator!(Wide, $operator, $method, $instruction);

        impl $operator<f64> for Wide {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.constant(other))
            }
        }
    };
}

arithmetic!(Add, add, _mm256_add_pd);
arithmetic!(Sub, sub, _mm256_sub_pd);
arithmetic!(Mul, mul, _mm256_mul_pd);
arithmetic!(Div, div, _mm256_div_pd);
operator!(Mask, BitAnd, bitand, _mm256_and_pd);
operator!(Mask, BitOr, bitor, _mm256_or_pd);

impl Neg for Wide {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0, self.0.avx._mm256_xor_pd(self.constant(-0.0).1, self.1))
    }
}

impl Not for Mask {
    type Output = Self;

    #[inline(always)]
    fn not(self) -> Self {
        Self(self.0, self.0.avx._mm256_xor_pd(pulp::cast([u64::MAX; 4]), self.1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn exponentials_match_those_of_the_standard_library() {
        let Some(simd) = V3::try_new() else { return };
        for step in 1..7000 {
            let size = f64::from(step) / 10.0;
            let powers = [size, -size, size / 1000.0, -1e-9 * size];
            let wide = Wide::new(simd, powers);
            for (lane, power) in powers.into_iter().enumerate() {
                assert!((wide.exp().lanes()[lane] / power.exp() - 1.0).abs() < 1e-15, "{power}");
                assert!(
                    (wide.mean_exponential().lanes()[lane] * power / power.exp_m1() - 1.0).abs() < 2e-15,
                    "{power}"
                );
            }
        }
        let [large, small, endless, unknown] = Wide::new(simd, [1e3, -1e30, f64::INFINITY, f64::NAN]).exp().lanes();
        assert!(large == f64::INFINITY && (0.0..1e-300).contains(&small) && endless == large && unknown.is_nan());
    }
}
