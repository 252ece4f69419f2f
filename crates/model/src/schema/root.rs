//! The top of a model file, and the tables that say how it is run and what is recorded.

use super::files::SETTLEMENT_FILE;
use super::frame::FRAME;
use super::ground::{BOREHOLE, DRAIN, DRAINAGE, FILL, LAYER, MESH, SITE};
use super::keys::Shape::*;
use super::keys::{Key, Keys, LENGTH, TIME_SPAN, TWO_LENGTHS, optional, required};
use super::load::LOAD;
use super::pile::{PILE, PILE_TYPE};
use crate::output::{FIELDS, RHYTHMS};
use crate::solver::METHODS;
use crate::stage::FLOWS;
use crate::time::SCHEMES;

pub const FORMAT: Key = required("format", Exactly(1), "The version of the file format.");

pub const MODEL: Keys = Keys::new(&[
    FORMAT,
    optional("title", Text, "Heads the results and the report."),
    optional("note", Text, "Shown with the results, for assumptions that a reader must know."),
    required("site", Table(&SITE), "The extent of the ground, its boundaries and the water table."),
    required("mesh", Table(&MESH), "How finely the ground is divided."),
    optional("stage", List(&Table(&STAGE)), "Construction stages, which follow one another from time 0."),
    optional("fill", List(&Table(&FILL)), "Fill that is placed during the run, from the bottom up. It drains freely."),
    required("layer", List(&Table(&LAYER)), "Soil layers, from the top down to the rigid base."),
    required("drainage", Table(&DRAINAGE), "Which boundaries let water through."),
    optional("pile_type", Named(&Table(&PILE_TYPE)), "Pile types, each under its name: `[pile_type.NAME]`."),
    optional("pile", Rows(&PILE), "Piles, one by one or from a `file`."),
    optional("frame", Table(&FRAME), "The building: a grid of columns, or joints and members."),
    optional("load", List(&Tagged(&LOAD)), "Loads and drawdowns. They add up."),
    optional("drain", List(&Table(&DRAIN)), "Zones of vertical drains."),
    optional("time", Table(&TIME), "How long the run lasts and how it steps. Needed unless there are stages."),
    optional("solver", Table(&SOLVER), "The linear solver."),
    optional("output", Table(&OUTPUT), "What is stored, and how often."),
    optional("probe", Rows(&PROBE), "Points at which settlement and pore pressure are recorded."),
    optional("borehole", List(&Table(&BOREHOLE)), "Boreholes through which the ground and the layers may pass."),
    optional("measurement", List(&Table(&MEASUREMENT)), "Measured settlements, for the report to compare."),
]);

pub const STAGE: Keys = Keys::new(&[
    required("name", Text, "By which loads, fills, drains, piles and the frame refer to the stage."),
    optional("duration", TIME_SPAN, "Needed in a timed stage. A drained or undrained one takes 1 day by default."),
    optional(
        "drainage",
        Word(&FLOWS),
        "\"timed\" (default): water flows as it can. \"drained\": it ends consolidated. \"undrained\": none moves.",
    ),
]);

pub const TIME: Keys = Keys::new(&[
    optional(
        "end",
        Text,
        "A time with its unit, a date, or a degree of consolidation such as \"90 %\". By default the last stage's end.",
    ),
    optional("outputs", List(&TimeOrDate), "Times that are stored exactly, as `end` is."),
    optional("scheme", Word(&SCHEMES), "\"second_order\" by default. The others need `step`."),
    optional("step", TIME_SPAN, "A fixed step, with no error control. By default the solver chooses its steps."),
    optional("first_step", TIME_SPAN, "Overrides the solver's first step. Not with `step`."),
    optional("tolerance", Number, "The relative error allowed in each step; 0.004 by default. Not with `step`."),
    optional(
        "forced_removal",
        TIME_SPAN,
        "With the explicit scheme, when the remaining pressure is removed to give the state at `end`.",
    ),
    optional("datum", Text, "The time, date or stage from whose start displacements are measured; time 0 by default."),
    optional("start", Date, "The date of time 0, which lets dates stand for times."),
]);

pub const SOLVER: Keys =
    Keys::new(&[optional("method", Word(&METHODS), "\"automatic\" (default) chooses by the size of the mesh.")]);

pub const OUTPUT: Keys = Keys::new(&[
    optional("fields", List(&Word(&FIELDS)), "The fields to store; all by default. Displacement is always stored."),
    optional(
        "every",
        Either(&[Count, Word(&RHYTHMS)]),
        "How often fields are stored: a number of steps, \"outputs\", or \"automatic\" (default).",
    ),
    optional(
        "checkpoint_every",
        TIME_SPAN,
        "The wall-clock time between checkpoints, such as \"10 min\". By default it follows from their cost.",
    ),
]);

pub const PROBE: Keys = Keys::new(&[
    required("name", Text, "Names the probe's history in the results."),
    required("at", TWO_LENGTHS, "Its place in plan, as `[x, y]`."),
    optional("depth", LENGTH, "Below the original ground; 0 by default."),
]);

pub const MEASUREMENT: Keys = Keys::new(&[
    optional("name", Text, "Shown in the report; by default that of what was measured."),
    optional("probe", Text, "The name of the probe that was measured. Give this, `pile` or `column`."),
    optional("pile", Text, "The name of the pile that was measured."),
    optional("column", Text, "The name of the column that was measured, such as \"X0Y0\"."),
    required(
        "settlement",
        Either(&[List(&Tuple(&[TimeOrDate, LENGTH])), Table(&SETTLEMENT_FILE)]),
        "The readings with their units, as `[[time, \"12 mm\"], ...]`, or `{ file = ... }`.",
    ),
    optional(
        "since",
        TimeOrDate,
        "When the readings count from: by default the first if it is zero, or else the datum.",
    ),
]);
