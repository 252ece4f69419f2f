//! The ground before any load. Depths here are below level 0.

use crate::Model;
use crate::layer::Layer;
use crate::site::Site;
use crate::units::WATER_UNIT_WEIGHT;

/// The weight of the ground above a depth, less its buoyancy. Fill is not yet there.
pub(crate) fn overburden(site: &Site, layers: &[Layer], at: [f64; 2], depth: f64) -> f64 {
    let (mut stress, mut top, water) = (0.0, site.surface.depth_at(at), site.water_table.depth_at(at));
    for (number, layer) in layers.iter().enumerate().filter(|(_, layer)| layer.fill.is_none()) {
        // A stepped brick can reach below the base.
        let bottom = if number + 1 == layers.len() { depth } else { layer.bottom.depth_at(at).min(depth) }.max(top);
        let wet = water.clamp(top, bottom);
        stress += layer.unit_weight * (wet - top) + layer.submerged_unit_weight * (bottom - wet);
        top = bottom;
    }
    stress
}

impl Layer {
    /// The depth that its profiles are given against.
    pub fn below_ground(&self, site: &Site, at: [f64; 2], depth: f64) -> f64 {
        depth - if self.fill.is_some() { &self.top } else { &site.surface }.depth_at(at)
    }

    pub fn initial_excess_pressure(&self, site: &Site, at: [f64; 2], depth: f64) -> f64 {
        let profile = self.excess_pressure.as_ref().filter(|_| depth > site.water_table.depth_at(at));
        profile.map_or(0.0, |profile| profile.at(self.below_ground(site, at, depth)))
    }

    /// Less the buoyancy under the water table.
    pub fn effective_unit_weight(&self, site: &Site, at: [f64; 2], depth: f64) -> f64 {
        if depth > site.water_table.depth_at(at) { self.submerged_unit_weight } else { self.unit_weight }
    }
}

impl Model {
    /// The layer that holds a point, or the nearest.
    pub fn layer_at(&self, at: [f64; 2], depth: f64) -> &Layer {
        let holder = self.layers.iter().find(|layer| depth < layer.bottom.depth_at(at));
        holder.unwrap_or(&self.layers[self.layers.len() - 1])
    }

    /// Vertical, from the weight of the column above.
    pub fn initial_effective_stress(&self, layer: &Layer, at: [f64; 2], depth: f64) -> f64 {
        (overburden(&self.site, &self.layers, at, depth) - layer.initial_excess_pressure(&self.site, at, depth))
            .max(0.0)
    }

    /// K0.
    pub fn at_rest_ratio(&self, layer: &Layer, at: [f64; 2], depth: f64) -> f64 {
        let stress = self.initial_effective_stress(layer, at, depth);
        let usual = || layer.material.at_rest_ratio(layer.below_ground(&self.site, at, depth), stress);
        layer.at_rest_ratio.unwrap_or_else(usual)
    }

    pub fn hydrostatic_pressure(&self, at: [f64; 2], depth: f64) -> f64 {
        WATER_UNIT_WEIGHT * (depth - self.site.water_table.depth_at(at)).max(0.0)
    }

    /// Whether columns of soil at rest are in equilibrium side by side. The slope of the rigid base does not matter.
    pub fn is_level(&self) -> bool {
        let tops = self.layers.iter().filter(|layer| layer.fill.is_none()).map(|layer| &layer.top);
        tops.chain([&self.site.water_table]).all(|surface| surface.level().is_some())
    }

    /// Whether anything would move with no load.
    pub fn moves_by_itself(&self) -> bool {
        self.layers.iter().any(|layer| layer.excess_pressure.is_some() || layer.creeps())
    }
}
