//! The ground as columns of bricks, and the level of the water in them.

use downdrag_mesh::{Face, Index};
use downdrag_model::units::WATER_UNIT_WEIGHT;

use super::Domain;

/// The levels of the bottom and the top of a slice of soil.
#[derive(Clone, Copy)]
pub struct Slice {
    pub bottom: f64,
    pub top: f64,
}

/// Something that is shared between the bottom and the top of a slice, as a linear element shares a weight.
#[derive(Clone, Copy, Default)]
pub struct Shares {
    pub bottom: f64,
    pub top: f64,
}

impl Shares {
    pub fn total(self) -> f64 {
        self.bottom + self.top
    }

    pub fn less(self, other: Self) -> Self {
        Self { bottom: self.bottom - other.bottom, top: self.top - other.top }
    }

    pub fn times(self, factor: f64) -> Self {
        Self { bottom: factor * self.bottom, top: factor * self.top }
    }
}

impl Slice {
    /// Gives the part of the slice that lies above a level.
    pub fn above(self, level: f64) -> Shares {
        let part = ((self.top - level) / (self.top - self.bottom).max(1e-12)).clamp(0.0, 1.0);
        Shares { bottom: part * part / 2.0, top: part - part * part / 2.0 }
    }

    /// Gives the mean over the slice of the height above a level, which counts as zero below it.
    pub fn mean_height_above(self, level: f64) -> f64 {
        self.above(level).total() * (self.top - level + (self.bottom - level).max(0.0)) / 2.0
    }
}

/// Gives how much pressure must be added to keep that in sand at zero. The sand is at a `level`, and would have an
/// `excess` over the hydrostatic pressure under a `table`.
pub fn suction_relief(excess: f64, level: f64, table: f64) -> f64 {
    (-excess - WATER_UNIT_WEIGHT * (table - level).max(0.0)).max(0.0)
}

impl Domain<'_> {
    /// Gives the indices of the vertical displacements on one level of a column, or on the floor of its pit.
    pub fn vertical_freedoms(&self, [i, j]: [usize; 2], level: usize) -> [usize; 4] {
        let level = self.level_or_floor([i, j], level);
        [[i, j], [i + 1, j], [i, j + 1], [i + 1, j + 1]]
            .map(|[i, j]| self.numbering.nodes[self.grid().node_number([i, j, level])][2])
    }

    /// Gives how far one level of a column has risen.
    pub fn rise(&self, column: [usize; 2], level: usize, values: &[f64]) -> f64 {
        self.vertical_freedoms(column, level).iter().map(|&index| values[index]).sum::<f64>() / 4.0
    }

    /// Spreads a downward force over one level of a column.
    pub fn press(&self, column: [usize; 2], level: usize, force: f64, forces: &mut [f64]) {
        self.vertical_freedoms(column, level).into_iter().for_each(|index| forces[index] -= force / 4.0);
    }

    /// Gives a brick's middle line before any load.
    pub fn slice(&self, cell: Index) -> Slice {
        let [bottom, top] = [Face::Bottom, Face::Top].map(|face| self.grid().face_centre(cell, face)[2]);
        Slice { bottom, top }
    }

    /// Gives the level of the water table in the middle of a column, at time 0.
    pub fn initial_table(&self, column: [usize; 2]) -> f64 {
        -self.model.ground.site.water_table.depth_at(self.grid().column_centre(column))
    }

    /// Gives the index of the pressure on the ground over a column: that of a vacuum, or else zero.
    pub fn air_index(&self, column: [usize; 2]) -> usize {
        super::numbering::vacuum_over(self.model, self.grid(), column)
            .map_or(self.numbering.open_water(), |zone| self.numbering.drain_water(zone))
    }

    /// Tells whether a face of a brick of clay lies on wet sand, or on the aquifer under the base. Pumping can drain those.
    pub fn meets_aquifer(&self, cell: Index, face: Face) -> bool {
        let is_sand = |cell| self.layer_of(self.brick_at(cell)).drains_freely;
        let on_face = self.numbering.faces[self.grid().cell_number(cell)][face.index()];
        let is_wet_sand = |other| is_sand(other) && !self.numbering.is_air(self.pressure_index(other));
        let is_base = on_face == Some(self.numbering.base_water());
        !is_sand(cell) && self.grid().neighbour(cell, face).map_or(is_base, is_wet_sand)
    }
}
