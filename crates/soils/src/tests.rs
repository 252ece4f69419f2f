//! Each law at a single point, against closed forms.

use std::ops::Deref;

use downdrag_input::Document;
use downdrag_mechanics::Tensor;

use crate::*;

pub fn material(keys: &str) -> Material {
    let document = Document::parse("material", &keys.replace(", ", "\n")).unwrap();
    Material::read(&document.root(), &mut Context { is_cv_given: false, warnings: &mut Vec::new() }).unwrap()
}

/// The law as a model would give it, beside its constants.
struct Clay {
    law: Material,
    constants: CriticalState,
}

impl Deref for Clay {
    type Target = CriticalState;

    fn deref(&self) -> &CriticalState {
        &self.constants
    }
}

/// It has a Cc of 0.6, an e0 of 1.5 and a friction angle of 28 degrees.
fn clay(swelling_index: f64, creep_index: Option<f64>) -> Clay {
    let creep_index = creep_index.unwrap_or(0.0);
    let lines =
        OedometerLines { compression_index: 0.6, swelling_index, void_ratio: 1.5, creep_index, reference_days: 1.0 };
    let law = material(&format!(
        "model = 'soft_clay', compression_index = 0.6, swelling_index = {swelling_index}, void_ratio = 1.5, \
         creep_index = {creep_index}, friction_angle = '28 deg', poisson_ratio = 0.2, overconsolidation_ratio = 1"
    ));
    Clay { law, constants: CriticalState::new(&lines, 28_f64.to_radians(), 0.2).unwrap() }
}

fn sand(cohesion: f64, friction_angle: f64, dilation_angle: f64) -> Material {
    material(&format!(
        "model = 'mohr_coulomb', young_modulus = '30 MPa', poisson_ratio = 0.3, cohesion = '{cohesion} kPa', \
         friction_angle = '{friction_angle} rad', dilation_angle = '{dilation_angle} rad'"
    ))
}

fn at_rest(clay: &CriticalState, vertical: f64, ratio: f64) -> SoilState {
    clay.state(upright(vertical, clay.at_rest_after_unloading(ratio)), ratio * vertical)
}

fn increment<'a>(law: &Material, committed: &'a SoilState, strain: Tensor, days: f64) -> Increment<'a> {
    Increment { at_rest: law.at_rest(InSitu { depth: 0.0, stress: 100.0 }).elasticity, committed, strain, days }
}

/// Compression is positive.
fn squeeze(law: &Material, state: &SoilState, radial: f64, axial: f64, days: f64) -> SoilState {
    law.update(&increment(law, state, [-radial, -radial, -axial, 0.0, 0.0, 0.0], days), None).unwrap().state
}

/// Gives the root of a rising function.
fn root(mut range: [f64; 2], function: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..60 {
        let middle = (range[0] + range[1]) / 2.0;
        range[usize::from(function(middle) > 0.0)] = middle;
    }
    range[0]
}

pub fn oedometer(law: &Material, state: &mut SoilState, stress: f64, days: f64) -> f64 {
    let strain = root([-0.3, 0.5], |strain| -squeeze(law, state, 0.0, strain, days).stress[2] - stress);
    *state = squeeze(law, state, 0.0, strain, days);
    strain
}

/// Takes one step at constant cell pressure, and gives the volume strain.
fn drained(law: &Material, state: &mut SoilState, axial: f64) -> f64 {
    let range = [-10.0 * axial.abs(), 10.0 * axial.abs()];
    let radial = root(range, |radial| state.stress[0] - squeeze(law, state, radial, axial, 0.0).stress[0]);
    *state = squeeze(law, state, radial, axial, 0.0);
    axial + 2.0 * radial
}

/// Gives p and q / p.
fn invariants(state: &SoilState) -> (f64, f64) {
    let mean = -(2.0 * state.stress[0] + state.stress[2]) / 3.0;
    (mean, (state.stress[0] - state.stress[2]) / mean)
}

/// Gives Y / p at a stress ratio.
fn size(clay: &CriticalState, ratio: f64) -> f64 {
    1.0 + (ratio - clay.inclination).powi(2) / (clay.critical_ratio.powi(2) - clay.inclination.powi(2))
}

#[track_caller]
pub fn near(what: &str, found: f64, exact: f64, limit: f64) {
    println!("{what}: {:.1e}", found / exact - 1.0);
    assert!((found / exact - 1.0).abs() < limit, "{what}: {found} against {exact}");
}

