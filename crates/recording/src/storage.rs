//! Which steps have their fields stored, and how large that makes the file.

use downdrag_catalogue::field::PRESENCE;
use downdrag_catalogue::{FIELDS, Field, HISTORIES, Quantity, Support};
use downdrag_consolidation::likely_steps;
use downdrag_model::Every;

use crate::Recorder;

/// Unless the model says otherwise, fields are stored at this many steps, and then ever more thinly.
const STEPS_WITH_FIELDS: usize = 100;

/// They are also stored more thinly on a large mesh, so that a step adds about this many bytes on average.
const BYTES_FOR_A_STEP: f64 = 2e6;
const LONGEST_STRIDE: usize = 16;

/// HDF5 needs this many bytes for the structure of any of our files.
const OVERHEAD: f64 = 600e3;

/// Tells which steps have their fields stored. Those that end on a requested time always have.
#[derive(Clone, Copy)]
pub struct Rhythm {
    every: Every,
    /// The automatic rhythm counts only each step of this many.
    stride: usize,
}

impl Rhythm {
    /// This is the automatic rhythm of a small mesh.
    pub const DENSE: Self = Self { every: Every::Automatic, stride: 1 };

    pub fn has_fields(self, step: usize) -> bool {
        let thinning = step.div_ceil(STEPS_WITH_FIELDS).pow(2).next_power_of_two();
        match self.every {
            Every::Automatic => step.is_multiple_of(self.stride * thinning),
            Every::Steps(stride) => step.is_multiple_of(stride),
            Every::Outputs => false,
        }
    }
}

impl Recorder<'_> {
    pub fn rhythm(&self) -> Rhythm {
        let stride = (8.0 * self.field_values() as f64 / BYTES_FOR_A_STEP).ceil() as usize;
        Rhythm { every: self.model.output.every, stride: stride.clamp(1, LONGEST_STRIDE) }
    }

    fn points(&self) -> usize {
        self.mesh.grid.node_count() + self.mesh.structure.joints.len()
    }

    /// Gives the number of values that the fields of one time take in the file.
    fn field_values(&self) -> usize {
        let model = self.model;
        let bricks = self.mesh.grid.bricks().count();
        let members = self.mesh.structure.members.len();
        let faces: usize = self.mesh.structure.slabs.iter().map(|slab| slab.cells.len()).sum();
        let rows = |field: &Field| match field.support {
            Support::Points => self.points(),
            Support::Lines if members == 0 => 0,
            Support::Slabs if faces == 0 => 0,
            Support::Lines | Support::Slabs => members + faces,
            Support::Bricks if field.name == PRESENCE.name && model.ground.excavations.is_empty() => 0,
            Support::Bricks => bricks + members + faces,
        };
        FIELDS.iter().filter(|field| model.output.stores(field)).map(|field| field.components * rows(field)).sum()
    }

    /// Gives the likely number of steps, and the bytes of the results file.
    pub fn file_size(&self, unknowns: usize) -> (usize, f64) {
        let model = self.model;
        let rhythm = self.rhythm();
        let mut steps = 0;
        let mut with_fields = 1;
        for is_requested in likely_steps(model) {
            steps += 1;
            with_fields += usize::from(is_requested || rhythm.has_fields(steps));
        }
        let bricks = self.mesh.grid.bricks().count();
        let lengths = self.axis_lengths();
        let of_quantity = |quantity: &&Quantity| {
            let times = if quantity.varies_with_time() { steps + 1 } else { 1 };
            times * quantity.row_axes().iter().map(|axis| lengths[axis]).product::<usize>()
        };
        let histories: usize = HISTORIES.iter().map(of_quantity).sum();
        let checkpoint =
            (6 + model.stages.len()) * unknowns + bricks * if model.ground.is_inelastic() { 37 } else { 6 };
        let geometry = 3 * self.points() + 15 * bricks;
        (steps, OVERHEAD + 8.0 * (with_fields * self.field_values() + histories + checkpoint + geometry) as f64)
    }
}
