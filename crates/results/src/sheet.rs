//! A table of numbers and text, and its CSV.

use std::io::Write;

use serde::Serialize;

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
    /// Gives the table with the byte-order mark by which Excel knows UTF-8.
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
}
