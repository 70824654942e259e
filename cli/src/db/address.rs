//! A database's URL. No message quotes the URL, since a slip can put the password in any part.

use std::fmt;
use std::path::PathBuf;

use anyhow::{Error, Result};
use collatrix::Dialect;

use crate::failure::hinted;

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
    pub root_certificate: Option<PathBuf>,
}

fn malformed(cause: &str) -> Error {
    let form = "write SCHEME://USER:PASSWORD@HOST:PORT/DATABASE, with any %, ? or @ inside a part \
        as %25, %3F or %40";
    hinted(format!("the database's URL {cause}"), form)
}

fn decode(part: &str) -> Result<String> {
    let decoded = percent_encoding::percent_decode_str(part).decode_utf8();
    Ok(decoded.map_err(|_| malformed("is not UTF-8"))?.into_owned())
}

fn given(part: &str) -> Result<Option<String>> {
    (!part.is_empty()).then(|| decode(part)).transpose()
}

impl Address {
    pub fn parse(url: &str) -> Result<Self> {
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
        let mut address = Self {
            dialect,
            user: given(user)?,
            password: given(password)?,
            host: None,
            port: None,
            socket: None,
            database: decode(database)?,
            tls: Tls::Prefer,
            root_certificate: None,
        };
        address.set("host", decode(host.trim_matches(['[', ']']))?)?;
        address.set("port", port.to_owned())?;
        for pair in query.split('&').filter(|pair| !pair.is_empty()) {
            let (key, value) = pair
                .split_once('=')
                .ok_or_else(|| malformed("has an option with no value"))?;
            address.set(key, decode(value)?)?;
        }
        // A certificate that is named must not go unused.
        if address.root_certificate.is_some() && matches!(address.tls, Tls::Prefer | Tls::Require) {
            address.tls = Tls::VerifyCa;
        }
        let mut variables = ["COLLATRIX_DB_PASSWORD", own_variable].into_iter();
        address.password = address
            .password
            .or_else(|| variables.find_map(|name| std::env::var(name).ok()));
        Ok(address)
    }

    fn set(&mut self, key: &str, value: String) -> Result<()> {
        let plain = |text: &str| text.to_ascii_lowercase().replace(['-', '_'], "");
        match plain(key).as_str() {
            "host" | "port" if value.is_empty() => {}
            "host" if !value.starts_with('/') => self.host = Some(value),
            "host" | "socket" | "unixsocket" => self.socket = Some(value),
            "port" => self.port = Some(value.parse().map_err(|_| malformed("has a bad port"))?),
            "user" => self.user = Some(value),
            "password" => self.password = Some(value),
            "sslrootcert" | "sslca" => self.root_certificate = Some(value.into()),
            "sslmode" => {
                self.tls = match plain(&value).as_str() {
                    "disable" | "disabled" => Tls::Disable,
                    "prefer" | "preferred" => Tls::Prefer,
                    "require" | "required" => Tls::Require,
                    "verifyca" => Tls::VerifyCa,
                    "verifyfull" | "verifyidentity" => Tls::VerifyFull,
                    _ => {
                        let modes = "use disable, prefer, require, verify-ca or verify-full";
                        return Err(hinted("the database's URL has an unknown sslmode", modes));
                    }
                }
            }
            _ => {
                let options =
                    "the options are socket, host, port, user, password, sslmode and sslrootcert";
                return Err(hinted("the database's URL has an unknown option", options));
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

    #[test]
    fn the_parts_are_found() {
        let address =
            Address::parse("postgresql://ann:p@s/s%3F@[::1]:5433/shop?sslmode=verify-full")
                .unwrap();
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
            assert_eq!(Address::parse(url).unwrap().socket.as_deref(), Some("/run"));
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
        ] {
            let error = Address::parse(url).err().expect(url);
            assert!(!format!("{error:?}").contains("secret"), "{url}");
        }
    }
}
