//! The part of a level that is solved directly: the loose unknowns, and the lines that are bound to them.

use crate::sparse::{self, Row, Sparse};
use crate::{Ldl, Position, SolverError};

#[derive(Default)]
pub struct Core {
    slots: Vec<usize>,
    ldl: Option<Ldl>,
    /// From the other slots of the level to its own rows.
    across: Sparse,
    values: Vec<f64>,
}

impl Core {
    /// `row` gives the entries of a slot's row, in a level of this `size`.
    pub fn factor(
        &mut self,
        slots: Vec<usize>,
        size: usize,
        row: impl Fn(usize, &mut Row) + Sync,
        (outer, position): (&Sparse, impl Fn(usize) -> Position),
    ) -> Result<(), SolverError> {
        if slots != self.slots {
            *self = Self { values: vec![0.0; slots.len()], slots, ..Self::default() };
        }
        if self.slots.is_empty() {
            return Ok(());
        }
        let mut numbers = vec![None; size];
        self.slots.iter().enumerate().for_each(|(number, &slot)| numbers[slot] = Some(number as u32));
        let outer = outer.indexed(size);
        let matrix = sparse::by_rows([self.slots.len(); 2], |number, entries| {
            row(self.slots[number], entries);
            entries.extend(outer.row(self.slots[number]));
            entries.retain_mut(|(column, _)| numbers[*column].map(|number| *column = number as usize).is_some());
        });
        self.across = Sparse::by_rows(self.slots.len(), |number, entries| {
            entries.extend(outer.row(self.slots[number]).filter(|&(column, _)| numbers[column].is_none()))
        });
        match self.ldl.as_mut().map(|ldl| ldl.factor(&[(1.0, &matrix)])) {
            None | Some(Err(SolverError::OutsidePattern)) => {
                let positions: Vec<Position> = self.slots.iter().map(|&slot| position(slot)).collect();
                self.ldl.insert(Ldl::analyse(&[matrix.pattern()], &positions)).factor(&[(1.0, &matrix)])
            }
            Some(outcome) => outcome,
        }
    }

    /// Completes a `solution` in which the other slots are known.
    pub fn solve(&mut self, right_side: &[f64], solution: &mut [f64]) {
        let Some(ldl) = &mut self.ldl else { return };
        self.values.iter_mut().zip(&self.slots).for_each(|(value, &slot)| *value = right_side[slot]);
        self.across.add_product(&mut self.values, -1.0, solution);
        ldl.solve(&mut self.values);
        self.values.iter().zip(&self.slots).for_each(|(&value, &slot)| solution[slot] = value);
    }
}
