//! The places where a solution is least to be trusted.

use downdrag_model::Pumping;
use downdrag_model::units::WATER_UNIT_WEIGHT;
use downdrag_solver::parallel;

use super::Solution;
use crate::components::inelastic_soil::BrickMemory;
use crate::domain::wells::screens;
use crate::domain::{SoilBrick, distortion, true_part};
use crate::error::Place;

/// Less tension than this, in kPa, is within the error of the mesh.
const LEAST_TENSION: f64 = 0.1;

#[derive(Clone, Debug)]
pub struct Extremes {
    /// It is the largest in the original ground.
    pub vertical_strain: Option<(f64, Place)>,
    /// It is the largest in soil that can fail, less the shear of confined compression.
    pub shear_strain: Option<(f64, Place)>,
    /// The soil has lost more volume here than its pores had.
    pub past_porosity: Option<Place>,
    /// There is one for each layer and fill.
    pub tensions: Vec<Tension>,
    /// Each well here is given a rate that would draw its water below the bottom of its layer.
    pub dry_wells: Vec<Place>,
}

/// The parts of a layer in which the vertical effective stress is tension.
#[derive(Clone, Debug, Default)]
pub struct Tension {
    pub layer: String,
    pub of_volume: f64,
    /// This is the part of the site's plan under which any of the layer is in tension.
    pub of_area: f64,
}

#[derive(Clone, Copy, Default)]
struct Measures {
    vertical_strain: f64,
    shear_strain: f64,
    beyond_porosity: f64,
    is_in_tension: bool,
}

impl Solution<'_> {
    pub fn extremes(&self) -> Extremes {
        let domain = self.domain;
        let measures = parallel::tabulate(domain.bricks.len(), Measures::default(), 2048, |brick| {
            self.measure(&domain.bricks[brick])
        });
        let largest = |of: fn(&Measures) -> f64| {
            let bricks = measures.iter().map(of).zip(domain.bricks.iter()).filter(|&(value, _)| value > 0.0);
            bricks.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(value, brick)| (value, domain.place_of(brick)))
        };
        Extremes {
            vertical_strain: largest(|measures| measures.vertical_strain),
            shear_strain: largest(|measures| measures.shear_strain),
            past_porosity: largest(|measures| measures.beyond_porosity).map(|(_, place)| place),
            tensions: self.tensions(&measures),
            dry_wells: self.dry_wells(),
        }
    }

    fn measure(&self, brick: &SoilBrick) -> Measures {
        let domain = self.domain;
        if domain.is_dug(brick.cell) {
            return Measures::default();
        }
        let strain = domain.strain(brick, self.values());
        let gain = match brick.slot {
            Some(slot) => self.level.state.memories.of::<BrickMemory>()[slot].stress_gain,
            None => -brick.elasticity.stress(&strain)[2],
        };
        let is_in_tension = domain.presence(brick, self.level.day) * (gain - brick.at_rest[2]) < -LEAST_TENSION;
        let layer = domain.layer_of(brick);
        if layer.fill.is_some() {
            let is_real = || true_part(&domain.model.ground, self.grid(), brick.cell) > 0.5;
            return Measures { is_in_tension: is_in_tension && is_real(), ..Measures::default() };
        }
        let nature = &layer.material.nature;
        Measures {
            vertical_strain: strain[2].abs(),
            shear_strain: if nature.is_linear_elastic { 0.0 } else { distortion(&strain) },
            beyond_porosity: -strain[..3].iter().sum::<f64>() - nature.porosity.unwrap_or(1.0),
            is_in_tension,
        }
    }

    fn tensions(&self, measures: &[Measures]) -> Vec<Tension> {
        let ground = &self.domain.model.ground;
        let site_area: f64 = ground.site.extent.iter().map(|[low, high]| high - low).product();
        let mut tensions: Vec<Tension> =
            ground.layers.iter().map(|layer| Tension { layer: layer.name.clone(), ..Tension::default() }).collect();
        let mut volumes = vec![0.0; tensions.len()];
        let mut last_counted = None;
        for (brick, measures) in self.domain.bricks.iter().zip(measures) {
            volumes[brick.layer] += brick.volume;
            if measures.is_in_tension {
                let column = [brick.cell[0], brick.cell[1]];
                tensions[brick.layer].of_volume += brick.volume;
                // The bricks of one layer in one column follow each other.
                if last_counted.replace((column, brick.layer)) != Some((column, brick.layer)) {
                    tensions[brick.layer].of_area += self.grid().column_area(column) / site_area;
                }
            }
        }
        tensions.iter_mut().zip(volumes).for_each(|(tension, volume)| tension.of_volume /= volume);
        tensions
    }

    fn dry_wells(&self) -> Vec<Place> {
        let domain = self.domain;
        let day = self.level.day;
        let dry = domain.model.wells().filter_map(|(well, course)| {
            let Pumping::Rate(rate) = well.pumping else { return None };
            let screens = screens(domain, well);
            let lowest = screens.first()?;
            let [i, j, _] = lowest.brick.cell;
            let in_well = self.brick_pressure(lowest.brick.cell) + lowest.brick.seepage
                - rate * course.at(day) * lowest.share / lowest.index;
            let water = domain.initial_table([i, j]) - domain.model.table_fall(day) + in_well / WATER_UNIT_WEIGHT;
            (water < domain.slice(lowest.brick.cell).bottom)
                .then(|| Place { at: well.at, ..domain.place_of(lowest.brick) })
        });
        dry.collect()
    }
}
