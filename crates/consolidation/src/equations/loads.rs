//! Nodal forces and held pressures.

use downdrag_mesh::{Grid, Mesh};
use downdrag_model::units::WATER_UNIT_WEIGHT;
use downdrag_model::{Aquifer, Load, Model, PerSide};

use super::numbering::Numbering;

/// Each vector is laid out as the state is.
pub struct Loads {
    pub forces: Vec<f64>,
    /// The held pressures; zero elsewhere.
    pub held: Vec<f64>,
    /// A pressure field that drives no flow: the linear profile that is assumed to be the final state.
    pub at_rest: Vec<f64>,
}

impl Loads {
    pub fn new(model: &Model, mesh: &Mesh, numbering: &Numbering) -> Self {
        let zeros = vec![0.0; numbering.total];
        let mut loads = Self { forces: zeros.clone(), held: zeros.clone(), at_rest: zeros };
        for load in &model.loads {
            match *load {
                Load::Surcharge { pressure, area, .. } => loads.add_surcharge(&mesh.grid, numbering, pressure, area),
                Load::PileHead { pile, force } => {
                    let line = &mesh.structure.piles[pile];
                    loads.forces[numbering.joints[line.nodes[0].joint][2]] -= force * line.multiplicity;
                }
                Load::Drawdown { head, aquifer } => {
                    let pressure = -WATER_UNIT_WEIGHT * head;
                    loads.held[numbering.held_pressure(aquifer)] += pressure;
                    if aquifer == Aquifer::BaseWithLinearProfile {
                        loads.at_rest[numbering.held_pressure(aquifer)] += pressure;
                        loads.add_linear_profile(&mesh.grid, numbering, pressure);
                    }
                }
            }
        }
        loads
    }

    fn add_surcharge(&mut self, grid: &Grid, numbering: &Numbering, pressure: f64, area: PerSide<f64>) {
        let [along_x, along_y] = [0, 1].map(|axis| loaded_widths(&grid.lines[axis], area[axis]));
        for (j, y_width) in along_y.iter().enumerate() {
            for (i, x_width) in along_x.iter().enumerate() {
                self.forces[numbering.nodes[grid.node_number([i, j, grid.cells[2]])][2]] -=
                    pressure * x_width * y_width;
            }
        }
    }

    fn add_linear_profile(&mut self, grid: &Grid, numbering: &Numbering, at_base: f64) {
        for cell in grid.bricks() {
            let (number, lowest) = (grid.cell_number(cell), grid.lowest_brick([cell[0], cell[1]]));
            let base = grid.face_centre(lowest, 4)[2];
            self.at_rest[numbering.cells[number]] += at_base * grid.centre(cell)[2] / base;
            for (face, index) in numbering.faces[number].into_iter().enumerate() {
                let is_first_visit = face % 2 == 1 || grid.neighbour(cell, face).is_none();
                if let Some(index) = index.filter(|index| is_first_visit && numbering.pressures.contains(index)) {
                    let base = if face < 4 { base_under_side(grid, lowest, face) } else { base };
                    self.at_rest[index] += at_base * grid.face_centre(cell, face)[2] / base;
                }
            }
        }
    }
}

fn base_under_side(grid: &Grid, lowest: [usize; 3], face: usize) -> f64 {
    let corners = grid.corners(lowest);
    (0..4).filter(|a| a >> (face / 2) & 1 == face % 2).map(|a| corners[a][2] / 2.0).sum()
}

/// The integral of each line's hat function over the loaded stretch.
fn loaded_widths(lines: &[f64], [low, high]: [f64; 2]) -> Vec<f64> {
    let mut widths = vec![0.0; lines.len()];
    for (first, pair) in lines.windows(2).enumerate() {
        let (from, to) = (low.clamp(pair[0], pair[1]), high.clamp(pair[0], pair[1]));
        let middle = ((from + to) / 2.0 - pair[0]) / (pair[1] - pair[0]);
        widths[first] += (to - from) * (1.0 - middle);
        widths[first + 1] += (to - from) * middle;
    }
    widths
}
