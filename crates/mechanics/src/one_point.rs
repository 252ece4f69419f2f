//! The brick of a soil that remembers its stress: one stress point, and four hourglass modes.
//!
//! The soil law sees the mean strain alone, so nothing locks. The modes carry the shear stress that varies across the
//! brick. It follows the law's own linearisation: it grows with the shear modulus and relaxes as the soil flows.

use nalgebra::{Matrix3, Vector3};

use crate::brick::{Gradients, slope, symmetric};
use crate::four::{Four, Number, recast, write_lane};
#[cfg(target_arch = "x86_64")]
use crate::wide::Wide;
use crate::{Point, Tensor};

/// A vector for each of the modes ηζ, ξζ, ξη and ξηζ.
pub type Modes<T = f64> = [[T; 3]; 4];

/// The value of each mode at each corner, over 8.
const PATTERNS: [[f64; 8]; 4] = {
    let (p, m) = (0.125, -0.125);
    [[p, p, m, m, m, m, p, p], [p, m, p, m, m, p, m, p], [p, m, m, p, p, m, m, p], [m, p, p, m, p, m, m, p]]
};

/// The place in a tensor of each row and column.
const COMPONENTS: [[usize; 3]; 3] = [[0, 3, 5], [3, 1, 4], [5, 4, 2]];

/// The geometry of one brick, or of [`Four`].
#[derive(Clone, Debug, Default)]
pub struct OnePoint<T = f64> {
    gradients: [[T; 3]; 8],
    volume: T,
    /// The gradients of ξ, η and ζ at the centre.
    axes: [[T; 3]; 3],
    /// How much of each mode the corners' own coordinates hold.
    warp: Modes<T>,
}

