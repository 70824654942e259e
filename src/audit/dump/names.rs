//! What each name in a dump means, and what takes its place.

use std::collections::HashMap;

use super::Role;
use crate::audit::Equivalent;
use crate::{Catalog, Charset, Collation, Dialect, Error, ErrorKind, Result, name};

/// A dump with more names than this is not one that an engine wrote.
/// More than any engine has.
const MOST_NAMES: usize = 2000;

/// A charset or a collation that a dump names.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Mention {
    /// The name as the dump first spells it, without quotes.
    pub written: String,
    /// What it names.
    pub role: Role,
    /// The line on which it first stands.
    pub line: u64,
    /// How often it stands.
    pub count: u64,
    /// Its full name, if it is known.
    pub name: Option<String>,
    /// Its name in the target's SQL, without quotes, if it has one. Otherwise it is left as it is.
    pub replacement: Option<String>,
    /// For a collation, the closest in the target, and how the two differ.
    pub equivalent: Option<Equivalent>,
    /// Why it has no replacement, or what else changes with it.
    pub note: Option<String>,
    /// Whether the target reads the name as it stands.
    pub(super) stays: bool,
}

pub(super) struct Names<'a> {
    catalog: &'a Catalog,
    from: Dialect,
    to: Dialect,
    pub mentions: Vec<Mention>,
    places: HashMap<(Role, String), usize>,
    /// The collations that the dump creates, each with the library's name for it.
    defined: HashMap<String, String>,
}

impl<'a> Names<'a> {
    pub fn new(catalog: &'a Catalog, from: Dialect, to: Dialect) -> Self {
        Self {
            catalog,
            from,
            to,
            mentions: Vec::new(),
            places: HashMap::new(),
            defined: HashMap::new(),
        }
    }

    pub fn define(&mut self, name: &str, definition: &str) {
        if self.defined.len() < MOST_NAMES {
            self.defined
                .insert(name.to_lowercase(), definition.to_owned());
        }
    }

    pub fn charset(&self, name: &str) -> Result<Charset> {
        let own = Charset::named(&format!("{}:{name}", self.from));
        own.or_else(|error| match Charset::in_dialect(self.from).next() {
            Some(_) => Err(error),
            None => Charset::named(name),
        })
    }

    fn collation(&self, name: &str) -> Result<Collation> {
        let name = self
            .defined
            .get(&name.to_lowercase())
            .map_or(name, String::as_str);
        self.catalog.collation(&format!("{}:{name}", self.from))
    }

    /// Counts one use of a name. Unless it `is_sure` to be a name, one that is not known is none.
    pub fn mention(
        &mut self,
        role: Role,
        written: &str,
        line: u64,
        is_sure: bool,
    ) -> Result<Option<&Mention>> {
        let key = (role, written.to_lowercase());
        let at = match self.places.get(&key) {
            Some(at) => *at,
            None => {
                let is_known = match role {
                    _ if is_sure => true,
                    Role::Charset | Role::Encoding => self.charset(written).is_ok(),
                    _ => self.collation(written).is_ok(),
                };
                if !is_known {
                    return Ok(None);
                } else if self.mentions.len() == MOST_NAMES {
                    let message = format!("line {line}: more than {MOST_NAMES} different names");
                    return Err(Error::new(ErrorKind::TooLong, message));
                }
                self.mentions.push(self.judge(role, written, line));
                *self.places.entry(key).or_insert(self.mentions.len() - 1)
            }
        };
        self.mentions[at].count += 1;
        Ok(self.mentions.get(at))
    }

    fn judge(&self, role: Role, written: &str, line: u64) -> Mention {
        let mut mention = Mention {
            written: written.to_owned(),
            role,
            line,
            count: 0,
            name: None,
            replacement: None,
            equivalent: None,
            note: None,
            stays: false,
        };
        let judged = match role {
            Role::Charset | Role::Encoding => self.judge_charset(&mut mention),
            _ => self.judge_collation(&mut mention),
        };
        mention.note = judged.unwrap_or_else(|error| Some(error.to_string()));
        mention
    }

    /// The target's charset with the same mapping, or else with the same characters, or else UTF-8.
    fn counterpart(&self, source: Charset) -> Option<Charset> {
        let all = || Charset::in_dialect(self.to);
        let is_namesake = |c: &Charset| name::matches(c.bare_name(), source.bare_name());
        let is_unicode = |c: &Charset| c.is_utf8() && c.can_hold_char(char::MAX);
        let same = || all().filter(|c| c.same_mapping(source));
        let holds_all = |c: &Charset| {
            let mut own = ('\u{1}'..='\u{FFFF}').filter(|c| source.can_hold_char(*c));
            c.max_bytes() == 1 && !c.is_raw() && own.all(|own| c.can_hold_char(own))
        };
        let narrow = || {
            all()
                .filter(|_| source.max_bytes() == 1 && !source.is_raw())
                .find(holds_all)
        };
        (same().find(is_namesake).or(same().next()))
            .or_else(narrow)
            .or(all().find(is_unicode))
    }

    fn judge_charset(&self, mention: &mut Mention) -> Result<Option<String>> {
        let source = self.charset(&mention.written)?;
        mention.name = Some(source.name().to_owned());
        let Some(target) = self.counterpart(source) else {
            return Ok(Some(format!("{} has no charsets", self.to)));
        };
        // Every form of UTF-8 reads the bytes of a narrower one.
        let reads_alike = target.same_mapping(source) || (target.is_utf8() && source.is_utf8());
        if mention.role == Role::Encoding && !reads_alike {
            return Ok(Some(format!(
                "{} has no charset with these very bytes; convert the dump first",
                self.to
            )));
        }
        mention.replacement = Some(target.bare_name().to_owned());
        mention.stays = Charset::named(&format!("{}:{}", self.to, mention.written)) == Ok(target);
        if !reads_alike {
            return Ok(Some(
                "it holds every character, but in other bytes".to_owned(),
            ));
        }
        let defaults = source.default_collation().zip(target.default_collation());
        let Some((before, after)) = defaults.filter(|_| mention.role == Role::Charset) else {
            return Ok(None);
        };
        let are_alike = self
            .catalog
            .entry(before)?
            .agrees_with(&self.catalog.entry(after)?);
        Ok(
            (!are_alike)
                .then(|| format!("where no COLLATE goes with it, {before} becomes {after}")),
        )
    }

    fn judge_collation(&self, mention: &mut Mention) -> Result<Option<String>> {
        let source = self.collation(&mention.written)?;
        mention.name = Some(source.name().to_owned());
        // A collation must belong to the charset that the clause before it comes to name.
        let charset = self
            .counterpart(source.info().charset())
            .filter(|_| self.to != Dialect::Postgres);
        let found = match charset {
            Some(charset) => self.catalog.equivalent_in(&source, self.to, charset)?,
            None => self.catalog.equivalent(&source, self.to)?,
        };
        let is_own =
            self.from == self.to && self.defined.contains_key(&mention.written.to_lowercase());
        let as_it_stands = self
            .catalog
            .info(&format!("{}:{}", self.to, mention.written));
        let is_same = as_it_stands.is_ok_and(|info| info.name() == found.collation.name());
        let is_spelt_alike = self.to != Dialect::Postgres || self.from == self.to;
        mention.stays = is_own || mention.role == Role::Locale || (is_same && is_spelt_alike);
        mention.replacement = Some(found.sql_name.clone());
        mention.equivalent = Some(found);
        Ok((mention.role == Role::Locale).then(|| "it is not rewritten".to_owned()))
    }
}
