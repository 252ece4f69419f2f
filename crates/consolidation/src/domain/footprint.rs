//! Where on the plan mesh a pile acts.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use downdrag_mesh::Grid;
use downdrag_model::{Coupling, Model, Pile, Site};

const POINTS_ON_A_RING: usize = 32;

/// A sleeve has this radius, in radii of its pile. At 3, sand still yields under a tip. At 6, settlement is 1% less.
const SLEEVE_RADII: f64 = 4.0;

/// A brick that is this many radii of a sleeve wide spreads the forces as widely by itself.
const WIDE_BRICK: f64 = 3.0;

/// This many radii from a pile, its forces change the vertical stress so little that friction changes by about 1%.
const UNDISTURBED_RADII: f64 = 10.0;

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
    let points = radii.iter().flat_map(|&radius| ring(at, radius, POINTS_ON_A_RING));
    points.map(|point| (point, 1.0 / (radii.len() * POINTS_ON_A_RING) as f64)).collect()
}

/// The ground round a pile that its laws and its unresolved compliance stand for.
///
/// In soil that yields, small bricks would fail beside the pile, although its laws hold that failure already. So there
/// the pile's forces enter the mesh a few diameters out, and the ground within that stays elastic.
#[derive(Clone, Copy)]
pub struct Sleeve<'a> {
    pub pile: &'a Pile,
    pub radius: f64,
}

impl<'a> Sleeve<'a> {
    pub fn new(model: &Model, grid: &Grid, pile: &'a Pile) -> Self {
        let own = pile.section.radius();
        let near = [pile.top, pile.top + pile.length + SLEEVE_RADII * own];
        let mut layers = model.ground.natural_layers().iter();
        let yields = layers.any(|layer| {
            layer.is_inelastic() && layer.top.depth_at(pile.at) < near[1] && layer.bottom.depth_at(pile.at) > near[0]
        });
        // Sleeves do not overlap.
        let radius = room_round(model, pile).min(SLEEVE_RADII * own);
        let is_needed = yields && brick_width(grid, pile.at) < WIDE_BRICK * radius;
        Self { pile, radius: if is_needed { radius.max(own) } else { own } }
    }

    /// Gives the ring on which the shaft acts, round the pile or round its image `at` another place.
    pub fn perimeter(&self, at: [f64; 2]) -> Samples {
        rings(self.pile, at, &[self.radius])
    }

    /// Gives where the tip acts, by the two-point Gauss rule for a rigid punch's pressure.
    pub fn end(&self) -> Samples {
        rings(self.pile, self.pile.tip_at(), &[0.615 * self.radius, 0.977 * self.radius])
    }
}

/// Gives half the distance to the nearest pile or image that is there by the day of this one.
pub fn room_round(model: &Model, pile: &Pile) -> f64 {
    let square = |[x, y]: [f64; 2]| (x - pile.at[0]).powi(2) + (y - pile.at[1]).powi(2);
    let own = pile.section.radius().powi(2);
    // An image is no nearer than its pile, so it counts only if that pile stands in this one's place.
    let nearest = |other: &Pile| match square(other.at) {
        beyond if beyond > own => beyond,
        _ => images(model, other.at).map(square).filter(|&beyond| beyond > own).fold(f64::INFINITY, f64::min),
    };
    let earlier = model.piles.iter().filter(|other| other.enters <= pile.enters);
    earlier.map(nearest).fold(f64::INFINITY, f64::min).sqrt() / 2.0
}

/// Gives where a shaft law reads the effective stress. Nearer the pile, the pile's own forces have changed it.
pub fn undisturbed(pile: &Pile, at: [f64; 2]) -> Samples {
    rings(pile, at, &[UNDISTURBED_RADII * pile.section.radius()])
}

/// Gives the width of the widest brick that touches a place.
pub fn brick_width(grid: &Grid, at: [f64; 2]) -> f64 {
    let (column, local) = grid.locate_in_plan(at);
    let widths = |axis: usize| {
        grid.cells_touching(axis, column[axis], local[axis])
            .map(move |cell| grid.lines[axis][cell + 1] - grid.lines[axis][cell])
    };
    (0..2).flat_map(widths).fold(0.0, f64::max)
}

/// Gives a place and its reflections in the sides that are on rollers.
pub fn images(model: &Model, at: [f64; 2]) -> impl Iterator<Item = [f64; 2]> {
    let [along_x, along_y]: [Vec<f64>; 2] = [0, 1].map(|axis| {
        let mirrors = (0..2)
            .filter(|&end| !model.ground.site.free[axis][end])
            .map(|end| 2.0 * model.ground.site.extent[axis][end] - at[axis]);
        mirrors.chain([at[axis]]).collect()
    });
    along_x.into_iter().flat_map(move |x| along_y.clone().into_iter().map(move |y| [x, y]))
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
