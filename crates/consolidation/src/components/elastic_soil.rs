//! The bricks that stay linear elastic. Their stiffness is assembled once, as a stencil.

use std::ops::Range;

use downdrag_mechanics::brick::Brick;
use downdrag_solver::{Stencil, vector};

use crate::component::{Balance, Behaviour, Component, GHOST, LatticeStiffness, Trial};
use crate::domain::Domain;
use crate::state::Memories;

pub struct ElasticSoil {
    /// It is `None` if no brick is elastic.
    stiffness: Option<Stencil<3>>,
    /// Only these levels have elastic bricks.
    levels: Vec<Range<usize>>,
}

impl ElasticSoil {
    pub fn new(domain: &Domain) -> Self {
        let grid = domain.grid();
        let assemble = || {
            Stencil::of_columns(domain.layout.nodes.lattice, &domain.column_kinds, |cell| {
                let soil = domain.bricks.find(grid, cell).filter(|soil| soil.slot.is_none())?;
                let brick = Brick::new(&grid.corners(cell)).ok()?;
                let elasticity = if domain.is_dug(cell) { soil.elasticity.scaled(GHOST) } else { soil.elasticity };
                Some(move |a, b| brick.stiffness(a, b, &elasticity))
            })
        };
        let mut is_elastic = vec![false; grid.cells[2]];
        domain.bricks.iter().for_each(|brick| is_elastic[brick.cell[2]] |= brick.slot.is_none());
        let levels: Vec<_> = (0..grid.cells[2]).filter(|&k| is_elastic[k]).map(|k| k..k + 1).collect();
        Self { stiffness: (!levels.is_empty()).then(assemble), levels }
    }
}

impl Component for ElasticSoil {
    fn behaviour(&self) -> Behaviour {
        Behaviour::Linear
    }

    fn respond(&mut self, domain: &Domain, _: &Trial, _: &mut Memories, balance: &mut Balance) {
        let Some(stiffness) = &self.stiffness else { return };
        vector::clear(balance.scratch);
        stiffness.subtract_product_on(&self.levels, balance.scratch, balance.at_nodes);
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
