//! Assembling the soil's stiffness.

use downdrag_mesh::{Grid, Index};
use rayon::prelude::*;

use super::numbering::Numbering;
use super::skeleton::{Ground, Soil};
use super::sparse::{Entry, Matrix};

/// One 3 x 3 block for each corner.
type Blocks = [[[f64; 3]; 3]; 8];

/// K, from the `rows` that each brick has for a corner. Each node gathers its own rows, so threads never meet and nothing is sorted. The rows that nodes share,
/// of plates and of the support, come back as loose entries.
pub fn gather(
    grid: &Grid,
    ground: &Ground,
    numbering: &Numbering,
    rows_of: impl Fn(&Soil, usize) -> Option<Blocks> + Sync,
) -> (Matrix, Vec<Entry>) {
    let line = grid.cells[2] + 1;
    let parts: Vec<Rows> = (0..grid.node_count() / line)
        .into_par_iter()
        .map(|first| {
            let mut rows = Rows::default();
            (first * line..(first + 1) * line).for_each(|node| {
                add_node_rows(grid, numbering, node, |cell, a| rows_of(ground.brick(grid, cell), a), &mut rows)
            });
            rows
        })
        .collect();
    let entries = parts.iter().map(|part| part.columns.len()).sum();
    let mut offsets = vec![0; numbering.plates + 1];
    let (mut columns, mut values, mut shared) = (Vec::with_capacity(entries), Vec::with_capacity(entries), Vec::new());
    for part in parts {
        offsets.extend(part.ends.iter().map(|end| end + columns.len()));
        columns.extend(part.columns);
        values.extend(part.values);
        shared.extend(part.shared);
    }
    offsets.resize(numbering.total + 1, entries);
    let matrix = Matrix::try_from_csr_data(numbering.total, numbering.total, offsets, columns, values);
    (matrix.expect("nodes are numbered in the order of the grid"), shared)
}

fn add_node_rows(
    grid: &Grid,
    numbering: &Numbering,
    number: usize,
    rows_of: impl Fn(Index, usize) -> Option<Blocks>,
    rows: &mut Rows,
) {
    let node = grid.node_index(number);
    // The 27 neighbours, in the order of their numbers.
    let mut blocks = [None; 27];
    for (cell, a) in grid.cells_round(node) {
        let Some(of_brick) = grid.layer(cell).and_then(|_| rows_of(cell, a)) else { continue };
        for (other, block) in Grid::corner_nodes(cell).into_iter().zip(of_brick) {
            let [i, j, k] = [0, 1, 2].map(|axis| other[axis] + 1 - node[axis]);
            let (_, sum) =
                blocks[9 * j + 3 * i + k].get_or_insert((numbering.nodes[grid.node_number(other)], [[0.0_f64; 3]; 3]));
            sum.as_flattened_mut().iter_mut().zip(block.as_flattened()).for_each(|(sum, value)| *sum += value);
        }
    }
    let own = numbering.plates..numbering.unknowns();
    for (axis, row) in numbering.nodes[number].into_iter().enumerate() {
        let entries = blocks.iter().flatten().flat_map(|(columns, block)| columns.iter().copied().zip(block[axis]));
        for (column, value) in entries.filter(|&(column, _)| column < own.end) {
            if own.contains(&row) && own.contains(&column) {
                rows.columns.push(column);
                rows.values.push(value);
            } else if row < own.end || row == numbering.support() {
                rows.shared.push((row, column, value));
            }
        }
        if own.contains(&row) {
            rows.ends.push(rows.columns.len());
        }
    }
}

#[derive(Default)]
struct Rows {
    ends: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
    shared: Vec<Entry>,
}
