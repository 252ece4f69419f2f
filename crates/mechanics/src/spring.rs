//! Springs between a pile and the ground. Slip is positive when the pile settles more than the ground, and force is
//! positive when it holds the pile up.
//!
//! Every law is elastic inside a curve of first loading, and unloads elastically from it. The curve is entered at the
//! plastic slip so far, counted in either direction, plus the elastic slip.

/// The force on first loading.
#[derive(Clone, Debug)]
pub enum Curve {
    Unlimited,
    /// Level, at `fixed` plus `per_stress` times the effective stress.
    Strength {
        fixed: f64,
        per_stress: f64,
    },
    Power {
        coefficient: f64,
        exponent: f64,
        cap: f64,
    },
    /// Slip and force from the origin, level past the last point.
    Points(Vec<[f64; 2]>),
}

#[derive(Clone, Copy, Debug)]
pub enum Elasticity {
    Stiffness(f64),
    /// The strength is reached at this slip, whatever the strength is.
    YieldSlip(f64),
}

#[derive(Clone, Debug)]
pub struct Law {
    pub curve: Curve,
    pub elasticity: Elasticity,
    /// Whether it opens rather than pulls.
    pub opens: bool,
    /// Of an elastic spring in series, which stands for ground that a mesh cannot resolve.
    pub compliance: f64,
}

/// What a spring remembers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct SlipState {
    pub plastic_slip: f64,
    /// The plastic slip summed without regard to sign.
    pub travel: f64,
}

#[derive(Clone, Copy, Debug)]
pub struct Conditions {
    pub effective_stress: f64,
    /// The part of its final strength that the spring has gained.
    pub set_up: f64,
}

