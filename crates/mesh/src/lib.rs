//! Bricks, beams and the places of slip springs, from a checked model. Coordinates have z up, as levels.

mod automatic;
mod face;
mod fidelity;
mod floors;
mod grid;
mod panels;
mod pits;
mod plan;
pub mod raft;
mod slab;
mod spacing;
mod structure;

use downdrag_model::Model;

pub use automatic::{depth_of_site, varies};
pub use face::Face;
pub use grid::{Grid, Index, Location, interval};
pub use panels::Tie;
pub use pits::{Band, Pits};
pub use plan::{Plan, Rules};
pub use slab::{Plane, Slab, SlabCell, SlabRole};
pub use structure::{Member, Part, PileLine, PileNode, Structure};

pub type Point = [f64; 3];

#[derive(Debug, PartialEq, thiserror::Error)]
pub enum MeshError {
    #[error("the mesh would have more than a million bricks along one edge")]
    TooFine,
    #[error("no brick of the stepped mesh has its centre in layer \"{0}\"")]
    LayerMissed(String),
    #[error("the ground at x = {0}, y = {1} is less than half a stepped brick deep")]
    ColumnMissed(f64, f64),
}

pub struct Mesh {
    pub grid: Grid,
    pub sizes: downdrag_model::BrickSizes,
    pub pits: Pits,
    pub structure: Structure,
    pub warnings: Vec<String>,
}

impl Mesh {
    pub fn new(model: &Model, plan: &Plan) -> Result<Self, MeshError> {
        let grid = Grid::new(model, plan)?;
        let structure = Structure::new(model, &grid)?;
        Ok(Self {
            warnings: fidelity::warnings(model, &grid),
            sizes: plan.sizes,
            pits: Pits::new(model, &grid),
            grid,
            structure,
        })
    }
}
