//! What piles can hold by their laws, and whether that is enough for their loads.

use downdrag_input::text::figure;
use downdrag_mechanics::spring::Conditions;
use downdrag_model::{Model, Pile};

use crate::laws;

const SLICES: usize = 100;

/// The full resistance of one whole pile, in kN. It is infinite with a bond or an uncapped power law.
#[derive(Clone, Copy, Debug)]
pub struct Capacity {
    pub shaft: f64,
    pub tip: f64,
}

impl Capacity {
    /// The ground has consolidated under the fill that stays, and the set-up of a driven pile is complete.
    pub fn of(model: &Model, pile: &Pile) -> Self {
        let depth = |slice: usize| pile.length * slice as f64 / SLICES as f64;
        let patches = (0..SLICES).flat_map(|slice| {
            laws::shaft(pile, [depth(slice), depth(slice + 1)], (depth(slice) + depth(slice + 1)) / 2.0, 1.0)
        });
        let strength = |patch: laws::Patch| {
            let stress = model.ground.stress_under_fill(pile.at, pile.top + patch.depth);
            patch.law.respond(Default::default(), 0.0, Conditions::under(stress)).strength
        };
        Self { shaft: patches.map(strength).sum(), tip: pile.tip.capacity() }
    }

    pub fn total(self) -> f64 {
        self.shaft + self.tip
    }
}

/// Warns of each group of piles whose load is ever more than it can hold.
pub fn overloads(model: &Model) -> Vec<String> {
    let days = model.structure_load_days();
    let warnings = model.pile_groups().into_iter().filter_map(|group| {
        let loads = days.iter().map(|&day| model.load_on(&group, day));
        let [uplift, load] = loads.fold([0.0_f64; 2], |[up, down], load| [up.max(-load), down.max(load)]);
        if uplift + load == 0.0 {
            return None;
        }
        let capacities: Vec<(f64, Capacity)> = group.piles.iter().map(|&pile| (model.pile_share(pile), Capacity::of(model, &model.piles[pile]))).collect();
        let sum = |of: fn(Capacity) -> f64| capacities.iter().map(|&(share, capacity)| share * of(capacity)).sum::<f64>();
        let in_tension = sum(|capacity| if capacity.tip.is_finite() { capacity.shaft } else { f64::INFINITY });
        let (load, capacity) = [(load, sum(Capacity::total)), (uplift, in_tension)].into_iter().find(|(load, capacity)| load > capacity)?;
        let (piles, share) = match group.piles[..] {
            [pile] if !group.is_under_frame => (format!("pile \"{}\" is", model.piles[pile].name), model.pile_share(pile)),
            _ => ("the piles under the modelled part of the building are".into(), 1.0),
        };
        Some(format!(
            "{piles} overloaded: the load reaches {} kN, and the capacity is about {} kN. Lighten the load, or add or lengthen piles.",
            figure((load / share).round()),
            figure((capacity / share).round())
        ))
    });
    warnings.collect()
}
