//! Long vectors, shared among threads in pieces that do not depend on timing, so that sums repeat exactly.

use std::ops::Range;

use rayon::prelude::*;

use crate::lanes::{self, Entry, Lanes, WithLanes};
use crate::lattice::LANES;
use crate::parallel;

/// Fewer values than this are not worth a task.
pub const PIECE: usize = 3072;

/// So many values stay in the cache while several vectors pass. Each of those is then read in long stretches.
const STRIP: usize = 16_384;

/// Memory is asked for this many runs ahead.
const AHEAD: isize = 32;

/// Calls `visit` with each piece of a vector and the indices that it covers.
pub fn each_piece<T: Send>(vector: &mut [T], visit: impl Fn(&mut [T], Range<usize>) + Sync) {
    let size = parallel::share(vector.len(), PIECE);
    parallel::each_chunk(vector, size, |number, piece| visit(piece, number * size..number * size + piece.len()));
}

/// What `visit` gives for each piece of a range, in order.
pub fn over_pieces<T: Send>(range: Range<usize>, visit: impl Fn(Range<usize>) -> T + Sync) -> Vec<T> {
    let size = parallel::share(range.len(), PIECE);
    let piece = |number: usize| range.start + number * size..range.end.min(range.start + (number + 1) * size);
    parallel::map(range.len().div_ceil(size), |number| visit(piece(number)))
}

/// Adds up several sums at once.
pub fn sums<const N: usize>(range: Range<usize>, terms: impl Fn(usize) -> [f64; N] + Sync) -> [f64; N] {
    let add = |total: [f64; N], terms: [f64; N]| std::array::from_fn(|n| total[n] + terms[n]);
    over_pieces(range, |piece| piece.map(&terms).fold([0.0; N], add)).into_iter().fold([0.0; N], add)
}

pub fn copy(target: &mut [f64], source: &[f64]) {
    each_piece(target, |piece, range| piece.copy_from_slice(&source[range]));
}

pub fn duplicate(source: &[f64]) -> Vec<f64> {
    combine(source, 1.0, source, 0.0)
}

/// Each thread writes its piece once, where [`parallel::tabulate`] would first clear it all.
pub fn combine(a: &[f64], a_weight: f64, b: &[f64], b_weight: f64) -> Vec<f64> {
    let pairs = a.par_iter().zip(&b[..a.len()]).with_min_len(parallel::share(a.len(), PIECE).div_ceil(2));
    pairs.map(|(a, b)| a * a_weight + b * b_weight).collect()
}

pub fn scale(vector: &mut [f64], factor: f64) {
    each_piece(vector, |piece, _| piece.iter_mut().for_each(|value| *value *= factor));
}

pub fn clear(vector: &mut [f64]) {
    each_piece(vector, |piece, _| piece.fill(0.0));
}

/// `target += sum of weights[n] * vectors[n]`.
pub fn add_multiples<T: Entry>(target: &mut [f64], weights: &[f64], vectors: &[&[T]]) {
    each_piece(target, |target, range| lanes::dispatch(Multiples { target, weights, vectors, start: range.start }));
}

/// The products of one vector, times `weights`, with several others.
pub fn dots<T: Entry>(vector: &[f64], weights: &[f64], others: &[&[T]]) -> Vec<f64> {
    let parts = over_pieces(0..vector.len(), |piece| lanes::dispatch(Dots { vector, weights, others, piece }));
    (0..others.len()).map(|n| parts.iter().map(|part| part[n]).sum()).collect()
}

pub fn norm(vector: &[f64], weights: &[f64]) -> f64 {
    dots(vector, weights, &[vector])[0].sqrt()
}

/// These values fill one or two lines of the cache.
type Run<T> = [[T; LANES]; 4];

fn runs<T>(values: &[T]) -> &[Run<T>] {
    values.as_chunks().0.as_chunks().0
}

struct Multiples<'a, T> {
    target: &'a mut [f64],
    weights: &'a [f64],
    vectors: &'a [&'a [T]],
    start: usize,
}

impl<T: Entry> WithLanes for Multiples<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_lanes<L: Lanes>(self, lanes: L) {
        for (strip, start) in self.target.chunks_mut(STRIP).zip((self.start..).step_by(STRIP)) {
            for (&weight, vector) in self.weights.iter().zip(self.vectors) {
                let values = &vector[start..start + strip.len()];
                for (sums, run) in strip.as_chunks_mut().0.as_chunks_mut::<4>().0.iter_mut().zip(runs(values)) {
                    lanes.prefetch(run, AHEAD);
                    for n in 0..4 {
                        sums[n] = lanes.plus_product(sums[n], T::load(lanes, &run[n]), [weight; LANES]);
                    }
                }
                for index in 4 * LANES * runs(values).len()..values.len() {
                    strip[index] += weight * values[index].into();
                }
            }
        }
    }
}

struct Dots<'a, T> {
    vector: &'a [f64],
    weights: &'a [f64],
    others: &'a [&'a [T]],
    piece: Range<usize>,
}

impl<T: Entry> WithLanes for Dots<'_, T> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_lanes<L: Lanes>(self, lanes: L) -> Vec<f64> {
        let (mut totals, mut weighted) = (vec![0.0; self.others.len()], Vec::with_capacity(STRIP));
        for (strip, start) in self.vector[self.piece.clone()].chunks(STRIP).zip(self.piece.step_by(STRIP)) {
            weighted.clear();
            weighted.extend(strip.iter().zip(&self.weights[start..]).map(|(value, weight)| value * weight));
            for (total, other) in totals.iter_mut().zip(self.others) {
                let values = &other[start..start + strip.len()];
                // Several partial sums hide the latency of the additions.
                let mut sums = [[0.0; LANES]; 4];
                for (weighted, run) in runs(&weighted).iter().zip(runs(values)) {
                    lanes.prefetch(run, AHEAD);
                    for n in 0..4 {
                        sums[n] = lanes.plus_product(sums[n], T::load(lanes, &run[n]), weighted[n]);
                    }
                }
                let rest = 4 * LANES * runs(values).len()..values.len();
                *total += sums.as_flattened().iter().sum::<f64>();
                *total += rest.map(|index| weighted[index] * values[index].into()).sum::<f64>();
            }
        }
        totals
    }
}
