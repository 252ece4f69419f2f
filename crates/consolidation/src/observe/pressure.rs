//! Pore pressure at any point, from the pressures at the centres of bricks.
//!
//! Each of the four columns of bricks round the point is read along its height, and the four are then blended. This
//! is exact in a linear field and keeps the kink where permeability changes.

use downdrag_mesh::{Face, Index, Location};
use downdrag_model::Aquifer;
use downdrag_solver::parallel;

use super::Solution;
use crate::domain::{SoilBrick, Top};

/// The pressure at the centre of a brick.
#[derive(Clone, Copy, Default)]
pub struct PorePressure {
    /// It is measured from the hydrostatic pressure under today's water table.
    pub excess: f64,
    pub total: f64,
}

impl Solution<'_> {
    /// Gives the value in the state, which leaves out steady seepage.
    pub(super) fn brick_pressure(&self, cell: Index) -> f64 {
        self.values()[self.domain.pressure_index(cell)]
    }

    fn table_fall(&self) -> f64 {
        if self.level.day > 0.0 { self.domain.model.table_fall(self.level.day) } else { 0.0 }
    }

    /// Gives the hydrostatic pressure at a point, once the water table has had some `fall`.
    fn hydrostatic(&self, [x, y, z]: [f64; 3], fall: f64) -> f64 {
        self.domain.model.ground.hydrostatic_pressure([x, y], -z - fall)
    }

    /// Tells whether pumping may have drained any sand.
    fn has_drained_sand(&self) -> bool {
        let model = self.domain.model;
        let is_pumped = model.ground.has_seepage() || model.pumping_days().any(|day| day < self.level.day);
        is_pumped && !model.is_held(Aquifer::BaseWithLinearProfile, f64::MAX)
    }

    /// Gives the least excess pressure that sand can have at a point of a brick.
    fn least_in_sand(&self, [i, j, _]: Index, point: [f64; 3], fall: f64) -> f64 {
        self.values()[self.domain.air_index([i, j])] - self.hydrostatic(point, fall)
    }

    pub fn pore_pressures(&self) -> Vec<PorePressure> {
        let domain = self.domain;
        let fall = self.table_fall();
        let has_drained_sand = self.has_drained_sand();
        let suctions = self.components.buoyancy.suctions(domain, fall, self.values());
        let of_brick = |brick: &SoilBrick| {
            let [i, j, k] = brick.cell;
            if domain.is_dug(brick.cell) {
                return PorePressure::default();
            }
            let mut centre = self.grid().centre(brick.cell);
            if domain.model.ground.site.has_large_strain && k < self.grid().ground() {
                centre[2] += (domain.rise([i, j], k, self.values()) + domain.rise([i, j], k + 1, self.values())) / 2.0;
            }
            let mut excess = self.brick_pressure(brick.cell) + brick.seepage;
            if has_drained_sand && excess < 0.0 && domain.layer_of(brick).drains_freely {
                excess = excess.max(self.least_in_sand(brick.cell, centre, fall));
            }
            PorePressure {
                excess,
                total: excess + self.hydrostatic(centre, fall) - suctions[self.grid().cell_number(brick.cell)],
            }
        };
        parallel::tabulate(domain.bricks.len(), PorePressure::default(), 2048, |brick| of_brick(&domain.bricks[brick]))
    }

    /// Gives the excess pressure at a `depth` below the original ground.
    pub fn pressure_at(&self, at @ [x, y]: [f64; 2], depth: f64) -> f64 {
        let ground = &self.domain.model.ground;
        let level = self.level_of(at, depth);
        let layer = ground.layer_at(at, -level);
        let excess = self.interpolated_pressure(at, -level) + ground.seepage_potential(layer, at, -level);
        if !layer.drains_freely || !self.has_drained_sand() {
            return excess;
        }
        excess.max(self.least_in_sand(self.grid().locate([x, y, level]).cell, [x, y, level], self.table_fall()))
    }

    /// The floor of a dry pit has no pressure, and clay sees no suction on a face that lies on a drained aquifer.
    fn seen_on(&self, cell: Index, face: Face, pressure: f64) -> f64 {
        let [i, j, k] = cell;
        let is_drained = self.domain.phase.top_of(self.domain.model, self.domain.mesh, cell) == Some(Top::Drained);
        if face == Face::Top
            && is_drained
            && self.domain.is_dug([i, j, k + 1])
            && self.domain.pressure_index(cell) < self.domain.numbering.unknowns()
        {
            let [x, y, z] = self.grid().face_centre(cell, face);
            let seepage = self.domain.model.ground.seepage_potential(
                self.domain.layer_of(self.domain.brick_at(cell)),
                [x, y],
                -z,
            );
            return pressure + self.domain.floor_pressure([i, j], self.level.day, self.table_fall()) - seepage;
        }
        if !self.domain.meets_aquifer(cell, face) || !self.has_drained_sand() {
            return pressure;
        }
        let point @ [x, y, z] = self.grid().face_centre(cell, face);
        let seepage =
            self.domain.model.ground.seepage_pressure(self.domain.layer_of(self.domain.brick_at(cell)), [x, y], -z);
        pressure.max(self.least_in_sand(cell, point, self.table_fall()) - seepage)
    }

    /// Here the `depth` is below level 0.
    fn interpolated_pressure(&self, [x, y]: [f64; 2], depth: f64) -> f64 {
        let grid = self.grid();
        let mut touching = grid.bricks_touching([x, y, -depth]);
        let is_soil = |&cell: &Index| cell[2] < grid.ground() && !self.domain.is_dug(cell);
        if touching.iter().any(is_soil) {
            touching.retain(is_soil);
        }
        let Location { cell: located, mut local } = grid.locate([x, y, -depth]);
        let cell = if touching.contains(&located) { located } else { touching[0] };
        for axis in 0..3 {
            local[axis] = (local[axis] + located[axis] as f64 - cell[axis] as f64).clamp(0.0, 1.0);
        }
        // These are the nearest face across each axis, and how far the point lies towards it.
        let faces = [0, 1, 2].map(|axis| Face::across(axis, local[axis] > 0.5));
        let parts = local.map(|local| (2.0 * local - 1.0).abs());
        if let Some(held) = self.held_pressure(cell, faces[2]).filter(|_| parts[2] == 1.0) {
            return held;
        }

        let mut columns = vec![(cell, 1.0)];
        let mut from_drains = 0.0;
        for axis in 0..2 {
            for (column, weight) in std::mem::take(&mut columns) {
                let mut moved = 0.0;
                if let Some(held) = self.held_pressure(column, faces[axis]) {
                    moved = weight * parts[axis];
                    from_drains += moved * held;
                } else if let Some(other) =
                    grid.neighbour(column, faces[axis]).filter(|&other| !self.domain.is_dug(other))
                {
                    moved = weight * parts[axis] * self.share_beyond(column, other, axis);
                    columns.push((other, moved));
                }
                columns.push((column, weight - moved));
            }
        }
        // The columns are read at the point's level in the mesh, shifted so that their mean depth is the point's.
        let level =
            |column| grid.centre(column)[2] * (1.0 - parts[2]) + grid.face_centre(column, faces[2])[2] * parts[2];
        let total: f64 = columns.iter().map(|(_, weight)| weight).sum();
        let shift =
            -depth - columns.iter().map(|&(column, weight)| weight * level(column)).sum::<f64>() / total.max(1e-300);
        from_drains
            + columns
                .iter()
                .map(|&(column, weight)| weight * self.pressure_in_column(column, level(column) + shift))
                .sum::<f64>()
    }

    fn pressure_in_column(&self, mut cell: Index, z: f64) -> f64 {
        let grid = self.grid();
        loop {
            let centre = grid.centre(cell)[2];
            let face = Face::across(2, z > centre);
            let part = (z - centre) / (grid.face_centre(cell, face)[2] - centre);
            match grid.neighbour(cell, face).filter(|&next| !self.domain.is_dug(next)) {
                Some(next) if part > 1.0 + 1e-9 => cell = next,
                _ => {
                    return self.brick_pressure(cell)
                        + part.min(1.0) * (self.face_pressure(cell, face) - self.brick_pressure(cell));
                }
            }
        }
    }

    fn held_pressure(&self, cell: Index, face: Face) -> Option<f64> {
        let numbering = &self.domain.numbering;
        let index = numbering.faces[self.grid().cell_number(cell)][face.index()];
        index.filter(|&index| index >= numbering.unknowns()).map(|index| self.seen_on(cell, face, self.values()[index]))
    }

    fn face_pressure(&self, cell: Index, face: Face) -> f64 {
        let own = self.brick_pressure(cell);
        let pressure = match (
            self.domain.numbering.faces[self.grid().cell_number(cell)][face.index()],
            self.grid().neighbour(cell, face),
        ) {
            (Some(index), _) => self.values()[index],
            (None, Some(other)) => {
                own + self.share_beyond(cell, other, face.axis()) * (self.brick_pressure(other) - own)
            }
            (None, None) => own,
        };
        self.seen_on(cell, face, pressure)
    }

    /// Gives the weight of the `other` brick in the pressure on the face between the two.
    fn share_beyond(&self, cell: Index, other: Index, axis: usize) -> f64 {
        let grid = self.grid();
        let [near, far] = [cell, other].map(|cell| {
            let layer = self.domain.layer_of(self.domain.brick_at(cell));
            let permeability = if axis == 2 { layer.vertical_permeability } else { layer.horizontal_permeability };
            permeability / (grid.face_centre(cell, Face::across(axis, true))[axis] - grid.centre(cell)[axis])
        });
        far / (near + far)
    }
}
