//! The keys of the building frame.

use super::keys::Shape::*;
use super::keys::{Keys, LENGTH, LENGTHS, STRESS, TWO_LENGTHS, optional, required};
use crate::units::Kind;

/// Those that cannot go with joints and members.
pub const FRAME_GRID: Keys = Keys::new(&[
    optional("x", LENGTHS, "The rising places of the column lines along x. Needed unless there are joints."),
    optional("y", LENGTHS, "The rising places of the column lines along y. Needed unless there are joints."),
    optional("storey_heights", LENGTHS, "From the ground up. Needed unless there are joints."),
    optional("spans_mirror", Flag, "Whether beams carry on across a mirror plane in mid-bay; false by default."),
]);

pub const FRAME: Keys = Keys::after(
    &FRAME_GRID,
    &[
        required("young_modulus", STRESS, "E of all members."),
        required("shear_modulus", STRESS, "G of all members."),
        optional("column", Table(&RECTANGLE), "The section of the columns. Needed on a grid."),
        optional("beam", Table(&RECTANGLE), "The section of the beams. Needed on a grid."),
        optional("foundation_beam", Table(&RECTANGLE), "The section of the beams at the ground; none by default."),
        optional("joint", Rows(&JOINT), "Joints, one by one or from a `file`, in place of a grid."),
        optional("member", Rows(&MEMBER), "Members between the joints, one by one or from a `file`."),
        optional("cap", List(&Table(&CAP)), "Rigid caps that join named piles to a column."),
        optional("cap_radius", LENGTH, "Piles within this distance of a column are joined to it by a rigid cap."),
        optional("stage", Text, "The stage at whose start the frame is erected; time 0 by default."),
    ],
);

pub const RECTANGLE: Keys = Keys::new(&[
    required("width", LENGTH, "Of the section. A column's lies along x."),
    required("height", LENGTH, "Of the section. A column's lies along y."),
]);

pub const JOINT: Keys = Keys::new(&[
    required("name", Text, "By which members, caps, loads and measurements refer to the joint."),
    required("at", TWO_LENGTHS, "Its place in plan, as `[x, y]`."),
    optional("height", LENGTH, "Above the ground; 0 by default."),
    optional("floor_area", Quantity(Kind::AREA), "The floor that it carries, for floor loads; 0 by default."),
]);

pub const MEMBER: Keys = Keys::new(&[
    optional("name", Anything, "By which `--set`, studies and messages refer to the member."),
    required("from", Text, "The name of the joint at one end."),
    required("to", Text, "The name of the joint at the other end."),
    optional("width", LENGTH, "With `height`, in place of the frame's `column`, `beam` or `foundation_beam`."),
    optional("height", LENGTH, "With `width`, in place of the frame's `column`, `beam` or `foundation_beam`."),
]);

pub const CAP: Keys = Keys::new(&[
    required("column", Text, "The name of the joint at the foot of the column, such as \"X0Y0\"."),
    required("piles", List(&Text), "The names of the piles under the cap."),
]);
