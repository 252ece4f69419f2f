//! A vacuum in vertical drains, under a sheet that seals the ground over them.

use downdrag_input::keys::Shape::Text;
use downdrag_input::keys::{Keys, optional, required};
use downdrag_input::units::Kind;
use downdrag_input::{Result, Table};

use super::action::{Action, Load, LoadSummary};
use super::kind::{Context, EVERY_LOAD, LoadKind, PRESSURE_COURSE};
use crate::programme::Course;

pub const KEYS: Keys = Keys::after(
    &EVERY_LOAD,
    &[
        required("pressure", PRESSURE_COURSE, "How far below that of the air: one value, a history or a file."),
        optional("drain", Text, "The name of the zone of drains that carries it; by default all zones do."),
    ],
);

pub const KIND: LoadKind = LoadKind { read, is_on_building: false };

/// No vacuum can be stronger than the pressure of the air, in kPa.
const AIR_PRESSURE: f64 = 101.325;

fn read(table: &Table, Context { loaded, .. }: Context) -> Result<Load> {
    let drains = &loaded.ground.drains;
    table.item.ensure(!drains.is_empty(), "has no drains to act in", "Add a [[drain]].")?;
    let (suction, course) = Course::read(table, "pressure", Kind::STRESS, loaded.stages)?;
    table.required("pressure")?.ensure(
        (0.0..=AIR_PRESSURE).contains(&suction),
        "is not from 0 to the pressure of the air",
        "Give the vacuum as a positive value, usually 30 to 90 kPa.",
    )?;
    let named =
        table.maybe("drain", |item| item.reference("drain", drains.iter().map(|drains| drains.name.as_str())))?;
    let zones = named.map_or(0..drains.len(), |zone| zone..zone + 1);
    table.item.ensure(
        drains[zones.clone()].iter().all(|drains| drains.enters <= course.start()),
        "acts before its drains are installed",
        "Give the load a later `stage`, or name its `drain`.",
    )?;
    let place = Some(format!("in {} zone(s) of drains", zones.len()));
    Ok(Load {
        actions: zones.map(|zone| Action::Vacuum { zone, suction }).collect(),
        course,
        summary: LoadSummary { label: "Vacuum", size: suction, unit: "kPa", place },
    })
}
