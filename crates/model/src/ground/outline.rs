//! An area in plan: a rectangle or a polygon.

use downdrag_input::keys::Shape::List;
use downdrag_input::keys::{Key, TWO_LENGTHS, optional};
use downdrag_input::{Result, Table};

use super::axes::Axes;
use super::site::{PerSide, SAME_PLACE, Site};

pub const AREA_X: Key = optional("x", TWO_LENGTHS, "The area along x, as `[from, to]`; the whole site by default.");

pub const AREA_Y: Key = optional("y", TWO_LENGTHS, "The area along y, as `[from, to]`; the whole site by default.");

pub const POLYGON: Key = optional(
    "polygon",
    List(&TWO_LENGTHS),
    "The area's corners in order, as `[[x, y], ...]`, in place of `x` and `y`.",
);

type Corner = [f64; 2];

/// A place this near an edge, in m, is on it.
const ON_EDGE: f64 = 1e-3;

pub fn distance_to_segment([a, b]: [Corner; 2], at: Corner) -> f64 {
    let [along, from] = [b, at].map(|end| [end[0] - a[0], end[1] - a[1]]);
    let part =
        ((along[0] * from[0] + along[1] * from[1]) / (along[0].powi(2) + along[1].powi(2)).max(1e-300)).clamp(0.0, 1.0);
    (from[0] - part * along[0]).hypot(from[1] - part * along[1])
}

/// An outline lists its corners anticlockwise.
#[derive(Clone, Debug, PartialEq)]
pub struct Outline(Vec<Corner>);

fn edges(corners: &[Corner]) -> impl Iterator<Item = (Corner, Corner)> + Clone {
    corners.iter().copied().zip(corners.iter().copied().cycle().skip(1))
}

/// Gives twice the area of a triangle. It is negative when the corners run clockwise.
fn turn(a: Corner, b: Corner, c: Corner) -> f64 {
    (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0])
}

/// Gives the part of a polygon on which a linear function of the place is not negative.
fn cut(corners: &[Corner], inside: impl Fn(Corner) -> f64) -> Vec<Corner> {
    let clip = |(a, b): (Corner, Corner)| {
        let [from, to] = [a, b].map(&inside);
        let crossing = (from * to < 0.0).then(|| [0, 1].map(|d| a[d] + (b[d] - a[d]) * from / (from - to)));
        crossing.into_iter().chain((to >= 0.0).then_some(b))
    };
    edges(corners).flat_map(clip).collect()
}

/// A point of a rule that integrates over an area. It stands for an `area`, which may be negative.
#[derive(Clone, Copy, Debug)]
pub struct Sample {
    pub at: [f64; 2],
    pub area: f64,
}

impl Outline {
    pub fn rectangle([[west, east], [south, north]]: PerSide<f64>) -> Self {
        Self(vec![[west, south], [east, south], [east, north], [west, north]])
    }

    pub fn corners(&self) -> &[Corner] {
        &self.0
    }

    pub fn edges(&self) -> impl Iterator<Item = (Corner, Corner)> + Clone {
        edges(&self.0)
    }

    /// Moves each corner. The movement must not be a reflection.
    pub fn mapped(&self, place: impl Fn(Corner) -> Corner) -> Self {
        Self(self.0.iter().copied().map(place).collect())
    }

    pub fn area(&self) -> f64 {
        self.edges().map(|(a, b)| turn(self.0[0], a, b) / 2.0).sum()
    }

    pub fn centroid(&self) -> Corner {
        let samples = self.samples();
        let first = self.0[0];
        let moment =
            |axis: usize| samples.iter().map(|sample| sample.area * (sample.at[axis] - first[axis])).sum::<f64>();
        [0, 1].map(|axis| first[axis] + moment(axis) / self.area())
    }

