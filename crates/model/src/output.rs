//! What a run stores, and how often.

use crate::error::Result;
use crate::reader::Item;
use crate::schema;
use crate::units::Kind;

pub(crate) const RHYTHMS: [(&str, Every); 2] = [("automatic", Every::Automatic), ("outputs", Every::Outputs)];

pub(crate) const FIELDS: [&str; 9] = [
    "displacement",
    "excess_pore_pressure",
    "pore_pressure",
    "effective_stress",
    "axial_force",
    "shear_force",
    "torsion",
    "bending_moment",
    "end_moments",
];

/// When fields are stored, besides time 0 and the requested times.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Every {
    /// At each early step, and then ever more thinly.
    #[default]
    Automatic,
    Steps(usize),
    Outputs,
}

#[derive(Clone, Debug, Default)]
pub struct Output {
    /// `None` stores them all.
    fields: Option<Vec<&'static str>>,
    pub every: Every,
    /// On the clock. `None` leaves it to their cost.
    pub seconds_between_checkpoints: Option<f64>,
}

impl Output {
    pub(crate) fn read(item: &Item) -> Result<Self> {
        let table = item.table_of(&schema::OUTPUT)?;
        let every = |item: &Item| match item.as_text() {
            None => item.count().map(Every::Steps),
            Some(_) => item.choice(&RHYTHMS).map_err(|mut error| {
                error.cure += " Or give a number of steps, without quotes. Times go in `time.outputs`.";
                error
            }),
        };
        let field = |item: &Item| item.choice(&FIELDS.map(|name| (name, name)));
        let days = table.maybe("checkpoint_every", |item| item.not_negative(Kind::TIME))?;
        Ok(Self {
            fields: table.maybe("fields", |list| list.each(field))?,
            every: table.maybe("every", every)?.unwrap_or_default(),
            seconds_between_checkpoints: days.map(|days| 86_400.0 * days),
        })
    }

    /// The report draws the displacement, so that is always stored.
    pub fn stores(&self, field: &str) -> bool {
        field == FIELDS[0] || self.fields.as_ref().is_none_or(|fields| fields.contains(&field))
    }
}
