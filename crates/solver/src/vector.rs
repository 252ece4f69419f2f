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

/// So many values of two vectors stay in the nearest cache.
const SHORT_STRIP: usize = 1024;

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
    if !vectors.is_empty() {
        each_piece(target, |target, range| lanes::dispatch(Multiples { target, weights, vectors, start: range.start }));
    }
}

/// Makes `last` a copy of `now`, and puts what `keep` makes of each change in `changes`.
pub fn follow<T: Send>(last: &mut [f64], now: &[f64], changes: &mut [T], keep: impl Fn(f64) -> T + Sync) {
    let size = parallel::share(last.len(), PIECE);
    let mut pieces: Vec<_> = last.chunks_mut(size).zip(changes.chunks_mut(size)).collect();
    parallel::each_chunk(&mut pieces, 1, |number, piece| {
        let (last, changes) = &mut piece[0];
        for ((last, change), &now) in last.iter_mut().zip(changes.iter_mut()).zip(&now[number * size..]) {
            *change = keep(now - std::mem::replace(last, now));
        }
    });
}

/// The products of one vector, times `weights`, with several others.
pub fn dots<T: Entry>(vector: &[f64], weights: &[f64], others: &[&[T]]) -> Vec<f64> {
    let [products] = weighted_dots(
        vector.len(),
        others,
        #[inline(always)]
        |strip, [weighted]| weigh(&vector[strip.clone()], &weights[strip], weighted),
    );
    products
}

/// Gives the same for two vectors, and reads the others once.
pub fn dots_of_two(first: &[f32], second: &[f64], weights: &[f64], others: &[&[f32]]) -> [Vec<f64>; 2] {
    weighted_dots(
        first.len(),
        others,
        #[inline(always)]
        |strip, [of_first, of_second]| {
            weigh(&first[strip.clone()], &weights[strip.clone()], of_first);
            weigh(&second[strip.clone()], &weights[strip], of_second);
        },
    )
}

#[inline(always)]
fn weigh<T: Entry>(values: &[T], weights: &[f64], weighted: &mut [f64]) {
    for ((weighted, &value), weight) in weighted.iter_mut().zip(values).zip(weights) {
        *weighted = value.into() * weight;
    }
}

/// `fill` gives a strip of each of `N` vectors, times the weights.
fn weighted_dots<T: Entry, const N: usize>(
    length: usize,
    others: &[&[T]],
    fill: impl Fn(Range<usize>, &mut [[f64; SHORT_STRIP]; N]) + Sync,
) -> [Vec<f64>; N] {
    let parts = over_pieces(0..length, |piece| lanes::dispatch(Dots { fill: &fill, others, piece }));
    std::array::from_fn(|n| (0..others.len()).map(|other| parts.iter().map(|part| part[other][n]).sum()).collect())
}

pub fn norm(vector: &[f64], weights: &[f64]) -> f64 {
    dots(vector, weights, &[vector])[0].sqrt()
}

/// These values fill one or two lines of the cache.
type Run<T> = [[T; LANES]; 4];

#[inline(always)]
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

struct Dots<'a, T, F, const N: usize> {
    fill: &'a F,
    others: &'a [&'a [T]],
    piece: Range<usize>,
}

impl<T: Entry, F: Fn(Range<usize>, &mut [[f64; SHORT_STRIP]; N]), const N: usize> WithLanes for Dots<'_, T, F, N> {
    type Output = Vec<[f64; N]>;

    #[inline(always)]
    fn with_lanes<L: Lanes>(self, lanes: L) -> Self::Output {
        let (mut totals, mut weighted) = (vec![[0.0; N]; self.others.len()], [[0.0; SHORT_STRIP]; N]);
        for start in self.piece.clone().step_by(SHORT_STRIP) {
            let strip = start..self.piece.end.min(start + SHORT_STRIP);
            (self.fill)(strip.clone(), &mut weighted);
            for (number, totals) in totals.iter_mut().enumerate() {
                let values = &self.others[number][strip.clone()];
                let next = self.others.get(number + 1).map_or(&[][..], |next| runs(&next[strip.clone()]));
                // Several partial sums hide the latency of the additions.
                let mut sums = [[[0.0; LANES]; 4]; N];
                for (place, run) in runs(values).iter().enumerate().take(SHORT_STRIP / (4 * LANES)) {
                    lanes.prefetch(next.get(place).unwrap_or(run), 0);
                    for part in 0..4 {
                        let value = T::load(lanes, &run[part]);
                        for n in 0..N {
                            sums[n][part] = lanes.plus_product(sums[n][part], value, runs(&weighted[n])[place][part]);
                        }
                    }
                }
                for n in 0..N {
                    let [a, b, c, d] = sums[n];
                    let rest = 4 * LANES * runs(values).len()..values.len();
                    totals[n] += lanes.add(lanes.add(a, b), lanes.add(c, d)).iter().sum::<f64>();
                    totals[n] += rest.map(|index| weighted[n][index] * values[index].into()).sum::<f64>();
                }
            }
        }
        totals
    }
}
