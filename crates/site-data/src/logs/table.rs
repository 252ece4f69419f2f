//! Logs as a plain table. Each row names its hole, or continues the one above, and may hold a layer, a test or both.

use std::collections::HashMap;

use super::position::degrees;
use super::{FULL_DRIVE, Hole, MOST_BLOWS, is_water_depth, number, short_drive};
use downdrag_input::sheet::{Heading, NAME_THE_MARK, Options, Sheet, Wanted};
use downdrag_input::text::{excerpt, plain};
use downdrag_input::units::Kind;
use downdrag_input::{InputError, Result};

const HOLE: &[&str] = &["hole", "borehole", "hole id", "name"];
const BOTTOM: &[&str] = &["bottom", "bottom depth", "base", "to"];
const BLOWS: &[&str] = &["blows", "n", "spt n", "n value"];

/// The blows and the penetration of a count that is no plain number, and any doubt about them. `drive` is from the
/// column of penetrations.
fn spelled_out(count: &str, drive: Option<f64>) -> (Option<f64>, Option<f64>, Option<&'static str>) {
    let count = plain(count).to_lowercase();
    let word = count.split('/').next().unwrap_or_default().replace(['.', ' '], "");
    if ["woh", "wor", "wh", "wr"].contains(&word.as_str()) || word.ends_with("自沈") {
        return (Some(0.0), drive.filter(|&drive| drive > 0.0), None);
    }
    if ["r", "ref", "refusal", "貫入不能"].contains(&word.as_str()) {
        return (Some(0.0), Some(0.0), None);
    }
    match short_drive(&count) {
        Some((blows, Ok(own))) => (Some(blows), Some(own), None),
        Some((blows, Err(_))) if drive.is_some() => (Some(blows), drive, None),
        Some((blows, Err(_))) if blows >= MOST_BLOWS => (Some(blows), Some(0.0), Some("is taken as a refusal")),
        Some(_) => (None, None, Some("cannot be read")),
        None => {
            let least =
                count.strip_prefix(['>', '≥', '≧']).or(count.strip_suffix(['+', '<'])).or(count.strip_suffix("以上"));
            (least.and_then(number), drive, None)
        }
    }
}

pub fn read(file: &str, bytes: &[u8], warnings: &mut Vec<String>) -> Result<Vec<Hole>> {
    // Logs are named on the command line, where there is no key to add.
    holes(file, bytes, warnings).map_err(|error| match error.cure.as_str() {
        NAME_THE_MARK => {
            InputError::new(error.problem, "Save the numbers with other than three decimals, or as .xlsx.")
        }
        _ => error,
    })
}

fn holes(file: &str, bytes: &[u8], warnings: &mut Vec<String>) -> Result<Vec<Hole>> {
    let fits = |headings: &[Heading]| Heading::any(headings, HOLE) && Heading::any(headings, BOTTOM);
    let example = "hole,x (m),y (m),ground level (m),water depth (m),bottom (m),description,spt depth (m),blows,penetration (mm). \
                   Boring-exchange XML and AGS4 are read too.";
    let sheet = Sheet::parse(file, bytes, Options::default(), Wanted { fits: &fits, example }, warnings)?;
    let column = |names: &[&str]| sheet.column(names);
    let (name, bottom, blows, description) =
        (column(HOLE)?, column(BOTTOM)?, column(BLOWS)?, column(&["description", "soil"])?);
    let (depth, penetration) = (column(&["spt depth", "depth"])?, column(&["penetration"])?);
    let [x, y, level, water] = [
        column(&["x", "easting"])?,
        column(&["y", "northing"])?,
        column(&["ground level", "elevation"])?,
        column(&["water depth"])?,
    ];
    let [latitude, longitude] = [column(&["latitude", "lat"])?, column(&["longitude", "lon"])?];
    let known = [name, bottom, blows, description, depth, penetration, x, y, level, water, latitude, longitude];
    warnings.extend(sheet.unused(known.into_iter().flatten()));
    let (mut holes, mut places, mut current) = (Vec::<Hole>::new(), HashMap::new(), None);
    for row in &sheet.rows {
        let text = |column: Option<_>| row.text(column?);
        if let Some(name) = text(name) {
            current = Some(*places.entry(name).or_insert(holes.len()));
            if current == Some(holes.len()) {
                holes.push(Hole { name: name.to_owned(), file: file.to_owned(), ..Hole::default() });
            }
        }
        let hole = &mut holes
            [current.ok_or_else(|| sheet.error(row, "this row names no hole", "Name it in the `hole` column."))?];
        let length = |column: Option<_>, may_be_bare| {
            column.map_or(Ok(None), |column| sheet.quantity(row, column, Kind::LENGTH, may_be_bare))
        };
        let measured = |column: Option<_>| length(column.filter(|&column| !sheet.marks_gap(row, column)), true);
        let given = [
            length(x, true)?,
            length(y, true)?,
            measured(level)?,
            measured(water)?.filter(|&depth| is_water_depth(depth)),
            text(latitude).and_then(degrees),
            text(longitude).and_then(degrees),
        ];
        let facts = [
            &mut hole.x,
            &mut hole.y,
            &mut hole.ground_level,
            &mut hole.water_depth,
            &mut hole.latitude,
            &mut hole.longitude,
        ];
        if facts
            .into_iter()
            .zip(given)
            .any(|(fact, given)| given.is_some_and(|given| *fact.get_or_insert(given) != given))
        {
            return Err(sheet.error(
                row,
                "this row gives its hole another place or level than an earlier one",
                "Give each hole its own name.",
            ));
        }
        if text(bottom).or(text(description)).is_some() {
            let (bottom, description) = (length(bottom, true)?, text(description).unwrap_or_default());
            // A layer may be repeated on the row of each of its tests.
            if hole.layers.last().is_none_or(|last| Some(last.bottom) != bottom || last.description != description) {
                hole.add_layer(bottom, description, warnings);
            }
        }
        if text(depth).or(text(blows)).is_some() {
            let (written, drive) = (text(blows).unwrap_or_default(), length(penetration, false)?);
            let (count, drive, doubt) = match blows.and_then(|blows| sheet.number(row, blows).ok()?) {
                Some(count) => (Some(count), drive, None),
                None => spelled_out(written, drive),
            };
            warnings.extend(doubt.map(|outcome| {
                let count = excerpt(written);
                hole.warning(format!("{count} gives its penetration no unit, and {outcome}; write it as 50/10cm"))
            }));
            hole.add_test([length(depth, true)?, count, drive.or(Some(FULL_DRIVE))], warnings);
        }
    }
    Ok(holes)
}
