//! Records and verifies the orders of other versions of glibc and ICU4C. See docs/versions.md.

pub mod glibc;
mod icu;

use std::process::Command;

use anyhow::{Result, bail, ensure};
use collatrix::Library;

use crate::engines::sample::Sample;
use crate::{generated, save};

#[derive(clap::Subcommand)]
pub enum Task {
    /// Record a new version, verify it in full, freeze it, and bring the docs up to date
    Add { library: Library, number: String },
    /// Record one version from the running library, as in `record icu 72`
    Record { library: Library, number: String },
    /// Check versions against the running libraries, on fresh strings; by default one of each
    Verify {
        library: Option<Library>,
        /// Only these
        numbers: Vec<String>,
        /// Every version, and every character in every order, in place of a sample
        #[arg(long)]
        full: bool,
    },
    /// Verify the version of each library whose turn it is, and remake that of ICU
    Rotate {
        /// A number that goes up from run to run
        turn: usize,
        /// ICU's collationtest.txt, to run on that version of ICU too
        conformance: Option<std::path::PathBuf>,
    },
    /// Run ICU's own collationtest.txt on some versions of ICU
    Conformance {
        file: std::path::PathBuf,
        #[arg(required = true)]
        numbers: Vec<String>,
    },
}

/// What a recorder makes of one version.
pub struct Recording {
    /// The package and build that answered, in one line.
    pub build: String,
    pub tables: Vec<u8>,
    /// Each table's name and digest.
    pub digests: Vec<(String, u64)>,
}

pub fn run(task: Task) -> Result<()> {
    match task {
        Task::Add { library, number } => add(library, &number),
        Task::Rotate { turn, conformance } => Library::ALL.iter().try_for_each(|&library| {
            let all = library.versions();
            let number = [all[turn % all.len()].number().to_owned()];
            verify(library, &number, false)?;
            if library != Library::Icu {
                return Ok(());
            }
            check_recording(&number[0])?;
            (conformance.iter()).try_for_each(|file| icu::check_conformance(file, &number))
        }),
        Task::Record { library, number } => record(library, &number),
        Task::Conformance { file, numbers } => icu::check_conformance(&file, &numbers),
        Task::Verify {
            library,
            numbers,
            full,
        } => {
            let wanted = Library::ALL.iter();
            let mut wanted = wanted.filter(|&&one| library.is_none_or(|library| library == one));
            wanted.try_for_each(|&library| verify(library, &numbers, full))
        }
    }
}

/// Remakes a version of ICU in a process of its own. In one that has used ICU 78 before, the
/// tailorings of `zh` come out under the name `zh-Hans`.
fn check_recording(number: &str) -> Result<()> {
    let mut copy = Command::new(std::env::current_exe()?);
    copy.args(["versions", "record", "icu", number, "--check"]);
    ensure!(copy.status()?.success(), "ICU {number} was not remade");
    Ok(())
}

/// Each step is a new run of Cargo, since the recording must be built in before it can be checked.
fn add(library: Library, number: &str) -> Result<()> {
    record(library, number)?;
    let verify = format!("versions verify {library} {number} --full");
    for step in [&verify, "freeze", "changes", "coverage"] {
        let mut cargo = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
        let cargo = cargo
            .arg("xtask")
            .args(step.split(' '))
            .current_dir(crate::root());
        ensure!(cargo.status()?.success(), "`cargo xtask {step}` failed");
    }
    Ok(())
}

fn record(library: Library, number: &str) -> Result<()> {
    let mut arguments = vec!["versions", "record", library.name(), number];
    arguments.extend(generated::is_checking().then_some("--check"));
    if library == Library::Icu && icu::hand_over(number, &arguments)? {
        return Ok(());
    }
    let recording = match library {
        Library::Glibc => glibc::record(number)?,
        Library::Icu => icu::record(number)?,
        _ => bail!("{library} has no recorder"),
    };
    let rows = recording.digests.iter();
    let rows = rows.map(|(part, digest)| format!("{library}-{number}\t{part}\t{digest:016x}\n"));
    let digests = format!("{}\n{}", recording.build, String::from_iter(rows));
    save(&format!("versions/{library}/{number}.tsv"), digests)?;
    save(
        &format!("versions/{library}/{number}.bin"),
        recording.tables,
    )
}

fn verify(library: Library, numbers: &[String], full: bool) -> Result<()> {
    let versions = match numbers {
        [] if full => library.versions(),
        [] => vec![generated::pick(library.versions().into_iter())?],
        _ => (numbers.iter().map(|number| library.version(number))).collect::<Result<_, _>>()?,
    };
    let (mut sample, mut failed) = (Sample::fresh()?, 0);
    for version in versions {
        let mut arguments = vec!["versions", "verify", library.name(), version.number()];
        arguments.extend(full.then_some("--full"));
        failed += match library {
            Library::Icu if icu::hand_over(version.number(), &arguments)? => 0,
            Library::Glibc => glibc::verify(version, &mut sample, full)?,
            Library::Icu => icu::verify(version, &mut sample, full)?,
            _ => bail!("{library} has no check"),
        };
    }
    ensure!(
        failed == 0,
        "{failed} checks of {library} found differences"
    );
    Ok(())
}
