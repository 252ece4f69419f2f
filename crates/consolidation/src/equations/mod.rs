//! The discrete equations, for displacements u and excess pore pressures p:
//!
//! ```text
//! K u - Q p + spring forces = f          equilibrium
//! d/dt (Q' u + S p) + H p   = 0          water balance
//! ```

pub mod construction;
pub mod inelastic;
mod loads;
pub mod members;
pub mod numbering;
pub mod piles;
pub mod skeleton;
pub mod sparse;
pub mod water;

use downdrag_mechanics::Tensor;
use downdrag_mechanics::beam::Beam;
use downdrag_mechanics::brick::strain;
use downdrag_mechanics::one_point::Hourglass;
use downdrag_mechanics::seepage::is_two_point;
use downdrag_mesh::Mesh;
use downdrag_model::{Aquifer, Model};
use downdrag_solver::{Coupling, Layout, Stencil, add_product, vector};
use rayon::prelude::*;

use self::construction::{Construction, Parts};
use self::inelastic::Inelastic;
pub use self::loads::Acting;
use self::loads::Pattern;
use self::numbering::Numbering;
use self::piles::springs::Springs;
use self::skeleton::Ground;
use self::sparse::Matrix;
use crate::transfer::Balanced;
use crate::{AnalysisError, Place};

const COLLAPSE_STRAIN: f64 = 1.0;

