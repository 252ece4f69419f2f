//! What the caller of a run hears while it goes on.

use std::ops::ControlFlow;

use downdrag_input::text::figure;

/// Hears of every step, and can stop the run.
pub type Watch<'a> = &'a mut dyn FnMut(Progress) -> ControlFlow<()>;

#[derive(Clone, Copy, Debug)]
pub struct Progress {
    pub day: f64,
    pub steps: usize,
    pub degree_of_consolidation: f64,
    /// This is the estimated part of the work that is done.
    pub fraction: f64,
    /// A search for accuracy makes several runs, and this is the number of one. The rest is of that run alone.
    pub run: Option<usize>,
}

impl std::fmt::Display for Progress {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        let day = figure(self.day);
        let percent = 100.0 * self.degree_of_consolidation;
        self.run.map_or(Ok(()), |run| write!(out, "run {run}, "))?;
        write!(out, "step {}, day {day}, {percent:.1}% consolidated", self.steps)
    }
}
