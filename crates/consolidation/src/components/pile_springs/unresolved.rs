//! The compliance of the ground next to a pile that the mesh is too coarse to show.
//!
//! It is found as reservoir simulators find a well index. On a patch of the mesh, the ground is solved for a
//! unit load spread over the pile, with the exact solution on the patch's edge. What that falls short of the exact
//! solution at the pile, over the shear modulus, goes in series with the pile's spring.

use std::f64::consts::{FRAC_2_PI, TAU};

use downdrag_mesh::{Grid, PileLine};
use downdrag_model::{Coupling, Model, Pile};
use downdrag_solver::SolverError;

use super::patch::Patch;
use crate::domain::footprint::{Sleeve, brick_width, images};

/// Neighbours count within this many bricks; further ones the mesh sees well enough.
const NEAR: f64 = 2.5;
/// This many bricks lie between the outermost sample and the edge of a patch.
const MARGIN: f64 = 3.0;
const MOST_LINES: usize = 40;

#[derive(Clone)]
struct ShaftShare {
    /// This is for a unit length of shaft and a unit shear modulus.
    compliance: f64,
    /// The other pile reaches this depth below the head of this one.
    reaches: f64,
}

/// Each pile nearby that is there by its day adds a share, this one included.
#[derive(Clone, Default)]
struct Shaft(Vec<ShaftShare>);

#[derive(Clone, Default)]
pub struct UnresolvedCompliance {
    /// A raked pile passes through other bricks at each of its nodes. An upright one has a single entry.
    shafts: Vec<Shaft>,
    pub tip: f64,
}

fn plan_lines(grid: &Grid, sleeve: &Sleeve, at: [f64; 2], reach: f64) -> [Vec<f64>; 2] {
    [0, 1].map(|axis| lines_round(&grid.lines[axis], at[axis], reach + sleeve.radius))
}

impl Shaft {
    fn new(model: &Model, grid: &Grid, sleeve: &Sleeve, sleeves: &[Sleeve], depth: f64) -> Result<Self, SolverError> {
        let pile = sleeve.pile;
        let at = pile.plan_at(depth);
        let brick = brick_width(grid, at);
        let distance = |[x, y]: [f64; 2]| (x - at[0]).hypot(y - at[1]);
        let line_load = |distance: f64| -distance.max(pile.section.radius()).ln() / TAU;
        let lines = plan_lines(grid, sleeve, at, (NEAR + MARGIN) * brick);
        let patch = Patch::plane(lines, &sleeve.perimeter(at), |at| line_load(distance(at)))?;
        let mut shares = Vec::new();
        // Taking the friction of close neighbours as equal to this pile's makes a whole group right, too.
        for beside in sleeves
            .iter()
            .filter(|other| other.pile.coupling == Coupling::Perimeter && other.pile.enters <= pile.enters)
        {
            let other = beside.pile;
            let place = other.plan_at((pile.top + depth - other.top).clamp(0.0, other.length));
            // Its images are further still.
            if (0..2).any(|axis| (place[axis] - at[axis]).abs() > NEAR * brick) {
                continue;
            }
            let piles = other.count as f64 * model.ground.site.share(other.at, other.at);
            for image in images(model, place).filter(|&image| distance(image) <= NEAR * brick) {
                let short = line_load(distance(image)) - patch.mean(&beside.perimeter(image), 0.0);
                shares.push(ShaftShare { compliance: piles * short, reaches: other.top + other.length - pile.top });
            }
        }
        Ok(Self(shares))
    }
}

