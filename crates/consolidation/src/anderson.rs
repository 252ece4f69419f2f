//! Anderson acceleration: start each correction from the best combination of the iterates so far.

/// Older differences describe springs that have since yielded or unloaded.
const MEMORY: usize = 12;

/// Differences between iterates, combined so that those of the residual are orthonormal.
#[derive(Default)]
pub struct Anderson {
    /// Changes of the values and of the residual. Only the first `used` count; the rest are kept for their memory.
    pairs: Vec<[Vec<f64>; 2]>,
    used: usize,
    last: Option<[Vec<f64>; 2]>,
}

impl Anderson {
    pub fn restart(&mut self) {
        self.used = 0;
        self.last = None;
    }

    /// Records an iterate, and replaces it by the combination whose residual is least in the `weights` norm.
    pub fn mix(&mut self, values: &mut [f64], residual: &mut [f64], weights: &[f64]) {
        let dot = |a: &[f64], b: &[f64]| weighted_dot(a, b, weights);
        let Some(last) = &mut self.last else {
            self.last = Some([values.to_vec(), residual.to_vec()]);
            return;
        };
        if self.used == MEMORY {
            self.used = 0;
        }
        if self.pairs.len() == self.used {
            self.pairs.push(last.clone());
        }
        let (earlier, [newest, ..]) = self.pairs.split_at_mut(self.used) else { return };
        for ((change, last), now) in newest.iter_mut().zip(last).zip([&*values, &*residual]) {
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
        for [values_change, residual_change] in &self.pairs[..self.used] {
            let overlap = dot(residual, residual_change);
            subtract(values, overlap, values_change);
            subtract(residual, overlap, residual_change);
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
