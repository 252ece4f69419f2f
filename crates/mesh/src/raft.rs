//! The grids of a raft: one of plate elements, and a coarser one of patches with an even contact pressure.
//!
//! A patch is about as large as a brick, and lies round a node. Patches on the bricks themselves could carry a pressure
//! that alternates from one to the next, which no node feels.

use downdrag_model::{Model, Outline, Raft, RaftKind};

use crate::slab::{Plane, Slab, SlabRole};
use crate::spacing::Breaks;
use crate::{Grid, MeshError, Point, interval};

/// A patch at an edge that would be narrower than this part of a brick joins its neighbour. So does one of which the
/// outline leaves less than the second part.
const LEAST_WIDTH: f64 = 0.4;
const LEAST_PATCH: f64 = 0.5;

/// A patch that is askew to the mesh is this many bricks wide. With less, the pressure ripples.
const ASKEW_PATCH: f64 = 1.45;

/// A raft has at least this many patches each way, so that it can rock and lift. A beam has half as many, and so
/// has one side of a mirror.
const FEWEST_PATCHES: usize = 4;

/// Elements are about as large as the raft is thick. But there are at most this many along it, and at least so many across.
const MOST_ALONG: f64 = 40.0;
const FEWEST_ACROSS: f64 = 6.0;

/// An edge gets a line unless that leaves an element thinner than this part of the size. So does a pile or a column.
const EDGE_GAP: f64 = 0.05;
const SUPPORT_GAP: f64 = 0.4;

/// Gives a raft's outline in its own axes.
fn own_outline(raft: &Raft) -> Outline {
    raft.outline.mapped(|at| raft.axes.to_local(at))
}

/// Gives the lengths of a raft along its own axes, with its mirror images. Between two mirrors it has no end.
pub fn whole_sides(model: &Model, outline: &Outline, axes: downdrag_model::Axes) -> [f64; 2] {
    let site = &model.ground.site;
    let own = outline.mapped(|at| axes.to_local(at)).bounds();
    [0, 1].map(|axis| {
        let is_at_side = |end: &usize| {
            !site.free[axis][*end]
                && (outline.bounds()[axis][*end] - site.extent[axis][*end]).abs() < downdrag_model::SAME_PLACE
        };
        (own[axis][1] - own[axis][0]) * [1.0, 2.0, f64::INFINITY][(0..2).filter(is_at_side).count()]
    })
}

fn element_size(model: &Model, raft: &Raft) -> f64 {
    let [along, across] = own_outline(raft).bounds().map(|[low, high]| high - low);
    let fewest = if raft.kind == RaftKind::Raft { FEWEST_ACROSS } else { 1.0 };
    raft.thickness
        .max(along.max(across) / MOST_ALONG)
        .min(along.min(across) / fewest)
        .max(along.max(across) / (4.0 * MOST_ALONG))
        / model.mesh.slab_refinement()
}

/// Gives about how many joints the rafts will have.
pub fn likely_joints(model: &Model) -> f64 {
    model.rafts.iter().map(|raft| 25.0 + 1.5 * raft.outline.area() / element_size(model, raft).powi(2)).sum()
}

/// Gives the widths along x and y of the brick at a place.
pub fn brick_widths(grid: &Grid, at: [f64; 2]) -> [f64; 2] {
    let ([i, j], _) = grid.locate_in_plan(at);
    grid.plan_of([i, j, 0]).map(|[low, high]| high - low)
}

fn patch_lines(model: &Model, raft: &Raft, grid: &Grid, axis: usize) -> Vec<f64> {
    let [low, high] = own_outline(raft).bounds()[axis];
    let is_mirrored = whole_sides(model, &raft.outline, raft.axes)[axis] > 1.5 * (high - low);
    let fewest = if raft.kind == RaftKind::Beam || is_mirrored { FEWEST_PATCHES / 2 } else { FEWEST_PATCHES };
    let even = |count: usize| (0..=count).map(|line| low + (high - low) * line as f64 / count as f64).collect();
    if raft.axes.angle != 0.0 {
        let widths = raft.outline.spread_points().into_iter().map(|at| brick_widths(grid, at));
        let brick = widths.map(|[x, y]| (x * y).sqrt()).fold(0.0, f64::max);
        return even((((high - low) / (brick * ASKEW_PATCH)).round() as usize).max(fewest));
    }
    let middles = grid.lines[axis].array_windows().map(|&[from, to]| ((from + to) / 2.0, LEAST_WIDTH * (to - from)));
    let inner =
        middles.filter(|&(middle, room)| middle - low >= room && high - middle >= room).map(|(middle, _)| middle);
    let lines: Vec<f64> = [low].into_iter().chain(inner).chain([high]).collect();
    if lines.len() > fewest { lines } else { even(fewest) }
}

