//! Sparse matrix times vector.

use nalgebra_sparse::CsrMatrix;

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
