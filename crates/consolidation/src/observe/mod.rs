//! What an engineer reads from a state. Here settlement is positive down, and forces and stresses in compression.

mod extremes;
mod frame;
mod piles;
mod pressure;
mod rafts;

pub use downdrag_mechanics::beam::Forces;
use downdrag_mechanics::brick::shape;
pub use downdrag_mechanics::plate::Resultants;
use downdrag_mechanics::{Point, Tensor};
use downdrag_mesh::{Grid, Index};
use downdrag_solver::parallel;

pub use self::extremes::{Extremes, Tension};
pub use self::frame::Distortion;
pub use self::piles::{PileState, Station, station_depths};
pub use self::pressure::PorePressure;
pub use self::rafts::{RaftCell, RaftState};
use crate::components::{Components, beams};
use crate::domain::{Domain, SoilBrick};
use crate::loading::Loading;
use crate::state::{Origin, Origins, relative};
use crate::time::TimeLevel;

#[derive(Clone, Copy)]
pub struct Solution<'a> {
    pub(crate) domain: &'a Domain<'a>,
    pub(crate) loading: &'a Loading,
    pub(crate) components: &'a Components,
    pub(crate) origins: &'a Origins,
    pub(crate) level: &'a TimeLevel,
}

/// Sums over the modelled part of the site, without its mirror images.
#[derive(Clone, Copy, Debug)]
pub struct Balance {
    pub applied_load: f64,
    pub base_reaction: f64,
    /// This is the norm of the out-of-balance nodal forces over that of the forces in play.
    pub force_error: f64,
    pub water_expelled: f64,
    pub volume_lost: f64,
    /// This is the difference between the last two over the volumes in play.
    pub water_error: f64,
}

impl Solution<'_> {
    fn grid(&self) -> &Grid {
        &self.domain.mesh.grid
    }

    fn values(&self) -> &[f64] {
        &self.level.state.values
    }

    /// Gives the day from which displacements are measured: time 0 until the model's datum has come.
    pub fn datum(&self) -> f64 {
        self.origins.on(self.domain.model.time.datum).map_or(0.0, |origin| origin.day)
    }

    /// Tells how values have changed since a day; not at all, before it.
    fn since<const N: usize>(&self, day: f64, indices: [usize; N]) -> [f64; N] {
        let origin = self.origins.on(day);
        origin.map_or([0.0; N], |origin| indices.map(|index| self.values()[index] - origin.values[index]))
    }

    /// Gives the displacement of any node. Soil that is not there is shown riding on the ground.
    pub fn node_displacements(&self) -> impl Fn(Index) -> Point + Sync {
        let grid = self.grid();
        let origin = self.origins.on(self.datum());
        let has_pits = !self.domain.model.ground.excavations.is_empty();
        move |[i, j, k]| {
            let surfaces =
                grid.cells_round([i, j, 0]).map(|([i, j, _], _)| self.domain.surface_level([i, j], self.level.day));
            let k = if k > grid.ground() || has_pits { k.min(surfaces.max().unwrap_or(k)) } else { k };
            let indices = self.domain.numbering.nodes[grid.node_number([i, j, k])];
            let since = |origin: &Origin| {
                std::array::from_fn(|axis| self.values()[indices[axis]] - origin.values[indices[axis]])
            };
            origin.map_or([0.0; 3], since)
        }
    }

    /// Gives a joint's displacement since the datum, or since it was built if that is later.
    pub fn joint_displacement(&self, joint: usize) -> Point {
        self.joint_displacement_since(self.domain.mesh.structure.joint_days[joint], joint)
    }

    fn joint_displacement_since(&self, day: f64, joint: usize) -> Point {
        self.since(day.max(self.datum()), std::array::from_fn(|axis| self.domain.numbering.joints[joint][axis]))
    }

    /// `depth` is below the original ground. A place that has been dug out moves down to the floor.
    fn level_of(&self, at: [f64; 2], depth: f64) -> f64 {
        let top = self.grid().levels_at(at)[self.grid().ground()];
        let base = -self.domain.model.ground.base().depth_at(at);
        let (column, local) = self.grid().locate_in_plan(at);
        let [along_x, along_y] = [0, 1].map(|axis| self.grid().cells_touching(axis, column[axis], local[axis]));
        let columns = along_x.flat_map(|i| along_y.clone().map(move |j| [i, j]));
        let highest = columns.map(|column| self.domain.level_or_floor(column, self.grid().ground())).max();
        (top - depth).max(base.min(top)).min(self.grid().levels_at(at)[highest.unwrap_or(0)])
    }

    pub fn settlement_at(&self, [x, y]: [f64; 2], depth: f64) -> f64 {
        let location = self.grid().locate([x, y, self.level_of([x, y], depth)]);
        let corners = Grid::corner_nodes(location.cell).into_iter().zip(shape(location.local));
        0.0 - corners.map(|(node, weight)| weight * self.node_displacements()(node)[2]).sum::<f64>()
    }

    /// Gives the mean effective stress of each brick, the initial stress at rest included.
    pub fn effective_stresses(&self) -> Vec<Tensor> {
        let changes = self.components.stress_changes(self.domain, &self.level.state);
        let stress = |brick: &SoilBrick| {
            let mut change = changes(brick);
            // The row of time 0 shows the pressure from driving, before the ground has moved.
            if self.level.day == 0.0 {
                change[..3]
                    .iter_mut()
                    .for_each(|normal| *normal += self.components.driving.initial_pressure(self.domain, brick));
            }
            let presence = self.domain.presence(brick, self.level.day);
            std::array::from_fn(|component| 0.0 - presence * (brick.at_rest[component] + change[component]))
        };
        parallel::tabulate(self.domain.bricks.len(), [0.0; 6], 2048, |brick| stress(&self.domain.bricks[brick]))
    }

    /// Gives how much of each brick is there, from 0 to 1.
    pub fn presences(&self) -> Vec<f64> {
        self.domain.bricks.iter().map(|brick| self.domain.presence(brick, self.level.day)).collect()
    }

    /// Gives the forces in one whole member.
    pub fn member_forces(&self, number: usize) -> Forces {
        let member = &self.domain.mesh.structure.members[number];
        let moved =
            self.since(beams::enters(self.domain.model, member), beams::freedoms(&self.domain.numbering, member));
        self.components.beams.forces(number, &moved)
    }

    pub fn balance(&self) -> Balance {
        let state = &self.level.state;
        let volume_lost = 0.0 - state.stored_water();
        Balance {
            applied_load: if self.level.day > 0.0 {
                self.loading.applied_load(self.level.day) + state.weight
            } else {
                0.0
            },
            base_reaction: state.reaction,
            force_error: state.force_error,
            water_expelled: self.level.expelled,
            volume_lost,
            water_error: relative((self.level.expelled - volume_lost).abs(), state.water_scale),
        }
    }
}
