//! The degree of consolidation: the change of volume so far, over that plus the change still to come.
//!
//! What is still to come is each brick's compression as its pressure goes to the steady state, less what buoyancy takes
//! off as the ground sinks. In one dimension the degree equals the settlement over the final settlement.

mod steady;

use downdrag_solver::parallel;

pub use self::steady::Steady;
use crate::components::Components;
use crate::components::fill_weight::Filling;
use crate::components::inelastic_soil::BrickMemory;
use crate::domain::{Domain, SoilBrick};
use crate::state::relative;
use crate::time::TimeLevel;

const COLUMNS_PER_TASK: usize = 64;

#[derive(Default)]
pub struct Degree {
    pub steady: Steady,
    /// The change of volume has been this large at most.
    pub peak: f64,
}

/// Changes of volume, summed over the bricks without regard to sign.
#[derive(Clone, Copy, Default)]
pub struct Volumes {
    so_far: f64,
    to_come: f64,
}

impl Degree {
    /// Ground that swells back has come as far as it has from its peak.
    pub fn of(&self, Volumes { so_far, to_come }: Volumes) -> f64 {
        let done = so_far.max(self.peak - so_far);
        relative(done, done + to_come)
    }

    pub fn accept(&mut self, volumes: Volumes) {
        self.peak = self.peak.max(volumes.so_far);
    }

    pub fn volumes(&self, domain: &Domain, components: &Components, level: &TimeLevel) -> Volumes {
        let Some(steady) = &self.steady.pressures else { return Volumes::default() };
        let ground = Ground {
            domain,
            components,
            level,
            steady,
            filling: Filling::on(domain, level.day),
            table_fall: domain.model.table_fall(level.day),
        };
        let has_relief = components.buoyancy.is_possible() || domain.model.ground.has_fill();
        let is_elastic = level.state.memories.of::<BrickMemory>().is_empty();
        let of_column = |&column: &[usize; 2]| match is_elastic && !has_relief {
            true => ground.elastic_volumes(column),
            false => ground.volumes(column, has_relief),
        };
        let columns: Vec<[usize; 2]> = domain.grid().columns().collect();
        let sum = |a: Volumes, b: Volumes| Volumes { so_far: a.so_far + b.so_far, to_come: a.to_come + b.to_come };
        let of_columns = |columns: &[[usize; 2]]| columns.iter().map(of_column).fold(Volumes::default(), sum);
        parallel::map_chunks(&columns, COLUMNS_PER_TASK, of_columns).into_iter().fold(Volumes::default(), sum)
    }
}

struct Ground<'a> {
    domain: &'a Domain<'a>,
    components: &'a Components,
    level: &'a TimeLevel,
    steady: &'a [f64],
    filling: Filling,
    table_fall: f64,
}

impl Ground<'_> {
    fn bricks(&self, [i, j]: [usize; 2]) -> impl Iterator<Item = &SoilBrick> {
        let grid = self.domain.grid();
        (0..self.domain.level_or_floor([i, j], grid.ground()))
            .filter_map(move |k| self.domain.bricks.find(grid, [i, j, k]))
    }

    /// Gives the volume that a brick will lose if its load falls by some `relief`.
    fn compression(&self, brick: &SoilBrick, relief: f64) -> f64 {
        let state = &self.level.state;
        let index = self.domain.pressure_index(brick.cell);
        let excess =
            if index < self.domain.numbering.unknowns() { state.values[index] - self.steady[index] } else { 0.0 };
        let gain = excess - relief;
        let Some(slot) = brick.slot else { return (brick.compliance + brick.storage) * gain };
        let soil = &state.memories.of::<BrickMemory>()[slot].update.state;
        let strain = self.domain.layer_of(brick).material.oedometer_strain(&brick.elasticity, soil, gain);
        brick.volume * brick.biot_coefficient.powi(2) * strain + brick.storage * gain
    }

    /// Gives the same as [`Self::volumes`] with no relief. It seldom reads a brick, which is most of the work there.
    fn elastic_volumes(&self, [i, j]: [usize; 2]) -> Volumes {
        let (domain, state) = (self.domain, &self.level.state);
        let mut volumes = Volumes::default();
        for cell in (0..domain.level_or_floor([i, j], domain.grid().ground())).map(|k| [i, j, k]) {
            let index = domain.pressure_index(cell);
            if index < domain.numbering.unknowns() {
                volumes.so_far += state.water[index].abs();
                volumes.to_come += (domain.compliance[index] * (state.values[index] - self.steady[index])).abs();
            } else if let Some(brick) = domain.bricks.find(domain.grid(), cell) {
                volumes.so_far += (brick.volume * domain.volume_strain(brick, &state.values)).abs();
            }
        }
        volumes
    }

    fn volumes(&self, column: [usize; 2], has_relief: bool) -> Volumes {
        let Self { domain, components, level, .. } = self;
        let values = &level.state.values;
        let mut relief = 0.0;
        let mut first_dry = usize::MAX;
        if has_relief {
            let table = domain.initial_table(column) - self.table_fall;
            let is_dry = |brick: &&SoilBrick| {
                domain.grid().centre(brick.cell)[2] + domain.rise(column, brick.cell[2], values) > table
            };
            first_dry = self.bricks(column).find(is_dry).map_or(usize::MAX, |brick| brick.cell[2]);
            let weight = |sink: f64| {
                components.buoyancy.pressure(domain, self.table_fall, column, values, sink)
                    + components.fill_weight.pressure(domain, &self.filling, column, values, sink)
            };
            let sinking = |relief: f64| {
                let wet = self.bricks(column).take_while(|brick| brick.cell[2] < first_dry);
                wet.map(|brick| self.compression(brick, relief)).sum::<f64>() / domain.grid().column_area(column)
            };
            // The sinking and the relief limit each other. One secant step finds where they agree.
            let now = weight(0.0);
            let unrelieved = sinking(0.0);
            let relieved = sinking(now - weight(unrelieved));
            let sink = unrelieved * unrelieved / (2.0 * unrelieved - relieved);
            relief = if sink.is_finite() { now - weight(sink) } else { 0.0 };
        }
        let mut volumes = Volumes::default();
        for brick in self.bricks(column) {
            let index = domain.pressure_index(brick.cell);
            let is_held = index >= domain.numbering.unknowns();
            volumes.so_far +=
                if is_held { brick.volume * domain.volume_strain(brick, values) } else { level.state.water[index] }
                    .abs();
            volumes.to_come += self.compression(brick, if brick.cell[2] < first_dry { relief } else { 0.0 }).abs();
        }
        volumes
    }
}
