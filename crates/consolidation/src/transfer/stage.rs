//! What one implicit stage asks for, and what it gives.

use downdrag_mechanics::spring::Response;
use downdrag_solver::SolverError;
use downdrag_solver::vector::PIECE;
use rayon::prelude::*;

use crate::equations::Equations;
use crate::equations::inelastic::{Memory, Path};

/// Find the state in equilibrium whose stored water plus `span` times its outflow equals `water`.
pub struct Stage<'a> {
    /// That of the committed state, and its own.
    pub days: [f64; 2],
    pub span: f64,
    pub water: &'a [f64],
    pub committed: &'a Balanced,
    pub effort: Effort,
    /// In place of the loads of the day.
    pub forces: Option<&'a [f64]>,
}

impl<'a> Stage<'a> {
    /// With no time for flow or creep.
    pub fn instant(day: f64, committed: &'a Balanced, effort: Effort) -> Self {
        Self { days: [day; 2], span: 0.0, water: &committed.water, committed, effort, forces: None }
    }

    pub fn path(&self, values: &'a [f64]) -> Path<'a> {
        Path { days: self.days, values: [&self.committed.values, values], committed: &self.committed.memories }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    Full,
    /// For a stage that is not stored: the next one takes up what force is left.
    Inner,
    /// For a step of a drained stage.
    Drained,
    /// One solve and one correction. What is left passes to the next step, unless it is past the worst force error.
    OneCorrection,
}

#[derive(Clone)]
pub struct Balanced {
    pub values: Vec<f64>,
    pub springs: Vec<Response>,
    pub memories: Vec<Memory>,
    pub water: Vec<f64>,
    pub outflow: Vec<f64>,
    /// The upward force from the rigid base.
    pub reaction: f64,
    pub force_error: f64,
    /// The most water that has been in play.
    pub water_scale: f64,
}

impl Balanced {
    pub fn unloaded(equations: &Equations, memories: Vec<Memory>) -> Self {
        let zeros = vec![0.0; equations.numbering.total];
        Self {
            values: zeros.clone(),
            springs: vec![Response::default(); equations.springs.all.len()],
            memories,
            water: zeros.clone(),
            outflow: zeros,
            reaction: 0.0,
            force_error: 0.0,
            water_scale: 0.0,
        }
    }

    /// `clone`, on every thread.
    pub fn copy(&self) -> Self {
        fn copy<T: Copy + Send + Sync>(items: &[T]) -> Vec<T> {
            items.par_iter().with_min_len(PIECE).copied().collect()
        }
        let Self { values, springs, memories, water, outflow, .. } = self;
        Self {
            values: copy(values),
            springs: copy(springs),
            memories: copy(memories),
            water: copy(water),
            outflow: copy(outflow),
            ..*self
        }
    }

    /// The water that leaves through the boundary in a day.
    pub fn discharge(&self, equations: &Equations) -> f64 {
        -self.outflow[equations.numbering.held_pressures()].iter().sum::<f64>()
    }
}

pub enum Failure {
    Solver(SolverError),
    /// With the state that the last iteration left.
    NotConverged(Box<Balanced>),
}
