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

/// The way out of an error, if one is known.
pub fn hint_of(error: &anyhow::Error) -> Option<&str> {
    error
        .chain()
        .find_map(|link| match link.downcast_ref::<Hinted>() {
            Some(hinted) => Some(hinted.hint.as_str()),
            None => link.downcast_ref::<collatrix::Error>()?.hint(),
        })
}

/// Prints an error's contexts and cause on one line, and any hint on the next.
pub fn print(error: &anyhow::Error) {
    let parts = error
        .chain()
        .map(|link| match link.downcast_ref::<collatrix::Error>() {
            Some(error) => error.message().to_owned(),
            None => link.to_string(),
        });
    tell(format_args!("error: {}", Vec::from_iter(parts).join(": ")));
    if let Some(hint) = hint_of(error) {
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
