//! The sizes of bricks that the program chooses when the model gives none.
//!
//! Bricks are small where the solution changes quickly: at the edges of rafts, pits and loads, and at drained faces.
//! The parts below were chosen to keep settlement within about 2% on the cases in `validation/`.

use downdrag_model::{Axes, BrickSizes, Layer, Model, Outline, Pile, RaftKind, SAME_PLACE};

use crate::raft::whole_sides;

/// Bricks become this much longer for each metre from where they must be small.
const GROWTH: f64 = 0.4;

/// So many bricks lie across a site at least, and so many if its layers slope.
const ACROSS_SITE: f64 = 4.0;
const ACROSS_SLOPES: f64 = 10.0;

/// The bricks at the edge of a raft, a pit or a load are its width over this. Inside it they are its width over the second.
const AT_EDGE: f64 = 14.0;
const INSIDE: f64 = 5.0;

/// An edge that is askew cannot be followed, so all the bricks round it are the width over this.
const ASKEW: f64 = 12.0;

/// A narrow footing gets bricks of twice its width, but of no more than this, in m.
const NARROW_BRICK: f64 = 1.0;

/// A layer of clay has at least this many bricks, and one of sand or fill this many.
const IN_CLAY: f64 = 5.0;
const IN_SAND: f64 = 1.5;

/// At a drained face, bricks are the layer's thickness over this. A site that is one column can afford thinner ones.
const AT_DRAINED_FACE: f64 = 25.0;
const COLUMN_GAIN: f64 = 4.0;

/// Bricks between two places should be no longer than a `size`.
#[derive(Clone, Copy)]
pub struct Wish {
    between: [f64; 2],
    pub size: f64,
}

impl Wish {
    pub fn size_at(&self, at: f64, refinement: f64) -> f64 {
        let distance = (self.between[0] - at).max(at - self.between[1]).max(0.0);
        (self.size + GROWTH * (distance - self.size / 2.0).max(0.0)) / refinement
    }
}

/// An area that is loaded or unloaded, with the sizes that it asks for.
struct Area<'a> {
    outline: &'a Outline,
    at_edge: f64,
    inside: f64,
    /// It acts at this depth below level 0.
    depth: f64,
}

fn areas(model: &Model) -> Vec<Area<'_>> {
    let ground = &model.ground;
    let wide = |outline, axes, depth, coarseness: f64| {
        let [along, across] = whole_sides(model, outline, axes);
        let width = coarseness * along.min(across);
        Area { outline, at_edge: width / AT_EDGE, inside: width / INSIDE, depth }
    };
    let on_ground = |outline: &Outline| ground.site.surface.depth_at(outline.centroid());
    let rafts = model.rafts.iter().filter(|raft| raft.bears()).map(|raft| {
        let [along, across] = whole_sides(model, &raft.outline, raft.axes);
        // The contact of a narrow footing makes up for what the bricks miss.
        let width = along.min(across);
        let size = (along.max(across) / 4.0).clamp(width / 2.0, width).max(NARROW_BRICK.min(2.0 * width));
        match raft.kind {
            RaftKind::Raft => wide(&raft.outline, raft.axes, raft.underside, 1.0),
            RaftKind::Footing | RaftKind::Beam => {
                Area { outline: &raft.outline, at_edge: size, inside: size, depth: raft.underside }
            }
        }
    });
    let loads = model.tractions().map(|(load, _)| {
        wide(&load.outline, Axes::default(), on_ground(&load.outline), if load.is_rigid { 0.5 } else { 1.5 })
    });
    let pits =
        ground.pits().map(|pit| wide(&pit.outline, Axes::default(), pit.floor.depth_at(pit.outline.centroid()), 1.5));
    let drains =
        ground.drains.iter().map(|drains| wide(&drains.outline, Axes::default(), on_ground(&drains.outline), 2.0));
    rafts.chain(loads).chain(pits).chain(drains).filter(|area| area.at_edge.is_finite()).collect()
}

pub fn depth_of_site(model: &Model) -> f64 {
    let ground = &model.ground;
    ground.base().range(ground.site.extent)[1] - ground.site.surface.range(ground.site.extent)[0]
}

/// Gives what is wished along x or y.
pub fn in_plan(model: &Model, axis: usize) -> Vec<Wish> {
    let ground = &model.ground;
    let extent @ [low, high] = ground.site.extent[axis];
    let is_inside = |at: f64| low + SAME_PLACE < at && at < high - SAME_PLACE;
    let mut wishes = Vec::new();
    for area in areas(model) {
        let before = wishes.len();
        for (from, to) in area.outline.edges() {
            let between = [from[axis].min(to[axis]), from[axis].max(to[axis])];
            if (from[1 - axis] - to[1 - axis]).abs() < SAME_PLACE {
                continue;
            }
            if between[1] - between[0] > SAME_PLACE {
                wishes.push(Wish { between, size: (area.at_edge * AT_EDGE / ASKEW).min(area.inside) });
            } else if is_inside(between[0]) {
                wishes.push(Wish { between, size: area.at_edge });
            }
        }
        wishes
            .extend((wishes.len() > before).then(|| Wish { between: area.outline.bounds()[axis], size: area.inside }));
    }
    for fill in ground.fills().iter().filter(|fill| !fill.top.lines[axis].is_empty()) {
        let own = fill.top.bends[axis].iter().filter(|bend| !ground.site.surface.bends[axis].contains(bend));
        let size = fill.greatest_thickness.max(depth_of_site(model) / 8.0);
        wishes.extend(
            own.chain(&fill.top.creases[axis])
                .filter(|&&bend| is_inside(bend))
                .map(|&bend| Wish { between: [bend; 2], size }),
        );
    }
    for end in (0..2).filter(|&end| ground.drainage.sides[axis][end] || ground.site.free[axis][end]) {
        // The cone of a well is flat by the time that it reaches a drained side.
        let size = if model.wells().next().is_some() {
            high - low
        } else {
            depth_of_site(model).min(high - low) / AT_DRAINED_FACE
        };
        wishes.push(Wish { between: [extent[end]; 2], size });
    }
    wishes
}

