//! Derivation in MySQL and MariaDB.

use std::cmp::Ordering;

use super::{Coercibility, Operand, Rules};
use crate::{Charset, Result};

/// The result of an operation, or `None` for an illegal mix.
pub(super) fn derive(rules: &Rules, first: &Operand, rest: &[&Operand]) -> Result<Option<Operand>> {
    let mut result = first.clone();
    // A COLLATE clause further on still settles a clash between charsets.
    let mut has_clashed = false;
    for &next in rest {
        let is_one_charset = charset(&result) == charset(next);
        let winner = match is_one_charset {
            true => within_charset(rules, &result, next)?,
            false => across_charsets(&result, next).cloned(),
        };
        result = match winner {
            // As on the server, a later winner forgets what the earlier operands may hold.
            Some(winner) => Operand {
                is_ascii: winner.is_ascii && next.is_ascii,
                ..winner
            },
            None if is_one_charset => return Ok(None),
            None => {
                has_clashed = true;
                Operand::new(
                    rules.catalog.collation("binary:bytes@mysql:binary")?,
                    Coercibility::Mixed,
                )
            }
        };
    }
    // Numbers that are joined become a string.
    if result.coercibility == Coercibility::Number && !rest.is_empty() {
        result.coercibility = Coercibility::Literal;
    }
    result.is_constant = first.is_constant && rest.iter().all(|operand| operand.is_constant);
    let is_settled = !has_clashed || result.coercibility == Coercibility::Explicit;
    let are_safe = rest
        .iter()
        .chain([&first])
        .all(|o| converts_safely(o, charset(&result)));
    Ok((is_settled && are_safe).then_some(result))
}

/// A column must convert whatever it holds. A constant is judged by its value, which is the caller's.
fn converts_safely(operand: &Operand, to: Charset) -> bool {
    let from = charset(operand);
    operand.is_constant
        || from == to
        || from.is_raw()
        || to.is_raw()
        || is_unicode(to)
        || (operand.is_ascii && to.can_hold("@["))
}

fn is_unicode(charset: Charset) -> bool {
    charset.is_utf8() || charset.min_bytes() > 1
}

fn charset(operand: &Operand) -> Charset {
    operand.collation.info().charset()
}

fn within_charset(rules: &Rules, a: &Operand, b: &Operand) -> Result<Option<Operand>> {
    let is_bin = |operand: &Operand| operand.collation.info().bare_name().ends_with("_bin");
    Ok(
        match (a.coercibility.cmp(&b.coercibility), is_bin(a), is_bin(b)) {
            (Ordering::Less, ..) => Some(a.clone()),
            (Ordering::Greater, ..) => Some(b.clone()),
            _ if a.has_collation_of(b) => Some(a.clone()),
            _ if a.coercibility == Coercibility::Explicit => None,
            (_, true, true) => None,
            (_, true, false) => Some(a.clone()),
            (_, false, true) => Some(b.clone()),
            (_, false, false) => {
                // The charset is named as in the names of its collations.
                let name = a.collation.info().bare_name();
                let prefix = name.split('_').next().unwrap_or(name);
                let bin = rules.collation(&format!("{prefix}_bin"));
                let bin =
                    bin.or_else(|_| rules.collation(&format!("{}_bin", charset(a).bare_name())))?;
                Some(Operand::new(bin, Coercibility::Mixed))
            }
        },
    )
}

fn across_charsets<'a>(a: &'a Operand, b: &'a Operand) -> Option<&'a Operand> {
    let pairs = [(a, b), (b, a)];
    if let Some(&(raw, text)) = pairs.iter().find(|pair| charset(pair.0).is_raw()) {
        let takes_it = raw.coercibility <= text.coercibility;
        return Some(if takes_it { raw } else { text });
    }
    let converts = |(to, from): &&(&Operand, &Operand)| {
        to.coercibility < from.coercibility && from.coercibility >= Coercibility::System
    };
    let absorbing = pairs.iter().find(|(to, from)| absorbs(to, from));
    (absorbing.or_else(|| pairs.iter().find(converts))).map(|pair| pair.0)
}

/// Whether the charset of `to` holds all that `from` can, and `to` is at least as firm.
fn absorbs(to: &Operand, from: &Operand) -> bool {
    let (wide, narrow) = (charset(to), charset(from));
    match to.coercibility.cmp(&from.coercibility) {
        Ordering::Less => is_unicode(wide) || from.is_ascii,
        Ordering::Equal => {
            let is_wider =
                wide.is_utf8() && narrow.is_utf8() && wide.max_bytes() > narrow.max_bytes();
            is_unicode(wide) && (!is_unicode(narrow) || is_wider) || from.is_ascii && !to.is_ascii
        }
        Ordering::Greater => false,
    }
}
