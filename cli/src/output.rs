//! Where results go: standard output, or a file that is replaced atomically.

use std::fs::{self, File};
use std::io::{self, BufWriter, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};
use serde::Serialize;
use tempfile::TempPath;

use crate::{progress, signals};

const BUFFER_BYTES: usize = 1 << 17;

/// A buffered writer whose errors name the file. Nothing replaces a file until
/// [`finish`](Self::finish).
pub struct Output {
    writer: BufWriter<Sink>,
}

struct Sink {
    name: String,
    target: Target,
    ignores_closed_pipe: bool,
}

enum Target {
    Stdout,
    /// A device or a pipe, which cannot be replaced.
    Special(File),
    Draft {
        file: File,
        draft: TempPath,
        path: PathBuf,
    },
}

impl Output {
    pub fn stdout() -> Self {
        Self::new("standard output".into(), Target::Stdout)
    }

    /// Writes to `path`, or to standard output if there is none or it is `-`.
    pub fn create(path: Option<&Path>) -> Result<Self> {
        let Some(path) = path.filter(|path| *path != "-") else {
            return Ok(Self::stdout());
        };
        let name = path.display().to_string();
        let target = Target::create(path).with_context(|| format!("cannot write {name}"))?;
        Ok(Self::new(name, target))
    }

    fn new(name: String, target: Target) -> Self {
        let sink = Sink {
            name,
            target,
            ignores_closed_pipe: false,
        };
        let writer = BufWriter::with_capacity(BUFFER_BYTES, sink);
        Self { writer }
    }

    /// Standard output, for a report. A closed pipe is no error, so that the work goes on and the
    /// exit status still tells of a finding.
    pub fn report() -> Self {
        let mut output = Self::stdout();
        output.writer.get_mut().ignores_closed_pipe = true;
        output
    }

    /// Writes a line and its LF.
    #[inline]
    pub fn line(&mut self, line: impl AsRef<[u8]>) -> io::Result<()> {
        self.writer.write_all(line.as_ref())?;
        self.writer.write_all(b"\n")
    }

    /// Writes a JSON document.
    pub fn json(&mut self, value: &impl Serialize) -> io::Result<()> {
        serde_json::to_writer_pretty(&mut self.writer, value)?;
        self.line("")
    }

    /// Flushes, and puts a file in its place.
    pub fn finish(self) -> Result<()> {
        let mut sink = self.writer.into_inner().map_err(|e| e.into_error())?;
        sink.flush()?;
        match sink.target {
            Target::Stdout | Target::Special(_) => Ok(()),
            // Without the sync, a crash could leave the new name on a file with no data.
            Target::Draft { file, draft, path } => {
                (file.sync_all()).and_then(|()| draft.persist(path).map_err(|e| e.error))
            }
        }
        .map_err(|error| named(&sink.name, error).into())
    }
}

/// Prints a report on [`Output::report`].
pub fn report(write: impl FnOnce(&mut Output) -> Result<()>) -> Result<()> {
    let mut output = Output::report();
    write(&mut output)?;
    output.finish()
}

/// Whether the reader of the output has gone, as `head` does when it has seen enough.
pub fn is_closed_pipe(error: &anyhow::Error) -> bool {
    // An audit gives a database's broken pipe another kind.
    let of_audit = error.downcast_ref().map(collatrix_audit::Error::kind);
    of_audit == Some(collatrix_audit::ErrorKind::Io(ErrorKind::BrokenPipe))
        || error.downcast_ref().map(io::Error::kind) == Some(ErrorKind::BrokenPipe)
}

fn named(name: &str, error: io::Error) -> io::Error {
    io::Error::new(error.kind(), format!("cannot write {name}: {error}"))
}

impl Target {
    fn create(path: &Path) -> io::Result<Self> {
        // Opening the old file refuses one that is read-only, as writing in place would.
        let old = match File::options().append(true).open(path) {
            Ok(file) if !file.metadata()?.is_file() => return Ok(Self::Special(file)),
            // These name a descriptor that the shell opened, even if a file is behind it.
            Ok(file) if path == "/dev/stdout" || path.starts_with("/dev/fd") => {
                return Ok(Self::Special(file));
            }
            Ok(file) => Some(file.metadata()?),
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            Err(error) => return Err(error),
        };
        // A symbolic link stays, and the file behind it is replaced.
        let path = fs::canonicalize(path).or_else(|_| std::path::absolute(path))?;
        let folder = path.parent().unwrap_or(&path);
        let create = |draft: &Path| {
            signals::remove_on_interrupt(draft);
            File::create_new(draft)
        };
        let mut builder = tempfile::Builder::new();
        let (file, draft) = (builder.prefix(".collatrix-").make_in(folder, create)?).into_parts();
        if let Some(old) = old {
            #[cfg(unix)]
            {
                use std::os::unix::fs::{MetadataExt, fchown};
                // Only root may give a file away; others keep at least its group, if they can.
                let _ = fchown(&file, Some(old.uid()), Some(old.gid()))
                    .or_else(|_| fchown(&file, None, Some(old.gid())));
            }
            file.set_permissions(old.permissions())?;
        }
        Ok(Self::Draft { file, draft, path })
    }
}

impl Sink {
    /// What a failure comes to. `done` is the result if it is to be ignored.
    fn failed<T>(&self, error: io::Error, done: T) -> io::Result<T> {
        match error.kind() {
            ErrorKind::BrokenPipe if self.ignores_closed_pipe => Ok(done),
            _ => Err(named(&self.name, error)),
        }
    }
}

impl Write for Sink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        match &mut self.target {
            Target::Stdout => {
                if io::stdout().is_terminal() {
                    progress::stop();
                }
                io::stdout().write(bytes)
            }
            Target::Special(file) | Target::Draft { file, .. } => file.write(bytes),
        }
        .or_else(|error| self.failed(error, bytes.len()))
    }

    fn flush(&mut self) -> io::Result<()> {
        match self.target {
            Target::Stdout => io::stdout().flush().or_else(|error| self.failed(error, ())),
            _ => Ok(()),
        }
    }
}

impl Write for Output {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    #[inline]
    fn write_all(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.writer.write_all(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}
