//! The 8-node brick. Corner `a` is at the high end of axis `d` when bit `d` of `a` is set.

use nalgebra::{Matrix3, Vector3};

use crate::elastic::Elastic;
use crate::four::Number;
use crate::{Point, Tensor};

#[derive(Debug, PartialEq, thiserror::Error)]
#[error("a brick is flat or inside out")]
pub struct InvertedBrick;

/// The gradient of each corner's shape function.
pub type Gradients = [[f64; 3]; 8];

/// A brick's geometry at its 2 x 2 x 2 Gauss points.
pub struct Brick {
    gradients: [Gradients; 8],
    volumes: [f64; 8],
    pub volume: f64,
    /// The gradients averaged over the volume. Times the volume, they are this brick's column of Q.
    pub mean_gradients: Gradients,
}

/// The shape functions at a point whose coordinates run from 0 to 1 across the brick.
pub fn shape(at: Point) -> [f64; 8] {
    std::array::from_fn(|a| (0..3).map(|d| linear(a, d, at)).product())
}

fn linear(corner: usize, axis: usize, at: Point) -> f64 {
    if corner >> axis & 1 == 1 { at[axis] } else { 1.0 - at[axis] }
}

fn gauss_point(point: usize) -> Point {
    let offset = 0.5 / 3.0_f64.sqrt();
    [0, 1, 2].map(|d| if point >> d & 1 == 1 { 0.5 + offset } else { 0.5 - offset })
}

impl Brick {
    pub fn new(corners: &[Point; 8]) -> Result<Self, InvertedBrick> {
        let mut brick =
            Self { gradients: [[[0.0; 3]; 8]; 8], volumes: [0.0; 8], volume: 0.0, mean_gradients: [[0.0; 3]; 8] };
        for point in 0..8 {
            let at = gauss_point(point);
            let local: [Vector3<f64>; 8] = std::array::from_fn(|a| {
                Vector3::from_fn(|d, _| {
                    ((a >> d & 1) as f64 * 2.0 - 1.0) * linear(a, (d + 1) % 3, at) * linear(a, (d + 2) % 3, at)
                })
            });
            // Measured from one corner, so that survey coordinates cost no digits.
            let edge = |a: usize| Vector3::from(corners[a]) - Vector3::from(corners[0]);
            let jacobian: Matrix3<f64> = (1..8).map(|a| local[a] * edge(a).transpose()).sum();
            let determinant = jacobian.determinant();
            let inverse = jacobian.try_inverse().filter(|_| determinant > 0.0).ok_or(InvertedBrick)?;
            brick.gradients[point] = local.map(|gradient| (inverse * gradient).into());
            brick.volumes[point] = determinant / 8.0;
        }
        brick.volume = brick.volumes.iter().sum();
        for (gradients, volume) in brick.gradients.iter().zip(brick.volumes) {
            for (mean, gradient) in brick.mean_gradients.as_flattened_mut().iter_mut().zip(gradients.as_flattened()) {
                *mean += gradient * volume / brick.volume;
            }
        }
        Ok(brick)
    }

    /// The forces on the corners from a `field` of stress and body force: what the stress does not carry.
    pub fn out_of_balance(&self, corners: &[Point; 8], field: impl Fn(Point) -> (Tensor, Point)) -> [Point; 8] {
        let mut forces = [[0.0; 3]; 8];
        for (point, (gradients, volume)) in self.gradients.iter().zip(self.volumes).enumerate() {
            let weights = shape(gauss_point(point));
            let at = [0, 1, 2].map(|d| corners.iter().zip(weights).map(|(corner, weight)| weight * corner[d]).sum());
            let ([xx, yy, zz, xy, yz, xz], body) = field(at);
            for (a, [x, y, z]) in gradients.iter().enumerate() {
                let resisted = [xx * x + xy * y + xz * z, xy * x + yy * y + yz * z, xz * x + yz * y + zz * z];
                (0..3).for_each(|i| forces[a][i] += volume * (weights[a] * body[i] - resisted[i]));
            }
        }
        forces
    }

    /// The 3 x 3 block `[i][j]` of K between two corners.
    pub fn stiffness(&self, a: usize, b: usize, soil: &Elastic) -> [[f64; 3]; 3] {
        let mut products = [[0.0; 3]; 3];
        for (gradients, volume) in self.gradients.iter().zip(self.volumes) {
            for i in 0..3 {
                for j in 0..3 {
                    products[i][j] += volume * gradients[a][i] * gradients[b][j];
                }
            }
        }
        stiffness(products, [self.mean_gradients[a], self.mean_gradients[b]], self.volume, soil)
    }
}

/// A brick whose edges run along the axes. Its integrals have a closed form.
pub struct Cuboid {
    volume: f64,
    per_edge: [f64; 3],
}

impl Cuboid {
    pub fn new(edges: [f64; 3]) -> Self {
        Self { volume: edges.iter().product(), per_edge: edges.map(f64::recip) }
    }

    /// It is the same as [`Brick::stiffness`].
    pub fn stiffness(&self, a: usize, b: usize, soil: &Elastic) -> [[f64; 3]; 3] {
        let slopes = |corner: usize| [0, 1, 2].map(|d| ((corner >> d & 1) as f64 * 2.0 - 1.0) * self.per_edge[d]);
        let (of_a, of_b) = (slopes(a), slopes(b));
        let masses = [0, 1, 2].map(|d| if (a ^ b) >> d & 1 == 0 { 1.0 / 3.0 } else { 1.0 / 6.0 });
        let across = |i: usize, j: usize| {
            if i == j { masses[(i + 1) % 3] * masses[(i + 2) % 3] } else { masses[3 - i - j] / 4.0 }
        };
        let products = std::array::from_fn(|i| std::array::from_fn(|j| self.volume * of_a[i] * of_b[j] * across(i, j)));
        stiffness(products, [of_a, of_b].map(|slopes| slopes.map(|slope| slope / 4.0)), self.volume, soil)
    }
}

