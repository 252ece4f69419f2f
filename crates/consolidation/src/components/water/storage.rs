//! The storage matrix S. It holds the storage of compressible water and grains, and a stabilisation.
//!
//! Nodes do not feel a pressure that alternates along two axes, so the four bricks round each edge get a penalty on
//! the jump of their pressure jump. Flat bricks barely feel one that alternates along a single horizontal axis, so
//! they get a penalty on that jump too. The weights give each pattern the storage of real soil, volume times mv.
//! A pressure that varies with depth alone is untouched. The weights fade between soils of unlike permeability,
//! where sharp jumps are real.

use downdrag_mesh::{Face, Grid, Index};
use downdrag_model::Scheme;

use crate::domain::Domain;
use crate::sparse::{self, Entry, Matrix, add_square};

/// Each brick looks after the three edges at which these of its faces meet.
const EDGES: [[Face; 2]; 3] = [[Face::East, Face::North], [Face::East, Face::Top], [Face::North, Face::Top]];

pub fn matrix(domain: &Domain) -> Matrix {
    let grid = domain.grid();
    let width = |cell: Index, axis: usize| grid.lines[axis][cell[axis] + 1] - grid.lines[axis][cell[axis]];
    let height = |cell: Index| domain.brick_at(cell).volume / (width(cell, 0) * width(cell, 1));
    sparse::assemble(domain.numbering.total, &domain.bricks, |brick, entries| {
        let centre = domain.pressure_index(brick.cell);
        entries.extend((brick.storage > 0.0).then_some((centre, centre, brick.storage)));
        // The paper's own scheme has no stabilisation.
        if matches!(domain.model.time.scheme, Scheme::Explicit { .. }) {
            return;
        }
        for cells in EDGES.into_iter().filter_map(|faces| round_edge(grid, brick.cell, faces)) {
            penalise(domain, &cells, 1.0, entries);
        }
        for face in [Face::East, Face::North] {
            if let Some(other) = grid.neighbour(brick.cell, face) {
                let widths = width(brick.cell, face.axis()) + width(other, face.axis());
                let flatness = 1.0 - (height(brick.cell) + height(other)) / widths;
                penalise(domain, &[brick.cell, other], flatness, entries);
            }
        }
    })
}

/// Gives storage to a pressure that alternates over two or four `cells`.
fn penalise(domain: &Domain, cells: &[Index], weight: f64, entries: &mut Vec<Entry>) {
    let pressures = cells.iter().map(|&cell| domain.pressure_index(cell));
    if weight > 0.0 && pressures.clone().all(|index| domain.numbering.pressures.contains(&index)) {
        let bricks = || cells.iter().map(|&cell| domain.brick_at(cell));
        let permeabilities = || bricks().map(|brick| domain.layer_of(brick).vertical_permeability);
        let likeness = permeabilities().fold(f64::MAX, f64::min) / permeabilities().fold(0.0, f64::max);
        let compliance = cells.len() as f64 / bricks().map(|brick| 1.0 / brick.compliance).sum::<f64>();
        let pattern = pressures.zip([1.0, -1.0, -1.0, 1.0]);
        add_square(entries, weight * likeness * compliance / cells.len().pow(2) as f64, pattern);
    }
}

fn round_edge(grid: &Grid, cell: Index, [first, second]: [Face; 2]) -> Option<[Index; 4]> {
    let beside = grid.neighbour(cell, first)?;
    Some([cell, beside, grid.neighbour(cell, second)?, grid.neighbour(beside, second)?])
}
