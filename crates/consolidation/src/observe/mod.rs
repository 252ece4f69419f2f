//! What an engineer reads from a state. Here settlement is positive down, and forces and stresses in compression.

mod frame;
mod piles;
mod pressure;

pub use downdrag_mechanics::beam::Forces;
use downdrag_mechanics::brick::{shape, strain};
use downdrag_mechanics::{Point, Tensor};
use downdrag_mesh::{Grid, Index};
use downdrag_model::initial_effective_stress;
use rayon::prelude::*;

pub use self::frame::Distortion;
pub use self::piles::{PileState, Station, station_depths};
use crate::equations::skeleton::Soil;
use crate::equations::{Equations, members};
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

impl Solution<'_> {
    fn grid(&self) -> &Grid {
        &self.equations.mesh.grid
    }

    fn values(&self) -> &[f64] {
        &self.state.now.values
    }

    pub fn node_displacement(&self, node: Index) -> Point {
        self.equations.numbering.nodes[self.grid().node_number(node)].map(|index| self.values()[index])
    }

    pub fn joint_displacement(&self, joint: usize) -> Point {
        std::array::from_fn(|axis| self.values()[self.equations.numbering.joints[joint][axis]])
    }

    pub fn settlement_at(&self, [x, y]: [f64; 2], depth: f64) -> f64 {
        let location = self.grid().locate([x, y, -depth]);
        let corners = Grid::corner_nodes(location.cell).into_iter().zip(shape(location.local));
        0.0 - corners.map(|(node, weight)| weight * self.node_displacement(node)[2]).sum::<f64>()
    }

    fn strain(&self, soil: &Soil) -> Tensor {
        strain(&soil.gradients, &Grid::corner_nodes(soil.cell).map(|node| self.node_displacement(node)))
    }

    pub fn largest_vertical_strain(&self) -> f64 {
        self.equations.ground.bricks.iter().map(|soil| self.strain(soil)[2].abs()).fold(0.0, f64::max)
    }

    pub fn brick_pressure(&self, cell: Index) -> f64 {
        self.values()[self.equations.numbering.cells[self.grid().cell_number(cell)]]
    }

    /// The mean effective stress of each brick, the initial stress at rest included.
    pub fn effective_stresses(&self) -> Vec<Tensor> {
        let stress = |soil: &Soil| {
            let material = &soil.material;
            let tension = material.stress(&self.strain(soil));
            let [x, y, z] = self.grid().centre(soil.cell);
            let vertical = initial_effective_stress(&self.equations.model.layers, [x, y], -z);
            let horizontal = material.at_rest_ratio() * vertical;
            let initial = [horizontal, horizontal, vertical, 0.0, 0.0, 0.0];
            std::array::from_fn(|component| initial[component] - tension[component])
        };
        self.equations.ground.bricks.par_iter().with_min_len(2048).map(stress).collect()
    }

    /// The forces in one whole member.
    pub fn member_forces(&self, member: usize) -> Forces {
        let freedoms = members::freedoms(&self.equations.numbering, &self.equations.mesh.structure.members[member]);
        self.equations.beams[member].forces(&freedoms.map(|index| self.values()[index]))
    }

    pub fn balance(&self) -> Balance {
        let (now, equations) = (&self.state.now, self.equations);
        let volume_lost = 0.0 - now.water.iter().sum::<f64>();
        Balance {
            applied_load: if self.state.day > 0.0 {
                0.0 - equations.acting(self.state.day).forces.iter().sum::<f64>()
            } else {
                0.0
            },
            base_reaction: now.reaction,
            force_error: now.force_error,
            water_expelled: self.state.expelled,
            volume_lost,
            water_error: relative((self.state.expelled - volume_lost).abs(), now.water_scale),
        }
    }
}
