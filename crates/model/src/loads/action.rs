//! What a load does to the site, whatever kind it is.

use crate::ground::{Outline, SAME_PLACE};
use crate::programme::Course;
use crate::structure::pile::{Head, Pile};

#[derive(Clone, Debug)]
pub struct Load {
    /// These are at the load's largest size.
    pub actions: Vec<Action>,
    pub course: Course,
    pub summary: LoadSummary,
}

/// How a force is spread on a raft.
#[derive(Clone, Debug)]
pub enum Spread {
    At([f64; 2]),
    /// It is even over the part of this outline that is on the raft.
    Over(Outline),
}

#[derive(Clone, Debug)]
pub enum Action {
    Traction(Traction),
    /// The force is downward, in kN.
    JointForce {
        joint: LoadedJoint,
        force: f64,
    },
    /// The force is downward on the modelled part of a raft, in kN.
    RaftForce {
        raft: usize,
        force: f64,
        spread: Spread,
    },
    /// From the first day of its course, the head is held at a `fall` below the steady one of time 0, in m.
    HeldHead {
        aquifer: Aquifer,
        fall: f64,
    },
    /// The water table falls this far everywhere, in m.
    TableFall(f64),
    Well(Well),
    /// The pressure in a `zone` of drains, and on the ground over it, falls by `suction`, in kPa.
    Vacuum {
        zone: usize,
        suction: f64,
    },
}

/// A well that is screened through the whole of one layer.
#[derive(Clone, Debug)]
pub struct Well {
    pub at: [f64; 2],
    pub layer: usize,
    pub diameter: f64,
    pub pumping: Pumping,
}

#[derive(Clone, Copy, Debug)]
pub enum Pumping {
    /// The whole well takes this much water, in m3/day.
    Rate(f64),
    /// The water in the well stands this far below its level at time 0.
    Fall(f64),
}

/// A downward pressure on the ground surface.
#[derive(Clone, Debug)]
pub struct Traction {
    pub pressure: f64,
    pub outline: Outline,
    /// A rigid one acts through a smooth rectangular plate that settles without tilting.
    pub is_rigid: bool,
    /// Its load has been taken off by this day, and any plate with it.
    pub leaves: Option<f64>,
}

#[derive(Clone, Copy, Debug)]
pub enum LoadedJoint {
    /// The force is that on one whole pile.
    PileHead(usize),
    /// The force is that on the part of the joint which is in the model, without its mirror images.
    Frame(usize),
    /// The force is spread evenly over the modelled part of a wall.
    Wall(usize),
}

/// Where a head is held.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Aquifer {
    Base,
    /// It is held at the base, and the final pressure is taken as linear in each column of soil (Tsuchiya 1986).
    BaseWithLinearProfile,
    Layer(usize),
}

/// How the report lists a load.
#[derive(Clone, Debug)]
pub struct LoadSummary {
    pub label: &'static str,
    pub size: f64,
    pub unit: &'static str,
    /// It says where the load acts. Loads that do not say are many and alike, and share one line for each label.
    pub place: Option<String>,
}

impl Action {
    pub fn traction(&self) -> Option<&Traction> {
        match self {
            Self::Traction(traction) => Some(traction),
            Self::JointForce { .. }
            | Self::RaftForce { .. }
            | Self::HeldHead { .. }
            | Self::TableFall(_)
            | Self::Well(_)
            | Self::Vacuum { .. } => None,
        }
    }

    pub fn aquifer(&self) -> Option<Aquifer> {
        match *self {
            Self::HeldHead { aquifer, .. } => Some(aquifer),
            Self::Traction(_)
            | Self::JointForce { .. }
            | Self::RaftForce { .. }
            | Self::TableFall(_)
            | Self::Well(_)
            | Self::Vacuum { .. } => None,
        }
    }
}

impl Traction {
    /// Tells whether it is a plate that covers a pile. It is then joined to the head, if that is at its level.
    pub fn rests_on(&self, pile: &Pile) -> bool {
        self.is_rigid && pile.head != Head::Detached && self.covers(pile.at)
    }

    /// Tells whether a place is within its bounds.
    pub fn covers(&self, at: [f64; 2]) -> bool {
        self.outline
            .bounds()
            .into_iter()
            .zip(at)
            .all(|([low, high], at)| (low - SAME_PLACE..=high + SAME_PLACE).contains(&at))
    }
}

impl Load {
    /// Tells whether it acts on what is built, and not on the ground.
    pub fn is_on_structure(&self) -> bool {
        matches!(self.actions.first(), Some(Action::JointForce { .. } | Action::RaftForce { .. }))
    }

    pub fn tractions(&self) -> impl Iterator<Item = &Traction> {
        self.actions.iter().filter_map(Action::traction)
    }
}
