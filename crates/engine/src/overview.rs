//! What `check` reports: values derived from the model, in kN, m and day.

use serde::Serialize;

use crate::Job;

#[derive(Debug, Serialize)]
pub struct LayerOverview {
    pub name: String,
    pub greatest_thickness: f64,
    pub mv: f64,
    /// Fill drains freely, and has none.
    pub cv: Option<f64>,
}

#[derive(Debug, Serialize)]
pub struct Overview {
    pub title: String,
    pub layers: Vec<LayerOverview>,
    pub grid: [usize; 3],
    pub bricks: usize,
    pub piles: usize,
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
    pub fn overview(&self) -> Result<Overview, crate::Error> {
        let layers = self.model.ground.layers.iter().map(|layer| LayerOverview {
            name: layer.name.clone(),
            greatest_thickness: layer.greatest_thickness,
            mv: layer.compressibility,
            cv: layer.fill.is_none().then(|| layer.consolidation_coefficient()),
        });
        let unknowns = downdrag_consolidation::count_unknowns(&self.model, &self.mesh)?;
        let (steps, file_bytes) = self.recorder().file_size(unknowns);
        Ok(Overview {
            title: self.model.title.clone(),
            layers: layers.collect(),
            grid: self.mesh.grid.cells,
            bricks: self.mesh.grid.bricks().count(),
            piles: self.model.piles.len(),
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
