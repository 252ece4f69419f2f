//! A force on the head of one pile.

use downdrag_input::keys::Shape::Text;
use downdrag_input::keys::{Keys, required};
use downdrag_input::units::Kind;
use downdrag_input::{Result, Table};

use super::action::{Action, Load, LoadSummary, LoadedJoint};
use super::kind::{Context, FORCE_COURSE, LoadKind, ON_STRUCTURE};
use crate::programme::Course;

pub const KEYS: Keys = Keys::after(
    &ON_STRUCTURE,
    &[
        required("pile", Text, "The name of the pile."),
        required("force", FORCE_COURSE, "Downward on one whole pile: one value, a history or a file."),
    ],
);

pub const KIND: LoadKind = LoadKind { read, is_on_building: true };

fn read(table: &Table, Context { loaded, .. }: Context) -> Result<Load> {
    let (force, course) = Course::read(table, "force", Kind::FORCE, loaded.stages)?;
    let pile = table.required("pile")?.reference("pile", loaded.piles.iter().map(|pile| pile.name.as_str()))?;
    table.item.ensure(
        course.start() >= loaded.piles[pile].enters,
        "acts before its pile is installed",
        "Give the load a later `stage`.",
    )?;
    Ok(Load {
        actions: vec![Action::JointForce { joint: LoadedJoint::PileHead(pile), force }],
        course,
        summary: LoadSummary { label: "Pile heads", size: force, unit: "kN", place: None },
    })
}
