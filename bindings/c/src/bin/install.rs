//! Installs the header, the libraries, the pkg-config file and the CMake package into a prefix.

use std::path::Path;
use std::process::ExitCode;
use std::{env, fs, io};

const USAGE: &str = "usage: cargo run --release -p collatrix-c -- PREFIX";
const SONAME: &str = env!("COLLATRIX_SONAME");

/// Each finds the prefix from its own place, so an installed tree can be moved.
const TEXTS: [(&str, &str); 4] = [
    (
        "include/collatrix.h",
        include_str!("../../include/collatrix.h"),
    ),
    (
        "lib/pkgconfig/collatrix.pc",
        include_str!("../../packaging/collatrix.pc"),
    ),
    (
        "lib/cmake/collatrix/collatrix-config.cmake",
        include_str!("../../packaging/collatrix-config.cmake"),
    ),
    (
        "lib/cmake/collatrix/collatrix-config-version.cmake",
        include_str!("../../packaging/collatrix-config-version.cmake"),
    ),
];

fn at(path: &Path) -> impl Fn(io::Error) -> String {
    move |cause| format!("{}: {cause}", path.display())
}

/// Makes a file beside its place and then moves it there, so a running program keeps the old one.
fn put(path: &Path, make: impl FnOnce(&Path) -> io::Result<()>) -> Result<(), String> {
    let draft = path.with_added_extension("new");
    path.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .map_err(at(path))?;
    // One that is left from a failed run would stop a link from being made.
    let _ = fs::remove_file(&draft);
    make(&draft)
        .and_then(|()| fs::rename(&draft, path))
        .map_err(at(path))?;
    println!("{}", path.display());
    Ok(())
}

fn install(prefix: &Path) -> Result<(), String> {
    if !cfg!(unix) || cfg!(target_vendor = "apple") {
        return Err(
            "this installs on Linux and the BSDs; elsewhere, copy the header and a library".into(),
        );
    }
    // Cargo has just built the libraries there, as this program's dependency.
    let built = env::current_exe()
        .map_err(|cause| cause.to_string())?
        .with_file_name("deps");
    for (from, to) in [
        ("libcollatrix_c.a", "libcollatrix_c.a"),
        ("libcollatrix_c.so", SONAME),
    ] {
        let from = built.join(from);
        // `cargo install` keeps the program, and throws the libraries away.
        from.metadata().map_err(|cause| {
            let cause = at(&from)(cause);
            format!("{cause}\nthe installer needs the libraries that Cargo builds with it\n{USAGE}")
        })?;
        put(&prefix.join("lib").join(to), |draft| {
            fs::copy(&from, draft).map(drop)
        })?;
    }
    #[cfg(unix)]
    put(&prefix.join("lib/libcollatrix_c.so"), |draft| {
        std::os::unix::fs::symlink(SONAME, draft)
    })?;
    for (path, text) in TEXTS {
        let text = text
            .replace("@VERSION@", env!("CARGO_PKG_VERSION"))
            .replace("@SONAME@", SONAME);
        put(&prefix.join(path), |draft| fs::write(draft, text))?;
    }
    Ok(())
}

fn main() -> ExitCode {
    let done = match &Vec::from_iter(env::args_os().skip(1))[..] {
        [prefix] if !prefix.is_empty() && !prefix.as_encoded_bytes().starts_with(b"-") => {
            install(prefix.as_ref())
        }
        _ => Err(USAGE.into()),
    };
    done.map_or_else(
        |message| {
            eprintln!("{message}");
            ExitCode::from(2)
        },
        |()| ExitCode::SUCCESS,
    )
}
