//! Sparse symmetric solvers. Nothing here knows about soil or piles.

mod dissection;
mod front;
mod ldl;
mod product;
mod spares;
mod substitution;

pub use ldl::{Ldl, SolverError, Term};
pub use product::add_product;

/// Where an unknown lies on the grid that the ordering cuts.
pub type Position = [i32; 3];