#[inline(always)]
fn dot<T: Number>(a: [T; 3], b: [T; 3]) -> T {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// It multiplies by the [`PATTERNS`], with differences and sums along one axis after another.
#[inline(always)]
fn in_modes<T: Number>(vectors: &[[T; 3]; 8]) -> Modes<T> {
    let (zero, eighth) = (vectors[0][0].constant(0.0), vectors[0][0].constant(0.125));
    let mut modes = [[zero; 3]; 4];
    for i in 0..3 {
        let [mut differences, mut sums] = [[zero; 4]; 2];
        for edge in 0..4 {
            differences[edge] = vectors[2 * edge + 1][i] - vectors[2 * edge][i];
            sums[edge] = vectors[2 * edge + 1][i] + vectors[2 * edge][i];
        }
        let ([d0, d1, d2, d3], [s0, s1, s2, s3]) = (differences, sums);
        modes[0][i] = ((s3 - s2) - (s1 - s0)) * eighth;
        modes[1][i] = ((d3 + d2) - (d1 + d0)) * eighth;
        modes[2][i] = ((d3 - d2) + (d1 - d0)) * eighth;
        modes[3][i] = ((d3 - d2) - (d1 - d0)) * eighth;
    }
    modes
}

impl<T: Number> OnePoint<T> {
    #[inline(always)]
    fn recast<U: Copy>(&self, cast: impl Fn(T) -> U + Copy) -> OnePoint<U> {
        let Self { gradients, volume, axes, warp } = self;
        OnePoint {
            gradients: recast(gradients, cast),
            volume: cast(*volume),
            axes: recast(axes, cast),
            warp: recast(warp, cast),
        }
    }

    /// The mean strain, and the size of each mode.
    #[inline(always)]
    pub fn deformation(&self, displacements: &[[T; 3]; 8]) -> ([T; 6], Modes<T>) {
        let (slope, mut modes) = (slope(&self.gradients, displacements), in_modes(displacements));
        for mode in 0..4 {
            for i in 0..3 {
                modes[mode][i] = modes[mode][i] - dot(slope[i], self.warp[mode]);
            }
        }
        (symmetric(&slope), modes)
    }

    #[inline(always)]
    fn on_modes(&self, modes: &Modes<T>) -> Modes<T> {
        let zero = self.volume.constant(0.0);
        let (axes, mut on_modes) = (&self.axes, [[zero; 3]; 4]);
        let (third, ninth) = (self.volume * zero.constant(1.0 / 3.0), self.volume * zero.constant(1.0 / 9.0));
        // The gradient that grows along d comes from the two modes that hold d.
        for d in 0..3 {
            let (e, f) = ((d + 1) % 3, (d + 2) % 3);
            let mut strain = [[zero; 3]; 3];
            for i in 0..3 {
                for j in 0..3 {
                    let slope_ij = modes[f][i] * axes[e][j] + modes[e][i] * axes[f][j];
                    let slope_ji = modes[f][j] * axes[e][i] + modes[e][j] * axes[f][i];
                    strain[i][j] = third * (slope_ij + slope_ji);
                }
            }
            let (along, across) = (ninth * dot(axes[d], axes[d]), ninth * dot(modes[3], axes[d]));
            for i in 0..3 {
                on_modes[f][i] = on_modes[f][i] + dot(strain[i], axes[e]);
                on_modes[e][i] = on_modes[e][i] + dot(strain[i], axes[f]);
                on_modes[3][i] = on_modes[3][i] + (modes[3][i] * along + axes[d][i] * across);
            }
        }
        on_modes
    }

    /// The forces on the corners. `modes` are sizes times the shear modulus.
    #[inline(always)]
    pub fn forces(&self, stress: &[T; 6], modes: &Modes<T>) -> [[T; 3]; 8] {
        let zero = self.volume.constant(0.0);
        let (on_modes, mut forces) = (self.on_modes(modes), [[zero; 3]; 8]);
        for i in 0..3 {
            let mut row = [zero; 3];
            for j in 0..3 {
                row[j] = self.volume * stress[COMPONENTS[i][j]];
                for mode in 0..4 {
                    row[j] = row[j] - on_modes[mode][i] * self.warp[mode][j];
                }
            }
            for a in 0..8 {
                forces[a][i] = dot(row, self.gradients[a]);
                for mode in 0..4 {
                    forces[a][i] = forces[a][i] + zero.constant(PATTERNS[mode][a]) * on_modes[mode][i];
                }
            }
        }
        forces
    }
}

impl OnePoint<Four> {
    pub fn set_lane(&mut self, lane: usize, brick: &OnePoint) {
        write_lane(self.gradients.as_flattened_mut(), lane, brick.gradients.as_flattened());
        write_lane(self.axes.as_flattened_mut(), lane, brick.axes.as_flattened());
        write_lane(self.warp.as_flattened_mut(), lane, brick.warp.as_flattened());
        self.volume.0[lane] = brick.volume;
    }

    pub fn lane(&self, lane: usize) -> OnePoint {
        self.recast(|four| four.0[lane])
    }

    /// This is [`Self::deformation`], with the widest instructions that the processor has.
    pub fn quick_deformation(&self, displacements: &[[Four; 3]; 8]) -> ([Four; 6], Modes<Four>) {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = pulp::x86::V3::try_new() {
            let (wide, plain) = (|four: Four| Wide::new(simd, four.0), |wide: Wide| Four(wide.lanes()));
            return simd.vectorize(
                #[inline(always)]
                || {
                    let (strain, modes) = self.recast(wide).deformation(&recast(displacements, wide));
                    (recast(&[strain], plain)[0], recast(&modes, plain))
                },
            );
        }
        self.deformation(displacements)
    }

    /// And this is [`Self::forces`].
    pub fn quick_forces(&self, stress: &[Four; 6], modes: &Modes<Four>) -> [[Four; 3]; 8] {
        #[cfg(target_arch = "x86_64")]
        if let Some(simd) = pulp::x86::V3::try_new() {
            let (wide, plain) = (|four: Four| Wide::new(simd, four.0), |wide: Wide| Four(wide.lanes()));
            return simd.vectorize(
                #[inline(always)]
                || recast(&self.recast(wide).forces(&recast(&[*stress], wide)[0], &recast(modes, wide)), plain),
            );
        }
        self.forces(stress, modes)
    }
}

impl OnePoint {
    /// For a brick that is not inverted, with its mean `gradients`.
    pub fn new(corners: &[Point; 8], gradients: &Gradients, volume: f64) -> Self {
        let edges: [Point; 8] = corners.map(|corner| (Vector3::from(corner) - Vector3::from(corners[0])).into());
        let side = |a: usize, d: usize| if a >> d & 1 == 1 { 0.125 } else { -0.125 };
        let jacobian = Matrix3::from_fn(|i, d| (0..8).map(|a| side(a, d) * edges[a][i]).sum::<f64>());
        let axes = jacobian.try_inverse().unwrap_or_default().transpose().into();
        Self { gradients: *gradients, volume, axes, warp: in_modes(&edges) }
    }

    /// Gives the block of K between two corners, for a symmetric `tangent` and the shear modulus of the modes.
    pub fn stiffness(&self, tangent: &[Tensor; 6], modulus: f64) -> impl Fn(usize, usize) -> [[f64; 3]; 3] + use<> {
        let gradients = self.gradients;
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
            (0..4).for_each(|mode| shares[b][mode] = PATTERNS[mode][b] - dot(gradients[b], self.warp[mode]));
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
        let (brick, soil) = (Brick::new(&corners).unwrap(), Elastic::new(1000.0, 0.0));
        let reduced = OnePoint::new(&corners, &brick.mean_gradients, brick.volume);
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
        let brick = Brick::new(&corners).unwrap();
        let reduced = OnePoint::new(&corners, &brick.mean_gradients, brick.volume);
        let moved = std::array::from_fn(|a| std::array::from_fn(|i| ((3 * a + i).pow(2) as f64).sin()));
        let (strain, modes) = reduced.deformation(&moved);
        let forces = reduced.forces(&soil.stress(&strain), &modes.map(|mode| mode.map(|size| 70.0 * size)));
        let block = reduced.stiffness(&soil.matrix(), 70.0);
        for (a, i) in (0..24).map(|n| (n / 3, n % 3)) {
            assert!(((0..8).map(|b| dot(block(a, b)[i], moved[b])).sum::<f64>() - forces[a][i]).abs() < 1e-9);
        }
    }

    #[test]
    fn each_of_four_bricks_has_the_forces_that_it_has_alone() {
        let bricks = [1.0, 2.0, 0.5, 3.0].map(|stretch| {
            let corners = twisted().map(|[x, y, z]| [stretch * x, y, z / stretch]);
            let brick = Brick::new(&corners).unwrap();
            OnePoint::new(&corners, &brick.mean_gradients, brick.volume)
        });
        let moved = |lane: usize| std::array::from_fn(|a| std::array::from_fn(|i| ((3 * a + i + lane) as f64).sin()));
        let (mut four, mut all_moved) = (OnePoint::<Four>::default(), [[Four::default(); 3]; 8]);
        for lane in 0..4 {
            four.set_lane(lane, &bricks[lane]);
            write_lane(all_moved.as_flattened_mut(), lane, moved(lane).as_flattened());
        }
        let (strains, modes) = four.quick_deformation(&all_moved);
        let forces = four.quick_forces(&strains, &modes);
        for lane in 0..4 {
            let (strain, modes) = bricks[lane].deformation(&moved(lane));
            assert_eq!(forces.map(|force| force.map(|four| four.0[lane])), four.lane(lane).forces(&strain, &modes));
        }
    }

    #[test]
    fn a_linear_displacement_of_a_twisted_brick_stirs_no_mode() {
        let corners = twisted();
        let brick = Brick::new(&corners).unwrap();
        let reduced = OnePoint::new(&corners, &brick.mean_gradients, brick.volume);
        let (_, modes) = reduced.deformation(&corners.map(|[x, y, z]| [x + 5.0 * y - z, 2.0 * z - x, 0.5 * z + 9.0]));
        assert!(modes.as_flattened().iter().all(|size| size.abs() < 1e-13));
    }
}
