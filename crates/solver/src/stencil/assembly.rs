//! A stencil from a matrix for each cell.
//!
//! Such a matrix is a function from two corners to their block. Corner `a` is at the high end of axis `d` when bit `d`
//! of `a` is set.

use super::{Line, Stencil};
use crate::kinds::Kinds;
use crate::lattice::Lattice;
use crate::parallel;

/// A lattice with so few rows, such as a cross-section, is shared among threads in stretches of a row.
const FEW_ROWS: usize = 8;
const CELLS_PER_STRETCH: usize = 4;

/// Adds what one corner of a cell on a level stores.
#[inline]
fn add_corner<const B: usize>(
    line: &mut Line<B>,
    level: usize,
    a: usize,
    block: impl Fn(usize, usize) -> [[f64; B]; B],
) {
    for b in 0..8 {
        let step = [0, 1, 2].map(|d| (b >> d & 1) as isize - (a >> d & 1) as isize);
        line.add(level + (a >> 2), step, || block(a, b));
    }
}

impl<const B: usize> Stencil<B> {
    /// The `columns` of cells go along x first. Only the first of each kind is asked for its matrices.
    pub fn of_columns<F: Fn(usize, usize) -> [[f64; B]; B]>(
        lattice: Lattice<B>,
        columns: &Kinds,
        of_cell: impl Fn([usize; 3]) -> Option<F> + Sync,
    ) -> Self {
        let cells = Lattice::<1> { plan: lattice.plan.map(|lines| lines - 1), levels: lattice.levels - 1 };
        let of_column = |column: usize, level: usize| {
            let [i, j] = cells.place(columns.first(columns.of(column)));
            of_cell([i, j, level])
        };
        let at_corner = |line: usize, corner: usize| {
            let step = [-(corner as isize & 1), -(corner as isize >> 1)];
            cells.beside(lattice.place(line), step).map(|place| cells.line(place))
        };
        let kinds = Kinds::by(lattice.lines(), &|line, key| {
            (0..4).for_each(|corner| key.number(at_corner(line, corner).map_or(usize::MAX, |at| columns.of(at))));
        });
        let mut stencil = Self::zero(lattice);
        // Each line would ask again for the matrices of its four columns.
        if 2 * kinds.count() > lattice.lines() {
            stencil.add_cells(|[i, j, k]| of_column(cells.line([i, j]), k));
            return stencil;
        }
        stencil.regroup(kinds);
        stencil.each_kind(|line, mut target| {
            for (corner, level) in (0..4).flat_map(|corner| (0..cells.levels).map(move |level| (corner, level))) {
                let Some(block) = at_corner(line, corner).and_then(|column| of_column(column, level)) else { continue };
                [corner, corner + 4].into_iter().for_each(|a| add_corner(&mut target, level, a, &block));
            }
        });
        stencil
    }

    pub fn add_cells<F: Fn(usize, usize) -> [[f64; B]; B]>(
        &mut self,
        of_cell: impl Fn([usize; 3]) -> Option<F> + Sync,
    ) {
        self.split_all();
        let (lattice, size) = (self.lattice, self.line_blocks());
        let row = lattice.plan[0] * size;
        let cells = lattice.plan[0] - 1;
        let stretch = if lattice.plan[1] <= FEW_ROWS { CELLS_PER_STRETCH } else { cells };
        // A stretch of cells shares lines with those round it, so the even ones go first along each axis.
        for [along_x, along_y] in [[0, 0], [1, 0], [0, 1], [1, 1]] {
            let mut tasks = Vec::new();
            for (rows, j) in self.blocks[along_y * row..].chunks_exact_mut(2 * row).zip((along_y..).step_by(2)) {
                let (near, far) = rows.split_at_mut(row);
                let start = row.min(along_x * stretch * size);
                let (near, far) = (&mut near[start..], &mut far[start..]);
                let stretches = near.chunks_mut(2 * stretch * size).zip(far.chunks_mut(2 * stretch * size));
                let firsts = (along_x * stretch..cells).step_by(2 * stretch);
                tasks.extend(stretches.zip(firsts).map(|((near, far), first)| ([near, far], first, j)));
            }
            parallel::each_chunk(&mut tasks, 1, |_, task| {
                let (ref mut rows, first, j) = task[0];
                for (i, k) in
                    (first..cells.min(first + stretch)).flat_map(|i| (0..lattice.levels - 1).map(move |k| (i, k)))
                {
                    let Some(block) = of_cell([i, j, k]) else { continue };
                    for a in 0..8 {
                        let line = &mut rows[a >> 1 & 1][(i - first + (a & 1)) * size..][..size];
                        add_corner(&mut Line(line), k, a, &block);
                    }
                }
            });
        }
    }
}
