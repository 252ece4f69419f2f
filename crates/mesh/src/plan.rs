//! Where the grid lines go. A plan is small even when its mesh would not fit in memory.

use downdrag_model::{Coupling, Layer, Layering, Model, SAME_PLACE, extreme_points};

use crate::MeshError;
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
        let levels = match model.mesh.layering {
            Layering::Following => Levels::Following(
                (0..model.ground.layers.len()).map(|layer| fractions(model, rules, layer)).collect::<Result<_, _>>()?,
            ),
            Layering::Stepped => Levels::Stepped(depths(model, rules)?),
        };
        Ok(Self { lines: [lines(model, rules, 0)?, lines(model, rules, 1)?], levels })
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

fn lines(model: &Model, rules: Rules, axis: usize) -> Result<Vec<f64>, MeshError> {
    let (near, far) = (model.mesh.size_near_piles[axis], model.mesh.size[axis]);
    let mut piles: Vec<f64> = model.piles.iter().map(|pile| pile.at[axis]).collect();
    piles.sort_by(f64::total_cmp);
    piles.dedup();
    let at_well = |diameter: f64| (AT_WELL * far).max(WELL_DIAMETERS * diameter).min(far);
    let size = |at: f64| {
        let by_piles = piles.iter().map(|pile| graded(near, far, (pile - at).abs()));
        let by_wells = model
            .wells()
            .map(|(well, _)| graded(at_well(well.diameter), far, WELL_GROWTH * (well.at[axis] - at).abs()));
        by_piles.chain(by_wells).fold(far, f64::min)
    };
    let mut breaks = Breaks::new(model.ground.site.extent[axis]);
    // A plate moves the nodes under it, so its edge must be a line however thin the bricks become.
    for (plate, _) in model.tractions().filter(|(traction, _)| traction.is_rigid) {
        breaks.add(plate.outline.bounds()[axis], SAME_PLACE);
    }
    for (well, _) in model.wells() {
        breaks.add([well.at[axis]], FEATURE_GAP * at_well(well.diameter));
    }
    let on_nodes = model.piles.iter().filter(|pile| pile.coupling == Coupling::Node);
    breaks.add(on_nodes.map(|pile| pile.at[axis]), PILE_GAP * near);
    for (traction, _) in model.tractions() {
        let [low, high] = traction.outline.bounds()[axis];
        breaks.add([low, high], FEATURE_GAP * near.min(high - low));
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
    breaks.divide(model.wells().map(|(well, _)| at_well(well.diameter)).fold(near, f64::min), size)
}

/// Gives the depths at which a layer's profile jumps or bends sharply, each with the thinnest brick that it may leave.
fn profile_breaks(model: &Model, rules: Rules, layer: &Layer) -> Vec<(f64, f64)> {
    let Some(profile) = layer.material.profile().filter(|_| rules == Rules::Current) else { return Vec::new() };
    let height = model.mesh.size[2];
    let origin = 0.0 - layer.below_ground(&model.ground.site, layer.thickest_at, 0.0);
    let jumps = profile.0.array_windows().filter(|[above, below]| above[0] == below[0] && above[1] != below[1]);
    let is_sharp = |&&[depth, value]: &&[f64; 2]| {
        let chord = (profile.at(depth - height / 2.0) + profile.at(depth + height / 2.0)) / 2.0;
        (value - chord).abs() > SHARP_BEND * value.max(chord)
    };
    let bends = profile.0.iter().filter(is_sharp).map(|[depth, _]| (origin + depth, FEATURE_GAP * height));
    jumps.map(|[[depth, _], _]| (origin + depth, PILE_GAP * height)).chain(bends).collect()
}

fn depths(model: &Model, rules: Rules) -> Result<Vec<f64>, MeshError> {
    let (near, far) = (model.mesh.size_near_piles[2], model.mesh.size[2]);
    let bottoms: Vec<_> = model.ground.layers.iter().map(|layer| &layer.bottom).collect();
    let points = extreme_points(&bottoms[bottoms.len() - 1..], model.ground.site.extent);
    let deepest = points.map(|at| model.ground.base().depth_at(at)).fold(f64::MIN, f64::max);
    let mut breaks = Breaks::new([model.ground.site.surface.depth_at([0.0; 2]), deepest]);
    breaks.add(bottoms.iter().filter_map(|bottom| bottom.level()), SAME_PLACE);
    breaks.add(model.ground.site.water_table.level(), PILE_GAP * near);
    breaks.add(model.piles.iter().filter(|pile| !pile.on_base).map(|pile| pile.top + pile.length), FEATURE_GAP * near);
    for (depth, gap) in model.ground.layers.iter().flat_map(|layer| profile_breaks(model, rules, layer)) {
        breaks.add([depth], gap);
    }
    let size = |depth: f64| {
        model
            .piles
            .iter()
            .map(|pile| height_at(model, pile.coupling, depth - pile.top - pile.length))
            .fold(far, f64::min)
    };
    breaks.divide(AT_TIP * near, size)
}

/// The height of brick wanted at a distance `below` a pile's tip, which is negative along the shaft.
fn height_at(model: &Model, coupling: Coupling, below: f64) -> f64 {
    let (near, far) = (model.mesh.size_near_piles[2], model.mesh.size[2]);
    let at_tip = if coupling == Coupling::Perimeter { graded(AT_TIP * near, far, below.abs()) } else { far };
    graded(near, far, below).min(at_tip)
}

fn fractions(model: &Model, rules: Rules, layer: usize) -> Result<Vec<f64>, MeshError> {
    let (near, far) = (model.mesh.size_near_piles[2], model.mesh.size[2]);
    let greatest = model.ground.layers[layer].meshed_thickness();
    // The layer's thickness at each pile, and how far the pile reaches into it.
    let mut piles: Vec<(f64, f64, Coupling)> = Vec::new();
    for pile in &model.piles {
        let top = model.ground.layers[layer].top.depth_at(pile.at);
        let crossing =
            (model.ground.layers[layer].bottom.depth_at(pile.at) - top, pile.top + pile.length - top, pile.coupling);
        if crossing.0 > SAME_PLACE && !piles.contains(&crossing) {
            piles.push(crossing);
        }
    }
    let size = |fraction: f64| {
        let wanted = piles
            .iter()
            .map(|&(thickness, reach, coupling)| height_at(model, coupling, fraction * thickness - reach) / thickness);
        wanted.fold(far / greatest, f64::min)
    };
    let mut breaks = Breaks::new([0.0, 1.0]);
    let at = model.ground.layers[layer].thickest_at;
    let water = model.ground.site.water_table.depth_at(at) - model.ground.layers[layer].top.depth_at(at);
    breaks.add([water / greatest], PILE_GAP * near / greatest);
    for (depth, gap) in profile_breaks(model, rules, &model.ground.layers[layer]) {
        breaks.add([(depth - model.ground.layers[layer].top.depth_at(at)) / greatest], gap / greatest);
    }
    // Under sloping layers every tip would ask for its own level.
    let gap = if piles.len() > 3 { 1.0 } else { FEATURE_GAP };
    breaks.add(piles.iter().map(|(thickness, reach, _)| reach / thickness), gap * near / greatest);
    breaks.divide(AT_TIP * near / greatest, size)
}
