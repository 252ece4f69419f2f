//! The analysis as a whole, advanced one stored step at a time.

use downdrag_mechanics::spring::Response;
use downdrag_mesh::Mesh;
use downdrag_model::{End, Model, Scheme, Solver};
use downdrag_pile_methods::laws::yield_settlement;

use crate::AnalysisError;
use crate::degree::Degree;
use crate::equations::Equations;
use crate::equations::water::Network;
use crate::observe::Solution;
use crate::schedule::{Proposal, Schedule};
use crate::stepping::State;
use crate::transfer::{Balanced, Failure, Strategy, Transfer, Work};

/// How closely a run that ends at a degree of consolidation meets it.
const DEGREE_TOLERANCE: f64 = 1e-5;

/// An age past which a degree of consolidation that has not been reached never will be.
const LAST_DAY: f64 = 1e15;

/// Explicit steps are many and tiny, so one is stored only when time has grown by this factor.
pub const EXPLICIT_STORAGE_RATIO: f64 = 1.02;

/// The part of its shaft strength below which a pile is no longer held.
const LEAST_HOLD: f64 = 0.02;

/// What the latest step did.
#[derive(Clone, Copy, Debug, Default)]
pub struct Step {
    pub day: f64,
    pub degree_of_consolidation: f64,
    /// Whether the model asked for this day, as an output or as the end.
    pub is_requested: bool,
    pub is_last: bool,
    pub work: Work,
}

pub struct Analysis<'a> {
    pub(crate) equations: Equations<'a>,
    pub(crate) transfer: Transfer,
    pub(crate) schedule: Schedule,
    pub(crate) degree: Degree,
    pub(crate) state: State,
    pub(crate) tip_yield_days: Vec<Option<f64>>,
}

impl<'a> Analysis<'a> {
    pub fn new(model: &'a Model, mesh: &'a Mesh, strategy: Strategy) -> Result<Self, AnalysisError> {
        let mut equations = Equations::new(model, mesh)?;
        let start = crate::at_rest::settle(&mut equations, strategy)?;
        Ok(Self {
            degree: find_degree(&equations, &start.values, strategy, None)?,
            transfer: Transfer::new(&equations, strategy),
            schedule: Schedule::new(model, equations.is_linear()),
            state: State::initial(start),
            tip_yield_days: vec![None; model.piles.len()],
            equations,
        })
    }

    pub fn unknowns(&self) -> usize {
        self.equations.numbering.unknowns()
    }

