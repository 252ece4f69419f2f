//! Newton's method with bounded steps, for the three unknowns of an increment in which the clay flows.

use downdrag_mechanics::real::{Real, Truth};

use super::path::{Drive, Factors, Outcome, Path};

/// It ends at this miss. Under the second, it keeps its slopes while each miss is this part of the last.
const SOLVED: f64 = 1e-10;
const NEAR: f64 = 3e-3;
const QUICK_FALL: f64 = 0.01;

/// The slopes are differences over this change. All three unknowns are on the scale of a logarithm.
const NUDGE: f64 = 1e-8;

/// It makes at most this many steps from the solution of a similar increment, and from an estimate.
pub const STEPS_FROM_HINT: usize = 9;
pub const STEPS_FROM_ESTIMATE: usize = 25;

pub struct Solution<T: Real> {
    pub unknowns: [T; 3],
    pub outcome: Outcome<T>,
    pub is_found: T::Truth,
}

impl<T: Real> Path<'_, T> {
    /// Only the lanes that are `wanted` are solved.
    #[inline(always)]
    pub fn solve(&self, drive: &Drive<T>, mut unknowns: [T; 3], wanted: T::Truth, mut steps: usize) -> Solution<T> {
        let zero = drive.volume.constant(0.0);
        let (mut inverse, mut last) = ([[zero; 3]; 3], zero);
        loop {
            let outcome = self.outcome(drive, unknowns);
            let [a, b, c] = outcome.misses;
            let miss = (a * a + b * b + c * c).sqrt();
            // A lane that has become NaN is neither open nor found.
            let is_open = wanted & miss.is_over(SOLVED);
            if steps == 0 || !is_open.any() {
                return Solution { unknowns, outcome, is_found: wanted & miss.is_under(SOLVED) };
            }
            if (is_open & (last.is_over(NEAR) | (last * QUICK_FALL).is_less(miss))).any() {
                inverse = self.inverse_slopes(drive, unknowns, &outcome);
            }
            let mut step = [zero; 3];
            for i in 0..3 {
                step[i] = -dot(inverse[i], outcome.misses);
            }
            let third = match self.creep {
                Some(rate) => step[2].abs() * (rate.exponent / 2.0),
                None => -step[2] / (unknowns[2].larger(zero + 1e-300) * 0.9),
            };
            let part = step[0].abs().larger(step[1].abs()).larger(third).larger(zero + 1.0).recip();
            for i in 0..3 {
                unknowns[i] = T::select(is_open, unknowns[i] + step[i] * part, unknowns[i]);
            }
            (last, steps) = (miss, steps - 1);
        }
    }

    /// Gives the rows of the inverse of the slopes of the misses.
    #[inline(always)]
    fn inverse_slopes(&self, drive: &Drive<T>, unknowns @ [a, b, c]: [T; 3], outcome: &Outcome<T>) -> [[T; 3]; 3] {
        let nudged = [a + NUDGE, b + NUDGE, c + NUDGE];
        let (Factors { secant, size, flow }, own) = (self.factors(drive, nudged), outcome.factors);
        let mut columns = [
            self.outcome_with(drive, [nudged[0], b, c], Factors { secant, ..own }).misses,
            self.outcome_with(drive, [a, nudged[1], c], Factors { size, ..own }).misses,
            self.outcome_with(drive, unknowns, Factors { flow, ..own }).misses,
        ];
        for column in &mut columns {
            for row in 0..3 {
                column[row] = column[row] - outcome.misses[row];
            }
        }
        let [a, b, c] = columns;
        let scale = dot(a, cross(b, c)).recip() * NUDGE;
        let mut inverse = [cross(b, c), cross(c, a), cross(a, b)];
        for entry in inverse.as_flattened_mut() {
            *entry = *entry * scale;
        }
        inverse
    }
}

#[inline(always)]
fn dot<T: Real>(a: [T; 3], b: [T; 3]) -> T {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

#[inline(always)]
fn cross<T: Real>(a: [T; 3], b: [T; 3]) -> [T; 3] {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}
