//! The geometry and the initial properties of each brick of soil.

use std::ops::{Deref, DerefMut};

use downdrag_mechanics::Tensor;
use downdrag_mechanics::brick::{Brick, Gradients};
use downdrag_mechanics::elastic::Elastic;
use downdrag_mechanics::seepage::{Transmissibility, transmissibility};
use downdrag_mesh::{Grid, Index};
use downdrag_model::Ground;
use downdrag_model::units::WATER_UNIT_WEIGHT;
use rayon::prelude::*;

use super::level_ground::{along_brick, column_state, column_stress};
use crate::error::AnalysisError;

pub struct SoilBrick {
    pub cell: Index,
    pub layer: usize,
    /// An inelastic brick has this position among the inelastic ones.
    pub slot: Option<usize>,
    /// This is its stiffness on unloading, at the start.
    pub elasticity: Elastic,
    /// This is the effective stress at its centre before any load.
    pub at_rest: Tensor,
    pub volume: f64,
    pub biot_coefficient: f64,
    /// In one-dimensional compression, a unit of pressure drives out this much water. It is the volume times mv.
    pub compliance: f64,
    /// While the skeleton is held, a unit of pressure squeezes in this much water.
    pub storage: f64,
    pub gradients: Gradients,
    pub transmissibility: Transmissibility,
    pub horizontal_permeability: f64,
    /// Steady seepage gives its centre this pressure. It is negative even where sand has drained.
    pub seepage: f64,
}

impl SoilBrick {
    fn new(ground: &Ground, grid: &Grid, cell: Index, number: usize) -> Result<Self, AnalysisError> {
        let layer = &ground.layers[number];
        let corners = grid.corners(cell);
        let centre @ [x, y, z] = grid.centre(cell);
        let brick = Brick::new(&corners).map_err(|_| AnalysisError::InvertedBrick(centre))?;
        let at_rest = column_stress(ground, layer, centre);
        let elasticity =
            along_brick(ground, grid, cell, layer, at_rest, |brick| layer.material.brick_elasticity(brick));
        let mv = layer.material.compressibilities(&elasticity, &column_state(ground, grid, cell, layer, at_rest));
        let factor = if layer.keeps_cv { mv.for_permeability / layer.compressibility } else { 1.0 };
        let horizontal_permeability = factor * layer.horizontal_permeability;
        let mobility = [horizontal_permeability, factor * layer.vertical_permeability].map(|k| k / WATER_UNIT_WEIGHT);
        Ok(Self {
            cell,
            layer: number,
            slot: None,
            elasticity,
            at_rest,
            volume: brick.volume,
            biot_coefficient: layer.biot_coefficient,
            compliance: brick.volume * layer.biot_coefficient.powi(2) * mv.typical,
            storage: layer.storage * brick.volume,
            gradients: brick.mean_gradients,
            transmissibility: transmissibility(&corners, brick.volume, mobility),
            horizontal_permeability,
            seepage: ground.seepage_potential(layer, [x, y], -z),
        })
    }

    /// Gives the stiffness with which it holds its nodes, in kN/m.
    pub fn nodal_stiffness(&self) -> f64 {
        let gradients = self.gradients.as_flattened().iter().map(|gradient| gradient * gradient).sum::<f64>();
        self.volume * self.elasticity.constrained_modulus() * gradients
    }
}

/// Gives how much of a brick of fill is real. The mesh keeps a sliver where the fill has thinned to nothing.
pub fn true_part(ground: &Ground, grid: &Grid, cell: Index) -> f64 {
    let Some(number) = grid.layer(cell).filter(|&layer| ground.layers[layer].fill.is_some()) else { return 1.0 };
    let layer = &ground.layers[number];
    let mut given = 0.0;
    let mut meshed = 0.0;
    for &[i, j, _] in &Grid::corner_nodes(cell)[..4] {
        let [x, y, top] = grid.point([i, j, grid.tops[number]]);
        let [_, _, bottom] = grid.point([i, j, grid.tops[number + 1]]);
        given += layer.bottom.depth_at([x, y]) - layer.top.depth_at([x, y]);
        meshed += top - bottom;
    }
    given / meshed
}

/// All the bricks, in the order of their cells.
pub struct Bricks {
    all: Vec<SoilBrick>,
    /// Each cell that is a brick has its position in `all`.
    positions: Vec<usize>,
}

impl Bricks {
    pub fn new(ground: &Ground, grid: &Grid) -> Result<Self, AnalysisError> {
        let cells: Vec<(Index, usize)> = grid.bricks().filter_map(|cell| Some((cell, grid.layer(cell)?))).collect();
        let bricks = cells.par_iter().map(|&(cell, layer)| SoilBrick::new(ground, grid, cell, layer));
        let mut all: Vec<SoilBrick> = bricks.collect::<Result<_, _>>()?;
        for (slot, brick) in all.iter_mut().filter(|brick| ground.layers[brick.layer].is_inelastic()).enumerate() {
            brick.slot = Some(slot);
        }
        let mut positions = vec![usize::MAX; grid.cell_count()];
        for (position, brick) in all.iter().enumerate() {
            positions[grid.cell_number(brick.cell)] = position;
        }
        Ok(Self { all, positions })
    }

    pub fn position(&self, grid: &Grid, cell: Index) -> usize {
        self.positions[grid.cell_number(cell)]
    }

    pub fn at(&self, grid: &Grid, cell: Index) -> &SoilBrick {
        &self.all[self.position(grid, cell)]
    }

    /// Gives `None` for a cell below the base.
    pub fn find(&self, grid: &Grid, cell: Index) -> Option<&SoilBrick> {
        self.all.get(self.position(grid, cell))
    }
}

impl Deref for Bricks {
    type Target = [SoilBrick];

    fn deref(&self) -> &[SoilBrick] {
        &self.all
    }
}

impl DerefMut for Bricks {
    fn deref_mut(&mut self) -> &mut [SoilBrick] {
        &mut self.all
    }
}
