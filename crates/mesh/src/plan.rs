//! Where the grid lines go. A plan is small even when its mesh would not fit in memory.

use downdrag_model::{Coupling, Layering, Model, SAME_PLACE, extreme_points};

use crate::MeshError;
use crate::spacing::{Breaks, graded};

/// A pile that is tied to nodes gets its own grid line unless that leaves a brick thinner than this part of the size.
/// So does the water table.
const PILE_GAP: f64 = 0.05;
/// The same for a load's edge, a pile's tip and a bend in a layer.
const FEATURE_GAP: f64 = 0.25;

/// Friction reverses within a short length above a tip, so bricks there have this part of the height wanted near piles.
const AT_TIP: f64 = 0.4;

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
    pub fn new(model: &Model) -> Result<Self, MeshError> {
        let levels = match model.mesh.layering {
            Layering::Following => Levels::Following(
                (0..model.ground.layers.len()).map(|layer| fractions(model, layer)).collect::<Result<_, _>>()?,
            ),
            Layering::Stepped => Levels::Stepped(depths(model)?),
        };
        Ok(Self { lines: [lines(model, 0)?, lines(model, 1)?], levels })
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

fn lines(model: &Model, axis: usize) -> Result<Vec<f64>, MeshError> {
    let (near, far) = (model.mesh.size_near_piles[axis], model.mesh.size[axis]);
    let mut piles: Vec<f64> = model.piles.iter().map(|pile| pile.at[axis]).collect();
    piles.sort_by(f64::total_cmp);
    piles.dedup();
    let size = |at: f64| piles.iter().map(|pile| graded(near, far, (pile - at).abs())).fold(far, f64::min);
    let mut breaks = Breaks::new(model.ground.site.extent[axis]);
    // A plate moves the nodes under it, so its edge must be a line however thin the bricks become.
    for (plate, _) in model.tractions().filter(|(traction, _)| traction.is_rigid) {
        breaks.add(plate.outline.bounds()[axis], SAME_PLACE);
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
        }
    }
    breaks.divide(near, size)
}

fn depths(model: &Model) -> Result<Vec<f64>, MeshError> {
    let (near, far) = (model.mesh.size_near_piles[2], model.mesh.size[2]);
    let bottoms: Vec<_> = model.ground.layers.iter().map(|layer| &layer.bottom).collect();
    let points = extreme_points(&bottoms[bottoms.len() - 1..], model.ground.site.extent);
    let deepest = points.map(|at| model.ground.base().depth_at(at)).fold(f64::MIN, f64::max);
    let mut breaks = Breaks::new([model.ground.site.surface.depth_at([0.0; 2]), deepest]);
    breaks.add(bottoms.iter().filter_map(|bottom| bottom.level()), SAME_PLACE);
    breaks.add(model.ground.site.water_table.level(), PILE_GAP * near);
    breaks.add(model.piles.iter().filter(|pile| !pile.on_base).map(|pile| pile.top + pile.length), FEATURE_GAP * near);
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

fn fractions(model: &Model, layer: usize) -> Result<Vec<f64>, MeshError> {
    let (near, far) = (model.mesh.size_near_piles[2], model.mesh.size[2]);
    let greatest = model.ground.layers[layer].greatest_thickness;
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
    // Under sloping layers every tip would ask for its own level.
    let gap = if piles.len() > 3 { 1.0 } else { FEATURE_GAP };
    breaks.add(piles.iter().map(|(thickness, reach, _)| reach / thickness), gap * near / greatest);
    breaks.divide(AT_TIP * near / greatest, size)
}
