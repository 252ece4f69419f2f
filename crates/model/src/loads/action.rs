//! What a load does to the site, whatever kind it is.

use crate::ground::Outline;
use crate::programme::Course;

#[derive(Clone, Debug)]
pub struct Load {
    /// These are at the load's largest size.
    pub actions: Vec<Action>,
    pub course: Course,
    pub summary: LoadSummary,
}

#[derive(Clone, Debug)]
pub enum Action {
    Traction(Traction),
    /// The force is downward, in kN.
    JointForce {
        joint: LoadedJoint,
        force: f64,
    },
    /// The head is held at a `fall` below the hydrostatic one, in m.
    HeldHead {
        aquifer: Aquifer,
        fall: f64,
    },
}

/// A downward pressure on the ground surface.
#[derive(Clone, Debug)]
pub struct Traction {
    pub pressure: f64,
    pub outline: Outline,
    /// A rigid one acts through a smooth rectangular plate that settles without tilting.
    pub is_rigid: bool,
}

#[derive(Clone, Copy, Debug)]
pub enum LoadedJoint {
    /// The force is that on one whole pile.
    PileHead(usize),
    /// The force is that on the part of the joint which is in the model, without its mirror images.
    Frame(usize),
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
            Self::JointForce { .. } | Self::HeldHead { .. } => None,
        }
    }

    pub fn aquifer(&self) -> Option<Aquifer> {
        match *self {
            Self::HeldHead { aquifer, .. } => Some(aquifer),
            Self::Traction(_) | Self::JointForce { .. } => None,
        }
    }
}

impl Load {
    pub fn tractions(&self) -> impl Iterator<Item = &Traction> {
        self.actions.iter().filter_map(Action::traction)
    }
}
