//! What is stored before the first step, so that there is always something to resume.

use std::path::Path;

use downdrag_checkpoint::Section;
use downdrag_input::{Document, InputError};
use downdrag_mesh::Rules;
use downdrag_results::Results;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::{Error, Job};

/// The description of a piece of work, which its folder keeps until the work is done.
pub trait StoredStart: Serialize + DeserializeOwned {
    /// Format 1 held version 1 of this section as a bare frame.
    const SECTION: Section;
}

impl StoredStart for Start {
    const SECTION: Section = Section::new("job", 1);
}

/// A whole job, with no need of any other file. The layout is a file format.
#[derive(Clone, Serialize, Deserialize)]
pub struct Start {
    pub model: String,
    pub sources: Vec<(String, String)>,
    pub reading_warnings: Vec<String>,
    /// They are kept as first given, with the lines of the user's own files.
    pub warnings: Vec<String>,
    pub threads: usize,
    /// If the run was started over finished results, this is a checksum of their model.
    pub replaces: Option<u32>,
}

fn finished_model(output: &Path) -> Option<u32> {
    let model = Results::open(output).ok().filter(|results| results.complete)?.model().ok()?;
    Some(crc32fast::hash(model.as_bytes()))
}

impl Start {
    pub fn of(job: &Job, threads: usize) -> Self {
        Self {
            model: job.document.text(),
            sources: job.document.sources().to_vec(),
            reading_warnings: job.document.warnings().to_vec(),
            warnings: job.model.warnings.clone(),
            threads,
            replaces: None,
        }
    }

    /// With leave to replace what the `output` holds now.
    pub fn over(&self, output: &Path) -> Self {
        Self { replaces: finished_model(output), ..self.clone() }
    }

    /// The run may not replace the results of another model that have been put there since.
    pub fn may_replace(&self, output: &Path) -> bool {
        finished_model(output)
            .is_none_or(|found| Some(found) == self.replaces || found == crc32fast::hash(self.model.as_bytes()))
    }

    pub fn document(&self) -> Result<Document, InputError> {
        Document::stored(&self.model, &self.sources, &self.reading_warnings)
    }

    pub fn job(&self, rules: Rules, memory: Option<f64>) -> Result<Job, Error> {
        let mut job = Job::meshed_by(rules, self.document()?, memory)?;
        job.model.warnings.clone_from(&self.warnings);
        Ok(job)
    }
}
