//! Rows from one sheet of an xlsx workbook.

use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, Xlsx};

use super::{Cell, MOST_CELLS, MOST_COLUMNS, MOST_ROWS, Row, Wanted, header, no_header, too_large};
use crate::error::{InputError, Result};

const LARGEST_UNPACKED: u64 = 300_000_000;

type Workbook<'a> = Xlsx<Cursor<&'a [u8]>>;

fn damaged(name: &str, error: impl std::fmt::Display) -> InputError {
    InputError::new(
        format!("{name} is not an xlsx workbook that can be read: {error}"),
        "Save it again as .xlsx, or as CSV.",
    )
}

/// Gives the name, text and rows of the `chosen` sheet, or else of the only one with the `wanted` header.
pub fn read(name: &str, bytes: &[u8], chosen: Option<&str>, wanted: Wanted) -> Result<(String, String, Vec<Row>)> {
    check_size(name, bytes)?;
    let mut workbook = Xlsx::new(Cursor::new(bytes)).map_err(|error| damaged(name, error))?;
    let worksheets = workbook.sheets_metadata().iter().filter(|sheet| sheet.typ == calamine::SheetType::WorkSheet);
    let sheets: Vec<String> = worksheets.map(|sheet| sheet.name.clone()).collect();
    let choose = |problem: String| {
        InputError::new(problem, format!("Add sheet = \"NAME\" beside `file`, one of: {}.", sheets.join(", ")))
    };
    let is_chosen =
        |sheet: &&String| chosen.is_none_or(|chosen| chosen.trim().to_lowercase() == sheet.trim().to_lowercase());
    if !sheets.iter().any(|sheet| is_chosen(&sheet)) {
        return Err(choose(format!("{name} has no sheet \"{}\"", chosen.unwrap_or_default())));
    }
    let mut found = None;
    for sheet in sheets.iter().filter(is_chosen) {
        let rows = rows(name, &mut workbook, sheet)?;
        if header(&rows, wanted).is_some() && found.replace((sheet.clone(), rows)).is_some() {
            return Err(choose(format!("{name} has several sheets with such a table")));
        }
    }
    let ((sheet, mut rows), mut text, mut line) = (found.ok_or_else(|| no_header(name, wanted))?, String::new(), 1);
    for row in &mut rows {
        text += &"\n".repeat(row.line - std::mem::replace(&mut line, row.line));
        let written = row.cells.iter().map(|cell| cell.text.replace(['\n', '\r'], " ")).collect::<Vec<_>>().join("\t");
        row.span = text.len()..text.len() + written.len();
        text += &written;
    }
    Ok((sheet, text + "\n", rows))
}

/// Checks the size by unpacking the file, since an archive can lie about its sizes.
fn check_size(name: &str, bytes: &[u8]) -> Result<()> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(|error| damaged(name, error))?;
    let mut room = LARGEST_UNPACKED;
    for index in 0..archive.len() {
        let part = archive.by_index(index).map_err(|error| damaged(name, error))?;
        room -= std::io::copy(&mut part.take(room), &mut std::io::sink()).map_err(|error| damaged(name, error))?;
        if room == 0 {
            let problem = format!("{name} unpacks to more than {} MB", LARGEST_UNPACKED / 1_000_000);
            return Err(InputError::new(problem, "Save the one sheet by itself."));
        }
    }
    Ok(())
}

fn rows(name: &str, workbook: &mut Workbook, sheet: &str) -> Result<Vec<Row>> {
    let mut reader = workbook.worksheet_cells_reader(sheet).map_err(|error| damaged(name, error))?;
    let (mut rows, mut cells, mut letters): (Vec<Row>, _, _) = (Vec::new(), 0, 0);
    while let Some(found) = reader.next_cell_with_formula().map_err(|error| damaged(name, error))? {
        let of_text = |text: String| Cell { text: text.trim().to_owned(), number: None };
        let cell = match found.value {
            DataRef::Empty if found.formula.is_some() => of_text("a formula that was never calculated".into()),
            DataRef::Empty => continue,
            DataRef::Int(number) => Cell { text: number.to_string(), number: Some(number as f64) },
            DataRef::Float(number) => {
                Cell { text: number.to_string(), number: Some(number).filter(|number| number.is_finite()) }
            }
            DataRef::DateTime(time) if time.is_datetime() && (0.0..1e6).contains(&time.as_f64()) => {
                let (year, month, day, hour, minute, second, _) = time.to_ymd_hms_milli();
                of_text(format!("{year}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}"))
            }
            DataRef::DateTime(time) => of_text(format!("{} day", time.as_f64())),
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => of_text(text),
            DataRef::SharedString(text) => of_text(text.to_owned()),
            DataRef::Bool(flag) => of_text(flag.to_string()),
            DataRef::Error(error) => of_text(error.to_string()),
        };
        let line = found.pos.0 as usize + 1;
        let column = found.pos.1 as usize;
        if rows.last().is_none_or(|row| row.line < line) {
            rows.push(Row { cells: Vec::new(), line, span: 0..0 });
        }
        let row = rows.last_mut().filter(|row| row.line == line && row.cells.len() <= column);
        let row = row.ok_or_else(|| damaged(name, "its cells are out of order"))?;
        (cells, letters) = (cells + column + 1 - row.cells.len(), letters + cell.text.len() as u64);
        if line > MOST_ROWS || column >= MOST_COLUMNS || cells > MOST_CELLS || letters > LARGEST_UNPACKED {
            return Err(too_large(name));
        }
        row.cells.resize(column, Cell::default());
        row.cells.push(cell);
    }
    Ok(rows)
}