    /// The state after the latest step; before the first, the unloaded ground.
    pub fn solution(&self) -> Solution<'_> {
        Solution { equations: &self.equations, state: &self.state, tip_yield_days: &self.tip_yield_days }
    }

    pub fn advance(&mut self) -> Result<Step, AnalysisError> {
        let time = &self.equations.model.time;
        let Scheme::Explicit { forced_removal, .. } = time.scheme else { return self.take_step() };
        if let (End::Day(end), true) = (time.end, forced_removal == Some(self.state.day)) {
            return self.remove_pressure(end);
        }
        let next_stored = EXPLICIT_STORAGE_RATIO * self.state.day;
        loop {
            let step = self.take_step()?;
            if step.is_requested || step.day >= next_stored {
                return Ok(step);
            }
        }
    }

    fn remove_pressure(&mut self, day: f64) -> Result<Step, AnalysisError> {
        let steady = self.degree.steady.as_ref().expect("forced removal is refused without a drained boundary");
        let note = |before: &State, after: &State| {
            note_yielding_tips(&mut self.tip_yield_days, &self.equations, before, after)
        };
        let end = self.state.remove_pressure(day, steady, &self.equations, self.transfer.strategy(), note);
        self.state = end.map_err(|failure| self.explain(failure, day))?;
        Ok(Step { day, degree_of_consolidation: 1.0, is_requested: true, is_last: true, work: self.transfer.work })
    }

    fn take_step(&mut self) -> Result<Step, AnalysisError> {
        if self.equations.is_due(self.state.day) {
            self.equations.enter(self.equations.origin_of(self.state.day, &self.state.now));
            self.transfer.renew(&self.equations);
        }
        let (mut next, proposal, error) = self.find_step()?;
        if Network::of(&self.equations).varies() {
            self.degree = find_degree(&self.equations, &next.now.values, self.transfer.strategy(), Some(&self.degree))?;
        }
        let mut degree = self.degree.of(&self.equations, &next.now);
        let is_last = match self.equations.model.time.end {
            End::Day(end) => next.day >= end,
            End::Degree(_) if self.state.day < self.last_change() => false,
            End::Degree(wanted)
                if self.state.day > 0.0 && self.degree.of(&self.equations, &self.state.now) >= wanted =>
            {
                true
            }
            End::Degree(wanted) if degree >= wanted - DEGREE_TOLERANCE => {
                (next, degree) = self.land_on_degree(wanted, &proposal, next, degree)?;
                true
            }
            End::Degree(_) if next.day > LAST_DAY => return Err(AnalysisError::Stalled { day: next.day, degree }),
            End::Degree(_) => false,
        };
        let on_target = self.schedule.accept(self.state.day, next.day, error);
        note_yielding_tips(&mut self.tip_yield_days, &self.equations, &self.state, &next);
        self.state = next;
        Ok(Step {
            day: self.state.day,
            degree_of_consolidation: degree,
            is_requested: on_target || is_last,
            is_last,
            work: self.transfer.work,
        })
    }

    /// The day after which loads, stages and datum are all behind.
    fn last_change(&self) -> f64 {
        let model = self.equations.model;
        let bends = model.courses().map(|course| course.days().fold(0.0, f64::max));
        bends.fold(model.stages.end().max(model.time.datum * (1.0 + 1e-12)), f64::max)
    }

    fn find_step(&mut self) -> Result<(State, Proposal, f64), AnalysisError> {
        loop {
            let proposal = self.schedule.propose(self.state.day);
            match self.state.step_to(proposal.day, proposal.method, &self.equations, &mut self.transfer) {
                Ok((next, error)) if self.schedule.judge(self.state.day, proposal.day - self.state.day, error) => {
                    self.check_piles_are_held(&next)?;
                    return Ok((next, proposal, error));
                }
                Ok(_) => {}
                Err(Failure::NotConverged(_)) if self.schedule.cut() => {}
                Err(failure) => return Err(self.explain(failure, proposal.day)),
            }
        }
    }

    /// A pile whose shaft has no strength left is in equilibrium anywhere.
    fn check_piles_are_held(&self, state: &State) -> Result<(), AnalysisError> {
        let springs = &self.equations.springs;
        let has_lost_hold = |&pile: &usize| {
            let at_first: f64 = springs.shaft(pile).map(|spring| springs.unslipped(spring, 0.0).strength).sum();
            let now: f64 = springs.shaft(pile).map(|spring| state.now.springs[spring].strength).sum();
            springs.all[springs.tip(pile)].origin.is_some()
                && now < LEAST_HOLD * at_first
                && state.now.springs[springs.tip(pile)].force == 0.0
        };
        match (0..self.tip_yield_days.len()).find(has_lost_hold) {
            Some(pile) => {
                Err(AnalysisError::PileAdrift { day: state.day, pile: self.equations.model.piles[pile].name.clone() })
            }
            None => Ok(()),
        }
    }

    /// Shortens a step that went past the wanted degree, by false position on the logarithm of what remains.
    fn land_on_degree(
        &mut self,
        wanted: f64,
        proposal: &Proposal,
        mut next: State,
        mut degree: f64,
    ) -> Result<(State, f64), AnalysisError> {
        let miss = |degree: f64| ((1.0 - wanted) / (1.0 - degree).max(1e-12)).ln();
        let mut bracket =
            [(self.state.day, miss(self.degree.of(&self.equations, &self.state.now))), (next.day, miss(degree))];
        for _ in 0..50 {
            if (degree - wanted).abs() <= DEGREE_TOLERANCE {
                return Ok((next, degree));
            }
            let [(early, short), (late, over)] = bracket;
            let day = early + (late - early) * (short / (short - over)).clamp(0.02, 0.98);
            let step = self.state.step_to(day, proposal.method, &self.equations, &mut self.transfer);
            next = step.map_err(|failure| self.explain(failure, day))?.0;
            degree = self.degree.of(&self.equations, &next.now);
            bracket[usize::from(degree > wanted)] = (day, miss(degree));
        }
        Err(AnalysisError::Stalled { day: next.day, degree })
    }

    fn explain(&self, failure: Failure, day: f64) -> AnalysisError {
        let last = match failure {
            Failure::Solver(error) => return error.into(),
            Failure::NotConverged(last) => last,
        };
        let sliding =
            last.springs.iter().enumerate().filter(|(_, response)| response.tangent == 0.0 && response.slip != 0.0);
        let distance = |response: &Response| response.slip.abs();
        let furthest = sliding.max_by(|a, b| distance(a.1).total_cmp(&distance(b.1)));
        let pile = furthest.map(|(spring, _)| self.equations.springs.pile_of(spring));
        let pile = pile.map(|pile| self.equations.model.piles[pile].name.clone());
        AnalysisError::NoEquilibrium {
            day: self.state.day,
            step: day - self.state.day,
            pile,
            soil: self.equations.weakest_place(&self.state.now, &last),
        }
    }
}

fn find_degree(
    equations: &Equations,
    values: &[f64],
    strategy: Strategy,
    earlier: Option<&Degree>,
) -> Result<Degree, AnalysisError> {
    Ok(match Degree::new(equations, values, strategy.solver, earlier) {
        Err(_) if strategy.falls_back => Degree::new(equations, values, Solver::Direct, earlier),
        outcome => outcome,
    }?)
}

/// A tip speeds up once it yields, so the day comes from its rate before, not from the end of the step.
fn note_yielding_tips(days: &mut [Option<f64>], equations: &Equations, state: &State, next: &State) {
    let springs = &equations.springs;
    for (pile, day) in days.iter_mut().enumerate().filter(|(_, day)| day.is_none()) {
        let (tip, law) = (springs.tip(pile), &equations.model.piles[pile].tip);
        let Some(yield_slip) = yield_settlement(law) else { continue };
        if next.now.springs[tip].force >= law.capacity() * (1.0 - 1e-9) {
            let origin = springs.all[tip].origin.unwrap_or(0.0);
            let [before, after] = [state, next].map(|state| springs.slip(tip, &state.now.values) - origin);
            let (step, to_go) =
                (next.day - state.day, yield_slip + springs.all[tip].law.compliance * law.capacity() - before);
            let rate = springs.slip(tip, &state.rate);
            let rate = if rate * step > to_go { rate } else { (after - before) / step };
            *day = Some(state.day + (to_go / rate).clamp(0.0, step));
        }
    }
}

/// The longest step, in days, at which the explicit scheme is stable.
pub fn explicit_step_limit(model: &Model, mesh: &Mesh, solver: Solver) -> Result<f64, AnalysisError> {
    let mut equations = Equations::new(model, mesh)?;
    equations.enter(equations.origin_of(0.0, &Balanced::unloaded(&equations, Vec::new())));
    Ok(crate::explicit::stability_limit(&equations, solver)?)
}
