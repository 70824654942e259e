//! Finds what a change of collation will break, in a file, a dump or a live database.
//!
//! Each audit is a method of [`Auditor`]. It returns a report, which serializes to the JSON that the
//! `collatrix` command prints. Nothing is printed here: progress and warnings go to an [`Observer`].
//!
//! ```
//! use collatrix_audit::{Auditor, Move, Source, Values, Verdict};
//!
//! let auditor = Auditor::default();
//! let file = Source::new("logins", "Gruß\nGruss\n".as_bytes(), auditor.observer());
//! let (values, change) = (Values::under("mysql:utf8mb4_general_ci"), Move::to("postgres"));
//! let report = auditor.migrate_values(file, &values, &change)?;
//! assert_eq!(report.verdict, Verdict::Findings);
//! assert_eq!(report.key.collisions.iter().count(), 1);
//! # Ok::<(), collatrix_audit::Error>(())
//! ```

#![cfg_attr(
    not(test),
    warn(
        clippy::unwrap_used,
        clippy::expect_used,
        clippy::panic,
        clippy::print_stdout,
        clippy::print_stderr
    )
)]

mod auditor;
mod checks;
mod db;
mod drift;
mod error;
mod expression;
mod html;
mod libraries;
mod migrate;
mod names;
mod schema;
mod script;
mod sources;
mod spool;
mod sql;
mod upgrade;
mod verdict;

// What the command shares with the audits. It is no part of the stable interface.
#[doc(hidden)]
pub mod facts;
#[doc(hidden)]
pub mod input;
#[doc(hidden)]
pub mod overview;
#[doc(hidden)]
pub mod wording;

/// What the fuzzer needs. It is no part of the stable interface either.
#[doc(hidden)]
pub mod internal {
    pub use crate::db::fuzzing::{ask_mysql, read_address, trusts};
    pub use crate::upgrade::Node;
}

pub use auditor::{Auditor, Event, Observer};
pub use drift::{Dependent, DriftReport, ServerDrift, Unlocked};
pub use error::{Error, ErrorKind, Result};
pub use input::{Format, Source, TableOptions};
pub use libraries::LibraryReport;
pub use migrate::{
    ColumnReport, DatabaseReport, Example, ExampleRow, Finding, FindingKind, Gap, IndexReport,
    KeyPart, KeyReport, Move, TableReport, Totals, Values, ValuesReport,
};
pub use names::{NamesReport, Renaming};
pub use spool::{Budget, KeyFindings};
pub use upgrade::{ObjectKind, ObjectReport, ObjectVerdict, Upgrade, UpgradeReport, UpgradeTotals};
pub use verdict::Verdict;
