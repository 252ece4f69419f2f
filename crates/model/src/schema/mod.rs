//! The keys of the model file and the study file. The readers know no others, and the JSON Schemas are made from them.

mod files;
mod frame;
mod ground;
mod json;
mod keys;
mod load;
mod material;
mod pile;
mod root;
mod study;
mod surface;

pub(crate) use self::files::*;
pub(crate) use self::frame::*;
pub(crate) use self::ground::*;
pub(crate) use self::keys::{Keys, Variants};
pub(crate) use self::load::*;
pub(crate) use self::material::*;
pub(crate) use self::pile::*;
pub(crate) use self::root::*;
pub(crate) use self::study::*;
pub(crate) use self::surface::*;

/// The JSON Schema of a model file, in draft 7.
pub fn model() -> serde_json::Value {
    json::document("downdrag model", &MODEL)
}

/// The JSON Schema of a study file, in draft 7.
pub fn study() -> serde_json::Value {
    json::document("downdrag study", &STUDY)
}
