//! Derivation in PostgreSQL, Firebird, SQLite and CUBRID. `None` is an illegal mix.

use super::{Coercibility, Operand, Operation, Rules};
use crate::error::Result;

/// The first of the operands that hold most firmly to their collations.
fn firmest<'a>(first: &'a Operand, rest: &[&'a Operand]) -> &'a Operand {
    let firmer = |a: &'a Operand, b: &&'a Operand| match b.coercibility < a.coercibility {
        true => b,
        false => a,
    };
    rest.iter().fold(first, firmer)
}

pub(super) fn standard(first: &Operand, rest: &[&Operand]) -> Option<Operand> {
    let best = firmest(first, rest);
    let is_rival = |o: &&Operand| o.coercibility == best.coercibility && !o.has_collation_of(best);
    match best.coercibility {
        Coercibility::Explicit if rest.iter().any(is_rival) => None,
        Coercibility::Column if rest.iter().any(is_rival) => {
            Some(Operand::new(best.collation.clone(), Coercibility::Mixed))
        }
        _ => Some(best.clone()),
    }
}

/// Firebird has no levels: a COLLATE clause is no more than a cast.
pub(super) fn firebird(first: &Operand, rest: &[&Operand], operation: Operation) -> Operand {
    // A collation that the user has created is numbered after those that are built in.
    let number = |operand: &Operand| {
        let info = operand.collation.info();
        info.id()
            .unwrap_or(126 << 8 | info.charset().id().unwrap_or(0))
    };
    let charset = |operand: &Operand| operand.collation.info().charset().bare_name();
    let winner = rest.iter().fold(first, |a, &b| {
        let yields = match (operation, charset(a), charset(b)) {
            _ if a.coercibility == Coercibility::Null => true,
            _ if b.coercibility == Coercibility::Null => false,
            (Operation::Compare, "OCTETS", _) => false,
            (Operation::Compare, _, "OCTETS") => true,
            (Operation::Compare, ..) => number(b) > number(a),
            (Operation::Concat, "NONE", _) | (Operation::Concat, _, "OCTETS") => true,
            (Operation::Concat, left, right) => left == "ASCII" && right != "NONE",
        };
        if yields { b } else { a }
    });
    winner.clone()
}

pub(super) fn sqlite(
    rules: &Rules,
    first: &Operand,
    rest: &[&Operand],
    operation: Operation,
) -> Result<Operand> {
    let best = firmest(first, rest);
    Ok(match (best.coercibility, operation) {
        (Coercibility::Explicit, _) | (Coercibility::Column, Operation::Compare) => best.clone(),
        // Only a COLLATE clause reaches through an operator.
        _ => Operand::literal(rules.collation("BINARY")?),
    })
}

pub(super) fn cubrid(first: &Operand, rest: &[&Operand]) -> Option<Operand> {
    let rank = |operand: &Operand| {
        let name = operand.collation.info().bare_name();
        let yields = match name {
            _ if operand.coercibility == Coercibility::Explicit => 0,
            "iso88591_bin" => 1,
            "utf8_bin" | "euckr_bin" | "binary" => 2,
            _ => 0,
        };
        (operand.coercibility, yields)
    };
    let all = || rest.iter().copied().chain([first]);
    let best = all().min_by_key(|operand| rank(operand))?;
    let is_rival = |other: &Operand| rank(other) == rank(best) && !other.has_collation_of(best);
    (!all().any(is_rival)).then(|| best.clone())
}
