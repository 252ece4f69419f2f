//! Logs as a plain table. Each row names its hole, or continues the one above, and may hold a layer, a test or both.

use std::collections::HashMap;

use super::position::degrees;
use super::{FULL_DRIVE, Hole};
use crate::Result;
use crate::sheet::{Heading, Options, Sheet, Wanted};
use crate::units::Kind;

const HOLE: &[&str] = &["hole", "borehole", "hole id", "name"];
const BOTTOM: &[&str] = &["bottom", "bottom depth", "base", "to"];
const BLOWS: &[&str] = &["blows", "n", "spt n", "n value"];

pub fn read(file: &str, bytes: &[u8], warnings: &mut Vec<String>) -> Result<Vec<Hole>> {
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
        let given = [
            length(x, true)?,
            length(y, true)?,
            length(level, true)?,
            length(water, true)?,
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
            let count = blows.and_then(|blows| sheet.number(row, blows).ok()?);
            hole.add_test([length(depth, true)?, count, length(penetration, false)?.or(Some(FULL_DRIVE))], warnings);
        }
    }
    Ok(holes)
}
