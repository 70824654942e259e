//! Tailorings of DUCET 14 built from rules. See docs/tailoring.md.

mod build;
mod groups;
mod options;

use std::sync::Arc;

use self::build::Builder;
use self::options::Options;
use super::TableOrder;
use crate::attributes::Strength;
use crate::charset::Charset;
use crate::error::Result;
use crate::rules::{self, Rule};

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
        for (at, rule) in rules::parse(text)? {
            let done = match rule {
                Rule::Setting { name, value } if name == "suppressContractions" => {
                    rules::set(&value).map(|set| builder.suppress(set))
                }
                Rule::Setting { name, value } => options.set(&name, &value),
                Rule::Reset { before, anchor } => builder.reset(before, &anchor),
                Rule::Relation(relation) => builder.relate(&relation),
            };
            done.map_err(|cause| rules::fault(text, at, &cause))?;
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
