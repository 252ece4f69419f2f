//! One scenario or sample that is still to be solved, here or in another process.

use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::time::Duration;

use downdrag_assess::Digest;
use downdrag_checkpoint::frames;
use downdrag_input::{Document, InputError};
use downdrag_mesh::Rules;
use downdrag_model::as_solved;
use downdrag_results::{PROGRAM, Results, resume_folder, sidecar_path};
use downdrag_uncertainty::Outcome;
use serde::{Deserialize, Serialize};

use super::output::write_into;
use crate::checkpoint::{Folder, Lock, Start};
use crate::{Error, Job, Run, Watch, available_memory, on_threads};

/// A worker that waits for another looks this often.
const POLL: Duration = Duration::from_millis(200);

#[derive(Serialize, Deserialize)]
pub struct Task {
    /// This is the scenario's position in its study.
    pub number: usize,
    /// It needs this much memory.
    pub bytes: f64,
    pub(crate) start: Start,
    pub(crate) output: PathBuf,
    /// It holds a lock for as long as the study runs.
    pub(crate) study_folder: PathBuf,
    pub(crate) digesting: Option<Digesting>,
}

/// A task among many leaves only a digest. If its model cannot be solved, that is what the digest says.
#[derive(Serialize, Deserialize)]
pub(crate) struct Digesting {
    pub path: PathBuf,
    pub keeps_results: bool,
}

/// How a task went wrong.
pub struct TaskError {
    pub is_bad_input: bool,
    pub message: String,
}

impl From<Error> for TaskError {
    fn from(error: Error) -> Self {
        match error {
            Error::Input(error) => Self { is_bad_input: true, message: error.in_full() },
            error => Self { is_bad_input: false, message: format!("{error}.") },
        }
    }
}

/// Tells whether two models differ at most in their note, their limits and their title block.
pub(super) fn solves_alike(first: &str, second: &str) -> bool {
    let solved = |text: &str| Document::parse("model", text).and_then(as_solved).ok();
    first == second || solved(first).is_some_and(|first| Some(first) == solved(second))
}

impl Task {
    /// Packs the task for a worker of the same version.
    pub fn to_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        frames::write(&mut bytes, &PROGRAM)
            .and_then(|()| frames::write(&mut bytes, self))
            .expect("a task can be encoded");
        bytes
    }

    pub fn from_bytes(mut bytes: &[u8]) -> Result<Self, Error> {
        let task = frames::read::<String>(&mut bytes)
            .filter(|sender| sender == PROGRAM)
            .and_then(|_| frames::read(&mut bytes));
        task.ok_or_else(|| Error::System(format!("a worker has {PROGRAM}, and the client another version")))
    }

    /// Solves it as a worker of a cluster. It stops, with a checkpoint, if the study does.
    pub fn solve_on_worker(&self, threads: usize) -> Result<(), Error> {
        if !Lock::is_in(&self.study_folder) {
            let problem = format!("a worker cannot see {}", self.study_folder.display());
            return Err(InputError::new(problem, "Put the output on a file system that all workers share.").into());
        }
        // A worker that retires hands its task on before it has stopped, so it may still hold the run, or even finish it.
        let mut has_waited = false;
        while Lock::is_taken(&resume_folder(&self.output)) {
            if !Lock::is_in(&self.study_folder) {
                return Err(Error::Interrupted);
            }
            std::thread::sleep(POLL);
            has_waited = true;
        }
        if has_waited && self.is_done() {
            return Ok(());
        }
        let mut watch =
            |_| if Lock::is_in(&self.study_folder) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) };
        on_threads(threads, || self.solve(available_memory(), &mut watch))
    }

    fn is_done(&self) -> bool {
        let is_solved =
            |results: Results| results.complete && results.model().is_ok_and(|model| model == self.start.model);
        match &self.digesting {
            Some(digesting) => digesting.path.exists(),
            None => !resume_folder(&self.output).exists() && Results::open(&self.output).is_ok_and(is_solved),
        }
    }

    pub(crate) fn writes(&self, digest: &Path) -> bool {
        self.digesting.as_ref().is_some_and(|digesting| digesting.path == digest)
    }

    /// Solves it on the current rayon pool, from where an earlier try stopped.
    pub(crate) fn solve(&self, memory: Option<f64>, watch: Watch) -> Result<(), Error> {
        let Some(digesting) = &self.digesting else {
            return self.run(&mut self.start.job(Rules::Current, memory)?, memory, watch).map(drop);
        };
        let outcome: Outcome = match Job::within(self.start.document()?, None) {
            Ok(mut job) => {
                // Too little memory is the machine's fault, and must not be counted against the design.
                crate::memory::check(&job.document, &job.model, job.size, memory)?;
                match self.run(&mut job, memory, watch) {
                    Ok(run) => Ok(Digest::of(&Results::open(&self.output)?, &job.model, &run.summary)?),
                    Err(error @ Error::Analysis(_)) => Err(TaskError::from(error).message),
                    Err(error) => return Err(error),
                }
            }
            Err(Error::Input(error)) => Err(format!("{}. {}", error.problem, error.cure)),
            Err(error @ Error::Analysis(_)) => Err(TaskError::from(error).message),
            Err(error) => return Err(error),
        };
        let folder = Folder::take(&self.output)?;
        let mut bytes = Vec::new();
        frames::write(&mut bytes, &outcome).expect("a digest can be encoded");
        if !digesting.keeps_results || outcome.is_err() {
            // A file that stays only takes room.
            let _ = [self.output.clone(), sidecar_path(&self.output)].map(std::fs::remove_file);
        }
        folder.clear()?;
        write_into(&digesting.path, &folder, &bytes)
    }

    fn run(&self, job: &mut Job, memory: Option<f64>, watch: Watch) -> Result<Run, Error> {
        if job.model.mesh.accuracy.is_some() {
            job.memory = memory.or(Some(self.bytes));
        }
        let folder = Folder::take(&self.output)?;
        // The scenarios of a study are compared with each other, so one version must solve them all.
        let is_other = folder.start::<Start>()?.is_none_or(|stored| !solves_alike(&stored.model, &self.start.model));
        if is_other || folder.recover(&mut drop)?.began_in_version_0_1() {
            folder.clear()?;
        }
        folder.set_start(&Start { threads: rayon::current_num_threads(), ..self.start.over(&self.output) })?;
        job.finish(&self.output, &folder, folder.recover(&mut drop)?, watch)
    }
}
