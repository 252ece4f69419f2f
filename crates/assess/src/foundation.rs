//! What the building stands on, and how unevenly that settles.

use downdrag_catalogue::history::{
    COLUMN_AT, COLUMN_SETTLEMENT, GROUND_DIFFERENTIAL, PILE_AT, PILE_SETTLEMENT, RAFT_AT, RAFT_LEAST_SETTLEMENT,
    RAFT_SETTLEMENT,
};
use downdrag_results::{Results, highest};
use ndarray::{Array1, Array2, Axis};
use serde::{Serialize, Serializer};

use crate::Result;

/// The things whose settlements are compared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Between {
    Columns,
    Rafts,
    PileHeads,
    Ground,
}

impl Between {
    pub fn words(self) -> &'static str {
        match self {
            Self::Columns => "columns",
            Self::Rafts => "points of the foundation",
            Self::PileHeads => "pile heads",
            Self::Ground => "points of the ground surface",
        }
    }

    pub fn is_foundation(self) -> bool {
        match self {
            Self::Columns | Self::Rafts | Self::PileHeads => true,
            Self::Ground => false,
        }
    }
}

impl std::fmt::Display for Between {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(self.words())
    }
}

impl Serialize for Between {
    fn serialize<S: Serializer>(&self, serializer: S) -> std::result::Result<S::Ok, S::Error> {
        serializer.serialize_str(self.words())
    }
}

/// The feet of the columns, or else the lowest and the highest point of each raft, or else the heads of the piles.
pub struct Foundation {
    pub supports: Between,
    /// They are by time and support.
    pub settlements: Array2<f64>,
    /// Each support has its x and y.
    pub places: Array2<f64>,
}

impl Foundation {
    pub fn of(results: &Results) -> Result<Self> {
        let settlements = results.by_item(COLUMN_SETTLEMENT)?;
        if settlements.is_empty() && !results.raft_names()?.is_empty() {
            let both = |parts: [Array2<f64>; 2], axis| {
                ndarray::concatenate(axis, &[parts[0].view(), parts[1].view()]).unwrap_or_default()
            };
            let settlements =
                both([results.by_item(RAFT_SETTLEMENT)?, results.by_item(RAFT_LEAST_SETTLEMENT)?], Axis(1));
            let places = both([results.constant(RAFT_AT)?, results.constant(RAFT_AT)?], Axis(0));
            return Ok(Self { supports: Between::Rafts, settlements, places });
        }
        if settlements.is_empty() {
            let settlements = results.pile_heads(PILE_SETTLEMENT)?;
            return Ok(Self { supports: Between::PileHeads, settlements, places: results.constant(PILE_AT)? });
        }
        Ok(Self { supports: Between::Columns, settlements, places: results.constant(COLUMN_AT)? })
    }
}

/// Gives between what it is measured, and its history. Open ground stands in for a foundation of under two piles.
pub fn differential_settlement(results: &Results) -> Result<(Between, Array1<f64>)> {
    let Foundation { supports, settlements, .. } = Foundation::of(results)?;
    if settlements.ncols() < 2 && supports != Between::Columns {
        return Ok((Between::Ground, results.by_time(GROUND_DIFFERENTIAL)?));
    }
    Ok((supports, settlements.map_axis(Axis(1), |row| highest(row) + highest(row.mapv(|value| -value).view()))))
}
