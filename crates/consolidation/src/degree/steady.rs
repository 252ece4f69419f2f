//! The steady seepage to which the pressures tend, under the heads and with the drains of today.

use downdrag_model::Solver;
use downdrag_solver::{Diffusion, Ldl, SolverError, add_product};

use crate::domain::Domain;
use crate::nonlinear::{Strategy, System};
use crate::sparse::{self, Matrix};

/// The iterative solver leaves this part of the flow out of balance when it has no earlier steady state.
const FIRST_REDUCTION: f64 = 1e-11;

/// It leaves this part when it starts from an earlier one.
const LATER_REDUCTION: f64 = 1e-3;

/// No solve is needed while no pressure is out of balance by more than this part of the largest.
const BALANCED: f64 = 1e-9;

#[derive(Default)]
pub struct Steady {
    /// There are none while no boundary drains.
    pub pressures: Option<Vec<f64>>,
    /// It is kept for as long as H stays the same.
    solver: Option<FlowSolver>,
}

enum FlowSolver {
    Direct(Box<Ldl>),
    Iterative(Box<Diffusion>),
}

impl Steady {
    pub fn new(pressures: Option<Vec<f64>>) -> Self {
        Self { pressures, solver: None }
    }

    pub fn forget_flow(&mut self) {
        self.solver = None;
    }

    /// The `values` are those of the `day`.
    pub fn update(&mut self, system: &System, values: &[f64], day: f64, strategy: Strategy) -> Result<(), SolverError> {
        let domain = system.domain;
        let numbering = &domain.numbering;
        let water = system.pore_water();
        let reduction = if self.pressures.is_some() { LATER_REDUCTION } else { FIRST_REDUCTION };
        let steady = self.pressures.get_or_insert_with(|| vec![0.0; numbering.total]);
        let model = domain.model;
        let is_still =
            model.wells().next().is_none() && !model.ground.has_seepage() && model.ground.pits().next().is_none();
        if is_still && values[numbering.held_pressures()].iter().all(|&pressure| pressure == 0.0) {
            steady.fill(0.0);
            return Ok(());
        }
        let mut outflow = system.outflow(values, day);
        let mut change = vec![0.0; numbering.total];
        numbering.pressures.clone().for_each(|index| change[index] = steady[index] - values[index]);
        add_product(&mut outflow, 1.0, water.flow, &change);
        let diagonal = sparse::diagonal(water.flow);
        let largest =
            values[numbering.pressures.start..].iter().fold(0.0, |most: f64, pressure| most.max(pressure.abs()));
        if numbering.pressures.clone().all(|index| outflow[index].abs() <= BALANCED * largest * diagonal[index]) {
            return Ok(());
        }

        if water.flow_varies {
            self.solver = None;
        }
        let weights: Vec<f64> = diagonal.iter().map(|conductance| conductance.powi(-2)).collect();
        let mut solve = |method: Solver| {
            let mut solver = self.solver.take().map_or_else(|| FlowSolver::new(domain, water.flow, method), Ok)?;
            let mut excess = outflow.clone();
            match &mut solver {
                FlowSolver::Direct(ldl) => ldl.solve(&mut excess[numbering.pressures.clone()]),
                FlowSolver::Iterative(diffusion) => {
                    diffusion.solve_flow(&domain.layout.cells, water.flow, &mut excess, (&weights, reduction))?
                }
            }
            self.solver = Some(solver);
            Ok(excess)
        };
        let excess = match solve(strategy.solver) {
            Err(_) if strategy.falls_back => solve(Solver::Direct),
            outcome => outcome,
        }?;
        numbering.pressures.clone().for_each(|index| steady[index] -= excess[index]);
        Ok(())
    }
}

impl FlowSolver {
    fn new(domain: &Domain, flow: &Matrix, method: Solver) -> Result<Self, SolverError> {
        let layout = &domain.layout;
        if method == Solver::Iterative {
            let mut diffusion = Diffusion::new(&layout.cells, layout.centres(), None);
            diffusion.set_flow(&layout.cells, flow);
            return Ok(Self::Iterative(Box::new(diffusion)));
        }
        let pressures = domain.numbering.pressures.clone();
        let inner =
            flow.triplet_iter().filter(|(row, column, _)| pressures.contains(row) && pressures.contains(column));
        let inner = inner.map(|(row, column, &value)| (row - pressures.start, column - pressures.start, value));
        let flow = sparse::from_entries([pressures.len(); 2], inner);
        let mut ldl = Ldl::analyse(&[flow.pattern()], &domain.numbering.positions[pressures]);
        ldl.factor(&[(1.0, &flow)])?;
        Ok(Self::Direct(Box::new(ldl)))
    }
}
