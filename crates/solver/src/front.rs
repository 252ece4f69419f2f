//! The dense fronts of a multifrontal LDL' factorisation, one for each separator.

use std::cell::RefCell;
use std::ops::Range;

use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::ldlt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::matmul::triangular::{BlockStructure, matmul};
use faer::linalg::triangular_solve::solve_unit_lower_triangular_in_place;
use faer::reborrow::{Reborrow, ReborrowMut};
use faer::{Accum, MatMut, MatRef, Par};
use nalgebra_sparse::pattern::SparsityPattern;

use crate::SolverError;
use crate::dissection::Tree;
use crate::ldl::Term;
use crate::panel::Panel;
use crate::parallel;
use crate::spares::Spares;

/// Subtrees and dense kernels with fewer multiplications than these stay on one thread.
const THREADED_KERNEL: f64 = 2e7;
const THREADED_WORK: f64 = 1e6;

/// Columns scaled by the pivots at a time, which bounds the size of their copy.
const UPDATE_COLUMNS: usize = 384;

/// The order of elimination.
#[derive(Default)]
pub struct Ordering {
    /// The unknown eliminated at each rank.
    pub unknowns: Vec<usize>,
    /// The rank of each unknown.
    pub ranks: Vec<usize>,
}

/// Its rows are its own unknowns, then the later ones that they are coupled to.
pub struct Front {
    /// The ranks eliminated here.
    pub own: Range<usize>,
    /// The ranks of the other rows, rising.
    boundary: Vec<usize>,
    /// The row of the parent front that each boundary row adds to.
    pub parent_rows: Vec<usize>,
    pub children: Vec<Front>,
    pub panel: Panel,
    /// One value for each row during a solve.
    pub values: Vec<f64>,
    /// Entries of L in this subtree.
    pub entries: usize,
    /// Multiplications to factor this subtree.
    pub work: f64,
}

impl Front {
    pub fn round(&mut self) {
        self.panel = Panel::rounded(self.rows());
        self.children.iter_mut().for_each(Self::round);
    }

    /// Ranks the unknowns of a dissection, parts before their separator.
    pub fn new(tree: Tree, unknowns: &mut Vec<usize>) -> Self {
        let children = tree.parts.into_iter().map(|part| Self::new(part, unknowns)).collect();
        let own = unknowns.len()..unknowns.len() + tree.separator.len();
        unknowns.extend(tree.separator);
        Self {
            own,
            children,
            boundary: vec![],
            parent_rows: vec![],
            panel: Panel::exact(),
            values: vec![],
            entries: 0,
            work: 0.0,
        }
    }

    pub fn rows(&self) -> usize {
        self.own.len() + self.boundary.len()
    }

    fn row_of(&self, rank: usize) -> Option<usize> {
        if self.own.contains(&rank) {
            return Some(rank - self.own.start);
        }
        self.boundary.binary_search(&rank).ok().map(|row| row + self.own.len())
    }

    /// Finds the rows of every front.
    pub fn analyse(&mut self, patterns: &[&SparsityPattern], ordering: &Ordering) {
        parallel::each_chunk(&mut self.children, 1, |_, child| child[0].analyse(patterns, ordering));
        let own_unknowns = &ordering.unknowns[self.own.clone()];
        let coupled =
            own_unknowns.iter().flat_map(|&unknown| patterns.iter().flat_map(move |pattern| pattern.lane(unknown)));
        let inherited = self.children.iter().flat_map(|child| &child.boundary);
        let ranks = coupled.filter_map(|&other| ordering.ranks.get(other)).chain(inherited);
        self.boundary = ranks.copied().filter(|&rank| rank >= self.own.end).collect();
        self.boundary.sort_unstable();
        self.boundary.dedup();
        self.boundary.shrink_to_fit();
        for index in 0..self.children.len() {
            let rows = self.children[index]
                .boundary
                .iter()
                .map(|&rank| self.row_of(rank).expect("parts touch only separators"));
            self.children[index].parent_rows = rows.collect();
        }
        let (own, boundary) = (self.own.len(), self.boundary.len());
        self.values = vec![0.0; self.rows() + Panel::PADDING];
        self.entries = own * (own + 1) / 2 + own * boundary + self.children.iter().map(|c| c.entries).sum::<usize>();
        self.work = self.own_work() + self.children.iter().map(|child| child.work).sum::<f64>();
    }

    fn own_work(&self) -> f64 {
        ((self.rows() as f64).powi(3) - (self.boundary.len() as f64).powi(3)) / 6.0
    }

