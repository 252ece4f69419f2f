//! Drains and wells, which take water from the middles of bricks.
//!
//! A drain has an outlet at the surface. It has another in each pumped layer that it reaches, and at its lower end if
//! that is open. Between two outlets its pressure is linear.

use downdrag_mesh::Face;
use downdrag_model::units::WATER_UNIT_WEIGHT;
use downdrag_model::{Aquifer, Drains, Pumping, SAME_PLACE};

use crate::domain::wells::{Screen, screens};
use crate::domain::{Domain, SoilBrick};

/// A drain with no limit on its discharge passes this many times more water than the sand at its end.
const UNLIMITED: f64 = 1e3;

/// A place where the pressure in a pipe is known.
#[derive(Clone, Copy)]
pub struct Outlet {
    pub index: usize,
    /// It is measured below the original ground.
    depth: f64,
    /// Steady seepage adds this pressure there.
    pub seepage: f64,
    /// It lies at this level, if it is in an aquifer that can be pumped dry.
    pub aquifer_level: Option<f64>,
}

pub enum Resistance {
    /// The soil round a drain resists, in this `volume` of the brick. Its `ways` are those to the outlets.
    Drain { zone: usize, volume: f64, ways: [f64; 2] },
    /// The soil round a well resists. The number is the conductance at the initial permeability.
    Well(f64),
    /// Only the pipe resists. The number is its conductance.
    Pipe(f64),
}

/// A way from a brick to a pipe, whose pressure is the weighted mean of two outlets.
pub struct Link {
    pub resistance: Resistance,
    pub outlets: [(Outlet, f64); 2],
}

impl Link {
    fn to(outlet: Outlet, resistance: Resistance) -> Self {
        Self { resistance, outlets: [(outlet, 1.0), (outlet, 0.0)] }
    }

    /// Gives the weights on the pressures whose sum drives water out of the brick with this `index`.
    pub fn difference(&self, index: usize) -> impl Iterator<Item = (usize, f64)> + Clone + use<> {
        let outlets = self.outlets.map(|(outlet, weight)| (outlet.index, -weight));
        [(index, 1.0)].into_iter().chain(outlets).filter(|&(_, weight)| weight != 0.0)
    }
}

/// Gives the links of each brick in a step that starts on a day. The list is empty if there are none.
pub fn links(domain: &Domain, day: f64) -> Vec<Vec<Link>> {
    let mut links: Vec<Vec<Link>> = Vec::new();
    let mut add = |brick: &SoilBrick, link: Link| {
        links.resize_with(domain.bricks.len(), Vec::new);
        links[domain.bricks.position(domain.grid(), brick.cell)].push(link);
    };
    for (zone, drains) in domain.model.ground.drains.iter().enumerate().filter(|(_, drains)| drains.enters <= day) {
        for column in domain.grid().columns() {
            add_drain(domain, day, zone, drains, column, &mut add);
        }
    }
    for (number, (well, course)) in domain.model.wells().enumerate() {
        if matches!(well.pumping, Pumping::Fall(_)) && course.first_day() <= day {
            for Screen { brick, index, .. } in screens(domain, well) {
                let water = domain.numbering.well_water(number);
                let outlet = Outlet { index: water, depth: 0.0, seepage: brick.seepage, aquifer_level: None };
                add(brick, Link::to(outlet, Resistance::Well(index)));
            }
        }
    }
    links
}

/// A brick of one column, with the depths of its top and its bottom.
struct Stratum<'a> {
    brick: &'a SoilBrick,
    top: f64,
    bottom: f64,
}

