//! Tables of readings through time.

use super::Loader;
use crate::error::{Result, suggest};
use crate::keys::{HistoryFile, Reading};
use crate::node::{Node, Value};
use crate::reader::{Item, Table};
use crate::sheet::{Column, Heading, Row, Sheet, Wanted};
use crate::units::{self, Kind};
use crate::{date, text};

const TIME: &[&str] =
    &["date", "time", "datetime", "day", "days", "year", "years", "elapsed", "elapsed time", "t", "日付", "年月日"];

const CLOCK: &[&str] = &["time", "time of day", "時刻", "時間"];

/// One row of a history.
struct Point {
    day: f64,
    /// This is the time as it could have been typed.
    when: Node,
    reading: f64,
}

fn value_column(table: &Table, sheet: &Sheet, times: [Option<Column>; 2], key: &str) -> Result<Column> {
    let is_time = |index: usize| times.iter().flatten().any(|time| time.index == index);
    let others =
        || sheet.headings.iter().enumerate().filter(|(index, heading)| !is_time(*index) && !heading.text.is_empty());
    let names = || others().map(|(_, heading)| heading.name.as_str());
    if let Some(name) = table.optional("column") {
        let column = sheet.column(&[name.text()?])?;
        return column.ok_or_else(|| {
            name.error(
                format!("names no column of {}", sheet.name),
                suggest(name.as_text().unwrap_or_default(), names()),
            )
        });
    }
    let only = others().next().filter(|_| others().count() == 1).map(|(index, _)| Column { index });
    let cure = format!("Add column = \"NAME\", one of: {}.", names().collect::<Vec<_>>().join(", "));
    only.or(sheet.column(&[key])?)
        .ok_or_else(|| table.item.error(format!("does not say which column of {} to read", sheet.name), cure))
}

/// A wrong `reading` turns a fall into a rise, so it must agree with what the heading says.
fn check_reading(item: &Item, file: &HistoryFile, heading: &Heading) -> Result<()> {
    let Some(name) = (file.reading_of_heading)(heading) else { return Ok(()) };
    item.ensure(
        item.choice(&[(name, ())]).is_ok(),
        &format!("does not agree with the column {}, which names a {name}", text::excerpt(&heading.text)),
        &format!("Write reading = \"{name}\", or rename the column for what it holds."),
    )
}

/// Gives the days since midnight, from a column beside the dates.
fn time_of_day(sheet: &Sheet, row: &Row, column: Column) -> Result<Option<f64>> {
    let Some(written) = row.text(column) else { return Ok(None) };
    // A workbook gives a time of day a date of its own.
    let clock = date::parse(&format!("1970-01-01 {written}"), None)
        .or_else(|_| date::parse(written, None).map(|day| day.rem_euclid(1.0)));
    let problem = format!("{} beside the date is not a time of day", text::excerpt(written));
    let cure = "Write it as 14:30. For a time since the start, head the column with its unit, as in \"time (day)\".";
    clock.map(Some).map_err(|_| sheet.error(row, &problem, cure))
}

/// Gives a row's time in days. A date counts from 1970.
fn time_of(sheet: &Sheet, row: &Row, column: Column) -> Result<(f64, bool)> {
    let heading = &sheet.headings[column.index];
    let text = row.text(column).unwrap_or_default();
    let time = match (sheet.written(row, column), units::factor(&heading.name.to_lowercase(), Kind::TIME)) {
        (Ok(Some((_, unit))), _) if units::factor(&unit, Kind::TIME).is_ok() && date::parse(text, None).is_err() => {
            sheet.quantity(row, column, Kind::TIME, false)?
        }
        (Ok(Some((number, unit))), Ok(size)) if unit.is_empty() && size > 1.0 && (1800.0..2200.0).contains(&number) => {
            return Err(sheet.error(
                row,
                "this could be a calendar year or a time",
                "Write dates, or head the column \"time (year)\".",
            ));
        }
        (Ok(Some((number, unit))), Ok(size)) if unit.is_empty() => Some(number * size),
        _ => {
            return Ok((
                sheet.date(row, column)?.ok_or_else(|| sheet.error(row, "this reading has no time", "Add it."))?,
                true,
            ));
        }
    };
    Ok((time.unwrap_or_default(), false))
}

