//! The kernel of every product and sweep: what the values of one line take off the rest of another, or of itself.

use std::ops::Range;

use super::Block;
use crate::lanes::{self, Entry, Lanes};
use crate::lattice::LANES;

/// There are three `LINKS` between two lines, which are `TURNED` if the values are those of their owner. There are two
/// within a line. `links` gives them for each of the `used` chunks, and no link may rise out of those.
#[inline(always)]
pub(super) fn take_off<'a, L: Lanes, T: Entry + 'a, const B: usize, const LINKS: usize, const TURNED: bool>(
    lanes: L,
    used: Range<usize>,
    links: impl Fn(usize) -> [&'a Block<T, B>; LINKS],
    values: &[f64],
    rest: &mut [f64],
) {
    let chunks = used.end;
    let (from_above, from_below) = if TURNED { (LINKS - 1, 1) } else { (1, LINKS - 1) };
    let (own, above) = (lanes::runs::<B>(values, 0, chunks), lanes::runs::<B>(values, 1, chunks));
    let rest = lanes::runs_mut::<B>(rest, 0, chunks);
    let mut carried = [[0.0; LANES]; B];
    for chunk in used {
        let links = links(chunk);
        let [mut here, mut higher] = [[[0.0; LANES]; B]; 2];
        for n in 0..B {
            (here[n], higher[n]) = (own[n][chunk], above[n][chunk]);
        }
        for row in 0..B {
            let (mut sum, mut upward) = (rest[row][chunk], [0.0; LANES]);
            for column in 0..B {
                let (i, j) = if TURNED { (column, row) } else { (row, column) };
                sum = lanes.less_product(sum, T::load(lanes, &links[0][i][j]), here[column]);
                sum = lanes.less_product(sum, T::load(lanes, &links[from_above][i][j]), higher[column]);
                let (i, j) = if TURNED || LINKS == 2 { (column, row) } else { (row, column) };
                upward = lanes.less_product(upward, T::load(lanes, &links[from_below][i][j]), here[column]);
            }
            rest[row][chunk] = lanes.add(sum, lanes.raise(carried[row], upward));
            carried[row] = upward;
        }
    }
}
