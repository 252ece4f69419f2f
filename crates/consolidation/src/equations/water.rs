//! The water balance: the flow matrix H and the storage S.

use std::f64::consts::LN_10;

use downdrag_mechanics::brick::strain;
use downdrag_mesh::{Grid, Index};
use downdrag_model::{Model, Scheme};
use rayon::prelude::*;

use super::Equations;
use super::numbering::Numbering;
use super::skeleton::{Ground, Soil};
use super::sparse::{self, Entry, Matrix, add_square};

/// The void ratio of a stray guess changes the permeability by no more than e to this.
const LARGEST_CHANGE: f64 = 10.0;

const BRICKS_PER_TASK: usize = 256;

/// The ways that water takes.
pub struct Network<'a> {
    pub model: &'a Model,
    pub grid: &'a Grid,
    pub ground: &'a Ground,
    pub numbering: &'a Numbering,
}

impl<'a> Network<'a> {
    pub fn of(equations: &'a Equations) -> Self {
        let Equations { model, mesh, ground, numbering, .. } = equations;
        Self { model, grid: &mesh.grid, ground, numbering }
    }

    /// H, from pressures to the net outflow of each brick and of each face that has an unknown, with the drains of a day.
    pub fn flow(&self, day: f64) -> Matrix {
        sparse::assemble(self.numbering.total, &self.ground.bricks, |soil, entries| {
            self.add(soil, day, |_| 1.0, entries)
        })
    }

    pub fn varies(&self) -> bool {
        self.model
            .layers
            .iter()
            .any(|layer| layer.material.clay().is_some_and(|clay| clay.permeability_index.is_some()))
    }

    /// Gives H the permeabilities that go with the void ratios in `values`.
    pub fn follow_strain(&self, flow: &mut Matrix, day: f64, values: &[f64]) {
        let factor = |soil: &Soil| {
            let clay = self.model.layers[soil.layer].material.clay()?;
            let moved = self.numbering.at_corners(self.grid, soil.cell, values);
            let void_change = (1.0 + clay.void_ratio) * strain(&soil.gradients, &moved)[..3].iter().sum::<f64>();
            Some((LN_10 * void_change / clay.permeability_index?).clamp(-LARGEST_CHANGE, LARGEST_CHANGE).exp())
        };
        let factors: Vec<f64> =
            self.ground.bricks.par_iter().with_min_len(1024).map(|soil| factor(soil).unwrap_or(1.0)).collect();
        let (offsets, columns, sums) = flow.csr_data_mut();
        sums.fill(0.0);
        let placed = |bricks: &[Soil]| {
            let mut entries = Vec::new();
            bricks
                .iter()
                .for_each(|soil| self.add(soil, day, |cell| factors[self.ground.place(self.grid, cell)], &mut entries));
            let place = |&(row, column, value): &Entry| {
                Some((offsets[row] + columns[offsets[row]..offsets[row + 1]].binary_search(&column).ok()?, value))
            };
            entries.iter().filter_map(place).collect::<Vec<_>>()
        };
        // Finding the entries' places is the slow part, and needs no access to the sums.
        for batch in self.ground.bricks.chunks(64 * BRICKS_PER_TASK) {
            let parts: Vec<_> = batch.par_chunks(BRICKS_PER_TASK).map(placed).collect();
            parts.iter().flatten().for_each(|&(place, value)| sums[place] += value);
        }
    }

