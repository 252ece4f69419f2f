//! The displacements on the days when something enters, or from which results are measured.

use downdrag_model::Model;
use serde::{Deserialize, Serialize};

use crate::domain::{Numbering, plates};

/// Checkpoints hold this, so its layout is a file format.
#[derive(Serialize, Deserialize)]
pub struct Origin {
    pub day: f64,
    /// The pressures among them are zero.
    pub values: Vec<f64>,
}

impl Origin {
    pub fn new(day: f64, numbering: &Numbering, values: &[f64]) -> Self {
        let mut values = values[numbering.displacements()].to_vec();
        values.resize(numbering.total, 0.0);
        Self { day, values }
    }
}

/// The origins that have come, in order.
#[derive(Default, Serialize, Deserialize)]
pub struct Origins(pub Vec<Origin>);

impl Origins {
    /// Gives `None` until that day has passed.
    pub fn on(&self, day: f64) -> Option<&Origin> {
        self.0.iter().find(|origin| origin.day == day)
    }

    /// Gives the days that need an origin, in no order.
    pub fn days(model: &Model) -> impl Iterator<Item = f64> {
        let stages = model.stages.iter().map(|stage| stage.days.end);
        let plates = plates(model).flat_map(|(plate, course)| [Some(course.first_day()), plate.leaves]).flatten();
        [0.0, model.time.datum].into_iter().chain(stages).chain(model.pumping_days()).chain(plates)
    }

    /// Tells whether a day that a step is about to leave needs an origin, and has none yet.
    pub fn is_due(&self, model: &Model, day: f64) -> bool {
        Self::days(model).any(|due| due == day) && self.on(day).is_none()
    }
}
