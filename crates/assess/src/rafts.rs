//! The few numbers that describe the rafts and the footings.

use downdrag_catalogue::{Quantity, history};
use downdrag_results::{Results, highest};
use ndarray::{Array1, Axis};
use serde::Serialize;

use crate::Result;
use crate::peak::{Peak, position_of_highest};

/// The largest of something, in any raft.
#[derive(Clone, Debug, Serialize)]
pub struct RaftPeak {
    pub raft: String,
    #[serde(flatten)]
    pub peak: Peak,
}

#[derive(Clone, Debug, Serialize)]
pub struct RaftSummary {
    pub contact_pressure: RaftPeak,
    pub gap: RaftPeak,
    pub sagging_moment: RaftPeak,
    pub hogging_moment: RaftPeak,
    pub shear: RaftPeak,
    pub angular_distortion: RaftPeak,
    pub uplift: RaftPeak,
    /// The piles carry this part of the load on all the rafts at the end. It is `None` if that has no meaning.
    pub pile_share: Option<f64>,
}

/// Gives the part of the load on all the rafts that their piles carry. It is NaN while there is no load.
pub fn pile_share(results: &Results) -> Result<Array1<f64>> {
    let piles = results.by_item(history::RAFT_PILE_FORCE)?.sum_axis(Axis(1));
    let loads = &piles + &results.by_item(history::RAFT_CONTACT_FORCE)?.sum_axis(Axis(1));
    let least = 1e-3 * highest(loads.view()).max(1.0);
    Ok(piles / loads.mapv(|load| if load > least { load } else { f64::NAN }))
}

impl RaftSummary {
    pub fn of(results: &Results) -> Result<Option<Self>> {
        let names = results.raft_names()?;
        if names.is_empty() {
            return Ok(None);
        }
        let largest = |quantity: &Quantity| -> Result<RaftPeak> {
            let values = results.by_item(quantity)?;
            let raft = position_of_highest(values.map_axis(Axis(0), highest).view());
            Ok(RaftPeak { raft: names[raft].clone(), peak: Peak::of(results, values.column(raft)) })
        };
        let has_piles = results.by_item(history::RAFT_PILE_FORCE)?.iter().any(|&force| force != 0.0);
        Ok(Some(Self {
            contact_pressure: largest(history::RAFT_PRESSURE)?,
            gap: largest(history::RAFT_GAP)?,
            sagging_moment: largest(history::RAFT_SAGGING_MOMENT)?,
            hogging_moment: largest(history::RAFT_HOGGING_MOMENT)?,
            shear: largest(history::RAFT_SHEAR)?,
            angular_distortion: largest(history::RAFT_DISTORTION)?,
            uplift: largest(history::RAFT_WATER_FORCE)?,
            pile_share: pile_share(results)?.last().copied().filter(|share| has_piles && share.is_finite()),
        }))
    }
}
