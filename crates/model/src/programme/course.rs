//! How a load varies through time.

use downdrag_input::units::Kind;
use downdrag_input::{Item, Profile, Result, Table};

use super::stage::{Period, Stages};

/// A course lists days and parts of the load's size. It starts from nothing, is linear between its points and is held
/// after the last.
#[derive(Clone, Debug, PartialEq)]
pub struct Course(Profile);

impl Course {
    /// Gives the load's largest size, and its course. Times count from the start of its `stage`, if it names one.
    pub(crate) fn read(table: &Table, key: &'static str, kind: Kind, stages: &Stages) -> Result<(f64, Self)> {
        let item = table.required(key)?;
        if !item.is_list() {
            return Ok((item.quantity(kind)?, Self::of_one_value(table, stages)?));
        }
        table.at_most_one_of(&[key, "ramp"])?;
        let (size, course) = Self::read_history(&item, kind, stages.start(table)?)?;
        let removal = stages.removal(table, course.last_day())?;
        Ok((size, course.removed(removal)))
    }

    /// Gives the course of a load that has one size, from its `ramp` or its `stage`.
    pub(crate) fn of_one_value(table: &Table, stages: &Stages) -> Result<Self> {
        let stage = table.maybe("stage", |item| stages.named(item))?.unwrap_or_default();
        let times = |ramp: &Item| match ramp.each(|item| item.day(stage.start))?[..] {
            [start, end] if start <= end => Ok(Period { start, end }),
            _ => Err(ramp.error("is not two times in order", "Write it as [\"0 day\", \"30 day\"].")),
        };
        let period = table.maybe("ramp", times)?.unwrap_or(stage);
        Ok(Self::ramp(period).removed(stages.removal(table, period.end)?))
    }

    pub fn ramp(period: Period) -> Self {
        Self(Profile(vec![[period.start, 0.0], [period.end, 1.0]]))
    }

    /// Takes the load off evenly over a later period, if there is one.
    pub fn removed(mut self, period: Option<Period>) -> Self {
        if let Some(Period { start, end }) = period {
            let held = self.0.at(f64::MAX);
            self.0.0.extend([[start, held], [end, 0.0]]);
        }
        self
    }

    /// Its times count from the day `start`.
    fn read_history(item: &Item, kind: Kind, start: f64) -> Result<(f64, Self)> {
        let day = |item: &Item| item.day(start);
        let mut points = item.points("[time, value]", day, |value| value.quantity(kind))?;
        item.ensure(
            points.is_sorted_by_key(|&[day, _]| day),
            "is not in order of time",
            "List the points from early to late.",
        )?;
        let [first_day, _] = points[0];
        points.insert(0, [first_day, 0.0]);
        let size =
            points.iter().fold(0.0, |most: f64, &[_, value]| if value.abs() > most.abs() { value } else { most });
        Ok((size, Self(Profile(points).scaled(if size == 0.0 { 0.0 } else { 1.0 / size }))))
    }

    /// At a jump this gives the part before it, since a step that ends there has not met it. Only time 0 is taken after.
    pub fn at(&self, day: f64) -> f64 {
        let next = self.0.0.get(self.0.0.partition_point(|&[other, _]| other < day));
        let at_point = next.filter(|&&[other, _]| other == day && day > 0.0);
        at_point.map_or(self.0.at(day), |&[_, part]| part)
    }

    /// Gives the day on which it first acts.
    pub fn start(&self) -> f64 {
        self.changes().next().map_or(f64::MAX, |change| change.start)
    }

    /// Gives the first day that it lists, even if it is still nothing then.
    pub fn first_day(&self) -> f64 {
        self.days().next().unwrap_or(f64::MAX)
    }

    /// Gives the part just after a day, with any jump on it.
    pub fn after(&self, day: f64) -> f64 {
        self.0.at(day)
    }

    /// Tells whether it changes within a period, or jumps at the start of that.
    pub fn changes_in(&self, period: Period) -> bool {
        self.changes()
            .any(|change| change.start < period.end && (change.end > period.start || change.start == period.start))
    }

    /// It stays as it is after this day.
    pub fn last_day(&self) -> f64 {
        self.0.0.last().map_or(0.0, |&[day, _]| day.max(0.0))
    }

    pub fn is_constant(&self) -> bool {
        self.days().all(|day| day == 0.0)
    }

    /// Gives the days on which it bends or jumps.
    pub fn days(&self) -> impl Iterator<Item = f64> {
        self.0.0.iter().map(|&[day, _]| day)
    }

    /// Gives the days on which it jumps.
    pub fn jumps(&self) -> impl Iterator<Item = f64> {
        self.changes().filter(|change| change.start == change.end).map(|change| change.start)
    }

    fn changes(&self) -> impl Iterator<Item = Period> {
        let change =
            |&[[start, before], [end, after]]: &[[f64; 2]; 2]| (before != after).then_some(Period { start, end });
        self.0.0.array_windows().filter_map(change)
    }
}
