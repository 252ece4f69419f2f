//! The pore water: its push on the skeleton, what it stores and how it flows.

mod dry_aquifers;
mod flow;
pub mod mobility;
pub mod pipes;
mod storage;
mod tops;

use downdrag_model::{Aquifer, Model};
use downdrag_solver::{Coupling, Stencil, add_product, vector};

use self::dry_aquifers::AquiferFace;
use self::flow::Ways;
use self::mobility::Conditions;
use self::tops::ChangedTop;
use crate::component::{Balance, Behaviour, Component, PoreWater, Trial};
use crate::domain::{Domain, SoilBrick};
use crate::sparse::Matrix;
use crate::state::{Acting, Memories, Origin};

pub struct Water {
    coupling: Coupling<f64>,
    storage: Stencil<1>,
    /// This is H with the drains and wells that have entered. Where it follows the state, it is that of the last solve.
    flow: Matrix,
    flow_varies: bool,
    ways: Ways,
    conditions: Conditions,
    /// The links are those of this day.
    linked: f64,
    /// It is true if a load assumes a pressure field that drives no flow.
    has_field_at_rest: bool,
    aquifer_faces: Vec<AquiferFace>,
    changed_tops: Vec<ChangedTop>,
    is_pumped: bool,
    /// This is room for values on the lattice of the cells.
    in_cells: [Vec<f64>; 2],
}

/// Gives the latest day, up to this one, on which drains or wells have changed.
fn last_link_day(model: &Model, day: f64) -> f64 {
    let days = model.ground.drains.iter().map(|drains| drains.enters).chain(model.pumping_days());
    days.filter(|&other| other <= day).fold(0.0, f64::max)
}

impl Water {
    pub fn new(domain: &Domain) -> Self {
        let layout = &domain.layout;
        let coupling = Coupling::new(layout.nodes.lattice, layout.cells.lattice, domain.column_kinds.clone(), |cell| {
            let of_brick = |brick: &SoilBrick| {
                brick.gradients.map(|corner| corner.map(|slope| slope * brick.volume * brick.biot_coefficient))
            };
            domain.bricks.find(domain.grid(), cell).filter(|_| !domain.is_dug(cell)).map(of_brick).unwrap_or_default()
        });
        let ways = Ways::new(pipes::links(domain, 0.0), Vec::new());
        let (flow, storage) = downdrag_solver::parallel::join(|| ways.matrix(domain), || storage::stencil(domain));
        Self {
            coupling,
            storage,
            flow,
            flow_varies: mobility::varies(domain.model),
            ways,
            conditions: Conditions::default(),
            linked: 0.0,
            has_field_at_rest: domain.model.is_held(Aquifer::BaseWithLinearProfile, f64::MAX),
            aquifer_faces: AquiferFace::all(domain),
            changed_tops: ChangedTop::all(domain),
            is_pumped: false,
            in_cells: [(); 2].map(|()| vec![0.0; layout.cells.lattice.slots()]),
        }
    }

    pub fn matrices(&self) -> PoreWater<'_> {
        let Self { coupling, storage, flow, .. } = self;
        PoreWater { coupling, storage, flow, flow_varies: self.flow_varies }
    }

    /// Adds the water that each brick has gained, Q' u + S p. The displacements are those `at_nodes` of the lattice.
    pub fn add_gain(&mut self, domain: &Domain, at_nodes: &[f64], values: &[f64], water: &mut [f64]) {
        domain.layout.cells.spread(values, &mut self.in_cells[0]);
        self.add_gain_of_spread(domain, at_nodes, water);
    }

    /// Does so when the pressures are on the lattice already.
    fn add_gain_of_spread(&mut self, domain: &Domain, at_nodes: &[f64], water: &mut [f64]) {
        let [pressures, gains] = &mut self.in_cells;
        vector::scale(pressures, -1.0);
        vector::clear(gains);
        self.storage.subtract_product(gains, pressures);
        self.coupling.add_to_cells(gains, at_nodes);
        domain.layout.cells.collect(gains, water);
    }

    /// Lets water flow in real time until something next enters, even after an undrained stage.
    pub fn use_real_time(&mut self, domain: &Domain) {
        self.change_to(domain, self.conditions.timed(), self.linked);
    }

    fn change_to(&mut self, domain: &Domain, conditions: Conditions, linked: f64) {
        if conditions != self.conditions || linked != self.linked {
            self.conditions = conditions;
            self.linked = linked;
            self.ways = Ways::new(pipes::links(domain, linked), conditions.mobilities(domain, None));
            self.flow = self.ways.matrix(domain);
        }
    }

    /// Gives H the mobilities that go with some `values`, if it follows the state.
    pub fn follow(&mut self, domain: &Domain, values: &[f64]) {
        if self.flow_varies {
            self.ways.mobilities = self.conditions.mobilities(domain, Some(values));
            self.ways.refill(domain, &mut self.flow);
        }
    }
}

impl Component for Water {
    /// A permeability that follows the state is fixed through each solve.
    fn behaviour(&self) -> Behaviour {
        Behaviour::Linear
    }

    /// A flow matrix that varies must then [follow](Self::follow) the state again.
    fn enter(&mut self, domain: &Domain, origin: &Origin, _: &Memories) {
        let model = domain.model;
        self.is_pumped = model.pumping_days().any(|day| day <= origin.day);
        self.change_to(domain, Conditions::on(model, origin.day), last_link_day(model, origin.day));
    }

    /// The permeability is that of the guess, which is accurate to the order of the scheme.
    fn prepare(&mut self, domain: &Domain, guess: &[f64]) {
        self.follow(domain, guess);
    }

    fn add_outflow(&self, domain: &Domain, values: &[f64], acting: &Acting, outflow: &mut [f64]) {
        add_product(outflow, 1.0, &self.flow, values);
        if self.has_field_at_rest {
            add_product(outflow, -1.0, &self.flow, &acting.at_rest);
        }
        acting.pumped.iter().for_each(|&(index, rate)| outflow[index] += rate);
        for face in self.aquifer_faces.iter().filter(|_| self.is_pumped) {
            face.add_outflow(domain, &self.ways, values, acting.table_fall, outflow);
        }
        self.changed_tops.iter().for_each(|top| top.add_outflow(domain, &self.ways, acting, outflow));
        if self.is_pumped || domain.model.ground.has_seepage() || !self.changed_tops.is_empty() {
            dry_aquifers::add_to_drains(domain, &self.ways, values, acting, outflow);
        }
    }

    fn respond(&mut self, domain: &Domain, trial: &Trial, _: &mut Memories, balance: &mut Balance) {
        let layout = &domain.layout;
        layout.cells.spread(trial.values, &mut self.in_cells[0]);
        vector::clear(balance.scratch);
        self.coupling.add_to_nodes(balance.scratch, &self.in_cells[0]);
        layout.nodes.collect(balance.scratch, balance.forces);
        // The loads and the pressures together are the forces that the skeleton must carry.
        let forces = &*balance.forces;
        let [squares] = vector::sums(domain.numbering.displacements(), |index| [forces[index].powi(2)]);
        balance.force_scale = balance.force_scale.max(squares.sqrt());

        self.add_gain_of_spread(domain, balance.at_nodes, balance.water);
        self.add_outflow(domain, trial.values, balance.acting, balance.outflow);
    }

    fn pore_water(&self) -> Option<PoreWater<'_>> {
        Some(self.matrices())
    }
}
