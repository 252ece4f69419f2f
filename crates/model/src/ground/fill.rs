//! Fill: layers that are placed on the ground during the run, and perhaps taken off again. They drain freely.

use downdrag_input::keys::Shape::{self, Either, Quantity, Tagged, Text};
use downdrag_input::keys::{Keys, LENGTH, optional, required};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};
use downdrag_soils::{Context, InSitu, MATERIAL, Material};

use super::layer::{Layer, read_submerged_weight};
use super::plausibility::check_unit_weight;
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
        "The level to fill up to from the settled ground, as `{ level = ... }`, in place of `thickness`.",
    ),
    required("unit_weight", Quantity(Kind::UNIT_WEIGHT), "The total. Fill is buoyant below the water table."),
    optional(
        "submerged_unit_weight",
        Quantity(Kind::UNIT_WEIGHT),
        "Below the water table; by default the total less water's.",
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
pub(crate) fn read_all(
    root: &Table,
    site: &Site,
    ground: &[Layer],
    stages: &Stages,
    warnings: &mut Vec<String>,
) -> Result<Vec<Layer>> {
    let mut fills: Vec<Layer> = Vec::new();
    for item in root.list("fill")? {
        let table = item.table_of(&FILL)?;
        let bottom = fills.first().map_or(&site.surface, |below| &below.top).clone();
        let mut target = None;
        let top = match table.one_of(&["thickness", "top"])? {
            ("thickness", item) => {
                let thickness = Surface::read(&item, &THICKNESS_GRID, "thickness")?;
                item.ensure(thickness.range(site.extent)[0] >= 0.0, "is negative", "Give zero or more.")?;
                bottom.combine(&thickness, |bottom, thickness| bottom - thickness)
            }
            (_, item) => {
                item.ensure(item.is_table(), "is not a level", "Write { level = ... }, or give `thickness`.")?;
                let levels = Surface::read(&item, &LEVEL_GRID, "level")?;
                bottom.higher_of(target.insert(Surface::flat(0.0).combine(&levels, |zero, level| zero - level)))
            }
        };
        let placed = stages.named(&table.required("stage")?)?;
        let fill = Fill { placed, removed: stages.removal(&table, placed.end)? };
        let soil = table.required("material")?;
        let material = Material::read(&soil, &mut Context { is_cv_given: false, warnings })?;
        if let Some(refusal) = material.nature.unfit_for_fill {
            return Err(soil.error(refusal.problem, refusal.cure));
        }
        let unit_weight = table.required("unit_weight")?.positive(Kind::UNIT_WEIGHT)?;
        check_unit_weight(&table.required("unit_weight")?, unit_weight, warnings);
        let submerged = table.maybe("submerged_unit_weight", |item| read_submerged_weight(item, warnings))?;
        let mut layer = Layer {
            name: table.name(fills.iter().chain(ground).map(|layer| layer.name.as_str()))?,
            top,
            bottom,
            unit_weight,
            submerged_unit_weight: submerged.unwrap_or(unit_weight - WATER_UNIT_WEIGHT),
            material,
            fill: Some(fill),
            tops_up_to: target.filter(|_| placed.start > 0.0),
            drains_freely: true,
            initial_head: None,
            biot_coefficient: 1.0,
            storage: 0.0,
            keeps_cv: false,
            at_rest_ratio: None,
            excess_pressure: None,
            ..ground[0].clone()
        };
        layer.find_thickest(site);
        let has_thickness = layer.greatest_thickness > SAME_PLACE || layer.tops_up_to.is_some();
        item.ensure(has_thickness, "has no thickness anywhere", "Raise its top.")?;
        for below in fills.iter().filter(|below| overlap(site, &layer, below)) {
            check_order(&item, fill, below)?;
        }
        let middle = layer.greatest_thickness / 2.0;
        layer.compressibility =
            layer.material.at_rest(InSitu { depth: 0.0, stress: unit_weight * middle }).compressibility;
        fills.insert(0, layer);
    }
    Ok(fills)
}

/// Tells whether one fill lies on another anywhere.
fn overlap(site: &Site, upper: &Layer, lower: &Layer) -> bool {
    let covers = |fill: &Layer, at| {
        let reaches = |target: &Surface| target.depth_at(at) < site.surface.depth_at(at) - SAME_PLACE;
        fill.thickness_at(at) > SAME_PLACE || fill.tops_up_to.as_ref().is_some_and(reaches)
    };
    // Both thicknesses are bilinear between these lines, so the middles of the spaces between them tell.
    let [x, y] = [0, 1].map(|axis| {
        let [low, high] = site.extent[axis];
        let inner = upper.top.lines[axis].iter().copied().filter(|&line| low < line && line < high);
        let lines: Vec<f64> = [low].into_iter().chain(inner).chain([high]).collect();
        lines.array_windows().map(|[from, to]| (from + to) / 2.0).collect::<Vec<_>>()
    });
    x.iter().any(|&x| y.iter().any(|&y| covers(upper, [x, y]) && covers(lower, [x, y])))
}

fn check_order(item: &Item, fill: Fill, below: &Layer) -> Result<()> {
    let Some(under) = below.fill else { return Ok(()) };
    let name = &below.name;
    let cure =
        "List fills that overlap from the bottom up. One that outlasts the fill under it can be a surcharge instead.";
    item.ensure(
        fill.placed.start >= under.placed.start,
        &format!("is placed before \"{name}\", which lies under it"),
        cure,
    )?;
    let leaves = |fill: Fill| fill.removed.map_or(f64::INFINITY, |period| period.start);
    item.ensure(leaves(fill) <= leaves(under), &format!("stays when \"{name}\" is removed from under it"), cure)
}
