//! Stencil times vector: the kernel in which large runs spend most of their time.

use super::{Block, LINKS, SHIFTS, STORED, Stencil, ends};
use crate::lanes::{self, Lanes, Quad, WithLanes};
use crate::lattice::LANES;
use crate::parallel;

/// A slab hands on one row of lines, so it should have several.
const LEAST_ROWS: usize = 4;

pub trait Entry: Copy + Send + Sync {
    const ACTS_ON_DIFFERENCES: bool;
    fn load<L: Lanes>(lanes: L, values: &[Self; LANES]) -> Quad;
}

impl Entry for f64 {
    const ACTS_ON_DIFFERENCES: bool = false;

    #[inline(always)]
    fn load<L: Lanes>(_: L, values: &Quad) -> Quad {
        *values
    }
}

impl Entry for f32 {
    const ACTS_ON_DIFFERENCES: bool = true;

    #[inline(always)]
    fn load<L: Lanes>(lanes: L, values: &[f32; LANES]) -> Quad {
        lanes.widen(*values)
    }
}

impl<T: Entry, const B: usize> Stencil<T, B> {
    /// `rest -= self * vector`, on the slots of the lattice.
    pub fn subtract_product(&self, rest: &mut [f64], vector: &[f64]) {
        let lattice = self.lattice;
        let row = lattice.plan[0] * lattice.line_slots();
        let rows = lattice.lines_per_task().div_ceil(lattice.plan[0]).max(LEAST_ROWS);
        let rest = &mut rest[..lattice.slots()];
        let mut slabs: Vec<&mut [f64]> = rest.chunks_mut(rows * row).collect();
        let overflows = parallel::map_each(&mut slabs, |slab, rest| {
            lanes::dispatch(Slab { stencil: self, first_row: slab * rows, rest, vector })
        });
        parallel::each_chunk(&mut slabs[1..], 1, |before, slab| {
            slab[0].iter_mut().zip(&overflows[before]).for_each(|(rest, overflow)| *rest += overflow);
        });
    }
}

struct Slab<'a, T, const B: usize> {
    stencil: &'a Stencil<T, B>,
    first_row: usize,
    rest: &'a mut [f64],
    vector: &'a [f64],
}

impl<T: Entry, const B: usize> WithLanes for Slab<'_, T, B> {
    /// What falls on the first row of the next slab.
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_lanes<L: Lanes>(self, lanes: L) -> Vec<f64> {
        let Self { stencil, first_row, rest, vector } = self;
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
                join(lanes, stencil.blocks(line, link), SHIFTS[kind], values, [&mut near, far_rest]);
            }
            for (rest, near) in rest[(line - first) * size..][..size].iter_mut().zip(&mut near) {
                *rest += std::mem::take(near);
            }
        }
        overflow
    }
}

#[inline(always)]
fn own<L: Lanes, T: Entry, const B: usize>(lanes: L, blocks: &[Block<T, B>], values: &[f64], rest: &mut [f64]) {
    let (values, rest) = (lanes::runs::<B>(values, 0, blocks.len()), lanes::runs_mut::<B>(rest, 0, blocks.len()));
    for chunk in 0..blocks.len() {
        for row in 0..B {
            let mut sum = [0.0; LANES];
            for column in 0..B {
                sum = lanes.less_product(sum, T::load(lanes, &blocks[chunk][row][column]), values[column][chunk]);
            }
            rest[row][chunk] = sum;
        }
    }
}

/// Applies one link to both of its ends.
#[inline(always)]
fn join<L: Lanes, T: Entry, const B: usize>(
    lanes: L,
    blocks: &[Block<T, B>],
    shifts: [usize; 2],
    values: [&[f64]; 2],
    [near_rest, far_rest]: [&mut [f64]; 2],
) {
    let chunks = blocks.len();
    let (near, far) = (lanes::runs::<B>(values[0], shifts[0], chunks), lanes::runs::<B>(values[1], shifts[1], chunks));
    let (near_rest, far_rest) =
        (lanes::runs_mut::<B>(near_rest, shifts[0], chunks), lanes::runs_mut::<B>(far_rest, shifts[1], chunks));
    for chunk in 0..chunks {
        let [mut on_near, mut on_far, mut near_sums, mut far_sums] = [[[0.0; LANES]; B]; 4];
        for n in 0..B {
            (near_sums[n], far_sums[n]) = (near_rest[n][chunk], far_rest[n][chunk]);
            (on_near[n], on_far[n]) = (far[n][chunk], near[n][chunk]);
            if T::ACTS_ON_DIFFERENCES {
                on_near[n] = lanes.subtract(on_near[n], on_far[n]);
            }
        }
        for row in 0..B {
            for column in 0..B {
                let entry = T::load(lanes, &blocks[chunk][row][column]);
                near_sums[row] = lanes.less_product(near_sums[row], entry, on_near[column]);
                far_sums[column] = match T::ACTS_ON_DIFFERENCES {
                    true => lanes.plus_product(far_sums[column], entry, on_near[row]),
                    false => lanes.less_product(far_sums[column], entry, on_far[row]),
                };
            }
        }
        for n in 0..B {
            (near_rest[n][chunk], far_rest[n][chunk]) = (near_sums[n], far_sums[n]);
        }
    }
}
