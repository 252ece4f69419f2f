//! The weight that pits take off the ground, and the props that hold their sides.
//!
//! The bricks of a pit go when its digging starts. Their weight stays on the floor, and comes off over the stage.

use std::collections::BTreeMap;

use downdrag_mesh::{Band, Face, Grid};

use super::staged::StagedEntries;
use crate::component::{Balance, Behaviour, Component, Trial};
use crate::domain::Domain;
use crate::state::Memories;

/// A prop is this many times stiffer than the brick that it holds.
const PROP: f64 = 100.0;

pub struct Digging {
    lifts: Vec<Lift>,
}

struct Lift {
    column: [usize; 2],
    band: Band,
    /// This is the weight of its original soil on a unit of area, less the hydrostatic pressure.
    weight: f64,
}

impl Digging {
    pub fn new(domain: &Domain) -> Self {
        let ground = &domain.model.ground;
        let lift = |column, &band: &Band| {
            let at = domain.grid().column_centre(column);
            let overburden = |depth: f64| {
                if depth > ground.site.surface.depth_at(at) { ground.buoyant_overburden(at, depth) } else { 0.0 }
            };
            Lift { column, band, weight: overburden(band.bottom) - overburden(band.top) }
        };
        let in_column = |column| domain.bands(column).iter().map(move |band| lift(column, band));
        Self { lifts: domain.grid().columns().flat_map(in_column).collect() }
    }
}

impl Component for Digging {
    fn behaviour(&self) -> Behaviour {
        Behaviour::Linear
    }

    fn respond(&mut self, domain: &Domain, _: &Trial, _: &mut Memories, balance: &mut Balance) {
        let acting = balance.acting;
        for Lift { column, band, weight } in self.lifts.iter().filter(|_| !acting.is_before_start) {
            let pit = &domain.model.ground.excavations[band.pit];
            let soil = if pit.is_clearing { 0.0 } else { weight * pit.progress(acting.day) };
            let relief = soil + domain.pumped_from(*column, band, acting.day, acting.table_fall);
            let force = relief * band.cover * domain.grid().column_area(*column);
            domain.press(*column, band.floor, -force, balance.forces);
            balance.weight -= force;
        }
    }
}

/// A side stops moving sideways on the day when its digging starts. It is free to settle.
pub fn add_props(domain: &Domain, entries: &mut StagedEntries) {
    let grid = domain.grid();
    let mut days: Vec<f64> = domain.model.ground.excavations.iter().map(|pit| pit.dug.start).collect();
    days.sort_by(f64::total_cmp);
    let mut props: BTreeMap<usize, (f64, f64)> = BTreeMap::new();
    for day in days {
        let is_dug = |[i, j, k]: [usize; 3]| {
            domain.mesh.pits.floor(grid.column_number([i, j]), day.next_up()).is_some_and(|floor| k >= floor)
        };
        for brick in domain.bricks.iter().filter(|brick| !is_dug(brick.cell)) {
            for face in Face::ALL
                .into_iter()
                .filter(|&face| face.axis() < 2 && grid.neighbour(brick.cell, face).is_some_and(is_dug))
            {
                let nodes = (0..8)
                    .filter(|&corner| face.has_corner(corner))
                    .map(|corner| Grid::corner_nodes(brick.cell)[corner]);
                // A sliver would ask for a stiffness that rounding could not bear.
                let stiffness = PROP
                    * brick.elasticity.constrained_modulus()
                    * grid.column_area([brick.cell[0], brick.cell[1]]).sqrt();
                for node in nodes {
                    props
                        .entry(domain.numbering.nodes[grid.node_number(node)][face.axis()])
                        .or_insert((day, stiffness));
                }
            }
        }
    }
    props.into_iter().for_each(|(index, (day, stiffness))| entries.on(day).push((index, index, stiffness)));
}
