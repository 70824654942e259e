//! The settings that change how the rest of a dump is read.

use std::collections::HashMap;

use super::lexer::{Kind, is_mysql};
use super::statement::{Part, items, skip, starts_with};
use crate::charset::Charset;
use crate::name::Dialect;

/// More user variables than this are not followed.
const MOST_VARIABLES: usize = 1000;
const CLIENT_CHARSET: &str = "character_set_client";

/// What a dump has SET so far.
pub struct Session {
    dialect: Dialect,
    /// By name in lower case. Those of the user start with `@`.
    variables: HashMap<String, String>,
}

impl Session {
    pub(super) fn new(dialect: Dialect) -> Self {
        let variables = HashMap::new();
        Self { dialect, variables }
    }

    /// Follows what comes after SET.
    pub(super) fn set(&mut self, assignments: &[Part]) {
        if !is_mysql(self.dialect) {
            return self.assign(assignments);
        }
        items(assignments).for_each(|assignment| self.assign(assignment));
    }

    fn assign(&mut self, assignment: &[Part]) {
        let assignment = skip(assignment, "session local");
        let (name, value) = match assignment.iter().position(|part| part.is("= to")) {
            Some(at) => (variable(&assignment[..at]), &assignment[at + 1..]),
            None if starts_with(assignment, "names charset character char") => {
                let value = skip(assignment, "names charset character char set");
                (CLIENT_CHARSET.to_owned(), &value[..value.len().min(1)])
            }
            None => return,
        };
        let name = name.replace("client_encoding", CLIENT_CHARSET);
        let value = match value {
            [only] if only.is("default") => None,
            // Dumps save a setting in a variable, and restore it from there.
            [first, ..] if first.is("@") => self.variables.get(&variable(value)).cloned(),
            _ => Some(String::from_iter(value.iter().map(
                |part| match part.kind {
                    Kind::Word => part.text.to_ascii_lowercase(),
                    _ => part.text.clone(),
                },
            ))),
        };
        let is_followed = self.variables.len() < MOST_VARIABLES || !name.starts_with('@');
        match value.filter(|_| is_followed) {
            Some(value) => self.variables.insert(name, value),
            None => self.variables.remove(&name),
        };
    }

    /// The value of a setting, by its name in lower case.
    pub fn get(&self, name: &str) -> Option<&str> {
        self.variables.get(name).map(String::as_str)
    }

    /// The charset that the dump has said it is in.
    pub fn charset(&self) -> Option<Charset> {
        let name = self.variables.get(CLIENT_CHARSET)?;
        Charset::named(&format!("{}:{name}", self.dialect)).ok()
    }

    /// Whether a backslash in a plain string starts an escape.
    pub fn has_backslash_escapes(&self) -> bool {
        let value = |name| {
            self.variables
                .get(name)
                .map(|value| value.to_ascii_lowercase())
        };
        match is_mysql(self.dialect) {
            true => !value("sql_mode").is_some_and(|mode| mode.contains("no_backslash_escapes")),
            false => value("standard_conforming_strings")
                .is_some_and(|value| matches!(&*value, "off" | "false" | "0")),
        }
    }

    /// The schemas in which PostgreSQL looks for a bare name. It creates things in the first.
    pub fn search_path(&self) -> Vec<String> {
        let path = self
            .variables
            .get("search_path")
            .map_or("public", String::as_str);
        let schemas = path
            .split(',')
            .map(str::trim)
            .filter(|schema| *schema != "$user");
        schemas.map(str::to_owned).collect()
    }
}

/// The one spelling of `@@session.sql_mode`, `@@sql_mode` and `SQL_MODE`.
fn variable(parts: &[Part]) -> String {
    let name = String::from_iter(parts.iter().map(|part| part.text.to_ascii_lowercase()));
    let prefixes = ["@@session.", "@@local.", "@@"];
    let bare = prefixes.iter().find_map(|prefix| name.strip_prefix(prefix));
    bare.unwrap_or(&name).trim_end_matches(':').to_owned()
}
