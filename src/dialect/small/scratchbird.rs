//! ScratchBird's collations, which are MySQL's and ICU's under other names.

use super::borrowed;
use crate::attributes::Pad;
use crate::charset::Charset;
use crate::dialect::{Catalog, Entry, icu, mysql};
use crate::error::Result;
use crate::name::{self, Dialect};

/// Any other locale resolves too.
pub(super) const NAMES: &[&str] = &[
    "utf8_bin",
    "utf8_general_ci",
    "utf8_unicode_ci",
    "latin1_bin",
    "latin1_general_ci",
    "latin1_general_cs",
    "latin1_swedish_ci",
    "utf8_unicode_cs",
    "utf8_en_US_ci",
    "utf8_de_DE_ci",
    "utf8_ja_JP_ci",
    "utf8_zh_CN_ci",
];
const AS_IN_MYSQL: &[&str] = NAMES.split_at(7).0;

pub(super) fn find(catalog: &Catalog, name: &str) -> Result<Option<Entry>> {
    let dialect = Dialect::Scratchbird;
    if let Some(name) = AS_IN_MYSQL.iter().find(|known| name::matches(known, name)) {
        let mysql = mysql::find(catalog, Dialect::Mysql, &name.replace("utf8", "utf8mb4"))?;
        let note = "it is MySQL's collation of this name, and was not checked against ScratchBird";
        return Ok(mysql.map(|mysql| borrowed(mysql, dialect, name, note)));
    }
    let Some((name, tag)) = icu_tag(&name::fold(name)) else {
        return Ok(None);
    };
    let mut entry = icu::entry(catalog, &tag, Charset::utf8())?;
    entry.info.pad = Pad::Space;
    let note = "it is the ICU collation of its locale, and was not checked against ScratchBird";
    Ok(Some(borrowed(entry, dialect, &name, note)))
}

/// The canonical spelling of a folded name, and its tag.
fn icu_tag(folded: &str) -> Option<(String, String)> {
    if folded == "utf8unicodecs" {
        return Some(("utf8_unicode_cs".into(), "und".into()));
    }
    let locale = folded.strip_prefix("utf8")?.strip_suffix("ci")?;
    let is_locale = locale.len() == 4 && locale.bytes().all(|b| b.is_ascii_lowercase());
    let (language, region) = locale.split_at_checked(2).filter(|_| is_locale)?;
    let region = region.to_ascii_uppercase();
    let tag = format!("{language}-{region}-u-ks-level2");
    Some((format!("utf8_{language}_{region}_ci"), tag))
}
