use std::any::Any;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use crate::base::Result;

/// The one large thing that is kept without need, in case its owner is asked for more.
static IDLE: Mutex<Option<Arc<dyn Any + Send + Sync>>> = Mutex::new(None);

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Frees what [`Cache::release`] has kept, before something else needs the room.
pub fn drop_idle() {
    let idle = lock(&IDLE).take();
    drop(idle);
}

/// Something large that can be dropped, and built again when it is next needed.
pub struct Cache<T: Send + Sync + 'static>(Mutex<Slot<T>>);

enum Slot<T> {
    Held(Arc<T>),
    Released(Weak<T>),
}

impl<T: Send + Sync> Default for Cache<T> {
    fn default() -> Self {
        Self::holding(None)
    }
}

impl<T: Send + Sync> Cache<T> {
    pub fn holding(value: Option<Arc<T>>) -> Self {
        Self(Mutex::new(value.map_or(Slot::Released(Weak::new()), Slot::Held)))
    }

    pub fn get(&self) -> Option<Arc<T>> {
        match &*lock(&self.0) {
            Slot::Held(value) => Some(value.clone()),
            Slot::Released(value) => value.upgrade(),
        }
    }

    /// The lock is not held while building, since that work is shared among threads.
    pub fn get_or_build(&self, build: impl FnOnce() -> Result<T>) -> Result<Arc<T>> {
        let value = self.get().map_or_else(|| build().map(Arc::new), Ok)?;
        self.hold(value.clone());
        Ok(value)
    }

    pub fn hold(&self, value: Arc<T>) {
        *lock(&self.0) = Slot::Held(value);
    }

    /// Lets the value go, once another is released or built.
    pub fn release(&self) {
        let mut slot = lock(&self.0);
        if let Slot::Held(value) = &*slot {
            let value = value.clone();
            *slot = Slot::Released(Arc::downgrade(&value));
            let before = lock(&IDLE).replace(value);
            drop(before);
        }
    }
}

impl<T: Send + Sync> Drop for Cache<T> {
    fn drop(&mut self) {
        if let Slot::Released(value) = &*lock(&self.0)
            && value.weak_count() == 1
        {
            let own =
                lock(&IDLE).take_if(|idle| std::ptr::addr_eq(Arc::as_ptr(idle), value.as_ptr()));
            drop(own);
        }
    }
}
