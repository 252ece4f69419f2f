//! Levels of the mesh that follow the floors of pits through sloping layers.

use downdrag_model::{Excavation, Layer, Model, SAME_PLACE};

/// The bricks above or below a floor keep at least this part of their usual height.
const LEAST_HEIGHT: f64 = 0.02;

/// Gives how far down a layer the floor of a pit lies, from 0 at its top to 1 at its bottom.
fn part_down(layer: &Layer, pit: &Excavation, at: [f64; 2]) -> f64 {
    (pit.floor.depth_at(at) - layer.top.depth_at(at)) / layer.thickness_at(at).max(SAME_PLACE)
}

/// Gives the mean of that, over the places where the floor is in the layer.
pub fn usual_part(layer: &Layer, pit: &Excavation) -> Option<f64> {
    let points = pit.outline.spread_points().into_iter();
    let parts: Vec<f64> =
        points.map(|at| part_down(layer, pit, at)).filter(|part| (1e-6..1.0 - 1e-6).contains(part)).collect();
    let first = *parts.first()?;
    Some(first + parts.iter().map(|part| part - first).sum::<f64>() / parts.len() as f64)
}

/// A level inside a layer that stands for the floors of some pits.
pub struct Floor<'a> {
    level: usize,
    pits: Vec<&'a Excavation>,
}

/// Gives the floors of a layer whose levels are at some `fractions`, from the top down.
pub fn in_layer<'a>(model: &'a Model, layer: &Layer, fractions: &[f64]) -> Vec<Floor<'a>> {
    let nearest = |part: f64| {
        (0..fractions.len()).min_by(|&a, &b| (fractions[a] - part).abs().total_cmp(&(fractions[b] - part).abs()))
    };
    let levels: Vec<_> = model.ground.pits().filter_map(|pit| Some((nearest(usual_part(layer, pit)?)?, pit))).collect();
    let floor =
        |level| Floor { level, pits: levels.iter().filter(|&&(own, _)| own == level).map(|&(_, pit)| pit).collect() };
    (1..fractions.len() - 1).map(floor).filter(|floor| !floor.pits.is_empty()).collect()
}

/// Gives the `fractions` at one place, moved so that each of the `floors` lies on that of its nearest pit.
pub fn follow(floors: &[Floor], layer: &Layer, fractions: &[f64], at: [f64; 2]) -> Vec<f64> {
    let mut moved = fractions.to_vec();
    let mut above = 0;
    for level in floors.iter().map(|floor| floor.level).chain((!floors.is_empty()).then_some(fractions.len() - 1)) {
        let pits = floors.iter().filter(|floor| floor.level == level).flat_map(|floor| &floor.pits);
        if let Some(pit) = pits.min_by(|a, b| a.outline.distance_to(at).total_cmp(&b.outline.distance_to(at))) {
            let bounds = pit.outline.bounds();
            let part = part_down(layer, pit, [0, 1].map(|axis| at[axis].clamp(bounds[axis][0], bounds[axis][1])));
            let highest = moved[above] + LEAST_HEIGHT * (fractions[level] - fractions[above]);
            moved[level] = part.min(1.0 - LEAST_HEIGHT * (1.0 - fractions[level])).max(highest);
        }
        let scale = (moved[level] - moved[above]) / (fractions[level] - fractions[above]);
        (above + 1..level)
            .for_each(|between| moved[between] = moved[above] + scale * (fractions[between] - fractions[above]));
        above = level;
    }
    moved
}
