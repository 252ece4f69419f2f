//! Stepping through a job, storing each step and now and then a checkpoint.

use std::path::Path;
use std::time::Instant;

use downdrag_assess::Summary;
use downdrag_consolidation::{Analysis, Step, Work};
use downdrag_model::Limits;
use downdrag_model::{End, Scheme};
use downdrag_recording::{Rhythm, View};
use downdrag_results::{Accuracy, Record, Results, Writer};
use serde::Serialize;

use crate::accuracy::Search;
use crate::checkpoint::{Checkpoint, Fidelity, Folder, Recovered, Tally};
use crate::log::Log;
use crate::watch::Storing;
use crate::{Error, Job, Progress, Watch};

/// Unless the model says otherwise, checkpoints are at least this many seconds apart, and take at most this part of the time.
const LEAST_SECONDS: f64 = 10.0;
const CHECKPOINT_SHARE: f64 = 0.03;

/// This is a guess at what a checkpoint costs, until one has been timed.
const SECONDS_PER_UNKNOWN: f64 = 2e-6;

/// What a finished run found, and the work that it took.
#[derive(Debug, Serialize)]
pub struct Run {
    #[serde(flatten)]
    pub summary: Summary,
    pub unknowns: usize,
    pub steps: usize,
    /// This solver finished the run.
    pub solver: &'static str,
    pub solves: usize,
    pub factorisations: usize,
    pub iterations: usize,
}

struct March<'a> {
    job: &'a Job,
    view: View<'a>,
    analysis: Analysis<'a>,
    tally: Tally,
    folder: &'a Folder,
    log: Log,
    search: Option<Search>,
    /// The last checkpoint was done then.
    saved_at: Instant,
    seconds_to_save: f64,
}

/// A run that has taken its last step, and whose file is not yet marked as complete.
pub(crate) struct Ending<'a> {
    job: &'a Job,
    output: &'a Path,
    folder: &'a Folder,
    writer: Writer,
    analysis: Analysis<'a>,
    tally: Tally,
    last: Step,
    pub search: Option<Search>,
}

impl Ending<'_> {
    /// Writes all the steps, and gives the file.
    pub fn flush(&mut self) -> Result<&Path, Error> {
        self.writer.reveal()?;
        Ok(self.output)
    }

    pub fn complete(self, warnings: &[String], accuracy: Option<&Accuracy>) -> Result<Run, Error> {
        let Self { job, output, folder, writer, analysis, tally, last, search } = self;
        let _storing = Storing::begin();
        writer.complete(&[&tally.warnings.messages(job, &last), warnings].concat(), accuracy, |output| {
            Checkpoint::write(output, &tally, search.as_ref(), &analysis, Fidelity::ToTolerance)
        })?;
        folder.clear()?;
        let Work { solver, solves, factorisations, iterations } = last.work;
        Ok(Run {
            summary: Summary::judged(&Results::open(output)?, &job.model, &Limits::default())?,
            unknowns: analysis.unknowns(),
            steps: tally.steps,
            solver: solver.name(),
            iterations,
            solves,
            factorisations,
        })
    }
}

