//! Making the springs of each pile.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use downdrag_input::Profile;
use downdrag_mechanics::spring::{Curve, Law};
use downdrag_mesh::{Index, Mesh, PileLine};
use downdrag_model::units::WATER_UNIT_WEIGHT;
use downdrag_model::{Model, Pile, SAME_PLACE};
use downdrag_pile_methods::laws::{self, Patch};
use downdrag_pile_methods::nishida::{Cavity, pile_radius};
use downdrag_solver::{Packed, SolverError, parallel};

use super::PileSprings;
use super::read_bricks::ReadBricks;
use super::spring::{SetUp, Spring};
use super::unresolved::UnresolvedCompliance;
use crate::components::driving::Driven;
use crate::components::slabs::Combination;
use crate::components::staged::StagedEntries;
use crate::domain::footprint::{self, Footprint, Sleeve};
use crate::domain::{Bricks, Domain, Numbering, SoilBrick};
use crate::sparse::{self, Entry};

/// A tie is a spring this many times stiffer than what it joins.
const TIE: f64 = 1e6;

/// The stress on a cap reaches at most this many times that beside it. It is Kp squared for a friction angle of 30 degrees.
const ARCHING: f64 = 9.0;

/// A cap draws its load from a square of at most this many times its width.
const CAP_REACH: f64 = 4.0;

struct Builder<'a> {
    domain: &'a Domain<'a>,
    model: &'a Model,
    mesh: &'a Mesh,
    bricks: &'a Bricks,
    numbering: &'a Numbering,
    driving: &'a [Driven],
    /// The key is the bits of the plastic radius and of Skempton's A.
    dissipations: HashMap<[u64; 2], Arc<Profile>>,
    springs: Vec<Spring>,
    slip: Vec<Entry>,
    /// Each brick whose stress is read has its place among those.
    read_bricks: BTreeMap<usize, usize>,
    stress: Vec<Entry>,
}

impl PileSprings {
    /// The horizontal springs are linear, and go into `lateral`. The springs of an `earlier` phase save some work.
    pub(in crate::components) fn new(
        domain: &Domain,
        driving: &[Driven],
        lateral: &mut StagedEntries,
        earlier: Option<&Self>,
    ) -> Result<Self, SolverError> {
        let Domain { model, mesh, bricks, numbering, .. } = domain;
        let sleeves = parallel::map(model.piles.len(), |pile| Sleeve::new(model, &mesh.grid, &model.piles[pile]));
        let of_pile = |pile: usize| {
            UnresolvedCompliance::new(model, &mesh.grid, &sleeves[pile], &mesh.structure.piles[pile], &sleeves)
        };
        let unresolved = match earlier {
            Some(earlier) => earlier.unresolved.clone(),
            None => parallel::map(model.piles.len(), of_pile).into_iter().collect::<Result<_, _>>()?,
        };
        let mut builder = Builder {
            domain,
            model,
            mesh,
            bricks,
            numbering,
            driving,
            dissipations: HashMap::new(),
            springs: vec![],
            slip: vec![],
            read_bricks: BTreeMap::new(),
            stress: vec![],
        };
        let mut starts = vec![0];
        for ((sleeve, line), unresolved) in sleeves.iter().zip(&mesh.structure.piles).zip(&unresolved) {
            builder.add_cap(sleeve.pile, line);
            builder.add_shaft(sleeve, line, unresolved, lateral);
            builder.add_tip(sleeve, line, unresolved);
            starts.push(builder.springs.len());
        }
        let count = builder.springs.len();
        let mut read_bricks = vec![0; builder.read_bricks.len()];
        builder.read_bricks.iter().for_each(|(&position, &place)| read_bricks[place] = position);
        let spread = builder
            .slip
            .iter()
            .map(|&(spring, index, weight)| (index, spring, weight * builder.springs[spring].multiplicity));
        Ok(Self {
            spread: Packed::new(&sparse::from_entries([numbering.total, count], spread)),
            all: builder.springs,
            slip: sparse::from_entries([count, numbering.total], builder.slip),
            stress: sparse::from_entries([count, read_bricks.len()], builder.stress),
            read_bricks: ReadBricks::new(domain, &read_bricks),
            groups: model
                .pile_groups()
                .into_iter()
                .filter(|group| !group.bears_on_ground && !group.piles.is_empty())
                .collect(),
            starts,
            unresolved,
            origins: Vec::new(),
            tip_yield_days: vec![None; model.piles.len()],
        })
    }
}

