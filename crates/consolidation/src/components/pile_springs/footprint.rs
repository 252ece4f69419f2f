//! Where on the plan mesh a pile acts.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use downdrag_mesh::Grid;
use downdrag_model::{Coupling, Pile, Site};

const POINTS_ON_A_RING: usize = 32;

/// Points in plan, each with its weight.
pub type Samples = Vec<([f64; 2], f64)>;

/// Gives points evenly round a circle, symmetric about both axes.
pub fn ring(centre: [f64; 2], radius: f64, count: usize) -> impl Iterator<Item = [f64; 2]> {
    let angles = (0..count).map(move |point| TAU * (point as f64 + 0.5) / count as f64);
    angles.map(move |angle| [centre[0] + radius * angle.cos(), centre[1] + radius * angle.sin()])
}

fn rings(pile: &Pile, at: [f64; 2], radii: &[f64]) -> Samples {
    if pile.coupling == Coupling::Node {
        return vec![(at, 1.0)];
    }
    let points = radii.iter().flat_map(|part| ring(at, part * pile.section.radius(), POINTS_ON_A_RING));
    points.map(|point| (point, 1.0 / (radii.len() * POINTS_ON_A_RING) as f64)).collect()
}

/// Gives the perimeter of a pile, or of its image `at` another place.
pub fn perimeter(pile: &Pile, at: [f64; 2]) -> Samples {
    rings(pile, at, &[1.0])
}

/// Gives the end of a pile, by the two-point Gauss rule for a rigid punch's pressure.
pub fn end(pile: &Pile) -> Samples {
    rings(pile, pile.at, &[0.615, 0.977])
}

/// Brings a point inside by reflection, since every side on rollers acts as a mirror. The signs are those that a
/// horizontal displacement takes.
pub fn fold(site: &Site, point: [f64; 2]) -> ([f64; 2], [f64; 2]) {
    let [(x, x_sign), (y, y_sign)] = [0, 1].map(|axis| {
        let [low, high] = site.extent[axis];
        let along = (point[axis] - low).rem_euclid(2.0 * (high - low));
        let is_image = along > high - low;
        let flips = is_image && !site.free[axis][usize::from(point[axis] > high)];
        (if is_image { 2.0 * high - low - along } else { low + along }, if flips { -1.0 } else { 1.0 })
    });
    ([x, y], [x_sign, y_sign])
}

/// Weights on the plan mesh that give the mean over some samples.
pub struct Footprint {
    /// Each vertical line of nodes has a weight in the displacement along x, y and z.
    pub lines: BTreeMap<[usize; 2], [f64; 3]>,
    pub columns: BTreeMap<[usize; 2], f64>,
}

impl Footprint {
    pub fn new(site: &Site, grid: &Grid, samples: &Samples) -> Self {
        let mut footprint = Self { lines: BTreeMap::new(), columns: BTreeMap::new() };
        for &(point, weight) in samples {
            let (point, [x_sign, y_sign]) = fold(site, point);
            let ([i, j], [s, t]) = grid.locate_in_plan(point);
            for (line, share) in [
                ([i, j], (1.0 - s) * (1.0 - t)),
                ([i + 1, j], s * (1.0 - t)),
                ([i, j + 1], (1.0 - s) * t),
                ([i + 1, j + 1], s * t),
            ] {
                if share > 0.0 {
                    let weights = footprint.lines.entry(line).or_default();
                    weights.iter_mut().zip([x_sign, y_sign, 1.0]).for_each(|(sum, sign)| *sum += sign * weight * share);
                }
            }
            let [along_x, along_y] =
                [(0, i, s), (1, j, t)].map(|(axis, cell, local)| grid.cells_touching(axis, cell, local));
            let share = weight / (along_x.len() * along_y.len()) as f64;
            for column in along_x.flat_map(|i| along_y.clone().map(move |j| [i, j])) {
                *footprint.columns.entry(column).or_default() += share;
            }
        }
        footprint
    }
}
