//! The part of a level that is solved directly: the loose unknowns, and the lines that are bound to them.

use crate::sparse::{self, Row, Sparse};
use crate::{Ldl, Position, SolverError};

#[derive(Default)]
pub struct Core {
    slots: Vec<usize>,
    ldl: Option<Ldl>,
    /// These are the slots in the order of elimination.
    ordered: Vec<usize>,
    /// It has the latest solution in those slots, and zero in the others.
    step: Vec<f64>,
}

impl Core {
    /// `row` gives the entries of a slot's row, in a level of this `size`. The `outer` matrix adds to those, but only
    /// between slots that are `joined` by it.
    pub fn factor(
        &mut self,
        slots: Vec<usize>,
        size: usize,
        row: impl Fn(usize, &mut Row) + Sync,
        (outer, joined): (&Sparse, impl Fn(usize) -> bool + Sync),
        position: impl Fn(usize) -> Position,
    ) -> Result<(), SolverError> {
        if slots != self.slots {
            *self = Self { step: vec![0.0; size], slots, ..Self::default() };
        }
        if self.slots.is_empty() {
            return Ok(());
        }
        let mut numbers = vec![None; size];
        self.slots.iter().enumerate().for_each(|(number, &slot)| numbers[slot] = Some(number as u32));
        let outer = outer.indexed(size);
        let matrix = sparse::by_rows([self.slots.len(); 2], |number, entries| {
            row(self.slots[number], entries);
            entries.extend(
                outer.row(self.slots[number]).filter(|&(column, _)| joined(self.slots[number]) && joined(column)),
            );
            entries.retain_mut(|(column, _)| numbers[*column].map(|number| *column = number as usize).is_some());
        });
        match self.ldl.as_mut().map(|ldl| ldl.factor(&[(1.0, &matrix)])) {
            None | Some(Err(SolverError::OutsidePattern)) => {
                let positions: Vec<Position> = self.slots.iter().map(|&slot| position(slot)).collect();
                let ldl = self.ldl.insert(Ldl::analyse(&[matrix.pattern()], &positions).rounded());
                self.ordered = ldl.order().iter().map(|&number| self.slots[number]).collect();
                ldl.factor(&[(1.0, &matrix)])
            }
            Some(outcome) => outcome,
        }
    }

    /// Adds its step for a `residual` to the `solution`, and gives that step.
    pub fn add_step(&mut self, residual: &[f64], solution: &mut [f64]) -> Option<&[f64]> {
        for (&value, &slot) in self.ldl.as_mut()?.solve_in_order(residual, &self.ordered).iter().zip(&self.ordered) {
            self.step[slot] = value;
            solution[slot] += value;
        }
        Some(&self.step)
    }
}
