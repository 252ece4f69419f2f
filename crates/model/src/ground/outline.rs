//! An area in plan: a rectangle or a polygon.

use downdrag_input::keys::Shape::List;
use downdrag_input::keys::{Key, TWO_LENGTHS, optional};
use downdrag_input::{Result, Table};

use super::site::{PerSide, SAME_PLACE, Site};

pub const AREA_X: Key = optional("x", TWO_LENGTHS, "The area along x, as `[from, to]`; the whole site by default.");

pub const AREA_Y: Key = optional("y", TWO_LENGTHS, "The area along y, as `[from, to]`; the whole site by default.");

pub const POLYGON: Key = optional(
    "polygon",
    List(&TWO_LENGTHS),
    "The area's corners in order, as `[[x, y], ...]`, in place of `x` and `y`.",
);

type Corner = [f64; 2];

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

impl Outline {
    /// Reads `polygon`, or the keys `x` and `y`. Each of those is the whole site by default.
    pub(crate) fn read(table: &Table, site: &Site) -> Result<Self> {
        table.at_most_one_of(&["x", "polygon"]).and(table.at_most_one_of(&["y", "polygon"]))?;
        let Some(item) = table.optional("polygon") else {
            let span = |axis: usize| -> Result<[f64; 2]> {
                let Some(item) = table.optional(["x", "y"][axis]) else { return Ok(site.extent[axis]) };
                let [low, high] = item.range()?;
                Ok([site.hold(&item, axis, low)?, site.hold(&item, axis, high)?])
            };
            let ([west, east], [south, north]) = (span(0)?, span(1)?);
            return Ok(Self(vec![[west, south], [east, south], [east, north], [west, north]]));
        };
        let mut corners = item.each(|corner| site.point(corner))?;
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
            let clip = |(a, b): (Corner, Corner)| {
                let [from, to] = [a, b].map(|corner| inward * (corner[axis] - bound));
                let crossing = (from * to < 0.0).then(|| [0, 1].map(|d| a[d] + (b[d] - a[d]) * from / (from - to)));
                crossing.into_iter().chain((to >= 0.0).then_some(b))
            };
            corners = edges(&corners).flat_map(clip).collect();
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
