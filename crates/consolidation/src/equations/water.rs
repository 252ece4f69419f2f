//! The water balance: the flow matrix H and the storage S.

use downdrag_mesh::{Grid, Index};
use downdrag_model::{Model, Scheme};

use super::numbering::Numbering;
use super::skeleton::Ground;
use super::sparse::{self, Entry, Matrix, add_square};

/// H, from pressures to the net outflow of each brick and of each face that has an unknown.
///
/// Between rectangular bricks the face's pressure drops out, which leaves the seven-point difference.
pub fn flow(model: &Model, grid: &Grid, ground: &Ground, numbering: &Numbering) -> Matrix {
    sparse::assemble(numbering.total, &ground.bricks, |soil, entries| {
        let number = grid.cell_number(soil.cell);
        let (centre, faces) = (numbering.cells[number], numbering.faces[number]);
        if centre >= numbering.unknowns() {
            return;
        }
        for drains in &model.drains {
            let [top, bottom] = [5, 4].map(|face| -grid.face_centre(soil.cell, face)[2]);
            let length = bottom.min(drains.depth) - top;
            let volume = length * drains.outline.shares(grid.plan_of(soil.cell)).iter().sum::<f64>();
            if length > 0.0 && volume > 0.0 {
                let conductance = volume * drains.conductance(&model.layers[soil.layer], top + length / 2.0);
                add_square(entries, conductance, [(centre, 1.0), (numbering.open_water(), -1.0)].into_iter());
            }
        }
        for (face, row) in soil.transmissibility.iter().enumerate() {
            if let Some(near) = faces[face] {
                for (far, &value) in faces.iter().zip(row).filter_map(|(far, value)| Some(((*far)?, value))) {
                    entries.extend([
                        (centre, centre, value),
                        (centre, far, -value),
                        (near, centre, -value),
                        (near, far, value),
                    ]);
                }
            } else if let Some(other) = grid.neighbour(soil.cell, face).filter(|_| face % 2 == 1) {
                let beyond = ground.brick(grid, other).transmissibility[face ^ 1][face ^ 1];
                let difference = [(centre, 1.0), (numbering.cells[grid.cell_number(other)], -1.0)];
                add_square(entries, row[face] * beyond / (row[face] + beyond), difference.into_iter());
            }
        }
    })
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
            let compliance = cells.len() as f64 / soils().map(|soil| 1.0 / soil.compliance()).sum::<f64>();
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
