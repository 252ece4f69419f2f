//! What every soil law answers. No answer has a default, so that a new law cannot be taken for an old one.

use std::fmt::Debug;

use downdrag_input::Profile;
use downdrag_mechanics::Tensor;
use downdrag_mechanics::elastic::Elastic;

use crate::state::{Hint, Increment, SoilState, Tangent, Update};

/// Where one compressibility must stand for a curve, it is the secant over this gain in stress, in kPa.
pub const TYPICAL_LOAD: f64 = 20.0;

/// A mean over the height of a brick is taken at this many depths.
const SLICES: usize = 8;

/// The response of one stress point. It is pure: a committed state and a strain go in, and a trial state comes out.
pub trait StressStrain: Sync {
    /// Gives `None` when the increment is too large to follow. The `hint` comes from a similar increment.
    fn update(&self, increment: &Increment, hint: Option<Hint>) -> Option<Update>;

    /// Gives the `updates` of up to four points over the same days. A law may have a quicker way than one by one.
    fn update_several(&self, increments: &[Increment], hints: &[Option<Hint>], updates: &mut [Option<Update>]) {
        for ((increment, &hint), update) in increments.iter().zip(hints).zip(updates) {
            *update = self.update(increment, hint);
        }
    }

    /// Gives the derivative of the `update` that this increment gave.
    fn tangent(&self, increment: &Increment, update: &Update) -> Tangent;

    /// Gives the stiffness on unloading from a `state`. The point had the elasticity `at_rest` before any load.
    fn unloading_stiffness(&self, at_rest: &Elastic, state: &SoilState) -> Elastic;
}

pub trait SoilLaw: StressStrain + Debug + Send {
    /// Gives the parameters in one line, for the report.
    fn describe(&self) -> String;

    fn nature(&self) -> Nature;

    fn at_rest(&self, place: InSitu) -> AtRest;

    /// Gives the parameter that may vary with depth. The mesh has levels where it jumps or bends sharply.
    fn profile(&self) -> Option<&Profile>;

    /// Gives the stiffness of a whole brick under a small change of stress.
    fn brick_elasticity(&self, brick: &BrickColumn) -> Elastic;

    /// Gives the state from which a brick of level ground starts.
    fn initial_state(&self, brick: &BrickColumn) -> SoilState;

    /// Sloping ground finds its balance before time 0, and its stress at a `depth` changes from that of the `level`
    /// state to `stress`. This gives the state that has the new stress and the typed stress history.
    fn state_on_slope(&self, depth: f64, level: &SoilState, stress: Tensor) -> SoilState;

    /// Gives the vertical strain in an oedometer for a `gain` in stress, with no creep.
    fn oedometer_strain(&self, at_rest: &Elastic, state: &SoilState, gain: f64) -> f64;

    fn compressibilities(&self, at_rest: &Elastic, initial: &SoilState) -> Compressibilities;

    /// Gives the permeability after a volume strain, over the initial one. The strain is positive in swelling.
    fn permeability_factor(&self, volume_strain: f64) -> f64;

    /// Gives the vertical strain from creep under the ground's own weight, after some `days`.
    fn creep_at_rest(&self, place: InSitu, days: f64) -> f64;
}

/// The facts about a law that hold at every point.
#[derive(Clone, Copy, Debug)]
pub struct Nature {
    pub poisson_ratio: f64,
    /// A linear elastic soil remembers nothing, and its stiffness is assembled only once.
    pub is_linear_elastic: bool,
    pub creeps: bool,
    /// Clay stays saturated above the water table, whatever its permeability.
    pub is_clay: bool,
    /// A soil has this if it knows its void ratio. No real compression can be larger.
    pub porosity: Option<f64>,
    /// It is false if `permeability_factor` is always 1.
    pub permeability_varies: bool,
    /// A soil has this if its elasticity is the same at every depth and stress.
    pub uniform_stiffness: Option<Elastic>,
    /// A soil has this if it fails by friction alone. It bounds K0.
    pub cohesionless_friction_angle: Option<f64>,
    /// Fill drains freely, and starts from `SoilState::default()`. This says why the soil cannot be one.
    pub unfit_for_fill: Option<Refusal>,
}

#[derive(Clone, Copy, Debug)]
pub struct Refusal {
    pub problem: &'static str,
    pub cure: &'static str,
}

/// A point in the ground before any load.
#[derive(Clone, Copy, Debug)]
pub struct InSitu {
    /// Profiles of parameters are given against this depth, in m.
    pub depth: f64,
    /// This is the vertical effective stress, in kPa.
    pub stress: f64,
}

/// The soil at such a point.
#[derive(Clone, Copy, Debug)]
pub struct AtRest {
    /// This is the stiffness under a small shear. Piles take it for the ground that the mesh does not resolve.
    pub elasticity: Elastic,
    /// This is mv. For a soil that has a yield stress, it is the value just past that stress.
    pub compressibility: f64,
    /// This is K0, unless the layer gives its own.
    pub at_rest_ratio: f64,
    /// This is the yield stress as it was typed, which may be less than the present stress.
    pub given_yield_stress: Option<f64>,
}

/// The vertical line through the centre of a brick.
pub struct BrickColumn<'a> {
    /// This is the effective stress at the centre.
    pub stress: Tensor,
    /// The layer may give its own K0.
    pub given_at_rest_ratio: Option<f64>,
    /// This is the law's [`SoilLaw::profile`].
    pub profile: Option<&'a Profile>,
    /// It gives the point at a fraction of the way from the top to the bottom.
    pub point: &'a dyn Fn(f64) -> InSitu,
}

impl BrickColumn<'_> {
    pub fn centre(&self) -> InSitu {
        (self.point)(0.5)
    }

    /// Each stretch between two points of the profile is sliced on its own, so that no band is missed.
    pub fn mean(&self, of: impl Fn(InSitu) -> f64) -> f64 {
        let mut edges = vec![0.0];
        if let Some(profile) = self.profile.filter(|profile| !profile.is_constant()) {
            let [top, bottom] = [0.0, 1.0].map(|fraction| (self.point)(fraction).depth);
            let fractions = profile.0.iter().map(|&[depth, _]| (depth - top) / (bottom - top));
            edges.extend(fractions.filter(|fraction| (1e-9..1.0 - 1e-9).contains(fraction)));
        }
        edges.push(1.0);
        let of_stretch = |&[from, to]: &[f64; 2]| {
            let middles = (0..SLICES).map(|slice| from + (to - from) * (slice as f64 + 0.5) / SLICES as f64);
            (to - from) * middles.map(|fraction| of((self.point)(fraction))).sum::<f64>() / SLICES as f64
        };
        edges.array_windows().map(of_stretch).sum()
    }
}

/// These are two values of mv for a brick at the start, in 1/kPa.
pub struct Compressibilities {
    /// This one scales the errors and the storage. It is the secant over [`TYPICAL_LOAD`].
    pub typical: f64,
    /// This one turns a given cv into the initial permeability.
    pub for_permeability: f64,
}
