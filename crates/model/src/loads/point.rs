//! A force at one place on a raft.

use downdrag_input::keys::Shape::Text;
use downdrag_input::keys::{Keys, TWO_LENGTHS, required};
use downdrag_input::units::Kind;
use downdrag_input::{Result, Table};

use super::action::{Action, Load, LoadSummary, Spread};
use super::kind::{Context, FORCE_COURSE, LoadKind, ON_STRUCTURE};
use crate::ground::AXES;
use crate::programme::Course;

pub const KEYS: Keys = Keys::after(
    &ON_STRUCTURE,
    &[
        required("on", Text, "The raft or footing that carries it."),
        required("at", TWO_LENGTHS, "Its place in plan, as `[x, y]`."),
        AXES,
        required(
            "force",
            FORCE_COURSE,
            "The whole force, downward, also on a mirror plane: one value, a history or a file.",
        ),
    ],
);

pub const KIND: LoadKind = LoadKind { read, is_on_building: true };

fn read(table: &Table, Context { loaded, .. }: Context) -> Result<Load> {
    let (force, course) = Course::read(table, "force", Kind::FORCE, loaded.stages)?;
    let raft = loaded.raft_for(table, &course)?;
    let at = loaded.place_on(raft, table, "at")?;
    Ok(Load {
        actions: vec![Action::RaftForce {
            raft,
            force: force * loaded.ground.site.share(at, at),
            spread: Spread::At(at),
        }],
        course,
        summary: LoadSummary { label: "Points on rafts", size: force, unit: "kN", place: None },
    })
}
