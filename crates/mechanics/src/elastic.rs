//! Isotropic linear elasticity.

use crate::Tensor;

#[derive(Clone, Copy, Debug)]
pub struct Elastic {
    /// Lamé's first constant.
    pub lambda: f64,
    pub shear_modulus: f64,
}

impl Elastic {
    pub fn new(young_modulus: f64, poisson_ratio: f64) -> Self {
        let shear_modulus = young_modulus / (2.0 * (1.0 + poisson_ratio));
        Self { lambda: 2.0 * shear_modulus * poisson_ratio / (1.0 - 2.0 * poisson_ratio), shear_modulus }
    }

    /// The stiffness in one-dimensional compression, 1 / mv.
    pub fn constrained_modulus(&self) -> f64 {
        self.lambda + 2.0 * self.shear_modulus
    }

    pub fn bulk_modulus(&self) -> f64 {
        self.lambda + 2.0 / 3.0 * self.shear_modulus
    }

    pub fn scaled(&self, factor: f64) -> Self {
        Self { lambda: factor * self.lambda, shear_modulus: factor * self.shear_modulus }
    }

    /// The rows of d stress / d strain.
    pub fn matrix(&self) -> [Tensor; 6] {
        std::array::from_fn(|row| self.stress(&std::array::from_fn(|i| f64::from(i == row))))
    }

    /// K0, the horizontal stress over the vertical one in one-dimensional compression.
    pub fn at_rest_ratio(&self) -> f64 {
        self.lambda / self.constrained_modulus()
    }

    #[inline]
    pub fn stress(&self, strain: &Tensor) -> Tensor {
        let from_volume = self.lambda * (strain[0] + strain[1] + strain[2]);
        std::array::from_fn(|i| {
            if i < 3 { from_volume + 2.0 * self.shear_modulus * strain[i] } else { self.shear_modulus * strain[i] }
        })
    }
}
