//! Tables from CSV or xlsx, with units in the header.

mod delimited;
mod heading;
mod number;
mod workbook;

use std::ops::Range;

pub use self::heading::Heading;
pub use self::number::Decimal;
pub use self::number::{NAME_THE_MARK, marks_gap};
use crate::date::{self, DateError, Order};
use crate::error::{InputError, Result};
use crate::text::{self, excerpt, plain};
use crate::units::{self, Kind};

pub const MOST_ROWS: usize = 200_000;
const MOST_COLUMNS: usize = 1000;
const MOST_CELLS: usize = 5_000_000;

/// The header must be among this many first rows.
const TITLE_ROWS: usize = 100;

const GAPS: [&str; 12] = ["", "-", "--", "—", "―", "na", "n/a", "#n/a", "nan", "null", "none", "欠測"];

#[derive(Clone, Debug, Default)]
struct Cell {
    text: String,
    /// A workbook may store the cell as a number.
    number: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Row {
    cells: Vec<Cell>,
    line: usize,
    /// This is the cell's place in the sheet's `text`.
    pub span: Range<usize>,
}

/// What a file may leave in doubt.
#[derive(Clone, Copy, Default)]
pub struct Options<'a> {
    pub sheet: Option<&'a str>,
    pub decimal: Option<Decimal>,
    pub dates: Option<Order>,
}

/// The header that is sought.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    pub fits: &'a dyn Fn(&[Heading]) -> bool,
    pub example: &'a str,
}

pub struct Sheet {
    pub name: String,
    /// This is the file, or a workbook's sheet with tabs between its cells.
    pub text: String,
    pub headings: Vec<Heading>,
    pub rows: Vec<Row>,
    decimal: Option<Decimal>,
    dates: Option<Order>,
}

#[derive(Clone, Copy, Debug)]
pub struct Column {
    pub index: usize,
}

impl Row {
    /// Gives `None` for a gap.
    pub fn text(&self, column: Column) -> Option<&str> {
        let text = self.cells.get(column.index)?.text.as_str();
        (!GAPS.iter().any(|gap| gap.eq_ignore_ascii_case(text))).then_some(text)
    }

    fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| cell.text.as_str()).filter(|text| !text.is_empty())
    }

    fn headings(&self) -> Vec<Heading> {
        self.cells.iter().map(|cell| Heading::new(&cell.text)).collect()
    }
}

fn header(rows: &[Row], wanted: Wanted) -> Option<usize> {
    rows.iter().take(TITLE_ROWS).position(|row| (wanted.fits)(&row.headings()))
}

fn no_header(name: &str, wanted: Wanted) -> InputError {
    InputError::new(
        format!("{name} has no header row with the columns that are needed"),
        format!("Head the columns as in: {}", wanted.example),
    )
}

fn too_large(name: &str) -> InputError {
    let problem = format!("{name} has more than {MOST_ROWS} rows, {MOST_COLUMNS} columns or {MOST_CELLS} cells");
    InputError::new(problem, "Keep only what the model needs.")
}

impl Sheet {
    pub fn parse(
        name: &str,
        bytes: &[u8],
        options: Options,
        wanted: Wanted,
        warnings: &mut Vec<String>,
    ) -> Result<Self> {
        if bytes.starts_with(b"\xd0\xcf\x11\xe0") {
            return Err(InputError::new(
                format!("{name} is an old or a locked Excel file"),
                "Save it as .xlsx with no password, or as CSV.",
            ));
        }
        let (name, text, mut rows, delimiter) = if bytes.starts_with(b"PK\x03\x04") {
            let (sheet, text, rows) = workbook::read(name, bytes, options.sheet, wanted)?;
            (format!("{name} ({sheet})"), text, rows, None)
        } else {
            let text = text::decode(name, bytes, warnings)?;
            let (rows, delimiter) = delimited::read(name, &text, wanted)?;
            (name.to_owned(), text, rows, Some(delimiter))
        };
        let top = header(&rows, wanted).ok_or_else(|| no_header(&name, wanted))?;
        let top = rows.drain(..=top).next_back().expect("the header is a row");
        let is_blank = |row: &Row| (0..row.cells.len()).all(|index| row.text(Column { index }).is_none());
        let is_comment = |row: &Row| {
            row.cells[0].text.starts_with("# ") || (row.cells[0].text.starts_with('#') && row.filled().count() == 1)
        };
        rows.retain(|row| !is_blank(row) && !is_comment(row) && !row.filled().eq(top.filled()));
        let mut headings = top.headings();
        if rows.first().is_some_and(|row| row.filled().all(heading::is_unit)) {
            headings.iter_mut().zip(rows.remove(0).cells).for_each(|(heading, unit)| heading.add_unit(&unit.text));
        }
        let texts = || {
            rows.iter().flat_map(|row| &row.cells).filter(|cell| cell.number.is_none()).map(|cell| cell.text.as_str())
        };
        let decimal = options.decimal.or_else(|| Decimal::shown_by(texts(), delimiter));
        let dates =
            options.dates.or_else(|| date::order_of(texts().filter(|text| text.matches(['/', '-']).count() >= 2)));
        let sheet = Self { name, text, headings, rows, decimal, dates };
        let is_long = |row: &&Row| row.cells.iter().skip(top.cells.len()).any(|cell| !cell.text.is_empty());
        match sheet.rows.iter().find(is_long).filter(|_| delimiter.is_some()) {
            Some(row) => Err(sheet.error(
                row,
                "this row has more cells than the header",
                "Put quotes round a cell that holds a comma, or write decimal points.",
            )),
            None if sheet.rows.is_empty() => {
                Err(InputError::new(format!("{} has no rows under its header", sheet.name), "Add them."))
            }
            None => Ok(sheet),
        }
    }

