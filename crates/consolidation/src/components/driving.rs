//! The excess pore pressure from driving piles.
//!
//! A pile pushes soil aside. So each brick is given the extra volume that raises its pressure by Nishida's value. The
//! ground heaves, and settles back as that volume of water drains. No force is applied, and none is left behind.

use std::collections::BTreeMap;
use std::f64::consts::{PI, TAU};
use std::io;

use downdrag_checkpoint::{Section, SectionError, SectionWriter, Sections};
use downdrag_mesh::Face;
use downdrag_pile_methods::nishida::{Cavity, pile_radius};
use downdrag_soils::SoilState;
use downdrag_solver::Stencil;

use super::inelastic_soil::BrickMemory;
use crate::component::{Balance, Behaviour, Component, Trial, stored_water};
use crate::domain::footprint::{fold, ring};
use crate::domain::{Domain, SoilBrick};
use crate::state::{Memories, Origin, State};

const SECTION: Section = Section::new("driving", 1);

const RINGS: usize = 200;

/// A raked pile is taken as so many upright lengths.
const RAKED_PARTS: usize = 12;

/// The pressure takes at most this part of the vertical effective stress. With more, the ground would lift.
const LARGEST_PART: f64 = 0.9;

/// The piles that are driven on one day.
pub struct Driven {
    pub day: f64,
    /// Each brick has the sum of the pressures round those piles, with no limit.
    pressures: Vec<f64>,
}

impl Driven {
    pub fn all(domain: &Domain) -> Vec<Self> {
        let mut days: Vec<f64> =
            domain.model.piles.iter().filter(|pile| pile.driving.is_some()).map(|pile| pile.enters).collect();
        days.sort_by(f64::total_cmp);
        days.dedup();
        days.into_iter().map(|day| Self { day, pressures: pressures_on(day, domain) }).collect()
    }

    /// Gives the pressure in a brick whose vertical effective stress has had some `gain`.
    pub fn pressure(&self, domain: &Domain, brick: &SoilBrick, gain: f64) -> f64 {
        let is_wet = domain.pressure_index(brick.cell) < domain.numbering.unknowns();
        let limit = LARGEST_PART * (gain - brick.at_rest[2]).max(0.0);
        if is_wet { self.pressures[domain.bricks.position(domain.grid(), brick.cell)].min(limit) } else { 0.0 }
    }
}

pub struct Driving {
    days: Vec<Driven>,
    /// So many of those days have come.
    done: usize,
    /// This is S, if any pile is driven.
    storage: Option<Stencil<1>>,
    /// Each brick has been given this volume so far. It is empty until then.
    volumes: Vec<f64>,
}

impl Driving {
    pub fn new(days: Vec<Driven>, storage: &Stencil<1>) -> Self {
        Self { storage: (!days.is_empty()).then(|| storage.clone()), days, done: 0, volumes: Vec::new() }
    }

    /// Gives the pressure in a brick from the piles that are driven at time 0.
    pub fn initial_pressure(&self, domain: &Domain, brick: &SoilBrick) -> f64 {
        self.days.first().filter(|driven| driven.day == 0.0).map_or(0.0, |driven| driven.pressure(domain, brick, 0.0))
    }

    pub fn is_due(&self, day: f64) -> bool {
        self.days.get(self.done).is_some_and(|driven| driven.day == day)
    }

    /// Takes the volumes that have been given off the water that the bricks have gained.
    pub fn discount(&self, domain: &Domain, water: &mut [f64]) {
        for (brick, volume) in domain.bricks.iter().zip(&self.volumes) {
            let index = domain.pressure_index(brick.cell);
            if index < domain.numbering.unknowns() {
                water[index] -= volume;
            }
        }
    }
}

impl Component for Driving {
    fn behaviour(&self) -> Behaviour {
        Behaviour::Linear
    }

