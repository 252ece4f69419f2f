//! Anderson acceleration: start each correction from the best combination of the iterates so far.

/// Differences between iterates, combined so that those of the residual are orthonormal.
pub struct Anderson {
    /// Changes of the values and of the residual. Only the first `used` count; the rest are kept for their memory.
    pairs: Vec<[Vec<f64>; 2]>,
    used: usize,
    memory: usize,
    last: Option<[Vec<f64>; 2]>,
}

impl Anderson {
    /// `memory` is how many differences are kept before it starts afresh.
    pub fn new(memory: usize) -> Self {
        Self { pairs: Vec::new(), used: 0, memory, last: None }
    }

    /// Forgets everything, for equations that have changed.
    pub fn restart(&mut self) {
        self.used = 0;
        self.last = None;
    }

    /// Keeps the differences, for the same linear equations with another right side.
    pub fn change_right_side(&mut self) {
        self.last = None;
    }

    /// Replaces an iterate by the combination whose residual is least in the `weights` norm. False if there is none.
    pub fn improve(&self, values: &mut [f64], residual: &mut [f64], weights: &[f64]) -> bool {
        for [values_change, residual_change] in &self.pairs[..self.used] {
            let overlap = weighted_dot(residual, residual_change, weights);
            subtract(values, overlap, values_change);
            subtract(residual, overlap, residual_change);
        }
        self.used > 0
    }

    pub fn record(&mut self, values: &[f64], residual: &[f64], weights: &[f64]) {
        let dot = |a: &[f64], b: &[f64]| weighted_dot(a, b, weights);
        let Some(last) = &mut self.last else {
            self.last = Some([values.to_vec(), residual.to_vec()]);
            return;
        };
        if self.used == self.memory {
            self.used = 0;
        }
        if self.pairs.len() == self.used {
            self.pairs.push(last.clone());
        }
        let (earlier, [newest, ..]) = self.pairs.split_at_mut(self.used) else { return };
        for ((change, last), now) in newest.iter_mut().zip(last).zip([values, residual]) {
            for ((change, last), &now) in change.iter_mut().zip(last).zip(now) {
                *change = now - std::mem::replace(last, now);
            }
        }
        let full_length = dot(&newest[1], &newest[1]).sqrt();
        for pair in &*earlier {
            let overlap = dot(&newest[1], &pair[1]);
            newest.iter_mut().zip(pair).for_each(|(target, vector)| subtract(target, overlap, vector));
        }
        let length = dot(&newest[1], &newest[1]).sqrt();
        if length > 1e-6 * full_length {
            newest.iter_mut().flatten().for_each(|value| *value /= length);
            self.used += 1;
        }
    }
}

fn weighted_dot(a: &[f64], b: &[f64], weights: &[f64]) -> f64 {
    const LANES: usize = 8;
    let mut sums = [0.0; LANES];
    for ((a, b), weights) in a.chunks(LANES).zip(b.chunks(LANES)).zip(weights.chunks(LANES)) {
        for (((sum, a), b), weight) in sums.iter_mut().zip(a).zip(b).zip(weights) {
            *sum += a * b * weight;
        }
    }
    sums.iter().sum()
}

fn subtract(target: &mut [f64], weight: f64, vector: &[f64]) {
    target.iter_mut().zip(vector).for_each(|(target, value)| *target -= weight * value);
}
