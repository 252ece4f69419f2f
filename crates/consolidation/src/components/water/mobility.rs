//! How much more easily water passes through each brick than it did at the start.

use downdrag_model::units::WATER_UNIT_WEIGHT;
use downdrag_model::{Flow, Model};
use downdrag_solver::parallel;

use crate::component::UNDRAINED_DAYS;
use crate::domain::{Domain, SoilBrick};

/// In an undrained stage, water flows through sand for this many times as long as it needs to cross the site.
const SAND_DRAINAGE_TIMES: f64 = 100.0;

/// With large strains, flow sees a brick as no less than this part of its first length, and no more than the inverse.
const LEAST_STRETCH: f64 = 0.1;

/// Sand that a well has drained still passes this part of the water sideways.
const DRAINED_SAND: f64 = 0.01;

#[derive(Clone, Copy)]
pub struct Mobility {
    /// Each is a factor on the flow along one axis.
    pub along: [f64; 3],
    /// This is the factor on the permeability alone.
    pub permeability: f64,
    /// This is the brick's volume over its first volume.
    pub volume: f64,
}

impl Mobility {
    pub const UNCHANGED: Self = Self { along: [1.0; 3], permeability: 1.0, volume: 1.0 };
}

/// What the mobilities depend on in one part of a run, besides the state.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Conditions {
    /// It is set in an undrained stage, and is the factor on the permeability of sand.
    sand_factor: Option<f64>,
    is_table_free: bool,
}

/// Tells whether the mobilities follow the state.
pub fn varies(model: &Model) -> bool {
    let ground = &model.ground;
    ground.site.has_large_strain
        || model.has_free_table()
        || ground.layers.iter().any(|layer| layer.material.nature.permeability_varies)
}

impl Conditions {
    pub fn on(model: &Model, day: f64) -> Self {
        let ground = &model.ground;
        let is_undrained = model.stages.after(day).is_some_and(|stage| stage.flow == Flow::Undrained);
        let depth: f64 = ground.natural_layers().iter().map(|layer| layer.greatest_thickness).sum();
        let across = ground.site.extent.iter().map(|[low, high]| high - low).fold(depth, f64::max);
        let sands = ground.natural_layers().iter().filter(|layer| layer.drains_freely && is_undrained);
        let slowest = sands.map(|layer| across * across / layer.consolidation_coefficient()).reduce(f64::max);
        Self {
            sand_factor: slowest.map(|days| SAND_DRAINAGE_TIMES * days / UNDRAINED_DAYS),
            is_table_free: model.has_free_table() && model.wells().any(|(_, course)| course.first_day() <= day),
        }
    }

    /// Gives the same without what an undrained stage does to sand.
    pub fn timed(self) -> Self {
        Self { sand_factor: None, ..self }
    }

    /// Gives the mobility of each brick, or none if all are unchanged. Without `values`, nothing has moved.
    pub fn mobilities(self, domain: &Domain, values: Option<&[f64]>) -> Vec<Mobility> {
        if values.is_none() && self.sand_factor.is_none() {
            return Vec::new();
        }
        parallel::tabulate(domain.bricks.len(), Mobility::UNCHANGED, 1024, |brick| {
            self.of(domain, &domain.bricks[brick], values)
        })
    }

    fn of(self, domain: &Domain, brick: &SoilBrick, values: Option<&[f64]>) -> Mobility {
        let layer = domain.layer_of(brick);
        let is_large = domain.model.ground.site.has_large_strain;
        let mut permeability = self.sand_factor.filter(|_| layer.drains_freely).unwrap_or(1.0);
        let mut stretches = [1.0; 3];
        if let Some(values) = values.filter(|_| is_large || layer.material.nature.permeability_varies) {
            let strain = domain.strain(brick, values);
            permeability *= layer.material.permeability_factor(strain[..3].iter().sum());
            if is_large {
                stretches = [0, 1, 2].map(|axis| (1.0 + strain[axis]).clamp(LEAST_STRETCH, 1.0 / LEAST_STRETCH));
            }
        }
        let volume: f64 = stretches.iter().product();
        let mut along = stretches.map(|stretch| permeability * volume / (stretch * stretch));
        if let Some(values) = values.filter(|_| self.is_table_free && layer.drains_freely) {
            let excess = values[domain.pressure_index(brick.cell)] + brick.seepage;
            let water = domain.initial_table([brick.cell[0], brick.cell[1]]) + excess / WATER_UNIT_WEIGHT;
            let wet = (1.0 - domain.slice(brick.cell).above(water).total()).max(DRAINED_SAND);
            along[..2].iter_mut().for_each(|factor| *factor *= wet);
        }
        Mobility { along, permeability, volume }
    }
}
