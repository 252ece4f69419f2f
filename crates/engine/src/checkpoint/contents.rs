//! What checkpoints hold. These types are a file format: a change needs a new `FORMAT` and a reader for the old one.

use std::io::Read;
use std::path::Path;

use downdrag_consolidation::{Analysis, Habits, Snapshot};
use downdrag_model::{Document, InputError};
use downdrag_results::Results;
use serde::{Deserialize, Serialize};

use super::frames;
use crate::doubts::Doubts;
use crate::{Error, Job};

/// The first frame of every file but the journal.
pub const FORMAT: u32 = 1;

/// `None` for a damaged frame.
pub fn check_format(input: &mut impl Read) -> Result<Option<()>, InputError> {
    match frames::read::<u32>(input) {
        Some(format) if format > FORMAT => {
            Err(InputError::new(format!("the checkpoint has format {format}"), "It needs a newer downdrag."))
        }
        format => Ok(format.map(drop)),
    }
}

/// A whole job, with no need of any other file.
#[derive(Clone, Serialize, Deserialize)]
pub struct Start {
    pub model: String,
    pub sources: Vec<(String, String)>,
    pub reading_warnings: Vec<String>,
    /// As first given, with the lines of the user's own files.
    pub warnings: Vec<String>,
    pub threads: usize,
    /// A checksum of the model of the finished results that it was started over.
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

    /// Not if another model's results have been put there since.
    pub fn may_replace(&self, output: &Path) -> bool {
        finished_model(output)
            .is_none_or(|found| Some(found) == self.replaces || found == crc32fast::hash(self.model.as_bytes()))
    }

    pub fn document(&self) -> Result<Document, InputError> {
        Document::stored(&self.model, &self.sources, &self.reading_warnings)
    }

    pub fn job(&self, memory: Option<f64>) -> Result<Job, Error> {
        let mut job = Job::within(self.document()?, memory)?;
        job.model.warnings.clone_from(&self.warnings);
        Ok(job)
    }
}

/// How far a run has come.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Tally {
    pub steps: usize,
    pub first_day: f64,
    pub degree_of_consolidation: f64,
    pub doubts: Doubts,
    /// Those of the start, for a finished run that has no other record of them.
    pub reading_warnings: Vec<String>,
    pub threads: usize,
}

pub struct State {
    pub tally: Tally,
    pub snapshot: Snapshot,
    pub habits: Option<Habits<'static>>,
}

impl State {
    /// Adds its frames to `bytes`.
    pub fn push(bytes: Vec<u8>, tally: &Tally, analysis: &Analysis, with_habits: bool) -> Vec<u8> {
        let bytes = frames::push(frames::push(frames::push(bytes, &FORMAT), tally), &analysis.snapshot());
        let bytes = frames::push(bytes, &with_habits.then_some(Habits::EDITION));
        if with_habits { frames::push(bytes, &analysis.habits()) } else { bytes }
    }

    /// `None` if it is damaged.
    pub fn read(input: &mut impl Read) -> Result<Option<Self>, InputError> {
        Ok(check_format(input)?.and_then(|()| {
            let (tally, snapshot) = (frames::read(input)?, frames::read(input)?);
            let is_current = frames::read::<Option<u32>>(input)? == Some(Habits::EDITION);
            Some(Self { tally, snapshot, habits: if is_current { Some(frames::read(input)?) } else { None } })
        }))
    }
}
