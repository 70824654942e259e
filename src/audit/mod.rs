//! Drift checks and migration reports.

pub(crate) mod descriptor;
mod equivalent;
mod lock;
pub(crate) mod probes;
pub(crate) mod ranking;

pub use equivalent::Equivalent;
pub use lock::{Change, Drift, KeyChange, Lock};
pub use ranking::Difference;
