//! Geometric nested dissection: cut the grid by the plane that the fewest unknowns reach across.

use nalgebra_sparse::pattern::SparsityPattern;
use rayon::prelude::*;

use crate::Position;

/// Smaller parts are eliminated as one dense block.
const LEAF_UNKNOWNS: usize = 40;

/// Unknowns that separate the `parts` from each other.
pub struct Tree {
    pub separator: Vec<usize>,
    pub parts: Vec<Tree>,
}

pub fn dissect(patterns: &[&SparsityPattern], positions: &[Position]) -> Tree {
    let furthest = |unknown: usize| {
        let neighbours =
            patterns.iter().flat_map(|pattern| pattern.lane(unknown)).filter_map(|&other| positions.get(other));
        neighbours.fold(positions[unknown], |reach, other| [0, 1, 2].map(|axis| reach[axis].max(other[axis])))
    };
    let reach: Vec<Position> = (0..positions.len()).into_par_iter().map(furthest).collect();
    split((0..positions.len()).collect(), positions, &reach)
}

fn split(unknowns: Vec<usize>, positions: &[Position], reach: &[Position]) -> Tree {
    let cuts = (0..3).filter(|_| unknowns.len() > LEAF_UNKNOWNS);
    let cuts = cuts.filter_map(|axis| Some((best_cut(&unknowns, axis, positions, reach)?, axis)));
    let Some(((_, cut), axis)) = cuts.min_by(|a, b| a.0.0.total_cmp(&b.0.0)) else {
        return Tree { separator: unknowns, parts: Vec::new() };
    };
    let (near, far): (Vec<_>, Vec<_>) = unknowns.into_iter().partition(|&unknown| positions[unknown][axis] <= cut);
    let (separator, near) = near.into_iter().partition(|&unknown| reach[unknown][axis] > cut);
    Tree { separator, parts: [near, far].into_iter().map(|part| split(part, positions, reach)).collect() }
}

/// The plane across `axis` with the least separator for the sizes of its two sides, and that ratio.
fn best_cut(unknowns: &[usize], axis: usize, positions: &[Position], reach: &[Position]) -> Option<(f64, i32)> {
    let coordinates = || unknowns.iter().map(|&unknown| positions[unknown][axis]);
    let (low, high) = (coordinates().min()?, coordinates().max()?);
    let planes = (high - low) as usize;
    let (mut starting, mut ending) = (vec![0; planes + 1], vec![0; planes + 1]);
    for &unknown in unknowns {
        starting[(positions[unknown][axis] - low) as usize] += 1;
        ending[(reach[unknown][axis].min(high) - low) as usize] += 1;
    }
    let (mut started, mut near) = (0, 0);
    let scores = (0..planes).filter_map(|plane| {
        started += starting[plane];
        near += ending[plane];
        let (separator, far) = (started - near, unknowns.len() - started);
        (near > 0).then(|| ((separator + 1) as f64 / (near as f64 * far as f64), low + plane as i32))
    });
    scores.min_by(|a, b| a.0.total_cmp(&b.0))
}
