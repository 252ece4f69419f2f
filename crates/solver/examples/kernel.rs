//! The stencil product beside what this machine can do, on `RAYON_NUM_THREADS` threads. Prints JSON.

use std::hint::black_box;
use std::time::Instant;

use downdrag_solver::{Lattice, Stencil};
use rayon::prelude::*;

/// The quickest of several runs.
fn seconds(mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..30).map(once).fold(f64::MAX, f64::min)
}

fn sum(values: &[f64]) -> f64 {
    let mut partial = [0.0; 16];
    values.as_chunks::<16>().0.iter().for_each(|chunk| (0..16).for_each(|lane| partial[lane] += chunk[lane]));
    partial.iter().sum()
}

fn main() {
    let lattice = Lattice::<3> { plan: [65, 65], levels: 65 };
    let mut exact = Stencil::zero(lattice);
    exact.add_cells(|_| Some(|a: usize, b: usize| [[1.0 / (1 + a + b) as f64; 3]; 3]));
    let (stencil, vector, mut rest) = (exact, vec![1.0; lattice.slots()], vec![0.0; lattice.slots()]);
    // The matrix and both vectors are read, and one is written.
    let kernel = (stencil.bytes() + 3 * size_of_val(&vector[..])) as f64
        / seconds(|| stencil.subtract_product(&mut rest, &vector));

    let long = vec![1.0; 1 << 26];
    let reading =
        size_of_val(&long[..]) as f64 / seconds(|| _ = black_box(long.par_chunks(1 << 16).map(sum).sum::<f64>()));

    let cached = |_| (0..1000).map(|_| sum(black_box(&long[..1024]))).sum::<f64>();
    let additions = 256e3 * 1024.0 / seconds(|| _ = black_box((0..256).into_par_iter().map(cached).sum::<f64>()));
    println!(r#"{{"kernel_bytes": {kernel}, "read_bytes": {reading}, "additions": {additions}}}"#);
}
