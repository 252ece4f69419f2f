//! Iterating on the residual with a matrix that is seldom refactored.
//!
//! The residual is always that of the true soil, the true springs and the true step. So a stale matrix costs
//! iterations, and never accuracy.

use downdrag_model::Solver;
use downdrag_solver::{SolverError, parallel, vector};

use super::anderson::{Anderson, Iterate, LARGE};
use super::linear::{Accuracy, Changing, Linear, Strategy};
use super::matrix::MatrixInputs;
use super::request::{Effort, Failure, Request};
use super::residual::Residual;
use super::start::Start;
use super::system::System;
use super::tolerance::{WORST_FORCE_ERROR, slack, tolerance};
use crate::component::Stiffness;
use crate::state::State;

/// A nonlinear solve makes this many corrections with one multigrid cycle each. More cycles would be spent on equations
/// that are about to change. If it is still not done, they are hard equations, and get whole solves.
const SINGLE_CYCLES: usize = 20;

/// One cycle stands for a solve that may leave this part or more. A linear model tries that once in a steady step.
const ONE_CYCLE: f64 = 0.1;

/// Even a fresh matrix needs this many corrections, or such cycles, when friction follows the stress.
const UNAVOIDABLE_SOLVES: usize = 4;
const UNAVOIDABLE_CYCLES: f64 = 10.0;

/// It needs this many cycles fewer for each digit of leeway.
const CYCLES_PER_DIGIT: f64 = 2.0;

/// A cycle takes about this part of the time of an inexact solve, with the residual of each.
const CYCLE_COST: f64 = 0.5;

/// A request may ask for this many corrections past the tolerance. What is still left by then is likely to be rounding.
const MOST_EXTRA: usize = 10;

/// Within this many times the tolerance, a state shows whether its step is too long.
const ROUGH: f64 = 30.0;

/// The iterative solver aims at this part of the tolerance.
const AIM: f64 = 0.4;

/// The bounds on the part of its right side that the iterative solver may leave.
struct Reduction {
    least: f64,
    most: f64,
}

const LINEAR_REDUCTION: Reduction = Reduction { least: 1e-4, most: 0.3 };

/// Nonlinear equations would undo a closer solution.
const NONLINEAR_REDUCTION: Reduction = Reduction { least: 0.1, most: 0.5 };

/// It may leave this part where one solve must do.
const EXACT: f64 = 1e-9;

/// What a rough solution leaves can open and close a raft's contact without end. So if that switches while more than the
/// first part of the error stays, the solver may leave the second part of what it could before.
const STALLED: f64 = 0.5;
const CLOSER: f64 = 0.01;

/// In soil that yields, a correction is halved while it multiplies the residual's energy by more than this.
const ENERGY_GROWTH: f64 = 2.0;
const MOST_HALVINGS: usize = 5;

/// Anderson's method keeps this many changes. Older ones describe springs that have since yielded or unloaded.
const MEMORY: usize = 20;

/// In a linear model they serve all later steps, so it keeps more.
const LINEAR_MEMORY: usize = 40;

/// In a [`LARGE`] model, it keeps few. That costs a third more iterations, and saves an eighth of the memory.
const LARGE_MEMORY: usize = 14;

#[derive(Clone, Copy)]
enum Correction {
    OneCycle,
    /// The iterative solver may leave this part of the right side.
    Solve {
        reduction: f64,
    },
}

#[derive(Clone, Copy)]
struct Attempt {
    stiffness: Stiffness,
    iterations: usize,
}

const ATTEMPTS: [Attempt; 2] = [
    Attempt { stiffness: Stiffness::Tangent, iterations: 80 },
    Attempt { stiffness: Stiffness::Elastic, iterations: 300 },
];

/// The work is counted from the start, with rejected steps.
#[derive(Clone, Copy, Debug, Default)]
pub struct Work {
    /// This one is in use now.
    pub solver: Solver,
    pub solves: usize,
    /// With the iterative solver, these are its set-ups.
    pub factorisations: usize,
    /// These are the iterations of the iterative solver.
    pub iterations: usize,
}

pub struct Transfer {
    pub(super) tolerance: f64,
    pub(super) linear: Linear,
    falls_back: bool,
    /// So many of the leading values are solved for.
    pub(super) unknowns: usize,
    pub(super) matrix: Option<MatrixInputs>,
    /// A fresh matrix would have saved this many iterations since the last one.
    pub(super) wasted: f64,
    pub(super) residual: Residual,
    pub(super) anderson: Anderson,
    /// It is true if corrections serve later steps too. The direct solver has no need of them.
    pub(super) remembers: bool,
    pub(super) last_span: f64,
    /// It is true if the last solve's whole move is a combination of the remembered changes.
    pub(super) knows_last_move: bool,
    /// The residual is still that of the solution on this day.
    pub(super) solved_day: Option<f64>,
    pub work: Work,
}

impl Transfer {
    pub fn new(system: &System, strategy: Strategy) -> Self {
        Self::for_unknowns(system, strategy, system.domain.numbering.unknowns())
    }

