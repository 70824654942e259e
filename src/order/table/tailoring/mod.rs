//! Tailorings of DUCET 14 built from rules. See docs/tailoring.md.

mod build;
mod groups;
mod options;

use std::sync::Arc;

use self::build::Builder;
use self::groups::Groups;
use self::options::Options;
use super::TableOrder;
use crate::attributes::Strength;
use crate::charset::Charset;
use crate::data::DUCET_GROUPS;
use crate::error::Result;
use crate::rules::{self, Rule};

/// A tailoring, ready for use.
pub(crate) struct Compiled {
    pub order: Arc<TableOrder>,
    pub strength: Strength,
}

/// Compiles some texts of rules as if they were one; a later setting overrides an earlier. An
/// error's position is within its own text.
pub(crate) fn compile(texts: &[impl AsRef<str>], charset: Charset) -> Result<Compiled> {
    let (mut builder, groups) = (Builder::new()?, Groups::load()?);
    let mut options = Options::new(&groups).map_err(|cause| DUCET_GROUPS.damaged(cause))?;
    for text in texts.iter().map(AsRef::as_ref) {
        for (at, rule) in rules::parse(text)? {
            let done = match rule {
                Rule::Setting { name, value } if name == "suppressContractions" => {
                    rules::set(&value).map(|set| builder.suppress(set))
                }
                Rule::Setting { name, value } => options.set(&name, &value, &groups),
                Rule::Reset { before, anchor } => builder.reset(before, &anchor, &groups),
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
