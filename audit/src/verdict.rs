//! How an audit ends.

use std::fmt;

/// What an audit found, in a word.
#[derive(Clone, Copy, Debug, Eq, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    /// Everything was read and judged, and nothing fails or changes meaning.
    Safe,
    /// Something will fail or change meaning.
    Findings,
    /// Nothing was found, but something could not be judged.
    Incomplete,
}

impl Verdict {
    pub(crate) fn of(has_findings: bool, is_complete: bool) -> Self {
        match (has_findings, is_complete) {
            (true, _) => Self::Findings,
            (false, true) => Self::Safe,
            (false, false) => Self::Incomplete,
        }
    }
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Safe => "safe",
            Self::Findings => "findings",
            Self::Incomplete => "incomplete",
        })
    }
}
