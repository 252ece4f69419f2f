//! The choice of the linear solver.

use crate::error::Result;
use crate::reader::Item;
use crate::schema;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Solver {
    #[default]
    Direct,
    Iterative,
}

pub(crate) const METHODS: [(&str, Option<Solver>); 3] =
    [("automatic", None), ("direct", Some(Solver::Direct)), ("iterative", Some(Solver::Iterative))];

impl Solver {
    pub(crate) fn read(item: &Item) -> Result<Option<Self>> {
        Ok(item.table_of(&schema::SOLVER)?.maybe("method", |item| item.choice(&METHODS))?.flatten())
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Direct => "direct",
            Self::Iterative => "iterative",
        }
    }
}
