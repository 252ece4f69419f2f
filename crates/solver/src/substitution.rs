//! Forward and backward substitution over the tree of fronts, with subtrees on separate threads.

use crate::front::Front;
use crate::parallel;

/// Subtrees with fewer entries than this stay on one thread.
const THREADED_ENTRIES: usize = 60_000;

impl Front {
    /// Solves `L D y = right_side`, leaving y in the fronts.
    pub fn forward(&mut self, right_side: &[f64], unknowns: &[usize]) {
        if self.entries > THREADED_ENTRIES {
            parallel::each_chunk(&mut self.children, 1, |_, child| child[0].forward(right_side, unknowns));
        } else {
            self.children.iter_mut().for_each(|child| child.forward(right_side, unknowns));
        }
        let (own, values) = (self.own.len(), &mut self.values[..]);
        values[own..].fill(0.0);
        for (value, &unknown) in values.iter_mut().zip(&unknowns[self.own.clone()]) {
            *value = right_side[unknown];
        }
        for child in &self.children {
            for (&row, value) in child.parent_rows.iter().zip(&child.values[child.own.len()..]) {
                values[row] += value;
            }
        }
        self.panel.forward(own, values);
    }

    /// Solves `L' x = y`, and puts x in the `solution`, which has the ranks of this subtree.
    pub fn backward(&mut self, parent_values: &[f64], solution: &mut [f64]) {
        let (own, values) = (self.own.len(), &mut self.values[..]);
        for (value, &row) in values[own..].iter_mut().zip(&self.parent_rows) {
            *value = parent_values[row];
        }
        self.panel.backward(own, values);
        let (mut of_children, of_own) = solution.split_at_mut(solution.len() - own);
        of_own.copy_from_slice(&values[..own]);
        let mut start = self.own.start - of_children.len();
        let parts = self.children.iter_mut().map(|child| {
            let length = child.own.end - std::mem::replace(&mut start, child.own.end);
            (child, of_children.split_off_mut(..length).expect("the children have the earlier ranks"))
        });
        if self.entries > THREADED_ENTRIES {
            parallel::each_chunk(&mut parts.collect::<Vec<_>>(), 1, |_, part| {
                let (child, solution) = &mut part[0];
                child.backward(values, solution);
            });
        } else {
            parts.for_each(|(child, solution)| child.backward(values, solution));
        }
    }
}
