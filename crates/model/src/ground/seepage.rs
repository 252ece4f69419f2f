//! The steady seepage that there is before any load, where heads are artesian or already drawn down.
//!
//! Water flows up or down each column, between the water table and the heads that are given. Whatever keeps up those
//! heads goes on doing so, so the analysis adds its own changes to this field.

use super::Ground;
use super::layer::Layer;
use crate::units::WATER_UNIT_WEIGHT;

/// A place in a column whose pressure is given.
#[derive(Clone, Copy)]
struct Known {
    /// This is the sum of thickness over permeability, from the water table down.
    resistance: f64,
    pressure: f64,
}

impl Ground {
    pub fn has_seepage(&self) -> bool {
        self.drainage.base_head.is_some() || self.layers.iter().any(|layer| layer.initial_head.is_some())
    }

    /// Gives the head under the base at time 0. By default it is that of the last layer, if that has one.
    pub fn base_head(&self) -> f64 {
        self.drainage.base_head.or(self.layers[self.layers.len() - 1].initial_head).unwrap_or(0.0)
    }

    /// Gives the pressure at a point of a layer, less the hydrostatic one.
    pub fn seepage_pressure(&self, layer: &Layer, at: [f64; 2], depth: f64) -> f64 {
        let pressure = self.seepage_potential(layer, at, depth);
        if layer.drains_freely { pressure.max(-self.hydrostatic_pressure(at, depth)) } else { pressure }
    }

    /// Gives the same as if sand could hold suction. So it also tells how far the water stands below drained sand.
    pub fn seepage_potential(&self, layer: &Layer, at: [f64; 2], depth: f64) -> f64 {
        if !self.has_seepage() || layer.fill.is_some() {
            return 0.0;
        }
        if let Some(head) = layer.initial_head {
            return WATER_UNIT_WEIGHT * head;
        }
        let water = self.site.water_table.depth_at(at);
        let mut known = Vec::from_iter(self.drainage.top.then_some(Known { resistance: 0.0, pressure: 0.0 }));
        let mut resistance = 0.0;
        let mut to_point = 0.0;
        let given = |head: f64, depth: f64, drains_freely: bool| {
            let least = if drains_freely { -self.hydrostatic_pressure(at, depth) } else { f64::MIN };
            (WATER_UNIT_WEIGHT * head).max(least)
        };
        for other in self.natural_layers() {
            let [top, bottom] = [&other.top, &other.bottom].map(|surface| surface.depth_at(at).max(water));
            let bottom = bottom.max(top);
            let ends = [(resistance, top), (resistance + (bottom - top) / other.vertical_permeability, bottom)];
            if let Some(head) = other.initial_head {
                let end = |(resistance, depth)| Known { resistance, pressure: given(head, depth, other.drains_freely) };
                known.extend(ends.map(end));
            }
            to_point += (depth.clamp(top, bottom) - top) / other.vertical_permeability;
            resistance += (bottom - top) / other.vertical_permeability;
        }
        if self.drainage.base {
            known.push(Known { resistance, pressure: given(self.base_head(), self.base().depth_at(at), true) });
        }
        let below = known.partition_point(|place| place.resistance < to_point);
        let [above, below] = [below.saturating_sub(1), below.min(known.len() - 1)].map(|place| known[place]);
        let part = (to_point - above.resistance) / (below.resistance - above.resistance);
        if part.is_finite() { above.pressure + part * (below.pressure - above.pressure) } else { above.pressure }
    }
}
