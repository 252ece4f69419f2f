//! What stress transfer carries from one step to the next, in a checkpoint.

use std::borrow::Cow;
use std::io;

use downdrag_checkpoint::{Section, SectionWriter, Sections};
use downdrag_model::Solver;
use serde::{Deserialize, Serialize};

use super::anderson::Change;
use super::linear::Strategy;
use super::matrix::MatrixInputs;
use super::system::System;
use super::transfer::{Transfer, Work};
use crate::component::Scales;
use crate::error::AnalysisError;

const SOLVER: Section = Section::new("solver", 1);

/// Raise its version whenever the layout or the meaning changes, also that of any component's tangent.
const CACHE: Section = Section::cache("solver cache", 6);

/// The layout is a file format.
#[derive(Serialize, Deserialize)]
struct SavedSolver {
    is_iterative: bool,
    solves: usize,
    factorisations: usize,
    iterations: usize,
    peak_force: f64,
    peak_water: f64,
}

/// It changes no result by more than the tolerance. But that can be enough to change the choice of steps, so a run
/// that is to resume exactly needs it.
#[derive(Serialize, Deserialize)]
struct SolverCache<'a> {
    matrix: Cow<'a, Option<MatrixInputs>>,
    prepared_span: Option<f64>,
    corrections: Cow<'a, [Change]>,
    wasted: f64,
    last_span: f64,
    knows_last_move: bool,
}

impl Transfer {
    pub fn save(&self, sections: &mut SectionWriter) -> io::Result<()> {
        let Work { solver, solves, factorisations, iterations } = self.work;
        let Scales { force: peak_force, water: peak_water } = self.residual.peak_scales;
        let is_iterative = solver == Solver::Iterative;
        sections.put(SOLVER, &SavedSolver { is_iterative, solves, factorisations, iterations, peak_force, peak_water })
    }

    pub fn save_cache(&self, sections: &mut SectionWriter) -> io::Result<()> {
        let cache = SolverCache {
            matrix: Cow::Borrowed(&self.matrix),
            prepared_span: self.linear.prepared_span(),
            corrections: if self.remembers { self.anderson.changes().into() } else { Cow::default() },
            wasted: self.wasted,
            last_span: self.last_span,
            knows_last_move: self.knows_last_move,
        };
        sections.put(CACHE, &cache)
    }

    /// The components must have been restored.
    pub fn restore(system: &System, strategy: Strategy, sections: &mut Sections) -> Result<Self, AnalysisError> {
        let SavedSolver { is_iterative, solves, factorisations, iterations, peak_force, peak_water } =
            sections.take(SOLVER)?;
        let solver = if is_iterative { Solver::Iterative } else { Solver::Direct };
        let mut transfer = Self::new(system, Strategy { solver, ..strategy });
        transfer.work = Work { solver, solves, factorisations, iterations };
        transfer.residual.peak_scales = Scales { force: peak_force, water: peak_water };
        let Some(cache) = sections.take_if_any::<SolverCache>(CACHE)? else { return Ok(transfer) };
        if let Some(inputs) = cache.matrix.into_owned() {
            let mut flow = Cow::Borrowed(system.pore_water().flow);
            CACHE.ensure_fit(inputs.tangents.len() == system.components.len())?;
            if let Some(entries) = &inputs.flow {
                CACHE.ensure_fit(entries.len() == flow.nnz())?;
                flow.to_mut().values_mut().copy_from_slice(entries);
            }
            transfer.set_up(system, inputs, &flow)?;
            cache.prepared_span.map_or(Ok(()), |span| transfer.linear.prepare(span))?;
        }
        transfer.anderson.set_changes(cache.corrections.into_owned());
        transfer.wasted = cache.wasted;
        transfer.last_span = cache.last_span;
        transfer.knows_last_move = cache.knows_last_move;
        Ok(transfer)
    }
}
