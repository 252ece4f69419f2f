//! Settlements that were measured, for the report to draw over the computed ones.

use crate::Model;
use crate::error::Result;
use crate::reader::Item;
use crate::schema;

/// A position among the probes, the piles or the feet of the columns.
#[derive(Clone, Copy, Debug)]
pub enum Gauge {
    Probe(usize),
    Pile(usize),
    Column(usize),
}

#[derive(Clone, Debug)]
pub struct Measurement {
    pub name: String,
    pub gauge: Gauge,
    /// Days and settlements, in order.
    pub readings: Vec<[f64; 2]>,
    /// The day from which they count. Without it they count as the results do.
    pub since: Option<f64>,
}

impl Measurement {
    pub(crate) fn read(item: &Item, model: &Model) -> Result<Self> {
        let table = item.table_of(&schema::MEASUREMENT)?;
        let (kind, target) = table.one_of(&["probe", "pile", "column"])?;
        let columns =
            || model.frame.iter().flat_map(|frame| frame.feet.iter().map(|&foot| frame.joints[foot].name.as_str()));
        let gauge = match kind {
            "probe" => Gauge::Probe(target.reference(kind, model.probes.iter().map(|probe| probe.name.as_str()))?),
            "pile" => Gauge::Pile(target.reference(kind, model.piles.iter().map(|pile| pile.name.as_str()))?),
            _ => Gauge::Column(target.reference(kind, columns())?),
        };
        let with_unit = |value: &Item| {
            value.ensure(
                value.as_text().is_some() || value.number()? == 0.0,
                "has no unit",
                "Write it as \"12 mm\".",
            )?;
            value.length()
        };
        let mut readings =
            table.required("settlement")?.points("[time, settlement]", |time| time.day(0.0), with_unit)?;
        readings.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Ok(Self {
            name: table.maybe("name", Item::text)?.map_or(format!("{kind} {}", target.text()?), str::to_owned),
            since: table.maybe("since", |item| item.day(0.0))?.or((readings[0][1] == 0.0).then_some(readings[0][0])),
            gauge,
            readings,
        })
    }
}
