//! How a load varies through time.

use crate::error::Result;
use crate::profile::Profile;
use crate::reader::Table;
use crate::units::Kind;

/// Days and parts of the load's size. It starts from nothing, is linear between its points and is held after the last.
#[derive(Clone, Debug, PartialEq)]
pub struct Course(Profile);

impl Course {
    /// The load's largest size, and its course: from a table under `key`, or one value and perhaps a `ramp`.
    pub(crate) fn read(table: &Table, key: &'static str, kind: Kind) -> Result<(f64, Self)> {
        let (item, day) = (table.required(key)?, |item: &crate::Item| item.not_negative(Kind::TIME));
        if !item.is_list() {
            let times = |ramp: &crate::Item| match ramp.each(day)?[..] {
                [from, to] if from <= to => Ok([from, to]),
                _ => Err(ramp.error("is not two times in order", "Write it as [\"0 day\", \"30 day\"].")),
            };
            let [from, to] = table.maybe("ramp", times)?.unwrap_or_default();
            return Ok((item.quantity(kind)?, Self(Profile(vec![[from, 0.0], [to, 1.0]]))));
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

    pub fn is_constant(&self) -> bool {
        self.days().all(|day| day == 0.0)
    }

    /// The days on which it bends or jumps.
    pub fn days(&self) -> impl Iterator<Item = f64> {
        self.0.0.iter().map(|point| point[0])
    }

    /// The days on which it jumps, or starts from nothing.
    pub fn shocks(&self) -> impl Iterator<Item = f64> {
        let changes = self.0.0.windows(2).filter(|pair| pair[0][1] != pair[1][1]);
        changes.enumerate().filter(|(order, pair)| *order == 0 || pair[0][0] == pair[1][0]).map(|(_, pair)| pair[0][0])
    }
}
