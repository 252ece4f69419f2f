//! What one solve is asked for, and how it can fail.

use downdrag_model::Period;
use downdrag_solver::SolverError;

use crate::component::Trial;
use crate::domain::Domain;
use crate::state::State;

/// It asks for the state in equilibrium whose stored water plus `span` times its outflow equals `water`.
pub struct Request<'a> {
    /// They run from the day of the committed state to that of the new one.
    pub days: Period,
    pub span: f64,
    pub water: &'a [f64],
    pub committed: &'a State,
    pub effort: Effort,
    /// If they are given, they take the place of the loads of the day.
    pub forces: Option<&'a [f64]>,
    /// If it is given, the iteration goes on for a while when this is true of a state that is within the tolerance.
    pub needs_more: Option<fn(&State, &Request, &Domain) -> bool>,
    /// If it is given, it is asked once of a rough state. If that will be thrown away, the solve ends with it.
    pub is_in_vain: Option<&'a (dyn Fn(&State) -> bool + Sync)>,
}

impl<'a> Request<'a> {
    /// Asks for a state with no time for flow or creep.
    pub fn instant(day: f64, committed: &'a State, effort: Effort) -> Self {
        Self {
            days: Period::instant(day),
            span: 0.0,
            water: &committed.water,
            committed,
            effort,
            forces: None,
            needs_more: None,
            is_in_vain: None,
        }
    }

    pub fn trial(&self, values: &'a [f64]) -> Trial<'a> {
        Trial { days: self.days, committed: self.committed, values }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Full,
    /// The state is not stored, and the next solve takes up the force that is left.
    Inner,
    /// It is a step of a drained or an undrained stage.
    Untimed,
    /// It makes one solve and one correction. What is left passes to the next step, unless it is past the worst force error.
    OneCorrection,
}

pub enum Failure {
    Solver(SolverError),
    /// It has the state that the last iteration left.
    NotConverged(Box<State>),
}
