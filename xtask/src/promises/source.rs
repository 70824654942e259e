//! The facts of the Rust API and of the C header.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use anyhow::Result;

use super::{Facts, Release};
use crate::engines::install;

/// Only a nightly rustdoc offers JSON. Set for all of Cargo, the variable would have it build anew.
const JSON_RUSTDOC: &str = "#!/bin/sh\nRUSTC_BOOTSTRAP=1 exec rustdoc \"$@\"\n";

/// Every public item with its signature, and the traits that it has.
pub fn rust(release: Release, checkout: &Path) -> Result<Facts> {
    let (packages, crates) = match release {
        Release::First => ("-p collatrix", "collatrix"),
        Release::Today => ("--workspace", "collatrix collatrix_audit collatrix_arrow"),
    };
    let folder = tempfile::tempdir()?;
    let (rustdoc, mut cargo) = (folder.path().join("rustdoc"), Command::new("cargo"));
    fs::write(&rustdoc, JSON_RUSTDOC)?;
    fs::set_permissions(&rustdoc, fs::Permissions::from_mode(0o700))?;
    cargo.current_dir(checkout).env("RUSTDOC", rustdoc);
    cargo.env("RUSTDOCFLAGS", "-Z unstable-options --output-format json");
    cargo.args("doc --locked --no-deps --lib --features collatrix/parallel".split(' '));
    install::output(cargo.args(packages.split(' ')))?;
    let target = checkout.join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()));
    let mut items = Vec::new();
    for name in crates.split(' ') {
        let api = public_api::Builder::from_rustdoc_json(target.join(format!("doc/{name}.json")));
        let api = api.omit_blanket_impls(true).build()?;
        let own = api.items().map(ToString::to_string);
        items.extend(own.map(|item| without_modules(&item).replace("(_)", "")));
    }
    // A type may gain a trait, and two traits cannot be named in a stable program.
    let is_stable = |item: &String| {
        [" !", " Freeze ", " UnsafeUnpin "]
            .iter()
            .all(|own| !item.contains(own))
    };
    let mut facts: Facts = items.into_iter().filter(is_stable).collect();
    // A `match` on an enum that is not `non_exhaustive` breaks when it gets a variant.
    let enums = facts
        .iter()
        .filter_map(|fact| fact.strip_prefix("pub enum "));
    let enums = Vec::from_iter(enums.map(|name| {
        let start = format!("pub {}::", name.split('<').next().unwrap_or(name));
        let variants = facts.iter().filter(|fact| fact.starts_with(&start));
        format!("{name} has {} variants", variants.count())
    }));
    facts.extend(enums);
    Ok(facts)
}

/// Keeps the path of the item that a line declares. Of any other it keeps the last name, since that
/// path may lead through private modules.
fn without_modules(item: &str) -> String {
    let is_in_path = |c: char| c.is_alphanumeric() || "_:".contains(c);
    let mut keeps_path = !item.starts_with("impl");
    let shorten = |piece: &'_ str| -> String {
        if !piece.contains("::") || std::mem::take(&mut keeps_path) {
            return piece.into();
        }
        let is_module = |name: &&str| name.starts_with(char::is_lowercase);
        let names = Vec::from_iter(piece.split("::"));
        let modules = names[..names.len() - 1]
            .iter()
            .copied()
            .take_while(is_module);
        names[modules.count()..].join("::")
    };
    item.split_inclusive(|c| !is_in_path(c))
        .map(shorten)
        .collect()
}

/// Each macro, member of an enum and other declaration.
pub fn c(checkout: &Path) -> Result<Facts> {
    /// Its value changes with each release.
    const VERSION: &str = "#define COLLATRIX_VERSION_NUMBER";
    let header = fs::read_to_string(checkout.join("bindings/c/include/collatrix.h"))?;
    let (mut facts, mut open) = (Facts::new(), String::new());
    for whole in header.lines() {
        let line = whole.split("//").next().unwrap_or(whole).trim();
        let is_member = line.starts_with("COLLATRIX_") && line.contains(" = ");
        if line.starts_with(VERSION) {
            facts.insert(VERSION.into());
        } else if line.starts_with("#define") || is_member {
            facts.insert(line.into());
        } else if !line.starts_with(['#', '/']) && !line.starts_with("extern") {
            open += &format!(" {line}");
            // The fields of a struct stay together, since their order counts.
            if line.ends_with(';') && open.matches('{').count() <= open.matches('}').count() {
                facts.insert(Vec::from_iter(open.split_whitespace()).join(" "));
                open.clear();
            }
        }
    }
    Ok(facts)
}
