//! ICU collations that the pinned data cannot give: those with `rules`, with a reordering, or of a
//! language that it lacks. They are compiled from CLDR's rules, on DUCET.

use std::collections::BTreeMap;

use icu_locale_core::Locale;

use crate::charset::Charset;
use crate::collation::{CollationInfo, Fidelity};
use crate::data;
use crate::dialect::{Entry, Recipe};
use crate::error::{Error, ErrorKind, Result};
use crate::name::Dialect;

const NOTE: &str = "it is compiled from the rules of CLDR 41 on Unicode's default table, which \
    places symbols, Han and new characters otherwise than ICU does";

/// The rules of each tag. Those of Chinese, Japanese and Korean are too long to carry.
type Rules = BTreeMap<String, Option<String>>;

fn unsupported(message: String) -> Error {
    Error::new(ErrorKind::Unsupported, message)
}

fn rules_of(locale: &Locale, kind: Option<&str>) -> Result<String> {
    let all = data::CLDR_RULES.part("", || data::CLDR_RULES.json::<Rules>())?;
    let ending = kind.map_or(String::new(), |kind| format!("-u-co-{kind}"));
    let id = locale.id.to_string();
    let parents = std::iter::successors(Some(&*id), |id| Some(id.rsplit_once('-')?.0));
    match (parents.chain(["und"])).find_map(|id| all.get(&format!("{id}{ending}"))) {
        Some(Some(rules)) => Ok(rules.clone()),
        Some(None) => Err(unsupported(format!("rules cannot be added to {locale}"))),
        None => Err(unsupported(format!("CLDR has no collation {id}{ending}"))),
    }
}

/// A key of a tag, as a setting of the rule syntax.
fn setting(key: &str, value: &str) -> Option<String> {
    let (name, value) = match (key, value) {
        ("ka", "noignore") => ("alternate", "non-ignorable"),
        ("ka", _) => ("alternate", value),
        ("kb", "" | "true") => ("backwards", "2"),
        ("kf", "false") => ("caseFirst", "off"),
        ("kf", _) => ("caseFirst", value),
        ("kr", _) => ("reorder", value),
        ("ks", "identic") => ("strength", "I"),
        ("ks", _) => ("strength", value.strip_prefix("level")?),
        ("kv", _) => ("maxVariable", value),
        (_, "" | "true" | "false") => {
            let names = [
                ("kc", "caseLevel"),
                ("kk", "normalization"),
                ("kn", "numericOrdering"),
            ];
            let name = names.iter().find(|name| name.0 == key)?.1;
            (name, if value == "false" { "off" } else { "on" })
        }
        _ => return None,
    };
    Some(format!(
        "[{name} {}]",
        value.replace('-', " ").replace("non ", "non-")
    ))
}

/// The collation of a tag, with more rules after the language's own.
pub(super) fn entry(tag: &str, more: &str, charset: Charset) -> Result<Entry> {
    let locale = Locale::try_from_str(tag).map_err(|_| unsupported(format!("bad tag {tag:?}")))?;
    let (mut kind, mut settings) = (None, String::new());
    for (key, value) in locale.extensions.unicode.keywords.iter() {
        match (key.as_str(), value.to_string()) {
            ("co", value) => kind = Some(value).filter(|kind| kind != "standard"),
            (key, value) => {
                let refusal = || unsupported(format!("{key}-{value} cannot go with rules"));
                settings += &setting(key, &value).ok_or_else(refusal)?;
            }
        }
    }
    if more.contains('\0') {
        return Err(Error::new(ErrorKind::InvalidRule, "the rules hold a NUL"));
    }
    let texts = vec![
        rules_of(&locale, kind.as_deref())?,
        more.to_owned(),
        settings,
    ];
    let (fidelity, version) = (Fidelity::Approximate, data::DUCET.name);
    let mut info = CollationInfo::new(Dialect::Postgres, tag, charset, fidelity, version);
    (info.locale, info.note) = (Some(locale.id.to_string()), Some(NOTE.into()));
    Ok(Entry::new(info, Recipe::Rules(texts)))
}
