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

/// Force errors do not add up, and what slips or yields gives up the last digits slowly. So springs that slip may leave
/// this many times more force, and soil that yields the second number of times.
const SLIPPING_SLACK: f64 = 4.0;
const YIELDING_SLACK: f64 = 15.0;

/// From this iteration, soil that yields may leave as much force as any stored state ever does.
const LATE_ITERATION: usize = 12;
const MOST_SLACK: f64 = 100.0;

/// Where the steps may be rougher than usual, so may a solve in soil that yields, by up to this factor.
const MOST_ROUGHNESS: f64 = 5.0;

/// The inner stage of a step is not stored, and may leave this many times more again. But an error past the most could
/// reverse the friction on a pile, so only a late iteration may leave the second number of times the usual force.
const INNER_SLACK: f64 = 10.0;
const LATE_INNER_SLACK: f64 = 300.0;

/// A solve may leave this many times the usual force and water.
#[derive(Clone, Copy)]
pub struct Slack {
    pub force: f64,
    pub water: f64,
}

/// Gives the error that the choice of steps allows, over the usual one. The iterations must stay well under that.
fn roughness(scheme: Scheme) -> f64 {
    match scheme {
        Scheme::Automatic { tolerance, .. } => tolerance / Scheme::USUAL_TOLERANCE,
        Scheme::SecondOrder { .. } | Scheme::BackwardEuler { .. } | Scheme::Explicit { .. } => 1.0,
    }
}

pub fn tolerance(scheme: Scheme) -> f64 {
    roughness(scheme).min(1.0) * TOLERANCE
}

pub fn slack(system: &System, effort: Effort, iteration: usize) -> Slack {
    let rough = roughness(system.domain.model.time.scheme).clamp(1.0, MOST_ROUGHNESS);
    let Slack { force, water } = match system.yields() {
        true if iteration >= LATE_ITERATION => Slack { force: MOST_SLACK, water: rough * CARRIED_SLACK },
        true => Slack { force: rough * YIELDING_SLACK, water: rough * CARRIED_SLACK },
        false if system.is_linear() || effort == Effort::OneCorrection => Slack { force: 1.0, water: 1.0 },
        false => Slack { force: SLIPPING_SLACK, water: CARRIED_SLACK },
    };
    match effort {
        Effort::Inner if system.is_linear() => Slack { force: INNER_SLACK, water },
        Effort::Inner if iteration >= LATE_ITERATION && system.yields() => {
            Slack { force: LATE_INNER_SLACK, water: INNER_SLACK * water }
        }
        Effort::Inner => Slack { force: (INNER_SLACK * force).min(MOST_SLACK), water: INNER_SLACK * water },
        Effort::Full => Slack { force, water },
        // These keep no account of the water that they leave.
        Effort::Untimed | Effort::OneCorrection => Slack { force, water: 1.0 },
    }
}
