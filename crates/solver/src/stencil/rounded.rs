//! A stencil whose links between lines are in single precision, for the kernels in which runs spend most time.
//!
//! The block on the diagonal takes up what rounding has cut from its row. So a translation meets no force, however
//! stiff a brick is.

use super::take_off::take_off;
use super::{Block, SHIFTS, STORED, Stencil, link};
use crate::kinds::Kinds;
use crate::lanes::{self, Entry, Lanes, WithLanes};
use crate::lattice::{LANES, Lattice};
use crate::parallel;

/// A line stores its links to this many neighbours.
const LATER: usize = STORED.len() - 1;

pub(crate) struct Rounded<const B: usize> {
    pub lattice: Lattice<B>,
    pub kinds: Kinds,
    /// By kind and chunk: the blocks on the diagonal, and those that join each level to the next.
    within: Vec<[Block<f64, B>; 2]>,
    /// By kind, neighbour and chunk: the level, the rising and the falling link.
    across: Vec<[Block<f32, B>; 3]>,
}

/// The eight lines round one. Each has its place in [`STORED`], and tells whether it stores the links itself.
#[derive(Clone, Copy)]
pub(crate) struct Neighbour {
    pub step: [isize; 2],
    stored: usize,
    is_owner: bool,
}

impl Neighbour {
    pub const ALL: [Self; 8] = [
        Self::earlier(4),
        Self::earlier(3),
        Self::earlier(2),
        Self::earlier(1),
        Self::later(1),
        Self::later(2),
        Self::later(3),
        Self::later(4),
    ];

    const fn later(stored: usize) -> Self {
        Self { step: STORED[stored], stored, is_owner: false }
    }

    const fn earlier(stored: usize) -> Self {
        Self { step: [-STORED[stored][0], -STORED[stored][1]], stored, is_owner: true }
    }
}

impl<const B: usize> Stencil<B> {
    pub(crate) fn rounded(&self) -> Rounded<B> {
        let (lattice, chunks) = (self.lattice, self.lattice.chunks());
        let beside =
            |line: usize, other: Neighbour| Some(lattice.line(lattice.beside(lattice.place(line), other.step)?));
        let kinds = Kinds::by(lattice.lines(), &|line, key| {
            key.number(self.kinds.of(line));
            for other in Neighbour::ALL.into_iter().filter(|other| other.is_owner) {
                key.number(beside(line, other).map_or(usize::MAX, |other| self.kinds.of(other)));
            }
        });
        let across = kinds.table(LATER * chunks, [[[[0.0; LANES]; B]; B]; 3], |line, blocks| {
            for (stored, kind) in (1..=LATER).flat_map(|stored| (0..3).map(move |kind| (stored, kind))) {
                for (links, exact) in
                    blocks[(stored - 1) * chunks..].iter_mut().zip(self.blocks(line, link(stored, kind)))
                {
                    let pairs = links[kind].as_flattened_mut().iter_mut().zip(exact.as_flattened());
                    pairs.for_each(|(rounded, exact)| *rounded = exact.map(|value| value as f32));
                }
            }
        });
        let within = kinds.table(chunks, [Self::ZERO; 2], |line, blocks| {
            // The second has the cuts of the links that end one level higher.
            let mut cuts = [vec![Self::ZERO; chunks], vec![Self::ZERO; chunks]];
            for (other, kind) in Neighbour::ALL.into_iter().flat_map(|other| (0..3).map(move |kind| (other, kind))) {
                let Some(far) = beside(line, other) else { continue };
                let exact = self.blocks(if other.is_owner { far } else { line }, link(other.stored, kind));
                add_cuts(&mut cuts[SHIFTS[kind][usize::from(other.is_owner)]], exact, other.is_owner);
            }
            for (chunk, blocks) in blocks.iter_mut().enumerate() {
                *blocks = [0, 1].map(|link| self.blocks(line, link)[chunk]);
            }
            for (level, row, column) in (0..lattice.levels * B * B).map(|n| (n / (B * B), n / B % B, n % B)) {
                let cut = |end: usize, level: usize| cuts[end][level / LANES][row][column][level % LANES];
                let from_below = level.checked_sub(1).map_or(0.0, |below| cut(1, below));
                blocks[level / LANES][0][row][column][level % LANES] += cut(0, level) + from_below;
            }
        });
        Rounded { lattice, kinds, within, across }
    }
}

fn add_cuts<const B: usize>(sums: &mut [Block<f64, B>], exact: &[Block<f64, B>], is_turned: bool) {
    for (sum, exact) in sums.iter_mut().zip(exact) {
        for (row, column) in (0..B * B).map(|n| (n / B, n % B)) {
            let values = if is_turned { &exact[column][row] } else { &exact[row][column] };
            (0..LANES).for_each(|lane| sum[row][column][lane] += values[lane] - f64::from(values[lane] as f32));
        }
    }
}

