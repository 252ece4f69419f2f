//! The limits against which scenarios are judged.

use downdrag_input::keys::Shape::{self, Either, Number, Text};
use downdrag_input::keys::{FORCE, Keys, LENGTH, optional};
use downdrag_input::units::Kind;
use downdrag_input::{Document, Item, Result};

use crate::units::small_length;

const SLOPE: Shape = Either(&[Text, Number]);

pub const LIMITS: Keys = Keys::new(&[
    optional("serviceability", SLOPE, "On angular distortion, and halved for hogging; \"1/500\" by default."),
    optional("ultimate", SLOPE, "On angular distortion, and halved for hogging; \"1/150\" by default."),
    optional("tilt", SLOPE, "On the slope of a whole column line, for serviceability; \"1/250\" by default."),
    optional("differential_settlement", LENGTH, "Between columns or pile heads, for serviceability; none by default."),
    optional("pile_force", FORCE, "On the compression in any pile, as an ultimate limit; none by default."),
]);

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// These two limit the angular distortion in sagging. Hogging gets half of each.
    pub serviceability: f64,
    pub ultimate: f64,
    pub tilt: f64,
    pub differential_settlement: Option<f64>,
    pub pile_force: Option<f64>,
}

impl Default for Limits {
    /// The distortions are from Eurocode 7, Annex H. The tilt is the one that Skempton and MacDonald (1956) found to be
    /// noticed.
    fn default() -> Self {
        Self {
            serviceability: 1.0 / 500.0,
            ultimate: 1.0 / 150.0,
            tilt: 1.0 / 250.0,
            differential_settlement: None,
            pile_force: None,
        }
    }
}

impl Limits {
    /// These limits, changed by `KEY=VALUE` arguments.
    pub fn with_arguments(self, arguments: &[String]) -> Result<Self> {
        let mut document = Document::parse("--limit", "")?;
        arguments.iter().try_for_each(|argument| document.assign_from("--limit", argument))?;
        self.with_table(&document.root())
    }

    pub(crate) fn with_table(self, item: &Item) -> Result<Self> {
        let table = item.table_of(&LIMITS)?;
        let limits = Self {
            serviceability: table.maybe("serviceability", slope)?.unwrap_or(self.serviceability),
            ultimate: table.maybe("ultimate", slope)?.unwrap_or(self.ultimate),
            tilt: table.maybe("tilt", slope)?.unwrap_or(self.tilt),
            differential_settlement: table
                .maybe("differential_settlement", small_length)?
                .or(self.differential_settlement),
            pile_force: table.maybe("pile_force", |item| item.positive(Kind::FORCE))?.or(self.pile_force),
        };
        if let Some(item) = table.optional("serviceability").or(table.optional("ultimate")) {
            let cure = "Make `serviceability` the smaller slope. They are 1/500 and 1/150 by default.";
            item.ensure(limits.serviceability <= limits.ultimate, "puts the two limits in the wrong order", cure)?;
        }
        Ok(limits)
    }
}

fn slope(item: &Item) -> Result<f64> {
    let fraction = |text: &str| {
        let text = downdrag_input::text::plain(text);
        let (rise, run) = text.split_once('/')?;
        Some(rise.trim().parse::<f64>().ok()? / run.trim().parse::<f64>().ok()?)
    };
    let value = item.as_text().map_or(item.number().ok(), fraction).filter(|value| (1e-6..=0.1).contains(value));
    value.ok_or_else(|| item.error("is not a small slope", "Write it as \"1/500\" or 0.002."))
}
