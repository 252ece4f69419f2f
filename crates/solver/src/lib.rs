//! Sparse symmetric solvers, direct and iterative. Nothing here knows about soil or piles.

mod coupling;
mod diffusion;
mod dissection;
mod front;
mod gmres;
mod interpolation;
mod kinds;
mod lanes;
mod lattice;
mod ldl;
mod multigrid;
mod panel;
pub mod parallel;
mod product;
mod saddle;
mod spares;
mod sparse;
mod stencil;
mod substitution;
pub mod vector;

pub use coupling::Coupling;
pub use diffusion::Diffusion;
pub use kinds::{Key, Kinds};
pub use lattice::{Lattice, Placement};
pub use ldl::{Ldl, Term};
pub use product::{Packed, add_product};
pub use saddle::{Layout, Saddle};
pub use sparse::by_rows;
pub use stencil::{Line, NearProduct, Stencil};

/// Where an unknown lies on the grid that the ordering cuts.
pub type Position = [i32; 3];

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum SolverError {
    #[error("the equations are singular")]
    Singular,
    #[error("the matrix has an entry outside the pattern that was analysed")]
    OutsidePattern,
    #[error("the iterative solver did not converge")]
    NotConverged,
}
