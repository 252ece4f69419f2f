//! Forward and backward substitution over the tree of fronts, with subtrees on separate threads.

use crate::front::Front;
use crate::parallel;

/// Subtrees with fewer entries than this stay on one thread.
const THREADED_ENTRIES: usize = 60_000;

impl Front {
    fn each_child(children: &mut [Front], entries: usize, visit: impl Fn(&mut Front) + Send + Sync) {
        if entries > THREADED_ENTRIES {
            parallel::each_chunk(children, 1, |_, child| visit(&mut child[0]));
        } else {
            children.iter_mut().for_each(visit);
        }
    }

    /// Solves `L D y = right_side`, leaving y in the fronts.
    pub fn forward(&mut self, right_side: &[f64], unknowns: &[usize]) {
        Self::each_child(&mut self.children, self.entries, |child| child.forward(right_side, unknowns));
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

    /// Solves `L' x = y`, leaving x in the fronts.
    pub fn backward(&mut self, parent_values: &[f64]) {
        let (own, values) = (self.own.len(), &mut self.values[..]);
        for (value, &row) in values[own..].iter_mut().zip(&self.parent_rows) {
            *value = parent_values[row];
        }
        self.panel.backward(own, values);
        Self::each_child(&mut self.children, self.entries, |child| child.backward(&self.values));
    }

    pub fn collect(&self, solution: &mut [f64], unknowns: &[usize]) {
        self.children.iter().for_each(|child| child.collect(solution, unknowns));
        for (&unknown, &value) in unknowns[self.own.clone()].iter().zip(&self.values) {
            solution[unknown] = value;
        }
    }
}
