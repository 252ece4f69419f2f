//! A model file drafted from boring logs. What the logs do not give is marked, never invented.

mod soil;
mod strata;
mod writing;

pub use self::strata::Rule;
use self::strata::depth_of;
use crate::logs::{Hole, localise};
use downdrag_input::text::excerpt;
use downdrag_input::{InputError, Result};

pub const MOST_HOLES: usize = 300;
const MOST_LAYERS: usize = 1000;

/// In m. Holes nearer than the first are one hole; holes further apart than the second are not one site.
const SPACING: [f64; 2] = [0.5, 2000.0];

pub fn draft(
    mut holes: Vec<Hole>,
    rule: &Rule,
    origin: Option<[f64; 2]>,
    warnings: &mut Vec<String>,
) -> Result<String> {
    const CHOOSE: &str = "Choose those of one site with --holes NAME,NAME.";
    let mut leave_out = |hole: &Hole, why: &str| {
        warnings.push(format!("hole {} is left out of the draft: {why}.", excerpt(&hole.name)))
    };
    // With no levels at all, the ground is taken as level; the draft says so.
    let has_levels = holes.iter().any(|hole| hole.ground_level.is_some());
    if let [only] = &mut holes[..]
        && only.x.or(only.latitude).is_none()
    {
        (only.x, only.y) = (Some(0.0), Some(0.0));
    }
    holes.retain(|hole| {
        let is_whole =
            hole.x.or(hole.latitude).is_some() && hole.ground_level.is_some() == has_levels && depth_of(hole) > 0.0;
        if !is_whole {
            leave_out(hole, "it lacks a position, a ground level or layers");
        }
        is_whole
    });
    if holes.is_empty() || holes.len() > MOST_HOLES || holes.iter().any(|hole| hole.layers.len() > MOST_LAYERS) {
        let problem = format!(
            "{} holes can be used, and a draft takes from 1 to {MOST_HOLES}, each of at most {MOST_LAYERS} layers",
            holes.len()
        );
        return Err(InputError::new(problem, CHOOSE));
    }
    if holes.iter().any(|hole| hole.x.is_some() != holes[0].x.is_some()) {
        if holes.iter().any(|hole| hole.latitude.is_none()) {
            return Err(InputError::new(
                "some holes have grid coordinates, and others only latitude and longitude",
                "Give all of them in one way.",
            ));
        }
        holes.iter_mut().for_each(|hole| hole.x = None);
    }
    let (origin, mut kept) = (localise(&mut holes, origin), Vec::<Hole>::new());
    for mut hole in holes {
        let distance = |other: &Hole| (place(&hole)[0] - place(other)[0]).hypot(place(&hole)[1] - place(other)[1]);
        if let Some(far) = kept.iter().find(|other| distance(other) > SPACING[1]) {
            let problem = format!(
                "holes {} and {} are {:.1} km apart",
                excerpt(&far.name),
                excerpt(&hole.name),
                distance(far) / 1e3
            );
            return Err(InputError::new(problem, CHOOSE));
        }
        if let Some(twin) = kept.iter_mut().find(|other| distance(other) < SPACING[0]) {
            if (hole.spt.len(), depth_of(&hole)) > (twin.spt.len(), depth_of(twin)) {
                std::mem::swap(twin, &mut hole);
            }
            leave_out(&hole, &format!("{} is in the same place, and tells more", excerpt(&twin.name)));
            continue;
        }
        while kept.iter().any(|other| other.name == hole.name) {
            hole.name += "'";
        }
        kept.push(hole);
    }
    Ok(writing::model(&kept, rule, origin, warnings))
}

fn place(hole: &Hole) -> [f64; 2] {
    [hole.x, hole.y].map(|coordinate| coordinate.unwrap_or(0.0))
}
