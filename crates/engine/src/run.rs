//! Starting a job, and what its caller hears.

use std::ops::ControlFlow;
use std::path::Path;

use downdrag_model::InputError;
use downdrag_results::words::figure;
use downdrag_results::{Summary, sidecar_path};
use serde::Serialize;

use crate::checkpoint::{Folder, Start};
use crate::{Error, Job};

/// Hears of every step, and can stop the run.
pub type Watch<'a> = &'a mut dyn FnMut(Progress) -> ControlFlow<()>;

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub day: f64,
    pub steps: usize,
    pub degree_of_consolidation: f64,
    /// The estimated part of the work that is done.
    pub fraction: f64,
}

impl std::fmt::Display for Progress {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let (day, percent) = (figure(self.day), 100.0 * self.degree_of_consolidation);
        write!(out, "step {}, day {day}, {percent:.1}% consolidated", self.steps)
    }
}

#[derive(Debug, Serialize)]
pub struct Run {
    #[serde(flatten)]
    pub summary: Summary,
    pub unknowns: usize,
    pub steps: usize,
    /// The one that finished the run.
    pub solver: &'static str,
    pub solves: usize,
    pub factorisations: usize,
    pub iterations: usize,
}

/// Refuses a path that cannot be written, or that holds a file unless `replace` allows that.
pub fn check_output(path: &Path, replace: bool) -> Result<(), InputError> {
    let name = path.display();
    if path.exists() && !path.is_file() {
        return Err(InputError::new(format!("{name} is not a file"), "Give the name of a file to write."));
    }
    let existed = path.exists();
    if existed && !replace {
        return Err(InputError::new(
            format!("{name} already exists"),
            "Add --force to replace it, or give another name with -o.",
        ));
    }
    std::fs::OpenOptions::new().append(true).create(true).open(path).map_err(|error| {
        InputError::new(format!("cannot write {name}: {error}"), "Check that its folder exists and can be written to.")
    })?;
    if !existed {
        // An empty file left behind would only be replaced in a moment.
        let _ = std::fs::remove_file(path);
    }
    Ok(())
}

impl Job {
    /// Solves on the current rayon pool.
    pub fn run(&self, output: &Path, replace: bool, watch: Watch) -> Result<Run, Error> {
        if sidecar_path(output) == output
            || output.extension().is_some_and(|extension| {
                ["toml", "csv", "html", "json"].iter().any(|other| extension.eq_ignore_ascii_case(other))
            })
        {
            let problem = format!("{} cannot hold results", output.display());
            return Err(InputError::new(problem, "Give a name that ends in .vtkhdf.").into());
        }
        let folder = Folder::take(output)?;
        if folder.has_start() && !replace {
            let cure = "Finish it with `downdrag resume`, add --force to start again, or give another name with -o.";
            return Err(InputError::new(format!("{} belongs to an unfinished run", output.display()), cure).into());
        }
        // The lock has shown that the folder can be written to.
        if output.exists() {
            check_output(output, replace)?;
        }
        folder.clear()?;
        folder.set_start(&Start::of(self, rayon::current_num_threads()).over(output))?;
        self.march(output, &folder, folder.recover(&mut drop)?, watch)
    }
}
