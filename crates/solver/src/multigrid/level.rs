//! One grid of the hierarchy: its matrix and its smoother.

use super::core::Core;
use super::lines::Lines;
use super::sweep::Sweep;
use crate::interpolation::Stations;
use crate::lattice::Lattice;
use crate::sparse::{Row, Sparse};
use crate::stencil::{Rounded, Stencil};
use crate::{Position, SolverError, parallel};

/// A line is bound to the loose unknowns if they hold it this many times more stiffly than the lines round it do.
const BOUND: f64 = 30.0;

/// On such a line, only the slots that are held this many times more stiffly are solved together with them.
const TIED: f64 = 8.0;

/// Bound lines move all at once and not in turn, so they take only this part of their step.
const DAMPING: f64 = 0.6;

/// A line's diagonal takes this part of the loose matrix's whole row. Under a half, a sweep could diverge.
const LUMPED: f64 = 0.6;

pub struct Level<const B: usize> {
    pub lattice: Lattice<B>,
    pub stations: Stations,
    pub free: Vec<bool>,
    /// This counts the slots and the loose unknowns.
    size: usize,
    /// The slots that are not free, without the padding.
    held: Vec<u32>,
    /// Kept by the levels that may be solved directly.
    pub exact: Option<Stencil<B>>,
    rounded: Rounded<B>,
    /// The loose matrix is kept in parts, since a sweep leaves the loose unknowns as they are. This part has the
    /// columns of the lines.
    from_lines: Sparse,
    /// These have the columns of the loose unknowns, in the rows of the lines and in their own.
    onto_lines: Sparse,
    among_loose: Sparse,
    /// There are none on a level that is solved directly.
    lines: Option<Lines<B>>,
    /// These lines are solved with the loose unknowns. If there are none, those are left to the coarser grids.
    is_bound: Vec<bool>,
    /// If this is true, they are solved here all the same.
    pub is_crowded: bool,
    core: Core,
}

/// How the loose matrix bears on the lines.
pub struct Binding {
    added: Vec<f64>,
    /// These slots are what binds their lines.
    is_tied: Vec<bool>,
    pub is_bound: Vec<bool>,
}

