//! The soil skeleton, brick by brick, with its stiffness K and its volume change Q'.

use downdrag_mechanics::Tensor;
use downdrag_mechanics::brick::{Brick, Gradients};
use downdrag_mechanics::elastic::Elastic;
use downdrag_mechanics::seepage::{Transmissibility, transmissibility};
use downdrag_mesh::{Grid, Index};
use downdrag_model::units::WATER_UNIT_WEIGHT;
use downdrag_model::{Layer, Model};
use downdrag_solver::{Coupling, Layout, Stencil};
use rayon::prelude::*;

use crate::AnalysisError;
use crate::at_rest::{column_state, column_stress};

/// In kPa. Where one compressibility must stand for clay, it is the secant over this gain in stress.
const TYPICAL_LOAD: f64 = 20.0;

/// What is kept of each brick.
pub struct Soil {
    pub cell: Index,
    pub layer: usize,
    /// Its position among the inelastic bricks, if it is one.
    pub slot: Option<usize>,
    /// On unloading, at the start.
    pub material: Elastic,
    /// The effective stress at its centre before any load.
    pub at_rest: Tensor,
    pub volume: f64,
    pub biot_coefficient: f64,
    /// The water that it gives up for a unit of pressure in one-dimensional compression: its volume times mv.
    pub compliance: f64,
    /// The water that a unit of pressure squeezes in while the skeleton is held.
    pub storage: f64,
    pub gradients: Gradients,
    pub transmissibility: Transmissibility,
    pub horizontal_permeability: f64,
    /// Each zone of drains that reaches it, with the volume that the zone serves and the depth of that.
    pub drains: Vec<(usize, f64, f64)>,
}

impl Soil {
    fn new(model: &Model, grid: &Grid, cell: Index, number: usize) -> Result<Self, AnalysisError> {
        let (corners, centre, layer) = (grid.corners(cell), grid.centre(cell), &model.layers[number]);
        let brick = Brick::new(&corners).map_err(|_| AnalysisError::InvertedBrick(centre))?;
        let at_rest = column_stress(model, layer, centre);
        let material =
            layer.material.elasticity(layer.below_ground(&model.site, [centre[0], centre[1]], -centre[2]), -at_rest[2]);
        let (compressibility, for_cv) = compressibilities(model, grid, cell, layer, &material);
        let factor = if layer.keeps_cv { for_cv / layer.compressibility } else { 1.0 };
        let permeability = [layer.horizontal_permeability, layer.vertical_permeability].map(|k| factor * k);
        let ground = model.site.surface.depth_at([centre[0], centre[1]]);
        let [top, bottom] = [5, 4].map(|face| -grid.face_centre(cell, face)[2] - ground);
        let drains = model.drains.iter().enumerate().filter(|(_, drains)| drains.depth > top).map(|(zone, drains)| {
            let length = bottom.min(drains.depth) - top;
            (zone, length * drains.outline.shares(grid.plan_of(cell)).iter().sum::<f64>(), top + length / 2.0)
        });
        Ok(Self {
            cell,
            layer: number,
            slot: None,
            material,
            at_rest,
            volume: brick.volume,
            biot_coefficient: layer.biot_coefficient,
            compliance: brick.volume * layer.biot_coefficient.powi(2) * compressibility,
            storage: layer.storage * brick.volume,
            gradients: brick.mean_gradients,
            transmissibility: transmissibility(&corners, brick.volume, permeability.map(|k| k / WATER_UNIT_WEIGHT)),
            horizontal_permeability: permeability[0],
            drains: drains.filter(|&(_, volume, _)| volume > 0.0).collect(),
        })
    }
}

/// A typical mv, and the one that turns a given cv into the permeability at the start.
fn compressibilities(model: &Model, grid: &Grid, cell: Index, layer: &Layer, elastic: &Elastic) -> (f64, f64) {
    let Some(clay) = layer.material.clay() else { return [1.0 / elastic.constrained_modulus(); 2].into() };
    let state = column_state(model, grid, cell, layer);
    let yield_stress = clay.law.yield_stress(&state);
    // cv is that at the yield stress, where the clay will be a little denser.
    let looser =
        (yield_stress / -state.stress[2]).powf(clay.indices[1] / clay.permeability_index.unwrap_or(f64::INFINITY));
    (clay.law.strain_after(&state, TYPICAL_LOAD) / TYPICAL_LOAD, looser * clay.law.compression / yield_stress)
}

pub struct Ground {
    pub bricks: Vec<Soil>,
    /// The position in `bricks` of each cell that is one.
    places: Vec<usize>,
}

impl Ground {
    pub fn new(model: &Model, grid: &Grid) -> Result<Self, AnalysisError> {
        let cells: Vec<(Index, usize)> = grid.bricks().filter_map(|cell| Some((cell, grid.layer(cell)?))).collect();
        let mut bricks: Vec<Soil> =
            cells.par_iter().map(|&(cell, layer)| Soil::new(model, grid, cell, layer)).collect::<Result<_, _>>()?;
        let is_inelastic = |layer: &Layer| layer.fill.is_some() || !layer.material.is_elastic();
        for (slot, soil) in bricks.iter_mut().filter(|soil| is_inelastic(&model.layers[soil.layer])).enumerate() {
            soil.slot = Some(slot);
        }
        let mut places = vec![usize::MAX; grid.cell_count()];
        for (place, &(cell, _)) in cells.iter().enumerate() {
            places[grid.cell_number(cell)] = place;
        }
        Ok(Self { bricks, places })
    }

    pub fn place(&self, grid: &Grid, cell: Index) -> usize {
        self.places[grid.cell_number(cell)]
    }

    pub fn brick(&self, grid: &Grid, cell: Index) -> &Soil {
        &self.bricks[self.place(grid, cell)]
    }

    /// `None` for a cell below the base.
    pub fn find(&self, grid: &Grid, cell: Index) -> Option<&Soil> {
        self.bricks.get(self.place(grid, cell))
    }

    /// K of the elastic bricks.
    pub fn stiffness(&self, grid: &Grid, layout: &Layout) -> Stencil<f64, 3> {
        let mut stencil = Stencil::zero(layout.nodes.lattice);
        stencil.add_cells(|cell| {
            let soil = self.find(grid, cell).filter(|soil| soil.slot.is_none())?;
            let brick = Brick::new(&grid.corners(cell)).ok()?;
            Some(move |a, b| brick.stiffness(a, b, &soil.material))
        });
        stencil
    }

    /// Q', from displacements to the gain in volume of each brick.
    pub fn coupling(&self, grid: &Grid, layout: &Layout) -> Coupling<f64> {
        Coupling::new(layout.nodes.lattice, layout.cells.lattice, |cell| {
            let of_brick = |soil: &Soil| {
                soil.gradients.map(|corner| corner.map(|slope| slope * soil.volume * soil.biot_coefficient))
            };
            self.find(grid, cell).map(of_brick).unwrap_or_default()
        })
    }
}
