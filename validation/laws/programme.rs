//! A random site and its programme, in which any feature may meet any other.
//!
//! Every edge lies on a grid line, and all piles are alike. So leaving out later work does not change the mesh.

use crate::dice::Dice;

pub const STAGES: usize = 5;
pub const WATER: f64 = 9.80665;

/// The site is this large. Its sides at x = 0 and y = 0 are mirrors.
pub const EXTENT: [f64; 2] = [24.0, 12.0];

pub const PILE_DIAMETER: f64 = 0.5;

pub const PIT: [[f64; 2]; 2] = [[0.0, 6.0], [6.0, 12.0]];
pub const RAFT: [[f64; 2]; 2] = [[12.0, 18.0], [0.0, 6.0]];
pub const RAFT_THICKNESS: f64 = 0.6;

/// Each wall weighs this much, in kN. It is 4 m long, 2.5 m high and 0.2 m thick.
pub const WALL_WEIGHT: f64 = 50.0;

pub struct Layer {
    pub name: &'static str,
    /// This is its depth at y = 0 and at the far side.
    pub bottom: [f64; 2],
    pub weight: f64,
    pub submerged: f64,
    /// It is in m/s.
    pub permeability: f64,
    pub is_sand: bool,
    pub material: String,
}

pub enum Height {
    /// The thickness is linear along x between two places, and constant beyond them.
    Thickness {
        x: [f64; 2],
        thickness: [f64; 2],
    },
    Level(f64),
}

pub enum Work {
    Fill {
        height: Height,
        weight: f64,
        material: String,
    },
    Surcharge {
        pressure: f64,
        x: [f64; 2],
        y: [f64; 2],
        is_rigid: bool,
    },
    TableFall(f64),
    Drawdown {
        head: f64,
        is_at_base: bool,
    },
    /// It has a `rate` in m3/day, or else a `head`.
    Well {
        rate: Option<f64>,
        head: f64,
    },
    Drains {
        depth: f64,
        is_open: bool,
        spacing: f64,
    },
    Vacuum(f64),
    Pile {
        x: f64,
        is_driven: bool,
        weight: f64,
        force: f64,
    },
    /// It stands on the piles at x = 0, 6 and 12, and has two floors with this load.
    Building(f64),
    /// It is dug through the crust, in the area `PIT`.
    Pit,
    /// It covers the floor of the pit, or else the area `RAFT`, and has this load and a wall.
    Raft {
        is_basement: bool,
        pressure: f64,
        is_rough: bool,
        drainage: Option<&'static str>,
    },
    /// It stands under the raft at the surface, and leans along x by this many degrees.
    RakedPile(f64),
}

pub struct Event {
    pub stage: usize,
    pub removed_in: Option<usize>,
    pub work: Work,
}

