//! The degree of consolidation: the water that has moved, over that plus the water still to move.
//!
//! The water still to move is each brick's volume times mv times the distance of its pressure from the steady state.
//! In one dimension the degree equals the settlement over the final settlement.

use downdrag_model::Solver;
use downdrag_solver::{Diffusion, Ldl, SolverError, vector};

use crate::component::PoreWater;
use crate::components::Components;
use crate::components::inelastic_soil::BrickMemory;
use crate::domain::{Domain, SoilBrick};
use crate::loading::Loading;
use crate::nonlinear::Strategy;
use crate::sparse::{self, Matrix};
use crate::state::{State, relative};

/// The iterative solver leaves this part of the flow out of balance when it has no earlier steady state.
const FIRST_REDUCTION: f64 = 1e-11;

/// It leaves this part when it starts from an earlier one.
const LATER_REDUCTION: f64 = 1e-3;

#[derive(Default)]
pub struct Degree {
    /// These are the steady pressures. There are none if no boundary drains.
    pub steady: Option<Vec<f64>>,
}

impl Degree {
    /// Finds the steady state with the drains of the end, and with the permeabilities that go with the `values`.
    pub fn update(
        &mut self,
        domain: &Domain,
        loading: &Loading,
        components: &Components,
        values: &[f64],
        strategy: Strategy,
    ) -> Result<(), SolverError> {
        if !domain.model.can_drain() {
            return Ok(());
        }
        let numbering = &domain.numbering;
        let loads = loading.acting(f64::MAX);
        let mut steady = loads.at_rest.clone();
        steady[numbering.held_pressures()].copy_from_slice(&loads.held[numbering.held_pressures()]);
        if steady == loads.at_rest {
            self.steady = Some(steady);
            return Ok(());
        }
        let reduction = if self.steady.is_some() { LATER_REDUCTION } else { FIRST_REDUCTION };
        let steady = self.steady.get_or_insert(steady);
        let flow = components.water.final_flow(domain, values);
        let mut outflow = vec![0.0; numbering.total];
        PoreWater { flow: &flow, ..components.water.matrices() }.add_outflow(steady, &loads, &mut outflow);
        let excess = match strategy.solver {
            Solver::Direct => solve_directly(domain, &flow, outflow)?,
            Solver::Iterative => match solve_iteratively(domain, &flow, outflow.clone(), reduction) {
                Err(_) if strategy.falls_back => solve_directly(domain, &flow, outflow)?,
                outcome => outcome?,
            },
        };
        numbering.pressures.clone().for_each(|index| steady[index] -= excess[index]);
        Ok(())
    }

    pub fn of(&self, domain: &Domain, state: &State) -> f64 {
        let Some(steady) = &self.steady else { return 0.0 };
        let pressures = &domain.numbering.pressures;
        let [moved] = vector::sums(pressures.clone(), |index| [state.water[index].abs()]);
        let memories = state.memories.of::<BrickMemory>();
        let still_to_move = |brick: &SoilBrick| {
            let index = domain.pressure_index(brick.cell);
            let gain = if pressures.contains(&index) { state.values[index] - steady[index] } else { 0.0 };
            let Some(slot) = brick.slot else { return domain.compliance[index] * gain };
            let strain =
                domain.layer_of(brick).material.oedometer_strain(&brick.elasticity, &memories[slot].update.state, gain);
            brick.volume * brick.biot_coefficient.powi(2) * strain + brick.storage * gain
        };
        let [to_move] =
            vector::sums(0..domain.bricks.len(), |position| [still_to_move(&domain.bricks[position]).abs()]);
        relative(moved, moved + to_move)
    }
}

/// Gives the pressures that drive an `outflow`.
fn solve_iteratively(
    domain: &Domain,
    flow: &Matrix,
    mut outflow: Vec<f64>,
    reduction: f64,
) -> Result<Vec<f64>, SolverError> {
    let layout = &domain.layout;
    let weights: Vec<f64> = sparse::diagonal(flow).iter().map(|conductance| conductance.powi(-2)).collect();
    let mut diffusion = Diffusion::new(&layout.cells, layout.centres(), None);
    diffusion.set_flow(&layout.cells, flow);
    diffusion.solve_flow(&layout.cells, &mut outflow, (&weights, reduction))?;
    Ok(outflow)
}

fn solve_directly(domain: &Domain, flow: &Matrix, mut outflow: Vec<f64>) -> Result<Vec<f64>, SolverError> {
    let pressures = domain.numbering.pressures.clone();
    let inner = flow.triplet_iter().filter(|(row, column, _)| pressures.contains(row) && pressures.contains(column));
    let inner = inner.map(|(row, column, &value)| (row - pressures.start, column - pressures.start, value));
    let flow = sparse::from_entries([pressures.len(); 2], inner);
    let mut ldl = Ldl::analyse(&[flow.pattern()], &domain.numbering.positions[pressures.clone()]);
    ldl.factor(&[(1.0, &flow)])?;
    ldl.solve(&mut outflow[pressures]);
    Ok(outflow)
}
