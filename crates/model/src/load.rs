//! Loads. Each holds its largest size, and its course through time.

use crate::course::Course;
use crate::error::Result;
use crate::layer::Layer;
use crate::outline::Outline;
use crate::pile::Pile;
use crate::reader::{Item, Table};
use crate::site::{Drainage, PerSide, Site};
use crate::units::Kind;

#[derive(Clone, Debug, PartialEq)]
pub enum Load {
    /// A `rigid` one acts through a smooth plate that settles without tilting. `area` bounds the outline.
    Surcharge { pressure: f64, outline: Outline, area: PerSide<f64>, rigid: bool, course: Course },
    /// A fall of `head` metres.
    Drawdown { head: f64, aquifer: Aquifer, course: Course },
    /// Downward, on one whole pile.
    PileHead { pile: usize, force: f64, course: Course },
}

/// Where a drawdown acts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aquifer {
    Base,
    /// The base, with the final pressure taken as linear in each column of soil (Tsuchiya 1986).
    BaseWithLinearProfile,
    Layer(usize),
}

impl Load {
    pub(crate) fn read_all(
        items: &[Item],
        site: &Site,
        layers: &[Layer],
        drainage: &Drainage,
        piles: &[Pile],
    ) -> Result<Vec<Self>> {
        let kinds: [(_, &[_]); 3] = [
            ("surcharge", &["name", "pressure", "ramp", "x", "y", "polygon", "rigid"]),
            ("drawdown", &["name", "head", "ramp", "layer", "profile"]),
            ("pile_head", &["name", "pile", "force", "ramp"]),
        ];
        let mut loads = Vec::new();
        for item in items {
            let (kind, table) = item.variant("kind", &kinds)?;
            table.maybe("name", Item::text)?;
            loads.push(match kind {
                "surcharge" => {
                    let (pressure, course) = Course::read(&table, "pressure", Kind::STRESS)?;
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
                    let (head, course) = Course::read(&table, "head", Kind::LENGTH)?;
                    Self::Drawdown { head, aquifer: aquifer(&table, layers, drainage)?, course }
                }
                _ => {
                    let (force, course) = Course::read(&table, "force", Kind::FORCE)?;
                    let pile =
                        table.required("pile")?.reference("pile", piles.iter().map(|pile| pile.name.as_str()))?;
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
        let (Self::Surcharge { course, .. } | Self::Drawdown { course, .. } | Self::PileHead { course, .. }) = self;
        course
    }

    pub fn aquifer(&self) -> Option<Aquifer> {
        if let Self::Drawdown { aquifer, .. } = self { Some(*aquifer) } else { None }
    }
}

fn aquifer(table: &Table, layers: &[Layer], drainage: &Drainage) -> Result<Aquifer> {
    let linear = table.maybe("profile", |item| item.choice(&[("steady", false), ("linear", true)]))?.unwrap_or(false);
    if let Some(layer) = table.optional("layer") {
        layer.ensure(!linear, "cannot go with profile = \"linear\"", "Remove `profile` or `layer`.")?;
        return Ok(Aquifer::Layer(layer.reference("layer", layers.iter().map(|layer| layer.name.as_str()))?));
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
