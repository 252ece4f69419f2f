//! What the components remember, such as stresses and slips.

use std::any::Any;

/// Each component keeps a list of a type of its own, and finds it by that type. So a state can be copied and passed
/// round by code that does not know the components.
#[derive(Default)]
pub struct Memories(Vec<Box<dyn List>>);

trait List: Any + Send + Sync {
    fn copy(&self) -> Box<dyn List>;
}

impl<T: Copy + Send + Sync + 'static> List for Vec<T> {
    fn copy(&self) -> Box<dyn List> {
        Box::new(super::copy(self))
    }
}

impl Clone for Memories {
    fn clone(&self) -> Self {
        Self(self.0.iter().map(|list| list.copy()).collect())
    }
}

impl Memories {
    pub fn add<T: Copy + Send + Sync + 'static>(&mut self, list: Vec<T>) {
        self.0.push(Box::new(list));
    }

    pub fn of<T: 'static>(&self) -> &[T] {
        let list = self.0.iter().find_map(|list| (&**list as &dyn Any).downcast_ref::<Vec<T>>());
        list.expect("every component adds its memory at the start")
    }

    pub fn of_mut<T: 'static>(&mut self) -> &mut Vec<T> {
        let list = self.0.iter_mut().find_map(|list| (&mut **list as &mut dyn Any).downcast_mut::<Vec<T>>());
        list.expect("every component adds its memory at the start")
    }

    /// Lets `change` write one list while it reads the others.
    pub fn change<T: 'static>(&mut self, change: impl FnOnce(&mut [T], &Self)) {
        let mut list = std::mem::take(self.of_mut::<T>());
        change(&mut list, self);
        *self.of_mut() = list;
    }
}
