//! The settlement of a raft or a footing that the mesh is too coarse to show.
//!
//! Bricks spread a load beyond its edge, so the ground sees a footing as wider than it is, by a part of a brick. The
//! contact gives way by what that costs. A footing only a few bricks wide does so evenly. A wider raft does so at its
//! edge, where the pressure is singular, so that a flexible raft is left as it is. The parts below were measured on
//! rigid squares from 0.15 to 8 bricks wide, on even meshes.

use std::f64::consts::FRAC_2_PI;

use downdrag_mesh::SlabCell;
use downdrag_mesh::raft::{brick_widths, whole_sides};
use downdrag_model::Raft;

use crate::domain::Domain;

/// A narrow footing is seen as wider by this part of a brick. Askew to the mesh,
/// it is the second part.
const WIDENING: f64 = 0.44;
const SKEW_WIDENING: f64 = 0.34;

/// An even give also evens out the pressure, which bricks follow better. So the widening falls as this power of the width.
const FADING: f64 = 0.6;

/// One that is much narrower than a brick, and in its middle, is seen as wider by up to this much more.
const MID_BRICK_WIDENING: f64 = 0.85;

/// A patch at an edge gives way as this part of a brick's width of soil would. Askew to the mesh, the patches are wide
/// enough to make up for the bricks by themselves.
const AT_EDGE: f64 = 0.2;

/// A footing is narrow if it is fewer bricks wide than this.
const NARROW: f64 = 2.75;

/// A patch and the bricks round it, along one axis of its raft.
struct Across {
    /// This is the whole raft's, with its mirror images.
    side: f64,
    /// This is the size of the bricks, by which they spread a load.
    brick: f64,
    is_narrow: bool,
    /// It is 0 on a line of the mesh, and 1 in the middle of a brick.
    off_line: f64,
    /// So many of the patch's two ends lie on an edge of the raft.
    edges: usize,
}

pub struct Scales {
    axes: [Across; 2],
    is_askew: bool,
}

/// Gives the mean settlement of a rectangle on a half-space, for a unit of force and of (1 - nu^2)/E.
fn settlement([a, b]: [f64; 2]) -> f64 {
    FRAC_2_PI
        * ((a / b).asinh() / a
            + (b / a).asinh() / b
            + (a.powi(3) + b.powi(3) - a.hypot(b).powi(3)) / (3.0 * (a * b).powi(2)))
}

impl Scales {
    /// The patch has these `cells`, and the brick under it has this `height`.
    pub fn new<'a>(
        domain: &Domain,
        raft: &Raft,
        cells: impl Iterator<Item = &'a SlabCell> + Clone,
        height: f64,
    ) -> Self {
        let grid = domain.grid();
        let site = &domain.model.ground.site;
        let sides = whole_sides(domain.model, &raft.outline, raft.axes);
        let reach = |axis: usize| {
            let corners = cells.clone().flat_map(|cell| cell.outline.corners()).map(|corner| corner[axis]);
            corners.fold([f64::MAX, f64::MIN], |[low, high], at| [low.min(at), high.max(at)])
        };
        let bounds = [reach(0), reach(1)];
        let whole = raft.outline.mapped(|at| raft.axes.to_local(at)).bounds();
        let middle = bounds.map(|[low, high]| (low + high) / 2.0);
        let is_askew = raft.axes.angle != 0.0;
        let across = |axis: usize| {
            let place = |along: f64| raft.axes.to_site(if axis == 0 { [along, middle[1]] } else { [middle[0], along] });
            let width_at = |along: f64| match brick_widths(grid, place(along)) {
                [x, y] if is_askew => (x * y).sqrt(),
                widths => widths[axis],
            };
            let beyond = |[low, high]: [f64; 2]| [low - 0.01 * (high - low), high + 0.01 * (high - low)];
            let is_on_site =
                |&along: &f64| place(along).iter().zip(site.extent).all(|(at, [low, high])| (low..=high).contains(at));
            let own = width_at(middle[axis]);
            let is_narrow = sides[axis] < NARROW * own;
            let ends = beyond(if is_narrow { whole[axis] } else { bounds[axis] }).into_iter().filter(is_on_site);
            let outside: Vec<f64> =
                ends.filter(|&along| raft.outline.distance_to(place(along)) > 0.0).map(width_at).collect();
            let next = outside.iter().copied().reduce(f64::max).unwrap_or(own);
            let (_, local) = grid.locate_in_plan(place((whole[axis][0] + whole[axis][1]) / 2.0));
            let off_line = local.map(|part| 4.0 * part * (1.0 - part));
            let off_line = if is_askew { (off_line[0] + off_line[1]) / 2.0 } else { off_line[axis] };
            Across {
                side: sides[axis],
                brick: (next.hypot(height)) / std::f64::consts::SQRT_2,
                is_narrow,
                off_line: off_line * (1.0 - sides[axis] / own).max(0.0).powf(1.5),
                edges: outside.len(),
            }
        };
        Self { axes: [across(0), across(1)], is_askew }
    }

    fn is_narrow(&self) -> bool {
        self.axes.iter().any(|across| across.is_narrow)
    }

    /// Gives the depth of the soil whose stiffness matters to the patch.
    pub fn depth_felt(&self) -> f64 {
        self.axes.iter().map(|across| across.brick.min(across.side)).fold(f64::MAX, f64::min)
    }

    /// Gives the settlement that is missed, for a unit of pressure and of (1 - nu^2)/E. The soil has some `thickness`.
    pub fn missed_depth(&self, thickness: f64) -> f64 {
        let brick = |across: &Across| across.brick.min(thickness / 2.0);
        let at_edge = if self.is_askew { 0.0 } else { AT_EDGE };
        let edges = self
            .axes
            .iter()
            .filter(|across| !across.is_narrow)
            .map(|across| at_edge * brick(across) * across.edges as f64);
        if !self.is_narrow() {
            return edges.sum();
        }
        let narrowest = self.axes[0].side.min(self.axes[1].side);
        let sides = self.axes.each_ref().map(|across| across.side.min(100.0 * narrowest));
        let on_line = if self.is_askew { SKEW_WIDENING } else { WIDENING };
        let widening = |across: &Across| {
            let fading = (brick(across) / across.side).min(1.0).powf(FADING);
            f64::from(across.is_narrow) * fading * (on_line + MID_BRICK_WIDENING * across.off_line) * brick(across)
        };
        let seen = [0, 1].map(|axis| sides[axis] + widening(&self.axes[axis]));
        edges.sum::<f64>() + sides[0] * sides[1] * (settlement(sides) - settlement(seen))
    }
}
