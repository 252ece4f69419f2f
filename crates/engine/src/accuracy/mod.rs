//! The search for a mesh and steps that meet `mesh.accuracy`. It chooses the runs, and makes none.

mod error;
mod search;
pub mod width;

pub use self::search::{Resolution, Search};
