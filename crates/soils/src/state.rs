//! What a stress point remembers, and how an increment of strain changes it.

use downdrag_mechanics::Tensor;
use downdrag_mechanics::elastic::Elastic;
use nalgebra::Matrix6;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SoilState {
    /// This is the effective stress.
    pub stress: Tensor,
    /// Each law gives these its own meaning. Checkpoints hold them, so a meaning must not change.
    pub variables: [f64; 2],
}

/// The way from a committed state to a trial one.
#[derive(Clone, Copy, Debug)]
pub struct Increment<'a> {
    /// The point had this elasticity before any load.
    pub at_rest: Elastic,
    pub committed: &'a SoilState,
    pub strain: Tensor,
    pub days: f64,
}

/// The unknowns at which a law's own iteration ended. They are a good start for a similar increment.
pub type Hint = [f64; 3];

#[derive(Clone, Copy, Debug, Default)]
pub struct Update {
    pub state: SoilState,
    /// This is the elastic shear modulus over the increment.
    pub shear_modulus: f64,
    /// The plastic flow of this increment would leave this part of a small extra shear stress. It is 1 when elastic.
    pub retained: f64,
    pub hint: Option<Hint>,
}

/// The rows of d stress / d strain.
pub type Tangent = [Tensor; 6];

/// Gives the stress in level ground, from the `vertical` compression and K0.
pub fn upright(vertical: f64, at_rest_ratio: f64) -> Tensor {
    [-at_rest_ratio * vertical, -at_rest_ratio * vertical, -vertical, 0.0, 0.0, 0.0]
}

/// The least stiffness is this part of the norm of the skew one. On an embankment, 0.4 and 1 both took a fifth more solves.
const AGAINST_SKEW: f64 = 0.6;

/// Gives the nearest symmetric stiffness that keeps at least the part `least` of the elastic one in every direction.
///
/// Sand that flows without dilating has a large skew part, which the matrix leaves out. Iterations then diverge along
/// any direction that is much softer than that part, so it keeps more.
pub fn made_definite(tangent: &Tangent, elastic: &Elastic, least: f64) -> Tangent {
    let matrix = |rows: &Tangent| Matrix6::from_fn(|i, j| (rows[i][j] + rows[j][i]) / 2.0);
    let symmetric = matrix(tangent);
    let unloading = matrix(&elastic.matrix());
    if (symmetric - unloading * least).cholesky().is_some() {
        return symmetric.into();
    }
    let clipped = || {
        let root = unloading.cholesky()?.l();
        let inverse = root.try_inverse()?;
        let mut modes = (inverse * symmetric * inverse.transpose()).try_symmetric_eigen(1e-12, 200)?;
        let skew = inverse * Matrix6::from_fn(|i, j| (tangent[i][j] - tangent[j][i]) / 2.0) * inverse.transpose();
        let least = least.max(AGAINST_SKEW * skew.norm());
        modes.eigenvalues.apply(|value| *value = value.max(least));
        Some(root * modes.recompose() * root.transpose()).filter(|matrix| matrix.iter().all(|entry| entry.is_finite()))
    };
    clipped().unwrap_or(unloading).into()
}
