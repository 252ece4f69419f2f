//! Solving the block-tridiagonal equations of every vertical line.

use nalgebra::SMatrix;

use crate::lanes::{self, Lanes, Quad, WithLanes};
use crate::lattice::{LANES, Lattice};
use crate::parallel;
use crate::stencil::{Block, Stencil};

type Square<const B: usize> = [[f64; B]; B];

/// Several lines are solved side by side, since each is one long chain of dependent steps.
pub struct Lines<const B: usize> {
    lattice: Lattice<B>,
    /// By line and level: the block on the diagonal, and the one to the level above.
    blocks: Vec<[Square<B>; 2]>,
    /// By group of lines and level: the inverse of the pivot, and that times the block to the level above.
    factors: Vec<[Block<f32, B>; 2]>,
}

impl<const B: usize> Lines<B> {
    pub fn new(stencil: &Stencil<f64, B>) -> Self {
        let lattice = stencil.lattice;
        let mut blocks = vec![[[[0.0; B]; B]; 2]; lattice.lines() * lattice.levels];
        parallel::each_small_chunk(&mut blocks, lattice.levels, lattice.lines_per_task(), |line, blocks| {
            blocks.iter_mut().zip(stencil.within_line(line)).for_each(|(target, pair)| *target = pair);
        });
        let factors = vec![[[[[0.0; LANES]; B]; B]; 2]; lattice.lines().div_ceil(LANES) * lattice.levels];
        Self { lattice, blocks, factors }
    }

    /// Visits the slot and the value of each entry in a row.
    pub fn row(&self, slot: usize, mut visit: impl FnMut(usize, f64)) {
        let [line, row, level] = self.lattice.locate(slot);
        let blocks = &self.blocks[line * self.lattice.levels..][..self.lattice.levels];
        for column in 0..B {
            let own = self.lattice.slot(line, column, level);
            if level > 0 {
                visit(own - 1, blocks[level - 1][1][column][row]);
            }
            visit(own, blocks[level][0][row][column]);
            if level + 1 < blocks.len() {
                visit(own + 1, blocks[level][1][row][column]);
            }
        }
    }

    /// Factors the lines over the `damping`, with `added` on the diagonal. Lines that are not `chosen` solve to zero.
    pub fn factor(&mut self, damping: f64, added: &[f64], free: &[bool], chosen: impl Fn(usize) -> bool + Sync) {
        let (lattice, blocks) = (self.lattice, &self.blocks);
        let groups = lattice.lines_per_task().div_ceil(4 * LANES);
        parallel::each_small_chunk(&mut self.factors, lattice.levels, groups, |group, factors| {
            for (lane, line) in (group * LANES..lattice.lines()).take(LANES).enumerate() {
                let mut from_below = SMatrix::<f64, B, B>::zeros();
                for (level, factors) in factors.iter_mut().enumerate() {
                    let [own, above] = blocks[line * lattice.levels + level]
                        .map(|block| SMatrix::<f64, B, B>::from(block).transpose() / damping);
                    let mut pivot = own - from_below;
                    let is_free = |component| free[lattice.slot(line, component, level)];
                    for component in 0..B {
                        pivot[(component, component)] +=
                            if is_free(component) { added[lattice.slot(line, component, level)] } else { 1.0 };
                    }
                    let mut inverse = pivot.try_inverse().filter(|_| chosen(line)).unwrap_or(SMatrix::zeros());
                    (0..B).filter(|&component| !is_free(component)).for_each(|held| inverse[(held, held)] = 0.0);
                    let ratio = inverse * above;
                    from_below = above.transpose() * ratio;
                    for (target, matrix) in factors.iter_mut().zip([inverse, ratio]) {
                        (0..B * B).for_each(|n| target[n / B][n % B][lane] = matrix[(n / B, n % B)] as f32);
                    }
                }
            }
        });
    }

    pub fn solve(&self, right_side: &[f64], solution: &mut [f64]) {
        let groups = self.lattice.lines_per_task().div_ceil(LANES);
        let size = groups * LANES * self.lattice.line_slots();
        parallel::each_chunk(&mut solution[..self.lattice.slots()], size, |task, solution| {
            let factors = &self.factors[task * groups * self.lattice.levels..];
            lanes::dispatch(Sweeps { lattice: self.lattice, factors, right_side: &right_side[task * size..], solution })
        });
    }
}

struct Sweeps<'a, const B: usize> {
    lattice: Lattice<B>,
    factors: &'a [[Block<f32, B>; 2]],
    right_side: &'a [f64],
    solution: &'a mut [f64],
}

impl<const B: usize> WithLanes for Sweeps<'_, B> {
    type Output = ();

    #[inline(always)]
    fn with_lanes<L: Lanes>(self, lanes: L) {
        let Self { lattice, factors, right_side, solution } = self;
        let (size, run) = (lattice.line_slots(), lattice.run());
        let mut values: Vec<Quad> = vec![[0.0; LANES]; size];
        let groups = solution.chunks_mut(LANES * size).zip(right_side.chunks(LANES * size));
        for ((solution, right_side), factors) in groups.zip(factors.chunks(lattice.levels)) {
            for (lane, line) in right_side[..solution.len()].chunks(size).enumerate() {
                values.iter_mut().zip(line).for_each(|(quad, &value)| quad[lane % LANES] = value);
            }
            let mut carried = [[0.0; LANES]; B];
            for (level, [inverse, ratio]) in factors.iter().enumerate() {
                let mut own = [[0.0; LANES]; B];
                for row in 0..B {
                    own[row] = lanes.subtract(values[row * run + level], carried[row]);
                }
                for row in 0..B {
                    let (mut scaled, mut passed) = ([0.0; LANES], [0.0; LANES]);
                    for column in 0..B {
                        scaled = lanes.plus_product(scaled, lanes.widen(inverse[row][column]), own[column]);
                        passed = lanes.plus_product(passed, lanes.widen(ratio[column][row]), own[column]);
                    }
                    (values[row * run + level], carried[row]) = (scaled, passed);
                }
            }
            let mut above = [[0.0; LANES]; B];
            for (level, [_, ratio]) in factors.iter().enumerate().rev() {
                let mut own = [[0.0; LANES]; B];
                for row in 0..B {
                    own[row] = values[row * run + level];
                    for column in 0..B {
                        own[row] = lanes.less_product(own[row], lanes.widen(ratio[row][column]), above[column]);
                    }
                    values[row * run + level] = own[row];
                }
                above = own;
            }
            for (lane, line) in solution.chunks_mut(size).enumerate() {
                line.iter_mut().zip(&values).for_each(|(value, quad)| *value = quad[lane % LANES]);
                line.chunks_mut(run).for_each(|run| run[lattice.levels..].fill(0.0));
            }
        }
    }
}
