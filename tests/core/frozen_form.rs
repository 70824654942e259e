//! What the frozen fixtures hold of a collation. `cargo xtask freeze` shares this file.
//!
//! Never change what these functions give: the fixtures could then no longer be checked.

use collatrix::audit::ServerOrder;
use collatrix::index::{ColumnOrder, CompositeKey};
use collatrix::{Catalog, Charset, Collation, Encoded, Tailoring, Utf8};
use xxhash_rust::xxh3::Xxh3;

const TEXTS: &str = "| |a|A |a\t|a  b|Straße 10|cœur côté|chata Ljubljana|e\u{301}\u{323}|\0\u{1}|O'Brien-Ångström|\
    İstanbul ırmak|Київ й|Ωμέγας|שָׁלוֹם|السلام|हिन्दी|เกาะไทย|とうきょー カー|北京𠀀|한국어|😀👍🏽|\u{FFFD}\u{10FFFF}";
const BYTES: [&[u8]; 4] = [b"\xFF", b"a\xC3", b"\x81\x40\xA4\xA2 ", b"\0\0\0a\xD8\0"];
/// Its key is kept in full.
const SAMPLE: &str = "Aé ß";

/// The built-in collations, and one of each kind that users define.
pub fn catalog() -> collatrix::Result<Catalog> {
    let mut catalog = Catalog::new();
    catalog.define(
        "plain",
        &Tailoring::from_rules("&h < ch <<< Ch &[before 2]a << å &s << ß/s"),
    )?;
    let settings = "[strength 4][alternate shifted][numericOrdering on][caseLevel on][backwards 2][reorder Cyrl]";
    catalog.define("settings", &Tailoring::from_rules(settings))?;
    Ok(catalog)
}

/// A key and a hash in full, and a digest of many keys, hashes and composite keys.
pub fn outputs(collation: &Collation) -> String {
    let mut digest = Xxh3::new();
    let long = "Ab é".repeat(150);
    for text in TEXTS
        .split('|')
        .chain([&*long])
        .map(str::as_bytes)
        .chain(BYTES)
    {
        let mut key = CompositeKey::new();
        key.text(collation, &Utf8(text), ColumnOrder::ASCENDING)
            .null(ColumnOrder::DESCENDING);
        key.text(collation, &Encoded(text), ColumnOrder::DESCENDING)
            .integer(-7, ColumnOrder::ASCENDING);
        digest.update(key.as_bytes());
        digest.update(&collation.hash(&Utf8(text)).to_be_bytes());
    }
    let key: String = collation
        .key(SAMPLE)
        .iter()
        .map(|byte| format!("{byte:02x}"))
        .collect();
    format!(
        "{key}\t{:016x}\t{:016x}",
        collation.hash(SAMPLE),
        digest.digest()
    )
}

/// What a server that orders by code point would answer.
pub fn server_order(charset: &str) -> collatrix::Result<ServerOrder> {
    let probes = ServerOrder::probes(Charset::named(charset)?);
    let mut sorted = Vec::from_iter(&probes);
    sorted.sort();
    let ranks = probes
        .iter()
        .map(|probe| sorted.partition_point(|other| *other < probe) as u64);
    ServerOrder::new(
        charset,
        "none",
        Charset::named(charset)?,
        &Vec::from_iter(ranks),
    )
}
