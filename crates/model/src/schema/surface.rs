//! The ways to give a surface: on a grid, through survey points or through boreholes.

use super::keys::Shape::{self, *};
use super::keys::{Keys, LENGTH, LENGTHS, TWO_LENGTHS, optional, required};
use crate::borehole::THROUGH_BOREHOLES;

pub const GROUND_LEVEL: Shape =
    Either(&[LENGTH, Word(&THROUGH_BOREHOLES), Table(&LEVEL_GRID), Table(&LEVEL_SURVEY), RowFile(&LEVEL_POINT)]);

pub const WATER_TABLE: Shape = Either(&[LENGTH, Table(&DEPTH_GRID), Table(&DEPTH_SURVEY), RowFile(&DEPTH_POINT)]);

pub const LAYER_BOTTOM: Shape =
    Either(&[LENGTH, Word(&THROUGH_BOREHOLES), Table(&DEPTH_GRID), Table(&DEPTH_SURVEY), RowFile(&DEPTH_POINT)]);

const GRID_LINES: Keys = Keys::new(&[
    optional("x", LENGTHS, "Rising places along x. The surface is linear between them and constant beyond."),
    optional("y", LENGTHS, "Rising places along y. The surface is linear between them and constant beyond."),
]);

const GRID_VALUES: Shape = Either(&[LENGTH, List(&Either(&[LENGTH, LENGTHS]))]);

pub const DEPTH_GRID: Keys = Keys::after(
    &GRID_LINES,
    &[
        optional("depth", GRID_VALUES, "Below the ground: one, one for each x or y, or a row along x for each y."),
        optional("level", GRID_VALUES, "Up from zero, in place of `depth`, and written the same way."),
    ],
);

pub const LEVEL_GRID: Keys = Keys::after(
    &GRID_LINES,
    &[required("level", GRID_VALUES, "Up from zero: one, one for each x or y, or a row along x for each y.")],
);

pub const THICKNESS_GRID: Keys = Keys::after(
    &GRID_LINES,
    &[required("thickness", GRID_VALUES, "One, one for each x or y, or a row along x for each y.")],
);

pub const LEVEL_SURVEY: Keys =
    Keys::new(&[required("points", List(&Table(&LEVEL_POINT)), "Survey points, between which levels are kriged.")]);

pub const DEPTH_SURVEY: Keys =
    Keys::new(&[required("points", List(&Table(&DEPTH_POINT)), "Survey points, between which levels are kriged.")]);

const POINT: Keys = Keys::new(&[required("at", TWO_LENGTHS, "The point's place in plan, as `[x, y]`.")]);

pub const LEVEL_POINT: Keys = Keys::after(&POINT, &[required("level", LENGTH, "Up from zero.")]);

pub const DEPTH_POINT: Keys = Keys::after(
    &POINT,
    &[optional("level", LENGTH, "Up from zero."), optional("depth", LENGTH, "Below the ground, in place of `level`.")],
);
