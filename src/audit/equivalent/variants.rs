//! The collations that a dialect does not list, but can make.

use crate::{Catalog, CollationInfo, Dialect, Result};

pub(super) fn has_icu_options(dialect: Dialect) -> bool {
    matches!(
        dialect,
        Dialect::Icu | Dialect::Postgres | Dialect::Firebird
    )
}

/// The modifiers for the paddings that a dialect can give any collation.
pub(super) fn paddings(dialect: Dialect) -> &'static [&'static str] {
    match dialect {
        Dialect::Icu | Dialect::Binary => &["+pad", "+trim"],
        Dialect::Firebird => &["+nopad"],
        _ => &[],
    }
}

const TIE_BREAK: &str = "+tiebreak";

/// Tries names with ICU options, changing one option at a time and keeping each change that lowers
/// the cost. Trying every combination would take minutes.
pub(super) fn descend(
    catalog: &Catalog,
    dialect: Dialect,
    source: &CollationInfo,
    mut cost: impl FnMut(&str) -> Option<usize>,
) -> Result<()> {
    let listed = catalog.list(Dialect::Icu)?;
    let tags = listed.iter().map(CollationInfo::bare_name);
    let tags: Vec<&str> = source
        .locale()
        .into_iter()
        .chain(["und"])
        .chain(tags)
        .collect();
    let options: [&[&str]; 5] = match dialect {
        Dialect::Firebird => [
            &["", "+ci", "+ci+ai"],
            &["", "+numeric-sort"],
            &[""],
            &[""],
            &tags,
        ],
        _ => [
            &[
                TIE_BREAK,
                "",
                "-ks-level2",
                "-ks-level1",
                "-kc-ks-level1",
                "-ks-level4",
                "-ks-identic",
            ],
            &["", "-ka-shifted", "-ka-noignore"],
            &["", "-kf-upper", "-kf-false"],
            &["", "-kn"],
            &tags,
        ],
    };
    let mut chosen = options.map(|values| values[0]);
    if cost(&name(dialect, chosen)).is_none() {
        chosen[4] = "und";
    }
    for _ in 0..2 {
        for (option, values) in options.iter().enumerate() {
            let tries = std::iter::once(&chosen[option]).chain(*values);
            let tries = tries.filter_map(|&value| {
                let mut choice = chosen;
                choice[option] = value;
                Some((cost(&name(dialect, choice))?, choice))
            });
            chosen = tries
                .min_by_key(|tried| tried.0)
                .map_or(chosen, |best| best.1);
        }
    }
    Ok(())
}

fn name(dialect: Dialect, [strength, second, third, fourth, tag]: [&str; 5]) -> String {
    let keys = [strength.trim_end_matches(TIE_BREAK), second, third, fourth].concat();
    let start = if keys.is_empty() || tag.contains("-u-") {
        ""
    } else {
        "-u"
    };
    let tie_break = strength == TIE_BREAK;
    match dialect {
        Dialect::Firebird if tag == "und" => format!("firebird:UNICODE{keys}"),
        Dialect::Firebird => format!("firebird:UNICODE{keys}+locale={}", tag.replace('-', "_")),
        Dialect::Postgres => {
            format!("postgres:provider=icu,locale={tag}{start}{keys},deterministic={tie_break}")
        }
        _ if tie_break => format!("icu:{tag}{start}{keys}{TIE_BREAK}"),
        _ => format!("icu:{tag}{start}{keys}"),
    }
}
