//! Symmetric matrices that couple each point of a lattice to its 26 neighbours. Each pair is stored once.

mod coarsen;
mod product;
mod rows;

use crate::{parallel, vector};

pub(crate) use self::product::Entry;
use crate::lattice::{LANES, Lattice};

/// `[row][column]` of the blocks that join a chunk of points to their neighbours in one direction.
pub(crate) type Block<T, const B: usize> = [[[T; LANES]; B]; B];

/// The lines whose couplings a line stores: itself, and four of the eight round it.
const STORED: [[isize; 2]; 5] = [[0, 0], [1, 0], [-1, 1], [0, 1], [1, 1]];

/// How much higher than a chunk's levels the two ends of a link lie: level, rising, falling.
const SHIFTS: [[usize; 2]; 3] = [[0, 0], [0, 1], [1, 0]];

/// Within one line, a falling link would repeat the rising one.
const LINKS: usize = 3 * STORED.len() - 1;

fn link(line: usize, kind: usize) -> usize {
    if line == 0 { kind } else { 3 * line - 1 + kind }
}

/// The place in `STORED` of the far end of a link, and its place in `SHIFTS`.
fn ends(link: usize) -> (usize, usize) {
    if link < 2 { (0, link) } else { ((link + 1) / 3, (link + 1) % 3) }
}

/// The link that joins a point to one that lies `step` further, unless that one stores it.
fn stored_link([x, y, z]: [isize; 3]) -> Option<usize> {
    let line = 3 * y + x;
    (line > 0 || (line == 0 && z >= 0)).then(|| link(line as usize, [2, 0, 1][(z + 1) as usize]))
}

/// With `f32` entries, a point's own block holds the sum of its row of blocks, and links act on differences. Rounding
/// then puts no force on a translation, however stiff a brick is.
pub struct Stencil<T, const B: usize> {
    pub lattice: Lattice<B>,
    /// By line, link and chunk.
    blocks: Vec<Block<T, B>>,
}

impl<T, const B: usize> Stencil<T, B> {
    pub fn bytes(&self) -> usize {
        size_of_val(self.blocks.as_slice())
    }

    fn line_blocks(&self) -> usize {
        LINKS * self.lattice.chunks()
    }

    fn blocks(&self, line: usize, link: usize) -> &[Block<T, B>] {
        let chunks = self.lattice.chunks();
        &self.blocks[(line * LINKS + link) * chunks..][..chunks]
    }
}

impl<const B: usize> Clone for Stencil<f64, B> {
    fn clone(&self) -> Self {
        let blocks = parallel::tabulate(self.blocks.len(), [[[0.0; LANES]; B]; B], 1024, |index| self.blocks[index]);
        Self { lattice: self.lattice, blocks }
    }
}

/// The entries that one line stores.
pub(crate) struct Line<'a, const B: usize>(&'a mut [Block<f64, B>]);

impl<const B: usize> Line<'_, B> {
    /// Adds to the block between the point at a level and the one `step` further, if this line stores it.
    #[inline]
    pub fn add(&mut self, level: usize, step: [isize; 3], block: impl FnOnce() -> [[f64; B]; B]) {
        let Some(link) = stored_link(step) else { return };
        let (lower, block) = (level - usize::from(step[2] < 0), block());
        let target = &mut self.0[link * (self.0.len() / LINKS) + lower / LANES];
        (0..B * B).for_each(|n| target[n / B][n % B][lower % LANES] += block[n / B][n % B]);
    }
}

impl<const B: usize> Stencil<f64, B> {
    pub fn zero(lattice: Lattice<B>) -> Self {
        let mut blocks = vec![[[[0.0; LANES]; B]; B]; lattice.lines() * LINKS * lattice.chunks()];
        // The system is slow to supply fresh pages, so every thread asks for its share.
        parallel::each_chunk(&mut blocks, 1024, |_, blocks| blocks.fill(std::hint::black_box([[[0.0; LANES]; B]; B])));
        Self { lattice, blocks }
    }

    pub(crate) fn each_line(&mut self, visit: impl Fn(usize, Line<B>) + Sync) {
        let (size, lines) = (self.line_blocks(), self.lattice.lines_per_task().div_ceil(LINKS));
        parallel::each_small_chunk(&mut self.blocks, size, lines, |line, blocks| visit(line, Line(blocks)));
    }

