//! The choice of the linear solver.

use downdrag_input::keys::Shape::Word;
use downdrag_input::keys::{Keys, optional};
use downdrag_input::{Item, Result};

pub const SOLVER: Keys =
    Keys::new(&[optional("method", Word(&METHODS), "\"automatic\" (default) chooses by the size of the mesh.")]);

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Solver {
    #[default]
    Direct,
    Iterative,
}

const METHODS: [(&str, Option<Solver>); 3] =
    [("automatic", None), ("direct", Some(Solver::Direct)), ("iterative", Some(Solver::Iterative))];

impl Solver {
    pub(crate) fn read(item: &Item) -> Result<Option<Self>> {
        Ok(item.table_of(&SOLVER)?.maybe("method", |item| item.choice(&METHODS))?.flatten())
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::Direct => "direct",
            Self::Iterative => "iterative",
        }
    }
}