impl Job {
    /// Takes all the steps of one run, which may be part of a `search`.
    pub(crate) fn march<'a>(
        &'a self,
        output: &'a Path,
        folder: &'a Folder,
        Recovered { checkpoint, journal }: Recovered,
        search: Option<&Search>,
        watch: Watch,
    ) -> Result<Ending<'a>, Error> {
        let model = &self.model;
        let is_new = checkpoint.is_none();
        // With no step done there is nothing to resume, and earlier results stay as they were.
        let give_up = |error| match if search.is_none() { folder.clear() } else { Ok(()) } {
            Ok(()) => Error::Analysis(error),
            Err(error) => error,
        };
        let analyse = || match checkpoint {
            Some(Checkpoint { tally, sections, .. }) => {
                Ok((Analysis::restore(model, &self.mesh, self.strategy, sections)?, tally))
            }
            None => Analysis::new(model, &self.mesh, self.strategy).map(|new| (new, Tally::default())).map_err(give_up),
        };
        let describe = || {
            let view = View::new(model, &self.mesh);
            (self.recorder().header(&self.document, &view), view)
        };
        let (analysed, (header, view)) = rayon::join(analyse, describe);
        let (analysis, tally) = analysed?;
        let mut march = March {
            job: self,
            view,
            saved_at: Instant::now(),
            seconds_to_save: SECONDS_PER_UNKNOWN * analysis.unknowns() as f64,
            analysis,
            tally: Tally {
                reading_warnings: self.document.warnings().to_vec(),
                threads: rayon::current_num_threads(),
                ..tally
            },
            folder,
            log: Log::new(journal),
            search: search.cloned(),
        };
        let at_start = is_new.then(|| march.record(&Step::default(), true));
        at_start.iter().try_for_each(|record| march.log.journal.append(record))?;
        let create = || Writer::create(output, &folder.draft(), &header);
        let (first, drafted) = rayon::join(|| march.analysis.advance(), || Writer::MAKES_DRAFTS.then(create));
        let first = first.map_err(|error| if is_new { give_up(error) } else { error.into() })?;
        if is_new {
            march.tally.first_day = first.day;
        }
        let mut writer = drafted.unwrap_or_else(create)?;
        drop(header);
        match at_start {
            Some(record) => march.log.pass_on(record, 0, &mut writer)?,
            None => march.log.catch_up(&mut writer)?,
        }
        if !writer.is_blocked() {
            writer.reveal()?;
        }
        let last = match march.go_on(first, &mut writer, watch) {
            Ok(last) => last,
            Err(error) => {
                // The journal has all that matters, and the first error is the one to tell.
                let _storing = Storing::begin();
                let _ = writer.close();
                return Err(error);
            }
        };
        let March { analysis, tally, search, .. } = march;
        Ok(Ending { job: self, output, folder, writer, analysis, tally, last, search })
    }

    /// Automatic steps are about even in the logarithm of time.
    fn fraction_done(&self, first_day: f64, step: &Step) -> f64 {
        let fraction = match (self.model.time.end, self.model.time.scheme) {
            _ if step.is_last => 1.0,
            (End::Degree(degree), _) => step.degree_of_consolidation / degree,
            (End::Day(end), _) if !self.model.stages.is_empty() => {
                let ends =
                    || self.model.stages.iter().map(|stage| stage.days.end).filter(|&day| day < end).chain([end]);
                let start = ends().filter(|&day| day <= step.day).fold(0.0, f64::max);
                let stop = ends().find(|&day| day > step.day);
                let part = stop.map_or(0.0, |stop| ((step.day - start) / (stop - start)).sqrt());
                (ends().filter(|&day| day <= step.day).count() as f64 + part) / ends().count() as f64
            }
            (End::Day(end), Scheme::Automatic { .. }) => (step.day / first_day).ln() / (end / first_day).ln(),
            (End::Day(end), _) => step.day / end,
        };
        fraction.clamp(0.0, 1.0)
    }
}

impl March<'_> {
    fn record(&self, step: &Step, with_fields: bool) -> Record {
        let (solution, view, recorder) = (self.analysis.solution(), &self.view, self.job.recorder());
        let (fields, record) =
            rayon::join(|| with_fields.then(|| view.fields(solution)), || recorder.record(solution, step));
        Record { fields, ..record }
    }

    /// Goes on from a step that is solved but not yet stored, and gives the last one.
    fn go_on(&mut self, mut step: Step, writer: &mut Writer, watch: Watch) -> Result<Step, Error> {
        let rhythm = self.job.recorder().rhythm();
        loop {
            let Step { day, degree_of_consolidation, is_requested, .. } = step;
            let steps = self.tally.steps + 1;
            self.tally.steps = steps;
            self.tally.degree_of_consolidation = degree_of_consolidation;
            if is_requested || Rhythm::DENSE.has_fields(steps) {
                self.tally.warnings.inspect(self.analysis.solution());
            }
            let record = self.record(&step, is_requested || rhythm.has_fields(steps));
            let fraction = self.job.fraction_done(self.tally.first_day, &step);
            let run = self.search.as_ref().map(Search::number);
            let stops = watch(Progress { day, steps, degree_of_consolidation, fraction, run }).is_break();
            if step.is_last {
                self.log.catch_up(writer)?;
                writer.append(record)?;
                return Ok(step);
            }
            let _storing = stops.then(Storing::begin);
            let before = self.log.journal.length();
            let is_saved = stops || self.is_due();
            if is_saved {
                self.save(&record)?;
            }
            if stops {
                self.log.pass_on(record, before, writer)?;
                return Err(Error::Interrupted);
            }
            let store = || -> Result<(), Error> {
                if !is_saved {
                    self.log.journal.append(&record)?;
                }
                self.log.pass_on(record, before, writer)
            };
            let (next, stored) = rayon::join(|| self.analysis.advance(), store);
            stored?;
            step = next?;
        }
    }

    fn is_due(&self) -> bool {
        let usual = LEAST_SECONDS.max(self.seconds_to_save / CHECKPOINT_SHARE);
        self.saved_at.elapsed().as_secs_f64() >= self.job.model.output.seconds_between_checkpoints.unwrap_or(usual)
    }

    /// Saves a checkpoint, with the `record` of the latest step.
    fn save(&mut self, record: &Record) -> Result<(), Error> {
        let started = Instant::now();
        self.log.journal.append(record)?;
        self.folder.save(&self.log.journal, self.tally.steps, |output| {
            Checkpoint::write(output, &self.tally, self.search.as_ref(), &self.analysis, Fidelity::ToTheLastBit)
        })?;
        self.saved_at = Instant::now();
        self.seconds_to_save = started.elapsed().as_secs_f64();
        Ok(())
    }
}