    /// Adds a matrix for each cell. `of_cell` gives a function from two corners to their block, where corner `a` is at
    /// the high end of axis `d` when bit `d` of `a` is set.
    pub fn add_cells<F: Fn(usize, usize) -> [[f64; B]; B]>(
        &mut self,
        of_cell: impl Fn([usize; 3]) -> Option<F> + Sync,
    ) {
        let (lattice, size) = (self.lattice, self.line_blocks());
        let row = lattice.plan[0] * size;
        // A row of cells writes to two rows of lines, so the even rows go first and then the odd ones.
        for parity in 0..2 {
            let pairs = (lattice.plan[1] - parity) / 2;
            parallel::each_chunk(&mut self.blocks[parity * row..][..2 * pairs * row], 2 * row, |pair, blocks| {
                for (i, k) in (0..lattice.plan[0] - 1).flat_map(|i| (0..lattice.levels - 1).map(move |k| (i, k))) {
                    let Some(block) = of_cell([i, 2 * pair + parity, k]) else { continue };
                    for a in 0..8 {
                        let mut line = Line(&mut blocks[(a >> 1 & 1) * row + (i + (a & 1)) * size..][..size]);
                        for b in 0..8 {
                            let step = [0, 1, 2].map(|d| (b >> d & 1) as isize - (a >> d & 1) as isize);
                            line.add(k + (a >> 2), step, || block(a, b));
                        }
                    }
                }
            });
        }
    }

    /// Adds a multiple of another stencil on the same lattice.
    pub fn add(&mut self, weight: f64, other: &Self) {
        let values = other.blocks.as_flattened().as_flattened().as_flattened();
        let sums = self.blocks.as_flattened_mut().as_flattened_mut().as_flattened_mut();
        vector::each_piece(sums, |sums, range| {
            sums.iter_mut().zip(&values[range]).for_each(|(sum, value)| *sum += weight * value);
        });
    }

    /// Clears the rows and columns of the slots that are not `free`.
    pub(crate) fn hold(&mut self, free: &[bool]) {
        let lattice = self.lattice;
        self.each_line(|line, Line(blocks)| {
            for (link, blocks) in blocks.chunks_mut(lattice.chunks()).enumerate() {
                let (far, kind) = ends(link);
                let Some(far) = lattice.beside(lattice.place(line), STORED[far]) else { continue };
                for (end, line) in [line, lattice.line(far)].into_iter().enumerate() {
                    for (component, run) in free[lattice.slot(line, 0, 0)..].chunks(lattice.run()).take(B).enumerate() {
                        let levels = run[SHIFTS[kind][end]..lattice.levels].iter().enumerate();
                        for (level, _) in levels.filter(|(_, free)| !**free) {
                            for other in 0..B {
                                let [row, column] = if end == 0 { [component, other] } else { [other, component] };
                                blocks[level / LANES][row][column][level % LANES] = 0.0;
                            }
                        }
                    }
                }
            }
        });
    }

    /// The block on the diagonal at each level of a line, and the one that joins it to the next.
    pub(crate) fn within_line(&self, line: usize) -> impl Iterator<Item = [[[f64; B]; B]; 2]> {
        let links = [0, 1].map(|link| self.blocks(line, link));
        (0..self.lattice.levels).map(move |level| {
            links.map(|blocks| blocks[level / LANES].map(|row| row.map(|lanes| lanes[level % LANES])))
        })
    }

    pub fn rounded(&self) -> Stencil<f32, B> {
        let lattice = self.lattice;
        let round = |block: &Block<f64, B>| block.map(|row| row.map(|lanes| lanes.map(|value| value as f32)));
        let mut blocks: Vec<Block<f32, B>> =
            parallel::tabulate(self.blocks.len(), [[[0.0; LANES]; B]; B], 1024, |index| round(&self.blocks[index]));
        let (mut ones, mut sums) = (vec![0.0; lattice.slots()], vec![0.0; lattice.slots()]);
        for column in 0..B {
            ones.chunks_mut(lattice.run()).enumerate().for_each(|(run, ones)| ones.fill(-f64::from(run % B == column)));
            sums.fill(0.0);
            self.subtract_product(&mut sums, &ones);
            for (blocks, sums) in blocks.chunks_mut(self.line_blocks()).zip(sums.chunks(lattice.line_slots())) {
                for (row, sums) in sums.chunks(lattice.run()).enumerate() {
                    (0..lattice.levels).for_each(|k| blocks[k / LANES][row][column][k % LANES] = sums[k] as f32);
                }
            }
        }
        Stencil { lattice, blocks }
    }
}