    pub fn place(&self, row: &Row) -> String {
        format!("{}:{}", self.name, row.line)
    }

    pub fn error(&self, row: &Row, problem: &str, cure: &str) -> InputError {
        InputError::new(format!("{}: {problem}", self.place(row)), cure)
    }

    /// Finds a column by the first of its `names` that a heading has.
    pub fn column(&self, names: &[&str]) -> Result<Option<Column>> {
        for name in names {
            let mut found = (0..self.headings.len()).filter(|&index| self.headings[index].is(name));
            match (found.next(), found.next()) {
                (Some(_), Some(_)) => {
                    return Err(InputError::new(
                        format!("{} has two columns named `{name}`", self.name),
                        "Rename or remove one.",
                    ));
                }
                (Some(index), None) => return Ok(Some(Column { index })),
                _ => {}
            }
        }
        Ok(None)
    }

    /// Gives a warning that names the columns which are not among the `used`.
    pub fn unused(&self, used: impl Iterator<Item = Column> + Clone) -> Option<String> {
        let is_unused = |&(index, heading): &(usize, &Heading)| {
            !heading.text.is_empty() && used.clone().all(|column| column.index != index)
        };
        let names: Vec<String> =
            self.headings.iter().enumerate().filter(is_unused).map(|(_, heading)| excerpt(&heading.text)).collect();
        (!names.is_empty()).then(|| format!("{}: these columns are not read: {}.", self.name, names.join(", ")))
    }

    pub fn unit(&self, column: Column) -> &str {
        &self.headings[column.index].unit
    }

    fn cell_error(&self, row: &Row, column: Column, problem: &str, cure: &str) -> InputError {
        let text = excerpt(&row.cells[column.index].text);
        let heading = excerpt(&self.headings[column.index].text);
        self.error(row, &format!("{text} under {heading} {problem}"), cure)
    }

    /// Gives a number and its unit: the cell's own, or else the header's.
    pub fn written(&self, row: &Row, column: Column) -> Result<Option<(f64, String)>> {
        let Some(text) = row.text(column).map(plain) else { return Ok(None) };
        let read = row.cells[column.index]
            .number
            .map_or_else(|| number::parse(&text, self.decimal), |number| Ok((number, "")));
        let (number, unit) = read.map_err(|(problem, cure)| self.cell_error(row, column, problem, cure))?;
        Ok(Some((number, if unit.is_empty() { self.unit(column) } else { unit }.to_owned())))
    }

    /// Tells whether the cell holds a number such as -999, which stands for no value.
    pub fn marks_gap(&self, row: &Row, column: Column) -> bool {
        matches!(self.written(row, column), Ok(Some((number, _))) if marks_gap(number))
    }

    pub fn number(&self, row: &Row, column: Column) -> Result<Option<f64>> {
        match self.written(row, column)? {
            Some((_, unit)) if unit != self.unit(column) => {
                Err(self.cell_error(row, column, "is not a plain number", "Write the number alone."))
            }
            written => Ok(written.map(|(number, _)| number)),
        }
    }

    /// Gives a cell's value in kN, m and day. With no unit, only a length that `may_be_bare` passes, as metres.
    pub fn quantity(&self, row: &Row, column: Column, kind: Kind, may_be_bare: bool) -> Result<Option<f64>> {
        let Some((number, unit)) = self.written(row, column)? else { return Ok(None) };
        let size = match unit.is_empty() {
            true if may_be_bare && self.headings[column.index].hints_at_unit() => {
                let cure = "End the header with the unit in brackets, as in \"depth (cm)\" or \"depth (m)\".";
                return Err(self.cell_error(row, column, "may not be in metres, to judge by its header", cure));
            }
            true if may_be_bare && kind == Kind::LENGTH => Ok(1.0),
            true => Err(units::UnitError::NoUnit),
            false => units::factor(&unit, kind),
        };
        let size = size
            .and_then(|size| Some(number * size).filter(|value| value.is_finite()).ok_or(units::UnitError::NoNumber));
        size.map(Some).map_err(|error| {
            let cure = format!(
                "Put the unit in the header, as in \"{} ({})\".",
                self.headings[column.index].name, kind.suggested[0]
            );
            self.cell_error(row, column, &error.to_string(), &cure)
        })
    }

    /// Gives a cell's date in days since 1970.
    pub fn date(&self, row: &Row, column: Column) -> Result<Option<f64>> {
        let date = row.text(column).map(|text| date::parse(text, self.dates)).transpose();
        date.map_err(|error| {
            let cure = match error {
                DateError::Ambiguous => "Add dates = \"day_first\" or \"month_first\" beside `file`, or write dates as 2024-03-31.",
                _ => "Write dates as 2024-03-31. For a time since the start, head the column with its unit, as in \"time (day)\".",
            };
            self.cell_error(row, column, &error.to_string(), cure)
        })
    }
}
