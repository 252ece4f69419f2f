//! Dividing a line into bricks.

use crate::MeshError;

/// How much longer bricks become for each metre from a pile, which makes each about 1.3 times the one before.
const GROWTH: f64 = 0.27;

const MOST_BRICKS: f64 = 1e6;

/// The brick size wanted at `distance` from a pile. The first brick keeps the near size.
pub fn graded(near: f64, far: f64, distance: f64) -> f64 {
    far.min(near + GROWTH * (distance - near).max(0.0))
}

/// The places that must be grid lines, rising.
pub struct Breaks(Vec<f64>);

impl Breaks {
    pub fn new([low, high]: [f64; 2]) -> Self {
        Self(vec![low, high])
    }

    /// Adds each place unless it would leave a brick thinner than `gap`.
    pub fn add(&mut self, places: impl IntoIterator<Item = f64>, gap: f64) {
        for place in places {
            let after = self.0.partition_point(|&other| other < place);
            if after > 0 && after < self.0.len() && (place - self.0[after - 1]).min(self.0[after] - place) >= gap {
                self.0.insert(after, place);
            }
        }
    }

    /// Grid lines through every break, with no brick longer than `size` asks. `smallest` bounds `size` from below.
    ///
    /// Each stretch then gets `division` times as many bricks, even one that had fewer than its share.
    pub fn divide(&self, smallest: f64, division: f64, size: impl Fn(f64) -> f64) -> Result<Vec<f64>, MeshError> {
        let mut lines = vec![self.0[0]];
        for pair in self.0.windows(2) {
            let length = pair[1] - pair[0];
            let samples = (32.0 * length / smallest).clamp(32.0, 1e5).round() as usize;
            let step = length / samples as f64;
            let sizes: Vec<f64> = (0..samples).map(|n| size(pair[0] + (n as f64 + 0.5) * step)).collect();
            // `reached[n]` counts the bricks wanted up to the end of sample n.
            let accumulate = |sum: &mut f64, size: &f64| {
                *sum += step / size;
                Some(*sum)
            };
            let reached: Vec<f64> = sizes.iter().scan(0.0, accumulate).collect();
            let wanted = reached[samples - 1];
            if division * wanted + lines.len() as f64 > MOST_BRICKS {
                return Err(MeshError::TooFine);
            }
            // The slack lets a size typed as 1.6666 divide 10 m into six.
            let count = (division * (wanted * (1.0 - 1e-4)).ceil().max(1.0)).ceil();
            let uniform = sizes.iter().all(|&size| size == sizes[0]);
            lines.extend((1..count as usize).map(|line| {
                if uniform {
                    return pair[0] + length * line as f64 / count;
                }
                let target = wanted * line as f64 / count;
                let sample = reached.partition_point(|&sum| sum < target);
                pair[0] + (sample + 1) as f64 * step - (reached[sample] - target) * sizes[sample]
            }));
            lines.push(pair[1]);
        }
        Ok(lines)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn grading_keeps_both_sizes_and_is_symmetric() {
        let mut breaks = Breaks::new([-32.0, 32.0]);
        breaks.add([0.0, 0.01, 99.0], 0.1);
        let lines = breaks.divide(0.3, 1.0, |x| graded(0.3, 4.8, x.abs())).unwrap();
        let sizes: Vec<f64> = lines.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let middle = sizes.len() / 2;
        assert!(lines[middle] == 0.0 && sizes[middle] <= 0.3 && sizes[middle] > 0.25);
        assert!(sizes[middle..].windows(2).all(|pair| pair[1] < 1.35 * pair[0] && pair[1] <= 4.8));
        assert!(lines.iter().zip(lines.iter().rev()).all(|(a, b)| (a + b).abs() < 1e-9));
    }
}
