//! Tables with a row for each entry of a list.

use super::{Loader, Source, entry};
use crate::error::Result;
use crate::keys::{FILE, Header, Holds, RowColumn, RowTable, column};
use crate::node::{Entry, Node, Value};
use crate::reader::Item;
use crate::sheet::{Column, Heading, Row, Wanted};
use crate::units::{self, Kind};

const PLACE: [RowColumn; 2] = [column(&["x", "easting"], Holds::Length), column(&["y", "northing"], Holds::Length)];

/// Takes the entries with some keys out of a row.
fn take(entries: &mut Vec<Entry>, keys: &[&str]) -> Vec<Entry> {
    entries.extract_if(.., |entry| keys.contains(&entry.key.as_str())).collect()
}

impl Source {
    fn cell(&self, row: &Row, column: Column, holds: Holds) -> Result<Option<Node>> {
        let (sheet, Some(text)) = (&self.sheet, row.text(column)) else { return Ok(None) };
        let value = match holds {
            Holds::Count => sheet.number(row, column)?.map(Value::Number),
            Holds::Area => {
                sheet.quantity(row, column, Kind::AREA, false)?.map(|area| Value::Text(format!("{area} m2")))
            }
            Holds::Quantity(kind) => {
                let unit = kind.suggested[0];
                let one = units::parse(&format!("1 {unit}"), kind).expect("a suggested unit is known");
                sheet.quantity(row, column, kind, false)?.map(|value| Value::Text(format!("{} {unit}", value / one)))
            }
            Holds::Length if !text.starts_with(char::is_alphabetic) => {
                sheet.quantity(row, column, Kind::LENGTH, true)?.map(Value::Number)
            }
            Holds::Length | Holds::Text => Some(Value::Text(text.to_owned())),
        };
        Ok(value.map(|value| self.node(row, value)))
    }
}

impl Loader {
    /// Gives the keys beside `file` serve the rows that lack them.
    pub(super) fn rows(&mut self, item: &Item, layout: &RowTable) -> Result<Vec<Node>> {
        let table = item.open_table()?;
        let fits = |headings: &[Heading]| match layout.header {
            Header::Place => PLACE.iter().all(|column| Heading::any(headings, column.headings)),
            Header::Named(names) => names.iter().all(|name| Heading::any(headings, &[name])),
        };
        let source = self.open(&table, Wanted { fits: &fits, example: layout.example })?;
        let mut columns = Vec::new();
        for &RowColumn { headings, holds } in layout.columns.iter().chain(&PLACE) {
            columns.extend(source.sheet.column(headings)?.map(|column| (headings[0], column, holds)));
        }
        self.warnings.extend(source.sheet.unused(columns.iter().map(|&(_, column, _)| column)));
        let mut shared: Vec<_> = table
            .entries()
            .filter(|(key, _)| FILE.shape_of(key).is_none())
            .map(|(key, item)| (key, item, false))
            .collect();
        let mut nodes = Vec::new();
        for row in &source.sheet.rows {
            let mut entries = Vec::new();
            for &(key, column, holds) in &columns {
                entries.extend(source.cell(row, column, holds)?.map(|node| entry(key, node)));
            }
            let at = take(&mut entries, &["x", "y"]);
            if matches!(layout.header, Header::Place) {
                if at.len() < 2 {
                    let cure = "Fill them in, or start a row of notes with \"# \".";
                    return Err(source.sheet.error(row, "this row lacks x or y", cure));
                }
                let coordinates = at.into_iter().map(|entry| entry.node).collect();
                entries.push(entry("at", source.node(row, Value::List(coordinates))));
            }
            if let Some(nested) = &layout.nested {
                let inner = take(&mut entries, nested.columns);
                if !inner.is_empty() {
                    if entries.iter().any(|entry| entry.key == nested.key) {
                        return Err(source.sheet.error(row, nested.clash, "Keep one of the two."));
                    }
                    entries.push(entry(nested.key, source.node(row, Value::Table(inner))));
                }
            }
            for (key, item, is_used) in &mut shared {
                if entries.iter().all(|entry| entry.key != *key) {
                    *is_used = true;
                    entries.push(entry(key, item.node().clone()));
                }
            }
            nodes.push(source.node(row, Value::Table(entries)));
        }
        match shared.iter().find(|(_, _, is_used)| !is_used) {
            Some((_, item, _)) => Err(item.error(
                format!("has no effect, since every row of {} gives its own", source.sheet.name),
                "Remove it, or that column.",
            )),
            None => Ok(nodes),
        }
    }
}
