//! What an engineer reads from a state. Here settlement is positive down, and forces and stresses in compression.

mod frame;
mod piles;
mod pressure;

pub use downdrag_mechanics::beam::Forces;
use downdrag_mechanics::brick::{shape, shear_strain};
use downdrag_mechanics::{Point, Tensor};
use downdrag_mesh::{Grid, Index};
use downdrag_solver::parallel;
use downdrag_solver::vector;

pub use self::frame::Distortion;
pub use self::piles::{PileState, Station, station_depths};
use crate::components::inelastic_soil::BrickMemory;
use crate::components::{Components, beams};
use crate::domain::{Domain, SoilBrick};
use crate::error::Place;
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

#[derive(Clone, Debug, Default)]
pub struct Extremes {
    /// It is the largest in the original ground.
    pub vertical_strain: f64,
    /// It is the largest in soil that can fail.
    pub shear_strain: Option<(f64, Place)>,
    /// In this part of the bricks, the vertical effective stress is tension.
    pub in_tension: f64,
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

    /// Gives the displacement of any node. Fill that is not there is shown riding on the ground.
    pub fn node_displacements(&self) -> impl Fn(Index) -> Point + Sync {
        let Domain { model, numbering, .. } = self.domain;
        let highest = model.ground.layers.iter().position(|layer| layer.presence(self.level.day) > 0.0);
        let top = self.grid().tops[highest.unwrap_or(0)];
        let origin = self.origins.on(self.datum());
        move |[i, j, k]| {
            let indices = numbering.nodes[self.grid().node_number([i, j, k.min(top)])];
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

    /// `depth` is below the original ground.
    fn level_of(&self, at: [f64; 2], depth: f64) -> f64 {
        let top = self.grid().levels_at(at)[self.grid().ground()];
        let base = -self.domain.model.ground.base().depth_at(at);
        (top - depth).max(base.min(top))
    }

    pub fn settlement_at(&self, [x, y]: [f64; 2], depth: f64) -> f64 {
        let location = self.grid().locate([x, y, self.level_of([x, y], depth)]);
        let corners = Grid::corner_nodes(location.cell).into_iter().zip(shape(location.local));
        0.0 - corners.map(|(node, weight)| weight * self.node_displacements()(node)[2]).sum::<f64>()
    }

    pub fn extremes(&self) -> Extremes {
        #[derive(Default)]
        struct Piece<'a> {
            vertical_strain: f64,
            shear_strain: f64,
            most_sheared: Option<&'a SoilBrick>,
            in_tension: usize,
        }
        let domain = self.domain;
        let memories = self.level.state.memories.of::<BrickMemory>();
        let pieces = vector::over_pieces(0..domain.bricks.len(), |positions| {
            let mut piece = Piece::default();
            for brick in &domain.bricks[positions] {
                let strain = domain.strain(brick, self.values());
                let gain = match brick.slot {
                    Some(slot) => memories[slot].stress_gain,
                    None => -brick.elasticity.stress(&strain)[2],
                };
                let layer = domain.layer_of(brick);
                piece.in_tension += usize::from(layer.presence(self.level.day) * (gain - brick.at_rest[2]) < -1e-3);
                if layer.fill.is_some() {
                    continue;
                }
                piece.vertical_strain = piece.vertical_strain.max(strain[2].abs());
                if !layer.material.nature.is_linear_elastic {
                    // One-dimensional compression shears too, by this much of its volume strain.
                    let shear =
                        shear_strain(&strain) - (4.0_f64 / 3.0).sqrt() * (strain[0] + strain[1] + strain[2]).abs();
                    if shear >= piece.shear_strain {
                        piece.shear_strain = shear;
                        piece.most_sheared = Some(brick);
                    }
                }
            }
            piece
        });
        let sheared = pieces.iter().filter(|piece| piece.shear_strain > 0.0);
        let most_sheared = sheared.max_by(|a, b| a.shear_strain.total_cmp(&b.shear_strain));
        Extremes {
            vertical_strain: pieces.iter().map(|piece| piece.vertical_strain).fold(0.0, f64::max),
            shear_strain: most_sheared
                .and_then(|piece| Some((piece.shear_strain, domain.place_of(piece.most_sheared?)))),
            in_tension: pieces.iter().map(|piece| piece.in_tension).sum::<usize>() as f64 / domain.bricks.len() as f64,
        }
    }

    pub fn brick_pressure(&self, cell: Index) -> f64 {
        self.values()[self.domain.pressure_index(cell)]
    }

    /// Gives the mean effective stress of each brick, the initial stress at rest included.
    pub fn effective_stresses(&self) -> Vec<Tensor> {
        let changes = self.components.stress_changes(self.domain, &self.level.state);
        let stress = |brick: &SoilBrick| {
            let change = changes(brick);
            let presence = self.domain.layer_of(brick).presence(self.level.day);
            std::array::from_fn(|component| 0.0 - presence * (brick.at_rest[component] + change[component]))
        };
        parallel::tabulate(self.domain.bricks.len(), [0.0; 6], 2048, |brick| stress(&self.domain.bricks[brick]))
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
            applied_load: if self.level.day > 0.0 { self.loading.applied_load(self.level.day) } else { 0.0 },
            base_reaction: state.reaction,
            force_error: state.force_error,
            water_expelled: self.level.expelled,
            volume_lost,
            water_error: relative((self.level.expelled - volume_lost).abs(), state.water_scale),
        }
    }
}
