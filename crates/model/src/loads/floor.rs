//! A pressure on every floor of the frame.

use downdrag_input::keys::{Keys, required};
use downdrag_input::units::Kind;
use downdrag_input::{Result, Table};

use super::action::Load;
use super::kind::{Context, EVERY_LOAD, LoadKind, PRESSURE_COURSE, on_frame};
use crate::programme::Course;

pub const KEYS: Keys = Keys::after(
    &EVERY_LOAD,
    &[required(
        "pressure",
        PRESSURE_COURSE,
        "On every floor, the roof and a ground floor on foundation beams included: one value, a history or a file.",
    )],
);

pub const KIND: LoadKind = LoadKind { read, is_on_building: true };

fn read(table: &Table, Context { loaded, .. }: Context) -> Result<Load> {
    let frame = loaded.frame_for(&table.item)?;
    let (pressure, course) = Course::read(table, "pressure", Kind::STRESS, loaded.stages)?;
    let under_floors = frame.joints.iter().enumerate().filter(|(_, joint)| joint.floor_area > 0.0);
    let forces = under_floors.map(|(number, joint)| (number, pressure * joint.floor_area)).collect();
    on_frame(&table.item, frame, forces, course)
}
