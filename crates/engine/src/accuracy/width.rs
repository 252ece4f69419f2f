//! The same model on a wider site, which shows whether its sides are far enough away.

use downdrag_input::{Document, InputError};
use downdrag_mesh::{depth_of_site, varies};
use downdrag_model::{Model, Outline, SAME_PLACE};

/// A side moves out by this many times the depth of the site, or by this part of its width if that is more.
const DEPTHS: f64 = 2.0;
const WIDTHS: f64 = 0.5;

/// Each is an axis and an end.
const SIDES: [[usize; 2]; 4] = [[0, 0], [0, 1], [1, 0], [1, 1]];

/// A side that is a mirror, is free or drains stands for something that is really there.
fn is_arbitrary(model: &Model, [axis, end]: [usize; 2]) -> bool {
    let site = &model.ground.site;
    let is_real = site.mirror[axis][end] || site.free[axis][end] || model.ground.drainage.sides[axis][end];
    let is_on_it = |at: [f64; 2]| (at[axis] - site.extent[axis][end]).abs() < SAME_PLACE;
    let mut places = model.piles.iter().map(|pile| pile.at).chain(model.wells().map(|(well, _)| well.at));
    !is_real && varies(model, axis) && !places.any(is_on_it)
}

pub fn may_grow(model: &Model) -> bool {
    SIDES.into_iter().any(|side| is_arbitrary(model, side))
}

/// Tells of each outline whether it reaches a side.
fn reaching(model: &Model, [axis, end]: [usize; 2]) -> Vec<bool> {
    let ground = &model.ground;
    let outlines = (model.tractions().map(|(load, _)| &load.outline))
        .chain(ground.drains.iter().map(|drains| &drains.outline))
        .chain(ground.excavations.iter().map(|pit| &pit.outline))
        .chain(model.rafts.iter().map(|raft| &raft.outline));
    let side = ground.site.extent[axis][end];
    outlines.map(|outline: &Outline| (outline.bounds()[axis][end] - side).abs() < SAME_PLACE).collect()
}

fn with_sides_moved(document: &Document, model: &Model, sides: &[[usize; 2]]) -> Result<Model, InputError> {
    let mut extent = model.ground.site.extent;
    let distances = extent.map(|[low, high]| (DEPTHS * depth_of_site(model)).max(WIDTHS * (high - low)));
    for &[axis, end] in sides {
        extent[axis][end] += [-1.0, 1.0][end] * distances[axis];
    }
    let mut document = document.clone();
    for (name, [low, high]) in ["x", "y"].into_iter().zip(extent) {
        document.assign(&format!("site.{name}=[{low:?}, {high:?}]"))?;
    }
    Model::read(&document)
}

/// Gives the wider model, unless a load ends on one of the `sides`. Such a load is meant to go on beyond that side.
fn if_all_can_move(document: &Document, model: &Model, sides: &[[usize; 2]]) -> Option<Model> {
    let wider = with_sides_moved(document, model, sides).ok()?;
    sides.iter().all(|&side| reaching(&wider, side) == reaching(model, side)).then_some(wider)
}

fn movable_sides(document: &Document, model: &Model) -> Vec<[usize; 2]> {
    let mut sides: Vec<[usize; 2]> = SIDES.into_iter().filter(|&side| is_arbitrary(model, side)).collect();
    // Each trial reads the whole model, and usually one will do.
    if if_all_can_move(document, model, &sides).is_none() {
        sides.retain(|&side| if_all_can_move(document, model, &[side]).is_some());
    }
    sides
}

/// Names the sides that stay where they are, although they are no mirrors and their place may matter.
pub fn untested_sides(document: &Document, model: &Model) -> Vec<String> {
    let may_matter = |&[axis, end]: &[usize; 2]| !model.ground.site.mirror[axis][end] && varies(model, axis);
    let movable = movable_sides(document, model);
    let kept = SIDES.into_iter().filter(may_matter).filter(|side| !movable.contains(side));
    kept.map(|[axis, end]| format!("{}_{}", ["x", "y"][axis], ["min", "max"][end])).collect()
}

/// Moves out every side that it can.
pub fn widened(document: &Document, model: &Model) -> Result<Model, InputError> {
    let sides = movable_sides(document, model);
    if sides.is_empty() {
        return Err(InputError::new("no side of the site can be moved out", "Keep the site as it is."));
    }
    with_sides_moved(document, model, &sides)
}
