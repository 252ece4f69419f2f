//! Walls, which stiffen the frame and stand on it or on a raft.

use downdrag_input::keys::Shape::{Count, Text};
use downdrag_input::keys::{Keys, LENGTH, optional, required};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};

use super::concrete::{Concrete, SLAB};
use super::frame::{Frame, PLACE_OR_COLUMN, read_ends};
use super::raft::{Raft, RaftKind, SAME_LEVEL};
use crate::ground::{AXES, Site, distance_to_segment};
use crate::programme::Stages;
use crate::units::member_size;

pub const WALL: Keys = Keys::after(
    &SLAB,
    &[
        optional("name", Text, "By which `--set` and studies may refer to the wall."),
        required("from", PLACE_OR_COLUMN, "One end: `[x, y]`, or the name of a column."),
        required("to", PLACE_OR_COLUMN, "The other end."),
        AXES,
        optional("storeys", Count, "It fills so many storeys of the frame, from the lowest; by default all."),
        optional("height", LENGTH, "In place of `storeys`. It is needed if there is no frame."),
    ],
);

/// A joint this near the line of a wall, in m, is in the wall.
const IN_WALL: f64 = 0.05;

/// So many points along a wall are tried for a raft under it.
const TRIED: usize = 16;

#[derive(Clone, Debug)]
pub struct Wall {
    pub ends: [[f64; 2]; 2],
    pub bottom_level: f64,
    pub top_level: f64,
    pub thickness: f64,
    pub concrete: Concrete,
    /// These joints of the frame are in it.
    pub joints: Vec<usize>,
    /// It stands on these rafts.
    pub rafts: Vec<usize>,
}

impl Wall {
    pub fn length(&self) -> f64 {
        let [from, to] = self.ends;
        (to[0] - from[0]).hypot(to[1] - from[1])
    }

    /// Gives the place at a distance from its first end.
    pub fn place(&self, along: f64) -> [f64; 2] {
        let [from, to] = self.ends;
        [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * along / self.length())
    }

    pub(super) fn read_all(
        root: &Table,
        site: &Site,
        rafts: &[Raft],
        frame: Option<&Frame>,
        stages: &Stages,
        warnings: &mut Vec<String>,
    ) -> Result<Vec<Self>> {
        root.list("wall")?.iter().map(|item| Self::read(item, site, rafts, frame, stages, warnings)).collect()
    }

    fn read(
        item: &Item,
        site: &Site,
        rafts: &[Raft],
        frame: Option<&Frame>,
        stages: &Stages,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let table = item.table_of(&WALL)?;
        table.maybe("name", Item::text)?;
        let mut wall = Self {
            ends: read_ends(&table, site, frame)?,
            bottom_level: 0.0,
            top_level: 0.0,
            thickness: member_size(&table.required("thickness")?)?,
            concrete: Concrete::read(&table, frame.map(|frame| frame.concrete), stages, warnings)?,
            joints: Vec::new(),
            rafts: Vec::new(),
        };
        let places = || (0..=TRIED).map(|step| wall.place(wall.length() * step as f64 / TRIED as f64));
        let is_under = |raft: &Raft| raft.kind != RaftKind::Beam && places().any(|at| raft.outline.contains(at));
        wall.rafts = (0..rafts.len()).filter(|&raft| is_under(&rafts[raft])).collect();
        let joints = frame.map_or(&[][..], |frame| &frame.joints);
        let in_line: Vec<usize> =
            (0..joints.len()).filter(|&joint| distance_to_segment(wall.ends, joints[joint].at) < IN_WALL).collect();
        let feet = in_line.iter().map(|&joint| &joints[joint]).filter(|joint| joint.height == 0.0);
        let cure = "Put it on a raft or a footing, or on a line of columns.";
        item.ensure(!wall.rafts.is_empty() || feet.clone().count() > 1, "has nothing to stand on", cure)?;
        let on_rafts = wall.rafts.iter().map(|&raft| rafts[raft].top_level());
        wall.bottom_level = feet.map(|foot| foot.level).chain(on_rafts).fold(f64::MIN, f64::max);
        let floors = frame.map(Frame::floor_levels).unwrap_or_default();
        wall.top_level = match (table.at_most_one_of(&["storeys", "height"])?, floors.last()) {
            (Some(("storeys", count)), _) => {
                let storeys = floors.len();
                *floors.get(count.count()? - 1).ok_or_else(|| {
                    count.error(format!("is more than the frame's {storeys}"), "Give fewer, or give `height`.")
                })?
            }
            (None, Some(&roof)) => roof,
            _ => wall.bottom_level + table.required("height")?.positive(Kind::LENGTH)?,
        };
        item.ensure(wall.top_level > wall.bottom_level + SAME_LEVEL, "has no height", "Give `height`.")?;
        wall.joints = in_line.into_iter().filter(|&joint| joints[joint].level < wall.top_level + SAME_LEVEL).collect();
        let of_frame = frame.filter(|_| wall.rafts.is_empty()).map(Frame::enters);
        let mut supports = wall.rafts.iter().map(|&raft| rafts[raft].enters()).chain(of_frame);
        item.ensure(
            supports.all(|day| day <= wall.concrete.built.start),
            "is built before what it stands on",
            "Give it a later `stage`.",
        )?;
        Ok(wall)
    }
}
