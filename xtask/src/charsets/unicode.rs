//! Packs the parts of the Unicode Character Database that the tests need.

use std::fs;
use std::process::Command;

use anyhow::Result;

use crate::engines::install;

/// Each line less its comment, unless it is nothing else.
fn data(text: &str) -> impl Iterator<Item = &str> {
    let lines = text.lines().filter_map(|line| line.split('#').next());
    lines.map(str::trim_end).filter(|line| !line.is_empty())
}

pub fn record() -> Result<()> {
    install::debian(&["unicode-data", "bzip2"])?;
    let path = "/usr/share/unicode/NormalizationTest.txt.bz2";
    let test = String::from_utf8(install::output(Command::new("bzcat").arg(path))?)?;
    let notice = test.lines().take_while(|line| *line != "#");
    let ages = fs::read_to_string("/usr/share/unicode/DerivedAge.txt")?;
    let assigned = data(&ages).filter_map(|line| line.split([' ', ';']).next());
    let files: [(&str, Vec<&str>); 2] = [
        ("NormalizationTest", notice.chain(data(&test)).collect()),
        ("assigned", assigned.collect()),
    ];
    for (name, lines) in files {
        let packed = miniz_oxide::deflate::compress_to_vec_zlib(lines.join("\n").as_bytes(), 9);
        crate::save(&format!("tests/charsets/{name}.txt.z"), packed)?;
    }
    Ok(())
}
