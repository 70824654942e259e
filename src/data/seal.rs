//! The line that ends a blob, and gives its version and digest.
//!
//! ICU4X's format has neither, and reads past nothing that it needs, so a sealed blob is still an
//! ICU4X blob. The line is `\n<collatrix VERSION DIGEST collatrix>\n`, and the digest covers every
//! byte before it. Both ends are marked so that damage to one cannot pass a sealed blob off as a
//! plain one.

use memchr::memmem;
use xxhash_rust::xxh3::xxh3_64;

use super::icu::damaged;
use crate::error::Result;

const START: &str = "\n<collatrix ";
const END: &str = " collatrix>\n";
const DIGEST_LEN: usize = 16;
const LONGEST: usize = 256;

/// Appends the seal to a plain ICU4X blob.
pub fn seal(blob: &mut Vec<u8>, version: &str) {
    blob.extend(format!("{START}{version} ").bytes());
    let digest = xxh3_64(blob);
    blob.extend(format!("{digest:016x}{END}").bytes());
}

/// The version that the seal states, if there is a seal.
pub(super) fn version(blob: &[u8]) -> Result<Option<String>> {
    let tail = &blob[blob.len().saturating_sub(LONGEST)..];
    let start = memmem::rfind(tail, START.as_bytes());
    if start.is_none() && memmem::rfind(tail, END.as_bytes()).is_none() {
        return Ok(None);
    }
    let version = start
        .and_then(|start| str::from_utf8(&tail[start + START.len()..]).ok())
        .and_then(|line| line.strip_suffix(END)?.split_once(' '))
        .ok_or_else(|| damaged("its last line is broken"))?;
    Ok(Some(version.0.to_owned()))
}

/// Checks the digest of a sealed blob.
pub(super) fn check(blob: &[u8]) -> Result<()> {
    let (covered, rest) = blob.split_at(blob.len().saturating_sub(DIGEST_LEN + END.len()));
    match rest.starts_with(format!("{:016x}", xxh3_64(covered)).as_bytes()) {
        true => Ok(()),
        false => Err(damaged("its bytes do not match its digest")),
    }
}
