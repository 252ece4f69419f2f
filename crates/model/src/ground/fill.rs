//! Fill: layers that are placed on the ground during the run, and perhaps taken off again. They drain freely.

use downdrag_input::keys::Shape::{self, Either, Quantity, Tagged, Text};
use downdrag_input::keys::{Keys, LENGTH, optional, required};
use downdrag_input::units::Kind;
use downdrag_input::{Result, Table};
use downdrag_soils::{Context, InSitu, MATERIAL, Material};

use super::layer::Layer;
use super::site::{SAME_PLACE, Site};
use super::surface::{LEVEL_GRID, Surface, THICKNESS_GRID};
use crate::programme::{Course, Period, Stages};
use crate::units::WATER_UNIT_WEIGHT;

pub const FILL: Keys = Keys::new(&[
    required("name", Text, "By which piles refer to the fill, as to a layer."),
    required("stage", Text, "The stage over which its weight comes on."),
    optional("removed_in", Text, "The stage over which it comes off; by default it stays."),
    optional(
        "thickness",
        Either(&[LENGTH, Shape::Table(&THICKNESS_GRID)]),
        "One length, or a grid. Give this or `top`.",
    ),
    optional(
        "top",
        Shape::Table(&LEVEL_GRID),
        "The level to fill up to, as `{ level = ... }`, in place of `thickness`.",
    ),
    required(
        "unit_weight",
        Quantity(Kind::UNIT_WEIGHT),
        "The total. Fill is buoyant where it starts below the water table.",
    ),
    required("material", Tagged(&MATERIAL), "Any soil model but soft clay."),
]);

/// The days between which its weight comes on, and comes off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fill {
    pub placed: Period,
    pub removed: Option<Period>,
}

impl Fill {
    /// Gives the course of its weight.
    pub fn course(self) -> Course {
        Course::ramp(self.placed).removed(self.removed)
    }

    pub(super) fn presence(self, day: f64) -> f64 {
        if day <= self.placed.start {
            return 0.0;
        }
        self.removed.map_or(1.0, |period| 1.0 - Course::ramp(period).at(day))
    }
}

/// Gives the fills from the top down, as layers are.
pub(crate) fn read_all(root: &Table, site: &Site, ground: &[Layer], stages: &Stages) -> Result<Vec<Layer>> {
    let mut fills: Vec<Layer> = Vec::new();
    for item in root.list("fill")? {
        let table = item.table_of(&FILL)?;
        let bottom = fills.first().map_or(&site.surface, |below| &below.top).clone();
        let top = match table.one_of(&["thickness", "top"])? {
            ("thickness", item) => {
                let thickness = Surface::read(&item, &THICKNESS_GRID, "thickness")?;
                item.ensure(thickness.range(site.extent)[0] >= 0.0, "is negative", "Give zero or more.")?;
                bottom.combine(&thickness, |bottom, thickness| bottom - thickness)
            }
            (_, item) => {
                item.ensure(item.is_table(), "is not a level", "Write { level = ... }, or give `thickness`.")?;
                bottom.combine(&Surface::read(&item, &LEVEL_GRID, "level")?, |bottom, level| bottom.min(-level))
            }
        };
        let placed = stages.named(&table.required("stage")?)?;
        let fill = Fill { placed, removed: stages.removal(&table, placed.end)? };
        if let Some(below) = fills.first().and_then(|layer| layer.fill) {
            let cure =
                "List the fills from the bottom up. One that outlasts the fill under it can be a surcharge instead.";
            item.ensure(placed.start >= below.placed.start, "is placed before the fill under it", cure)?;
            let leaves = |fill: Fill| fill.removed.map_or(f64::INFINITY, |period| period.start);
            item.ensure(leaves(fill) <= leaves(below), "stays when the fill under it is removed", cure)?;
        }
        let soil = table.required("material")?;
        let material = Material::read(&soil, &mut Context { is_cv_given: false, warnings: &mut Vec::new() })?;
        if let Some(refusal) = material.nature.unfit_for_fill {
            return Err(soil.error(refusal.problem, refusal.cure));
        }
        let unit_weight = table.required("unit_weight")?.positive(Kind::UNIT_WEIGHT)?;
        let mut layer = Layer {
            name: table.name(fills.iter().chain(ground).map(|layer| layer.name.as_str()))?,
            top,
            bottom,
            unit_weight,
            submerged_unit_weight: unit_weight - WATER_UNIT_WEIGHT,
            material,
            fill: Some(fill),
            keeps_cv: false,
            at_rest_ratio: None,
            excess_pressure: None,
            ..ground[0].clone()
        };
        layer.find_thickest(site);
        item.ensure(layer.greatest_thickness > SAME_PLACE, "has no thickness anywhere", "Raise its top.")?;
        let middle = layer.greatest_thickness / 2.0;
        layer.compressibility =
            layer.material.at_rest(InSitu { depth: 0.0, stress: unit_weight * middle }).compressibility;
        fills.insert(0, layer);
    }
    Ok(fills)
}
