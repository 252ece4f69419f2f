//! Critical-state clay with an inclined elliptical yield surface (Dafalias 1986) and isotache creep.
//!
//! In the formulas of this file, compression is positive. With the mean stress p, the deviator s and the fixed inclination A,
//!
//! ```text
//! f = 3/2 (s - p A):(s - p A) + (M² - α²) p (p - Y)
//! ```
//!
//! The flow is associated. Y is the yield size, times `exp(overstress)` when the clay creeps. The elastic moduli are
//! proportional to the vertical stress, so that an oedometer test is straight on the e-log p plot in both directions.

use std::f64::consts::LN_10;

use downdrag_mechanics::Tensor;
use downdrag_mechanics::elastic::Elastic;
use downdrag_mechanics::real::Real;

use crate::state::{SoilState, upright};

/// Below this part of the yield size, stiffness no longer falls with the stress.
pub const LEAST_STRESS: f64 = 0.01;

/// Clay that has dilated stops softening at this yield size, in kPa.
pub const LEAST_YIELD_SIZE: f64 = 0.01;

/// The inclination is α times this tensor.
pub const UPRIGHT: Tensor = [-1.0 / 3.0, -1.0 / 3.0, 2.0 / 3.0, 0.0, 0.0, 0.0];

/// On unloading in an oedometer, the stress stays inside this part of the yield surface.
const UNLOADING_ROOM: f64 = 0.9;

/// What an oedometer test gives.
#[derive(Clone, Copy, Debug)]
pub struct OedometerLines {
    pub compression_index: f64,
    pub swelling_index: f64,
    pub void_ratio: f64,
    /// This is Cα. It is 0 for clay that does not creep.
    pub creep_index: f64,
    /// Clay on the compression line has this age.
    pub reference_days: f64,
}

/// The constants of the three-dimensional law that gives those lines.
#[derive(Clone, Debug)]
pub struct CriticalState {
    /// λ* and κ* are the vertical strains for an e-fold of vertical stress in an oedometer.
    pub compression: f64,
    pub swelling: f64,
    /// M is the stress ratio at the critical state.
    pub critical_ratio: f64,
    /// α tilts the yield surface.
    pub inclination: f64,
    /// χ is the plastic volume strain for an e-fold of the yield size.
    pub hardening: f64,
    /// K0 on first loading follows Jaky's formula.
    pub at_rest_ratio: f64,
    /// On unloading, K0 stays between these bounds.
    least_ratio: f64,
    largest_ratio: f64,
    /// These are the moduli for a unit of vertical stress.
    pub unit: Elastic,
    pub creep: Option<Creep>,
    /// This is df/dp over Y in one-dimensional compression, which makes the multiplier the volume strain there.
    pub flow_scale: f64,
    /// This is Y after one-dimensional loading to a unit of vertical stress.
    unit_size: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Creep {
    /// μ* is the strain for an e-fold of time.
    pub modulus: f64,
    /// The rate grows as 1 / OCR to this power, which is (λ* - κ*) / μ*.
    pub exponent: f64,
    pub reference_days: f64,
}

/// A [`SoilState`], with names for its variables.
#[derive(Clone, Copy)]
pub struct ClayState<T = f64> {
    pub stress: [T; 6],
    /// This is the mean stress at the tip of the yield surface.
    pub yield_size: T,
    /// For clay that creeps, this is the logarithm of the size of the surface through the stress over `yield_size`.
    pub overstress: T,
}

impl From<&SoilState> for ClayState {
    fn from(&SoilState { stress, variables: [yield_size, overstress] }: &SoilState) -> Self {
        Self { stress, yield_size, overstress }
    }
}

impl From<ClayState> for SoilState {
    fn from(ClayState { stress, yield_size, overstress }: ClayState) -> Self {
        Self { stress, variables: [yield_size, overstress] }
    }
}

/// Gives the mean and the deviator, positive in compression. The shear components are multiplied by `shear`.
#[inline(always)]
pub fn split<T: Real>([xx, yy, zz, xy, yz, xz]: [T; 6], shear: f64) -> (T, [T; 6]) {
    let mean = -(xx + yy + zz) / 3.0;
    (mean, [-xx - mean, -yy - mean, -zz - mean, xy * -shear, yz * -shear, xz * -shear])
}

#[inline(always)]
pub fn contract<T: Real>(a: &[T; 6], b: &[T; 6]) -> T {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2] + (a[3] * b[3] + a[4] * b[4] + a[5] * b[5]) * 2.0
}

