//! Long vectors, shared among threads in fixed pieces so that sums repeat exactly.

use std::ops::Range;

use crate::parallel;

/// The values in one task.
pub const PIECE: usize = 16_384;

/// The values that stay in the nearest cache while several vectors pass.
const STRIP: usize = 1024;

/// Calls `visit` with each piece of a vector and the indices that it covers.
pub fn each_piece<T: Send>(vector: &mut [T], visit: impl Fn(&mut [T], Range<usize>) + Sync) {
    if vector.len() <= PIECE {
        return visit(vector, 0..vector.len());
    }
    parallel::each_chunk(vector, PIECE, |number, piece| visit(piece, number * PIECE..number * PIECE + piece.len()));
}

/// What `visit` gives for each piece of a range, in order.
pub fn over_pieces<T: Send>(range: Range<usize>, visit: impl Fn(Range<usize>) -> T + Sync) -> Vec<T> {
    let piece = |number: usize| range.start + number * PIECE..range.end.min(range.start + (number + 1) * PIECE);
    parallel::map(range.len().div_ceil(PIECE), |number| visit(piece(number)))
}

/// Adds up several sums at once.
pub fn sums<const N: usize>(range: Range<usize>, terms: impl Fn(usize) -> [f64; N] + Sync) -> [f64; N] {
    let add = |total: [f64; N], terms: [f64; N]| std::array::from_fn(|n| total[n] + terms[n]);
    over_pieces(range, |piece| piece.map(&terms).fold([0.0; N], add)).into_iter().fold([0.0; N], add)
}

pub fn copy(target: &mut [f64], source: &[f64]) {
    each_piece(target, |piece, range| piece.copy_from_slice(&source[range]));
}

pub fn scale(vector: &mut [f64], factor: f64) {
    each_piece(vector, |piece, _| piece.iter_mut().for_each(|value| *value *= factor));
}

pub fn clear(vector: &mut [f64]) {
    each_piece(vector, |piece, _| piece.fill(0.0));
}

/// `target += sum of weights[n] * vectors[n]`.
pub fn add_multiples<T: Copy + Into<f64> + Sync>(target: &mut [f64], weights: &[f64], vectors: &[&[T]]) {
    each_piece(target, |piece, range| {
        for (strip, start) in piece.chunks_mut(STRIP).zip(range.step_by(STRIP)) {
            for (weight, vector) in weights.iter().zip(vectors) {
                strip.iter_mut().zip(&vector[start..]).for_each(|(sum, &value)| *sum += weight * value.into());
            }
        }
    });
}

/// The products of one vector, times `weights`, with several others.
pub fn dots<T: Copy + Into<f64> + Sync>(vector: &[f64], weights: &[f64], others: &[&[T]]) -> Vec<f64> {
    let parts = over_pieces(0..vector.len(), |piece| {
        let (mut totals, mut weighted) = (vec![0.0; others.len()], [0.0; STRIP]);
        for (strip, start) in vector[piece.clone()].chunks(STRIP).zip(piece.step_by(STRIP)) {
            weighted
                .iter_mut()
                .zip(strip)
                .zip(&weights[start..])
                .for_each(|((out, value), weight)| *out = value * weight);
            for (total, other) in totals.iter_mut().zip(others) {
                *total += dot(&weighted[..strip.len()], &other[start..start + strip.len()]);
            }
        }
        totals
    });
    (0..others.len()).map(|n| parts.iter().map(|part| part[n]).sum()).collect()
}

fn dot<T: Copy + Into<f64>>(a: &[f64], b: &[T]) -> f64 {
    // Several partial sums hide the latency of the additions.
    let (mut partial, (wide_a, rest_a), (wide_b, rest_b)) = ([0.0; 8], a.as_chunks::<8>(), b.as_chunks::<8>());
    for (a, b) in wide_a.iter().zip(wide_b) {
        (0..8).for_each(|lane| partial[lane] += a[lane] * b[lane].into());
    }
    partial.iter().sum::<f64>() + rest_a.iter().zip(rest_b).map(|(a, &b)| a * b.into()).sum::<f64>()
}
