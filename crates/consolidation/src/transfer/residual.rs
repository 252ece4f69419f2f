//! What is out of balance in a state, and how much that matters.

use downdrag_solver::{add_product, vector};

use super::{Balanced, Effort, Stage};
use crate::equations::sparse::{self, Matrix};
use crate::equations::water::Network;
use crate::equations::{Acting, Equations};

/// How many times more force an inner stage may leave.
const INNER_SLACK: f64 = 10.0;

/// A drained stage gives water a million times the time that it needs, and so may leave this much more of it.
const DRAINED_SLACK: f64 = 1e5;

/// In inelastic soil, this part of the ground's own weight is always in play.
const WEIGHT_SHARE: f64 = 1e-3;

/// Piles that carry less than this part of the site's forces are taken to carry that much.
const PILE_SHARE: f64 = 1e-3;

/// The part of a term that may be lost to rounding.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

pub struct Residual {
    /// Forces, then water.
    pub values: Vec<f64>,
    /// The latest error with no slack, and with the water also measured against what its own step moves.
    pub strict_error: f64,
    pub acting: Acting,
    /// Room for values and for sums on the lattices of the nodes and of the cells.
    at_nodes: [Vec<f64>; 2],
    in_cells: Vec<f64>,
    /// How many times more force any stage may leave.
    pub slack: f64,
    /// H, where permeability follows the void ratio.
    pub varying_flow: Option<Matrix>,
    /// Turns squared residuals into energies, so that force and water can be compared.
    pub weights: Vec<f64>,
    flow_diagonal: Vec<f64>,
    /// That of a small brick.
    least_compliance: f64,
    brick_forces: Vec<[[f64; 3]; 8]>,
    /// The diagonal of the members and ties, which bounds their rounding error.
    stiff_diagonal: Vec<f64>,
    /// The leading values that are solved for.
    unknowns: usize,
    /// The forces and water in play now.
    scales: [f64; 2],
    /// The largest that they have been. After unloading, errors are still measured against these.
    pub peak_scales: [f64; 2],
}

impl Residual {
    /// `flexibility` is that of a typical node.
    pub fn new(equations: &Equations, unknowns: usize, flexibility: f64) -> Self {
        let (grid, mut least) = (&equations.mesh.grid, [0.0; 2]);
        for soil in equations.inelastic.iter().map(|brick| &equations.ground.bricks[brick.place]) {
            let stress = WEIGHT_SHARE * soil.at_rest[2].abs().max(1.0);
            least[0] += (stress * grid.plan_of(soil.cell).iter().map(|[low, high]| high - low).product::<f64>())
                .powi(2)
                / grid.cells[2] as f64;
            least[1] += stress * soil.compliance;
        }
        Self {
            values: vec![0.0; equations.numbering.total],
            strict_error: 0.0,
            acting: equations.acting(0.0),
            at_nodes: [(); 2].map(|()| vec![0.0; equations.layout.nodes.lattice.slots()]),
            in_cells: vec![0.0; equations.layout.cells.lattice.slots()],
            slack: 1.0,
            varying_flow: Network::of(equations).varies().then(|| equations.flow.clone()),
            weights: vec![flexibility; unknowns],
            flow_diagonal: Vec::new(),
            least_compliance: equations.ground.bricks.len() as f64
                / equations.ground.bricks.iter().map(|soil| 1.0 / soil.compliance).sum::<f64>(),
            brick_forces: Vec::new(),
            stiff_diagonal: Vec::new(),
            unknowns,
            scales: [0.0; 2],
            peak_scales: [least[0].sqrt(), least[1]],
        }
    }

    /// For equations that are new, or that something has entered.
    pub fn renew(&mut self, equations: &Equations) {
        let springs = equations.springs.matrix(|spring| equations.springs.unslipped(spring, 0.0).elastic_stiffness);
        self.stiff_diagonal = sparse::diagonal(&(&equations.structure_stiffness + springs));
        self.flow_diagonal = sparse::diagonal(&equations.flow);
    }

    pub fn flow<'a>(&'a self, equations: &'a Equations) -> &'a Matrix {
        self.varying_flow.as_ref().unwrap_or(&equations.flow)
    }

    /// Permeability is that of the `guess`, which is accurate to the order of the scheme.
    pub fn prepare(&mut self, equations: &Equations, stage: &Stage, guess: &[f64]) {
        equations.set_acting(stage.days[1], &mut self.acting);
        if let Some(forces) = stage.forces {
            self.acting.forces.copy_from_slice(forces);
            self.acting.held.fill(0.0);
        }
        if let Some(flow) = &mut self.varying_flow {
            Network::of(equations).follow_strain(flow, stage.days[0], guess);
            self.flow_diagonal = sparse::diagonal(flow);
        }
        self.weigh(equations, stage.span);
    }

    pub fn weigh(&mut self, equations: &Equations, span: f64) {
        let (first, diagonal) = (equations.numbering.pressures.start, &self.flow_diagonal);
        vector::each_piece(&mut self.weights[first..], |weights, range| {
            for (weight, index) in weights.iter_mut().zip(first + range.start..) {
                let give = equations.compliance[index] + span * diagonal[index];
                // A face stores nothing. In a short step its water is next to none, but its pressure still counts.
                let on_face = if index < equations.numbering.first_face { 0.0 } else { self.least_compliance / give };
                *weight = on_face.max(1.0) / give;
            }
        });
    }

    /// The weighted square of the latest residual.
    pub fn energy(&self) -> f64 {
        let values = &self.values[..self.unknowns];
        vector::dots(values, &self.weights, &[values])[0]
    }

