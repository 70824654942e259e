//! What the user may see. The catalog of MySQL and MariaDB leaves out the rest, and does not say so.

use super::{Mysql, SYSTEM_DATABASES};
use crate::error::Result;

/// A line of `SHOW GRANTS` about one database, or all.
struct Grant {
    /// MySQL can take a privilege on all databases back for one of them.
    is_revoked: bool,
    privileges: Vec<String>,
    database: Option<String>,
}

impl Grant {
    fn parse(line: &str) -> Option<Self> {
        let (verb, rest) = line.split_once(' ')?;
        let (privileges, object) = rest.split_once(" ON ")?;
        let database = match object.strip_prefix('`') {
            Some(quoted) => Some(quoted.split_once("`.* ")?.0.replace("``", "`")),
            None => object.strip_prefix("*.* ").map(|_| None)?,
        };
        Some(Self {
            is_revoked: verb == "REVOKE",
            privileges: Vec::from_iter(privileges.split(',').map(|own| own.trim().to_owned())),
            // A backslash makes a wildcard plain.
            database: database.map(|name| name.replace("\\_", "_").replace("\\%", "%")),
        })
    }

    fn names(&self, privilege: &str) -> bool {
        (self.privileges.iter()).any(|own| own == privilege || own == "ALL PRIVILEGES")
    }
}

/// The user's privileges on the database in the URL, or else on all.
pub struct Grants {
    all: Vec<Grant>,
    database: Option<String>,
}

impl Grants {
    pub fn of(server: &mut Mysql) -> Result<Self> {
        const GRANTS_ARE_OFF: u16 = 1290;
        let lines = match server.connection.texts("SHOW GRANTS")? {
            Ok(lines) => lines,
            Err(refusal) if refusal.code == GRANTS_ARE_OFF => {
                vec!["GRANT ALL PRIVILEGES ON *.* TO anyone".into()]
            }
            Err(_) => Vec::new(),
        };
        Ok(Self {
            all: Vec::from_iter(lines.iter().filter_map(|line| Grant::parse(line))),
            database: server.database()?,
        })
    }

    /// A database in scope for which a privilege has been taken back.
    pub fn revoked_in(&self, privilege: &str) -> Option<&str> {
        let revoked = (self.all.iter()).filter(|own| own.is_revoked && own.names(privilege));
        let mut databases = revoked.filter_map(|own| own.database.as_deref());
        databases.find(|name| match &self.database {
            Some(own) => own == name,
            None => !SYSTEM_DATABASES.contains(name),
        })
    }

    /// The privileges that the user lacks, of those that make the catalog list all code.
    pub fn lacking_for_code(&self) -> Vec<&'static str> {
        let is_wide = |own: &&Grant| own.database.is_none() || own.database == self.database;
        let is_held = |privilege| {
            let mut wide = self.all.iter().filter(is_wide);
            wide.any(|own| own.names(privilege)) && self.revoked_in(privilege).is_none()
        };
        Vec::from_iter(
            ["EVENT", "EXECUTE", "TRIGGER"]
                .into_iter()
                .filter(|own| !is_held(own)),
        )
    }
}
