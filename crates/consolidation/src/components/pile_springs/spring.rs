//! One vertical spring between a pile and the ground.

use std::sync::Arc;

use downdrag_input::Profile;
use downdrag_mechanics::spring::{Conditions, Law, Response};

/// How the shaft of a driven pile gains strength. It follows radial consolidation round one pile, which no practical
/// mesh resolves.
pub struct SetUp {
    /// The pile is driven on this day.
    pub driven: f64,
    /// This is the part of the wall pressure that is left, against the time factor.
    pub dissipation: Arc<Profile>,
    pub time_factor_per_day: f64,
    pub initial_strength: f64,
    /// The bricks lose this effective stress to the driving pressure. The strength at first counts that already.
    pub stress_from_driving: f64,
}

pub struct Spring {
    pub law: Law,
    /// It acts at this node of its pile.
    pub node: usize,
    /// It stands for the shaft between these depths.
    pub reach: [f64; 2],
    pub multiplicity: f64,
    pub initial_stress: f64,
    /// It enters on this day.
    pub enters: f64,
    /// Once it has entered, it takes this slip as none.
    pub origin: Option<f64>,
    /// This keeps the matrix regular when the spring has no stiffness of its own.
    pub least_stiffness: f64,
    /// Such a spring presses the head down, as the soil over it settles.
    pub is_cap: bool,
    pub set_up: Option<SetUp>,
}

impl Spring {
    /// Gives the response before any slip, after a `gain` in effective stress and with any set-up complete.
    pub fn unslipped(&self, gain: f64) -> Response {
        self.law.respond(Default::default(), 0.0, Conditions::under(self.initial_stress + gain))
    }

    /// Gives what its strength depends on, after a `gain` in the effective stress of the bricks round it.
    pub fn conditions(&self, day: f64, gain: f64) -> Conditions {
        let mut conditions = Conditions::under(self.initial_stress + gain);
        if let Some(set_up) = &self.set_up {
            let left = set_up.dissipation.at(set_up.time_factor_per_day * (day - set_up.driven));
            conditions.set_up = 1.0 - (1.0 - set_up.initial_strength) * left;
            conditions.effective_stress += set_up.stress_from_driving * left;
        }
        conditions
    }
}
