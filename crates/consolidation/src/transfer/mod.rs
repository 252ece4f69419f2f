//! Stress transfer: solve one implicit stage by iterating on its residual with a matrix that is seldom refactored.
//!
//! The residual is always that of the true soil, the true springs and the true step, so a stale matrix costs iterations and never
//! accuracy.

mod residual;
mod stage;

use downdrag_mechanics::spring::Response;
use downdrag_model::Scheme;
use downdrag_solver::{Ldl, SolverError};

use self::residual::Residual;
pub use self::residual::relative;
pub use self::stage::{Balanced, Effort, Failure, Stage};
use crate::anderson::Anderson;
use crate::equations::Equations;
use crate::equations::skeleton::Soil;
use crate::equations::sparse::{self, Matrix};

/// The out-of-balance force and water that are accepted, relative to those in play.
const TOLERANCE: f64 = 1e-6;

/// Soil that yields gives up the last digits slowly, and force errors do not add up. It may leave the first of these
/// many times more force, and the second after so many iterations.
const INELASTIC_SLACK: ([f64; 2], usize) = ([10.0, 100.0], 12);

/// No allowance for rounding excuses a larger out-of-balance force than this.
const WORST_FORCE_ERROR: f64 = 1e-3;

/// Storage added to the factored matrix alone, as a part of the real one. It keeps every pivot away from zero.
const PIVOT_STORAGE: f64 = 1e-9;

/// The part of its elastic stiffness that a sliding spring keeps in the matrix.
const SLIDING_STIFFNESS: f64 = 0.02;

/// The same for soil that flows, in any direction.
const FLOWING_STIFFNESS: f64 = 0.01;

/// In soil that yields, a correction is halved, at most this often, while it multiplies the residual's energy by more than this.
const BACKTRACKING: (usize, f64) = (5, 2.0);

/// In m.
const SHORTEST_YIELD: f64 = 1e-3;

/// A matrix serves steps up to this many times longer or shorter than its own.
const STEP_RATIO: f64 = 2.5;

/// Iterations with tangent stiffnesses, which are quick, and then with elastic ones, which are sure.
const ATTEMPTS: [(Stiffness, usize); 2] = [(Stiffness::Tangent, 40), (Stiffness::Elastic, 300)];

#[derive(Clone, Copy, PartialEq)]
enum Stiffness {
    Tangent,
    Elastic,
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
    pub residual: Residual,
    anderson: Anderson,
    last_span: f64,
    pub solves: usize,
    pub factorisations: usize,
}

impl Transfer {
    pub fn new(equations: &Equations, start: &Balanced) -> Self {
        Self::for_unknowns(equations, start, equations.numbering.unknowns())
    }

    /// Finds equilibrium alone, and leaves the pressures as they are guessed.
    pub fn with_given_pressures(equations: &Equations, start: &Balanced) -> Self {
        Self::for_unknowns(equations, start, equations.numbering.displacements().end)
    }

    /// Solves elastic soil with no time for flow, and with elastic springs after a `gain` in effective stress.
    pub fn undrained_solver(equations: &Equations, gain: f64) -> Result<impl FnMut(&mut [f64]) + use<>, SolverError> {
        let Self { mut ldl, pivot_storage, .. } = Self::new(equations, &Balanced::unloaded(equations, Vec::new()));
        let springs = equations.springs.matrix(|spring| equations.springs.unslipped(spring, gain).elastic_stiffness);
        ldl.factor(&terms(equations, (0.0, &equations.flow), &[springs, pivot_storage]))?;
        Ok(move |vector: &mut [f64]| ldl.solve(vector))
    }

