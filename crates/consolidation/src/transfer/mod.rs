//! Stress transfer: solve one implicit stage by iterating on its residual with a matrix that is seldom refactored.
//!
//! The residual is always that of the true soil, the true springs and the true step, so a stale matrix costs iterations and never
//! accuracy.

mod habits;
mod linear;
mod residual;
mod stage;

use downdrag_mechanics::spring::Response;
use downdrag_model::{Scheme, Solver};
use downdrag_solver::{SolverError, vector};

pub use self::habits::Habits;
use self::habits::Recipe;
pub use self::linear::Strategy;
use self::linear::{Changing, Linear};
use self::residual::Residual;
pub use self::residual::relative;
pub use self::stage::{Balanced, Effort, Failure, Stage};
use crate::anderson::Anderson;
use crate::equations::Equations;
use crate::equations::skeleton::Soil;

/// The out-of-balance force and water that are accepted, relative to those in play.
const TOLERANCE: f64 = 1e-6;

/// Soil that yields gives up the last digits slowly, and force errors do not add up. It may leave the first of these
/// many times more force, and the second after so many iterations.
const INELASTIC_SLACK: ([f64; 2], usize) = ([10.0, 100.0], 12);

/// No allowance for rounding excuses a larger out-of-balance force than this.
const WORST_FORCE_ERROR: f64 = 1e-3;

/// The iterative solver aims at this part of the tolerance.
const AIM: f64 = 0.4;

/// The least and the most of its right side that it may leave. Nonlinear equations undo a closer solution.
const LINEAR_REDUCTION: [f64; 2] = [1e-4, 0.1];
const NONLINEAR_REDUCTION: [f64; 2] = [0.1, 0.5];

/// The same where one solve must do.
const EXACT: f64 = 1e-9;

/// The part of its elastic stiffness that a sliding spring keeps in the matrix.
const SLIDING_STIFFNESS: f64 = 0.02;

/// The same for soil that flows, in any direction.
const FLOWING_STIFFNESS: f64 = 0.01;

/// In soil that yields, a correction is halved, at most this often, while it multiplies the residual's energy by more than this.
const BACKTRACKING: (usize, f64) = (5, 2.0);

/// The spare solves after which the explicit scheme renews its matrix. What one correction leaves depends on that
/// matrix, so the count is the same for both solvers.
const EXPLICIT_PATIENCE: f64 = 20.0;

/// In m.
const SHORTEST_YIELD: f64 = 1e-3;

/// Iterations with tangent stiffnesses, which are quick, and then with elastic ones, which are sure.
const ATTEMPTS: [(Stiffness, usize); 2] = [(Stiffness::Tangent, 40), (Stiffness::Elastic, 300)];

#[derive(Clone, Copy, PartialEq)]
enum Stiffness {
    Tangent,
    Elastic,
}

/// Counted from the start, with rejected steps.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    /// The one in use now.
    pub solver: Solver,
    pub solves: usize,
    /// Or set-ups of the iterative solver.
    pub factorisations: usize,
    /// Of the iterative solver.
    pub iterations: usize,
}

pub struct Transfer {
    tolerance: f64,
    linear: Linear,
    falls_back: bool,
    /// The leading values that are solved for.
    unknowns: usize,
    factored: Option<Recipe>,
    /// Iterations since the last factorisation that a fresh one would have saved.
    wasted: f64,
    pub residual: Residual,
    anderson: Anderson,
    /// Whether corrections serve later steps too.
    remembers: bool,
    last_span: f64,
    pub work: Work,
}

impl Transfer {
    pub fn new(equations: &Equations, strategy: Strategy) -> Self {
        Self::for_unknowns(equations, strategy, equations.numbering.unknowns())
    }

    /// Finds equilibrium alone, and leaves the pressures as they are guessed.
    pub fn with_given_pressures(equations: &Equations, strategy: Strategy) -> Self {
        Self::for_unknowns(equations, strategy, equations.numbering.displacements().end)
    }

    pub fn strategy(&self) -> Strategy {
        Strategy { solver: self.linear.solver(), falls_back: self.falls_back }
    }

    /// Solves elastic soil with no time for flow, and with elastic springs after a `gain` in effective stress.
    pub fn undrained_solver(
        equations: &Equations,
        solver: Solver,
        gain: f64,
    ) -> Result<impl FnMut(&mut [f64]) -> Result<usize, SolverError>, SolverError> {
        let Self { mut linear, mut residual, .. } = Self::new(equations, Strategy { solver, falls_back: false });
        let springs = equations.springs.matrix(|spring| equations.springs.unslipped(spring, gain).elastic_stiffness);
        linear.set_up(
            equations,
            &Changing { span: 0.0, flow: &equations.flow, springs, tangents: &Default::default() },
        )?;
        residual.weigh(equations, 0.0);
        Ok(move |vector: &mut [f64]| linear.solve(equations, 0.0, vector, (&residual.weights, EXACT)))
    }

