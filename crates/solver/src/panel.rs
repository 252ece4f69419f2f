//! The columns of L that one front holds, in the order in which substitution reads them.
//!
//! Substitution runs at the speed of memory, and memory is several times quicker when it is read as one stream. So
//! the columns are interleaved, in blocks of four. A block has a head for its own rows, and tiles for the rows below.

use crate::lanes::{self, Entry, Lanes, Quad, WithLanes};
use crate::lattice::LANES;

/// By column and row.
type Tile<T> = [[T; LANES]; LANES];

/// Memory is asked for this many bytes ahead.
const AHEAD: usize = 3072;

/// A rounded front with this many rows keeps 16 bits of each entry. Smaller ones hold few of the bytes, and they hold
/// the slender members, whose stiffness is a small difference of large numbers.
const MANY_ROWS: usize = 128;

pub enum Panel {
    Double(Blocks<f64>),
    Single(Blocks<f32>),
    Short(Blocks<i16>),
}

#[derive(Default)]
pub struct Blocks<T> {
    heads: Vec<Head>,
    tiles: Vec<Tile<T>>,
}

/// A column that the last block lacks is that of the identity.
struct Head {
    /// These are the first three columns, with zeros down to the diagonal.
    triangle: [Quad; LANES - 1],
    inverse_pivots: Quad,
    /// The entries of each column in the tiles are multiples of this.
    units: Quad,
}

fn tiles_in_block(first: usize, own: usize, rows: usize) -> usize {
    (rows - own.min(first + LANES)).div_ceil(LANES)
}

impl<T: Entry + Default> Blocks<T> {
    /// `unit` gives the unit for a column, and `round` keeps a multiple of that.
    fn set(&mut self, columns: &[f64], own: usize, unit: impl Fn(&[f64]) -> f64, round: impl Fn(f64) -> T) {
        let (rows, Self { heads, tiles }) = (columns.len() / own.max(1), self);
        heads.clear();
        heads.reserve_exact(own.div_ceil(LANES));
        tiles.clear();
        tiles.reserve_exact((0..own).step_by(LANES).map(|first| tiles_in_block(first, own, rows)).sum());
        for first in (0..own).step_by(LANES) {
            let (start, end) = (tiles.len(), own.min(first + LANES));
            tiles.resize(start + tiles_in_block(first, own, rows), Tile::default());
            let mut head = Head { triangle: Default::default(), inverse_pivots: [1.0; LANES], units: [1.0; LANES] };
            for (offset, column) in columns[first * rows..end * rows].chunks(rows).enumerate() {
                (offset + 1..end - first).for_each(|row| head.triangle[offset][row] = column[first + row]);
                head.inverse_pivots[offset] = 1.0 / column[first + offset];
                head.units[offset] = unit(&column[end..]);
                let per_unit = 1.0 / head.units[offset];
                let keep = |value: f64| round(value * per_unit);
                let (whole, rest) = column[end..].as_chunks::<LANES>();
                tiles[start..].iter_mut().zip(whole).for_each(|(tile, values)| tile[offset] = values.map(keep));
                (0..rest.len()).for_each(|row| tiles[start + whole.len()][offset][row] = keep(rest[row]));
            }
            heads.push(head);
        }
    }
}

/// Gives the unit of which the largest of some `values` is the largest short number.
fn short_unit(values: &[f64]) -> f64 {
    let mut largest = [1e-100; LANES];
    for values in values.chunks(LANES) {
        for (largest, value) in largest.iter_mut().zip(values) {
            *largest = if value.abs() > *largest { value.abs() } else { *largest };
        }
    }
    largest.into_iter().fold(0.0, f64::max) / f64::from(i16::MAX)
}

fn nearest_short(value: f64) -> i16 {
    // Adding this leaves the nearest whole number in the lowest bits. `round` would be a call to a library.
    const ROUNDER: f64 = (3_u64 << 51) as f64;
    (value + ROUNDER).to_bits() as i16
}

impl Panel {
    /// A vector for [`Self::forward`] and [`Self::backward`] has this many zeros after the front's rows.
    pub const PADDING: usize = LANES;

    pub fn exact() -> Self {
        Self::Double(Blocks::default())
    }

    /// This one suits a preconditioner.
    pub fn rounded(rows: usize) -> Self {
        if rows < MANY_ROWS { Self::Single(Blocks::default()) } else { Self::Short(Blocks::default()) }
    }