impl UnresolvedCompliance {
    pub fn new(
        model: &Model,
        grid: &Grid,
        sleeve: &Sleeve,
        line: &PileLine,
        sleeves: &[Sleeve],
    ) -> Result<Self, SolverError> {
        let pile = sleeve.pile;
        if pile.coupling == Coupling::Node {
            return Ok(Self { shafts: vec![Shaft::default()], tip: 0.0 });
        }
        let depths =
            if pile.is_raked() { line.nodes.iter().map(|node| node.depth).collect() } else { vec![pile.length / 2.0] };
        let shafts = depths
            .into_iter()
            .map(|depth| Shaft::new(model, grid, sleeve, sleeves, depth))
            .collect::<Result<_, _>>()?;
        let mut tip = 0.0;
        if !pile.on_base && pile.tip.capacity() > 0.0 {
            let point @ [x, y, level] = pile.point(pile.length);
            let reach = MARGIN * brick_width(grid, [x, y]);
            let [along_x, along_y] = plan_lines(grid, sleeve, [x, y], reach);
            let levels = lines_round(&grid.levels_at([x, y]), level, reach + sleeve.radius);
            let below = grid.bricks_touching([x, y, level - pile.section.width])[0];
            let nu = model.ground.layers[grid.layer(below).expect("it is a brick")].material.nature.poisson_ratio;
            let end = sleeve.end();
            let in_mesh = Patch::elastic([along_x, along_y, levels], &end, point, nu)?.mean(&end, level);
            let disc = (3.0 - 4.0 * nu) / (32.0 * (1.0 - nu) * pile.section.radius());
            // The part of a buried disc's movement that the mesh misses is taken as missing from a punch's too.
            tip = pile.count as f64 * punch(model, pile, (1.0 - in_mesh / disc).max(0.0));
        }
        Ok(Self { shafts, tip })
    }

    /// Gives that of the shaft at a `node`, which is at a `depth`.
    pub fn shaft_at(&self, node: usize, depth: f64) -> f64 {
        let shares = self.shafts[node.min(self.shafts.len() - 1)].0.iter();
        shares.filter(|share| share.reaches >= depth).map(|share| share.compliance).sum::<f64>().max(0.0)
    }
}

/// Gives the compliance of the ground nearest under a rigid punch that gives `part` of its settlement in uniform ground.
///
/// The ground down to z gives `2 / pi * atan(z / r)` of it, so each layer adds its own share and the rigid base none.
/// The soil above the tip helps to carry it.
fn punch(model: &Model, pile: &Pile, part: f64) -> f64 {
    let radius = pile.section.radius();
    let above = (4.0 * pile.section.radius()).min(pile.length);
    let tip = pile.top + pile.length;
    let layers = model.ground.layers.iter().filter(|layer| layer.stays_from(f64::MAX)).map(|layer| {
        let below_tip = [&layer.top, &layer.bottom].map(|surface| surface.depth_at(pile.tip_at()) - tip);
        let depth = tip + 0.0_f64.max(below_tip[0]).min(below_tip[1]);
        let elastic = layer.material.at_rest(model.ground.in_situ(layer, pile.tip_at(), depth)).elasticity;
        (below_tip, elastic.shear_modulus, layer.material.nature.poisson_ratio)
    });
    let modulus_above: f64 = layers
        .clone()
        .map(|([top, bottom], modulus, _)| modulus * (bottom.min(0.0) - top.max(-above)).max(0.0) / above)
        .sum();
    let down_to = |depth: f64| (FRAC_2_PI * (depth / radius).atan()).clamp(0.0, part);
    layers
        .map(|([top, bottom], modulus, nu)| {
            (down_to(bottom) - down_to(top)) * (1.0 - nu) / (4.0 * radius * (modulus + modulus_above))
        })
        .sum()
}

/// Gives the grid lines that cover `reach` each way from `centre`, carried past the ends by reflection.
fn lines_round(lines: &[f64], centre: f64, reach: f64) -> Vec<f64> {
    let cells = lines.len() as i64 - 1;
    let line = |n: i64| {
        let lap = n.div_euclid(2 * cells);
        let within = n.rem_euclid(2 * cells);
        let reflected = if within <= cells {
            lines[within as usize]
        } else {
            2.0 * lines[cells as usize] - lines[(2 * cells - within) as usize]
        };
        reflected + 2.0 * lap as f64 * (lines[cells as usize] - lines[0])
    };
    let start = lines.partition_point(|&line| line <= centre) as i64 - 1;
    let walk = |from: i64, step: i64| {
        let is_far = |n: i64| (line(n) - centre).abs() >= reach * (1.0 - 1e-9);
        (0..MOST_LINES as i64)
            .map(|count| from + step * count)
            .find(|&n| is_far(n))
            .unwrap_or(from + step * MOST_LINES as i64)
    };
    (walk(start, -1)..=walk(start + 1, 1)).map(line).collect()
}