    /// Factors the subtree and returns the lower triangle of its Schur complement on the boundary.
    /// `threads` is this subtree's share; it sets how dense kernels split, and so must not depend on timing.
    pub fn factor(
        &mut self,
        terms: &[Term],
        ordering: &Ordering,
        spares: &Spares,
        threads: usize,
    ) -> Result<Vec<f64>, SolverError> {
        let factor_child = |child: &mut Front| child.factor(terms, ordering, spares, threads.div_ceil(2));
        let updates: Vec<Vec<f64>> = if self.work > THREADED_WORK {
            parallel::map_each(&mut self.children, |_, child| factor_child(child))
                .into_iter()
                .collect::<Result<_, _>>()?
        } else {
            self.children.iter_mut().map(factor_child).collect::<Result<_, _>>()?
        };
        let length = self.rows() * self.own.len();
        let mut room = spares.take(length);
        let panel = &mut room[..length];
        let size = self.boundary.len().pow(2);
        let mut update = spares.take(size);
        // Fresh memory is cleared too: a page that is read before it is written faults twice.
        for (block, height) in [(&mut *panel, self.rows()), (&mut update[..size], self.boundary.len())] {
            block.chunks_mut(height.max(1)).enumerate().for_each(|(column, values)| values[column..].fill(0.0));
        }
        self.gather(panel, terms, ordering)?;
        let threaded = threads > 1 && self.own_work() > THREADED_KERNEL;
        for (child, child_update) in self.children.iter().zip(updates) {
            self.extend_add(panel, &mut update[..size], &child.parent_rows, &child_update, threaded);
            spares.give(child_update);
        }
        self.eliminate(panel, &mut update[..size], if threaded { Par::rayon(threads) } else { Par::Seq })?;
        self.panel.set(panel, self.own.len());
        spares.give(room);
        Ok(update)
    }

    fn gather(&self, panel: &mut [f64], terms: &[Term], ordering: &Ordering) -> Result<(), SolverError> {
        thread_local!(static ROWS: RefCell<Vec<usize>> = const { RefCell::new(Vec::new()) });
        ROWS.with_borrow_mut(|rows| {
            // The row of each rank. Entries left by other fronts are caught by looking back.
            rows.resize(ordering.ranks.len(), 0);
            self.boundary.iter().enumerate().for_each(|(row, &rank)| rows[rank] = row);
            for (rank, column) in self.own.clone().zip(panel.chunks_mut(self.rows().max(1))) {
                for (weight, matrix) in terms {
                    let row = matrix.row(ordering.unknowns[rank]);
                    for (&other, value) in row.col_indices().iter().zip(row.values()) {
                        let Some(&other) = ordering.ranks.get(other).filter(|&&other| other >= rank) else { continue };
                        let row = match other < self.own.end {
                            true => other - self.own.start,
                            false if self.boundary.get(rows[other]) == Some(&other) => self.own.len() + rows[other],
                            false => return Err(SolverError::OutsidePattern),
                        };
                        column[row] += weight * value;
                    }
                }
            }
            Ok(())
        })
    }

    fn extend_add(&self, panel: &mut [f64], update: &mut [f64], rows: &[usize], child: &[f64], threaded: bool) {
        let add = |first_row: usize, (index, column): (usize, &mut [f64])| {
            if let Ok(source) = rows.binary_search(&(first_row + index)) {
                for (&row, value) in rows[source..].iter().zip(&child[source * (rows.len() + 1)..]) {
                    column[row - first_row] += value;
                }
            }
        };
        for (block, first_row) in [(panel, 0), (update, self.own.len())] {
            let height = (self.rows() - first_row).max(1);
            if threaded {
                parallel::each_small_chunk(block, height, 16, |index, column| add(first_row, (index, column)));
            } else {
                block.chunks_mut(height).enumerate().for_each(|column| add(first_row, column));
            }
        }
    }

    fn eliminate(&self, panel: &mut [f64], update: &mut [f64], par: Par) -> Result<(), SolverError> {
        let (own, boundary) = (self.own.len(), self.boundary.len());
        if own == 0 {
            return Ok(());
        }
        let (mut diagonal, mut below) =
            MatMut::from_column_major_slice_mut(panel, self.rows(), own).split_at_row_mut(own);
        let mut scratch = MemBuffer::new(cholesky_in_place_scratch::<f64>(own, par, Default::default()));
        cholesky_in_place(diagonal.rb_mut(), Default::default(), par, MemStack::new(&mut scratch), Default::default())
            .map_err(|_| SolverError::Singular)?;
        // `below` becomes L D, and then L a few columns at a time.
        solve_unit_lower_triangular_in_place(diagonal.rb(), below.rb_mut().transpose_mut(), par);
        let mut update = MatMut::from_column_major_slice_mut(update, boundary, boundary);
        let mut unscaled = Vec::with_capacity(boundary * own.min(UPDATE_COLUMNS));
        for first in (0..own).step_by(UPDATE_COLUMNS) {
            let width = UPDATE_COLUMNS.min(own - first);
            unscaled.clear();
            for column in first..first + width {
                let values = below
                    .rb_mut()
                    .col_mut(column)
                    .try_as_col_major_mut()
                    .expect("columns are contiguous")
                    .as_slice_mut();
                unscaled.extend_from_slice(values);
                let inverse = 1.0 / diagonal[(column, column)];
                values.iter_mut().for_each(|value| *value *= inverse);
            }
            matmul(
                update.rb_mut(),
                BlockStructure::TriangularLower,
                Accum::Add,
                below.rb().subcols(first, width),
                BlockStructure::Rectangular,
                MatRef::from_column_major_slice(&unscaled, boundary, width).transpose(),
                BlockStructure::Rectangular,
                -1.0,
                par,
            );
        }
        Ok(())
    }
}
