//! The options of `CREATE COLLATION`, as a name spells them: `BASE,option=value,…`, or in the
//! statement's own form, `(option = 'value', …)`.

use crate::error::{Error, ErrorKind, Result};

/// What a name says, before any of it is checked.
#[derive(Default)]
pub(super) struct Options<'a> {
    /// The collation that the options change.
    pub base: Option<&'a str>,
    pub provider: Option<String>,
    pub locale: Option<String>,
    pub lc_collate: Option<String>,
    pub lc_ctype: Option<String>,
    pub deterministic: Option<String>,
    pub rules: Option<String>,
    pub encoding: Option<String>,
}

pub(super) fn invalid(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::InvalidOption, message)
}

/// `text` between quotes, in which a quote is doubled.
pub(super) fn quote(text: &str, quote: char) -> String {
    let text = text.replace(quote, &format!("{quote}{quote}"));
    format!("{quote}{text}{quote}")
}

/// Takes a value off the front of `text`, up to the next comma.
fn take_value(text: &mut &str, option: &str) -> Result<String> {
    *text = text.trim_start();
    let Some(quote) = text.chars().next().filter(|c| matches!(c, '\'' | '"')) else {
        let (value, rest) = text.split_at(text.find(',').unwrap_or(text.len()));
        *text = rest;
        return Ok(value.trim_end().to_owned());
    };
    let mut value = String::new();
    while let Some(inside) = text.strip_prefix(quote) {
        let unclosed = || invalid(format!("the value of {option} has no closing {quote}"));
        let (part, rest) = inside.split_once(quote).ok_or_else(unclosed)?;
        value.push_str(part);
        value.extend(rest.starts_with(quote).then_some(quote));
        *text = rest;
    }
    *text = text.trim_start();
    match text.is_empty() || text.starts_with(',') {
        true => Ok(value),
        false => Err(
            invalid(format!("a comma must follow the value of {option}"))
                .with_hint(format!("inside quotes, write {quote} twice")),
        ),
    }
}

impl<'a> Options<'a> {
    pub fn parse(name: &'a str) -> Result<Self> {
        let mut options = Self::default();
        let name = name.trim();
        let enclosed = name.strip_prefix('(').and_then(|n| n.strip_suffix(')'));
        let mut text = enclosed.unwrap_or(name);
        let (first, rest) = text.split_once(',').unwrap_or((text, ""));
        if !first.contains('=') {
            (options.base, text) = (Some(first), rest);
        }
        while !text.trim_start().is_empty() {
            let (option, rest) = text.split_at(text.find(['=', ',']).unwrap_or(text.len()));
            let option = option.trim().to_ascii_lowercase();
            let slot = options.slot(&option)?;
            text = rest;
            let value = match rest.strip_prefix('=') {
                Some(rest) => {
                    text = rest;
                    take_value(&mut text, &option)?
                }
                None if option == "deterministic" => "true".to_owned(),
                None => return Err(invalid(format!("the option {option} needs a value"))),
            };
            if slot.replace(value).is_some() {
                return Err(invalid(format!("the option {option} is given twice")));
            }
            text = text.strip_prefix(',').unwrap_or(text);
        }
        Ok(options)
    }

    fn slot(&mut self, option: &str) -> Result<&mut Option<String>> {
        Ok(match option {
            "provider" => &mut self.provider,
            "locale" => &mut self.locale,
            "lc_collate" => &mut self.lc_collate,
            "lc_ctype" => &mut self.lc_ctype,
            "deterministic" => &mut self.deterministic,
            "rules" => &mut self.rules,
            "encoding" => &mut self.encoding,
            _ => {
                let message = format!("PostgreSQL collations have no option {option:?}");
                return Err(invalid(message).with_hint(
                    "the options are provider, locale, lc_collate, lc_ctype, deterministic, rules \
                     and encoding; put a value that holds a comma in single quotes",
                ));
            }
        })
    }

    pub fn is_deterministic(&self) -> Result<bool> {
        let word = self.deterministic.as_deref().unwrap_or("true");
        match word.to_ascii_lowercase().as_str() {
            "true" | "on" | "1" => Ok(true),
            "false" | "off" | "0" => Ok(false),
            _ => Err(invalid(format!(
                "deterministic must be true or false, not {word:?}"
            ))),
        }
    }
}
