//! The tables and columns that `--only` and `--except` choose.

use wildmatch::WildMatch;

use super::Move;
use crate::ErrorKind::InvalidOption;
use crate::Result;
use crate::schema::{Schema, Table};

struct Glob {
    text: String,
    pattern: WildMatch,
}

impl Glob {
    fn has_table(&self, table: &Table) -> bool {
        self.pattern.matches(&table.name.name)
            || self.text.contains('.') && self.pattern.matches(&table.name.to_string())
    }

    fn has_column(&self, table: &Table, column: &str) -> bool {
        let names = [table.name.name.clone(), table.name.to_string()];
        self.text.contains('.')
            && names
                .iter()
                .any(|table| self.pattern.matches(&format!("{table}.{column}")))
    }

    fn covers(&self, table: &Table, column: &str) -> bool {
        self.has_table(table) || self.has_column(table, column)
    }
}

pub struct Scope {
    only: Vec<Glob>,
    except: Vec<Glob>,
}

impl Scope {
    /// A glob that matches nothing is an error, since a typing mistake would move the wrong columns.
    pub fn new(change: &Move, schema: &Schema) -> Result<Self> {
        let globs = |option: &str, texts: &[String]| -> Result<Vec<Glob>> {
            let glob = |text: &String| {
                let glob = Glob {
                    text: text.clone(),
                    pattern: WildMatch::new_case_insensitive(text),
                };
                let is_used = |table: &Table| {
                    table
                        .columns
                        .iter()
                        .any(|column| glob.covers(table, &column.name))
                };
                if let Some(example) = schema
                    .tables
                    .first()
                    .filter(|_| !schema.tables.iter().any(is_used))
                {
                    let hint = format!(
                        "name a table, as in {0}, or a column, as in {0}.COLUMN",
                        example.name
                    );
                    return Err(InvalidOption.hinted(
                        format!("{option} {text} matches no table and no column"),
                        hint,
                    ));
                }
                Ok(glob)
            };
            texts.iter().map(glob).collect()
        };
        Ok(Self {
            only: globs("--only", &change.only)?,
            except: globs("--except", &change.except)?,
        })
    }

    /// Whether the database is chosen as a whole, so that its default moves.
    pub fn has_database(&self) -> bool {
        self.only.is_empty()
    }

    /// Whether a table is chosen as a whole, so that its default moves.
    pub fn has_table(&self, table: &Table) -> bool {
        let is_in = |globs: &[Glob]| globs.iter().any(|glob| glob.has_table(table));
        (self.has_database() || is_in(&self.only)) && !is_in(&self.except)
    }

    pub fn has_column(&self, table: &Table, column: &str) -> bool {
        let is_in = |globs: &[Glob]| globs.iter().any(|glob| glob.covers(table, column));
        (self.has_database() || is_in(&self.only)) && !is_in(&self.except)
    }

    /// Whether the user has asked for this very column.
    pub fn names(&self, table: &Table, column: &str) -> bool {
        self.only.iter().any(|glob| {
            !glob.text.ends_with('*') && !glob.has_table(table) && glob.has_column(table, column)
        })
    }

    pub fn describe(&self) -> String {
        let list = |globs: &[Glob]| Vec::from_iter(globs.iter().map(|glob| &*glob.text)).join(", ");
        let chosen = if self.has_database() {
            "all tables".to_owned()
        } else {
            format!("only {}", list(&self.only))
        };
        if self.except.is_empty() {
            chosen
        } else {
            format!("{chosen}, except {}", list(&self.except))
        }
    }
}
