//! Names in strings that are run as SQL: the bodies of PostgreSQL's functions, and dynamic SQL. A
//! string is never changed, since nothing says for sure that it is code.

use super::Role;
use super::lexer::Kind;
use super::names::Names;
use super::statement::{Part, starts_with};
use crate::error::Result;

/// Whether the strings of a statement may come to be run.
fn runs_strings(statement: &[Part]) -> bool {
    const OBJECTS: &str = "table domain view index function procedure trigger event package";
    let object = statement.iter().find(|part| part.is(OBJECTS));
    starts_with(statement, "do execute prepare set")
        || (starts_with(statement, "create recreate alter")
            && object.is_some_and(|object| !object.is("table domain view index")))
}

/// Each name that follows a keyword, with its schema and whether it is quoted. It is empty if it is
/// put in when the code runs.
fn names_in(code: &str) -> Vec<(Role, Option<&str>, &str, bool)> {
    let is_gap = |c: char| c.is_whitespace() || "=,;()".contains(c);
    let words = Vec::from_iter(code.split(is_gap).filter(|word| !word.is_empty()));
    let mut found = Vec::new();
    for (at, word) in words.iter().enumerate() {
        let is = |word: &str, keyword| word.trim_matches('\'').eq_ignore_ascii_case(keyword);
        let role = match at.checked_sub(1).map(|at| words[at]) {
            _ if is(word, "collate") => Role::Collation,
            _ if is(word, "charset") || is(word, "using") => Role::Charset,
            Some(before) if is(before, "character") && is(word, "set") => Role::Charset,
            _ => continue,
        };
        let next = words
            .get(at + 1)
            .map_or("", |next| next.trim_start_matches(['\\', '`']));
        let (schema, name) = match next.split_once('.').filter(|_| !next.starts_with('"')) {
            Some((schema, name)) => (Some(schema), name),
            None => (None, next),
        };
        let is_plain = |c: char| c.is_alphanumeric() || c == '_';
        found.push(match name.strip_prefix('"') {
            Some(quoted) => (
                role,
                schema,
                quoted.split(['"', '\\']).next().unwrap_or(""),
                true,
            ),
            None => (
                role,
                schema,
                name.split(|c| !is_plain(c)).next().unwrap_or(""),
                false,
            ),
        });
    }
    found
}

impl Names<'_> {
    /// Warns of the names in a statement's strings that the target would need others for.
    pub fn warn_of_strings(&mut self, statement: &[Part]) -> Result<()> {
        if !runs_strings(statement) {
            return Ok(());
        }
        let is_string =
            |part: &Part| matches!(part.kind, Kind::Opaque | Kind::Quoted(b'\'' | b'"'));
        for pair in statement
            .windows(2)
            .filter(|pair| is_string(&pair[1]) && !pair[0].is("comment"))
        {
            let line = pair[1].line;
            for (role, schema, written, is_quoted) in names_in(&pair[1].text) {
                let schema = schema.map(|schema| self.fold(schema, false));
                let name = self.resolve(role, schema.as_deref(), written, is_quoted);
                let message = if self.is_known(&name) {
                    let at = self.look_up(&name, line)?;
                    let mention = &self.mentions[at];
                    let new = mention.replacement.as_deref().unwrap_or("another");
                    (!mention.stays).then(|| {
                        format!("{written} is left as it is in a body or in dynamic SQL; the target needs {new}")
                    })
                } else {
                    (role == Role::Collation && self.from != self.to).then(|| {
                        "a COLLATE in a body or in dynamic SQL is left as it is, with a name that \
                         is not known"
                            .to_owned()
                    })
                };
                message
                    .into_iter()
                    .for_each(|message| self.warn(line, message));
            }
        }
        Ok(())
    }
}
