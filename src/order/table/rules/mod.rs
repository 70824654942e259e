//! Tailorings of DUCET 14 from CLDR's rule syntax. See docs/tailoring.md.

mod build;
mod groups;
mod ldml;
mod options;
mod parse;

use std::sync::Arc;

pub(crate) use ldml::rules_of_ldml;
pub use parse::{Anchor, Relation, Rule, parse};

use self::build::Builder;
use self::options::Options;
use super::TableOrder;
use crate::{Charset, Error, ErrorKind, Result, Strength};

/// The source of the weights that rules tailor, as [`data_version`](crate::CollationInfo) gives it.
pub(crate) const DATA_VERSION: &str = "ducet-14.0.0";

/// A tailoring, ready for use.
pub(crate) struct Compiled {
    pub order: Arc<TableOrder>,
    pub strength: Strength,
}

/// Compiles some texts of rules as if they were one; a later setting overrides an earlier. An
/// error's position is within its own text.
pub(crate) fn compile(texts: &[&str], charset: Charset) -> Result<Compiled> {
    let (mut builder, mut options) = (Builder::new()?, Options::default());
    for text in texts {
        for (at, rule) in parse(text)? {
            let done = match rule {
                Rule::Setting { name, value } if name == "suppressContractions" => {
                    parse::set(&value).map(|set| builder.suppress(set))
                }
                Rule::Setting { name, value } => options.set(&name, &value),
                Rule::Reset { before, anchor } => builder.reset(before, &anchor),
                Rule::Relation(relation) => builder.relate(&relation),
            };
            done.map_err(|cause| fault(text, at, &cause))?;
        }
    }
    let settings = options.settings(builder.base())?;
    Ok(Compiled {
        order: Arc::new(TableOrder::new(
            Arc::new(builder.finish()),
            settings,
            charset,
        )),
        strength: options.strength,
    })
}

/// What is wrong with a rule, not yet with its position.
type Cause = String;

fn fault(rules: &str, at: usize, cause: &str) -> Error {
    let before = rules.get(..at).unwrap_or(rules);
    let line = 1 + before.matches('\n').count();
    let column = 1 + before.chars().rev().take_while(|&c| c != '\n').count();
    let message = format!("bad rule at line {line}, column {column}: {cause}");
    Error::new(ErrorKind::InvalidRule, message).at(at as u64)
}
