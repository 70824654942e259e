//! The one error type.

use std::fmt::{self, Display};
use std::io;

/// The result of anything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// The class of an [`Error`], for a program to act on.
#[derive(Clone, Copy, Debug, Eq, PartialEq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// The library refused a name, a text or a dump.
    Library(collatrix::ErrorKind),
    /// A URL or an option is malformed, or does not fit the others.
    InvalidOption,
    /// A file is not the text, the table or the values that it should be.
    InvalidInput,
    /// Reading the input or writing the output failed.
    Io(io::ErrorKind),
    /// A temporary file could not be made, written or read.
    TemporaryFile,
    /// The server could not be reached, refused the login, or went away.
    Connection,
    /// The server refused a query, or hides something from the user.
    Query,
    /// There was nothing that could be judged.
    NothingJudged,
}

/// What went wrong, and where possible how to put it right. A hint names an option as the command
/// spells it.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Error {
    pub(crate) kind: ErrorKind,
    message: String,
    hint: Option<String>,
}

impl ErrorKind {
    /// An error of this kind.
    pub(crate) fn because(self, cause: impl Display) -> Error {
        Error {
            kind: self,
            message: cause.to_string(),
            hint: None,
        }
    }

    /// The same, with the way out.
    pub(crate) fn hinted(self, cause: impl Display, hint: impl Display) -> Error {
        Error {
            hint: Some(hint.to_string()),
            ..self.because(cause)
        }
    }
}

impl Error {
    /// The class of the error.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// The cause, without the hint.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The way out, if one is known.
    pub fn hint(&self) -> Option<&str> {
        self.hint.as_deref()
    }

    /// The same error, after the place or the step in which it arose.
    pub(crate) fn within(self, place: impl Display) -> Self {
        Self {
            message: format!("{place}: {}", self.message),
            ..self
        }
    }
}

/// [`Error::within`], for a result.
pub(crate) trait Within<T> {
    fn within(self, place: impl Display) -> Result<T>;
}

impl<T, E: Into<Error>> Within<T> for Result<T, E> {
    fn within(self, place: impl Display) -> Result<T> {
        self.map_err(|error| error.into().within(place))
    }
}

impl From<collatrix::Error> for Error {
    fn from(error: collatrix::Error) -> Self {
        let hint = error.hint().map(str::to_owned);
        Self {
            hint,
            ..ErrorKind::Library(error.kind()).because(error.message())
        }
    }
}

/// An error of ours that has passed through a reader or a writer comes out as it went in.
impl From<io::Error> for Error {
    fn from(error: io::Error) -> Self {
        let library = |error: io::Error| error.downcast::<collatrix::Error>().map(Self::from);
        let ours = error.downcast::<Self>().or_else(library);
        ours.unwrap_or_else(|error| ErrorKind::Io(error.kind()).because(error))
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.message())?;
        self.hint().map_or(Ok(()), |hint| write!(f, "; {hint}"))
    }
}

impl serde::Serialize for Error {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl std::error::Error for Error {}
