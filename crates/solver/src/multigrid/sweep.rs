//! One Gauss-Seidel sweep over the vertical lines of a grid. It reads the matrix once, and gives the residual too.
//!
//! Threads take slabs of rows. The first row of each slab but the first is left for last, so they never meet.

use super::lines::{Lines, groups_in_row, members};
use crate::lanes::{self, Lanes, Quad, WithLanes};
use crate::lattice::LANES;
use crate::parallel;
use crate::stencil::{Neighbour, Rounded};

/// A slab has at least this many rows, and this many entries in each link.
const LEAST_ROWS: usize = 3;
const LEAST_ENTRIES: usize = 1500;

#[derive(Clone, Copy)]
pub struct Sweep<'a, const B: usize> {
    pub stencil: &'a Rounded<B>,
    pub lines: &'a Lines<B>,
    /// If it is true, the solution is taken to start at zero, whatever it holds.
    pub from_zero: bool,
    /// If it is true, the right side ends as the residual. Otherwise it is spoilt.
    pub keeps_residual: bool,
}

/// Some rows of both vectors, of which a few are to be visited.
struct Window<'a, const B: usize> {
    sweep: Sweep<'a, B>,
    first_row: usize,
    rest: &'a mut [f64],
    solution: &'a mut [f64],
    /// This is the solution in the row after the window.
    beyond: &'a [f64],
    /// It is true if the window is one row between two that have been visited.
    is_seam: bool,
}

impl<const B: usize> Sweep<'_, B> {
    pub fn run(self, right_side: &mut [f64], solution: &mut [f64]) {
        let lattice = self.stencil.lattice;
        let (rows, row) = (lattice.plan[1], lattice.plan[0] * lattice.line_slots());
        let slabs = rayon::current_num_threads().min(rows / LEAST_ENTRIES.div_ceil(B * row).max(LEAST_ROWS)).max(1);
        let seams: Vec<usize> = (1..slabs).map(|slab| slab * rows / slabs).collect();
        let copies: Vec<Vec<f64>> = seams.iter().map(|seam| solution[seam * row..][..row].to_vec()).collect();
        let ends = || seams.iter().copied().chain([rows]);
        let slabs = [0].into_iter().chain(ends()).zip(ends()).map(|(first, end)| first..end).collect();
        let round_seams = seams.iter().map(|seam| seam - 1..seam + 2).collect();
        for (stretches, is_seam) in [(slabs, false), (round_seams, true)] as [(Vec<_>, _); 2] {
            let (mut rests, mut solutions, mut done) = (&mut *right_side, &mut *solution, 0);
            let mut windows = Vec::new();
            for (number, rows) in stretches.into_iter().enumerate() {
                let (rest, solution);
                (rest, rests) = rests[(rows.start - done) * row..].split_at_mut(rows.len() * row);
                (solution, solutions) = solutions[(rows.start - done) * row..].split_at_mut(rows.len() * row);
                let beyond = copies.get(number).map_or(&[][..], Vec::as_slice);
                windows.push(Window { sweep: self, first_row: rows.start, rest, solution, beyond, is_seam });
                done = rows.end;
            }
            parallel::each_chunk(&mut windows, 1, |_, window| lanes::dispatch(&mut window[0]));
        }
    }
}

impl<const B: usize> WithLanes for &mut Window<'_, B> {
    type Output = ();

    #[inline(always)]
    fn with_lanes<L: Lanes>(self, lanes: L) {
        let lattice = self.sweep.stencil.lattice;
        let rows = self.rest.len() / (lattice.plan[0] * lattice.line_slots());
        let visits = if self.is_seam { 1..2 } else { usize::from(self.first_row > 0)..rows };
        let (mut steps, mut room) = (vec![0.0; LANES * lattice.line_slots()], self.sweep.lines.room());
        let groups = groups_in_row(lattice);
        for row in visits.clone() {
            let visited_rows = [self.is_seam || row > visits.start, self.is_seam];
            // An odd group comes once the even groups on both its sides have: 0, 2, 1, 4, 3 and so on.
            for turn in 0..groups {
                let group = if turn % 2 == 1 { (turn + 1).min(groups - 1) } else { turn.saturating_sub(1) };
                let visited = [visited_rows[0], group % 2 == 1, visited_rows[1]];
                self.visit(lanes, [group, self.first_row + row], visited, &mut steps, &mut room);
            }
        }
    }
}

impl<const B: usize> Window<'_, B> {
    /// `visited` tells of the neighbours in the row before, in the same row and in the next.
    #[inline(always)]
    fn visit<L: Lanes>(
        &mut self,
        lanes: L,
        [group, row]: [usize; 2],
        visited: [bool; 3],
        steps: &mut [f64],
        room: &mut [[Quad; B]],
    ) {
        let Sweep { stencil, lines, from_zero, keeps_residual } = self.sweep;
        let (lattice, size) = (stencil.lattice, stencil.lattice.line_slots());
        let first = lattice.line([0, self.first_row]);
        let slots = |line: usize| (line - first) * size..(line - first + 1) * size;
        let is_visited = |neighbour: Neighbour| visited[(neighbour.step[1] + 1) as usize];
        for place in members(lattice, group) {
            let line = lattice.line([place, row]);
            // The next group reads these two lines for the first time.
            let soon = [(&*self.rest, line + 2 * LANES), (&*self.solution, line + lattice.plan[0] + 2 * LANES)];
            for (vector, line) in soon {
                for values in vector.get(slots(line)).unwrap_or_default().as_chunks::<8>().0 {
                    lanes.prefetch(values, 0);
                }
            }
            let rest = &mut self.rest[slots(line)];
            if !from_zero {
                stencil.take_off_within(lanes, line, &self.solution[slots(line)], rest);
            }
            for neighbour in Neighbour::ALL {
                let far = lattice.beside([place, row], neighbour.step).filter(|_| !from_zero || is_visited(neighbour));
                let Some(far @ [far_place, _]) = far else { continue };
                let far = lattice.line(far);
                let values = self.solution.get(slots(far)).unwrap_or_else(|| &self.beyond[far_place * size..][..size]);
                stencil.take_off_across(lanes, ([line, far], neighbour), true, values, rest);
            }
        }
        lines.solve(lanes, [group, row], &self.rest[slots(lattice.line([0, row])).start..], steps, room);
        for (place, step) in members(lattice, group).zip(steps.chunks(size)) {
            let line = lattice.line([place, row]);
            let solution = &mut self.solution[slots(line)];
            match from_zero {
                true => solution.copy_from_slice(step),
                false => solution.iter_mut().zip(step).for_each(|(value, step)| *value += step),
            }
            if !keeps_residual {
                continue;
            }
            stencil.take_off_within(lanes, line, step, &mut self.rest[slots(line)]);
            for neighbour in Neighbour::ALL {
                let far = lattice.beside([place, row], neighbour.step).filter(|_| is_visited(neighbour));
                let Some(far) = far.map(|far| lattice.line(far)) else { continue };
                stencil.take_off_across(lanes, ([line, far], neighbour), false, step, &mut self.rest[slots(far)]);
            }
        }
    }
}
