//! Which boundaries let water through.

use downdrag_input::keys::Shape::{self, Word};
use downdrag_input::keys::{Keys, LENGTH, optional, required};
use downdrag_input::{Item, Result};

use super::site::{PerSide, SIDES, Site};

/// Each word tells whether a boundary drains.
const BOUNDARIES: [(&str, bool); 2] = [("drained", true), ("sealed", false)];

const BOUNDARY: Shape = Word(&BOUNDARIES);

pub const DRAINAGE: Keys = Keys::new(&[
    required("top", BOUNDARY, "The ground surface. If it is drained, it stays hydrostatic."),
    required("base", BOUNDARY, "The bottom of the last layer. It must be drained for a drawdown to act there."),
    optional("base_head", LENGTH, "The head under a drained base at time 0, above the water table; 0 by default."),
    optional("sides", BOUNDARY, "All sides that are not mirror planes; \"sealed\" by default."),
    optional("x_min", BOUNDARY, "The side with the least x; by default as `sides`."),
    optional("x_max", BOUNDARY, "The side with the greatest x; by default as `sides`."),
    optional("y_min", BOUNDARY, "The side with the least y; by default as `sides`."),
    optional("y_max", BOUNDARY, "The side with the greatest y; by default as `sides`."),
]);

/// Each field is true if that boundary drains.
#[derive(Clone, Debug)]
pub struct Drainage {
    pub top: bool,
    pub base: bool,
    pub sides: PerSide<bool>,
    /// The head under the base starts this far above the water table.
    pub base_head: Option<f64>,
}

impl Drainage {
    pub fn any_side(&self) -> bool {
        self.sides.as_flattened().contains(&true)
    }

    pub(crate) fn read(item: &Item, site: &Site) -> Result<Self> {
        let table = item.table_of(&DRAINAGE)?;
        let drained = |item: &Item| item.choice(&BOUNDARIES);
        let outer_sides = table.maybe("sides", drained)?.unwrap_or(false);
        let mut sides = site.mirror.map(|ends| ends.map(|mirror| outer_sides && !mirror));
        for (name, [axis, end]) in SIDES {
            if let Some(side) = table.optional(name) {
                sides[axis][end] = drained(&side)?;
                let crosses_mirror = sides[axis][end] && site.mirror[axis][end];
                side.ensure(!crosses_mirror, "drains a mirror plane", "Seal it, or take it out of `site.mirror`.")?;
            }
        }
        let top = drained(&table.required("top")?)?;
        let base = drained(&table.required("base")?)?;
        let base_head = table.maybe("base_head", |item| {
            item.ensure(base, "has no effect on a sealed base", "Write base = \"drained\", or remove it.")?;
            item.length()
        })?;
        Ok(Self { top, base, sides, base_head })
    }
}
