//! What the pits take out of each column of bricks.
//!
//! A column is dug if a pit covers at least half of it. The weight that goes is that of the true pit all the same.

use downdrag_model::{Excavation, Model, Outline};

use crate::Grid;

/// Soil that one pit takes from a column, and that no earlier pit has taken.
#[derive(Clone, Copy)]
pub struct Band {
    pub pit: usize,
    /// These are its true depths below level 0. The top of the highest band is infinitely high.
    pub top: f64,
    pub bottom: f64,
    /// It covers this part of the column.
    pub cover: f64,
    /// The floor of its pit is on this level of nodes.
    pub floor: usize,
}

#[derive(Default)]
struct Column {
    bands: Vec<Band>,
    /// Each is the day on which bricks go, and the level of nodes that is then the highest.
    floors: Vec<(f64, usize)>,
}

/// It has an entry for each column of the grid, or none if there are no pits.
pub struct Pits(Vec<Column>);

impl Column {
    fn new(pits: &[(usize, &Excavation)], grid: &Grid, place @ [i, j]: [usize; 2]) -> Self {
        let area = grid.column_area(place);
        let mut column = Self::default();
        let mut earlier: Vec<(Outline, f64)> = Vec::new();
        for &(number, pit) in pits {
            let outline = pit.outline.clipped(grid.plan_of([i, j, 0]));
            let cover = outline.area() / area;
            if cover < 1e-6 {
                continue;
            }
            let depth = pit.floor.depth_at(outline.centroid());
            let in_middle = pit.floor.depth_at(grid.column_centre(place));
            let lowest = grid.lowest_brick(place)[2] + 1;
            let floor =
                (lowest..grid.cells[2]).find(|&k| -grid.centre([i, j, k])[2] < in_middle).unwrap_or(grid.cells[2]);
            column.floors.extend((cover >= 0.5).then_some((pit.dug.start, floor)));
            let mut edges: Vec<f64> =
                earlier.iter().map(|&(_, other)| other.min(depth)).chain([f64::NEG_INFINITY, depth]).collect();
            edges.sort_by(f64::total_cmp);
            edges.dedup();
            for &[top, bottom] in edges.array_windows() {
                let gone = earlier
                    .iter()
                    .filter(|&&(_, other)| other >= bottom)
                    .map(|(other, _)| other.area_within(&outline) / area);
                let cover = cover - gone.sum::<f64>();
                column.bands.extend((cover > 1e-6).then_some(Band { pit: number, top, bottom, cover, floor }));
            }
            earlier.push((outline, depth));
        }
        column
    }
}

impl Pits {
    pub(crate) fn new(model: &Model, grid: &Grid) -> Self {
        let mut pits: Vec<(usize, &Excavation)> = model.ground.excavations.iter().enumerate().collect();
        pits.sort_by(|a, b| a.1.dug.start.total_cmp(&b.1.dug.start));
        Self(grid.columns().filter(|_| !pits.is_empty()).map(|place| Column::new(&pits, grid, place)).collect())
    }

    /// A `column` is given by its number.
    pub fn bands(&self, column: usize) -> &[Band] {
        self.0.get(column).map_or(&[], |column| &column.bands)
    }

    /// Gives the level of nodes to which a column has been dug before a day. Bricks go when their digging starts.
    #[inline]
    pub fn floor(&self, column: usize, day: f64) -> Option<usize> {
        self.0.get(column)?.floors.iter().filter(|&&(start, _)| start < day).map(|&(_, level)| level).min()
    }
}
