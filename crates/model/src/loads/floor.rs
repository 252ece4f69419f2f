//! A pressure on every floor of the frame.

use downdrag_input::keys::Shape::{List, Number};
use downdrag_input::keys::{Keys, optional, required};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};

use super::action::Load;
use super::kind::{Context, LoadKind, ON_STRUCTURE, PRESSURE_COURSE, on_frame};
use crate::programme::Course;

pub const KEYS: Keys = Keys::after(
    &ON_STRUCTURE,
    &[
        optional(
            "floors",
            List(&Number),
            "The floors that it is on, counted from 0 for the lowest joints; by default all.",
        ),
        required(
            "pressure",
            PRESSURE_COURSE,
            "On every floor, the roof and a ground floor on foundation beams included: one value, a history or a file.",
        ),
    ],
);

pub const KIND: LoadKind = LoadKind { read, is_on_building: true };

fn read(table: &Table, Context { loaded, .. }: Context) -> Result<Load> {
    let frame = loaded.frame_for(&table.item)?;
    let (pressure, course) = Course::read(table, "pressure", Kind::STRESS, loaded.stages)?;
    let heights = frame.heights();
    let height = |item: &Item| {
        let floor = item.number_in(0.0, heights.len() as f64 - 1.0)?;
        let height = heights[floor as usize];
        let has_area =
            floor.fract() == 0.0 && frame.joints.iter().any(|joint| joint.height == height && joint.floor_area > 0.0);
        item.ensure(
            has_area,
            "is no floor of the frame",
            "Without foundation beams, floor 0 lies on the ground or the raft. Use a surcharge.",
        )?;
        Ok(height)
    };
    let chosen = table.maybe("floors", |list| list.each(height))?.unwrap_or(heights.clone());
    let under_floors =
        frame.joints.iter().enumerate().filter(|(_, joint)| joint.floor_area > 0.0 && chosen.contains(&joint.height));
    let forces = under_floors.map(|(number, joint)| (number, pressure * joint.floor_area)).collect();
    on_frame(&table.item, frame, forces, course)
}
