//! Sharing work among rayon's threads.
//!
//! Rayon's own iterators compile its scheduler again for each loop, which doubles the time that a numerical crate takes
//! to build. Here the scheduler is compiled once, and each loop is called through a pointer once for each task.

use std::cell::Cell;
use std::time::{Duration, Instant};

/// A thread that is kept awake goes to sleep after this long without work.
const WAKEFUL: Duration = Duration::from_micros(1500);

/// Keeps the other threads looking for work for a while.
///
/// Rayon's threads sleep after some microseconds, and waking one takes as long as a loop over a small mesh does.
pub fn keep_awake() {
    thread_local!(static IS_AWAKE: Cell<bool> = const { Cell::new(false) });
    let Some(caller) = rayon::current_thread_index().filter(|_| rayon::current_num_threads() > 1) else { return };
    rayon::spawn_broadcast(move |thread| {
        if thread.index() == caller || IS_AWAKE.replace(true) {
            return;
        }
        let mut busy = Instant::now();
        while busy.elapsed() < WAKEFUL {
            if rayon::yield_now() == Some(rayon::Yield::Executed) {
                busy = Instant::now();
            } else {
                std::hint::spin_loop();
            }
        }
        IS_AWAKE.set(false);
    });
}

/// Gives how many of `count` items each task should take, so that the threads get equal shares. Fewer than `least`
/// items are not worth a task.
pub fn share(count: usize, least: usize) -> usize {
    const LARGE_TASK: usize = 16;
    let threads = rayon::current_num_threads();
    let tasks = count.div_ceil(LARGE_TASK * least).next_multiple_of(threads).min(count / least);
    count.div_ceil(tasks.max(1)).max(1)
}

/// Runs two tasks, perhaps side by side, and gives what they give.
pub fn join<A: Send, B: Send>(first: impl FnOnce() -> A + Send, second: impl FnOnce() -> B + Send) -> (A, B) {
    let (mut first, mut second) = (Some(first), Some(second));
    let (mut a, mut b) = (None, None);
    run_both(&mut || a = first.take().map(|task| task()), &mut || b = second.take().map(|task| task()));
    a.zip(b).expect("both tasks have run")
}

#[inline(never)]
fn run_both(first: &mut (dyn FnMut() + Send), second: &mut (dyn FnMut() + Send)) {
    rayon::join(first, second);
}

/// Calls `visit` with the number and the items of each chunk. Every chunk is a task, and the last may be short.
pub fn each_chunk<T: Send>(items: &mut [T], size: usize, visit: impl Fn(usize, &mut [T]) + Sync) {
    if !items.is_empty() {
        halve(items, size, 0, &visit);
    }
}

/// Does the same for chunks that are too small to be tasks, with `per_task` of them in each task.
pub fn each_small_chunk<T: Send>(
    items: &mut [T],
    size: usize,
    per_task: usize,
    visit: impl Fn(usize, &mut [T]) + Sync,
) {
    each_chunk(items, size * per_task, |task, items| {
        items.chunks_mut(size).zip(task * per_task..).for_each(|(chunk, number)| visit(number, chunk));
    });
}

fn halve<T: Send>(items: &mut [T], size: usize, first: usize, visit: &(dyn Fn(usize, &mut [T]) + Sync)) {
    let half = items.len().div_ceil(size) / 2;
    if half == 0 {
        return visit(first, items);
    }
    let (low, high) = items.split_at_mut(half * size);
    run_both(&mut || halve(low, size, first, visit), &mut || halve(high, size, first + half, visit));
}

/// Gives the value at each of `count` indices, with at least `per_task` of them in each task.
///
/// It suits plain numbers, whose `zero` the system supplies without writing to the memory twice.
pub fn tabulate<T: Clone + Send>(count: usize, zero: T, per_task: usize, value: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut values = vec![zero; count];
    let per_task = share(count, per_task);
    each_chunk(&mut values, per_task, |task, values| {
        values.iter_mut().zip(task * per_task..).for_each(|(target, index)| *target = value(index));
    });
    values
}

/// Gives what `task` makes of each item, in order. Every item is a task.
pub fn map_each<T: Send, U: Send>(items: &mut [T], task: impl Fn(usize, &mut T) -> U + Sync) -> Vec<U> {
    let mut pairs: Vec<(&mut T, Option<U>)> = items.iter_mut().map(|item| (item, None)).collect();
    each_chunk(&mut pairs, 1, |number, pair| pair[0].1 = Some(task(number, pair[0].0)));
    pairs.into_iter().map(|(_, result)| result.expect("every task has run")).collect()
}

/// Gives what `task` makes of each chunk, in order.
pub fn map_chunks<T: Sync, U: Send>(items: &[T], size: usize, task: impl Fn(&[T]) -> U + Sync) -> Vec<U> {
    map(items.len().div_ceil(size), |chunk| task(&items[chunk * size..items.len().min((chunk + 1) * size)]))
}

/// Gives the result of each of `count` tasks, in order.
pub fn map<T: Send>(count: usize, task: impl Fn(usize) -> T + Sync) -> Vec<T> {
    let mut results: Vec<Option<T>> = (0..count).map(|_| None).collect();
    each_chunk(&mut results, 1, |number, result| result[0] = Some(task(number)));
    results.into_iter().map(|result| result.expect("every task has run")).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_chunk_is_visited_once_with_its_number() {
        for (length, size, per_task) in [(0, 3, 1), (1, 3, 2), (9, 3, 1), (100, 7, 3), (64, 1, 5)] {
            let mut items = vec![0; length];
            each_small_chunk(&mut items, size, per_task, |number, chunk| {
                chunk.iter_mut().for_each(|item| *item += number + 1)
            });
            assert_eq!(items, map(length, |index| index / size + 1));
        }
    }
}
