//! The keys that name a CSV or xlsx file and say how to read it.

use super::keys::Shape::*;
use super::keys::{Keys, LENGTH, optional, required};
use crate::files::{DATE_ORDERS, DECIMALS, HEAD_READINGS, SETTLEMENT_READINGS};

pub const FILE: Keys = Keys::new(&[
    required("file", Text, "A CSV or xlsx file, relative to this one. Its header gives the units."),
    optional("sheet", Text, "The sheet of a workbook, if several have such a table."),
    optional("decimal", Word(&DECIMALS), "The decimal mark; by default it is told from the file's numbers."),
    optional("dates", Word(&DATE_ORDERS), "The order of day and month; by default it is told from the file's dates."),
]);

pub const HISTORY_FILE: Keys = Keys::after(
    &FILE,
    &[
        optional("column", Text, "The heading of the column to read, if there are several."),
        optional("from", Date, "Earlier rows are left out."),
    ],
);

pub const HEAD_FILE: Keys = Keys::after(
    &HISTORY_FILE,
    &[
        required(
            "reading",
            Word(&HEAD_READINGS),
            "The water's \"drawdown\", the \"depth\" to it, or its \"level\". The last two count from the first row.",
        ),
        optional(
            "initial",
            Tuple(&[TimeOrDate, LENGTH]),
            "A time and a reading that come before the record, as `[1950-01-01, \"0 m\"]`.",
        ),
    ],
);

pub const SETTLEMENT_FILE: Keys = Keys::after(
    &HISTORY_FILE,
    &[optional(
        "reading",
        Word(&SETTLEMENT_READINGS),
        "\"settlement\" by default. A \"depth\" or a \"level\" counts from the first reading.",
    )],
);