impl<const B: usize> Level<B> {
    /// The stencil has no entries in the slots that are not `free`.
    pub fn new(stencil: &Stencil<B>, stations: Stations, free: Vec<bool>, core: Core) -> Self {
        let lattice = stencil.lattice;
        let is_held = |&slot: &usize| !free[slot] && lattice.locate(slot)[2] < lattice.levels;
        Self {
            held: (0..free.len()).filter(is_held).map(|slot| slot as u32).collect(),
            rounded: stencil.rounded(),
            size: lattice.slots(),
            lines: None,
            exact: None,
            from_lines: Sparse::default(),
            onto_lines: Sparse::default(),
            among_loose: Sparse::default(),
            is_bound: Vec::new(),
            is_crowded: false,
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

    pub fn binding(&self, loose: &Sparse) -> Binding {
        let (slots, mut is_bound) = (self.lattice.slots(), vec![false; self.lattice.lines()]);
        let mut added = vec![0.0; slots];
        let mut is_tied = vec![false; slots];
        for (slot, row) in loose.rows().take_while(|(slot, _)| *slot < slots) {
            let held: f64 = row.filter(|&(column, _)| column < slots).map(|(_, value)| value.abs()).sum();
            added[slot] = LUMPED * held;
            let mut as_a_whole = 0.0;
            self.rounded.row_within(slot, |column, value| as_a_whole += f64::from(column.abs_diff(slot) <= 1) * value);
            is_tied[slot] = held > TIED * as_a_whole.abs();
            is_bound[self.lattice.locate(slot)[0]] |= held > BOUND * as_a_whole.abs();
        }
        Binding { added, is_tied, is_bound }
    }

    /// Prepares to smooth, or with no `binding` to solve exactly.
    pub fn factor(
        &mut self,
        loose: &Sparse,
        binding: Option<Binding>,
        loose_positions: &[Position],
    ) -> Result<(), SolverError> {
        let lattice = self.lattice;
        self.lines = binding.as_ref().map(|binding| Lines::new(&self.rounded, &binding.added, &self.free));
        self.size = lattice.slots() + loose_positions.len();
        let first = lattice.slots();
        let of_loose = |in_lines: bool| loose.part(|row, column| (row < first) == in_lines && column >= first);
        (self.from_lines, (self.onto_lines, self.among_loose)) =
            parallel::join(|| loose.part(|_, column| column < first), || (of_loose(true), of_loose(false)));
        self.is_bound =
            binding.as_ref().map_or_else(|| vec![true; lattice.lines()], |binding| binding.is_bound.clone());
        if !self.is_bound.contains(&true) && !self.is_crowded {
            self.core = Core::default();
            return Ok(());
        }
        let is_joined = |slot: usize| binding.as_ref().is_none_or(|binding| binding.is_tied.get(slot) != Some(&false));
        let on_lines = (0..lattice.lines())
            .filter(|&line| self.is_bound[line])
            .flat_map(|line| lattice.slot(line, 0, 0)..lattice.slot(line + 1, 0, 0));
        let slots = on_lines.filter(|&slot| self.free[slot]).chain(first..self.size).collect();
        let mut core = std::mem::take(&mut self.core);
        let row = |slot: usize, entries: &mut Row| match (&binding, &self.exact) {
            _ if slot >= first => {}
            (Some(binding), _) => {
                self.add_damped_row(slot, entries);
                entries.extend((!is_joined(slot)).then(|| (slot, binding.added[slot])));
            }
            (None, exact) => {
                exact.iter().for_each(|exact| exact.row(slot, |column, value| entries.push((column, value))))
            }
        };
        let position =
            |slot: usize| slot.checked_sub(first).map_or_else(|| self.position(slot), |loose| loose_positions[loose]);
        core.factor(slots, self.size, row, (loose, is_joined), position)?;
        self.core = core;
        Ok(())
    }

    pub fn size(&self) -> usize {
        self.size
    }

    /// Gives where a slot lies, in half intervals of the finest grid.
    pub fn position(&self, slot: usize) -> Position {
        let [line, _, level] = self.lattice.locate(slot);
        let [i, j] = self.lattice.place(line);
        [self.stations[0][i].1, self.stations[1][j].1, level].map(|index| 2 * index as i32)
    }

    /// Adds a slot's entries within its own line, as stiff as lines that all move at once must take them.
    pub fn add_damped_row(&self, slot: usize, entries: &mut Row) {
        self.rounded.row_within(slot, |column, value| entries.push((column, value / DAMPING)));
    }

    /// Gives the entries of the loose matrix in the columns of the lines.
    pub fn loose_columns(&self) -> &Sparse {
        &self.from_lines
    }

    /// Takes off the `residual` what the stencil resists in a `step` of some lines. The step is zero elsewhere.
    pub fn take_off_lines(&self, residual: &mut [f64], step: &[f64], is_moved: &[bool]) {
        self.rounded.subtract_product(residual, step, is_moved);
    }

    fn sweep(&self, from_zero: bool, keeps_residual: bool) -> Sweep<'_, B> {
        let lines = self.lines.as_ref().expect("only the last level has none");
        Sweep { stencil: &self.rounded, lines, from_zero, keeps_residual }
    }

    /// Makes a first solution, and leaves its residual. It omits the core, which gains little twice in one cycle.
    pub fn smooth_from_zero(&self, residual: &mut [f64], solution: &mut [f64]) {
        self.sweep(true, true).run(residual, solution);
        solution[self.lattice.slots()..].fill(0.0);
        self.from_lines.add_product(residual, -1.0, solution);
    }

    /// Improves a `solution`. With `keeps_residual` its right side ends as its residual, and else that is spoilt.
    pub fn smooth(&mut self, right_side: &mut [f64], solution: &mut [f64], keeps_residual: bool) {
        let on_lines = keeps_residual || self.is_bound.contains(&true);
        let from_start = self.from_lines.times(solution);
        self.from_lines.add_to_rows(right_side, -1.0, &from_start);
        self.onto_lines.add_product(right_side, -1.0, solution);
        self.sweep(false, on_lines).run(right_side, solution);
        if on_lines || self.is_crowded {
            self.from_lines.add_to_rows(right_side, 1.0, &from_start);
            self.from_lines.add_product(right_side, -1.0, solution);
            self.among_loose.add_product(right_side, -1.0, solution);
            self.solve_core(right_side, solution, keeps_residual);
        }
    }

    /// Adds the core's step for a `residual` to the `solution`.
    pub fn solve_core(&mut self, residual: &mut [f64], solution: &mut [f64], keeps_residual: bool) {
        let Some(step) = self.core.add_step(residual, solution).filter(|_| keeps_residual) else { return };
        self.rounded.subtract_product(residual, step, &self.is_bound);
        for part in [&self.from_lines, &self.onto_lines, &self.among_loose] {
            part.add_product(residual, -1.0, step);
        }
    }
}
