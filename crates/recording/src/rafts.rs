//! What is stored of the rafts and the footings.

use downdrag_catalogue::{Quantity, history};
use downdrag_consolidation::observe::{RaftCell, RaftState, Solution};
use downdrag_mesh::SlabCell;
use downdrag_model::{Raft, RaftKind};
use downdrag_results::Array;

use crate::Recorder;

/// A raft that carries less than this, in kN, has no share to give.
const LEAST_LOAD: f64 = 1e-3;

impl Recorder<'_> {
    /// Gives each element of the rafts, with the position of its raft.
    pub(crate) fn raft_cells(&self) -> impl Iterator<Item = (usize, &SlabCell)> {
        let slabs = self.mesh.structure.slabs[..self.model.rafts.len()].iter().enumerate();
        slabs.flat_map(|(raft, slab)| slab.cells.iter().map(move |cell| (raft, cell)))
    }

    pub(crate) fn zone_names(&self) -> Vec<String> {
        let of_raft = |raft: &Raft| {
            [vec![raft.name.clone()], raft.zones.iter().map(|zone| format!("{}/{}", raft.name, zone.name)).collect()]
                .concat()
        };
        self.model.rafts.iter().flat_map(of_raft).collect()
    }

    pub(crate) fn raft_texts(&self) -> Vec<(&'static Quantity, Vec<String>)> {
        let kinds = self.model.rafts.iter().map(|raft| match raft.kind {
            RaftKind::Raft => "raft".into(),
            RaftKind::Footing => "footing".into(),
            RaftKind::Beam => "beam".into(),
        });
        vec![
            (history::RAFT_NAME, self.model.rafts.iter().map(|raft| raft.name.clone()).collect()),
            (history::RAFT_KIND, kinds.collect()),
            (history::ZONE_NAME, self.zone_names()),
        ]
    }

    pub(crate) fn raft_constants(&self) -> Vec<Array> {
        let rafts = &self.model.rafts;
        let first_zones: Vec<usize> =
            (0..rafts.len()).map(|raft| rafts[..raft].iter().map(|earlier| 1 + earlier.zones.len()).sum()).collect();
        let zones =
            self.raft_cells().map(|(raft, cell)| (first_zones[raft] + cell.zone.map_or(0, |zone| zone + 1)) as f64);
        vec![
            Array::rows(history::RAFT_AT, rafts.iter().map(|raft| raft.outline.centroid())),
            Array::list(history::RAFT_BEARING, rafts.iter().map(|raft| 0.0 - raft.axes.angle.to_degrees())),
            Array::list(history::RAFT_BUILT, rafts.iter().map(Raft::enters)),
            Array::list(history::CELL_ZONE, zones),
            Array::list(history::CELL_RAFT, self.raft_cells().map(|(raft, _)| raft as f64)),
            Array::rows(
                history::CELL_AT,
                self.raft_cells().map(|(raft, cell)| rafts[raft].axes.to_site(cell.centroid)),
            ),
            Array::list(history::CELL_AREA, self.raft_cells().map(|(_, cell)| cell.area)),
        ]
    }

    pub(crate) fn raft_histories(&self, solution: Solution) -> Vec<Array> {
        let rafts: Vec<RaftState> = (0..self.model.rafts.len()).map(|raft| solution.raft(raft)).collect();
        let whole = |quantity, of: fn(&RaftState) -> f64| Array::list(quantity, rafts.iter().map(of));
        let largest = |quantity, of: fn(&RaftCell) -> f64| {
            Array::list(quantity, rafts.iter().map(|raft| raft.cells.iter().map(of).fold(0.0, f64::max)))
        };
        let cells = || rafts.iter().flat_map(|raft| &raft.cells);
        let share = |raft: &RaftState| match raft.pile_force + raft.soil_force + raft.water_force {
            load if load.abs() < LEAST_LOAD => f64::NAN,
            load => raft.pile_force / load,
        };
        vec![
            whole(history::RAFT_SETTLEMENT, |raft| raft.settlements[1]),
            whole(history::RAFT_LEAST_SETTLEMENT, |raft| raft.settlements[0]),
            whole(history::RAFT_CONTACT_FORCE, |raft| raft.soil_force + raft.water_force),
            whole(history::RAFT_WATER_FORCE, |raft| raft.water_force),
            whole(history::RAFT_PILE_FORCE, |raft| raft.pile_force),
            whole(history::RAFT_PILE_SHARE, share),
            whole(history::RAFT_DISTORTION, |raft| raft.distortion.hogging.max(raft.distortion.sagging)),
            whole(history::RAFT_HOGGING, |raft| raft.distortion.hogging),
            whole(history::RAFT_SAGGING, |raft| raft.distortion.sagging),
            whole(history::RAFT_TILT, |raft| raft.distortion.tilt),
            largest(history::RAFT_PRESSURE, |cell| cell.contact_pressure),
            largest(history::RAFT_GAP, |cell| cell.gap),
            largest(history::RAFT_SAGGING_MOMENT, |cell| cell.resultants.principal_moments()[1]),
            largest(history::RAFT_HOGGING_MOMENT, |cell| -cell.resultants.principal_moments()[0]),
            largest(history::RAFT_SHEAR, |cell| cell.resultants.shear()),
            Array::list(history::CELL_SETTLEMENT, cells().map(|cell| cell.settlement)),
            Array::list(history::CELL_PRESSURE, cells().map(|cell| cell.contact_pressure)),
            Array::list(history::CELL_WATER_PRESSURE, cells().map(|cell| cell.water_pressure)),
            Array::list(history::CELL_GAP, cells().map(|cell| cell.gap)),
            Array::rows(history::CELL_MOMENTS, cells().map(|cell| cell.resultants.moments)),
            Array::rows(history::CELL_SHEARS, cells().map(|cell| cell.resultants.shears)),
        ]
    }
}