    fn for_unknowns(equations: &Equations, strategy: Strategy, unknowns: usize) -> Self {
        let grid = &equations.mesh.grid;
        let flexibility = |soil: &Soil| {
            let gradients = soil.gradients.as_flattened().iter().map(|gradient| gradient * gradient).sum::<f64>();
            1.0 / (soil.volume * soil.material.constrained_modulus() * gradients)
        };
        let natural = || equations.ground.bricks.iter().filter(|soil| soil.cell[2] < grid.ground());
        let mut residual =
            Residual::new(equations, unknowns, natural().map(flexibility).sum::<f64>() / natural().count() as f64);
        residual.renew(equations);
        // What the iterations leave must stay well under the error that the choice of steps watches.
        let strictness = match equations.model.time.scheme {
            Scheme::Automatic { tolerance, .. } => (tolerance / Scheme::USUAL_TOLERANCE).min(1.0),
            _ => 1.0,
        };
        Self {
            tolerance: strictness * TOLERANCE,
            linear: Linear::new(strategy.solver, equations, unknowns),
            falls_back: strategy.falls_back,
            unknowns,
            factored: None,
            wasted: 0.0,
            residual,
            // Old differences describe springs that have since yielded or unloaded.
            anderson: Anderson::new(if equations.is_linear() { 40 } else { 12 }),
            remembers: equations.is_linear(),
            last_span: 0.0,
            work: Work { solver: strategy.solver, ..Work::default() },
        }
    }

    /// Forgets the matrix, after something has entered the equations.
    pub fn renew(&mut self, equations: &Equations) {
        (self.factored, self.last_span) = (None, 0.0);
        self.linear.forget_flow();
        self.residual.renew(equations);
    }

    pub fn solve(&mut self, equations: &Equations, stage: &Stage, guess: &[f64]) -> Result<Balanced, Failure> {
        match self.attempt(equations, stage, guess) {
            Err(Failure::Solver(_)) if self.falls_back && self.linear.solver() == Solver::Iterative => {
                (self.linear, self.work.solver) =
                    (Linear::new(Solver::Direct, equations, self.unknowns), Solver::Direct);
                self.renew(equations);
                self.attempt(equations, stage, guess)
            }
            outcome => outcome,
        }
    }

