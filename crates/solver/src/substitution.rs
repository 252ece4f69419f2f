//! Forward and backward substitution over the tree of fronts, with subtrees on separate threads.
//!
//! These sweeps run at the speed of memory, and most fronts are too small to repay a call into a dense library.

use pulp::{Arch, Simd, WithSimd};

use crate::front::Front;
use crate::parallel;

/// Subtrees with fewer entries than this stay on one thread.
const THREADED_ENTRIES: usize = 1_000_000;

/// Columns that share one pass over the vector.
const BLOCK: usize = 4;

impl Front {
    fn each_child(children: &mut [Front], entries: usize, visit: impl Fn(&mut Front) + Send + Sync) {
        if entries > THREADED_ENTRIES {
            parallel::each_chunk(children, 1, |_, child| visit(&mut child[0]));
        } else {
            children.iter_mut().for_each(visit);
        }
    }

    /// Solves `L D y = right_side`, leaving y in the fronts.
    pub fn forward(&mut self, right_side: &[f64], unknowns: &[usize], arch: Arch) {
        Self::each_child(&mut self.children, self.entries, |child| child.forward(right_side, unknowns, arch));
        self.values.fill(0.0);
        for (value, &unknown) in self.values.iter_mut().zip(&unknowns[self.own.clone()]) {
            *value = right_side[unknown];
        }
        for child in &self.children {
            for (&row, value) in child.parent_rows.iter().zip(&child.values[child.own.len()..]) {
                self.values[row] += value;
            }
        }
        arch.dispatch(Forward { panel: &self.panel, own: self.own.len(), values: &mut self.values });
    }

    /// Solves `L' x = y`, leaving x in the fronts.
    pub fn backward(&mut self, parent_values: &[f64], arch: Arch) {
        for (value, &row) in self.values[self.own.len()..].iter_mut().zip(&self.parent_rows) {
            *value = parent_values[row];
        }
        arch.dispatch(Backward { panel: &self.panel, own: self.own.len(), values: &mut self.values });
        Self::each_child(&mut self.children, self.entries, |child| child.backward(&self.values, arch));
    }

    pub fn collect(&self, solution: &mut [f64], unknowns: &[usize]) {
        self.children.iter().for_each(|child| child.collect(solution, unknowns));
        for (&unknown, &value) in unknowns[self.own.clone()].iter().zip(&self.values) {
            solution[unknown] = value;
        }
    }
}

struct Forward<'a> {
    panel: &'a [f64],
    own: usize,
    values: &'a mut [f64],
}

struct Backward<'a> {
    panel: &'a [f64],
    own: usize,
    values: &'a mut [f64],
}

/// The parts of columns `first..end` below row `end`. A short block repeats its last column.
#[inline(always)]
fn tails<S: Simd>(panel: &[f64], rows: usize, first: usize, end: usize) -> [(&[S::f64s], &[f64]); BLOCK] {
    std::array::from_fn(|offset| S::as_simd_f64s(&panel[(first + offset).min(end - 1) * rows..][end..rows]))
}

impl WithSimd for Forward<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { panel, own, values } = self;
        let rows = values.len();
        for first in (0..own).step_by(BLOCK) {
            let end = own.min(first + BLOCK);
            let mut weights = [0.0; BLOCK];
            for column in first..end {
                for row in column + 1..end {
                    values[row] -= panel[column * rows + row] * values[column];
                }
                weights[column - first] = -values[column];
                values[column] /= panel[column * rows + column];
            }
            let [a, b, c, d] = tails::<S>(panel, rows, first, end);
            let [wa, wb, wc, wd] = [0, 1, 2, 3].map(
                #[inline(always)]
                |offset| simd.splat_f64s(weights[offset]),
            );
            let (wide, rest) = S::as_mut_simd_f64s(&mut values[end..]);
            for ((((value, &a), &b), &c), &d) in wide.iter_mut().zip(a.0).zip(b.0).zip(c.0).zip(d.0) {
                let half = simd.mul_add_e_f64s(b, wb, simd.mul_add_e_f64s(a, wa, *value));
                *value = simd.mul_add_e_f64s(d, wd, simd.mul_add_e_f64s(c, wc, half));
            }
            for (row, value) in rest.iter_mut().enumerate() {
                *value += a.1[row] * weights[0] + b.1[row] * weights[1] + c.1[row] * weights[2] + d.1[row] * weights[3];
            }
        }
    }
}

impl WithSimd for Backward<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { panel, own, values } = self;
        let rows = values.len();
        for first in (0..own).step_by(BLOCK).rev() {
            let end = own.min(first + BLOCK);
            let columns = tails::<S>(panel, rows, first, end);
            let [a, b, c, d] = columns;
            let (wide, rest) = S::as_simd_f64s(&values[end..]);
            let mut sums = [simd.splat_f64s(0.0); BLOCK];
            for ((((&value, &a), &b), &c), &d) in wide.iter().zip(a.0).zip(b.0).zip(c.0).zip(d.0) {
                for (sum, entry) in sums.iter_mut().zip([a, b, c, d]) {
                    *sum = simd.mul_add_e_f64s(entry, value, *sum);
                }
            }
            let mut totals = [0.0; BLOCK];
            for offset in 0..BLOCK {
                let last: f64 = columns[offset].1.iter().zip(rest).map(|(entry, value)| entry * value).sum();
                totals[offset] = simd.reduce_sum_f64s(sums[offset]) + last;
            }
            for column in (first..end).rev() {
                let within: f64 = (column + 1..end).map(|row| panel[column * rows + row] * values[row]).sum();
                values[column] -= totals[column - first] + within;
            }
        }
    }
}
