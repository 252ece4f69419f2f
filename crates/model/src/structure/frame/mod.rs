//! A building frame: joints and members, from a regular grid or from tables.

mod grid;
mod rows;
mod tables;

use downdrag_input::keys::Shape::{self, Either, Flag, List, Quantity, Rows, Text};
use downdrag_input::keys::{ANGLE, Keys, LENGTH, STRESS, TWO_LENGTHS, optional, required};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};

use self::grid::FRAME_GRID;
use self::tables::{JOINT_ROWS, MEMBER_ROWS};
use super::concrete::{Concrete, USUAL_POISSON_RATIO, read_unit_weight};
use crate::ground::{Axes, Site};
use crate::programme::Stages;
use crate::units::{member_modulus, member_size};

pub(super) const CAP: Keys = Keys::new(&[
    required("column", Text, "The name of the joint at the foot of the column, such as \"X0Y0\"."),
    required("piles", List(&Text), "The names of the piles under the cap."),
]);

pub const FRAME: Keys = Keys::after(
    &FRAME_GRID,
    &[
        required("young_modulus", STRESS, "E of all members."),
        required("shear_modulus", STRESS, "G of all members."),
        optional("column", Shape::Table(&RECTANGLE), "The section of the columns. Needed on a grid."),
        optional("beam", Shape::Table(&RECTANGLE), "The section of the beams. Needed on a grid."),
        optional(
            "foundation_beam",
            Shape::Table(&RECTANGLE),
            "The section of the beams at the ground; none by default.",
        ),
        optional("beams_bear", Flag, "Whether the foundation beams bear on the soil; false by default."),
        optional("origin", TWO_LENGTHS, "The place on the site from which its x and y count; `[0, 0]` by default."),
        optional("bearing", ANGLE, "Of its y axis, clockwise from the site's; 0 by default."),
        optional(
            "level",
            LENGTH,
            "Of its lowest joints, up from zero. By default each is on its raft, its pile or the ground.",
        ),
        optional(
            "unit_weight",
            Quantity(Kind::UNIT_WEIGHT),
            "Of its members and slabs; by default they have no weight.",
        ),
        optional("joint", Rows(&JOINT_ROWS), "Joints, one by one or from a `file`, in place of a grid."),
        optional("member", Rows(&MEMBER_ROWS), "Members between the joints, one by one or from a `file`."),
        optional("cap", List(&Shape::Table(&CAP)), "Rigid caps that join named piles to a column."),
        optional("cap_radius", LENGTH, "Piles within this distance of a column are joined to it by a rigid cap."),
        optional("stage", Text, "The stage at whose start the frame is erected; time 0 by default."),
    ],
);

const RECTANGLE: Keys = Keys::new(&[
    required("width", LENGTH, "Of the section. A column's lies along x."),
    required("height", LENGTH, "Of the section. A column's lies along y."),
]);

pub(super) const PLACE_OR_COLUMN: Shape = Either(&[TWO_LENGTHS, Text]);

/// A pile this close to a column or foundation beam, in m, is joined to it.
pub const JOINED: f64 = 1e-3;

/// A column's width lies along x and its height along y.
#[derive(Clone, Copy, Debug)]
pub struct Rectangle {
    pub width: f64,
    pub height: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Column,
    Beam,
    FoundationBeam,
}

#[derive(Clone, Debug, Default)]
pub struct Joint {
    /// It is empty for a joint that the user cannot refer to.
    pub name: String,
    pub at: [f64; 2],
    /// Joints at 0 lie on the foundation. Other heights are above the highest of those.
    pub height: f64,
    /// Its height puts it at this level.
    pub level: f64,
    /// The joint carries this much floor, in the modelled part of the site.
    pub floor_area: f64,
    /// This pile stands right under it.
    pub pile: Option<usize>,
    /// A rigid cap joins these other piles to it.
    pub cap: Vec<usize>,
    /// It is true if it stands on a raft or a footing.
    pub is_on_raft: bool,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub joints: [usize; 2],
    pub role: Role,
    pub section: Rectangle,
    /// Such a foundation beam is modelled as a strip on the soil.
    pub bears: bool,
}

/// The slab of one floor, over the whole grid.
#[derive(Clone, Debug)]
pub struct FloorSlab {
    /// These are the lines of the beams, in the axes of the frame.
    pub lines: [Vec<f64>; 2],
    pub height: f64,
    pub thickness: f64,
}

#[derive(Clone, Debug, Default)]
pub struct Frame {
    pub joints: Vec<Joint>,
    pub members: Vec<Member>,
    /// These are the joints at the feet of the columns.
    pub feet: Vec<usize>,
    /// These are the straight rows of columns, mirror images included. Each entry is a position along the row and a
    /// place in `feet`.
    pub rows: Vec<Vec<(f64, usize)>>,
    /// For each axis, whether the frame is joined to its image across it.
    pub joins_image: [bool; 2],
    pub axes: Axes,
    pub slabs: Vec<FloorSlab>,
    pub concrete: Concrete,
    pub shear_modulus: f64,
}

