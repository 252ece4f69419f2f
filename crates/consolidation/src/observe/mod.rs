//! What an engineer reads from a state. Here settlement is positive down, and forces and stresses in compression.

mod frame;
mod piles;
mod pressure;

use std::cmp::max_by;

pub use downdrag_mechanics::beam::Forces;
use downdrag_mechanics::brick::shape;
use downdrag_mechanics::{Point, Tensor};
use downdrag_mesh::{Grid, Index};
use downdrag_model::base_depth;
use downdrag_solver::vector;
use rayon::prelude::*;

pub use self::frame::Distortion;
pub use self::piles::{PileState, Station, station_depths};
use crate::Place;
use crate::equations::construction::Origin;
use crate::equations::inelastic::presence;
use crate::equations::skeleton::Soil;
use crate::equations::{Equations, members, shear_strain};
use crate::stepping::State;
use crate::transfer::relative;

#[derive(Clone, Copy)]
pub struct Solution<'a> {
    pub(crate) equations: &'a Equations<'a>,
    pub(crate) state: &'a State,
    pub(crate) tip_yield_days: &'a [Option<f64>],
}

/// Sums over the modelled part of the site, without its mirror images.
#[derive(Clone, Copy, Debug)]
pub struct Balance {
    pub applied_load: f64,
    pub base_reaction: f64,
    /// The norm of the out-of-balance nodal forces over that of the forces in play.
    pub force_error: f64,
    pub water_expelled: f64,
    pub volume_lost: f64,
    /// The difference between the last two over the volumes in play.
    pub water_error: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Extremes {
    /// In the original ground.
    pub vertical_strain: f64,
    /// In soil that can fail.
    pub shear_strain: Option<(f64, Place)>,
    /// The part of the bricks whose vertical effective stress is tension.
    pub in_tension: f64,
}

impl Solution<'_> {
    fn grid(&self) -> &Grid {
        &self.equations.mesh.grid
    }

    fn values(&self) -> &[f64] {
        &self.state.now.values
    }

    /// The day from which displacements are measured: time 0 until the model's datum has come.
    pub fn datum(&self) -> f64 {
        self.equations.construction.origin(self.equations.model.time.datum).map_or(0.0, |origin| origin.day)
    }

    /// How values have changed since a day; not at all, before it.
    fn since<const N: usize>(&self, day: f64, indices: [usize; N]) -> [f64; N] {
        let origin = self.equations.construction.origin(day);
        origin.map_or([0.0; N], |origin| indices.map(|index| self.values()[index] - origin.values[index]))
    }

    /// Gives the displacement of any node. Fill that is not there is shown riding on the ground.
    pub fn node_displacements(&self) -> impl Fn(Index) -> Point + Sync {
        let Equations { model, numbering, construction, .. } = self.equations;
        let highest = model.layers.iter().position(|layer| presence(layer.fill, self.state.day) > 0.0);
        let (top, origin) = (self.grid().tops[highest.unwrap_or(0)], construction.origin(self.datum()));
        move |[i, j, k]| {
            let indices = numbering.nodes[self.grid().node_number([i, j, k.min(top)])];
            let since = |origin: &Origin| {
                std::array::from_fn(|axis| self.values()[indices[axis]] - origin.values[indices[axis]])
            };
            origin.map_or([0.0; 3], since)
        }
    }

    /// Since the datum, or since it was built if that is later.
    pub fn joint_displacement(&self, joint: usize) -> Point {
        self.joint_displacement_since(self.equations.mesh.structure.joint_days[joint], joint)
    }

    fn joint_displacement_since(&self, day: f64, joint: usize) -> Point {
        self.since(day.max(self.datum()), std::array::from_fn(|axis| self.equations.numbering.joints[joint][axis]))
    }

    /// `depth` is below the original ground.
    fn level_of(&self, at: [f64; 2], depth: f64) -> f64 {
        let (top, base) =
            (self.grid().levels_at(at)[self.grid().ground()], -base_depth(&self.equations.model.layers, at));
        (top - depth).max(base.min(top))
    }

