//! The discrete equations, for displacements u and excess pore pressures p:
//!
//! ```text
//! K u - Q p + spring forces = f          equilibrium
//! d/dt (Q' u + S p) + H p   = 0          water balance
//! ```

mod loads;
pub mod members;
pub mod numbering;
pub mod piles;
pub mod skeleton;
pub mod sparse;
mod water;

use downdrag_mechanics::beam::Beam;
use downdrag_mechanics::seepage::is_two_point;
use downdrag_mesh::Mesh;
use downdrag_model::{Aquifer, Model};
use downdrag_solver::add_product;

pub use self::loads::Acting;
use self::loads::Pattern;
use self::numbering::Numbering;
use self::piles::springs::Springs;
use self::skeleton::Ground;
use self::sparse::Matrix;
use crate::AnalysisError;

pub struct Equations<'a> {
    pub model: &'a Model,
    pub mesh: &'a Mesh,
    pub ground: Ground,
    pub beams: Vec<Beam>,
    pub numbering: Numbering,
    /// The bulk of K.
    pub soil_stiffness: Matrix,
    /// The rest of K: members, ties, and the soil's rows for plates and support.
    pub structure_stiffness: Matrix,
    /// Q'.
    pub dilatation: Matrix,
    /// Q.
    pub pressure_forces: Matrix,
    /// S.
    pub storage: Matrix,
    /// H.
    pub flow: Matrix,
    /// The state at time 0: nothing but the pressure from driving.
    pub initial: Vec<f64>,
    water_offset: Vec<f64>,
    pub springs: Springs,
    patterns: Vec<Pattern>,
    initial_forces: Vec<f64>,
    /// Volume times mv at each brick's unknown pressure; zero elsewhere.
    pub compliance: Vec<f64>,
}

fn number(model: &Model, mesh: &Mesh) -> Result<(Ground, Numbering), AnalysisError> {
    let ground = Ground::new(model, &mesh.grid)?;
    let numbering =
        Numbering::new(model, mesh, |cell, face| is_two_point(&ground.brick(&mesh.grid, cell).transmissibility, face));
    Ok((ground, numbering))
}

/// The exact number, found without assembling anything.
pub fn count_unknowns(model: &Model, mesh: &Mesh) -> Result<usize, AnalysisError> {
    Ok(number(model, mesh)?.1.unknowns())
}

impl<'a> Equations<'a> {
    pub fn new(model: &'a Model, mesh: &'a Mesh) -> Result<Self, AnalysisError> {
        let grid = &mesh.grid;
        let (ground, numbering) = number(model, mesh)?;
        let ((soil_stiffness, mut entries), (dilatation, (flow, storage))) = rayon::join(
            || ground.stiffness(grid, &numbering),
            || {
                let water = || {
                    (water::flow(model, grid, &ground, &numbering), water::storage(model, grid, &ground, &numbering))
                };
                rayon::join(|| ground.dilatation(grid, &numbering), water)
            },
        );
        let beams: Vec<Beam> =
            mesh.structure.members.iter().map(|member| members::beam(model, &mesh.structure, member)).collect();
        members::add_stiffness(&mesh.structure, &beams, &numbering, &mut entries);
        let initial = piles::driving::initial_pressures(model, mesh, &ground, &numbering);
        let springs = Springs::new(model, mesh, &ground, &numbering, &initial, &mut entries)?;
        let mut compliance = vec![0.0; numbering.total];
        for soil in &ground.bricks {
            compliance[numbering.cells[grid.cell_number(soil.cell)]] = soil.compliance() + soil.storage;
        }
        compliance[numbering.unknowns()..].fill(0.0);
        let (mut initial_forces, pressure_forces) = (vec![0.0; numbering.total], dilatation.transpose());
        // Driving raises the total stress with the pore pressure, so the ground starts in equilibrium.
        add_product(&mut initial_forces, -1.0, &pressure_forces, &initial);
        let mut water_offset = vec![0.0; numbering.total];
        add_product(&mut water_offset, -1.0, &storage, &initial);
        Ok(Self {
            structure_stiffness: sparse::from_entries([numbering.total; 2], entries),
            pressure_forces,
            initial,
            water_offset,
            patterns: model.loads.iter().map(|load| Pattern::new(load, mesh, &numbering)).collect(),
            initial_forces,
            model,
            mesh,
            ground,
            beams,
            numbering,
            soil_stiffness,
            dilatation,
            storage,
            flow,
            springs,
            compliance,
        })
    }

    /// The water that each brick has gained since the start, `Q' u + S p`.
    pub fn stored_water(&self, values: &[f64], water: &mut [f64]) {
        water.copy_from_slice(&self.water_offset);
        let unknown = &mut water[..self.numbering.unknowns()];
        add_product(unknown, 1.0, &self.dilatation, values);
        add_product(unknown, 1.0, &self.storage, values);
    }

    pub fn acting(&self, day: f64) -> Acting {
        Acting::new(self.model, &self.patterns, &self.initial_forces, day)
    }

    /// The net outflow at each pressure, `H p`.
    pub fn outflow(&self, values: &[f64], acting: &Acting, outflow: &mut [f64]) {
        outflow.fill(0.0);
        add_product(outflow, 1.0, &self.flow, values);
        if self.model.loads.iter().any(|load| load.aquifer() == Some(Aquifer::BaseWithLinearProfile)) {
            add_product(outflow, -1.0, &self.flow, &acting.at_rest);
        }
    }
}
