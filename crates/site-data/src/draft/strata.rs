//! Proposing the strata that a site's logs have in common.

use super::soil::{Soil, is_placed};
use crate::logs::Hole;

/// In m: the most clay or peat that one strong test speaks for, and that two do between them (a spacing of 10 ft).
const UNTESTED: [f64; 2] = [2.0, 3.1];

#[derive(Clone, Copy, Debug)]
pub struct Rule {
    /// The bearing layer starts where N first stays at or above this...
    pub bearing_blows: f64,
    /// ...for this thickness, or to the end of the hole.
    pub bearing_thickness: f64,
    /// A thinner bed above it joins its neighbours.
    pub thinnest: f64,
}

/// Neighbouring layers of one soil in one hole, between two depths.
#[derive(Clone, Copy, Debug)]
struct Bed {
    soil: Soil,
    depths: [f64; 2],
}

pub struct Stratum {
    pub soil: Soil,
    /// The holes that have it, each with the depths of its top and bottom there.
    pub found: Vec<(usize, [f64; 2])>,
}

pub fn depth_of(hole: &Hole) -> f64 {
    hole.layers.last().map_or(0.0, |layer| layer.bottom)
}

/// Where clay or peat starts between two depths, if there is more of it than `most`.
fn soft_stretch(soft: &[[f64; 2]], [from, to]: [f64; 2], most: f64) -> Option<f64> {
    let mut parts =
        soft.iter().map(|[top, bottom]| [top.max(from), bottom.min(to)]).filter(|[top, bottom]| bottom > top);
    let thickness: f64 = parts.clone().map(|[top, bottom]| bottom - top).sum();
    parts.next().filter(|_| thickness > most + 1e-6).map(|[top, _]| top)
}

/// Whatever lies on placed ground was placed too, however it is described.
fn fill_bottom(hole: &Hole) -> f64 {
    let at_surface = hole.layers.iter().take_while(|layer| Soil::of(&layer.description) == Soil::Fill);
    let placed = hole.layers.iter().filter(|layer| is_placed(&layer.description));
    at_surface.chain(placed).map(|layer| layer.bottom).fold(0.0, f64::max)
}

impl Rule {
    /// The logged boundary just above the first test that passes, or else that test's own depth. Fill never bears, nor
    /// does a long stretch of clay or peat with no test in it.
    pub fn bearing_top(&self, hole: &Hole) -> Option<f64> {
        let fill = fill_bottom(hole);
        let tests = &hole.spt[hole.spt.partition_point(|test| test.depth < fill)..];
        let tops = [0.0].into_iter().chain(hole.layers.iter().map(|layer| layer.bottom));
        let soft: Vec<[f64; 2]> = tops
            .zip(&hole.layers)
            .filter(|(_, layer)| matches!(Soil::of(&layer.description), Soil::Clay | Soil::Peat))
            .map(|(top, layer)| [top, layer.bottom])
            .collect();
        let is_strong = |test: usize| tests.get(test).is_some_and(|test| test.n_value() >= self.bearing_blows);
        // The depth at which the strong ground ends, if it does so between this test and the next.
        let end_below = |test: usize| {
            let next = tests.get(test + 1).map(|next| next.depth);
            let gap = [tests[test].depth, next.unwrap_or(depth_of(hole))];
            let goes_on = is_strong(test + 1);
            soft_stretch(&soft, gap, UNTESTED[usize::from(goes_on)]).or(next.filter(|_| !goes_on))
        };
        let mut first = 0;
        loop {
            first = (first..tests.len()).find(|&test| is_strong(test))?;
            match (first..tests.len()).find_map(|test| Some((test, end_below(test)?))) {
                Some((last, end)) if end - tests[first].depth < self.bearing_thickness - 1e-6 => first = last + 1,
                _ => break,
            }
        }
        let (depth, above) = (tests[first].depth, first.checked_sub(1).map_or(0.0, |before| tests[before].depth));
        let boundaries = hole.layers[..hole.layers.len().saturating_sub(1)].iter().map(|layer| layer.bottom);
        Some(
            boundaries
                .rev()
                .find(|&bottom| above < bottom && bottom < depth + 0.3)
                .filter(|&bottom| soft_stretch(&soft, [bottom, depth], UNTESTED[1]).is_none())
                .unwrap_or(depth)
                .min(depth_of(hole)),
        )
    }