    pub fn settlement_at(&self, [x, y]: [f64; 2], depth: f64) -> f64 {
        let location = self.grid().locate([x, y, self.level_of([x, y], depth)]);
        let corners = Grid::corner_nodes(location.cell).into_iter().zip(shape(location.local));
        0.0 - corners.map(|(node, weight)| weight * self.node_displacements()(node)[2]).sum::<f64>()
    }

    pub fn extremes(&self) -> Extremes {
        let Equations { model, ground, .. } = self.equations;
        let pieces = vector::over_pieces(0..ground.bricks.len(), |places| {
            let (mut vertical, mut shear, mut in_tension) = (0.0_f64, (0.0, 0), 0);
            for (place, soil) in places.clone().zip(&ground.bricks[places]) {
                let strain = self.equations.strain(place, self.values());
                let gain = match soil.slot {
                    Some(slot) => self.equations.stress_gain(&self.state.now.memories, slot),
                    None => -soil.material.stress(&strain)[2],
                };
                let layer = &model.layers[soil.layer];
                in_tension += usize::from(presence(layer.fill, self.state.day) * (gain - soil.at_rest[2]) < -1e-3);
                if soil.cell[2] >= self.grid().ground() {
                    continue;
                }
                vertical = vertical.max(strain[2].abs());
                if !layer.material.is_elastic() {
                    // One-dimensional compression shears too, by this much of its volume strain.
                    let volume = (4.0_f64 / 3.0).sqrt() * (strain[0] + strain[1] + strain[2]).abs();
                    shear = max_by(shear, (shear_strain(&strain) - volume, place), |a, b| a.0.total_cmp(&b.0));
                }
            }
            (vertical, shear, in_tension)
        });
        let shear = pieces.iter().map(|piece| piece.1).filter(|shear| shear.0 > 0.0).max_by(|a, b| a.0.total_cmp(&b.0));
        Extremes {
            vertical_strain: pieces.iter().map(|piece| piece.0).fold(0.0, f64::max),
            shear_strain: shear.map(|(strain, place)| (strain, self.equations.place_of(place))),
            in_tension: pieces.iter().map(|piece| piece.2).sum::<usize>() as f64 / ground.bricks.len() as f64,
        }
    }

    pub fn brick_pressure(&self, cell: Index) -> f64 {
        self.values()[self.equations.numbering.cells[self.grid().cell_number(cell)]]
    }

    /// The mean effective stress of each brick, the initial stress at rest included.
    pub fn effective_stresses(&self) -> Vec<Tensor> {
        let stress = |(place, soil): (usize, &Soil)| {
            let change = self.equations.stress_change(place, &self.state.now);
            let presence = presence(self.equations.model.layers[soil.layer].fill, self.state.day);
            std::array::from_fn(|component| 0.0 - presence * (soil.at_rest[component] + change[component]))
        };
        self.equations.ground.bricks.par_iter().enumerate().with_min_len(2048).map(stress).collect()
    }

    /// The forces in one whole member.
    pub fn member_forces(&self, number: usize) -> Forces {
        let member = &self.equations.mesh.structure.members[number];
        let moved = self
            .since(members::day(self.equations.model, member), members::freedoms(&self.equations.numbering, member));
        self.equations.beams[number].forces(&moved)
    }

    pub fn balance(&self) -> Balance {
        let (now, equations) = (&self.state.now, self.equations);
        let volume_lost = 0.0 - now.water.iter().sum::<f64>();
        Balance {
            applied_load: if self.state.day > 0.0 { equations.applied_load(self.state.day) } else { 0.0 },
            base_reaction: now.reaction,
            force_error: now.force_error,
            water_expelled: self.state.expelled,
            volume_lost,
            water_error: relative((self.state.expelled - volume_lost).abs(), now.water_scale),
        }
    }
}
