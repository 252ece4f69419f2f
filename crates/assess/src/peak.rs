//! The peak of a history.

use downdrag_results::{Results, highest};
use ndarray::{Array1, ArrayView1};
use serde::Serialize;

use crate::Result;

/// The largest value of a history, the day it is first reached, and the value at the end.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Peak {
    pub value: f64,
    pub day: f64,
    pub at_end: f64,
    /// This is the position of that day among the stored times.
    #[serde(skip)]
    pub time: usize,
}

impl Peak {
    /// A history that levels off peaks when it first comes within rounding of its end.
    pub fn of(results: &Results, history: ArrayView1<f64>) -> Self {
        let value = highest(history);
        let time = history.iter().position(|&other| other >= value - 1e-4 * value.abs()).unwrap_or(0);
        Self { value, day: results.days[time], at_end: history[history.len() - 1], time }
    }

    /// Gives the peak of a displacement since the datum.
    pub(crate) fn since_datum(results: &Results, mut history: Array1<f64>) -> Result<Self> {
        let (_, first) = results.datum()?;
        history.iter_mut().take(first).for_each(|value| *value = 0.0);
        let peak = Self::of(results, history.view());
        let time = peak.time.max(first);
        Ok(Self { time, day: results.days[time], ..peak })
    }

    pub fn falls_again(&self) -> bool {
        self.at_end < self.value - 0.01 * self.value.abs()
    }
}

/// Of values that are equal but for rounding, this gives the first.
pub(crate) fn position_of_highest(values: ArrayView1<f64>) -> usize {
    let highest = highest(values);
    values.iter().position(|&value| value >= highest - 1e-9 * highest.abs()).unwrap_or(0)
}
