//! The ground as the pits leave it, and where a raft seals it.

use downdrag_mesh::{Band, Index, Mesh};
use downdrag_model::units::WATER_UNIT_WEIGHT;
use downdrag_model::{Model, Raft, RaftKind, SAME_LEVEL};

use super::{Domain, Phase};

/// What the top face of a brick is, if nothing lies on it that passes water.
#[derive(Clone, Copy, PartialEq)]
pub enum Top {
    Sealed,
    Drained,
}

impl Phase {
    /// Gives the level of nodes to which a column has been dug.
    #[inline]
    pub fn floor(self, mesh: &Mesh, column: [usize; 2]) -> Option<usize> {
        mesh.pits.floor(mesh.grid.column_number(column), self.start())
    }

    #[inline]
    pub fn has_dug(self, mesh: &Mesh, [i, j, k]: Index) -> bool {
        self.floor(mesh, [i, j]).is_some_and(|floor| k >= floor)
    }

    /// Gives what a pit or a raft makes of the top face of a brick, if one lies on it.
    pub fn top_of(self, model: &Model, mesh: &Mesh, cell @ [i, j, k]: Index) -> Option<Top> {
        let grid = &mesh.grid;
        let is_floor = self.floor(mesh, [i, j]) == Some(k + 1);
        if !is_floor && k + 1 != grid.ground() {
            return None;
        }
        let centre = grid.column_centre([i, j]);
        let lies_on_it = |raft: &&Raft| {
            raft.kind == RaftKind::Raft
                && (raft.sealing.is_some_and(|days| days.end < self.start())
                    || (raft.drains && raft.enters() < self.start()))
                && raft.outline.cover(grid.plan_of(cell)) >= 0.5
                && (is_floor
                    || raft.bed_depth(&model.ground, centre) > model.ground.site.surface.depth_at(centre) - SAME_LEVEL)
        };
        let by_raft =
            model.rafts.iter().find(lies_on_it).map(|raft| if raft.drains { Top::Drained } else { Top::Sealed });
        by_raft.or(is_floor.then_some(Top::Drained))
    }
}

impl Domain<'_> {
    #[inline]
    pub fn is_dug(&self, cell: Index) -> bool {
        self.phase.has_dug(self.mesh, cell)
    }

    /// Gives a level of nodes, or the floor of the pit that has taken it away.
    #[inline]
    pub fn level_or_floor(&self, column: [usize; 2], level: usize) -> usize {
        self.phase.floor(self.mesh, column).map_or(level, |floor| floor.min(level))
    }

    pub fn bands(&self, column: [usize; 2]) -> &[Band] {
        self.mesh.pits.bands(self.grid().column_number(column))
    }

    /// Gives the part of a brick's weight that has not been dug out by a day.
    pub fn left_by_pits(&self, cell @ [i, j, _]: Index, day: f64) -> f64 {
        let gone = |band: &Band| {
            let slice = self.slice(cell);
            let is_in = band.top < -(slice.bottom + slice.top) / 2.0 && -(slice.bottom + slice.top) / 2.0 < band.bottom;
            f64::from(is_in) * band.cover * self.model.ground.excavations[band.pit].progress(day)
        };
        1.0 - self.bands([i, j]).iter().map(gone).sum::<f64>()
    }

    /// Gives the pressure of the water that has been pumped out of a band, on a day when the table has had a `fall`.
    pub fn pumped_from(&self, column: [usize; 2], band: &Band, day: f64, fall: f64) -> f64 {
        let table = fall - self.initial_table(column);
        let water = (band.bottom - band.top.max(table)).max(0.0);
        WATER_UNIT_WEIGHT * water * self.model.ground.excavations[band.pit].pumping(day)
    }

    /// Gives the excess pressure on the floor of a pit, with any steady seepage in it. It is 0 where nothing is dug.
    pub fn floor_pressure(&self, column: [usize; 2], day: f64, fall: f64) -> f64 {
        let bands = self.bands(column).iter().filter(|_| self.phase.floor(self.mesh, column).is_some());
        let pumped = bands.clone().map(|band| band.cover * self.pumped_from(column, band, day, fall)).sum::<f64>();
        0.0 - pumped / bands.filter(|band| band.top == f64::NEG_INFINITY).map(|band| band.cover).sum::<f64>().max(0.5)
    }
}
