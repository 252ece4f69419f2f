//! Geometric nested dissection: cut the grid by the plane that the fewest unknowns reach across.

use nalgebra_sparse::pattern::SparsityPattern;

use crate::parallel;

use crate::Position;

/// Smaller parts are eliminated as one dense block.
const LEAF_UNKNOWNS: usize = 20;

/// Unknowns that separate the `parts` from each other.
pub struct Tree {
    pub separator: Vec<usize>,
    pub parts: Vec<Tree>,
}

pub fn dissect(patterns: &[&SparsityPattern], positions: &[Position]) -> Tree {
    let mut graph = Graph {
        patterns,
        positions,
        reach: Vec::new(),
        is_separator: vec![false; positions.len()],
        visits: vec![0; positions.len()],
        visit: 0,
    };
    graph.reach = parallel::tabulate(positions.len(), Default::default(), 1024, |unknown| graph.furthest(unknown));
    Tree { separator: Vec::new(), parts: graph.split_apart((0..positions.len()).collect()) }
}

struct Graph<'a> {
    patterns: &'a [&'a SparsityPattern],
    positions: &'a [Position],
    /// How far each unknown is coupled along each axis, leaving out the separators so far.
    reach: Vec<Position>,
    is_separator: Vec<bool>,
    /// Each unknown was last reached in this search for pieces.
    visits: Vec<u32>,
    visit: u32,
}

impl Graph<'_> {
    fn neighbours(&self, unknown: usize) -> impl Iterator<Item = usize> {
        let coupled = self.patterns.iter().flat_map(move |pattern| pattern.lane(unknown));
        coupled.copied().filter(|&other| self.is_separator.get(other) == Some(&false))
    }

    fn furthest(&self, unknown: usize) -> Position {
        self.neighbours(unknown).fold(self.positions[unknown], |[x, y, z], other| {
            let other = self.positions[other];
            [x.max(other[0]), y.max(other[1]), z.max(other[2])]
        })
    }

    /// Pieces that are not joined need no separator. The movements of a pile along each axis are such pieces.
    fn split_apart(&mut self, unknowns: Vec<usize>) -> Vec<Tree> {
        if unknowns.len() <= LEAF_UNKNOWNS {
            return vec![Tree { separator: unknowns, parts: Vec::new() }];
        }
        self.visit += 1;
        let mut pieces: Vec<Vec<usize>> = Vec::new();
        for &start in &unknowns {
            if std::mem::replace(&mut self.visits[start], self.visit) == self.visit {
                continue;
            }
            let mut piece = vec![start];
            let mut next = 0;
            while next < piece.len() && piece.len() < unknowns.len() {
                let unknown = piece[next];
                for &other in self.patterns.iter().flat_map(|pattern| pattern.lane(unknown)) {
                    if self.is_separator.get(other) == Some(&false) && self.visits[other] != self.visit {
                        self.visits[other] = self.visit;
                        piece.push(other);
                    }
                }
                next += 1;
            }
            piece.sort_unstable();
            match pieces.last_mut().filter(|last| last.len() + piece.len() <= LEAF_UNKNOWNS) {
                Some(last) => last.extend(piece),
                None => pieces.push(piece),
            }
        }
        pieces.into_iter().map(|piece| self.split(piece)).collect()
    }

    fn split(&mut self, unknowns: Vec<usize>) -> Tree {
        let Self { positions, reach, .. } = self;
        let cuts = (0..3).filter(|_| unknowns.len() > LEAF_UNKNOWNS);
        let cuts = cuts.filter_map(|axis| Some((best_cut(&unknowns, axis, positions, reach)?, axis)));
        let Some(((_, cut), axis)) = cuts.min_by(|a, b| a.0.0.total_cmp(&b.0.0)) else {
            return Tree { separator: unknowns, parts: Vec::new() };
        };
        let (near, far): (Vec<_>, Vec<_>) = unknowns.into_iter().partition(|&unknown| positions[unknown][axis] <= cut);
        let (separator, near): (Vec<_>, Vec<_>) = near.into_iter().partition(|&unknown| reach[unknown][axis] > cut);
        separator.iter().for_each(|&unknown| self.is_separator[unknown] = true);
        // Piles that were joined only through the separator now fall apart.
        let nearest = separator.iter().map(|&unknown| self.positions[unknown][axis]).min().unwrap_or(i32::MAX);
        for &unknown in near.iter().filter(|_| near.len() > LEAF_UNKNOWNS) {
            if self.reach[unknown][axis] >= nearest {
                self.reach[unknown] = self.furthest(unknown);
            }
        }
        Tree { separator, parts: [near, far].into_iter().flat_map(|part| self.split_apart(part)).collect() }
    }
}

/// The plane across `axis` with the least separator for the sizes of its two sides, and that ratio.
fn best_cut(unknowns: &[usize], axis: usize, positions: &[Position], reach: &[Position]) -> Option<(f64, i32)> {
    let coordinates = || unknowns.iter().map(|&unknown| positions[unknown][axis]);
    let (low, high) = (coordinates().min()?, coordinates().max()?);
    let planes = (high - low) as usize;
    let (mut starting, mut ending) = (vec![0; planes + 1], vec![0; planes + 1]);
    for &unknown in unknowns {
        starting[(positions[unknown][axis] - low) as usize] += 1;
        ending[(reach[unknown][axis].min(high) - low) as usize] += 1;
    }
    let (mut started, mut near) = (0, 0);
    let scores = (0..planes).filter_map(|plane| {
        started += starting[plane];
        near += ending[plane];
        let (separator, far) = (started - near, unknowns.len() - started);
        (near > 0).then(|| ((separator + 1) as f64 / (near as f64 * far as f64), low + plane as i32))
    });
    scores.min_by(|a, b| a.0.total_cmp(&b.0))
}
