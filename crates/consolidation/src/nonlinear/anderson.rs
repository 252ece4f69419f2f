//! Anderson acceleration: start each correction from the best combination of the iterates so far.

use downdrag_solver::vector;
use serde::{Deserialize, Serialize};

/// Gram-Schmidt is repeated when it leaves less than this part of a vector.
const SECOND_PASS: f64 = 1e-2;

/// The values of an iterate and its residual, or the changes of both between two iterates.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Pair {
    values: Vec<f64>,
    residual: Vec<f64>,
}

impl Pair {
    fn both(&mut self) -> [&mut Vec<f64>; 2] {
        [&mut self.values, &mut self.residual]
    }
}

/// Differences between iterates, combined so that those of the residual are orthonormal.
pub struct Anderson {
    /// Only the first `used` count; the rest are kept for their memory.
    pairs: Vec<Pair>,
    used: usize,
    memory: usize,
    last: Pair,
    has_last: bool,
}

impl Anderson {
    /// `memory` is how many differences are kept before it starts afresh.
    pub fn new(memory: usize) -> Self {
        Self { pairs: Vec::new(), used: 0, memory, last: Default::default(), has_last: false }
    }

    pub fn pairs(&self) -> &[Pair] {
        &self.pairs[..self.used]
    }

    pub fn set_pairs(&mut self, pairs: Vec<Pair>) {
        self.used = pairs.len();
        self.pairs = pairs;
        self.has_last = false;
    }

    /// Forgets everything, for equations that have changed.
    pub fn restart(&mut self) {
        self.used = 0;
        self.has_last = false;
    }

    /// Keeps the differences, for the same linear equations with another right side.
    pub fn change_right_side(&mut self) {
        self.has_last = false;
    }

    /// Replaces an iterate by the combination whose residual is least in the `weights` norm. False if there is none.
    pub fn improve(&self, values: &mut [f64], residual: &mut [f64], weights: &[f64]) -> bool {
        let (values_changes, residual_changes) = sides(&self.pairs[..self.used]);
        let factors = against(residual, &residual_changes, weights);
        vector::add_multiples(values, &factors, &values_changes);
        self.used > 0
    }

    pub fn record(&mut self, values: &[f64], residual: &[f64], weights: &[f64]) {
        let norm = |vector: &[f64]| vector::dots(vector, weights, &[vector])[0].sqrt();
        if self.used == self.memory && self.has_last {
            self.used = 0;
        }
        self.last.both().into_iter().for_each(|last| last.resize(values.len(), 0.0));
        if !std::mem::replace(&mut self.has_last, true) {
            return self
                .last
                .both()
                .into_iter()
                .zip([values, residual])
                .for_each(|(last, now)| vector::copy(last, now));
        }
        if self.pairs.len() == self.used {
            self.pairs.push(Pair { values: vec![0.0; values.len()], residual: vec![0.0; values.len()] });
        }
        let (earlier, [newest, ..]) = self.pairs.split_at_mut(self.used) else { return };
        for ((change, last), now) in newest.both().into_iter().zip(self.last.both()).zip([values, residual]) {
            std::mem::swap(change, last);
            vector::copy(last, now);
            vector::add_multiples(change, &[-1.0], &[now]);
        }
        let (values_changes, residual_changes) = sides(earlier);
        let full_length = norm(&newest.residual);
        let mut factors = against(&mut newest.residual, &residual_changes, weights);
        let length = norm(&newest.residual);
        if length < SECOND_PASS * full_length {
            factors
                .iter_mut()
                .zip(against(&mut newest.residual, &residual_changes, weights))
                .for_each(|(sum, more)| *sum += more);
        }
        if length > 1e-6 * full_length {
            vector::add_multiples(&mut newest.values, &factors, &values_changes);
            newest.both().into_iter().for_each(|change| vector::scale(change, 1.0 / length));
            self.used += 1;
        }
    }
}

fn sides(pairs: &[Pair]) -> (Vec<&[f64]>, Vec<&[f64]>) {
    pairs.iter().map(|pair| (&pair.values[..], &pair.residual[..])).unzip()
}

/// Makes a vector orthogonal to an orthonormal basis, and gives the multiples of it that were added.
fn against(vector: &mut [f64], basis: &[&[f64]], weights: &[f64]) -> Vec<f64> {
    if basis.is_empty() {
        return Vec::new();
    }
    let factors: Vec<f64> = vector::dots(vector, weights, basis).iter().map(|overlap| -overlap).collect();
    vector::add_multiples(vector, &factors, basis);
    factors
}
