//! Solving the block-tridiagonal equations of vertical lines.
//!
//! Each is one long chain of dependent steps, so a group of lines is solved side by side. A group has every second
//! line of a stretch of one row, and those do not touch each other.

use nalgebra::SMatrix;

use crate::kinds::Kinds;
use crate::lanes::{self, Lanes, Quad};
use crate::lattice::{LANES, Lattice};
use crate::stencil::{Block, Rounded};

pub struct Lines<const B: usize> {
    lattice: Lattice<B>,
    kinds: Kinds,
    /// By kind of group and level: the inverse of the pivot, and that times the block to the level above.
    factors: Vec<[Block<f32, B>; 2]>,
}

/// The groups of a row are numbered by stretches, with the even lines before the odd ones.
#[inline(always)]
pub fn groups_in_row<const B: usize>(lattice: Lattice<B>) -> usize {
    2 * lattice.plan[0].div_ceil(2 * LANES)
}

/// Gives the places of a group's lines in their row.
#[inline(always)]
pub fn members<const B: usize>(lattice: Lattice<B>, group: usize) -> impl Iterator<Item = usize> {
    let first = group / 2 * 2 * LANES + group % 2;
    (0..LANES).map(move |lane| first + 2 * lane).take_while(move |&place| place < lattice.plan[0])
}

impl<const B: usize> Lines<B> {
    /// Factors the lines with `added` on the diagonal.
    pub fn new(stencil: &Rounded<B>, added: &[f64], free: &[bool]) -> Self {
        let lattice = stencil.lattice;
        let in_row = groups_in_row(lattice);
        let lines_of = |group: usize| members(lattice, group % in_row).map(move |i| lattice.line([i, group / in_row]));
        let kinds = Kinds::by(in_row * lattice.plan[1], &|group, key| {
            for line in lines_of(group) {
                let is_plain = added[line * lattice.line_slots()..][..lattice.line_slots()].iter().all(|&n| n == 0.0);
                key.number(if is_plain { stencil.kinds.of(line) } else { lattice.lines() + line });
            }
        });
        let factors = kinds.table(LANES * lattice.chunks(), [[[[0.0; LANES]; B]; B]; 2], |group, factors| {
            for (lane, line) in lines_of(group).enumerate() {
                let mut from_below = SMatrix::<f64, B, B>::zeros();
                for (level, factors) in factors[..lattice.levels].iter_mut().enumerate() {
                    let [own, above] = stencil.within(line)[level / LANES]
                        .each_ref()
                        .map(|block| SMatrix::<f64, B, B>::from_fn(|row, column| block[row][column][level % LANES]));
                    let mut pivot = own - from_below;
                    let is_free = |component| free[lattice.slot(line, component, level)];
                    for component in 0..B {
                        pivot[(component, component)] +=
                            if is_free(component) { added[lattice.slot(line, component, level)] } else { 1.0 };
                    }
                    let mut inverse = pivot.try_inverse().unwrap_or(SMatrix::zeros());
                    (0..B).filter(|&component| !is_free(component)).for_each(|held| inverse[(held, held)] = 0.0);
                    let ratio = inverse * above;
                    from_below = above.transpose() * ratio;
                    for (target, matrix) in factors.iter_mut().zip([inverse, ratio]) {
                        (0..B * B).for_each(|n| target[n / B][n % B][lane] = matrix[(n / B, n % B)] as f32);
                    }
                }
            }
        });
        Self { lattice, kinds, factors }
    }

    /// Gives the room that [`Self::solve`] needs.
    pub fn room(&self) -> Vec<[Quad; B]> {
        vec![[[0.0; LANES]; B]; LANES * self.lattice.chunks()]
    }

    /// Solves a group of a row, for the right side of that whole row. `solutions` gets one line after another.
    #[inline(always)]
    pub fn solve<L: Lanes>(
        &self,
        lanes: L,
        [group, row]: [usize; 2],
        right_side: &[f64],
        solutions: &mut [f64],
        room: &mut [[Quad; B]],
    ) {
        let (lattice, chunks, size) = (self.lattice, self.lattice.chunks(), self.lattice.line_slots());
        let factors = &self.factors[self.kinds.of(row * groups_in_row(lattice) + group) * room.len()..][..room.len()];
        // The factors of a lane that has no line are zero, so any line can stand in.
        let mut lines = [lanes::runs::<B>(&right_side[..size], 0, chunks); LANES];
        for (line, place) in lines.iter_mut().zip(members(lattice, group)) {
            *line = lanes::runs(&right_side[place * size..][..size], 0, chunks);
        }
        let mut carried = [[0.0; LANES]; B];
        for (chunk, (room, factors)) in room.chunks_exact_mut(LANES).zip(factors.chunks_exact(LANES)).enumerate() {
            for n in 0..B {
                let [a, b, c, d] = &lines;
                let levels = lanes.transpose([a[n][chunk], b[n][chunk], c[n][chunk], d[n][chunk]]);
                for level in 0..LANES {
                    room[level][n] = levels[level];
                }
            }
            for (values, factors @ [inverse, ratio]) in room.iter_mut().zip(factors) {
                lanes.prefetch(factors, (LANES * chunks) as isize);
                let mut own = [[0.0; LANES]; B];
                for row in 0..B {
                    own[row] = lanes.subtract(values[row], carried[row]);
                }
                for row in 0..B {
                    let (mut scaled, mut passed) = ([0.0; LANES], [0.0; LANES]);
                    for column in 0..B {
                        scaled = lanes.plus_product(scaled, lanes.widen(inverse[row][column]), own[column]);
                        passed = lanes.plus_product(passed, lanes.widen(ratio[column][row]), own[column]);
                    }
                    (values[row], carried[row]) = (scaled, passed);
                }
            }
        }
        let mut above = [[0.0; LANES]; B];
        for (values, [_, ratio]) in room.iter_mut().zip(factors).rev() {
            for row in 0..B {
                for column in 0..B {
                    values[row] = lanes.less_product(values[row], lanes.widen(ratio[row][column]), above[column]);
                }
            }
            above = *values;
        }
        for (chunk, levels) in room.chunks_exact(LANES).enumerate() {
            for n in 0..B {
                let lines = lanes.transpose([levels[0][n], levels[1][n], levels[2][n], levels[3][n]]);
                for lane in 0..LANES {
                    solutions[lane * size + n * lattice.run() + LANES * chunk..][..LANES].copy_from_slice(&lines[lane]);
                }
            }
        }
    }
}