#[test]
fn an_oedometer_test_follows_the_typed_lines_in_large_steps() {
    let clay = clay(0.06, None);
    let law = &clay.law;
    let mut state = at_rest(&clay, 50.0, 2.0);
    let strain = |index: f64, ratio: f64| index / 2.5 * ratio.log10();
    near("reloading", oedometer(law, &mut state, 100.0, 0.0), strain(0.06, 2.0), 1e-8);
    near("first loading", oedometer(law, &mut state, 800.0, 0.0), strain(0.6, 8.0), 1e-8);
    near("K0", state.stress[0] / state.stress[2], 1.0 - 28_f64.to_radians().sin(), 1e-8);
    near("unloading", oedometer(law, &mut state, 100.0, 0.0), strain(0.06, 0.125), 1e-8);
    near("reloading again", oedometer(law, &mut state, 700.0, 0.0), strain(0.06, 7.0), 1e-8);
    // A step that passes the yield stress has one secant stiffness for both parts, so it alone is not exact.
    let across = strain(0.06, 8.0 / 7.0) + strain(0.6, 1.25);
    let [whole, in_four] = [&[1000.0][..], &[775.0, 850.0, 925.0, 1000.0]].map(|loads| {
        let mut state = state;
        (loads.iter().map(|&load| oedometer(law, &mut state, load, 0.0)).sum::<f64>() / across - 1.0).abs()
    });
    println!("past the old load: {whole:.1e} in one step, {in_four:.1e} in four");
    assert!(in_four < whole / 4.0 && in_four < 2e-3);
}

#[test]
fn creep_has_the_typed_slope_and_a_faster_test_a_higher_yield_stress() {
    let clay = clay(0.06, Some(0.024));
    let law = &clay.law;
    let mut state = at_rest(&clay, 100.0, 1.0);
    let mut decade = |first: i32| {
        let age = |step: i32| 10_f64.powf(f64::from(step) / 4.0);
        (4 * first..4 * first + 4).map(|step| oedometer(law, &mut state, 100.0, age(step + 1) - age(step))).sum::<f64>()
    };
    let decades = [0, 1, 2, 3].map(&mut decade);
    near("first decade", decades[0], 0.024 / 2.5, 0.02);
    near("creep slope", decades[3], 0.024 / 2.5, 2e-3);
    let after_a_fifth = |days: f64| {
        (0..400).fold(at_rest(&clay, 100.0, 1.5), |state, _| squeeze(law, &state, 0.0, 5e-4, days)).stress[2]
    };
    // The two tests reload by slightly different paths, which leaves a small constant offset.
    near("isotaches", (after_a_fifth(0.1) / after_a_fifth(1.0)).log10(), 0.024 / 0.6, 5e-3);
}

/// Gives clays with every kind of unloading path: to passive failure, to the yield surface first, and to active failure.
fn unlike_clays(creep_index: f64) -> impl Iterator<Item = (Material, CriticalState, f64)> {
    let kinds = [(0.06, 28.0, 0.2), (0.06, 22.0, 0.0), (0.12, 35.0, 0.1), (0.1, 28.0, 0.42), (0.3, 25.0, 0.3)];
    kinds.into_iter().map(move |(swelling_index, angle, nu): (f64, f64, f64)| {
        let law = material(&format!(
            "model = 'soft_clay', compression_index = 0.6, swelling_index = {swelling_index}, void_ratio = 1.5, \
             creep_index = {creep_index}, friction_angle = '{angle} deg', poisson_ratio = {nu}, overconsolidation_ratio = 1"
        ));
        let lines = OedometerLines { compression_index: 0.6, swelling_index, void_ratio: 1.5, creep_index, reference_days: 1.0 };
        (law, CriticalState::new(&lines, angle.to_radians(), nu).unwrap(), swelling_index)
    })
}

#[test]
fn the_typed_lines_hold_at_any_overconsolidation_and_poissons_ratio() {
    for (law, constants, swelling_index) in unlike_clays(0.0) {
        for ratio in [1.0, 2.0, 6.0, 40.0] {
            let mut state = at_rest(&constants, 10.0, ratio);
            let strain = |index: f64, ratio: f64| index / 2.5 * ratio.log10();
            let loaded =
                oedometer(&law, &mut state, 10.0 * ratio, 0.0) + oedometer(&law, &mut state, 30.0 * ratio, 0.0);
            near("loading", loaded, strain(swelling_index, ratio) + strain(0.6, 3.0), 1e-6);
            near("unloading", oedometer(&law, &mut state, ratio, 0.0), -strain(swelling_index, 30.0), 1e-6);
        }
    }
}

#[test]
fn clay_at_rest_creeps_by_the_isotache_law_at_any_overconsolidation() {
    for (law, constants, swelling_index) in unlike_clays(0.03) {
        for ratio in [1.0_f64, 1.3, 1.6, 2.0, 3.0, 6.0, 40.0] {
            let mut state = at_rest(&constants, 50.0, ratio);
            let days = [1.0, 9.0, 90.0, 900.0, 19000.0];
            let found: f64 = days.into_iter().map(|days| oedometer(&law, &mut state, 50.0, days)).sum();
            let exact = 0.03 / 2.5 * (1.0 + 20_000.0 / ratio.powf((0.6 - swelling_index) / 0.03)).log10();
            assert!((found - exact).abs() < 0.01 * exact + 1e-6, "{law:?} at {ratio}: {found} against {exact}");
        }
    }
}

