use std::f64::consts::PI;

use super::{method, near, number};

const CASE_1: &str = include_str!("../../meshes/pile/sugimura.toml");

/// The paper's soil profile was in a figure, so friction is set here to give its drag of 250 tf and resistance of 280 tf.
#[test]
fn case_1() {
    let shaft = format!(
        "pile.shaft={{ law = 'strength', strength = '{} tf/m2', yield_slip = 0.01 }}",
        250.0 / (PI * 0.508 * 30.6)
    );
    let tip = format!(
        "pile.tip={{ law = 'bilinear', capacity = '{} tf', yield_settlement = 0.03 }}",
        280.0 - 250.0 * 7.0 / 30.6
    );
    let answer = method("sugimura", CASE_1, &[&shaft, &tip]).unwrap();
    near(number(&answer, "neutral_depth"), "30.6");
    near(number(&answer, "bearing_ratio"), "0.80");
    // The paper prints 0.96, from a drag of about 250 tf; exactly 250 gives 0.967.
    assert!((number(&answer, "stress_ratio") - 0.96).abs() < 0.01);
    assert_eq!(answer["verdict"].as_str().unwrap().matches("BELOW").count(), 2);
}

#[test]
fn tip_capacity_neutral_point_and_reductions_by_hand() {
    let reduced = [
        "ground.bearing_layer=rock",
        "reduction={ drag = 0.8, group = 0.5, friction = 0.6, tip = 0.5 }",
        "pile.tip.blows=[[0, 10], [37.6, 10], [37.6, 50]]",
    ];
    let answer = method("sugimura", CASE_1, &reduced).unwrap();
    let end_area = PI / 4.0 * (0.508_f64.powi(2) - 0.45 * 0.49_f64.powi(2));
    let by_hand = [
        ("neutral_depth", 34.0),
        ("tip_capacity", 0.5 * 40.0 * (4.0 * 10.0 + 50.0) / 5.0 * end_area),
        ("drag", 0.4 * 0.3 * PI * 0.508 * (6.0 * 9.5 / 2.0 + 28.0 * 39.5 / 2.0)),
        ("friction_below", 0.6 * 60.0 / 9.80665 * PI * 0.508 * 3.6),
    ];
    by_hand.into_iter().for_each(|(name, value)| near(number(&answer, name) / value, "1.000000"));
}
