//! The usual increments of four points at once. A point that goes another way than before is updated by itself.

use downdrag_mechanics::four::Number;
use downdrag_mechanics::real::{Real, Truth};
use downdrag_mechanics::wide::Wide;
use pulp::NullaryFnOnce;
use pulp::x86::V3;

use super::critical_state::{ClayState, CriticalState};
use super::newton::STEPS_FROM_HINT;
use super::path::Path;
use super::update::ON_SURFACE;
use crate::state::{Hint, Increment, Update};

/// A closure would do the same, but one as long as this is not inlined, and so would not get the vector instructions.
struct Usual<'a> {
    clay: &'a CriticalState,
    simd: V3,
    increments: &'a [Increment<'a>],
    hints: &'a [Option<Hint>],
    updates: &'a mut [Option<Update>],
}

impl NullaryFnOnce for Usual<'_> {
    type Output = ();

    #[inline(always)]
    fn call(self) {
        self.clay.update_usual(self.simd, self.increments, self.hints, self.updates);
    }
}

impl CriticalState {
    pub(super) fn update_several(
        &self,
        increments: &[Increment],
        hints: &[Option<Hint>],
        updates: &mut [Option<Update>],
    ) {
        updates.fill(None);
        if let Some(simd) = V3::try_new().filter(|_| increments.len() > 1) {
            simd.vectorize(Usual { clay: self, simd, increments, hints, updates });
        }
        for ((increment, &hint), update) in increments.iter().zip(hints).zip(updates) {
            if update.is_none() {
                *update = self.update(increment, hint);
            }
        }
    }

    #[inline(always)]
    fn update_usual(&self, simd: V3, increments: &[Increment], hints: &[Option<Hint>], updates: &mut [Option<Update>]) {
        // The last point also fills the lanes that have none.
        let points = [0, 1, 2, 3].map(|lane| lane.min(increments.len() - 1));
        let states = points.map(|point| increments[point].committed);
        let [yield_size, overstress] = gather(simd, states.map(|state| &state.variables));
        let committed = ClayState { stress: gather(simd, states.map(|state| &state.stress)), yield_size, overstress };
        let path = Path::new(self, committed, increments[0].days);
        if self.creep.is_some() && path.creep.is_none() {
            return;
        }
        let drive = path.drive(gather(simd, points.map(|point| &increments[point].strain)));
        let mut wanted = Wide::new(simd, points.map(|point| f64::from(hints[point].is_some()))).is_over(0.0);
        if self.creep.is_none() {
            let (stress, secant) = path.elastic(&drive);
            let size = self.size_through(&stress) / yield_size;
            let is_elastic = size.is_under(1.0 + ON_SURFACE);
            if is_elastic.any() {
                let state = ClayState { stress, yield_size, overstress: size.ln() };
                for (lane, update) in updates.iter_mut().enumerate().filter(|&(lane, _)| is_elastic.has(lane)) {
                    *update = Some(self.in_lane(lane, &state, [secant, secant.constant(1.0)], None));
                }
            }
            wanted = wanted & !is_elastic;
        }
        if !wanted.any() {
            return;
        }
        let start = gather(simd, points.map(|point| hints[point].as_ref().unwrap_or(&[0.0; 3])));
        let solution = path.solve(&drive, start, wanted, STEPS_FROM_HINT);
        let (unknowns, outcome) = (solution.unknowns, &solution.outcome);
        let flows = solution.is_found & unknowns[2].is_over(path.slowest().unwrap_or(f64::MIN));
        let state = path.flowed(&drive, unknowns, outcome);
        for (lane, update) in updates.iter_mut().enumerate().filter(|&(lane, _)| flows.has(lane)) {
            let hint = Some(unknowns.map(|unknown| unknown.lanes()[lane]));
            *update = Some(self.in_lane(lane, &state, [outcome.factors.secant, outcome.retained], hint));
        }
    }

    #[inline(always)]
    fn in_lane(
        &self,
        lane: usize,
        state: &ClayState<Wide>,
        [secant, retained]: [Wide; 2],
        hint: Option<Hint>,
    ) -> Update {
        let own = |wide: Wide| wide.lanes()[lane];
        let state = ClayState {
            stress: state.stress.map(own),
            yield_size: own(state.yield_size),
            overstress: own(state.overstress),
        };
        Update {
            state: state.into(),
            shear_modulus: self.unit.shear_modulus * own(secant),
            retained: own(retained),
            hint,
        }
    }
}

#[inline(always)]
fn gather<const COUNT: usize>(simd: V3, [a, b, c, d]: [&[f64; COUNT]; 4]) -> [Wide; COUNT] {
    let mut gathered = [Wide::new(simd, [0.0; 4]); COUNT];
    for i in 0..COUNT {
        gathered[i] = Wide::new(simd, [a[i], b[i], c[i], d[i]]);
    }
    gathered
}
