//! The questions about derivation that servers are asked, and the library's answers to them.
//! The recorder in `xtask` shares this file.
//!
//! A question is a dialect and then an expression in postfix, such as
//! `mariadb column:latin1_bin ascii:utf8mb4_bin || collate:latin1_bin`. It may end in `=`, which
//! compares. `|||` joins three operands.
//! `DIALECT declare PARENT CHARSET COLLATION` declares a column, with `-` for no clause.

use std::cmp::Ordering;

use collatrix::derivation::{Coercibility, Operand, Rules};
use collatrix::{Collation, Dialect, Error, ErrorKind};

/// Pairs whose order tells apart the collations of a server that does not name the one it uses.
pub const PROBES: [(&str, &str); 7] = [
    ("a", "A"),
    ("a", "B"),
    ("ch", "d"),
    ("aa", "z"),
    ("a ", "a"),
    ("-b", "a"),
    ("y", "j"),
];

/// The value of a literal that is not ASCII.
pub const NOT_ASCII: &str = "§";

/// Stands for the value NULL. It is the greatest, so it prevails in a concatenation.
const NULL: &str = "\u{10FFFF}";

/// What the library says, in the words in which the servers' answers are recorded.
pub fn answer(question: &str) -> Result<String, Error> {
    let words: Vec<&str> = question.split(' ').collect();
    let outcome = match words[..] {
        [dialect, "declare", parent, charset, collation] => {
            let clause = |word| Some(word).filter(|word| *word != "-");
            let parent = Collation::named(&format!("{dialect}:{parent}"))?;
            let rules = Rules::new(dialect.parse()?);
            let declared = rules.declare(&parent, clause(charset), clause(collation));
            declared.map(|collation| collation.info().bare_name().to_owned())
        }
        _ => derive(words[0].parse()?, &words[1..]),
    };
    outcome.or_else(|error| match error.kind() {
        ErrorKind::IllegalMix | ErrorKind::Unmappable => Ok("illegal mix".into()),
        ErrorKind::IndeterminateCollation => Ok("indeterminate".into()),
        ErrorKind::CharsetMismatch => Ok("wrong charset".into()),
        _ => Err(error),
    })
}

fn derive(dialect: Dialect, words: &[&str]) -> Result<String, Error> {
    let rules = Rules::new(dialect);
    // Each operand, with its value if that is constant.
    let mut stack: Vec<(Operand, Option<&str>)> = Vec::new();
    // A server converts constants as it prepares a statement. Binary ones keep their bytes.
    let convert = |operands: &[(Operand, Option<&str>)], to: &Collation| {
        let mut constants = operands
            .iter()
            .filter(|operand| operand.0.collation().info().charset().bare_name() != "binary")
            .filter(|operand| dialect != Dialect::Mysql || !operand.0.is_ascii())
            .filter_map(|operand| operand.1)
            .filter(|v| *v != NULL);
        constants.try_for_each(|text| to.info().charset().encode(text).map(drop))
    };
    for word in words {
        let (kind, name) = word.split_once(':').unwrap_or((word, ""));
        let named = || Collation::named(&format!("{dialect}:{name}"));
        let operand = match kind {
            "column" => (Operand::column(named()?), None),
            "default" => (Operand::literal(named()?), None),
            "ascii" => (Operand::literal(named()?).ascii(), Some("")),
            "literal" => (Operand::literal(named()?), Some(NOT_ASCII)),
            "system" => (Operand::new(named()?, Coercibility::System), Some("root@")),
            "number" => (Operand::new(named()?, Coercibility::Number), Some("")),
            "null" => (Operand::new(named()?, Coercibility::Null), Some(NULL)),
            "collate" => {
                let (operand, value) = stack.remove(stack.len() - 1);
                (rules.collate(&operand, name)?, value)
            }
            "=" => {
                let collation = rules.compare(stack.iter().map(|operand| &operand.0))?;
                convert(&stack, &collation)?;
                return Ok(match dialect {
                    Dialect::Mysql | Dialect::Mariadb => collation.info().bare_name().to_owned(),
                    _ => signature(&collation),
                });
            }
            _ => {
                let parts = stack.split_off(stack.len() - kind.len());
                let joined = rules.concat(parts.iter().map(|operand| &operand.0))?;
                convert(&parts, joined.collation())?;
                let values: Option<Vec<&str>> = parts.iter().map(|operand| operand.1).collect();
                (joined, values.and_then(|values| values.into_iter().max()))
            }
        };
        stack.push(operand);
    }
    let (name, level) = (
        stack[0].0.collation().info().bare_name(),
        stack[0].0.coercibility().level(),
    );
    Ok(format!("{name} {level}"))
}

/// How a collation orders each of the [`PROBES`].
pub fn signature(collation: &Collation) -> String {
    let sign = |(a, b): &(&str, &str)| match collation.compare(*a, *b) {
        Ordering::Less => '<',
        Ordering::Equal => '=',
        Ordering::Greater => '>',
    };
    PROBES.iter().map(sign).collect()
}
