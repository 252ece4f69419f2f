//! A force along a straight line on a raft, as from a wall whose stiffness does not matter.

use downdrag_input::keys::Shape::{Either, History, List, Quantity, Text, TimeOrDate, Tuple};
use downdrag_input::keys::{HistoryFile, Keys, TWO_LENGTHS, required};
use downdrag_input::units::Kind;
use downdrag_input::{Result, Table};

use super::action::{Action, Load, LoadSummary, Spread};
use super::kind::{Context, LoadKind, ON_STRUCTURE};
use crate::ground::{AXES, SAME_PLACE};
use crate::programme::Course;

const PER_LENGTH: Kind = Kind::new("a force per length", [1.0, -1.0, 0.0, 0.0], &["kN/m", "tf/m", "kip/ft"]);

pub const KEYS: Keys = Keys::after(
    &ON_STRUCTURE,
    &[
        required("on", Text, "The raft or footing that carries it."),
        required("from", TWO_LENGTHS, "One end, as `[x, y]`."),
        required("to", TWO_LENGTHS, "The other end."),
        AXES,
        required(
            "force",
            Either(&[
                Quantity(PER_LENGTH),
                List(&Tuple(&[TimeOrDate, Quantity(PER_LENGTH)])),
                History(&HistoryFile::of(PER_LENGTH)),
            ]),
            "On each metre, downward, and whole also along a mirror plane: one value, a history or a file.",
        ),
    ],
);

pub const KIND: LoadKind = LoadKind { read, is_on_building: true };

/// The line acts as this many equal forces, which is several on each element.
const POINTS: usize = 256;

fn read(table: &Table, Context { loaded, .. }: Context) -> Result<Load> {
    let (per_length, course) = Course::read(table, "force", PER_LENGTH, loaded.stages)?;
    let raft = loaded.raft_for(table, &course)?;
    let [from, to] = [loaded.place_on(raft, table, "from")?, loaded.place_on(raft, table, "to")?];
    let length = (to[0] - from[0]).hypot(to[1] - from[1]);
    table.item.ensure(length > SAME_PLACE, "has no length", "Give two different ends, or use kind = \"point\".")?;
    let place =
        |point: usize| [0, 1].map(|axis| from[axis] + (to[axis] - from[axis]) * (point as f64 + 0.5) / POINTS as f64);
    table.item.ensure(
        (0..POINTS).all(|point| loaded.rafts[raft].outline.contains(place(point))),
        "leaves its raft",
        "Divide the line.",
    )?;
    let force = per_length * length * loaded.ground.site.share(from, to) / POINTS as f64;
    Ok(Load {
        actions: (0..POINTS).map(|point| Action::RaftForce { raft, force, spread: Spread::At(place(point)) }).collect(),
        course,
        summary: LoadSummary { label: "Lines on rafts", size: per_length, unit: "kN/m", place: None },
    })
}
