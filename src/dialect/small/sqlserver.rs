//! SQL Server's names, resolved by their parts to the nearest ICU collation.

use super::borrowed;
use crate::attributes::Pad;
use crate::charset::Charset;
use crate::collation::{CollationInfo, Fidelity};
use crate::dialect::{Catalog, Entry, Recipe, icu};
use crate::error::Result;
use crate::name::{self, Dialect};

/// Each designator with its locale, its code page, and the version in its oldest name. One that
/// starts with `SQL_` has its code page in the name.
const DESIGNATORS: &str = "\
    Albanian sq 1250, Arabic ar 1256, Azeri_Latin az 1254 100, Bosnian_Latin bs 1250 100, \
    Chinese_PRC zh 936, Chinese_PRC_Stroke zh-u-co-stroke 936, \
    Chinese_Simplified_Pinyin zh 936 100, Chinese_Simplified_Stroke_Order zh-u-co-stroke 936 100, \
    Chinese_Taiwan_Stroke zh-u-co-stroke 950, Chinese_Hong_Kong_Stroke zh-u-co-stroke 950 90, \
    Chinese_Traditional_Pinyin zh 950 100, Chinese_Traditional_Stroke_Count zh-u-co-stroke 950 100, \
    Croatian hr 1250, Cyrillic_General ru 1251, Czech cs 1250, Danish_Greenlandic da 1252 100, \
    Danish_Norwegian da 1252, Estonian et 1257, Finnish_Swedish sv 1252, French fr-CA 1252, \
    German_PhoneBook de-u-co-phonebk 1252, Greek el 1253, Hebrew he 1255, Hungarian hu 1250, \
    Icelandic is 1252, Japanese ja 932, Japanese_Unicode und 932, Japanese_XJIS ja 932 100, \
    Kazakh kk 1251 90, Korean ko 949 90, Korean_Wansung ko 949, Latin1_General und 1252, \
    Latvian lv 1257, Lithuanian lt 1257, Macedonian_FYROM mk 1251 90, Modern_Spanish es 1252, \
    Norwegian no 1252 100, Persian fa 1256 100, Polish pl 1250, Romanian ro 1250, \
    Serbian_Cyrillic sr 1251 100, Serbian_Latin sr-Latn 1250 100, Slovak sk 1250, \
    Slovenian sl 1250, Thai th 874, Traditional_Spanish es-u-co-trad 1252, Turkish tr 1254, \
    Ukrainian uk 1251, Urdu ur 1256 100, Vietnamese vi 1258, Welsh cy 1252 100, \
    SQL_AltDiction und, SQL_Croatian hr, SQL_Czech cs, SQL_Danish da, SQL_Estonian et, \
    SQL_Hungarian hu, SQL_Icelandic is, SQL_Latin1_General und, SQL_Latvian lv, \
    SQL_Lithuanian lt, SQL_MixDiction und, SQL_Polish pl, SQL_Romanian ro, SQL_Scandinavian sv, \
    SQL_Slovak sk, SQL_Slovenian sl, SQL_SwedishPhone sv, SQL_SwedishStd sv, SQL_Ukrainian uk";

/// The longer of two that start alike comes first.
const CODE_PAGES: &[&str] = &[
    "CP1250", "CP1251", "CP1253", "CP1254", "CP1255", "CP1256", "CP1257", "CP437", "CP850", "CP1",
];

const BY_ICU: &str = "SQL Server has weights of its own; this is the ICU collation that the \
    name's parts suggest, and KS, WS, VSS and Pref have no effect on it";
const BY_BYTES: &str = "it is the order of char and varchar, and was not checked against a server";

fn designators() -> impl Iterator<Item = [&'static str; 4]> {
    DESIGNATORS.split(", ").map(|row| {
        let mut fields = row.split(' ');
        [(); 4].map(|()| fields.next().unwrap_or_default())
    })
}

/// The common forms of Latin1_General, and one form of every other Windows designator.
pub(super) fn names() -> Vec<String> {
    let mut names = Vec::new();
    for kind in ["CI_AS", "CI_AI", "CS_AS", "CS_AI"] {
        names.extend((kind != "CS_AI").then(|| format!("SQL_Latin1_General_CP1_{kind}")));
        names.push(format!("Latin1_General_{kind}"));
        names.push(format!("Latin1_General_100_{kind}_SC_UTF8"));
    }
    names.extend(["Latin1_General_BIN2", "Latin1_General_100_BIN2_UTF8"].map(String::from));
    for [designator, _, page, version] in designators() {
        if !page.is_empty() && designator != "Latin1_General" {
            names.push(format!("{designator}_{version}_CI_AS").replace("__", "_"));
        }
    }
    names
}

