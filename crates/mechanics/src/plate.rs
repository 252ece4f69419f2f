//! A flat rectangle that bends, shears and stretches, with three displacements and three rotations at each corner.
//!
//! Bending follows Mindlin, with the assumed shear strains of MITC4 (Bathe and Dvorkin 1985), so thin plates do not
//! lock. MacNeal's (1978) residual bending flexibility lets one element bend as a cubic beam does. In its plane it is
//! exact in pure bending. All values are in its own axes, and the corners are counted with x running fastest.

use nalgebra::{SMatrix, SVector};

pub type Matrix24 = SMatrix<f64, 24, 24>;

const SHEAR_CORRECTION: f64 = 5.0 / 6.0;

/// Rotations about the normal that differ from their mean have this part of the stiffness in shear. It stiffens the
/// bending of a square in its plane by six times as much.
const DRILLING: f64 = 1e-4;

/// These are the places of the freedoms at a corner.
const U: usize = 0;
const V: usize = 1;
const W: usize = 2;
const ABOUT_X: usize = 3;
const ABOUT_Y: usize = 4;
const ABOUT_Z: usize = 5;

/// The strains are three of the membrane, three curvatures, two of shear, and five for the rotations about the normal.
const STRAINS: usize = 13;
const BENDING: usize = 3;
const SHEAR: usize = 6;
const SPIN: usize = 8;

#[derive(Clone, Copy, Debug)]
pub struct Plate {
    pub size: [f64; 2],
    pub thickness: f64,
    pub young_modulus: f64,
    pub poisson_ratio: f64,
}

/// What a unit length of a cut through a plate carries.
#[derive(Clone, Copy, Debug, Default)]
pub struct Resultants {
    /// They bend it along x, bend it along y and twist it. The first two are positive when they stretch its underside.
    pub moments: [f64; 3],
    /// They act on cuts across x and across y.
    pub shears: [f64; 2],
}

impl Resultants {
    pub fn shear(&self) -> f64 {
        self.shears[0].hypot(self.shears[1])
    }

    /// Gives the least and the greatest bending moment in any direction.
    pub fn principal_moments(&self) -> [f64; 2] {
        let [along_x, along_y, twist] = self.moments;
        [-1.0, 1.0].map(|side| (along_x + along_y) / 2.0 + side * ((along_x - along_y) / 2.0).hypot(twist))
    }
}

/// Gives the weight of each corner at a place, whose coordinates run from 0 to 1.
pub fn shape([s, t]: [f64; 2]) -> [f64; 4] {
    [(1.0 - s) * (1.0 - t), s * (1.0 - t), (1.0 - s) * t, s * t]
}

impl Plate {
    fn slopes(&self, [s, t]: [f64; 2]) -> [[f64; 4]; 2] {
        [
            [t - 1.0, 1.0 - t, -t, t].map(|slope| slope / self.size[0]),
            [s - 1.0, -s, 1.0 - s, s].map(|slope| slope / self.size[1]),
        ]
    }

    fn strains(&self, at @ [s, t]: [f64; 2]) -> SMatrix<f64, STRAINS, 24> {
        let [along_x, along_y] = self.slopes(at);
        let [middle_x, middle_y] = self.slopes([0.5; 2]);
        let mut strains = SMatrix::<f64, STRAINS, 24>::zeros();
        for corner in 0..4 {
            let terms = [
                (0, U, along_x[corner]),
                (1, V, along_y[corner]),
                // Bending in the plane contracts freely sideways, and brings no shear.
                (0, V, -self.poisson_ratio * (along_y[corner] - middle_y[corner])),
                (1, U, -self.poisson_ratio * (along_x[corner] - middle_x[corner])),
                (2, U, middle_y[corner]),
                (2, V, middle_x[corner]),
                (BENDING, ABOUT_Y, along_x[corner]),
                (BENDING + 1, ABOUT_X, -along_y[corner]),
                (BENDING + 2, ABOUT_Y, along_y[corner]),
                (BENDING + 2, ABOUT_X, -along_x[corner]),
                (SHEAR, W, along_x[corner]),
                (SHEAR, ABOUT_Y, shape([0.5, t])[corner]),
                (SHEAR + 1, W, along_y[corner]),
                (SHEAR + 1, ABOUT_X, -shape([s, 0.5])[corner]),
                (SPIN, ABOUT_Z, 0.25),
                (SPIN, V, -middle_x[corner] / 2.0),
                (SPIN, U, middle_y[corner] / 2.0),
            ];
            let uneven_spin = (0..4).map(|other| (SPIN + 1 + other, ABOUT_Z, f64::from(other == corner) - 0.25));
            for (strain, freedom, weight) in terms.into_iter().chain(uneven_spin) {
                strains[(strain, 6 * corner + freedom)] = weight;
            }
        }
        strains
    }

