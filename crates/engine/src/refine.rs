//! Refining a job until the estimated error of its headline figures is under `mesh.accuracy`.

use std::path::Path;

use downdrag_assess::headline::Headline;
use downdrag_assess::words::percent;
use downdrag_input::text::figure;
use downdrag_results::{Accuracy, Results};

use crate::accuracy::{Search, width};
use crate::checkpoint::{Folder, Recovered};
use crate::march::Ending;
use crate::{Error, Job, Run, Watch};

impl Job {
    /// Runs to the end, from a state that the `folder` has recovered or else from the start.
    ///
    /// Each run of a search goes to the `output`, with checkpoints. Only the last is marked as complete.
    pub(crate) fn finish(
        &self,
        output: &Path,
        folder: &Folder,
        mut recovered: Recovered,
        watch: Watch,
    ) -> Result<Run, Error> {
        let Some(requested) = self.model.mesh.accuracy else {
            return self.march(output, folder, recovered, None, watch)?.complete(&[], None);
        };
        let stored = recovered.checkpoint.as_ref().map_or_else(|| folder.search(), |state| state.search.clone());
        let mut search = stored.unwrap_or_else(|| Search::new(requested, &self.model, 0));
        let mut next = None;
        loop {
            match self.next_in(&search, next.take()) {
                Ok(job) => match job.march(output, folder, recovered, Some(&search), watch) {
                    Ok(ending) => {
                        if let Some(run) = self.judge(ending, &mut search, &mut next)? {
                            return Ok(run);
                        }
                    }
                    Err(error @ Error::Analysis(_)) => search.pass_over(&self.model).then_some(()).ok_or(error)?,
                    Err(error) => return Err(error),
                },
                Err(error) => search.pass_over(&self.model).then_some(()).ok_or(error)?,
            }
            recovered = folder.begin_again(&search)?;
        }
    }

    /// The job may have been `made` already, to see whether it fits.
    fn next_in(&self, search: &Search, made: Option<Self>) -> Result<Self, Error> {
        let mut job = made.map_or_else(|| self.at(search.pending), Ok)?;
        search.economise(&mut job.model);
        Ok(job)
    }

    /// Completes a run that is the last of its `search`, or else moves that on to the `next`.
    fn judge(&self, mut ending: Ending, search: &mut Search, next: &mut Option<Self>) -> Result<Option<Run>, Error> {
        if search.is_over {
            let warning = "the run was carried further on the same mesh, so its error is not estimated. Run the model again to get an estimate.";
            return ending.complete(&[warning.into()], None).map(Some);
        }
        search.record(Headline::all(&Results::open(ending.flush()?)?, &self.model.time.outputs)?);
        let mut refusal = None;
        search.choose_next(&mut |resolution| {
            *next = self.at(resolution).map_err(|error| refusal = Some(error)).ok();
            next.is_some()
        });
        if !search.is_over {
            return Ok(None);
        }
        let untested_sides = width::untested_sides(&self.document, &self.model);
        let accuracy = search.accuracy().map(|accuracy| Accuracy { untested_sides, ..accuracy });
        let obstacle =
            refusal.map_or("the figures do not settle".into(), |error| format!("the next run is too large: {error}"));
        ending.search = Some(search.clone());
        ending.complete(&warnings(accuracy.as_ref(), &obstacle), accuracy.as_ref()).map(Some)
    }
}

fn warnings(accuracy: Option<&Accuracy>, obstacle: &str) -> Vec<String> {
    const CURE: &str = "Halve the site with `site.mirror`, or use a machine with more memory.";
    let Some(accuracy) = accuracy else {
        return vec![format!("the error is not estimated and the mesh is coarse, since {obstacle}. {CURE}")];
    };
    let asked = figure(100.0 * accuracy.requested);
    let short = (!accuracy.is_met()).then(|| {
        format!(
            "the estimated error is {}, and not the {asked}% asked for, since {obstacle}. {CURE}",
            percent(accuracy.reached)
        )
    });
    let narrow = accuracy.change_if_wider.filter(|&change| change > accuracy.requested).map(|change| {
        format!(
            "the site is too narrow: a wider one changes the figures by up to {}. Widen `site.x` and `site.y`, or list the sides that are planes of symmetry in `site.mirror`.",
            percent(change)
        )
    });
    let untested = (!accuracy.untested_sides.is_empty()).then(|| {
        format!(
            "the width of the site is not tested at {}, since that side drains or is free, or something lies on it. The results hold only if the ground really ends there. List a plane of symmetry in `site.mirror`.",
            accuracy.untested_sides.join(" and ")
        )
    });
    short.into_iter().chain(narrow).chain(untested).collect()
}