    fn attempt(&mut self, equations: &Equations, stage: &Stage, guess: &[f64]) -> Result<Balanced, Failure> {
        self.residual.prepare(equations, stage, guess);
        let held = equations.numbering.held_pressures();
        let mut state = stage.committed.copy();
        for (stiffness, iterations) in ATTEMPTS {
            // An extrapolation is what may have led the first attempt astray.
            let is_wary = stiffness == Stiffness::Elastic && !equations.inelastic.is_empty();
            vector::copy(&mut state.values, if is_wary { &stage.committed.values } else { guess });
            state.values[held.clone()].copy_from_slice(&self.residual.acting.held[held.clone()]);
            if self.iterate(equations, stage, &mut state, stiffness, iterations).map_err(Failure::Solver)? {
                if equations.has_collapsed(&state.values, stage.days[1]) {
                    break;
                }
                self.residual.keep_scales();
                return Ok(state);
            }
            (self.factored, self.last_span) = (None, 0.0);
        }
        Err(Failure::NotConverged(Box::new(state)))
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
        let unavoidable = if equations.is_linear() { 1 } else { 4 };
        let mut error = self.residual.evaluate(equations, stage, state);
        if error.is_nan() {
            return Ok(false);
        }
        if self.solve_from_memory(equations, stage, state) {
            return Ok(true);
        }
        self.anderson.record(&state.values[..unknowns], &self.residual.values[..unknowns], &self.residual.weights);
        for iteration in 0..limit {
            let fits = self.factored.is_some() && self.linear.suits(stage.span);
            let patience = match stage.effort {
                Effort::OneCorrection => EXPLICIT_PATIENCE,
                _ => self.linear.solves_per_set_up(equations),
            };
            if !fits || self.wasted > patience {
                self.refactor(equations, stage, state, stiffness)?;
            }
            if !equations.inelastic.is_empty() {
                self.residual.slack = INELASTIC_SLACK.0[usize::from(iteration >= INELASTIC_SLACK.1)];
            }
            error = self.correct(equations, stage, state, error, iteration)?;
            self.wasted += f64::from(iteration >= unavoidable);
            self.anderson.record(&state.values[..unknowns], &self.residual.values[..unknowns], &self.residual.weights);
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

    /// One correction, which gives the error after it. The first may raise the residual, as it turns water into force.
    fn correct(
        &mut self,
        equations: &Equations,
        stage: &Stage,
        state: &mut Balanced,
        error: f64,
        iteration: usize,
    ) -> Result<f64, SolverError> {
        let before = (!equations.inelastic.is_empty()).then(|| (state.values.clone(), self.residual.energy()));
        // In very stiff ground, the water that is out of balance can hide behind the rounding of the forces.
        let only_water_is_left = iteration >= 8 && error > 1e3 * state.force_error;
        let reduction = if only_water_is_left || (stage.span == 0.0 && stage.effort == Effort::OneCorrection) {
            EXACT
        } else if equations.is_linear() {
            (AIM * self.tolerance / self.residual.strict_error).clamp(LINEAR_REDUCTION[0], LINEAR_REDUCTION[1])
        } else {
            (AIM * self.tolerance / error).clamp(NONLINEAR_REDUCTION[0], NONLINEAR_REDUCTION[1])
        };
        let (values, residual) = (&mut state.values[..self.unknowns], &mut self.residual.values[..self.unknowns]);
        // The first starts from what the memory had to offer.
        if iteration > 0 {
            self.anderson.improve(values, residual, &self.residual.weights);
        }
        self.work.iterations +=
            self.linear.solve(equations, stage.span, residual, (&self.residual.weights, reduction))?;
        vector::add_multiples(values, &[1.0], &[residual]);
        self.work.solves += 1;

        let mut error = self.residual.evaluate(equations, stage, state);
        let Some((start, energy)) = before else { return Ok(error) };
        let allowed = energy * if iteration == 0 { BACKTRACKING.1.powi(4) } else { BACKTRACKING.1 };
        for _ in 0..BACKTRACKING.0 {
            if self.residual.energy() <= allowed || error <= self.tolerance {
                break;
            }
            state.values.iter_mut().zip(&start).for_each(|(value, start)| *value = (*value + start) / 2.0);
            error = self.residual.evaluate(equations, stage, state);
            self.wasted += 2.0;
        }
        Ok(error)
    }

    /// The steps of a linear analysis span few directions, so earlier corrections soon hold each new solution.
    fn solve_from_memory(&mut self, equations: &Equations, stage: &Stage, state: &mut Balanced) -> bool {
        // Explicit steps, with no span, would amplify the error that is let through.
        let same_span =
            alike(std::mem::replace(&mut self.last_span, stage.span), stage.span, 1.0 + 1e-9) && stage.span > 0.0;
        if !same_span || !self.remembers {
            self.anderson.restart();
            return false;
        }
        self.anderson.change_right_side();
        let unknowns = self.unknowns;
        if !self.anderson.improve(
            &mut state.values[..unknowns],
            &mut self.residual.values[..unknowns],
            &self.residual.weights,
        ) {
            return false;
        }
        self.residual.evaluate(equations, stage, state);
        self.residual.strict_error <= self.tolerance
    }

    /// Factors the matrix for this step and these springs, unless the one in hand is nearly that.
    fn refactor(
        &mut self,
        equations: &Equations,
        stage: &Stage,
        state: &Balanced,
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
        let (span, springs): (f64, Vec<f64>) = (stage.span, state.springs.iter().map(of_spring).collect());
        self.wasted = 0.0;
        let is_fresh = |old: &Recipe| {
            self.linear.has_span_within(span, 1.001)
                && old.springs.iter().zip(&springs).all(|(&a, &b)| alike(a, b, 2.0))
        };
        if equations.inelastic.is_empty() && self.factored.as_ref().is_some_and(is_fresh) {
            return Ok(());
        }
        self.factored = None;
        let least = if stiffness == Stiffness::Tangent { FLOWING_STIFFNESS } else { 1.0 };
        let tangents = equations.tangents(&stage.path(&state.values), &state.memories, least);
        let flow = self.residual.varying_flow.as_ref().map(|flow| flow.values().to_vec());
        self.set_up(equations, Recipe { span, springs, tangents, flow })?;
        self.work.factorisations += 1;
        if !equations.is_linear() {
            self.anderson.restart();
        }
        Ok(())
    }
}

fn alike(a: f64, b: f64, ratio: f64) -> bool {
    a <= ratio * b && b <= ratio * a
}
