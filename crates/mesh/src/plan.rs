//! Where the grid lines go. A plan is small even when its mesh would not fit in memory.

use downdrag_model::{BrickSizes, Coupling, Layer, Layering, Model, Outline, RaftKind, SAME_PLACE, extreme_points};

use crate::MeshError;
use crate::automatic::{self, Wish};
use crate::floors;
use crate::spacing::{Breaks, graded};

/// A pile that is tied to nodes gets its own grid line unless that leaves a brick thinner than this part of the size.
/// So does the water table.
const PILE_GAP: f64 = 0.05;
/// The same for a load's edge, a pile's tip and a bend in a layer.
const FEATURE_GAP: f64 = 0.25;

/// Friction reverses within a short length above a tip, so bricks there have this part of the height wanted near piles.
const AT_TIP: f64 = 0.4;

/// Bricks at a well have this part of the usual width, but are at least this many diameters wide.
const AT_WELL: f64 = 1.0 / 32.0;
const WELL_DIAMETERS: f64 = 2.0;

/// A cone of drawdown is curved far out, so bricks grow more slowly from a well than from a pile, by this factor.
const WELL_GROWTH: f64 = 0.6;

/// A profile bends sharply where it leaves the chord across a brick by more than this part of its value.
const SHARP_BEND: f64 = 0.15;

/// Each brick that widens a site is this many times longer than the one before.
const OUTWARD_GROWTH: f64 = 1.6;

/// A run must go on with the mesh that it began with, so earlier rules are kept.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Rules {
    /// Version 0.1 put no levels at the jumps of a profile.
    Version01,
    #[default]
    Current,
}

pub struct Plan {
    /// The x and y of the grid lines.
    pub lines: [Vec<f64>; 2],
    /// They are the model's, or those that the program has chosen.
    pub sizes: BrickSizes,
    pub(crate) levels: Levels,
}

pub(crate) enum Levels {
    /// For each layer, the fractions of its thickness from its top, from 0 to 1.
    Following(Vec<Vec<f64>>),
    /// Depths below level 0, from the top.
    Stepped(Vec<f64>),
}

impl Plan {
    pub fn new(model: &Model, rules: Rules) -> Result<Self, MeshError> {
        let sizes = model.mesh.sizes.unwrap_or_else(|| automatic::sizes(model));
        let lines = [lines(model, sizes, rules, 0)?, lines(model, sizes, rules, 1)?];
        let is_one_column = lines.iter().all(|lines| lines.len() == 2);
        let levels = match model.mesh.layering {
            Layering::Following => Levels::Following(
                (0..model.ground.layers.len())
                    .map(|layer| fractions(model, sizes, rules, layer, is_one_column))
                    .collect::<Result<_, _>>()?,
            ),
            Layering::Stepped => Levels::Stepped(depths(model, sizes, rules)?),
        };
        Ok(Self { lines, sizes, levels })
    }

    /// Carries the grid out to a wider `extent` with ever longer bricks, and keeps the lines that it has.
    pub fn widen(&mut self, extent: [[f64; 2]; 2]) {
        for (lines, sides) in self.lines.iter_mut().zip(extent) {
            for side in sides {
                // The lines are turned round, so that this side comes last.
                lines.reverse();
                let [inner, edge] = [lines[lines.len() - 2], lines[lines.len() - 1]];
                let (mut at, mut step) = (edge, OUTWARD_GROWTH * (edge - inner));
                while (side - at).abs() > OUTWARD_GROWTH * step.abs() {
                    (at, step) = (at + step, OUTWARD_GROWTH * step);
                    lines.push(at);
                }
                lines.extend((side != edge).then_some(side));
            }
        }
    }

    /// The number of bricks along x, y and z.
    pub fn cells(&self) -> [usize; 3] {
        let levels = match &self.levels {
            Levels::Following(layers) => layers.iter().map(|fractions| fractions.len() - 1).sum(),
            Levels::Stepped(depths) => depths.len() - 1,
        };
        [self.lines[0].len() - 1, self.lines[1].len() - 1, levels]
    }
}

