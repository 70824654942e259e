//! The few words of SQL that tell where a name stands.

use super::lexer::is_mysql;
use crate::name::Dialect;

#[derive(Clone, Copy, Debug, Default, Eq, PartialEq)]
pub(super) enum Word {
    Character,
    Charset,
    /// A variable that holds a charset for what is stored.
    CharsetVariable,
    /// A variable that holds the charset of the dump's own bytes.
    ClientVariable,
    Close,
    Collate,
    Collation,
    CollationVariable,
    Create,
    Database,
    Default,
    Delimiter,
    Encoding,
    /// `=` or TO.
    Equals,
    /// A word after which a charset is that of a file.
    File,
    Names,
    Set,
    Term,
    Using,
    #[default]
    Other,
}

impl Word {
    pub fn of(bytes: &[u8]) -> Self {
        let mut buffer = [0; 32];
        let Some(word) = buffer.get_mut(..bytes.len()) else {
            return Self::Other;
        };
        word.copy_from_slice(bytes);
        word.make_ascii_lowercase();
        match &*word {
            b"char" | b"character" => Self::Character,
            b"charset" => Self::Charset,
            b"character_set_database" | b"character_set_server" => Self::CharsetVariable,
            b"character_set_client" | b"character_set_connection" | b"character_set_results" => {
                Self::ClientVariable
            }
            b"client_encoding" => Self::ClientVariable,
            b")" => Self::Close,
            b"collate" => Self::Collate,
            b"collation" => Self::Collation,
            b"collation_connection" | b"collation_database" | b"collation_server" => {
                Self::CollationVariable
            }
            b"create" => Self::Create,
            b"database" => Self::Database,
            b"default" => Self::Default,
            b"delimiter" => Self::Delimiter,
            b"encoding" => Self::Encoding,
            b"=" | b"to" => Self::Equals,
            b"infile" | b"outfile" => Self::File,
            b"names" => Self::Names,
            b"set" => Self::Set,
            b"term" => Self::Term,
            b"using" => Self::Using,
            _ => Self::Other,
        }
    }
}

/// What a name is the name of.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Role {
    /// The charset of a column, a table or a database.
    Charset,
    /// The charset in which the dump, or one string in it, is written. Only a name for the very
    /// same charset can replace it.
    Encoding,
    /// A collation.
    Collation,
    /// The locale of a PostgreSQL database. It is replaced only if it is one of Windows.
    Locale,
}

/// The words that tell what a name in the statement that is being read would mean.
#[derive(Default)]
pub(super) struct Context {
    /// Its first two words.
    pub head: [Word; 2],
    /// Its last tokens, the latest first.
    pub recent: [Word; 3],
    pub len: usize,
    names_file: bool,
}

impl Context {
    pub fn push(&mut self, word: Word) {
        if let Some(slot) = self.head.get_mut(self.len) {
            *slot = word;
        }
        self.recent = [word, self.recent[0], self.recent[1]];
        self.names_file |= word == Word::File;
        self.len += 1;
    }

    /// The role of a name that comes next, and whether nothing but a name can.
    pub fn role_of_next(&self, dialect: Dialect, is_string: bool) -> Option<(Role, bool)> {
        use Word::*;
        let (is_mysql, is_postgres) = (is_mysql(dialect), dialect == Dialect::Postgres);
        let is_database = self.head == [Create, Database];
        Some(match self.recent {
            [Collate, ..] => (Role::Collation, true),
            [Equals, Collate, _] if is_mysql => (Role::Collation, true),
            [Equals, CollationVariable, _] if is_mysql => (Role::Collation, false),
            [Collation, ..] if dialect == Dialect::Firebird && self.head[1] != Collation => {
                (Role::Collation, false)
            }
            [Set, Character, _] | [Charset, ..] if self.names_file => (Role::Encoding, false),
            [Set, Character, Set] | [Charset, Set, _] | [Names, Set, _] => (Role::Encoding, false),
            [Equals, ClientVariable, _] if self.head[0] == Set || is_mysql => {
                (Role::Encoding, false)
            }
            [Set, Character, _] | [Equals, Set, Character] => (Role::Charset, true),
            // A column may be called `charset`, and be compared with a string.
            [Charset, Default | Close, _] | [Equals, Charset, Default | Close] if is_mysql => {
                (Role::Charset, true)
            }
            [Charset | Using, ..] | [Equals, Charset, _] if is_mysql && !is_string => {
                (Role::Charset, false)
            }
            [Equals, CharsetVariable, _] if is_mysql => (Role::Charset, false),
            [Encoding, ..] | [Equals, Encoding, _] if is_postgres && is_database => {
                (Role::Charset, false)
            }
            _ => return None,
        })
    }
}
