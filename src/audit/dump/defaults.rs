//! The collation that text has in the source where the dump names none.

use std::collections::HashMap;

use super::comments::Server;
use crate::charset::Charset;
use crate::collation::CollationInfo;
use crate::name::Dialect;

/// What a database, a table or a column says of its text.
#[derive(Clone, Default)]
pub(super) struct Declared {
    pub charset: Option<Charset>,
    /// A full name.
    pub collation: Option<String>,
}

impl Declared {
    pub fn is_silent(&self) -> bool {
        self.charset.is_none() && self.collation.is_none()
    }
}

#[derive(Default)]
pub(super) struct Defaults {
    pub server: Option<Server>,
    /// What the user says that the database's default was.
    pub assumed: Option<CollationInfo>,
    /// Those that Firebird's `ALTER CHARACTER SET` has changed.
    pub of_charsets: HashMap<Charset, String>,
    /// The present database.
    pub database: Declared,
    pub databases: HashMap<String, Declared>,
    /// The tables of the present database that have a default of their own.
    pub tables: HashMap<String, Declared>,
}

impl Server {
    /// The collation that goes with a charset, where that depends on the server's version.
    pub fn default_collation(self, charset: Charset) -> Option<String> {
        let name = charset.bare_name();
        let is_unicode = matches!(name, "utf8mb3" | "utf8mb4" | "ucs2" | "utf16" | "utf32");
        Some(match self.is_mariadb {
            true if self.version >= (11, 5) && is_unicode => {
                format!("mariadb:{name}_uca1400_ai_ci")
            }
            _ if name != "utf8mb4" => return None,
            true => "mariadb:utf8mb4_general_ci".to_owned(),
            false if self.version < (8, 0) => "mysql:utf8mb4_general_ci".to_owned(),
            false => "mysql:utf8mb4_0900_ai_ci".to_owned(),
        })
    }
}

impl Defaults {
    pub fn new(dialect: Dialect, assumed: Option<CollationInfo>) -> Self {
        let collation = (dialect == Dialect::Sqlite).then(|| "sqlite:BINARY".to_owned());
        Self {
            assumed,
            database: Declared {
                charset: None,
                collation,
            },
            ..Self::default()
        }
    }

    pub fn enter(&mut self, database: &str) {
        self.database = self.databases.get(database).cloned().unwrap_or_default();
        self.tables.clear();
    }

    /// The collation that goes with a charset that is named alone.
    pub fn of_charset(&self, charset: Charset) -> Option<String> {
        let assumed = self
            .assumed
            .as_ref()
            .filter(|info| info.charset() == charset);
        let by_version = match self.server {
            Some(server) => server.default_collation(charset),
            None => assumed.map(|info| info.name().to_owned()),
        };
        (self.of_charsets.get(&charset).cloned())
            .or(by_version)
            .or_else(|| charset.default_collation().map(str::to_owned))
    }

    pub fn of(&self, declared: &Declared) -> Option<String> {
        (declared.collation.clone()).or_else(|| self.of_charset(declared.charset?))
    }

    pub fn of_database(&self) -> Option<String> {
        let assumed = || Some(self.assumed.as_ref()?.name().to_owned());
        self.of(&self.database).or_else(assumed)
    }
}
