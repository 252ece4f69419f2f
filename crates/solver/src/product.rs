//! Sparse matrix times vector.

use std::ops::Range;

use nalgebra_sparse::CsrMatrix;

use crate::lattice::LANES;
use crate::parallel;

/// Fewer entries than this are not worth a second thread.
const ENTRIES_PER_TASK: usize = 8000;

/// `sum += weight * matrix * vector`. Rows past the end of `sum` are left out.
pub fn add_product(sum: &mut [f64], weight: f64, matrix: &CsrMatrix<f64>, vector: &[f64]) {
    let (offsets, columns, values) = matrix.csr_data();
    // Most matrices have entries in one block of rows alone.
    let start = (offsets.partition_point(|&offset| offset == 0) - 1).min(sum.len());
    let end = offsets.partition_point(|&offset| offset < matrix.nnz()).clamp(start, sum.len());
    let (sum, offsets) = (&mut sum[start..end], &offsets[start..]);
    let add_rows = |first: usize, rows: &mut [f64]| {
        for (total, bounds) in rows.iter_mut().zip(offsets[first..].windows(2)) {
            let (column_groups, last_columns) = columns[bounds[0]..bounds[1]].as_chunks::<4>();
            let (value_groups, last_values) = values[bounds[0]..bounds[1]].as_chunks::<4>();
            // Four partial sums hide the latency of the additions.
            let mut partial = [0.0; 4];
            for (columns, values) in column_groups.iter().zip(value_groups) {
                for lane in 0..4 {
                    partial[lane] += values[lane] * vector[columns[lane]];
                }
            }
            let last: f64 = last_columns.iter().zip(last_values).map(|(&column, value)| value * vector[column]).sum();
            *total += weight * (partial.iter().sum::<f64>() + last);
        }
    };
    // The rows are of unlike lengths, so there are more tasks than threads.
    let rows = sum.len().div_ceil((matrix.nnz() / ENTRIES_PER_TASK).clamp(1, 16 * rayon::current_num_threads())).max(1);
    parallel::each_chunk(sum, rows, |task, chunk| add_rows(task * rows, chunk));
}

/// A matrix with short rows that is applied many times. Rows of like length go side by side, since a loop that ends at
/// another place in each row spends most of its time on wrong guesses of that place.
pub struct Packed(Vec<Stretch>);

/// Some rows that follow each other, and make one task.
struct Stretch {
    /// It is the row after the last.
    end: usize,
    /// Each has four rows, counted from the end of the stretch before, and the number of their entries.
    groups: Vec<([u32; LANES], u32)>,
    entries: Vec<([u32; LANES], [f64; LANES])>,
}

impl Packed {
    pub fn new(matrix: &CsrMatrix<f64>) -> Self {
        let offsets = matrix.row_offsets();
        let tasks = matrix.nnz().div_ceil(ENTRIES_PER_TASK);
        let boundary = |task: usize| offsets.partition_point(|&offset| offset < task * matrix.nnz() / tasks);
        Self(parallel::map(tasks, |task| Stretch::new(matrix, boundary(task)..boundary(task + 1))))
    }

    /// `sum += weight * self * vector`.
    pub fn add_product(&self, mut sum: &mut [f64], weight: f64, vector: &[f64]) {
        let (mut pieces, mut start) = (Vec::with_capacity(self.0.len()), 0);
        for stretch in &self.0 {
            let piece;
            (piece, sum) = sum.split_at_mut(stretch.end - std::mem::replace(&mut start, stretch.end));
            pieces.push(piece);
        }
        parallel::each_chunk(&mut pieces, 1, |task, piece| self.0[task].add_product(piece[0], weight, vector));
    }
}

impl Stretch {
    fn new(matrix: &CsrMatrix<f64>, rows: Range<usize>) -> Self {
        let (offsets, columns, values) = matrix.csr_data();
        let length = |row: usize| offsets[row + 1] - offsets[row];
        let mut used: Vec<usize> = rows.clone().filter(|&row| length(row) > 0).collect();
        used.sort_by_key(|&row| length(row));
        let mut stretch = Self { end: rows.end, groups: Vec::new(), entries: Vec::new() };
        for group in used.chunks(LANES) {
            // What is missing in a group repeats something that is there, with a value of zero.
            let members: [usize; LANES] = std::array::from_fn(|lane| group[lane.min(group.len() - 1)]);
            let longest = length(members[LANES - 1]);
            stretch.groups.push((members.map(|row| (row - rows.start) as u32), longest as u32));
            for place in 0..longest {
                let entry = |lane: usize| offsets[members[lane]] + place.min(length(members[lane]) - 1);
                let is_there = |lane: usize| lane < group.len() && place < length(members[lane]);
                stretch.entries.push((
                    std::array::from_fn(|lane| columns[entry(lane)] as u32),
                    std::array::from_fn(|lane| if is_there(lane) { values[entry(lane)] } else { 0.0 }),
                ));
            }
        }
        stretch
    }

    fn add_product(&self, sum: &mut [f64], weight: f64, vector: &[f64]) {
        let mut later = &self.entries[..];
        for (rows, length) in &self.groups {
            let entries;
            (entries, later) = later.split_at(*length as usize);
            let mut totals = [0.0; LANES];
            for (columns, values) in entries {
                (0..LANES).for_each(|lane| totals[lane] += values[lane] * vector[columns[lane] as usize]);
            }
            (0..LANES).for_each(|lane| sum[rows[lane] as usize] += weight * totals[lane]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::by_rows;

    #[test]
    fn a_packed_matrix_gives_the_product_of_a_plain_one() {
        for rows in [0, 1, 6, 9000] {
            let matrix = by_rows([rows, 50], |row, entries| {
                entries.extend((0..row * row % 11).map(|n| ((row + 7 * n) % 50, ((row + n) as f64).sin())))
            });
            let vector: Vec<f64> = (0..50).map(|n| f64::from(n).cos()).collect();
            let mut sum = vec![1.0; rows];
            add_product(&mut sum, 2.0, &matrix, &vector);
            Packed::new(&matrix).add_product(&mut sum, -2.0, &vector);
            assert!(sum.iter().all(|left| (left - 1.0).abs() < 1e-13), "{rows} rows");
        }
    }
}
