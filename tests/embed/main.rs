//! What an engine needs beyond compare: LIKE, index helpers and derivation.

mod derivation;
mod expression;
mod index;
mod like;
#[path = "../support/mod.rs"]
mod support;