    /// Gives how far a place lies outside. It is 0 inside.
    pub fn distance_to(&self, at @ [_, y]: Corner) -> f64 {
        let passes = |&(a, b): &(Corner, Corner)| (a[1] <= y) != (b[1] <= y) && (turn(a, b, at) > 0.0) == (b[1] > a[1]);
        if self.edges().filter(passes).count() % 2 == 1 {
            return 0.0;
        }
        self.edges().map(|(a, b)| distance_to_segment([a, b], at)).fold(f64::MAX, f64::min)
    }

    /// Its edge counts as inside.
    pub fn contains(&self, at: Corner) -> bool {
        self.distance_to(at) < ON_EDGE
    }

    /// Gives the part that is inside a rectangle. It may have no corners.
    pub fn clipped(&self, cell: PerSide<f64>) -> Self {
        let within = |corners: Vec<Corner>, axis: usize| {
            cut(&cut(&corners, |corner| corner[axis] - cell[axis][0]), |corner| cell[axis][1] - corner[axis])
        };
        let mut corners = (0..2).fold(self.0.clone(), within);
        corners.dedup_by(|a, b| (a[0] - b[0]).hypot(a[1] - b[1]) < 1e-9);
        Self(corners)
    }

    /// Gives samples that integrate a quadratic exactly. They are the middles of the sides of a fan of triangles.
    pub fn samples(&self) -> Vec<Sample> {
        let triangles = self.edges().map(|(a, b)| [self.0[0], a, b]);
        let of_triangle = |[a, b, c]: [Corner; 3]| {
            let middle = |(from, to): (Corner, Corner)| [0, 1].map(|axis| (from[axis] + to[axis]) / 2.0);
            [(a, b), (b, c), (c, a)].map(|side| Sample { at: middle(side), area: turn(a, b, c) / 6.0 })
        };
        triangles.flat_map(of_triangle).filter(|sample| sample.area != 0.0).collect()
    }

    /// Gives such samples for the area that it shares with another outline.
    pub fn samples_within(&self, other: &Self) -> Vec<Sample> {
        let in_triangle = |(a, b): (Corner, Corner)| {
            let sign = turn(other.0[0], a, b).signum();
            let sides = [(other.0[0], a), (a, b), (b, other.0[0])];
            let part =
                sides.iter().fold(self.0.clone(), |corners, &(from, to)| cut(&corners, |at| sign * turn(from, to, at)));
            Self(part).samples().into_iter().map(move |sample| Sample { area: sign * sample.area, ..sample })
        };
        other.edges().filter(|&(a, b)| turn(other.0[0], a, b) != 0.0).flat_map(in_triangle).collect()
    }

    pub fn area_within(&self, other: &Self) -> f64 {
        self.samples_within(other).iter().map(|sample| sample.area).sum()
    }

    /// Tells whether it shares more than an edge with another outline.
    pub fn overlaps(&self, other: &Self) -> bool {
        self.area_within(other) > ON_EDGE * self.area().min(other.area())
    }

    /// Gives its corners, and the points of an even grid that lie in it.
    pub fn spread_points(&self) -> Vec<Corner> {
        const ACROSS: usize = 12;
        let bounds = self.bounds();
        let place = |axis: usize, step: usize| {
            bounds[axis][0] + (bounds[axis][1] - bounds[axis][0]) * (step as f64 + 0.5) / ACROSS as f64
        };
        let grid = (0..ACROSS * ACROSS).map(|number| [place(0, number % ACROSS), place(1, number / ACROSS)]);
        grid.filter(|&at| self.contains(at)).chain(self.0.iter().copied()).collect()
    }

