//! A database's URL. No message quotes the URL, since a slip can put the password in any part.

use std::fmt;
use std::path::PathBuf;

use collatrix::Dialect;

use crate::ErrorKind::InvalidOption;
use crate::error::{Error, Result, Within};

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Tls {
    Disable,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

pub struct Address {
    pub dialect: Dialect,
    pub user: Option<String>,
    pub password: Option<String>,
    pub host: Option<String>,
    pub port: Option<u16>,
    /// A Unix socket or, for PostgreSQL, its folder.
    pub socket: Option<String>,
    pub database: String,
    pub tls: Tls,
    /// None for the system's.
    pub root_certificate: Option<PathBuf>,
    /// Whether PostgreSQL's login must be bound to the TLS session.
    pub requires_channel_binding: bool,
}

/// The variables of libpq, each with the option that outranks it.
const LIBPQ_VARIABLES: [(&str, &str); 7] = [
    ("PGHOST", "host"),
    ("PGPORT", "port"),
    ("PGUSER", "user"),
    ("PGDATABASE", "dbname"),
    ("PGSSLMODE", "sslmode"),
    ("PGSSLROOTCERT", "sslrootcert"),
    ("PGCHANNELBINDING", "channel_binding"),
];

fn plain(text: &str) -> String {
    text.to_ascii_lowercase().replace(['-', '_'], "")
}

fn malformed(cause: &str) -> Error {
    let form = "write SCHEME://USER:PASSWORD@HOST:PORT/DATABASE, with any %, ? or @ inside a part \
        as %25, %3F or %40";
    InvalidOption.hinted(format!("the database's URL {cause}"), form)
}

fn decode(part: &str) -> Result<String> {
    let decoded = percent_encoding::percent_decode_str(part).decode_utf8();
    Ok(decoded.map_err(|_| malformed("is not UTF-8"))?.into_owned())
}

impl Address {
    /// What a URL leaves out is taken from the `environment`.
    pub fn parse(url: &str, environment: impl Fn(&str) -> Option<String>) -> Result<Self> {
        let (scheme, rest) = url
            .split_once("://")
            .ok_or_else(|| malformed("has no scheme"))?;
        let (dialect, own_variable) = match scheme.to_ascii_lowercase().as_str() {
            "mysql" | "mariadb" => (Dialect::Mysql, "MYSQL_PWD"),
            "postgres" | "postgresql" => (Dialect::Postgres, "PGPASSWORD"),
            "firebird" => (Dialect::Firebird, "ISC_PASSWORD"),
            _ => {
                return Err(malformed(
                    "must start with mysql, mariadb, postgres or firebird",
                ));
            }
        };
        let (rest, query) = rest.split_once('?').unwrap_or((rest, ""));
        let (login, rest) = rest.rsplit_once('@').unwrap_or(("", rest));
        let (user, password) = login.split_once(':').unwrap_or((login, ""));
        let (place, database) = rest.split_once('/').unwrap_or((rest, ""));
        let (host, port) = place
            .rsplit_once(':')
            .filter(|_| !place.ends_with(']'))
            .unwrap_or((place, ""));
        let mut options = Vec::new();
        let host = host.trim_matches(['[', ']']);
        for (key, part) in [
            ("user", user),
            ("host", host),
            ("port", port),
            ("dbname", database),
        ] {
            if part.to_ascii_lowercase().contains("password=") {
                return Err(malformed(
                    "has a password outside its options, which start with ?",
                ));
            }
            options.push((key.to_owned(), decode(part)?));
        }
        options.push(("password".to_owned(), decode(password)?));
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (key, value) = pair
                .split_once('=')
                .ok_or_else(|| malformed("has an option with no value"))?;
            options.push((plain(key), decode(value)?));
        }
        let mut address = Self {
            dialect,
            user: None,
            password: ["COLLATRIX_DB_PASSWORD", own_variable]
                .into_iter()
                .find_map(&environment),
            host: None,
            port: None,
            socket: None,
            database: String::new(),
            tls: Tls::Prefer,
            root_certificate: None,
            requires_channel_binding: false,
        };
        options.retain(|(_, value)| !value.is_empty());
        let is_stated = |key: &str| options.iter().any(|option| option.0 == plain(key));
        for (variable, key) in LIBPQ_VARIABLES
            .iter()
            .filter(|_| dialect == Dialect::Postgres)
        {
            let is_outranked = is_stated(key)
                || (*key == "host" && (is_stated("socket") || is_stated("unixsocket")));
            if let Some(value) =
                environment(variable).filter(|value| !value.is_empty() && !is_outranked)
            {
                address
                    .set(&plain(key), value)
                    .within(format_args!("${variable}"))?;
            }
        }
        for (key, value) in &options {
            address.set(key, value.clone())?;
        }
        address.settle_root(
            is_stated("sslrootcert") || is_stated("sslca"),
            environment("HOME"),
        )?;
        Ok(address)
    }

    /// Decides which root is trusted, as libpq does. One that `is_named` in the URL never goes unused.
    fn settle_root(&mut self, is_named: bool, home: Option<String>) -> Result<()> {
        if self.tls == Tls::Disable || self.socket.is_some() {
            self.root_certificate = None;
            return Ok(());
        } else if self
            .root_certificate
            .take_if(|root| *root == *"system")
            .is_some()
        {
            // Anyone can get a certificate from a public authority, for a name of their own.
            self.tls = Tls::VerifyFull;
            return Ok(());
        }
        let usual = home.filter(|_| self.dialect == Dialect::Postgres);
        let usual = usual.map(|home| PathBuf::from(home).join(".postgresql/root.crt"));
        let named = self.root_certificate.take();
        let must_exist = named.is_some() && (is_named || self.tls >= Tls::VerifyCa);
        self.root_certificate = named.or(usual).filter(|root| must_exist || root.exists());
        match (self.tls, &self.root_certificate) {
            (Tls::Prefer, Some(_)) if is_named => self.tls = Tls::VerifyCa,
            (Tls::Require, Some(_)) => self.tls = Tls::VerifyCa,
            (Tls::VerifyCa, None) => {
                let hint = "name it with sslrootcert, or use verify-full for the system's roots";
                return Err(InvalidOption
                    .hinted("sslmode=verify-ca has no root certificate to trust", hint));
            }
            _ => {}
        }
        Ok(())
    }

    fn set(&mut self, key: &str, value: String) -> Result<()> {
        match key {
            "host" if !value.starts_with('/') => self.host = Some(value),
            "host" | "socket" | "unixsocket" => self.socket = Some(value),
            "port" => self.port = Some(value.parse().map_err(|_| malformed("has a bad port"))?),
            "user" => self.user = Some(value),
            "password" => self.password = Some(value),
            "dbname" => self.database = value,
            "sslrootcert" | "sslca" => self.root_certificate = Some(value.into()),
            "channelbinding" if self.dialect == Dialect::Postgres => {
                self.requires_channel_binding = !matches!(&*value, "disable" | "prefer");
            }
            "sslmode" => {
                self.tls = match plain(&value).as_str() {
                    "disable" | "disabled" => Tls::Disable,
                    "allow" | "prefer" | "preferred" => Tls::Prefer,
                    "require" | "required" => Tls::Require,
                    "verifyca" => Tls::VerifyCa,
                    "verifyfull" | "verifyidentity" => Tls::VerifyFull,
                    _ => {
                        let modes = "use disable, prefer, require, verify-ca or verify-full";
                        return Err(InvalidOption.hinted("unknown sslmode", modes));
                    }
                }
            }
            _ => {
                let options = "the options are socket, host, port, user, password, dbname, sslmode, \
                    sslrootcert and, for PostgreSQL, channel_binding";
                return Err(
                    InvalidOption.hinted("the database's URL has an unknown option", options)
                );
            }
        }
        Ok(())
    }

    pub fn host(&self) -> &str {
        self.host.as_deref().unwrap_or("localhost")
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let place = self.socket.as_deref().unwrap_or(self.host());
        write!(f, "the database {:?} at {place}", self.database)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(url: &str) -> Result<Address> {
        Address::parse(url, |_| None)
    }

    #[test]
    fn the_url_outranks_libpqs_variables() {
        let environment = |name: &str| match name {
            "PGDATABASE" => Some("shop".to_owned()),
            "PGSSLMODE" => Some("verify-ca".to_owned()),
            "PGSSLROOTCERT" => Some("root.crt".to_owned()),
            _ => None,
        };
        let facts = |url| {
            let address = Address::parse(url, environment).unwrap();
            (address.database, address.tls, address.root_certificate)
        };
        assert_eq!(
            facts("postgres://h"),
            ("shop".into(), Tls::VerifyCa, Some("root.crt".into()))
        );
        assert_eq!(
            facts("postgres://h/d?sslmode=disable"),
            ("d".into(), Tls::Disable, None)
        );
        assert_eq!(facts("mysql://h"), (String::new(), Tls::Prefer, None));
        assert!(parse("postgres://h/d?sslmode=verify-ca").is_err());
    }

    #[test]
    fn the_parts_are_found() {
        let address =
            parse("postgresql://ann:p@s/s%3F@[::1]:5433/shop?sslmode=verify-full").unwrap();
        assert_eq!(
            (address.user.as_deref(), address.password.as_deref()),
            (Some("ann"), Some("p@s/s?"))
        );
        assert_eq!(
            (address.host(), address.port, &*address.database),
            ("::1", Some(5433), "shop")
        );
        assert_eq!(address.tls, Tls::VerifyFull);
        for url in [
            "postgres://ann@%2Frun/shop",
            "postgres://ann@/shop?host=/run",
        ] {
            assert_eq!(parse(url).unwrap().socket.as_deref(), Some("/run"));
        }
    }

    #[test]
    fn no_error_shows_the_password() {
        for url in [
            "mysql://a:secret?x@h/d",
            "mysql://a:1?secret=@h/d",
            "a:secret@h/d",
            "x://a:secret@h",
            "mysql://a:secret",
            "postgres://h/d&password=secret",
        ] {
            let error = parse(url).err().expect(url);
            assert!(!format!("{error:?}").contains("secret"), "{url}");
        }
    }
}
