//! The construction programme: named spans of time, to which loads, fills, drains and members refer.

use downdrag_input::keys::Shape::{Text, Word};
use downdrag_input::keys::{Keys, TIME_SPAN, optional, required};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};

pub const STAGE: Keys = Keys::new(&[
    required("name", Text, "By which loads, fills, drains, piles and the frame refer to the stage."),
    optional("duration", TIME_SPAN, "Needed in a timed stage. A drained or undrained one takes 1 day by default."),
    optional(
        "drainage",
        Word(&FLOWS),
        "\"timed\" (default): water flows as it can. \"drained\": it ends consolidated. \"undrained\": only sand drains.",
    ),
]);

/// A drained or undrained stage takes this long on the clock, unless it says otherwise. It is the time of one oedometer
/// load.
const NOMINAL_DAYS: f64 = 1.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Flow {
    /// Water flows as fast as the permeabilities let it.
    Timed,
    /// It has all the time that it needs.
    Drained,
    Undrained,
}

const FLOWS: [(&str, Flow); 3] = [("timed", Flow::Timed), ("drained", Flow::Drained), ("undrained", Flow::Undrained)];

/// A span of time, in days from time 0.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Period {
    pub start: f64,
    pub end: f64,
}

impl Period {
    pub fn instant(day: f64) -> Self {
        Self { start: day, end: day }
    }

    pub fn length(self) -> f64 {
        self.end - self.start
    }
}

#[derive(Clone, Debug)]
pub struct Stage {
    pub name: String,
    pub days: Period,
    pub flow: Flow,
}

#[derive(Clone, Debug, Default)]
pub struct Stages(Vec<Stage>);

impl std::ops::Deref for Stages {
    type Target = [Stage];

    fn deref(&self) -> &[Stage] {
        &self.0
    }
}

impl Stages {
    pub(crate) fn read(root: &Table) -> Result<Self> {
        let mut stages = Self::default();
        for item in root.list("stage")? {
            let table = item.table_of(&STAGE)?;
            let flow = table.maybe("drainage", |item| item.choice(&FLOWS))?.unwrap_or(Flow::Timed);
            let duration = match table.optional("duration") {
                None if flow != Flow::Timed => NOMINAL_DAYS,
                _ => table.required("duration")?.positive(Kind::TIME)?,
            };
            let name = table.name(stages.iter().map(|stage| stage.name.as_str()))?;
            let start = stages.end();
            item.ensure(duration > 1e-9 * start, "is too short to tell from the day it starts", "Lengthen it.")?;
            stages.0.push(Stage { name, days: Period { start, end: start + duration }, flow });
        }
        Ok(stages)
    }

    pub fn end(&self) -> f64 {
        self.0.last().map_or(0.0, |stage| stage.days.end)
    }

    /// Gives the stage in which a step from `day` lies.
    pub fn after(&self, day: f64) -> Option<&Stage> {
        self.0.iter().find(|stage| day < stage.days.end)
    }

    pub(crate) fn named(&self, item: &Item) -> Result<Period> {
        item.ensure(!self.0.is_empty(), "names a stage, but there are none", "Add a [[stage]] with that name.")?;
        Ok(self.0[item.reference("stage", self.0.iter().map(|stage| stage.name.as_str()))?].days)
    }

    /// Gives the start of the `stage` that a table names, or time 0.
    pub(crate) fn start(&self, table: &Table) -> Result<f64> {
        Ok(table.maybe("stage", |item| self.named(item))?.map_or(0.0, |days| days.start))
    }

    /// Gives the stage under `removed_in`, which must not start before `complete`.
    pub(crate) fn removal(&self, table: &Table, complete: f64) -> Result<Option<Period>> {
        table.maybe("removed_in", |item| {
            let days = self.named(item)?;
            item.ensure(days.start >= complete, "starts before all is in place", "Name a later stage.")?;
            Ok(days)
        })
    }
}
