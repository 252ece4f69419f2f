//! Springs between a pile and the ground. Slip is positive when the pile settles more than the ground, and force is
//! positive when it holds the pile up.

#[derive(Clone, Copy, Debug)]
pub enum Law {
    /// Always elastic.
    Linear { stiffness: f64 },
    /// Reaches its strength at `yield_slip` either way, slides there, and unloads elastically.
    /// The strength is `strength_per_stress` times the effective stress.
    Friction { strength_per_stress: f64, yield_slip: f64 },
    /// The same in compression with a fixed strength, and open in tension.
    Bearing { strength: f64, yield_slip: f64 },
}

/// What a spring remembers.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct State {
    pub plastic_slip: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Response {
    pub slip: f64,
    pub force: f64,
    /// The slope of force against slip.
    pub tangent: f64,
    /// The slope on unloading, which no tangent exceeds.
    pub elastic_stiffness: f64,
    pub state: State,
}

impl Law {
    /// The response to a total `slip`, starting from the `committed` state.
    pub fn respond(&self, committed: State, slip: f64, effective_stress: f64) -> Response {
        let trial = slip - committed.plastic_slip;
        let (elastic_stiffness, elastic_slip, slides) = match *self {
            Self::Linear { stiffness } => (stiffness, trial, false),
            Self::Friction { strength_per_stress, yield_slip } => {
                let strength = strength_per_stress * effective_stress.max(0.0);
                (strength / yield_slip, trial.clamp(-yield_slip, yield_slip), trial.abs() > yield_slip)
            }
            Self::Bearing { strength, yield_slip } => {
                (strength / yield_slip, trial.clamp(0.0, yield_slip), trial > yield_slip)
            }
        };
        Response {
            slip,
            force: elastic_stiffness * elastic_slip,
            tangent: if elastic_slip == trial { elastic_stiffness } else { 0.0 },
            elastic_stiffness,
            state: if slides { State { plastic_slip: slip - elastic_slip } } else { committed },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const SHAFT: Law = Law::Friction { strength_per_stress: 0.3, yield_slip: 0.03 };
    const TIP: Law = Law::Bearing { strength: 900.0, yield_slip: 0.03 };

    fn forces(law: Law, path: &[(f64, f64)]) -> Vec<f64> {
        let mut state = State::default();
        let step = |&(slip, stress): &(f64, f64)| {
            let response = law.respond(state, slip, stress);
            state = response.state;
            (response.force * 1e6).round() / 1e6
        };
        path.iter().map(step).collect()
    }

    #[test]
    fn friction_follows_the_stress_and_unloads_elastically() {
        let path =
            [(0.015, 100.0), (0.1, 100.0), (0.1, 200.0), (0.085, 200.0), (0.07, 200.0), (0.0, 200.0), (0.0, -5.0)];
        assert_eq!(forces(SHAFT, &path), [15.0, 30.0, 60.0, 30.0, 0.0, -60.0, 0.0]);
    }

    #[test]
    fn a_tip_lifts_off_and_lands_where_it_left() {
        let path = [0.01, 0.05, 0.03, -0.1, 0.02, 0.04].map(|slip| (slip, 0.0));
        assert_eq!(forces(TIP, &path), [300.0, 900.0, 300.0, 0.0, 0.0, 600.0]);
    }

    #[test]
    fn tangents_match_finite_differences() {
        for law in [SHAFT, TIP, Law::Linear { stiffness: 7.0 }] {
            for slip in [-0.1, -0.01, 0.02, 0.1] {
                let at = |slip| law.respond(State { plastic_slip: 0.004 }, slip, 80.0);
                assert!(((at(slip + 1e-6).force - at(slip - 1e-6).force) / 2e-6 - at(slip).tangent).abs() < 1e-4);
            }
        }
    }
}
