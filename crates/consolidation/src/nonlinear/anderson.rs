//! Anderson acceleration: start each correction from the best combination of the iterates so far.

use downdrag_solver::vector;
use serde::{Deserialize, Serialize};

/// Gram-Schmidt is repeated when it leaves less than this part of a vector.
const SECOND_PASS: f64 = 1e-2;

/// A change of which it leaves less than this part tells nothing new.
const LEAST_NEW: f64 = 1e-6;

/// A change that is under this part of the first is kept in single precision. That halves its memory.
const SLIGHT: f64 = 0.03;

/// With more unknowns than this, memory counts for more than time does.
pub const LARGE: usize = 1_500_000;

/// The change between two iterates. Checkpoints hold it, so its layout is a file format.
#[derive(Clone, Serialize, Deserialize)]
pub struct Change {
    values: Values,
    /// The change of the residual is a sum of this direction and the earlier ones, which are orthonormal.
    direction: Vec<f32>,
    /// These are the factors in that sum.
    parts: Vec<f64>,
}

#[derive(Clone, Serialize, Deserialize)]
enum Values {
    Double(Vec<f64>),
    Single(Vec<f32>),
}

#[derive(Default)]
pub struct Anderson {
    changes: Vec<Change>,
    memory: usize,
    /// These are the values and the residual of the latest iterate, if it `has_last`.
    last: [Vec<f64>; 2],
    has_last: bool,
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

    pub fn set_changes(&mut self, changes: Vec<Change>) {
        (self.changes, self.has_last) = (changes, false);
    }

    /// Forgets everything, for equations that have changed.
    pub fn restart(&mut self) {
        self.forget_changes();
        self.has_last = false;
    }

    fn forget_changes(&mut self) {
        for Change { values, direction, .. } in self.changes.drain(..).filter(|change| change.direction.len() <= LARGE)
        {
            self.spare_singles.push(direction);
            match values {
                Values::Double(values) => self.spare_doubles.push(values),
                Values::Single(values) => self.spare_singles.push(values),
            }
        }
    }

    /// Keeps the changes, for the same linear equations with another right side.
    pub fn change_right_side(&mut self) {
        self.has_last = false;
    }

    /// Replaces an iterate and its residual by the combination whose residual is least in the `weights` norm.
    pub fn improve(&self, values: &mut [f64], residual: &mut [f64], weights: &[f64]) {
        self.add_changes(values, self.take_off_directions(residual, weights));
    }

    pub fn record(&mut self, values: &[f64], residual: &[f64], weights: &[f64]) {
        let [mut moved, mut changed] = std::mem::take(&mut self.last);
        if self.has_last {
            if self.changes.len() == self.memory {
                self.forget_changes();
            }
            vector::add_multiples(&mut changed, &[-1.0], &[residual]);
            let full_length = vector::norm(&changed, weights);
            let mut parts = self.take_off_directions(&mut changed, weights);
            let mut length = vector::norm(&changed, weights);
            if length < SECOND_PASS * full_length {
                let more = self.take_off_directions(&mut changed, weights);
                parts.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
                length = vector::norm(&changed, weights);
            }
            if length > LEAST_NEW * full_length {
                vector::add_multiples(&mut moved, &[-1.0], &[values]);
                let is_slight = self.changes.first().is_some_and(|first| full_length < SLIGHT * first.parts[0]);
                let values = match is_slight {
                    true => Values::Single(self.rounded(&moved, 1.0)),
                    false => {
                        Values::Double(std::mem::replace(&mut moved, self.spare_doubles.pop().unwrap_or_default()))
                    }
                };
                parts.push(length);
                let direction = self.rounded(&changed, 1.0 / length);
                self.changes.push(Change { values, direction, parts });
            }
        }
        (self.last, self.has_last) = ([moved, changed], true);
        for (last, now) in self.last.iter_mut().zip([values, residual]) {
            if last.is_empty() { *last = vector::duplicate(now) } else { vector::copy(last, now) }
        }
    }

    fn rounded(&mut self, values: &[f64], scale: f64) -> Vec<f32> {
        let mut rounded = self.spare_singles.pop().unwrap_or_else(|| vec![0.0; values.len()]);
        vector::each_piece(&mut rounded, |piece, range| {
            piece.iter_mut().zip(&values[range]).for_each(|(rounded, value)| *rounded = (scale * value) as f32);
        });
        rounded
    }

    fn directions(&self) -> Vec<&[f32]> {
        self.changes.iter().map(|change| &change.direction[..]).collect()
    }

    /// Makes a vector orthogonal to the directions, and gives how much of each it had.
    fn take_off_directions(&self, vector: &mut [f64], weights: &[f64]) -> Vec<f64> {
        if self.changes.is_empty() {
            return Vec::new();
        }
        let parts = vector::dots(vector, weights, &self.directions());
        vector::add_multiples(vector, &parts.iter().map(|part| -part).collect::<Vec<_>>(), &self.directions());
        parts
    }

    /// Adds the changes that take these `parts` of the directions off the residual.
    fn add_changes(&self, values: &mut [f64], mut parts: Vec<f64>) {
        let mut factors = vec![0.0; parts.len()];
        for (number, change) in self.changes.iter().enumerate().rev() {
            factors[number] = -parts[number] / change.parts[number];
            parts.iter_mut().zip(&change.parts).for_each(|(left, part)| *left += factors[number] * part);
        }
        let mut doubles = (Vec::new(), Vec::new());
        let mut singles = (Vec::new(), Vec::new());
        for (change, factor) in self.changes.iter().zip(factors) {
            match &change.values {
                Values::Double(values) => doubles.extend([(factor, &values[..])]),
                Values::Single(values) => singles.extend([(factor, &values[..])]),
            }
        }
        vector::add_multiples(values, &doubles.0, &doubles.1);
        vector::add_multiples(values, &singles.0, &singles.1);
    }
}