pub struct Programme {
    pub layers: Vec<Layer>,
    pub table: f64,
    /// The sand under the clay starts with this head.
    pub head: f64,
    pub base_drains: bool,
    pub has_large_strain: bool,
    pub pile_length: f64,
    /// Each has its days and its drainage.
    pub stages: Vec<(f64, &'static str)>,
    pub events: Vec<Event>,
}

fn elastic(modulus: String) -> String {
    format!("{{ model = 'elastic', young_modulus = {modulus}, poisson_ratio = 0.3 }}")
}

fn layers(dice: &mut Dice) -> Vec<Layer> {
    let crust = dice.length(1.5, 3.0);
    let near = dice.length(9.0, 12.0);
    let clay_bottom = [near, near + dice.perhaps(0.4, -2.0, 2.0)];
    let has_sand = dice.chance(0.65);
    let crust_material = match has_sand && dice.chance(0.6) {
        true => dice.sand(5.0),
        false => elastic(format!("'{} MPa'", dice.between(4.0, 12.0))),
    };
    let clay_material = match dice.chance(0.7) {
        true => dice.clay(true),
        false => elastic(format!("[[3, '{} MPa'], [14, '{} MPa']]", dice.between(1.5, 3.0), dice.between(3.0, 6.0))),
    };
    let [crust_weight, clay_weight] = [dice.between(16.5, 18.5), dice.between(15.0, 17.5)];
    let tight = 10_f64.powf(dice.between(-9.5, -8.3));
    let sand = |name, bottom| Layer {
        name,
        bottom,
        weight: 20.0,
        submerged: 20.0 - WATER,
        permeability: 5e-5,
        is_sand: true,
        material: elastic("'80 MPa'".into()),
    };
    vec![
        Layer {
            name: "crust",
            bottom: [crust; 2],
            weight: crust_weight,
            submerged: if has_sand { 10.0 } else { crust_weight - WATER },
            permeability: if has_sand { 1e-5 } else { 1e-8 },
            is_sand: has_sand,
            material: crust_material,
        },
        Layer {
            name: "clay",
            bottom: clay_bottom,
            weight: clay_weight,
            submerged: clay_weight - WATER,
            permeability: tight,
            is_sand: false,
            material: clay_material,
        },
        sand("sand", [18.0; 2]),
        sand("floor", [19.0; 2]),
    ]
}

impl Programme {
    pub fn random(seed: u64) -> Self {
        let dice = &mut Dice::new(seed);
        let mut stage = |low, high| {
            let drainage = ["drained", "undrained"].into_iter().find(|_| dice.chance(0.15));
            (dice.between(low, high).round(), drainage.unwrap_or("timed"))
        };
        let stages = vec![
            stage(30.0, 200.0),
            stage(100.0, 600.0),
            stage(20.0, 200.0),
            stage(100.0, 1000.0),
            stage(1000.0, 8000.0),
        ];
        let layers = layers(dice);
        let mut programme = Self {
            pile_length: layers[1].bottom[0].max(layers[1].bottom[1]).ceil() + 1.0,
            layers,
            table: dice.perhaps(0.75, 0.3, 1.4),
            head: dice.perhaps(0.35, -3.0, 1.5),
            base_drains: dice.chance(0.4),
            has_large_strain: dice.chance(0.3),
            stages,
            events: Vec::new(),
        };
        programme.add_earthworks(dice);
        programme.add_water(dice);
        programme.add_structure(dice);
        programme.add_foundations(dice);
        programme
    }

    fn add(&mut self, stage: usize, removed_in: Option<usize>, work: Work) {
        self.events.push(Event { stage, removed_in, work });
    }

    /// Loads with an edge stay well under the undrained bearing capacity.
    fn add_earthworks(&mut self, dice: &mut Dice) {
        let fill = |dice: &mut Dice, height| {
            let material = if dice.chance(0.5) { dice.sand(5.0) } else { elastic("'20 MPa'".into()) };
            Work::Fill { height, weight: dice.between(17.0, 20.0), material }
        };
        let when = |dice: &mut Dice, first: usize| {
            let stage = dice.choose(first..STAGES - 1);
            (stage, dice.chance(0.5).then(|| dice.choose(stage + 1..STAGES)))
        };
        let mut first = 0;
        if dice.chance(0.6) {
            let thickness = dice.between(0.5, 2.0);
            self.add(0, None, fill(dice, Height::Thickness { x: [0.0, 6.0], thickness: [thickness; 2] }));
            if dice.chance(0.4) {
                first = dice.choose(1..3);
                self.add(first, None, fill(dice, Height::Level(thickness)));
            }
        }
        for (x, rises) in [([6.0, 12.0], false), ([12.0, 18.0], true)] {
            if dice.chance(0.4) {
                let height = dice.between(0.3, 0.9);
                let (stage, removed_in) = when(dice, first);
                self.add(
                    stage,
                    removed_in,
                    fill(dice, Height::Thickness { x, thickness: if rises { [0.0, height] } else { [height, 0.0] } }),
                );
            }
        }
        if dice.chance(0.7) {
            let (stage, removed_in) = when(dice, 0);
            self.add(
                stage,
                removed_in,
                Work::Surcharge { pressure: dice.between(5.0, 15.0), x: [0.0, 12.0], y: [0.0, 6.0], is_rigid: false },
            );
        }
        if dice.chance(0.35) {
            let (stage, removed_in) = when(dice, 0);
            // The plate may not outlast a fill under it.
            let leaves = self
                .events
                .iter()
                .filter(|event| matches!(event.work, Work::Fill { .. }))
                .filter_map(|event| event.removed_in);
            let removed_in = leaves.filter(|&leaves| leaves > stage).chain(removed_in).min();
            self.add(
                stage,
                removed_in,
                Work::Surcharge { pressure: dice.between(5.0, 12.0), x: [18.0, 24.0], y: [6.0, 12.0], is_rigid: true },
            );
        }
    }

