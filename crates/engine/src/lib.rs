//! The entry point that every front end shares: from a model document to a results file.

mod fields;
mod histories;
mod memory;
mod overview;
mod run;

use downdrag_consolidation::{AnalysisError, Size};
use downdrag_mesh::{Mesh, MeshError, Plan};
use downdrag_model::{Document, InputError, Model};
use downdrag_results::ResultsError;

pub use memory::{available_memory, in_bytes};
pub use overview::Overview;
pub use run::{Progress, Run, check_output};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Analysis(#[from] AnalysisError),
    #[error(transparent)]
    Results(#[from] ResultsError),
    #[error("interrupted")]
    Interrupted,
}

/// A model that has passed every check that comes before solving.
pub struct Job {
    pub document: Document,
    pub model: Model,
    pub size: Size,
    mesh: Mesh,
}

impl Job {
    pub fn new(document: Document) -> Result<Self, InputError> {
        let model = Model::read(&document)?;
        let refuse = |error: MeshError| {
            let cure = match error {
                MeshError::TooFine => "No memory would hold it. Raise `mesh.size`; a bare number is in metres.",
                _ => "Lower the vertical `mesh.size`, or remove layers = \"stepped\".",
            };
            document.error_at("mesh.size", error.to_string(), cure)
        };
        let plan = Plan::new(&model).map_err(refuse)?;
        let size = Size::estimate(&model, &plan);
        memory::check(&document, size)?;
        let mesh = Mesh::new(&model, &plan).map_err(refuse)?;
        Ok(Self { document, model, size, mesh })
    }
}
