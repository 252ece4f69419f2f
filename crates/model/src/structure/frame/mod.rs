//! A building frame: joints and members, from a regular grid or from tables.

mod grid;
mod rows;
mod supports;
mod tables;

use downdrag_input::keys::Shape::{self, List, Rows, Text};
use downdrag_input::keys::{Keys, LENGTH, STRESS, optional, required};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};

use self::grid::FRAME_GRID;
use self::supports::CAP;
use self::tables::{JOINT_ROWS, MEMBER_ROWS};
use super::pile::Pile;
use crate::ground::{Ground, standing_depth};
use crate::programme::Stages;
use crate::units::{member_modulus, member_size};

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
    /// Joints at 0 lie on the finished ground. Other heights are above the highest of those.
    pub height: f64,
    /// Its height puts it at this level.
    pub level: f64,
    /// The joint carries this much floor, in the modelled part of the site.
    pub floor_area: f64,
    /// This pile stands right under it.
    pub pile: Option<usize>,
    /// A rigid cap joins these other piles to it.
    pub cap: Vec<usize>,
}

#[derive(Clone, Debug)]
pub struct Member {
    pub joints: [usize; 2],
    pub role: Role,
    pub section: Rectangle,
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
    pub young_modulus: f64,
    pub shear_modulus: f64,
    /// It is erected on this day.
    pub enters: f64,
}

impl Frame {
    pub(crate) fn read(
        item: &Item,
        ground: &Ground,
        piles: &[Pile],
        stages: &Stages,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        let table = item.table_of(&FRAME)?;
        let mut frame = Self {
            young_modulus: member_modulus(&table.required("young_modulus")?, warnings)?,
            shear_modulus: table.required("shear_modulus")?.positive(Kind::STRESS)?,
            enters: stages.start(&table)?,
            ..Self::default()
        };
        if table.optional("joint").or(table.optional("member")).is_some() {
            FRAME_GRID.names().iter().try_for_each(|key| table.at_most_one_of(&["joint", key]).map(drop))?;
            frame.read_tables(&table, &ground.site)?;
        } else {
            frame.read_grid(&table, &ground.site, warnings)?;
        }
        item.ensure(!frame.members.is_empty(), "has no members", "Give it a storey or a foundation beam.")?;
        frame.joins_image =
            [0, 1].map(|axis| frame.joints.iter().any(|joint| ground.site.on_mirror(axis, joint.at[axis])));
        frame.join_piles(&table, &ground.site, piles, warnings)?;
        frame.rows = frame.find_rows(&ground.site);
        let surface = |joint: &Joint| 0.0 - standing_depth(&ground.layers, joint.at, f64::MAX);
        let highest = frame.joints.iter().filter(|joint| joint.height == 0.0).map(surface).fold(f64::MIN, f64::max);
        for joint in &mut frame.joints {
            joint.level = if joint.height == 0.0 { surface(joint) } else { highest + joint.height };
        }
        Ok(frame)
    }

    pub(crate) fn joint_named(&self, item: &Item) -> Result<usize> {
        item.ensure(!item.text()?.is_empty(), "is empty", "Give the name of a column or joint.")?;
        item.reference("column or joint", self.joints.iter().map(|joint| joint.name.as_str()))
    }

    fn add_joint(&mut self, joint: Joint) -> usize {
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

fn distance(a: [f64; 2], b: [f64; 2]) -> f64 {
    (a[0] - b[0]).hypot(a[1] - b[1])
}

/// Tells how far a point lies along the line from `a` to `b`, and how far off it.
fn along_and_off([a, b]: [[f64; 2]; 2], point: [f64; 2]) -> (f64, f64) {
    let ([dx, dy], [x, y]) =
        ([0, 1].map(|axis| (b[axis] - a[axis]) / distance(a, b)), [point[0] - a[0], point[1] - a[1]]);
    (x * dx + y * dy, (x * dy - y * dx).abs())
}
