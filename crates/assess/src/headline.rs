//! The figures whose error `mesh.accuracy` bounds.

use downdrag_catalogue::history;
use downdrag_results::Results;
use serde::{Deserialize, Serialize};

use crate::Result;
use crate::summary::Summary;

pub const SETTLEMENT: &str = "ground_settlement";
pub const FOUNDATION_SETTLEMENT: &str = "foundation_settlement";
pub const DIFFERENTIAL: &str = "differential_settlement";
pub const DISTORTION: &str = "angular_distortion";
pub const PILE_FORCE: &str = "pile_force";

/// Values under these would not change a design, so their errors are measured against these instead.
const LEAST_SETTLEMENT: f64 = 1e-3;
const LEAST_DISTORTION: f64 = 1.0 / 5000.0;
const LEAST_FORCE: f64 = 10.0;

/// The same holds for a movement under this part of the larger one that it goes with.
const LEAST_PART: f64 = 0.05;

/// Checkpoints hold it, so its layout is a file format.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Headline {
    pub name: String,
    /// It is the value on this day, or else the largest of the run.
    pub day: Option<f64>,
    pub value: f64,
    /// Its error is relative to this.
    pub scale: f64,
}

impl Headline {
    /// Gives those that a run has. The ground's settlement also counts on each of the `outputs` that were reached.
    pub fn all(results: &Results, outputs: &[f64]) -> Result<Vec<Self>> {
        let summary = Summary::of(results)?;
        let ground = summary.largest_settlement.peak.value;
        let foundation = summary.largest_foundation_settlement.as_ref().map(|found| found.peak.value);
        let beside = |larger: f64| LEAST_SETTLEMENT.max(LEAST_PART * larger);
        let of_ground = beside(ground.max(summary.largest_heave));
        let distortion = summary.largest_angular_distortion.as_ref().map(|distortion| distortion.peak.value);
        let largest = [
            (SETTLEMENT, Some(ground), of_ground),
            (FOUNDATION_SETTLEMENT, foundation, LEAST_SETTLEMENT),
            (
                DIFFERENTIAL,
                Some(summary.largest_differential_settlement.peak.value),
                foundation.map_or(of_ground, beside),
            ),
            (DISTORTION, distortion, LEAST_DISTORTION),
            (PILE_FORCE, summary.largest_pile_force(), LEAST_FORCE),
        ];
        let new = |name: &str, day, value: f64, least: f64| Self {
            name: name.into(),
            day,
            value,
            scale: value.abs().max(least),
        };
        let settlements = results.by_time(history::GROUND_SETTLEMENT)?;
        let on_outputs = results.days.iter().zip(settlements).filter(|(day, _)| outputs.contains(day));
        let largest = largest.into_iter().filter_map(|(name, value, least)| Some(new(name, None, value?, least)));
        Ok(largest.chain(on_outputs.map(|(&day, value)| new(SETTLEMENT, Some(day), value, of_ground))).collect())
    }
}
