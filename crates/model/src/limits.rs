//! The limits against which scenarios are judged.

use crate::document::Document;
use crate::error::Result;
use crate::reader::Item;
use crate::schema;
use crate::units::Kind;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// On angular distortion in sagging; hogging gets half of each.
    pub serviceability: f64,
    pub ultimate: f64,
    pub tilt: f64,
    pub differential_settlement: Option<f64>,
    pub pile_force: Option<f64>,
}

impl Default for Limits {
    /// Eurocode 7, Annex H; and the tilt that Skempton and MacDonald (1956) found to be noticed.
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
        let table = item.table_of(&schema::LIMITS)?;
        let limits = Self {
            serviceability: table.maybe("serviceability", slope)?.unwrap_or(self.serviceability),
            ultimate: table.maybe("ultimate", slope)?.unwrap_or(self.ultimate),
            tilt: table.maybe("tilt", slope)?.unwrap_or(self.tilt),
            differential_settlement: table
                .maybe("differential_settlement", crate::pile::small_length)?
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
        let text = downdrag_site_data::text::plain(text);
        let (rise, run) = text.split_once('/')?;
        Some(rise.trim().parse::<f64>().ok()? / run.trim().parse::<f64>().ok()?)
    };
    let value = item.as_text().map_or(item.number().ok(), fraction).filter(|value| (1e-6..=0.1).contains(value));
    value.ok_or_else(|| item.error("is not a small slope", "Write it as \"1/500\" or 0.002."))
}