    /// Between rectangular bricks the face's pressure drops out, which leaves the seven-point difference.
    fn add(&self, soil: &Soil, day: f64, factor: impl Fn(Index) -> f64, entries: &mut Vec<Entry>) {
        let Self { model, grid, ground, numbering } = *self;
        let (number, own) = (grid.cell_number(soil.cell), factor(soil.cell));
        let (centre, faces) = (numbering.cells[number], numbering.faces[number]);
        if centre >= numbering.unknowns() {
            return;
        }
        for &(zone, volume, depth) in &soil.drains {
            let drains = &model.drains[zone];
            let conductance = volume * drains.conductance(own * soil.horizontal_permeability, depth);
            let difference = [(centre, 1.0), (numbering.open_water(), -1.0)];
            add_square(entries, conductance * f64::from(day >= drains.enters), difference.into_iter());
        }
        let mut to_faces = 0.0;
        for (face, row) in soil.transmissibility.iter().enumerate() {
            if let Some(near) = faces[face] {
                let mut sum = 0.0;
                for (far, value) in faces.iter().zip(row).filter_map(|(far, value)| Some(((*far)?, own * value))) {
                    entries.push((near, far, value));
                    sum += value;
                }
                entries.extend([(centre, near, -sum), (near, centre, -sum)]);
                to_faces += sum;
            } else if let Some(other) = grid.neighbour(soil.cell, face).filter(|_| face % 2 == 1) {
                let (here, beyond) =
                    (own * row[face], factor(other) * ground.brick(grid, other).transmissibility[face ^ 1][face ^ 1]);
                let difference = [(centre, 1.0), (numbering.cells[grid.cell_number(other)], -1.0)];
                add_square(entries, here * beyond / (here + beyond), difference.into_iter());
            }
        }
        entries.push((centre, centre, to_faces));
    }
}

/// S: the storage of compressible water and grains, and that which the nodes fail to give a pressure that alternates from brick to brick.
///
/// Nodes do not feel a pressure that alternates along two axes, so the four bricks round each edge get a penalty on
/// the jump of their pressure jump. Flat bricks barely feel one that alternates along a single horizontal axis, so
/// they get a penalty on that jump too. The weights give each pattern the storage of real soil, volume times mv.
/// A pressure that varies with depth alone is untouched. The weights fade between soils of unlike permeability,
/// where sharp jumps are real.
pub fn storage(model: &Model, grid: &Grid, ground: &Ground, numbering: &Numbering) -> Matrix {
    let penalise = |entries: &mut Vec<Entry>, cells: &[Index], weight: f64| {
        let pressures = cells.iter().map(|&cell| numbering.cells[grid.cell_number(cell)]);
        if weight > 0.0 && pressures.clone().all(|index| numbering.pressures.contains(&index)) {
            let soils = || cells.iter().map(|&cell| ground.brick(grid, cell));
            let permeabilities = || soils().map(|soil| model.layers[soil.layer].vertical_permeability);
            let likeness = permeabilities().fold(f64::MAX, f64::min) / permeabilities().fold(0.0, f64::max);
            let compliance = cells.len() as f64 / soils().map(|soil| 1.0 / soil.compliance).sum::<f64>();
            let pattern = pressures.zip([1.0, -1.0, -1.0, 1.0]);
            add_square(entries, weight * likeness * compliance / cells.len().pow(2) as f64, pattern);
        }
    };
    let width = |cell: Index, axis: usize| grid.lines[axis][cell[axis] + 1] - grid.lines[axis][cell[axis]];
    let height = |cell: Index| ground.brick(grid, cell).volume / (width(cell, 0) * width(cell, 1));
    sparse::assemble(numbering.total, &ground.bricks, |soil, entries| {
        let centre = numbering.cells[grid.cell_number(soil.cell)];
        entries.extend((soil.storage > 0.0).then_some((centre, centre, soil.storage)));
        // The paper's own scheme has no stabilisation.
        if matches!(model.time.scheme, Scheme::Explicit { .. }) {
            return;
        }
        for cells in [[1, 3], [1, 5], [3, 5]].into_iter().filter_map(|faces| round_edge(grid, soil.cell, faces)) {
            penalise(entries, &cells, 1.0);
        }
        for axis in 0..2 {
            if let Some(other) = grid.neighbour(soil.cell, 2 * axis + 1) {
                let flatness =
                    1.0 - (height(soil.cell) + height(other)) / (width(soil.cell, axis) + width(other, axis));
                penalise(entries, &[soil.cell, other], flatness);
            }
        }
    })
}

fn round_edge(grid: &Grid, cell: Index, [first, second]: [usize; 2]) -> Option<[Index; 4]> {
    let beside = grid.neighbour(cell, first)?;
    Some([cell, beside, grid.neighbour(cell, second)?, grid.neighbour(beside, second)?])
}
