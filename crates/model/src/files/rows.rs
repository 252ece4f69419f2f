//! Tables with a row for each entry of a list: piles, joints, members, probes and survey points.

use downdrag_site_data::sheet::{Column, Heading, Row, Wanted};

use super::{FILE_KEYS, Loader, Source, entry};
use crate::document::{Entry, Node, Value};
use crate::error::Result;
use crate::reader::Item;
use crate::units::Kind;

#[derive(Clone, Copy)]
enum Holds {
    Text,
    Count,
    /// Or a word, such as `to_base`.
    Length,
    Area,
}

pub struct Layout {
    /// Each with the headings that it may have; the first is its key.
    columns: &'static [(&'static [&'static str], Holds)],
    /// The columns that mark the header.
    needed: [&'static [&'static str]; 2],
    example: &'static str,
}

const X: &[&str] = &["x", "easting"];
const Y: &[&str] = &["y", "northing"];

const PILES: Layout = Layout {
    columns: &[
        (&["name", "pile", "pile id", "pile no", "id", "no"], Holds::Text),
        (&["type", "pile type"], Holds::Text),
        (&["length"], Holds::Length),
        (&["into"], Holds::Text),
        (&["by", "embedment"], Holds::Length),
        (&["count"], Holds::Count),
        (&["head"], Holds::Text),
        (&["stage"], Holds::Text),
    ],
    needed: [X, Y],
    example: "name,type,x (m),y (m),length (m)",
};

const JOINTS: Layout = Layout {
    columns: &[(&["name", "joint", "id"], Holds::Text), (&["height"], Holds::Length), (&["floor_area"], Holds::Area)],
    needed: [X, Y],
    example: "name,x (m),y (m),height (m),floor area (m2)",
};

const MEMBERS: Layout = Layout {
    columns: &[
        (&["name", "member", "id"], Holds::Text),
        (&["from"], Holds::Text),
        (&["to"], Holds::Text),
        (&["width"], Holds::Length),
        (&["height"], Holds::Length),
    ],
    needed: [&["from"], &["to"]],
    example: "from,to,width (mm),height (mm)",
};

const PROBES: Layout = Layout {
    columns: &[(&["name", "probe", "id"], Holds::Text), (&["depth"], Holds::Length)],
    needed: [X, Y],
    example: "name,x (m),y (m),depth (m)",
};

pub const POINTS: Layout = Layout {
    columns: &[(&["level", "elevation", "z"], Holds::Length), (&["depth"], Holds::Length)],
    needed: [X, Y],
    example: "x (m),y (m),level (m)",
};

pub fn layout(key: &str) -> Option<&'static Layout> {
    [("pile", &PILES), ("joint", &JOINTS), ("member", &MEMBERS), ("probe", &PROBES)]
        .into_iter()
        .find(|(name, _)| *name == key)
        .map(|(_, layout)| layout)
}

impl Source {
    fn cell(&self, row: &Row, column: Column, holds: Holds) -> Result<Option<Node>> {
        let (sheet, Some(text)) = (&self.sheet, row.text(column)) else { return Ok(None) };
        let value = match holds {
            Holds::Count => sheet.number(row, column)?.map(Value::Number),
            Holds::Area => {
                sheet.quantity(row, column, Kind::AREA, false)?.map(|area| Value::Text(format!("{area} m2")))
            }
            Holds::Length if !text.starts_with(char::is_alphabetic) => {
                sheet.quantity(row, column, Kind::LENGTH, true)?.map(Value::Number)
            }
            _ => Some(Value::Text(text.to_owned())),
        };
        Ok(value.map(|value| self.node(row, value)))
    }
}

impl Loader {
    /// The keys beside `file` serve the rows that lack them.
    pub(super) fn rows(&mut self, item: &Item, layout: &Layout) -> Result<Vec<Node>> {
        let table = item.open_table()?;
        let fits = |headings: &[Heading]| layout.needed.iter().all(|names| Heading::any(headings, names));
        let source = self.open(&table, Wanted { fits: &fits, example: layout.example })?;
        let mut columns = Vec::new();
        for &(names, holds) in layout.columns.iter().chain(&[(X, Holds::Length), (Y, Holds::Length)]) {
            columns.extend(source.sheet.column(names)?.map(|column| (names[0], column, holds)));
        }
        self.warnings.extend(source.sheet.unused(columns.iter().map(|column| column.1)));
        let mut shared: Vec<_> =
            table.entries().filter(|(key, _)| !FILE_KEYS.contains(key)).map(|(key, item)| (key, item, false)).collect();
        let mut nodes = Vec::new();
        for row in &source.sheet.rows {
            let mut entries = Vec::new();
            for &(key, column, holds) in &columns {
                entries.extend(source.cell(row, column, holds)?.map(|node| entry(key, node)));
            }
            let take = |entries: &mut Vec<Entry>, keys: [&str; 2]| {
                entries.extract_if(.., |entry| keys.contains(&entry.key.as_str())).collect::<Vec<_>>()
            };
            let (at, embedded) = (take(&mut entries, ["x", "y"]), take(&mut entries, ["into", "by"]));
            if layout.needed[0] == X {
                if at.len() < 2 {
                    return Err(source
                        .sheet
                        .error(row, "this row lacks x or y", "Fill them in, or start a row of notes with \"# \".")
                        .into());
                }
                entries
                    .push(entry("at", source.node(row, Value::List(at.into_iter().map(|entry| entry.node).collect()))));
            }
            if !embedded.is_empty() {
                if entries.iter().any(|entry| entry.key == "length") {
                    return Err(source
                        .sheet
                        .error(row, "this row has both a length and an embedment", "Keep one of the two.")
                        .into());
                }
                entries.push(entry("length", source.node(row, Value::Table(embedded))));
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
