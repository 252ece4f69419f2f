//! Anderson acceleration: start each correction from the best combination of the iterates so far.
//!
//! It solves the normal equations of the changes in the residual. To make those changes orthogonal would read each of
//! them twice as often.

use downdrag_solver::vector;
use serde::{Deserialize, Serialize};

/// A change of which the earlier ones leave less than this part unexplained tells nothing new.
const LEAST_NEW: f64 = 1e-5;

/// A change from a residual that is under this part of the first is kept in single precision. That halves its memory.
const SLIGHT: f64 = 0.03;

/// With more unknowns than this, memory counts for more than time does.
pub const LARGE: usize = 1_500_000;

/// The change between two iterates. Checkpoints hold it, so its layout is a file format.
#[derive(Clone, Serialize, Deserialize)]
pub struct Change {
    values: Values,
    /// This is the change of the residual, over the `length` of the residual before it.
    direction: Vec<f32>,
    length: f64,
    /// This is its row in the Cholesky factor of the products of the directions.
    factor: Vec<f64>,
}

#[derive(Clone, Serialize, Deserialize)]
enum Values {
    Double(Vec<f64>),
    Single(Vec<f32>),
}

/// The values with their residual, and the weighted norm of that.
#[derive(Clone, Copy)]
pub struct Iterate<'a> {
    pub values: &'a [f64],
    pub residual: &'a [f64],
    pub length: f64,
}

#[derive(Default)]
pub struct Anderson {
    changes: Vec<Change>,
    memory: usize,
    /// These are the values and the residual of the latest iterate.
    last: [Vec<f64>; 2],
    /// This is the length of that residual, if the next iterate can be compared with it.
    last_length: Option<f64>,
    /// These are the products of the latest residual with the directions.
    overlaps: Vec<f64>,
    /// Forgotten changes leave their room here, unless they are [`LARGE`]. Fresh memory costs more than the arithmetic does.
    spare_singles: Vec<Vec<f32>>,
    spare_doubles: Vec<Vec<f64>>,
}

impl Anderson {
    /// `memory` is how many changes are kept before it starts afresh.
    pub fn new(memory: usize) -> Self {
        Self { memory, ..Self::default() }
    }

    pub fn changes(&self) -> &[Change] {
        &self.changes
    }

    pub fn is_full(&self) -> bool {
        self.changes.len() == self.memory
    }

    pub fn set_changes(&mut self, changes: Vec<Change>) {
        (self.changes, self.last_length) = (changes, None);
    }

    /// Gives the values that were last recorded.
    pub fn last_values(&self) -> &[f64] {
        &self.last[0]
    }

    /// Forgets everything, for equations that have changed.
    pub fn restart(&mut self) {
        self.forget_changes();
        self.last_length = None;
    }

    fn forget_changes(&mut self) {
        std::mem::take(&mut self.changes).into_iter().for_each(|change| self.keep_room(change));
    }

    fn keep_room(&mut self, Change { values, direction, .. }: Change) {
        if direction.len() <= LARGE {
            self.spare_singles.push(direction);
            match values {
                Values::Double(values) => self.spare_doubles.push(values),
                Values::Single(values) => self.spare_singles.push(values),
            }
        }
    }

    /// Keeps the changes, for the same linear equations with another right side.
    pub fn change_right_side(&mut self) {
        self.last_length = None;
    }

    /// Lets [`Self::improve`] take a residual that has not been recorded.
    pub fn compare(&mut self, residual: &[f64], weights: &[f64]) {
        self.overlaps = vector::dots(residual, weights, &self.directions());
    }

    /// Replaces the latest iterate and its residual by the combination whose residual is least.
    pub fn improve(&self, values: &mut [f64], residual: &mut [f64]) {
        let mut parts = self.forward(&self.overlaps);
        for (number, change) in self.changes.iter().enumerate().rev() {
            parts[number] /= change.factor[number];
            (0..number).for_each(|earlier| parts[earlier] -= parts[number] * change.factor[earlier]);
            parts[number] = -parts[number];
        }
        vector::add_multiples(residual, &parts, &self.directions());
        let mut doubles = (Vec::new(), Vec::new());
        let mut singles = (Vec::new(), Vec::new());
        for (change, part) in self.changes.iter().zip(parts) {
            match &change.values {
                Values::Double(values) => doubles.extend([(part / change.length, &values[..])]),
                Values::Single(values) => singles.extend([(part / change.length, &values[..])]),
            }
        }
        vector::add_multiples(values, &doubles.0, &doubles.1);
        vector::add_multiples(values, &singles.0, &singles.1);
    }

    pub fn record(&mut self, iterate: Iterate, weights: &[f64]) {
        let Some(length) = self.last_length.replace(iterate.length).filter(|&length| length > 0.0) else {
            for (last, now) in self.last.iter_mut().zip([iterate.values, iterate.residual]) {
                if last.is_empty() { *last = vector::duplicate(now) } else { vector::copy(last, now) }
            }
            self.overlaps = vec![0.0; self.changes.len()];
            return;
        };
        if self.is_full() {
            self.forget_changes();
        }
        let mut change = self.change_to(iterate, length);
        let mut directions = self.directions();
        directions.push(&change.direction);
        let [products, overlaps] = vector::dots_of_two(&change.direction, iterate.residual, weights, &directions);
        let square = products[self.changes.len()];
        change.factor = self.forward(&products);
        self.overlaps = overlaps;
        let new = square - change.factor.iter().map(|part| part * part).sum::<f64>();
        if new > LEAST_NEW.powi(2) * square {
            change.factor.push(new.sqrt());
            self.changes.push(change);
        } else {
            self.keep_room(change);
        }
    }

    /// Moves on to an `iterate` from the last, whose residual had this `length`.
    fn change_to(&mut self, iterate: Iterate, length: f64) -> Change {
        let (size, per_length) = (iterate.values.len(), 1.0 / length);
        let [last_values, last_residual] = &mut self.last;
        let mut singles = || self.spare_singles.pop().unwrap_or_else(|| vec![0.0; size]);
        let mut direction = singles();
        vector::follow(last_residual, iterate.residual, &mut direction, |change| (change * per_length) as f32);
        let values = if self.changes.first().is_some_and(|first| length < SLIGHT * first.length) {
            let mut moved = singles();
            vector::follow(last_values, iterate.values, &mut moved, |change| change as f32);
            Values::Single(moved)
        } else {
            let mut moved = self.spare_doubles.pop().unwrap_or_else(|| vec![0.0; size]);
            vector::follow(last_values, iterate.values, &mut moved, |change| change);
            Values::Double(moved)
        };
        Change { values, direction, length, factor: Vec::new() }
    }

    fn directions(&self) -> Vec<&[f32]> {
        self.changes.iter().map(|change| &change.direction[..]).collect()
    }

    /// Solves with the Cholesky factor.
    fn forward(&self, products: &[f64]) -> Vec<f64> {
        let mut parts: Vec<f64> = Vec::with_capacity(self.changes.len() + 1);
        for (change, product) in self.changes.iter().zip(products) {
            let known: f64 = parts.iter().zip(&change.factor).map(|(part, entry)| part * entry).sum();
            parts.push((product - known) / change.factor[parts.len()]);
        }
        parts
    }
}
