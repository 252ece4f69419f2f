//! Perfect plasticity with Mohr and Coulomb's strength, returned in principal stresses to a face, an edge or the apex.

use std::sync::Arc;

use downdrag_input::keys::{ANGLE, Keys, STRESS, optional, required};
use downdrag_input::text::figure;
use downdrag_input::units::Kind;
use downdrag_input::{Profile, Result, Table};
use downdrag_mechanics::Tensor;
use downdrag_mechanics::elastic::Elastic;
use nalgebra::{Matrix2, Matrix3, Matrix3x2, Vector2, Vector3};

use crate::law::{AtRest, BrickColumn, Compressibilities, InSitu, Nature, SoilLaw, StressStrain};
use crate::linear::{self, LinearStiffness, elastic_update};
use crate::reading::{Context, angle};
use crate::state::{Hint, Increment, SoilState, Tangent, Update};

pub const KEYS: Keys = Keys::after(
    &linear::STIFFNESS_KEYS,
    &[
        required("friction_angle", ANGLE, "In effective stress."),
        optional("cohesion", STRESS, "In effective stress; 0 by default."),
        optional("dilation_angle", ANGLE, "At most the friction angle; 0 by default."),
    ],
);

#[derive(Debug)]
struct MohrCoulomb {
    stiffness: LinearStiffness,
    cohesion: f64,
    friction_angle: f64,
    sin_friction: f64,
    sin_dilation: f64,
    /// This is 2 c cos φ, the largest difference of principal stresses when their sum is zero.
    strength: f64,
}

pub fn read(table: &Table, context: &mut Context) -> Result<Arc<dyn SoilLaw>> {
    let stiffness = LinearStiffness::read(table, context)?;
    let friction_angle = angle(&table.required("friction_angle")?, 0.0, 60.0)?;
    let cohesion = table.maybe("cohesion", |item| item.not_negative(Kind::STRESS))?.unwrap_or(0.0);
    table.item.ensure(cohesion + friction_angle > 0.0, "has no strength", "Give it friction or `cohesion`.")?;
    let dilation_angle = table.maybe("dilation_angle", |item| angle(item, 0.0, friction_angle.to_degrees()))?;
    Ok(Arc::new(MohrCoulomb {
        stiffness,
        cohesion,
        friction_angle,
        sin_friction: friction_angle.sin(),
        sin_dilation: dilation_angle.unwrap_or(0.0).sin(),
        strength: 2.0 * cohesion * friction_angle.cos(),
    }))
}

impl SoilLaw for MohrCoulomb {
    fn describe(&self) -> String {
        let degrees = self.friction_angle.to_degrees();
        format!("{}, c {} kPa, φ {}°", self.stiffness.describe(), figure(self.cohesion), figure(degrees))
    }

    fn nature(&self) -> Nature {
        Nature {
            poisson_ratio: self.stiffness.poisson_ratio,
            is_linear_elastic: false,
            creeps: false,
            is_clay: false,
            porosity: None,
            permeability_varies: false,
            uniform_stiffness: self.stiffness.uniform(),
            cohesionless_friction_angle: (self.cohesion == 0.0).then_some(self.friction_angle),
            unfit_for_fill: None,
        }
    }

    /// K0 follows Jaky's formula.
    fn at_rest(&self, place: InSitu) -> AtRest {
        AtRest { at_rest_ratio: 1.0 - self.sin_friction, ..self.stiffness.at_rest(place.depth) }
    }

    fn profile(&self) -> Option<&Profile> {
        Some(&self.stiffness.young_modulus)
    }

    fn brick_elasticity(&self, brick: &BrickColumn) -> Elastic {
        self.stiffness.of_brick(brick)
    }

    fn initial_state(&self, brick: &BrickColumn) -> SoilState {
        SoilState { stress: brick.stress, ..SoilState::default() }
    }

    fn state_on_slope(&self, _: f64, level: &SoilState, stress: Tensor) -> SoilState {
        SoilState { stress, ..*level }
    }

    fn oedometer_strain(&self, at_rest: &Elastic, _: &SoilState, gain: f64) -> f64 {
        gain / at_rest.constrained_modulus()
    }

    fn compressibilities(&self, at_rest: &Elastic, _: &SoilState) -> Compressibilities {
        linear::compressibilities(at_rest)
    }

    fn permeability_factor(&self, _: f64) -> f64 {
        1.0
    }

    fn creep_at_rest(&self, _: InSitu, _: f64) -> f64 {
        0.0
    }
}

impl StressStrain for MohrCoulomb {
    fn update(&self, increment: &Increment, _: Option<Hint>) -> Option<Update> {
        self.follow(increment).map(|(update, _)| update)
    }

    fn tangent(&self, increment: &Increment, _: &Update) -> Tangent {
        match self.follow(increment) {
            Some((_, Some(plastic))) => plastic.tangent(),
            Some((_, None)) | None => increment.at_rest.matrix(),
        }
    }

    fn unloading_stiffness(&self, at_rest: &Elastic, _: &SoilState) -> Elastic {
        *at_rest
    }
}

/// A return in the principal axes of the trial stress, most tensile first.
struct Return {
    axes: [Vector3<f64>; 3],
    trial: Vector3<f64>,
    stress: Vector3<f64>,
    /// This is d stress / d strain along the axes.
    stiffness: Matrix3<f64>,
    shear_modulus: f64,
}

/// Gives the symmetric product of two directions.
fn dyad(a: &Vector3<f64>, b: &Vector3<f64>) -> Tensor {
    [(0, 0), (1, 1), (2, 2), (0, 1), (1, 2), (0, 2)].map(|(i, j)| (a[i] * b[j] + a[j] * b[i]) / 2.0)
}

