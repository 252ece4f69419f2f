//! Many piles from one entry: a grid of them, or one under each column.

use downdrag_input::keys::Shape::{Either, Text, Word};
use downdrag_input::keys::{Keys, LENGTH, LENGTHS, TWO_LENGTHS, optional};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};

use super::EVERY_PILE;
use crate::ground::{SAME_PLACE, Site};
use crate::structure::frame::Frame;

pub const PILE_LAYOUT: Keys = Keys::after(
    &EVERY_PILE,
    &[
        optional(
            "name",
            Text,
            "Each pile's name starts with it. It is \"P\" by default on a grid, and nothing under columns.",
        ),
        optional("under", Word(&UNDER), "\"columns\" puts a pile under each column. Give this, or `x` and `y`."),
        optional("x", LENGTHS, "The rising places of the rows along x. With `spacing`, the first and the last."),
        optional("y", LENGTHS, "The same along y."),
        optional("spacing", Either(&[LENGTH, TWO_LENGTHS]), "From one pile to the next: one length, or `[x, y]`."),
    ],
);

const UNDER: [(&str, ()); 1] = [("columns", ())];

const MOST_PILES: usize = 20_000;

fn rows(table: &Table, axis: usize) -> Result<Vec<f64>> {
    let item = table.required(["x", "y"][axis])?;
    let Some(spacing) = table.optional("spacing") else { return item.rising() };
    let step = if spacing.is_list() { spacing.pair()?[axis] } else { spacing.positive(Kind::LENGTH)? };
    let [first, last] = item.range()?;
    let bays = (last - first) / step;
    spacing.ensure((0.0..MOST_PILES as f64).contains(&bays), "is too small", "A bare number is in metres.")?;
    let cure = "Change the spacing, or list the places without it.";
    item.ensure((bays - bays.round()).abs() * step < 1e3 * SAME_PLACE, "is not a whole number of spacings long", cure)?;
    Ok((0..=bays.round() as usize).map(|row| first + row as f64 * step).collect())
}

/// Gives the name and the place of each pile.
pub fn places(table: &Table, site: &Site, frame: Option<&Frame>) -> Result<Vec<(String, [f64; 2])>> {
    let prefix = table.maybe("name", Item::text)?;
    if let Some(under) = table.optional("under") {
        under.choice(&UNDER)?;
        ["x", "y", "spacing"].into_iter().try_for_each(|key| table.at_most_one_of(&["under", key]).map(drop))?;
        let frame = frame.ok_or_else(|| under.error("needs a frame", "Add [frame], or give `x` and `y`."))?;
        let feet = frame.feet.iter().map(|&foot| &frame.joints[foot]);
        return Ok(feet.map(|foot| (format!("{}{}", prefix.unwrap_or_default(), foot.name), foot.at)).collect());
    }
    let axes = site.axes_of(table)?;
    let [along_x, along_y] = [rows(table, 0)?, rows(table, 1)?];
    table.item.ensure(
        along_x.len() * along_y.len() <= MOST_PILES,
        "has more than 20000 piles",
        "Check the spacing.",
    )?;
    let place = |number: usize| {
        let [i, j] = [number % along_x.len(), number / along_x.len()];
        Ok((
            format!("{}{i}-{j}", prefix.unwrap_or("P")),
            site.hold_point(&table.item, axes.to_site([along_x[i], along_y[j]]))?,
        ))
    };
    (0..along_x.len() * along_y.len()).map(place).collect()
}
