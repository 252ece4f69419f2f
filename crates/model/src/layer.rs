//! Soil layers, from the surface down to the rigid base.

use crate::drain::Drains;
use crate::error::Result;
use crate::profile::Profile;
use crate::reader::Item;
use crate::site::{Drainage, SAME_PLACE, Site};
use crate::surface::{Surface, extreme_points};
use crate::units::{Kind, WATER_UNIT_WEIGHT};

#[derive(Clone, Debug)]
pub struct Layer {
    pub name: String,
    pub bottom: Surface,
    pub submerged_unit_weight: f64,
    pub horizontal_permeability: f64,
    pub vertical_permeability: f64,
    pub material: Material,
    /// Biot's coefficient: 1 with incompressible grains.
    pub biot_coefficient: f64,
    /// The water that a unit of pressure squeezes into a unit volume whose skeleton is held; 0 if nothing compresses.
    pub storage: f64,
    pub greatest_thickness: f64,
    /// Where the layer is thickest.
    pub middle_depth: f64,
}

/// A linear elastic soil skeleton.
#[derive(Clone, Debug)]
pub struct Material {
    /// Against depth below the surface.
    pub young_modulus: Profile,
    pub poisson_ratio: f64,
}

impl Material {
    /// mv, the strain per stress in one-dimensional compression.
    pub fn compressibility(&self, depth: f64) -> f64 {
        let nu = self.poisson_ratio;
        (1.0 + nu) * (1.0 - 2.0 * nu) / (self.young_modulus.at(depth) * (1.0 - nu))
    }

    fn read(item: &Item) -> Result<Self> {
        let (_, table) =
            item.variant("model", &[("elastic", &["young_modulus", "compressibility", "poisson_ratio"])])?;
        let ratio = table.required("poisson_ratio")?;
        let poisson_ratio = ratio.number()?;
        ratio.ensure(
            (0.0..=0.4999).contains(&poisson_ratio),
            "must be at least 0 and below 0.5",
            "Give the drained ratio of the soil skeleton, usually 0.2 to 0.35 and at most 0.4999. \
             The pore water already makes the soil incompressible until it drains.",
        )?;
        let young_modulus = match table.one_of(&["young_modulus", "compressibility"])? {
            ("young_modulus", modulus) => Profile::read(&modulus, |value| value.positive(Kind::STRESS))?,
            (_, mv) => {
                let unit = Self { young_modulus: Profile::constant(1.0), poisson_ratio };
                Profile::constant(unit.compressibility(0.0) / mv.positive(Kind::COMPRESSIBILITY)?)
            }
        };
        Ok(Self { young_modulus, poisson_ratio })
    }
}

impl Layer {
    /// mv at the middle depth.
    pub fn compressibility(&self) -> f64 {
        self.material.compressibility(self.middle_depth)
    }

    /// cv for vertical flow, at the middle depth.
    pub fn consolidation_coefficient(&self) -> f64 {
        self.vertical_permeability / (WATER_UNIT_WEIGHT * self.compressibility())
    }

    /// The square of the shortest way out over cv: the order of the time that the layer takes to consolidate.
    pub fn drainage_time(&self, site: &Site, drainage: &Drainage, drains: &[Drains]) -> f64 {
        let [[west, east], [south, north]] = site.extent;
        let sideways =
            (east - west).min(north - south).powi(2) * self.vertical_permeability / self.horizontal_permeability;
        let to_drains = drains.iter().map(|drains| self.compressibility() / drains.conductance(self, 0.0));
        let to_boundary =
            self.greatest_thickness.powi(2).min(if drainage.any_side() { sideways } else { f64::INFINITY })
                / self.consolidation_coefficient();
        to_drains.fold(to_boundary, f64::min)
    }

    pub(crate) fn read_all(list: &Item, site: &Site, warnings: &mut Vec<String>) -> Result<Vec<Self>> {
        let items = list.filled_list()?;
        let mut layers: Vec<Self> = Vec::new();
        for (index, item) in items.iter().enumerate() {
            let table = item.table(&[
                "name",
                "bottom",
                "submerged_unit_weight",
                "permeability",
                "consolidation_coefficient",
                "material",
                "compressible",
            ])?;
            let bottom_item = table.required("bottom")?;
            let bottom = Surface::read(&bottom_item)?;
            let (greatest_thickness, middle_depth) =
                check_order(&bottom_item, &bottom, layers.last(), site, index + 1 == items.len())?;
            let slides = site.smooth_base && index + 1 == items.len() && bottom.level().is_none();
            bottom_item.ensure(!slides, "slopes, but a smooth base must be level", "Remove `site.base`.")?;
            let weight = table.required("submerged_unit_weight")?;
            let submerged_unit_weight = weight.not_negative(Kind::UNIT_WEIGHT)?;
            if submerged_unit_weight > 14.0 {
                warnings.push(weight.warning("looks like a total unit weight", "Subtract that of water, 9.81 kN/m3."));
            }
            let material = Material::read(&table.required("material")?)?;
            if let Some(item) = table.optional("consolidation_coefficient").or(table.optional("compressible")) {
                item.ensure(
                    material.young_modulus.0.len() == 1,
                    "needs one stiffness for the whole layer",
                    "Divide the layer, or do without this key.",
                )?;
            }
            let [horizontal_permeability, vertical_permeability] =
                match table.at_most_one_of(&["permeability", "consolidation_coefficient"])? {
                    Some(("consolidation_coefficient", cv)) => both_ways(&cv, Kind::DIFFUSIVITY)?
                        .map(|cv| cv * material.compressibility(0.0) * WATER_UNIT_WEIGHT),
                    _ => both_ways(&table.required("permeability")?, Kind::PERMEABILITY)?,
                };
            let (biot_coefficient, storage) =
                table.maybe("compressible", |item| compressible(item, &material))?.unwrap_or((1.0, 0.0));
            layers.push(Self {
                name: table.name(layers.iter().map(|layer| layer.name.as_str()))?,
                bottom,
                submerged_unit_weight,
                horizontal_permeability,
                vertical_permeability,
                material,
                biot_coefficient,
                storage,
                greatest_thickness,
                middle_depth,
            });
        }
        Ok(layers)
    }
}

