//! The stress in the ground before any load.
//!
//! Each column starts with the stress of level ground. Under slopes such columns are not in equilibrium with each
//! other, so the forces that are left are released, drained, and the displacements that this takes are forgotten.

use downdrag_mechanics::Tensor;
use downdrag_mechanics::brick::Brick;
use downdrag_mechanics::soil::State;
use downdrag_mesh::{Grid, Point};
use downdrag_model::units::WATER_UNIT_WEIGHT;
use downdrag_model::{LEAST_CLAY_STRESS, Layer, Model};
use rayon::prelude::*;

use crate::AnalysisError;
use crate::equations::Equations;
use crate::equations::inelastic::Memory;
use crate::equations::skeleton::Soil;
use crate::transfer::{Balanced, Effort, Failure, Stage, Strategy, Transfer};

const SLICES: usize = 8;

/// The forces are released in parts of at most the first size, and at least the second.
const PARTS: [f64; 2] = [0.25, 1e-3];

/// In m, for the slope of the water table.
const NUDGE: f64 = 1e-4;

fn upright(vertical: f64, ratio: f64) -> Tensor {
    [-ratio * vertical, -ratio * vertical, -vertical, 0.0, 0.0, 0.0]
}

/// The effective stress of level ground, positive in tension.
pub fn column_stress(model: &Model, layer: &Layer, [x, y, z]: Point) -> Tensor {
    match layer.fill {
        Some(_) => Tensor::default(),
        None => upright(model.initial_effective_stress(layer, [x, y], -z), model.at_rest_ratio(layer, [x, y], -z)),
    }
}

/// What a brick's soil law starts from. Clay strains with the logarithm of its stress, so it takes the geometric means
/// of stress and yield stress over the brick's height, which matters near the surface.
pub fn column_state(model: &Model, grid: &Grid, cell: downdrag_mesh::Index, layer: &Layer) -> State {
    let Some(clay) = layer.material.clay() else {
        return State { stress: column_stress(model, layer, grid.centre(cell)), ..State::default() };
    };
    let ([x, y, top], bottom) = (grid.face_centre(cell, 5), grid.face_centre(cell, 4)[2]);
    let mut logarithms = [0.0; 2];
    for slice in 0..SLICES {
        let depth = -(top + (bottom - top) * (slice as f64 + 0.5) / SLICES as f64);
        let stress = model.initial_effective_stress(layer, [x, y], depth).max(LEAST_CLAY_STRESS);
        logarithms[0] += stress.ln();
        logarithms[1] += clay.yield_stress(layer.below_ground(&model.site, [x, y], depth), stress).ln();
    }
    let [stress, yield_stress] = logarithms.map(|sum| (sum / SLICES as f64).exp());
    let ratio = layer.at_rest_ratio.unwrap_or_else(|| clay.law.at_rest_after_unloading(yield_stress / stress));
    clay.law.state(upright(stress, ratio), yield_stress)
}

/// What the columns' stresses leave of the ground's weight and of the push of a sloping water table.
fn out_of_balance(equations: &Equations) -> Vec<f64> {
    let (model, grid, numbering) = (equations.model, &equations.mesh.grid, &equations.numbering);
    let (site, mut forces) = (&model.site, vec![0.0; numbering.total]);
    let of_brick = |soil: &Soil| {
        let (layer, corners) = (&model.layers[soil.layer], grid.corners(soil.cell));
        let field = |[x, y, z]: Point| {
            let (mut stress, water) =
                (column_stress(model, layer, [x, y, z]), |x, y| site.water_table.depth_at([x, y]));
            stress[..3].iter_mut().for_each(|normal| *normal -= layer.initial_excess_pressure(site, [x, y], -z));
            let push = if -z > water(x, y) { WATER_UNIT_WEIGHT / NUDGE } else { 0.0 };
            let falls = [water(x + NUDGE, y), water(x, y + NUDGE)].map(|beside| beside - water(x, y));
            (stress, [push * falls[0], push * falls[1], -layer.effective_unit_weight(site, [x, y], -z)])
        };
        let brick = Brick::new(&corners).ok().filter(|_| layer.fill.is_none());
        brick.map_or([[0.0; 3]; 8], |brick| brick.out_of_balance(&corners, field))
    };
    let of_bricks: Vec<_> = equations.ground.bricks.par_iter().map(of_brick).collect();
    for (soil, on_corners) in equations.ground.bricks.iter().zip(of_bricks) {
        for (node, force) in Grid::corner_nodes(soil.cell).into_iter().zip(on_corners) {
            // A free side keeps the pressure that it starts with.
            let is_free = |axis: usize| {
                axis < 2 && (0..2).any(|end| site.free[axis][end] && node[axis] == end * grid.cells[axis])
            };
            for axis in (0..3).filter(|&axis| !is_free(axis)) {
                forces[numbering.nodes[grid.node_number(node)][axis]] += force[axis];
            }
        }
    }
    forces
}

