//! Why two values are equal under one collation and not under another.
//!
//! Each kind of difference is taken out of both values in turn. It is a reason if that brings them
//! closer, the one collation does not notice, and the other does.

use std::collections::BTreeSet;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::Row;
use super::column::{Key, Side};
use crate::collation::Collation;
use crate::error::Result;
use crate::text::Normalization::{Nfc, Nfd, Nfkc};

/// How many of a group's distinct values are compared with its first.
const MOST_COMPARED: usize = 16;
/// Edit distance takes quadratic time, so it is measured on this many characters at most.
const MOST_MEASURED: usize = 200;

/// A kind of difference that only one side ignores.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Reason {
    /// `a` and `A`.
    Case,
    /// `e` and `é`.
    Accent,
    /// `a` and `a `.
    Padding,
    /// `ß` and `ss`.
    Expansion,
    /// A character that has no weight, such as a soft hyphen.
    Ignorable,
    /// `é` as one code point and as two.
    Normalization,
    /// Two forms of one character, such as `a` and `ａ`.
    Variant,
    /// Different characters with one weight, as all emoji have in `utf8mb4_general_ci`.
    Weight,
    /// The values are the same, and only NULL kept the rows apart.
    Null,
    /// The values are the same, though the source's index holds both.
    Duplicate,
    /// The values differ past the prefix that the key holds.
    Prefix,
}

impl fmt::Display for Reason {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Case => "case",
            Self::Accent => "accent",
            Self::Padding => "padding",
            Self::Expansion => "expansion",
            Self::Ignorable => "ignorable",
            Self::Normalization => "normalization",
            Self::Variant => "variant",
            Self::Weight => "weight",
            Self::Null => "null",
            Self::Duplicate => "duplicate",
            Self::Prefix => "prefix",
        })
    }
}

/// The reasons for rows that are equal on the side `equal`.
pub(super) fn of_group(key: &Key, equal: Side, rows: &[Row]) -> Result<Vec<Reason>> {
    let other = [Side::Target, Side::Source][equal as usize];
    let mut reasons = BTreeSet::new();
    for (at, column) in key.columns.iter().enumerate() {
        let (Some(lax), Some(strict)) = (column.collation(equal), column.collation(other)) else {
            continue;
        };
        let values = rows.iter().filter_map(|row| row.values.get(at)?.as_deref());
        if values
            .clone()
            .zip(values.clone().skip(1))
            .any(|(a, b)| !lax.equals(a, b))
        {
            reasons.insert(Reason::Prefix);
        }
        let mut values = values.map(|value| match equal {
            Side::Source => value.into(),
            Side::Target => String::from_utf8_lossy(column.cut(value.as_bytes())),
        });
        let mut seen = Vec::from_iter(values.next());
        for value in values {
            if seen.len() <= MOST_COMPARED && seen.iter().all(|old| !strict.equals(old, &value)) {
                explain([&seen[0], &value], lax, strict, &mut reasons)?;
                seen.push(value);
            }
        }
    }
    if reasons.is_empty() {
        let has_null = rows.iter().any(|row| row.values.contains(&None));
        let are_same = rows.iter().all(|row| row.values == rows[0].values);
        reasons.insert(match (has_null, are_same) {
            (true, _) => Reason::Null,
            (_, true) => Reason::Duplicate,
            _ => Reason::Weight,
        });
    }
    Ok(reasons.into_iter().collect())
}

fn explain(
    pair: [&str; 2],
    lax: &Collation,
    strict: &Collation,
    reasons: &mut BTreeSet<Reason>,
) -> Result<()> {
    use Reason::{Accent, Case, Ignorable, Normalization, Padding, Variant};
    let mut pair = pair.map(str::to_owned);
    for kind in [
        Padding,
        Normalization,
        Case,
        Accent,
        Ignorable,
        Padding,
        Variant,
    ] {
        let next = [without(kind, &pair[0], lax)?, without(kind, &pair[1], lax)?];
        let notices = |collation: &Collation| (0..2).any(|i| !collation.equals(&pair[i], &next[i]));
        if next == pair || notices(lax) {
            continue;
        }
        let is_settled = strict.equals(&next[0], &next[1]);
        let cut = |i: usize| pair[i].len().abs_diff(next[i].len());
        let is_closer =
            (kind == Padding && cut(0) != cut(1)) || distance(&next)? < distance(&pair)?;
        if is_settled || (is_closer && notices(strict)) {
            let is_longer = |i: usize| next[i].chars().count() > pair[i].chars().count();
            let is_ligature = kind == Variant && (is_longer(0) || is_longer(1));
            reasons.insert(if is_ligature { Reason::Expansion } else { kind });
        }
        if is_settled {
            return Ok(());
        }
        pair = next;
    }
    let [a, b] = pair.map(|text| text.chars().collect::<Vec<_>>());
    if a.len() != b.len() {
        reasons.insert(Reason::Expansion);
        return Ok(());
    }
    let is_latin = |c: char| c.is_alphabetic() && c < '\u{250}';
    let is_kana = |c: char| ('\u{3041}'..='\u{30FF}').contains(&c);
    for (a, b) in a.into_iter().zip(b).filter(|(a, b)| a != b) {
        let [x, y] = [a, b].map(String::from);
        if strict.equals(&x, &y) {
            continue;
        }
        reasons.insert(match () {
            () if !lax.equals(&x, &y) => Reason::Expansion,
            () if x.to_uppercase() == y.to_uppercase() || [a, b].contains(&'İ') => Case,
            // Strokes, as in `ø` and `ł`, do not decompose.
            () if is_latin(a) && is_latin(b) && ![a, b].contains(&'ß') => Accent,
            () if is_kana(a) && is_kana(b) => Variant,
            () => Reason::Weight,
        });
    }
    Ok(())
}

/// `text` without one kind of difference.
fn without(kind: Reason, text: &str, lax: &Collation) -> Result<String> {
    let is_accent = |c: char| matches!(c, '\u{300}'..='\u{36F}' | '\u{3099}' | '\u{309A}');
    Ok(match kind {
        Reason::Padding => text.trim_end_matches(' ').to_owned(),
        Reason::Normalization => Nfc.apply(text)?.into_owned(),
        Reason::Case => text.chars().flat_map(char::to_lowercase).collect(),
        Reason::Accent => (Nfc.apply(&Nfd.apply(text)?.replace(is_accent, ""))?).into_owned(),
        Reason::Ignorable => {
            let is_ignored = |c: char| lax.equals(format!("0{c}0").as_str(), "00");
            text.replace(|c: char| !c.is_ascii_alphanumeric() && is_ignored(c), "")
        }
        _ => Nfkc
            .apply(text)?
            .chars()
            .flat_map(char::to_lowercase)
            .collect(),
    })
}

fn distance(pair: &[String; 2]) -> Result<usize> {
    let (a, b) = (Nfd.apply(&pair[0])?, Nfd.apply(&pair[1])?);
    let shared = a.chars().zip(b.chars()).take_while(|(a, b)| a == b).count();
    let [a, b] = [a, b].map(|t| {
        t.chars()
            .skip(shared)
            .take(MOST_MEASURED)
            .collect::<Vec<_>>()
    });
    Ok(strsim::generic_levenshtein(&a, &b))
}
