//! The change in the weight of soil that crosses the water table, because it sinks or because the table moves.
//!
//! Clay that comes above the table stays saturated. Its water then hangs from the top of that clay, in suction. So the
//! buoyancy that it has lost acts there, and loads the whole of the clay.

use downdrag_model::SAME_PLACE;
use downdrag_model::units::WATER_UNIT_WEIGHT;

use crate::component::{Balance, Behaviour, Component, Trial};
use crate::domain::{Domain, Slice};
use crate::state::Memories;

/// No soil heaves by more than this, in m. So soil that is deeper under the water stays there.
pub const LARGEST_HEAVE: f64 = 2.0;

pub struct Buoyancy {
    /// There is one for each column of the grid, or none if no soil can cross the table.
    columns: Vec<Column>,
}

struct Column {
    place: [usize; 2],
    table: f64,
    /// Ground that starts under water stays there when it heaves. Such heave is slight, and would only slow the run.
    starts_flooded: bool,
    /// The lowest brick that can cross the table is on this level.
    first: usize,
    /// They are the levels of the nodes from there up to the ground.
    levels: Vec<f64>,
}

/// What has changed in one brick since time 0, in kPa.
struct Change {
    level: usize,
    on_bottom: f64,
    on_top: f64,
    /// This is the weight of the water that it holds above the table.
    suction: f64,
    is_clay: bool,
}

impl Column {
    /// Gives the change in each brick, from the bottom up, if the column were to `sink` further.
    fn changes<'a>(
        &'a self,
        domain: &'a Domain,
        values: &'a [f64],
        table_fall: f64,
        sink: f64,
    ) -> impl Iterator<Item = Change> + 'a {
        let now = move |level: usize| {
            let rise = domain.rise(self.place, level, values) - sink;
            self.levels[level - self.first] + if self.starts_flooded { rise.min(0.0) } else { rise }
        };
        self.levels.array_windows().zip(self.first..).map(move |(&[bottom, top], level)| {
            let brick = domain.brick_at([self.place[0], self.place[1], level]);
            let layer = domain.layer_of(brick);
            let above = Slice { bottom: now(level), top: now(level + 1) }.above(self.table - table_fall);
            let emerged = above.less(Slice { bottom, top }.above(self.table)).times(top - bottom);
            let is_clay = !layer.drains_freely;
            let hanging = if is_clay && emerged.total() > 0.0 { WATER_UNIT_WEIGHT } else { 0.0 };
            let mut weight = emerged.times(layer.unit_weight - layer.submerged_unit_weight - hanging);
            if is_clay && domain.model.ground.site.has_large_strain {
                // Above the table, the water that is squeezed out takes its weight with it.
                weight =
                    weight.less(above.times(-WATER_UNIT_WEIGHT * (top - bottom) * domain.volume_strain(brick, values)));
            }
            Change { level, on_bottom: weight.bottom, on_top: weight.top, suction: hanging * emerged.total(), is_clay }
        })
    }
}

impl Buoyancy {
    pub fn new(domain: &Domain) -> Self {
        let grid = domain.grid();
        let deepest_fall: f64 = domain.model.table_falls().map(|(fall, _)| fall.abs()).sum();
        let column = |place @ [i, j]: [usize; 2]| {
            let table = domain.initial_table(place);
            let ground = domain.slice([i, j, grid.ground() - 1]).top;
            let starts_flooded = ground <= table + SAME_PLACE;
            let reach = table - deepest_fall - if starts_flooded { -SAME_PLACE } else { LARGEST_HEAVE };
            let levels = (grid.lowest_brick(place)[2]..grid.ground()).rev();
            let first = levels.take_while(|&k| domain.slice([i, j, k]).top > reach).last().unwrap_or(grid.ground());
            let levels = (first..grid.ground()).map(|k| domain.slice([i, j, k]).bottom).chain([ground]).collect();
            Column { place, table, starts_flooded, first, levels }
        };
        let columns: Vec<Column> = grid.columns().map(column).collect();
        Self { columns: if columns.iter().any(|column| column.levels.len() > 1) { columns } else { Vec::new() } }
    }

    pub fn is_possible(&self) -> bool {
        !self.columns.is_empty()
    }

    /// Gives the weight that a column has gained on a unit of area, if it were to `sink` further.
    pub fn pressure(&self, domain: &Domain, table_fall: f64, column: [usize; 2], values: &[f64], sink: f64) -> f64 {
        let Some(column) = self.columns.get(domain.grid().column_number(column)) else { return 0.0 };
        column
            .changes(domain, values, table_fall, sink)
            .filter(|change| !domain.is_dug([column.place[0], column.place[1], change.level]))
            .map(|change| change.on_bottom + change.on_top + change.suction)
            .sum()
    }

    /// Gives the suction at the centre of each brick of clay, by the number of its cell.
    pub fn suctions(&self, domain: &Domain, table_fall: f64, values: &[f64]) -> Vec<f64> {
        let grid = domain.grid();
        let mut suctions = vec![0.0; grid.cell_count()];
        for column in &self.columns {
            let mut below = 0.0;
            for change in column.changes(domain, values, table_fall, 0.0) {
                let cell = [column.place[0], column.place[1], change.level];
                let Slice { bottom, top } = domain.slice(cell);
                // What has come out of the water is the top of the part that was under it.
                let above_centre = WATER_UNIT_WEIGHT * (top.min(column.table) - (bottom + top) / 2.0).max(0.0);
                let to_centre = (change.suction - above_centre).max(0.0);
                suctions[grid.cell_number(cell)] = if change.is_clay { below + to_centre } else { 0.0 };
                below = if change.is_clay { below + change.suction } else { 0.0 };
            }
        }
        suctions
    }
}

impl Component for Buoyancy {
    /// It is piecewise linear, and soft beside the ground. So it is left out of the matrix.
    fn behaviour(&self) -> Behaviour {
        Behaviour::Linear
    }

    fn respond(&mut self, domain: &Domain, trial: &Trial, _: &mut Memories, balance: &mut Balance) {
        let Balance { acting, forces, weight, .. } = balance;
        for column in self.columns.iter().filter(|_| !acting.is_before_start) {
            let area = domain.grid().column_area(column.place);
            let mut press = |level: usize, pressure: f64| {
                if pressure != 0.0 {
                    domain.press(column.place, level, area * pressure, forces);
                    *weight += area * pressure;
                }
            };
            let mut hanging = 0.0;
            for change in column.changes(domain, trial.values, acting.table_fall, 0.0) {
                let from_clay_below = if change.is_clay { 0.0 } else { std::mem::take(&mut hanging) };
                let left = domain.left_by_pits([column.place[0], column.place[1], change.level], acting.day);
                press(change.level, left * change.on_bottom + from_clay_below);
                press(change.level + 1, left * change.on_top);
                hanging += left * change.suction;
            }
            press(domain.grid().ground(), hanging);
        }
    }
}
