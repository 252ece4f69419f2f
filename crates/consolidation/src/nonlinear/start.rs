//! Where a solve starts from.
//!
//! The steps of a linear analysis span few directions, so earlier corrections soon hold each new solution.

use downdrag_solver::vector;

use super::linear::alike;
use super::request::Request;
use super::system::System;
use super::transfer::Transfer;
use crate::state::State;

pub(super) enum Start {
    Solved,
    WithError(f64),
}

impl Transfer {
    /// Takes a `state` that has the guess, and leaves the first iterate in it.
    pub(super) fn start(&mut self, system: &mut System, request: &Request, state: &mut State) -> Start {
        let last_span = std::mem::replace(&mut self.last_span, request.span);
        let is_at_committed = self.solved_day.take() == Some(request.days.start);
        // Explicit steps, with no span, would amplify the error that is let through.
        let has_same_span = alike(last_span, request.span, 1.0 + 1e-9) && request.span > 0.0;
        if !has_same_span || !self.remembers {
            self.anderson.restart();
            self.knows_last_move = false;
            return Start::WithError(self.residual.evaluate(system, request, state));
        }
        self.anderson.change_right_side();
        let is_steady = request.days.start > system.domain.model.last_change() && !system.pore_water().flow_varies;
        if is_steady {
            self.start_from_committed(system, request, state, is_at_committed);
        } else {
            self.knows_last_move = false;
            if self.residual.evaluate(system, request, state).is_nan() {
                return Start::WithError(f64::NAN);
            }
        }
        let residual = &mut self.residual.values[..self.unknowns];
        self.anderson.compare(residual, &self.residual.weights);
        self.anderson.improve(&mut state.values[..self.unknowns], residual);
        // The combined residual is close enough to correct from. Only a true one may end the solve.
        let mut error = self.residual.measure(system.domain, request, state);
        if self.residual.strict_error <= self.tolerance {
            error = self.residual.evaluate(system, request, state);
        }
        if self.residual.strict_error <= self.tolerance { Start::Solved } else { Start::WithError(error) }
    }

    /// Under the same loads, the committed state's forces are known. The memory then takes the place of the guess.
    fn start_from_committed(&mut self, system: &mut System, request: &Request, state: &mut State, is_known: bool) {
        let (committed, numbering) = (request.committed, &system.domain.numbering);
        let guess = (!self.knows_last_move).then(|| vector::duplicate(&state.values));
        vector::copy(&mut state.values[..self.unknowns], &committed.values);
        if is_known {
            self.residual.set_water(system.domain, request, committed);
        } else {
            self.residual.evaluate(system, request, state);
        }
        // The error is measured against the water that the step moves, for which today's outflow stands.
        let first = numbering.pressures.start;
        vector::each_piece(&mut state.water[numbering.pressures.clone()], |water, range| {
            for (water, index) in water.iter_mut().zip(first + range.start..) {
                *water = request.water[index] - request.span * committed.outflow[index];
            }
        });
        let Some(guess) = guess else { return };
        self.residual.measure(system.domain, request, state);
        self.record(state);
        state.values = guess;
        self.residual.evaluate(system, request, state);
        self.record(state);
        self.anderson.change_right_side();
        self.knows_last_move = true;
    }
}
