//! The columns of L that one front holds, in the order in which substitution reads them.
//!
//! Substitution runs at the speed of memory, and memory is several times quicker when it is read as one stream. So
//! the columns are interleaved, in blocks. A block has a square tile with D on its diagonal, and then the rows below.

use crate::lanes::{self, Entry, Lanes, WithLanes};
use crate::lattice::LANES;

/// By column and row.
type Tile<T> = [[T; LANES]; LANES];

/// Memory is asked for this many tiles ahead.
const AHEAD: isize = 48;

pub enum Panel {
    Double(Vec<Tile<f64>>),
    Single(Vec<Tile<f32>>),
}

fn tiles_in_block(first: usize, own: usize, rows: usize) -> usize {
    1 + (rows - own.min(first + LANES)).div_ceil(LANES)
}

fn pack<T: Copy>(tiles: &mut Vec<Tile<T>>, columns: &[f64], own: usize, round: impl Fn(f64) -> T) {
    let rows = columns.len() / own.max(1);
    tiles.clear();
    tiles.reserve_exact((0..own).step_by(LANES).map(|first| tiles_in_block(first, own, rows)).sum());
    for first in (0..own).step_by(LANES) {
        let (start, end) = (tiles.len(), own.min(first + LANES));
        tiles.resize(start + tiles_in_block(first, own, rows), [[round(0.0); LANES]; LANES]);
        for (offset, column) in columns[first * rows..end * rows].chunks(rows).enumerate() {
            (offset..end - first).for_each(|row| tiles[start][offset][row] = round(column[first + row]));
            let (whole, rest) = column[end..].as_chunks::<LANES>();
            tiles[start + 1..].iter_mut().zip(whole).for_each(|(tile, values)| tile[offset] = values.map(&round));
            rest.iter()
                .enumerate()
                .for_each(|(row, &value)| tiles[start + 1 + whole.len()][offset][row] = round(value));
        }
    }
}

impl Panel {
    /// A vector for [`Self::forward`] and [`Self::backward`] has this many zeros after the front's rows.
    pub const PADDING: usize = LANES;

    /// Takes the front's `own` columns, one after another.
    pub fn set(&mut self, columns: &[f64], own: usize) {
        match self {
            Self::Double(tiles) => pack(tiles, columns, own, |value| value),
            Self::Single(tiles) => pack(tiles, columns, own, |value| value as f32),
        }
    }

    /// Solves with L D.
    pub fn forward(&self, own: usize, values: &mut [f64]) {
        match self {
            Self::Double(tiles) => lanes::dispatch(Forward(Sweep { tiles, own, values })),
            Self::Single(tiles) => lanes::dispatch(Forward(Sweep { tiles, own, values })),
        }
    }

    /// Solves with the transpose of L.
    pub fn backward(&self, own: usize, values: &mut [f64]) {
        match self {
            Self::Double(tiles) => lanes::dispatch(Backward(Sweep { tiles, own, values })),
            Self::Single(tiles) => lanes::dispatch(Backward(Sweep { tiles, own, values })),
        }
    }
}

struct Sweep<'a, T> {
    tiles: &'a [Tile<T>],
    own: usize,
    values: &'a mut [f64],
}

struct Forward<'a, T>(Sweep<'a, T>);
struct Backward<'a, T>(Sweep<'a, T>);

impl<T: Entry> WithLanes for Forward<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_lanes<L: Lanes>(self, lanes: L) {
        let Sweep { mut tiles, own, values } = self.0;
        let rows = values.len() - Panel::PADDING;
        for first in (0..own).step_by(LANES) {
            let block;
            (block, tiles) = tiles.split_at(tiles_in_block(first, own, rows));
            let (within, below) = values[first..].split_at_mut(LANES.min(own - first));
            let mut weights = [[0.0; LANES]; LANES];
            for (column, entries) in block[0].iter().enumerate().take(within.len()) {
                let value = within[column];
                for row in column + 1..within.len() {
                    within[row] -= entries[row].into() * value;
                }
                weights[column] = [value; LANES];
                within[column] = value / entries[column].into();
            }
            for (sum, tile) in below.as_chunks_mut().0.iter_mut().zip(&block[1..]) {
                lanes.prefetch(tile, AHEAD);
                let mut value = *sum;
                for column in 0..LANES {
                    value = lanes.less_product(value, T::load(lanes, &tile[column]), weights[column]);
                }
                *sum = value;
            }
        }
    }
}

impl<T: Entry> WithLanes for Backward<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_lanes<L: Lanes>(self, lanes: L) {
        let Sweep { mut tiles, own, values } = self.0;
        let rows = values.len() - Panel::PADDING;
        for first in (0..own).step_by(LANES).rev() {
            let block;
            (tiles, block) = tiles.split_at(tiles.len() - tiles_in_block(first, own, rows));
            let (within, below) = values[first..].split_at_mut(LANES.min(own - first));
            let mut sums = [[0.0; LANES]; LANES];
            for (&value, tile) in below.as_chunks().0.iter().zip(&block[1..]).rev() {
                lanes.prefetch(tile, -AHEAD);
                for column in 0..LANES {
                    sums[column] = lanes.plus_product(sums[column], T::load(lanes, &tile[column]), value);
                }
            }
            let [a, b, c, d] = lanes.transpose(sums);
            let totals = lanes.add(lanes.add(a, b), lanes.add(c, d));
            for (column, entries) in block[0].iter().enumerate().take(within.len()).rev() {
                let mut total = totals[column];
                for row in column + 1..within.len() {
                    total += entries[row].into() * within[row];
                }
                within[column] -= total;
            }
        }
    }
}
