//! Soil laws: a committed state and a strain increment in, the stress and the trial state out.

mod mohr_coulomb;
mod root;
mod soft_clay;
#[cfg(test)]
mod tests;

use nalgebra::Matrix6;

pub use self::mohr_coulomb::MohrCoulomb;
pub use self::soft_clay::{Creep, SoftClay};
use crate::Tensor;
use crate::elastic::Elastic;

#[derive(Clone, Copy, Debug)]
pub enum Law<'a> {
    Elastic(Elastic),
    MohrCoulomb(Elastic, &'a MohrCoulomb),
    SoftClay(&'a SoftClay),
}

/// What a stress point remembers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    /// Effective.
    pub stress: Tensor,
    /// Of clay: the mean stress at the tip of the yield surface.
    pub yield_size: f64,
    /// Of clay that creeps: the logarithm of the size of the surface through the stress over `yield_size`.
    pub overstress: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Update {
    pub state: State,
    /// Elastic, over the increment.
    pub shear_modulus: f64,
    /// The part of a small extra shear stress that the plastic flow of this increment would leave; 1 when elastic.
    pub retained: f64,
    /// Where the iteration ended, which is a good start for a similar increment.
    pub hint: Option<[f64; 3]>,
}

/// The rows of d stress / d strain.
pub type Tangent = [Tensor; 6];

impl Law<'_> {
    /// `None` when the increment is too wild to follow.
    pub fn update(&self, committed: &State, strain: &Tensor, days: f64, hint: Option<[f64; 3]>) -> Option<Update> {
        match *self {
            Self::Elastic(elastic) => Some(elastic_update(&elastic, committed, strain)),
            Self::MohrCoulomb(elastic, strength) => strength.update(&elastic, committed, strain).map(|both| both.0),
            Self::SoftClay(clay) => clay.update(committed, strain, days, hint),
        }
    }

    /// The derivative of the `update` that these arguments gave.
    pub fn tangent(&self, committed: &State, strain: &Tensor, days: f64, update: &Update) -> Tangent {
        match *self {
            Self::Elastic(elastic) => elastic.matrix(),
            Self::MohrCoulomb(elastic, strength) => strength
                .update(&elastic, committed, strain)
                .and_then(|both| both.1)
                .map_or(elastic.matrix(), |part| part.tangent()),
            Self::SoftClay(clay) => clay.tangent(committed, strain, days, update),
        }
    }

    /// The stiffness on unloading from a state.
    pub fn elasticity(&self, state: &State) -> Elastic {
        match *self {
            Self::Elastic(elastic) | Self::MohrCoulomb(elastic, _) => elastic,
            Self::SoftClay(clay) => clay.elasticity(state),
        }
    }
}

fn elastic_update(elastic: &Elastic, committed: &State, strain: &Tensor) -> Update {
    let change = elastic.stress(strain);
    let stress = std::array::from_fn(|i| committed.stress[i] + change[i]);
    Update { state: State { stress, ..*committed }, shear_modulus: elastic.shear_modulus, retained: 1.0, hint: None }
}

/// The nearest symmetric stiffness that keeps at least the part `least` of the elastic one in every direction.
pub fn made_definite(tangent: &Tangent, elastic: &Elastic, least: f64) -> Tangent {
    let matrix = |rows: &Tangent| Matrix6::from_fn(|i, j| (rows[i][j] + rows[j][i]) / 2.0);
    let (symmetric, unloading) = (matrix(tangent), matrix(&elastic.matrix()));
    if (symmetric - unloading * least).cholesky().is_some() {
        return symmetric.into();
    }
    let clipped = || {
        let root = unloading.cholesky()?.l();
        let inverse = root.try_inverse()?;
        let mut modes = (inverse * symmetric * inverse.transpose()).try_symmetric_eigen(1e-12, 200)?;
        modes.eigenvalues.apply(|value| *value = value.max(least));
        Some(root * modes.recompose() * root.transpose()).filter(|matrix| matrix.iter().all(|entry| entry.is_finite()))
    };
    clipped().unwrap_or(unloading).into()
}
