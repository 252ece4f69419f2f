//! The geometry and the initial properties of each brick of soil.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use downdrag_mechanics::Tensor;
use downdrag_mechanics::brick::{Brick, Gradients};
use downdrag_mechanics::elastic::Elastic;
use downdrag_mechanics::seepage::{Transmissibility, transmissibility};
use downdrag_mesh::{Grid, Index};
use downdrag_model::Ground;
use downdrag_model::units::WATER_UNIT_WEIGHT;
use downdrag_solver::{Kinds, parallel};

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
    /// Bricks of one shape share these, which keeps them in the cache.
    pub gradients: Arc<Gradients>,
    pub transmissibility: Arc<Transmissibility>,
    /// The transmissibility is for these permeabilities, in plan and upright.
    permeabilities: [f64; 2],
    /// Steady seepage gives its centre this pressure. It is negative even where sand has drained.
    pub seepage: f64,
}

impl SoilBrick {
    /// `beside` is the brick before it along x.
    fn new(
        ground: &Ground,
        grid: &Grid,
        cell: Index,
        number: usize,
        beside: Option<&Self>,
    ) -> Result<Self, AnalysisError> {
        let layer = &ground.layers[number];
        let corners = grid.corners(cell);
        let centre @ [x, y, z] = grid.centre(cell);
        let shape = |cell: Index| (rounded_width(&grid.lines[0], cell[0]), grid.corners(cell).map(|[.., z]| z));
        let twin = beside.filter(|beside| shape(beside.cell) == shape(cell));
        let (volume, gradients) = match twin {
            Some(twin) => (twin.volume, twin.gradients.clone()),
            None => {
                let brick = Brick::new(&corners).map_err(|_| AnalysisError::InvertedBrick(centre))?;
                (brick.volume, Arc::new(brick.mean_gradients))
            }
        };
        let at_rest = column_stress(ground, layer, centre);
        let elasticity =
            along_brick(ground, grid, cell, layer, at_rest, |brick| layer.material.brick_elasticity(brick));
        let mv = layer.material.compressibilities(&elasticity, &column_state(ground, grid, cell, layer, at_rest));
        let factor = if layer.keeps_cv { mv.for_permeability / layer.compressibility } else { 1.0 };
        let permeabilities = [layer.horizontal_permeability, layer.vertical_permeability].map(|k| factor * k);
        let transmissibility = match twin.filter(|twin| twin.permeabilities == permeabilities) {
            Some(twin) => twin.transmissibility.clone(),
            None => Arc::new(transmissibility(&corners, volume, permeabilities.map(|k| k / WATER_UNIT_WEIGHT))),
        };
        Ok(Self {
            cell,
            layer: number,
            slot: None,
            elasticity,
            at_rest,
            volume,
            biot_coefficient: layer.biot_coefficient,
            compliance: volume * layer.biot_coefficient.powi(2) * mv.typical,
            storage: layer.storage * volume,
            gradients,
            transmissibility,
            permeabilities,
            seepage: ground.seepage_potential(layer, [x, y], -z),
        })
    }

    pub fn horizontal_permeability(&self) -> f64 {
        self.permeabilities[0]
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

/// It keeps twelve digits.
fn rounded_width(lines: &[f64], cell: usize) -> f64 {
    const DROPPED_BITS: u64 = 1 << 12;
    let bits = (lines[cell + 1] - lines[cell]).to_bits();
    f64::from_bits((bits + DROPPED_BITS / 2) / DROPPED_BITS * DROPPED_BITS)
}

/// All the bricks, in the order of their cells.
pub struct Bricks {
    all: Vec<SoilBrick>,
    /// Each cell that is a brick has its position in `all`.
    positions: Vec<usize>,
}

impl Bricks {
    pub fn new(ground: &Ground, grid: &Grid) -> Result<Self, AnalysisError> {
        let row = |j: usize| -> Result<Vec<SoilBrick>, AnalysisError> {
            let mut row: Vec<SoilBrick> = Vec::with_capacity(grid.cells[0] * grid.cells[2]);
            let mut latest = vec![usize::MAX; grid.cells[2]];
            for cell @ [.., k] in (0..grid.cells[0]).flat_map(|i| (0..grid.cells[2]).map(move |k| [i, j, k])) {
                let Some(layer) = grid.layer(cell) else { continue };
                let beside = row.get(std::mem::replace(&mut latest[k], row.len()));
                row.push(SoilBrick::new(ground, grid, cell, layer, beside)?);
            }
            Ok(row)
        };
        let mut all = Vec::with_capacity(grid.cell_count());
        for row in parallel::map(grid.cells[1], row) {
            all.extend(row?);
        }
        for (slot, brick) in all.iter_mut().filter(|brick| ground.layers[brick.layer].is_inelastic()).enumerate() {
            brick.slot = Some(slot);
        }
        let mut positions = vec![usize::MAX; grid.cell_count()];
        for (position, brick) in all.iter().enumerate() {
            positions[grid.cell_number(brick.cell)] = position;
        }
        Ok(Self { all, positions })
    }

    /// Widths that differ only by rounding count as the same.
    pub fn column_kinds(&self, grid: &Grid, is_dug: impl Fn(Index) -> bool + Sync) -> Kinds {
        Kinds::by(grid.cells[0] * grid.cells[1], &|column, key| {
            let place @ [i, j] = [column % grid.cells[0], column / grid.cells[0]];
            key.values(&[0, 1].map(|axis| rounded_width(&grid.lines[axis], place[axis])));
            for cell in (0..grid.cells[2]).map(|k| [i, j, k]) {
                let Some(brick) = self.find(grid, cell) else { continue };
                key.values(&grid.corners(cell).map(|[.., level]| level));
                key.values(&[brick.elasticity.lambda, brick.elasticity.shear_modulus]);
                [cell[2], brick.layer, usize::from(is_dug(cell))].into_iter().for_each(|number| key.number(number));
            }
        })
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
