//! The entry point that every front end shares: from a model document to a results file.

mod checkpoint;
mod doubts;
mod fields;
mod histories;
mod march;
mod memory;
mod overview;
mod page;
mod resume;
mod run;
mod storage;
mod study;

use downdrag_consolidation::{AnalysisError, Size, Strategy, explicit_step_limit};
use downdrag_mesh::{Mesh, MeshError, Plan};
use downdrag_model::{Document, InputError, Model, Scheme};
use downdrag_pile_methods::MethodError;
use downdrag_report::ReportError;
use downdrag_results::ResultsError;
use downdrag_results::words::figure;

pub use memory::{available_memory, in_bytes};
pub use overview::Overview;
pub use page::{check_page, write_report};
pub use resume::{Found, Resumption};
pub use run::{Progress, Run, Watch, check_output};
pub use study::{Campaign, Mishap, Outcome, Status, StudyEvent, StudyOptions, Task};

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error(transparent)]
    Input(#[from] InputError),
    #[error(transparent)]
    Analysis(#[from] AnalysisError),
    #[error("{0}")]
    System(String),
    #[error("interrupted")]
    Interrupted,
}

impl From<ResultsError> for Error {
    fn from(error: ResultsError) -> Self {
        match error {
            ResultsError::Read { .. } => InputError::new(error.to_string(), error.cure()).into(),
            ResultsError::Write { .. } => Self::System(format!("{error}. {}", error.cure().trim_end_matches('.'))),
        }
    }
}

impl From<ReportError> for Error {
    fn from(error: ReportError) -> Self {
        match error {
            ReportError::Results(error) => error.into(),
            other => Self::System(other.to_string()),
        }
    }
}

impl From<MethodError> for Error {
    fn from(error: MethodError) -> Self {
        match error {
            MethodError::Input(error) => Self::Input(error),
            MethodError::NoEquilibrium => {
                Self::System("no equilibrium was found; the load is probably too near the pile's capacity".into())
            }
        }
    }
}

/// Does some `work` on a pool of its own. Zero `threads` means one for each core.
pub fn on_threads<T: Send>(threads: usize, work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::System(format!("cannot start the threads: {error}")))?.install(work)
}

/// A model that has passed every check that comes before solving.
pub struct Job {
    pub document: Document,
    pub model: Model,
    pub size: Size,
    mesh: Mesh,
    strategy: Strategy,
}

impl Job {
    pub fn new(document: Document) -> Result<Self, Error> {
        Self::within(document, available_memory())
    }

    /// `memory` is the most bytes that it may need.
    fn within(document: Document, memory: Option<f64>) -> Result<Self, Error> {
        let document = document.with_files()?;
        let mut model = Model::read(&document)?;
        let refuse = |error: MeshError| {
            let cure = match error {
                MeshError::TooFine => "No memory would hold it. Raise `mesh.size`; a bare number is in metres.",
                _ => "Lower the vertical `mesh.size`, or remove layers = \"stepped\".",
            };
            document.error_at("mesh.size", error.to_string(), cure)
        };
        let plan = Plan::new(&model).map_err(refuse)?;
        let size = Size::estimate(&model, &plan);
        memory::check(&document, size, memory)?;
        let mesh = Mesh::new(&model, &plan).map_err(refuse)?;
        model.warnings.extend(mesh.warnings.iter().cloned());
        for warning in model
            .piles
            .iter()
            .filter_map(|pile| pile.driving.as_ref())
            .flat_map(downdrag_pile_methods::nishida::warnings)
        {
            if !model.warnings.contains(&warning) {
                model.warnings.push(warning);
            }
        }
        if let Scheme::Explicit { step, .. } = model.time.scheme {
            let limit = explicit_step_limit(&model, &mesh, size.solver)?;
            if step > limit {
                let problem = format!(
                    "a step of {} day is above the explicit scheme's stability limit, {} day on this mesh",
                    figure(step),
                    figure(limit)
                );
                let cure = "Shorten `time.step`, use larger bricks, or remove `scheme` and `step` for the implicit scheme, which has no limit.";
                return Err(document.error_at("time.step", problem, cure).into());
            }
        }
        Ok(Self { document, model, size, mesh, strategy: size.strategy(memory.unwrap_or(0.0)) })
    }
}
