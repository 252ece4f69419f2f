//! What the loads do to the groundwater on a day.

use crate::ground::{Ground, Layer, SAME_PLACE};
use crate::loads::{Action, Aquifer, Pumping, Well};
use crate::model::Model;
use crate::programme::Course;

impl Model {
    pub fn actions(&self) -> impl Iterator<Item = (&Action, &Course)> {
        self.loads.iter().flat_map(|load| load.actions.iter().map(|action| (action, &load.course)))
    }

    /// Gives each place where a head is held, with the day from which it is.
    pub fn aquifers(&self) -> impl Iterator<Item = (Aquifer, f64)> {
        self.actions().filter_map(|(action, course)| Some((action.aquifer()?, course.first_day())))
    }

    /// Tells whether the head of an `aquifer` is held in a step that starts on a day.
    pub fn is_held(&self, aquifer: Aquifer, day: f64) -> bool {
        self.aquifers().any(|(other, from)| other == aquifer && from <= day)
    }

    pub fn wells(&self) -> impl Iterator<Item = (&Well, &Course)> {
        self.actions()
            .filter_map(|(action, course)| if let Action::Well(well) = action { Some((well, course)) } else { None })
    }

    /// Gives the size and the course of each movement of the water table.
    pub fn table_falls(&self) -> impl Iterator<Item = (f64, &Course)> {
        self.actions().filter_map(
            |(action, course)| if let Action::TableFall(fall) = action { Some((*fall, course)) } else { None },
        )
    }

    /// Gives how far the water table is below its place at time 0.
    pub fn table_fall(&self, day: f64) -> f64 {
        self.table_falls().map(|(fall, course)| fall * course.at(day)).sum()
    }

    /// Tells whether a well can draw down the water table, which leaves less sand to carry the flow.
    pub fn has_free_table(&self) -> bool {
        !self.ground.drainage.top && self.wells().any(|(well, _)| self.ground.layers[well.layer].drains_freely)
    }

    pub fn has_vacuum(&self, drains: usize) -> bool {
        self.actions().any(|(action, _)| matches!(*action, Action::Vacuum { zone, .. } if zone == drains))
    }

    /// Finds a sand that a `zone` of drains reaches, and whose head will differ from that at their tops.
    pub(crate) fn sand_short_circuited_by(&self, zone: usize) -> Option<&Layer> {
        let ground = &self.ground;
        let drains = &ground.drains[zone];
        let differs = |number: usize| {
            let reaches_base = ground.drainage.base && ground.layers[number..].iter().all(|layer| layer.drains_freely);
            let base_differs =
                self.is_held(Aquifer::Base, f64::MAX) || ground.base_head() != 0.0 || self.has_vacuum(zone);
            !self.is_held(Aquifer::Layer(number), f64::MAX)
                && (self.wells().any(|(well, _)| well.layer == number)
                    || ground.layers[number].initial_head.is_some()
                    || (reaches_base && base_differs))
        };
        let is_reached = |layer: &Layer| {
            let roof = layer.top.combine(&ground.site.surface, |roof, surface| roof - surface);
            let [least, _] = roof.range(drains.outline.bounds());
            SAME_PLACE < least && least < drains.depth + if drains.has_open_end { SAME_PLACE } else { -SAME_PLACE }
        };
        let mut layers = ground.layers.iter().enumerate();
        layers
            .find(|&(number, layer)| layer.drains_freely && differs(number) && is_reached(layer))
            .map(|(_, layer)| layer)
    }

    /// Gives each day on which a head starts to be held, or a well to be pumped.
    pub fn pumping_days(&self) -> impl Iterator<Item = f64> {
        self.aquifers().map(|(_, day)| day).chain(self.wells().map(|(_, course)| course.first_day()))
    }

    /// Tells whether water has a way out, sooner or later.
    pub fn can_drain(&self) -> bool {
        self.can_drain_on(f64::MAX)
    }

    pub fn can_drain_on(&self, day: f64) -> bool {
        let Ground { drains, drainage, .. } = &self.ground;
        drains.iter().any(|drains| drains.enters <= day)
            || drainage.top
            || self.ground.pits().any(|pit| pit.dug.start <= day)
            || self.rafts.iter().any(|raft| raft.drains && raft.enters() <= day)
            || drainage.base
            || drainage.any_side()
            || self.aquifers().any(|(_, from)| from <= day)
            || self.wells().any(|(well, course)| matches!(well.pumping, Pumping::Fall(_)) && course.first_day() <= day)
    }

    /// Gives how far the head in an aquifer is above the water table of time 0 on a day, in m, or `None` if nothing holds it.
    pub(crate) fn held_head(&self, aquifer: Aquifer, day: f64) -> Option<f64> {
        let initial = match aquifer {
            Aquifer::Layer(layer) => self.ground.layers[layer].initial_head,
            Aquifer::Base | Aquifer::BaseWithLinearProfile => self.ground.drainage.base_head,
        };
        let falls = self.actions().filter_map(|(action, course)| match *action {
            Action::HeldHead { aquifer: own, fall } if own == aquifer => Some(fall * course.at(day)),
            _ => None,
        });
        (initial.is_some() || self.is_held(aquifer, day)).then(|| initial.unwrap_or(0.0) - falls.sum::<f64>())
    }

    /// Gives the most that any aquifer's head stands above the water table on a day, in m. It is never negative.
    pub(crate) fn artesian_head(&self, day: f64) -> f64 {
        let aquifers = (0..self.ground.layers.len()).map(Aquifer::Layer).chain([Aquifer::Base]);
        aquifers
            .filter_map(|aquifer| self.held_head(aquifer, day))
            .map(|head| head + self.table_fall(day))
            .fold(0.0, f64::max)
    }

    /// Gives the days on which the head in an aquifer or the water table can be at its highest.
    pub(crate) fn head_days(&self) -> impl Iterator<Item = f64> {
        let moves = |action: &Action| matches!(action, Action::HeldHead { .. } | Action::TableFall(_));
        let courses = self.actions().filter(move |(action, _)| moves(action));
        courses.flat_map(|(_, course)| course.days()).chain([0.0, f64::MAX])
    }

    /// Gives the highest [`Self::artesian_head`] of any day.
    pub fn highest_head(&self) -> f64 {
        self.head_days().map(|day| self.artesian_head(day)).fold(0.0, f64::max)
    }
}
