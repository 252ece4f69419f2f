//! The bricks that remember their stress: those that yield, and those that are placed during the run.

use std::io;

use downdrag_checkpoint::{Section, SectionError, SectionWriter, Sections, Stream};
use downdrag_mechanics::Tensor;
use downdrag_mechanics::brick::shear_strain;
use downdrag_mechanics::four::{Four, write_lane};
use downdrag_mechanics::one_point::{Modes, OnePoint};
use downdrag_soils::{Hint, Hooke, Increment, SoilState, StressStrain, Tangent, Update, made_definite};
use downdrag_solver::parallel;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::corner_forces::CornerForces;
use crate::component::{Balance, Behaviour, Component, GHOST, LatticeStiffness, Scales, Stiffness, Trial};
use crate::domain::{Domain, SoilBrick, column_state, distortion, true_part};
use crate::error::Place;
use crate::state::{Memories, State};

const SECTION: Section = Section::new("inelastic soil", 1);

/// The hourglass modes of a brick that has lost all its stress keep this part of theirs.
const LEAST_RETAINED: f64 = 0.01;

/// Soil that flows keeps this part of its elastic stiffness in the matrix, in any direction.
const FLOWING_STIFFNESS: f64 = 0.01;

/// This part of the ground's own weight is always in play.
const WEIGHT_SHARE: f64 = 1e-3;

/// A brick has collapsed when it shears by this much more than confined compression would make it.
const COLLAPSE_STRAIN: f64 = 1.0;

const BRICKS_PER_TASK: usize = 64;

pub struct InelasticSoil {
    bricks: Vec<InelasticBrick>,
    /// Each has the shapes of four bricks that follow each other.
    shapes: Vec<OnePoint<Four>>,
    forces: CornerForces,
}

struct InelasticBrick {
    /// This is its position among all the bricks.
    position: usize,
    freedoms: [[u32; 3]; 8],
    /// The ground's own weight holds this stress in balance.
    at_rest: Tensor,
    /// Fill that has thinned to nothing has no stress to give it strength, and stays elastic.
    is_sliver: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct BrickMemory {
    pub update: Update,
    /// They are the sizes of the hourglass modes times the shear modulus.
    modes: Modes,
    /// The vertical effective stress has gained this much compression since it was at rest.
    pub stress_gain: f64,
}

/// A brick in a checkpoint. The layout is a file format.
#[derive(Serialize, Deserialize)]
struct SavedBrick {
    at_rest: Tensor,
    stress: Tensor,
    variables: [f64; 2],
    shear_modulus: f64,
    retained: f64,
    hint: Option<Hint>,
    modes: Modes,
}

/// What a brick gives to the matrix.
struct BrickTangent {
    matrix: Tangent,
    /// The hourglass modes have this shear modulus.
    mode_modulus: f64,
}

impl BrickTangent {
    const NUMBERS: usize = 37;

    fn numbers(&self) -> [f64; Self::NUMBERS] {
        std::array::from_fn(|n| self.matrix.as_flattened().get(n).copied().unwrap_or(self.mode_modulus))
    }

    fn of_slot(numbers: &[f64], slot: usize) -> Self {
        let own = &numbers[slot * Self::NUMBERS..][..Self::NUMBERS];
        let matrix = std::array::from_fn(|row| std::array::from_fn(|column| own[6 * row + column]));
        Self { matrix, mode_modulus: own[Self::NUMBERS - 1] }
    }
}

impl InelasticBrick {
    /// Visits each of the 24 displacements from the committed state to the trial one.
    fn each_move(&self, trial: &Trial, mut visit: impl FnMut(usize, f64)) {
        let (values, committed) = (trial.values, &trial.committed.values[..trial.values.len()]);
        for (number, &index) in self.freedoms.as_flattened().iter().enumerate() {
            visit(number, values[index as usize] - committed[index as usize]);
        }
    }

    fn law<'a>(&self, domain: &'a Domain) -> &'a dyn StressStrain {
        if self.is_sliver { &Hooke } else { &*domain.layer_of(&domain.bricks[self.position]).material }
    }

    fn increment<'a>(
        &self,
        domain: &Domain,
        trial: &Trial,
        committed: &'a BrickMemory,
        strain: Tensor,
    ) -> Increment<'a> {
        let at_rest = domain.bricks[self.position].elasticity;
        Increment { at_rest, committed: &committed.update.state, strain, days: trial.days.length() }
    }

    /// Takes a `state` as the one that the ground's own weight holds in balance.
    fn rest_at(&mut self, state: SoilState) -> BrickMemory {
        self.at_rest = state.stress;
        BrickMemory { update: Update { state, ..Update::default() }, ..BrickMemory::default() }
    }

    fn memory(&self, update: Update, modes: Modes) -> BrickMemory {
        BrickMemory { update, modes, stress_gain: self.at_rest[2] - update.state.stress[2] }
    }
}

