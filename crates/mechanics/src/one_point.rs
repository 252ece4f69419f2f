//! The brick of a soil that remembers its stress: one stress point, and four hourglass modes.
//!
//! The soil law sees the mean strain alone, so nothing locks. The modes carry the shear stress that varies across the
//! brick. It follows the law's own linearisation: it grows with the shear modulus and relaxes as the soil flows.

use nalgebra::{Matrix3, Vector3};

use crate::brick::{Gradients, slope, symmetric};
use crate::{Point, Tensor};

/// A vector for each of the modes ηζ, ξζ, ξη and ξηζ.
pub type Modes = [[f64; 3]; 4];

/// The value of each mode at each corner, over 8.
const PATTERNS: [[f64; 8]; 4] = {
    let (p, m) = (0.125, -0.125);
    [[p, p, m, m, m, m, p, p], [p, m, p, m, m, p, m, p], [p, m, m, p, p, m, m, p], [m, p, p, m, p, m, m, p]]
};

/// The place in a tensor of each row and column.
const COMPONENTS: [[usize; 3]; 3] = [[0, 3, 5], [3, 1, 4], [5, 4, 2]];

#[derive(Clone, Debug)]
pub struct Hourglass {
    /// The gradients of ξ, η and ζ at the centre.
    axes: [[f64; 3]; 3],
    /// How much of each mode the corners' own coordinates hold.
    warp: Modes,
}

/// A brick's geometry.
#[derive(Clone, Copy)]
pub struct OnePoint<'a> {
    pub gradients: &'a Gradients,
    pub volume: f64,
    pub hourglass: &'a Hourglass,
}

fn dot(a: [f64; 3], b: [f64; 3]) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// It multiplies by the [`PATTERNS`], with differences and sums along one axis after another.
fn in_modes(vectors: &[Point; 8]) -> Modes {
    let mut modes = Modes::default();
    for i in 0..3 {
        let along = |a: usize| (vectors[a + 1][i] - vectors[a][i], vectors[a + 1][i] + vectors[a][i]);
        let [(d0, s0), (d1, s1), (d2, s2), (d3, s3)] = [along(0), along(2), along(4), along(6)];
        modes[0][i] = ((s3 - s2) - (s1 - s0)) * 0.125;
        modes[1][i] = ((d3 + d2) - (d1 + d0)) * 0.125;
        modes[2][i] = ((d3 - d2) + (d1 - d0)) * 0.125;
        modes[3][i] = ((d3 - d2) - (d1 - d0)) * 0.125;
    }
    modes
}

impl Hourglass {
    /// For a brick that is not inverted.
    pub fn new(corners: &[Point; 8]) -> Self {
        let edges: [Point; 8] = corners.map(|corner| (Vector3::from(corner) - Vector3::from(corners[0])).into());
        let side = |a: usize, d: usize| if a >> d & 1 == 1 { 0.125 } else { -0.125 };
        let jacobian = Matrix3::from_fn(|i, d| (0..8).map(|a| side(a, d) * edges[a][i]).sum::<f64>());
        Self { axes: jacobian.try_inverse().unwrap_or_default().transpose().into(), warp: in_modes(&edges) }
    }
}

