//! The pore water: its push on the skeleton, what it stores and how it flows.

mod flow;
mod storage;

use std::io;

use downdrag_checkpoint::{Section, SectionError, SectionWriter, Sections};
use downdrag_model::Aquifer;
use downdrag_solver::{Coupling, add_product, vector};

use crate::component::{Balance, Behaviour, Component, PoreWater, Trial};
use crate::domain::{Domain, SoilBrick};
use crate::sparse::Matrix;
use crate::state::{Memories, Origin, State};

/// It holds the entries of H. Without it they are found from the strain, which is right to the order of the scheme.
const SECTION: Section = Section::cache("permeability", 1);

pub struct Water {
    coupling: Coupling<f64>,
    storage: Matrix,
    /// This is H with the drains that have entered. Where permeability follows the strain, it is that of the last solve.
    flow: Matrix,
    flow_varies: bool,
    has_field_at_rest: bool,
    /// This is room for values on the lattice of the cells.
    in_cells: Vec<f64>,
}

impl Water {
    pub fn new(domain: &Domain) -> Self {
        let layout = &domain.layout;
        let coupling = Coupling::new(layout.nodes.lattice, layout.cells.lattice, |cell| {
            let of_brick = |brick: &SoilBrick| {
                brick.gradients.map(|corner| corner.map(|slope| slope * brick.volume * brick.biot_coefficient))
            };
            domain.bricks.find(domain.grid(), cell).map(of_brick).unwrap_or_default()
        });
        let (flow, storage) = downdrag_solver::parallel::join(|| flow::matrix(domain, 0.0), || storage::matrix(domain));
        Self {
            coupling,
            storage,
            flow,
            flow_varies: domain.model.ground.layers.iter().any(|layer| layer.material.nature.permeability_varies),
            has_field_at_rest: domain.model.aquifers().any(|aquifer| aquifer == Aquifer::BaseWithLinearProfile),
            in_cells: vec![0.0; layout.cells.lattice.slots()],
        }
    }

    pub fn matrices(&self) -> PoreWater<'_> {
        let Self { coupling, storage, flow, .. } = self;
        PoreWater { coupling, storage, flow, flow_varies: self.flow_varies, has_field_at_rest: self.has_field_at_rest }
    }

    /// Gives H with all the drains, and with the permeabilities that go with some `values`.
    pub fn final_flow(&self, domain: &Domain, values: &[f64]) -> Matrix {
        let mut flow = self.flow.clone();
        flow::follow_strain(domain, &mut flow, f64::MAX, values);
        flow
    }

    /// Goes back to the initial permeabilities, after strains that are to be forgotten.
    pub fn forget_strain(&mut self, domain: &Domain) {
        if self.flow_varies {
            self.flow = flow::matrix(domain, 0.0);
        }
    }
}

impl Component for Water {
    /// A permeability that follows the strain is fixed through each solve.
    fn behaviour(&self) -> Behaviour {
        Behaviour::Linear
    }

    /// A flow matrix that varies takes up the new drains at the next solve.
    fn enter(&mut self, domain: &Domain, origin: &Origin, _: &Memories) {
        let has_new_drains = domain.model.ground.drains.iter().any(|drains| drains.enters == origin.day);
        if has_new_drains && origin.day > 0.0 && !self.flow_varies {
            self.flow = flow::matrix(domain, origin.day);
        }
    }

    /// The permeability is that of the guess, which is accurate to the order of the scheme.
    fn prepare(&mut self, domain: &Domain, day: f64, guess: &[f64]) {
        if self.flow_varies {
            flow::follow_strain(domain, &mut self.flow, day, guess);
        }
    }

    fn respond(&mut self, domain: &Domain, trial: &Trial, _: &mut Memories, balance: &mut Balance) {
        let layout = &domain.layout;
        layout.cells.spread(trial.values, &mut self.in_cells);
        vector::clear(balance.scratch);
        self.coupling.add_to_nodes(balance.scratch, &self.in_cells);
        layout.nodes.collect(balance.scratch, balance.forces);
        // The loads and the pressures together are the forces that the skeleton must carry.
        let forces = &*balance.forces;
        let [squares] = vector::sums(domain.numbering.displacements(), |index| [forces[index].powi(2)]);
        balance.force_scale = balance.force_scale.max(squares.sqrt());

        // Each brick has gained the water Q' u + S p.
        vector::clear(&mut self.in_cells);
        self.coupling.add_to_cells(&mut self.in_cells, balance.at_nodes);
        layout.cells.collect(&self.in_cells, balance.water);
        add_product(balance.water, 1.0, &self.storage, trial.values);
        self.matrices().add_outflow(trial.values, balance.acting, balance.outflow);
    }

    fn pore_water(&self) -> Option<PoreWater<'_>> {
        Some(self.matrices())
    }

    fn save(&self, _: &Memories, sections: &mut SectionWriter) -> io::Result<()> {
        if self.flow_varies { sections.put(SECTION, &self.flow.values()) } else { Ok(()) }
    }

    fn restore(
        &mut self,
        domain: &Domain,
        day: f64,
        state: &mut State,
        sections: &mut Sections,
    ) -> Result<(), SectionError> {
        match sections.take_if_any::<Vec<f64>>(SECTION)? {
            Some(entries) if entries.len() == self.flow.nnz() => self.flow.values_mut().copy_from_slice(&entries),
            Some(_) | None => self.prepare(domain, day, &state.values),
        }
        Ok(())
    }
}
