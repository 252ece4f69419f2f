//! Springs that the hierarchy takes as softer than they are.
//!
//! A coarse grid that is tied hard to a slab locks it, and the slab would have to be solved on every grid. So the cycle
//! is made with soft springs, and a small direct solve then moves the nodes at the springs to where the hard ones want
//! them. The soft springs must still be stiffer than those nodes are, or that overshoots.

use super::core::Core;
use super::level::Level;
use crate::SolverError;
use crate::sparse::{Row, Sparse};

/// That solve also moves this many nodes above and below each, so that a sliver does not hold it.
const REACH: usize = 6;

#[derive(Default)]
pub struct HardSprings {
    /// Each row gives the stretch of one spring. It has none of the rows that are empty.
    stretches: Sparse,
    /// Each of those springs is this much stiffer than the hierarchy takes it.
    excess: Vec<f64>,
    is_moved: Vec<bool>,
    /// These are the columns of the loose matrix for the slots that it moves.
    loose: Sparse,
    core: Core,
}

impl HardSprings {
    /// The `excess` is for each row of the `stretches`, and may be negative. The `level` is the finest, and is factored.
    pub fn factor<const B: usize>(
        &mut self,
        level: &Level<B>,
        stretches: &Sparse,
        excess: &[f64],
    ) -> Result<(), SolverError> {
        self.stretches = stretches.part(|spring, _| excess[spring] != 0.0);
        self.excess = self.stretches.rows().map(|(spring, _)| excess[spring]).collect();
        let lattice = level.lattice;
        let first_loose = lattice.slots();
        let mut is_tied = vec![false; first_loose];
        let mut entries = Vec::new();
        for ((_, stretch), excess) in self.stretches.rows().zip(&self.excess) {
            let on_lines = stretch.filter(|&(slot, _)| slot < first_loose);
            for (row, left) in on_lines.clone() {
                is_tied[row] = true;
                entries.extend(on_lines.clone().map(|(column, right)| (row, column, excess * left * right)));
            }
        }
        self.is_moved = vec![false; lattice.lines()];
        let mut slots = Vec::new();
        for slot in (0..first_loose).filter(|&slot| is_tied[slot]) {
            let [line, component, height] = lattice.locate(slot);
            self.is_moved[line] = true;
            let near = height.saturating_sub(REACH)..lattice.levels.min(height + REACH + 1);
            slots.extend(near.map(|height| lattice.slot(line, component, height)).filter(|&slot| level.free[slot]));
        }
        slots.sort_unstable();
        slots.dedup();
        let mut is_solved = vec![false; first_loose];
        slots.iter().for_each(|&slot| is_solved[slot] = true);
        self.loose = level.loose_columns().part(|_, column| is_solved[column]);
        let soft = level.loose_columns().indexed(level.size());
        let row = |slot: usize, entries: &mut Row| {
            level.add_damped_row(slot, entries);
            for (column, value) in soft.row(slot) {
                entries.push(if is_tied[slot] && is_tied[column] { (column, value) } else { (slot, value.abs()) });
            }
        };
        let hard = Sparse::from_entries(entries);
        self.core.factor(slots, level.size(), row, (&hard, |_| true), |slot| level.position(slot))
    }

    pub fn is_empty(&self) -> bool {
        self.excess.is_empty()
    }

    /// Takes the `solution` and the `residual` of a cycle with the soft springs, and leaves those with the hard ones.
    pub fn correct<const B: usize>(&mut self, level: &Level<B>, residual: &mut [f64], solution: &mut [f64]) {
        let Self { stretches, excess, is_moved, loose, core } = self;
        let resist = |residual: &mut [f64], moves: &[f64]| {
            for (((_, stretch), length), excess) in stretches.rows().zip(stretches.times(moves)).zip(&*excess) {
                stretch.for_each(|(slot, weight)| residual[slot] -= excess * length * weight);
            }
        };
        resist(residual, solution);
        if let Some(step) = core.add_step(residual, solution) {
            level.take_off_lines(residual, step, is_moved);
            loose.add_product(residual, -1.0, step);
            resist(residual, step);
        }
    }
}