fn add_drain<'a>(
    domain: &'a Domain,
    day: f64,
    zone: usize,
    drains: &Drains,
    column @ [i, j]: [usize; 2],
    add: &mut impl FnMut(&'a SoilBrick, Link),
) {
    let grid = domain.grid();
    let numbering = &domain.numbering;
    let ground = &domain.model.ground;
    let area: f64 = drains.outline.shares(grid.plan_of([i, j, 0])).iter().sum();
    if area <= 0.0 {
        return;
    }
    let surface = -ground.site.surface.depth_at(grid.column_centre(column));
    let stratum = |k: usize| {
        let brick = domain.bricks.find(grid, [i, j, k])?;
        let [top, bottom] = [Face::Top, Face::Bottom].map(|face| surface - grid.face_centre(brick.cell, face)[2]);
        (top <= drains.depth + SAME_PLACE).then_some(Stratum { brick, top, bottom })
    };
    let mut strata: Vec<Stratum> = (0..domain.level_or_floor(column, grid.ground())).rev().map_while(stratum).collect();
    let top = strata.first().filter(|_| domain.is_dug([i, j, grid.ground() - 1])).map_or(0.0, |stratum| stratum.top);
    let is_sand = |stratum: &Stratum| domain.layer_of(stratum.brick).drains_freely;
    let in_brick = |stratum: &Stratum, depth: f64| Outlet {
        index: domain.pressure_index(stratum.brick.cell),
        depth,
        seepage: stratum.brick.seepage,
        aquifer_level: is_sand(stratum).then_some(surface - depth),
    };

    let mut outlets =
        vec![Outlet { index: numbering.drain_water(zone), depth: top, seepage: 0.0, aquifer_level: None }];
    // An open end passes its water to the top of the sand that it stands in.
    let last_clay = strata.iter().rposition(|stratum| !is_sand(stratum)).filter(|_| drains.has_open_end);
    let end_in_sand = last_clay.and_then(|last| strata.split_off(last + 1).into_iter().next());
    for stratum in &strata {
        let index = domain.pressure_index(stratum.brick.cell);
        if index >= numbering.unknowns() && !numbering.is_air(index) {
            outlets.extend([in_brick(stratum, stratum.top), in_brick(stratum, stratum.bottom)]);
        }
    }
    let Some(last) = strata.last() else { return };
    if let Some(sand) = &end_in_sand {
        let above = outlets[outlets.len() - 1];
        let length = (sand.top - above.depth).max(SAME_PLACE);
        let pipe = area / drains.cell_area() * drains.discharge_capacity / (WATER_UNIT_WEIGHT * length);
        let top = Face::Top.index();
        add(sand.brick, Link::to(above, Resistance::Pipe(pipe.min(UNLIMITED * sand.brick.transmissibility[top][top]))));
        outlets.push(in_brick(sand, sand.top));
    } else if last.brick.cell == grid.lowest_brick(column)
        && last.bottom <= drains.depth + SAME_PLACE
        && ground.drainage.base
        && (drains.has_open_end || domain.model.is_held(Aquifer::Base, day))
    {
        let seepage = WATER_UNIT_WEIGHT * ground.base_head();
        outlets.push(Outlet {
            index: numbering.base_water(),
            depth: last.bottom,
            seepage,
            aquifer_level: Some(surface - last.bottom),
        });
    }

    for stratum in strata.iter().filter(|stratum| domain.pressure_index(stratum.brick.cell) < numbering.unknowns()) {
        let length = stratum.bottom.min(drains.depth) - stratum.top;
        if length <= SAME_PLACE {
            continue;
        }
        let depth = stratum.top + length / 2.0;
        let next = outlets.partition_point(|outlet| outlet.depth < depth).max(1);
        let above = outlets[next - 1];
        let up = depth - above.depth;
        let resistance = |down: f64| Resistance::Drain { zone, volume: length * area, ways: [up, down] };
        let link = match outlets.get(next) {
            Some(&below) => {
                let part = up / (below.depth - above.depth);
                Link { resistance: resistance(below.depth - depth), outlets: [(above, 1.0 - part), (below, part)] }
            }
            None => Link::to(above, resistance(2.0 * (drains.depth - above.depth) - up)),
        };
        add(stratum.brick, link);
    }
}
