//! Bringing in the tables that a model names with `file`. Each becomes the values that could have been typed in its
//! place, pointing at its own rows, so one reader checks both and the results file holds the whole model.

mod history;
mod rows;

use std::sync::Arc;

use downdrag_site_data::date::Order;
use downdrag_site_data::sheet::{Decimal, Options, Row, Sheet, Wanted};
use downdrag_site_data::text;
use miette::NamedSource;

pub(crate) use self::history::{HEAD_READINGS, SETTLEMENT_READINGS};
use crate::document::{Document, Entry, Node, Value};
use crate::error::{Place, Result};
use crate::reader::{Item, Table};
use crate::schema;

/// The keys that say how to read a file.
pub const FILE_KEYS: [&str; 4] = schema::FILE.name_array();

pub(crate) const DECIMALS: [(&str, Decimal); 2] = [(".", Decimal::Point), (",", Decimal::Comma)];

pub(crate) const DATE_ORDERS: [(&str, Order); 2] = [("day_first", Order::DayFirst), ("month_first", Order::MonthFirst)];

impl Table<'_> {
    /// The table in the `file` that this one names.
    pub fn sheet(&self, wanted: Wanted, warnings: &mut Vec<String>) -> Result<Sheet> {
        let path = self.required("file")?.path()?;
        let options = Options {
            sheet: self.maybe("sheet", Item::text)?,
            decimal: self.maybe("decimal", |item| item.choice(&DECIMALS))?,
            dates: self.maybe("dates", |item| item.choice(&DATE_ORDERS))?,
        };
        Ok(Sheet::parse(&path.display().to_string(), &text::read(&path)?, options, wanted, warnings)?)
    }
}

#[derive(Default)]
struct Loader {
    sources: Vec<(String, String)>,
    warnings: Vec<String>,
}

/// A table from which values are being made.
struct Source {
    sheet: Sheet,
    whole: Place,
}

impl Source {
    fn node(&self, row: &Row, value: Value) -> Node {
        Node { value, place: Place { span: row.span.clone(), ..self.whole.clone() } }
    }
}

fn entry(key: &str, node: Node) -> Entry {
    Entry { key: key.to_owned(), key_place: node.place.clone(), node }
}

impl Document {
    pub fn with_files(self) -> Result<Self> {
        let mut loader = Loader::default();
        let root = loader.bring_in(&self.root(), "")?;
        let changed = self.changed || !loader.sources.is_empty();
        let (mut sources, mut warnings) = (self.sources, self.warnings);
        loader
            .sources
            .into_iter()
            .for_each(|source| sources.extend(Some(source).filter(|source| !sources.contains(source))));
        loader
            .warnings
            .into_iter()
            .for_each(|warning| warnings.extend(Some(warning).filter(|warning| !warnings.contains(warning))));
        Ok(Self { root, changed, sources, warnings })
    }
}

impl Loader {
    fn open(&mut self, table: &Table, wanted: Wanted) -> Result<Source> {
        let sheet = table.sheet(wanted, &mut self.warnings)?;
        self.sources.push((sheet.name.clone(), sheet.text.clone()));
        let source = Arc::new(NamedSource::new(&sheet.name, sheet.text.clone()));
        Ok(Source { sheet, whole: Place { source, ..table.item.node().place.clone() } })
    }

    /// `key` is the one under which `item` stands.
    fn bring_in(&mut self, item: &Item, key: &str) -> Result<Node> {
        let (node, names_file) = (item.node(), |item: &Item| item.node().get("file").is_some());
        let value = match (&node.value, rows::layout(key)) {
            (_, Some(layout)) if names_file(item) => Value::List(self.rows(item, layout)?),
            (Value::List(_), Some(layout)) => {
                let lists =
                    item.each(
                        |item| if names_file(item) { self.rows(item, layout) } else { Ok(vec![item.node().clone()]) },
                    )?;
                Value::List(lists.concat())
            }
            _ if names_file(item) && ["bottom", "ground_level", "water_table"].contains(&key) => {
                let points = Value::List(self.rows(item, &rows::POINTS)?);
                Value::Table(vec![entry("points", Node { value: points, place: node.place.clone() })])
            }
            _ if names_file(item) && ["head", "pressure", "force", "settlement"].contains(&key) => {
                Value::List(self.history(item, key)?)
            }
            (Value::List(_), _) => Value::List(item.each(|item| self.bring_in(item, ""))?),
            (Value::Table(entries), _) => {
                let brought = |(old, (key, item)): (&Entry, (&str, Item))| {
                    Ok(Entry {
                        key: old.key.clone(),
                        key_place: old.key_place.clone(),
                        node: self.bring_in(&item, key)?,
                    })
                };
                Value::Table(entries.iter().zip(item.open_table()?.entries()).map(brought).collect::<Result<_>>()?)
            }
            (value, _) => value.clone(),
        };
        Ok(Node { value, place: node.place.clone() })
    }
}
