//! The flow that H misses where a pit or a raft has changed the top of the ground.
//!
//! The floor of a dry pit is below the hydrostatic pressure. Steady seepage, which the state leaves out, meets a new
//! pressure there, or is stopped by a raft.

use downdrag_mesh::Face;

use super::flow::Ways;
use crate::domain::{Domain, Top};
use crate::state::Acting;

pub struct ChangedTop {
    position: usize,
    top: Top,
    /// Steady seepage gave the face this pressure.
    seepage: f64,
}

impl ChangedTop {
    pub fn all(domain: &Domain) -> Vec<Self> {
        let unknown = domain
            .bricks
            .iter()
            .enumerate()
            .filter(|(_, brick)| domain.pressure_index(brick.cell) < domain.numbering.unknowns());
        let changed = unknown.filter_map(|(position, brick)| {
            let top = domain.phase.top_of(domain.model, domain.mesh, brick.cell)?;
            let [x, y, z] = domain.grid().face_centre(brick.cell, Face::Top);
            Some(Self {
                position,
                top,
                seepage: domain.model.ground.seepage_potential(domain.layer_of(brick), [x, y], -z),
            })
        });
        changed.collect()
    }

    pub fn add_outflow(&self, domain: &Domain, ways: &Ways, acting: &Acting, outflow: &mut [f64]) {
        let brick = &domain.bricks[self.position];
        let column = [brick.cell[0], brick.cell[1]];
        match self.top {
            Top::Drained => {
                let dug = 1.0
                    - domain.left_by_pits(
                        [column[0], column[1], (brick.cell[2] + 1).min(domain.grid().cells[2] - 1)],
                        acting.day,
                    );
                let rise = domain.floor_pressure(column, acting.day, acting.table_fall) - dug * self.seepage;
                ways.raise_face(domain, brick, Face::Top, rise, outflow);
            }
            Top::Sealed => {
                let stopped = ways.to_face(domain, brick, Face::Top) * (brick.seepage - self.seepage);
                outflow[domain.pressure_index(brick.cell)] -= stopped;
                outflow[domain.numbering.open_water()] += stopped;
            }
        }
    }
}
