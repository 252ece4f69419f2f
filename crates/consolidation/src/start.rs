//! The state at time 0.
//!
//! Each column starts with the stress of level ground. Under slopes such columns are not in equilibrium with each
//! other. So the forces that are left are released, drained, and the displacements that this takes are forgotten.

use downdrag_mechanics::Tensor;
use downdrag_mechanics::brick::Brick;
use downdrag_mesh::{Grid, Point};
use downdrag_model::units::WATER_UNIT_WEIGHT;
use downdrag_solver::parallel;
use downdrag_solver::vector::combine;

use crate::components::Components;
use crate::domain::{Domain, SoilBrick, column_stress};
use crate::error::AnalysisError;
use crate::loading::Loading;
use crate::nonlinear::{Effort, Failure, Request, Strategy, System, Transfer};
use crate::state::State;

/// In soil that yields, the forces are released in parts of at most this size.
const LARGEST_PART: f64 = 0.25;

/// If a part this small finds no equilibrium, the ground cannot stand.
const SMALLEST_PART: f64 = 1e-3;

/// The slope of the water table is measured over this distance, in m.
const NUDGE: f64 = 1e-4;

/// Gives the state at time 0, and leaves the stresses at rest in the `domain` and the `components`.
pub fn at_rest(
    domain: &mut Domain,
    loading: &Loading,
    components: &mut Components,
    strategy: Strategy,
) -> Result<State, AnalysisError> {
    let mut start = components.start(domain);
    if !domain.model.ground.is_level() {
        let released = release(domain, loading, components, &start, strategy)?;
        let changes: Vec<Tensor> = domain.bricks.iter().map(components.stress_changes(domain, &released)).collect();
        for (brick, change) in domain.bricks.iter_mut().zip(changes) {
            (0..6).for_each(|i| brick.at_rest[i] += change[i]);
        }
        components.inelastic_soil.rest_on_slope(domain, &mut start.memories, &released.memories);
    }
    start.values.clone_from(&loading.initial);
    for brick in domain.bricks.iter() {
        start.values[domain.pressure_index(brick.cell)] += components.driving.initial_pressure(domain, brick);
    }
    Ok(start)
}

fn release(
    domain: &Domain,
    loading: &Loading,
    components: &mut Components,
    start: &State,
    strategy: Strategy,
) -> Result<State, AnalysisError> {
    let whole = out_of_balance(domain);
    let mut system = System::new(domain, loading, components.all_mut());
    let mut transfer = Transfer::with_given_pressures(&system, strategy);
    let mut state = start.clone();
    let mut rate = vec![0.0; state.values.len()];
    let mut done = 0.0;
    let mut part = if domain.model.ground.is_inelastic() { LARGEST_PART } else { 1.0 };
    while done < 1.0 {
        let next = f64::min(done + part, 1.0);
        let forces: Vec<f64> = whole.iter().map(|force| next * force).collect();
        let effort = if next < 1.0 { Effort::Inner } else { Effort::Full };
        let request = Request { forces: Some(&forces), ..Request::instant(0.0, &state, effort) };
        match transfer.solve(&mut system, &request, &combine(&state.values, 1.0, &rate, next - done)) {
            Ok(balanced) => {
                rate = combine(&balanced.values, 1.0 / (next - done), &state.values, -1.0 / (next - done));
                state = balanced;
                done = next;
                part = LARGEST_PART.min(2.0 * part);
            }
            Err(Failure::Solver(error)) => return Err(error.into()),
            Err(Failure::NotConverged(_)) if part > SMALLEST_PART => part /= 4.0,
            Err(Failure::NotConverged(last)) => {
                return Err(AnalysisError::CannotStand(components.inelastic_soil.weakest_place(domain, &state, &last)));
            }
        }
    }
    Ok(state)
}

/// Gives what the columns' stresses leave of the ground's weight, and of the push of a sloping water table.
fn out_of_balance(domain: &Domain) -> Vec<f64> {
    let ground = &domain.model.ground;
    let site = &ground.site;
    let grid = domain.grid();
    let water = |x, y| site.water_table.depth_at([x, y]);
    let of_brick = |soil: &SoilBrick| {
        let layer = domain.layer_of(soil);
        let field = |[x, y, z]: Point| {
            let mut stress = column_stress(ground, layer, [x, y, z]);
            let excess = layer.initial_excess_pressure(site, [x, y], -z) + ground.seepage_pressure(layer, [x, y], -z);
            stress[..3].iter_mut().for_each(|normal| *normal -= excess);
            let push = if -z > water(x, y) { WATER_UNIT_WEIGHT / NUDGE } else { 0.0 };
            let [along_x, along_y] = [water(x + NUDGE, y), water(x, y + NUDGE)].map(|beside| beside - water(x, y));
            (stress, [push * along_x, push * along_y, -layer.effective_unit_weight(site, [x, y], -z)])
        };
        let corners = grid.corners(soil.cell);
        let brick = Brick::new(&corners).ok().filter(|_| layer.fill.is_none());
        brick.map_or([[0.0; 3]; 8], |brick| brick.out_of_balance(&corners, field))
    };
    let of_bricks = parallel::tabulate(domain.bricks.len(), [[0.0; 3]; 8], 64, |brick| of_brick(&domain.bricks[brick]));
    let mut forces = vec![0.0; domain.numbering.total];
    for (soil, on_corners) in domain.bricks.iter().zip(of_bricks) {
        for (node, force) in Grid::corner_nodes(soil.cell).into_iter().zip(on_corners) {
            // A free side keeps the pressure that it starts with.
            let is_free = |axis: usize| {
                axis < 2 && (0..2).any(|end| site.free[axis][end] && node[axis] == end * grid.cells[axis])
            };
            for axis in (0..3).filter(|&axis| !is_free(axis)) {
                forces[domain.numbering.nodes[grid.node_number(node)][axis]] += force[axis];
            }
        }
    }
    forces
}