    fn add_water(&mut self, dice: &mut Dice) {
        if dice.chance(0.5) {
            let stage = dice.choose(0..STAGES);
            let removed_in = (stage + 1 < STAGES && dice.chance(0.3)).then_some(STAGES - 1);
            self.add(stage, removed_in, Work::TableFall(dice.between(0.3, 2.5)));
        }
        let stage = dice.choose(0..STAGES);
        let head = dice.between(1.0, 4.0);
        match dice.choose(0..5) {
            0 | 1 => self.add(stage, None, Work::Drawdown { head, is_at_base: self.base_drains && dice.chance(0.5) }),
            2 => {
                let has_rate = self.base_drains && self.stages[stage].1 != "undrained";
                self.add(stage, None, Work::Well { rate: has_rate.then_some(40.0 * head), head });
            }
            _ => {}
        }
        if dice.chance(0.5) {
            let stage = dice.choose(0..3);
            let is_open = dice.chance(0.4);
            self.add(
                stage,
                None,
                Work::Drains {
                    depth: if is_open { 15.0 } else { dice.length(5.0, 7.0) },
                    is_open,
                    spacing: dice.between(1.2, 2.5),
                },
            );
            if dice.chance(0.4) {
                self.add(stage, Some(stage + 2), Work::Vacuum(dice.between(10.0, 30.0)));
            }
        }
    }

    fn add_structure(&mut self, dice: &mut Dice) {
        let pile = |dice: &mut Dice, x, is_driven| Work::Pile {
            x,
            is_driven,
            weight: dice.perhaps(0.5, 24.0, 25.0),
            force: dice.perhaps(0.6, 50.0, 300.0),
        };
        // This pile is there from the start, so that the bricks at the tips are always fine.
        self.add(0, None, pile(dice, 21.0, false));
        if dice.chance(0.7) {
            let stage = dice.choose(1..STAGES - 1);
            let is_driven = dice.chance(0.35);
            for x in [0.0, 6.0, 12.0] {
                self.add(stage, None, pile(dice, x, is_driven));
            }
            if dice.chance(0.6) {
                self.add(stage + 1, None, Work::Building(dice.between(4.0, 10.0)));
            }
        }
    }

    fn add_foundations(&mut self, dice: &mut Dice) {
        let raft = |dice: &mut Dice, is_basement: bool| Work::Raft {
            is_basement,
            pressure: if is_basement { dice.between(18.0, 35.0) } else { dice.between(0.0, 8.0) },
            is_rough: dice.chance(0.4),
            drainage: ["sealed", "drained"].into_iter().find(|_| dice.chance(0.3)),
        };
        if dice.chance(0.5) {
            let stage = dice.choose(0..STAGES - 1);
            self.add(stage, None, Work::Pit);
            if dice.chance(0.7) {
                self.add(dice.choose(stage + 1..STAGES), None, raft(dice, true));
            }
        }
        let stage = dice.choose(0..STAGES);
        // The pile and the column at x = 12 join this raft, so the one must come before it and the other after it.
        let is_in_the_way = |event: &Event| match event.work {
            Work::Fill { .. } => event.stage <= stage && event.removed_in.is_some_and(|gone| gone >= stage),
            Work::Pile { x, .. } => x == RAFT[0][0] && event.stage > stage,
            Work::Building(_) => event.stage < stage,
            _ => false,
        };
        if dice.chance(0.6) && !self.events.iter().any(is_in_the_way) {
            self.add(stage, None, raft(dice, false));
            if dice.chance(0.5) {
                self.add(stage, None, Work::RakedPile(dice.perhaps(0.6, 3.0, 10.0)));
            }
        }
    }

    /// Gives the day on which a stage starts.
    pub fn start(&self, stage: usize) -> f64 {
        self.stages[..stage].iter().map(|&(days, _)| days).sum()
    }

    /// Gives how much of an event's load acts on a day.
    pub fn part(&self, event: &Event, day: f64) -> f64 {
        let ramp = |stage: usize| ((day - self.start(stage)) / self.stages[stage].0).clamp(0.0, 1.0);
        ramp(event.stage) - event.removed_in.map_or(0.0, ramp)
    }
}
