//! Loads. Each holds its largest size, and its course through time.

use crate::Model;
use crate::course::Course;
use crate::error::Result;
use crate::layer::Layer;
use crate::outline::Outline;
use crate::reader::{Item, Table};
use crate::schema;
use crate::site::{Drainage, PerSide};
use crate::units::Kind;

#[derive(Clone, Debug, PartialEq)]
pub enum Load {
    /// A `rigid` one acts through a smooth plate that settles without tilting. `area` bounds the outline.
    Surcharge { pressure: f64, outline: Outline, area: PerSide<f64>, rigid: bool, course: Course },
    /// A fall of `head` metres.
    Drawdown { head: f64, aquifer: Aquifer, course: Course },
    /// Downward, on one whole pile.
    PileHead { pile: usize, force: f64, course: Course },
    /// Downward on joints of the frame, for the part of each that is in the model.
    Building { forces: Vec<(usize, f64)>, course: Course },
}

/// Where a drawdown acts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aquifer {
    Base,
    /// The base, with the final pressure taken as linear in each column of soil (Tsuchiya 1986).
    BaseWithLinearProfile,
    Layer(usize),
}

/// Whether the final pressure of a drawdown is taken as linear.
pub(crate) const PRESSURE_PROFILES: [(&str, bool); 2] = [("steady", false), ("linear", true)];

impl Load {
    pub(crate) fn read_all(items: &[Item], model: &Model, warnings: &mut Vec<String>) -> Result<Vec<Self>> {
        let Model { site, layers, drainage, piles, stages, .. } = model;
        let mut loads = Vec::new();
        for item in items {
            let (kind, table) = item.variant_of(&schema::LOAD)?;
            table.maybe("name", Item::text)?;
            loads.push(match kind {
                "floor" | "column" => read_building(&table, kind, model)?,
                "surcharge" => {
                    let (pressure, course) = Course::read(&table, "pressure", Kind::STRESS, stages)?;
                    let (outline, rigid) =
                        (Outline::read(&table, site)?, table.maybe("rigid", Item::flag)?.unwrap_or(false));
                    item.ensure(
                        !rigid || table.optional("polygon").is_none(),
                        "is rigid, so it must be a rectangle",
                        "Give `x` and `y`.",
                    )?;
                    Self::Surcharge { pressure, area: outline.bounds(), outline, rigid, course }
                }
                "drawdown" => {
                    let (head, course) = Course::read(&table, "head", Kind::LENGTH, stages)?;
                    let aquifer = aquifer(&table, layers, drainage)?;
                    let is_plain = layers.iter().all(|layer| layer.fill.is_none())
                        && !site.has_dry_soil()
                        && site.surface.level() == Some(0.0);
                    item.ensure(
                        is_plain || aquifer != Aquifer::BaseWithLinearProfile,
                        "has a linear profile, which needs the ground and the water table at level 0, and no fill",
                        "Remove `profile`, so that the water finds its own steady state.",
                    )?;
                    warnings.extend(crate::plausibility::dewatering(item, model, aquifer, head));
                    Self::Drawdown { head, aquifer, course }
                }
                _ => {
                    let (force, course) = Course::read(&table, "force", Kind::FORCE, stages)?;
                    let pile =
                        table.required("pile")?.reference("pile", piles.iter().map(|pile| pile.name.as_str()))?;
                    item.ensure(
                        course.start() >= piles[pile].enters,
                        "acts before its pile is installed",
                        "Give the load a later `stage`.",
                    )?;
                    Self::PileHead { pile, force, course }
                }
            });
            if let Some((Self::Surcharge { area, rigid: true, .. }, earlier)) = loads.split_last() {
                let meets = |other: &PerSide<f64>| {
                    (0..2).all(|axis| area[axis][0].max(other[axis][0]) < area[axis][1].min(other[axis][1]) + 1e-3)
                };
                let touches =
                    earlier.iter().any(|load| matches!(load, Self::Surcharge { area, rigid: true, .. } if meets(area)));
                item.ensure(
                    !touches,
                    "touches another rigid surcharge",
                    "Merge the two, or leave a gap between them.",
                )?;
            }
            let any = |wanted: fn(Aquifer) -> bool| loads.iter().filter_map(Self::aquifer).any(wanted);
            item.ensure(
                !(any(|aquifer| aquifer == Aquifer::BaseWithLinearProfile)
                    && any(|aquifer| matches!(aquifer, Aquifer::Layer(_)))),
                "combines profile = \"linear\" with the drawdown of a layer",
                "Remove `profile`, so that the water finds its own steady state.",
            )?;
        }
        Ok(loads)
    }

    pub fn course(&self) -> &Course {
        let (Self::Surcharge { course, .. }
        | Self::Drawdown { course, .. }
        | Self::PileHead { course, .. }
        | Self::Building { course, .. }) = self;
        course
    }

    pub fn aquifer(&self) -> Option<Aquifer> {
        if let Self::Drawdown { aquifer, .. } = self { Some(*aquifer) } else { None }
    }
}

fn read_building(table: &Table, kind: &str, model: &Model) -> Result<Load> {
    let item = &table.item;
    let frame =
        model.frame.as_ref().ok_or_else(|| item.error("needs a frame", "Add [frame], or use kind = \"pile_head\"."))?;
    let (key, dimension) = if kind == "floor" { ("pressure", Kind::STRESS) } else { ("force", Kind::FORCE) };
    let (size, course) = Course::read(table, key, dimension, &model.stages)?;
    item.ensure(course.start() >= frame.enters, "acts before the frame is erected", "Give the load a later `stage`.")?;
    let joints = frame.joints.iter().enumerate();
    let forces: Vec<(usize, f64)> = if kind == "floor" {
        joints
            .filter(|(_, joint)| joint.floor_area > 0.0)
            .map(|(number, joint)| (number, size * joint.floor_area))
            .collect()
    } else {
        let named = table.maybe("column", |item| frame.joint_named(item))?;
        let loaded = named.map_or(frame.feet.clone(), |joint| vec![joint]).into_iter();
        loaded.map(|joint| (joint, size * model.site.share(frame.joints[joint].at, frame.joints[joint].at))).collect()
    };
    let cure = "Give joints a `floor_area`, or use kind = \"column\".";
    item.ensure(!forces.is_empty(), "has no floor to act on", cure)?;
    Ok(Load::Building { forces, course })
}

fn aquifer(table: &Table, layers: &[Layer], drainage: &Drainage) -> Result<Aquifer> {
    let linear = table.maybe("profile", |item| item.choice(&PRESSURE_PROFILES))?.unwrap_or(false);
    if let Some(layer) = table.optional("layer") {
        layer.ensure(!linear, "cannot go with profile = \"linear\"", "Remove `profile` or `layer`.")?;
        let number = layer.reference("layer", layers.iter().map(|layer| layer.name.as_str()))?;
        layer.ensure(layers[number].fill.is_none(), "is a fill, which drains freely", "Name a [[layer]].")?;
        return Ok(Aquifer::Layer(number));
    }
    let cure = "Write base = \"drained\" under [drainage], or name the `layer` whose head falls.";
    table.item.ensure(drainage.base, "draws down a sealed base", cure)?;
    table.item.ensure(
        !linear || (drainage.top && !drainage.any_side()),
        "has a linear profile, which needs a drained top and sealed sides",
        "Change [drainage], or remove `profile`.",
    )?;
    Ok(if linear { Aquifer::BaseWithLinearProfile } else { Aquifer::Base })
}
