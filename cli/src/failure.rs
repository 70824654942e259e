//! Errors and warnings, on standard error.

use std::fmt::{self, Display};
use std::io::Write;

use crate::progress;
use crate::wording::visible;

#[derive(Debug)]
struct Hinted {
    cause: String,
    hint: String,
}

impl Display for Hinted {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.cause)
    }
}

impl std::error::Error for Hinted {}

/// An error with its cause and the way out.
pub fn hinted(cause: impl Display, hint: impl Display) -> anyhow::Error {
    let (cause, hint) = (cause.to_string(), hint.to_string());
    Hinted { cause, hint }.into()
}

/// Prints an error's contexts and cause on one line, and any hint on the next.
pub fn print(error: &anyhow::Error) {
    let (mut parts, mut hint) = (Vec::new(), None);
    for link in error.chain() {
        if let Some(error) = link.downcast_ref::<collatrix::Error>() {
            parts.push(error.message().to_owned());
            hint = error.hint();
        } else {
            parts.push(link.to_string());
            hint = hint.or(link.downcast_ref().map(|e: &Hinted| e.hint.as_str()));
        }
    }
    tell(format_args!("error: {}", parts.join(": ")));
    if let Some(hint) = hint {
        tell(format_args!("hint: {hint}"));
    }
}

pub fn warn(message: impl Display) {
    tell(format_args!("warning: {message}"));
}

/// Prints a line on standard error. Messages quote users' text, so all of it is escaped.
pub fn tell(message: impl Display) {
    progress::clear();
    // If standard error is gone, there is no one left to tell.
    let _ = writeln!(std::io::stderr(), "{}", visible(&message.to_string()));
}
