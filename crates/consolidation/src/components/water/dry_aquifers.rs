//! The flow that H misses: clay and drains see no suction in an aquifer that has been pumped dry.

use downdrag_mesh::Face;
use downdrag_model::Aquifer;
use downdrag_model::units::WATER_UNIT_WEIGHT;

use super::flow::Ways;
use super::pipes::Outlet;
use crate::components::buoyancy::LARGEST_HEAVE;
use crate::domain::{Domain, SoilBrick, suction_relief};
use crate::state::Acting;

/// A face of a brick of clay that lies on sand or on the base.
pub struct AquiferFace {
    position: usize,
    face: Face,
    /// The aquifer's pressure has this index, and steady seepage adds this much to it.
    index: usize,
    seepage: f64,
    air_index: usize,
    level: f64,
    table: f64,
}

impl AquiferFace {
    pub fn all(domain: &Domain) -> Vec<Self> {
        let model = domain.model;
        let grid = domain.grid();
        // A linear profile is an assumption, and is left as it is.
        if model.pumping_days().next().is_none() || model.is_held(Aquifer::BaseWithLinearProfile, f64::MAX) {
            return Vec::new();
        }
        let mut faces = Vec::new();
        for (position, brick) in domain.bricks.iter().enumerate() {
            let is_unknown = domain.pressure_index(brick.cell) < domain.numbering.unknowns();
            for face in Face::ALL.into_iter().filter(|&face| is_unknown && domain.meets_aquifer(brick.cell, face)) {
                let [x, y, level] = grid.face_centre(brick.cell, face);
                let (index, seepage) = match grid.neighbour(brick.cell, face) {
                    Some(sand) => (domain.pressure_index(sand), domain.brick_at(sand).seepage),
                    None => (domain.numbering.base_water(), WATER_UNIT_WEIGHT * model.ground.base_head()),
                };
                let air_index = domain.air_index([brick.cell[0], brick.cell[1]]);
                let table = -model.ground.site.water_table.depth_at([x, y]);
                faces.push(Self { position, face, index, seepage, air_index, level, table });
            }
        }
        faces
    }

    pub fn add_outflow(&self, domain: &Domain, ways: &Ways, values: &[f64], table_fall: f64, outflow: &mut [f64]) {
        let excess = values[self.index] + self.seepage - values[self.air_index];
        let may_be_dry = suction_relief(excess, self.level + LARGEST_HEAVE, self.table - table_fall) > 0.0;
        let at_first = suction_relief(self.seepage, self.level, self.table);
        if !may_be_dry && at_first == 0.0 {
            return;
        }
        let brick = &domain.bricks[self.position];
        let [i, j, k] = brick.cell;
        let level = self.level + domain.rise([i, j], k + usize::from(self.face == Face::Top), values);
        let rise = suction_relief(excess, level, self.table - table_fall) - at_first;
        if rise != 0.0 {
            ways.raise_face(domain, brick, self.face, rise, outflow);
        }
    }
}

/// Adds the flow to drains from what their links leave out: steady seepage, pits, and outlets that have run dry.
pub fn add_to_drains(domain: &Domain, ways: &Ways, values: &[f64], acting: &Acting, outflow: &mut [f64]) {
    let table_fall = acting.table_fall;
    let in_full = |brick: &SoilBrick, outlet: &Outlet| {
        if domain.numbering.is_air(outlet.index) && outlet.aquifer_level.is_none() {
            return domain.floor_pressure([brick.cell[0], brick.cell[1]], acting.day, table_fall);
        }
        let Some(level) = outlet.aquifer_level else { return outlet.seepage };
        let table = domain.initial_table([brick.cell[0], brick.cell[1]]) - table_fall;
        outlet.seepage + suction_relief(values[outlet.index] + outlet.seepage, level, table)
    };
    for (brick, links) in domain.bricks.iter().zip(&ways.links) {
        let index = domain.pressure_index(brick.cell);
        for link in links.iter().filter(|_| index < domain.numbering.unknowns()) {
            let drop = brick.seepage
                - link.outlets.iter().map(|(outlet, weight)| weight * in_full(brick, outlet)).sum::<f64>();
            if drop != 0.0 {
                let flow = drop * ways.conductance(domain, brick, link);
                link.difference(index).for_each(|(index, weight)| outflow[index] += weight * flow);
            }
        }
    }
}
