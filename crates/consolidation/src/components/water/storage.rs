//! The storage matrix S. It holds the storage of compressible water and grains, and a stabilisation.
//!
//! Nodes do not feel a pressure that alternates along two axes, so the four bricks round each edge get a penalty on
//! the jump of their pressure jump. Flat bricks barely feel one that alternates along a single horizontal axis, so
//! they get a penalty on that jump too. The weights give each pattern the storage of real soil, volume times mv.
//! A pressure that varies with depth alone is untouched. The weights fade between soils of unlike permeability,
//! where sharp jumps are real.

use downdrag_mesh::{Face, Grid, Index};
use downdrag_model::Scheme;
use downdrag_solver::{Line, Stencil, parallel};

use crate::domain::Domain;

/// Each brick looks after the three edges at which these of its faces meet.
const EDGES: [[Face; 2]; 3] = [[Face::East, Face::North], [Face::East, Face::Top], [Face::North, Face::Top]];

/// It looks after these faces too.
const FACES: [Face; 2] = [Face::East, Face::North];

/// The weights of the penalties that one brick looks after.
#[derive(Clone, Copy, Default)]
struct Penalties {
    edges: [f64; 3],
    faces: [f64; 2],
}

pub fn stencil(domain: &Domain) -> Stencil<1> {
    let grid = domain.grid();
    let penalties = parallel::tabulate(grid.cell_count(), Penalties::default(), 1024, |number| {
        Penalties::new(domain, grid.cell_index(number))
    });
    Stencil::by_lines(domain.layout.cells.lattice, |[i, j], line| {
        for cell in (0..grid.cells[2]).map(|k| [i, j, k]) {
            let Some(brick) = domain.bricks.find(grid, cell) else { continue };
            line.add(cell[2], [0; 3], || [[brick.storage]]);
            let of = |owner: Index| &penalties[grid.cell_number(owner)];
            for (edge, faces) in EDGES.into_iter().enumerate() {
                add_pattern(line, cell, &faces.map(Face::axis), |owner| of(owner).edges[edge]);
            }
            for (number, face) in FACES.into_iter().enumerate() {
                add_pattern(line, cell, &[face.axis()], |owner| of(owner).faces[number]);
            }
        }
    })
}

/// Adds a cell's row of each pattern that alternates along some `axes`. The lowest cell of a pattern has its `weight`.
fn add_pattern(line: &mut Line<1>, cell: Index, axes: &[usize], weight: impl Fn(Index) -> f64) {
    let offset = |member: usize| {
        let mut offset = [0; 3];
        axes.iter().enumerate().for_each(|(bit, &axis)| offset[axis] = member >> bit & 1);
        offset
    };
    for own in (0..1 << axes.len()).filter(|&own| (0..3).all(|axis| cell[axis] >= offset(own)[axis])) {
        let weight = weight(std::array::from_fn(|axis| cell[axis] - offset(own)[axis]));
        for other in (0..1_usize << axes.len()).filter(|_| weight > 0.0) {
            let step = std::array::from_fn(|axis| offset(other)[axis] as isize - offset(own)[axis] as isize);
            line.add(cell[2], step, || [[if (own ^ other).count_ones() == 1 { -weight } else { weight }]]);
        }
    }
}

impl Penalties {
    fn new(domain: &Domain, cell: Index) -> Self {
        let grid = domain.grid();
        // The paper's own scheme has no stabilisation.
        if grid.layer(cell).is_none() || matches!(domain.model.time.scheme, Scheme::Explicit { .. }) {
            return Self::default();
        }
        let width = |cell: Index, axis: usize| grid.lines[axis][cell[axis] + 1] - grid.lines[axis][cell[axis]];
        let height = |cell: Index| domain.brick_at(cell).volume / (width(cell, 0) * width(cell, 1));
        let across = |face: Face| {
            let other = grid.neighbour(cell, face)?;
            let flatness =
                1.0 - (height(cell) + height(other)) / (width(cell, face.axis()) + width(other, face.axis()));
            Some(flatness.max(0.0) * penalty(domain, &[cell, other]))
        };
        Self {
            edges: EDGES.map(|faces| round_edge(grid, cell, faces).map_or(0.0, |cells| penalty(domain, &cells))),
            faces: FACES.map(|face| across(face).unwrap_or(0.0)),
        }
    }
}

/// Gives the weight that gives storage to a pressure that alternates over two or four `cells`.
fn penalty(domain: &Domain, cells: &[Index]) -> f64 {
    if !cells.iter().all(|&cell| domain.numbering.pressures.contains(&domain.pressure_index(cell))) {
        return 0.0;
    }
    let bricks = || cells.iter().map(|&cell| domain.brick_at(cell));
    let permeabilities = || bricks().map(|brick| domain.layer_of(brick).vertical_permeability);
    let likeness = permeabilities().fold(f64::MAX, f64::min) / permeabilities().fold(0.0, f64::max);
    likeness / (cells.len() as f64 * bricks().map(|brick| 1.0 / brick.compliance).sum::<f64>())
}

fn round_edge(grid: &Grid, cell: Index, [first, second]: [Face; 2]) -> Option<[Index; 4]> {
    let beside = grid.neighbour(cell, first)?;
    Some([cell, beside, grid.neighbour(cell, second)?, grid.neighbour(beside, second)?])
}
