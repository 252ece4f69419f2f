//! What `check` reports: values derived from the model, in kN, m and day.

use downdrag_model::{Pile, Raft, SAME_PLACE};
use downdrag_pile_methods::capacity::Capacity;
use serde::Serialize;

use crate::Job;

#[derive(Debug, Serialize)]
pub struct LayerOverview {
    pub name: String,
    pub greatest_thickness: f64,
    pub mv: f64,
    /// Fill drains freely, and has none.
    pub cv: Option<f64>,
    /// It is true for sand and fill, and false for clay and silt.
    pub drains_freely: bool,
}

#[derive(Debug, Serialize)]
pub struct PileOverview {
    pub name: String,
    pub head_level: f64,
    pub tip_level: f64,
    /// The tip bears on this layer. There is none if it stands on the rigid base.
    pub tip_layer: Option<String>,
    /// Each of these is `None` if the law has no limit.
    pub shaft_capacity: Option<f64>,
    pub tip_capacity: Option<f64>,
    pub capacity: Option<f64>,
}

#[derive(Debug, Serialize)]
pub struct RaftOverview {
    pub name: String,
    /// This is that of its modelled part.
    pub area: f64,
    pub underside_level: f64,
    pub is_sealed: bool,
    /// So many piles and joints of the frame are joined to it.
    pub piles: usize,
    pub columns: usize,
}

impl RaftOverview {
    fn of(raft: &Raft) -> Self {
        Self {
            name: raft.name.clone(),
            area: raft.outline.area(),
            underside_level: 0.0 - raft.underside,
            is_sealed: raft.sealing.is_some(),
            piles: raft.piles.len(),
            columns: raft.joints.len(),
        }
    }
}

#[derive(Debug, Serialize)]
pub struct Overview {
    pub title: String,
    pub layers: Vec<LayerOverview>,
    /// With this request, the mesh and all that follows from it are those of the first run of several.
    pub accuracy: Option<f64>,
    pub grid: [usize; 3],
    pub bricks: usize,
    pub piles: usize,
    pub each_pile: Vec<PileOverview>,
    pub rafts: Vec<RaftOverview>,
    /// These are the largest permanent and transient loads on the frame and the rafts, in the modelled part of the site.
    pub building_load: Option<f64>,
    pub transient_load: Option<f64>,
    pub beams: usize,
    pub unknowns: usize,
    pub solver: &'static str,
    pub memory_bytes: u64,
    /// Error control may add to them.
    pub steps: usize,
    pub file_bytes: u64,
    pub warnings: Vec<String>,
}

impl Job {
    fn pile_overview(&self, pile: &Pile) -> PileOverview {
        let capacity = Capacity::of(&self.model, pile, f64::MAX);
        let limited = |force: f64| force.is_finite().then_some(force);
        let tip = pile.top + pile.length;
        PileOverview {
            name: pile.name.clone(),
            head_level: 0.0 - pile.top,
            tip_level: 0.0 - tip,
            tip_layer: (!pile.on_base)
                .then(|| self.model.ground.layer_at(pile.tip_at(), tip + SAME_PLACE).name.clone()),
            shaft_capacity: limited(capacity.shaft),
            tip_capacity: limited(capacity.tip),
            capacity: limited(capacity.total()),
        }
    }

    pub fn overview(&self) -> Result<Overview, crate::Error> {
        let layers = self.model.ground.layers.iter().map(|layer| LayerOverview {
            name: layer.name.clone(),
            greatest_thickness: layer.greatest_thickness,
            mv: layer.compressibility,
            cv: layer.fill.is_none().then(|| layer.consolidation_coefficient()),
            drains_freely: layer.drains_freely,
        });
        let unknowns = downdrag_consolidation::count_unknowns(&self.model, &self.mesh)?;
        let (steps, file_bytes) = self.recorder().file_size(unknowns);
        let loads = self.model.building_loads();
        Ok(Overview {
            title: self.model.title.clone(),
            layers: layers.collect(),
            accuracy: self.model.mesh.accuracy,
            grid: self.mesh.grid.cells,
            bricks: self.mesh.grid.bricks().count(),
            piles: self.model.piles.len(),
            each_pile: self.model.piles.iter().map(|pile| self.pile_overview(pile)).collect(),
            building_load: loads.map(|[permanent, _]| permanent),
            transient_load: loads.map(|[_, transient]| transient),
            rafts: self.model.rafts.iter().map(RaftOverview::of).collect(),
            beams: self.mesh.structure.members.len(),
            unknowns,
            solver: self.size.solver.name(),
            memory_bytes: self.size.bytes as u64,
            steps,
            file_bytes: file_bytes as u64,
            warnings: self.model.warnings.clone(),
        })
    }
}
