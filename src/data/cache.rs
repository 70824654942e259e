//! The one cache of all that is unpacked from data, so that collations share it.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

use crate::error::Result;

type Value = dyn Any + Send + Sync;

/// Each value by its type and name, with a second reference if it is kept for good.
type Slots = BTreeMap<(TypeId, String), (Weak<Value>, Option<Arc<Value>>)>;

/// How long a value stays.
#[derive(Clone, Copy, Eq, PartialEq)]
pub(crate) enum Keep {
    Always,
    /// For values of which callers can ask for any number.
    WhileUsed,
}

/// The value of this type and name, which `load` makes if the cache lacks it.
pub(crate) fn shared<T: Any + Send + Sync>(
    name: String,
    keep: Keep,
    load: impl FnOnce() -> Result<T>,
) -> Result<Arc<T>> {
    static SLOTS: Mutex<Slots> = Mutex::new(BTreeMap::new());
    let lock = || SLOTS.lock().unwrap_or_else(PoisonError::into_inner);
    let key = (TypeId::of::<T>(), name);
    let find = |slots: &Slots| slots.get(&key)?.0.upgrade()?.downcast().ok();
    if let Some(found) = find(&lock()) {
        return Ok(found);
    }
    // One load may need another, so the lock is not held, and another thread may finish first.
    let value = Arc::new(load()?);
    let mut slots = lock();
    if let Some(found) = find(&slots) {
        return Ok(found);
    }
    let any: Arc<Value> = value.clone();
    slots.retain(|_, slot| slot.0.strong_count() > 0);
    slots.insert(
        key,
        (Arc::downgrade(&any), (keep == Keep::Always).then_some(any)),
    );
    Ok(value)
}
