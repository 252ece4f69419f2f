//! Beams and frames against the formulas of elementary structural analysis.

use std::f64::consts::PI;

use downdrag_mechanics::beam::{Beam, Rigidity};
use nalgebra::{Matrix2, Vector2, Vector3, Vector6};

use crate::harness::{at_most, largest, solve};

const MODEL: &str = include_str!("model.toml");
const TIP_STIFFNESS: f64 = 1e5 * PI / 4.0;

/// The rigid parts of the model are stiff springs, which leave errors of this size.
const NEARLY_RIGID: f64 = 1e-4;

#[test]
fn a_cantilever_in_any_direction_stretches_bends_and_twists() {
    let (young, shear, length) = (2e7, 8e6, 7.0);
    let rigidity = Rigidity::rectangle(0.4, 0.8, young, shear);
    // Saint-Venant's coefficient for sides of 2 to 1 is 0.229.
    assert!((rigidity.torsion / (shear * 0.8 * 0.4_f64.powi(3)) - 0.229).abs() < 5e-4);
    let (strong, weak) = (young * 0.4 * 0.8_f64.powi(3) / 12.0, young * 0.8 * 0.4_f64.powi(3) / 12.0);
    for x in [Vector3::x(), Vector3::y(), Vector3::new(2.0, -3.0, 6.0) / 7.0] {
        let y = Vector3::z().cross(&x).normalize();
        let z = x.cross(&y);
        let beam = Beam::new([[0.0; 3], (x * length).into()], &rigidity, 0.0);
        let (force, moment) = (3.0 * x + 5.0 * y - 7.0 * z, 11.0 * x);
        let load = Vector6::from_iterator(force.iter().chain(&moment).copied());
        let tip = beam.stiffness().fixed_view::<6, 6>(6, 6).try_inverse().unwrap() * load;
        let (moved, turned) = (tip.fixed_rows::<3>(0), tip.fixed_rows::<3>(3));
        let forces = beam.forces(&std::array::from_fn(|n| if n < 6 { 0.0 } else { tip[n - 6] }));
        let ratios = [
            moved.dot(&x) / (3.0 * length / (young * 0.32)),
            moved.dot(&y) / (5.0 * length.powi(3) / (3.0 * weak)),
            moved.dot(&z) / (-7.0 * length.powi(3) / (3.0 * strong)),
            turned.dot(&x) / (11.0 * length / rigidity.torsion),
            turned.dot(&y) / (7.0 * length.powi(2) / (2.0 * strong)),
            forces.axial / -3.0,
            forces.torsion / 11.0,
            forces.moments[0][0] / (-7.0 * length),
            forces.moments[0][1] / (5.0 * length),
        ];
        at_most("cantilever", largest(ratios.map(|ratio| ratio - 1.0)), 1e-10);
    }
}

#[test]
fn a_fixed_ended_beam_resists_the_settlement_of_a_support() {
    let run = solve(MODEL, &["frame.storey_heights=[]"]);
    let bending = 2e7 * 0.4 * 1.2_f64.powi(3) / 12.0;
    let stiffness = 12.0 * bending / 216.0;
    let differential = 1000.0 / (TIP_STIFFNESS + 3.0 * stiffness);
    let moments = run.by_station("frame/members/end_moments").unwrap();
    let ratios = [
        run.by_time("frame/differential_settlement").unwrap()[1] / differential,
        run.by_time("frame/sagging").unwrap()[1] / (differential / 6.0),
        moments[(1, 0, 0)] / (-6.0 * bending * differential / 36.0),
        moments[(1, 0, 2)] / (6.0 * bending * differential / 36.0),
        run.by_item("piles/tip_force").unwrap()[(1, 0)] / (stiffness * differential),
        run.by_time("balance/base_reaction").unwrap()[1] / 1000.0,
    ];
    at_most("fixed-ended beam", largest(ratios.map(|ratio| ratio - 1.0)), NEARLY_RIGID);
}