fn lines(model: &Model, sizes: BrickSizes, rules: Rules, axis: usize) -> Result<Vec<f64>, MeshError> {
    let (near, far) = (sizes.near_piles[axis], sizes.longest[axis]);
    let mut piles: Vec<f64> = model
        .piles
        .iter()
        .flat_map(|pile| [0.0, 0.5, 1.0].map(|part| pile.plan_at(part * pile.length)[axis]))
        .collect();
    piles.sort_by(f64::total_cmp);
    piles.dedup();
    let at_well = |diameter: f64| (AT_WELL * far).max(WELL_DIAMETERS * diameter).min(far);
    let wishes = if model.mesh.sizes.is_none() { automatic::in_plan(model, axis) } else { Vec::new() };
    let size = |at: f64| {
        let by_wishes = wishes.iter().map(|wish| wish.size_at(at, model.mesh.refinement));
        let by_piles = piles.iter().map(|pile| graded(near, far, (pile - at).abs()));
        let by_wells = model
            .wells()
            .map(|(well, _)| graded(at_well(well.diameter), far, WELL_GROWTH * (well.at[axis] - at).abs()));
        by_piles.chain(by_wells).chain(by_wishes).fold(far, f64::min)
    };
    let near = finest(model, &wishes, near);
    let mut breaks = Breaks::new(model.ground.site.extent[axis]);
    // A plate moves the nodes under it, so its edge must be a line however thin the bricks become.
    for (plate, _) in model.tractions().filter(|(traction, _)| traction.is_rigid) {
        breaks.add(plate.outline.bounds()[axis], SAME_PLACE);
    }
    for (well, _) in model.wells() {
        breaks.add([well.at[axis]], FEATURE_GAP * at_well(well.diameter));
    }
    let ground = &model.ground;
    let bearing = model.rafts.iter().filter(|raft| raft.bears() && raft.kind == RaftKind::Raft);
    let outlines = ground.excavations.iter().map(|pit| &pit.outline).chain(bearing.map(|raft| &raft.outline));
    breaks.add(outlines.flat_map(|outline| square_edges(outline, axis)), FEATURE_GAP * near);
    let on_nodes = model.piles.iter().filter(|pile| pile.coupling == Coupling::Node);
    breaks.add(on_nodes.map(|pile| pile.at[axis]), PILE_GAP * near);
    for (traction, _) in model.tractions() {
        let [low, high] = traction.outline.bounds()[axis];
        breaks.add([low, high], FEATURE_GAP * near.min(high - low));
    }
    for footing in model.rafts.iter().filter(|raft| raft.bears() && raft.kind == RaftKind::Footing) {
        // Lines at the edges of a footing that is much narrower than the bricks would only make slivers.
        let [low, high] = footing.outline.bounds()[axis];
        breaks.add(square_edges(&footing.outline, axis).filter(|_| high - low > near / 2.0), 2.0 * FEATURE_GAP * near);
    }
    breaks.add(model.ground.drains.iter().flat_map(|drains| drains.outline.bounds()[axis]), FEATURE_GAP * near);
    if model.mesh.layering == Layering::Following {
        let fills = model.ground.layers.iter().filter(|layer| layer.fill.is_some()).map(|layer| &layer.top);
        let surfaces = fills
            .chain(model.ground.layers.iter().rev().map(|layer| &layer.bottom))
            .chain([&model.ground.site.surface]);
        for surface in surfaces.filter(|surface| surface.level().is_none()) {
            breaks.add(surface.bends[axis].iter().copied(), FEATURE_GAP * near);
            breaks.add(surface.creases[axis].iter().copied().filter(|_| rules == Rules::Current), FEATURE_GAP * near);
        }
    }
    let smallest = model.wells().map(|(well, _)| at_well(well.diameter)).fold(near, f64::min);
    let division = if automatic::varies(model, axis) { model.mesh.division_in_plan } else { 1.0 };
    breaks.divide(smallest, division, size)
}

