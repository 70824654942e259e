//! Works out the digests that resources/digests.tsv records.
//!
//! The digest of a part is that of the form in which it was first released. If a set is ever packed
//! otherwise, its function here must turn each part back into that form.

use xxhash_rust::xxh3::xxh3_64;

use super::{firebird, glibc, table};
use crate::data::{self, IcuData};
use crate::error::Result;

/// A row for each part of each data set. The part `*` is the file as it is packed, and enters into
/// no fingerprint.
pub fn digests() -> Result<Vec<String>> {
    let mut rows = Vec::new();
    for set in data::ALL {
        let whole = xxh3_64(set.bytes()?);
        let parts = match set.id {
            "cldr" => IcuData::pinned()?.digests()?,
            "ducet" | "mariadb" | "mysql" => table::digests(set)?,
            "firebird" => firebird::digests(set)?,
            "firebird-marks" => vec![("ranges".to_owned(), whole)],
            "glibc" => glibc::digests(set)?,
            _ => Vec::new(),
        };
        let all = [("*".to_owned(), whole)].into_iter().chain(parts);
        rows.extend(all.map(|(part, digest)| format!("{}\t{part}\t{digest:016x}", set.name)));
    }
    Ok(rows)
}
