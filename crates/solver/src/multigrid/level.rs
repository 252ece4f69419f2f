//! One grid of the hierarchy: its matrix and its smoother.

use super::core::Core;
use super::lines::Lines;
use crate::interpolation::Stations;
use crate::lattice::Lattice;
use crate::sparse::{Row, Sparse};
use crate::stencil::Stencil;
use crate::{Position, SolverError, vector};

/// The smoother's step, times the largest eigenvalue that the power method has found.
const DAMPING: f64 = 1.4;
const POWER_STEPS: usize = 8;

/// A line is bound to the loose unknowns if they hold it this many times more stiffly than the lines round it do.
const BOUND: f64 = 8.0;

pub struct Level<const B: usize> {
    pub lattice: Lattice<B>,
    pub stations: Stations,
    pub free: Vec<bool>,
    /// The slots that are not free, without the padding.
    held: Vec<u32>,
    /// Kept by the levels that may be solved directly.
    pub exact: Option<Stencil<f64, B>>,
    rounded: Stencil<f32, B>,
    pub loose: Sparse,
    lines: Lines<B>,
    damping: Option<f64>,
    core: Core,
    pub step: Vec<f64>,
}

/// How the loose matrix bears on the lines.
pub struct Binding {
    added: Vec<f64>,
    pub is_bound: Vec<bool>,
}

impl<const B: usize> Level<B> {
    /// The stencil has no entries in the slots that are not `free`.
    pub fn new(stencil: &Stencil<f64, B>, stations: Stations, free: Vec<bool>, loose: usize, core: Core) -> Self {
        let lattice = stencil.lattice;
        let is_held = |&slot: &usize| !free[slot] && lattice.locate(slot)[2] < lattice.levels;
        Self {
            held: (0..free.len()).filter(is_held).map(|slot| slot as u32).collect(),
            step: vec![0.0; lattice.slots() + loose],
            rounded: stencil.rounded(),
            lines: Lines::new(stencil),
            exact: None,
            loose: Sparse::default(),
            damping: None,
            core,
            lattice,
            stations,
            free,
        }
    }

    /// Its ordering still serves when the matrix has changed.
    pub fn into_core(self) -> Core {
        self.core
    }

    pub fn clear_held(&self, vector: &mut [f64]) {
        self.held.iter().for_each(|&slot| vector[slot as usize] = 0.0);
    }

    pub fn binding(&self) -> Binding {
        let (slots, mut is_bound) = (self.lattice.slots(), vec![false; self.lattice.lines()]);
        let mut added = vec![0.0; slots];
        for (slot, row) in self.loose.rows().take_while(|(slot, _)| *slot < slots) {
            added[slot] = row.filter(|&(column, _)| column < slots).map(|(_, value)| value.abs()).sum();
            let mut as_a_whole = 0.0;
            self.lines.row(slot, |column, value| as_a_whole += if column.abs_diff(slot) <= 1 { value } else { 0.0 });
            is_bound[self.lattice.locate(slot)[0]] |= added[slot] > BOUND * as_a_whole.abs();
        }
        Binding { added, is_bound }
    }

    /// Prepares to smooth, or with no `binding` to solve exactly.
    pub fn factor(&mut self, binding: Option<Binding>, loose_positions: &[Position]) -> Result<(), SolverError> {
        let damping = match (&binding, self.damping) {
            (None, _) => 1.0,
            (_, Some(damping)) => damping,
            _ => self.find_damping(),
        };
        if let Some(Binding { added, is_bound }) = &binding {
            self.damping = Some(damping);
            self.lines.factor(damping, added, &self.free, |line| !is_bound[line]);
        }
        let Self { lattice, stations, free, exact, lines, .. } = self;
        let in_core = |&line: &usize| binding.as_ref().is_none_or(|binding| binding.is_bound[line]);
        let on_lines = (0..lattice.lines())
            .filter(in_core)
            .flat_map(|line| lattice.slot(line, 0, 0)..lattice.slot(line + 1, 0, 0));
        let slots = on_lines.filter(|&slot| free[slot]).chain(lattice.slots()..self.step.len()).collect();
        let row = |slot: usize, entries: &mut Row| match exact.as_ref().filter(|_| binding.is_none()) {
            _ if slot >= lattice.slots() => {}
            Some(stencil) => stencil.row(slot, |column, value| entries.push((column, value))),
            None => lines.row(slot, |column, value| entries.push((column, value / damping))),
        };
        let position = |slot: usize| match slot.checked_sub(lattice.slots()) {
            Some(number) => loose_positions[number],
            None => {
                let [line, _, level] = lattice.locate(slot);
                let [i, j] = lattice.place(line);
                [stations[0][i].1, stations[1][j].1, level].map(|index| 2 * index as i32)
            }
        };
        self.core.factor(slots, self.step.len(), row, (&self.loose, position))
    }

    fn find_damping(&mut self) -> f64 {
        let slots = self.lattice.slots();
        let (mut right_side, mut largest, ones) = (vec![0.0; slots], 1.0, vec![1.0; slots]);
        self.lines.factor(1.0, &right_side, &self.free, |_| true);
        // The start has no pattern, and equal energy everywhere: else a stiff layer hides the eigenvalues of a soft one.
        let mut values = vec![0.0; slots];
        vector::each_piece(&mut values, |piece, range| {
            for (value, slot) in piece.iter_mut().zip(range).filter(|&(_, slot)| self.free[slot]) {
                let scattered = (slot as u32).wrapping_mul(slot as u32).wrapping_mul(2_654_435_761) >> 16;
                self.lines.row(slot, |column, entry| {
                    if column == slot && entry > 0.0 {
                        *value = (f64::from(scattered) - 32_768.0) / entry.sqrt();
                    }
                });
            }
        });
        self.rounded.subtract_product(&mut right_side, &values);
        for _ in 0..POWER_STEPS {
            self.lines.solve(&right_side, &mut values);
            let in_lines = vector::dots(&values, &ones, &[&right_side])[0];
            vector::clear(&mut right_side);
            self.rounded.subtract_product(&mut right_side, &values);
            largest = f64::max(largest, -vector::dots(&values, &ones, &[&right_side])[0] / in_lines);
        }
        DAMPING / largest
    }

    /// Leaves in `self.step` a step towards removing a residual.
    pub fn smooth(&mut self, residual: &[f64]) {
        self.lines.solve(residual, &mut self.step);
        self.core.solve(residual, &mut self.step);
    }

    /// The same without the core, which costs more and gains little twice in one cycle.
    pub fn smooth_lines(&mut self, residual: &[f64]) {
        self.lines.solve(residual, &mut self.step);
        self.step[self.lattice.slots()..].fill(0.0);
    }

    pub fn solve_exactly(&mut self, residual: &[f64]) {
        vector::clear(&mut self.step);
        self.core.solve(residual, &mut self.step);
    }

    pub fn take_step_off(&self, residual: &mut [f64]) {
        self.rounded.subtract_product(residual, &self.step);
        self.loose.add_product(residual, -1.0, &self.step);
    }
}
