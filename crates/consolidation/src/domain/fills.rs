//! Where there is fill on a day.
//!
//! Each fill has bricks over the whole site, which are slivers where it has no thickness. A sliver is there when it
//! lies on something, or has something to carry. So fills that do not overlap come and go independently.

use downdrag_mesh::{Grid, Index};
use downdrag_model::{Fill, Ground, SAME_PLACE};

use super::{Domain, SoilBrick};

/// For each fill, it tells in which columns of bricks that has a thickness.
pub struct FillCover(Vec<Vec<bool>>);

impl FillCover {
    pub fn new(ground: &Ground, grid: &Grid) -> Self {
        let covers = ground.fills().iter().map(|fill| {
            let has_thickness = |node: &Index| {
                let [x, y, _] = grid.point(*node);
                fill.thickness_at([x, y]) > SAME_PLACE
            };
            grid.columns().map(|[i, j]| Grid::corner_nodes([i, j, 0])[..4].iter().any(has_thickness)).collect()
        });
        Self(covers.collect())
    }
}

impl Domain<'_> {
    pub fn is_covered(&self, fill: usize, column: [usize; 2]) -> bool {
        self.cover.0[fill][self.grid().column_number(column)]
    }

    /// Gives how much of a brick is there on a day.
    #[inline]
    pub fn presence(&self, brick: &SoilBrick, day: f64) -> f64 {
        let [i, j, _] = brick.cell;
        if self.is_dug(brick.cell) {
            return 0.0;
        }
        if brick.layer < self.cover.0.len() { self.fill_presence(brick.layer, [i, j], day) } else { 1.0 }
    }

    fn fill_presence(&self, fill: usize, column: [usize; 2], day: f64) -> f64 {
        let own = |fill: usize| self.model.ground.layers[fill].presence(day);
        let is_covered = |fill: &usize| self.is_covered(*fill, column);
        if is_covered(&fill) && own(fill) == 1.0 {
            return 1.0;
        }
        let carrying = (0..=fill).filter(is_covered).map(own).fold(0.0, f64::max);
        if carrying >= own(fill) {
            return carrying;
        }
        let below = if fill + 1 < self.cover.0.len() { self.fill_presence(fill + 1, column, day) } else { 1.0 };
        carrying.max(own(fill).min(below))
    }

    /// Gives the highest level of nodes that is there in a column on a day.
    pub fn surface_level(&self, column: [usize; 2], day: f64) -> usize {
        let highest = (0..self.cover.0.len()).find(|&fill| self.fill_presence(fill, column, day) > 0.0);
        self.level_or_floor(column, highest.map_or(self.grid().ground(), |fill| self.grid().tops[fill]))
    }

    /// Gives the level of nodes on top of the highest fill in a column that `counts`.
    pub fn level_on_fill(&self, column: [usize; 2], counts: impl Fn(Fill) -> bool) -> usize {
        let mut fills = self.model.ground.fills().iter().enumerate();
        let highest = fills.find(|(number, layer)| self.is_covered(*number, column) && layer.fill.is_some_and(&counts));
        self.level_or_floor(column, highest.map_or(self.grid().ground(), |(number, _)| self.grid().tops[number]))
    }
}