pub struct Equations<'a> {
    pub model: &'a Model,
    pub mesh: &'a Mesh,
    pub ground: Ground,
    pub beams: Vec<Beam>,
    pub numbering: Numbering,
    pub inelastic: Vec<Inelastic>,
    pub construction: Construction,
    pub layout: Layout,
    /// The bulk of K: that of the elastic bricks.
    pub soil_stiffness: Stencil<f64, 3>,
    /// The rest of K: the members and ties that have entered.
    pub structure_stiffness: Matrix,
    /// Q.
    pub coupling: Coupling<f64>,
    /// S.
    pub storage: Matrix,
    /// H, with the drains that have entered and the permeabilities of the start.
    pub flow: Matrix,
    /// The state at time 0: nothing but pressure, from driving or from consolidation that is under way.
    pub initial: Vec<f64>,
    pub springs: Springs,
    patterns: Vec<Pattern>,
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
    /// No member has entered yet.
    pub fn new(model: &'a Model, mesh: &'a Mesh) -> Result<Self, AnalysisError> {
        let grid = &mesh.grid;
        let (ground, numbering) = number(model, mesh)?;
        let layout = numbering.layout(grid);
        let (soil_stiffness, coupling) = (ground.stiffness(grid, &layout), ground.coupling(grid, &layout));
        let network = water::Network { model, grid, ground: &ground, numbering: &numbering };
        let (flow, storage) = rayon::join(|| network.flow(0.0), || water::storage(model, grid, &ground, &numbering));
        let (structure, mut parts) = (&mesh.structure, Parts::default());
        let beams: Vec<Beam> = structure.members.iter().map(|member| members::beam(model, structure, member)).collect();
        members::add_stiffness(model, structure, &beams, &numbering, &mut parts);
        let driving = piles::driving::pressures(model, mesh, &ground, &numbering);
        let springs = Springs::new(model, mesh, &ground, &numbering, &driving, &mut parts)?;
        let construction = Construction::new(&numbering, &structure.joint_days, parts);

        let (mut compliance, mut initial) = (vec![0.0; numbering.total], vec![0.0; numbering.total]);
        for soil in &ground.bricks {
            let (index, [x, y, z]) = (numbering.cells[grid.cell_number(soil.cell)], grid.centre(soil.cell));
            if index < numbering.unknowns() {
                compliance[index] = soil.compliance + soil.storage;
                initial[index] = model.layers[soil.layer].initial_excess_pressure(&model.site, [x, y], -z);
            }
        }
        let put_in = driving.iter().map(|(day, pressures)| (*day, pressures)).chain([(0.0, &initial)]);
        let fills = model.layers.iter().enumerate().filter_map(|(number, layer)| Some((number, layer.fill?)));
        let patterns = put_in
            .map(|(day, pressures)| Pattern::of_pressures(pressures, day, &layout, &coupling, &storage))
            .chain(model.loads.iter().map(|load| Pattern::new(load, model, mesh, &numbering)))
            .chain(fills.map(|(number, fill)| Pattern::of_fill(model, grid, &numbering, number, fill)))
            .collect();
        for (_, pressures) in driving.iter().filter(|(day, _)| *day == 0.0) {
            initial.iter_mut().zip(pressures).for_each(|(initial, pressure)| *initial += pressure);
        }
        let inelastic =
            ground.bricks.iter().enumerate().filter(|(_, soil)| soil.slot.is_some()).map(|(place, soil)| Inelastic {
                place,
                freedoms: numbering.corners(grid, soil.cell),
                hourglass: Hourglass::new(&grid.corners(soil.cell)),
                at_rest: Tensor::default(),
                is_sliver: loads::true_part(model, grid, soil.cell) < 0.5,
            });
        Ok(Self {
            inelastic: inelastic.collect(),
            structure_stiffness: construction.stiffness(-1.0),
            construction,
            layout,
            initial,
            patterns,
            model,
            mesh,
            ground,
            beams,
            numbering,
            soil_stiffness,
            coupling,
            storage,
            flow,
            springs,
            compliance,
        })
    }

    pub fn is_linear(&self) -> bool {
        self.inelastic.is_empty() && self.springs.is_linear()
    }

    pub fn acting(&self, day: f64) -> Acting {
        let mut acting = Acting::none(self.numbering.total);
        self.set_acting(day, &mut acting);
        acting
    }

    pub fn set_acting(&self, day: f64, acting: &mut Acting) {
        acting.set(&self.patterns, day);
    }

    /// The sum of the forces, downward.
    pub fn applied_load(&self, day: f64) -> f64 {
        0.0 - self.patterns.iter().map(|pattern| pattern.total_force(day)).sum::<f64>()
    }

    /// The net outflow at each pressure, `H p`.
    pub fn outflow(&self, flow: &Matrix, values: &[f64], acting: &Acting, outflow: &mut [f64]) {
        vector::clear(outflow);
        add_product(outflow, 1.0, flow, values);
        if self.model.loads.iter().any(|load| load.aquifer() == Some(Aquifer::BaseWithLinearProfile)) {
            add_product(outflow, -1.0, flow, &acting.at_rest);
        }
    }

    /// The mean strain of a brick.
    pub fn strain(&self, place: usize, values: &[f64]) -> Tensor {
        let soil = &self.ground.bricks[place];
        strain(&soil.gradients, &self.numbering.at_corners(&self.mesh.grid, soil.cell, values))
    }

    /// How far a brick's effective stress has moved from rest.
    pub fn stress_change(&self, place: usize, state: &Balanced) -> Tensor {
        let soil = &self.ground.bricks[place];
        match soil.slot {
            Some(slot) => std::array::from_fn(|i| state.memories[slot].stress()[i] - self.inelastic[slot].at_rest[i]),
            None => soil.material.stress(&self.strain(place, &state.values)),
        }
    }

    /// The yielding brick that shears most between two states.
    pub fn weakest_place(&self, before: &Balanced, after: &Balanced) -> Option<Place> {
        let shear = |place: usize| {
            let [before, after] = [before, after].map(|state| self.strain(place, &state.values));
            shear_strain(&std::array::from_fn(|i| after[i] - before[i]))
        };
        let yielding = self
            .inelastic
            .iter()
            .zip(&after.memories)
            .filter(|(_, memory)| (1e-300..1.0).contains(&memory.update.retained));
        let (_, place) =
            yielding.map(|(brick, _)| (shear(brick.place), brick.place)).max_by(|a, b| a.0.total_cmp(&b.0))?;
        Some(self.place_of(place))
    }

    /// Past its collapse load, a mesh can still find equilibrium at strains that mean nothing.
    pub fn has_collapsed(&self, values: &[f64], day: f64) -> bool {
        let yields = |brick: &&Inelastic| {
            let layer = &self.model.layers[self.ground.bricks[brick.place].layer];
            !brick.is_sliver && !layer.material.is_elastic() && inelastic::presence(layer.fill, day) == 1.0
        };
        self.inelastic
            .par_iter()
            .with_min_len(1024)
            .filter(yields)
            .any(|brick| shear_strain(&self.strain(brick.place, values)) > COLLAPSE_STRAIN)
    }

    pub fn place_of(&self, place: usize) -> Place {
        let soil = &self.ground.bricks[place];
        let [x, y, z] = self.mesh.grid.centre(soil.cell);
        Place {
            layer: self.model.layers[soil.layer].name.clone(),
            at: [x, y],
            depth: -z - self.model.site.surface.depth_at([x, y]),
        }
    }
}

/// The engineering strain of the simple shear that distorts as much.
pub fn shear_strain(&[xx, yy, zz, xy, yz, xz]: &Tensor) -> f64 {
    (2.0 / 3.0 * ((xx - yy).powi(2) + (yy - zz).powi(2) + (zz - xx).powi(2)) + xy * xy + yz * yz + xz * xz).sqrt()
}
