//! A well that pumps from one layer, at a given rate or down to a given head.

use downdrag_input::keys::Shape::{Either, History, List, Quantity, Text, TimeOrDate, Tuple};
use downdrag_input::keys::{HistoryFile, Keys, LENGTH, TWO_LENGTHS, optional, required};
use downdrag_input::text::figure;
use downdrag_input::units::Kind;
use downdrag_input::{Result, Table};

use super::action::{Action, Load, LoadSummary, Pumping, Well};
use super::drawdown::HEAD_COURSE;
use super::kind::{Context, EVERY_LOAD, LoadKind};
use crate::ground::SAME_PLACE;
use crate::programme::{Course, Flow};
use crate::units::member_size;

pub const KEYS: Keys = Keys::after(
    &EVERY_LOAD,
    &[
        required("at", TWO_LENGTHS, "The well's place in plan, as `[x, y]`."),
        required("layer", Text, "The layer through the whole of which it is screened."),
        required("diameter", LENGTH, "Of the well, with its filter."),
        optional(
            "rate",
            Either(&[
                Quantity(Kind::DISCHARGE),
                List(&Tuple(&[TimeOrDate, Quantity(Kind::DISCHARGE)])),
                History(&HistoryFile::of(Kind::DISCHARGE)),
            ]),
            "What the whole well pumps, negative for recharge: one value, a history or a file. Give this or `head`.",
        ),
        optional("head", HEAD_COURSE, "The fall of the water in the well, in place of `rate`."),
    ],
);

pub const KIND: LoadKind = LoadKind { read, is_on_building: false };

fn read(table: &Table, Context { loaded, warnings, .. }: Context) -> Result<Load> {
    let ground = loaded.ground;
    let at = ground.site.point(&table.required("at")?)?;
    let name = table.required("layer")?;
    let number = ground.layer_named(&name)?;
    let layer = &ground.layers[number];
    name.ensure(layer.fill.is_none(), "is a fill, which drains freely", "Name a [[layer]].")?;
    let water = ground.site.water_table.depth_at(at);
    let room = layer.bottom.depth_at(at) - water + layer.initial_head.unwrap_or(0.0);
    let has_water = layer.thickness_at(at) > SAME_PLACE && room > SAME_PLACE;
    name.ensure(has_water, "is absent or dry at the well", "Name a deeper layer, or move the well.")?;

    let (key, item) = table.one_of(&["rate", "head"])?;
    let is_rate = key == "rate";
    let (size, course) = Course::read(table, key, if is_rate { Kind::DISCHARGE } else { Kind::LENGTH }, loaded.stages)?;
    if is_rate {
        let mut undrained = loaded.stages.iter().filter(|stage| stage.flow == Flow::Undrained);
        let cure = "Water needs time to reach a well. Give that stage a `duration` in place of its `drainage`.";
        item.ensure(!undrained.any(|stage| course.changes_in(stage.days)), "changes in an undrained stage", cure)?;
    } else {
        let cure = format!("The well would be dry. Give at most {} m.", figure(room));
        item.ensure(size <= room + SAME_PLACE, &format!("is below the bottom of \"{}\"", layer.name), &cure)?;
    }
    let open_above = ground.natural_layers().iter().take_while(|other| other.name != layer.name);
    let is_unconfined = open_above.filter(|other| other.thickness_at(at) > SAME_PLACE).all(|other| other.drains_freely)
        || layer.top.depth_at(at) < water;
    if ground.drainage.top && layer.drains_freely && is_unconfined {
        warnings.push(table.item.warning(
            format!(
                "pumps from \"{}\", whose water table is held by the drained top, so the cone stays small",
                layer.name
            ),
            "To let the well draw the table down, write top = \"sealed\" and sides = \"drained\" under [drainage].",
        ));
    }
    let pumping = if is_rate { Pumping::Rate(size) } else { Pumping::Fall(size) };
    let diameter = member_size(&table.required("diameter")?)?;
    let place = Some(format!("from {}, at x {} m, y {} m", layer.name, figure(at[0]), figure(at[1])));
    Ok(Load {
        actions: vec![Action::Well(Well { at, layer: number, diameter, pumping })],
        course,
        summary: LoadSummary { label: "Well", size, unit: if is_rate { "m³/day" } else { "m" }, place },
    })
}
