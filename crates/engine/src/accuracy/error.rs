//! The error that is left in a figure, from its changes as one direction is refined.
//!
//! This is Richardson's extrapolation with a factor of safety, as in Roache's grid convergence index.

const SAFETY: f64 = 1.25;

/// Smooth solutions converge with the order 2, and those with edges and fronts with the order 1.
const ORDERS: [f64; 2] = [1.0, 2.0];

/// How one direction is refined.
#[derive(Clone, Copy)]
pub struct Convergence {
    /// Each level divides the bricks or the steps by this.
    pub ratio: f64,
}

impl Convergence {
    /// Gives the error at a `level`. The first of the `changes` leads from level 0 to level 1. There must be one.
    pub fn error(self, changes: &[f64], level: usize) -> f64 {
        changes.iter().skip(level).sum::<f64>().abs() + self.beyond(changes)
    }

    fn beyond(self, changes: &[f64]) -> f64 {
        let [slowest, quickest] = ORDERS.map(|order| self.ratio.powf(order));
        match *changes {
            // A figure that turns back is known only to within its swing.
            [.., before, last] if before * last < 0.0 => last.abs().max(before.abs() / slowest),
            [.., before, last] => {
                let fall = if last == 0.0 { quickest } else { (before / last).clamp(slowest, quickest) };
                // A change that has fallen faster than it can is small by chance.
                SAFETY * last.abs().max(before.abs() / quickest) / (fall - 1.0)
            }
            [last] => SAFETY * last.abs() / (slowest - 1.0),
            [] => f64::INFINITY,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_estimate_covers_an_error_that_falls_with_any_usual_order() {
        let convergence = Convergence { ratio: 1.5 };
        for order in [1.0, 1.4, 2.0] {
            let errors: Vec<f64> = (0..4).map(|level| 1.5_f64.powf(-order * f64::from(level))).collect();
            let changes: Vec<f64> = errors.windows(2).map(|pair| pair[1] - pair[0]).collect();
            for level in 0..4 {
                let ratio = convergence.error(&changes, level) / errors[level];
                assert!((1.0..1.26).contains(&ratio), "order {order}, level {level}: {ratio}");
            }
            assert!((1.0..3.2).contains(&(convergence.error(&changes[..1], 1) / errors[1])));
        }
    }

    #[test]
    fn a_change_that_is_small_by_chance_is_not_believed() {
        let convergence = Convergence { ratio: 1.5 };
        assert!([1e-9, 0.0, -1e-9].iter().all(|&last| convergence.error(&[1.0, last], 2) > 0.4));
    }
}
