//! The weight of the fills, less their buoyancy where they have sunk below the water table.

use downdrag_mesh::Grid;

use crate::component::{Balance, Behaviour, Component, Trial};
use crate::domain::{Domain, Slice};
use crate::state::{Memories, Origin};

/// A pressure at one corner of a column gives each corner this part of the column's area.
const CORNER_SHARES: [f64; 4] = [4.0 / 36.0, 2.0 / 36.0, 2.0 / 36.0, 1.0 / 36.0];

pub struct FillWeight {
    /// Each vertical line of nodes has the true thickness of each fill. It is empty if there is no fill.
    lines: Vec<Line>,
}

struct Line {
    place: [usize; 2],
    table: f64,
    thicknesses: Vec<f64>,
}

/// How much of each fill is in place, and how far the water table has fallen.
pub struct Filling {
    parts: Vec<f64>,
    table_fall: f64,
}

impl Filling {
    pub fn on(domain: &Domain, day: f64) -> Self {
        let fills = domain.model.ground.fills().iter().filter_map(|layer| layer.fill);
        Self { parts: fills.map(|fill| fill.course().at(day)).collect(), table_fall: domain.model.table_fall(day) }
    }
}

impl Line {
    /// Gives the level of the original ground, where that is now.
    fn ground_level(&self, domain: &Domain, values: &[f64]) -> f64 {
        let grid = domain.grid();
        let node = [self.place[0], self.place[1], grid.ground()];
        grid.point(node)[2] + values[domain.numbering.nodes[grid.node_number(node)][2]]
    }

    /// Gives the pressure on each node, from the ground up. Fill that is partly placed is thinner by that much. The pits
    /// have `left` a part of the brick on each level.
    fn pressures(&self, domain: &Domain, filling: &Filling, mut level: f64, left: impl Fn(usize) -> f64) -> Vec<f64> {
        let grid = domain.grid();
        let height = |k: usize| grid.point([self.place[0], self.place[1], k])[2];
        let mut pressures = vec![0.0; grid.cells[2] + 1 - grid.ground()];
        for (number, fill) in domain.model.ground.fills().iter().enumerate().rev() {
            let levels = grid.tops[number + 1]..grid.tops[number];
            let scale = filling.parts[number] * self.thicknesses[number] / (height(levels.end) - height(levels.start));
            for k in levels {
                let thickness = scale * (height(k + 1) - height(k));
                let dry = Slice { bottom: level, top: level + thickness }.above(self.table - filling.table_fall);
                let weight = |dry: f64| {
                    left(k) * thickness * (fill.submerged_unit_weight * (0.5 - dry) + fill.unit_weight * dry)
                };
                pressures[k - grid.ground()] += weight(dry.bottom);
                pressures[k + 1 - grid.ground()] += weight(dry.top);
                level += thickness;
            }
        }
        pressures
    }
}

fn corner_lines(grid: &Grid, [i, j]: [usize; 2]) -> [usize; 4] {
    let first = j * (grid.cells[0] + 1) + i;
    [first, first + 1, first + grid.cells[0] + 1, first + grid.cells[0] + 2]
}

impl FillWeight {
    pub fn new(domain: &Domain) -> Self {
        let grid = domain.grid();
        let ground = &domain.model.ground;
        let line = |[i, j]: [usize; 2]| {
            let at = [grid.lines[0][i], grid.lines[1][j]];
            let thicknesses = ground.fills().iter().map(|fill| fill.thickness_at(at).max(0.0)).collect();
            Line { place: [i, j], table: -ground.site.water_table.depth_at(at), thicknesses }
        };
        let places = (0..=grid.cells[1]).flat_map(|j| (0..=grid.cells[0]).map(move |i| [i, j]));
        Self { lines: if ground.has_fill() { places.map(line).collect() } else { Vec::new() } }
    }

    /// Gives the pressure on the ground in a column, if that were to `sink` further.
    pub fn pressure(&self, domain: &Domain, filling: &Filling, column: [usize; 2], values: &[f64], sink: f64) -> f64 {
        let on_line = |line: &Line| {
            line.pressures(domain, filling, line.ground_level(domain, values) - sink, |k| {
                f64::from(!domain.is_dug([column[0], column[1], k]))
            })
            .iter()
            .sum::<f64>()
        };
        corner_lines(domain.grid(), column).iter().filter_map(|&line| self.lines.get(line)).map(on_line).sum::<f64>()
            / 4.0
    }
}

impl Component for FillWeight {
    /// Buoyancy is piecewise linear, and soft beside the ground. So it is left out of the matrix.
    fn behaviour(&self) -> Behaviour {
        Behaviour::Linear
    }

    /// Fill that goes up to a level takes the thickness that the settled ground leaves for it.
    fn enter(&mut self, domain: &Domain, origin: &Origin, _: &Memories) {
        let grid = domain.grid();
        let fills = domain.model.ground.fills();
        for (number, layer) in fills.iter().enumerate().rev() {
            let Some((target, fill)) = layer.tops_up_to.as_ref().zip(layer.fill) else { continue };
            let is_under = |other: &usize| {
                fills[*other].fill.is_some_and(|other| {
                    other.placed.start <= origin.day && other.removed.is_none_or(|removed| removed.end > origin.day)
                })
            };
            for line in self.lines.iter_mut().filter(|_| fill.placed.start == origin.day) {
                let below: f64 = (number + 1..fills.len()).filter(is_under).map(|other| line.thicknesses[other]).sum();
                let level = -target.depth_at([0, 1].map(|axis| grid.lines[axis][line.place[axis]]));
                line.thicknesses[number] = (level - line.ground_level(domain, &origin.values) - below).max(0.0);
            }
        }
    }

    fn respond(&mut self, domain: &Domain, trial: &Trial, _: &mut Memories, balance: &mut Balance) {
        let filling = Filling::on(domain, trial.days.end);
        if filling.parts.iter().all(|&part| part == 0.0) {
            return;
        }
        let grid = domain.grid();
        let on_line = |line: &Line| line.pressures(domain, &filling, line.ground_level(domain, trial.values), |_| 1.0);
        let pressures: Vec<Vec<f64>> = self.lines.iter().map(on_line).collect();
        for column in grid.columns() {
            let lines = corner_lines(grid, column);
            let in_pit = |line: usize| {
                let line = &self.lines[line];
                let left = |k| domain.left_by_pits([column[0], column[1], k], trial.days.end);
                line.pressures(domain, &filling, line.ground_level(domain, trial.values), left)
            };
            let in_pit = (!domain.bands(column).is_empty()).then(|| lines.map(in_pit));
            let pressures =
                [0, 1, 2, 3].map(|corner| in_pit.as_ref().map_or(&pressures[lines[corner]], |own| &own[corner]));
            let area = grid.column_area(column);
            let surface = domain.surface_level(column, trial.days.end);
            for (above_ground, level) in (grid.ground()..=grid.cells[2]).enumerate() {
                if pressures.iter().all(|pressures| pressures[above_ground] == 0.0) {
                    continue;
                }
                for (corner, index) in domain.vertical_freedoms(column, level.min(surface)).into_iter().enumerate() {
                    let share = |other: usize| CORNER_SHARES[corner ^ other] * pressures[other][above_ground];
                    let force = area * (0..4).map(share).sum::<f64>();
                    balance.forces[index] -= force;
                    balance.weight += force;
                }
            }
        }
    }
}
