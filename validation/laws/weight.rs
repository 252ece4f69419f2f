//! The true weight of a site, summed from its description and from where its ground has moved to.

use std::collections::BTreeMap;
use std::f64::consts::PI;

use ndarray::{Array1, Array2};

use super::programme::{
    EXTENT, Height, PILE_DIAMETER, PIT, Programme, RAFT, RAFT_THICKNESS, STAGES, WALL_WEIGHT, WATER, Work,
};
use crate::harness::Solved;

/// The base is this deep.
const BASE: f64 = 19.0;

/// A vertical line of nodes.
struct Line {
    at: [f64; 2],
    area: f64,
    /// These parts of that area are in the pit, and under the raft at the surface.
    in_pit: f64,
    under_raft: f64,
    /// They are the numbers of its points in the original ground, from the bottom up.
    points: Vec<usize>,
}

pub struct Scales<'a> {
    programme: &'a Programme,
    run: &'a Solved,
    points: Array2<f64>,
    moved: Array2<f64>,
    lines: Vec<Line>,
    /// Each of the lowest bricks has its number, its area and its height.
    floor: Vec<(usize, f64, f64)>,
    stresses: Array2<f64>,
    pressures: Array1<f64>,
}

impl<'a> Scales<'a> {
    pub fn new(programme: &'a Programme, run: &'a Solved) -> Self {
        let points: Array2<f64> = run.dataset("VTKHDF/Points").unwrap();
        let corners: Array1<f64> = run.dataset("VTKHDF/Connectivity").unwrap();
        let parts: Array1<f64> = run.dataset("VTKHDF/CellData/part").unwrap();
        let cells = run.dataset::<ndarray::Ix1>("VTKHDF/Types").unwrap().len();
        let bricks = parts.iter().take(cells).filter(|&&part| part == 0.0).count();
        let mut lines: BTreeMap<[u64; 2], Line> = BTreeMap::new();
        let mut floor = Vec::new();
        for (number, brick) in corners.as_slice().unwrap().chunks(8).take(bricks).enumerate() {
            let size = |axis: usize| points[(brick[6] as usize, axis)] - points[(brick[0] as usize, axis)];
            let is_lowest = points[(brick[0] as usize, 2)] < 1e-9 - BASE;
            floor.extend(is_lowest.then(|| (number, size(0) * size(1), size(2))));
            for point in brick.iter().map(|&point| point as usize).filter(|&point| points[(point, 2)] < 1e-9) {
                let at = [points[(point, 0)], points[(point, 1)]];
                let line = lines.entry(at.map(f64::to_bits)).or_insert(Line {
                    at,
                    area: 0.0,
                    in_pit: 0.0,
                    under_raft: 0.0,
                    points: Vec::new(),
                });
                let share = f64::from(is_lowest) * size(0) * size(1) / 8.0;
                let is_in = |area: [[f64; 2]; 2]| {
                    (0..2).all(|axis| {
                        (area[axis][0]..area[axis][1]).contains(&(points[(brick[0] as usize, axis)] + 1e-6))
                    })
                };
                line.area += share;
                line.in_pit += share * f64::from(is_in(PIT));
                line.under_raft += share * f64::from(is_in(RAFT));
                line.points.extend((!line.points.contains(&point)).then_some(point));
            }
        }
        Self {
            programme,
            run,
            moved: run.dataset("VTKHDF/PointData/displacement").unwrap(),
            points,
            lines: lines.into_values().collect(),
            floor,
            stresses: run.dataset("VTKHDF/CellData/effective_stress").unwrap(),
            pressures: run.dataset("VTKHDF/CellData/pore_pressure").unwrap(),
        }
    }

    fn level(&self, time: usize, point: usize) -> f64 {
        self.points[(point, 2)] + self.moved[(time * self.points.nrows() + point, 2)]
    }

    fn table(&self, day: f64) -> f64 {
        let falls = self.programme.events.iter().map(|event| match event.work {
            Work::TableFall(fall) => fall * self.programme.part(event, day),
            _ => 0.0,
        });
        -self.programme.table - falls.sum::<f64>()
    }

