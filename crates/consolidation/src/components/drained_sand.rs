//! Sand whose head is pumped below its top. It holds no suction: it drains, and so grows lighter.
//!
//! The sand's pressure in the state is that of its head, and may be far below zero. This component adds what brings the
//! pressure on the skeleton back to zero.

use downdrag_model::units::WATER_UNIT_WEIGHT;

use super::buoyancy::LARGEST_HEAVE;
use crate::component::{Balance, Behaviour, Component, Trial};
use crate::domain::{Domain, Shares, Slice, SoilBrick};
use crate::state::{Memories, Origin};

pub struct DrainedSand {
    /// It is empty if nothing is ever pumped.
    bricks: Vec<SandBrick>,
    is_pumped: bool,
}

struct SandBrick {
    position: usize,
    slice: Slice,
    /// These are the indices of the vertical displacements of its top.
    top_freedoms: [usize; 4],
    table: f64,
    /// The pressure of its head has this index, and steady seepage adds this much to it.
    head_index: usize,
    seepage: f64,
    /// Such sand has no pressure to relieve. But it stays dry when it sinks below the water table.
    starts_dry: bool,
    air_index: usize,
    /// It is true at the surface, unless the surface keeps the sand full.
    drains_ponds: bool,
    initial: Drained,
}

#[derive(Clone, Copy, Default)]
struct Drained {
    /// This is the mean pressure that is added.
    relief: f64,
    /// This part of the brick lies below the water table, and has drained all the same.
    part: Shares,
    /// This depth of water no longer stands on ground that has sunk below the table.
    pond: f64,
}

impl Drained {
    fn new(slice: Slice, table: f64, excess: f64) -> Self {
        let water = table + excess.min(0.0) / WATER_UNIT_WEIGHT;
        Self {
            relief: WATER_UNIT_WEIGHT * (slice.mean_height_above(water) - slice.mean_height_above(table)),
            part: slice.above(water).less(slice.above(table)),
            pond: (table - slice.top).max(0.0) - (water - slice.top).max(0.0),
        }
    }
}

/// Gives the brick whose head a brick of sand follows: itself, or the first one below the water table in the same sand.
fn wet_sand_under<'a>(domain: &'a Domain, brick: &SoilBrick) -> Option<&'a SoilBrick> {
    let [i, j, k] = brick.cell;
    (domain.grid().lowest_brick([i, j])[2]..=k)
        .rev()
        .map(|level| domain.brick_at([i, j, level]))
        .take_while(|brick| domain.layer_of(brick).drains_freely)
        .find(|brick| !domain.numbering.is_air(domain.pressure_index(brick.cell)))
}

impl DrainedSand {
    pub fn new(domain: &Domain) -> Self {
        let ground = &domain.model.ground;
        let sand = |(position, brick): (usize, &SoilBrick)| {
            let wet = wet_sand_under(domain, brick)?;
            let [i, j, k] = brick.cell;
            let [x, y, z] = domain.grid().centre(wet.cell);
            let slice = domain.slice(brick.cell);
            let table = domain.initial_table([i, j]);
            let head_index = domain.pressure_index(wet.cell);
            let is_refilled = ground.drainage.top && head_index < domain.numbering.unknowns();
            let excess = wet.seepage + domain.layer_of(wet).initial_excess_pressure(&ground.site, [x, y], -z);
            Some(SandBrick {
                position,
                slice,
                top_freedoms: domain.vertical_freedoms([i, j], k + 1),
                table,
                head_index,
                seepage: wet.seepage,
                starts_dry: wet.cell != brick.cell,
                air_index: domain.air_index([i, j]),
                drains_ponds: k + 1 == domain.grid().ground() && !is_refilled,
                initial: Drained::new(slice, table, excess),
            })
        };
        let is_ever_pumped = domain.model.pumping_days().next().is_some();
        let bricks = domain.bricks.iter().enumerate().filter(|_| is_ever_pumped).filter_map(sand).collect();
        Self { bricks, is_pumped: false }
    }
}

impl Component for DrainedSand {
    /// Flow sets the sand's head, and the skeleton hardly acts back on that. So it is left out of the matrix.
    fn behaviour(&self) -> Behaviour {
        Behaviour::Linear
    }

    /// Until pumping starts, any suction is that of a sudden load, which sand holds for a moment.
    fn enter(&mut self, domain: &Domain, origin: &Origin, _: &Memories) {
        self.is_pumped = domain.model.pumping_days().any(|day| day <= origin.day);
    }

    fn respond(&mut self, domain: &Domain, trial: &Trial, _: &mut Memories, balance: &mut Balance) {
        let values = trial.values;
        for sand in self.bricks.iter().filter(|_| self.is_pumped) {
            let table = sand.table - balance.acting.table_fall;
            let excess = values[sand.head_index] + sand.seepage - values[sand.air_index];
            let top = sand.slice.top + sand.top_freedoms.iter().map(|&index| values[index]).sum::<f64>() / 4.0;
            let highest_air = if sand.drains_ponds { sand.slice.top + LARGEST_HEAVE } else { top };
            let is_full = excess >= 0.0 || table + excess / WATER_UNIT_WEIGHT > highest_air;
            if is_full && sand.initial.relief == 0.0 {
                continue;
            }
            let brick = &domain.bricks[sand.position];
            let [i, j, k] = brick.cell;
            if k >= domain.surface_level([i, j], trial.days.end) {
                continue;
            }
            let bottom = sand.slice.bottom + domain.rise([i, j], k, values);
            let now = Drained::new(Slice { bottom, top }, table, excess);
            let relief = if sand.starts_dry { 0.0 } else { now.relief - sand.initial.relief };
            let relief = relief * brick.volume * brick.biot_coefficient;
            let freedoms = domain.numbering.corners(domain.grid(), brick.cell);
            for (&index, gradient) in freedoms.as_flattened().iter().zip(brick.gradients.as_flattened()) {
                balance.forces[index] += relief * gradient;
            }
            let mut weight =
                now.part.less(sand.initial.part).times(-domain.layer_of(brick).drained_weight() * brick.volume);
            if sand.drains_ponds && domain.surface_level([i, j], trial.days.end) == k + 1 {
                weight.top -= WATER_UNIT_WEIGHT * (now.pond - sand.initial.pond) * domain.grid().column_area([i, j]);
            }
            domain.press([i, j], k, weight.bottom, balance.forces);
            domain.press([i, j], k + 1, weight.top, balance.forces);
            balance.weight += weight.total();
        }
    }
}
