//! The site as the equations see it: its bricks, and the place of every value. Nothing here changes within a phase.

mod bricks;
mod columns;
mod fills;
pub mod footprint;
mod level_ground;
mod numbering;
mod phase;
mod pits;
pub mod wells;

use downdrag_mechanics::Tensor;
use downdrag_mechanics::brick::{shear_strain, strain};
use downdrag_mechanics::seepage::is_two_point;
use downdrag_mesh::{Grid, Index, Mesh};
use downdrag_model::{Layer, Model};
use downdrag_solver::{Kinds, Layout, parallel};

pub use self::bricks::{Bricks, SoilBrick, true_part};
pub use self::columns::{Shares, Slice, suction_relief};
use self::fills::FillCover;
pub use self::level_ground::{along_brick, column_state, column_stress};
pub use self::numbering::Numbering;
pub use self::phase::{Phase, can_share, plates, reshaping_days};
pub use self::pits::Top;
use crate::error::{AnalysisError, Place};

const BRICKS_PER_TASK: usize = 2048;

pub struct Domain<'a> {
    pub model: &'a Model,
    pub mesh: &'a Mesh,
    pub phase: Phase,
    pub bricks: Bricks,
    cover: FillCover,
    pub numbering: Numbering,
    /// It says where the values lie on the lattices of the nodes and of the cells.
    pub layout: Layout,
    /// At each brick's unknown pressure, this is the water that a unit of pressure drives out. It is zero elsewhere.
    pub compliance: Vec<f64>,
    /// Columns of one kind have bricks of the same shape and stiffness.
    pub column_kinds: Kinds,
}

fn number(model: &Model, mesh: &Mesh, bricks: &Bricks, phase: Phase) -> Numbering {
    let two_point = parallel::tabulate(bricks.len(), [false; 6], BRICKS_PER_TASK, |brick| {
        std::array::from_fn(|face| is_two_point(&bricks[brick].transmissibility, face))
    });
    Numbering::new(model, mesh, phase, |cell, face| two_point[bricks.position(&mesh.grid, cell)][face.index()])
}

/// Gives the exact number at time 0, without assembling anything.
pub fn count_unknowns(model: &Model, mesh: &Mesh) -> Result<usize, AnalysisError> {
    let bricks = Bricks::new(&model.ground, &mesh.grid)?;
    Ok(number(model, mesh, &bricks, Phase::FIRST).unknowns())
}

/// Gives the shear in a strain, less that which one-dimensional compression by the same volume has.
pub fn distortion(strain: &Tensor) -> f64 {
    shear_strain(strain) - (4.0_f64 / 3.0).sqrt() * (strain[0] + strain[1] + strain[2]).abs()
}

impl<'a> Domain<'a> {
    pub fn new(model: &'a Model, mesh: &'a Mesh, phase: Phase) -> Result<Self, AnalysisError> {
        let bricks = Bricks::new(&model.ground, &mesh.grid)?;
        let (numbering, column_kinds) = parallel::join(
            || number(model, mesh, &bricks, phase),
            || bricks.column_kinds(&mesh.grid, |cell| phase.has_dug(mesh, cell)),
        );
        let mut compliance = vec![0.0; numbering.total];
        for brick in bricks.iter() {
            let index = numbering.cells[mesh.grid.cell_number(brick.cell)];
            if index < numbering.unknowns() {
                compliance[index] = brick.compliance + brick.storage;
            }
        }
        let cover = FillCover::new(&model.ground, &mesh.grid);
        let layout = numbering.layout(&mesh.grid);
        Ok(Self { layout, model, mesh, phase, bricks, cover, numbering, compliance, column_kinds })
    }

    pub fn numbering_in(&self, phase: Phase) -> Numbering {
        number(self.model, self.mesh, &self.bricks, phase)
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

    /// Gives the same with no shear.
    #[inline]
    pub fn normal_strain(&self, brick: &SoilBrick, values: &[f64]) -> Tensor {
        let moved = self.numbering.at_corners(self.grid(), brick.cell, values);
        let mut strain = Tensor::default();
        for (moved, gradient) in moved.iter().zip(&*brick.gradients) {
            (0..3).for_each(|axis| strain[axis] += moved[axis] * gradient[axis]);
        }
        strain
    }

    /// Gives a vector with a value for each brick at the index of its pressure. Bricks that share one have their mean.
    pub fn mean_by_index(&self, of: impl Fn(&SoilBrick) -> f64) -> Vec<f64> {
        let [mut sums, mut counts] = [(); 2].map(|()| vec![0.0; self.numbering.total]);
        for brick in self.bricks.iter() {
            let index = self.pressure_index(brick.cell);
            sums[index] += of(brick);
            counts[index] += 1.0;
        }
        sums.iter().zip(counts).map(|(sum, count)| sum / f64::max(count, 1.0)).collect()
    }

    /// It is positive in swelling.
    pub fn volume_strain(&self, brick: &SoilBrick, values: &[f64]) -> f64 {
        self.normal_strain(brick, values)[..3].iter().sum()
    }

    pub fn place_of(&self, brick: &SoilBrick) -> Place {
        let [x, y, z] = self.grid().centre(brick.cell);
        let depth = -z - self.model.ground.site.surface.depth_at([x, y]);
        Place { layer: self.layer_of(brick).name.clone(), at: [x, y], depth }
    }

    /// Gives the flexibility of a typical node of the natural ground, in m/kN. It scales the residual forces.
    pub fn typical_flexibility(&self) -> f64 {
        let flexibility = |brick: &SoilBrick| 1.0 / brick.nodal_stiffness();
        let natural = || self.bricks.iter().filter(|brick| brick.cell[2] < self.grid().ground());
        natural().map(flexibility).sum::<f64>() / natural().count() as f64
    }

    /// Gives the harmonic mean of the bricks' compliances, in m3/kPa, which is that of a small brick.
    pub fn least_compliance(&self) -> f64 {
        self.bricks.len() as f64 / self.bricks.iter().map(|brick| 1.0 / brick.compliance).sum::<f64>()
    }
}