impl Builder<'_> {
    /// Tells how far the ground has moved past a joint along an axis. The footprint follows the level of the mesh.
    fn relative(&self, footprint: &Footprint, joint: usize, axis: usize) -> Combination {
        let location = self.mesh.grid.locate(self.mesh.structure.joints[joint]);
        let levels = [(location.cell[2], 1.0 - location.local[2]), (location.cell[2] + 1, location.local[2])];
        let mut terms = vec![(self.numbering.joints[joint][axis], -1.0)];
        for (k, share) in levels.into_iter().filter(|&(_, share)| share > 0.0) {
            let node = |[i, j]: [usize; 2]| self.numbering.nodes[self.mesh.grid.node_number([i, j, k])];
            terms.extend(footprint.lines.iter().map(|(&line, weights)| (node(line)[axis], share * weights[axis])));
        }
        terms
    }

    /// Gives the same along a `direction`.
    fn relative_along(&self, footprint: &Footprint, joint: usize, direction: [f64; 3]) -> Combination {
        let along = |axis: usize| {
            self.relative(footprint, joint, axis)
                .into_iter()
                .map(move |(index, weight)| (index, direction[axis] * weight))
        };
        (0..3).filter(|&axis| direction[axis] != 0.0).flat_map(along).collect()
    }

    /// Gives the bricks that touch a pile at a depth, with weights that add up to 1.
    fn bricks_round(&self, pile: &Pile, footprint: &Footprint, depth: f64) -> Vec<(Index, f64)> {
        let grid = &self.mesh.grid;
        let location = grid.locate(pile.point(depth));
        let levels = grid.cells_touching(2, location.cell[2], location.local[2]);
        let cells = levels.flat_map(|k| footprint.columns.iter().map(move |(&[i, j], &weight)| ([i, j, k], weight)));
        let head = grid.locate(pile.point(0.0));
        let is_beside = |cell @ [i, j, k]: Index| {
            let is_real = |layer: usize| {
                k < grid.ground()
                    || (self.domain.is_covered(layer, [i, j]) && self.model.ground.layers[layer].stays_from(f64::MAX))
            };
            (k as f64) < head.cell[2] as f64 + head.local[2] && grid.layer(cell).is_some_and(is_real)
        };
        let mut bricks: Vec<(Index, f64)> = cells.filter(|&(cell, _)| is_beside(cell)).collect();
        if bricks.is_empty() {
            let [i, j, k] = location.cell;
            bricks.push(([i, j, k.max(grid.lowest_brick([i, j])[2])], 1.0));
        }
        let total: f64 = bricks.iter().map(|(_, weight)| weight).sum();
        bricks.into_iter().map(|(cell, weight)| (cell, weight / total)).collect()
    }

    fn mean(&self, bricks: &[(Index, f64)], of_soil: impl Fn(&SoilBrick) -> f64) -> f64 {
        bricks.iter().map(|&(cell, weight)| weight * of_soil(self.bricks.at(&self.mesh.grid, cell))).sum()
    }

    /// Gives the shear modulus and Poisson's ratio round a length of pile.
    fn elasticity(&self, pile: &Pile, footprint: &Footprint, [top, bottom]: [f64; 2]) -> (f64, f64) {
        let halves = [0.25, 0.75].map(|part| self.bricks_round(pile, footprint, top + part * (bottom - top))).concat();
        let shear_modulus = self.mean(&halves, |soil| soil.elasticity.shear_modulus) / 2.0;
        (
            shear_modulus,
            self.mean(&halves, |soil| self.model.ground.layers[soil.layer].material.nature.poisson_ratio) / 2.0,
        )
    }

    fn initial_stress(&self, pile: &Pile, depth: f64) -> f64 {
        self.model.ground.initial_effective_stress(
            self.model.ground.layer_at(pile.plan_at(depth), pile.top + depth),
            pile.plan_at(depth),
            pile.top + depth,
        )
    }

    /// Gives the day on which both the pile and the ground at a depth are there.
    fn meeting_day(&self, pile: &Pile, depth: f64) -> f64 {
        let fill =
            self.model.ground.layer_at(pile.plan_at(depth), pile.top + depth.max(pile.free_length) + SAME_PLACE).fill;
        fill.map_or(pile.enters, |fill| fill.placed.start.max(pile.enters))
    }

    fn push(&mut self, spring: Spring, slip: Combination) {
        self.slip.extend(slip.into_iter().map(|(index, weight)| (self.springs.len(), index, weight)));
        self.springs.push(spring);
    }

    fn add_shaft(
        &mut self,
        sleeve: &Sleeve,
        line: &PileLine,
        unresolved: &UnresolvedCompliance,
        lateral: &mut StagedEntries,
    ) {
        let pile = sleeve.pile;
        let [first_across, second_across, along] = pile.directions();
        let (site, grid) = (&self.model.ground.site, &self.mesh.grid);
        let rings = |at| {
            [sleeve.perimeter(at), footprint::undisturbed(pile, at)].map(|samples| Footprint::new(site, grid, &samples))
        };
        let [mut footprint, mut undisturbed] = rings(pile.at);
        for (number, node) in line.nodes.iter().enumerate() {
            if pile.is_raked() {
                [footprint, undisturbed] = rings(pile.plan_at(node.depth));
            }
            let buried = (node.reach[1] - node.reach[0].max(pile.free_length)).max(0.0) * pile.stretch();
            let (shear_modulus, nu) = self.elasticity(pile, &footprint, node.reach);
            let unresolved = unresolved.shaft_at(number, node.depth);
            // A sideways line load moves the ground less than a lengthwise one, by Kelvin's factor.
            let sideways = shear_modulus * buried / (unresolved * (3.0 - 4.0 * nu) / (4.0 * (1.0 - nu)) + 1.0 / TIE);
            for across in [first_across, second_across] {
                let stretch = self.relative_along(&footprint, node.joint, across);
                lateral.add_spring(self.meeting_day(pile, node.depth), sideways * line.multiplicity, stretch);
            }
            for patch in laws::shaft(pile, node.reach, node.depth, TIE * shear_modulus) {
                let reach = [patch.top, patch.bottom];
                let [bricks, further_out] =
                    [&footprint, &undisturbed].map(|ring| self.bricks_round(pile, ring, patch.depth));
                let (patch_modulus, _) = self.elasticity(pile, &footprint, reach);
                let soil_stiffness = patch_modulus * (patch.bottom - patch.top) * pile.stretch();
                if matches!(patch.law.curve, Curve::Strength { per_stress, .. } if per_stress > 0.0) {
                    self.add_stress_gain(&further_out);
                }
                let spring = Spring {
                    set_up: self.set_up(pile, &patch, &bricks, &further_out),
                    initial_stress: self.initial_stress(pile, patch.depth),
                    enters: self.meeting_day(pile, patch.depth),
                    origin: None,
                    law: Law { compliance: unresolved / soil_stiffness, ..patch.law },
                    node: number,
                    reach,
                    multiplicity: line.multiplicity,
                    least_stiffness: soil_stiffness / TIE,
                    is_cap: false,
                };
                self.push(spring, self.relative_along(&footprint, node.joint, along));
            }
        }
    }

    /// The fill over a buried head presses on its cap, until it arches or punches through.
    ///
    /// The law holds that failure, so the force enters the mesh over the whole square from which the cap draws its load.
    /// Small bricks would otherwise fail a second time.
    fn add_cap(&mut self, pile: &Pile, line: &PileLine) {
        let Some(width) = pile.cap_width else { return };
        let (ground, grid) = (&self.model.ground, &self.mesh.grid);
        let over = -2.0 * SAME_PLACE;
        let cover = (pile.top - ground.standing_depth(pile.at, f64::MAX)).max(SAME_PLACE);
        let side = (2.0 * footprint::room_round(self.model, pile)).min(CAP_REACH * width).min(width + cover).max(width);
        let offset = |step: usize| side * ((step as f64 + 0.5) / 12.0 - 0.5);
        let points = (0..144).map(|n| ([pile.at[0] + offset(n % 12), pile.at[1] + offset(n / 12)], 1.0 / 144.0));
        let square = Footprint::new(&ground.site, grid, &points.collect());
        let cell = grid.locate(pile.point(over)).cell;
        let beside: Vec<(Index, f64)> =
            square.columns.iter().map(|(&[i, j], &weight)| ([i, j, cell[2]], weight)).collect();
        // The bricks give the stress at their centres, under less fill than the cap has.
        let to_cap = cover / (cover - (grid.centre(cell)[2] + pile.top).clamp(0.0, cover / 2.0));
        self.add_stress_gain(&beside.iter().map(|&(cell, weight)| (cell, to_cap * weight)).collect::<Vec<_>>());
        // This is a rigid square on a half-space, less what the bricks show of that.
        let unresolved = 0.87 * (1.0 / width - 1.0 / side.hypot(footprint::brick_width(grid, pile.at)));
        let flexibility = self.mean(&beside, |soil| {
            (1.0 - self.model.ground.layers[soil.layer].material.nature.poisson_ratio)
                / (2.0 * soil.elasticity.shear_modulus)
        });
        let curve = Curve::Strength {
            fixed: 0.0,
            per_stress: side * side * ARCHING / (ARCHING - 1.0 + (side / width).powi(2)),
        };
        let fill = self.model.ground.layer_at(pile.at, pile.top + over).fill;
        let spring = Spring {
            law: Law { curve, opens: true, ..Law::linear(1.0 / (flexibility * unresolved)) },
            node: 0,
            reach: [0.0; 2],
            multiplicity: line.multiplicity,
            initial_stress: self.initial_stress(pile, over),
            enters: fill.map_or(pile.enters, |fill| fill.placed.start.max(pile.enters)),
            origin: None,
            least_stiffness: 0.0,
            is_cap: true,
            set_up: None,
        };
        self.push(spring, self.relative_along(&square, line.head(), [0.0, 0.0, -1.0]));
    }

    fn add_stress_gain(&mut self, bricks: &[(Index, f64)]) {
        for &(cell, weight) in bricks {
            let next = self.read_bricks.len();
            let place = *self.read_bricks.entry(self.bricks.position(&self.mesh.grid, cell)).or_insert(next);
            self.stress.push((self.springs.len(), place, weight));
        }
    }

    fn set_up(
        &mut self,
        pile: &Pile,
        patch: &Patch,
        bricks: &[(Index, f64)],
        further_out: &[(Index, f64)],
    ) -> Option<SetUp> {
        let clay = pile.driving.as_ref()?;
        let cavity = Cavity::new(&pile.section, clay, 0.5);
        let stress = self.initial_stress(pile, (patch.top + patch.bottom) / 2.0);
        // Between two soils the slower one rules.
        let slowness = self.mean(bricks, |soil| {
            WATER_UNIT_WEIGHT / (soil.elasticity.constrained_modulus() * soil.horizontal_permeability())
        });
        let driven = self.driving.iter().find(|driven| driven.day == pile.enters)?;
        let stress_from_driving =
            self.mean(further_out, |soil| soil.elasticity.at_rest_ratio() * driven.pressure(self.domain, soil, 0.0));
        Some(SetUp {
            driven: pile.enters,
            stress_from_driving,
            time_factor_per_day: 1.0 / (slowness * pile_radius(&pile.section).powi(2)),
            initial_strength: cavity
                .initial_strength(clay.undrained_strength.mean(patch.top, patch.bottom), clay.at_rest_ratio * stress),
            dissipation: self
                .dissipations
                .entry([cavity.plastic_radius, cavity.skempton_a].map(f64::to_bits))
                .or_insert_with(|| Arc::new(cavity.dissipation()))
                .clone(),
        })
    }

    fn add_tip(&mut self, sleeve: &Sleeve, line: &PileLine, unresolved: &UnresolvedCompliance) {
        let pile = sleeve.pile;
        let node = line.nodes.len() - 1;
        let joint = line.nodes[node].joint;
        let footprint = Footprint::new(&self.model.ground.site, &self.mesh.grid, &sleeve.end());
        let law =
            Law { compliance: unresolved.tip, ..laws::tip(&pile.tip, TIE * pile.axial_stiffness() / pile.length) };
        let [.., along] = pile.directions();
        let of_tip =
            (0..3).filter(|&axis| along[axis] != 0.0).map(|axis| (self.numbering.joints[joint][axis], -along[axis]));
        let on_base = [(self.numbering.support(), along[2])].into_iter().chain(of_tip).collect();
        let slip = if pile.on_base { on_base } else { self.relative_along(&footprint, joint, along) };
        let reach = [pile.length; 2];
        self.push(
            Spring {
                law,
                node,
                reach,
                multiplicity: line.multiplicity,
                initial_stress: 0.0,
                enters: self.meeting_day(pile, pile.length),
                origin: None,
                least_stiffness: 0.0,
                is_cap: false,
                set_up: None,
            },
            slip,
        );
    }
}
