//! Stress transfer: solve one implicit stage by iterating on its residual with a matrix that is seldom refactored.
//!
//! The residual is always that of the true springs and the true step, so a stale matrix costs iterations and never
//! accuracy.

use downdrag_mechanics::spring::Response;
use downdrag_model::Scheme;
use downdrag_solver::{Ldl, SolverError, add_product};

use crate::anderson::Anderson;
use crate::equations::sparse::{self, Matrix};
use crate::equations::{Acting, Equations};

/// The out-of-balance force and water that are accepted, relative to those in play.
const TOLERANCE: f64 = 1e-6;

/// How many times more force an inner stage may leave.
const INNER_SLACK: f64 = 10.0;

/// Piles that carry less than this part of the site's forces are taken to carry that much.
const PILE_SHARE: f64 = 1e-3;

/// No allowance for rounding excuses a larger out-of-balance force than this.
const WORST_FORCE_ERROR: f64 = 1e-3;

/// The part of a term that may be lost to rounding.
const ROUNDING: f64 = 32.0 * f64::EPSILON;

/// Storage added to the factored matrix alone, as a part of the real one. It keeps every pivot away from zero.
const PIVOT_STORAGE: f64 = 1e-9;

/// The part of its elastic stiffness that a sliding spring keeps in the matrix.
const SLIDING_STIFFNESS: f64 = 0.02;

/// In m.
const SHORTEST_YIELD: f64 = 1e-3;

/// A matrix serves steps up to this many times longer or shorter than its own.
const STEP_RATIO: f64 = 2.5;

/// Iterations with tangent springs, which are quick, and then with elastic ones, which are sure.
const ATTEMPTS: [(Stiffness, usize); 2] = [(Stiffness::Tangent, 40), (Stiffness::Elastic, 300)];

#[derive(Clone, Copy, PartialEq)]
enum Stiffness {
    Tangent,
    Elastic,
}

/// Find the state in equilibrium whose stored water plus `span` times its outflow equals `water`.
pub struct Stage<'a> {
    pub day: f64,
    pub span: f64,
    pub water: &'a [f64],
    pub committed: &'a [Response],
    pub effort: Effort,
}

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Full,
    /// For a stage that is not stored: the next one takes up what force is left.
    Inner,
    /// One solve and one correction. What is left passes to the next step, unless it is past the worst force error.
    OneCorrection,
}

#[derive(Clone)]
pub struct Balanced {
    pub values: Vec<f64>,
    pub springs: Vec<Response>,
    pub water: Vec<f64>,
    pub outflow: Vec<f64>,
    /// The upward force from the rigid base.
    pub reaction: f64,
    pub force_error: f64,
    /// The most water that has been in play.
    pub water_scale: f64,
}

impl Balanced {
    /// Values and springs that are not yet in balance.
    pub fn guess(values: Vec<f64>, springs: Vec<Response>) -> Self {
        let zeros = vec![0.0; values.len()];
        Self {
            values,
            springs,
            water: zeros.clone(),
            outflow: zeros,
            reaction: 0.0,
            force_error: 0.0,
            water_scale: 0.0,
        }
    }

    /// The water that leaves through the boundary in a day.
    pub fn discharge(&self, equations: &Equations) -> f64 {
        -self.outflow[equations.numbering.held_pressures()].iter().sum::<f64>()
    }
}

pub enum Failure {
    Solver(SolverError),
    /// With the springs as the last iteration left them.
    NotConverged(Vec<Response>),
}

struct Factored {
    span: f64,
    springs: Vec<f64>,
}