impl InelasticSoil {
    pub fn new(domain: &Domain) -> Self {
        let grid = domain.grid();
        let inelastic = domain.bricks.iter().enumerate().filter(|(_, soil)| soil.slot.is_some());
        let bricks = inelastic.map(|(position, soil)| InelasticBrick {
            position,
            freedoms: domain.numbering.corners(grid, soil.cell).map(|corner| corner.map(|index| index as u32)),
            at_rest: Tensor::default(),
            is_sliver: true_part(&domain.model.ground, grid, soil.cell) < 0.5,
        });
        let bricks: Vec<InelasticBrick> = bricks.collect();
        let shapes = parallel::tabulate(bricks.len().div_ceil(4), OnePoint::default(), BRICKS_PER_TASK, |group| {
            let mut shapes = OnePoint::default();
            for (lane, brick) in bricks[4 * group..].iter().take(4).enumerate() {
                let soil = &domain.bricks[brick.position];
                shapes.set_lane(lane, &OnePoint::new(&grid.corners(soil.cell), &soil.gradients, soil.volume));
            }
            shapes
        });
        let forces = CornerForces::new(bricks.iter().map(|brick| &brick.freedoms), &domain.numbering);
        Self { bricks, forces, shapes }
    }

    fn shape(&self, slot: usize) -> OnePoint {
        self.shapes[slot / 4].lane(slot % 4)
    }

    /// Changes the `level` ground's memories to those at rest with the stresses that a slope has `released`.
    pub fn rest_on_slope(&mut self, domain: &Domain, level: &mut Memories, released: &Memories) {
        let memories = level.of_mut::<BrickMemory>().iter_mut().zip(released.of::<BrickMemory>());
        for (brick, (memory, released)) in self.bricks.iter_mut().zip(memories) {
            let soil = &domain.bricks[brick.position];
            let layer = domain.layer_of(soil);
            if layer.fill.is_none() {
                let [x, y, z] = domain.grid().centre(soil.cell);
                let depth = layer.below_ground(&domain.model.ground.site, [x, y], -z);
                let stress = released.update.state.stress;
                *memory = brick.rest_at(layer.material.state_on_slope(depth, &memory.update.state, stress));
            }
        }
    }

    /// Gives how far a brick's effective stress has moved from rest.
    pub fn stress_change(&self, slot: usize, memories: &[BrickMemory]) -> Tensor {
        std::array::from_fn(|i| memories[slot].update.state.stress[i] - self.bricks[slot].at_rest[i])
    }

    /// Finds the yielding brick that shears most between two states.
    pub fn weakest_place(&self, domain: &Domain, before: &State, after: &State) -> Option<Place> {
        let shear = |soil: &SoilBrick| {
            let [before, after] = [before, after].map(|state| domain.strain(soil, &state.values));
            shear_strain(&std::array::from_fn(|i| after[i] - before[i]))
        };
        let bricks = self.bricks.iter().zip(after.memories.of::<BrickMemory>());
        let yielding = bricks.filter(|(_, memory)| (1e-300..1.0).contains(&memory.update.retained));
        let weakest =
            yielding.map(|(brick, _)| &domain.bricks[brick.position]).max_by(|a, b| shear(a).total_cmp(&shear(b)));
        weakest.map(|soil| domain.place_of(soil))
    }
}

