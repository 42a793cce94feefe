use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::base::Result;

/// Something large that can be dropped, and built again when it is next needed.
pub struct Cache<T>(Mutex<Option<Arc<T>>>);

impl<T> Default for Cache<T> {
    fn default() -> Self {
        Self::holding(None)
    }
}

impl<T> Cache<T> {
    pub fn holding(value: Option<Arc<T>>) -> Self {
        Self(Mutex::new(value))
    }

    fn slot(&self) -> MutexGuard<'_, Option<Arc<T>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn get(&self) -> Option<Arc<T>> {
        self.slot().clone()
    }

    /// The lock is not held while building, since that work is shared among threads.
    pub fn get_or_build(&self, build: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        self.get()
            .map_or_else(|| build().map(|value| self.slot().insert(Arc::new(value)).clone()), Ok)
    }

    pub fn clear(&self) {
        *self.slot() = None;
    }
}
