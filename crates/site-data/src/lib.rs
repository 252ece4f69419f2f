//! Files as people save them: text, units, dates, tables and boring logs.

pub mod date;
pub mod draft;
pub mod logs;
pub mod sheet;
pub mod text;
pub mod units;

/// What is wrong with a file, which `problem` names, and how to cure it.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{problem}")]
pub struct DataError {
    pub problem: String,
    pub cure: String,
}

impl DataError {
    pub fn new(problem: impl Into<String>, cure: impl Into<String>) -> Self {
        Self { problem: problem.into(), cure: cure.into() }
    }
}

pub type Result<T> = std::result::Result<T, DataError>;
