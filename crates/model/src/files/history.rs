//! Tables of readings through time: heads, loads and measured settlements.

use downdrag_site_data::sheet::{Column, Heading, Row, Sheet, Wanted};
use downdrag_site_data::{date, text};

use super::Loader;
use crate::document::{Node, Value};
use crate::error::{Result, suggest};
use crate::reader::{Item, Table};
use crate::schema;
use crate::units::{self, Kind};

const TIME: &[&str] =
    &["date", "time", "datetime", "day", "days", "year", "years", "elapsed", "elapsed time", "t", "日付", "年月日"];

const CLOCK: &[&str] = &["time", "time of day", "時刻", "時間"];

/// What the readings are: the value itself, or what it is the change of.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Reading {
    Itself,
    Depth,
    Level,
}

pub(crate) const HEAD_READINGS: [(&str, Reading); 3] =
    [("drawdown", Reading::Itself), ("depth", Reading::Depth), ("level", Reading::Level)];

pub(crate) const SETTLEMENT_READINGS: [(&str, Reading); 3] =
    [("settlement", Reading::Itself), ("depth", Reading::Depth), ("level", Reading::Level)];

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
fn check_reading(item: &Item, reading: Reading, heading: &Heading) -> Result<()> {
    let lower = text::plain(&heading.text).to_lowercase();
    let has = |words: &[&str]| words.iter().any(|word| lower.contains(word));
    let (said, name) = if has(&["drawdown", "低下"]) {
        (Reading::Itself, "drawdown")
    } else if has(&["change", "fall", "drop"]) {
        return Ok(());
    } else if has(&["depth", "below", "bgl", "bgs", "gl-", "深"]) {
        (Reading::Depth, "depth")
    } else if has(&["level", "elevation", "標高"]) {
        (Reading::Level, "level")
    } else {
        return Ok(());
    };
    item.ensure(
        said == reading,
        &format!("does not agree with the column {}, which names a {name}", text::excerpt(&heading.text)),
        &format!("Write reading = \"{name}\", or rename the column for what it holds."),
    )
}

/// In days since midnight, from a column beside the dates.
fn time_of_day(sheet: &Sheet, row: &Row, column: Column) -> Result<Option<f64>> {
    let Some(written) = row.text(column) else { return Ok(None) };
    // A workbook gives a time of day a date of its own.
    let clock = date::parse(&format!("1970-01-01 {written}"), None)
        .or_else(|_| date::parse(written, None).map(|day| day.rem_euclid(1.0)));
    let problem = format!("{} beside the date is not a time of day", text::excerpt(written));
    let cure = "Write it as 14:30. For a time since the start, head the column with its unit, as in \"time (day)\".";
    Ok(Some(clock.map_err(|_| sheet.error(row, &problem, cure))?))
}

