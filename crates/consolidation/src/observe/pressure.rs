//! Pore pressure at any point, from the pressures at the centres of bricks.
//!
//! Each of the four columns of bricks round the point is read along its height, and the four are then blended. This
//! is exact in a linear field and keeps the kink where permeability changes.

use downdrag_mesh::{Face, Index, Location};

use super::Solution;

impl Solution<'_> {
    pub fn pressure_at(&self, [x, y]: [f64; 2], depth: f64) -> f64 {
        let grid = self.grid();
        let depth = -self.level_of([x, y], depth);
        let touching = grid.bricks_touching([x, y, -depth]);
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
                } else if let Some(other) = grid.neighbour(column, faces[axis]) {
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
            match grid.neighbour(cell, face) {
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
        index.filter(|&index| index >= numbering.unknowns()).map(|index| self.values()[index])
    }

    fn face_pressure(&self, cell: Index, face: Face) -> f64 {
        let own = self.brick_pressure(cell);
        match (
            self.domain.numbering.faces[self.grid().cell_number(cell)][face.index()],
            self.grid().neighbour(cell, face),
        ) {
            (Some(index), _) => self.values()[index],
            (None, Some(other)) => {
                own + self.share_beyond(cell, other, face.axis()) * (self.brick_pressure(other) - own)
            }
            (None, None) => own,
        }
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
