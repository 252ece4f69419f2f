//! Which steps have their fields stored, and how large that makes the file.

use downdrag_catalogue::field::PRESENCE;
use downdrag_catalogue::{FIELDS, Field, HISTORIES, Quantity, Support};
use downdrag_consolidation::likely_steps;
use downdrag_model::Every;

use crate::Recorder;

/// Unless the model says otherwise, fields are stored at this many steps, and then ever more thinly.
const STEPS_WITH_FIELDS: usize = 100;

/// HDF5 needs this many bytes for the structure of any of our files.
const OVERHEAD: f64 = 600e3;

/// Histories are stored at every step, and fields also at every requested time.
pub fn has_fields(every: Every, step: usize) -> bool {
    match every {
        Every::Automatic => step.is_multiple_of(step.div_ceil(STEPS_WITH_FIELDS).pow(2).next_power_of_two()),
        Every::Steps(stride) => step.is_multiple_of(stride),
        Every::Outputs => false,
    }
}

impl Recorder<'_> {
    /// Gives the likely number of steps, and the bytes of the results file.
    pub fn file_size(&self, unknowns: usize) -> (usize, f64) {
        let model = self.model;
        let mut steps = 0;
        let mut with_fields = 1;
        for is_requested in likely_steps(model) {
            steps += 1;
            with_fields += usize::from(is_requested || has_fields(model.output.every, steps));
        }
        let bricks = self.mesh.grid.bricks().count();
        let members = self.mesh.structure.members.len();
        let faces: usize = self.mesh.structure.slabs.iter().map(|slab| slab.cells.len()).sum();
        let points = self.mesh.grid.node_count() + self.mesh.structure.joints.len();
        let of_field = |field: &Field| match field.support {
            Support::Points => field.components * points,
            Support::Lines if members == 0 => 0,
            Support::Slabs if faces == 0 => 0,
            Support::Bricks if field.name == PRESENCE.name && model.ground.excavations.is_empty() => 0,
            Support::Bricks | Support::Lines | Support::Slabs => field.components * (bricks + members + faces),
        };
        let fields: usize = FIELDS.iter().copied().filter(|field| model.output.stores(field)).map(of_field).sum();
        let lengths = self.axis_lengths();
        let of_quantity = |quantity: &&Quantity| {
            let times = if quantity.varies_with_time() { steps + 1 } else { 1 };
            times * quantity.row_axes().iter().map(|axis| lengths[axis]).product::<usize>()
        };
        let histories: usize = HISTORIES.iter().map(of_quantity).sum();
        let checkpoint =
            (6 + model.stages.len()) * unknowns + bricks * if model.ground.is_inelastic() { 37 } else { 6 };
        let geometry = 3 * points + 15 * bricks;
        (steps, OVERHEAD + 8.0 * (with_fields * fields + histories + checkpoint + geometry) as f64)
    }
}
