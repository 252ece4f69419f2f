//! The places where a solution is least to be trusted.

use std::ops::Range;

use downdrag_model::Pumping;
use downdrag_model::units::WATER_UNIT_WEIGHT;
use downdrag_solver::vector;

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

/// What a run of bricks shows.
struct Survey {
    /// Each is the largest of one of the [`Measures`], with the position of its brick.
    largest: [(f64, usize); 3],
    volumes: Vec<f64>,
    /// These are the positions of the bricks.
    in_tension: Vec<usize>,
}

impl Solution<'_> {
    pub fn extremes(&self) -> Extremes {
        let domain = self.domain;
        let surveys = vector::over_pieces(0..domain.bricks.len(), |bricks| self.survey(bricks));
        let [vertical_strain, shear_strain, beyond_porosity] = [0, 1, 2].map(|measure| {
            let found = surveys.iter().map(|survey| survey.largest[measure]).filter(|&(value, _)| value > 0.0);
            found.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(value, at)| (value, domain.place_of(&domain.bricks[at])))
        });
        Extremes {
            vertical_strain,
            shear_strain,
            past_porosity: beyond_porosity.map(|(_, place)| place),
            tensions: self.tensions(&surveys),
            dry_wells: self.dry_wells(),
        }
    }

    fn survey(&self, positions: Range<usize>) -> Survey {
        let volumes = vec![0.0; self.domain.model.ground.layers.len()];
        let mut survey = Survey { largest: [(0.0, 0); 3], volumes, in_tension: Vec::new() };
        for (brick, position) in self.domain.bricks[positions.clone()].iter().zip(positions) {
            let Measures { vertical_strain, shear_strain, beyond_porosity, is_in_tension } = self.measure(brick);
            for (largest, value) in survey.largest.iter_mut().zip([vertical_strain, shear_strain, beyond_porosity]) {
                if value >= largest.0 {
                    *largest = (value, position);
                }
            }
            survey.volumes[brick.layer] += brick.volume;
            survey.in_tension.extend(is_in_tension.then_some(position));
        }
        survey
    }

    fn measure(&self, brick: &SoilBrick) -> Measures {
        let domain = self.domain;
        if domain.is_dug(brick.cell) {
            return Measures::default();
        }
        // The shear takes most of the time, and counts only in soil that can fail.
        let strain = match brick.slot {
            Some(_) => domain.strain(brick, self.values()),
            None => domain.normal_strain(brick, self.values()),
        };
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

    fn tensions(&self, surveys: &[Survey]) -> Vec<Tension> {
        let ground = &self.domain.model.ground;
        let site_area: f64 = ground.site.extent.iter().map(|[low, high]| high - low).product();
        let mut tensions: Vec<Tension> =
            ground.layers.iter().map(|layer| Tension { layer: layer.name.clone(), ..Tension::default() }).collect();
        let mut last_counted = None;
        for brick in surveys.iter().flat_map(|survey| &survey.in_tension).map(|&at| &self.domain.bricks[at]) {
            let column = [brick.cell[0], brick.cell[1]];
            tensions[brick.layer].of_volume += brick.volume;
            // The bricks of one layer in one column follow each other.
            if last_counted.replace((column, brick.layer)) != Some((column, brick.layer)) {
                tensions[brick.layer].of_area += self.grid().column_area(column) / site_area;
            }
        }
        for (layer, tension) in tensions.iter_mut().enumerate() {
            tension.of_volume /= surveys.iter().map(|survey| survey.volumes[layer]).sum::<f64>();
        }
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
