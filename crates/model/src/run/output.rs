//! What a run stores, and how often.

use downdrag_catalogue::{FIELDS, Field, field};
use downdrag_input::keys::Shape::{Count, Either, List, Word};
use downdrag_input::keys::{Keys, TIME_SPAN, Words, optional};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result};

pub const OUTPUT: Keys = Keys::new(&[
    optional("fields", List(&Word(&FieldNames)), "The fields to store; all by default. Displacement is always stored."),
    optional(
        "every",
        Either(&[Count, Word(&RHYTHMS)]),
        "How often fields are stored: a number of steps, \"outputs\", or \"automatic\" (default).",
    ),
    optional(
        "checkpoint_every",
        TIME_SPAN,
        "The wall-clock time between checkpoints, such as \"10 min\". By default it follows from their cost.",
    ),
]);

const RHYTHMS: [(&str, Every); 2] = [("automatic", Every::Automatic), ("outputs", Every::Outputs)];

/// The choices for `fields` come from the catalogue.
struct FieldNames;

impl Words for FieldNames {
    fn words(&self) -> Vec<&'static str> {
        FIELDS.iter().map(|field| field.name).collect()
    }
}

/// This says when fields are stored, besides time 0 and the requested times.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Every {
    /// They are stored at each early step, and then ever more rarely.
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
    /// These are seconds on the clock. `None` lets the cost of a checkpoint decide.
    pub seconds_between_checkpoints: Option<f64>,
}

impl Output {
    pub(crate) fn read(item: &Item) -> Result<Self> {
        let table = item.table_of(&OUTPUT)?;
        let every = |item: &Item| match item.as_text() {
            None => item.count().map(Every::Steps),
            Some(_) => item.choice(&RHYTHMS).map_err(|mut error| {
                error.cure += " Or give a number of steps, without quotes. Times go in `time.outputs`.";
                error
            }),
        };
        let names: Vec<_> = FIELDS.iter().map(|field| (field.name, field.name)).collect();
        let field = |item: &Item| item.choice(&names);
        let days = table.maybe("checkpoint_every", |item| item.not_negative(Kind::TIME))?;
        Ok(Self {
            fields: table.maybe("fields", |list| list.each(field))?,
            every: table.maybe("every", every)?.unwrap_or_default(),
            seconds_between_checkpoints: days.map(|days| 86_400.0 * days),
        })
    }

    /// The report draws the displacement, so that is always stored.
    pub fn stores(&self, field: &Field) -> bool {
        field.name == field::DISPLACEMENT.name || self.fields.as_ref().is_none_or(|fields| fields.contains(&field.name))
    }
}
