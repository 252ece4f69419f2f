//! What is held or tied in one part of a run.
//!
//! A layer's pressures stop being unknowns when its head is first held, the nodes under a plate come apart when it
//! is taken away, and a pit removes bricks. On such a day the values are numbered afresh. So the future has no part in the equations of the past.

use downdrag_mesh::{Grid, Index};
use downdrag_model::{Aquifer, Course, Model, Traction};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Phase {
    /// It lasts from this day until the next one starts.
    Since(f64),
    /// Version 0.1 numbered a whole run at once. Its checkpoints are read with these rules.
    Version01,
}

/// A rigid plate under which all the nodes of one level share one settlement.
pub struct SharedPlate<'a> {
    pub traction: &'a Traction,
    pub level: usize,
}

impl Phase {
    /// The ground finds its state at rest in this phase, with nothing dug.
    pub const FIRST: Self = Self::Since(0.0);

    /// Gives the phase of a step that starts on a day.
    pub fn on(model: &Model, day: f64) -> Self {
        let held = model.aquifers().filter(|(aquifer, _)| matches!(aquifer, Aquifer::Layer(_)));
        let held = held.filter(|&(aquifer, from)| !model.is_held(aquifer, from.next_down())).map(|(_, from)| from);
        let leaving = plates(model).filter_map(|(plate, _)| plate.leaves);
        let reshaped = reshaping_days(model).filter(|&start| start <= day).map(f64::next_up);
        Self::Since(held.chain(leaving).filter(|&start| start <= day).chain(reshaped).fold(0.0, f64::max))
    }

    /// Pits and rafts count in it if their days are before this one.
    pub fn start(self) -> f64 {
        if let Self::Since(day) = self { day } else { 0.0 }
    }

    pub fn holds_layer(self, model: &Model, layer: usize) -> bool {
        model.is_held(Aquifer::Layer(layer), if let Self::Since(day) = self { day } else { f64::MAX })
    }

    /// Tells whether a brick never has an excess pressure. That is so in fill, and in sand above the water table.
    pub fn is_open(self, model: &Model, grid: &Grid, cell: Index, layer: usize) -> bool {
        let ground = &model.ground;
        let can_be_dry = self == Self::Version01 || (ground.layers[layer].drains_freely && ground.drainage.top);
        let is_above_water = || {
            let [x, y, z] = grid.centre(cell);
            -z < ground.site.water_table.depth_at([x, y])
        };
        cell[2] >= grid.ground() || (can_be_dry && is_above_water())
    }

    pub fn shared_plates<'a>(self, model: &'a Model, grid: &Grid) -> Vec<SharedPlate<'a>> {
        let plate = |(traction, course): (&'a Traction, &Course)| match self {
            Self::Since(_) => (self.has_plate(traction) && can_share(model, course))
                .then(|| SharedPlate { traction, level: grid.ground() }),
            Self::Version01 => {
                let standing = model.ground.layers.iter().position(|layer| layer.stays_from(course.start()))?;
                Some(SharedPlate { traction, level: grid.tops[standing] })
            }
        };
        plates(model).filter_map(plate).collect()
    }

    /// Tells whether a plate is still there, or still to come.
    pub fn has_plate(self, plate: &Traction) -> bool {
        !matches!((self, plate.leaves), (Self::Since(day), Some(leaves)) if leaves <= day)
    }
}

/// Gives the days on which digging starts, or a raft starts to seal or to drain the ground.
pub fn reshaping_days(model: &Model) -> impl Iterator<Item = f64> {
    let of_rafts =
        model.rafts.iter().filter_map(|raft| raft.sealing.map(|days| days.end).or(raft.drains.then(|| raft.enters())));
    model.ground.excavations.iter().map(|pit| pit.dug.start).chain(of_rafts)
}

pub fn plates(model: &Model) -> impl Iterator<Item = (&Traction, &Course)> {
    model.tractions().filter(|(traction, _)| traction.is_rigid)
}

/// Nodes can share one settlement only if they lie on one level and have not moved yet.
pub fn can_share(model: &Model, plate: &Course) -> bool {
    let mut fills = model.ground.fills().iter().filter_map(|layer| layer.fill);
    plate.first_day() == 0.0
        && model.ground.pits().all(|pit| pit.dug.start > 0.0)
        && fills.all(|fill| fill.placed.start > 0.0)
}
