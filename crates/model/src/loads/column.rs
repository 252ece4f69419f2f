//! A force on one joint of the frame, or on the foot of every column.

use downdrag_input::keys::Shape::Text;
use downdrag_input::keys::{Keys, optional, required};
use downdrag_input::units::Kind;
use downdrag_input::{Result, Table};

use super::action::Load;
use super::kind::{Context, EVERY_LOAD, FORCE_COURSE, LoadKind, on_frame};
use crate::programme::Course;

pub const KEYS: Keys = Keys::after(
    &EVERY_LOAD,
    &[
        optional("column", Text, "The joint that is loaded, such as \"X0Y0\"; by default the foot of every column."),
        required("force", FORCE_COURSE, "Downward on each column: one value, a history or a file."),
    ],
);

pub const KIND: LoadKind = LoadKind { read, is_on_building: true };

fn read(table: &Table, Context { loaded, .. }: Context) -> Result<Load> {
    let frame = loaded.frame_for(&table.item)?;
    let (force, course) = Course::read(table, "force", Kind::FORCE, loaded.stages)?;
    let named = table.maybe("column", |item| frame.joint_named(item))?;
    let joints = named.map_or_else(|| frame.feet.clone(), |joint| vec![joint]);
    let modelled_force = |joint: usize| {
        let at = frame.joints[joint].at;
        (joint, force * loaded.ground.site.share(at, at))
    };
    on_frame(&table.item, frame, joints.into_iter().map(modelled_force).collect(), course)
}
