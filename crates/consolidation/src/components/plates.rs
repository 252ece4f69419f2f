//! The ties that make a plate rigid from its own day on, and that join it to the piles under it.

use std::collections::BTreeMap;

use downdrag_mesh::Grid;
use downdrag_model::{Course, Traction};

use super::staged::StagedEntries;
use crate::domain::{Domain, can_share, plates};
use crate::sparse::add_square;

/// A tie is this many times stiffer than what it holds.
const TIE: f64 = 1e4;

/// A plate rests on a pile whose head is within this distance of it, in m.
const ON_HEAD: f64 = 0.05;

pub fn add_ties(domain: &Domain, entries: &mut StagedEntries) {
    for (plate, course) in plates(domain.model).filter(|(plate, _)| domain.phase.has_plate(plate)) {
        add_plate(domain, plate, course, entries);
    }
}

fn add_plate(domain: &Domain, plate: &Traction, course: &Course, entries: &mut StagedEntries) {
    let grid = domain.grid();
    let day = course.first_day();
    let level_in = |column| {
        domain.level_on_fill(column, |fill| {
            fill.placed.start <= day && fill.removed.is_none_or(|removed| removed.start > day)
        })
    };
    let mut nodes = BTreeMap::new();
    let mut stiffest: f64 = 0.0;
    for column @ [i, j] in grid.columns().filter(|&column| plate.covers(grid.column_centre(column))) {
        let corners = Grid::corner_nodes([i, j, level_in(column)]);
        nodes.extend(corners[..4].iter().map(|&node| (node, domain.numbering.nodes[grid.node_number(node)][2])));
        let bricks = (0..grid.ground()).filter_map(|k| domain.bricks.find(grid, [i, j, k]));
        stiffest = bricks.map(|brick| brick.nodal_stiffness()).fold(stiffest, f64::max);
    }
    let Some(&first) = nodes.values().next() else { return };
    let mut tie = |day: f64, stiffness: f64, other: usize| {
        add_square(entries.on(day), TIE * stiffness, [(first, 1.0), (other, -1.0)].into_iter());
    };
    if !can_share(domain.model, course) {
        nodes.values().skip(1).for_each(|&other| tie(day, stiffest, other));
    }
    for (pile, line) in domain.model.piles.iter().zip(&domain.mesh.structure.piles) {
        let (column, _) = grid.locate_in_plan(pile.at);
        if plate.rests_on(pile) && (grid.levels_at(pile.at)[level_in(column)] + pile.top).abs() < ON_HEAD {
            let stiffness = line.multiplicity * pile.axial_stiffness() / pile.length;
            tie(day.max(pile.enters), stiffness, domain.numbering.joints[line.head()][2]);
        }
    }
}