    /// For a state that is in balance, since a stray iterate could have any size.
    pub fn keep_scales(&mut self) {
        self.peak_scales = self.scales;
    }

    /// Completes `state` from its values, leaves its residual in `self`, and returns the relative error.
    pub fn evaluate(&mut self, equations: &Equations, stage: &Stage, state: &mut Balanced) -> f64 {
        let Equations { numbering, layout, coupling, .. } = equations;
        let (residual, values, [moved, forces]) = (&mut self.values, &state.values, &mut self.at_nodes);
        let acting = &self.acting;
        vector::copy(residual, &acting.forces);
        layout.cells.spread(values, &mut self.in_cells);
        vector::clear(forces);
        coupling.add_to_nodes(forces, &self.in_cells);
        layout.nodes.collect(forces, residual);
        let squares =
            vector::sums(numbering.displacements(), |index| [residual[index].powi(2), acting.forces[index].powi(2)]);
        let force_scale = squares[0].max(squares[1]).sqrt().max(self.peak_scales[0]);
        layout.nodes.spread(values, moved);
        if equations.inelastic.len() < equations.ground.bricks.len() {
            vector::clear(forces);
            equations.soil_stiffness.subtract_product(forces, moved);
            layout.nodes.collect(forces, residual);
        }
        if equations.structure_stiffness.nnz() > 0 {
            add_product(residual, -1.0, &equations.structure_stiffness, values);
            vector::add_multiples(residual, &[1.0], &[&equations.construction.unstrained]);
        }
        equations.respond(&stage.path(values), &mut state.memories, &mut self.brick_forces, residual);
        let gain = |slot| equations.stress_gain(&state.memories, slot);
        equations.springs.respond(stage.days[1], &stage.committed.springs, values, gain, &mut state.springs, residual);
        // The water that each brick has gained since the start, `Q' u + S p`.
        let (pressures, water) = (numbering.pressures.clone(), &mut state.water[..numbering.unknowns()]);
        vector::copy(&mut water[pressures.clone()], &acting.water[pressures.clone()]);
        vector::clear(&mut self.in_cells);
        coupling.add_to_cells(&mut self.in_cells, moved);
        layout.cells.collect(&self.in_cells, water);
        add_product(water, 1.0, &equations.storage, values);
        equations.outflow(
            self.varying_flow.as_ref().unwrap_or(&equations.flow),
            values,
            &self.acting,
            &mut state.outflow,
        );

        vector::each_piece(&mut residual[pressures.clone()], |residual, range| {
            for (residual, index) in residual.iter_mut().zip(pressures.start + range.start..) {
                *residual = state.water[index] - stage.water[index] + stage.span * state.outflow[index];
            }
        });
        self.measure(equations, stage, state, force_scale)
    }

    fn measure(&mut self, equations: &Equations, stage: &Stage, state: &mut Balanced, force_scale: f64) -> f64 {
        let (numbering, residual, values) = (&equations.numbering, &self.values, &state.values);
        let beyond_rounding = |error: f64, term: f64| (error.abs() - ROUNDING * term.abs()).max(0.0);
        let [water_error, water_scale, unbalanced, moved] = vector::sums(numbering.pressures.clone(), |index| {
            let pressure = values[index].abs() + self.acting.at_rest[index].abs();
            [
                beyond_rounding(residual[index], stage.span * self.flow_diagonal[index] * pressure),
                state.water[index].abs() + equations.compliance[index] * pressure,
                residual[index].abs(),
                (state.water[index] - stage.water[index]).abs(),
            ]
        });
        let water_error = if self.unknowns > numbering.pressures.start { water_error } else { 0.0 };
        let water_scale = f64::max(water_scale, self.peak_scales[1]);
        self.scales = [force_scale, water_scale];
        let squares = |index: usize| {
            [
                beyond_rounding(residual[index], self.stiff_diagonal[index] * values[index]).powi(2),
                residual[index].powi(2),
            ]
        };
        let [on_soil, all_on_soil] = vector::sums(0..numbering.first_joint, squares);
        let [on_structure, all_on_structure] = vector::sums(numbering.first_joint..numbering.pressures.start, squares);
        // A pile's forces can be lost among those of a large site, so they have a scale of their own.
        let spring_scale =
            state.springs.iter().map(|spring| spring.force.abs()).sum::<f64>().max(PILE_SHARE * force_scale);
        let force_error =
            relative((on_soil + on_structure).sqrt(), force_scale).max(relative(on_structure.sqrt(), spring_scale));
        state.force_error = relative((all_on_soil + all_on_structure).sqrt(), force_scale);
        state.water_scale = water_scale;
        state.reaction = -residual[numbering.support()];
        if !(state.force_error + unbalanced).is_finite() {
            self.strict_error = f64::INFINITY;
            return f64::NAN;
        }
        // Errors add up over the steps, so each should also be small against the water that its own step moves.
        let of_step = relative(water_error, 10.0 * moved);
        let water_error =
            relative(water_error, water_scale) / if stage.effort == Effort::Drained { DRAINED_SLACK } else { 1.0 };
        self.strict_error = force_error.max(water_error).max(state.force_error).max(of_step);
        let slack = if stage.effort == Effort::Inner { INNER_SLACK } else { 1.0 };
        (force_error / slack.max(self.slack)).max(water_error)
    }
}

/// An error over its scale, which may be zero when nothing is loaded.
pub fn relative(error: f64, scale: f64) -> f64 {
    error / scale.max(1e-100)
}
