//! Building sparse matrices row by row on many threads, and a compact form for those that are mostly empty rows.

use nalgebra_sparse::CsrMatrix;

use crate::parallel;

const ROWS_PER_TASK: usize = 1024;

/// Fewer entries than this are not worth a second thread.
const ENTRIES_PER_TASK: usize = 12_000;

/// The columns and values of one row, in any order and with repeats.
pub type Row = Vec<(usize, f64)>;

/// Only the rows that have entries, rising.
#[derive(Clone, Default)]
pub(crate) struct Sparse {
    /// Each with the end of its entries.
    rows: Vec<[u32; 2]>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

/// `fill` gives the entries of a row.
pub fn by_rows([rows, columns]: [usize; 2], fill: impl Fn(usize, &mut Row) + Sync) -> CsrMatrix<f64> {
    let parts = Sparse::parts(rows, fill);
    let (mut offsets, mut entries) = (Vec::with_capacity(rows + 1), 0);
    for part in &parts {
        let start = entries;
        for &[row, end] in &part.rows {
            offsets.resize(row as usize + 1, entries);
            entries = start + end as usize;
        }
    }
    offsets.resize(rows + 1, entries);
    let (indices, values) = parallel::join(
        || join(&parts, entries, |part, all| all.extend(part.columns.iter().map(|&column| column as usize))),
        || join(&parts, entries, |part, all| all.extend(&part.values)),
    );
    CsrMatrix::try_from_csr_data(rows, columns, offsets, indices, values).expect("each row is sorted and merged")
}

fn join<T>(parts: &[Sparse], length: usize, extend: impl Fn(&Sparse, &mut Vec<T>)) -> Vec<T> {
    let mut all = Vec::with_capacity(length);
    parts.iter().for_each(|part| extend(part, &mut all));
    all
}

impl Sparse {
    fn parts(rows: usize, fill: impl Fn(usize, &mut Row) + Sync) -> Vec<Self> {
        let part = |task: usize| {
            let (mut part, mut entries) = (Self::default(), Row::new());
            for row in task * ROWS_PER_TASK..rows.min((task + 1) * ROWS_PER_TASK) {
                fill(row, &mut entries);
                part.push(row, &mut entries);
            }
            part
        };
        parallel::map(rows.div_ceil(ROWS_PER_TASK), part)
    }

    pub fn by_rows(rows: usize, fill: impl Fn(usize, &mut Row) + Sync) -> Self {
        let (parts, mut rows, mut entries) = (Self::parts(rows, fill), Vec::new(), 0);
        for part in &parts {
            rows.extend(part.rows.iter().map(|&[row, end]| [row, entries as u32 + end]));
            entries += part.values.len();
        }
        let (columns, values) = parallel::join(
            || join(&parts, entries, |part, all| all.extend(&part.columns)),
            || join(&parts, entries, |part, all| all.extend(&part.values)),
        );
        Self { rows, columns, values }
    }

    pub fn from_entries(mut entries: Vec<(usize, usize, f64)>) -> Self {
        entries.sort_by_key(|entry| entry.0);
        let mut sparse = Self::default();
        for row in entries.chunk_by(|a, b| a.0 == b.0) {
            sparse.push(row[0].0, &mut row.iter().map(|&(_, column, value)| (column, value)).collect());
        }
        sparse
    }

    fn push(&mut self, row: usize, entries: &mut Row) {
        if entries.is_empty() {
            return;
        }
        entries.sort_by_key(|entry| entry.0);
        for repeats in entries.chunk_by(|a, b| a.0 == b.0) {
            self.columns.push(repeats[0].0 as u32);
            self.values.push(repeats.iter().map(|entry| entry.1).sum());
        }
        self.rows.push([row as u32, self.values.len() as u32]);
        entries.clear();
    }

    /// Gives the entries that are `chosen` by their row and their column, without the zeros.
    pub fn part(&self, chosen: impl Fn(usize, usize) -> bool) -> Self {
        let mut part = Self::default();
        for (row, entries) in self.rows() {
            let start = part.values.len();
            for (column, value) in entries.filter(|&(column, value)| value != 0.0 && chosen(row, column)) {
                part.columns.push(column as u32);
                part.values.push(value);
            }
            part.rows.extend((part.values.len() > start).then_some([row as u32, part.values.len() as u32]));
        }
        part
    }

