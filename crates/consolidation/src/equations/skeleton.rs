//! The soil skeleton: its stiffness K and the volume change Q' of each brick.

use downdrag_mechanics::brick::{Brick, Gradients};
use downdrag_mechanics::elastic::Elastic;
use downdrag_mechanics::seepage::{Transmissibility, transmissibility};
use downdrag_mesh::{Grid, Index};
use downdrag_model::Model;
use downdrag_model::units::WATER_UNIT_WEIGHT;
use rayon::prelude::*;

use super::numbering::Numbering;
use super::sparse::{self, Entry, Matrix};
use crate::AnalysisError;

/// What is kept of each brick.
pub struct Soil {
    pub cell: Index,
    pub layer: usize,
    /// At its centre.
    pub material: Elastic,
    pub volume: f64,
    pub biot_coefficient: f64,
    /// The water that a unit of pressure squeezes in while the skeleton is held.
    pub storage: f64,
    pub gradients: Gradients,
    pub transmissibility: Transmissibility,
}

impl Soil {
    /// The water that it gives up for a unit of pressure in one-dimensional compression: its volume times mv.
    pub fn compliance(&self) -> f64 {
        self.volume * self.biot_coefficient.powi(2) / self.material.constrained_modulus()
    }
}

pub struct Ground {
    pub bricks: Vec<Soil>,
    /// The position in `bricks` of each cell that is one.
    places: Vec<usize>,
}

impl Ground {
    pub fn new(model: &Model, grid: &Grid) -> Result<Self, AnalysisError> {
        let cells: Vec<(Index, usize)> = grid.bricks().filter_map(|cell| Some((cell, grid.layer(cell)?))).collect();
        let soil = |&(cell, layer): &(Index, usize)| {
            let corners = grid.corners(cell);
            let brick = Brick::new(&corners).map_err(|_| AnalysisError::InvertedBrick(grid.centre(cell)))?;
            let permeability = [model.layers[layer].horizontal_permeability, model.layers[layer].vertical_permeability];
            let transmissibility =
                transmissibility(&corners, brick.volume, permeability.map(|k| k / WATER_UNIT_WEIGHT));
            let (biot_coefficient, storage) =
                (model.layers[layer].biot_coefficient, model.layers[layer].storage * brick.volume);
            let material = &model.layers[layer].material;
            let material = Elastic::new(material.young_modulus.at(-grid.centre(cell)[2]), material.poisson_ratio);
            Ok(Soil {
                cell,
                layer,
                material,
                biot_coefficient,
                storage,
                volume: brick.volume,
                gradients: brick.mean_gradients,
                transmissibility,
            })
        };
        let bricks = cells.par_iter().map(soil).collect::<Result<_, AnalysisError>>()?;
        let mut places = vec![usize::MAX; grid.cell_count()];
        for (place, &(cell, _)) in cells.iter().enumerate() {
            places[grid.cell_number(cell)] = place;
        }
        Ok(Self { bricks, places })
    }

    pub fn brick(&self, grid: &Grid, cell: Index) -> &Soil {
        &self.bricks[self.places[grid.cell_number(cell)]]
    }

    /// Q', from displacements to the gain in volume of each brick.
    pub fn dilatation(&self, grid: &Grid, numbering: &Numbering) -> Matrix {
        sparse::assemble(numbering.total, &self.bricks, |soil, entries| {
            let row = numbering.cells[grid.cell_number(soil.cell)];
            let columns = numbering.corners(grid, soil.cell);
            let pairs = columns.as_flattened().iter().zip(soil.gradients.as_flattened());
            entries
                .extend(pairs.map(|(&column, gradient)| (row, column, gradient * soil.volume * soil.biot_coefficient)));
        })
    }

    /// K. Each node gathers its own rows, so threads never meet and nothing is sorted. The rows that nodes share,
    /// of plates and of the support, come back as loose entries.
    pub fn stiffness(&self, grid: &Grid, numbering: &Numbering) -> (Matrix, Vec<Entry>) {
        let line = grid.cells[2] + 1;
        let parts: Vec<Rows> = (0..grid.node_count() / line)
            .into_par_iter()
            .map(|first| {
                let mut rows = Rows::default();
                (first * line..(first + 1) * line)
                    .for_each(|node| self.add_node_rows(grid, numbering, node, &mut rows));
                rows
            })
            .collect();
        let entries = parts.iter().map(|part| part.columns.len()).sum();
        let mut offsets = vec![0; numbering.plates + 1];
        let (mut columns, mut values, mut shared) =
            (Vec::with_capacity(entries), Vec::with_capacity(entries), Vec::new());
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

    fn add_node_rows(&self, grid: &Grid, numbering: &Numbering, number: usize, rows: &mut Rows) {
        let node = grid.node_index(number);
        // The 27 neighbours, in the order of their numbers.
        let mut blocks = [None; 27];
        for (cell, a) in grid.cells_round(node) {
            let (Some(_), Ok(brick)) = (grid.layer(cell), Brick::new(&grid.corners(cell))) else { continue };
            for (other, block) in
                Grid::corner_nodes(cell).into_iter().zip(brick.stiffness_rows(a, &self.brick(grid, cell).material))
            {
                let [i, j, k] = [0, 1, 2].map(|axis| other[axis] + 1 - node[axis]);
                let (_, sum) = blocks[9 * j + 3 * i + k]
                    .get_or_insert((numbering.nodes[grid.node_number(other)], [[0.0_f64; 3]; 3]));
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
}

#[derive(Default)]
struct Rows {
    ends: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
    shared: Vec<Entry>,
}