/// Gives what is wished in one layer, by the depth below its top where it is thickest.
pub fn in_depth(model: &Model, number: usize, is_one_column: bool) -> Vec<Wish> {
    let ground = &model.ground;
    let layer = &ground.layers[number];
    let thickness = layer.meshed_thickness();
    let gain = if is_one_column { COLUMN_GAIN } else { 1.0 };
    let count = if layer.drains_freely { IN_SAND } else { IN_CLAY };
    // A thin layer among thick ones adds little to the settlement.
    let counted = thickness.max(depth_of_site(model) / 4.0);
    let mut wishes = vec![Wish { between: [0.0, thickness], size: counted / (count * gain) }];
    let drains = |beyond: Option<&Layer>, boundary: bool| beyond.map_or(boundary, |layer| layer.drains_freely);
    let above = number.checked_sub(1).map(|above| &ground.layers[above]);
    let faces = [
        (0.0, drains(above, ground.drainage.top)),
        (thickness, drains(ground.layers.get(number + 1), ground.drainage.base)),
    ];
    for (depth, _) in faces.into_iter().filter(|&(_, drains)| drains && !layer.drains_freely) {
        wishes.push(Wish { between: [depth; 2], size: counted / (AT_DRAINED_FACE * gain) });
    }
    for area in areas(model) {
        let at = area.outline.centroid();
        let below_top = area.depth - layer.top.depth_at(at);
        let past_bottom = area.depth - layer.bottom.depth_at(at);
        let depth = if past_bottom > 0.0 {
            thickness + past_bottom
        } else if below_top > 0.0 {
            below_top * thickness / layer.thickness_at(at).max(SAME_PLACE)
        } else {
            below_top
        };
        wishes.push(Wish { between: [depth; 2], size: area.at_edge });
    }
    for pit in ground.pits().filter(|_| !layer.drains_freely) {
        let at = pit.outline.centroid();
        wishes.push(Wish {
            between: [pit.floor.depth_at(at) - layer.top.depth_at(at); 2],
            size: counted / (AT_DRAINED_FACE * gain),
        });
    }
    wishes
}

fn near_piles(piles: &[Pile]) -> Option<[f64; 3]> {
    let first = piles.first()?;
    let width = piles.iter().map(|pile| pile.section.width).fold(f64::MAX, f64::min);
    let length = piles.iter().map(|pile| pile.length).fold(f64::MAX, f64::min);
    let distances = piles[1..].iter().map(|pile| (pile.at[0] - first.at[0]).hypot(pile.at[1] - first.at[1]));
    let across = distances.reduce(f64::min).unwrap_or(0.0).clamp(4.0 * width, 8.0 * width);
    Some([across, across, (length / 6.0).clamp(2.0 * width, 6.0 * width)])
}

fn slopes(model: &Model, axis: usize) -> bool {
    let ground = &model.ground;
    let mut surfaces =
        ground.layers.iter().flat_map(|layer| [&layer.top, &layer.bottom]).chain([&ground.site.water_table]);
    surfaces.any(|surface| !surface.lines[axis].is_empty() && surface.level().is_none())
}

/// Tells whether anything differs from place to place along x or y.
pub fn varies(model: &Model, axis: usize) -> bool {
    slopes(model, axis)
        || !model.piles.is_empty()
        || model.wells().next().is_some()
        || !model.rafts.is_empty()
        || !in_plan(model, axis).is_empty()
}

pub fn sizes(model: &Model) -> BrickSizes {
    let in_plan = |axis: usize| {
        let [low, high] = model.ground.site.extent[axis];
        match (slopes(model, axis), varies(model, axis)) {
            (true, _) => (high - low) / (ACROSS_SLOPES * model.mesh.refinement),
            (false, true) => (high - low) / (ACROSS_SITE * model.mesh.refinement),
            (false, false) => high - low,
        }
    };
    let longest = [in_plan(0), in_plan(1), depth_of_site(model) / (ACROSS_SITE * model.mesh.refinement)];
    let near = near_piles(&model.piles).map_or(longest, |sizes| sizes.map(|size| size / model.mesh.refinement));
    BrickSizes { longest, near_piles: [0, 1, 2].map(|axis| near[axis].min(longest[axis])) }
}
