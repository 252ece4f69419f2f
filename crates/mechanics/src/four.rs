//! Four numbers side by side, so that one formula serves four bricks at once.

use std::ops::{Add, Mul, Sub};

/// A formula that is written for this works on one number or on four. It must be inlined and have plain loops, or it
/// would not get the vector instructions.
pub trait Number: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    /// Gives a number of the same kind, with this `value` in every lane.
    fn constant(self, value: f64) -> Self;
}

#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub struct Four(pub [f64; 4]);

impl Number for f64 {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        value
    }
}

impl Number for Four {
    #[inline(always)]
    fn constant(self, value: f64) -> Self {
        Self([value; 4])
    }
}

macro_rules! lane_by_lane {
    ($operator:ident, $method:ident) => {
        impl $operator for Four {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(std::array::from_fn(|lane| self.0[lane].$method(other.0[lane])))
            }
        }
    };
}

lane_by_lane!(Add, add);
lane_by_lane!(Sub, sub);
lane_by_lane!(Mul, mul);

/// Changes the kind of each number in a table.
#[inline(always)]
pub(crate) fn recast<T: Copy, U: Copy, const ROWS: usize, const COLUMNS: usize>(
    table: &[[T; COLUMNS]; ROWS],
    cast: impl Fn(T) -> U,
) -> [[U; COLUMNS]; ROWS] {
    let mut recast = [[cast(table[0][0]); COLUMNS]; ROWS];
    for row in 0..ROWS {
        for column in 0..COLUMNS {
            recast[row][column] = cast(table[row][column]);
        }
    }
    recast
}

/// Copies some `values` into one lane.
#[inline]
pub fn write_lane(fours: &mut [Four], lane: usize, values: &[f64]) {
    fours.iter_mut().zip(values).for_each(|(four, &value)| four.0[lane] = value);
}
