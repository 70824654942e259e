//! The order of the library's layers, as docs/architecture.md states it.

use std::fs;
use std::path::Path;

/// Each may use itself and those before it.
const LAYERS: &str = "error name attributes charset data text rules order collation dialect audit";

fn rank(layer: &str) -> Option<usize> {
    LAYERS.split(' ').position(|known| known == layer)
}

/// What is wrong with a file, given by its path below `src`. Unit tests may use any layer.
fn faults(path: &str, source: &str) -> Vec<String> {
    let modules: Vec<_> = path.trim_end_matches(".rs").split('/').collect();
    let Some(own) = rank(modules[0]) else {
        return vec![format!("{path} is in no layer")];
    };
    let depth = modules.iter().filter(|name| **name != "mod").count();
    let code = source.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let is_wrong = |line: &&str| {
        let is_allowed = |rest: &str| {
            let layer = rest.split(|c: char| !c.is_alphanumeric()).next();
            layer.and_then(rank).is_some_and(|used| used <= own)
        };
        !line.split("crate::").skip(1).all(is_allowed)
            || line.contains(&"super::".repeat(depth))
            || (["order", "collation"].contains(&modules[0]) && line.contains("Dialect::"))
    };
    let lines = code.lines().map(str::trim);
    let wrong = lines.filter(|l| !l.starts_with("//")).filter(is_wrong);
    wrong.map(|line| format!("{path}: {line}")).collect()
}

#[test]
fn each_layer_uses_only_those_before_it_and_no_back_end_asks_for_its_engine() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("src");
    let (mut pending, mut found, mut files) = (vec![root.clone()], Vec::new(), 0);
    while let Some(path) = pending.pop() {
        let name = path.strip_prefix(&root).unwrap().to_str().unwrap();
        if path.is_dir() {
            pending.extend(fs::read_dir(&path).unwrap().map(|e| e.unwrap().path()));
        } else if name != "lib.rs" && !name.ends_with("tests.rs") {
            let source = fs::read_to_string(&path).unwrap();
            found.extend(faults(&name.replace('\\', "/"), &source));
            files += 1;
        }
    }
    assert!(files > 100 && found.is_empty(), "{files} files: {found:#?}");
}

#[test]
fn the_check_sees_each_kind_of_fault() {
    for line in [
        "use crate::collation::Like;",
        "use crate::{Error, Result};",
        "use super::super::Catalog;",
        "if dialect == Dialect::Mysql {",
    ] {
        assert_eq!(faults("order/icu/mod.rs", line).len(), 1, "{line}");
    }
}