    /// Gives the weight of the soil and the fill on a line, less their buoyancy. It counts only the soil below a `depth`,
    /// and the fill of so many `stages`.
    fn on_line(&self, line: &Line, time: usize, depth: f64, stages: usize) -> f64 {
        let programme = self.programme;
        let day = self.run.days[time];
        let table = self.table(day);
        let mut weight = 0.0;
        for pair in line.points.windows(2).filter(|pair| self.points[(pair[1], 2)] < 1e-6 - depth) {
            let [bottom, top] = [pair[0], pair[1]].map(|point| self.level(time, point));
            let [first_bottom, first_top] = [pair[0], pair[1]].map(|point| self.points[(point, 2)]);
            let depth_of = |[near, far]: [f64; 2]| near + (far - near) * line.at[1] / EXTENT[1];
            let layer = programme.layers.iter().find(|layer| -first_top < depth_of(layer.bottom) - 1e-6).unwrap();
            // Ground that starts under water is taken to stay there when it heaves.
            let top_for_water = if programme.table == 0.0 { top.min(first_top) } else { top };
            let dry = ((top_for_water - table) / (top - bottom)).clamp(0.0, 1.0);
            weight += (first_top - first_bottom) * (layer.submerged + dry * (layer.weight - layer.submerged));
            if programme.has_large_strain && !layer.is_sand {
                weight += WATER * dry * ((top - bottom) - (first_top - first_bottom));
            }
        }
        let ground = line.points[line.points.len() - 1];
        let mut level = self.level(time, ground);
        let mut placed = 0.0;
        for event in programme.events.iter().filter(|event| event.stage < stages) {
            let Work::Fill { height, weight: unit_weight, .. } = &event.work else { continue };
            let whole = match *height {
                Height::Thickness { x, thickness: [first, last] } => {
                    first + (last - first) * ((line.at[0] - x[0]) / (x[1] - x[0])).clamp(0.0, 1.0)
                }
                Height::Level(top) => {
                    (top - placed - self.level(self.run.time(programme.start(event.stage)), ground)).max(0.0)
                }
            };
            let thickness = whole * programme.part(event, day);
            weight += unit_weight * thickness - WATER * (table - level).clamp(0.0, thickness);
            level += thickness;
            placed += whole;
        }
        weight
    }

    /// Gives the weight that the pit and the rafts add to a line, or take from it, but for their concrete and their loads.
    fn changed_on_line(&self, line: &Line, time: usize) -> f64 {
        let programme = self.programme;
        let day = self.run.days[time];
        let whole = self.on_line(line, time, 0.0, STAGES);
        let depth = programme.layers[0].bottom[0];
        let water = |level: f64| WATER * (self.table(day) - level).max(0.0);
        let changes = programme.events.iter().map(|event| match event.work {
            Work::Pit => {
                line.in_pit * programme.part(event, day) * (self.on_line(line, time, depth, 0) - whole - water(-depth))
            }
            Work::Raft { is_basement: true, drainage, .. }
                if drainage == Some("sealed") || (drainage.is_none() && depth > programme.table + 0.05) =>
            {
                let floor = line.points.iter().find(|&&point| (self.points[(point, 2)] + depth).abs() < 1e-6).unwrap();
                line.in_pit * programme.part(event, day) * (water(-depth) - water(self.level(time, *floor)))
            }
            Work::Raft { is_basement: false, .. } => {
                line.under_raft * (self.on_line(line, time, 0.0, event.stage + 1) - whole)
            }
            _ => 0.0,
        });
        changes.sum()
    }

    /// Gives the weight of everything above the base, less the hydrostatic pressure there.
    pub fn buoyant_weight(&self, time: usize) -> f64 {
        let programme = self.programme;
        let day = self.run.days[time];
        let loads = programme.events.iter().map(|event| {
            let part = programme.part(event, day);
            match event.work {
                Work::Surcharge { pressure, x, y, .. } => part * pressure * (x[1] - x[0]) * (y[1] - y[0]),
                Work::Raft { pressure, .. } => part * (36.0 * (pressure + 25.0 * RAFT_THICKNESS) + WALL_WEIGHT),
                Work::Building(pressure) => part * pressure * 2.0 * 12.0 * 3.0,
                Work::Pile { x, weight, force, .. } => {
                    let own = PI / 4.0
                        * PILE_DIAMETER.powi(2)
                        * (weight * programme.pile_length - WATER * (programme.pile_length - programme.table));
                    let is_there = weight > 0.0 && day > programme.start(event.stage);
                    (part * force + f64::from(is_there) * own) * if x == 0.0 { 0.5 } else { 1.0 }
                }
                _ => 0.0,
            }
        });
        loads.sum::<f64>()
            + self
                .lines
                .iter()
                .map(|line| line.area * self.on_line(line, time, 0.0, STAGES) + self.changed_on_line(line, time))
                .sum::<f64>()
    }

    /// Gives the same from the stored stress and pore pressure in the lowest bricks.
    pub fn carried_by_the_soil(&self, time: usize) -> f64 {
        let cells = self.pressures.len() / self.run.days.len();
        let of_brick = |&(number, area, height): &(usize, f64, f64)| {
            let total = self.stresses[(time * cells + number, 2)] + self.pressures[time * cells + number];
            area * (total + 20.0 * height / 2.0 - WATER * (self.table(self.run.days[time]) + BASE))
        };
        self.floor.iter().map(of_brick).sum()
    }
}
