//! Everything above the back ends, written once.

mod info;
mod input;

use std::cmp::Ordering;
use std::sync::Arc;

pub use info::{CollationInfo, Fidelity, Pad, Strength};
pub use input::{Encoded, Input, Utf8};

use crate::order::{Form, Mode, Order, Sink};

/// An order on text. It is cheap to clone, and threads can share it.
#[derive(Clone)]
pub struct Collation {
    order: Arc<dyn Order>,
    info: Arc<CollationInfo>,
}

impl Collation {
    pub(crate) fn new(info: CollationInfo, order: Arc<dyn Order>) -> Self {
        Self {
            order,
            info: Arc::new(info),
        }
    }

    /// Its name, charset, padding and fidelity.
    pub fn info(&self) -> &CollationInfo {
        &self.info
    }

    /// The same order with other padding.
    pub fn with_pad(&self, pad: Pad) -> Self {
        let info = CollationInfo::clone(&self.info);
        Self::new(CollationInfo { pad, ..info }, self.order.clone())
    }

    fn mode(&self, form: Form) -> Mode {
        let pad = self.info.pad == Pad::Space;
        Mode { form, pad }
    }

    /// Compares two strings.
    pub fn compare<T: Input + ?Sized>(&self, a: &T, b: &T) -> Ordering {
        self.order
            .compare(a.input_bytes(), b.input_bytes(), self.mode(T::FORM))
    }

    /// The sort key of `text`.
    pub fn key<T: Input + ?Sized>(&self, text: &T) -> Vec<u8> {
        let mut key = vec![0; 64];
        loop {
            let mut sink = Sink::whole(&mut key);
            self.order
                .write_key(text.input_bytes(), self.mode(T::FORM), &mut sink);
            let (len, room) = (sink.len(), key.len());
            key.resize(len, 0);
            if len <= room {
                return key;
            }
        }
    }
}
