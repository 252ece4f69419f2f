//! Reading a load test from CSV.

use std::path::Path;

use downdrag_model::units::{self, Kind};
use downdrag_model::{Item, Result};

/// The loads and settlements of first loading, without unloading and reloading. `item` names the file.
pub fn first_loading(item: &Item, folder: &Path, pile: Option<&str>) -> Result<Vec<[f64; 2]>> {
    let path = folder.join(item.text()?);
    let refuse = |problem: String, cure: &str| item.error(format!("names {}, {problem}", path.display()), cure);
    let unreadable = |error: &dyn std::fmt::Display| {
        refuse(format!("which cannot be read: {error}"), "Give a UTF-8 CSV file, relative to this one.")
    };
    let text = std::fs::read_to_string(&path).map_err(|error| unreadable(&error))?;
    // A line of spaces would count as a row with too few cells.
    let text: String = text.lines().flat_map(|line| [if line.trim().is_empty() { "" } else { line }, "\n"]).collect();
    let first_line = text.lines().next().unwrap_or_default();
    let delimiter = [b'\t', b';', b','].into_iter().find(|&mark| first_line.contains(char::from(mark))).unwrap_or(b',');
    let mut reader = csv::ReaderBuilder::new().delimiter(delimiter).trim(csv::Trim::All).from_reader(text.as_bytes());
    let headings = reader.headers().map_err(|error| unreadable(&error))?.clone();
    let column = |name: &str, kind| {
        let unit_of = |heading: &str| {
            let unit = heading
                .get(..name.len())
                .filter(|start| start.eq_ignore_ascii_case(name))
                .map(|_| &heading[name.len()..])?;
            units::factor(unit.trim_matches(|c| " _()[]".contains(c)), kind).ok()
        };
        let found = headings.iter().enumerate().find_map(|(column, heading)| Some((column, unit_of(heading)?)));
        found.ok_or_else(|| {
            refuse(
                format!("which has no `{name}` column with a unit"),
                "Head the columns as in: load (kN),settlement (mm)",
            )
        })
    };
    let columns = [column("load", Kind::FORCE)?, column("settlement", Kind::LENGTH)?];
    let pile_column = headings.iter().position(|heading| heading.eq_ignore_ascii_case("pile"));
    let (mut points, mut first_pile): (Vec<[f64; 2]>, Option<String>) = (Vec::new(), None);
    let (mut is_loading, mut zero) = (true, 0.0);
    if pile.is_some() && pile_column.is_none() {
        return Err(refuse("which has no `pile` column".into(), "Remove `pile`."));
    }
    for record in reader.records() {
        let record = record.map_err(|error| unreadable(&error))?;
        let name = pile_column.map(|column| &record[column]);
        if record.iter().all(str::is_empty) || (pile.is_some() && name != pile) {
            continue;
        }
        if name.is_some_and(|name| first_pile.get_or_insert_with(|| name.to_owned()) != name) {
            return Err(refuse("which holds several piles".into(), "Choose one with `pile = \"NAME\"`."));
        }
        let value = |(column, size): (usize, f64)| {
            let line = record.position().map_or(0, csv::Position::line);
            let number = record[column].parse::<f64>().ok().filter(|number| number.is_finite());
            number.map(|number| number * size).ok_or_else(|| {
                refuse(
                    format!("whose line {line} has \"{}\" for a number", &record[column]),
                    "Write numbers with a decimal point.",
                )
            })
        };
        let point = [value(columns[0])?, value(columns[1])?];
        let reached = points.last().map_or(0.0, |last| last[0]);
        // A load that is held counts at the end of its hold.
        is_loading = point[0] > reached || (is_loading && point[0] == reached);
        if is_loading && point[0] == 0.0 {
            zero = point[1];
        } else if is_loading {
            points.pop_if(|last| last[0] == point[0]);
            points.push([point[0], point[1] - zero]);
        }
    }
    if points.is_empty() {
        Err(refuse("which has no positive load for this pile".into(), "Check `pile`, and that loads are positive."))
    } else {
        Ok(points)
    }
}
