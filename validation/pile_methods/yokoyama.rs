use downdrag_pile_methods::MethodError;
use downdrag_pile_methods::yokoyama::{LongPile, fit};

use super::{method, near, number, numbers};
use crate::harness::{at_most, data_file, largest};

const SP_1: &str = include_str!("../../meshes/pile/yokoyama.toml");

#[test]
fn pile_sp_1() {
    let answer = method("yokoyama", SP_1, &[]).unwrap();
    near(number(&answer, "long_pile"), "9.45");
    near(number(&answer, "active_length"), "100");
    assert!(answer["warnings"][0].as_str().unwrap().contains("past the tip"));
    assert!((number(&answer, "long_pile") / 9.7 - 1.0).abs() < 0.03, "9.7 mm was measured");
    let curve = numbers(&answer["curve"]["long_pile"]);
    near(10_f64.ln() / (curve[9] / curve[0]).ln(), "0.7500");
    near(
        number(&method("yokoyama", SP_1, &["pile.shaft={ law = 'power', blows = 10 }"]).unwrap(), "long_pile"),
        "9.45",
    );
    let growing =
        method("yokoyama", SP_1, &["pile.shaft={ law = 'power', coefficient = '5 tf/m^3.5', depth_exponent = 1 }"])
            .unwrap();
    near(number(&growing, "finite_pile"), "9.17");
    assert!(
        method("yokoyama", SP_1, &["pile.head_load=400 tf"]).unwrap()["warnings"][0]
            .as_str()
            .unwrap()
            .contains("two thirds")
    );
}

#[test]
fn a_finite_pile_that_is_long_enough_follows_the_closed_forms() {
    let answer = method("yokoyama", SP_1, &["pile.length=120"]).unwrap();
    let (finite, long) = (numbers(&answer["profile"]["finite_pile"]), numbers(&answer["profile"]["long_pile"]));
    at_most(
        "finite pile against equation 22",
        largest(finite.iter().zip(&long).map(|(finite, found)| (finite - found) / long[0])),
        1e-3,
    );

    let capped = method(
        "yokoyama",
        SP_1,
        &["pile.length=140", "pile.shaft.strength=2 tf/m2", "pile.shaft.unloading_stiffness=1500 tf/m3"],
    )
    .unwrap();
    assert!(number(&capped, "yield_depth") > 30.0);
    at_most(
        "finite pile against partial yield",
        (number(&capped, "finite_pile") / number(&capped, "partial_yield") - 1.0).abs(),
        1e-3,
    );
    let rebound = 330.0 / (8.7e5 * 0.8128 * std::f64::consts::PI * 1500.0_f64).sqrt();
    near(number(&capped, "residual_settlement") + 1e3 * rebound - number(&capped, "partial_yield") + 1.0, "1.000000");
}

/// With n = 1 a finite pile on a tip spring has a solution in hyperbolic functions.
#[test]
fn a_linear_finite_pile_with_a_tip() {
    let laws = [
        "pile.shaft={ law = 'power', coefficient = '900 tf/m3', exponent = 1 }",
        "pile.tip={ law = 'bilinear', capacity = '2000 tf', yield_settlement = 0.1 }",
    ];
    let decay = (0.8128 * std::f64::consts::PI * 900.0 / 8.7e5).sqrt();
    let (tip, tanh) = (2e4 / (8.7e5 * decay), (30.0 * decay).tanh());
    let exact = 330.0 / (8.7e5 * decay) * (1.0 + tip * tanh) / (tip + tanh);
    at_most(
        "linear finite pile",
        (number(&method("yokoyama", SP_1, &laws).unwrap(), "finite_pile") / 1e3 / exact - 1.0).abs(),
        1e-4,
    );
}

#[test]
fn the_fit_recovers_known_constants() {
    let pile = LongPile { axial_stiffness: 5e6, perimeter: 2.0, coefficient: 350.0, exponent: 0.42 };
    let found = fit(5e6, 2.0, &[300.0, 800.0, 1500.0, 2100.0].map(|load| [load, pile.head_settlement(load)])).pile;
    near(found.exponent, "0.420");
    near(found.coefficient, "350.000");
}

/// Each is fitted or refused with its reason. On 39 such tests the median slope on log axes is 0.72, and the paper's is 3/4.
#[test]
fn real_load_tests() {
    let Some(piles) = data_file("piles/load_tests_piles.csv") else { return };
    let (mut slopes, mut errors, mut refused) = (Vec::new(), Vec::new(), 0);
    for record in csv::Reader::from_path(&piles).unwrap().records().map(Result::unwrap) {
        let [stiffness, perimeter, whole, embedded] = [5, 7, 8, 9].map(|column| record[column].parse::<f64>().unwrap());
        let file = format!(
            "format = 1\n[pile]\naxial_stiffness = '{stiffness} MN'\nperimeter = '{perimeter} cm'\nlength = {embedded}\nfree_length = {}\n\
             [test]\nfile = '{}'\npile = '{}'",
            whole - embedded,
            piles.with_file_name("load_tests_curves.csv").display(),
            &record[0],
        );
        match method("yokoyama-fit", &file, &[]) {
            Ok(answer) => {
                let [n, ks, error, relative] =
                    ["exponent", "coefficient", "rms_error", "relative_error"].map(|name| number(&answer, name));
                println!(
                    "load test {}: n {n:.2}, ks {ks:.0}, error {error:.2} mm ({:.1}%)",
                    &record[0],
                    100.0 * relative
                );
                slopes.push(number(&answer, "log_slope"));
                errors.push(relative);
            }
            Err(MethodError::Input(error)) => {
                println!("load test {}: {}", &record[0], error.problem);
                assert!(error.problem.contains("need two") || error.problem.contains("free length"), "{error}");
                refused += 1;
            }
            Err(error) => panic!("{error:?}"),
        }
    }
    [&mut slopes, &mut errors].into_iter().for_each(|values| values.sort_by(f64::total_cmp));
    let (slope, error) = (slopes[slopes.len() / 2], errors[errors.len() / 2]);
    println!(
        "load tests: {} fitted, {refused} refused; median slope {slope:.2}, median error {error:.3}",
        slopes.len()
    );
    assert_eq!(slopes.len() + refused, 28);
    assert!((slope - 0.72).abs() < 0.08 && errors.iter().all(|error| error.is_finite()));
}

#[test]
fn a_load_test_counts_from_its_zero_reading_at_the_end_of_each_hold() {
    let folder = tempfile::TempDir::new().unwrap();
    let path = folder.path().join("test.csv");
    std::fs::write(
        &path,
        "Load [kN];settlement_mm\n0;5\n500;5.7\n500;5.8\n0;5.3\n500;5.9\n1000;6.6\n1000;7\n \n2000;12\n",
    )
    .unwrap();
    let answer = method(
        "yokoyama-fit",
        include_str!("../../meshes/pile/yokoyama-fit.toml"),
        &[&format!("test.file='{}'", path.display())],
    )
    .unwrap();
    numbers(&answer["curve"]["measured"])
        .into_iter()
        .zip(["0.800", "2.000", "7.000"])
        .for_each(|(found, expected)| near(found, expected));
}
