//! Values on the points of a logical grid, stored one vertical line after another.

use std::ops::Range;

use crate::parallel;
use crate::vector::{PIECE, each_piece};

/// The levels that the kernels treat at once.
pub const LANES: usize = 4;

const NOWHERE: u32 = u32::MAX;

/// Each line holds one run of values for each of its `B` components. Runs are padded with zeros.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Lattice<const B: usize> {
    /// The lines along x and y.
    pub plan: [usize; 2],
    pub levels: usize,
}

impl<const B: usize> Lattice<B> {
    pub(crate) fn chunks(&self) -> usize {
        self.levels.div_ceil(LANES)
    }

    /// The length of a run, which leaves room to read whole chunks one level higher.
    pub(crate) fn run(&self) -> usize {
        LANES * self.chunks() + 1
    }

    pub(crate) fn line_slots(&self) -> usize {
        B * self.run()
    }

    pub(crate) fn lines(&self) -> usize {
        self.plan[0] * self.plan[1]
    }

    pub fn slots(&self) -> usize {
        self.lines() * self.line_slots()
    }

    pub(crate) fn line(&self, [i, j]: [usize; 2]) -> usize {
        j * self.plan[0] + i
    }

    pub(crate) fn place(&self, line: usize) -> [usize; 2] {
        [line % self.plan[0], line / self.plan[0]]
    }

    pub(crate) fn beside(&self, [i, j]: [usize; 2], step: [isize; 2]) -> Option<[usize; 2]> {
        let place = [i.wrapping_add_signed(step[0]), j.wrapping_add_signed(step[1])];
        (place[0] < self.plan[0] && place[1] < self.plan[1]).then_some(place)
    }

    pub(crate) fn slot(&self, line: usize, component: usize, level: usize) -> usize {
        (line * B + component) * self.run() + level
    }

    /// The line, the component and the level.
    pub(crate) fn locate(&self, slot: usize) -> [usize; 3] {
        let run = (slot as u32 / self.run() as u32) as usize;
        [run / B, run % B, slot - run * self.run()]
    }

    /// Enough lines to be worth a task.
    pub(crate) fn lines_per_task(&self) -> usize {
        parallel::share(self.lines(), (PIECE / 2).div_ceil(self.line_slots()))
    }
}

/// Where the caller's values lie on a lattice.
///
/// An unknown that has no slot to itself is *loose*, and follows the lattice's slots in the solvers' vectors.
pub struct Placement<const B: usize> {
    pub lattice: Lattice<B>,
    /// The caller's unknowns.
    pub(crate) unknowns: Range<usize>,
    /// The caller's index for each slot.
    sources: Vec<u32>,
    /// The slot of each unknown.
    slots: Vec<u32>,
    pub(crate) loose: Vec<usize>,
    /// The slots that hold no unknown of their own, with their indices. Those rise.
    pub(crate) shared: Vec<[usize; 2]>,
    /// The unknowns among those indices, rising.
    shared_unknowns: Vec<usize>,
}

impl<const B: usize> Placement<B> {
    /// `indices` gives the caller's index of each component of a point. Those in `single` stand at one point each.
    pub fn new(
        lattice: Lattice<B>,
        unknowns: Range<usize>,
        single: Range<usize>,
        indices: impl Fn([usize; 3]) -> [usize; B],
    ) -> Self {
        let (mut sources, mut slots, mut shared) =
            (vec![NOWHERE; lattice.slots()], vec![NOWHERE; unknowns.len()], vec![]);
        for line in 0..lattice.lines() {
            let [i, j] = lattice.place(line);
            for level in 0..lattice.levels {
                for (component, index) in indices([i, j, level]).into_iter().enumerate() {
                    let slot = lattice.slot(line, component, level);
                    sources[slot] = index as u32;
                    if single.contains(&index) {
                        slots[index - unknowns.start] = slot as u32;
                    } else {
                        shared.push([slot, index]);
                    }
                }
            }
        }
        shared.sort_by_key(|&[_, index]| index);
        let loose: Vec<usize> = unknowns.clone().filter(|index| slots[index - unknowns.start] == NOWHERE).collect();
        for (number, index) in loose.iter().enumerate() {
            slots[index - unknowns.start] = (lattice.slots() + number) as u32;
        }
        let mut shared_unknowns: Vec<usize> =
            shared.iter().map(|pair| pair[1]).filter(|index| unknowns.contains(index)).collect();
        shared_unknowns.dedup();
        Self { lattice, unknowns, sources, slots, loose, shared, shared_unknowns }
    }

    pub(crate) fn is_shared(&self, unknown: usize) -> bool {
        self.shared_unknowns.binary_search(&unknown).is_ok()
    }

    /// The length of a vector with the loose unknowns.
    pub(crate) fn size(&self) -> usize {
        self.lattice.slots() + self.loose.len()
    }

    pub(crate) fn slot(&self, index: usize) -> Option<usize> {
        self.slots.get(index.wrapping_sub(self.unknowns.start)).map(|&slot| slot as usize)
    }

    pub(crate) fn source(&self, slot: usize) -> usize {
        self.sources.get(slot).map_or_else(|| self.loose[slot - self.sources.len()], |&index| index as usize)
    }

    /// For each slot of the lattice, whether it has an unknown to itself.
    pub(crate) fn free(&self) -> Vec<bool> {
        parallel::tabulate(self.sources.len(), false, PIECE, |slot| self.slot(self.source(slot)) == Some(slot))
    }

    /// Puts the caller's values, held ones included, on the lattice.
    pub fn spread(&self, values: &[f64], on_lattice: &mut [f64]) {
        let length = on_lattice.len().min(self.sources.len());
        each_piece(&mut on_lattice[..length], |slots, range| {
            for (slot, &source) in slots.iter_mut().zip(&self.sources[range]) {
                *slot = values.get(source as usize).copied().unwrap_or(0.0);
            }
        });
    }

    /// The transpose of `spread`, added to `sums`. Held values past their end are left out.
    pub fn collect(&self, on_lattice: &[f64], sums: &mut [f64]) {
        self.each_unknown(sums, |sum, slot| *sum += on_lattice.get(slot).unwrap_or(&0.0));
        for sharing in self.shared.chunk_by(|a, b| a[1] == b[1]) {
            if let Some(sum) = sums.get_mut(sharing[0][1]) {
                *sum += sharing.iter().map(|&[slot, _]| on_lattice[slot]).sum::<f64>();
            }
        }
    }

    /// The unknowns alone, each in its slot.
    pub(crate) fn arrange(&self, values: &[f64], arranged: &mut [f64]) {
        let (on_lattice, loose) = arranged.split_at_mut(self.sources.len());
        self.spread(values, on_lattice);
        self.shared.iter().for_each(|&[slot, _]| on_lattice[slot] = 0.0);
        loose.iter_mut().zip(&self.loose).for_each(|(value, &index)| *value = values[index]);
    }

    /// Takes the unknowns from their slots, into a vector that starts with the first of them.
    pub(crate) fn gather(&self, arranged: &[f64], unknowns: &mut [f64]) {
        each_piece(&mut unknowns[..self.slots.len()], |values, range| {
            values.iter_mut().zip(&self.slots[range]).for_each(|(value, &slot)| *value = arranged[slot as usize]);
        });
    }

    pub(crate) fn each_unknown(&self, values: &mut [f64], visit: impl Fn(&mut f64, usize) + Sync) {
        each_piece(&mut values[self.unknowns.clone()], |values, range| {
            values.iter_mut().zip(&self.slots[range]).for_each(|(value, &slot)| visit(value, slot as usize));
        });
    }
}
