//! A pressure that is linear in depth must be exact, however the bricks lie. The limits allow only for rounding.

use crate::harness::{at_most, largest, solve};

#[test]
fn is_exact_in_every_brick_and_at_any_probe() {
    let places: Vec<[f64; 3]> =
        (0..200).map(|n| [(n * 7 % 49) as f64 / 2.0, (n * 5 % 25) as f64 / 2.0, (n * 13 % 101) as f64 / 5.0]).collect();
    let probe =
        |(n, [x, y, depth]): (usize, &[f64; 3])| format!("[[probe]]\nname = '{n}'\nat = [{x}, {y}]\ndepth = {depth}\n");
    let model = include_str!("model.toml").to_owned() + &places.iter().enumerate().map(probe).collect::<String>();
    // In the second mesh the upper layer pinches out.
    for changes in [&[][..], &["layer.upper.bottom={ x = [6, 18], depth = [0, 10.07] }"]] {
        let run = solve(&model, changes);
        let (field, at_base) = (run.pressure_field(), -2.0 * 9.80665);
        let errors = field
            .row(field.nrows() - 1)
            .into_iter()
            .zip(run.centres())
            .map(|(found, [.., z])| found / at_base + z / 20.0);
        at_most("linear field in the bricks", largest(errors), 1e-8);
        let pressures = run.pressures();
        let errors = pressures
            .row(run.last())
            .into_iter()
            .zip(&places)
            .map(|(found, [.., depth])| found / at_base - depth / 20.0);
        at_most("linear field at probes", largest(errors), 1e-8);
    }
}
