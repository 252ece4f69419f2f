//! A building frame on a rectangular grid of columns.

use crate::error::Result;
use crate::pile::{Head, Pile, member_size};
use crate::reader::Item;
use crate::site::{SIDES, Site};
use crate::units::Kind;

/// A pile this close to a column or foundation beam, in m, is joined to it.
pub const JOINED: f64 = 1e-3;

/// A column with a pile this close, in m, counts as standing on it.
const PILE_GROUP: f64 = 1.5;

#[derive(Clone, Copy, Debug)]
pub struct Rectangle {
    pub width: f64,
    pub height: f64,
}

#[derive(Clone, Debug)]
pub struct Frame {
    /// The x and y of the column lines.
    pub lines: [Vec<f64>; 2],
    pub storey_heights: Vec<f64>,
    pub young_modulus: f64,
    pub shear_modulus: f64,
    /// Its width lies along x and its height along y.
    pub column: Rectangle,
    pub beam: Rectangle,
    pub foundation_beam: Option<Rectangle>,
    /// Whether beams carry on across a mirror plane that falls in mid-bay.
    pub spans_mirror: bool,
}

impl Frame {
    /// The position of the column line across `axis` that passes through a point.
    pub fn line_through(&self, axis: usize, at: [f64; 2]) -> Option<usize> {
        self.lines[axis].iter().position(|line| (line - at[axis]).abs() < JOINED)
    }

    /// From where to where the beams along `axis` run.
    pub fn reach(&self, site: &Site, axis: usize) -> [f64; 2] {
        let ends = [self.lines[axis][0], self.lines[axis][self.lines[axis].len() - 1]];
        [0, 1].map(|end| if self.spans_mirror && site.mirror[axis][end] { site.extent[axis][end] } else { ends[end] })
    }

    fn covers(&self, site: &Site, at: [f64; 2], margin: f64) -> bool {
        (0..2).all(|axis| {
            let [low, high] = self.reach(site, axis);
            (low - margin..high + margin).contains(&at[axis])
        })
    }

    /// Whether a pile here is under a column or a foundation beam.
    pub fn rests_on(&self, site: &Site, at: [f64; 2]) -> bool {
        let lines = (0..2).filter(|&axis| self.line_through(axis, at).is_some()).count();
        lines == 2 || (lines == 1 && self.foundation_beam.is_some() && self.covers(site, at, JOINED))
    }

    pub(crate) fn read(item: &Item, site: &Site, piles: &[Pile], warnings: &mut Vec<String>) -> Result<Self> {
        let table = item.table(&[
            "x",
            "y",
            "storey_heights",
            "young_modulus",
            "shear_modulus",
            "column",
            "beam",
            "foundation_beam",
            "spans_mirror",
        ])?;
        let lines = |axis: usize| -> Result<Vec<f64>> {
            let item = table.required(["x", "y"][axis])?;
            let lines = item.rising()?;
            let apart = lines.is_sorted_by(|a, b| b - a > 10.0 * JOINED);
            item.ensure(apart, "has two lines in the same place", "Remove one of them.")?;
            lines.into_iter().map(|line| site.hold(&item, axis, line)).collect()
        };
        let spans_mirror = table.maybe("spans_mirror", Item::flag)?;
        let frame = Self {
            lines: [lines(0)?, lines(1)?],
            storey_heights: table.required("storey_heights")?.each(|height| height.positive(Kind::LENGTH))?,
            young_modulus: table.required("young_modulus")?.positive(Kind::STRESS)?,
            shear_modulus: table.required("shear_modulus")?.positive(Kind::STRESS)?,
            column: rectangle(&table.required("column")?)?,
            beam: rectangle(&table.required("beam")?)?,
            foundation_beam: table.maybe("foundation_beam", rectangle)?,
            spans_mirror: spans_mirror.unwrap_or(false),
        };
        let has_members = !frame.storey_heights.is_empty() || frame.foundation_beam.is_some();
        item.ensure(has_members, "has no members", "Give it a storey or a foundation beam.")?;
        for (name, [axis, end]) in SIDES {
            let gap = (frame.reach(site, axis)[end] - site.extent[axis][end]).abs();
            if spans_mirror.is_none() && site.mirror[axis][end] && gap > JOINED {
                warnings.push(item.warning(
                    format!("stops short of the mirror plane {name}, so its image is a separate building"),
                    "Write spans_mirror = true if beams join the two, or false to confirm.",
                ));
            }
        }
        frame.check_support(item, site, piles, warnings)?;
        Ok(frame)
    }