pub struct Transfer {
    tolerance: f64,
    acting: Acting,
    /// The largest forces and water that have been in play. After unloading, errors are still measured against them.
    peak_scales: [f64; 2],
    scales: [f64; 2],
    ldl: Ldl,
    /// The leading values that are solved for.
    unknowns: usize,
    factored: Option<Factored>,
    /// Iterations since the last factorisation that a fresh one would have saved.
    wasted: f64,
    pivot_storage: Matrix,
    flow_diagonal: Vec<f64>,
    /// The diagonal of the members and ties, which bounds their rounding error.
    stiff_diagonal: Vec<f64>,
    /// Turns squared residuals into energies, so that force and water can be compared.
    weights: Vec<f64>,
    residual: Vec<f64>,
    anderson: Anderson,
    last_span: f64,
    pub solves: usize,
    pub factorisations: usize,
}

impl Transfer {
    pub fn new(equations: &Equations) -> Self {
        Self::for_unknowns(equations, equations.numbering.unknowns())
    }

    /// Finds equilibrium alone, and leaves the pressures as they are guessed.
    pub fn with_given_pressures(equations: &Equations) -> Self {
        Self::for_unknowns(equations, equations.numbering.displacements().end)
    }

    /// Solves with no time for flow, and with elastic springs after a `gain` in effective stress.
    pub fn undrained_solver(equations: &Equations, gain: f64) -> Result<impl FnMut(&mut [f64]) + use<>, SolverError> {
        let Self { mut ldl, pivot_storage, .. } = Self::new(equations);
        let springs = equations.springs.matrix(|spring| equations.springs.unslipped(spring, gain).elastic_stiffness);
        ldl.factor(&terms(equations, 0.0, &springs, &pivot_storage))?;
        Ok(move |vector: &mut [f64]| ldl.solve(vector))
    }

    fn for_unknowns(equations: &Equations, unknowns: usize) -> Self {
        let Equations { numbering, springs, .. } = equations;
        let storage =
            numbering.pressures.clone().map(|index| (index, index, PIVOT_STORAGE * equations.compliance[index]));
        let pivot_storage = sparse::from_entries([numbering.total; 2], storage);
        let unloaded = springs.matrix(|spring| springs.unslipped(spring, 0.0).elastic_stiffness);
        let patterns = terms(equations, 1.0, &unloaded, &pivot_storage).map(|(_, matrix)| matrix.pattern());
        let soil_diagonal: Vec<f64> =
            sparse::diagonal(&equations.soil_stiffness).into_iter().filter(|&k| k > 0.0).collect();
        let mean_flexibility = soil_diagonal.iter().map(|k| 1.0 / k).sum::<f64>() / soil_diagonal.len().max(1) as f64;
        // What the iterations leave must stay well under the error that the choice of steps watches.
        let strictness = match equations.model.time.scheme {
            Scheme::Automatic { tolerance, .. } => (tolerance / Scheme::USUAL_TOLERANCE).min(1.0),
            _ => 1.0,
        };
        Self {
            tolerance: strictness * TOLERANCE,
            acting: equations.acting(0.0),
            peak_scales: [0.0; 2],
            scales: [0.0; 2],
            ldl: Ldl::analyse(&patterns, &numbering.positions[..unknowns]),
            unknowns,
            factored: None,
            wasted: 0.0,
            flow_diagonal: sparse::diagonal(&equations.flow),
            stiff_diagonal: sparse::diagonal(&(&equations.structure_stiffness + &unloaded)),
            weights: vec![mean_flexibility; numbering.unknowns()],
            residual: vec![0.0; numbering.total],
            pivot_storage,
            // Old differences describe springs that have since yielded or unloaded.
            anderson: Anderson::new(if springs.is_linear() { 40 } else { 12 }),
            last_span: 0.0,
            solves: 0,
            factorisations: 0,
        }
    }

    pub fn solve(&mut self, equations: &Equations, stage: &Stage, guess: &[f64]) -> Result<Balanced, Failure> {
        for index in equations.numbering.pressures.clone() {
            self.weights[index] = 1.0 / (equations.compliance[index] + stage.span * self.flow_diagonal[index]);
        }
        self.acting = equations.acting(stage.day);
        let held = equations.numbering.held_pressures();
        let mut state = Balanced::guess(guess.to_vec(), stage.committed.to_vec());
        for (stiffness, iterations) in ATTEMPTS {
            state.values.copy_from_slice(guess);
            state.values[held.clone()].copy_from_slice(&self.acting.held[held.clone()]);
            if self.iterate(equations, stage, &mut state, stiffness, iterations).map_err(Failure::Solver)? {
                self.peak_scales = self.scales;
                return Ok(state);
            }
            (self.factored, self.last_span) = (None, 0.0);
        }
        Err(Failure::NotConverged(state.springs))
    }

