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

/// Soil that yields gives up the last digits slowly, and force errors do not add up. So it may leave this many times more
/// force. Springs alone may not: with three times more, a quarter of a site differs from the whole by over 1e-4.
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
    let Slack { force, water } = usual_slack(system, effort, iteration);
    let widened = |usual: f64| usual.max((usual * system.domain.model.time.leeway).min(MOST_SLACK));
    Slack { force: widened(force), water: widened(water) }
}

fn usual_slack(system: &System, effort: Effort, iteration: usize) -> Slack {
    let water = if system.is_linear() { 1.0 } else { CARRIED_SLACK };
    let force = match system.yields() {
        true if iteration >= LATE_ITERATION => MOST_SLACK,
        true => YIELDING_SLACK,
        false => 1.0,
    };
    match effort {
        Effort::Inner if system.is_linear() => Slack { force: INNER_SLACK, water },
        Effort::Inner if iteration >= LATE_ITERATION && system.yields() => {
            Slack { force: LATE_INNER_SLACK, water: INNER_SLACK * water }
        }
        Effort::Inner => Slack { force: (INNER_SLACK * force).min(MOST_INNER_SLACK), water: INNER_SLACK * water },
        Effort::Full => Slack { force, water },
        // These keep no account of the water that they leave.
        Effort::Untimed | Effort::OneCorrection => Slack { force, water: 1.0 },
    }
}
