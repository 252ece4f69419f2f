//! Stencil times vector, in one pass over its entries.

use std::ops::Range;

use super::{Block, LINKS, SHIFTS, STORED, Stencil, ends};
use crate::lanes::{self, Lanes, WithLanes};
use crate::lattice::LANES;
use crate::parallel;

/// A slab hands on one row of lines, so it should have several.
const LEAST_ROWS: usize = 2;

/// Memory is asked for this many blocks ahead.
const AHEAD: isize = 16;

/// A slab has at least this many entries in each link.
const LEAST_ENTRIES: usize = 1500;

impl<const B: usize> Stencil<B> {
    /// `rest -= self * vector`, on the slots of the lattice.
    pub fn subtract_product(&self, rest: &mut [f64], vector: &[f64]) {
        self.subtract_product_on(std::slice::from_ref(&(0..self.lattice.levels)), rest, vector);
    }

    /// Does the same for a stencil that was made from the cells on some stretches of `levels` alone, in rising order.
    pub fn subtract_product_on(&self, levels: &[Range<usize>], rest: &mut [f64], vector: &[f64]) {
        let mut used: Vec<Range<usize>> = Vec::new();
        for chunks in levels.iter().map(|levels| levels.start / LANES..levels.end / LANES + 1) {
            match used.last_mut().filter(|last| last.end >= chunks.start) {
                Some(last) => last.end = chunks.end,
                None => used.push(chunks),
            }
        }
        let lattice = self.lattice;
        let row = lattice.plan[0] * lattice.line_slots();
        let rows = parallel::share(lattice.plan[1], LEAST_ENTRIES.div_ceil(B * row).max(LEAST_ROWS));
        let rest = &mut rest[..lattice.slots()];
        let mut slabs: Vec<&mut [f64]> = rest.chunks_mut(rows * row).collect();
        let overflows = parallel::map_each(&mut slabs, |slab, rest| {
            lanes::dispatch(Slab { stencil: self, used: &used, first_row: slab * rows, rest, vector })
        });
        for (slab, overflow) in slabs[1..].iter_mut().zip(&overflows) {
            slab.iter_mut().zip(overflow).for_each(|(rest, overflow)| *rest += overflow);
        }
    }
}

struct Slab<'a, const B: usize> {
    stencil: &'a Stencil<B>,
    /// Only these chunks have entries between two points.
    used: &'a [Range<usize>],
    first_row: usize,
    rest: &'a mut [f64],
    vector: &'a [f64],
}

impl<const B: usize> WithLanes for Slab<'_, B> {
    /// What falls on the first row of the next slab.
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_lanes<L: Lanes>(self, lanes: L) -> Vec<f64> {
        let Self { stencil, used, first_row, rest, vector } = self;
        let (lattice, size) = (stencil.lattice, stencil.lattice.line_slots());
        let (first, count) = (lattice.line([0, first_row]), rest.len() / size);
        let (mut overflow, mut near) = (vec![0.0; lattice.plan[0] * size], vec![0.0; size]);
        for line in first..first + count {
            let (place, near_values) = (lattice.place(line), &vector[line * size..][..size]);
            own(lanes, stencil.blocks(line, 0), near_values, &mut near);
            for link in 1..LINKS {
                let (far, kind) = ends(link);
                let Some(far) = lattice.beside(place, STORED[far]) else { continue };
                let far = lattice.line(far);
                let far_rest = match far - first {
                    within if within < count => &mut rest[within * size..][..size],
                    beyond => &mut overflow[(beyond - count) * size..][..size],
                };
                let values = [near_values, &vector[far * size..][..size]];
                for used in used.iter().cloned() {
                    join(lanes, stencil.blocks(line, link), used, SHIFTS[kind], values, [&mut near, far_rest]);
                }
            }
            for (rest, near) in rest[(line - first) * size..][..size].iter_mut().zip(&mut near) {
                *rest += std::mem::take(near);
            }
        }
        overflow
    }
}

#[inline(always)]
fn own<L: Lanes, const B: usize>(lanes: L, blocks: &[Block<f64, B>], values: &[f64], rest: &mut [f64]) {
    let (values, rest) = (lanes::runs::<B>(values, 0, blocks.len()), lanes::runs_mut::<B>(rest, 0, blocks.len()));
    for chunk in 0..blocks.len() {
        for row in 0..B {
            let mut sum = [0.0; LANES];
            for column in 0..B {
                sum = lanes.less_product(sum, blocks[chunk][row][column], values[column][chunk]);
            }
            rest[row][chunk] = sum;
        }
    }
}

/// Applies one link to both of its ends.
#[inline(always)]
fn join<L: Lanes, const B: usize>(
    lanes: L,
    blocks: &[Block<f64, B>],
    used: Range<usize>,
    shifts: [usize; 2],
    values: [&[f64]; 2],
    [near_rest, far_rest]: [&mut [f64]; 2],
) {
    let chunks = blocks.len();
    let (near, far) = (lanes::runs::<B>(values[0], shifts[0], chunks), lanes::runs::<B>(values[1], shifts[1], chunks));
    let (near_rest, far_rest) =
        (lanes::runs_mut::<B>(near_rest, shifts[0], chunks), lanes::runs_mut::<B>(far_rest, shifts[1], chunks));
    for chunk in used.start..used.end.min(chunks) {
        lanes.prefetch(&blocks[chunk], AHEAD);
        let [mut on_near, mut on_far, mut near_sums, mut far_sums] = [[[0.0; LANES]; B]; 4];
        for n in 0..B {
            (near_sums[n], far_sums[n]) = (near_rest[n][chunk], far_rest[n][chunk]);
            (on_near[n], on_far[n]) = (far[n][chunk], near[n][chunk]);
        }
        for row in 0..B {
            for column in 0..B {
                let entry = blocks[chunk][row][column];
                near_sums[row] = lanes.less_product(near_sums[row], entry, on_near[column]);
                far_sums[column] = lanes.less_product(far_sums[column], entry, on_far[row]);
            }
        }
        for n in 0..B {
            (near_rest[n][chunk], far_rest[n][chunk]) = (near_sums[n], far_sums[n]);
        }
    }
}
