//! One step through time, by backward Euler or by Alexander's two-stage L-stable scheme.

use downdrag_model::{Flow, Period, Stage};
use downdrag_solver::parallel;
use downdrag_solver::vector::PIECE;

use super::schedule::{GAMMA, Method, settled_day, shocks};
use crate::component::UNDRAINED_DAYS;
use crate::domain::Domain;
use crate::nonlinear::{Effort, Failure, Request, System, Transfer};
use crate::state::{State, relative};

/// Differential settlement under this part of the settlement needs no more than absolute accuracy.
const EVEN_SETTLEMENT: f64 = 0.05;

/// Where the ground bears less than this, in kPa, its pressures are rounding errors that no step would make accurate.
const LEAST_PRESSURE: f64 = 1e-2;

/// In each step of a drained stage, water flows for this many times the drainage time of the slowest layer.
const DRAINED_TIMES: f64 = 1e6;

/// The state on a day, with what the next step needs to know of the past.
#[derive(Clone)]
pub struct TimeLevel {
    pub day: f64,
    pub state: State,
    /// This is the rate of change of the values. It is zero after a step that holds a jump in the load.
    pub rate: Vec<f64>,
    /// This much water has left through the boundary.
    pub expelled: f64,
}

pub struct Stepped {
    pub level: TimeLevel,
    /// This is the step's estimated relative error. Only the second-order scheme gives one above zero.
    pub error: f64,
}

impl TimeLevel {
    pub fn initial(state: State) -> Self {
        Self { day: 0.0, rate: vec![0.0; state.values.len()], state, expelled: 0.0 }
    }

    pub fn step_to(
        &self,
        day: f64,
        method: Method,
        system: &mut System,
        transfer: &mut Transfer,
    ) -> Result<Stepped, Failure> {
        let level = match method {
            Method::SecondOrder => return self.second_order_step_to(day, system, transfer),
            Method::BackwardEuler => self.backward_euler_step_to(day, system, transfer)?,
            Method::Explicit => self.explicit_step_to(day, system, transfer)?,
        };
        Ok(Stepped { level, error: 0.0 })
    }

    /// After a shock, the old rate foretells nothing and the new one holds the jump.
    fn is_at_shock(&self, system: &System) -> bool {
        self.day == 0.0 || shocks(system.domain.model).any(|day| day == self.day)
    }

    fn guess(&self, span: f64, system: &System) -> Vec<f64> {
        combine(&self.state.values, 1.0, &self.rate, if self.is_at_shock(system) { 0.0 } else { span })
    }

    fn rate_to(&self, later: &State, span: f64, system: &System) -> Vec<f64> {
        let per_day = if self.is_at_shock(system) { 0.0 } else { 1.0 / span };
        combine(&later.values, per_day, &self.state.values, -per_day)
    }

    fn request(&self, day: f64, span: f64, effort: Effort) -> Request<'_> {
        Request { days: Period { start: self.day, end: day }, span, ..Request::instant(day, &self.state, effort) }
    }

    fn backward_euler_step_to(&self, day: f64, system: &mut System, transfer: &mut Transfer) -> Result<Self, Failure> {
        let step = day - self.day;
        let guess = self.guess(step, system);
        let request = self.request(day, step, Effort::Full);
        let stage = system.domain.model.stages.after(self.day);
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
            Some(Stage { flow: Flow::Timed, .. }) | None => transfer.solve(system, &request, &guess)?,
        };
        let expelled = if stage.is_none_or(|stage| stage.flow == Flow::Timed) {
            self.expelled + step * state.discharge(&system.domain.numbering)
        } else {
            self.expelled + self.state.stored_water() - state.stored_water()
        };
        Ok(Self { day, expelled, rate: self.rate_to(&state, step, system), state })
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

    fn second_order_step_to(&self, day: f64, system: &mut System, transfer: &mut Transfer) -> Result<Stepped, Failure> {
        let step = day - self.day;
        let span = GAMMA * step;
        let inner_day = self.day + span;
        let guess = self.guess(span, system);
        let inner = transfer.solve(system, &self.request(inner_day, span, Effort::Inner), &guess)?;
        let inner_rate = self.rate_to(&inner, span, system);

        let explicit = (1.0 - GAMMA) / GAMMA;
        let water = combine(&self.state.water, 1.0 - explicit, &inner.water, explicit);
        let guess = combine(&self.state.values, 1.0, &inner_rate, step);
        // The step ends exactly on `day`, where a load may be about to jump.
        let days = Period { start: inner_day, end: day };
        let request = Request { days, span, water: &water, ..Request::instant(day, &inner, Effort::Full) };
        let state = transfer.solve(system, &request, &guess)?;
        let rate = combine(&combine(&state.values, 1.0 / span, &guess, -1.0 / span), 1.0, &inner_rate, 1.0);

        // The second difference of the three rates is scaled to the scheme's leading error on a decaying mode.
        let curvature = combine(&combine(&self.rate, 1.0 - GAMMA, &rate, GAMMA), 1.0, &inner_rate, -1.0);
        let error = 2.0 / 3.0 * step * relative_size(&curvature, &state, system.domain);
        let numbering = &system.domain.numbering;
        let discharge = (1.0 - GAMMA) * inner.discharge(numbering) + GAMMA * state.discharge(numbering);
        Ok(Stepped { level: Self { day, state, rate, expelled: self.expelled + step * discharge }, error })
    }
}

pub fn combine(a: &[f64], a_weight: f64, b: &[f64], b_weight: f64) -> Vec<f64> {
    parallel::tabulate(a.len(), 0.0, PIECE, |index| a[index] * a_weight + b[index] * b_weight)
}

/// Gives the largest of three measures of a change: on settlement, on the differential settlement of the pile heads,
/// which peaks sharply when a tip yields, and on the water that its pressures stand for.
fn relative_size(change: &[f64], state: &State, domain: &Domain) -> f64 {
    let numbering = &domain.numbering;
    let vertical = || numbering.nodes.iter().map(|node| node[2]).chain(numbering.joints.iter().map(|joint| joint[2]));
    let largest = |values: &[f64]| vertical().map(|index| values[index].abs()).fold(0.0, f64::max);
    let volume = |values: &[f64]| {
        numbering.pressures.clone().map(|index| domain.compliance[index] * values[index].abs()).sum::<f64>()
    };
    let water = state.water_scale.max(LEAST_PRESSURE * domain.compliance.iter().sum::<f64>());
    // Confined ground does not settle at first, so the settlement still to come counts too.
    let [[west, east], [south, north]] = domain.model.ground.site.extent;
    let settlement = largest(&state.values).max(water / ((east - west) * (north - south)));
    let spread = |values: &[f64]| {
        let heads = domain.mesh.structure.piles.iter().map(|pile| values[numbering.joints[pile.head()][2]]);
        (heads.clone().fold(f64::MIN, f64::max) - heads.fold(f64::MAX, f64::min)).max(0.0)
    };
    let differential = relative(spread(change), spread(&state.values).max(EVEN_SETTLEMENT * settlement));
    relative(largest(change), settlement).max(differential).max(relative(volume(change), water))
}
