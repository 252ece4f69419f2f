//! A fall or a rise of the water table, by the same amount over the whole site.

use downdrag_input::keys::{Keys, required};
use downdrag_input::units::Kind;
use downdrag_input::{Result, Table};

use super::action::{Action, Load, LoadSummary};
use super::drawdown::{HEAD_COURSE, room_above};
use super::kind::{Context, EVERY_LOAD, LoadKind};
use crate::ground::SAME_PLACE;
use crate::programme::Course;

pub const KEYS: Keys = Keys::after(
    &EVERY_LOAD,
    &[required("fall", HEAD_COURSE, "Of the water table, negative for a rise: one value, a history or a file.")],
);

pub const KIND: LoadKind = LoadKind { read, is_on_building: false };

fn read(table: &Table, Context { loaded, warnings, .. }: Context) -> Result<Load> {
    let ground = loaded.ground;
    let (fall, course) = Course::read(table, "fall", Kind::LENGTH, loaded.stages)?;
    let cure = "Write top = \"drained\" under [drainage], or use kind = \"drawdown\" for a confined layer.";
    table.item.ensure(ground.drainage.top, "moves the water table, but the top is sealed", cure)?;
    if fall > room_above(ground, ground.base()).max(0.0) + SAME_PLACE {
        let cure =
            "The ground under the base is rigid, so the rest of the fall adds nothing. Check it, or add a layer below.";
        warnings.push(table.item.warning("lowers the water table below the base", cure));
    }
    Ok(Load {
        actions: vec![Action::TableFall(fall)],
        course,
        summary: LoadSummary {
            label: "Fall of the water table",
            size: fall,
            unit: "m",
            place: Some("over the whole site".into()),
        },
    })
}