/// In days, since 1970 if it is a date.
fn time_of(sheet: &Sheet, row: &Row, column: Column) -> Result<(f64, bool)> {
    let (heading, text) = (&sheet.headings[column.index], row.text(column).unwrap_or_default());
    let time = match (sheet.written(row, column), units::factor(&heading.name.to_lowercase(), Kind::TIME)) {
        (Ok(Some((_, unit))), _) if units::factor(&unit, Kind::TIME).is_ok() && date::parse(text, None).is_err() => {
            sheet.quantity(row, column, Kind::TIME, false)?
        }
        (Ok(Some((number, unit))), Ok(size)) if unit.is_empty() && size > 1.0 && (1800.0..2200.0).contains(&number) => {
            return Err(sheet
                .error(
                    row,
                    "this could be a calendar year or a time",
                    "Write dates, or head the column \"time (year)\".",
                )
                .into());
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
    /// The pairs of time and value that stand under `key`. A row with no value is a gap.
    pub(super) fn history(&mut self, item: &Item, key: &str) -> Result<Vec<Node>> {
        let (kind, keys) = match key {
            "head" => (Kind::LENGTH, &schema::HEAD_FILE),
            "settlement" => (Kind::LENGTH, &schema::SETTLEMENT_FILE),
            "pressure" => (Kind::STRESS, &schema::HISTORY_FILE),
            _ => (Kind::FORCE, &schema::HISTORY_FILE),
        };
        let table = item.table_of(keys)?;
        let readings = if key == "head" { HEAD_READINGS } else { SETTLEMENT_READINGS };
        let reading = table.maybe("reading", |item| item.choice(&readings))?;
        let cure =
            "Add reading = \"depth\" for depths to the water, \"level\" for its levels, or \"drawdown\" for its fall.";
        item.ensure(key != "head" || reading.is_some(), "does not say what its readings are", cure)?;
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
        let (column, from) =
            (value_column(&table, sheet, [Some(time), clock], key)?, table.maybe("from", Item::calendar_date)?);
        let is_elapsed = |clock: &mut Column| {
            units::factor(sheet.unit(*clock), Kind::TIME).is_ok()
                && !sheet.rows.iter().any(|row| row.text(*clock).is_some_and(|text| text.contains(':')))
        };
        if let Some(elapsed) = clock.take_if(is_elapsed) {
            let [used, unused] = [time, elapsed].map(|column| text::excerpt(&sheet.headings[column.index].text));
            self.warnings.push(format!("{}: the times are those under {used}; {unused} is not read.", sheet.name));
        }
        if let (Some(reading), "head") = (reading, key) {
            check_reading(&table.required("reading")?, reading, &sheet.headings[column.index])?;
        }
        let (marked, rows): (Vec<_>, Vec<_>) = sheet.rows.iter().partition(|row| sheet.marks_gap(row, column));
        self.warnings.extend(marked.first().map(|row| {
            let (place, marker) = (sheet.place(row), text::excerpt(row.text(column).unwrap_or_default()));
            format!(
                "{place}: {marker} is taken to mark a gap, not a reading; {} such row(s) are left out.",
                marked.len()
            )
        }));
        let mut points = Vec::new();
        for row in rows {
            if let Some(value) = sheet.quantity(row, column, kind, key == "head")? {
                let (mut day, is_date) = time_of(sheet, row, time)?;
                if let Some(clock) = clock.filter(|_| is_date) {
                    day = time_of_day(sheet, row, clock)?.map_or(day, |since_midnight| day.floor() + since_midnight);
                }
                item.ensure(is_date || from.is_none(), "has `from`, but its file has no dates", "Remove `from`.")?;
                let when = if is_date { date::iso(day) } else { format!("{day} day") };
                points.extend(from.is_none_or(|from| day >= from).then_some((
                    day,
                    source.node(row, Value::Text(when)),
                    value,
                )));
            }
        }
        item.ensure(!points.is_empty(), &format!("finds no reading in {}", sheet.name), "Check `column` and `from`.")?;
        if points.is_sorted_by(|a, b| a.0 > b.0) {
            points.reverse();
        }
        if let Some(initial) = table.optional("initial") {
            let Ok([when, value]) = <[Item; 2]>::try_from(initial.list().unwrap_or_default()) else {
                return Err(initial.error("is not a time and a reading", "Write it as [1950-01-01, \"0 m\"]."));
            };
            points.insert(0, (0.0, when.node().clone(), value.length()?));
        }
        let (zero, sign) = match reading.unwrap_or(Reading::Itself) {
            Reading::Itself => (0.0, 1.0),
            Reading::Depth => (points[0].2, 1.0),
            Reading::Level => (points[0].2, -1.0),
        };
        let pair = |(_, when, value): (f64, Node, f64)| {
            let value = Node::text(
                &format!("{} {}", (1e9 * sign * (value - zero)).round() / 1e9 + 0.0, kind.suggested[0]),
                &when,
            );
            Node { place: when.place.clone(), value: Value::List(vec![when, value]) }
        };
        Ok(points.into_iter().map(pair).collect())
    }
}
