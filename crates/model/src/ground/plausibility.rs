//! Soil input that has each value in range, but as a whole is impossible or probably not what was meant.

use downdrag_input::{Result, Table};
use downdrag_soils::InSitu;

use super::Ground;
use super::initial::overburden;
use super::layer::Layer;
use super::site::Site;

const SAMPLES: usize = 50;

/// Less creep than this under the ground's own weight, in m, needs no warning.
const NOTABLE_CREEP: f64 = 0.05;

/// Gives the depths at the middles of equal slices, where the layer is thickest.
fn slices(layer: &Layer) -> impl Iterator<Item = f64> {
    let top = layer.top.depth_at(layer.thickest_at);
    (0..SAMPLES).map(move |slice| top + layer.greatest_thickness * (slice as f64 + 0.5) / SAMPLES as f64)
}

/// Checks the last of the `layers`.
pub(super) fn check_layer(table: &Table, site: &Site, layers: &[Layer], warnings: &mut Vec<String>) -> Result<()> {
    let layer = &layers[layers.len() - 1];
    let at = layer.thickest_at;
    let in_situ = |depth| InSitu {
        depth: layer.below_ground(site, at, depth),
        stress: overburden(site, layers, at, depth) - layer.initial_excess_pressure(site, at, depth),
    };
    let points: Vec<InSitu> = slices(layer).map(in_situ).collect();
    if let Some(point) = points.iter().find(|point| point.stress < -1e-6)
        && let Some(item) = table.optional("excess_pore_pressure")
    {
        let cure = "Give it as [[depth, value], ...], and no more than the submerged weight above.";
        return Err(item.error(format!("would lift the ground at a depth of {:.1} m", point.depth), cure));
    }
    if let Some(ratio) = layer.at_rest_ratio
        && let Some(friction_angle) = layer.material.nature.cohesionless_friction_angle
    {
        let active = (1.0 - friction_angle.sin()) / (1.0 + friction_angle.sin());
        let cure = format!("With this friction angle, give from {active:.2} to {:.2}.", 1.0 / active);
        table.required("at_rest_ratio")?.ensure((active..1.0 / active).contains(&ratio), "is past failure", &cure)?;
    }
    let is_low = |point: &&InSitu| {
        layer.material.at_rest(**point).given_yield_stress.is_some_and(|given| given < 0.98 * point.stress)
    };
    if let Some(InSitu { depth, stress }) = points.iter().find(is_low) {
        warnings.push(table.required("material")?.warning(
            format!(
                "has a yield stress below the present {stress:.0} kPa at a depth of {depth:.1} m, \
                 and is taken as normally consolidated there"
            ),
            "If the ground is still consolidating, give the layer's `excess_pore_pressure`.",
        ));
    }
    Ok(())
}

/// An isotache law makes lightly overconsolidated clay young, and young clay creeps fast with no load at all.
pub(crate) fn check_creep(root: &Table, ground: &Ground, days: f64, warnings: &mut Vec<String>) -> Result<()> {
    for (item, layer) in root.list("layer")?.iter().zip(ground.layers.iter().filter(|layer| layer.fill.is_none())) {
        let strain = |depth: f64| layer.material.creep_at_rest(ground.in_situ(layer, layer.thickest_at, depth), days);
        let settlement = slices(layer).map(strain).sum::<f64>() * layer.greatest_thickness / SAMPLES as f64;
        if settlement > NOTABLE_CREEP {
            warnings.push(item.warning(
                format!("would creep by up to {:.0} mm under its own weight alone, which the results include", 1e3 * settlement),
                "If the real ground is at rest, raise its yield stress: old clay shows a ratio of 1.3 or more in a one-day test.",
            ));
        }
    }
    Ok(())
}
