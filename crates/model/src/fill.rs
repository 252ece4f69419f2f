//! Fill: layers that are placed on the ground during the run, and perhaps taken off again. They drain freely.

use crate::error::Result;
use crate::layer::Layer;
use crate::material::Material;
use crate::reader::Table;
use crate::schema;
use crate::site::{SAME_PLACE, Site};
use crate::stage::Stages;
use crate::surface::Surface;
use crate::units::{Kind, WATER_UNIT_WEIGHT};

/// The days between which its weight comes on, and comes off.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Fill {
    pub placed: [f64; 2],
    pub removed: Option<[f64; 2]>,
}

/// From the top down, as layers are.
pub(crate) fn read_all(root: &Table, site: &Site, ground: &[Layer], stages: &Stages) -> Result<Vec<Layer>> {
    let mut fills: Vec<Layer> = Vec::new();
    for item in root.list("fill")? {
        let table = item.table_of(&schema::FILL)?;
        let bottom = fills.first().map_or(&site.surface, |below| &below.top).clone();
        let top = match table.one_of(&["thickness", "top"])? {
            ("thickness", item) => {
                let thickness = Surface::read(&item, &schema::THICKNESS_GRID, "thickness")?;
                item.ensure(thickness.range(site.extent)[0] >= 0.0, "is negative", "Give zero or more.")?;
                bottom.combine(&thickness, |bottom, thickness| bottom - thickness)
            }
            (_, item) => {
                item.ensure(item.is_table(), "is not a level", "Write { level = ... }, or give `thickness`.")?;
                bottom.combine(&Surface::read(&item, &schema::LEVEL_GRID, "level")?, |bottom, level| bottom.min(-level))
            }
        };
        let placed = stages.named(&table.required("stage")?)?;
        let fill = Fill { placed, removed: stages.removal(&table, placed[1])? };
        if let Some(below) = fills.first().and_then(|layer| layer.fill) {
            let cure =
                "List the fills from the bottom up. One that outlasts the fill under it can be a surcharge instead.";
            item.ensure(placed[0] >= below.placed[0], "is placed before the fill under it", cure)?;
            let leaves = |fill: Fill| fill.removed.map_or(f64::INFINITY, |days| days[0]);
            item.ensure(leaves(fill) <= leaves(below), "stays when the fill under it is removed", cure)?;
        }
        let soil = table.required("material")?;
        let material = Material::read(&soil, &mut Vec::new())?;
        let cure = "Use \"mohr_coulomb\" or \"elastic\". Clay that is there from the start is a [[layer]].";
        soil.ensure(material.clay().is_none(), "is clay, but a fill drains freely", cure)?;
        let unit_weight = table.required("unit_weight")?.positive(Kind::UNIT_WEIGHT)?;
        let mut layer = Layer {
            name: table.name(fills.iter().chain(ground).map(|layer| layer.name.as_str()))?,
            top,
            bottom,
            unit_weight,
            submerged_unit_weight: unit_weight - WATER_UNIT_WEIGHT,
            material,
            fill: Some(fill),
            at_rest_ratio: None,
            excess_pressure: None,
            ..ground[0].clone()
        };
        layer.find_thickest(site);
        item.ensure(layer.greatest_thickness > SAME_PLACE, "has no thickness anywhere", "Raise its top.")?;
        fills.insert(0, layer);
    }
    Ok(fills)
}
