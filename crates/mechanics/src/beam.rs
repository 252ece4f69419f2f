//! The Euler-Bernoulli space beam, with three displacements and three rotations at each end.
//!
//! Local x runs along the member. Local z is as near to vertical as it can be, or along global y in an upright member.

use nalgebra::{Matrix3, SMatrix, SVector, Vector3};

use crate::Point;

pub type Matrix12 = SMatrix<f64, 12, 12>;

#[derive(Clone, Copy, Debug)]
pub struct Rigidity {
    /// EA.
    pub axial: f64,
    /// GJ.
    pub torsion: f64,
    /// EI about local y and about local z.
    pub bending: [f64; 2],
}

impl Rigidity {
    /// `width` lies along local y and `height` along local z.
    pub fn rectangle(width: f64, height: f64, young_modulus: f64, shear_modulus: f64) -> Self {
        let (long, short) = (width.max(height), width.min(height));
        // Roark's fit to Saint-Venant's series.
        let torsion_constant =
            long * short.powi(3) * (1.0 / 3.0 - 0.21 * short / long * (1.0 - (short / long).powi(4) / 12.0));
        let axial = young_modulus * width * height;
        Self {
            axial,
            torsion: shear_modulus * torsion_constant,
            bending: [height, width].map(|depth| axial * depth * depth / 12.0),
        }
    }
}

/// What a cut through a member carries.
#[derive(Clone, Copy, Debug, Default)]
pub struct Forces {
    /// Positive in compression.
    pub axial: f64,
    /// Along local y and local z.
    pub shear: [f64; 2],
    pub torsion: f64,
    /// At the start and at the end: about local y, then local z. Positive moments stretch the side at negative
    /// local z and negative local y, so a positive first one sags a level beam.
    pub moments: [[f64; 2]; 2],
}

impl Forces {
    /// The larger of the resultant bending moments at the two ends.
    pub fn largest_moment(&self) -> f64 {
        self.moments.iter().map(|[about_y, about_z]| about_y.hypot(*about_z)).fold(0.0, f64::max)
    }
}

pub struct Beam {
    /// From global displacements to local end forces.
    to_forces: Matrix12,
    rotation: Matrix12,
}

impl Beam {
    /// An upright member is turned anticlockwise by an `angle`.
    pub fn new(ends: [Point; 2], rigidity: &Rigidity, angle: f64) -> Self {
        let span = Vector3::from(ends[1]) - Vector3::from(ends[0]);
        let (length, x) = (span.norm(), span.normalize());
        let y = if x.z.abs() > 0.999 { Vector3::new(0.0 - angle.sin(), angle.cos(), 0.0) } else { Vector3::z() }
            .cross(&x)
            .normalize();
        let axes = Matrix3::from_columns(&[x, y, x.cross(&y)]).transpose();
        let mut rotation = Matrix12::zeros();
        for block in [0, 3, 6, 9] {
            rotation.fixed_view_mut::<3, 3>(block, block).copy_from(&axes);
        }
        Self { to_forces: local_stiffness(length, rigidity) * rotation, rotation }
    }

    pub fn stiffness(&self) -> Matrix12 {
        self.rotation.transpose() * self.to_forces
    }

    pub fn forces(&self, displacements: &[f64; 12]) -> Forces {
        let on_ends = self.to_forces * SVector::from(*displacements);
        Forces {
            axial: on_ends[0],
            shear: [on_ends[1], on_ends[2]],
            torsion: on_ends[9],
            moments: [[on_ends[4], -on_ends[5]], [-on_ends[10], on_ends[11]]],
        }
    }
}

fn local_stiffness(length: f64, rigidity: &Rigidity) -> Matrix12 {
    let mut matrix = Matrix12::zeros();
    for (freedom, stiffness) in [(0, rigidity.axial / length), (3, rigidity.torsion / length)] {
        for (row, column, sign) in [(0, 0, 1.0), (0, 6, -1.0), (6, 0, -1.0), (6, 6, 1.0)] {
            matrix[(freedom + row, freedom + column)] = sign * stiffness;
        }
    }
    let pattern = [[12.0, 6.0, -12.0, 6.0], [6.0, 4.0, -6.0, 2.0], [-12.0, -6.0, 12.0, -6.0], [6.0, 2.0, -6.0, 4.0]];
    // A positive rotation about y is a negative slope of the deflection along z.
    for (freedoms, bending, arm) in
        [([2, 4, 8, 10], rigidity.bending[0], -length), ([1, 5, 7, 11], rigidity.bending[1], length)]
    {
        let scale = [1.0, arm, 1.0, arm];
        for i in 0..4 {
            for j in 0..4 {
                matrix[(freedoms[i], freedoms[j])] = bending / length.powi(3) * pattern[i][j] * scale[i] * scale[j];
            }
        }
    }
    matrix
}
