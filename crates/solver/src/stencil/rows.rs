//! A stencil read row by row, for the direct solver.

use nalgebra_sparse::CsrMatrix;

use super::{Stencil, stored_link};
use crate::lattice::{LANES, Placement};
use crate::sparse::{self, Sparse};

impl<const B: usize> Stencil<B> {
    /// Visits the slot and the value of each entry in a row, by line, level and component.
    pub(crate) fn row(&self, slot: usize, mut visit: impl FnMut(usize, f64)) {
        let lattice = self.lattice;
        let [line, row, level] = lattice.locate(slot);
        let place = lattice.place(line);
        for [x, y] in (0..9).map(|n| [n % 3 - 1, n / 3 - 1]) {
            let Some(far) = lattice.beside(place, [x, y]).map(|far| lattice.line(far)) else { continue };
            for other in level.saturating_sub(1)..lattice.levels.min(level + 2) {
                let (z, lower) = (other as isize - level as isize, level.min(other));
                let (own, turned) = (stored_link([x, y, z]), || stored_link([-x, -y, -z]).unwrap_or(0));
                let block =
                    &own.map_or_else(|| self.blocks(far, turned()), |link| self.blocks(line, link))[lower / LANES];
                for column in 0..B {
                    let lanes = if own.is_some() { &block[row][column] } else { &block[column][row] };
                    visit(lattice.slot(far, column, other), lanes[lower % LANES]);
                }
            }
        }
    }

    /// Between the caller's unknowns, in a square matrix of this size.
    pub fn to_matrix(&self, placement: &Placement<B>, size: usize) -> CsrMatrix<f64> {
        sparse::by_rows([size; 2], |index, entries| {
            let Some(slot) = placement.slot(index) else { return };
            let mut add = |slot| {
                self.row(slot, |column, value| {
                    let column = placement.source(column);
                    entries.extend(placement.unknowns.contains(&column).then_some((column, value)));
                })
            };
            if slot < self.lattice.slots() {
                add(slot);
            } else if placement.is_shared(index) {
                placement.shared.iter().filter(|[_, shared]| *shared == index).for_each(|&[slot, _]| add(slot));
            }
        })
    }

    /// The rows and columns of the loose unknowns that several slots share.
    pub(crate) fn shared_part(&self, placement: &Placement<B>) -> Sparse {
        let mut entries = Vec::new();
        for (slot, row) in placement.shared.iter().filter_map(|&[slot, index]| Some((slot, placement.slot(index)?))) {
            self.row(slot, |column, value| match placement.slot(placement.source(column)) {
                Some(own) if own == column => entries.extend([(row, own, value), (own, row, value)]),
                Some(shared) => entries.push((row, shared, value)),
                None => {}
            });
        }
        Sparse::from_entries(entries)
    }
}
