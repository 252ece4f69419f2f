//! The root of a function that is positive before it and negative after.

/// Walks out from `start` until the sign changes, then closes in by the Illinois method.
pub fn falling_root(start: f64, function: impl Fn(f64) -> Option<f64>) -> Option<f64> {
    let point = |at: f64| function(at).filter(|value| value.is_finite()).map(|value| (at, value));
    let mut kept = point(start)?;
    let mut latest = kept;
    let mut stride = 0.02_f64.copysign(kept.1);
    while latest.1 * kept.1 > 0.0 {
        (kept, latest) = (latest, point(latest.0 + stride).filter(|_| stride.abs() < 1e6)?);
        stride *= 2.0;
    }
    for _ in 0..200 {
        if latest.1.abs() < 1e-13 || (latest.0 - kept.0).abs() <= 1e-15 * latest.0.abs() {
            return Some(latest.0);
        }
        let next = point(latest.0 - latest.1 * (latest.0 - kept.0) / (latest.1 - kept.1))?;
        kept = if next.1 * latest.1 < 0.0 { latest } else { (kept.0, kept.1 / 2.0) };
        latest = next;
    }
    None
}
