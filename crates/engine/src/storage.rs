//! Which steps have their fields stored, and how large that makes the file.

use downdrag_consolidation::likely_steps;
use downdrag_consolidation::observe::station_depths;
use downdrag_model::Every;

use crate::Job;

/// Unless the model says otherwise, fields are stored at this many steps, and then ever more thinly.
const STEPS_WITH_FIELDS: usize = 100;

/// What HDF5 needs for the structure of any of our files.
const OVERHEAD: f64 = 400e3;

/// Histories are stored at every step, and fields also at every requested time.
pub fn has_fields(every: Every, step: usize) -> bool {
    match every {
        Every::Automatic => step.is_multiple_of(step.div_ceil(STEPS_WITH_FIELDS).pow(2).next_power_of_two()),
        Every::Steps(stride) => step.is_multiple_of(stride),
        Every::Outputs => false,
    }
}

impl Job {
    /// The likely number of steps, and the bytes of the results file.
    pub(crate) fn file_size(&self, unknowns: usize) -> (usize, f64) {
        let (model, grid, structure) = (&self.model, &self.mesh.grid, &self.mesh.structure);
        let (mut steps, mut with_fields) = (0, 1);
        for is_requested in likely_steps(model) {
            steps += 1;
            with_fields += usize::from(is_requested || has_fields(model.output.every, steps));
        }
        let (bricks, members) = (grid.bricks().count(), structure.members.len());
        let points = grid.node_count() + structure.joints.len();
        let of_soil = [("excess_pore_pressure", 1), ("pore_pressure", 1), ("effective_stress", 6)];
        let of_members =
            [("axial_force", 1), ("shear_force", 1), ("torsion", 1), ("bending_moment", 1), ("end_moments", 4)];
        let on_cells = of_soil.iter().chain(of_members.iter().filter(|_| members > 0));
        let width: usize = on_cells.filter(|(name, _)| model.output.stores(name)).map(|(_, width)| width).sum();
        let stations = structure.piles.iter().map(|pile| station_depths(pile).len()).max().unwrap_or(0);
        let row =
            25 + 2 * model.probes.len() + model.piles.len() * (4 * stations + 5) + 5 * self.frame_members().count();
        let inelastic = model.layers.iter().any(|layer| layer.fill.is_some() || !layer.material.is_elastic());
        let checkpoint = (6 + model.stages.0.len()) * unknowns + bricks * if inelastic { 37 } else { 6 };
        let geometry = 3 * points + 15 * bricks;
        let values =
            with_fields * (3 * points + width * (bricks + members)) + (steps + 1) * row + checkpoint + geometry;
        (steps, OVERHEAD + 8.0 * values as f64)
    }
}