    /// Takes the front's `own` columns, one after another.
    pub fn set(&mut self, columns: &[f64], own: usize) {
        match self {
            Self::Double(blocks) => blocks.set(columns, own, |_| 1.0, |value| value),
            Self::Single(blocks) => blocks.set(columns, own, |_| 1.0, |value| value as f32),
            Self::Short(blocks) => blocks.set(columns, own, short_unit, nearest_short),
        }
    }

    /// Solves with L D.
    pub fn forward(&self, own: usize, values: &mut [f64]) {
        match self {
            Self::Double(blocks) => lanes::dispatch(Forward(Sweep { blocks, own, values })),
            Self::Single(blocks) => lanes::dispatch(Forward(Sweep { blocks, own, values })),
            Self::Short(blocks) => lanes::dispatch(Forward(Sweep { blocks, own, values })),
        }
    }

    /// Solves with the transpose of L.
    pub fn backward(&self, own: usize, values: &mut [f64]) {
        match self {
            Self::Double(blocks) => lanes::dispatch(Backward(Sweep { blocks, own, values })),
            Self::Single(blocks) => lanes::dispatch(Backward(Sweep { blocks, own, values })),
            Self::Short(blocks) => lanes::dispatch(Backward(Sweep { blocks, own, values })),
        }
    }
}

struct Sweep<'a, T> {
    blocks: &'a Blocks<T>,
    own: usize,
    values: &'a mut [f64],
}

struct Forward<'a, T>(Sweep<'a, T>);
struct Backward<'a, T>(Sweep<'a, T>);

#[inline(always)]
fn quad_at(values: &mut [f64], first: usize) -> &mut Quad {
    values[first..].first_chunk_mut().expect("the padding follows")
}

impl<T: Entry> WithLanes for Forward<'_, T> {
    type Output = ();

    #[inline(always)]
    fn with_lanes<L: Lanes>(self, lanes: L) {
        let Sweep { blocks, own, values } = self.0;
        let (rows, mut tiles) = (values.len() - Panel::PADDING, &blocks.tiles[..]);
        for (number, head) in blocks.heads.iter().enumerate() {
            let first = LANES * number;
            let block;
            (block, tiles) = tiles.split_at(tiles_in_block(first, own, rows));
            lanes.prefetch(head, 2);
            let mut within = *quad_at(values, first);
            for column in 0..LANES - 1 {
                within = lanes.less_product(within, head.triangle[column], [within[column]; LANES]);
            }
            *quad_at(values, first) = lanes.plus_product([0.0; LANES], within, head.inverse_pivots);
            let weights = lanes.plus_product([0.0; LANES], within, head.units);
            for (sum, tile) in values[own.min(first + LANES)..].as_chunks_mut().0.iter_mut().zip(block) {
                lanes.prefetch(tile, (AHEAD / size_of_val(tile)) as isize);
                let mut value = *sum;
                for column in 0..LANES {
                    value = lanes.less_product(value, T::load(lanes, &tile[column]), [weights[column]; LANES]);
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
        let Sweep { blocks, own, values } = self.0;
        let (rows, mut tiles) = (values.len() - Panel::PADDING, &blocks.tiles[..]);
        for (number, head) in blocks.heads.iter().enumerate().rev() {
            let first = LANES * number;
            let block;
            (tiles, block) = tiles.split_at(tiles.len() - tiles_in_block(first, own, rows));
            lanes.prefetch(head, -2);
            let mut sums = [[0.0; LANES]; LANES];
            for (&value, tile) in values[own.min(first + LANES)..].as_chunks().0.iter().zip(block).rev() {
                lanes.prefetch(tile, -((AHEAD / size_of_val(tile)) as isize));
                for column in 0..LANES {
                    sums[column] = lanes.plus_product(sums[column], T::load(lanes, &tile[column]), value);
                }
            }
            let [a, b, c, d] = lanes.transpose(sums);
            let totals = lanes.add(lanes.add(a, b), lanes.add(c, d));
            let mut within = lanes.less_product(*quad_at(values, first), totals, head.units);
            let [a, b, c] = head.triangle;
            let by_rows = lanes.transpose([a, b, c, [0.0; LANES]]);
            for row in (1..LANES).rev() {
                within = lanes.less_product(within, by_rows[row], [within[row]; LANES]);
            }
            *quad_at(values, first) = within;
        }
    }
}
