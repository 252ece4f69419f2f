//! Building square sparse matrices on many threads.

use downdrag_solver::{by_rows, parallel};
use nalgebra_sparse::CsrMatrix;

pub type Matrix = CsrMatrix<f64>;

/// A row, a column and a value to add there.
pub type Entry = (usize, usize, f64);

const ITEMS_PER_TASK: usize = 512;

pub fn from_entries(shape @ [rows, _]: [usize; 2], entries: impl IntoIterator<Item = Entry>) -> Matrix {
    let entries: Vec<Entry> = entries.into_iter().collect();
    // The entries of each row are linked from the last back to the first, and count from 1.
    let mut lasts = vec![0_u32; rows];
    let earlier: Vec<u32> =
        entries.iter().zip(1..).map(|(entry, n)| std::mem::replace(&mut lasts[entry.0], n)).collect();
    by_rows(shape, |row, found| {
        let mut link = lasts[row] as usize;
        while link != 0 {
            found.push((entries[link - 1].1, entries[link - 1].2));
            link = earlier[link - 1] as usize;
        }
        found.reverse();
    })
}

/// Sums the entries that `add` gives for each item.
pub fn assemble<T: Sync>(size: usize, items: &[T], add: impl Fn(&T, &mut Vec<Entry>) + Sync) -> Matrix {
    // Each task merges its own repeats, so that the unmerged entries of the whole mesh never exist at once.
    let task = |items: &[T]| {
        let (mut entries, mut keyed) = (Vec::new(), Vec::<(u64, f64)>::new());
        for item in items {
            add(item, &mut entries);
            let start = keyed.len();
            keyed.extend(entries.drain(..).map(|(row, column, value)| ((row as u64) << 32 | column as u64, value)));
            keyed[start..].sort_unstable_by_key(|entry| entry.0);
        }
        // This sort finds the runs that are in order already.
        keyed.sort_by_key(|entry| entry.0);
        let sums = keyed.chunk_by(|a, b| a.0 == b.0).map(|same| (same[0].0, same.iter().map(|entry| entry.1).sum()));
        sums.collect::<Box<[(u64, f64)]>>()
    };
    let parts = parallel::map_chunks(items, ITEMS_PER_TASK, task);
    // These are the stretches of the parts that fall in each row, linked from the last back to the first.
    let mut lasts = vec![0_u32; size];
    let mut stretches = Vec::with_capacity(size);
    stretches.push((&[][..], 0));
    for stretch in parts.iter().flat_map(|part| part.chunk_by(|a, b| a.0 >> 32 == b.0 >> 32)) {
        let before = std::mem::replace(&mut lasts[(stretch[0].0 >> 32) as usize], stretches.len() as u32);
        stretches.push((stretch, before));
    }
    by_rows([size; 2], |row, entries| {
        let mut link = lasts[row];
        while link != 0 {
            let (stretch, before) = stretches[link as usize];
            entries.extend(stretch.iter().map(|&(key, value)| (key as u32 as usize, value)));
            link = before;
        }
    })
}

/// Adds `weight` times the outer product of a sparse vector with itself.
pub fn add_square(entries: &mut Vec<Entry>, weight: f64, vector: impl Iterator<Item = (usize, f64)> + Clone) {
    each_of_square(weight, vector, |entry| entries.push(entry));
}

/// Visits the entries of the same.
pub fn each_of_square(weight: f64, vector: impl Iterator<Item = (usize, f64)> + Clone, mut visit: impl FnMut(Entry)) {
    for (row, left) in vector.clone() {
        vector.clone().for_each(|(column, right)| visit((row, column, weight * left * right)));
    }
}

/// Sums the outer product of each row with itself, times that row's `weight`.
pub fn weighted_square(matrix: &Matrix, weight: impl Fn(usize) -> f64 + Sync) -> Matrix {
    let columns = matrix.transpose();
    by_rows([matrix.ncols(); 2], |index, entries| {
        for (number, left) in row(&columns, index) {
            let left = weight(number) * left;
            entries.extend(row(matrix, number).map(|(column, right)| (column, left * right)));
        }
    })
}

pub fn diagonal(matrix: &Matrix) -> Vec<f64> {
    parallel::tabulate(matrix.nrows(), 0.0, 8192, |row| matrix.index_entry(row, row).into_value())
}

/// Gives the column and the value of each entry in a row.
pub fn row(matrix: &Matrix, row: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
    let (offsets, columns, values) = matrix.csr_data();
    (offsets[row]..offsets[row + 1]).map(move |entry| (columns[entry], values[entry]))
}
