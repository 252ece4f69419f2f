//! What a method gives back, in the units that its file asks for.

use downdrag_input::units::{self, Kind};
use serde_json::{Map, Value, json};

#[derive(Clone, Copy)]
pub enum Measure {
    Number,
    Length,
    Settlement,
    Force,
    Stress,
    Time,
    /// Yokoyama's ks, with its n.
    Coefficient(f64),
}

/// The units of length, settlement, force and stress.
pub type System = [&'static str; 4];

pub const SYSTEMS: [(&str, System); 3] =
    [("si", ["m", "mm", "kN", "kPa"]), ("tf", ["m", "mm", "tf", "tf/m2"]), ("us", ["ft", "in", "kip", "ksf"])];

pub struct Column {
    pub name: &'static str,
    /// Empty for a pure number.
    pub unit: String,
    /// NaN where there is none.
    pub values: Vec<f64>,
}

impl Column {
    pub fn label(&self) -> String {
        self.name.replace('_', " ")
    }

    pub fn heading(&self) -> String {
        let label = self.label();
        format!(
            "{}{} ({})",
            label[..1].to_uppercase(),
            &label[1..],
            if self.unit.is_empty() { "-" } else { &self.unit }
        )
    }
}

pub struct Sheet {
    pub name: &'static str,
    /// The first is what the others vary with.
    pub columns: Vec<Column>,
    /// Tables show every so many rows; plots and JSON have all.
    pub stride: usize,
}

/// Columns of a sheet, drawn against its first.
pub struct Chart {
    pub sheet: usize,
    pub title: &'static str,
    pub quantity: &'static str,
    pub columns: Vec<&'static str>,
}

pub struct Answer {
    pub title: String,
    /// Each has one value.
    pub findings: Vec<Column>,
    pub sheets: Vec<Sheet>,
    pub charts: Vec<Chart>,
    pub verdict: Option<String>,
    pub warnings: Vec<String>,
    system: System,
}

impl Answer {
    pub(crate) fn new(title: String, system: System) -> Self {
        Self { title, findings: vec![], sheets: vec![], charts: vec![], verdict: None, warnings: vec![], system }
    }

    fn column(&self, name: &'static str, measure: Measure, values: impl Iterator<Item = f64>) -> Column {
        let [length, settlement, force, stress] = self.system;
        let (unit, kind) = match measure {
            Measure::Number => return Column { name, unit: String::new(), values: values.collect() },
            Measure::Length => (length.into(), Kind::LENGTH),
            Measure::Settlement => (settlement.into(), Kind::LENGTH),
            Measure::Force => (force.into(), Kind::FORCE),
            Measure::Stress => (stress.into(), Kind::STRESS),
            Measure::Time => ("day".into(), Kind::TIME),
            Measure::Coefficient(exponent) => (
                format!("{force}/{length}^{:.3}", 2.0 + exponent),
                downdrag_model::units::force_per_length_to(2.0 + exponent),
            ),
        };
        let size = units::factor(&unit, kind).expect("each system has a unit for each measure");
        Column { name, values: values.map(|value| value / size).collect(), unit }
    }

    pub(crate) fn find(&mut self, name: &'static str, measure: Measure, value: f64) {
        self.findings.push(self.column(name, measure, [value].into_iter()));
    }

    /// A column with no value in it is left out.
    pub(crate) fn sheet<const N: usize>(
        &mut self,
        name: &'static str,
        headings: [(&'static str, Measure); N],
        rows: impl IntoIterator<Item = [f64; N]>,
    ) {
        let rows: Vec<[f64; N]> = rows.into_iter().collect();
        let columns = headings
            .into_iter()
            .enumerate()
            .map(|(n, (name, measure))| self.column(name, measure, rows.iter().map(|row| row[n])));
        let columns = columns.filter(|column| column.values.iter().any(|value| value.is_finite())).collect();
        self.sheets.push(Sheet { name, columns, stride: if rows.len() > 100 { rows.len() / 20 } else { 1 } });
    }

    /// From the latest sheet.
    pub(crate) fn chart(&mut self, title: &'static str, quantity: &'static str, columns: &[&'static str]) {
        self.charts.push(Chart { sheet: self.sheets.len() - 1, title, quantity, columns: columns.to_vec() });
    }

    pub fn json(&self) -> Value {
        let mut object = Map::from_iter([("title".to_owned(), json!(self.title))]);
        object.extend(self.findings.iter().map(|finding| (finding.name.to_owned(), json!(finding.values[0]))));
        for sheet in &self.sheets {
            object.insert(
                sheet.name.into(),
                sheet.columns.iter().map(|column| (column.name, json!(column.values))).collect(),
            );
        }
        let columns = self.findings.iter().chain(self.sheets.iter().flat_map(|sheet| &sheet.columns));
        object.insert(
            "units".into(),
            columns.filter(|column| !column.unit.is_empty()).map(|column| (column.name, json!(column.unit))).collect(),
        );
        object.extend(self.verdict.iter().map(|verdict| ("verdict".to_owned(), json!(verdict))));
        object.insert("warnings".into(), json!(self.warnings));
        object.into()
    }
}