#[test]
fn undrained_paths_reach_the_critical_state_in_compression_and_extension() {
    let clay = clay(0.06, None);
    for (ratio, sign) in [(1.0, 1.0), (1.0, -1.0), (4.0, 1.0)] {
        let law = &clay.law;
        let start = at_rest(&clay, 100.0, ratio);
        let mut state = start;
        let mut elastic = 0.0;
        let mut worst = 0.0_f64;
        for _ in 0..10_000 {
            let next = squeeze(law, &state, -2.5e-5 * sign, 5e-5 * sign, 0.0);
            let (mean, stress_ratio) = invariants(&next);
            elastic -=
                2.0 * (mean - invariants(&state).0) / (clay.unit.bulk_modulus() * (next.stress[2] + state.stress[2]));
            // The plastic volume strain undoes the elastic one.
            let surface = ClayState::from(&start).yield_size * (-elastic / clay.hardening).exp();
            worst = worst.max(mean * size(&clay, stress_ratio) / surface);
            state = next;
        }
        near("undrained path", worst, 1.0, 1e-5);
        near("critical state", invariants(&state).1, sign * clay.critical_ratio, 1e-3);
    }
}

#[test]
fn with_little_swelling_the_undrained_path_is_the_ellipse() {
    let clay = clay(0.0006, None);
    let law = &clay.law;
    let mut state = at_rest(&clay, 100.0, 1.0);
    let start = ClayState::from(&state).yield_size;
    for _ in 0..100 {
        state = squeeze(law, &state, -1e-6, 2e-6, 0.0);
    }
    let m = clay.critical_ratio;
    let alpha = clay.inclination;
    near("undrained strength", invariants(&state).0 * invariants(&state).1, start * (m + alpha) / 2.0, 1e-3);
}

#[test]
fn a_drained_path_has_the_volume_change_of_its_closed_form() {
    let clay = clay(0.06, None);
    let law = &clay.law;
    let start = at_rest(&clay, 100.0, 1.0);
    let mut state = start;
    let mut volume = 0.0;
    for step in 1..=600 {
        volume += drained(law, &mut state, 2e-3);
        if step % 100 == 0 {
            let (mean, ratio) = invariants(&state);
            let elastic = (state.stress[2] / start.stress[2]).ln() / (3.0 * clay.unit.bulk_modulus());
            near(
                "drained volume",
                volume,
                elastic + clay.hardening * (mean * size(&clay, ratio) / ClayState::from(&start).yield_size).ln(),
                1e-7,
            );
        }
    }
    let sine = 28_f64.to_radians().sin();
    near("drained strength", state.stress[2] / state.stress[0], (1.0 + sine) / (1.0 - sine), 1e-3);
}

#[test]
fn sand_fails_and_dilates_as_mohr_and_coulomb_say() {
    let [friction, dilation] = [35_f64, 8.0].map(f64::to_radians);
    let law = &sand(5.0, friction, dilation);
    let [passive, flow] = [friction, dilation].map(|angle| (1.0 + angle.sin()) / (1.0 - angle.sin()));
    let cohesion = 10.0 * passive.sqrt();
    for (axial, failure, dilatancy) in
        [(1e-3, 100.0 * passive + cohesion, 1.0 - flow), (-1e-3, (100.0 - cohesion) / passive, 1.0 - 1.0 / flow)]
    {
        let mut state = SoilState { stress: [-100.0, -100.0, -100.0, 0.0, 0.0, 0.0], ..SoilState::default() };
        let volumes: Vec<f64> = (0..30).map(|_| drained(law, &mut state, axial)).collect();
        near("sand strength", -state.stress[2], failure, 1e-9);
        near("dilatancy", volumes[29] / axial, dilatancy, 1e-7);
    }
    near("apex", squeeze(law, &SoilState::default(), -0.01, -0.01, 0.0).stress[2], 5.0 / friction.tan(), 1e-12);
}

/// Gives numbers that are evenly spread in -1 to 1, and the same on every run.
fn scatter(seed: &mut u64) -> f64 {
    *seed = seed.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
    (*seed >> 11) as f64 / (1_u64 << 52) as f64 - 1.0
}

