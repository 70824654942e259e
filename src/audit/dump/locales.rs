//! The statements that make a collation out of a locale: `CREATE COLLATION`, and PostgreSQL's
//! `CREATE DATABASE`.

use super::Role;
use super::defaults::Declared;
use super::lexer::Kind;
use super::names::{Name, Names, Origin};
use super::statement::{Edits, Part, skip, split_group, split_name};
use crate::dialect::postgres::is_windows_locale;
use crate::error::Result;
use crate::name::Dialect;

/// More collations than any engine has.
const MOST_DEFINITIONS: usize = 10_000;

/// The value of an option, which may or may not follow `=`.
fn option<'a>(options: &'a [Part], name: &str) -> Option<&'a Part> {
    let at = options.iter().position(|part| part.is(name))?;
    skip(&options[at + 1..], "=").first()
}

fn literal(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

/// Some parts as SQL, without the comments and line breaks that were between them.
fn sql(parts: &[Part]) -> String {
    let word = |part: &Part| match part.kind {
        Kind::Quoted(b'\'') => literal(&part.text),
        _ => part.text.clone(),
    };
    Vec::from_iter(parts.iter().map(word)).join(" ")
}

impl Names<'_> {
    pub fn identifier(&self, part: &Part) -> String {
        self.fold(&part.text, part.kind != Kind::Word)
    }

    /// The schema, if any, and the last part of a name.
    fn qualified<'a>(&self, name: &'a [Part]) -> Option<(Option<String>, &'a Part)> {
        let schema = name
            .iter()
            .nth_back(2)
            .map(|schema| self.identifier(schema));
        Some((schema, name.last()?))
    }

    /// Learns a collation from what follows `CREATE COLLATION`.
    pub fn create_collation(&mut self, parts: &[Part], edits: &mut Edits) -> Result<()> {
        let (name, rest) = split_name(skip(parts, "if not exists"));
        let base = rest
            .iter()
            .position(|part| part.is("from"))
            .map(|at| &rest[at + 1..]);
        let meaning = match (self.from, split_group(rest), base) {
            (Dialect::Postgres, Some((options, _)), _) => {
                self.replace_windows_locales(options, edits)?;
                Some(format!("postgres:{}", sql(options).replace(" ,", ",")))
            }
            (Dialect::Postgres, None, Some(base)) => self.qualified(base).map(|(schema, base)| {
                let is_quoted = base.kind != Kind::Word;
                self.resolve(Role::Collation, schema.as_deref(), &base.text, is_quoted)
                    .meaning
            }),
            (Dialect::Firebird, _, Some(base)) => {
                let base = sql(base).replace("( ", "(").replace(" )", ")");
                Some(format!("firebird:{base}"))
            }
            _ => None,
        };
        if let Some(((schema, name), meaning)) = self.qualified(name).zip(meaning)
            && self.defined.len() < MOST_DEFINITIONS
        {
            let schema = schema.or_else(|| self.search_path.first().cloned());
            self.defined
                .insert((schema, self.identifier(name)), meaning);
        }
        Ok(())
    }

    /// The default collation that the options of PostgreSQL's `CREATE DATABASE` give.
    pub fn database_locale(&mut self, options: &[Part], edits: &mut Edits) -> Result<Declared> {
        let text = |name| option(options, name).map(|value| value.text.as_str());
        let provider = text("locale_provider")
            .unwrap_or("libc")
            .to_ascii_lowercase();
        let own = match &*provider {
            "icu" => "icu_locale",
            "builtin" => "builtin_locale",
            _ => "lc_collate",
        };
        self.replace_windows_locales(options, edits)?;
        let Some(locale) = option(options, own).or(option(options, "locale")) else {
            return Ok(Declared::default());
        };
        let mut meaning = format!(
            "postgres:provider={provider},locale={}",
            literal(&locale.text)
        );
        for (name, option) in [("rules", "icu_rules"), ("encoding", "encoding")] {
            meaning.extend(text(option).map(|value| format!(",{name}={}", literal(value))));
        }
        if !is_windows_locale(&locale.text) {
            let at = self.mention(&locale_name(locale, meaning.clone()), locale.line)?;
            if self.from == self.to {
                self.mentions[at].replacement =
                    self.mentions[at].name.as_ref().map(|_| locale.text.clone());
            }
        } else {
            meaning = format!("postgres:{}", locale.text);
        }
        Ok(Declared {
            charset: None,
            collation: Some(meaning),
        })
    }

    /// No other system has the locales of Windows.
    fn replace_windows_locales(&mut self, options: &[Part], edits: &mut Edits) -> Result<()> {
        let encoding = option(options, "encoding").map_or("UTF8", |name| &name.text);
        let locales = ["locale", "lc_collate", "lc_ctype"].map(|name| option(options, name));
        for locale in locales
            .iter()
            .flatten()
            .filter(|locale| is_windows_locale(&locale.text))
        {
            let meaning = format!(
                "postgres:locale={},encoding={}",
                literal(&locale.text),
                literal(encoding)
            );
            let at = self.mention(&locale_name(locale, meaning), locale.line)?;
            if let Some(new) = self.mentions[at]
                .replacement
                .as_ref()
                .filter(|_| self.from == self.to)
            {
                edits.replace(locale, literal(new));
            }
        }
        Ok(())
    }
}

fn locale_name(locale: &Part, meaning: String) -> Name {
    Name {
        role: Role::Locale,
        written: locale.text.clone(),
        schema: None,
        meaning,
        origin: Origin::Engine,
    }
}