/// Sets the stresses at rest in `equations`, and gives the state at time 0.
pub fn settle(equations: &mut Equations, strategy: Strategy) -> Result<Balanced, AnalysisError> {
    let (model, grid) = (equations.model, &equations.mesh.grid);
    let memory = |place: usize| {
        let soil = &equations.ground.bricks[place];
        Memory::of(column_state(model, grid, soil.cell, &model.layers[soil.layer]))
    };
    let memories: Vec<Memory> = equations.inelastic.par_iter().map(|brick| memory(brick.place)).collect();
    equations.inelastic.iter_mut().zip(&memories).for_each(|(brick, memory)| brick.at_rest = *memory.stress());
    let mut start = Balanced::unloaded(equations, memories);
    if !model.is_level() {
        let released = release(equations, &start, strategy)?;
        for place in 0..equations.ground.bricks.len() {
            let (soil, gain) = (&equations.ground.bricks[place], equations.stress_change(place, &released));
            let (layer, [x, y, z]) = (&model.layers[soil.layer], grid.centre(soil.cell));
            if let Some(slot) = soil.slot {
                let (before, mut state) = (start.memories[slot].update.state, released.memories[slot].update.state);
                if let Some(clay) = layer.material.clay() {
                    let typed =
                        |stress: &Tensor| clay.yield_stress(layer.below_ground(&model.site, [x, y], -z), -stress[2]);
                    let yield_stress = clay.law.yield_stress(&before) * typed(&state.stress) / typed(&before.stress);
                    state = clay.law.state(state.stress, yield_stress);
                }
                (start.memories[slot], equations.inelastic[slot].at_rest) = (Memory::of(state), state.stress);
            }
            (0..6).for_each(|i| equations.ground.bricks[place].at_rest[i] += gain[i]);
        }
    }
    start.values.clone_from(&equations.initial);
    Ok(start)
}

fn release(equations: &Equations, start: &Balanced, strategy: Strategy) -> Result<Balanced, AnalysisError> {
    let (whole, mut transfer) = (out_of_balance(equations), Transfer::with_given_pressures(equations, strategy));
    let (mut state, mut done, mut part) =
        (start.clone(), 0.0, if equations.inelastic.is_empty() { 1.0 } else { PARTS[0] });
    while done < 1.0 {
        let next = f64::min(done + part, 1.0);
        let forces: Vec<f64> = whole.iter().map(|force| next * force).collect();
        let stage = Stage { forces: Some(&forces), ..Stage::instant(0.0, &state, Effort::Full) };
        match transfer.solve(equations, &stage, &state.values) {
            Ok(balanced) => (state, done, part) = (balanced, next, PARTS[0].min(2.0 * part)),
            Err(Failure::Solver(error)) => return Err(error.into()),
            Err(Failure::NotConverged(_)) if part > PARTS[1] => part /= 4.0,
            Err(Failure::NotConverged(last)) => {
                return Err(AnalysisError::CannotStand(equations.weakest_place(&state, &last)));
            }
        }
    }
    Ok(state)
}