/// Gives the places of the edges of an outline that run straight across an axis.
fn square_edges(outline: &Outline, axis: usize) -> impl Iterator<Item = f64> {
    outline
        .edges()
        .filter(move |(from, to)| (from[axis] - to[axis]).abs() < SAME_PLACE)
        .map(move |(from, _)| from[axis])
}

/// Gives the smallest of a size and those that are wished.
fn finest(model: &Model, wishes: &[Wish], size: f64) -> f64 {
    wishes.iter().map(|wish| wish.size / model.mesh.refinement).fold(size, f64::min)
}

/// Gives the depths at which a layer's profile jumps or bends sharply, each with the thinnest brick that it may leave.
fn profile_breaks(model: &Model, sizes: BrickSizes, rules: Rules, layer: &Layer) -> Vec<(f64, f64)> {
    let Some(profile) = layer.material.profile().filter(|_| rules == Rules::Current) else { return Vec::new() };
    let height = sizes.longest[2];
    let origin = 0.0 - layer.below_ground(&model.ground.site, layer.thickest_at, 0.0);
    let jumps = profile.0.array_windows().filter(|[above, below]| above[0] == below[0] && above[1] != below[1]);
    let is_sharp = |&&[depth, value]: &&[f64; 2]| {
        let chord = (profile.at(depth - height / 2.0) + profile.at(depth + height / 2.0)) / 2.0;
        (value - chord).abs() > SHARP_BEND * value.max(chord)
    };
    let bends = profile.0.iter().filter(is_sharp).map(|[depth, _]| (origin + depth, FEATURE_GAP * height));
    jumps.map(|[[depth, _], _]| (origin + depth, PILE_GAP * height)).chain(bends).collect()
}

fn depths(model: &Model, sizes: BrickSizes, rules: Rules) -> Result<Vec<f64>, MeshError> {
    let (near, far) = (sizes.near_piles[2], sizes.longest[2]);
    let bottoms: Vec<_> = model.ground.layers.iter().map(|layer| &layer.bottom).collect();
    let points = extreme_points(&bottoms[bottoms.len() - 1..], model.ground.site.extent);
    let deepest = points.map(|at| model.ground.base().depth_at(at)).fold(f64::MIN, f64::max);
    let mut breaks = Breaks::new([model.ground.site.surface.depth_at([0.0; 2]), deepest]);
    breaks.add(bottoms.iter().filter_map(|bottom| bottom.level()), SAME_PLACE);
    breaks.add(model.ground.pits().filter_map(|pit| pit.floor.level()), PILE_GAP * near);
    breaks.add(model.ground.site.water_table.level(), PILE_GAP * near);
    breaks.add(model.piles.iter().filter(|pile| !pile.on_base).map(|pile| pile.top + pile.length), FEATURE_GAP * near);
    for (depth, gap) in model.ground.layers.iter().flat_map(|layer| profile_breaks(model, sizes, rules, layer)) {
        breaks.add([depth], gap);
    }
    let size = |depth: f64| {
        model
            .piles
            .iter()
            .map(|pile| height_at(sizes, pile.coupling, depth - pile.top - pile.length))
            .fold(far, f64::min)
    };
    breaks.divide(AT_TIP * near, model.mesh.division_in_depth, size)
}

/// The height of brick wanted at a distance `below` a pile's tip, which is negative along the shaft.
fn height_at(sizes: BrickSizes, coupling: Coupling, below: f64) -> f64 {
    let (near, far) = (sizes.near_piles[2], sizes.longest[2]);
    let at_tip = if coupling == Coupling::Perimeter { graded(AT_TIP * near, far, below.abs()) } else { far };
    graded(near, far, below).min(at_tip)
}

