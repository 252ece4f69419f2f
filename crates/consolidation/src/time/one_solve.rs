//! A step with one solve, by the second-order backward difference formula.
//!
//! While piles slip, steps are short so that the bends in their movement are seen, and the flow is then far more exact
//! than it need be. This scheme spends that margin, and does half the work of the two-stage one.

use downdrag_model::Scheme;
use downdrag_solver::vector::combine;
use serde::{Deserialize, Serialize};

use super::schedule::Proposal;
use super::step_error::{Bend, StepError};
use super::stepping::{Stepped, TimeLevel, surplus_of, watched};
use crate::nonlinear::{Effort, Failure, Request, System, Transfer};
use crate::state::State;

/// Its error in the flow is this many times that of the two-stage scheme, with the same steps.
const ERROR_RATIO: f64 = 8.0;

/// It is tried if that error is likely to be under this part of the tolerance.
const SAFETY: f64 = 0.6;

/// It is unstable if steps keep growing by much more than this.
const MOST_GROWTH: f64 = 2.01;

/// What the scheme needs to know of the step before. Checkpoints hold it, so its layout is a file format.
#[derive(Clone, Serialize, Deserialize)]
pub struct LastStep {
    pub days: f64,
    /// These are the means over that step.
    pub outflow: Vec<f64>,
    pub rate: Vec<f64>,
    /// The two-stage scheme had this error in the flow, or would have had.
    pub flow_error: f64,
}

impl TimeLevel {
    /// Gives `None` if the scheme is not exact enough for this step.
    pub(super) fn one_solve_step(
        &self,
        proposal: Proposal,
        system: &mut System,
        transfer: &mut Transfer,
    ) -> Result<Option<Stepped>, Failure> {
        let (Some(last), Scheme::Automatic { tolerance, .. }) = (&self.last_step, system.domain.model.time.scheme)
        else {
            return Ok(None);
        };
        let day = proposal.day;
        let step = day - self.day;
        let growth = step / last.days;
        if growth > MOST_GROWTH || ERROR_RATIO * last.flow_error * growth.powi(3) > SAFETY * tolerance {
            return Ok(None);
        }
        // The mean outflow of a step is this part of that at its end, and the rest is the mean of the step before.
        let implicit = (1.0 + growth) / (1.0 + 2.0 * growth);
        let water = combine(&self.due_water(proposal), 1.0, &last.outflow, (implicit - 1.0) * step);
        let request = watched(Request { water: &water, ..self.request(day, implicit * step, Effort::Full) }, proposal);
        let domain = system.domain;
        let is_too_long = |state: &State| {
            let mean_rate = self.rate_to(state, step, proposal);
            StepError::new(domain, state, step).of_yielding(&Bend::of_turn(&self.rate, &mean_rate))
                > proposal.most_error
        };
        let state = transfer.solve(
            system,
            &Request { is_in_vain: Some(&is_too_long), ..request },
            &self.guess(step, proposal),
        )?;
        let outflow = combine(&last.outflow, 1.0 - implicit, &state.outflow, implicit);
        let mean_rate = self.rate_to(&state, step, proposal);

        let measure = StepError::new(system.domain, &state, step);
        let flow_error = measure.of_flow(&Bend::of_mean([&self.state.outflow, &outflow, &state.outflow]));
        let turn = measure.of_yielding(&Bend::of_turn(&self.rate, &mean_rate));
        // A step that turns too much is too long for the other scheme as well.
        if ERROR_RATIO * flow_error > tolerance && turn <= proposal.most_error {
            return Ok(None);
        }
        let error = proposal.error(flow_error, turn);
        let level = Self {
            day,
            rate: combine(&mean_rate, 1.0 / implicit, &last.rate, 1.0 - 1.0 / implicit),
            expelled: self.expelled + step * system.domain.numbering.discharge(&outflow),
            surplus: surplus_of(&state, &request, system),
            last_step: (!proposal.ends_on_target).then_some(LastStep {
                days: step,
                outflow,
                rate: mean_rate,
                flow_error,
            }),
            state,
        };
        Ok(Some(Stepped { level, error }))
    }
}
