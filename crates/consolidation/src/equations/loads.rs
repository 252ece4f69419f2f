//! Nodal forces and held pressures through time.

use downdrag_mesh::{Grid, Mesh};
use downdrag_model::units::WATER_UNIT_WEIGHT;
use downdrag_model::{Aquifer, Load, Model, Outline};

use super::numbering::Numbering;

/// The loads on one day. Each vector is laid out as the state is.
pub struct Acting {
    pub forces: Vec<f64>,
    /// The held pressures; zero elsewhere.
    pub held: Vec<f64>,
    /// A pressure field that drives no flow: the linear profile that is assumed to be the final state.
    pub at_rest: Vec<f64>,
}

type Terms = Vec<(usize, f64)>;

/// What one load at its full size adds to the forces, the held pressures and the pressures at rest.
pub struct Pattern([Terms; 3]);

impl Pattern {
    pub fn new(load: &Load, mesh: &Mesh, numbering: &Numbering) -> Self {
        Self(match *load {
            Load::Surcharge { pressure, ref outline, .. } => {
                [surcharge(&mesh.grid, numbering, pressure, outline), vec![], vec![]]
            }
            Load::PileHead { pile, force, .. } => {
                let line = &mesh.structure.piles[pile];
                [vec![(numbering.joints[line.nodes[0].joint][2], -force * line.multiplicity)], vec![], vec![]]
            }
            Load::Drawdown { head, aquifer, .. } => {
                let held = (numbering.held_pressure(aquifer), -WATER_UNIT_WEIGHT * head);
                let is_linear = aquifer == Aquifer::BaseWithLinearProfile;
                [
                    vec![],
                    vec![held],
                    if is_linear {
                        [linear_profile(&mesh.grid, numbering, held.1), vec![held]].concat()
                    } else {
                        vec![]
                    },
                ]
            }
        })
    }
}

impl Acting {
    /// `forces` are those that never change.
    pub fn new(model: &Model, patterns: &[Pattern], forces: &[f64], day: f64) -> Self {
        let mut vectors = [forces.to_vec(), vec![0.0; forces.len()], vec![0.0; forces.len()]];
        for (load, pattern) in model.loads.iter().zip(patterns) {
            let part = load.course().at(day);
            for (vector, terms) in vectors.iter_mut().zip(&pattern.0) {
                terms.iter().for_each(|&(index, value)| vector[index] += part * value);
            }
        }
        let [forces, held, at_rest] = vectors;
        Self { forces, held, at_rest }
    }
}

fn surcharge(grid: &Grid, numbering: &Numbering, pressure: f64, outline: &Outline) -> Terms {
    let mut terms = Vec::new();
    for top in grid.bricks().filter(|cell| cell[2] + 1 == grid.cells[2]) {
        let shares = Grid::corner_nodes(top).into_iter().skip(4).zip(outline.shares(grid.plan_of(top)));
        terms.extend(
            shares
                .filter(|&(_, area)| area != 0.0)
                .map(|(node, area)| (numbering.nodes[grid.node_number(node)][2], -pressure * area)),
        );
    }
    terms
}

fn linear_profile(grid: &Grid, numbering: &Numbering, at_base: f64) -> Terms {
    let mut terms = Vec::new();
    for cell in grid.bricks() {
        let (number, lowest) = (grid.cell_number(cell), grid.lowest_brick([cell[0], cell[1]]));
        let base = grid.face_centre(lowest, 4)[2];
        terms.push((numbering.cells[number], at_base * grid.centre(cell)[2] / base));
        for (face, index) in numbering.faces[number].into_iter().enumerate() {
            let is_first_visit = face % 2 == 1 || grid.neighbour(cell, face).is_none();
            if let Some(index) = index.filter(|index| is_first_visit && numbering.pressures.contains(index)) {
                let base = if face < 4 { base_under_side(grid, lowest, face) } else { base };
                terms.push((index, at_base * grid.face_centre(cell, face)[2] / base));
            }
        }
    }
    terms
}

fn base_under_side(grid: &Grid, lowest: [usize; 3], face: usize) -> f64 {
    let corners = grid.corners(lowest);
    (0..4).filter(|a| a >> (face / 2) & 1 == face % 2).map(|a| corners[a][2] / 2.0).sum()
}
