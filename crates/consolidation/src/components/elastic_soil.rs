//! The bricks that stay linear elastic. Their stiffness is assembled once, as a stencil.

use std::ops::Range;

use downdrag_mechanics::brick::Brick;
use downdrag_solver::{NearProduct, Stencil, vector};

use crate::component::{Balance, Behaviour, Component, GHOST, LatticeStiffness, Trial};
use crate::domain::Domain;
use crate::state::Memories;

/// The forces may be off by this part of those in play, which is far under what any solve leaves.
const ROUNDING: f64 = 3e-9;

/// A smaller stiffness, in bytes, stays in the cache. For a larger one, memory counts for more than time does.
const WORTH_ROUNDING: Range<usize> = 4_000_000..400_000_000;

pub struct ElasticSoil {
    /// It is `None` if no brick is elastic.
    stiffness: Option<Stencil<3>>,
    /// Only these levels have elastic bricks.
    levels: Vec<Range<usize>>,
    /// It serves where piles slip in elastic ground. Each solve then has many iterates, and this is their dearest part.
    near: Option<NearProduct<3>>,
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
        let stiffness = (!levels.is_empty()).then(assemble);
        let is_dearest = !domain.model.piles.is_empty() && domain.bricks.iter().all(|brick| brick.slot.is_none());
        let near = stiffness.as_ref().filter(|stiffness| is_dearest && WORTH_ROUNDING.contains(&stiffness.bytes()));
        Self { near: near.map(NearProduct::new), stiffness, levels }
    }
}

impl Component for ElasticSoil {
    fn behaviour(&self) -> Behaviour {
        Behaviour::Linear
    }

    /// A run that resumes must not depend on an earlier solve.
    fn prepare(&mut self, _: &Domain, _: &[f64]) {
        self.near.iter_mut().for_each(NearProduct::forget);
    }

    fn respond(&mut self, domain: &Domain, _: &Trial, _: &mut Memories, balance: &mut Balance) {
        let Some(stiffness) = &self.stiffness else { return };
        if let Some(near) = &mut self.near {
            near.negated(stiffness, &self.levels, balance.at_nodes, ROUNDING * balance.force_scale, balance.scratch);
        } else {
            vector::clear(balance.scratch);
            stiffness.subtract_product_on(&self.levels, balance.scratch, balance.at_nodes);
        }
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
