//! The bricks that remember their stress: those that yield, and those that are placed during the run.

use downdrag_mechanics::one_point::{Hourglass, Modes, OnePoint};
use downdrag_mechanics::soil::{Law, State, Tangent, Update, made_definite};
use downdrag_mechanics::{Point, Tensor};
use downdrag_model::{Course, Fill};
use downdrag_solver::Stencil;
use rayon::prelude::*;

use super::Equations;
use super::skeleton::Soil;

/// The part of its stiffness that absent fill has in the matrix, so that its nodes ride on the ground.
const GHOST: f64 = 1e-7;

/// The hourglass modes of a brick that has lost all its stress keep this part of theirs.
const LEAST_RETAINED: f64 = 0.01;

const BRICKS_PER_TASK: usize = 64;

pub struct Inelastic {
    /// Its position among all bricks.
    pub place: usize,
    pub freedoms: [[usize; 3]; 8],
    pub hourglass: Hourglass,
    /// The stress that the ground's own weight holds in balance.
    pub at_rest: Tensor,
    /// Fill that has thinned to nothing has no stress to give it strength, and stays elastic.
    pub is_sliver: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Memory {
    pub update: Update,
    /// The size of each hourglass mode times the shear modulus.
    pub modes: Modes,
}

/// For each inelastic brick: its tangent, and the shear modulus of its hourglass modes.
#[derive(Clone, Default, serde::Serialize, serde::Deserialize)]
pub struct Tangents(Vec<(Tangent, f64)>);

/// The way from a committed state to a trial one.
#[derive(Clone, Copy)]
pub struct Path<'a> {
    pub days: [f64; 2],
    pub values: [&'a [f64]; 2],
    pub committed: &'a [Memory],
}

impl Memory {
    pub fn of(state: State) -> Self {
        Self { update: Update { state, ..Update::default() }, modes: Modes::default() }
    }

    pub fn stress(&self) -> &Tensor {
        &self.update.state.stress
    }
}

/// How much of a layer is there. Fill is whole as soon as it starts to weigh, and fades as it is taken off.
pub fn presence(fill: Option<Fill>, day: f64) -> f64 {
    match fill {
        Some(fill) if day <= fill.placed[0] => 0.0,
        Some(Fill { removed: Some(days), .. }) => 1.0 - Course::ramp(days).at(day),
        _ => 1.0,
    }
}

struct View<'a> {
    soil: &'a Soil,
    shape: OnePoint<'a>,
    law: Law<'a>,
    presence: f64,
    strain: Tensor,
    modes: Modes,
}