impl Loader {
    /// Gives the pairs of time and value that stand under `key`. A row with no value is a gap.
    pub(super) fn history(&mut self, item: &Item, key: &str, file: &HistoryFile) -> Result<Vec<Node>> {
        let kind = file.kind;
        let table = item.table_of(file.keys)?;
        let reading = table.maybe("reading", |item| item.choice(file.readings))?;
        if let Some(cure) = file.demands_reading {
            item.ensure(reading.is_some(), "does not say what its readings are", cure)?;
        }
        let fits = |headings: &[Heading]| {
            Heading::any(headings, TIME) && headings.iter().filter(|heading| !heading.text.is_empty()).count() > 1
        };
        let has_units = |headings: &[Heading]| {
            fits(headings) && !headings.iter().any(|heading| date::parse(&heading.text, None).is_ok())
        };
        let example = format!("date,{key} ({0}); or time (day),{key} ({0})", kind.suggested[0]);
        let source = self.open(&table, Wanted { fits: &has_units, example: &example })?;
        let sheet = &source.sheet;
        let time = sheet.column(TIME)?.ok_or_else(|| item.error("has no column of times", example))?;
        let mut clock = sheet.column(CLOCK)?.filter(|clock| clock.index != time.index);
        let column = value_column(&table, sheet, [Some(time), clock], key)?;
        let from = table.maybe("from", Item::calendar_date)?;
        let is_elapsed = |clock: &mut Column| {
            units::factor(sheet.unit(*clock), Kind::TIME).is_ok()
                && !sheet.rows.iter().any(|row| row.text(*clock).is_some_and(|text| text.contains(':')))
        };
        if let Some(elapsed) = clock.take_if(is_elapsed) {
            let [used, unused] = [time, elapsed].map(|column| text::excerpt(&sheet.headings[column.index].text));
            self.warnings.push(format!("{}: the times are those under {used}; {unused} is not read.", sheet.name));
        }
        table.maybe("reading", |item| check_reading(item, file, &sheet.headings[column.index]))?;
        let (marked, rows): (Vec<_>, Vec<_>) = sheet.rows.iter().partition(|row| sheet.marks_gap(row, column));
        self.warnings.extend(marked.first().map(|row| {
            let place = sheet.place(row);
            let marker = text::excerpt(row.text(column).unwrap_or_default());
            format!(
                "{place}: {marker} is taken to mark a gap, not a reading; {} such row(s) are left out.",
                marked.len()
            )
        }));
        let mut points = Vec::new();
        for row in rows {
            if let Some(value) = sheet.quantity(row, column, kind, file.allows_bare_metres)? {
                let (mut day, is_date) = time_of(sheet, row, time)?;
                if let Some(clock) = clock.filter(|_| is_date) {
                    day = time_of_day(sheet, row, clock)?.map_or(day, |since_midnight| day.floor() + since_midnight);
                }
                item.ensure(is_date || from.is_none(), "has `from`, but its file has no dates", "Remove `from`.")?;
                let when = if is_date { date::iso(day) } else { format!("{day} day") };
                if from.is_none_or(|from| day >= from) {
                    points.push(Point { day, when: source.node(row, Value::Text(when)), reading: value });
                }
            }
        }
        item.ensure(!points.is_empty(), &format!("finds no reading in {}", sheet.name), "Check `column` and `from`.")?;
        if points.is_sorted_by(|a, b| a.day > b.day) {
            points.reverse();
        }
        if let Some(initial) = table.optional("initial") {
            let Ok([when, value]) = <[Item; 2]>::try_from(initial.list().unwrap_or_default()) else {
                return Err(initial.error("is not a time and a reading", "Write it as [1950-01-01, \"0 m\"]."));
            };
            points.insert(0, Point { day: 0.0, when: when.node().clone(), reading: value.quantity(kind)? });
        }
        let (zero, sign) = match reading.unwrap_or(Reading::Itself) {
            Reading::Itself => (0.0, 1.0),
            Reading::GrowthSinceFirst => (points[0].reading, 1.0),
            Reading::FallSinceFirst => (points[0].reading, -1.0),
        };
        let pair = |Point { when, reading, .. }| {
            let value = Node::text(
                &format!("{} {}", (1e9 * sign * (reading - zero)).round() / 1e9 + 0.0, kind.suggested[0]),
                &when,
            );
            Node { place: when.place.clone(), value: Value::List(vec![when, value]) }
        };
        Ok(points.into_iter().map(pair).collect())
    }
}
