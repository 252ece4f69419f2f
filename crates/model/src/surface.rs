//! The depth of a layer boundary over the plan.

use crate::error::Result;
use crate::reader::Item;

/// Depths below level 0 on a grid: bilinear between its lines and level beyond them.
#[derive(Clone, Debug)]
pub struct Surface {
    /// The x and y lines; an axis along which the depth does not vary has none.
    pub lines: [Vec<f64>; 2],
    /// One row for each y line.
    depths: Vec<Vec<f64>>,
}

impl Surface {
    pub fn depth_at(&self, at: [f64; 2]) -> f64 {
        let [(i0, i1, s), (j0, j1, t)] = [0, 1].map(|axis| bracket(&self.lines[axis], at[axis]));
        let along = |row: &[f64]| row[i0] + s * (row[i1] - row[i0]);
        let (near, far) = (along(&self.depths[j0]), along(&self.depths[j1]));
        near + t * (far - near)
    }

    /// The depth, if it is the same everywhere.
    pub fn level(&self) -> Option<f64> {
        let first = self.depths[0][0];
        self.depths.iter().flatten().all(|&depth| depth == first).then_some(first)
    }

    pub fn flat(depth: f64) -> Self {
        Self { lines: Default::default(), depths: vec![vec![depth]] }
    }

    /// The least and the greatest depth on the site.
    pub fn range(&self, extent: [[f64; 2]; 2]) -> [f64; 2] {
        let depths = extreme_points(&[self], extent).map(|at| self.depth_at(at));
        depths.fold([f64::MAX, f64::MIN], |[least, most], depth| [least.min(depth), most.max(depth)])
    }

    /// On the lines of both, which is exact for a sum.
    pub(crate) fn combine(&self, other: &Self, join: impl Fn(f64, f64) -> f64) -> Self {
        let lines = [0, 1].map(|axis| {
            let mut lines = [&self.lines[axis][..], &other.lines[axis]].concat();
            lines.sort_by(f64::total_cmp);
            lines.dedup();
            lines
        });
        Self::sampled(lines, |at| join(self.depth_at(at), other.depth_at(at)))
    }

    pub(crate) fn sampled(lines: [Vec<f64>; 2], depth: impl Fn([f64; 2]) -> f64) -> Self {
        let [x, y] = [0, 1].map(|axis| if lines[axis].is_empty() { &[0.0][..] } else { &lines[axis] });
        let depths = y.iter().map(|&y| x.iter().map(|&x| depth([x, y])).collect()).collect();
        Self { lines, depths }
    }

    pub(crate) fn of_levels(item: &Item) -> Result<Self> {
        Ok(Self::flat(0.0).combine(&Self::read(item, "level")?, |zero, level| zero - level))
    }

    /// From depths below the `ground`, or from levels.
    pub(crate) fn below(item: &Item, ground: &Self) -> Result<Self> {
        if item.is_table() && item.table(&["x", "y", "depth", "level"])?.one_of(&["depth", "level"])?.0 == "level" {
            return Self::of_levels(item);
        }
        Ok(ground.combine(&Self::read(item, "depth")?, |ground, depth| ground + depth))
    }

    /// The lengths as they are written, alone or under `key`.
    pub(crate) fn read(item: &Item, key: &str) -> Result<Self> {
        if !item.is_table() {
            return Ok(Self::flat(item.length()?));
        }
        let table = item.table(&["x", "y", key])?;
        let [x, y] = [table.maybe("x", Item::rising)?, table.maybe("y", Item::rising)?].map(Option::unwrap_or_default);
        let depth = table.required(key)?;
        let row = |item: &Item, axis: &str, count: usize| {
            let values = item.each(Item::length)?;
            let problem = format!("has {} values for {count} values of {axis}", values.len());
            item.ensure(values.len() == count, &problem, &format!("Give one {key} for each {axis}."))?;
            Ok(values)
        };
        let depths = match (x.len(), y.len()) {
            (0, 0) if depth.is_list() => {
                return Err(item.error("has neither x nor y", format!("Add x, y or both, or give a single {key}.")));
            }
            (0, 0) => vec![vec![depth.length()?]],
            (columns, 0) => vec![row(&depth, "x", columns)?],
            (0, rows) => row(&depth, "y", rows)?.into_iter().map(|value| vec![value]).collect(),
            (columns, rows) => {
                let shaped = depth.list()?.len() == rows && depth.list()?.iter().all(Item::is_list);
                depth.ensure(shaped, "needs one row for each y", "Write [[...], [...]], each row running along x.")?;
                depth.each(|item| row(item, "x", columns))?
            }
        };
        Ok(Self { lines: [x, y], depths })
    }
}

/// The two lines round `at`, and how far it lies from the first to the second.
fn bracket(lines: &[f64], at: f64) -> (usize, usize, f64) {
    match lines.partition_point(|&line| line <= at) {
        0 => (0, 0, 0.0),
        after if after == lines.len() => (after - 1, after - 1, 0.0),
        after => (after - 1, after, (at - lines[after - 1]) / (lines[after] - lines[after - 1])),
    }
}

/// The points of the site at which a difference between these surfaces can take its extremes.
pub fn extreme_points(surfaces: &[&Surface], extent: [[f64; 2]; 2]) -> impl Iterator<Item = [f64; 2]> + use<> {
    let [x, y] = [0, 1].map(|axis| {
        let [low, high] = extent[axis];
        let lines = surfaces.iter().flat_map(|surface| &surface.lines[axis]);
        lines.copied().filter(|&line| low < line && line < high).chain([low, high]).collect::<Vec<_>>()
    });
    (0..x.len() * y.len()).map(move |index| [x[index % x.len()], y[index / x.len()]])
}
