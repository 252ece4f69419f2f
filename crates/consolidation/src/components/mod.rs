//! The parts of a site that add terms to the equations. Each implements [`Component`].

pub mod beams;
mod buoyancy;
pub mod contact;
mod corner_forces;
mod digging;
mod drained_sand;
pub mod driving;
mod elastic_soil;
pub mod fill_weight;
pub mod inelastic_soil;
pub mod pile_springs;
mod plates;
pub mod slabs;
mod staged;
pub mod water;

use downdrag_mechanics::Tensor;

use self::beams::Beams;
use self::buoyancy::Buoyancy;
use self::contact::RaftContact;
use self::digging::Digging;
use self::drained_sand::DrainedSand;
use self::driving::{Driven, Driving};
use self::elastic_soil::ElasticSoil;
use self::fill_weight::FillWeight;
use self::inelastic_soil::{BrickMemory, InelasticSoil};
use self::pile_springs::PileSprings;
use self::staged::StagedEntries;
use self::water::Water;
use crate::component::Component;
use crate::domain::{Domain, SoilBrick};
use crate::error::AnalysisError;
use crate::state::{Memories, Origin, State};

pub struct Components {
    pub fill_weight: FillWeight,
    pub buoyancy: Buoyancy,
    pub digging: Digging,
    pub drained_sand: DrainedSand,
    pub water: Water,
    pub driving: Driving,
    pub elastic_soil: ElasticSoil,
    pub beams: Beams,
    pub inelastic_soil: InelasticSoil,
    pub pile_springs: PileSprings,
    pub contact: RaftContact,
}

impl Components {
    /// Nothing has entered yet. Those of an `earlier` phase save some work.
    pub fn new(domain: &Domain, earlier: Option<&Self>) -> Result<Self, AnalysisError> {
        let driven = Driven::all(domain);
        let mut linear_springs = StagedEntries::default();
        let pile_springs =
            PileSprings::new(domain, &driven, &mut linear_springs, earlier.map(|earlier| &earlier.pile_springs))?;
        plates::add_ties(domain, &mut linear_springs);
        digging::add_props(domain, &mut linear_springs);
        slabs::add_stiffness(domain, &mut linear_springs);
        let water = Water::new(domain);
        Ok(Self {
            fill_weight: FillWeight::new(domain),
            buoyancy: Buoyancy::new(domain),
            digging: Digging::new(domain),
            contact: RaftContact::new(domain),
            drained_sand: DrainedSand::new(domain),
            driving: Driving::new(driven, water.matrices().storage),
            water,
            elastic_soil: ElasticSoil::new(domain),
            beams: Beams::new(domain, linear_springs),
            inelastic_soil: InelasticSoil::new(domain),
            pile_springs,
        })
    }

    /// They respond in this order. The weights and the water are first, since their forces set the scale of errors. The
    /// springs follow the soil, whose stress gives them their strength.
    pub fn all_mut(&mut self) -> Vec<&mut dyn Component> {
        let Self {
            fill_weight,
            buoyancy,
            digging,
            drained_sand,
            water,
            driving,
            elastic_soil,
            beams,
            inelastic_soil,
            pile_springs,
            contact,
        } = self;
        vec![
            fill_weight,
            buoyancy,
            digging,
            drained_sand,
            water,
            driving,
            elastic_soil,
            beams,
            inelastic_soil,
            pile_springs,
            contact,
        ]
    }

    pub fn all(&self) -> Vec<&dyn Component> {
        let Self {
            fill_weight,
            buoyancy,
            digging,
            drained_sand,
            water,
            driving,
            elastic_soil,
            beams,
            inelastic_soil,
            pile_springs,
            contact,
        } = self;
        vec![
            fill_weight,
            buoyancy,
            digging,
            drained_sand,
            water,
            driving,
            elastic_soil,
            beams,
            inelastic_soil,
            pile_springs,
            contact,
        ]
    }

    /// Gives the state of level ground before any load.
    pub fn start(&mut self, domain: &Domain) -> State {
        let mut memories = Memories::default();
        self.all_mut().into_iter().for_each(|component| component.start(domain, &mut memories));
        State::unloaded(&domain.numbering, memories)
    }

    pub fn enter(&mut self, domain: &Domain, origin: &Origin, memories: &Memories) {
        self.all_mut().into_iter().for_each(|component| component.enter(domain, origin, memories));
    }

    /// Gives a function for how far any brick's effective stress has moved from rest.
    pub fn stress_changes<'a>(
        &'a self,
        domain: &'a Domain,
        state: &'a State,
    ) -> impl Fn(&SoilBrick) -> Tensor + Sync + 'a {
        let memories = state.memories.of::<BrickMemory>();
        move |brick| match brick.slot {
            Some(slot) => self.inelastic_soil.stress_change(slot, memories),
            None => brick.elasticity.stress(&domain.strain(brick, &state.values)),
        }
    }
}
