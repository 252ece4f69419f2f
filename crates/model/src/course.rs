//! How a load varies through time.

use crate::error::Result;
use crate::profile::Profile;
use crate::reader::Table;
use crate::stage::Stages;
use crate::units::Kind;

/// Days and parts of the load's size. It starts from nothing, is linear between its points and is held after the last.
#[derive(Clone, Debug, PartialEq)]
pub struct Course(Profile);

impl Course {
    /// The load's largest size, and its course. Times count from the start of its `stage`, if it names one.
    pub(crate) fn read(table: &Table, key: &'static str, kind: Kind, stages: &Stages) -> Result<(f64, Self)> {
        let [start, end] = table.maybe("stage", |item| stages.named(item))?.unwrap_or_default();
        let (size, course) = Self::read_from(table, key, kind, [start, end])?;
        let removal = stages.removal(table, course.days().fold(0.0, f64::max))?;
        Ok((size, course.removed(removal)))
    }

    pub fn ramp([from, to]: [f64; 2]) -> Self {
        Self(Profile(vec![[from, 0.0], [to, 1.0]]))
    }

    /// Taken off evenly between two later days.
    pub fn removed(mut self, days: Option<[f64; 2]>) -> Self {
        let held = self.0.at(f64::MAX);
        self.0.0.extend(days.into_iter().flat_map(|[from, to]| [[from, held], [to, 0.0]]));
        self
    }

    /// From a table under `key`, or one value and perhaps a `ramp`.
    fn read_from(table: &Table, key: &'static str, kind: Kind, stage: [f64; 2]) -> Result<(f64, Self)> {
        let (item, day) = (table.required(key)?, |item: &crate::Item| item.day(stage[0]));
        if !item.is_list() {
            let times = |ramp: &crate::Item| match ramp.each(day)?[..] {
                [from, to] if from <= to => Ok([from, to]),
                _ => Err(ramp.error("is not two times in order", "Write it as [\"0 day\", \"30 day\"].")),
            };
            let days = table.maybe("ramp", times)?.unwrap_or(stage);
            return Ok((item.quantity(kind)?, Self::ramp(days)));
        }
        table.at_most_one_of(&[key, "ramp"])?;
        let mut points = item.points("[time, value]", day, |value| value.quantity(kind))?;
        item.ensure(
            points.is_sorted_by_key(|point| point[0]),
            "is not in order of time",
            "List the points from early to late.",
        )?;
        points.insert(0, [points[0][0], 0.0]);
        let size =
            points.iter().fold(0.0, |most: f64, point| if point[1].abs() > most.abs() { point[1] } else { most });
        Ok((size, Self(Profile(points).scaled(if size == 0.0 { 0.0 } else { 1.0 / size }))))
    }

    /// At a jump, the part before it, since a step that ends there has not met it. Only time 0 is taken after.
    pub fn at(&self, day: f64) -> f64 {
        let at_point = self.0.0.iter().find(|point| point[0] == day && day > 0.0);
        at_point.map_or(self.0.at(day), |point| point[1])
    }

    /// The day on which it first acts.
    pub fn start(&self) -> f64 {
        self.changes().next().map_or(f64::MAX, |[day, _]| day)
    }

    pub fn is_constant(&self) -> bool {
        self.days().all(|day| day == 0.0)
    }

    /// The days on which it bends or jumps.
    pub fn days(&self) -> impl Iterator<Item = f64> {
        self.0.0.iter().map(|point| point[0])
    }

    /// The days on which it jumps.
    pub fn jumps(&self) -> impl Iterator<Item = f64> {
        self.changes().filter(|[from, to]| from == to).map(|[day, _]| day)
    }

    fn changes(&self) -> impl Iterator<Item = [f64; 2]> {
        self.0.0.windows(2).filter(|pair| pair[0][1] != pair[1][1]).map(|pair| [pair[0][0], pair[1][0]])
    }
}