    fn enter(&mut self, domain: &Domain, origin: &Origin, memories: &Memories) {
        let Some(storage) = self.storage.as_ref().filter(|_| self.is_due(origin.day)) else { return };
        let driven = &self.days[self.done];
        self.done += 1;
        let memories = memories.of::<BrickMemory>();
        let mut pressures = vec![0.0; domain.numbering.total];
        self.volumes.resize(domain.bricks.len(), 0.0);
        for (brick, volume) in domain.bricks.iter().zip(&mut self.volumes) {
            let (gain, state) = match brick.slot {
                Some(slot) => (memories[slot].stress_gain, memories[slot].update.state),
                None => (-brick.elasticity.stress(&domain.strain(brick, &origin.values))[2], SoilState::default()),
            };
            let pressure = driven.pressure(domain, brick, gain);
            if pressure != 0.0 {
                pressures[domain.pressure_index(brick.cell)] = pressure;
                let swelling = -domain.layer_of(brick).material.oedometer_strain(&brick.elasticity, &state, -pressure);
                *volume += brick.volume * brick.biot_coefficient.powi(2) * swelling;
            }
        }
        let stored = stored_water(domain, storage, &pressures);
        domain
            .bricks
            .iter()
            .zip(&mut self.volumes)
            .for_each(|(brick, volume)| *volume += stored[domain.pressure_index(brick.cell)]);
    }

    fn respond(&mut self, domain: &Domain, _: &Trial, _: &mut Memories, balance: &mut Balance) {
        self.discount(domain, balance.water);
    }

    fn save(&self, _: &Memories, sections: &mut SectionWriter) -> io::Result<()> {
        if self.volumes.is_empty() { Ok(()) } else { sections.put(SECTION, &self.volumes) }
    }

    /// Version 0.1 has no such section. The volumes that were found on entering then serve.
    fn restore(&mut self, _: &mut State, sections: &mut Sections) -> Result<(), SectionError> {
        let Some(volumes) = sections.take_if_any::<Vec<f64>>(SECTION)? else { return Ok(()) };
        SECTION.ensure_fit(volumes.len() == self.volumes.len())?;
        self.volumes = volumes;
        Ok(())
    }
}

/// Each brick gets the mean of Nishida's pressure over it, so the volume integral is the same on any mesh.
fn pressures_on(day: f64, domain: &Domain) -> Vec<f64> {
    let Domain { model, mesh, .. } = domain;
    let grid = &mesh.grid;
    let mut pressures = vec![0.0; domain.bricks.len()];
    let finest = mesh.sizes.near_piles[0].min(mesh.sizes.near_piles[1]);
    let lengths = model.piles.iter().zip(&mesh.structure.piles).flat_map(|(pile, line)| {
        let parts = if pile.is_raked() { RAKED_PARTS } else { 1 };
        (0..parts).map(move |part| (pile, line, [part, part + 1].map(|end| pile.length * end as f64 / parts as f64)))
    });
    for (pile, line, [from, to]) in lengths {
        let Some(clay) = pile.driving.as_ref().filter(|_| pile.enters == day) else { continue };
        let radius = pile_radius(&pile.section);
        // This holds the integral of pressure over undrained strength on each column's plan.
        let mut columns: BTreeMap<[usize; 2], f64> = BTreeMap::new();
        for [inner, outer, pressure] in Cavity::new(&pile.section, clay, 0.5).rings(RINGS) {
            let count = 4 * (TAU * outer * radius / finest).clamp(16.0, 500.0) as usize;
            let share =
                line.multiplicity * pressure * PI * radius * radius * (outer * outer - inner * inner) / count as f64;
            for point in ring(pile.plan_at((from + to) / 2.0), radius * (inner + outer) / 2.0, count) {
                *columns.entry(grid.locate_in_plan(fold(&model.ground.site, point).0).0).or_default() += share;
            }
        }
        for ([i, j], integral) in columns {
            for cell in (0..grid.cells[2]).map(|k| [i, j, k]).filter(|&cell| grid.layer(cell).is_some()) {
                let [top, bottom] =
                    [Face::Top, Face::Bottom].map(|face| (-grid.face_centre(cell, face)[2] - pile.top).clamp(from, to));
                if bottom > top {
                    let amount = integral * clay.undrained_strength.mean(top, bottom) * (bottom - top) * pile.stretch();
                    pressures[domain.bricks.position(grid, cell)] += amount / domain.brick_at(cell).volume;
                }
            }
        }
    }
    pressures
}