impl<const B: usize> Rounded<B> {
    #[inline(always)]
    pub fn within(&self, line: usize) -> &[[Block<f64, B>; 2]] {
        &self.within[self.kinds.of(line) * self.lattice.chunks()..][..self.lattice.chunks()]
    }

    /// Visits the slot and the value of each entry of a row that lies within its own line.
    pub fn row_within(&self, slot: usize, mut visit: impl FnMut(usize, f64)) {
        let [line, row, level] = self.lattice.locate(slot);
        let blocks = self.within(line);
        for column in 0..B {
            let slot = self.lattice.slot(line, column, level);
            if let Some(below) = level.checked_sub(1) {
                visit(slot - 1, blocks[below / LANES][1][column][row][below % LANES]);
            }
            visit(slot, blocks[level / LANES][0][row][column][level % LANES]);
            if level + 1 < self.lattice.levels {
                visit(slot + 1, blocks[level / LANES][1][row][column][level % LANES]);
            }
        }
    }

    /// Takes the product of a line's values off its own `rest`.
    #[inline(always)]
    pub fn take_off_within<L: Lanes>(&self, lanes: L, line: usize, values: &[f64], rest: &mut [f64]) {
        // A sweep goes on with the next line but one.
        let ahead = 2 * self.lattice.chunks();
        take_off_packed::<_, _, B, 2, false>(lanes, self.within(line), Some(ahead), values, rest);
    }

    /// Does so between a line and a neighbour, which is `far`. The values are the neighbour's if they go `inward`.
    #[inline(always)]
    pub fn take_off_across<L: Lanes>(
        &self,
        lanes: L,
        ([line, far], neighbour): ([usize; 2], Neighbour),
        inward: bool,
        values: &[f64],
        rest: &mut [f64],
    ) {
        let chunks = self.lattice.chunks();
        let kind = self.kinds.of(if neighbour.is_owner { far } else { line });
        let blocks = &self.across[(kind * LATER + neighbour.stored - 1) * chunks..][..chunks];
        match (inward, neighbour.is_owner) {
            // These are read for the first time, and a sweep goes on with the next line but one.
            (true, false) => {
                take_off_packed::<_, _, B, 3, false>(lanes, blocks, Some(2 * LATER * chunks), values, rest)
            }
            (false, true) => take_off_packed::<_, _, B, 3, false>(lanes, blocks, None, values, rest),
            (true, true) | (false, false) => take_off_packed::<_, _, B, 3, true>(lanes, blocks, None, values, rest),
        }
    }

    /// `rest -= self * vector`, where the vector is taken as zero on the lines that have not `moved`.
    pub fn subtract_product(&self, rest: &mut [f64], vector: &[f64], moved: &[bool]) {
        let (lines, size) = (self.lattice.lines_per_task().div_ceil(B), self.lattice.line_slots());
        parallel::each_chunk(&mut rest[..self.lattice.slots()], lines * size, |task, rest| {
            lanes::dispatch(Product { stencil: self, first: task * lines, rest, vector, moved })
        });
    }
}

struct Product<'a, const B: usize> {
    stencil: &'a Rounded<B>,
    first: usize,
    rest: &'a mut [f64],
    vector: &'a [f64],
    moved: &'a [bool],
}

impl<const B: usize> WithLanes for Product<'_, B> {
    type Output = ();

    #[inline(always)]
    fn with_lanes<L: Lanes>(self, lanes: L) {
        let Self { stencil, first, rest, vector, moved } = self;
        let (lattice, size) = (stencil.lattice, stencil.lattice.line_slots());
        for (line, rest) in (first..).zip(rest.chunks_mut(size)) {
            if moved[line] {
                stencil.take_off_within(lanes, line, &vector[line * size..][..size], rest);
            }
            let place = lattice.place(line);
            for neighbour in Neighbour::ALL {
                let Some(far) = lattice.beside(place, neighbour.step).map(|far| lattice.line(far)) else { continue };
                if moved[far] {
                    stencil.take_off_across(lanes, ([line, far], neighbour), true, &vector[far * size..][..size], rest);
                }
            }
        }
    }
}

/// Takes off with links that lie side by side. Those so many chunks `ahead` are fetched from memory meanwhile.
#[inline(always)]
fn take_off_packed<L: Lanes, T: Entry, const B: usize, const LINKS: usize, const TURNED: bool>(
    lanes: L,
    links: &[[Block<T, B>; LINKS]],
    ahead: Option<usize>,
    values: &[f64],
    rest: &mut [f64],
) {
    take_off::<L, T, B, LINKS, TURNED>(
        lanes,
        0..links.len(),
        #[inline(always)]
        |chunk| {
            if let Some(ahead) = ahead {
                lanes.prefetch(&links[chunk], ahead as isize);
            }
            links[chunk].each_ref()
        },
        values,
        rest,
    );
}
