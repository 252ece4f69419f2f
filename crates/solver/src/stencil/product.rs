//! Stencil times vector, in one pass over its entries.

use std::ops::Range;

use super::take_off::take_off;
use super::{Block, LINKS, STORED, Stencil, link};
use crate::lanes::{self, Entry, Lanes, Quad, WithLanes};
use crate::lattice::LANES;
use crate::parallel;

/// A slab hands on one row of lines, so it should have several.
const LEAST_ROWS: usize = 2;

/// A slab has at least this many entries in each link.
const LEAST_ENTRIES: usize = 1500;

impl<const B: usize, T: Entry> Stencil<B, T> {
    /// `rest -= self * vector`, on the slots of the lattice.
    pub fn subtract_product(&self, rest: &mut [f64], vector: &[f64]) {
        self.subtract_product_on(std::slice::from_ref(&(0..self.lattice.levels)), rest, vector);
    }

    /// Does the same for a stencil that was made from the cells on some stretches of `levels` alone, in rising order.
    pub fn subtract_product_on(&self, levels: &[Range<usize>], rest: &mut [f64], vector: &[f64]) {
        let mut used: Vec<Range<usize>> = Vec::new();
        for chunks in
            levels.iter().map(|levels| levels.start / LANES..self.lattice.chunks().min(levels.end / LANES + 1))
        {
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

struct Slab<'a, const B: usize, T> {
    stencil: &'a Stencil<B, T>,
    /// Only these chunks have entries.
    used: &'a [Range<usize>],
    first_row: usize,
    rest: &'a mut [f64],
    vector: &'a [f64],
}

impl<const B: usize, T: Entry> WithLanes for Slab<'_, B, T> {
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
            // The next line's blocks are fetched from memory meanwhile, unless they are the same.
            let next_kind = stencil.kinds.of((line + 1) % lattice.lines());
            let ahead = (next_kind as isize - stencil.kinds.of(line) as isize) * (LINKS * lattice.chunks()) as isize;
            let [level, rising] = [stencil.blocks(line, 0), stencil.blocks(line, 1)];
            for used in used {
                take_off::<L, T, B, 2, false>(
                    lanes,
                    used.clone(),
                    #[inline(always)]
                    |chunk| {
                        if ahead != 0 {
                            lanes.prefetch(&level[chunk], ahead);
                            lanes.prefetch(&rising[chunk], ahead);
                        }
                        [&level[chunk], &rising[chunk]]
                    },
                    near_values,
                    &mut near,
                );
            }
            for stored in 1..STORED.len() {
                let Some(far) = lattice.beside(place, STORED[stored]) else { continue };
                let far = lattice.line(far);
                let far_rest = match far - first {
                    within if within < count => &mut rest[within * size..][..size],
                    beyond => &mut overflow[(beyond - count) * size..][..size],
                };
                let blocks = |kind: usize| stencil.blocks(line, link(stored, kind));
                let values = [near_values, &vector[far * size..][..size]];
                for used in used.iter().cloned() {
                    join(lanes, ([blocks(0), blocks(1), blocks(2)], ahead), used, values, [&mut near, far_rest]);
                }
            }
            for (rest, near) in rest[(line - first) * size..][..size].iter_mut().zip(&mut near) {
                *rest += std::mem::take(near);
            }
        }
        overflow
    }
}

/// Applies the level, the rising and the falling link between two lines to both of their ends.
#[inline(always)]
fn join<L: Lanes, T: Entry, const B: usize>(
    lanes: L,
    (links, ahead): ([&[Block<T, B>]; 3], isize),
    used: Range<usize>,
    values: [&[f64]; 2],
    [near_rest, far_rest]: [&mut [f64]; 2],
) {
    let (chunks, is_whole) = (used.end, used.len() == links[0].len());
    let (level, rising, falling) = (&links[0][..chunks], &links[1][..chunks], &links[2][..chunks]);
    let [near, near_above] = [lanes::runs::<B>(values[0], 0, chunks), lanes::runs::<B>(values[0], 1, chunks)];
    let [far, far_above] = [lanes::runs::<B>(values[1], 0, chunks), lanes::runs::<B>(values[1], 1, chunks)];
    let (near_rest, far_rest) = (lanes::runs_mut::<B>(near_rest, 0, chunks), lanes::runs_mut::<B>(far_rest, 0, chunks));
    let [mut near_carried, mut far_carried] = [[[0.0; LANES]; B]; 2];
    for chunk in used {
        // Memory is quickest when it is asked for in order.
        if ahead != 0 && is_whole {
            for next in 0..3 {
                lanes.prefetch(&level[chunk], (2 * chunk + next + 3 * chunks) as isize);
            }
        } else if ahead != 0 {
            lanes.prefetch(&level[chunk], ahead);
            lanes.prefetch(&rising[chunk], ahead);
            lanes.prefetch(&falling[chunk], ahead);
        }
        // What falls one level higher is raised in the registers, since stores that overlap would stall.
        let [mut on_near, mut on_far, mut higher] = [[[0.0; LANES]; B]; 3];
        apply(lanes, &level[chunk], chunk, [near, far], [&mut on_near, &mut on_far]);
        apply(lanes, &rising[chunk], chunk, [near, far_above], [&mut on_near, &mut higher]);
        for n in 0..B {
            on_far[n] = lanes.add(on_far[n], lanes.raise(far_carried[n], higher[n]));
        }
        (far_carried, higher) = (higher, [[0.0; LANES]; B]);
        apply(lanes, &falling[chunk], chunk, [near_above, far], [&mut higher, &mut on_far]);
        for n in 0..B {
            on_near[n] = lanes.add(on_near[n], lanes.raise(near_carried[n], higher[n]));
            near_rest[n][chunk] = lanes.add(near_rest[n][chunk], on_near[n]);
            far_rest[n][chunk] = lanes.add(far_rest[n][chunk], on_far[n]);
        }
        near_carried = higher;
    }
}

#[inline(always)]
fn apply<L: Lanes, T: Entry, const B: usize>(
    lanes: L,
    block: &Block<T, B>,
    chunk: usize,
    [near, far]: [[&[Quad]; B]; 2],
    [on_near, on_far]: [&mut [Quad; B]; 2],
) {
    for row in 0..B {
        for column in 0..B {
            let entry = T::load(lanes, &block[row][column]);
            on_near[row] = lanes.less_product(on_near[row], entry, far[column][chunk]);
            on_far[column] = lanes.less_product(on_far[column], entry, near[row][chunk]);
        }
    }
}
