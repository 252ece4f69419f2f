//! Numbers for formulas that have branches. One text then gives a value, its slopes, or four values at once.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Neg, Not, Sub};

use num_dual::{DualNum, DualSVec64, DualStruct};

use crate::four::Number;

/// The outcome of a comparison, in each lane.
pub trait Truth: Copy + BitAnd<Output = Self> + BitOr<Output = Self> + Not<Output = Self> {
    fn any(self) -> bool;
}

/// A formula for this works out both sides of a branch and selects one. It skips a costly side that no lane takes.
pub trait Real:
    Number
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
    + Div<f64, Output = Self>
{
    type Truth: Truth;

    /// It is false where either is NaN.
    fn is_less(self, other: Self) -> Self::Truth;
    fn select(truth: Self::Truth, yes: Self, no: Self) -> Self;
    fn sqrt(self) -> Self;
    fn exp(self) -> Self;
    fn ln(self) -> Self;

    /// Gives `(exp(x) - 1) / x`.
    #[inline(always)]
    fn mean_exponential(self) -> Self {
        Self::select(self.abs().is_under(1e-4), (self / 6.0 + 0.5) * self + 1.0, (self.exp() - 1.0) / self)
    }

    #[inline(always)]
    fn is_under(self, bound: f64) -> Self::Truth {
        self.is_less(self.constant(bound))
    }

    #[inline(always)]
    fn is_over(self, bound: f64) -> Self::Truth {
        self.constant(bound).is_less(self)
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self::select(self.is_under(0.0), -self, self)
    }

    #[inline(always)]
    fn recip(self) -> Self {
        self.constant(1.0) / self
    }

    #[inline(always)]
    fn larger(self, other: Self) -> Self {
        Self::select(self.is_less(other), other, self)
    }

    #[inline(always)]
    fn smaller(self, other: Self) -> Self {
        Self::select(other.is_less(self), other, self)
    }

    /// Keeps it between two bounds, which may come in either order.
    #[inline(always)]
    fn between(self, one: Self, other: Self) -> Self {
        self.larger(one.smaller(other)).smaller(other.larger(one))
    }

    #[inline(always)]
    fn within(self, low: f64, high: f64) -> Self {
        self.larger(self.constant(low)).smaller(self.constant(high))
    }
}

impl Truth for bool {
    #[inline(always)]
    fn any(self) -> bool {
        self
    }
}

impl<const SLOPES: usize> Number for DualSVec64<SLOPES> {
    fn constant(self, value: f64) -> Self {
        value.into()
    }
}

macro_rules! one_lane {
    () => {
        type Truth = bool;

        #[inline]
        fn is_less(self, other: Self) -> bool {
            self.re() < other.re()
        }

        #[inline]
        fn select(truth: bool, yes: Self, no: Self) -> Self {
            if truth { yes } else { no }
        }

        #[inline]
        fn sqrt(self) -> Self {
            DualNum::sqrt(&self)
        }

        #[inline]
        fn exp(self) -> Self {
            DualNum::exp(&self)
        }

        #[inline]
        fn ln(self) -> Self {
            DualNum::ln(&self)
        }
    };
}

impl Real for f64 {
    one_lane!();
}

impl<const SLOPES: usize> Real for DualSVec64<SLOPES> {
    one_lane!();
}
