//! What a run stores: the quantities of the catalogue, taken from the model and from each solution.

mod fields;
mod header;
mod histories;
pub mod journal;
mod rafts;
mod storage;

use downdrag_mesh::Mesh;
use downdrag_model::Model;

pub use self::fields::View;
pub use self::storage::Rhythm;

/// This gives the header, the histories and the likely size of the results of one model.
#[derive(Clone, Copy)]
pub struct Recorder<'a> {
    pub model: &'a Model,
    pub mesh: &'a Mesh,
}