fn fractions(
    model: &Model,
    sizes: BrickSizes,
    rules: Rules,
    layer: usize,
    is_one_column: bool,
) -> Result<Vec<f64>, MeshError> {
    let (near, far) = (sizes.near_piles[2], sizes.longest[2]);
    let greatest = model.ground.layers[layer].meshed_thickness();
    // The layer's thickness at each pile, and how far the pile reaches into it.
    let mut piles: Vec<(f64, f64, Coupling)> = Vec::new();
    for pile in &model.piles {
        let top = model.ground.layers[layer].top.depth_at(pile.tip_at());
        let crossing = (
            model.ground.layers[layer].bottom.depth_at(pile.tip_at()) - top,
            pile.top + pile.length - top,
            pile.coupling,
        );
        if crossing.0 > SAME_PLACE && !piles.contains(&crossing) {
            piles.push(crossing);
        }
    }
    let wishes = if model.mesh.sizes.is_none() { automatic::in_depth(model, layer, is_one_column) } else { Vec::new() };
    let size = |fraction: f64| {
        let wished = wishes.iter().map(|wish| wish.size_at(fraction * greatest, model.mesh.refinement) / greatest);
        let wanted = piles
            .iter()
            .map(|&(thickness, reach, coupling)| height_at(sizes, coupling, fraction * thickness - reach) / thickness);
        wanted.chain(wished).fold(far / greatest, f64::min)
    };
    let finest = finest(model, &wishes, near);
    let mut breaks = Breaks::new([0.0, 1.0]);
    let floors = model.ground.pits().filter_map(|pit| floors::usual_part(&model.ground.layers[layer], pit));
    breaks.add(floors, PILE_GAP * finest.min(greatest) / greatest);
    let at = model.ground.layers[layer].thickest_at;
    let water = model.ground.site.water_table.depth_at(at) - model.ground.layers[layer].top.depth_at(at);
    breaks.add([water / greatest], PILE_GAP * finest / greatest);
    for (depth, gap) in profile_breaks(model, sizes, rules, &model.ground.layers[layer]) {
        breaks.add([(depth - model.ground.layers[layer].top.depth_at(at)) / greatest], gap / greatest);
    }
    breaks.add(other_levels(model, &model.ground.layers[layer]), FEATURE_GAP * finest / greatest);
    // Under sloping layers every tip would ask for its own level.
    let gap = if piles.len() > 3 { 1.0 } else { FEATURE_GAP };
    breaks.add(piles.iter().map(|(thickness, reach, _)| reach / thickness), gap * near / greatest);
    breaks.divide(AT_TIP * finest / greatest, model.mesh.division_in_depth, size)
}

/// Gives the fractions of a layer at which footings lie, and on an automatic mesh those at which drains and profiles end.
fn other_levels(model: &Model, layer: &Layer) -> Vec<f64> {
    let ground = &model.ground;
    let fraction = |at: [f64; 2], depth: f64| (depth - layer.top.depth_at(at)) / layer.thickness_at(at).max(SAME_PLACE);
    let below_ground = |at: [f64; 2], depth: f64| fraction(at, depth - layer.below_ground(&ground.site, at, 0.0));
    let buried = model.rafts.iter().filter(|raft| raft.kind == RaftKind::Footing && raft.embedment > 0.0);
    let mut fractions: Vec<f64> = buried.map(|raft| fraction(raft.outline.centroid(), raft.underside)).collect();
    if model.mesh.sizes.is_none() {
        fractions.extend(
            ground
                .drains
                .iter()
                .filter(|_| layer.fill.is_none())
                .map(|drains| below_ground(drains.outline.centroid(), drains.depth)),
        );
        let ends = layer
            .material
            .profile()
            .into_iter()
            .chain(&layer.excess_pressure)
            .flat_map(|profile| [profile.0[0], profile.0[profile.0.len() - 1]]);
        fractions.extend(ends.map(|[depth, _]| below_ground(layer.thickest_at, depth)));
    }
    fractions
}
