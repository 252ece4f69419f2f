//! The water balance: the flow matrix H and the stabilising storage S.

use downdrag_mesh::{Grid, Index};
use downdrag_model::Model;

use super::numbering::Numbering;
use super::skeleton::Ground;
use super::sparse::{self, Matrix, add_square};

/// H, from pressures to the net outflow of each brick and of each face that has an unknown.
///
/// Between rectangular bricks the face's pressure drops out, which leaves the seven-point difference.
pub fn flow(grid: &Grid, ground: &Ground, numbering: &Numbering) -> Matrix {
    sparse::assemble(numbering.total, &ground.bricks, |soil, entries| {
        let number = grid.cell_number(soil.cell);
        let (centre, faces) = (numbering.cells[number], numbering.faces[number]);
        if centre >= numbering.unknowns() {
            return;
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

/// S, a penalty on the jump of the pressure jump among the four bricks round each edge.
///
/// The nodes do not feel a pressure that alternates along two axes, so without S it is free when steps are short.
/// The weight gives that pattern the storage of real soil, volume times mv. A pressure that varies along one axis
/// alone is untouched. The weight fades between soils of unlike permeability, where sharp jumps are real.
pub fn stabilisation(model: &Model, grid: &Grid, ground: &Ground, numbering: &Numbering) -> Matrix {
    sparse::assemble(numbering.total, &ground.bricks, |soil, entries| {
        for faces in [[1, 3], [1, 5], [3, 5]] {
            let Some(cells) = round_edge(grid, soil.cell, faces) else { continue };
            let pressures = cells.map(|cell| numbering.cells[grid.cell_number(cell)]);
            if pressures.iter().all(|index| numbering.pressures.contains(index)) {
                let soils = cells.map(|cell| ground.brick(grid, cell));
                let permeabilities = soils.map(|soil| model.layers[soil.layer].vertical_permeability);
                let likeness = permeabilities.into_iter().fold(f64::MAX, f64::min)
                    / permeabilities.into_iter().fold(0.0, f64::max);
                let compliance = 4.0 / soils.iter().map(|soil| 1.0 / ground.compliance(soil)).sum::<f64>();
                add_square(entries, likeness * compliance / 16.0, pressures.into_iter().zip([1.0, -1.0, -1.0, 1.0]));
            }
        }
    })
}

fn round_edge(grid: &Grid, cell: Index, [first, second]: [usize; 2]) -> Option<[Index; 4]> {
    let beside = grid.neighbour(cell, first)?;
    Some([cell, beside, grid.neighbour(cell, second)?, grid.neighbour(beside, second)?])
}
