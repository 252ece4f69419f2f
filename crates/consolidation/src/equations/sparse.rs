//! Building square sparse matrices on many threads.

use nalgebra_sparse::{CooMatrix, CsrMatrix};
use rayon::prelude::*;

pub type Matrix = CsrMatrix<f64>;

/// A row, a column and a value to add there.
pub type Entry = (usize, usize, f64);

const ITEMS_PER_TASK: usize = 512;

pub fn from_entries([rows, columns]: [usize; 2], entries: impl IntoIterator<Item = Entry>) -> Matrix {
    let mut matrix = CooMatrix::new(rows, columns);
    entries.into_iter().for_each(|(row, column, value)| matrix.push(row, column, value));
    Matrix::from(&matrix)
}

/// Sums the entries that `add` gives for each item.
pub fn assemble<T: Sync>(size: usize, items: &[T], add: impl Fn(&T, &mut Vec<Entry>) + Sync) -> Matrix {
    // Each task merges its own repeats, so that the unmerged entries of the whole mesh never exist at once.
    let task = |items: &[T]| {
        let mut entries = Vec::new();
        items.iter().for_each(|item| add(item, &mut entries));
        entries.sort_by_key(|&(row, column, _)| (row, column));
        entries.dedup_by(|next, kept| {
            let repeats = (next.0, next.1) == (kept.0, kept.1);
            kept.2 += if repeats { next.2 } else { 0.0 };
            repeats
        });
        entries.shrink_to_fit();
        entries
    };
    let parts: Vec<Vec<Entry>> = items.par_chunks(ITEMS_PER_TASK).map(task).collect();
    from_entries([size; 2], parts.into_iter().flatten())
}

/// Adds `weight` times the outer product of a sparse vector with itself.
pub fn add_square(entries: &mut Vec<Entry>, weight: f64, vector: impl Iterator<Item = (usize, f64)> + Clone) {
    for (row, left) in vector.clone() {
        entries.extend(vector.clone().map(|(column, right)| (row, column, weight * left * right)));
    }
}

pub fn diagonal(matrix: &Matrix) -> Vec<f64> {
    (0..matrix.nrows()).map(|row| matrix.index_entry(row, row).into_value()).collect()
}
