//! A pressure on an area of the ground surface.

use downdrag_input::keys::Shape::{Flag, Text};
use downdrag_input::keys::{Keys, optional, required};
use downdrag_input::text::{figure, span};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result, Table};

use super::action::{Action, Load, LoadSummary, Spread, Traction};
use super::kind::{Context, LoadKind, Loaded, ON_STRUCTURE, PRESSURE_COURSE};
use crate::ground::{AREA_X, AREA_Y, AXES, Outline, POLYGON};
use crate::programme::Course;
use crate::structure::raft::RaftKind;

pub const KEYS: Keys = Keys::after(
    &ON_STRUCTURE,
    &[
        required("pressure", PRESSURE_COURSE, "On the ground or on a raft: one value, a history or a file."),
        AREA_X,
        AREA_Y,
        POLYGON,
        AXES,
        optional("on", Text, "The raft or footing that carries it; by default the ground does."),
        optional("rigid", Flag, "A smooth rectangular plate that settles without tilting; false by default."),
    ],
);

pub const KIND: LoadKind = LoadKind { read, is_on_building: false };

/// Two plates that are closer than this, in m, would share nodes.
const PLATE_GAP: f64 = 1e-3;

/// A larger pressure than this, in kPa, has probably been given in the wrong unit.
const LARGEST_PRESSURE: f64 = 5000.0;

fn read(table: &Table, Context { loaded, earlier, warnings }: Context) -> Result<Load> {
    let (pressure, course) = Course::read(table, "pressure", Kind::STRESS, loaded.stages)?;
    let outline = Outline::read(table, &loaded.ground.site)?;
    let is_rigid = table.maybe("rigid", Item::flag)?.unwrap_or(false);
    let leaves = table.optional("removed_in").map(|_| course.last_day());
    if pressure.abs() > LARGEST_PRESSURE {
        warnings
            .push(table.required("pressure")?.warning("is the weight of more than 250 m of soil", "Check the unit."));
    }
    if table.optional("on").is_some() {
        table.item.ensure(!is_rigid, "is on a raft, so it cannot be rigid", "Remove `rigid`.")?;
        return on_raft(table, loaded, pressure, outline, course, warnings);
    }
    if let Some(raft) = loaded.rafts.iter().find(|raft| {
        raft.kind == RaftKind::Raft && raft.outline.overlaps(&outline) && leaves.is_none_or(|day| day > raft.enters())
    }) {
        warnings.push(table.item.warning(
            format!("acts on the ground under \"{}\", and not on that raft", raft.name),
            "To load the raft, name it with `on`. To keep off it, change the area.",
        ));
    }
    if is_rigid {
        let item = &table.item;
        item.ensure(
            table.optional("polygon").is_none() && loaded.ground.site.axes_of(table)?.is_square(),
            "is rigid, so it must be a rectangle",
            "Give `x` and `y`.",
        )?;
        let is_there_too = |other: &Traction, first_day: f64| {
            other.leaves.is_none_or(|day| day > course.first_day()) && leaves.is_none_or(|day| day > first_day)
        };
        let touches = earlier.iter().any(|load| {
            let mut plates = load.tractions().filter(|other| other.is_rigid);
            plates.any(|other| meet(&outline, &other.outline) && is_there_too(other, load.course.first_day()))
        });
        item.ensure(!touches, "touches another rigid surcharge", "Merge the two, or leave a gap between them.")?;
    }
    let [x, y] = outline.bounds().map(|[low, high]| span(low, high));
    let place = Some(format!("within x {x} m, y {y} m"));
    Ok(Load {
        actions: vec![Action::Traction(Traction { pressure, outline, is_rigid, leaves })],
        course,
        summary: LoadSummary { label: "Surcharge", size: pressure, unit: "kPa", place },
    })
}

fn on_raft(
    table: &Table,
    loaded: Loaded,
    pressure: f64,
    outline: Outline,
    course: Course,
    warnings: &mut Vec<String>,
) -> Result<Load> {
    let raft = loaded.raft_for(table, &course)?;
    let name = &loaded.rafts[raft].name;
    let area = loaded.rafts[raft].outline.area_within(&outline);
    table.item.ensure(
        loaded.rafts[raft].outline.overlaps(&outline),
        &format!("is not on \"{name}\""),
        "Check its area.",
    )?;
    let is_drawn = table.optional("polygon").is_some() || ["x", "y"].iter().all(|key| table.optional(key).is_some());
    if is_drawn && area < 0.99 * outline.area() {
        warnings.push(
            table.item.warning(format!("reaches past \"{name}\", and only the part on it acts"), "Check its area."),
        );
    }
    Ok(Load {
        actions: vec![Action::RaftForce { raft, force: pressure * area, spread: Spread::Over(outline) }],
        course,
        summary: LoadSummary {
            label: "Surcharge",
            size: pressure,
            unit: "kPa",
            place: Some(format!("on {} m² of {name}", figure(area))),
        },
    })
}

fn meet(one: &Outline, other: &Outline) -> bool {
    let overlap = |([low, high], [from, to]): ([f64; 2], [f64; 2])| low.max(from) < high.min(to) + PLATE_GAP;
    one.bounds().into_iter().zip(other.bounds()).all(overlap)
}
