//! The Galerkin product of a stencil with an interpolation in plan.

use super::{Block, Line, STORED, Stencil, link};
use crate::interpolation::Interpolation;
use crate::kinds::Key;
use crate::lattice::LANES;

impl<const B: usize> Stencil<B> {
    pub(crate) fn coarsened(&self, interpolation: &Interpolation<B>) -> Self {
        let (fine, coarse) = (self.lattice, interpolation.coarse);
        let mut result = Self::zero(coarse);
        let describe = |line: usize, key: &mut Key| {
            for other in STORED.into_iter().map(|step| coarse.beside(coarse.place(line), step)) {
                for (child, weight) in other.into_iter().flat_map(|other| interpolation.children(other)) {
                    key.number(self.kinds.of(fine.line(child)));
                    key.values(&[weight]);
                }
                key.number(usize::MAX);
            }
        };
        match self.kinds.are_all_unlike() {
            true => result.split_all(),
            false => result.split(&describe),
        }
        result.each_kind(|line, Line(blocks)| {
            let place = coarse.place(line);
            for (number, step) in STORED.into_iter().enumerate() {
                let Some(other) = coarse.beside(place, step) else { continue };
                for (near, near_weight) in interpolation.children(place) {
                    for (far, far_weight) in interpolation.children(other) {
                        let [x, y] = [0, 1].map(|axis| far[axis] as isize - near[axis] as isize);
                        if x.abs() > 1 || y.abs() > 1 {
                            continue;
                        }
                        let stored = 3 * y + x;
                        for kind in 0..if number == 0 { 2 } else { 3 } {
                            // Seen from its other end, a link is transposed and slopes the other way.
                            let is_turned = stored < 0 || (stored == 0 && kind == 2);
                            let (owner, seen) = if is_turned { (far, (3 - kind) % 3) } else { (near, kind) };
                            let source = self.blocks(fine.line(owner), link(stored.unsigned_abs(), seen));
                            let target = &mut blocks[link(number, kind) * fine.chunks()..];
                            add(target, near_weight * far_weight, source, is_turned);
                        }
                    }
                }
            }
        });
        result
    }
}

fn add<const B: usize>(target: &mut [Block<f64, B>], weight: f64, source: &[Block<f64, B>], is_turned: bool) {
    for (target, source) in target.iter_mut().zip(source) {
        for (row, column) in (0..B * B).map(|n| (n / B, n % B)) {
            let lanes = if is_turned { &source[column][row] } else { &source[row][column] };
            (0..LANES).for_each(|lane| target[row][column][lane] += weight * lanes[lane]);
        }
    }
}
