//! The site as the equations see it: its bricks, and the place of every value. Nothing here changes after time 0.

mod bricks;
mod level_ground;
mod numbering;

use downdrag_mechanics::Tensor;
use downdrag_mechanics::brick::strain;
use downdrag_mechanics::seepage::is_two_point;
use downdrag_mesh::{Grid, Index, Mesh};
use downdrag_model::{Layer, Model};
use downdrag_solver::Layout;

pub use self::bricks::{Bricks, DrainedPart, SoilBrick, true_part};
pub use self::level_ground::{column_state, column_stress};
pub use self::numbering::Numbering;
use crate::error::{AnalysisError, Place};

pub struct Domain<'a> {
    pub model: &'a Model,
    pub mesh: &'a Mesh,
    pub bricks: Bricks,
    pub numbering: Numbering,
    /// It says where the values lie on the lattices of the nodes and of the cells.
    pub layout: Layout,
    /// At each brick's unknown pressure, this is the water that a unit of pressure drives out. It is zero elsewhere.
    pub compliance: Vec<f64>,
}

fn number(model: &Model, mesh: &Mesh) -> Result<(Bricks, Numbering), AnalysisError> {
    let bricks = Bricks::new(&model.ground, &mesh.grid)?;
    let numbering = Numbering::new(model, mesh, |cell, face| {
        is_two_point(&bricks.at(&mesh.grid, cell).transmissibility, face.index())
    });
    Ok((bricks, numbering))
}

/// Gives the exact number, without assembling anything.
pub fn count_unknowns(model: &Model, mesh: &Mesh) -> Result<usize, AnalysisError> {
    let (_, numbering) = number(model, mesh)?;
    Ok(numbering.unknowns())
}

impl<'a> Domain<'a> {
    pub fn new(model: &'a Model, mesh: &'a Mesh) -> Result<Self, AnalysisError> {
        let (bricks, numbering) = number(model, mesh)?;
        let mut compliance = vec![0.0; numbering.total];
        for brick in bricks.iter() {
            let index = numbering.cells[mesh.grid.cell_number(brick.cell)];
            if index < numbering.unknowns() {
                compliance[index] = brick.compliance + brick.storage;
            }
        }
        Ok(Self { layout: numbering.layout(&mesh.grid), model, mesh, bricks, numbering, compliance })
    }

    pub fn grid(&self) -> &'a Grid {
        &self.mesh.grid
    }

    pub fn brick_at(&self, cell: Index) -> &SoilBrick {
        self.bricks.at(self.grid(), cell)
    }

    pub fn layer_of(&self, brick: &SoilBrick) -> &'a Layer {
        &self.model.ground.layers[brick.layer]
    }

    /// Gives the index of the pressure at a cell's centre, which may be a held one.
    #[inline]
    pub fn pressure_index(&self, cell: Index) -> usize {
        self.numbering.cells[self.grid().cell_number(cell)]
    }

    /// Gives the mean strain of a brick.
    #[inline]
    pub fn strain(&self, brick: &SoilBrick, values: &[f64]) -> Tensor {
        strain(&brick.gradients, &self.numbering.at_corners(self.grid(), brick.cell, values))
    }

    pub fn place_of(&self, brick: &SoilBrick) -> Place {
        let [x, y, z] = self.grid().centre(brick.cell);
        let depth = -z - self.model.ground.site.surface.depth_at([x, y]);
        Place { layer: self.layer_of(brick).name.clone(), at: [x, y], depth }
    }

    /// Gives the flexibility of a typical node of the natural ground, in m/kN. It scales the residual forces.
    pub fn typical_flexibility(&self) -> f64 {
        let flexibility = |brick: &SoilBrick| {
            let gradients = brick.gradients.as_flattened().iter().map(|gradient| gradient * gradient).sum::<f64>();
            1.0 / (brick.volume * brick.elasticity.constrained_modulus() * gradients)
        };
        let natural = || self.bricks.iter().filter(|brick| brick.cell[2] < self.grid().ground());
        natural().map(flexibility).sum::<f64>() / natural().count() as f64
    }

    /// Gives the harmonic mean of the bricks' compliances, in m3/kPa, which is that of a small brick.
    pub fn least_compliance(&self) -> f64 {
        self.bricks.len() as f64 / self.bricks.iter().map(|brick| 1.0 / brick.compliance).sum::<f64>()
    }
}
