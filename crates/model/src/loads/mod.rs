//! Loads. Each kind is one file with its keys and its reader, and a line in [`LOAD`]. It resolves to neutral
//! [`Action`]s, so nothing outside this folder knows the kinds.

mod action;
mod column;
mod drawdown;
mod floor;
mod kind;
mod line;
mod pile_head;
mod point;
pub(crate) mod self_weight;
mod surcharge;
mod vacuum;
mod water_table;
mod well;

use downdrag_input::keys::{Variants, variant};
use downdrag_input::{Item, Result};

pub use self::action::{Action, Aquifer, Load, LoadSummary, LoadedJoint, Pumping, Spread, Traction, Well};
pub use self::drawdown::HEAD_RECORD;
pub(crate) use self::kind::Loaded;
use self::kind::{Context, LoadKind};

pub(crate) const LOAD: Variants<LoadKind> = Variants {
    tag: "kind",
    description: "What the load is. Its size may be one value, a history `[[time, value], ...]` or `{ file = ... }`.",
    options: &[
        variant("surcharge", &surcharge::KEYS, surcharge::KIND),
        variant("drawdown", &drawdown::KEYS, drawdown::KIND),
        variant("water_table", &water_table::KEYS, water_table::KIND),
        variant("well", &well::KEYS, well::KIND),
        variant("vacuum", &vacuum::KEYS, vacuum::KIND),
        variant("pile_head", &pile_head::KEYS, pile_head::KIND),
        variant("floor", &floor::KEYS, floor::KIND),
        variant("column", &column::KEYS, column::KIND),
        variant("point", &point::KEYS, point::KIND),
        variant("line", &line::KEYS, line::KIND),
    ],
};

pub(crate) fn read_all(items: &[Item], loaded: Loaded, warnings: &mut Vec<String>) -> Result<Vec<Load>> {
    let mut loads = Vec::new();
    for item in items {
        let (kind, table) = item.variant_of(&LOAD)?;
        table.maybe("name", Item::text)?;
        let load = (kind.read)(&table, Context { loaded, earlier: &loads, warnings })?;
        loads.push(load);
    }
    Ok(loads)
}

/// Takes out the loads that their `items` mark as transient.
pub(crate) fn take_transient(items: &[Item], loads: &mut Vec<Load>) -> Result<Vec<Load>> {
    let mut transient = Vec::new();
    for (number, item) in items.iter().enumerate().rev() {
        let Some(mark) = item.open_table()?.optional("transient") else { continue };
        if mark.flag()? {
            let cure = "Give a load on the ground its times in place of that mark.";
            mark.ensure(loads[number].is_on_structure(), "is only for a load on the building", cure)?;
            transient.insert(0, loads.remove(number));
        }
    }
    Ok(transient)
}

/// Tells whether an entry of `load` goes when the building does. One that cannot be read stays, to be refused later.
pub(crate) fn is_on_building(entry: &Item) -> bool {
    entry.variant_of(&LOAD).is_ok_and(|(kind, _)| kind.is_on_building || entry.has("on"))
}
