//! Reading a load test from a table.

use downdrag_input::sheet::{Heading, Wanted};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};

/// The loads and settlements of first loading, without unloading and reloading.
pub fn first_loading(test: &Table, warnings: &mut Vec<String>) -> Result<Vec<[f64; 2]>> {
    const EXAMPLE: &str = "load (kN),settlement (mm)";
    let fits = |headings: &[Heading]| ["load", "settlement"].iter().all(|name| Heading::any(headings, &[name]));
    let (sheet, item) = (test.sheet(Wanted { fits: &fits, example: EXAMPLE }, warnings)?, test.required("file")?);
    let refuse = |problem: String, cure: &str| item.error(format!("names {}, {problem}", sheet.name), cure);
    let (pile, pile_column) = (test.maybe("pile", Item::text)?, sheet.column(&["pile"])?);
    let (mut points, mut first_pile, mut name): (Vec<[f64; 2]>, _, _) = (Vec::new(), None, None);
    let (mut is_loading, mut zero) = (true, 0.0);
    if pile.is_some() && pile_column.is_none() {
        return Err(refuse("which has no `pile` column".into(), "Remove `pile`."));
    }
    let columns = [sheet.column(&["load"])?, sheet.column(&["settlement"])?];
    for row in &sheet.rows {
        name = pile_column.and_then(|column| row.text(column)).or(name);
        if pile.is_some() && name != pile {
            continue;
        }
        if name.is_some_and(|name| *first_pile.get_or_insert(name) != name) {
            return Err(refuse("which holds several piles".into(), "Choose one with `pile = \"NAME\"`."));
        }
        let value =
            |column: usize, kind| columns[column].map_or(Ok(None), |column| sheet.quantity(row, column, kind, false));
        let (Some(load), Some(settlement)) = (value(0, Kind::FORCE)?, value(1, Kind::LENGTH)?) else {
            warnings.push(format!("{}: this row lacks a load or a settlement, and is left out.", sheet.place(row)));
            continue;
        };
        let point = [load, settlement];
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