impl Equations<'_> {
    fn view<'a>(&'a self, brick: &'a Inelastic, path: &Path) -> View<'a> {
        let soil = &self.ground.bricks[brick.place];
        let layer = &self.model.layers[soil.layer];
        let shape = OnePoint { gradients: &soil.gradients, volume: soil.volume, hourglass: &brick.hourglass };
        let mut moved = [[0.0; 3]; 8];
        for (moved, &index) in moved.as_flattened_mut().iter_mut().zip(brick.freedoms.as_flattened()) {
            *moved = path.values[1][index] - path.values[0][index];
        }
        let (strain, modes) = shape.deformation(&moved);
        let law = if brick.is_sliver { Law::Elastic(soil.material) } else { layer.material.law(soil.material) };
        View { soil, shape, law, presence: presence(layer.fill, path.days[1]), strain, modes }
    }

    /// Finds each brick's `trial` memory, and takes its forces off `residual`. They are NaN where the law gives up.
    pub fn respond(&self, path: &Path, trial: &mut [Memory], forces: &mut Vec<[Point; 8]>, residual: &mut [f64]) {
        let respond = |(brick, (committed, trial)): (&Inelastic, (&Memory, &mut Memory))| {
            let View { shape, law, presence, strain, modes, .. } = self.view(brick, path);
            if presence == 0.0 {
                *trial = Memory::default();
                return [[0.0; 3]; 8];
            }
            let days = path.days[1] - path.days[0];
            let Some(update) = law.update(&committed.update.state, &strain, days, trial.update.hint) else {
                return [[f64::NAN; 3]; 8];
            };
            let mode = |m: usize, i: usize| committed.modes[m][i] + update.shear_modulus * modes[m][i];
            let retained = update.retained.max(LEAST_RETAINED);
            *trial = Memory { update, modes: std::array::from_fn(|m| std::array::from_fn(|i| retained * mode(m, i))) };
            let gain = std::array::from_fn(|i| update.state.stress[i] - brick.at_rest[i]);
            OnePoint { volume: presence * shape.volume, ..shape }.forces(&gain, &trial.modes)
        };
        let bricks = self.inelastic.par_iter().zip(path.committed.par_iter().zip(trial));
        bricks.with_min_len(BRICKS_PER_TASK).map(respond).collect_into_vec(forces);
        for (brick, forces) in self.inelastic.iter().zip(forces) {
            for (&index, force) in brick.freedoms.as_flattened().iter().zip(forces.as_flattened()) {
                residual[index] -= force;
            }
        }
    }

    /// Their tangents are made symmetric, and no less than the part `least` of the elastic stiffness.
    pub fn tangents(&self, path: &Path, trial: &[Memory], least: f64) -> Tangents {
        let of_brick = |(brick, (committed, trial)): (&Inelastic, (&Memory, &Memory))| {
            let View { soil, law, presence, strain, .. } = self.view(brick, path);
            let elastic = if presence == 0.0 { soil.material } else { law.elasticity(&trial.update.state) };
            if presence == 0.0 || least >= 1.0 {
                let elastic = elastic.scaled(presence.max(GHOST));
                return (elastic.matrix(), elastic.shear_modulus);
            }
            let tangent = law.tangent(&committed.update.state, &strain, path.days[1] - path.days[0], &trial.update);
            let tangent = made_definite(&tangent, &elastic, least).map(|row| row.map(|entry| presence * entry));
            (tangent, presence * trial.update.shear_modulus * trial.update.retained.max(least))
        };
        let bricks = self.inelastic.par_iter().zip(path.committed.par_iter().zip(trial));
        Tangents(bricks.with_min_len(BRICKS_PER_TASK).map(of_brick).collect())
    }

    /// K of all the bricks.
    pub fn stiffness(&self, tangents: &Tangents) -> Stencil<f64, 3> {
        let mut stencil = self.soil_stiffness.clone();
        stencil.add_cells(|cell| {
            let soil = self.ground.find(&self.mesh.grid, cell)?;
            let ((tangent, modulus), hourglass) = (&tangents.0[soil.slot?], &self.inelastic[soil.slot?].hourglass);
            let shape = OnePoint { gradients: &soil.gradients, volume: soil.volume, hourglass };
            Some(shape.stiffness(tangent, *modulus))
        });
        stencil
    }

    /// The water that each brick's skeleton would give up for a unit of pressure, were it held at its sides.
    pub fn confined_compliance(&self, tangents: &Tangents) -> Vec<f64> {
        let mut compliance = vec![0.0; self.numbering.total];
        for soil in &self.ground.bricks {
            let of_tangent = |slot: usize| (0..3).map(|axis| 1.0 / tangents.0[slot].0[axis][axis]).sum::<f64>() / 3.0;
            let compressibility = soil.slot.map_or(1.0 / soil.material.constrained_modulus(), of_tangent);
            compliance[self.numbering.cells[self.mesh.grid.cell_number(soil.cell)]] =
                soil.volume * soil.biot_coefficient.powi(2) * compressibility;
        }
        compliance
    }

    /// The gain in vertical effective stress of a brick, in compression.
    pub fn stress_gain(&self, memories: &[Memory], slot: usize) -> f64 {
        self.inelastic[slot].at_rest[2] - memories[slot].stress()[2]
    }
}
