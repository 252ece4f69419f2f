//! The loads, as nodal forces and held pressures through time.

use std::collections::BTreeMap;

use downdrag_mechanics::plate;
use downdrag_mesh::{Face, Grid, Index, SlabCell, SlabRole};
use downdrag_model::units::WATER_UNIT_WEIGHT;
use downdrag_model::{Action, Aquifer, Course, Load, LoadedJoint, Period, Pumping, Sample, Spread, Traction, Well};

use crate::component::{PoreWater, stored_water};
use crate::domain::wells::screens;
use crate::domain::{Domain, SoilBrick, along_brick};
use crate::state::Acting;

/// Each term is an index of the state, and a value to add there.
type Terms = Vec<(usize, f64)>;

/// What one load at its full size adds to each part of [`Acting`].
struct Pattern {
    course: Course,
    /// It acts after the start of these days, and up to their end.
    days: Period,
    forces: Terms,
    held: Terms,
    at_rest: Terms,
    water: Terms,
    pumped: Terms,
    table_fall: f64,
}

const ALWAYS: Period = Period { start: f64::MIN, end: f64::MAX };

pub struct Loading {
    patterns: Vec<Pattern>,
    /// Each is the index of a head that is held, and the day after which it no longer follows the water table.
    held_heads: Vec<(usize, f64)>,
    /// These are the values at time 0. They hold only the pressure of consolidation that is under way.
    pub initial: Vec<f64>,
}

impl Loading {
    pub fn new(domain: &Domain, water: PoreWater) -> Self {
        let model = domain.model;
        let numbering = &domain.numbering;
        let mut patterns = vec![Pattern::of_initial_pressures(domain, water)];
        let mut held_heads: Vec<(usize, f64)> = Vec::new();
        let mut wells = 0..;
        for load in &model.loads {
            let mut pattern = Pattern::empty(load.course.clone());
            for action in &load.actions {
                match *action {
                    Action::Traction(ref traction) => patterns.extend(Pattern::of_traction(domain, load, traction)),
                    Action::JointForce { joint, force } => pattern.add_joint_force(domain, joint, force),
                    Action::RaftForce { raft, force, ref spread } => {
                        pattern.add_raft_force(domain, raft, force, spread)
                    }
                    Action::HeldHead { aquifer, fall } => pattern.add_held_head(domain, aquifer, fall),
                    Action::TableFall(fall) => pattern.add_table_fall(domain, fall),
                    Action::Well(ref well) => pattern.add_well(domain, wells.next().unwrap_or(0), well),
                    Action::Vacuum { zone, suction } => pattern.held.push((numbering.drain_water(zone), -suction)),
                }
            }
            let is_vacuum = load.actions.iter().any(|action| matches!(action, Action::Vacuum { .. }));
            held_heads
                .extend(pattern.held.iter().filter(|_| !is_vacuum).map(|&(index, _)| (index, load.course.first_day())));
            patterns.push(pattern);
        }
        held_heads.sort_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
        held_heads.dedup_by_key(|&mut (index, _)| index);
        patterns.extend((0..model.piles.len()).filter_map(|pile| Pattern::of_pile_weight(domain, pile)));
        let initial = domain.mean_by_index(|brick| initial_pressure(domain, brick));
        Self { patterns, held_heads, initial }
    }

    pub fn acting(&self, day: f64) -> Acting {
        let zeros = || vec![0.0; self.initial.len()];
        let mut acting = Acting {
            day,
            forces: zeros(),
            held: zeros(),
            at_rest: zeros(),
            water: zeros(),
            pumped: Vec::new(),
            table_fall: 0.0,
            is_before_start: false,
        };
        self.set_acting(day, &mut acting);
        acting
    }

    /// Moves the loads of another day to this one. It touches only the entries that some load does.
    pub fn set_acting(&self, day: f64, acting: &mut Acting) {
        acting.day = day;
        let parts: Vec<f64> = self.patterns.iter().map(|pattern| pattern.part(day)).collect();
        let patterns = || self.patterns.iter().zip(&parts);
        let set = |vector: &mut [f64], terms: fn(&Pattern) -> &Terms| {
            self.patterns.iter().flat_map(terms).for_each(|&(index, _)| vector[index] = 0.0);
            for (pattern, part) in patterns() {
                terms(pattern).iter().for_each(|&(index, value)| vector[index] += part * value);
            }
        };
        set(&mut acting.forces, |pattern| &pattern.forces);
        set(&mut acting.held, |pattern| &pattern.held);
        set(&mut acting.at_rest, |pattern| &pattern.at_rest);
        set(&mut acting.water, |pattern| &pattern.water);
        acting.pumped = patterns()
            .flat_map(|(pattern, part)| pattern.pumped.iter().map(move |&(index, rate)| (index, part * rate)))
            .collect();
        acting.table_fall = patterns().map(|(pattern, part)| part * pattern.table_fall).sum();
        for &(index, _) in self.held_heads.iter().filter(|&&(_, from)| day > from || from == 0.0) {
            acting.held[index] += WATER_UNIT_WEIGHT * acting.table_fall;
        }
    }

