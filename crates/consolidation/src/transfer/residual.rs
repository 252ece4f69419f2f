//! What is out of balance in a state, and how much that matters.

use downdrag_solver::add_product;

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
    pub acting: Acting,
    /// How many times more force any stage may leave.
    pub slack: f64,
    /// H, where permeability follows the void ratio.
    varying_flow: Option<Matrix>,
    /// Turns squared residuals into energies, so that force and water can be compared.
    pub weights: Vec<f64>,
    flow_diagonal: Vec<f64>,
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
            acting: equations.acting(0.0),
            slack: 1.0,
            varying_flow: Network::of(equations).varies().then(|| equations.flow.clone()),
            weights: vec![flexibility; unknowns],
            flow_diagonal: Vec::new(),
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
        self.acting = equations.acting(stage.days[1]);
        if let Some(forces) = stage.forces {
            self.acting.forces.copy_from_slice(forces);
            self.acting.held.fill(0.0);
        }
        if let Some(flow) = &mut self.varying_flow {
            Network::of(equations).follow_strain(flow, stage.days[0], guess);
            self.flow_diagonal = sparse::diagonal(flow);
        }
        for index in equations.numbering.pressures.start..self.unknowns {
            self.weights[index] = 1.0 / (equations.compliance[index] + stage.span * self.flow_diagonal[index]);
        }
    }

    /// The weighted square of the latest residual.
    pub fn energy(&self) -> f64 {
        self.values.iter().zip(&self.weights).map(|(value, weight)| value * value * weight).sum()
    }

    /// For a state that is in balance, since a stray iterate could have any size.
    pub fn keep_scales(&mut self) {
        self.peak_scales = self.scales;
    }

    /// Completes `state` from its values, leaves its residual in `self`, and returns the relative error.
    pub fn evaluate(&mut self, equations: &Equations, stage: &Stage, state: &mut Balanced) -> f64 {
        let (numbering, residual, values) = (&equations.numbering, &mut self.values, &state.values);
        let norm =
            |forces: &[f64]| forces[numbering.displacements()].iter().map(|force| force * force).sum::<f64>().sqrt();
        residual.copy_from_slice(&self.acting.forces);
        add_product(residual, 1.0, &equations.pressure_forces, values);
        let force_scale = norm(residual).max(norm(&self.acting.forces)).max(self.peak_scales[0]);
        add_product(residual, -1.0, &equations.soil_stiffness, values);
        add_product(residual, -1.0, &equations.structure_stiffness, values);
        residual
            .iter_mut()
            .zip(&equations.construction.unstrained)
            .for_each(|(force, unstrained)| *force += unstrained);
        equations.respond(&stage.path(values), &mut state.memories, &mut self.brick_forces, residual);
        let gain = |slot| equations.stress_gain(&state.memories, slot);
        equations.springs.respond(stage.days[1], &stage.committed.springs, values, gain, &mut state.springs, residual);
        equations.stored_water(values, &self.acting, &mut state.water);
        equations.outflow(
            self.varying_flow.as_ref().unwrap_or(&equations.flow),
            values,
            &self.acting,
            &mut state.outflow,
        );

        let beyond_rounding = |error: f64, term: f64| (error.abs() - ROUNDING * term.abs()).max(0.0);
        let (mut water_error, mut water_scale) = (0.0, 0.0);
        for index in numbering.pressures.clone() {
            residual[index] = state.water[index] - stage.water[index] + stage.span * state.outflow[index];
            let pressure = values[index].abs() + self.acting.at_rest[index].abs();
            water_error += beyond_rounding(residual[index], stage.span * self.flow_diagonal[index] * pressure);
            water_scale += state.water[index].abs() + equations.compliance[index] * pressure;
        }
        let water_error = if self.unknowns > numbering.pressures.start { water_error } else { 0.0 };
        let water_error = water_error / if stage.effort == Effort::Drained { DRAINED_SLACK } else { 1.0 };
        let water_scale = f64::max(water_scale, self.peak_scales[1]);
        self.scales = [force_scale, water_scale];
        let unbalanced =
            |index: usize| beyond_rounding(residual[index], self.stiff_diagonal[index] * values[index]).powi(2);
        let force_error = numbering.displacements().map(unbalanced).sum::<f64>().sqrt();
        // A pile's forces can be lost among those of a large site, so they have a scale of their own.
        let spring_scale =
            state.springs.iter().map(|spring| spring.force.abs()).sum::<f64>().max(PILE_SHARE * force_scale);
        let on_structure = (numbering.first_joint..numbering.pressures.start).map(unbalanced).sum::<f64>().sqrt();
        let force_error = relative(force_error, force_scale).max(relative(on_structure, spring_scale));
        state.force_error = relative(norm(residual), force_scale);
        state.water_scale = water_scale;
        state.reaction = -residual[numbering.support()];
        if residual.iter().all(|value| value.is_finite()) {
            let slack = if stage.effort == Effort::Inner { INNER_SLACK } else { 1.0 };

            (force_error / slack.max(self.slack)).max(relative(water_error, water_scale))
        } else {
            f64::NAN
        }
    }
}

/// An error over its scale, which may be zero when nothing is loaded.
pub fn relative(error: f64, scale: f64) -> f64 {
    error / scale.max(1e-100)
}
