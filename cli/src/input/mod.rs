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

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use collatrix::Charset;
use same_file::Handle;

pub use self::dump::Dump;
pub use self::form::Form;
pub use self::lines::{Lines, split_lines};
pub use self::source::Source;
pub use self::table::{Table, TableOptions, warn_if_csv};
pub use self::text::Text;
use crate::failure;

/// The options of a command that reads text.
#[derive(clap::Args)]
#[group(id = "input")]
pub struct Options {
    /// The input's charset, if it has no byte-order mark [default: UTF-8]
    #[arg(long, value_name = "CHARSET")]
    encoding: Option<String>,
}

impl Options {
    /// The text of a file, or of standard input if there is none or it is `-`.
    pub fn text(&self, path: Option<&Path>) -> Result<Text> {
        Text::new(Source::open(path)?, self.charset()?)
    }

    /// A SQL dump, whose bytes are kept as they are.
    pub fn dump(&self, path: Option<&Path>) -> Result<Dump> {
        Dump::new(Source::open(path)?, self.charset()?)
    }

    /// The form of `output`, if it is one of the `inputs` under any name.
    pub fn form_in_place(&self, output: &Path, inputs: &[PathBuf]) -> Result<Option<Form>> {
        // Opening a pipe could take its data.
        let handle = |path: &Path| match path == "-" {
            true => Handle::stdin().ok(),
            false => path.is_file().then(|| Handle::from_path(path).ok())?,
        };
        let old = handle(output).filter(|_| output != "-");
        let is_input = old.is_some() && inputs.iter().any(|input| handle(input) == old);
        is_input
            .then(|| Form::of(output, self.charset()?))
            .transpose()
    }

    fn charset(&self) -> Result<Option<Charset>> {
        Ok(self.encoding.as_deref().map(Charset::named).transpose()?)
    }

    /// The same, line by line.
    pub fn lines(&self, path: Option<&Path>) -> Result<Lines> {
        self.text(path).map(Lines::new)
    }
}

/// All of a file that has no reason to be longer than `most` bytes.
pub fn read_bytes(path: &Path, most: u64) -> Result<Vec<u8>> {
    let (mut source, mut bytes) = (Source::open(Some(path))?, Vec::new());
    while source.read(&mut bytes)? {
        if bytes.len() as u64 > most {
            bail!("{}: longer than the limit of {most} bytes", source.name());
        }
    }
    Ok(bytes)
}

/// All of a text file that has no reason to be longer than `most` bytes. It is UTF-8 unless a
/// byte-order mark says otherwise.
pub fn read_text(path: &Path, most: u64) -> Result<String> {
    // `--encoding` is for the input, and would not help here.
    let advise = |error: anyhow::Error| match failure::hint_of(&error) {
        Some(hint) if hint.contains("--encoding") => {
            failure::hinted(format!("{error:#}"), "save it as UTF-8")
        }
        _ => error,
    };
    let mut file = Text::new(Source::open(Some(path))?, None).map_err(advise)?;
    let mut text = String::new();
    while file.read(&mut text).map_err(advise)? {
        if text.len() as u64 > most {
            bail!("{}: longer than the limit of {most} bytes", file.name());
        }
    }
    Ok(text)
}
