//! The push of the groundwater on the underside of a raft.

use downdrag_model::Course;
use downdrag_model::units::WATER_UNIT_WEIGHT;

use super::patch::Patch;
use crate::domain::Domain;

/// What does not change with the state.
pub struct Immersion {
    /// The underside starts this far below the water table.
    depth: f64,
    /// The water acts over no more than this depth.
    deepest: f64,
    /// It acts in this part. There is none if it never does.
    course: Option<Course>,
    /// It is true if the water pushes harder as the raft settles.
    is_basement: bool,
    /// After this day, the underside feels the pore pressure of the ground.
    sealed: f64,
    /// No aquifer ever has more pressure than this over the hydrostatic one.
    artesian: f64,
}

/// Both are pressures, in kPa.
#[derive(Clone, Copy, Default)]
pub struct Uplift {
    pub hydrostatic: f64,
    /// It presses on the soil too.
    pub excess: f64,
}

impl Immersion {
    /// A basement keeps the water out. Any other raft is only as buoyant as its own concrete, where that was cast.
    pub fn new(domain: &Domain, patch: &Patch, highest_head: f64) -> Self {
        let ground = &domain.model.ground;
        let raft = &domain.model.rafts[patch.raft];
        let is_in_pit = ground.pits().any(|pit| raft.is_in(pit) && pit.outline.contains(patch.centre));
        let own = (raft.concrete.unit_weight > 0.0).then_some(raft.concrete.built);
        Self {
            depth: raft.underside_at(ground, patch.centre) - ground.site.water_table.depth_at(patch.centre),
            is_basement: is_in_pit,
            artesian: WATER_UNIT_WEIGHT * highest_head,
            deepest: if is_in_pit { f64::INFINITY } else { raft.thickness },
            course: if is_in_pit { raft.sealing } else { own }.map(Course::ramp),
            sealed: raft.sealing.filter(|_| is_in_pit).map_or(f64::INFINITY, |days| days.end),
        }
    }

    /// The raft has had some `settlement`, and the water table some `fall`.
    pub fn uplift(
        &self,
        domain: &Domain,
        patch: &Patch,
        values: &[f64],
        day: f64,
        [settlement, fall]: [f64; 2],
    ) -> Uplift {
        let Some(course) = &self.course else { return Uplift::default() };
        let hydrostatic = course.at(day)
            * WATER_UNIT_WEIGHT
            * (self.depth + f64::from(self.is_basement) * settlement - fall).clamp(0.0, self.deepest);
        // A raft cannot lift off clay unless water flows in. So pressure counts only as far as an aquifer could feed it.
        let in_brick = |&(position, part): &(usize, f64)| {
            let brick = &domain.bricks[position];
            let excess = values[domain.pressure_index(brick.cell)] + brick.seepage;
            part * if domain.layer_of(brick).drains_freely { excess } else { excess.min(self.artesian) }
                .max(-hydrostatic)
        };
        Uplift { hydrostatic, excess: if day > self.sealed { patch.bricks.iter().map(in_brick).sum() } else { 0.0 } }
    }
}