    fn iterate(
        &mut self,
        equations: &Equations,
        stage: &Stage,
        state: &mut Balanced,
        stiffness: Stiffness,
        limit: usize,
    ) -> Result<bool, SolverError> {
        let unknowns = self.unknowns;
        // Even a fresh matrix needs a few iterations when friction follows the stress.
        let unavoidable = if equations.springs.is_linear() { 1 } else { 4 };
        self.evaluate(equations, stage, state);
        if self.solve_from_memory(equations, stage, state) {
            return Ok(true);
        }
        self.anderson.record(&state.values[..unknowns], &self.residual[..unknowns], &self.weights);
        for iteration in 0..limit {
            let fits = self.factored.as_ref().is_some_and(|factored| alike(stage.span, factored.span, STEP_RATIO));
            if !fits || self.wasted > self.ldl.solves_per_factorisation() {
                self.refactor(equations, stage.span, &state.springs, stiffness)?;
            }
            let (values, residual) = (&mut state.values[..unknowns], &mut self.residual[..unknowns]);
            self.anderson.improve(values, residual, &self.weights);
            self.ldl.solve(residual);
            values.iter_mut().zip(residual).for_each(|(value, correction)| *value += *correction);
            self.solves += 1;
            self.wasted += f64::from(iteration >= unavoidable);
            let error = self.evaluate(equations, stage, state);
            self.anderson.record(&state.values[..unknowns], &self.residual[..unknowns], &self.weights);
            if stage.effort == Effort::OneCorrection && iteration > 0 && error <= WORST_FORCE_ERROR {
                // The paper's matrix is constant, but springs that have changed much make one correction too few.
                self.wasted += 1.0;
                return Ok(true);
            }
            if error <= self.tolerance || !error.is_finite() {
                return Ok(error <= self.tolerance && state.force_error <= WORST_FORCE_ERROR);
            }
        }
        Ok(false)
    }

    /// The steps of a linear analysis span few directions, so earlier corrections soon hold each new solution.
    fn solve_from_memory(&mut self, equations: &Equations, stage: &Stage, state: &mut Balanced) -> bool {
        // Explicit steps, with no span, would amplify the error that is let through.
        let same_span =
            alike(std::mem::replace(&mut self.last_span, stage.span), stage.span, 1.0 + 1e-9) && stage.span > 0.0;
        if !same_span || !equations.springs.is_linear() {
            self.anderson.restart();
            return false;
        }
        self.anderson.change_right_side();
        let (unknowns, pressures) = (equations.numbering.unknowns(), equations.numbering.pressures.clone());
        if !self.anderson.improve(&mut state.values[..unknowns], &mut self.residual[..unknowns], &self.weights) {
            return false;
        }
        let error = self.evaluate(equations, stage, state);
        // Errors add up over the steps, so each must also be small against the water that its own step moves.
        let moved: f64 = pressures.clone().map(|index| (state.water[index] - stage.water[index]).abs()).sum();
        let unbalanced: f64 = self.residual[pressures].iter().map(|water| water.abs()).sum();
        error <= self.tolerance && state.force_error <= self.tolerance && unbalanced <= 10.0 * self.tolerance * moved
    }