    fn can_tip_over(&self, site: &Site, supports: &[&Pile]) -> bool {
        let joins_image = |axis: usize| self.reach(site, axis).iter().any(|&end| site.on_mirror(axis, end));
        // A mirror plane that the frame meets stops it from turning that way, as a second support would.
        let from_first = supports.iter().map(|pile| [0, 1].map(|axis| pile.at[axis] - supports[0].at[axis]));
        let arms: Vec<[f64; 2]> = from_first
            .chain((0..2).filter(|&axis| joins_image(axis)).map(|axis| [1.0 - axis as f64, axis as f64]))
            .collect();
        let longest = arms.iter().fold([0.0_f64; 2], |a, &b| if b[0].hypot(b[1]) > a[0].hypot(a[1]) { b } else { a });
        let is_in_line =
            |arm: &[f64; 2]| (arm[0] * longest[1] - arm[1] * longest[0]).abs() <= JOINED * longest[0].hypot(longest[1]);
        supports.iter().all(|pile| pile.head == Head::Pinned) && arms.iter().all(is_in_line)
    }

    fn check_support(&self, item: &Item, site: &Site, piles: &[Pile], warnings: &mut Vec<String>) -> Result<()> {
        const CURE: &str =
            "Put a [[pile]] at each crossing of `frame.x` and `frame.y`. Foundation beams do not bear on the soil.";
        let piles: Vec<&Pile> = piles.iter().filter(|pile| pile.head != Head::Detached).collect();
        let supports: Vec<&Pile> = piles.iter().copied().filter(|pile| self.rests_on(site, pile.at)).collect();
        item.ensure(!supports.is_empty(), "has no support: no pile is joined to it", CURE)?;
        item.ensure(
            !self.can_tip_over(site, &supports),
            "can tip over: it stands on pinned heads in one line",
            "Fix a head, or add piles off that line.",
        )?;
        let crossings = self.lines[1].iter().flat_map(|&y| self.lines[0].iter().map(move |&x| [x, y]));
        let has_pile = |at: &[f64; 2]| {
            supports.iter().any(|pile| (0..2).all(|axis| (pile.at[axis] - at[axis]).abs() < PILE_GROUP))
        };
        let hanging: Vec<_> = crossings.filter(|at| !has_pile(at)).collect();
        if let Some([x, y]) = hanging.first() {
            let problem = format!(
                "has {} column(s) with no pile, which hang from the beams; one is at [{x}, {y}]",
                hanging.len()
            );
            warnings.push(item.warning(problem, CURE));
        }
        let loose: Vec<_> = piles
            .iter()
            .filter(|pile| self.covers(site, pile.at, PILE_GROUP) && !self.rests_on(site, pile.at))
            .collect();
        if let Some(pile) = loose.first() {
            let problem =
                format!("is not joined to {} pile(s) beneath or beside it, such as \"{}\"", loose.len(), pile.name);
            warnings.push(item.warning(problem, "To carry the frame, a pile must be within 1 mm of the axis of a column or foundation beam. Write head = \"detached\" if it should not."));
        }
        Ok(())
    }
}

fn rectangle(item: &Item) -> Result<Rectangle> {
    let table = item.table(&["width", "height"])?;
    Ok(Rectangle { width: member_size(&table.required("width")?)?, height: member_size(&table.required("height")?)? })
}