impl Conditions {
    pub fn under(effective_stress: f64) -> Self {
        Self { effective_stress, set_up: 1.0 }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Response {
    /// At the pile's surface: the total, less that of the spring in series.
    pub slip: f64,
    pub force: f64,
    /// The most that it could carry.
    pub strength: f64,
    /// The slope of force against total slip.
    pub tangent: f64,
    /// The slope on unloading, which no tangent exceeds.
    pub elastic_stiffness: f64,
    pub state: SlipState,
}

impl Curve {
    /// The force and its slope.
    pub fn at(&self, slip: f64, effective_stress: f64) -> (f64, f64) {
        match *self {
            Self::Unlimited => (f64::INFINITY, 0.0),
            Self::Strength { fixed, per_stress } => (fixed + per_stress * effective_stress.max(0.0), 0.0),
            Self::Power { coefficient: 0.0, .. } => (0.0, 0.0),
            Self::Power { coefficient, exponent, cap } => match coefficient * slip.powf(exponent) {
                force if force < cap => (force, exponent * force / slip),
                _ => (cap, 0.0),
            },
            Self::Points(ref points) => match points.windows(2).find(|pair| slip < pair[1][0]) {
                Some(&[[start, force], [end, next], ..]) => {
                    let slope = (next - force) / (end - start);
                    (force + slope * (slip - start), slope)
                }
                _ => (points[points.len() - 1][1], 0.0),
            },
        }
    }
}

impl Law {
    pub fn linear(stiffness: f64) -> Self {
        Self { curve: Curve::Unlimited, elasticity: Elasticity::Stiffness(stiffness), opens: false, compliance: 0.0 }
    }

    pub fn is_linear(&self) -> bool {
        matches!(self.curve, Curve::Unlimited)
    }

    /// The response to a total `slip`, starting from the `committed` state.
    pub fn respond(&self, committed: SlipState, slip: f64, conditions: Conditions) -> Response {
        let curve = |elastic_slip: f64| {
            let (force, slope) = self.curve.at(committed.travel + elastic_slip, conditions.effective_stress);
            if force.is_finite() { (conditions.set_up * force, conditions.set_up * slope) } else { (force, slope) }
        };
        let strength = curve(f64::INFINITY).0;
        let stiffness = match self.elasticity {
            Elasticity::Stiffness(stiffness) => stiffness,
            Elasticity::YieldSlip(yield_slip) => strength / yield_slip,
        };
        let in_series = |slope: f64| slope / (1.0 + self.compliance * slope);
        let elastic_stiffness = in_series(stiffness);
        let trial = slip - committed.plastic_slip;
        let strength = if stiffness == 0.0 { 0.0 } else { strength };
        let response = |force: f64, tangent, state| Response {
            slip: slip - self.compliance * force,
            force,
            strength,
            tangent,
            elastic_stiffness,
            state,
        };
        if self.opens && trial < 0.0 {
            return response(0.0, 0.0, committed);
        }
        let (size, force) = (trial.abs(), elastic_stiffness * trial.abs());
        let beyond_yield =
            matches!(self.elasticity, Elasticity::YieldSlip(yield_slip) if strength == 0.0 && size > yield_slip);
        if force <= curve(size - self.compliance * force).0 * (1.0 + 1e-12) && !beyond_yield {
            return response(force.copysign(trial), elastic_stiffness, committed);
        }
        let own_slip = self.own_slip(size, curve);
        let (force, slope) = curve(own_slip);
        let elastic_slip = match self.elasticity {
            Elasticity::Stiffness(stiffness) => force / stiffness,
            Elasticity::YieldSlip(yield_slip) => yield_slip,
        };
        let flow = own_slip - elastic_slip;
        let state =
            SlipState { plastic_slip: committed.plastic_slip + flow.copysign(trial), travel: committed.travel + flow };
        response(force.copysign(trial), in_series(slope.min(stiffness)), state)
    }

    /// The share of a total slip that is not in the spring in series: Newton's method, kept inside a bracket.
    fn own_slip(&self, total: f64, curve: impl Fn(f64) -> (f64, f64)) -> f64 {
        let (mut low, mut high, mut slip) = (0.0, total, total);
        for _ in 0..100 {
            let (force, slope) = curve(slip);
            let excess = slip + self.compliance * force - total;
            if excess.abs() <= 1e-14 * total {
                break;
            }
            *(if excess > 0.0 { &mut high } else { &mut low }) = slip;
            slip = Some(slip - excess / (1.0 + self.compliance * slope))
                .filter(|&next| low < next && next < high)
                .unwrap_or((low + high) / 2.0);
        }
        slip
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn shaft() -> Law {
        Law {
            curve: Curve::Strength { fixed: 0.0, per_stress: 0.3 },
            elasticity: Elasticity::YieldSlip(0.03),
            ..Law::linear(0.0)
        }
    }

    fn tip() -> Law {
        Law {
            curve: Curve::Points(vec![[0.0, 0.0], [0.03, 900.0], [0.07, 1100.0]]),
            opens: true,
            ..Law::linear(30_000.0)
        }
    }

    fn power() -> Law {
        Law { curve: Curve::Power { coefficient: 400.0, exponent: 0.5, cap: 100.0 }, ..Law::linear(20_000.0) }
    }

    fn forces(law: &Law, path: &[(f64, f64)]) -> Vec<f64> {
        let mut state = SlipState::default();
        let step = |&(slip, stress): &(f64, f64)| {
            let response = law.respond(state, slip, Conditions::under(stress));
            state = response.state;
            (response.force * 1e6).round() / 1e6
        };
        path.iter().map(step).collect()
    }

    #[test]
    fn friction_follows_the_stress_and_unloads_elastically() {
        let path =
            [(0.015, 100.0), (0.1, 100.0), (0.1, 200.0), (0.085, 200.0), (0.07, 200.0), (0.0, 200.0), (0.0, -5.0)];
        assert_eq!(forces(&shaft(), &path), [15.0, 30.0, 60.0, 30.0, 0.0, -60.0, 0.0]);
    }

    #[test]
    fn a_tip_follows_its_table_lifts_off_and_lands_where_it_left() {
        let path = [0.01, 0.03, 0.06, 0.04, -0.1, 0.025, 0.06, 0.07, 1.0].map(|slip| (slip, 0.0));
        assert_eq!(forces(&tip(), &path), [300.0, 900.0, 1050.0, 450.0, 0.0, 0.0, 1050.0, 1100.0, 1100.0]);
    }

    #[test]
    fn the_power_law_unloads_elastically_rejoins_its_curve_and_stops_at_its_cap() {
        let path = [0.01, 0.009, 0.008, 0.01, 0.04, 0.09].map(|slip| (slip, 0.0));
        assert_eq!(forces(&power(), &path), [40.0, 20.0, 0.0, 40.0, 80.0, 100.0]);
    }

    #[test]
    fn a_spring_in_series_adds_its_slip() {
        assert_eq!(
            forces(&Law { compliance: 1e-3, ..power() }, &[(0.01 + 0.04, 0.0), (0.009 + 0.02, 0.0)]),
            [40.0, 20.0]
        );
        assert_eq!(
            forces(&Law { compliance: 1e-3, ..shaft() }, &[(0.03, 100.0), (0.2, 100.0), (0.14, 100.0)]),
            [15.0, 30.0, 0.0]
        );
    }

    #[test]
    fn tangents_match_finite_differences() {
        for (law, compliance) in
            [shaft(), tip(), power(), Law::linear(7.0)].into_iter().flat_map(|law| [(law.clone(), 0.0), (law, 1e-5)])
        {
            let law = Law { compliance, ..law };
            for slip in [-0.1, -0.01, 0.0045, 0.02, 0.05, 0.1] {
                let at =
                    |slip| law.respond(SlipState { plastic_slip: 0.004, travel: 0.004 }, slip, Conditions::under(80.0));
                assert!(
                    ((at(slip + 1e-6).force - at(slip - 1e-6).force) / 2e-6 - at(slip).tangent).abs() < 1e-3,
                    "{law:?} {slip}"
                );
            }
        }
    }
}
