//! Errors and warnings, on standard error.

use std::fmt::{self, Display};
use std::io::Write;

use collatrix_audit::wording::visible;

use crate::progress;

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

/// The cause and the way out in one link of an error's chain.
fn parts<'a>(link: &'a (dyn std::error::Error + 'static)) -> (String, Option<&'a str>) {
    if let Some(error) = link.downcast_ref::<collatrix::Error>() {
        (error.message().to_owned(), error.hint())
    } else if let Some(error) = link.downcast_ref::<collatrix_audit::Error>() {
        (error.message().to_owned(), error.hint())
    } else {
        (
            link.to_string(),
            link.downcast_ref::<Hinted>().map(|hinted| &*hinted.hint),
        )
    }
}

/// Prints an error's contexts and cause on one line, and any hint on the next.
pub fn print(error: &anyhow::Error) {
    let (causes, hints): (Vec<_>, Vec<_>) = error.chain().map(parts).unzip();
    tell(format_args!("error: {}", causes.join(": ")));
    if let Some(hint) = hints.into_iter().flatten().next() {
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
