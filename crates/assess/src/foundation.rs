//! What the building stands on, and how unevenly that settles.

use downdrag_catalogue::history::{COLUMN_AT, COLUMN_SETTLEMENT, GROUND_DIFFERENTIAL, PILE_AT, PILE_SETTLEMENT};
use downdrag_results::{Results, highest};
use ndarray::{Array1, Array2, Axis};
use serde::{Serialize, Serializer};

use crate::Result;

/// The things whose settlements are compared.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Between {
    Columns,
    PileHeads,
    Ground,
}

impl Between {
    pub fn words(self) -> &'static str {
        match self {
            Self::Columns => "columns",
            Self::PileHeads => "pile heads",
            Self::Ground => "points of the ground surface",
        }
    }

    pub fn is_foundation(self) -> bool {
        match self {
            Self::Columns | Self::PileHeads => true,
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

/// The feet of the columns, or the heads of the piles if there is no frame.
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
