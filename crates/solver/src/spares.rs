//! Work arrays that are handed from front to front, since fresh pages cost more than small fronts do.

use std::sync::Mutex;

/// Larger arrays go back to the system, so that they do not add to the peak memory.
const LARGEST: usize = 1 << 22;

#[derive(Default)]
pub struct Spares(Mutex<Vec<Vec<f64>>>);

impl Spares {
    /// At least `length` values, of any content.
    pub fn take(&self, length: usize) -> Vec<f64> {
        let length = if length <= LARGEST { length.next_power_of_two() } else { length };
        let mut spares = self.0.lock().expect("nothing panics under the lock");
        let found = spares.iter().rposition(|spare| spare.len() == length).map(|index| spares.remove(index));
        drop(spares);
        found.unwrap_or_else(|| vec![0.0; length])
    }

    pub fn give(&self, spare: Vec<f64>) {
        if spare.len() <= LARGEST {
            self.0.lock().expect("nothing panics under the lock").push(spare);
        }
    }
}
