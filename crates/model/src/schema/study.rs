//! The keys of a study file.

use super::keys::Shape::{self, *};
use super::keys::{FORCE, Keys, LENGTH, optional, required};
use super::root::FORMAT;

pub const STUDY: Keys = Keys::new(&[
    FORMAT,
    optional("title", Text, "Heads the report."),
    required("model", Text, "The model file that the alternatives change, relative to this file."),
    optional("limits", Table(&LIMITS), "The limits against which scenarios are judged."),
    required("axis", List(&Table(&AXIS)), "Sets of alternatives. A scenario takes one from each."),
    optional(
        "scenarios",
        List(&List(&Text)),
        "The combinations to run, each naming one alternative for each axis; all by default.",
    ),
]);

pub const AXIS: Keys = Keys::new(&[
    required("name", Text, "What varies along the axis."),
    required("alternative", List(&Table(&ALTERNATIVE)), "The choices on the axis."),
]);

pub const ALTERNATIVE: Keys = Keys::new(&[
    required("name", Text, "Part of the name of each scenario that takes the alternative."),
    optional(
        "set",
        Named(&Anything),
        "Changes keys of the model, as in `set.layer.clay.bottom = 28`. A table in braces replaces the whole table.",
    ),
    optional("remove", List(&Text), "Paths to take out of the model, such as \"load.1\"."),
    optional("building", Flag, "False leaves out the frame, the piles and the loads on them; true by default."),
]);

const SLOPE: Shape = Either(&[Text, Number]);

pub const LIMITS: Keys = Keys::new(&[
    optional("serviceability", SLOPE, "On angular distortion, and halved for hogging; \"1/500\" by default."),
    optional("ultimate", SLOPE, "On angular distortion, and halved for hogging; \"1/150\" by default."),
    optional("tilt", SLOPE, "On the slope of a whole column line, for serviceability; \"1/250\" by default."),
    optional("differential_settlement", LENGTH, "Between columns or pile heads, for serviceability; none by default."),
    optional("pile_force", FORCE, "On the compression in any pile, as an ultimate limit; none by default."),
]);
