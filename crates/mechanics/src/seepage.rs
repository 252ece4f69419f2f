//! Darcy flow through a brick with vertical edges, by mimetic finite differences (Brezzi, Lipnikov and Simoncini 2005).
//!
//! Face `2 d + e` is at end `e` of axis `d`. Pressures stand at the mean of the corners of each face and of the brick.
//! With those points the flows are exact for any linear pressure field, also when top and bottom are twisted.

use nalgebra::{Matrix3, SMatrix, Vector3};

use crate::Point;

/// The flow out through face `f` is the sum over `g` of `[f][g]` times the pressure at the centre less that at face `g`.
pub type Transmissibility = [[f64; 6]; 6];

/// `mobility` is permeability over the unit weight of water, horizontal then vertical.
/// On a rectangular brick the result is diagonal: the usual two-point difference.
pub fn transmissibility(corners: &[Point; 8], volume: f64, mobility: [f64; 2]) -> Transmissibility {
    let mobility = Matrix3::from_diagonal(&Vector3::new(mobility[0], mobility[0], mobility[1]));
    let areas = SMatrix::<f64, 3, 6>::from_columns(&std::array::from_fn::<_, 6, _>(|face| outward_area(corners, face)));
    let mut matrix = areas.transpose() * mobility * areas / volume;
    for axis in 0..3 {
        // A penalty on the second difference along each axis, which is zero in a linear field.
        let mean_area = (areas.column(2 * axis + 1) - areas.column(2 * axis)) / 2.0;
        let penalty = mean_area.dot(&(mobility * mean_area)) / volume;
        matrix.fixed_view_mut::<2, 2>(2 * axis, 2 * axis).add_scalar_mut(penalty);
    }
    matrix.into()
}

fn outward_area(corners: &[Point; 8], face: usize) -> Vector3<f64> {
    let (axis, end) = (face / 2, face % 2);
    let corner =
        |s: usize, t: usize| Vector3::from(corners[end << axis | s << ((axis + 1) % 3) | t << ((axis + 2) % 3)]);
    (corner(1, 1) - corner(0, 0)).cross(&(corner(0, 1) - corner(1, 0))) * (end as f64 - 0.5)
}

/// Whether the flow through a face depends on no other face's pressure.
pub fn is_two_point(matrix: &Transmissibility, face: usize) -> bool {
    const ROUNDING: f64 = 1e-10;
    (0..6).all(|other| {
        other == face || matrix[face][other].powi(2) <= ROUNDING.powi(2) * matrix[face][face] * matrix[other][other]
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::brick::tests::twisted;

    #[test]
    fn a_linear_field_gives_darcys_flow_through_every_face() {
        let (corners, gradient) = (twisted(), Vector3::new(2.0, -1.0, 3.0));
        let matrix = transmissibility(&corners, 10.5, [7.0, 0.2]);
        let mean = |pick: &dyn Fn(usize) -> bool| {
            let values: Vec<f64> =
                (0..8).filter(|&a| pick(a)).map(|a| gradient.dot(&Vector3::from(corners[a]))).collect();
            values.iter().sum::<f64>() / values.len() as f64
        };
        let drops: Vec<f64> = (0..6).map(|face| mean(&|_| true) - mean(&|a| a >> (face / 2) & 1 == face % 2)).collect();
        for face in 0..6 {
            let flow: f64 = matrix[face].iter().zip(&drops).map(|(entry, drop)| entry * drop).sum();
            let darcy = -outward_area(&corners, face).dot(&Vector3::new(14.0, -7.0, 0.6));
            assert!((flow - darcy).abs() < 1e-10, "face {face}: {flow} against {darcy}");
        }
        assert!(SMatrix::<f64, 6, 6>::from(matrix).cholesky().is_some());
    }

    #[test]
    fn a_rectangular_brick_has_the_half_brick_difference() {
        let corners = std::array::from_fn(|a| [(a & 1) as f64 * 2.0, (a >> 1 & 1) as f64 * 3.0, (a >> 2) as f64 * 5.0]);
        let matrix = transmissibility(&corners, 30.0, [1.0, 0.1]);
        assert!((0..6).all(|face| is_two_point(&matrix, face)));
        assert!((matrix[0][0] - 15.0 / 1.0).abs() < 1e-12 && (matrix[5][5] - 0.1 * 6.0 / 2.5).abs() < 1e-12);
    }
}
