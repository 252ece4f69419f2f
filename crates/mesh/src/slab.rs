//! Rafts, walls and floors as grids of plate elements. An outline may cut the cells at its edge.

use downdrag_model::{Concrete, Outline, Sample};

use crate::{Point, interval};

/// A cell with less of its area inside the outline than this part is left out.
const LEAST_COVER: f64 = 1e-9;

/// A cell with less than this part inside has moments that mean little.
const SLIVER: f64 = 0.3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum SlabRole {
    Raft(usize),
    Wall(usize),
    Floor,
}

/// The middle plane of a slab.
#[derive(Clone, Copy)]
pub struct Plane {
    pub origin: Point,
    /// They are the directions of its own x, its own y and its normal.
    pub axes: [Point; 3],
}

impl Plane {
    pub(crate) fn level(axes: downdrag_model::Axes, level: f64) -> Self {
        let [along_x, along_y] = axes.directions().map(|[x, y]| [x, y, 0.0]);
        Self { origin: [axes.origin[0], axes.origin[1], level], axes: [along_x, along_y, [0.0, 0.0, 1.0]] }
    }

    pub fn point(&self, [x, y]: [f64; 2]) -> Point {
        [0, 1, 2].map(|axis| self.origin[axis] + x * self.axes[0][axis] + y * self.axes[1][axis])
    }

    /// Gives the place in the plane that is nearest to a point.
    pub fn local(&self, point: Point) -> [f64; 2] {
        [0, 1].map(|own| (0..3).map(|axis| (point[axis] - self.origin[axis]) * self.axes[own][axis]).sum())
    }
}

pub struct SlabCell {
    /// This is the whole rectangle, in the slab's plane.
    pub bounds: [[f64; 2]; 2],
    /// This part of it is real.
    pub outline: Outline,
    pub area: f64,
    pub centroid: [f64; 2],
    /// They are at its corners, with x running fastest.
    pub joints: [usize; 4],
    pub thickness: f64,
    pub zone: Option<usize>,
    /// Its moments are read in this cell. That is another one if it is a sliver.
    pub read_in: usize,
}

impl SlabCell {
    pub fn size(&self) -> [f64; 2] {
        self.bounds.map(|[low, high]| high - low)
    }

    pub fn cover(&self) -> f64 {
        self.area / self.size().iter().product::<f64>()
    }

    pub fn is_cut(&self) -> bool {
        self.cover() < 1.0 - LEAST_COVER
    }

    /// Gives samples of the part of it that is within an outline, in the slab's plane.
    pub fn samples_within(&self, outline: &Outline) -> Vec<Sample> {
        let within = outline.clipped(self.bounds);
        if self.is_cut() { within.samples_within(&self.outline) } else { within.samples() }
    }

    /// Gives coordinates that run from 0 to 1 across it.
    pub fn across(&self, at: [f64; 2]) -> [f64; 2] {
        [0, 1].map(|axis| (at[axis] - self.bounds[axis][0]) / self.size()[axis])
    }
}

pub struct Slab {
    pub role: SlabRole,
    pub plane: Plane,
    pub lines: [Vec<f64>; 2],
    pub cells: Vec<SlabCell>,
    /// Each rectangle of the grid has the number of its cell, if it has one.
    numbers: Vec<Option<usize>>,
    pub concrete: Concrete,
    /// It is a half for a wall on a mirror plane.
    pub multiplicity: f64,
}

impl Slab {
    /// The `outline` is in the `plane`. `joint_at` is asked once for each node.
    pub(crate) fn new(
        role: SlabRole,
        plane: Plane,
        lines: [Vec<f64>; 2],
        outline: &Outline,
        (thickness, concrete): (f64, Concrete),
        mut joint_at: impl FnMut(Point) -> usize,
    ) -> Self {
        let [nx, ny] = lines.each_ref().map(|lines| lines.len() - 1);
        let mut joints = vec![None; (nx + 1) * (ny + 1)];
        let mut cells = Vec::new();
        let mut numbers = Vec::new();
        for [i, j] in (0..nx * ny).map(|number| [number % nx, number / nx]) {
            let bounds = [[lines[0][i], lines[0][i + 1]], [lines[1][j], lines[1][j + 1]]];
            let outline = outline.clipped(bounds);
            let area = outline.area();
            let is_real = area > LEAST_COVER * Outline::rectangle(bounds).area();
            numbers.push(is_real.then_some(cells.len()));
            if is_real {
                let mut joint = |[i, j]: [usize; 2]| {
                    *joints[j * (nx + 1) + i].get_or_insert_with(|| joint_at(plane.point([lines[0][i], lines[1][j]])))
                };
                let joints = [[i, j], [i + 1, j], [i, j + 1], [i + 1, j + 1]].map(&mut joint);
                cells.push(SlabCell {
                    bounds,
                    centroid: outline.centroid(),
                    outline,
                    area,
                    joints,
                    thickness,
                    zone: None,
                    read_in: cells.len(),
                });
            }
        }
        let mut slab = Self { role, plane, lines, cells, numbers, concrete, multiplicity: 1.0 };
        for cell in 0..slab.cells.len() {
            if slab.cells[cell].cover() <= SLIVER {
                slab.cells[cell].read_in = slab.nearest_cell(slab.cells[cell].centroid, SLIVER);
            }
        }
        slab
    }

    /// Gives the number of the cell that holds a place, or of the nearest one.
    pub fn cell_at(&self, at: [f64; 2]) -> usize {
        let [(i, _), (j, _)] = [0, 1].map(|axis| interval(&self.lines[axis], at[axis]));
        let own = self.numbers[j * (self.lines[0].len() - 1) + i].filter(|&cell| self.cells[cell].cover() > 1e-3);
        own.unwrap_or_else(|| self.nearest_cell(at, 1e-3))
    }

    /// Gives the nearest cell of which more than some part is real.
    fn nearest_cell(&self, at: [f64; 2], least_cover: f64) -> usize {
        let distance =
            |cell: &SlabCell| if cell.cover() > least_cover { cell.outline.distance_to(at) } else { f64::MAX };
        (0..self.cells.len())
            .min_by(|&a, &b| distance(&self.cells[a]).total_cmp(&distance(&self.cells[b])))
            .unwrap_or(0)
    }
}
