//! Finds the columns in a statement, and the clauses that give them a charset or a collation.

use super::Role;
use super::lexer::Kind;
use super::statement::{Part, items, skip, split_group, split_name, starts_with};

const TEXT_TYPES: &str = "bpchar char character clob enum longtext mediumtext national nchar ntext \
    nvarchar set string text tinytext varchar";
/// The words with which an item that is no column starts.
const CONSTRAINTS: &str = "check constraint exclude foreign fulltext like primary spatial unique";

/// A statement that bears on defaults.
pub(super) enum Definition<'a> {
    Table {
        name: &'a [Part],
        is_new: bool,
        columns: Vec<Column<'a>>,
        clauses: Clauses<'a>,
    },
    Domain(Column<'a>),
    Database {
        name: Option<&'a Part>,
        is_new: bool,
        options: &'a [Part],
    },
    /// What follows `CREATE COLLATION`.
    Collation(&'a [Part]),
    /// Firebird's `ALTER CHARACTER SET … SET DEFAULT COLLATION …`.
    CharsetDefault(Clauses<'a>),
}

/// Each clause from its first keyword to its name.
#[derive(Clone, Copy, Default)]
pub(super) struct Clauses<'a> {
    pub charset: Option<&'a [Part]>,
    pub collation: Option<&'a [Part]>,
}

/// A column or a domain that holds text.
pub(super) struct Column<'a> {
    /// From its type to its end.
    pub parts: &'a [Part],
    /// Its type, with any length.
    pub text_type: &'a [Part],
    pub clauses: Clauses<'a>,
}

impl<'a> Definition<'a> {
    pub fn of(parts: &'a [Part]) -> Option<Self> {
        const MODIFIERS: &str = "or replace alter global local temp temporary unlogged foreign \
            ignore online";
        let (verb, rest) = parts
            .split_first()
            .filter(|(verb, _)| verb.is("create recreate alter"))?;
        let is_new = !verb.is("alter");
        let (object, whole) = skip(rest, MODIFIERS).split_first()?;
        let (name, rest) = split_name(skip(whole, "if not exists only"));
        Some(match &*object.text.to_ascii_lowercase() {
            "table" if is_new => {
                let (list, options) = split_group(rest).unwrap_or((&[], rest));
                let len = options.iter().position(|part| part.is("select partition"));
                let columns = items(list).filter_map(Column::named).collect();
                let clauses = Clauses::among(&options[..len.unwrap_or(options.len())]);
                Self::Table {
                    name,
                    is_new,
                    columns,
                    clauses,
                }
            }
            "table" => {
                let (mut columns, mut clauses) = (Vec::new(), Clauses::default());
                for action in items(rest) {
                    if starts_with(action, "add modify change alter") {
                        columns.extend(Column::altered(action));
                    } else {
                        let own = Clauses::among(action);
                        clauses.charset = own.charset.or(clauses.charset);
                        clauses.collation = own.collation.or(clauses.collation);
                    }
                }
                Self::Table {
                    name,
                    is_new,
                    columns,
                    clauses,
                }
            }
            "domain" if is_new => Self::Domain(Column::typed(skip(rest, "as"))?),
            // MySQL lets ALTER DATABASE leave out the name.
            "database" | "schema" if starts_with(name, "default character charset collate") => {
                Self::Database {
                    name: None,
                    is_new,
                    options: whole,
                }
            }
            "database" | "schema" => Self::Database {
                name: name.last(),
                is_new,
                options: rest,
            },
            "collation" if is_new => Self::Collation(whole),
            "character" => Self::CharsetDefault(Clauses::among(parts)),
            _ => return None,
        })
    }
}

impl<'a> Clauses<'a> {
    /// Those that are not in parentheses, where they would belong to an expression.
    pub fn among(parts: &'a [Part]) -> Self {
        let clause = |role| {
            let depth = parts.first()?.depth;
            let end = parts
                .iter()
                .position(|part| part.has_role(role) && part.depth == depth)?;
            let start = parts[..end].iter().rposition(|part| !part.is("= set"))?;
            let has_default = start > 0 && parts[start - 1].is("default");
            Some(&parts[start - usize::from(has_default)..=end])
        };
        Self {
            charset: clause(Role::Charset),
            collation: clause(Role::Collation),
        }
    }
}

impl<'a> Column<'a> {
    fn named(item: &'a [Part]) -> Option<Self> {
        let (_, rest) = item
            .split_first()
            .filter(|(name, _)| !name.is(CONSTRAINTS))?;
        // In MySQL `KEY text (a)` is an index, and elsewhere `key text` is a column.
        let lists_columns = |rest| {
            split_group(rest).is_some_and(|(list, _)| {
                !list
                    .iter()
                    .all(|part| part.text.bytes().all(|byte| byte.is_ascii_digit()))
            })
        };
        let is_index = starts_with(item, "key index") && lists_columns(rest.get(1..)?);
        Self::typed(rest).filter(|_| !is_index)
    }

    /// The columns that one action of ALTER TABLE gives a type.
    fn altered(action: &'a [Part]) -> Vec<Self> {
        let rest = skip(&action[1..], "column if not exists");
        let after_name = rest.get(1..).unwrap_or_default();
        match split_group(rest) {
            Some((list, _)) => items(list).filter_map(Self::named).collect(),
            None if action[0].is("change") => Vec::from_iter(Self::named(after_name)),
            None if action[0].is("alter") => {
                Vec::from_iter(Self::typed(skip(after_name, "set data type")))
            }
            None => Vec::from_iter(Self::named(rest)),
        }
    }

    fn typed(parts: &'a [Part]) -> Option<Self> {
        let (first, clauses) = (parts.first()?, Clauses::among(parts));
        // SQL Server's scripts put a type in brackets.
        let is_name = matches!(first.kind, Kind::Word | Kind::Quoted(b'['));
        let is_text = is_name
            && TEXT_TYPES
                .split(' ')
                .any(|name| name.eq_ignore_ascii_case(&first.text));
        let before_charset =
            |clause: &[Part]| parts.iter().position(|part| part.place == clause[0].place);
        let len = match clauses.charset.and_then(before_charset) {
            Some(len) if len > 0 => len,
            _ if is_text => {
                let rest = skip(&parts[1..], "char character varchar varying");
                let rest = split_group(rest).map_or(rest, |(_, rest)| rest);
                // An array is left alone: no other engine has the type.
                Some(parts.len() - rest.len()).filter(|_| !starts_with(rest, "[ array"))?
            }
            _ => return None,
        };
        let text_type = &parts[..len];
        Some(Self {
            parts,
            text_type,
            clauses,
        })
    }

    /// Whether it has MySQL's attribute BINARY, which stands for its charset's `_bin` collation.
    pub fn is_binary(&self) -> bool {
        let depth = self.parts[0].depth;
        self.parts
            .iter()
            .any(|part| part.is("binary") && part.depth == depth && part.name.is_none())
    }
}