/// The collations in UTF-8 of the designators whose locale is `wanted`.
pub(crate) fn utf8_names(wanted: impl Fn(&str) -> bool) -> Vec<String> {
    // Version 100, the first with UTF-8, gave these designators new names.
    const RENAMED: &str = "Chinese_PRC Chinese_PRC_Stroke Chinese_Taiwan_Stroke \
        Chinese_Hong_Kong_Stroke Danish_Norwegian Japanese Japanese_Unicode Korean_Wansung";
    let mut names = Vec::new();
    for [designator, locale, page, _] in designators() {
        if !page.is_empty() && wanted(locale) && RENAMED.split(' ').all(|old| old != designator) {
            let kinds = ["CI_AS", "CI_AI", "CS_AS", "CS_AI"];
            names.extend(kinds.map(|kind| format!("{designator}_100_{kind}_SC_UTF8")));
        }
    }
    names
}

/// A folded name, from which parts are taken one by one.
struct Parts<'a> {
    rest: &'a str,
    taken: Vec<&'static str>,
}

impl Parts<'_> {
    fn take(&mut self, choices: &[&'static str]) -> Option<&'static str> {
        choices.iter().copied().find(|choice| {
            let rest = self.rest.strip_prefix(&name::fold(choice));
            self.rest = rest.unwrap_or(self.rest);
            self.taken.extend(rest.map(|_| *choice));
            rest.is_some()
        })
    }
}

/// What a name says.
struct Meaning {
    name: String,
    charset: String,
    /// None for a binary order.
    tag: Option<String>,
}

fn parse(folded: &str, [designator, locale, mut page, _]: [&'static str; 4]) -> Option<Meaning> {
    let mut parts = Parts {
        rest: folded,
        taken: Vec::new(),
    };
    parts.take(&[designator])?;
    let is_windows = !page.is_empty();
    let mut version = None;
    if is_windows {
        version = parts.take(&["90", "100", "140"]);
    } else {
        parts.take(&["Pref"]);
        page = parts.take(CODE_PAGES)?.trim_start_matches("CP");
    }
    let mut keys = None;
    if parts.take(&["BIN2", "BIN"]).is_none() {
        keys = Some(
            match (parts.take(&["CI", "CS"])?, parts.take(&["AI", "AS"])?) {
                ("CI", "AI") => "ks-level1",
                ("CI", _) => "ks-level2",
                (_, "AI") => "kc-ks-level1",
                _ => "ks-level3",
            },
        );
        for option in ["KS", "WS", "VSS", "SC"].into_iter().filter(|_| is_windows) {
            parts.take(&[option]);
        }
    }
    let charset = match page {
        _ if version.is_some() && parts.take(&["UTF8"]).is_some() => "UTF-8".into(),
        "1" => "windows-1252".into(),
        "437" | "850" => format!("IBM{page}"),
        "932" => "Windows-31J".into(),
        "936" => "GBK".into(),
        "949" => "cp949".into(),
        "950" => "Big5".into(),
        _ => format!("windows-{page}"),
    };
    let extension = if locale.contains("-u-") { "" } else { "-u" };
    parts.rest.is_empty().then(|| Meaning {
        name: parts.taken.join("_"),
        charset,
        tag: keys.map(|keys| format!("{locale}{extension}-{keys}")),
    })
}

pub(super) fn find(catalog: &Catalog, name: &str) -> Result<Option<Entry>> {
    let folded = name::fold(name);
    let Some(Meaning { name, charset, tag }) = designators().find_map(|d| parse(&folded, d)) else {
        return Ok(None);
    };
    let (dialect, charset) = (Dialect::Sqlserver, Charset::named(&charset)?);
    let mut entry = match tag {
        Some(tag) => borrowed(icu::entry(catalog, &tag, charset)?, dialect, &name, BY_ICU),
        None => {
            let mut info =
                CollationInfo::new(dialect, &name, charset, Fidelity::Approximate, "bytes");
            info.note = Some(BY_BYTES.into());
            let recipe = Recipe::Bytes;
            Entry::new(info, recipe)
        }
    };
    entry.info.pad = Pad::Space;
    Ok(Some(entry))
}
