//! Remakes the catalog, the mapping files and the tests' recorded answers.

use std::fmt::Write;
use std::fs;

use anyhow::{Context, Result};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use super::catalog::{self, Entry};
use super::format;
use super::iconv::Iconv;
use super::judge::Judge;
use super::probe::{self, Mapping};
use crate::engines::{Engine, Firebird, Mysql, Postgres, Server, install};
use crate::generated::is_checking;
use crate::shape;

/// Counts the editions of the files' format. The rest of the version is a digest of their content.
const FORMAT: u32 = 1;

struct Recorded {
    entry: Entry,
    /// Unless the charset is an algorithm.
    mapping: Option<Mapping>,
    origin: String,
}

fn record(judge: &mut dyn Judge, origin: &str, entries: Vec<Entry>) -> Result<Vec<Recorded>> {
    let one = |entry: Entry| {
        let mut mapping = None;
        // The C library's GB18030 is a blend of editions.
        if entry.mapping.is_empty() && entry.name != "GB18030" {
            let probed = probe::probe(judge, entry.bare_name(), entry.max_bytes);
            let mapping = mapping.insert(probed.context(entry.name.clone())?);
            if entry.refuses_nul {
                mapping.allow_nul();
            }
            eprintln!("{}: {} characters", entry.name, mapping.decode.len());
        }
        let origin = origin.to_owned();
        Ok(Recorded {
            entry,
            mapping,
            origin,
        })
    };
    entries.into_iter().map(one).collect()
}

fn record_server(
    server: Result<impl Server + Judge>,
    list: catalog::List,
) -> Result<Vec<Recorded>> {
    let mut server = server?;
    let (origin, entries) = (server.version()?, list(&mut server)?);
    record(&mut server, &origin, entries)
}

fn record_all() -> Result<Vec<Recorded>> {
    let glibc = install::output(std::process::Command::new("getconf").arg("GNU_LIBC_VERSION"))?;
    let glibc = format!("iconv in {}", str::from_utf8(&glibc)?.trim());
    // Firebird sets environment variables as it loads, which must precede any other thread.
    let firebird = Firebird::start();
    let [standards, mysql, mariadb, postgres, firebird] = std::thread::scope(|scope| {
        [
            scope.spawn(|| record(&mut Iconv, &glibc, catalog::standards())),
            scope.spawn(|| record_server(Mysql::start(Engine::Mysql), catalog::mysql)),
            scope.spawn(|| record_server(Mysql::start(Engine::Mariadb), catalog::mysql)),
            scope.spawn(|| record_server(Postgres::start(Engine::Postgres15), catalog::postgres)),
            scope.spawn(|| record_server(firebird, catalog::firebird)),
        ]
        .map(|thread| thread.join().expect("a recorder panicked"))
    });
    let (mut all, mysql) = (standards?, mysql?);
    // MySQL's is the edition of 2005.
    let is_gb18030 = |r: &&Recorded| r.entry.bare_name().eq_ignore_ascii_case("gb18030");
    let gb18030 = mysql
        .iter()
        .find(is_gb18030)
        .context("MySQL has no gb18030")?;
    for recorded in all.iter_mut().filter(|r| r.entry.name == "GB18030") {
        recorded.mapping.clone_from(&gb18030.mapping);
        recorded.origin.clone_from(&gb18030.origin);
    }
    all.extend(
        [mysql, mariadb?, postgres?, firebird?]
            .into_iter()
            .flatten(),
    );
    Ok(all)
}

/// A count of pairs of bytes and text, and a digest of them that their order does not affect.
fn tally(pairs: impl Iterator<Item = (u32, String)>) -> String {
    let hash =
        |(code, text): (u32, String)| xxh3_64(&[&code.to_be_bytes(), text.as_bytes()].concat());
    let (count, sum) = pairs
        .map(hash)
        .fold((0, 0), |(n, sum), h| (n + 1, h.wrapping_add(sum)));
    format!("{count}:{sum:016x}")
}

/// The judge's answers, in a form that owes nothing to the mapping files.
fn answers(mapping: &Mapping) -> String {
    let short = mapping.shapes.iter().filter(|shape| shape.len() <= 2);
    let valid = short.flat_map(|shape| shape::sequences(shape));
    // NUL is left to a test of its own.
    let is_kept = |pair: &(u32, String)| pair.0 != 0;
    let valid = tally(
        valid
            .map(|bytes| (probe::code(&bytes), String::new()))
            .filter(is_kept),
    );
    let decode = tally(mapping.decode.clone().into_iter().filter(is_kept));
    let encode = mapping
        .encode
        .iter()
        .map(|(c, code)| (*code, c.to_string()));
    format!("{valid}\t{decode}\t{}", tally(encode.filter(is_kept)))
}

pub fn run() -> Result<()> {
    let mut all = record_all()?;
    let mut files: Vec<(String, Mapping, String)> = Vec::new();
    let mut recorded = String::from("charset\twell-formed\tdecoded\tencoded\n");
    for Recorded {
        entry,
        mapping,
        origin,
    } in &mut all
    {
        let Some(mapping) = mapping.take() else {
            continue;
        };
        writeln!(recorded, "{}\t{}", entry.name, answers(&mapping))?;
        if let Some((name, ..)) = files.iter().find(|file| file.1 == mapping) {
            entry.mapping = name.clone();
            continue;
        }
        entry.mapping = entry.name.to_lowercase().replace(':', "-");
        let body = format::text(&mapping).context(entry.name.clone())?;
        let text = format!("# {}, from {origin}\n{body}", entry.name);
        files.push((entry.mapping.clone(), mapping, text));
    }

    let rows = all.iter().map(|r| serde_json::to_string(&r.entry));
    let json = format!(
        "[\n{}\n]\n",
        rows.collect::<Result<Vec<_>, _>>()?.join(",\n")
    );
    // A file's heading names a server's release, which alone changes nothing. The version covers
    // all the rest of it, so a check compares that.
    let (folder, writes) = (
        crate::root().join("resources/charsets/mappings"),
        !is_checking(),
    );
    if writes {
        fs::remove_dir_all(&folder).and_then(|()| fs::create_dir(&folder))?;
    }
    let mut index = String::from("// Made by `cargo xtask charsets record`.\nmappings![\n");
    let mut digest = Xxh3::new();
    digest.update(json.as_bytes());
    for (name, _, text) in &files {
        if writes {
            fs::write(folder.join(format!("{name}.txt")), text)?;
        }
        let feature = ["postgres", "firebird"]
            .into_iter()
            .find(|own| name.starts_with(own));
        writeln!(
            index,
            "    {name:?}{},",
            feature.map_or(String::new(), |own| format!(" if {own:?}"))
        )?;
        text.split_inclusive('\n')
            .skip(1)
            .for_each(|line| digest.update(line.as_bytes()));
    }
    crate::save("resources/charsets/mappings.rs", index + "];\n")?;
    crate::save("resources/charsets/charsets.json", json)?;
    let version = format!("{FORMAT}-{:016x}\n", digest.digest());
    crate::save("resources/i18n/version", version)?;
    crate::save("tests/charsets/recorded.tsv", recorded)?;
    println!("{} charsets, {} mapping files", all.len(), files.len());
    Ok(())
}
