//! Rows of text between commas, semicolons or tabs.

use super::{Cell, MOST_CELLS, MOST_COLUMNS, MOST_ROWS, Row, TITLE_ROWS, Wanted, header, no_header, too_large};
use crate::error::{InputError, Result};

/// Gives the rows and the delimiter. It chooses the delimiter that gives the widest header.
pub fn read(name: &str, text: &str, wanted: Wanted) -> Result<(Vec<Row>, u8)> {
    let width = |delimiter| {
        let first = rows(name, text, delimiter, TITLE_ROWS).ok()?;
        Some((first[header(&first, wanted)?].cells.len(), delimiter))
    };
    let Some((_, delimiter)) = b"\t;,|".iter().copied().filter_map(width).max() else {
        rows(name, text, b',', TITLE_ROWS)?;
        return Err(no_header(name, wanted));
    };
    Ok((rows(name, text, delimiter, usize::MAX)?, delimiter))
}

fn rows(name: &str, text: &str, delimiter: u8, most: usize) -> Result<Vec<Row>> {
    let mut reader =
        csv::ReaderBuilder::new().delimiter(delimiter).has_headers(false).flexible(true).from_reader(text.as_bytes());
    let mut rows = Vec::new();
    let mut record = csv::StringRecord::new();
    let mut cells = 0;
    let unreadable = |error: csv::Error| InputError::new(format!("{name} cannot be read: {error}"), "Save it as CSV.");
    while rows.len() < most && reader.read_record(&mut record).map_err(unreadable)? {
        cells += record.len();
        if rows.len() > MOST_ROWS || record.len() > MOST_COLUMNS || cells > MOST_CELLS {
            return Err(too_large(name));
        }
        let (start, line) =
            record.position().map_or((0, 1), |position| (position.byte() as usize, position.line() as usize));
        let written = text.get(start..reader.position().byte() as usize).unwrap_or_default();
        // The reader counts the empty lines before a row as part of it.
        let skipped = written.len() - written.trim_start_matches('\n').len();
        let line = line + skipped;
        let span = start + skipped..start + written.trim_end_matches('\n').len().max(skipped);
        if most == usize::MAX && written.trim().contains('\n') && written.matches('"').count() % 2 == 1 {
            return Err(InputError::new(
                format!("{name}:{line}: a quotation mark is never closed"),
                "Close it, or remove it.",
            ));
        }
        // A space before a quotation mark hides it from the reader.
        let unquoted =
            |cell: &str| cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"')).unwrap_or(cell).to_owned();
        rows.push(Row {
            cells: record.iter().map(|cell| Cell { text: unquoted(cell.trim()), number: None }).collect(),
            line,
            span,
        });
    }
    Ok(rows)
}