impl Frame {
    /// Gives its joints and members. It has no levels until it [stands on](Self::stand_on) its foundation.
    pub(super) fn read(item: &Item, site: &Site, stages: &Stages, warnings: &mut Vec<String>) -> Result<Self> {
        let table = item.table_of(&FRAME)?;
        let mut frame = Self {
            concrete: Concrete {
                young_modulus: member_modulus(&table.required("young_modulus")?, warnings)?,
                poisson_ratio: USUAL_POISSON_RATIO,
                unit_weight: table.maybe("unit_weight", read_unit_weight)?.unwrap_or(0.0),
                built: table.maybe("stage", |item| stages.named(item))?.unwrap_or_default(),
            },
            shear_modulus: table.required("shear_modulus")?.positive(Kind::STRESS)?,
            axes: site.frame_axes.unwrap_or_default(),
            ..Self::default()
        };
        if table.optional("joint").or(table.optional("member")).is_some() {
            FRAME_GRID.names().iter().try_for_each(|key| table.at_most_one_of(&["joint", key]).map(drop))?;
            frame.read_tables(&table, site)?;
        } else {
            frame.read_grid(&table, site, warnings)?;
        }
        item.ensure(!frame.members.is_empty(), "has no members", "Give it a storey or a foundation beam.")?;
        frame.joins_image = [0, 1].map(|axis| frame.joints.iter().any(|joint| site.on_mirror(axis, joint.at[axis])));
        item.ensure(
            frame.axes.angle == 0.0 || frame.joins_image == [false; 2],
            "has a `bearing`, but meets a mirror plane",
            "Model the whole building, or remove `bearing`.",
        )?;
        if let Some(flag) = table.optional("beams_bear")
            && flag.flag()?
        {
            let mut beams = frame.members.iter_mut().filter(|member| member.role == Role::FoundationBeam).peekable();
            flag.ensure(beams.peek().is_some(), "has no foundation beams to act on", "Add `foundation_beam`.")?;
            beams.for_each(|beam| beam.bears = true);
        }
        Ok(frame)
    }

    /// Gives the day on which it is erected.
    pub fn enters(&self) -> f64 {
        self.concrete.built.start
    }

    /// Gives the heights that its joints have, rising. The first is 0.
    pub fn heights(&self) -> Vec<f64> {
        let mut heights: Vec<f64> = self.joints.iter().map(|joint| joint.height).collect();
        heights.sort_by(f64::total_cmp);
        heights.dedup();
        heights
    }

    /// Gives the level of a floor that is at a `height` above 0.
    pub fn level_at(&self, height: f64) -> f64 {
        self.joints.iter().filter(|joint| joint.height == 0.0).map(|joint| joint.level).fold(f64::MIN, f64::max)
            + height
    }

    pub(super) fn floor_levels(&self) -> Vec<f64> {
        self.heights().into_iter().filter(|&height| height > 0.0).map(|height| self.level_at(height)).collect()
    }

    pub(crate) fn joint_named(&self, item: &Item) -> Result<usize> {
        item.ensure(!item.text()?.is_empty(), "is empty", "Give the name of a column or joint.")?;
        item.reference("column or joint", self.joints.iter().map(|joint| joint.name.as_str()))
    }

    pub(super) fn add_joint(&mut self, joint: Joint) -> usize {
        self.joints.push(joint);
        self.joints.len() - 1
    }
}

impl Rectangle {
    fn read(item: &Item) -> Result<Self> {
        Self::of(&item.table_of(&RECTANGLE)?)
    }

    fn of(table: &Table) -> Result<Self> {
        Ok(Self { width: member_size(&table.required("width")?)?, height: member_size(&table.required("height")?)? })
    }
}

/// Reads `from` and `to`, each of which is a place or a column.
pub(super) fn read_ends(table: &Table, site: &Site, frame: Option<&Frame>) -> Result<[[f64; 2]; 2]> {
    let end = |key: &str| match (table.required(key)?, frame) {
        (name, Some(frame)) if !name.is_list() => Ok(frame.joints[frame.joint_named(&name)?].at),
        (place, _) => site.point_in(site.axes_of(table)?, &place),
    };
    let [from, to] = [end("from")?, end("to")?];
    table.item.ensure(distance(from, to) > 100.0 * JOINED, "has no length", "Give two different ends.")?;
    Ok([from, to])
}

pub(super) fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Tells how far a point lies along the line from `a` to `b`, and how far off it.
pub(super) fn along_and_off([a, b]: [[f64; 2]; 2], point: [f64; 2]) -> (f64, f64) {
    let ([dx, dy], [x, y]) =
        ([0, 1].map(|axis| (b[axis] - a[axis]) / distance(a, b)), [point[0] - a[0], point[1] - a[1]]);
    (x * dx + y * dy, (x * dy - y * dx).abs())
}