impl MohrCoulomb {
    /// Two tests settle most cases with no eigenvalues. One is the circle that is inscribed in the hexagon. The other bounds
    /// the principal stresses, and is close when one of them is nearly upright.
    fn is_well_inside(&self, &[xx, yy, zz, xy, yz, xz]: &Tensor) -> bool {
        let j2 = ((xx - yy).powi(2) + (yy - zz).powi(2) + (zz - xx).powi(2)) / 6.0 + xy * xy + yz * yz + xz * xz;
        let room = self.strength / 2.0 - (xx + yy + zz) / 3.0 * self.sin_friction;
        if room >= 0.0 && j2 * (1.0 + self.sin_friction.powi(2) / 3.0) <= room * room {
            return true;
        }
        let radius = |one: f64, other: f64, squared_shear: f64| ((one - other).powi(2) / 4.0 + squared_shear).sqrt();
        let in_plan = radius(xx, yy, xy * xy);
        let [most, least] = [1.0, -1.0].map(|sign| {
            let horizontal = (xx + yy) / 2.0 + sign * in_plan;
            (horizontal + zz) / 2.0 + sign * radius(horizontal, zz, yz * yz + xz * xz)
        });
        most - least + (most + least) * self.sin_friction <= self.strength
    }

    /// Gives the update, and the return to the yield surface if there was one.
    fn follow(&self, increment: &Increment) -> Option<(Update, Option<Return>)> {
        let elastic = &increment.at_rest;
        let mut update = elastic_update(increment);
        if self.is_well_inside(&update.state.stress) {
            return Some((update, None));
        }
        let [xx, yy, zz, xy, yz, xz] = update.state.stress;
        let modes = Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz).try_symmetric_eigen(f64::EPSILON, 200)?;
        let mut order = [0, 1, 2];
        order.sort_by(|&a, &b| modes.eigenvalues[b].total_cmp(&modes.eigenvalues[a]));
        let trial = Vector3::from(order.map(|n| modes.eigenvalues[n]));
        let Some((stress, stiffness)) = self.project(elastic, &trial) else { return Some((update, None)) };
        let axes = order.map(|n| modes.eigenvectors.column(n).into_owned());
        let dyads = axes.map(|axis| dyad(&axis, &axis));
        update.state.stress = std::array::from_fn(|i| (0..3).map(|n| stress[n] * dyads[n][i]).sum());
        update.retained = ((stress[0] - stress[2]) / (trial[0] - trial[2]).max(1e-100)).clamp(0.0, 1.0);
        Some((update, Some(Return { axes, trial, stress, stiffness, shear_modulus: elastic.shear_modulus })))
    }

    /// Gives the principal stresses on the surface and their stiffness, or `None` if the `trial` is inside it.
    fn project(&self, elastic: &Elastic, trial: &Vector3<f64>) -> Option<(Vector3<f64>, Matrix3<f64>)> {
        let plane =
            |sine: f64, (most, least): (usize, usize)| Vector3::ith(most, 1.0 + sine) - Vector3::ith(least, 1.0 - sine);
        let moduli = Matrix3::repeat(elastic.lambda) + Matrix3::identity() * 2.0 * elastic.shear_modulus;
        let normal = plane(self.sin_friction, (0, 2));
        let flow = moduli * plane(self.sin_dilation, (0, 2));
        let excess = normal.dot(trial) - self.strength;
        if excess <= 1e-12 * trial.amax() {
            return None;
        }
        let on_face = trial - flow * (excess / normal.dot(&flow));
        if on_face[0] >= on_face[1] && on_face[1] >= on_face[2] {
            return Some((on_face, moduli - flow * (moduli * normal).transpose() / normal.dot(&flow)));
        }
        // The stress returns to the edge that the path to the face meets first.
        let upper =
            (trial[0] - trial[1]) * (1.0 - self.sin_dilation) < (trial[1] - trial[2]) * (1.0 + self.sin_dilation);
        let other = if upper { (1, 2) } else { (0, 1) };
        let normals = Matrix3x2::from_columns(&[normal, plane(self.sin_friction, other)]);
        let flows = Matrix3x2::from_columns(&[flow, moduli * plane(self.sin_dilation, other)]);
        let inverse: Matrix2<f64> = (normals.transpose() * flows).try_inverse().unwrap_or_default();
        let on_edge = trial - flows * inverse * (normals.transpose() * trial - Vector2::repeat(self.strength));
        if on_edge[0] >= on_edge[2] || self.sin_friction == 0.0 {
            return Some((on_edge, moduli - flows * inverse * normals.transpose() * moduli));
        }
        Some((Vector3::repeat(self.strength / (2.0 * self.sin_friction)), Matrix3::zeros()))
    }
}

impl Return {
    fn tangent(&self) -> Tangent {
        let mut tangent = [[0.0; 6]; 6];
        let mut add = |weight: f64, left: Tensor, right: Tensor| {
            (0..6).for_each(|i| (0..6).for_each(|j| tangent[i][j] += weight * left[i] * right[j]));
        };
        for (m, a) in self.axes.iter().enumerate() {
            for (n, b) in self.axes.iter().enumerate() {
                add(self.stiffness[(m, n)], dyad(a, a), dyad(b, b));
                if m < n {
                    // A shear strain turns the axes.
                    let gap = self.trial[m] - self.trial[n];
                    let modulus = match gap > 1e-9 * self.trial.amax() {
                        true => self.shear_modulus * (self.stress[m] - self.stress[n]) / gap,
                        false => (self.stiffness[(m, m)] - self.stiffness[(n, m)]) / 2.0,
                    };
                    add(4.0 * modulus, dyad(a, b), dyad(a, b));
                }
            }
        }
        tangent
    }
}