/// `products[i][j]` is the integral of dNa/dxi dNb/dxj, and the `means` are the two corners' mean gradients.
///
/// The brick is fully integrated up to a Poisson's ratio of 0.4. Any further resistance to volume change acts on the
/// brick's mean dilatation alone, so that a nearly incompressible skeleton does not lock.
#[inline]
fn stiffness(products: [[f64; 3]; 3], means: [[f64; 3]; 2], volume: f64, soil: &Elastic) -> [[f64; 3]; 3] {
    let pointwise_lambda = soil.lambda.min(4.0 * soil.shear_modulus);
    let mean_lambda = (soil.lambda - pointwise_lambda) * volume;
    let trace = products[0][0] + products[1][1] + products[2][2];
    std::array::from_fn(|i| {
        std::array::from_fn(|j| {
            pointwise_lambda * products[i][j]
                + soil.shear_modulus * (products[j][i] + if i == j { trace } else { 0.0 })
                + mean_lambda * means[0][i] * means[1][j]
        })
    })
}

#[inline]
pub fn strain(gradients: &Gradients, displacements: &[Point; 8]) -> Tensor {
    symmetric(&slope(gradients, displacements))
}

/// Gives the engineering strain of the simple shear that distorts as much.
pub fn shear_strain(&[xx, yy, zz, xy, yz, xz]: &Tensor) -> f64 {
    (2.0 / 3.0 * ((xx - yy).powi(2) + (yy - zz).powi(2) + (zz - xx).powi(2)) + xy * xy + yz * yz + xz * xz).sqrt()
}

/// `[i][j]` is d u_i / d x_j.
#[inline(always)]
pub(crate) fn slope<T: Number>(gradients: &[[T; 3]; 8], displacements: &[[T; 3]; 8]) -> [[T; 3]; 3] {
    let mut slope = [[gradients[0][0].constant(0.0); 3]; 3];
    for a in 0..8 {
        for i in 0..3 {
            for j in 0..3 {
                slope[i][j] = slope[i][j] + displacements[a][i] * gradients[a][j];
            }
        }
    }
    slope
}

#[inline(always)]
pub(crate) fn symmetric<T: Number>(slope: &[[T; 3]; 3]) -> [T; 6] {
    [
        slope[0][0],
        slope[1][1],
        slope[2][2],
        slope[0][1] + slope[1][0],
        slope[1][2] + slope[2][1],
        slope[0][2] + slope[2][0],
    ]
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    #[test]
    fn a_cuboid_has_the_stiffness_that_integration_gives() {
        let edges = [2.0, 0.7, 0.1];
        let brick = Brick::new(&std::array::from_fn(|a| [0, 1, 2].map(|d| edges[d] * (a >> d & 1) as f64))).unwrap();
        for (soil, pair) in [0.2, 0.49].into_iter().flat_map(|nu| (0..64).map(move |n| (Elastic::new(1.0, nu), n))) {
            let (a, b) = (pair / 8, pair % 8);
            let [closed, summed] = [Cuboid::new(edges).stiffness(a, b, &soil), brick.stiffness(a, b, &soil)];
            assert!(closed.as_flattened().iter().zip(summed.as_flattened()).all(|(a, b)| (a - b).abs() < 1e-11));
        }
    }

    /// A 2 x 3 m column of soil between two twisted, sloping faces, with a mean thickness of 1.75 m.
    pub fn twisted() -> [Point; 8] {
        let heights = [0.0, -1.7, 0.4, -0.9, 1.0, 0.2, 2.5, 1.1];
        std::array::from_fn(|a| [(a & 1) as f64 * 2.0, (a >> 1 & 1) as f64 * 3.0, heights[a]])
    }

    #[test]
    fn a_uniform_strain_stores_its_exact_energy_and_a_rotation_none() {
        let (corners, expected) = (twisted(), [1.0, -2.0, 0.5, 0.3, 0.7, -0.4]);
        let brick = Brick::new(&corners).unwrap();
        assert!((brick.volume - 10.5).abs() < 1e-12);
        let displacements =
            corners.map(|[x, y, z]| [x + 5.3 * y - 0.4 * z, -5.0 * x - 2.0 * y + 0.7 * z, 0.5 * z + 9.0]);
        let found = strain(&brick.mean_gradients, &displacements);
        assert!(found.iter().zip(expected).all(|(found, expected)| (found - expected).abs() < 1e-12));
        for poisson_ratio in [0.0, 0.3, 0.499] {
            let soil = Elastic::new(1000.0, poisson_ratio);
            let mut energy = 0.0;
            for a in 0..8 {
                for (b, block) in (0..8).map(|b| (b, brick.stiffness(a, b, &soil))) {
                    energy += (0..9)
                        .map(|n| displacements[a][n / 3] * block[n / 3][n % 3] * displacements[b][n % 3])
                        .sum::<f64>();
                }
            }
            let exact: f64 =
                soil.stress(&expected).iter().zip(expected).map(|(stress, strain)| stress * strain * 10.5).sum();
            assert!((energy / exact - 1.0).abs() < 1e-10);
        }
    }

    #[test]
    fn an_inverted_brick_is_an_error() {
        assert!(Brick::new(&twisted().map(|[x, y, z]| [x, y, -z])).is_err());
    }
}