    /// Gives the sum of the forces, downward.
    pub fn applied_load(&self, day: f64) -> f64 {
        let total = |pattern: &Pattern| pattern.part(day) * pattern.forces.iter().map(|(_, force)| force).sum::<f64>();
        0.0 - self.patterns.iter().map(total).sum::<f64>()
    }
}

/// Gives the mean excess pressure over a brick at time 0.
fn initial_pressure(domain: &Domain, brick: &SoilBrick) -> f64 {
    let layer = domain.layer_of(brick);
    let Some(profile) =
        layer.excess_pressure.as_ref().filter(|_| !domain.numbering.is_air(domain.pressure_index(brick.cell)))
    else {
        return 0.0;
    };
    let ground = &domain.model.ground;
    let [x, y, _] = domain.grid().centre(brick.cell);
    let table = layer.below_ground(&ground.site, [x, y], ground.site.water_table.depth_at([x, y]));
    let [top, bottom] = along_brick(ground, domain.grid(), brick.cell, layer, brick.at_rest, |line| {
        [0.0, 1.0].map(|end| (line.point)(end).depth)
    });
    let wet = table.max(top);
    if wet < bottom { profile.mean(wet, bottom) * (bottom - wet) / (bottom - top) } else { 0.0 }
}

impl Pattern {
    fn empty(course: Course) -> Self {
        let none = Vec::new;
        Self {
            course,
            days: ALWAYS,
            forces: none(),
            held: none(),
            at_rest: none(),
            water: none(),
            pumped: none(),
            table_fall: 0.0,
        }
    }

    fn part(&self, day: f64) -> f64 {
        if self.days.start < day && day <= self.days.end { self.course.at(day) } else { 0.0 }
    }

    /// A pressure acts on the fill that is there when it comes. As fill is taken from under it, it moves down.
    fn of_traction(domain: &Domain, load: &Load, traction: &Traction) -> Vec<Self> {
        let grid = domain.grid();
        let comes = if traction.is_rigid { load.course.first_day() } else { load.course.start() };
        let fills =
            domain.model.ground.fills().iter().filter_map(|layer| layer.fill).filter(|fill| fill.placed.start <= comes);
        let mut days: Vec<f64> =
            fills.filter_map(|fill| Some(fill.removed?.start)).chain([ALWAYS.start, ALWAYS.end]).collect();
        days.sort_by(f64::total_cmp);
        days.dedup();
        let between = |&[start, end]: &[f64; 2]| {
            let mut pattern = Self { days: Period { start, end }, ..Self::empty(load.course.clone()) };
            // A plate leaves with the fill under it at the latest, and stays on that to the end.
            let today = if traction.is_rigid { comes } else { start };
            for column @ [i, j] in grid.columns() {
                let level = domain.level_on_fill(column, |fill| {
                    fill.placed.start <= comes && fill.removed.is_none_or(|removed| removed.start > today)
                });
                for (index, area) in domain
                    .vertical_freedoms(column, level)
                    .into_iter()
                    .zip(traction.outline.shares(grid.plan_of([i, j, 0])))
                {
                    pattern.forces.extend((area != 0.0).then_some((index, -traction.pressure * area)));
                }
            }
            pattern
        };
        days.array_windows().map(between).collect()
    }

    fn of_pile_weight(domain: &Domain, number: usize) -> Option<Self> {
        let pile = Some(&domain.model.piles[number]).filter(|pile| pile.unit_weight > 0.0)?;
        let line = &domain.mesh.structure.piles[number];
        let forces = line.nodes.iter().map(|node| {
            (domain.numbering.joints[node.joint][2], -line.multiplicity * pile.weight(&domain.model.ground, node.reach))
        });
        Some(Self { forces: forces.collect(), ..Self::empty(Course::ramp(Period::instant(pile.enters))) })
    }

    fn add_joint_force(&mut self, domain: &Domain, joint: LoadedJoint, force: f64) {
        let structure = &domain.mesh.structure;
        let (joint, force) = match joint {
            LoadedJoint::PileHead(pile) => (structure.piles[pile].head(), force * structure.piles[pile].multiplicity),
            LoadedJoint::Frame(joint) => (structure.frame[joint], force),
            LoadedJoint::Wall(wall) => {
                let walls = structure.slabs.iter().filter(|slab| slab.role == SlabRole::Wall(wall));
                let cells = walls.flat_map(|slab| &slab.cells);
                return self.add_even_force(
                    domain,
                    force,
                    cells.map(|cell| (cell, Sample { at: cell.centroid, area: cell.area })).collect(),
                );
            }
        };
        self.forces.push((domain.numbering.joints[joint][2], -force));
    }