/// Gives the slab of a raft, and the cells of each of its patches.
pub(crate) fn mesh(
    model: &Model,
    number: usize,
    grid: &Grid,
    joint_at: impl FnMut(Point) -> usize,
) -> Result<(Slab, Vec<Vec<usize>>), MeshError> {
    let raft = &model.rafts[number];
    let size = element_size(model, raft);
    let outline = own_outline(raft);
    let patches = [0, 1].map(|axis| patch_lines(model, raft, grid, axis));
    let corners = raft.zones.iter().map(|zone| &zone.outline).chain([&raft.outline]).flat_map(Outline::corners);
    let columns = model.frame.iter().flat_map(|frame| raft.joints.iter().map(|&joint| frame.joints[joint].at));
    let supports = columns.chain(raft.piles.iter().map(|&pile| model.piles[pile].at));
    let lines = |axis: usize| {
        let mut breaks = Breaks::new(outline.bounds()[axis]);
        breaks.add(patches[axis].iter().copied(), downdrag_model::SAME_PLACE);
        // The many corners of a curved outline need no lines.
        let gap = if corners.clone().count() > 24 { SUPPORT_GAP } else { EDGE_GAP };
        breaks.add(corners.clone().map(|&at| raft.axes.to_local(at)[axis]), gap * size);
        breaks.add(supports.clone().map(|at| raft.axes.to_local(at)[axis]), SUPPORT_GAP * size);
        breaks.divide(size, 1.0, |_| 1.25 * size)
    };
    let plane = Plane::level(raft.axes, raft.middle_level());
    let mut slab = Slab::new(
        SlabRole::Raft(number),
        plane,
        [lines(0)?, lines(1)?],
        &outline,
        (raft.thickness, raft.concrete),
        joint_at,
    );
    for cell in &mut slab.cells {
        cell.zone = raft.zone_at(raft.axes.to_site(cell.centroid));
        cell.thickness = cell.zone.map_or(raft.thickness, |zone| raft.zones[zone].thickness);
    }
    let patches = group(&slab, &patches);
    Ok((slab, patches))
}

/// Sorts the cells into the rectangles between some `lines`. Those of a rectangle that is mostly outside go to the nearest other.
fn group(slab: &Slab, lines: &[Vec<f64>; 2]) -> Vec<Vec<usize>> {
    let [nx, ny] = lines.each_ref().map(|lines| lines.len() - 1);
    let bounds = |patch: usize| {
        [(0, patch % nx), (1, patch / nx)].map(|(axis, line)| [lines[axis][line], lines[axis][line + 1]])
    };
    let own = |at: [f64; 2]| interval(&lines[1], at[1]).0 * nx + interval(&lines[0], at[0]).0;
    let mut covers = vec![0.0; nx * ny];
    for cell in &slab.cells {
        covers[own(cell.centroid)] += cell.area / Outline::rectangle(bounds(own(cell.centroid))).area();
    }
    let enough = LEAST_PATCH * covers.iter().copied().fold(0.0, f64::max);
    let mut patches = vec![Vec::new(); nx * ny];
    for (number, cell) in slab.cells.iter().enumerate() {
        let distance = |&patch: &usize| Outline::rectangle(bounds(patch)).distance_to(cell.centroid);
        let nearest =
            || (0..nx * ny).filter(|&patch| covers[patch] >= enough).min_by(|a, b| distance(a).total_cmp(&distance(b)));
        let patch = Some(own(cell.centroid)).filter(|&patch| covers[patch] >= enough).or_else(nearest);
        patches[patch.unwrap_or(0)].push(number);
    }
    patches.retain(|cells| !cells.is_empty());
    patches
}
