//! The construction programme: named spans of time, to which loads, fills, drains and members refer.

use crate::error::Result;
use crate::reader::{Item, Table};
use crate::schema;
use crate::units::Kind;

/// How long a drained or undrained stage takes on the clock unless it says: the time of one oedometer load.
const NOMINAL_DAYS: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flow {
    /// Water flows as fast as the permeabilities let it.
    Timed,
    /// It has all the time that it needs.
    Drained,
    Undrained,
}

pub(crate) const FLOWS: [(&str, Flow); 3] =
    [("timed", Flow::Timed), ("drained", Flow::Drained), ("undrained", Flow::Undrained)];

#[derive(Clone, Debug)]
pub struct Stage {
    pub name: String,
    /// Its start and its end.
    pub days: [f64; 2],
    pub flow: Flow,
}

#[derive(Clone, Debug, Default)]
pub struct Stages(pub Vec<Stage>);

impl Stages {
    pub(crate) fn read(root: &Table) -> Result<Self> {
        let mut stages = Self::default();
        for item in root.list("stage")? {
            let table = item.table_of(&schema::STAGE)?;
            let flow = table.maybe("drainage", |item| item.choice(&FLOWS))?.unwrap_or(Flow::Timed);
            let duration = match table.optional("duration") {
                None if flow != Flow::Timed => NOMINAL_DAYS,
                _ => table.required("duration")?.positive(Kind::TIME)?,
            };
            let (name, start) = (table.name(stages.0.iter().map(|stage| stage.name.as_str()))?, stages.end());
            item.ensure(duration > 1e-9 * start, "is too short to tell from the day it starts", "Lengthen it.")?;
            stages.0.push(Stage { name, days: [start, start + duration], flow });
        }
        Ok(stages)
    }

    pub fn end(&self) -> f64 {
        self.0.last().map_or(0.0, |stage| stage.days[1])
    }

    /// The stage in which a step from `day` lies.
    pub fn after(&self, day: f64) -> Option<&Stage> {
        self.0.iter().find(|stage| day < stage.days[1])
    }

    pub(crate) fn named(&self, item: &Item) -> Result<[f64; 2]> {
        item.ensure(!self.0.is_empty(), "names a stage, but there are none", "Add a [[stage]] with that name.")?;
        Ok(self.0[item.reference("stage", self.0.iter().map(|stage| stage.name.as_str()))?].days)
    }

    /// The start of the `stage` that a table names, or time 0.
    pub(crate) fn start(&self, table: &Table) -> Result<f64> {
        Ok(table.maybe("stage", |item| self.named(item))?.map_or(0.0, |days| days[0]))
    }

    /// The stage under `removed_in`, which must not start before `complete`.
    pub(crate) fn removal(&self, table: &Table, complete: f64) -> Result<Option<[f64; 2]>> {
        table.maybe("removed_in", |item| {
            let days = self.named(item)?;
            item.ensure(days[0] >= complete, "starts before all is in place", "Name a later stage.")?;
            Ok(days)
        })
    }
}