impl CriticalState {
    /// Gives `None` when the swelling index is too near the compression index for any inclination to give Jaky's K0.
    pub fn new(lines: &OedometerLines, friction_angle: f64, poisson_ratio: f64) -> Option<Self> {
        let per_fold = |index: f64| index / (LN_10 * (1.0 + lines.void_ratio));
        let compression = per_fold(lines.compression_index);
        let swelling = per_fold(lines.swelling_index);
        let sine = friction_angle.sin();
        let m = 6.0 * sine / (3.0 - sine);
        let k0 = 1.0 - sine;
        let unit = Elastic::new(1.0, poisson_ratio);
        let unit = unit.scaled(1.0 / (swelling * unit.constrained_modulus()));
        let modulus = per_fold(lines.creep_index);
        let creep =
            Creep { modulus, exponent: (compression - swelling) / modulus, reference_days: lines.reference_days };
        let passive = (2.0 - k0) / k0;
        let ratio = 3.0 * (1.0 - k0) / (1.0 + 2.0 * k0);
        // The plastic strains of an oedometer test are the total ones less the elastic.
        let hardening = compression - (1.0 + 2.0 * k0) / (3.0 * unit.bulk_modulus());
        let shear = 2.0 / 3.0 * compression - (1.0 - k0) / (3.0 * unit.shear_modulus);
        let inclination = ratio - (m * m - ratio * ratio) * shear / (2.0 * hardening);
        let size = 1.0 + (ratio - inclination).powi(2) / (m * m - inclination * inclination);
        let clay = (hardening > 0.25 * compression && inclination.abs() < 0.8 * m).then_some(Self {
            compression,
            swelling,
            critical_ratio: m,
            inclination,
            hardening,
            at_rest_ratio: k0,
            least_ratio: 1.0 / passive,
            largest_ratio: passive,
            unit,
            creep: (lines.creep_index > 0.0).then_some(creep),
            flow_scale: (m * m - ratio * ratio) / size,
            unit_size: size * (1.0 + 2.0 * k0) / 3.0,
        })?;
        Some(Self { largest_ratio: clay.largest_ratio_inside(), ..clay })
    }

    /// With a small Poisson's ratio, elastic unloading would reach the yield surface before it reached passive failure.
    fn largest_ratio_inside(&self) -> f64 {
        let mut last_size = 1.0;
        for unloaded in (1..200).map(|step| 1.0 - f64::from(step) / 200.0) {
            let ratio = self.at_rest_after_unloading(1.0 / unloaded);
            let size = self.size_through(&upright(unloaded, ratio)) / self.size_after(1.0);
            if size > UNLOADING_ROOM.max(last_size) {
                return ratio.max(self.at_rest_ratio);
            }
            last_size = size;
        }
        self.largest_ratio
    }

    pub fn shape(&self) -> f64 {
        self.critical_ratio.powi(2) - self.inclination.powi(2)
    }

    /// Gives Y of the surface through a stress.
    #[inline(always)]
    pub fn size_through<T: Real>(&self, stress: &[T; 6]) -> T {
        let (mean, mut off_axis) = split(*stress, 1.0);
        for i in 0..3 {
            off_axis[i] = off_axis[i] - mean * (self.inclination * UPRIGHT[i]);
        }
        let size = mean + contract(&off_axis, &off_axis) * 1.5 / (mean * self.shape());
        T::select(mean.is_over(0.0), size, mean.constant(f64::INFINITY))
    }

    /// Gives Y after one-dimensional loading to a vertical stress.
    fn size_after(&self, yield_stress: f64) -> f64 {
        yield_stress * self.unit_size
    }

    /// Gives the vertical stress at which one-dimensional loading yields.
    #[inline(always)]
    pub fn yield_stress<T: Real>(&self, state: &ClayState<T>) -> T {
        state.yield_size / self.size_after(1.0)
    }

    /// Gives K0 after unloading to an overconsolidation `ratio`.
    pub fn at_rest_after_unloading(&self, ratio: f64) -> f64 {
        ratio * self.unloaded_stress(1.0 / ratio)
    }

    /// Gives the horizontal stress that elasticity alone would leave in an oedometer, after unloading to a `vertical`
    /// stress. Both stresses are parts of the yield stress.
    #[inline(always)]
    pub fn elastically_unloaded_stress<T: Real>(&self, vertical: T) -> T {
        (vertical - 1.0) * self.unit.at_rest_ratio() + self.at_rest_ratio
    }

    /// Gives the same stress within the bounds on K0.
    #[inline(always)]
    pub fn unloaded_stress<T: Real>(&self, vertical: T) -> T {
        self.elastically_unloaded_stress(vertical).between(vertical * self.least_ratio, vertical * self.largest_ratio)
    }

    /// A stress outside the surface that the `yield_stress` gives enlarges it.
    pub fn enclosing(&self, stress: Tensor, yield_stress: f64) -> ClayState {
        let through = Some(self.size_through(&stress)).filter(|size| size.is_finite());
        let yield_size = self.size_after(yield_stress).max(through.unwrap_or(0.0)).max(LEAST_YIELD_SIZE);
        ClayState { stress, yield_size, overstress: 0.0 }
    }
}
