//! Warnings about parts of a model that are each valid, but together are probably not what was meant.

use downdrag_input::text::figure;
use downdrag_input::{Item, Result, Table};

use crate::loads::{Action, Aquifer, Load, Pumping};
use crate::model::Model;
use crate::run::End;

pub(crate) fn check(model: &Model, root: &Table, warnings: &mut Vec<String>) -> Result<()> {
    for (item, load) in root.list("load")?.iter().zip(&model.loads) {
        warnings.extend(never_acts(model, item, load).or_else(|| head_jumps_back(model, item, load)));
    }
    for (zone, item) in root.list("drain")?.iter().enumerate() {
        warnings.extend(feeds_pumped_sand(model, item, zone));
    }
    for (item, number) in root.list("layer")?.iter().zip(model.ground.fills().len()..) {
        warnings.extend(head_is_not_held(model, item, number));
    }
    Ok(())
}

/// Tells whether a load holds a head. That drains the ground even if the head never falls.
fn holds_head(load: &Load) -> bool {
    let holds = |action: &Action| matches!(action, Action::Well(well) if matches!(well.pumping, Pumping::Fall(_)));
    load.actions.iter().any(|action| action.aquifer().is_some() || holds(action))
}

fn never_acts(model: &Model, item: &Item, load: &Load) -> Option<String> {
    let start =
        if load.summary.size == 0.0 && holds_head(load) { load.course.first_day() } else { load.course.start() };
    if load.summary.size == 0.0 && !holds_head(load) {
        return Some(item.warning("is zero, so it never acts", "Give it a size, or remove it."));
    }
    let End::Day(end) = model.time.end else { return None };
    (start >= end).then(|| {
        item.warning(
            format!("never acts: it starts on day {}, and the run ends on day {}", figure(start), figure(end)),
            "Check its times, which count from the start of its `stage`, and the years of any dates. Or end later.",
        )
    })
}

/// A held head counts from time 0, and does not follow a water table that has moved since.
fn head_jumps_back(model: &Model, item: &Item, load: &Load) -> Option<String> {
    let first_day = load.course.first_day();
    let table_fall = model.table_fall(first_day);
    let first_fall = load.summary.size * load.course.after(first_day);
    (holds_head(load) && first_day > 0.0 && table_fall.abs() > 0.05 && (first_fall - table_fall).abs() > 0.05).then(
        || {
            item.warning(
                format!(
                    "counts from the head at time 0, but the water table has fallen by {} m when it starts",
                    figure(table_fall)
                ),
                format!("To go on from there, give it as a history that starts at {} m.", figure(table_fall)),
            )
        },
    )
}

/// Drains that reach sand join it to the surface. That matters once the two have different heads.
fn feeds_pumped_sand(model: &Model, item: &Item, zone: usize) -> Option<String> {
    let drains = &model.ground.drains[zone];
    let sand = model.sand_short_circuited_by(zone).filter(|_| !drains.has_open_end)?;
    Some(item.warning(
        format!("reaches \"{}\", and would feed that sand from the surface, or drain it, with no limit", sand.name),
        "Give the drains lower_end = \"open\" and their `discharge_capacity`, or end them above the sand.",
    ))
}

/// Only the inflow that a layer has at time 0 goes on. Its head stays only if a boundary or a drawdown holds it.
fn head_is_not_held(model: &Model, item: &Item, number: usize) -> Option<String> {
    let ground = &model.ground;
    let layer = &ground.layers[number];
    let is_held = model.is_held(Aquifer::Layer(number), 0.0)
        || ground.drainage.any_side()
        || (ground.drainage.base && ground.layers[number..].iter().all(|layer| layer.drains_freely));
    let is_disturbed = model.courses().next().is_some() || !ground.drains.is_empty();
    (layer.initial_head.is_some() && layer.drains_freely && is_disturbed && !is_held).then(|| {
        item.warning(
            "has an `initial_head` that no boundary holds, so loads and drains will change it",
            "If the aquifer reaches beyond the site, drain the base or the sides, or hold it by a drawdown with head = 0.",
        )
    })
}
