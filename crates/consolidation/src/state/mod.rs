//! What changes as an analysis goes on. Every vector here is laid out by the numbering.

mod memories;
mod origin;

use downdrag_solver::vector::{self, PIECE};
use rayon::prelude::*;

pub use self::memories::Memories;
pub use self::origin::{Origin, Origins};
use crate::domain::Numbering;

/// The site at one moment. A solve builds a new state, so rejecting it needs no undo.
#[derive(Clone)]
pub struct State {
    /// They are the displacements, the pressures and the held values.
    pub values: Vec<f64>,
    pub memories: Memories,
    /// Each brick has gained this much water since the start. Bricks that are held by now have theirs at the open water.
    pub water: Vec<f64>,
    /// This is the net outflow at each pressure, in a day.
    pub outflow: Vec<f64>,
    /// This is the upward force from the rigid base.
    pub reaction: f64,
    /// Fill and the water table have added this much weight to the ground.
    pub weight: f64,
    pub force_error: f64,
    /// This is the most water that has been in play.
    pub water_scale: f64,
}

/// The loads on one day.
pub struct Acting {
    pub day: f64,
    pub forces: Vec<f64>,
    /// It has the held pressures, and is zero elsewhere.
    pub held: Vec<f64>,
    /// This pressure field drives no flow. It is the linear profile that is assumed to be the final state.
    pub at_rest: Vec<f64>,
    /// A pressure that is put into the ground, and not built up by a load, would store water. This cancels that water.
    pub water: Vec<f64>,
    /// Each is the index of a pressure, and the water that a well takes from there in a day.
    pub pumped: Vec<(usize, f64)>,
    /// Every pressure is measured from the hydrostatic one under the water table, which has fallen this far.
    pub table_fall: f64,
    /// It is true while sloping ground finds its balance. That movement is forgotten, so it changes no weight.
    pub is_before_start: bool,
}

impl State {
    pub fn unloaded(numbering: &Numbering, memories: Memories) -> Self {
        let zeros = || vec![0.0; numbering.total];
        Self {
            values: zeros(),
            memories,
            water: zeros(),
            outflow: zeros(),
            reaction: 0.0,
            weight: 0.0,
            force_error: 0.0,
            water_scale: 0.0,
        }
    }

    /// Gives a state with other `values`, which a residual has yet to complete.
    pub fn moved_to(&self, values: &[f64], numbering: &Numbering) -> Self {
        let zeros = || rayon::iter::repeat_n(0.0, values.len()).with_min_len(PIECE).collect::<Vec<f64>>();
        let mut water = zeros();
        water[numbering.unknowns()..].copy_from_slice(&self.water[numbering.unknowns()..]);
        Self { values: copy(values), memories: self.memories.clone(), water, outflow: zeros(), ..*self }
    }

    pub fn stored_water(&self) -> f64 {
        vector::sums(0..self.water.len(), |index| [self.water[index]])[0]
    }
}

fn copy<T: Copy + Send + Sync>(items: &[T]) -> Vec<T> {
    items.par_iter().with_min_len(PIECE).copied().collect()
}

/// Gives an error over its scale, which may be zero when nothing is loaded.
pub fn relative(error: f64, scale: f64) -> f64 {
    error / scale.max(1e-100)
}
