//! Carrying a state from one numbering to another.

use crate::components::Components;
use crate::domain::{Domain, Numbering};
use crate::loading::Loading;
use crate::nonlinear::System;
use crate::time::TimeLevel;

pub struct Renumbering<'a> {
    pub domain: &'a Domain<'a>,
    pub earlier: &'a Numbering,
}

impl Renumbering<'_> {
    /// A layer that is newly held takes the mean of its pressures, and a new face that of its brick.
    pub fn values(&self, old: &[f64]) -> Vec<f64> {
        let Self { domain, earlier } = *self;
        let now = &domain.numbering;
        let grid = domain.grid();
        let mut values = domain.mean_by_index(|brick| old[earlier.cells[grid.cell_number(brick.cell)]]);
        values[now.open_water()] = 0.0;
        for held in (0..now.total - now.unknowns()).filter(|held| earlier.unknowns() + held < earlier.total) {
            if values[now.unknowns() + held] == 0.0 {
                values[now.unknowns() + held] = old[earlier.unknowns() + held];
            }
        }
        let freedoms =
            |numbering: &Numbering| [numbering.nodes.as_flattened(), numbering.joints.as_flattened()].concat();
        freedoms(now).into_iter().zip(freedoms(earlier)).for_each(|(to, from)| values[to] = old[from]);
        for ((faces, old_faces), &old_cell) in now.faces.iter().zip(&earlier.faces).zip(&earlier.cells) {
            for (face, old_face) in faces.iter().zip(old_faces) {
                if let Some(index) = face.filter(|index| now.pressures.contains(index)) {
                    values[index] = old[old_face.unwrap_or(old_cell)];
                }
            }
        }
        values
    }
}

/// Finds the water in each brick from the renumbered values. The total stays as it was.
pub fn recount_water(domain: &Domain, loading: &Loading, components: &mut Components, level: &mut TimeLevel) {
    let numbering = &domain.numbering;
    let state = &mut level.state;
    let total = state.stored_water();
    let mut at_nodes = vec![0.0; domain.layout.nodes.lattice.slots()];
    domain.layout.nodes.spread(&state.values, &mut at_nodes);
    state.water = loading.acting(level.day).water;
    state.water[numbering.unknowns()..].fill(0.0);
    components.water.add_gain(domain, &at_nodes, &state.values, &mut state.water[..numbering.unknowns()]);
    components.driving.discount(domain, &mut state.water);
    state.water[numbering.open_water()] = total - state.stored_water();
    state.outflow = System::new(domain, loading, components.all_mut()).outflow(&state.values, level.day);
}
