//! Warnings for a mesh that is too coarse to show the layers that were given.

use downdrag_model::{Layering, Model, Raft, RaftKind, extreme_points};

use crate::grid::{Grid, interval};
use crate::raft::{brick_widths, whole_sides};

pub fn warnings(model: &Model, grid: &Grid) -> Vec<String> {
    let check = |layer| {
        if model.mesh.layering == Layering::Stepped { gap(model, grid, layer) } else { misplaced(model, grid, layer) }
    };
    (0..model.ground.layers.len()).filter_map(check).chain(narrow_footing(model, grid)).collect()
}

/// One footing serves as the example of many.
fn narrow_footing(model: &Model, grid: &Grid) -> Option<String> {
    let is_narrow = |raft: &&Raft| {
        let [along, across] = whole_sides(model, &raft.outline, raft.axes);
        let [x, y] = brick_widths(grid, raft.outline.centroid());
        raft.bears() && raft.kind != RaftKind::Beam && along.min(across) < 0.7 * x.min(y)
    };
    model.rafts.iter().filter(|_| model.mesh.sizes.is_some()).find(is_narrow).map(|raft| {
        format!("\"{}\" is narrower than the bricks under it, so its settlement may be 15% out. Lower `mesh.size`, or remove it to let the program choose.", raft.name)
    })
}

/// A stepped layer with a hole in it lets water through.
fn gap(model: &Model, grid: &Grid, layer: usize) -> Option<String> {
    grid.columns().find_map(|[i, j]| {
        let [x, y, _] = grid.centre([i, j, 0]);
        let thickness = model.ground.layers[layer].bottom.depth_at([x, y]) - model.ground.layers[layer].top.depth_at([x, y]);
        let is_missed = thickness > 0.2 * model.ground.layers[layer].greatest_thickness && (0..grid.cells[2]).all(|k| grid.layer([i, j, k]) != Some(layer));
        is_missed.then(|| {
            format!(
                "the stepped mesh has a hole in layer \"{}\" at x = {x:.1}, y = {y:.1}, where it is {thickness:.2} m thick. \
                 Lower the vertical `mesh.size`, or remove layers = \"stepped\".",
                model.ground.layers[layer].name
            )
        })
    })
}

/// A bend that falls between grid lines is cut off.
fn misplaced(model: &Model, grid: &Grid, layer: usize) -> Option<String> {
    let (bottom, side) = match &model.ground.layers[layer] {
        fill if fill.fill.is_some() => (&fill.top, "top"),
        layer => (&layer.bottom, "bottom"),
    };
    let error = |at: [f64; 2]| {
        let [(i, s), (j, t)] = [0, 1].map(|axis| interval(&grid.lines[axis], at[axis]));
        let along = |j: usize| {
            (1.0 - s) * bottom.depth_at([grid.lines[0][i], grid.lines[1][j]])
                + s * bottom.depth_at([grid.lines[0][i + 1], grid.lines[1][j]])
        };
        (((1.0 - t) * along(j) + t * along(j + 1) - bottom.depth_at(at)).abs(), at)
    };
    let (worst, [x, y]) =
        extreme_points(&[bottom], model.ground.site.extent).map(error).max_by(|a, b| a.0.total_cmp(&b.0))?;
    let cure = match model.mesh.sizes {
        Some(_) => "Lower the horizontal `mesh.size`.",
        None => "Raise `mesh.refinement`.",
    };
    (worst > 0.05 * model.ground.layers[layer].meshed_thickness()).then(|| {
        format!(
            "the mesh puts the {side} of layer \"{}\" {worst:.1} m from where it is given at x = {x}, y = {y}. {cure}",
            model.ground.layers[layer].name
        )
    })
}