#[test]
fn no_stress_in_sand_stays_outside_its_strength() {
    let (friction, seed) = (33_f64.to_radians(), &mut 5);
    let law = sand(4.0, friction, 0.0);
    for _ in 0..5000 {
        let shear = 30.0 * scatter(seed).powi(2);
        let stress = std::array::from_fn(|i| if i < 3 { 70.0 * scatter(seed) - 100.0 } else { shear * scatter(seed) });
        let [xx, yy, zz, xy, yz, xz] =
            squeeze(&law, &SoilState { stress, ..SoilState::default() }, 0.0, 0.0, 0.0).stress;
        let principal = nalgebra::Matrix3::new(xx, xy, xz, xy, yy, yz, xz, yz, zz).symmetric_eigenvalues();
        let (most, least) = (principal.max(), principal.min());
        assert!(most - least + (most + least) * friction.sin() < 8.0 * friction.cos() + 1e-8);
    }
}

#[test]
fn every_increment_of_a_random_path_is_followed_and_its_tangent_matches_finite_differences() {
    let plain = clay(0.06, None);
    let creeping = clay(0.1, Some(0.024));
    let mut seed = 7;
    for law in [&plain.law, &creeping.law, &sand(1.0, 0.6, 0.1)] {
        let yielded = follow_random_paths(law, &mut seed, |stress, ratio| at_rest(&plain, stress, ratio));
        assert!(yielded > 500, "{law:?}: {yielded}");
    }
}

#[test]
fn points_that_are_updated_together_end_as_they_would_alone() {
    let seed = &mut 11;
    for clay in [clay(0.06, None), clay(0.1, Some(0.024))] {
        for count in (1..=4).cycle().take(200) {
            let start = |point| at_rest(&clay, 10_f64.powf(1.0 + 1.5 * scatter(seed)), 1.0 + 0.4 * f64::from(point));
            let mut states: Vec<SoilState> = (0..count).map(start).collect();
            for _ in 0..6 {
                let (size, days) = (10_f64.powf(-3.3 + 1.8 * scatter(seed)), 10_f64.powf(4.0 * scatter(seed)) - 1e-3);
                let step =
                    |state| increment(&clay.law, state, std::array::from_fn(|_| size * scatter(seed)), days.max(0.0));
                let steps: Vec<Increment> = states.iter().map(step).collect();
                let similar = |&step: &Increment| {
                    clay.law.update(&Increment { strain: step.strain.map(|part| 1.1 * part), ..step }, None)
                };
                let hints: Vec<_> = steps.iter().map(|step| similar(step).unwrap().hint).collect();
                let mut together = vec![None; steps.len()];
                clay.law.update_several(&steps, &hints, &mut together);
                for (step, update) in steps.iter().zip(&together) {
                    let numbers = |Update { state, shear_modulus, retained, .. }| {
                        let (scale, [size, overstress]) = (step.committed.variables[0], state.variables);
                        let stresses = state.stress.into_iter().chain([size, 0.01 * shear_modulus]);
                        stresses.map(move |stress| stress / scale).chain([overstress, retained])
                    };
                    let mut pairs = numbers(update.unwrap()).zip(numbers(clay.law.update(step, None).unwrap()));
                    assert!(pairs.all(|(together, alone)| (together - alone).abs() < 1e-7), "{step:?}");
                }
                states = together.into_iter().map(|update| update.unwrap().state).collect();
            }
        }
    }
}

/// Checks the tangent along paths that `start` from a stress and an OCR. Gives the number of increments in which the soil flowed.
pub fn follow_random_paths(law: &Material, seed: &mut u64, start: impl Fn(f64, f64) -> SoilState) -> usize {
    let mut worst = 0.0_f64;
    let mut yielded = 0;
    for path in 0..300 {
        let mut state = start(10_f64.powf(1.0 + 1.5 * scatter(seed)), 1.0 + f64::from(path % 4));
        for _ in 0..8 {
            let size = 10_f64.powf(-3.3 + 1.8 * scatter(seed));
            let days = 10_f64.powf(4.0 * scatter(seed));
            let step = increment(law, &state, std::array::from_fn(|_| size * scatter(seed)), days);
            let update = law.update(&step, None).unwrap_or_else(|| panic!("{law:?} {step:?}"));
            let tangent = law.tangent(&step, &update);
            for j in 0..6 {
                let nudged = |nudge: f64| {
                    let strain = std::array::from_fn(|i| step.strain[i] + nudge * f64::from(i == j));
                    law.update(&Increment { strain, ..step }, update.hint).unwrap().state.stress
                };
                let above = nudged(1e-8);
                let below = nudged(-1e-8);
                worst = (0..6)
                    .map(|i| ((above[i] - below[i]) / 2e-8 - tangent[i][j]).abs() / update.shear_modulus)
                    .fold(worst, f64::max);
            }
            yielded += usize::from(update.retained < 1.0);
            state = update.state;
        }
    }
    println!("tangent: {worst:.1e} with {yielded} plastic increments");
    assert!(worst < 1e-3, "{law:?}: {worst}");
    yielded
}
