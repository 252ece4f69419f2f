//! A pit that is dug during the run. Its sides are propped, and it is pumped dry.

use downdrag_input::keys::Shape::Text;
use downdrag_input::keys::{Keys, LENGTH, optional};
use downdrag_input::units::Kind;
use downdrag_input::{Item, Result};

use super::Ground;
use super::axes::AXES;
use super::layer::standing_depth;
use super::outline::{AREA_X, AREA_Y, Outline, POLYGON};
use super::site::SAME_PLACE;
use super::surface::Surface;
use crate::programme::{Course, Period, Stages};

pub const EXCAVATION: Keys = Keys::new(&[
    optional("name", Text, "By which `--set` and studies may refer to the pit."),
    AREA_X,
    AREA_Y,
    POLYGON,
    AXES,
    optional("depth", LENGTH, "Of its floor, below the original ground. Give this or `level`."),
    optional("level", LENGTH, "Of its floor, up from zero, in place of `depth`."),
    optional("stage", Text, "The stage over which it is dug; by default at once, at time 0."),
]);

#[derive(Clone, Debug)]
pub struct Excavation {
    pub outline: Outline,
    pub floor: Surface,
    pub dug: Period,
    /// The groundwater comes back over these days, under a raft that seals the floor.
    pub flooded: Option<Period>,
    /// Such a pit digs nothing. It only keeps later fill off a raft.
    pub is_clearing: bool,
}

impl Excavation {
    pub(super) fn read(item: &Item, ground: &Ground, stages: &Stages) -> Result<Self> {
        let table = item.table_of(&EXCAVATION)?;
        table.maybe("name", Item::text)?;
        let (key, size) = table.one_of(&["depth", "level"])?;
        let floor = match key {
            "depth" => ground
                .site
                .surface
                .combine(&Surface::flat(size.positive(Kind::LENGTH)?), |ground, depth| ground + depth),
            _ => Surface::flat(0.0 - size.length()?),
        };
        let outline = Outline::read(&table, &ground.site)?;
        let dug = table.maybe("stage", |item| stages.named(item))?.unwrap_or_default();
        let points = outline.spread_points();
        let digs = points.iter().any(|&at| floor.depth_at(at) > ground.standing_depth(at, dug.start) + SAME_PLACE);
        size.ensure(
            digs,
            "is not below the ground as that is by then",
            "A depth counts from the original ground, and a level up from zero.",
        )?;
        let has_room = points.iter().all(|&at| floor.depth_at(at) < ground.base().depth_at(at) - 0.1);
        size.ensure(has_room, "reaches the rigid base", "Add a layer below.")?;
        Ok(Self { outline, floor, dug, flooded: None, is_clearing: false })
    }

    /// Gives how much of it has been dug on a day.
    pub fn progress(&self, day: f64) -> f64 {
        if self.is_clearing { f64::from(day > self.dug.start) } else { Course::ramp(self.dug).at(day) }
    }

    /// Gives how much of the water that would stand in it has been pumped out on a day.
    pub fn pumping(&self, day: f64) -> f64 {
        let returned = self.flooded.map_or(0.0, |days| Course::ramp(days).at(day));
        if self.is_clearing { 0.0 } else { self.progress(day) * (1.0 - returned) }
    }
}

impl Ground {
    /// Gives the depth of the ground on which a thing stands from a day on, with the fill that stays and the pits.
    pub fn standing_depth(&self, at: [f64; 2], day: f64) -> f64 {
        let pits = self.excavations.iter().filter(|pit| pit.dug.start <= day && pit.outline.contains(at));
        pits.map(|pit| pit.floor.depth_at(at)).fold(standing_depth(&self.layers, at, day), f64::max)
    }

    /// Gives the pits that the model asks for.
    pub fn pits(&self) -> impl Iterator<Item = &Excavation> {
        self.excavations.iter().filter(|pit| !pit.is_clearing)
    }
}
