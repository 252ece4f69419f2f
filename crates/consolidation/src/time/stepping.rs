//! One step through time, by backward Euler or by Alexander's two-stage L-stable scheme.

use std::borrow::Cow;

use downdrag_model::{Flow, Period, Scheme, Stage};
use downdrag_solver::parallel;
use downdrag_solver::vector::{PIECE, combine};

use super::one_solve::LastStep;
use super::schedule::{GAMMA, Method, Proposal, settled_day};
use super::step_error::{Bend, StepError};
use crate::component::UNDRAINED_DAYS;
use crate::domain::Domain;
use crate::nonlinear::{Effort, Failure, Request, System, Transfer};
use crate::state::State;

/// In each step of a drained stage, water flows for this many times the drainage time of the slowest layer.
const DRAINED_TIMES: f64 = 1e6;

/// What a solve leaves may take up this part of the tolerance of a step.
const LEFTOVER_SHARE: f64 = 0.15;

/// The state on a day, with what the next step needs to know of the past.
#[derive(Clone)]
pub struct TimeLevel {
    pub day: f64,
    pub state: State,
    /// This is the rate of change of the values. It is zero after a step that holds a jump in the load.
    pub rate: Vec<f64>,
    /// This much water has left through the boundary.
    pub expelled: f64,
    /// The last solve left each brick with this much water too much. The next step takes it off, so that such errors
    /// do not add up. It may be empty.
    pub surplus: Vec<f64>,
    /// It is kept after a second-order step of a nonlinear model, unless a load may bend here.
    pub last_step: Option<LastStep>,
}

pub struct Stepped {
    pub level: TimeLevel,
    /// This is the step's estimated relative error. Only the second-order scheme gives one above zero.
    pub error: f64,
}

impl TimeLevel {
    pub fn initial(state: State) -> Self {
        Self {
            day: 0.0,
            rate: vec![0.0; state.values.len()],
            state,
            expelled: 0.0,
            surplus: Vec::new(),
            last_step: None,
        }
    }

    pub fn step_to(
        &self,
        proposal: Proposal,
        system: &mut System,
        transfer: &mut Transfer,
    ) -> Result<Stepped, Failure> {
        let level = match proposal.method {
            Method::SecondOrder => {
                let cheap = self.one_solve_step(proposal, system, transfer)?;
                return cheap.map_or_else(|| self.two_stage_step(proposal, system, transfer), Ok);
            }
            Method::BackwardEuler => self.backward_euler_step(proposal, system, transfer)?,
            Method::Explicit => self.explicit_step_to(proposal.day, system, transfer)?,
        };
        Ok(Stepped { level, error: 0.0 })
    }

    /// After a shock, the old rate foretells nothing and the new one holds the jump.
    pub(super) fn guess(&self, span: f64, proposal: Proposal) -> Vec<f64> {
        combine(&self.state.values, 1.0, &self.rate, if proposal.follows_shock { 0.0 } else { span })
    }

    pub(super) fn rate_to(&self, later: &State, span: f64, proposal: Proposal) -> Vec<f64> {
        let per_day = if proposal.follows_shock { 0.0 } else { 1.0 / span };
        combine(&later.values, per_day, &self.state.values, -per_day)
    }

