//! The excess pore pressure that driven piles start with.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};

use downdrag_mesh::Face;
use downdrag_pile_methods::nishida::{Cavity, pile_radius};

use super::footprint::{fold, ring};
use crate::domain::Domain;
use crate::state::PlacedPressures;

const RINGS: usize = 200;

/// Gives the pressures of each day on which piles are driven.
pub fn pressures(domain: &Domain) -> Vec<PlacedPressures> {
    let mut days: Vec<f64> =
        domain.model.piles.iter().filter(|pile| pile.driving.is_some()).map(|pile| pile.enters).collect();
    days.sort_by(f64::total_cmp);
    days.dedup();
    days.into_iter().map(|day| PlacedPressures { day, pressures: pressures_on(day, domain) }).collect()
}

/// Each brick gets the mean of Nishida's pressure over it, so the volume integral is the same on any mesh.
fn pressures_on(day: f64, domain: &Domain) -> Vec<f64> {
    let Domain { model, mesh, numbering, .. } = domain;
    let grid = &mesh.grid;
    let mut pressures = vec![0.0; numbering.total];
    let finest = model.mesh.size_near_piles[0].min(model.mesh.size_near_piles[1]);
    for (pile, line) in model.piles.iter().zip(&mesh.structure.piles) {
        let Some(clay) = pile.driving.as_ref().filter(|_| pile.enters == day) else { continue };
        let radius = pile_radius(&pile.section);
        // This holds the integral of pressure over undrained strength on each column's plan.
        let mut columns: BTreeMap<[usize; 2], f64> = BTreeMap::new();
        for [inner, outer, pressure] in Cavity::new(&pile.section, clay, 0.5).rings(RINGS) {
            let count = 4 * (TAU * outer * radius / finest).clamp(16.0, 500.0) as usize;
            let share =
                line.multiplicity * pressure * PI * radius * radius * (outer * outer - inner * inner) / count as f64;
            for point in ring(pile.at, radius * (inner + outer) / 2.0, count) {
                *columns.entry(grid.locate_in_plan(fold(&model.ground.site, point).0).0).or_default() += share;
            }
        }
        for ([i, j], integral) in columns {
            for cell in (0..grid.cells[2]).map(|k| [i, j, k]).filter(|&cell| grid.layer(cell).is_some()) {
                let [top, bottom] = [Face::Top, Face::Bottom]
                    .map(|face| (-grid.face_centre(cell, face)[2] - pile.top).clamp(0.0, pile.length));
                if bottom > top {
                    let amount = integral * clay.undrained_strength.mean(top, bottom) * (bottom - top);
                    pressures[domain.pressure_index(cell)] += amount / domain.brick_at(cell).volume;
                }
            }
        }
    }
    pressures[numbering.unknowns()..].fill(0.0);
    pressures
}