impl OnePoint<'_> {
    /// The mean strain, and the size of each mode.
    pub fn deformation(&self, displacements: &[Point; 8]) -> (Tensor, Modes) {
        let (slope, mut modes) = (slope(self.gradients, displacements), in_modes(displacements));
        for (mode, &warp) in modes.iter_mut().zip(&self.hourglass.warp) {
            (0..3).for_each(|i| mode[i] -= dot(slope[i], warp));
        }
        (symmetric(&slope), modes)
    }

    fn on_modes(&self, modes: &Modes) -> Modes {
        let (axes, mut on_modes) = (&self.hourglass.axes, [[0.0; 3]; 4]);
        let (third, ninth) = (self.volume / 3.0, self.volume / 9.0);
        // The gradient that grows along d comes from the two modes that hold d.
        for d in 0..3 {
            let (e, f) = ((d + 1) % 3, (d + 2) % 3);
            for (mode, normal) in [(f, axes[e]), (e, axes[f])] {
                for (other, axis) in [(modes[f], axes[e]), (modes[e], axes[f])] {
                    let (along, across) = (third * dot(axis, normal), third * dot(other, normal));
                    (0..3).for_each(|i| on_modes[mode][i] += other[i] * along + axis[i] * across);
                }
            }
            let (along, across) = (ninth * dot(axes[d], axes[d]), ninth * dot(modes[3], axes[d]));
            (0..3).for_each(|i| on_modes[3][i] += modes[3][i] * along + axes[d][i] * across);
        }
        on_modes
    }

    /// The forces on the corners. `modes` are sizes times the shear modulus.
    pub fn forces(&self, stress: &Tensor, modes: &Modes) -> [Point; 8] {
        let (on_modes, mut rows, mut forces) = (self.on_modes(modes), [[0.0; 3]; 3], [[0.0; 3]; 8]);
        (0..9).for_each(|n| rows[n / 3][n % 3] = self.volume * stress[COMPONENTS[n / 3][n % 3]]);
        for (force, warp) in on_modes.iter().zip(&self.hourglass.warp) {
            (0..3).for_each(|i| (0..3).for_each(|j| rows[i][j] -= force[i] * warp[j]));
        }
        for a in 0..8 {
            for i in 0..3 {
                forces[a][i] = dot(rows[i], self.gradients[a]);
                (0..4).for_each(|mode| forces[a][i] += PATTERNS[mode][a] * on_modes[mode][i]);
            }
        }
        forces
    }

    /// Gives the block of K between two corners, for a symmetric `tangent` and the shear modulus of the modes.
    pub fn stiffness(&self, tangent: &[Tensor; 6], modulus: f64) -> impl Fn(usize, usize) -> [[f64; 3]; 3] + use<> {
        let gradients = *self.gradients;
        // How much a corner's displacement adds to each mode, and the stress and the forces on the modes that it gives.
        let mut shares = [[0.0; 4]; 8];
        let (mut stresses, mut on_modes) = ([[[0.0; 6]; 3]; 8], [[[[0.0; 3]; 4]; 3]; 8]);
        let mut of_unit = [[[[0.0; 3]; 4]; 3]; 4];
        for n in 0..12 {
            let mut unit = Modes::default();
            unit[n / 3][n % 3] = modulus;
            of_unit[n / 3][n % 3] = self.on_modes(&unit);
        }
        for b in 0..8 {
            (0..4).for_each(|mode| shares[b][mode] = PATTERNS[mode][b] - dot(gradients[b], self.hourglass.warp[mode]));
            for j in 0..3 {
                for (component, slope) in COMPONENTS[j].into_iter().zip(gradients[b]) {
                    (0..6).for_each(|row| stresses[b][j][row] += self.volume * tangent[row][component] * slope);
                }
                for mode in 0..4 {
                    let sums = on_modes[b][j].as_flattened_mut().iter_mut();
                    sums.zip(of_unit[mode][j].as_flattened()).for_each(|(sum, force)| *sum += shares[b][mode] * force);
                }
            }
        }
        move |a, b| {
            let mut block = [[0.0; 3]; 3];
            for (i, j) in (0..9).map(|n| (n / 3, n % 3)) {
                (0..3).for_each(|d| block[i][j] += gradients[a][d] * stresses[b][j][COMPONENTS[i][d]]);
                (0..4).for_each(|mode| block[i][j] += shares[a][mode] * on_modes[b][j][mode][i]);
            }
            block
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::brick::Brick;
    use crate::brick::tests::twisted;
    use crate::elastic::Elastic;

    #[test]
    fn a_parallelepiped_has_the_fully_integrated_stiffness_when_poissons_ratio_is_zero() {
        let corners = std::array::from_fn(|a| {
            let [x, y, z] = [0, 1, 2].map(|d| (a >> d & 1) as f64);
            [2.0 * x, 3.0 * y, 0.7 * z + 0.9 * x - 0.4 * y]
        });
        let (brick, soil, hourglass) =
            (Brick::new(&corners).unwrap(), Elastic::new(1000.0, 0.0), Hourglass::new(&corners));
        let reduced = OnePoint { gradients: &brick.mean_gradients, volume: brick.volume, hourglass: &hourglass };
        for a in 0..8 {
            let full: [_; 8] = std::array::from_fn(|b| brick.stiffness(a, b, &soil));
            let found: [_; 8] = std::array::from_fn(|b| reduced.stiffness(&soil.matrix(), 500.0)(a, b));
            let pairs = full.as_flattened().as_flattened().iter().zip(found.as_flattened().as_flattened());
            assert!(pairs.into_iter().all(|(full, found)| (full - found).abs() < 1e-9));
        }
    }

    #[test]
    fn the_stiffness_of_a_twisted_brick_gives_its_forces() {
        let (corners, soil) = (twisted(), Elastic::new(1000.0, 0.3));
        let (brick, hourglass) = (Brick::new(&corners).unwrap(), Hourglass::new(&corners));
        let reduced = OnePoint { gradients: &brick.mean_gradients, volume: brick.volume, hourglass: &hourglass };
        let moved = std::array::from_fn(|a| std::array::from_fn(|i| ((3 * a + i).pow(2) as f64).sin()));
        let (strain, modes) = reduced.deformation(&moved);
        let forces = reduced.forces(&soil.stress(&strain), &modes.map(|mode| mode.map(|size| 70.0 * size)));
        let block = reduced.stiffness(&soil.matrix(), 70.0);
        for (a, i) in (0..24).map(|n| (n / 3, n % 3)) {
            assert!(((0..8).map(|b| dot(block(a, b)[i], moved[b])).sum::<f64>() - forces[a][i]).abs() < 1e-9);
        }
    }

    #[test]
    fn a_linear_displacement_of_a_twisted_brick_stirs_no_mode() {
        let corners = twisted();
        let (brick, hourglass) = (Brick::new(&corners).unwrap(), Hourglass::new(&corners));
        let reduced = OnePoint { gradients: &brick.mean_gradients, volume: brick.volume, hourglass: &hourglass };
        let (_, modes) = reduced.deformation(&corners.map(|[x, y, z]| [x + 5.0 * y - z, 2.0 * z - x, 0.5 * z + 9.0]));
        assert!(modes.as_flattened().iter().all(|size| size.abs() < 1e-13));
    }
}
