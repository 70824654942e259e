//! The one place that reads users' files: bytes, then text, then lines.

mod dump;
mod form;
mod header;
mod lines;
mod record;
pub mod sniff;
mod source;
mod table;
mod text;

pub use self::dump::Dump;
pub use self::form::Form;
pub use self::lines::{Lines, split_lines};
pub use self::source::Source;
pub use self::table::{Table, TableOptions};
pub use self::text::Text;
