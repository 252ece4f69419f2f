//! The stress that each column of soil would have before any load, if the ground round it were level.

use downdrag_mechanics::{Point, Tensor};
use downdrag_mesh::{Face, Grid, Index};
use downdrag_model::{Ground, Layer};
use downdrag_soils::{BrickColumn, SoilState, upright};

/// Gives the effective stress at a point, positive in tension. Fill has none.
pub fn column_stress(ground: &Ground, layer: &Layer, [x, y, z]: Point) -> Tensor {
    if layer.fill.is_some() {
        return Tensor::default();
    }
    let place = ground.in_situ(layer, [x, y], -z);
    upright(place.stress, layer.at_rest_ratio.unwrap_or_else(|| layer.material.at_rest(place).at_rest_ratio))
}

/// Lets `look` see the vertical line through a brick. The `stress` is that at its centre.
pub fn along_brick<T>(
    ground: &Ground,
    grid: &Grid,
    cell: Index,
    layer: &Layer,
    stress: Tensor,
    look: impl FnOnce(&BrickColumn) -> T,
) -> T {
    // Only some laws look along the brick's height.
    let ends = std::cell::LazyCell::new(|| [Face::Top, Face::Bottom].map(|face| grid.face_centre(cell, face)));
    let point = |fraction: f64| {
        let [[x, y, top], [_, _, bottom]] = *ends;
        ground.in_situ(layer, [x, y], -(top + (bottom - top) * fraction))
    };
    look(&BrickColumn {
        stress,
        given_at_rest_ratio: layer.at_rest_ratio,
        profile: layer.material.profile(),
        point: &point,
    })
}

/// Gives the state from which a brick's soil law starts.
pub fn column_state(ground: &Ground, grid: &Grid, cell: Index, layer: &Layer, stress: Tensor) -> SoilState {
    if layer.fill.is_some() {
        return SoilState::default();
    }
    along_brick(ground, grid, cell, layer, stress, |brick| layer.material.initial_state(brick))
}
