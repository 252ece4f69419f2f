//! Restarted flexible GMRES in a weighted norm.

use nalgebra::{DMatrix, DVector};

use crate::{SolverError, parallel, vector};

/// The directions that are kept before it starts afresh.
const RESTART: usize = 24;

/// It gives up when a whole round leaves more than this part of the residual.
const STAGNANT: f64 = 0.8;
const MOST_ROUNDS: usize = 40;

/// Pythagoras gives the square of what Gram-Schmidt will leave. A smaller part of the whole than this is rounding.
const LEAST_REST: f64 = 1e-14;

/// Vectors with up to this many values in all are kept, even if the last solve did not need them.
const SPARE_VALUES: usize = 3_000_000;

/// Its vectors are kept from one solve to the next.
#[derive(Default)]
pub(crate) struct Gmres {
    /// Orthonormal residuals.
    basis: Vec<Vec<f64>>,
    /// What the preconditioner made of each.
    directions: Vec<Vec<f64>>,
}

impl Gmres {
    /// Adds to the `solution` until the `residual` has fallen to the part `reduction`, and spoils the latter.
    /// `precondition` finds a direction for a residual, and leaves that as the residual of the direction.
    /// Gives the number of iterations.
    pub fn solve(
        &mut self,
        residual: &mut [f64],
        solution: &mut [f64],
        (weights, reduction): (&[f64], f64),
        mut precondition: impl FnMut(&mut [f64], &mut [f64]),
    ) -> Result<usize, SolverError> {
        let norm = |vector: &[f64]| vector::norm(vector, weights);
        let mut length = norm(residual);
        let (wanted, mut iterations) = (reduction * length, 0);
        for _ in 0..MOST_ROUNDS {
            if length <= wanted {
                return Ok(iterations);
            }
            let mut hessenberg = DMatrix::zeros(RESTART + 1, RESTART);
            let (mut scale, mut factors, mut left) = (length, DVector::zeros(0), DVector::from_element(1, length));
            for step in 0..RESTART {
                self.keep(step, residual, scale);
                precondition(residual, &mut self.directions[step]);
                iterations += 1;
                // What the preconditioner leaves is small, so one pass of Gram-Schmidt loses no digits.
                let basis: Vec<&[f64]> = self.basis[..=step].iter().map(Vec::as_slice).collect();
                let mut overlaps = vector::dots(residual, weights, &[&basis[..], &[residual]].concat());
                let square = overlaps.pop().expect("the last is with itself");
                overlaps.iter_mut().for_each(|overlap| *overlap = -*overlap);
                let rest = square - overlaps.iter().map(|overlap| overlap * overlap).sum::<f64>();
                scale = -rest.max(LEAST_REST * square).sqrt();
                hessenberg.view_mut((0, step), (step + 1, 1)).copy_from_slice(&overlaps);
                hessenberg[(step, step)] += 1.0;
                hessenberg[(step + 1, step)] = scale;
                (factors, left) = least_squares(hessenberg.view((0, 0), (step + 2, step + 1)).into(), length)
                    .ok_or(SolverError::NotConverged)?;
                scale = -scale;
                if left.norm() <= wanted {
                    break;
                }
                // A basis that took its lengths from Pythagoras would lose digits at every step.
                vector::add_multiples(residual, &overlaps, &basis);
                scale = norm(residual);
                hessenberg[(step + 1, step)] = -scale;
            }
            let directions: Vec<&[f64]> = self.directions.iter().map(Vec::as_slice).collect();
            vector::add_multiples(solution, factors.as_slice(), &directions);
            if left.norm() <= wanted {
                // The first solves of a run need many more than the later ones.
                let kept = iterations.max(SPARE_VALUES / residual.len());
                self.basis.truncate(kept);
                self.directions.truncate(kept);
                return Ok(iterations);
            }
            if left.norm() > STAGNANT * std::mem::replace(&mut length, left.norm()) {
                break;
            }
            vector::scale(residual, left[RESTART] / scale);
            let basis: Vec<&[f64]> = self.basis.iter().map(Vec::as_slice).collect();
            vector::add_multiples(residual, left.as_slice(), &basis);
        }
        Err(SolverError::NotConverged)
    }

    /// Divides a residual by its `length`, and keeps it.
    fn keep(&mut self, step: usize, residual: &mut [f64], length: f64) {
        if step == self.basis.len() {
            self.basis.push(vec![0.0; residual.len()]);
            self.directions.push(vec![0.0; residual.len()]);
        }
        let size = parallel::share(residual.len(), vector::PIECE);
        let mut pieces: Vec<_> = residual.chunks_mut(size).zip(self.basis[step].chunks_mut(size)).collect();
        parallel::map_each(&mut pieces, |_, (residual, kept)| {
            for (value, kept) in residual.iter_mut().zip(kept.iter_mut()) {
                *value *= 1.0 / length;
                *kept = *value;
            }
        });
    }
}

/// The combination of columns that is nearest to `length` times the first unit vector, and what it leaves.
fn least_squares(matrix: DMatrix<f64>, length: f64) -> Option<(DVector<f64>, DVector<f64>)> {
    let mut target = DVector::zeros(matrix.nrows());
    target[0] = length;
    let (q, r) = matrix.clone().qr().unpack();
    let factors = r.solve_upper_triangular(&q.tr_mul(&target))?;
    let left = target - matrix * &factors;
    left.norm().is_finite().then_some((factors, left))
}