/// Brings the `memories` of up to four bricks to a `trial` state, and gives the forces on their corners.
fn deform_four(
    domain: &Domain,
    trial: &Trial,
    (bricks, shapes): (&[InelasticBrick], &OnePoint<Four>),
    committed: &[BrickMemory],
    memories: &mut [BrickMemory],
) -> [[Four; 3]; 8] {
    let mut moved = [[Four::default(); 3]; 8];
    for (lane, brick) in (0..4).zip(bricks) {
        brick.each_move(trial, |number, value| moved.as_flattened_mut()[number].0[lane] = value);
    }
    let (strains, sizes) = shapes.quick_deformation(&moved);
    // The last brick also fills the lanes that have none.
    let lanes = [0, 1, 2, 3].map(|lane| lane.min(bricks.len() - 1));
    let soils = lanes.map(|lane| &domain.bricks[bricks[lane].position]);
    let presences = soils.map(|soil| domain.presence(soil, trial.days.end));
    let increments = lanes.map(|lane| {
        bricks[lane].increment(domain, trial, &committed[lane], std::array::from_fn(|i| strains[i].0[lane]))
    });
    let (hints, mut updates) = (lanes.map(|lane| memories[lane].update.hint), [None; 4]);
    let kind = |lane: usize| (soils[lane].layer, bricks[lane].is_sliver, presences[lane] == 0.0);
    for alike in lanes[..bricks.len()].chunk_by(|&a, &b| kind(a) == kind(b)).filter(|alike| presences[alike[0]] != 0.0)
    {
        let (law, alike) = (bricks[alike[0]].law(domain), alike[0]..alike[0] + alike.len());
        law.update_several(&increments[alike.clone()], &hints[alike.clone()], &mut updates[alike]);
    }
    let (mut stresses, mut modes) = ([Four::default(); 6], Modes::<Four>::default());
    for (lane, (brick, (committed, memory))) in (0..4).zip(bricks.iter().zip(committed.iter().zip(memories))) {
        let presence = presences[lane];
        if presence == 0.0 {
            *memory = BrickMemory::default();
            continue;
        }
        let Some(update) = updates[lane] else {
            write_lane(&mut stresses, lane, &[f64::NAN; 6]);
            continue;
        };
        let retained = update.retained.max(LEAST_RETAINED);
        let mut own = committed.modes;
        for (n, mode) in own.as_flattened_mut().iter_mut().enumerate() {
            *mode = retained * (*mode + update.shear_modulus * sizes.as_flattened()[n].0[lane]);
            modes.as_flattened_mut()[n].0[lane] = presence * *mode;
        }
        (0..6).for_each(|i| stresses[i].0[lane] = presence * (update.state.stress[i] - brick.at_rest[i]));
        *memory = brick.memory(update, own);
    }
    shapes.quick_forces(&stresses, &modes)
}

impl Component for InelasticSoil {
    fn behaviour(&self) -> Behaviour {
        if self.bricks.is_empty() { Behaviour::Linear } else { Behaviour::Yielding }
    }

    fn start(&mut self, domain: &Domain, memories: &mut Memories) {
        let at_rest = |brick: &mut InelasticBrick| {
            let soil = &domain.bricks[brick.position];
            brick.rest_at(column_state(
                &domain.model.ground,
                domain.grid(),
                soil.cell,
                domain.layer_of(soil),
                soil.at_rest,
            ))
        };
        memories.add::<BrickMemory>(self.bricks.par_iter_mut().map(at_rest).collect());
    }

    fn deform(&mut self, domain: &Domain, trial: &Trial, memories: &mut Memories) {
        let committed = trial.committed.memories.of::<BrickMemory>();
        let Self { bricks, shapes, forces } = self;
        let memories = memories.of_mut::<BrickMemory>().chunks_mut(BRICKS_PER_TASK);
        let mut tasks: Vec<_> = memories.zip(forces.groups.chunks_mut(BRICKS_PER_TASK / 4)).collect();
        parallel::each_chunk(&mut tasks, 1, |task, parts| {
            let (memories, forces) = &mut parts[0];
            for (group, (memories, forces)) in
                (task * BRICKS_PER_TASK / 4..).zip(memories.chunks_mut(4).zip(&mut **forces))
            {
                let slots = 4 * group..4 * group + memories.len();
                *forces =
                    deform_four(domain, trial, (&bricks[slots.clone()], &shapes[group]), &committed[slots], memories);
            }
        });
    }

    fn respond(&mut self, _: &Domain, _: &Trial, _: &mut Memories, balance: &mut Balance) {
        self.forces.take_off(balance.forces, |slot| &self.bricks[slot].freedoms);
    }

