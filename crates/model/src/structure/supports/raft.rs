//! Joining rafts to their piles, and checking that each one stands.

use downdrag_input::text::figure;
use downdrag_input::{Item, Result};

use super::frame::can_tip_over;
use crate::ground::Ground;
use crate::structure::frame::Frame;
use crate::structure::pile::{Head, Pile};
use crate::structure::raft::{Raft, SAME_LEVEL};

/// A pile that is this near a raft, in m, was probably meant to be under it.
const NEAR_MISS: f64 = 1.0;

fn is_at_level(raft: &Raft, ground: &Ground, pile: &Pile) -> bool {
    let thickness = raft.zone_at(pile.at).map_or(raft.thickness, |zone| raft.zones[zone].thickness);
    (pile.top - raft.underside_at(ground, pile.at)).abs() < thickness + SAME_LEVEL
        && pile.top < raft.underside_at(ground, pile.at) + (thickness - raft.thickness).max(0.0) + SAME_LEVEL
}

pub(in crate::structure) fn join_piles(
    rafts: &mut [Raft],
    items: &[Item],
    ground: &Ground,
    piles: &[Pile],
) -> Result<()> {
    for (number, pile) in piles.iter().enumerate().filter(|(_, pile)| pile.head != Head::Detached) {
        let mut over = rafts.iter_mut().zip(items);
        let Some((raft, item)) =
            over.find(|(raft, _)| raft.outline.contains(pile.at) && is_at_level(raft, ground, pile))
        else {
            continue;
        };
        let problem = format!("is built before pile \"{}\" is installed", pile.name);
        item.ensure(pile.enters <= raft.enters(), &problem, "Give it a later `stage`.")?;
        raft.piles.push(number);
    }
    Ok(())
}

pub(in crate::structure) fn check_rafts(
    rafts: &[Raft],
    items: &[Item],
    ground: &Ground,
    piles: &[Pile],
    frame: Option<&Frame>,
) -> Result<()> {
    let touches =
        |raft: &Raft| raft.bears() && raft.outline.spread_points().iter().any(|&at| raft.clearance(ground, at) == 0.0);
    let frame_stands = frame.is_some_and(|frame| {
        frame.joints.iter().any(|joint| joint.piles().next().is_some())
            || rafts.iter().any(|raft| !raft.joints.is_empty() && (touches(raft) || !raft.piles.is_empty()))
    });
    for (raft, item) in rafts.iter().zip(items).filter(|(raft, _)| !touches(raft)) {
        let is_held_by_frame =
            frame_stands && !raft.joints.is_empty() && frame.is_some_and(|frame| frame.enters() == raft.enters());
        let supports: Vec<&Pile> = raft.piles.iter().map(|&pile| &piles[pile]).collect();
        let cure = "Put piles under it, or let it bear on the ground: remove `level` and contact = \"none\".";
        item.ensure(
            is_held_by_frame || !supports.is_empty(),
            "is in the air: neither the ground nor a pile holds it",
            cure,
        )?;
        item.ensure(
            is_held_by_frame || !can_tip_over(&ground.site, raft.outline.corners(), &supports),
            "can tip over: it stands on pinned heads in one line",
            "Fix a head, or add piles off that line.",
        )?;
    }
    Ok(())
}

/// One pile serves as the example of many.
pub(in crate::structure) fn warn_of_misses(
    rafts: &[Raft],
    ground: &Ground,
    piles: &[Pile],
    items: &[Item],
    frame: Option<&Frame>,
    warnings: &mut Vec<String>,
) {
    let mut is_joined: Vec<bool> = piles.iter().map(|pile| pile.head == Head::Detached).collect();
    let under_frame = frame.iter().flat_map(|frame| &frame.joints).flat_map(|joint| joint.piles());
    under_frame.chain(rafts.iter().flat_map(|raft| raft.piles.iter().copied())).for_each(|pile| is_joined[pile] = true);
    for raft in rafts {
        let misses = |&pile: &usize| !is_joined[pile] && raft.outline.distance_to(piles[pile].at) < NEAR_MISS;
        let missed: Vec<usize> = (0..piles.len()).filter(misses).collect();
        let Some(&first) = missed.first() else { continue };
        let pile = &piles[first];
        let how = match raft.outline.contains(pile.at) {
            true => format!(
                "its head is at level {} m, and the underside at {} m",
                figure(0.0 - pile.top),
                figure(0.0 - raft.underside_at(ground, pile.at))
            ),
            false => format!("it stands {} m outside", figure(raft.outline.distance_to(pile.at))),
        };
        warnings.push(items[first].warning(
            format!(
                "has pile \"{}\", which misses \"{}\": {how}. {} pile(s) miss it in all",
                pile.name,
                raft.name,
                missed.len()
            ),
            "Move the pile, or write head = \"detached\" if it should not carry the raft.",
        ));
    }
}
