//! The weight of the rafts, the frame and the walls. Each comes on over the stage in which it is built.

use super::action::{Action, Load, LoadSummary, LoadedJoint, Spread};
use super::kind::Loaded;
use crate::ground::Site;
use crate::programme::Course;
use crate::structure::concrete::Concrete;
use crate::structure::frame::Frame;

/// Gives the volume of concrete that each joint carries.
fn frame_volumes(frame: &Frame, site: &Site) -> Vec<f64> {
    let slab = |height: f64| frame.slabs.iter().find(|slab| slab.height == height).map_or(0.0, |slab| slab.thickness);
    let mut volumes: Vec<f64> = frame.joints.iter().map(|joint| joint.floor_area * slab(joint.height)).collect();
    for member in &frame.members {
        let [a, b] = member.joints.map(|joint| &frame.joints[joint]);
        let length = (a.at[0] - b.at[0]).hypot(a.at[1] - b.at[1]).hypot(a.level - b.level);
        let volume = length * member.section.width * member.section.height * site.share(a.at, b.at);
        member.joints.iter().for_each(|&joint| volumes[joint] += volume / 2.0);
    }
    volumes
}

/// Each of the `parts` is a volume, and the action of a force there.
fn weight(label: &'static str, concrete: Concrete, parts: Vec<(f64, impl FnOnce(f64) -> Action)>) -> Option<Load> {
    let size = concrete.unit_weight * parts.iter().map(|(volume, _)| volume).sum::<f64>();
    (size > 0.0).then(|| Load {
        actions: parts.into_iter().map(|(volume, action)| action(concrete.unit_weight * volume)).collect(),
        course: Course::ramp(concrete.built),
        summary: LoadSummary { label, size, unit: "kN", place: None },
    })
}

pub fn all(Loaded { ground, frame, rafts, walls, .. }: Loaded) -> Vec<Load> {
    let on_joint = |joint| move |force| Action::JointForce { joint, force };
    let of_rafts = rafts.iter().enumerate().filter_map(|(number, raft)| {
        let extras = raft.zones.iter().map(|zone| (&zone.outline, zone.thickness - raft.thickness));
        let parts = [(&raft.outline, raft.thickness)].into_iter().chain(extras).map(|(outline, thickness)| {
            let action = move |force| Action::RaftForce { raft: number, force, spread: Spread::Over(outline.clone()) };
            (thickness * raft.outline.area_within(outline), action)
        });
        weight("Weight of rafts and footings", raft.concrete, parts.collect())
    });
    let of_frame = frame.and_then(|frame| {
        let volumes = frame_volumes(frame, &ground.site).into_iter().enumerate();
        weight(
            "Weight of the frame",
            frame.concrete,
            volumes.map(|(joint, volume)| (volume, on_joint(LoadedJoint::Frame(joint)))).collect(),
        )
    });
    let of_walls = walls.iter().enumerate().filter_map(|(number, wall)| {
        let volume = wall.length()
            * (wall.top_level - wall.bottom_level)
            * wall.thickness
            * ground.site.share(wall.ends[0], wall.ends[1]);
        weight("Weight of walls", wall.concrete, vec![(volume, on_joint(LoadedJoint::Wall(number)))])
    });
    of_rafts.chain(of_frame).chain(of_walls).collect()
}