    fn for_unknowns(equations: &Equations, start: &Balanced, unknowns: usize) -> Self {
        let Equations { numbering, springs, .. } = equations;
        let storage =
            numbering.pressures.clone().map(|index| (index, index, -PIVOT_STORAGE * equations.compliance[index]));
        let pivot_storage = sparse::from_entries([numbering.total; 2], storage);
        let mut changing = vec![springs.matrix(|_| 0.0), pivot_storage.clone()];
        if !equations.inelastic.is_empty() {
            let path = Stage::instant(0.0, start, Effort::Full).path(&start.values);
            changing.push(equations.inelastic_stiffness(&path, &start.memories, 1.0));
        }
        let patterns: Vec<_> =
            terms(equations, (1.0, &equations.flow), &changing).iter().map(|term| term.1.pattern()).collect();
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
            ldl: Ldl::analyse(&patterns, &numbering.positions[..unknowns]),
            unknowns,
            factored: None,
            wasted: 0.0,
            residual,
            pivot_storage,
            // Old differences describe springs that have since yielded or unloaded.
            anderson: Anderson::new(if equations.is_linear() { 40 } else { 12 }),
            last_span: 0.0,
            solves: 0,
            factorisations: 0,
        }
    }

    /// Forgets the matrix, after something has entered the equations.
    pub fn renew(&mut self, equations: &Equations) {
        (self.factored, self.last_span) = (None, 0.0);
        self.residual.renew(equations);
    }

    pub fn solve(&mut self, equations: &Equations, stage: &Stage, guess: &[f64]) -> Result<Balanced, Failure> {
        self.residual.prepare(equations, stage, guess);
        let held = equations.numbering.held_pressures();
        let mut state = stage.committed.clone();
        for (stiffness, iterations) in ATTEMPTS {
            // An extrapolation is what may have led the first attempt astray.
            let is_wary = stiffness == Stiffness::Elastic && !equations.inelastic.is_empty();
            state.values.copy_from_slice(if is_wary { &stage.committed.values } else { guess });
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
        if self.residual.evaluate(equations, stage, state).is_nan() {
            return Ok(false);
        }
        if self.solve_from_memory(equations, stage, state) {
            return Ok(true);
        }
        self.anderson.record(&state.values[..unknowns], &self.residual.values[..unknowns], &self.residual.weights);
        for iteration in 0..limit {
            let fits = self.factored.as_ref().is_some_and(|factored| alike(stage.span, factored.span, STEP_RATIO));
            if !fits || self.wasted > self.ldl.solves_per_factorisation() {
                self.refactor(equations, stage, state, stiffness)?;
            }
            if !equations.inelastic.is_empty() {
                self.residual.slack = INELASTIC_SLACK.0[usize::from(iteration >= INELASTIC_SLACK.1)];
            }
            let error = self.correct(equations, stage, state, iteration > 0);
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
    fn correct(&mut self, equations: &Equations, stage: &Stage, state: &mut Balanced, must_gain: bool) -> f64 {
        let before = (!equations.inelastic.is_empty()).then(|| (state.values.clone(), self.residual.energy()));
        let (values, residual) = (&mut state.values[..self.unknowns], &mut self.residual.values[..self.unknowns]);
        self.anderson.improve(values, residual, &self.residual.weights);
        self.ldl.solve(residual);
        values.iter_mut().zip(residual).for_each(|(value, correction)| *value += *correction);
        self.solves += 1;
        let mut error = self.residual.evaluate(equations, stage, state);
        let Some((start, energy)) = before else { return error };
        let allowed = energy * if must_gain { BACKTRACKING.1 } else { BACKTRACKING.1.powi(4) };
        for _ in 0..BACKTRACKING.0 {
            if self.residual.energy() <= allowed || error <= self.tolerance {
                break;
            }
            state.values.iter_mut().zip(&start).for_each(|(value, start)| *value = (*value + start) / 2.0);
            error = self.residual.evaluate(equations, stage, state);
            self.wasted += 2.0;
        }
        error
    }

    /// The steps of a linear analysis span few directions, so earlier corrections soon hold each new solution.
    fn solve_from_memory(&mut self, equations: &Equations, stage: &Stage, state: &mut Balanced) -> bool {
        // Explicit steps, with no span, would amplify the error that is let through.
        let same_span =
            alike(std::mem::replace(&mut self.last_span, stage.span), stage.span, 1.0 + 1e-9) && stage.span > 0.0;
        if !same_span || !equations.is_linear() {
            self.anderson.restart();
            return false;
        }
        self.anderson.change_right_side();
        let (unknowns, pressures) = (equations.numbering.unknowns(), equations.numbering.pressures.clone());
        if !self.anderson.improve(
            &mut state.values[..unknowns],
            &mut self.residual.values[..unknowns],
            &self.residual.weights,
        ) {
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
        let is_fresh = |old: &Factored| {
            alike(old.span, span, 1.001) && old.springs.iter().zip(&springs).all(|(&a, &b)| alike(a, b, 2.0))
        };
        if equations.inelastic.is_empty() && self.factored.as_ref().is_some_and(is_fresh) {
            return Ok(());
        }
        self.factored = None;
        let mut changing = vec![equations.springs.matrix(|spring| springs[spring]), self.pivot_storage.clone()];
        if !equations.inelastic.is_empty() {
            let least = if stiffness == Stiffness::Tangent { FLOWING_STIFFNESS } else { 1.0 };
            changing.push(equations.inelastic_stiffness(&stage.path(&state.values), &state.memories, least));
        }
        self.ldl.factor(&terms(equations, (span, self.residual.flow(equations)), &changing))?;
        self.factored = Some(Factored { span, springs });
        self.factorisations += 1;
        if !equations.is_linear() {
            self.anderson.restart();
        }
        Ok(())
    }
}

fn alike(a: f64, b: f64, ratio: f64) -> bool {
    a <= ratio * b && b <= ratio * a
}

/// `[K, -Q; -Q', -(S + span H)]`, with the parts that change.
fn terms<'a>(
    equations: &'a Equations,
    (span, flow): (f64, &'a Matrix),
    changing: &'a [Matrix],
) -> Vec<(f64, &'a Matrix)> {
    let constant = [
        (1.0, &equations.soil_stiffness),
        (1.0, &equations.structure_stiffness),
        (-1.0, &equations.pressure_forces),
        (-1.0, &equations.dilatation),
        (-1.0, &equations.storage),
        (-span, flow),
    ];
    constant.into_iter().chain(changing.iter().map(|matrix| (1.0, matrix))).collect()
}