    /// Factors the matrix for this step and these springs, unless the one in hand is nearly that.
    fn refactor(
        &mut self,
        equations: &Equations,
        span: f64,
        springs: &[Response],
        stiffness: Stiffness,
    ) -> Result<(), SolverError> {
        let of_spring = |response: &Response| match stiffness {
            Stiffness::Tangent if response.tangent > 0.0 => response.tangent,
            // A power law's elastic stiffness can be far above anything that the spring will show.
            Stiffness::Tangent if response.force != 0.0 => {
                SLIDING_STIFFNESS * response.elastic_stiffness.min(response.force.abs() / SHORTEST_YIELD)
            }
            Stiffness::Tangent => SLIDING_STIFFNESS * response.elastic_stiffness,
            Stiffness::Elastic => response.elastic_stiffness,
        };
        let springs: Vec<f64> = springs.iter().map(of_spring).collect();
        self.wasted = 0.0;
        let is_fresh = |old: &Factored| {
            alike(old.span, span, 1.001) && old.springs.iter().zip(&springs).all(|(&a, &b)| alike(a, b, 2.0))
        };
        if self.factored.as_ref().is_some_and(is_fresh) {
            return Ok(());
        }
        self.factored = None;
        let spring_matrix = equations.springs.matrix(|spring| springs[spring]);
        self.ldl.factor(&terms(equations, span, &spring_matrix, &self.pivot_storage))?;
        self.factored = Some(Factored { span, springs });
        self.factorisations += 1;
        if !equations.springs.is_linear() {
            self.anderson.restart();
        }
        Ok(())
    }

    /// Completes `state` from its values, leaves its residual in `self`, and returns the relative error.
    fn evaluate(&mut self, equations: &Equations, stage: &Stage, state: &mut Balanced) -> f64 {
        let (numbering, residual, values) = (&equations.numbering, &mut self.residual, &state.values);
        let norm =
            |forces: &[f64]| forces[numbering.displacements()].iter().map(|force| force * force).sum::<f64>().sqrt();
        residual.copy_from_slice(&self.acting.forces);
        add_product(residual, 1.0, &equations.pressure_forces, values);
        let force_scale = norm(residual).max(norm(&self.acting.forces)).max(self.peak_scales[0]);
        add_product(residual, -1.0, &equations.soil_stiffness, values);
        add_product(residual, -1.0, &equations.structure_stiffness, values);
        equations.springs.respond(stage.day, stage.committed, values, &mut state.springs, residual);
        equations.stored_water(values, &mut state.water);
        equations.outflow(values, &self.acting, &mut state.outflow);

        let beyond_rounding = |error: f64, term: f64| (error.abs() - ROUNDING * term.abs()).max(0.0);
        let (mut water_error, mut water_scale) = (0.0, 0.0);
        for index in numbering.pressures.clone() {
            residual[index] = state.water[index] - stage.water[index] + stage.span * state.outflow[index];
            let pressure = values[index].abs() + self.acting.at_rest[index].abs();
            water_error += beyond_rounding(residual[index], stage.span * self.flow_diagonal[index] * pressure);
            water_scale += state.water[index].abs() + equations.compliance[index] * pressure;
        }
        let water_error = if self.unknowns > numbering.pressures.start { water_error } else { 0.0 };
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
            (force_error / slack).max(relative(water_error, water_scale))
        } else {
            f64::NAN
        }
    }
}

fn alike(a: f64, b: f64, ratio: f64) -> bool {
    a <= ratio * b && b <= ratio * a
}

/// An error over its scale, which may be zero when nothing is loaded.
pub fn relative(error: f64, scale: f64) -> f64 {
    error / scale.max(1e-100)
}

/// `[K, -Q; -Q', -(S + span H)]` with the springs.
fn terms<'a>(
    equations: &'a Equations,
    span: f64,
    springs: &'a Matrix,
    pivot_storage: &'a Matrix,
) -> [(f64, &'a Matrix); 8] {
    [
        (1.0, &equations.soil_stiffness),
        (1.0, &equations.structure_stiffness),
        (1.0, springs),
        (-1.0, &equations.pressure_forces),
        (-1.0, &equations.dilatation),
        (-1.0, &equations.storage),
        (-span, &equations.flow),
        (-1.0, pivot_storage),
    ]
}
