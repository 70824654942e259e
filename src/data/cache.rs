//! The one cache of all that is unpacked from data, so that collations share it.

use std::any::{Any, TypeId};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use crate::error::Result;

type Value = dyn Any + Send + Sync;
/// A value's type and name.
type Key = (TypeId, String);
/// Each value, with a second reference if it is kept for good.
type Slots = BTreeMap<Key, (Weak<Value>, Option<Arc<Value>>)>;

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
    let key = (TypeId::of::<T>(), name);
    if let Some(found) = find(&slots(), &key).and_then(|found| found.downcast().ok()) {
        return Ok(found);
    }
    // One load may need another, so the lock is not held, and another thread may finish first.
    let value = Arc::new(load()?);
    Ok(insert(key, value.clone(), keep).downcast().unwrap_or(value))
}

fn slots() -> MutexGuard<'static, Slots> {
    static SLOTS: Mutex<Slots> = Mutex::new(BTreeMap::new());
    SLOTS.lock().unwrap_or_else(PoisonError::into_inner)
}

fn find(slots: &Slots, key: &Key) -> Option<Arc<Value>> {
    slots.get(key)?.0.upgrade()
}

fn insert(key: Key, value: Arc<Value>, keep: Keep) -> Arc<Value> {
    let mut slots = slots();
    let value = find(&slots, &key).unwrap_or(value);
    slots.retain(|_, slot| slot.0.strong_count() > 0);
    let kept = (keep == Keep::Always).then(|| value.clone());
    slots.insert(key, (Arc::downgrade(&value), kept));
    value
}
