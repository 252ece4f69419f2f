//! The choice of the linear solver.

use crate::error::Result;
use crate::reader::Item;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Solver {
    #[default]
    Direct,
    Iterative,
}

impl Solver {
    pub(crate) fn read(item: &Item) -> Result<Option<Self>> {
        let methods = [("automatic", None), ("direct", Some(Self::Direct)), ("iterative", Some(Self::Iterative))];
        Ok(item.table(&["method"])?.maybe("method", |item| item.choice(&methods))?.flatten())
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Direct => "direct",
            Self::Iterative => "iterative",
        }
    }
}
