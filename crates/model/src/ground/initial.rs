//! The ground before any load. Depths here are below level 0.

use downdrag_soils::InSitu;

use super::Ground;
use super::layer::Layer;
use super::site::Site;
use crate::units::WATER_UNIT_WEIGHT;

/// Gives the weight of the ground above a depth, less its buoyancy. Fill is not yet there.
fn overburden(site: &Site, layers: &[Layer], at: [f64; 2], depth: f64) -> f64 {
    let water = site.water_table.depth_at(at);
    let mut top = site.surface.depth_at(at);
    let mut stress = 0.0;
    for (number, layer) in layers.iter().enumerate().filter(|(_, layer)| layer.fill.is_none()) {
        // A stepped brick can reach below the base.
        let bottom = if number + 1 == layers.len() { depth } else { layer.bottom.depth_at(at).min(depth) }.max(top);
        let wet = water.clamp(top, bottom);
        stress += layer.unit_weight * (wet - top) + layer.submerged_unit_weight * (bottom - wet);
        if let Some(head) = layer.initial_head.filter(|_| layer.drains_freely) {
            stress -= layer.drained_weight() * ((water - head).clamp(wet, bottom) - wet);
        }
        top = bottom;
    }
    stress
}

impl Layer {
    /// Gives the depth against which its profiles are given.
    pub fn below_ground(&self, site: &Site, at: [f64; 2], depth: f64) -> f64 {
        depth - if self.fill.is_some() { &self.top } else { &site.surface }.depth_at(at)
    }

    pub fn initial_excess_pressure(&self, site: &Site, at: [f64; 2], depth: f64) -> f64 {
        let profile = self.excess_pressure.as_ref().filter(|_| depth > site.water_table.depth_at(at));
        profile.map_or(0.0, |profile| profile.at(self.below_ground(site, at, depth)))
    }

    /// Under the water table, the buoyancy is taken off.
    pub fn effective_unit_weight(&self, site: &Site, at: [f64; 2], depth: f64) -> f64 {
        let below_water = depth - site.water_table.depth_at(at);
        let has_drained = self.drains_freely && self.initial_head.is_some_and(|head| below_water < -head);
        if below_water > 0.0 {
            self.submerged_unit_weight - f64::from(has_drained) * self.drained_weight()
        } else {
            self.unit_weight
        }
    }
}

impl Ground {
    /// Gives the vertical effective stress from the weight of the column above.
    pub fn initial_effective_stress(&self, layer: &Layer, at: [f64; 2], depth: f64) -> f64 {
        (self.without_seepage(layer, at, depth).stress - self.seepage_pressure(layer, at, depth)).max(0.0)
    }

    /// Gives the total vertical stress at a depth, less the hydrostatic pressure.
    pub fn buoyant_overburden(&self, at: [f64; 2], depth: f64) -> f64 {
        overburden(&self.site, &self.layers, at, depth)
    }

    /// Gives a point of a layer as if no water seeped. Its stress may be negative.
    pub(super) fn without_seepage(&self, layer: &Layer, at: [f64; 2], depth: f64) -> InSitu {
        InSitu {
            depth: layer.below_ground(&self.site, at, depth),
            stress: overburden(&self.site, &self.layers, at, depth)
                - layer.initial_excess_pressure(&self.site, at, depth),
        }
    }

    /// Gives a point of a layer as its soil law sees it. Fill has no stress at first, so it takes that of its own weight.
    pub fn in_situ(&self, layer: &Layer, at: [f64; 2], depth: f64) -> InSitu {
        let below_ground = layer.below_ground(&self.site, at, depth);
        let stress = match layer.fill {
            Some(_) => (below_ground * layer.effective_unit_weight(&self.site, at, depth)).max(0.0),
            None => self.initial_effective_stress(layer, at, depth),
        };
        InSitu { depth: below_ground, stress }
    }

    pub fn hydrostatic_pressure(&self, at: [f64; 2], depth: f64) -> f64 {
        WATER_UNIT_WEIGHT * (depth - self.site.water_table.depth_at(at)).max(0.0)
    }

    /// Tells whether columns of soil at rest are in equilibrium side by side.
    pub fn is_level(&self) -> bool {
        let tops = self.layers.iter().filter(|layer| layer.fill.is_none()).map(|layer| &layer.top);
        // Steady seepage, though, depends on how deep a drained base lies.
        let base = (self.has_seepage() && self.drainage.base).then(|| self.base());
        tops.chain([&self.site.water_table]).chain(base).all(|surface| surface.level().is_some())
    }

    pub fn creeps(&self) -> bool {
        self.layers.iter().any(|layer| layer.material.nature.creeps)
    }

    /// Tells whether anything would move with no load.
    pub fn moves_by_itself(&self) -> bool {
        self.creeps()
            || (self.has_seepage() && !self.drains.is_empty())
            || self.layers.iter().any(|layer| layer.excess_pressure.is_some())
    }
}
