use downdrag_pile_methods::nishida::Cavity;

use super::{NISHIDA, method, near, number};
use crate::harness::at_most;

#[test]
fn the_papers_examples() {
    for (ratio, [radius, pressure, gain]) in
        [(20, ["2.133", "2.545", "2.325"]), (50, ["3.261", "3.530", "2.979"]), (200, ["6.385", "5.200", "4.568"])]
    {
        let answer = method("nishida", NISHIDA, &[&format!("clay.stiffness_ratio={ratio}")]).unwrap();
        near(number(&answer, "undrained_strength") / 80.0, "0.333");
        near(number(&answer, "plastic_radius_ratio"), radius);
        near(number(&answer, "wall_pressure_ratio"), pressure);
        near(number(&answer, "capacity_gain"), gain);
        assert_eq!(answer["warnings"].as_array().unwrap().len(), 0);
    }
    // Measured: 0.8 to 1.2 kgf/cm2 for cu of 0.25 to 0.30, and gains of 2.5 and 3.75. A third gain, 5.4, is out of range.
    let [soft, stiff] =
        [20, 200].map(|ratio| method("nishida", NISHIDA, &[&format!("clay.stiffness_ratio={ratio}")]).unwrap());
    assert!(0.25 * number(&soft, "wall_pressure_ratio") < 0.8 && 0.30 * number(&stiff, "wall_pressure_ratio") > 1.2);
    assert_eq!(
        [2.5, 3.75, 5.4].map(|gain| (number(&soft, "capacity_gain")..number(&stiff, "capacity_gain")).contains(&gain)),
        [true, true, false]
    );
    assert!(
        method("nishida", NISHIDA, &["clay.stiffness_ratio=500"]).unwrap()["warnings"][0]
            .as_str()
            .unwrap()
            .contains("20 to 200")
    );
}

/// Equation 17 is integrated here by slices.
#[test]
fn the_plastic_radius_makes_room_for_the_pile_at_any_poissons_ratio() {
    let open = "pile={ diameter = 0.5, wall = 0.05, end = 'open', plug = 0, length = 25 }";
    for (nu, pile, displaced) in [(0.3, "pile.diameter=0.5", 1.0), (0.5, open, 0.36)] {
        let radius = number(
            &method("nishida", NISHIDA, &[pile, &format!("clay.poisson_ratio={nu}")]).unwrap(),
            "plastic_radius_ratio",
        );
        let width = (radius - 1.0) / 1e4;
        let slices = (0..10_000).map(|slice| 1.0 + (slice as f64 + 0.5) * width);
        let squeezed: f64 = slices.map(|r| (2.0 * (1.0 - nu) * (radius / r).ln() + 1.0 + nu) * 2.0 * r * width).sum();
        at_most("equation 17", ((2.0 * (1.0 + nu) * radius * radius + squeezed) / 50.0 / displaced - 1.0).abs(), 1e-6);
    }
}

/// Late on, the pressure is that of a line source with the same integral.
#[test]
fn dissipation_tends_to_the_line_source() {
    let cavity = Cavity { plastic_radius: 3.261, skempton_a: 1.0 };
    let integral: f64 =
        cavity.rings(5000).map(|[inner, outer, pressure]| pressure * (outer * outer - inner * inner)).sum();
    at_most(
        "radial consolidation",
        (cavity.pressure(1.0) * cavity.dissipation().at(1e5) / (integral / 4e5) - 1.0).abs(),
        0.02,
    );
}
