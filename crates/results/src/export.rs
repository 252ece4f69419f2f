//! Histories as tables.

use std::io::Write;

use ndarray::Array2;
use serde::Serialize;

use crate::{Results, ResultsError};

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
pub enum Cell {
    Number(f64),
    Text(String),
    Empty,
}

impl From<f64> for Cell {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Cell {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

#[derive(Debug, Serialize)]
pub struct Sheet {
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

impl Sheet {
    /// With the byte-order mark by which Excel knows UTF-8.
    pub fn csv_for_excel(&self) -> Vec<u8> {
        let mut bytes = "\u{feff}".as_bytes().to_vec();
        self.write_csv(&mut bytes).expect("writing to memory cannot fail");
        bytes
    }

    pub fn write_csv(&self, output: impl Write) -> std::io::Result<()> {
        // A spreadsheet would run text that starts like a formula; the apostrophe keeps it text.
        let inert = |text: &str| {
            let runs = text.starts_with(['\t', '\r'])
                || text.trim_start().starts_with(['=', '+', '-', '@', '＝', '＋', '－', '＠']);
            if runs { format!("'{text}") } else { text.to_owned() }
        };
        let field = |cell: &Cell| match cell {
            Cell::Number(number) if !number.is_finite() => String::new(),
            Cell::Number(number) if *number == 0.0 || number.abs() >= 1e-4 => number.to_string(),
            Cell::Number(number) => format!("{number:e}"),
            Cell::Text(text) => inert(text),
            Cell::Empty => String::new(),
        };
        let unwrap_io = |error: csv::Error| match error.into_kind() {
            csv::ErrorKind::Io(error) => error,
            other => std::io::Error::other(format!("{other:?}")),
        };
        let mut writer = csv::Writer::from_writer(output);
        writer.write_record(self.columns.iter().map(|column| inert(column))).map_err(unwrap_io)?;
        for row in &self.rows {
            writer.write_record(row.iter().map(field)).map_err(unwrap_io)?;
        }
        writer.flush()
    }

    fn add_column(&mut self, heading: String, values: impl IntoIterator<Item = f64>) {
        self.columns.push(heading);
        self.rows.iter_mut().zip(values).for_each(|(row, value)| row.push(Cell::Number(value)));
    }

    fn add_items(&mut self, kind: &str, names: &[String], quantities: &[(&str, Array2<f64>)]) {
        for (item, name) in names.iter().enumerate() {
            for (quantity, values) in quantities {
                self.add_column(format!("{kind} {name} {quantity}"), values.column(item).iter().copied());
            }
        }
    }
}

impl Results {
    /// One row for each time.
    pub fn histories(&self) -> Result<Sheet, ResultsError> {
        let mut sheet = Sheet { columns: Vec::new(), rows: vec![Vec::new(); self.days.len()] };
        sheet.add_column("time (day)".into(), self.days.iter().copied());
        let probes = [
            ("settlement (m)", self.by_item("probes/settlement")?),
            ("excess_pore_pressure (kPa)", self.by_item("probes/excess_pore_pressure")?),
        ];
        sheet.add_items("probe", &self.names("probes/name")?, &probes);
        let columns = self.names("frame/name")?;
        let frame = [("frame/differential_settlement", "m"), ("frame/angular_distortion", "-"), ("frame/tilt", "-")];
        let site = [
            ("ground/largest_settlement", "m"),
            ("ground/differential_settlement", "m"),
            ("degree_of_consolidation", "-"),
        ];
        for (name, units) in site.iter().chain(frame.iter().filter(|_| !columns.is_empty())) {
            sheet.add_column(format!("{} ({units})", name.replace('/', " ")), self.by_time(name)?);
        }
        sheet.add_items("column", &columns, &[("settlement (m)", self.by_item("frame/settlement")?)]);
        let piles = [
            ("head_settlement (m)", self.pile_heads("piles/settlement")?),
            ("head_force (kN)", self.pile_heads("piles/axial_force")?),
            ("largest_axial_force (kN)", self.largest_axial_forces()?),
            ("bearing_ratio (-)", self.by_item("piles/bearing_ratio")?),
            ("stress_ratio (-)", self.by_item("piles/stress_ratio")?),
            ("tip_force (kN)", self.by_item("piles/tip_force")?),
            ("neutral_depth (m)", self.by_item("piles/neutral_depth")?),
            ("equal_settlement_depth (m)", self.by_item("piles/equal_settlement_depth")?),
        ];
        sheet.add_items("pile", &self.names("piles/name")?, &piles);
        for name in ["force_error", "water_error"] {
            sheet.add_column(format!("{name} (-)"), self.by_time(&format!("balance/{name}"))?);
        }
        Ok(sheet)
    }

    /// One row for each time, pile and station.
    pub fn pile_profiles(&self) -> Result<Sheet, ResultsError> {
        let quantities =
            [("settlement", "m"), ("ground_settlement", "m"), ("axial_force", "kN"), ("shaft_friction", "kPa")];
        let mut columns: Vec<String> = ["time (day)", "pile", "depth (m)"].map(String::from).into();
        let mut arrays = Vec::new();
        for (name, units) in quantities {
            columns.push(format!("{name} ({units})"));
            arrays.push(self.by_station(&format!("piles/{name}"))?);
        }
        let (names, depths): (_, Array2<f64>) = (self.names("piles/name")?, self.constant("piles/depth")?);
        let mut rows = Vec::new();
        for (time, &day) in self.days.iter().enumerate() {
            for ((pile, station), &depth) in depths.indexed_iter().filter(|(_, depth)| depth.is_finite()) {
                let place = [Cell::Number(day), Cell::Text(names[pile].clone()), Cell::Number(depth)];
                rows.push(
                    place
                        .into_iter()
                        .chain(arrays.iter().map(|array| Cell::Number(array[(time, pile, station)])))
                        .collect(),
                );
            }
        }
        Ok(Sheet { columns, rows })
    }
}
