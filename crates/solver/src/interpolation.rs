//! Which vertical lines a coarser grid keeps, and how values pass between the two.

use crate::lattice::Lattice;
use crate::parallel;
use crate::sparse::Sparse;

/// A coarser grid has at most this part of the lines.
const MOST_KEPT: f64 = 0.6;

/// Intervals this much longer than the shortest merge along with them.
const ALIKE: f64 = 1.3;

/// Weights are multiples of this, so that rounding does not tell even bricks apart.
const GRAIN: f64 = 1.0 / (1_u64 << 36) as f64;

/// Lines of the other grid along one axis, with their weights.
type Weights = Vec<Vec<(usize, f64)>>;

/// Where the lines of a grid stand along x and along y, and their numbers in the finest grid.
pub(crate) type Stations = [Vec<(f64, usize)>; 2];

/// Linear in plan. Levels are never merged: the smoother solves whole lines, whatever the layers are like.
pub(crate) struct Interpolation<const B: usize> {
    fine: Lattice<B>,
    pub coarse: Lattice<B>,
    pub stations: Stations,
    kept: [Vec<usize>; 2],
    parents: [Weights; 2],
    children: [Weights; 2],
}

/// Merges pairs of intervals that are together no longer than `longest`.
fn keep(stations: &[(f64, usize)], longest: f64) -> Vec<usize> {
    let next = |&line: &usize| match stations.get(line + 2) {
        Some(beyond) if beyond.0 - stations[line].0 <= longest => Some(line + 2),
        _ => (line + 1 < stations.len()).then_some(line + 1),
    };
    std::iter::successors(Some(0), next).collect()
}

impl<const B: usize> Interpolation<B> {
    /// Only short intervals merge, so that the cells of a graded mesh become more nearly square. `None` if none can.
    pub fn new(fine: Lattice<B>, stations: &Stations) -> Option<Self> {
        let pairs = stations.iter().flat_map(|stations| stations.windows(3)).map(|three| three[2].0 - three[0].0);
        let (shortest, longest) = (pairs.clone().reduce(f64::min)?, pairs.reduce(f64::max)?);
        let mut length = shortest;
        let kept = loop {
            length *= ALIKE;
            let kept = stations.each_ref().map(|stations| keep(stations, length));
            if length >= longest || (kept[0].len() * kept[1].len()) as f64 <= MOST_KEPT * fine.lines() as f64 {
                break kept;
            }
        };
        let (mut parents, mut children) = ([vec![], vec![]], kept.each_ref().map(|kept| vec![vec![]; kept.len()]));
        for axis in 0..2 {
            for line in 0..fine.plan[axis] {
                let weights = match kept[axis].binary_search(&line) {
                    Ok(parent) => vec![(parent, 1.0)],
                    Err(above) => {
                        let [low, own, high] = [line - 1, line, line + 1].map(|line| stations[axis][line].0);
                        let part = ((own - low) / (high - low) / GRAIN).round() * GRAIN;
                        vec![(above - 1, 1.0 - part), (above, part)]
                    }
                };
                weights.iter().for_each(|&(parent, weight)| children[axis][parent].push((line, weight)));
                parents[axis].push(weights);
            }
        }
        let coarse = Lattice { plan: kept.each_ref().map(Vec::len), levels: fine.levels };
        let stations = [0, 1].map(|axis| kept[axis].iter().map(|&line| stations[axis][line]).collect());
        Some(Self { fine, coarse, stations, kept, parents, children })
    }

    pub fn children(&self, coarse: [usize; 2]) -> impl Iterator<Item = ([usize; 2], f64)> {
        across(&self.children, coarse)
    }

    /// A coarse slot is free if the fine one at its place is.
    pub fn free(&self, fine: &[bool]) -> Vec<bool> {
        let lines = self.kept[1].iter().flat_map(|&j| self.kept[0].iter().map(move |&i| self.fine.line([i, j])));
        lines.flat_map(|line| &fine[self.fine.slot(line, 0, 0)..][..self.fine.line_slots()]).copied().collect()
    }

    /// The fine vector is zero wherever it is not free.
    pub fn restrict(&self, fine: &[f64], coarse: &mut [f64]) {
        blend((self.fine, fine), &self.children, (self.coarse, coarse));
    }

    pub fn prolong(&self, coarse: &[f64], fine: &mut [f64]) {
        blend((self.coarse, coarse), &self.parents, (self.fine, fine));
    }

    /// The Galerkin product with a matrix on this many loose unknowns and the lattice.
    pub fn coarsen(&self, matrix: &Sparse, loose: usize, coarse_free: &[bool]) -> Sparse {
        if matrix.is_empty() {
            return Sparse::default();
        }
        let is_free = |slot: usize| coarse_free.get(slot) != Some(&false);
        let rows = matrix.indexed(self.fine.slots() + loose);
        let half = Sparse::by_rows(self.coarse.slots() + loose, |row, entries| {
            if is_free(row) {
                related(self.coarse, &self.children, self.fine, row, |child, weight| {
                    entries.extend(rows.row(child).map(|(column, value)| (column, weight * value)))
                });
            }
        });
        let rows = half.indexed(self.coarse.slots() + loose);
        Sparse::by_rows(self.coarse.slots() + loose, |row, entries| {
            for (column, value) in rows.row(row) {
                related(self.fine, &self.parents, self.coarse, column, |parent, weight| {
                    entries.extend(is_free(parent).then_some((parent, weight * value)))
                });
            }
        })
    }
}

fn across(weights: &[Weights; 2], [i, j]: [usize; 2]) -> impl Iterator<Item = ([usize; 2], f64)> {
    weights[1][j]
        .iter()
        .flat_map(move |&(j, along_y)| weights[0][i].iter().map(move |&(i, along_x)| ([i, j], along_x * along_y)))
}

/// Visits the slots of the other grid that a slot is interpolated from or to.
fn related<const B: usize>(
    own: Lattice<B>,
    weights: &[Weights; 2],
    other: Lattice<B>,
    slot: usize,
    mut visit: impl FnMut(usize, f64),
) {
    if slot >= own.slots() {
        return visit(slot - own.slots() + other.slots(), 1.0);
    }
    let [line, component, level] = own.locate(slot);
    across(weights, own.place(line))
        .for_each(|(place, weight)| visit(other.slot(other.line(place), component, level), weight));
}

fn blend<const B: usize>(
    (from, source): (Lattice<B>, &[f64]),
    weights: &[Weights; 2],
    (to, target): (Lattice<B>, &mut [f64]),
) {
    let (size, (lines, loose)) = (to.line_slots(), target.split_at_mut(to.slots()));
    loose.copy_from_slice(&source[from.slots()..]);
    parallel::each_small_chunk(lines, size, to.lines_per_task(), |line, target| {
        target.fill(0.0);
        for (place, weight) in across(weights, to.place(line)) {
            target.iter_mut().zip(&source[from.line(place) * size..]).for_each(|(sum, value)| *sum += weight * value);
        }
    });
}