    fn add_raft_force(&mut self, domain: &Domain, raft: usize, force: f64, spread: &Spread) {
        let slab = &domain.mesh.structure.slabs[raft];
        let axes = domain.model.rafts[raft].axes;
        let samples = match spread {
            Spread::At(at) => {
                let at = axes.to_local(*at);
                vec![(&slab.cells[slab.cell_at(at)], Sample { at, area: 1.0 })]
            }
            Spread::Over(outline) => {
                let outline = outline.mapped(|at| axes.to_local(at));
                let in_cell =
                    |cell| SlabCell::samples_within(cell, &outline).into_iter().map(move |sample| (cell, sample));
                slab.cells.iter().flat_map(in_cell).collect()
            }
        };
        self.add_even_force(domain, force, samples);
    }

    /// Shares a downward force among some places in a slab, by their areas.
    fn add_even_force(&mut self, domain: &Domain, force: f64, samples: Vec<(&SlabCell, Sample)>) {
        let pressure = force / samples.iter().map(|(_, sample)| sample.area).sum::<f64>();
        let mut forces: BTreeMap<usize, f64> = BTreeMap::new();
        for (cell, sample) in samples {
            for (joint, weight) in cell.joints.into_iter().zip(plate::shape(cell.across(sample.at))) {
                *forces.entry(domain.numbering.joints[joint][2]).or_default() -= pressure * sample.area * weight;
            }
        }
        self.forces.extend(forces);
    }

    fn add_held_head(&mut self, domain: &Domain, aquifer: Aquifer, fall: f64) {
        let pressure = -WATER_UNIT_WEIGHT * fall;
        let held = (domain.numbering.held_pressure(aquifer), pressure);
        self.held.push(held);
        if aquifer == Aquifer::BaseWithLinearProfile {
            self.at_rest.extend(linear_profile(domain, pressure));
            self.at_rest.push(held);
        }
    }

    /// Water that is compressible swells as the hydrostatic pressure falls.
    fn add_table_fall(&mut self, domain: &Domain, fall: f64) {
        self.table_fall = fall;
        let stored = domain.bricks.iter().filter(|brick| brick.storage > 0.0);
        self.water
            .extend(stored.map(|brick| (domain.pressure_index(brick.cell), -WATER_UNIT_WEIGHT * fall * brick.storage)));
    }

    fn add_well(&mut self, domain: &Domain, number: usize, well: &Well) {
        match well.pumping {
            Pumping::Fall(fall) => self.held.push((domain.numbering.well_water(number), -WATER_UNIT_WEIGHT * fall)),
            Pumping::Rate(rate) => {
                for screen in screens(domain, well) {
                    let taken = rate * screen.share;
                    self.pumped.extend([
                        (domain.pressure_index(screen.brick.cell), taken),
                        (domain.numbering.open_water(), -taken),
                    ]);
                }
            }
        }
    }

    /// The ground is in equilibrium with its pressures at time 0, so this cancels their push and the water that they store.
    fn of_initial_pressures(domain: &Domain, water: PoreWater) -> Self {
        let pattern = Self::empty(Course::ramp(Period::instant(-1.0)));
        if domain.model.ground.layers.iter().all(|layer| layer.excess_pressure.is_none()) {
            return pattern;
        }
        let [mut pressures, mut forces] = [(); 2].map(|()| vec![0.0; domain.numbering.total]);
        for brick in domain.bricks.iter() {
            let pressure = initial_pressure(domain, brick);
            pressures[domain.pressure_index(brick.cell)] = pressure;
            let freedoms = domain.numbering.corners(domain.grid(), brick.cell);
            for (&index, gradient) in freedoms.as_flattened().iter().zip(brick.gradients.as_flattened()) {
                forces[index] += pressure * brick.volume * brick.biot_coefficient * gradient;
            }
        }
        let stored = stored_water(domain, water.storage, &pressures);
        let cancelling = |vector: Vec<f64>| {
            vector.into_iter().map(|value| -value).enumerate().filter(|&(_, value)| value != 0.0).collect()
        };
        Self { forces: cancelling(forces), water: cancelling(stored), ..pattern }
    }
}

/// Gives the pressure that is zero at level 0 and grows linearly to `at_base` in each column.
fn linear_profile(domain: &Domain, at_base: f64) -> Terms {
    let grid = domain.grid();
    let numbering = &domain.numbering;
    let mut terms = Vec::new();
    for cell @ [i, j, _] in grid.bricks() {
        let lowest = grid.lowest_brick([i, j]);
        let base = grid.face_centre(lowest, Face::Bottom)[2];
        terms.push((domain.pressure_index(cell), at_base * grid.centre(cell)[2] / base));
        for (face, index) in Face::ALL.into_iter().zip(numbering.faces[grid.cell_number(cell)]) {
            let is_first_visit = face.is_high() || grid.neighbour(cell, face).is_none();
            if let Some(index) = index.filter(|index| is_first_visit && numbering.pressures.contains(index)) {
                let base = if face.axis() < 2 { base_under_side(grid, lowest, face) } else { base };
                terms.push((index, at_base * grid.face_centre(cell, face)[2] / base));
            }
        }
    }
    terms
}

fn base_under_side(grid: &Grid, lowest: Index, side: Face) -> f64 {
    let corners = grid.corners(lowest);
    (0..4).filter(|&corner| side.has_corner(corner)).map(|corner| corners[corner][2] / 2.0).sum()
}
