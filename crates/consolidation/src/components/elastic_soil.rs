//! The bricks that stay linear elastic. Their stiffness is assembled once, as a stencil.

use downdrag_mechanics::brick::Brick;
use downdrag_solver::{Stencil, vector};

use crate::component::{Balance, Behaviour, Component, GHOST, LatticeStiffness, Trial};
use crate::domain::Domain;
use crate::state::Memories;

pub struct ElasticSoil {
    /// It is `None` if no brick is elastic.
    stiffness: Option<Stencil<f64, 3>>,
}

impl ElasticSoil {
    pub fn new(domain: &Domain) -> Self {
        let grid = domain.grid();
        let assemble = || {
            let mut stencil = Stencil::zero(domain.layout.nodes.lattice);
            stencil.add_cells(|cell| {
                let soil = domain.bricks.find(grid, cell).filter(|soil| soil.slot.is_none())?;
                let brick = Brick::new(&grid.corners(cell)).ok()?;
                let elasticity = if domain.is_dug(cell) { soil.elasticity.scaled(GHOST) } else { soil.elasticity };
                Some(move |a, b| brick.stiffness(a, b, &elasticity))
            });
            stencil
        };
        Self { stiffness: domain.bricks.iter().any(|brick| brick.slot.is_none()).then(assemble) }
    }
}

impl Component for ElasticSoil {
    fn behaviour(&self) -> Behaviour {
        Behaviour::Linear
    }

    fn respond(&mut self, domain: &Domain, _: &Trial, _: &mut Memories, balance: &mut Balance) {
        let Some(stiffness) = &self.stiffness else { return };
        vector::clear(balance.scratch);
        stiffness.subtract_product(balance.scratch, balance.at_nodes);
        domain.layout.nodes.collect(balance.scratch, balance.forces);
    }

    fn add_lattice_stiffness(&self, domain: &Domain, _: &[f64], sum: &mut LatticeStiffness) {
        let Some(stiffness) = &self.stiffness else { return };
        sum.stencil.add(1.0, stiffness);
        for brick in domain.bricks.iter().filter(|brick| brick.slot.is_none()) {
            let compressibility = 1.0 / brick.elasticity.constrained_modulus();
            sum.confined_compliance[domain.pressure_index(brick.cell)] =
                brick.volume * brick.biot_coefficient.powi(2) * compressibility;
        }
    }
}
