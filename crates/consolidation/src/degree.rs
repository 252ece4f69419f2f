//! The degree of consolidation: the water that has moved, over that plus the water still to move.
//!
//! The water still to move is each brick's volume times mv times the distance of its pressure from the steady state.
//! In one dimension the degree equals the settlement over the final settlement.

use downdrag_solver::{Ldl, SolverError};

use crate::equations::{Equations, sparse};
use crate::transfer::{Balanced, relative};

pub struct Degree {
    /// The steady pressures; `None` when no boundary drains.
    pub steady: Option<Vec<f64>>,
}

impl Degree {
    pub fn new(equations: &Equations) -> Result<Self, SolverError> {
        let (numbering, loads) = (&equations.numbering, &equations.acting(f64::MAX));
        if numbering.held_pressures().all(|row| equations.flow.row(row).nnz() == 0) {
            return Ok(Self { steady: None });
        }
        let pressures = numbering.pressures.clone();
        let mut steady = loads.at_rest.clone();
        steady[numbering.held_pressures()].copy_from_slice(&loads.held[numbering.held_pressures()]);
        if steady != loads.at_rest {
            let mut outflow = vec![0.0; numbering.total];
            equations.outflow(&steady, loads, &mut outflow);
            let inner = equations
                .flow
                .triplet_iter()
                .filter(|(row, column, _)| pressures.contains(row) && pressures.contains(column));
            let inner = inner.map(|(row, column, &value)| (row - pressures.start, column - pressures.start, value));
            let flow = sparse::from_entries([pressures.len(); 2], inner);
            let mut ldl = Ldl::analyse(&[flow.pattern()], &numbering.positions[pressures.clone()]);
            ldl.factor(&[(1.0, &flow)])?;
            ldl.solve(&mut outflow[pressures.clone()]);
            pressures.for_each(|index| steady[index] -= outflow[index]);
        }
        Ok(Self { steady: Some(steady) })
    }

    pub fn of(&self, equations: &Equations, now: &Balanced) -> f64 {
        let Some(steady) = &self.steady else { return 0.0 };
        let moved: f64 = now.water.iter().map(|water| water.abs()).sum();
        let still_to_move = |index: usize| equations.compliance[index] * (now.values[index] - steady[index]).abs();
        relative(moved, moved + equations.numbering.pressures.clone().map(still_to_move).sum::<f64>())
    }
}
