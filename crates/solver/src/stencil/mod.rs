//! Symmetric matrices that couple each point of a lattice to its 26 neighbours. Each pair is stored once.

mod assembly;
mod coarsen;
mod near;
mod product;
mod rounded;
mod rows;
mod take_off;

pub use self::near::NearProduct;
pub(crate) use self::rounded::{Neighbour, Rounded};
use crate::kinds::{Key, Kinds};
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

#[derive(Clone)]
pub struct Stencil<const B: usize, T = f64> {
    pub lattice: Lattice<B>,
    /// Lines of one kind share their entries.
    kinds: Kinds,
    /// By kind, link and chunk.
    blocks: Vec<Block<T, B>>,
}

/// The entries that one line stores.
pub struct Line<'a, const B: usize>(&'a mut [Block<f64, B>]);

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

impl<const B: usize, T> Stencil<B, T> {
    #[inline(always)]
    fn blocks(&self, line: usize, link: usize) -> &[Block<T, B>] {
        let chunks = self.lattice.chunks();
        &self.blocks[(self.kinds.of(line) * LINKS + link) * chunks..][..chunks]
    }
}

impl<const B: usize> Stencil<B> {
    const ZERO: Block<f64, B> = [[[0.0; LANES]; B]; B];

    pub fn zero(lattice: Lattice<B>) -> Self {
        Self { lattice, kinds: Kinds::all_alike(lattice.lines()), blocks: vec![Self::ZERO; LINKS * lattice.chunks()] }
    }

    /// `fill` gives the entries of the line at a place.
    pub fn by_lines(lattice: Lattice<B>, fill: impl Fn([usize; 2], &mut Line<B>) + Sync) -> Self {
        let mut stencil = Self::zero(lattice);
        stencil.split_all();
        stencil.each_kind(|line, mut entries| fill(lattice.place(line), &mut entries));
        stencil.merge();
        stencil
    }

    pub fn bytes(&self) -> usize {
        size_of_val(self.blocks.as_slice())
    }

    fn line_blocks(&self) -> usize {
        LINKS * self.lattice.chunks()
    }

    fn of_line(&self, line: usize) -> &[Block<f64, B>] {
        &self.blocks[self.kinds.of(line) * self.line_blocks()..][..self.line_blocks()]
    }

    /// Lines of each of the `kinds` must be alike.
    fn regroup(&mut self, kinds: Kinds) {
        if kinds.count() != self.kinds.count() {
            let copy = |line: usize, blocks: &mut [_]| blocks.copy_from_slice(self.of_line(line));
            self.blocks = kinds.table(self.line_blocks(), Self::ZERO, copy);
            self.kinds = kinds;
        }
    }

    /// Parts the lines that are described differently, so that they can be changed differently.
    pub(crate) fn split(&mut self, describe: &(dyn Fn(usize, &mut Key) + Sync)) {
        if !self.kinds.are_all_unlike() {
            self.regroup(Kinds::by(self.lattice.lines(), &|line, key| {
                key.number(self.kinds.of(line));
                describe(line, key);
            }));
        }
    }

    pub(crate) fn split_all(&mut self) {
        self.regroup(Kinds::all_unlike(self.lattice.lines()));
    }

    /// Lets the lines that have come out equal share their entries.
    fn merge(&mut self) {
        let values = |line: usize| self.of_line(line).as_flattened().as_flattened().as_flattened();
        self.regroup(Kinds::by(self.lattice.lines(), &|line, key| key.values(values(line))));
    }

    /// Visits the first line of each kind.
    pub(crate) fn each_kind(&mut self, visit: impl Fn(usize, Line<B>) + Sync) {
        self.kinds.change(&mut self.blocks, |line, blocks| visit(line, Line(blocks)));
    }

    /// Adds a multiple of another stencil on the same lattice.
    pub fn add(&mut self, weight: f64, other: &Self) {
        self.split(&|line, key| key.number(other.kinds.of(line)));
        self.each_kind(|line, Line(blocks)| {
            let sums = blocks.as_flattened_mut().as_flattened_mut().as_flattened_mut();
            let values = other.of_line(line).as_flattened().as_flattened().as_flattened();
            sums.iter_mut().zip(values).for_each(|(sum, value)| *sum += weight * value);
        });
    }

    /// Clears the rows and columns of the slots that are not `free`. Lines of one kind are then held alike.
    pub(crate) fn hold(&mut self, free: &[bool]) {
        let lattice = self.lattice;
        // Each is the component and the level of a slot.
        let held: Vec<Vec<[usize; 2]>> = (free.chunks(lattice.line_slots()))
            .map(|free| {
                let slots = (0..B).flat_map(|component| (0..lattice.levels).map(move |level| [component, level]));
                slots.filter(|&[component, level]| !free[lattice.slot(0, component, level)]).collect()
            })
            .collect();
        self.split(&|line, key| {
            for far in STORED.into_iter().map(|step| lattice.beside(lattice.place(line), step)) {
                far.iter().flat_map(|&far| held[lattice.line(far)].as_flattened()).for_each(|&n| key.number(n));
                key.number(usize::MAX);
            }
        });
        self.each_kind(|line, Line(blocks)| {
            for (link, blocks) in blocks.chunks_mut(lattice.chunks()).enumerate() {
                let (far, kind) = ends(link);
                let Some(far) = lattice.beside(lattice.place(line), STORED[far]) else { continue };
                for (end, line) in [line, lattice.line(far)].into_iter().enumerate() {
                    for &[component, level] in &held[line] {
                        let Some(level) = level.checked_sub(SHIFTS[kind][end]) else { continue };
                        for other in 0..B {
                            let [row, column] = if end == 0 { [component, other] } else { [other, component] };
                            blocks[level / LANES][row][column][level % LANES] = 0.0;
                        }
                    }
                }
            }
        });
    }
}
