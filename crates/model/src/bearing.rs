//! Which piles carry which loads.

use crate::ground::{Layer, SAME_PLACE};
use crate::loads::{Action, LoadedJoint, Traction};
use crate::model::Model;
use crate::programme::Course;

/// Piles that share their loads: all those under the frame, or one that stands alone.
#[derive(Clone, Debug)]
pub struct PileGroup {
    pub piles: Vec<usize>,
    pub is_under_frame: bool,
}

impl Model {
    /// Piles under a rigid plate are left out, since they share their load with the ground.
    pub fn pile_groups(&self) -> Vec<PileGroup> {
        let mut is_joined = vec![false; self.piles.len()];
        let joints = self.frame.iter().flat_map(|frame| &frame.joints);
        joints.flat_map(|joint| joint.piles()).for_each(|pile| is_joined[pile] = true);
        let (joined, alone): (Vec<usize>, Vec<usize>) = (0..self.piles.len()).partition(|&pile| is_joined[pile]);
        let under_frame = self.frame.is_some().then_some(PileGroup { piles: joined, is_under_frame: true });
        let groups = under_frame
            .into_iter()
            .chain(alone.into_iter().map(|pile| PileGroup { piles: vec![pile], is_under_frame: false }));
        let has_plate = |pile: &usize| self.tractions().any(|(traction, _)| traction.rests_on(&self.piles[*pile]));
        groups.filter(|group| !group.piles.iter().any(has_plate)).collect()
    }

    /// Gives how many whole piles one stands for in the modelled part of the site.
    pub fn pile_share(&self, pile: usize) -> f64 {
        let pile = &self.piles[pile];
        pile.count as f64 * self.ground.site.share(pile.at, pile.at)
    }

    /// Gives the downward load on the modelled part of a group on a day, with the weight of its piles.
    pub fn load_on(&self, group: &PileGroup, day: f64) -> f64 {
        let force = |action: &Action| match *action {
            Action::JointForce { joint: LoadedJoint::Frame(_), force } if group.is_under_frame => force,
            Action::JointForce { joint: LoadedJoint::PileHead(pile), force }
                if group.piles.binary_search(&pile).is_ok() =>
            {
                force * self.pile_share(pile)
            }
            Action::JointForce { .. }
            | Action::Traction(_)
            | Action::HeldHead { .. }
            | Action::TableFall(_)
            | Action::Well(_)
            | Action::Vacuum { .. } => 0.0,
        };
        let weight = |&number: &usize| {
            let pile = &self.piles[number];
            f64::from(day >= pile.enters) * self.pile_share(number) * pile.weight(&self.ground, [0.0, pile.length])
        };
        let forces = self.actions().map(|(action, course)| (force(action), course)).filter(|&(force, _)| force != 0.0);
        forces.map(|(force, course)| force * course.at(day)).sum::<f64>() + group.piles.iter().map(weight).sum::<f64>()
    }

    /// Estimates the vertical effective stress at a depth, once the ground has consolidated under what there is on a day.
    /// A surcharge is spread over a square that is twice as wide as the depth.
    pub fn consolidated_stress(&self, at: [f64; 2], depth: f64, day: f64) -> f64 {
        let ground = &self.ground;
        let table = ground.site.water_table.depth_at(at);
        let water = table + self.table_fall(day);
        let change = |layer: &Layer| {
            let [top, bottom] = [&layer.top, &layer.bottom].map(|surface| surface.depth_at(at).min(depth));
            let weight = |water: f64| {
                let wet = water.clamp(top, bottom.max(top));
                layer.unit_weight * (wet - top) + layer.submerged_unit_weight * (bottom - wet)
            };
            layer.fill.map_or(weight(water) - weight(table), |fill| fill.course().at(day) * weight(water))
        };
        let reach = (depth - ground.site.surface.depth_at(at)).max(SAME_PLACE);
        let round = [0, 1].map(|axis| {
            let [low, high] = ground.site.extent[axis];
            [low.max(at[axis] - reach), high.min(at[axis] + reach)]
        });
        let surcharge = |(traction, course): (&Traction, &Course)| {
            traction.pressure * course.at(day) * traction.outline.cover(round)
        };
        ground.initial_effective_stress(ground.layer_at(at, depth), at, depth)
            + ground.layers.iter().map(change).sum::<f64>()
            + self.tractions().map(surcharge).sum::<f64>()
    }

    /// Gives the days on which a load on the structure can be at its largest.
    pub fn structure_load_days(&self) -> Vec<f64> {
        let on_structure =
            self.loads.iter().filter(|load| matches!(load.actions.first(), Some(Action::JointForce { .. })));
        let bends = on_structure.flat_map(|load| load.course.days());
        let mut days: Vec<f64> = bends.flat_map(|day| [day, day.next_up()]).chain([f64::MAX]).collect();
        days.sort_by(f64::total_cmp);
        days.dedup();
        days
    }

    /// Gives the largest load on the frame, in the modelled part of the site.
    pub fn building_load(&self) -> Option<f64> {
        let frame = PileGroup { piles: Vec::new(), is_under_frame: true };
        let loads = self.structure_load_days().into_iter().map(|day| self.load_on(&frame, day));
        self.frame.is_some().then(|| loads.fold(0.0, f64::max))
    }
}