    pub fn is_empty(&self) -> bool {
        self.rows.is_empty()
    }

    fn start(&self, number: usize) -> usize {
        number.checked_sub(1).map_or(0, |before| self.rows[before][1] as usize)
    }

    fn stored_row(&self, number: usize) -> impl Iterator<Item = (usize, f64)> + Clone {
        let entries = self.start(number)..self.start(number + 1);
        self.columns[entries.clone()]
            .iter()
            .zip(&self.values[entries])
            .map(|(&column, &value)| (column as usize, value))
    }

    pub fn rows(&self) -> impl Iterator<Item = (usize, impl Iterator<Item = (usize, f64)> + Clone)> {
        self.rows.iter().enumerate().map(|(number, row)| (row[0] as usize, self.stored_row(number)))
    }

    /// Finds any of the first `count` rows without a search.
    pub fn indexed(&self, count: usize) -> Indexed<'_> {
        let mut numbers = vec![u32::MAX; count];
        self.rows.iter().enumerate().for_each(|(number, row)| numbers[row[0] as usize] = number as u32);
        Indexed { sparse: self, numbers }
    }

    /// `sum += weight * self * vector`.
    pub fn add_product(&self, sum: &mut [f64], weight: f64, vector: &[f64]) {
        self.add_rows(0..self.rows.len(), (0, sum), weight, vector);
    }

    /// Gives the product of each row that has entries.
    pub fn times(&self, vector: &[f64]) -> Vec<f64> {
        let per_task = (ENTRIES_PER_TASK * self.rows.len()).div_ceil(2 * self.values.len() + 1);
        parallel::tabulate(self.rows.len(), 0.0, per_task.max(1), |number| {
            self.row_times(self.start(number)..self.start(number + 1), vector)
        })
    }

    /// Adds a multiple of such `products` to their rows.
    pub fn add_to_rows(&self, sum: &mut [f64], weight: f64, products: &[f64]) {
        self.rows.iter().zip(products).for_each(|(&[row, _], product)| sum[row as usize] += weight * product);
    }

    #[inline(always)]
    fn row_times(&self, entries: std::ops::Range<usize>, vector: &[f64]) -> f64 {
        let (column_pairs, last_column) = self.columns[entries.clone()].as_chunks::<2>();
        let (value_pairs, last_value) = self.values[entries].as_chunks::<2>();
        let mut partial = [last_column.first().map_or(0.0, |&column| last_value[0] * vector[column as usize]), 0.0];
        for (columns, values) in column_pairs.iter().zip(value_pairs) {
            (0..2).for_each(|lane| partial[lane] += values[lane] * vector[columns[lane] as usize]);
        }
        partial[0] + partial[1]
    }

    fn add_rows(
        &self,
        numbers: std::ops::Range<usize>,
        (first, sum): (usize, &mut [f64]),
        weight: f64,
        vector: &[f64],
    ) {
        let mut start = self.start(numbers.start);
        if numbers.len() > 1 && self.start(numbers.end) - start > ENTRIES_PER_TASK {
            let middle = numbers.start + numbers.len() / 2;
            let row = self.rows[middle][0] as usize;
            let (low, high) = sum.split_at_mut(row - first);
            parallel::join(
                || self.add_rows(numbers.start..middle, (first, low), weight, vector),
                || self.add_rows(middle..numbers.end, (row, high), weight, vector),
            );
            return;
        }
        for &[row, end] in &self.rows[numbers] {
            let entries = std::mem::replace(&mut start, end as usize)..end as usize;
            sum[row as usize - first] += weight * self.row_times(entries, vector);
        }
    }
}

pub(crate) struct Indexed<'a> {
    sparse: &'a Sparse,
    numbers: Vec<u32>,
}

impl Indexed<'_> {
    pub fn row(&self, row: usize) -> impl Iterator<Item = (usize, f64)> {
        let (Self { sparse, numbers }, mut entries) = (self, 0..0);
        if numbers[row] != u32::MAX {
            entries = sparse.start(numbers[row] as usize)..sparse.start(numbers[row] as usize + 1);
        }
        sparse.columns[entries.clone()]
            .iter()
            .zip(&sparse.values[entries])
            .map(|(&column, &value)| (column as usize, value))
    }
}