    fn rigidity(&self) -> SMatrix<f64, STRAINS, STRAINS> {
        let nu = self.poisson_ratio;
        let stretching = self.young_modulus * self.thickness / (1.0 - nu * nu);
        let bending = stretching * self.thickness.powi(2) / 12.0;
        let shearing = stretching * (1.0 - nu) / 2.0;
        let mut rigidity = SMatrix::<f64, STRAINS, STRAINS>::from_diagonal_element(DRILLING * shearing);
        let plane_stress = SMatrix::<f64, 3, 3>::new(1.0, nu, 0.0, nu, 1.0, 0.0, 0.0, 0.0, (1.0 - nu) / 2.0);
        rigidity.fixed_view_mut::<3, 3>(0, 0).copy_from(&(stretching * plane_stress));
        rigidity.fixed_view_mut::<3, 3>(BENDING, BENDING).copy_from(&(bending * plane_stress));
        for (axis, length) in self.size.into_iter().enumerate() {
            rigidity[(SHEAR + axis, SHEAR + axis)] =
                1.0 / (1.0 / (SHEAR_CORRECTION * shearing) + length * length / (12.0 * bending));
        }
        rigidity[(SPIN, SPIN)] = shearing;
        rigidity
    }

    /// Each sample is a place and the area that it stands for. So an outline may cut the rectangle.
    pub fn stiffness(&self, samples: impl IntoIterator<Item = ([f64; 2], f64)>) -> Matrix24 {
        let rigidity = self.rigidity();
        let of_sample = |(at, area): ([f64; 2], f64)| {
            let strains = self.strains(at);
            strains.transpose() * (rigidity * area * strains)
        };
        samples.into_iter().map(of_sample).sum()
    }

    /// Gives the samples of the whole rectangle.
    pub fn gauss_samples(&self) -> [([f64; 2], f64); 4] {
        let places = [-1.0, 1.0].map(|side| 0.5 + side / 12.0_f64.sqrt());
        [0, 1, 2, 3].map(|corner| ([places[corner % 2], places[corner / 2]], self.size[0] * self.size[1] / 4.0))
    }

