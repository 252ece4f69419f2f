//! A model with its mesh, ready to be solved.

use downdrag_consolidation::{Size, Strategy, explicit_step_limit};
use downdrag_input::Document;
use downdrag_input::text::figure;
use downdrag_mesh::{Mesh, MeshError, Plan, Rules};
use downdrag_model::{Model, Scheme};
use downdrag_recording::Recorder;

use crate::accuracy::{Resolution, width};
use crate::error::Error;
use crate::memory::{self, available_memory};

/// A model that has passed every check that comes before solving.
pub struct Job {
    pub document: Document,
    pub model: Model,
    pub size: Size,
    pub(crate) mesh: Mesh,
    pub(crate) strategy: Strategy,
    /// It may use this many bytes.
    pub(crate) memory: Option<f64>,
}

impl Job {
    pub fn new(document: Document) -> Result<Self, Error> {
        Self::within(document, available_memory())
    }

    pub(crate) fn recorder(&self) -> Recorder<'_> {
        Recorder { model: &self.model, mesh: &self.mesh }
    }

    /// `memory` is the most bytes that it may need.
    pub(crate) fn within(document: Document, memory: Option<f64>) -> Result<Self, Error> {
        Self::meshed_by(Rules::Current, document, memory)
    }

    pub(crate) fn meshed_by(rules: Rules, document: Document, memory: Option<f64>) -> Result<Self, Error> {
        let mut job = Self::resolved(rules, Model::with_files(document)?, memory, Resolution::default())?;
        // In a search for accuracy, only the last mesh has anything to warn of.
        if job.model.mesh.accuracy.is_none() {
            job.model.warnings.extend(job.mesh.warnings.iter().cloned());
        }
        job.add_cautions()?;
        Ok(job)
    }

    /// Gives one run of its search for accuracy.
    pub(crate) fn at(&self, resolution: Resolution) -> Result<Self, Error> {
        let mut job = Self::resolved(Rules::Current, self.document.clone(), self.memory, resolution)?;
        job.model.note.clone_from(&self.model.note);
        job.model.warnings = [&self.model.warnings[..], &job.mesh.warnings].concat();
        Ok(job)
    }

    fn resolved(rules: Rules, document: Document, memory: Option<f64>, resolution: Resolution) -> Result<Self, Error> {
        let mut model = Model::read(&document)?;
        resolution.apply(&mut model);
        let refuse = |error: MeshError| {
            let cure = match error {
                MeshError::TooFine => "No memory would hold it. Raise `mesh.size`; a bare number is in metres.",
                MeshError::LayerMissed(_) | MeshError::ColumnMissed(..) => {
                    "Lower the vertical `mesh.size`, or remove layers = \"stepped\"."
                }
            };
            document.error_at("mesh.size", error.to_string(), cure)
        };
        let mut plan = Plan::new(&model, rules).map_err(refuse)?;
        if resolution.is_wider {
            model = width::widened(&document, &model)?;
            resolution.apply(&mut model);
            plan.widen(model.ground.site.extent);
        }
        let size = Size::estimate(&model, &plan);
        memory::check(&document, &model, size, memory)?;
        let mesh = Mesh::new(&model, &plan).map_err(refuse)?;
        Ok(Self { document, model, size, mesh, strategy: size.strategy(memory.unwrap_or(0.0)), memory })
    }

    fn add_cautions(&mut self) -> Result<(), Error> {
        let Self { document, model, mesh, size, .. } = self;
        if let Some([_, transient]) = model.building_loads().filter(|_| !model.transient_loads.is_empty()) {
            let note = format!(
                "Transient loads of {} on the modelled part count only in checks of capacity, and are not in these results.",
                model.system.force(transient)
            );
            model.note = [model.note.as_str(), &note].join(" ").trim().to_owned();
        }
        let overloads = downdrag_pile_methods::capacity::overloads(model);
        model.warnings.extend(overloads);
        for warning in model
            .piles
            .iter()
            .filter_map(|pile| pile.driving.as_ref())
            .flat_map(downdrag_pile_methods::nishida::warnings)
        {
            if !model.warnings.contains(&warning) {
                model.warnings.push(warning);
            }
        }
        if let Scheme::Explicit { step, .. } = model.time.scheme {
            let limit = explicit_step_limit(model, mesh, size.solver)?;
            if step > limit {
                let problem = format!(
                    "a step of {} day is above the explicit scheme's stability limit, {} day on this mesh",
                    figure(step),
                    figure(limit)
                );
                let cure = "Shorten `time.step`, use larger bricks, or remove `scheme` and `step` for the implicit scheme, which has no limit.";
                return Err(document.error_at("time.step", problem, cure).into());
            }
        }
        Ok(())
    }
}