/// By slope-deflection, with the shortening of columns and beam.
#[test]
fn a_portal_shares_the_load_as_slope_deflection_says() {
    let run = solve(MODEL, &["-frame.foundation_beam"]);
    let (span, height) = (6.0_f64, 4.0_f64);
    let (beam, column) = (2e7 * 0.4 * 0.8_f64.powi(3) / 12.0, 2e7 * 0.7 * 0.5_f64.powi(3) / 12.0);
    // The outer corner turns and sways under a unit fall of the beam's inner end.
    let coupling = -6.0 * column / height.powi(2);
    let corner = Matrix2::new(
        4.0 * beam / span + 4.0 * column / height,
        coupling,
        coupling,
        12.0 * column / height.powi(3) + 2e7 * 0.32 / span,
    );
    let turn = (corner.try_inverse().unwrap() * Vector2::new(6.0 * beam / span.powi(2), 0.0))[0];
    let shear_per_fall = 12.0 * beam / span.powi(3) - 6.0 * beam / span.powi(2) * turn;
    // The outer column carries the shear and the middle one twice that.
    let shear = 1000.0 / TIP_STIFFNESS / (1.0 / shear_per_fall + 3.0 * height / (2e7 * 0.35) + 3.0 / TIP_STIFFNESS);
    let inner_moment = shear / shear_per_fall * (6.0 * beam / span.powi(2) - 2.0 * beam / span * turn);
    let axial = run.by_item("frame/members/axial_force").unwrap();
    let ratios = [
        axial[(1, 0)] / shear,
        axial[(1, 1)] / (-2.0 * shear),
        run.by_station("frame/members/end_moments").unwrap()[(1, 3, 2)] / inner_moment,
        run.by_item("frame/settlement").unwrap()[(1, 1)] / ((1000.0 - 2.0 * shear) / TIP_STIFFNESS),
    ];
    at_most("portal frame", largest(ratios.map(|ratio| ratio - 1.0)), NEARLY_RIGID);
}

#[test]
fn a_frictionless_pipe_on_the_base_shortens_by_its_axial_stiffness() {
    let pipe = [
        "-frame",
        "pile_type.rigid.young_modulus=200 GPa",
        "pile_type.rigid.wall=0.01",
        "pile_type.rigid.tip={ law = 'bonded' }",
        "pile.middle.count=3",
    ];
    let run = solve(MODEL, &pipe);
    let ratios = [
        run.pile_heads("piles/settlement").unwrap()[(1, 1)] / (1000.0 * 10.0 / (2e8 * PI * 0.99 * 0.01)),
        run.by_item("piles/tip_force").unwrap()[(1, 1)] / 1000.0,
        run.by_time("balance/base_reaction").unwrap()[1] / 3000.0,
    ];
    at_most("pile shortening", largest(ratios.map(|ratio| ratio - 1.0)), NEARLY_RIGID);
}

#[test]
fn pinned_heads_leave_a_continuous_beam_and_a_detached_one_carries_its_load_alone() {
    // Across its line the beam is held by the middle head, which stays fixed.
    let pinned = solve(MODEL, &["frame.storey_heights=[]", "pile.left.head=pinned", "pile.right.head=pinned"]);
    let stiffness = 3.0 * 2e7 * 0.4 * 1.2_f64.powi(3) / 12.0 / 216.0;
    let detached = solve(MODEL, &["pile.middle.head=detached"]);
    let errors = [
        pinned.by_time("frame/differential_settlement").unwrap()[1] * (TIP_STIFFNESS + 3.0 * stiffness) / 1000.0 - 1.0,
        pinned.by_station("frame/members/end_moments").unwrap()[(1, 0, 0)] / 1000.0,
        detached.by_item("piles/tip_force").unwrap()[(1, 1)] / 1000.0 - 1.0,
        largest(detached.by_item("frame/settlement").unwrap()) * 1e3,
    ];
    at_most("pinned and detached heads", largest(errors), NEARLY_RIGID);
}
