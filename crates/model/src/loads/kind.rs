//! What the kinds of load share.

use downdrag_input::keys::Shape::{self, Either, Flag, History, List, Text, TimeOrDate, Tuple};
use downdrag_input::keys::{FORCE, HistoryFile, Keys, STRESS, optional};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};

use super::action::{Action, Load, LoadSummary, LoadedJoint};
use crate::ground::Ground;
use crate::programme::{Course, Stages};
use crate::structure::frame::Frame;
use crate::structure::pile::Pile;
use crate::structure::raft::Raft;
use crate::structure::wall::Wall;

pub const EVERY_LOAD: Keys = Keys::new(&[
    optional("name", Text, "By which `--set` and studies may refer to the load."),
    optional("ramp", Tuple(&[TimeOrDate; 2]), "A single value comes on evenly between these two times."),
    optional("stage", Text, "The stage over which a single value comes on, and from whose start times count."),
    optional("removed_in", Text, "The stage over which the load comes off; by default it stays."),
]);

pub const ON_STRUCTURE: Keys = Keys::after(
    &EVERY_LOAD,
    &[optional(
        "transient",
        Flag,
        "A transient load is too brief to consolidate the ground, and counts only in checks of capacity. False by default.",
    )],
);

pub const PRESSURE_COURSE: Shape =
    Either(&[STRESS, List(&Tuple(&[TimeOrDate, STRESS])), History(&HistoryFile::of(Kind::STRESS))]);

pub const FORCE_COURSE: Shape =
    Either(&[FORCE, List(&Tuple(&[TimeOrDate, FORCE])), History(&HistoryFile::of(Kind::FORCE))]);

#[derive(Clone, Copy)]
pub struct LoadKind {
    pub read: fn(&Table, Context) -> Result<Load>,
    /// A study leaves such a load out when it leaves out the building.
    pub is_on_building: bool,
}

/// The parts of a model on which loads act.
#[derive(Clone, Copy)]
pub struct Loaded<'a> {
    pub stages: &'a Stages,
    pub ground: &'a Ground,
    pub piles: &'a [Pile],
    pub frame: Option<&'a Frame>,
    pub rafts: &'a [Raft],
    pub walls: &'a [Wall],
}

/// What a reader needs from outside its own table.
pub struct Context<'a> {
    pub loaded: Loaded<'a>,
    /// These loads come before it in the file.
    pub earlier: &'a [Load],
    pub warnings: &'a mut Vec<String>,
}

impl<'a> Loaded<'a> {
    /// Gives the raft that a load is `on`.
    pub fn raft_for(&self, load: &Table, course: &Course) -> Result<usize> {
        let raft =
            load.required("on")?.reference("raft or footing", self.rafts.iter().map(|raft| raft.name.as_str()))?;
        load.item.ensure(
            course.start() >= self.rafts[raft].enters(),
            "acts before its raft is built",
            "Give the load a later `stage`.",
        )?;
        Ok(raft)
    }

    /// Reads a place on a raft.
    pub fn place_on(&self, raft: usize, load: &Table, key: &str) -> Result<[f64; 2]> {
        let item = load.required(key)?;
        let at = self.ground.site.point_in(self.ground.site.axes_of(load)?, &item)?;
        item.ensure(
            self.rafts[raft].outline.contains(at),
            &format!("is not on \"{}\"", self.rafts[raft].name),
            "Move it.",
        )?;
        Ok(at)
    }

    pub fn frame_for(&self, load: &Item) -> Result<&'a Frame> {
        self.frame.ok_or_else(|| load.error("needs a frame", "Add [frame], or use kind = \"pile_head\"."))
    }
}

/// Makes a load of `forces` on joints of the frame. Each is the position of a joint and its downward force.
pub fn on_frame(item: &Item, frame: &Frame, forces: Vec<(usize, f64)>, course: Course) -> Result<Load> {
    item.ensure(
        course.start() >= frame.enters(),
        "acts before the frame is erected",
        "Give the load a later `stage`.",
    )?;
    item.ensure(!forces.is_empty(), "has no floor to act on", "Give joints a `floor_area`, or use kind = \"column\".")?;
    let summary = LoadSummary {
        label: "Building load",
        size: forces.iter().map(|&(_, force)| force).sum(),
        unit: "kN",
        place: Some(format!("on {} joint(s) of the modelled part", forces.len())),
    };
    let action = |(joint, force)| Action::JointForce { joint: LoadedJoint::Frame(joint), force };
    Ok(Load { actions: forces.into_iter().map(action).collect(), course, summary })
}