/// Horizontal, then vertical.
fn both_ways(item: &Item, kind: Kind) -> Result<[f64; 2]> {
    if !item.is_table() {
        return Ok([item.positive(kind)?; 2]);
    }
    let table = item.table(&["horizontal", "vertical"])?;
    let read = |key| table.required(key)?.positive(kind);
    Ok([read("horizontal")?, read("vertical")?])
}

/// Biot's coefficient and the storage.
fn compressible(item: &Item, material: &Material) -> Result<(f64, f64)> {
    let table = item.table(&["porosity", "water_modulus", "grain_modulus"])?;
    let porosity = table.required("porosity")?.number_in(0.001, 0.99)?;
    let grains = table.maybe("grain_modulus", |item| item.positive(Kind::STRESS))?.unwrap_or(f64::INFINITY);
    let biot = 1.0 - material.young_modulus.at(0.0) / (3.0 * (1.0 - 2.0 * material.poisson_ratio)) / grains;
    item.ensure(
        biot >= porosity,
        "has grains too soft for so stiff a skeleton",
        "Check `grain_modulus`; quartz has about 36 GPa.",
    )?;
    Ok((biot, porosity / table.required("water_modulus")?.positive(Kind::STRESS)? + (biot - porosity) / grains))
}

/// Refuses a bottom that crosses the one above, and returns the layer's greatest thickness and its middle depth there.
fn check_order(item: &Item, bottom: &Surface, above: Option<&Layer>, site: &Site, is_base: bool) -> Result<(f64, f64)> {
    const CURE: &str = "List the layers from the top down, and give each bottom as a depth below the surface, \
                        positive down and at least that of the layer above.";
    let surfaces: Vec<&Surface> = above.map(|layer| &layer.bottom).into_iter().chain([bottom]).collect();
    let (mut greatest, mut middle) = (0.0, 0.0);
    for at in extreme_points(&surfaces, site.extent) {
        let (top, depth) = (above.map_or(0.0, |layer| layer.bottom.depth_at(at)), bottom.depth_at(at));
        if depth < top - SAME_PLACE || (is_base && depth < SAME_PLACE) {
            let other = above.map_or("the ground surface".into(), |layer| format!("the bottom of \"{}\"", layer.name));
            let [x, y] = at;
            return Err(item.error(format!("crosses {other} at x = {x}, y = {y}: {depth} m against {top} m"), CURE));
        }
        if depth - top > greatest {
            (greatest, middle) = (depth - top, (top + depth) / 2.0);
        }
    }
    item.ensure(greatest > SAME_PLACE, "leaves the layer no thickness anywhere", CURE)?;
    Ok((greatest, middle))
}

/// The depth of the rigid base, which is the bottom of the last layer.
pub fn base_depth(layers: &[Layer], at: [f64; 2]) -> f64 {
    layers.last().map_or(0.0, |layer| layer.bottom.depth_at(at))
}

/// Checks that a depth is in the ground, and takes away a rounding error that puts it just below.
pub(crate) fn hold_depth(item: &Item, depth: f64, base: f64, cure: &str) -> Result<f64> {
    item.ensure(depth <= base + SAME_PLACE, &format!("is below the base, which is {base} m deep there"), cure)?;
    Ok(depth.min(base))
}

/// The vertical effective stress before any load, with the water table at the surface.
pub fn initial_effective_stress(layers: &[Layer], at: [f64; 2], depth: f64) -> f64 {
    let (mut stress, mut top) = (0.0, 0.0);
    for layer in layers {
        let bottom = layer.bottom.depth_at(at).min(depth).max(top);
        stress += layer.submerged_unit_weight * (bottom - top);
        top = bottom;
    }
    // A stepped brick can reach below the base.
    stress + layers.last().map_or(0.0, |layer| layer.submerged_unit_weight * (depth - top))
}
