//! Files as people write them: text, units, dates, tables and TOML documents.
//!
//! This crate knows no geotechnics. Its callers describe their own [keys], and read them through [`Item`].

pub mod date;
mod document;
mod error;
mod files;
mod json_schema;
pub mod keys;
mod node;
mod precheck;
mod profile;
mod reader;
pub mod sheet;
pub mod text;
pub mod units;

pub use document::Document;
pub use error::{InputError, Result, suggest};
pub use json_schema::json_schema;
pub use precheck::{ListLimit, UNSUPPLIED, precheck};
pub use profile::Profile;
pub use reader::{Item, Table};
