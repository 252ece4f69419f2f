//! What stress transfer carries from one step to the next. It changes no result by more than the tolerance, but that
//! can be enough to change the choice of steps, so a run that is to resume exactly needs it.

use std::borrow::Cow;

use downdrag_solver::SolverError;
use serde::{Deserialize, Serialize};

use super::Transfer;
use super::linear::Changing;
use crate::anderson::Pair;
use crate::equations::Equations;
use crate::equations::inelastic::Tangents;
use crate::equations::water::Network;

/// What the matrix in hand was made from.
#[derive(Clone, Serialize, Deserialize)]
pub struct Recipe {
    pub span: f64,
    pub springs: Vec<f64>,
    pub tangents: Tangents,
    /// The entries of H, where they vary.
    pub flow: Option<Vec<f64>>,
}

/// Its layout may change with any build.
#[derive(Serialize, Deserialize)]
pub struct Habits<'a> {
    recipe: Cow<'a, Option<Recipe>>,
    prepared_span: Option<f64>,
    flow: Option<Cow<'a, [f64]>>,
    corrections: Cow<'a, [Pair]>,
    wasted: f64,
    last_span: f64,
    slack: f64,
}

impl Habits<'_> {
    /// Raise it whenever the layout or the meaning changes.
    pub const EDITION: u32 = 1;
}

impl Transfer {
    pub(super) fn set_up(&mut self, equations: &Equations, recipe: Recipe) -> Result<(), SolverError> {
        let changing = Changing {
            span: recipe.span,
            flow: self.residual.flow(equations),
            springs: equations.springs.matrix(|spring| recipe.springs[spring]),
            tangents: &recipe.tangents,
        };
        self.linear.set_up(equations, &changing)?;
        self.factored = Some(recipe);
        Ok(())
    }

    pub fn habits(&self) -> Habits<'_> {
        Habits {
            recipe: Cow::Borrowed(&self.factored),
            prepared_span: self.linear.prepared_span(),
            flow: self.residual.varying_flow.as_ref().map(|flow| flow.values().into()),
            corrections: if self.remembers { self.anderson.pairs().into() } else { Cow::default() },
            wasted: self.wasted,
            last_span: self.last_span,
            slack: self.residual.slack,
        }
    }

    /// For a new one that goes on from the `values` of a `day`.
    pub fn take_up(
        &mut self,
        equations: &Equations,
        (day, values): (f64, &[f64]),
        habits: Option<Habits>,
    ) -> Result<(), SolverError> {
        let Some(habits) = habits else {
            self.residual
                .varying_flow
                .iter_mut()
                .for_each(|flow| Network::of(equations).follow_strain(flow, day, values));
            return Ok(());
        };
        if let Some(recipe) = habits.recipe.into_owned() {
            self.set_flow(recipe.flow.as_deref());
            self.set_up(equations, recipe)?;
            habits.prepared_span.map_or(Ok(()), |span| self.linear.prepare(span))?;
        }
        self.set_flow(habits.flow.as_deref());
        self.anderson.set_pairs(habits.corrections.into_owned());
        (self.wasted, self.last_span, self.residual.slack) = (habits.wasted, habits.last_span, habits.slack);
        Ok(())
    }

    fn set_flow(&mut self, entries: Option<&[f64]>) {
        if let Some((flow, entries)) = self.residual.varying_flow.as_mut().zip(entries) {
            flow.values_mut().copy_from_slice(entries);
        }
    }
}