    /// Gives the water that each brick should hold today. A step after a shock is too short to drain a surplus.
    pub(super) fn due_water(&self, proposal: Proposal) -> Cow<'_, [f64]> {
        match self.surplus.is_empty() || proposal.follows_shock {
            true => Cow::from(&self.state.water),
            false => Cow::from(combine(&self.state.water, 1.0, &self.surplus, -1.0)),
        }
    }

    pub(super) fn request(&self, day: f64, span: f64, effort: Effort) -> Request<'_> {
        Request { days: Period { start: self.day, end: day }, span, ..Request::instant(day, &self.state, effort) }
    }

    fn backward_euler_step(
        &self,
        proposal: Proposal,
        system: &mut System,
        transfer: &mut Transfer,
    ) -> Result<Self, Failure> {
        let day = proposal.day;
        let step = day - self.day;
        let guess = self.guess(step, proposal);
        let request = self.request(day, step, Effort::Full);
        let stage = system.domain.model.stages.after(self.day);
        let mut surplus = Vec::new();
        let state = match stage {
            Some(stage @ Stage { flow: Flow::Drained, .. }) => {
                // Flow that is left from earlier dies away evenly, so that the soil follows a gentle path.
                let settled = settled_day(system.domain.model, stage);
                let kept = if day < settled { (settled - day) / (settled - self.day) } else { 0.0 };
                let span = DRAINED_TIMES * system.domain.model.ground.drainage_time(f64::MIN);
                self.untimed(Request { span, ..request }, kept, &guess, system, transfer)?
            }
            // Sand keeps the flow that it has, and so the pressure too.
            Some(Stage { flow: Flow::Undrained, .. }) => {
                self.untimed(Request { span: UNDRAINED_DAYS, ..request }, 1.0, &guess, system, transfer)?
            }
            Some(Stage { flow: Flow::Timed, .. }) | None => {
                let request = Request { water: &self.due_water(proposal), ..request };
                let state = transfer.solve(system, &request, &guess)?;
                surplus = surplus_of(&state, &request, system);
                state
            }
        };
        let expelled = if stage.is_none_or(|stage| stage.flow == Flow::Timed) {
            self.expelled + step * system.domain.numbering.discharge(&state.outflow)
        } else {
            self.expelled + self.state.stored_water() - state.stored_water()
        };
        Ok(Self { day, expelled, rate: self.rate_to(&state, step, proposal), state, surplus, last_step: None })
    }

    /// Solves a step in which all flow ends, but for the part of today's that is `kept`.
    fn untimed(
        &self,
        request: Request,
        kept: f64,
        guess: &[f64],
        system: &mut System,
        transfer: &mut Transfer,
    ) -> Result<State, Failure> {
        system.prepare(guess);
        let water = combine(request.water, 1.0, &system.outflow(&self.state.values, self.day), kept * request.span);
        transfer.solve(system, &Request { water: &water, effort: Effort::Untimed, ..request }, guess)
    }

    fn two_stage_step(
        &self,
        proposal: Proposal,
        system: &mut System,
        transfer: &mut Transfer,
    ) -> Result<Stepped, Failure> {
        let day = proposal.day;
        let step = day - self.day;
        let span = GAMMA * step;
        let inner_day = self.day + span;
        let due = self.due_water(proposal);
        let request = watched(Request { water: &due, ..self.request(inner_day, span, Effort::Inner) }, proposal);
        let inner = transfer.solve(system, &request, &self.guess(span, proposal))?;
        let inner_rate = self.rate_to(&inner, span, proposal);

        // In a linear model the two are the same, and the first suffers less from rounding.
        let explicit = (1.0 - GAMMA) / GAMMA;
        let water = match system.is_linear() {
            true => combine(&due, 1.0 - explicit, &inner.water, explicit),
            false => combine(&due, 1.0, &inner.outflow, -explicit * span),
        };
        let guess = combine(&self.state.values, 1.0, &inner_rate, step);
        // The step ends exactly on `day`, where a load may be about to jump.
        let days = Period { start: inner_day, end: day };
        let request =
            watched(Request { days, span, water: &water, ..Request::instant(day, &inner, Effort::Full) }, proposal);
        let rate_of =
            |state: &State| combine(&combine(&state.values, 1.0 / span, &guess, -1.0 / span), 1.0, &inner_rate, 1.0);
        let domain = system.domain;
        let is_too_long = |state: &State| {
            let bend = |rate: &[f64]| {
                StepError::new(domain, state, step).of_yielding(&Bend::of_stages([&self.rate, &inner_rate, rate]))
            };
            !proposal.is_linear && bend(&rate_of(state)) > proposal.most_error
        };
        let state = transfer.solve(system, &Request { is_in_vain: Some(&is_too_long), ..request }, &guess)?;
        let rate = rate_of(&state);

        let measure = StepError::new(system.domain, &state, step);
        let movement = Bend::of_stages([&self.rate, &inner_rate, &rate]);
        let mut last_step = None;
        let error = if proposal.is_linear {
            measure.of_linear(&movement)
        } else {
            let flow_error = measure.of_flow(&Bend::of_stages([&self.state.outflow, &inner.outflow, &state.outflow]));
            last_step = (!proposal.ends_on_target).then(|| LastStep {
                days: step,
                outflow: combine(&inner.outflow, 1.0 - GAMMA, &state.outflow, GAMMA),
                rate: self.rate_to(&state, step, proposal),
                flow_error,
            });
            proposal.error(flow_error, measure.of_yielding(&movement))
        };
        let [early, late] = [&inner, &state].map(|state| system.domain.numbering.discharge(&state.outflow));
        let expelled = self.expelled + step * ((1.0 - GAMMA) * early + GAMMA * late);
        let surplus = surplus_of(&state, &request, system);
        Ok(Stepped { level: Self { day, state, rate, expelled, surplus, last_step }, error })
    }
}

/// Gives the water that a solve has left out of balance.
fn leftover(state: &State, request: &Request, index: usize) -> f64 {
    state.water[index] - request.water[index] + request.span * state.outflow[index]
}

/// Makes a solve go on until the water that it leaves cannot mislead the choice of steps.
pub(super) fn watched(request: Request, proposal: Proposal) -> Request {
    Request { needs_more: (!proposal.is_linear).then_some(looks_like_an_error), ..request }
}

/// What is little against a wide site may be much in one narrow column, and no shorter step would remove it.
fn looks_like_an_error(state: &State, request: &Request, domain: &Domain) -> bool {
    let Scheme::Automatic { tolerance, .. } = domain.model.time.scheme else { return false };
    let measure = StepError::new(domain, state, request.span);
    measure.of_leftover(|index| leftover(state, request, index)) > LEFTOVER_SHARE * tolerance
}

/// A linear model is solved so closely that it needs none. A face cannot store any.
pub(super) fn surplus_of(state: &State, request: &Request, system: &System) -> Vec<f64> {
    let numbering = &system.domain.numbering;
    let in_bricks = numbering.pressures.start..numbering.first_face;
    parallel::tabulate(if system.is_linear() { 0 } else { numbering.total }, 0.0, PIECE, |index| {
        if in_bricks.contains(&index) { leftover(state, request, index) } else { 0.0 }
    })
}