    /// This one finds equilibrium alone, and leaves the pressures as they are guessed.
    pub fn with_given_pressures(system: &System, strategy: Strategy) -> Self {
        Self::for_unknowns(system, strategy, system.domain.numbering.displacements().end)
    }

    fn for_unknowns(system: &System, strategy: Strategy, unknowns: usize) -> Self {
        Self {
            tolerance: tolerance(system.domain.model.time.scheme),
            linear: Linear::new(strategy.solver, system, unknowns),
            falls_back: strategy.falls_back,
            unknowns,
            matrix: None,
            wasted: 0.0,
            residual: Residual::new(system, unknowns),
            anderson: Anderson::new(match system.is_linear() {
                _ if unknowns > LARGE => LARGE_MEMORY,
                true => LINEAR_MEMORY,
                false => MEMORY,
            }),
            remembers: system.is_linear() && strategy.solver == Solver::Iterative,
            last_span: 0.0,
            knows_last_move: false,
            solved_day: None,
            work: Work { solver: strategy.solver, ..Work::default() },
        }
    }

    pub fn strategy(&self) -> Strategy {
        Strategy { solver: self.linear.solver(), falls_back: self.falls_back }
    }

    /// Gives a solver for elastic soil with no time for flow, in which nothing slips after a gain in effective stress.
    pub fn undrained_solver<'a>(
        system: &'a System,
        solver: Solver,
        stress_gain: f64,
    ) -> Result<impl FnMut(&mut [f64]) -> Result<usize, SolverError> + 'a, SolverError> {
        let Self { mut linear, mut residual, .. } = Self::new(system, Strategy { solver, falls_back: false });
        let tangents = system.stiffest_tangents(stress_gain);
        let (flow, softened) = (system.pore_water().flow, &system.softened(&tangents));
        linear.set_up(system, &Changing { span: 0.0, flow, tangents: &tangents, softened })?;
        residual.weigh(system.domain, 0.0);
        Ok(move |vector: &mut [f64]| {
            linear.solve(system, 0.0, vector, Accuracy { reduction: EXACT, weights: &residual.weights })
        })
    }

    /// Forgets the matrix, after something has entered.
    pub fn renew(&mut self, system: &System) {
        self.forget_matrix();
        self.linear.forget_flow();
        self.residual.renew(system);
    }

    fn forget_matrix(&mut self) {
        self.matrix = None;
        self.last_span = 0.0;
    }

    pub fn solve(&mut self, system: &mut System, request: &Request, guess: &[f64]) -> Result<State, Failure> {
        match self.attempt(system, request, guess) {
            Err(Failure::Solver(_)) if self.falls_back && self.linear.solver() == Solver::Iterative => {
                self.linear = Linear::new(Solver::Direct, system, self.unknowns);
                (self.work.solver, self.remembers) = (Solver::Direct, false);
                self.renew(system);
                self.attempt(system, request, guess)
            }
            outcome => outcome,
        }
    }

    fn attempt(&mut self, system: &mut System, request: &Request, guess: &[f64]) -> Result<State, Failure> {
        self.residual.prepare(system, request, guess);
        let held = system.domain.numbering.held_pressures();
        let mut state = request.committed.moved_to(guess, &system.domain.numbering);
        for attempt in ATTEMPTS {
            // An extrapolation is what may have led the first attempt astray.
            if attempt.stiffness == Stiffness::Elastic {
                vector::copy(&mut state.values, if system.yields() { &request.committed.values } else { guess });
            }
            state.values[held.clone()].copy_from_slice(&self.residual.acting.held[held.clone()]);
            if self.iterate(system, request, &mut state, attempt).map_err(Failure::Solver)? {
                let trial = request.trial(&state.values);
                if system.components.iter().any(|component| component.has_collapsed(system.domain, &trial)) {
                    break;
                }
                self.residual.keep_scales();
                self.solved_day = Some(request.days.end);
                return Ok(state);
            }
            self.forget_matrix();
            if system.is_overloaded(&request.trial(&state.values)) {
                break;
            }
        }
        Err(Failure::NotConverged(Box::new(state)))
    }

    /// Tells whether the `state` came into balance, or as near to that as the request needs.
    fn iterate(
        &mut self,
        system: &mut System,
        request: &Request,
        state: &mut State,
        attempt: Attempt,
    ) -> Result<bool, SolverError> {
        self.residual.slack = slack(system, request.effort, 0);
        let mut error = match self.start(system, request, state) {
            Start::Solved => return Ok(true),
            Start::WithError(error) if error.is_nan() => return Ok(false),
            Start::WithError(error) => error,
        };
        self.record(state);
        let mut most_left: f64 = 1.0;
        let mut earlier = f64::INFINITY;
        let (mut extra, mut is_in_vain) = (0, request.is_in_vain);
        let unavoidable_cycles = UNAVOIDABLE_CYCLES - CYCLES_PER_DIGIT * system.domain.model.time.leeway.log10();
        for iteration in 0..attempt.iterations {
            let has_switched = self.keep_matrix_fit(system, request, state, attempt.stiffness)?;
            if has_switched && error > STALLED * earlier {
                most_left = (CLOSER * most_left).max(EXACT);
            }
            earlier = earlier.min(error);
            self.residual.slack = slack(system, request.effort, iteration);
            parallel::keep_awake();
            let reduction = self.reduction(system, request, state, error, iteration).min(most_left);
            let single_cycles = if system.is_linear() { usize::from(self.knows_last_move) } else { SINGLE_CYCLES };
            let is_cycle = reduction >= ONE_CYCLE && self.may_cycle(request, attempt) && iteration < single_cycles;
            let correction = if is_cycle { Correction::OneCycle } else { Correction::Solve { reduction } };
            error = self.correct(system, request, state, correction, iteration)?;
            self.wasted += match correction {
                Correction::OneCycle => CYCLE_COST * f64::from(iteration as f64 >= unavoidable_cycles),
                Correction::Solve { .. } => {
                    f64::from(iteration >= if system.is_linear() { 1 } else { UNAVOIDABLE_SOLVES })
                }
            };
            let may_go_on = extra < MOST_EXTRA && iteration + 1 < attempt.iterations;
            let needs_more = || request.needs_more.is_some_and(|test| test(state, request, system.domain));
            let is_done = error <= self.tolerance && !(may_go_on && needs_more());
            if self.remembers || !is_done {
                self.record(state);
            }
            if request.effort == Effort::OneCorrection && iteration > 0 && error <= WORST_FORCE_ERROR {
                // The paper's matrix is constant, but springs that have changed much make one correction too few.
                self.wasted += 1.0;
                return Ok(true);
            }
            if is_done || !error.is_finite() {
                return Ok(is_done && state.force_error <= WORST_FORCE_ERROR);
            }
            if is_in_vain.take_if(|_| error <= ROUGH * self.tolerance).is_some_and(|test| test(state)) {
                return Ok(true);
            }
            extra += usize::from(error <= self.tolerance);
        }
        Ok(false)
    }

    /// The explicit scheme counts on one whole correction, and a second attempt is meant to be sure.
    fn may_cycle(&self, request: &Request, attempt: Attempt) -> bool {
        self.linear.solver() == Solver::Iterative
            && request.effort != Effort::OneCorrection
            && attempt.stiffness == Stiffness::Tangent
    }

    pub(super) fn record(&mut self, state: &State) {
        self.knows_last_move &= !self.anderson.is_full();
        let [values, residual] = [&state.values, &self.residual.values].map(|vector| &vector[..self.unknowns]);
        self.anderson.record(Iterate { values, residual, length: self.residual.energy.sqrt() }, &self.residual.weights);
    }

    /// Gives the part of its right side that the iterative solver may leave in the next correction.
    fn reduction(&self, system: &System, request: &Request, state: &State, error: f64, iteration: usize) -> f64 {
        // In very stiff ground, the water that is out of balance can hide behind the rounding of the forces.
        let only_water_is_left = iteration >= 8 && error > 1e3 * state.force_error;
        if only_water_is_left || (request.span == 0.0 && request.effort == Effort::OneCorrection) {
            return EXACT;
        }
        let (error, bounds) = if system.is_linear() {
            (self.residual.strict_error, LINEAR_REDUCTION)
        } else {
            (error, NONLINEAR_REDUCTION)
        };
        (AIM * self.tolerance / error).clamp(bounds.least, bounds.most)
    }

    /// Makes one correction, and gives the error after it.
    fn correct(
        &mut self,
        system: &mut System,
        request: &Request,
        state: &mut State,
        correction: Correction,
        iteration: usize,
    ) -> Result<f64, SolverError> {
        let energy = self.residual.energy;
        let values = &mut state.values[..self.unknowns];
        let residual = &mut self.residual.values[..self.unknowns];
        let weights = &self.residual.weights;
        // The first correction starts from what the memory had to offer.
        if iteration > 0 {
            self.anderson.improve(values, residual);
        }
        match correction {
            Correction::OneCycle => {
                self.linear.add_cycle(system, request.span, residual, values)?;
                self.work.iterations += 1;
            }
            Correction::Solve { reduction } => {
                self.work.iterations +=
                    self.linear.solve(system, request.span, residual, Accuracy { reduction, weights })?;
                vector::add_multiples(values, &[1.0], &[residual]);
            }
        }
        self.work.solves += 1;

        let mut error = self.residual.evaluate(system, request, state);
        if !system.yields() {
            return Ok(error);
        }
        // The first correction may raise the residual more, as it turns water into force.
        let allowed = energy * if iteration == 0 { ENERGY_GROWTH.powi(4) } else { ENERGY_GROWTH };
        for _ in 0..MOST_HALVINGS {
            if self.residual.energy <= allowed || error <= self.tolerance {
                break;
            }
            state
                .values
                .iter_mut()
                .zip(self.anderson.last_values())
                .for_each(|(value, start)| *value = (*value + start) / 2.0);
            error = self.residual.evaluate(system, request, state);
            self.wasted += 2.0;
        }
        Ok(error)
    }
}