    /// The tangents are made symmetric and definite, as the solvers need.
    fn tangent(&self, domain: &Domain, trial: &Trial, memories: &Memories, stiffness: Stiffness) -> Vec<f64> {
        let of_brick = |slot: usize, committed: &BrickMemory, memory: &BrickMemory| {
            let brick = &self.bricks[slot];
            let mut moved = [[0.0; 3]; 8];
            brick.each_move(trial, |number, value| moved.as_flattened_mut()[number] = value);
            let increment = brick.increment(domain, trial, committed, self.shape(slot).deformation(&moved).0);
            let law = brick.law(domain);
            let presence = domain.presence(&domain.bricks[brick.position], trial.days.end);
            let update = &memory.update;
            let elastic = if presence == 0.0 {
                increment.at_rest
            } else {
                law.unloading_stiffness(&increment.at_rest, &update.state)
            };
            if presence == 0.0 || stiffness == Stiffness::Elastic {
                let elastic = elastic.scaled(presence.max(GHOST));
                return BrickTangent { matrix: elastic.matrix(), mode_modulus: elastic.shear_modulus };
            }
            let matrix = made_definite(&law.tangent(&increment, update), &elastic, FLOWING_STIFFNESS);
            BrickTangent {
                matrix: matrix.map(|row| row.map(|entry| presence * entry)),
                mode_modulus: presence * update.shear_modulus * update.retained.max(FLOWING_STIFFNESS),
            }
        };
        let committed = trial.committed.memories.of::<BrickMemory>();
        let memories = memories.of::<BrickMemory>();
        let numbers = |slot: usize| of_brick(slot, &committed[slot], &memories[slot]).numbers();
        parallel::tabulate(self.bricks.len(), [0.0; _], BRICKS_PER_TASK, numbers).into_flattened()
    }

    fn add_lattice_stiffness(&self, domain: &Domain, tangent: &[f64], sum: &mut LatticeStiffness) {
        if self.bricks.is_empty() {
            return;
        }
        sum.stencil.add_cells(|cell| {
            let soil = domain.bricks.find(domain.grid(), cell)?;
            let BrickTangent { matrix, mode_modulus } = BrickTangent::of_slot(tangent, soil.slot?);
            Some(self.shape(soil.slot?).stiffness(&matrix, mode_modulus))
        });
        for (slot, brick) in self.bricks.iter().enumerate() {
            let soil = &domain.bricks[brick.position];
            let matrix = BrickTangent::of_slot(tangent, slot).matrix;
            let compressibility = (0..3).map(|axis| 1.0 / matrix[axis][axis]).sum::<f64>() / 3.0;
            sum.confined_compliance[domain.pressure_index(soil.cell)] =
                soil.volume * soil.biot_coefficient.powi(2) * compressibility;
        }
    }

    fn least_scales(&self, domain: &Domain) -> Scales {
        let grid = domain.grid();
        let mut squared_forces = 0.0;
        let mut water = 0.0;
        for soil in self.bricks.iter().map(|brick| &domain.bricks[brick.position]) {
            let stress = WEIGHT_SHARE * soil.at_rest[2].abs().max(1.0);
            let area = grid.column_area([soil.cell[0], soil.cell[1]]);
            squared_forces += (stress * area).powi(2) / grid.cells[2] as f64;
            water += stress * soil.compliance;
        }
        Scales { force: squared_forces.sqrt(), water }
    }

    fn has_collapsed(&self, domain: &Domain, trial: &Trial) -> bool {
        let has_collapsed = |brick: &InelasticBrick| {
            let soil = &domain.bricks[brick.position];
            let layer = domain.layer_of(soil);
            let can_yield = !brick.is_sliver && !layer.material.nature.is_linear_elastic;
            can_yield
                && domain.presence(soil, trial.days.end) == 1.0
                && distortion(&domain.strain(soil, trial.values)) > COLLAPSE_STRAIN
        };
        parallel::map_chunks(&self.bricks, 1024, |bricks| bricks.iter().any(has_collapsed)).contains(&true)
    }

    fn save(&self, memories: &Memories, sections: &mut SectionWriter) -> io::Result<()> {
        let saved = |(brick, memory): (&InelasticBrick, &BrickMemory)| {
            let Update { state: SoilState { stress, variables }, shear_modulus, retained, hint } = memory.update;
            SavedBrick { at_rest: brick.at_rest, stress, variables, shear_modulus, retained, hint, modes: memory.modes }
        };
        sections.put(SECTION, &Stream(self.bricks.iter().zip(memories.of::<BrickMemory>()).map(saved)))
    }

    fn restore(&mut self, state: &mut State, sections: &mut Sections) -> Result<(), SectionError> {
        let saved: Vec<SavedBrick> = sections.take(SECTION)?;
        SECTION.ensure_fit(saved.len() == self.bricks.len())?;
        let restore = |(brick, saved): (&mut InelasticBrick, SavedBrick)| {
            let SavedBrick { at_rest, stress, variables, shear_modulus, retained, hint, modes } = saved;
            brick.at_rest = at_rest;
            brick.memory(Update { state: SoilState { stress, variables }, shear_modulus, retained, hint }, modes)
        };
        *state.memories.of_mut() = self.bricks.iter_mut().zip(saved).map(restore).collect();
        Ok(())
    }
}
