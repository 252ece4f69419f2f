//! The degree of consolidation: the water that has moved, over that plus the water still to move.
//!
//! The water still to move is each brick's volume times mv times the distance of its pressure from the steady state.
//! In one dimension the degree equals the settlement over the final settlement.

use downdrag_model::Solver;
use downdrag_solver::{Diffusion, Ldl, SolverError, vector};

use crate::equations::skeleton::Soil;
use crate::equations::water::Network;
use crate::equations::{Equations, sparse};
use crate::transfer::{Balanced, relative};

/// The part of the flow out of balance that the iterative solver leaves: at first, and from the last steady state.
const REDUCTION: [f64; 2] = [1e-11, 1e-3];

pub struct Degree {
    /// The steady pressures; `None` when no boundary drains.
    pub steady: Option<Vec<f64>>,
}

impl Degree {
    /// With the drains of the end, and the permeabilities that go with `values`.
    pub fn new(
        equations: &Equations,
        values: &[f64],
        solver: Solver,
        earlier: Option<&Self>,
    ) -> Result<Self, SolverError> {
        let (numbering, loads) = (&equations.numbering, &equations.acting(f64::MAX));
        if !equations.model.can_drain() {
            return Ok(Self { steady: None });
        }
        let pressures = numbering.pressures.clone();
        let mut steady = loads.at_rest.clone();
        steady[numbering.held_pressures()].copy_from_slice(&loads.held[numbering.held_pressures()]);
        if steady == loads.at_rest {
            return Ok(Self { steady: Some(steady) });
        }
        let mut steady = earlier.and_then(|earlier| earlier.steady.clone()).unwrap_or(steady);
        let (network, mut flow) = (Network::of(equations), equations.flow.clone());
        network.follow_strain(&mut flow, f64::MAX, values);
        let mut outflow = vec![0.0; numbering.total];
        equations.outflow(&flow, &steady, loads, &mut outflow);
        if solver == Solver::Iterative {
            let (layout, weights) = (&equations.layout, sparse::diagonal(&flow));
            let weights: Vec<f64> = weights.iter().map(|conductance| conductance.powi(-2)).collect();
            let mut diffusion = Diffusion::new(&layout.cells, layout.centres(), None);
            diffusion.set_flow(&layout.cells, &flow);
            diffusion.solve_flow(&layout.cells, &mut outflow, (&weights, REDUCTION[usize::from(earlier.is_some())]))?;
        } else {
            let inner =
                flow.triplet_iter().filter(|(row, column, _)| pressures.contains(row) && pressures.contains(column));
            let inner = inner.map(|(row, column, &value)| (row - pressures.start, column - pressures.start, value));
            let flow = sparse::from_entries([pressures.len(); 2], inner);
            let mut ldl = Ldl::analyse(&[flow.pattern()], &numbering.positions[pressures.clone()]);
            ldl.factor(&[(1.0, &flow)])?;
            ldl.solve(&mut outflow[pressures.clone()]);
        }
        pressures.for_each(|index| steady[index] -= outflow[index]);
        Ok(Self { steady: Some(steady) })
    }

    pub fn of(&self, equations: &Equations, now: &Balanced) -> f64 {
        let Some(steady) = &self.steady else { return 0.0 };
        let [moved] = vector::sums(equations.numbering.pressures.clone(), |index| [now.water[index].abs()]);
        let still_to_move = |soil: &Soil| {
            let index = equations.numbering.cells[equations.mesh.grid.cell_number(soil.cell)];
            let gain =
                if equations.numbering.pressures.contains(&index) { now.values[index] - steady[index] } else { 0.0 };
            match equations.model.layers[soil.layer].material.clay().zip(soil.slot) {
                Some((clay, slot)) => {
                    soil.volume * clay.law.strain_after(&now.memories[slot].update.state, gain) + soil.storage * gain
                }
                None => equations.compliance[index] * gain,
            }
            .abs()
        };
        let bricks = &equations.ground.bricks;
        relative(moved, moved + vector::sums(0..bricks.len(), |place| [still_to_move(&bricks[place])])[0])
    }
}