    /// Reads `polygon`, or the keys `x` and `y`. Each of those is the whole site by default.
    pub(crate) fn read(table: &Table, site: &Site) -> Result<Self> {
        table.at_most_one_of(&["x", "polygon"]).and(table.at_most_one_of(&["y", "polygon"]))?;
        let axes = site.axes_of(table)?;
        let Some(item) = table.optional("polygon") else {
            if axes != Axes::default() {
                let turned = Self::rectangle([table.required("x")?.range()?, table.required("y")?.range()?]);
                let corner = |&corner: &Corner| site.hold_point(&table.item, axes.to_site(corner));
                return turned.0.iter().map(corner).collect::<Result<_>>().map(Self);
            }
            let span = |axis: usize| -> Result<[f64; 2]> {
                let Some(item) = table.optional(["x", "y"][axis]) else { return Ok(site.extent[axis]) };
                let [low, high] = item.range()?;
                Ok([site.hold(&item, axis, low)?, site.hold(&item, axis, high)?])
            };
            return Ok(Self::rectangle([span(0)?, span(1)?]));
        };
        let mut corners = item.each(|corner| site.point_in(axes, corner))?;
        let crosses = |((a, b), (c, d))| turn(a, b, c) * turn(a, b, d) < 0.0 && turn(c, d, a) * turn(c, d, b) < 0.0;
        let is_tangled = edges(&corners).any(|edge| edges(&corners).any(|other| crosses((edge, other))));
        let area: f64 = edges(&corners).map(|(a, b)| turn(corners[0], a, b) / 2.0).sum();
        item.ensure(
            !is_tangled && area.abs() > SAME_PLACE,
            "crosses itself or has no area",
            "List three or more corners in order round the edge.",
        )?;
        if area < 0.0 {
            corners.reverse();
        }
        Ok(Self(corners))
    }

    pub fn bounds(&self) -> PerSide<f64> {
        [0, 1].map(|axis| {
            self.0
                .iter()
                .fold([f64::MAX, f64::MIN], |[low, high], corner| [low.min(corner[axis]), high.max(corner[axis])])
        })
    }

    /// Gives the part of a rectangle that is inside.
    pub fn cover(&self, cell: PerSide<f64>) -> f64 {
        self.shares(cell).iter().sum::<f64>() / cell.iter().map(|[low, high]| high - low).product::<f64>()
    }

    /// Gives the area inside a rectangle, shared among its corners by the bilinear shape functions, x running fastest.
    pub fn shares(&self, cell: PerSide<f64>) -> [f64; 4] {
        let size = cell.map(|[low, high]| high - low);
        let mut corners: Vec<Corner> =
            self.0.iter().map(|corner| [0, 1].map(|axis| (corner[axis] - cell[axis][0]) / size[axis])).collect();
        for (axis, bound, inward) in [(0, 0.0, 1.0), (0, 1.0, -1.0), (1, 0.0, 1.0), (1, 1.0, -1.0)] {
            corners = cut(&corners, |corner| inward * (corner[axis] - bound));
        }
        // The middles of a triangle's sides integrate a quadratic exactly.
        let mut shares = [0.0; 4];
        for (a, b) in edges(&corners) {
            let weight = turn([0.0; 2], a, b) / 6.0 * size[0] * size[1];
            for [s, t] in [a, b, [a[0] + b[0], a[1] + b[1]]].map(|sum| sum.map(|value| value / 2.0)) {
                let shape = [(1.0 - s) * (1.0 - t), s * (1.0 - t), (1.0 - s) * t, s * t];
                shares.iter_mut().zip(shape).for_each(|(share, value)| *share += weight * value);
            }
        }
        shares
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_shares_of_a_concave_polygon_keep_its_area_and_centroid() {
        // This is a 6 x 4 rectangle less a triangle with its centroid at x = 5.
        let outline = Outline(vec![[0.0, 0.0], [6.0, 0.0], [3.0, 2.0], [6.0, 4.0], [0.0, 4.0]]);
        let mut area = 0.0;
        let mut moment = 0.0;
        for [x, y] in (0..25).map(|cell| [f64::from(cell % 5) * 1.7 - 1.0, f64::from(cell / 5) * 1.3 - 1.0]) {
            let [a, b, c, d] = outline.shares([[x, x + 1.7], [y, y + 1.3]]);
            area += a + b + c + d;
            moment += (a + c) * x + (b + d) * (x + 1.7);
        }
        assert!((area - 18.0).abs() < 1e-12 && (moment - (24.0 * 3.0 - 6.0 * 5.0)).abs() < 1e-12, "{area} {moment}");
    }
}