    fn beds(&self, hole: &Hole) -> Vec<Bed> {
        let (end, mut beds) = (self.bearing_top(hole).unwrap_or(depth_of(hole)), Vec::<Bed>::new());
        for layer in &hole.layers {
            let depths = [beds.last().map_or(0.0, |bed| bed.depths[1]), layer.bottom.min(end)];
            beds.extend((depths[1] > depths[0]).then(|| Bed { soil: Soil::of(&layer.description), depths }));
        }
        loop {
            beds.dedup_by(|lower, upper| {
                let is_same = lower.soil == upper.soil;
                upper.depths[1] = if is_same { lower.depths[1] } else { upper.depths[1] };
                is_same
            });
            let thickness = |bed: usize| beds[bed].depths[1] - beds[bed].depths[0];
            // Peat settles too much to be merged away.
            let thin = (0..beds.len())
                .filter(|&bed| thickness(bed) < self.thinnest && beds[bed].soil != Soil::Peat && beds.len() > 1);
            let Some(thin) = thin.min_by(|&a, &b| thickness(a).total_cmp(&thickness(b))) else { return beds };
            let takes_lower = thin == 0 || (thin + 1 < beds.len() && thickness(thin + 1) > thickness(thin - 1));
            beds[thin].soil = beds[if takes_lower { thin + 1 } else { thin - 1 }].soil;
        }
    }

    /// Those above the bearing layer, from the top down. Each hole in turn, deepest first, is aligned with the strata so far.
    pub fn strata(&self, holes: &[Hole]) -> Vec<Stratum> {
        let mut order: Vec<usize> = (0..holes.len()).collect();
        order.sort_by(|&a, &b| depth_of(&holes[b]).total_cmp(&depth_of(&holes[a])));
        let of_hole = |hole: usize| {
            self.beds(&holes[hole])
                .into_iter()
                .map(move |bed| Stratum { soil: bed.soil, found: vec![(hole, bed.depths)] })
        };
        order.into_iter().fold(Vec::new(), |strata, hole| align(strata, of_hole(hole).collect(), holes))
    }
}

impl Stratum {
    /// The mean depths below level 0 of its top and bottom.
    fn range(&self, holes: &[Hole]) -> [f64; 2] {
        let mean = |end: usize| {
            self.found.iter().map(|(hole, depths)| depths[end] - holes[*hole].ground_level.unwrap_or(0.0)).sum::<f64>()
        };
        [0, 1].map(|end| mean(end) / self.found.len() as f64)
    }
}

/// Needleman and Wunsch's alignment: like soils are paired, in order, so that their levels overlap most.
fn align(mut known: Vec<Stratum>, mut new: Vec<Stratum>, holes: &[Hole]) -> Vec<Stratum> {
    let [old_ranges, new_ranges] =
        [&known, &new].map(|strata| strata.iter().map(|stratum| stratum.range(holes)).collect::<Vec<_>>());
    let mut best = vec![vec![0.0_f64; new.len() + 1]; known.len() + 1];
    for (i, a) in old_ranges.iter().enumerate() {
        for (j, b) in new_ranges.iter().enumerate() {
            let overlap = a[1].min(b[1]) - a[0].max(b[0]);
            let gain =
                if known[i].soil == new[j].soil { overlap.max(0.0) + 1.0 / (1.0 - overlap.min(0.0)) } else { 0.0 };
            best[i + 1][j + 1] = (best[i][j] + gain).max(best[i][j + 1]).max(best[i + 1][j]);
        }
    }
    let mut merged = Vec::new();
    while let (i @ 1.., j @ 1..) = (known.len(), new.len()) {
        let is_deeper = old_ranges[i - 1].iter().sum::<f64>() >= new_ranges[j - 1].iter().sum();
        match (best[i - 1][j] == best[i][j], best[i][j - 1] == best[i][j]) {
            (false, false) => {
                known[i - 1].found.extend(new.pop().into_iter().flat_map(|stratum| stratum.found));
                merged.extend(known.pop());
            }
            (true, may_be_new) if is_deeper || !may_be_new => merged.extend(known.pop()),
            _ => merged.extend(new.pop()),
        }
    }
    known.into_iter().chain(new).chain(merged.into_iter().rev()).collect()
}
