//! The keys of the loads.

use super::files::{HEAD_FILE, HISTORY_FILE};
use super::ground::{AREA_X, AREA_Y, POLYGON};
use super::keys::Shape::{self, *};
use super::keys::{FORCE, Keys, LENGTH, STRESS, Variants, optional, required};
use crate::load::PRESSURE_PROFILES;

pub const LOAD: Variants = Variants {
    tag: "kind",
    description: "What the load is. Its size may be one value, a history `[[time, value], ...]` or `{ file = ... }`.",
    options: &[
        ("surcharge", SURCHARGE),
        ("drawdown", DRAWDOWN),
        ("pile_head", PILE_HEAD_LOAD),
        ("floor", FLOOR_LOAD),
        ("column", COLUMN_LOAD),
    ],
};

const PRESSURE_COURSE: Shape = Either(&[STRESS, List(&Tuple(&[TimeOrDate, STRESS])), Table(&HISTORY_FILE)]);
const FORCE_COURSE: Shape = Either(&[FORCE, List(&Tuple(&[TimeOrDate, FORCE])), Table(&HISTORY_FILE)]);
const HEAD_COURSE: Shape = Either(&[LENGTH, List(&Tuple(&[TimeOrDate, LENGTH])), Table(&HEAD_FILE)]);

const EVERY_LOAD: Keys = Keys::new(&[
    optional("name", Text, "By which `--set` and studies may refer to the load."),
    optional("ramp", Tuple(&[TimeOrDate; 2]), "A single value comes on evenly between these two times."),
    optional("stage", Text, "The stage over which a single value comes on, and from whose start times count."),
    optional("removed_in", Text, "The stage over which the load comes off; by default it stays."),
]);

const SURCHARGE: Keys = Keys::after(
    &EVERY_LOAD,
    &[
        required("pressure", PRESSURE_COURSE, "On the ground: one value, a history or a file."),
        AREA_X,
        AREA_Y,
        POLYGON,
        optional("rigid", Flag, "A smooth rectangular plate that settles without tilting; false by default."),
    ],
);

const DRAWDOWN: Keys = Keys::after(
    &EVERY_LOAD,
    &[
        required("head", HEAD_COURSE, "The fall in water head: one value, a history or a file."),
        optional("layer", Text, "The layer throughout which the head falls; by default it falls at the drained base."),
        optional(
            "profile",
            Word(&PRESSURE_PROFILES),
            "\"steady\" (default): the water finds its own steady state. \"linear\": the final pressure is linear.",
        ),
    ],
);

const PILE_HEAD_LOAD: Keys = Keys::after(
    &EVERY_LOAD,
    &[
        required("pile", Text, "The name of the pile."),
        required("force", FORCE_COURSE, "Downward on one whole pile: one value, a history or a file."),
    ],
);

const FLOOR_LOAD: Keys = Keys::after(
    &EVERY_LOAD,
    &[required("pressure", PRESSURE_COURSE, "On every floor above the ground: one value, a history or a file.")],
);

const COLUMN_LOAD: Keys = Keys::after(
    &EVERY_LOAD,
    &[
        optional("column", Text, "The joint that is loaded, such as \"X0Y0\"; by default the foot of every column."),
        required("force", FORCE_COURSE, "Downward on each column: one value, a history or a file."),
    ],
);
