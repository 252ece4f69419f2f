//! The steady seepage to which the pressures tend, under the heads and with the drains of today.

use std::borrow::Cow;

use downdrag_model::Solver;
use downdrag_solver::{Diffusion, Ldl, SolverError, add_product};

use crate::domain::Domain;
use crate::nonlinear::{Strategy, System, alike};
use crate::sparse::{self, Matrix};

/// The iterative solver leaves this part of the flow out of balance when it has no earlier steady state.
const FIRST_REDUCTION: f64 = 1e-11;

/// It leaves this part when it starts from an earlier one.
const LATER_REDUCTION: f64 = 1e-3;

/// No solve is needed while no pressure is out of balance by more than this part of the largest.
const BALANCED: f64 = 1e-9;

/// Where H varies, a hierarchy serves until a conductance has changed by this factor.
const MOST_CHANGE: f64 = 1.5;

#[derive(Default)]
pub struct Steady {
    /// There are none while no boundary drains.
    pub pressures: Option<Vec<f64>>,
    /// Where H varies, these are the entries from which the iterative solver's hierarchy is made.
    pub hierarchy_flow: Option<Vec<f64>>,
    solver: Option<FlowSolver>,
}

enum FlowSolver {
    Direct(Box<Ldl>),
    Iterative(Box<Diffusion>),
}

impl Steady {
    pub fn new(pressures: Option<Vec<f64>>, hierarchy_flow: Option<Vec<f64>>) -> Self {
        Self { pressures, hierarchy_flow, solver: None }
    }

    pub fn forget_flow(&mut self) {
        (self.solver, self.hierarchy_flow) = (None, None);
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

        let serves = |old: &Vec<f64>| strategy.solver == Solver::Iterative && is_near(old, water.flow);
        if water.flow_varies && !self.hierarchy_flow.as_ref().is_some_and(serves) {
            self.solver = None;
            self.hierarchy_flow = (strategy.solver == Solver::Iterative).then(|| water.flow.values().to_vec());
        }
        let weights: Vec<f64> = diagonal.iter().map(|conductance| conductance.powi(-2)).collect();
        let mut solve = |method: Solver| {
            let new = || FlowSolver::new(domain, water.flow, self.hierarchy_flow.as_deref(), method);
            let mut solver = self.solver.take().map_or_else(new, Ok)?;
            let mut excess = outflow.clone();
            match &mut solver {
                FlowSolver::Direct(ldl) => ldl.solve(&mut excess[numbering.pressures.clone()]),
                FlowSolver::Iterative(diffusion) => {
                    diffusion.solve_flow(&domain.layout.cells, water.flow, &mut excess, (&weights, reduction))?
                }
            }
            // A factor is exact for its own H alone.
            self.solver = (!water.flow_varies || method == Solver::Iterative).then_some(solver);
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

/// Tells whether the diagonal of H has changed little from that among the `old` entries.
fn is_near(old: &[f64], flow: &Matrix) -> bool {
    let is_alike =
        |((row, column, &now), &old): ((usize, usize, &f64), &f64)| row != column || alike(old, now, MOST_CHANGE);
    old.len() == flow.nnz() && flow.triplet_iter().zip(old).all(is_alike)
}

impl FlowSolver {
    /// The iterative one makes its hierarchy from the `earlier` entries of the `flow`, if those are given.
    fn new(domain: &Domain, flow: &Matrix, earlier: Option<&[f64]>, method: Solver) -> Result<Self, SolverError> {
        let layout = &domain.layout;
        if method == Solver::Iterative {
            let mut diffusion = Diffusion::new(&layout.cells, layout.centres(), None);
            let mut flow = Cow::Borrowed(flow);
            earlier.inspect(|entries| flow.to_mut().values_mut().copy_from_slice(entries));
            diffusion.set_flow(&layout.cells, &flow);
            diffusion.has_outdated_flow = earlier.is_some();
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
