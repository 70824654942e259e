//! The commands, a file for each.

mod check;
mod compare;
mod completions;
mod convert;
mod key;
mod like;
mod list;
mod lock;
mod migrate;
mod resolve;
mod schema;
mod sort;

use anyhow::Result;

use crate::context::Context;

/// How a command ended, if not with an error.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Outcome {
    Fine,
    /// It found what it looks for: disorder, a collision, drift.
    Finding,
}

impl Outcome {
    pub fn of(has_finding: bool) -> Self {
        if has_finding {
            Self::Finding
        } else {
            Self::Fine
        }
    }
}

#[derive(clap::Subcommand)]
pub enum Command {
    Sort(sort::Args),
    Compare(compare::Args),
    Key(key::Args),
    Like(like::Args),
    Convert(convert::Args),
    Resolve(resolve::Args),
    List(list::Args),
    Migrate(migrate::Args),
    Schema(schema::Args),
    Lock(lock::Args),
    Check(check::Args),
    Completions(completions::Args),
}

impl Command {
    pub fn run(self, context: &Context) -> Result<Outcome> {
        match self {
            Self::Sort(args) => sort::run(args, context),
            Self::Compare(args) => compare::run(args, context),
            Self::Key(args) => key::run(args, context),
            Self::Like(args) => like::run(args, context),
            Self::Convert(args) => convert::run(args),
            Self::Resolve(args) => resolve::run(args, context),
            Self::List(args) => list::run(args, context),
            Self::Migrate(args) => migrate::run(args, context),
            Self::Schema(args) => schema::run(args, context),
            Self::Lock(args) => lock::run(args, context),
            Self::Check(args) => check::run(args, context),
            Self::Completions(args) => completions::run(args),
        }
    }
}
