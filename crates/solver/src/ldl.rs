//! The direct solver: LDL' without pivoting, for symmetric quasi-definite matrices.

use nalgebra_sparse::CsrMatrix;
use nalgebra_sparse::pattern::SparsityPattern;

use crate::dissection::dissect;
use crate::front::{Front, Ordering};
use crate::spares::Spares;
use crate::{Position, SolverError};

/// A weight and a symmetric matrix with both triangles stored. The solver factors the sum of several.
pub type Term<'a> = (f64, &'a CsrMatrix<f64>);

/// Analysed once, factored whenever the matrix changes, and then applied many times.
pub struct Ldl {
    ordering: Ordering,
    root: Front,
    spares: Spares,
    /// This is room for a solution.
    by_rank: Vec<f64>,
}

impl Ldl {
    /// Orders the first `positions.len()` unknowns. Later rows and columns of any matrix are ignored.
    pub fn analyse(patterns: &[&SparsityPattern], positions: &[Position]) -> Self {
        let mut ordering = Ordering { unknowns: Vec::new(), ranks: vec![0; positions.len()] };
        let mut root = Front::new(dissect(patterns, positions), &mut ordering.unknowns);
        for (rank, &unknown) in ordering.unknowns.iter().enumerate() {
            ordering.ranks[unknown] = rank;
        }
        root.analyse(patterns, &ordering);
        Self { ordering, root, spares: Spares::default(), by_rank: vec![0.0; positions.len()] }
    }

    /// The factor then keeps few digits, which suits a preconditioner. A solve reads a third as much memory.
    pub(crate) fn rounded(mut self) -> Self {
        self.root.round();
        self
    }

    /// The number of entries in the factor.
    pub fn entries(&self) -> usize {
        self.root.entries
    }

    /// About how many solves take as long as one factorisation. It comes from counts, so that runs repeat exactly.
    pub fn solves_per_factorisation(&self) -> f64 {
        const MOVING_ENTRIES: f64 = 12.0;
        const MULTIPLICATIONS_PER_ENTRY_READ: f64 = 40.0;
        MOVING_ENTRIES + self.root.work / (MULTIPLICATIONS_PER_ENTRY_READ * self.root.entries.max(1) as f64)
    }

    pub fn factor(&mut self, terms: &[Term]) -> Result<(), SolverError> {
        self.root.factor(terms, &self.ordering, &self.spares, rayon::current_num_threads()).map(drop)
    }

    /// Replaces a right side by the solution. The matrix must have been factored.
    pub fn solve(&mut self, vector: &mut [f64]) {
        self.root.forward(vector, &self.ordering.unknowns);
        self.root.backward(&[], &mut self.by_rank);
        self.ordering.unknowns.iter().zip(&self.by_rank).for_each(|(&unknown, &value)| vector[unknown] = value);
    }

    /// Gives the unknowns in the order in which they are eliminated.
    pub(crate) fn order(&self) -> &[usize] {
        &self.ordering.unknowns
    }

    /// Gives the solution in that order. The right side of each unknown is at one of the `places`, in that order too.
    pub(crate) fn solve_in_order(&mut self, right_side: &[f64], places: &[usize]) -> &[f64] {
        self.root.forward(right_side, places);
        self.root.backward(&[], &mut self.by_rank);
        &self.by_rank
    }
}

#[cfg(test)]
mod tests {
    use nalgebra_sparse::CooMatrix;

    use super::*;
    use crate::add_product;

    /// A positive and a negative Laplacian on one grid, coupled point by point.
    fn saddle(size: [i32; 3]) -> (CsrMatrix<f64>, Vec<Position>) {
        let points: Vec<Position> = (0..size.iter().product())
            .map(|n: i32| [n % size[0], n / size[0] % size[1], n / size[0] / size[1]])
            .collect();
        let count = points.len();
        let mut entries = CooMatrix::new(2 * count, 2 * count);
        for (a, point) in points.iter().enumerate() {
            for (offset, sign) in [(0, 1.0), (count, -0.01)] {
                entries.push(a + offset, a + offset, 6.1 * sign);
                entries.push(a + offset, a + count - offset, 1.0);
                for (axis, stride) in [1, size[0], size[0] * size[1]].into_iter().enumerate() {
                    if point[axis] + 1 < size[axis] {
                        entries.push(a + offset, a + offset + stride as usize, -sign);
                        entries.push(a + offset + stride as usize, a + offset, -sign);
                    }
                }
            }
        }
        (CsrMatrix::from(&entries), points.repeat(2))
    }

    #[test]
    fn recovers_a_known_solution_after_each_factorisation() {
        for size in [[1, 1, 1], [1, 1, 90], [7, 3, 5], [22, 21, 20]] {
            let (matrix, positions) = saddle(size);
            let known: Vec<f64> = (0..positions.len()).map(|n| (n as f64).sin()).collect();
            let mut solver = Ldl::analyse(&[matrix.pattern()], &positions);
            for weight in [1.0, 3.0] {
                solver.factor(&[(weight, &matrix), (0.5, &matrix)]).unwrap();
                let mut vector = vec![0.0; known.len()];
                add_product(&mut vector, weight + 0.5, &matrix, &known);
                solver.solve(&mut vector);
                assert!(vector.iter().zip(&known).all(|(found, known)| (found - known).abs() < 1e-10), "{size:?}");
            }
        }
    }

    #[test]
    fn a_rounded_factor_loses_no_more_than_its_last_bit_times_the_condition() {
        let (matrix, positions) = saddle([15, 14, 13]);
        let known: Vec<f64> = (0..positions.len()).map(|n| (n as f64).sin()).collect();
        let mut solver = Ldl::analyse(&[matrix.pattern()], &positions).rounded();
        solver.factor(&[(1.0, &matrix)]).unwrap();
        let mut vector = vec![0.0; known.len()];
        add_product(&mut vector, 1.0, &matrix, &known);
        solver.solve(&mut vector);
        let squares: f64 = vector.iter().zip(&known).map(|(found, known)| (found - known).powi(2)).sum();
        // The eigenvalues of each Laplacian lie between 0.2 and 12.
        let (error, most) = ((squares / known.len() as f64).sqrt(), 60.0 * 0.5 / f64::from(i16::MAX));
        assert!((1e-7..most).contains(&error), "{error}");
    }

    #[test]
    fn fill_grows_as_nested_dissection_promises() {
        let entries = |edge| {
            let (matrix, positions) = saddle([edge; 3]);
            Ldl::analyse(&[matrix.pattern()], &positions).entries() as f64
        };
        // The fourth power of the edge, against the fifth for a band.
        assert!((entries(32) / entries(16)).log2() < 4.4);
    }

    #[test]
    fn a_singular_matrix_is_an_error() {
        let (matrix, positions) = saddle([3, 3, 3]);
        let mut solver = Ldl::analyse(&[matrix.pattern()], &positions);
        assert_eq!(solver.factor(&[(0.0, &matrix)]), Err(SolverError::Singular));
    }
}
