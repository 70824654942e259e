//! Orders, matches and converts text exactly as Firebird, MySQL, MariaDB and PostgreSQL do.

#![cfg_attr(
    not(test),
    warn(clippy::unwrap_used, clippy::expect_used, clippy::panic)
)]

pub mod audit;
pub mod charset;
mod collation;
mod data;
mod dialect;
mod error;
mod name;
mod order;
pub mod text;

pub use audit::descriptor::Descriptor;
pub use charset::Charset;
pub use collation::{
    Collated, Collation, CollationInfo, Encoded, Fidelity, Input, Like, Pad, Sorter, Spill,
    Strength, Utf8, index,
};
pub use data::IcuData;
pub use dialect::Catalog;
pub use dialect::custom::Tailoring;
pub use dialect::derivation;
pub use dialect::icu::IcuBuilder;
pub use dialect::mysql::WeightStrings;
pub use error::{Error, ErrorKind, Result};
pub use name::Dialect;
pub use order::icu::{CaseFirst, MaxVariable};

/// What the generators need. It is no part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::data::seal::seal;
    pub mod table {
        pub use crate::order::table::*;
    }
    pub mod glibc {
        pub use crate::order::glibc::*;
    }
    pub mod firebird {
        pub use crate::dialect::firebird::{Creation, creation};
    }
}