    /// They are those at its centre, where they are most accurate.
    pub fn resultants(&self, displacements: &[f64; 24]) -> Resultants {
        let forces = self.rigidity() * (self.strains([0.5; 2]) * SVector::from(*displacements));
        Resultants {
            moments: [0, 1, 2].map(|part| 0.0 - forces[BENDING + part]),
            shears: [0, 1].map(|axis| 0.0 - forces[SHEAR + axis]),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::PI;

    use nalgebra::{DMatrix, DVector};

    use super::*;

    /// Solves a grid of equal elements. `is_held` and `load` take a node's place in the grid and a freedom.
    fn solve(
        plate: Plate,
        [nx, ny]: [usize; 2],
        is_held: impl Fn([usize; 2], usize) -> bool,
        load: impl Fn([usize; 2], usize) -> f64,
    ) -> impl Fn([usize; 2]) -> [f64; 24] {
        let index = move |[i, j]: [usize; 2], n: usize| 6 * ((j + n / 12) * (nx + 1) + i + n / 6 % 2) + n % 6;
        let all = 6 * (nx + 1) * (ny + 1);
        let place = |index: usize| [index / 6 % (nx + 1), index / 6 / (nx + 1)];
        let free: Vec<usize> = (0..all).filter(|&index| !is_held(place(index), index % 6)).collect();
        let element = plate.stiffness(plate.gauss_samples());
        let mut matrix = DMatrix::zeros(all, all);
        for cell in (0..nx * ny).map(|cell| [cell % nx, cell / nx]) {
            (0..576).for_each(|n| matrix[(index(cell, n / 24), index(cell, n % 24))] += element[(n / 24, n % 24)]);
        }
        let loads = DVector::from_iterator(free.len(), free.iter().map(|&index| load(place(index), index % 6)));
        let solution = matrix.select_rows(&free).select_columns(&free).cholesky().unwrap().solve(&loads);
        let mut values = vec![0.0; all];
        free.iter().zip(&solution).for_each(|(&index, &value)| values[index] = value);
        move |cell| std::array::from_fn(|n| values[index(cell, n)])
    }

    /// Navier's series for a simply supported square under a unit pressure, with the shear of Mindlin's theory.
    fn navier(plate: Plate, [x, y]: [f64; 2]) -> [f64; 2] {
        let nu = plate.poisson_ratio;
        let bending = plate.young_modulus * plate.thickness.powi(3) / (12.0 * (1.0 - nu * nu));
        let shearing = SHEAR_CORRECTION * plate.young_modulus * plate.thickness / (2.0 + 2.0 * nu);
        let mut sums = [0.0; 2];
        for [m, n] in (0..40_000).map(|term| [term % 200, term / 200].map(|half| PI * f64::from(2 * half + 1))) {
            let square = m * m + n * n;
            let load = 16.0 / (m * n) * (m * (x + 0.5)).sin() * (n * (y + 0.5)).sin();
            sums[0] += load * (1.0 / (bending * square * square) + 1.0 / (shearing * square));
            sums[1] += load * (m * m + nu * n * n) / (square * square);
        }
        sums
    }

    #[test]
    fn thin_and_thick_plates_converge_at_second_order_without_locking() {
        for thickness in [1e-4, 0.01, 0.2] {
            let errors = [3, 6, 12].map(|count| {
                let side = 0.5 / count as f64;
                let plate = Plate { size: [side; 2], thickness, young_modulus: 1e7, poisson_ratio: 0.3 };
                let is_held = |[i, j]: [usize; 2], freedom| match freedom {
                    W => i == count || j == count,
                    ABOUT_X => j == 0 || i == count,
                    ABOUT_Y => i == 0 || j == count,
                    _ => true,
                };
                let share = |line: usize| if line == 0 { side / 2.0 } else { side };
                let moved = solve(plate, [count; 2], is_held, |[i, j], freedom| {
                    -f64::from(freedom == W) * share(i) * share(j)
                })([0, 0]);
                let moment = plate.resultants(&moved).moments[0];
                [-moved[W] / navier(plate, [0.0; 2])[0] - 1.0, moment / navier(plate, [side / 2.0; 2])[1] - 1.0]
            });
            println!(
                "a plate {thickness} thick: errors in deflection and moment {errors:.2?}",
                errors = errors.map(|pair| pair.map(|error| 100.0 * error))
            );
            for part in 0..2 {
                assert!(errors[0][part].abs() < 0.05 && errors[2][part].abs() < 3e-3, "{errors:?}");
                assert!((errors[1][part] / errors[2][part]).abs().log2() > 1.8, "{errors:?}");
            }
        }
    }

    #[test]
    fn one_row_of_elements_bends_as_a_cantilever_both_ways() {
        let plate = Plate { size: [2.0, 1.0], thickness: 0.3, young_modulus: 3e7, poisson_ratio: 0.0 };
        let tip = |load: &dyn Fn([usize; 2], usize) -> f64| solve(plate, [3, 1], |[i, _], _| i == 0, load)([2, 0]);
        let across = tip(&|[i, _], freedom| f64::from(i == 3 && freedom == W) / 2.0)[6 + W];
        let timoshenko = 216.0 / (3.0 * 3e7 * 0.027 / 12.0) + 6.0 / (SHEAR_CORRECTION * 1.5e7 * 0.3);
        assert!((across / timoshenko - 1.0).abs() < 1e-9);
        let in_plane = tip(&|[i, j], freedom| f64::from(i == 3 && freedom == U) * [1.0, -1.0][j])[6 + V];
        assert!((in_plane / (36.0 / (2.0 * 3e7 * 0.3 / 12.0)) - 1.0).abs() < 5e-3);
    }
}
