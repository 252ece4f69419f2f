//! How much a solve may leave out of balance.

use downdrag_model::Scheme;

use super::request::Effort;
use super::system::System;

/// This much out-of-balance force and water is accepted, relative to those in play.
const TOLERANCE: f64 = 1e-6;

/// No allowance for rounding excuses a larger out-of-balance force than this.
pub const WORST_FORCE_ERROR: f64 = 1e-3;

/// In a nonlinear model, each step takes off the water that the last one left. So it may leave this many times more.
const CARRIED_SLACK: f64 = 5.0;

/// With springs that slip, most of what is left is sideways force between a pile and the soil beside it, which moves next
/// to nothing. So there may be this many times more of that. The settlement and the drag allow no more vertical force.
const SIDEWAYS_SLACK: f64 = 5.0;

/// Soil that yields gives up the last digits slowly. So it may leave this many times more force.
const YIELDING_SLACK: f64 = 15.0;

/// From this iteration, soil that yields may leave as much force as any stored state ever does.
const LATE_ITERATION: usize = 12;
const MOST_SLACK: f64 = 100.0;

/// The inner stage of a step is not stored, and may leave this many times more again. But soil remembers the error, so its
/// force may be at most the second number of times the usual one, or the third in a late iteration.
const INNER_SLACK: f64 = 10.0;
const MOST_INNER_SLACK: f64 = 45.0;
const LATE_INNER_SLACK: f64 = 300.0;

/// A solve may leave this many times the usual force and water.
#[derive(Clone, Copy)]
pub struct Slack {
    pub force: f64,
    /// This is for the vertical force, and for the force on the structure against its own scale.
    pub bearing: f64,
    pub water: f64,
}

/// What the iterations leave must stay well under the error that the choice of steps watches.
pub fn tolerance(scheme: Scheme) -> f64 {
    match scheme {
        Scheme::Automatic { tolerance, .. } => (tolerance / Scheme::USUAL_TOLERANCE).min(1.0) * TOLERANCE,
        Scheme::SecondOrder { .. } | Scheme::BackwardEuler { .. } | Scheme::Explicit { .. } => TOLERANCE,
    }
}

pub fn slack(system: &System, effort: Effort, iteration: usize) -> Slack {
    let is_late = system.yields() && iteration >= LATE_ITERATION;
    let [force, bearing] = match system.yields() {
        true => [if is_late { MOST_SLACK } else { YIELDING_SLACK }; 2],
        false if system.is_linear() || effort == Effort::OneCorrection => [1.0; 2],
        false => [SIDEWAYS_SLACK, 1.0],
    };
    let water = if system.is_linear() { 1.0 } else { CARRIED_SLACK };
    let inner = |usual: f64| if is_late { LATE_INNER_SLACK } else { (INNER_SLACK * usual).min(MOST_INNER_SLACK) };
    let slacks = match effort {
        Effort::Inner if system.is_linear() => [INNER_SLACK, INNER_SLACK, water],
        Effort::Inner => [inner(force), inner(bearing), INNER_SLACK * water],
        Effort::Full => [force, bearing, water],
        // These keep no account of the water that they leave.
        Effort::Untimed | Effort::OneCorrection => [force, bearing, 1.0],
    };
    let leeway = system.domain.model.time.leeway;
    let [force, bearing, water] = slacks.map(|slack| slack.max((leeway * slack).min(MOST_SLACK)));
    Slack { force, bearing, water }
}
