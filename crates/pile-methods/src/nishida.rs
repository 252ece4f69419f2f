//! Nishida (1963): pore pressure from driving a pile into clay, by the expansion of a cylindrical cavity.
//! Radii are in pile radii and pressures in undrained strengths. Equation numbers are the paper's.

use std::f64::consts::PI;

use downdrag_input::Profile;
use downdrag_model::{Driving, Section};

use crate::{bisect, solve_chain};

/// The pressure falls as 1 / r^2, so its integral has no bound. It is cut at this many plastic radii, where it is a
/// hundredth of that at the plastic radius.
const REACH: f64 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct Cavity {
    pub plastic_radius: f64,
    pub skempton_a: f64,
}

/// cu over the vertical effective stress in normally consolidated clay: (24).
pub fn strength_ratio(friction_angle: f64, at_rest_ratio: f64, skempton_a: f64) -> f64 {
    let sine = friction_angle.sin();
    sine * (at_rest_ratio + skempton_a * (1.0 - at_rest_ratio)) / (1.0 + (2.0 * skempton_a - 1.0) * sine)
}

/// The radius of the circle with a section's gross area.
pub fn pile_radius(section: &Section) -> f64 {
    (section.gross_area() / PI).sqrt()
}

/// What lies outside the paper's examples.
pub fn warnings(clay: &Driving) -> Vec<String> {
    let checks = [("E / cu", clay.stiffness_ratio, 20.0..=200.0), ("Skempton's A", clay.skempton_a, 0.5..=1.5)];
    let outside = checks.into_iter().filter(|(_, value, range)| !range.contains(value));
    outside
        .map(|(name, value, range)| {
            format!("{name} is {value}; Nishida considers {} to {}.", range.start(), range.end())
        })
        .collect()
}

impl Cavity {
    /// Integrating (17) gives `E / cu = (4 + 2 nu) R^2 - 2 (1 - nu) ln R - 2` for a closed end.
    /// An open one displaces only its share of the volume.
    pub fn new(section: &Section, clay: &Driving, poisson_ratio: f64) -> Self {
        let (nu, displaced) = (poisson_ratio, clay.stiffness_ratio * section.end_area() / section.gross_area());
        let plastic_radius = if displaced <= 2.0 + 2.0 * nu {
            (displaced / (2.0 + 2.0 * nu)).sqrt()
        } else {
            bisect(1.0, displaced, |radius| {
                (4.0 + 2.0 * nu) * radius * radius - 2.0 * (1.0 - nu) * radius.ln() - 2.0 - displaced
            })
        };
        Self { plastic_radius, skempton_a: clay.skempton_a }
    }

    /// (20) and (21).
    pub fn pressure(&self, radius: f64) -> f64 {
        let (l, shear) = ((self.plastic_radius / radius).ln(), self.skempton_a - 1.0 / 3.0);
        if l > 0.0 {
            4.0 / 3.0 * l + shear * (3.0 + 4.0 * l * l).sqrt()
        } else {
            shear * 3.0_f64.sqrt() * (2.0 * l).exp()
        }
    }

    /// The effective radial stress on the wall just after driving over that in the end; the inverse of the gain (28).
    pub fn initial_strength(&self, undrained_strength: f64, horizontal_stress: f64) -> f64 {
        let l = self.plastic_radius.ln();
        let total = horizontal_stress + undrained_strength * if l > 0.0 { 2.0 * l + 1.0 } else { (2.0 * l).exp() }; // (10), (8)
        if total > 0.0 { (1.0 - undrained_strength * self.pressure(1.0) / total).max(0.0) } else { 1.0 }
    }

    /// Rings out to the reach, each its inner and outer radius and its mean pressure.
    pub fn rings(&self, count: usize) -> impl Iterator<Item = [f64; 3]> {
        let edge = move |ring: usize| (REACH * self.plastic_radius.max(1.0)).powf(ring as f64 / count as f64);
        (0..count).map(move |ring| [edge(ring), edge(ring + 1), self.pressure((edge(ring) * edge(ring + 1)).sqrt())])
    }

    /// Beyond the paper: the part of the wall pressure left, against `ch t / radius^2`, by radial consolidation round an
    /// impermeable pile. Finite volumes on a logarithmic grid, with short implicit steps.
    pub fn dissipation(&self) -> Profile {
        const RINGS: usize = 160;
        const STEP_GROWTH: f64 = 1.01;
        let mut rings: Vec<[f64; 3]> = self.rings(RINGS).collect();
        let ratio = rings[0][1];
        while let Some(&[_, outer, _]) = rings.last().filter(|ring| ring[1] < 1e5) {
            rings.push([outer, outer * ratio, 0.0]);
        }
        let areas: Vec<f64> = rings.iter().map(|[inner, outer, _]| (outer * outer - inner * inner) / 2.0).collect();
        let mut pressures: Vec<f64> = rings.iter().map(|ring| ring[2]).collect();
        let (at_wall, mut time, mut course) = (pressures[0], 0.0, vec![[0.0, 1.0]]);
        while time < 1e8 && at_wall != 0.0 {
            let step = f64::max(time * (STEP_GROWTH - 1.0), 1e-5);
            pressures.iter_mut().zip(&areas).for_each(|(pressure, area)| *pressure *= area);
            solve_chain(&areas, &vec![step / ratio.ln(); areas.len() - 1], &mut pressures);
            time += step;
            course.push([time, pressures[0] / at_wall]);
        }
        Profile(course)
    }
}
