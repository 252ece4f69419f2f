//! Stress transfer: solve one implicit stage by iterating on its residual with a matrix that is seldom refactored.
//!
//! The residual is always that of the true springs and the true step, so a stale matrix costs iterations and never
//! accuracy.

mod residual;

use downdrag_mechanics::spring::Response;
use downdrag_model::Scheme;
use downdrag_solver::{Ldl, SolverError};

use self::residual::Residual;
pub use self::residual::relative;
use crate::anderson::Anderson;
use crate::equations::Equations;
use crate::equations::sparse::{self, Matrix};

/// The out-of-balance force and water that are accepted, relative to those in play.
const TOLERANCE: f64 = 1e-6;

/// No allowance for rounding excuses a larger out-of-balance force than this.
const WORST_FORCE_ERROR: f64 = 1e-3;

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
    ldl: Ldl,
    /// The leading values that are solved for.
    unknowns: usize,
    factored: Option<Factored>,
    /// Iterations since the last factorisation that a fresh one would have saved.
    wasted: f64,
    pivot_storage: Matrix,
    /// Turns squared residuals into energies, so that force and water can be compared.
    weights: Vec<f64>,
    residual: Residual,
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
            ldl: Ldl::analyse(&patterns, &numbering.positions[..unknowns]),
            unknowns,
            factored: None,
            wasted: 0.0,
            weights: vec![mean_flexibility; numbering.unknowns()],
            residual: Residual::new(equations, &unloaded, unknowns),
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
            self.weights[index] = 1.0 / (equations.compliance[index] + stage.span * self.residual.flow_diagonal[index]);
        }
        self.residual.acting = equations.acting(stage.day);
        let held = equations.numbering.held_pressures();
        let mut state = Balanced::guess(guess.to_vec(), stage.committed.to_vec());
        for (stiffness, iterations) in ATTEMPTS {
            state.values.copy_from_slice(guess);
            state.values[held.clone()].copy_from_slice(&self.residual.acting.held[held.clone()]);
            if self.iterate(equations, stage, &mut state, stiffness, iterations).map_err(Failure::Solver)? {
                self.residual.keep_scales();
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
        self.residual.evaluate(equations, stage, state);
        if self.solve_from_memory(equations, stage, state) {
            return Ok(true);
        }
        self.anderson.record(&state.values[..unknowns], &self.residual.values[..unknowns], &self.weights);
        for iteration in 0..limit {
            let fits = self.factored.as_ref().is_some_and(|factored| alike(stage.span, factored.span, STEP_RATIO));
            if !fits || self.wasted > self.ldl.solves_per_factorisation() {
                self.refactor(equations, stage.span, &state.springs, stiffness)?;
            }
            let (values, residual) = (&mut state.values[..unknowns], &mut self.residual.values[..unknowns]);
            self.anderson.improve(values, residual, &self.weights);
            self.ldl.solve(residual);
            values.iter_mut().zip(residual).for_each(|(value, correction)| *value += *correction);
            self.solves += 1;
            self.wasted += f64::from(iteration >= unavoidable);
            let error = self.residual.evaluate(equations, stage, state);
            self.anderson.record(&state.values[..unknowns], &self.residual.values[..unknowns], &self.weights);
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
        if !self.anderson.improve(&mut state.values[..unknowns], &mut self.residual.values[..unknowns], &self.weights) {
            return false;
        }
        let error = self.residual.evaluate(equations, stage, state);
        // Errors add up over the steps, so each must also be small against the water that its own step moves.
        let moved: f64 = pressures.clone().map(|index| (state.water[index] - stage.water[index]).abs()).sum();
        let unbalanced: f64 = self.residual.values[pressures].iter().map(|water| water.abs()).sum();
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
}

fn alike(a: f64, b: f64, ratio: f64) -> bool {
    a <= ratio * b && b <= ratio * a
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
