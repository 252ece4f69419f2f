//! Soil input that is each value in range, but as a whole impossible or probably not what was meant.

use crate::error::Result;
use crate::initial::overburden;
use crate::reader::{Item, Table};
use crate::{Aquifer, End, Layer, Material, Model, Site, extreme_points};

const SAMPLES: usize = 50;

/// In m. Less creep than this under the ground's own weight needs no word.
const NOTABLE_CREEP: f64 = 0.05;

/// The depths at the middles of equal slices, where the layer is thickest.
fn slices(layer: &Layer) -> impl Iterator<Item = f64> {
    let top = layer.top.depth_at(layer.thickest_at);
    (0..SAMPLES).map(move |slice| top + layer.greatest_thickness * (slice as f64 + 0.5) / SAMPLES as f64)
}

/// Checks the last of the `layers`.
pub(crate) fn check_layer(table: &Table, site: &Site, layers: &[Layer], warnings: &mut Vec<String>) -> Result<()> {
    let layer = &layers[layers.len() - 1];
    let at = layer.thickest_at;
    let stress = |depth| overburden(site, layers, at, depth) - layer.initial_excess_pressure(site, at, depth);
    let place = |depth| format!("at a depth of {:.1} m", layer.below_ground(site, at, depth));
    if let (Some(depth), Some(item)) =
        (slices(layer).find(|&depth| stress(depth) < -1e-6), table.optional("excess_pore_pressure"))
    {
        let cure = "Give it as [[depth, value], ...], and no more than the submerged weight above.";
        return Err(item.error(format!("would lift the ground {}", place(depth)), cure));
    }
    let friction_angle = match &layer.material {
        Material::Linear { strength, .. } => {
            strength.as_ref().filter(|strength| strength.cohesion == 0.0).map(|strength| strength.friction_angle)
        }
        Material::Clay(clay) => Some(clay.friction_angle),
    };
    if let (Some(ratio), Some(sine)) = (layer.at_rest_ratio, friction_angle.map(f64::sin)) {
        let active = (1.0 - sine) / (1.0 + sine);
        let cure = format!("With this friction angle, give from {active:.2} to {:.2}.", 1.0 / active);
        table.required("at_rest_ratio")?.ensure((active..1.0 / active).contains(&ratio), "is past failure", &cure)?;
    }
    if let Some(clay) = layer.material.clay() {
        let is_low = |&depth: &f64| {
            clay.given_yield_stress(layer.below_ground(site, at, depth), stress(depth)) < 0.98 * stress(depth)
        };
        if let Some(depth) = slices(layer).find(is_low) {
            warnings.push(table.required("material")?.warning(
                format!(
                    "has a yield stress below the present {:.0} kPa {}, and is taken as normally consolidated there",
                    stress(depth),
                    place(depth)
                ),
                "If the ground is still consolidating, give the layer's `excess_pore_pressure`.",
            ));
        }
    }
    Ok(())
}

/// An isotache law makes lightly overconsolidated clay young, and young clay creeps fast with no load at all.
pub(crate) fn check_creep(root: &Table, model: &Model, warnings: &mut Vec<String>) -> Result<()> {
    let End::Day(end) = model.time.end else { return Ok(()) };
    for (item, layer) in root.list("layer")?.iter().zip(model.layers.iter().filter(|layer| layer.fill.is_none())) {
        let Some((clay, (modulus, reference))) = layer.material.clay().and_then(|clay| Some((clay, clay.law.creep?)))
        else {
            continue;
        };
        let strain = |depth: f64| {
            let stress = model.initial_effective_stress(layer, layer.thickest_at, depth).max(crate::LEAST_CLAY_STRESS);
            let ratio = clay.yield_stress(layer.below_ground(&model.site, layer.thickest_at, depth), stress) / stress;
            modulus * (end / (reference * ratio.powf(clay.law.hardening / modulus))).ln_1p()
        };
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

/// A layer that is drawn down is taken to stay saturated.
pub(crate) fn dewatering(item: &Item, model: &Model, aquifer: Aquifer, head: f64) -> Option<String> {
    let Aquifer::Layer(layer) = aquifer else { return None };
    let (layer, water) = (&model.layers[layer], &model.site.water_table);
    let is_emptied = |at| head > layer.top.depth_at(at) - water.depth_at(at) + 0.25 * layer.greatest_thickness;
    extreme_points(&[&layer.top, water], model.site.extent).any(is_emptied).then(|| {
        item.warning(
            format!(
                "lowers the head well below the top of \"{}\", which is taken to stay saturated, in suction",
                layer.name
            ),
            "Sand would drain instead and load the ground less. Check the head.",
        )
    })
}
