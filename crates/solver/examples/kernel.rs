//! The main kernels beside what this machine can do, on `RAYON_NUM_THREADS` threads. Prints JSON.
//!
//! Rates are in bytes or in floating-point operations a second. Bytes are those of the matrix alone.

use std::hint::black_box;
use std::time::Instant;

use downdrag_solver::{Kinds, Lattice, Layout, Ldl, Placement, Saddle, Stencil, parallel};

/// A cycle that smooths twice reads this many bytes for each node of the finest grid. A sweep reads 12 blocks in single
/// precision, 2 in double and the 2 of the line's factor, and the coarser grids add a third.
const CYCLE_BYTES: f64 = 2.0 * (12.0 * 36.0 + 2.0 * 72.0 + 2.0 * 36.0) * 4.0 / 3.0;

/// It applies 75 blocks of 18 operations on the finest grid, and 60 on the others.
const CYCLE_OPERATIONS: f64 = 18.0 * (75.0 + 60.0 / 3.0);

/// The quickest of several runs.
fn seconds(mut work: impl FnMut()) -> f64 {
    let once = |_| {
        let start = Instant::now();
        work();
        start.elapsed().as_secs_f64()
    };
    (0..8).map(once).fold(f64::MAX, f64::min)
}

/// A cube that is held on its base, in which springs join all the corners of each cell.
struct Cube {
    layout: Layout,
    unknowns: usize,
}

impl Cube {
    fn new(nodes: usize) -> Self {
        let unknowns = 3 * nodes * nodes * (nodes - 1);
        let freedoms = |[i, j, k]: [usize; 3]| {
            [0, 1, 2].map(|axis| if k == 0 { unknowns } else { 3 * ((j * nodes + i) * (nodes - 1) + k - 1) + axis })
        };
        let layout = Layout {
            nodes: Placement::new(Lattice { plan: [nodes; 2], levels: nodes }, 0..unknowns, 0..unknowns, freedoms),
            cells: Placement::new(Lattice { plan: [0; 2], levels: 0 }, 0..0, 0..0, |_| [0]),
            lines: [(); 2].map(|()| (0..nodes).map(|line| line as f64).collect()),
        };
        Self { layout, unknowns }
    }

    fn stencil(&self, columns: fn(usize) -> Kinds) -> Stencil<3> {
        let lattice = self.layout.nodes.lattice;
        let block = [[2.0, 0.5, 0.5], [0.5, 2.0, 0.5], [0.5, 0.5, 2.0]];
        let springs = move |a, b| block.map(|row| row.map(|entry| entry * if a == b { 7.0 } else { -1.0 }));
        Stencil::of_columns(lattice, &columns((lattice.levels - 1).pow(2)), |_| Some(springs))
    }

    /// Gives the nodes that GMRES with its cycle gets through in a second.
    fn cycle_rate(&self, columns: fn(usize) -> Kinds) -> f64 {
        let mut solver = Saddle::new(&self.layout, &[], None);
        solver.set_stencil(&self.layout, self.stencil(columns), &[]);
        solver.set_rest(&self.layout, &[]).expect("it is definite");
        let (weights, mut iterations) = (vec![1.0; self.unknowns], 0);
        let time = seconds(|| {
            let mut vector: Vec<f64> = (0..self.unknowns).map(|index| (index % 7) as f64).collect();
            iterations = solver.solve(&self.layout, None, &mut vector, (&weights, 1e-8), true).expect("it converges");
        });
        (iterations * self.unknowns / 3) as f64 / time
    }

    fn product_rate(&self) -> f64 {
        let stencil = self.stencil(Kinds::all_unlike);
        let [vector, mut rest] = [1.0, 0.0].map(|value| vec![value; stencil.lattice.slots()]);
        stencil.bytes() as f64 / seconds(|| stencil.subtract_product(&mut rest, &vector))
    }

    fn substitution_rate(&self) -> f64 {
        let matrix = self.stencil(Kinds::all_alike).to_matrix(&self.layout.nodes, self.unknowns);
        let nodes = self.layout.nodes.lattice.levels;
        let position = |node: usize| [node / (nodes - 1) % nodes, node / (nodes - 1) / nodes, node % (nodes - 1)];
        let positions: Vec<_> = (0..self.unknowns).map(|index| position(index / 3).map(|n| n as i32)).collect();
        let mut ldl = Ldl::analyse(&[matrix.pattern()], &positions);
        ldl.factor(&[(1.0, &matrix)]).expect("it is definite");
        let bytes = 2 * size_of::<f64>() * ldl.entries();
        bytes as f64 / seconds(|| ldl.solve(&mut vec![1.0; self.unknowns]))
    }
}

fn reading_rate() -> f64 {
    let long = vec![1_u64; 1 << 26];
    let sum = |values: &[u64]| values.iter().fold(0, |sum, &value| sum ^ value);
    size_of_val(&long[..]) as f64 / seconds(|| _ = black_box(parallel::map_chunks(&long, 1 << 20, sum)))
}

/// Multiplications and additions on four lanes, as the kernels have them, with nothing to read.
fn arithmetic_rate() -> f64 {
    const ROUNDS: usize = 1 << 22;
    const QUADS: usize = 12;
    #[inline(always)]
    fn rounds(step: impl Fn([f64; 4]) -> [f64; 4]) -> [[f64; 4]; QUADS] {
        let mut quads = black_box([[1.0; 4]; QUADS]);
        for _ in 0..ROUNDS {
            for number in 0..QUADS {
                quads[number] = step(quads[number]);
            }
        }
        quads
    }
    let task = |_| {
        #[cfg(target_arch = "x86_64")]
        if let Some(lanes) = pulp::x86::V3::try_new() {
            let half = lanes.splat_f64x4(0.5);
            return lanes.vectorize(
                #[inline(always)]
                || {
                    rounds(
                        #[inline(always)]
                        |quad| pulp::cast(lanes.mul_add_f64x4(pulp::cast(quad), half, half)),
                    )
                },
            );
        }
        rounds(|quad| quad.map(|value| 0.5 * value + 0.5))
    };
    let tasks = 4 * rayon::current_num_threads();
    (2 * 4 * QUADS * ROUNDS * tasks) as f64 / seconds(|| _ = black_box(parallel::map(tasks, task)))
}

fn main() {
    let cube = Cube::new(65);
    let rates = [
        ("stencil product", cube.product_rate()),
        ("cycle on unlike lines", CYCLE_BYTES * cube.cycle_rate(Kinds::all_unlike)),
        ("cycle on like lines", CYCLE_OPERATIONS * cube.cycle_rate(Kinds::all_alike)),
        ("substitution", Cube::new(25).substitution_rate()),
        ("reading", reading_rate()),
        ("arithmetic", arithmetic_rate()),
    ];
    println!("{{{}}}", rates.map(|(name, rate)| format!("\"{name}\": {rate}")).join(", "));
}
