//! Running a job and storing each step.

use std::ops::ControlFlow;
use std::path::Path;

use downdrag_consolidation::{Analysis, Step, Work};
use downdrag_model::{End, InputError, Scheme};
use downdrag_results::{Header, Record, Results, Summary, Writer, sidecar_path};
use serde::Serialize;

use crate::doubts::Doubts;
use crate::fields::View;
use crate::{Error, Job};

/// Fields are stored at this many steps, and then ever more thinly. Histories are stored at every step.
const STEPS_WITH_FIELDS: usize = 100;

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub day: f64,
    pub steps: usize,
    pub degree_of_consolidation: f64,
    /// The estimated part of the work that is done.
    pub fraction: f64,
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
    /// Solves on the current rayon pool. `watch` hears of every step, and can stop the run.
    pub fn run(
        &self,
        output: &Path,
        replace: bool,
        watch: &mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Run, Error> {
        if sidecar_path(output) == output
            || output.extension().is_some_and(|extension| {
                ["toml", "csv", "html", "json"].iter().any(|other| extension.eq_ignore_ascii_case(other))
            })
        {
            let problem = format!("{} cannot hold results", output.display());
            return Err(InputError::new(problem, "Give a name that ends in .vtkhdf.").into());
        }
        check_output(output, replace)?;
        let view = View::new(&self.model, &self.mesh);
        let mut analysis = Analysis::new(&self.model, &self.mesh, self.strategy)?;
        let initial = self.record_with_fields(&view, &analysis, &Step::default());
        // Earlier results stay until this model has shown that it can be solved.
        let first = analysis.advance()?;
        let mut writer = Writer::create(output, &self.header(&view))?;
        writer.append(initial)?;
        let outcome = self.march(&view, &mut analysis, first, &mut writer, watch);
        let closed = writer.finish(outcome.is_ok());
        let (steps, Step { work: Work { solver, solves, factorisations, iterations }, .. }) = outcome?;
        closed?;
        Ok(Run {
            summary: Results::open(output)?.summary()?,
            unknowns: analysis.unknowns(),
            steps,
            solver: solver.name(),
            iterations,
            solves,
            factorisations,
        })
    }

    fn march(
        &self,
        view: &View,
        analysis: &mut Analysis,
        first: Step,
        writer: &mut Writer,
        watch: &mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<(usize, Step), Error> {
        let (mut step, mut steps) = (first, 1_usize);
        let mut doubts = Doubts::default();
        loop {
            let stride = steps.div_ceil(STEPS_WITH_FIELDS).pow(2).next_power_of_two();
            let with_fields = step.is_requested || steps % stride == 0;
            let record = if with_fields {
                self.record_with_fields(view, analysis, &step)
            } else {
                self.record(analysis.solution(), &step)
            };
            if with_fields {
                doubts.inspect(analysis.solution());
            }
            let fraction = self.fraction_done(first.day, &step);
            let order = watch(Progress {
                day: step.day,
                steps,
                degree_of_consolidation: step.degree_of_consolidation,
                fraction,
            });
            if step.is_last {
                writer.append(record)?;
                writer.warn(doubts.warnings(self, &step))?;
                return Ok((steps, step));
            }
            if order.is_break() {
                writer.append(record)?;
                return Err(Error::Interrupted);
            }
            let (next, written) = rayon::join(|| analysis.advance(), || writer.append(record));
            written?;
            (step, steps) = (next?, steps + 1);
        }
    }

    fn record_with_fields(&self, view: &View, analysis: &Analysis, step: &Step) -> Record {
        Record { fields: Some(view.fields(analysis.solution())), ..self.record(analysis.solution(), step) }
    }

    fn header(&self, view: &View) -> Header {
        Header {
            title: self.model.title.clone(),
            model: self.document.text(),
            note: self.model.note.clone(),
            warnings: self.model.warnings.clone(),
            sources: self.document.sources().to_vec(),
            geometry: view.geometry(),
            names: self.names(),
            constants: [self.constants(), vec![view.ground_points()]].concat(),
        }
    }

    /// Automatic steps are about even in the logarithm of time.
    fn fraction_done(&self, first_day: f64, step: &Step) -> f64 {
        let fraction = match (self.model.time.end, self.model.time.scheme) {
            _ if step.is_last => 1.0,
            (End::Degree(degree), _) => step.degree_of_consolidation / degree,
            (End::Day(end), _) if !self.model.stages.0.is_empty() => {
                let ends =
                    || self.model.stages.0.iter().map(|stage| stage.days[1]).filter(|&day| day < end).chain([end]);
                let (start, stop) =
                    (ends().filter(|&day| day <= step.day).fold(0.0, f64::max), ends().find(|&day| day > step.day));
                let part = stop.map_or(0.0, |stop| ((step.day - start) / (stop - start)).sqrt());
                (ends().filter(|&day| day <= step.day).count() as f64 + part) / ends().count() as f64
            }
            (End::Day(end), Scheme::Automatic { .. }) => (step.day / first_day).ln() / (end / first_day).ln(),
            (End::Day(end), _) => step.day / end,
        };
        fraction.clamp(0.0, 1.0)
    }
}
