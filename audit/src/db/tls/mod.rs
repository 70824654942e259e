//! TLS for PostgreSQL and MySQL alike: what the options ask for, and the client that does it.

mod certificate;
mod files;
pub mod p521;
pub mod verifier;

use std::path::PathBuf;
use std::sync::Arc;

use collatrix::Dialect;
use rustls::sign::SingleCertAndKey;
use rustls::version::{TLS12, TLS13};
use rustls::{ClientConfig, SupportedProtocolVersion};

use self::verifier::Verifier;
use super::address::Options;
use super::failed;
use crate::ErrorKind::InvalidOption;
use crate::error::Result;

#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum Mode {
    Disable,
    /// Only if the server refuses a login without it.
    Allow,
    Prefer,
    Require,
    VerifyCa,
    VerifyFull,
}

const MODES: &[(&str, Mode)] = &[
    ("disable", Mode::Disable),
    ("allow", Mode::Allow),
    ("prefer", Mode::Prefer),
    ("require", Mode::Require),
    ("verify-ca", Mode::VerifyCa),
    ("verify-full", Mode::VerifyFull),
    ("disabled", Mode::Disable),
    ("preferred", Mode::Prefer),
    ("required", Mode::Require),
    ("verify_identity", Mode::VerifyFull),
];

impl Mode {
    pub fn stated(options: &Options) -> Result<Option<Self>> {
        options.choice("sslmode", MODES)
    }
}

#[derive(Clone)]
pub struct Tls {
    pub mode: Mode,
    /// Files, or folders of them, with the only roots to trust. With none, the system's are.
    pub roots: Vec<PathBuf>,
    dialect: Dialect,
}

impl Tls {
    /// Settles the mode. A root that the URL names never goes unused.
    pub fn new(dialect: Dialect, options: &Options) -> Result<Self> {
        let stated = Mode::stated(options)?;
        let (mut mode, mut roots) = (stated.unwrap_or(Mode::Prefer), Vec::new());
        if options.get("sslrootcert") == Some("system") {
            // Anyone can get a certificate from a public authority, for a name of their own.
            if stated.is_some_and(|mode| mode != Mode::VerifyFull) {
                let fault = "an sslmode that is too weak for sslrootcert=system";
                return Err(options.fault("sslmode", fault, "use verify-full"));
            }
            mode = Mode::VerifyFull;
        } else if mode != Mode::Disable {
            let names = ["sslrootcert", "ssl-capath"];
            roots.extend(names.iter().filter_map(|name| options.path(name)));
            let is_pinned = match dialect {
                _ if names.iter().any(|name| options.is_in_url(name)) => true,
                Dialect::Postgres => mode == Mode::Require && roots.iter().any(|own| own.exists()),
                _ => !roots.is_empty() && (stated.is_none() || mode == Mode::Require),
            };
            if is_pinned {
                mode = mode.max(Mode::VerifyCa);
            }
        }
        Ok(Self {
            mode,
            roots,
            dialect,
        })
    }

    /// Reads the files, which a connection without TLS has no need of.
    pub fn config(&self, options: &Options) -> Result<ClientConfig> {
        if self.mode == Mode::VerifyCa && self.roots.is_empty() {
            let hint = "name it with sslrootcert, or use verify-full for the system's roots";
            return Err(
                InvalidOption.hinted("sslmode=verify-ca has no root certificate to trust", hint)
            );
        }
        let is_libpq = self.dialect == Dialect::Postgres;
        // libpq passes over some files if they are missing.
        let file = |name| options.path(name).filter(|path| !is_libpq || path.exists());
        let provider = Arc::new(p521::provider());
        let mut verifier = Verifier {
            mode: self.mode,
            roots: Vec::new(),
            revoked: Vec::new(),
            algorithms: provider.signature_verification_algorithms,
        };
        if self.mode >= Mode::VerifyCa {
            verifier.roots = files::roots(&self.roots)?;
            if let Some(path) = file("sslcrl") {
                verifier.revoked = files::revocation_lists(&path)?;
            }
        }
        let builder = ClientConfig::builder_with_provider(provider.clone())
            .with_protocol_versions(&versions(options)?)
            .map_err(failed)?
            .dangerous()
            .with_custom_certificate_verifier(Arc::new(verifier));
        let mut config = match file("sslcert") {
            Some(certificate) if options.get("sslcertmode") != Some("disable") => {
                let key = options.path("sslkey").unwrap_or(certificate.clone());
                if is_libpq {
                    files::check_private(&key)?;
                }
                let identity = files::identity(&certificate, &key, &provider)?;
                builder.with_client_cert_resolver(Arc::new(SingleCertAndKey::from(identity)))
            }
            _ => builder.with_no_client_auth(),
        };
        config.enable_sni = options.switch("sslsni")?.unwrap_or(true);
        if is_libpq {
            config.alpn_protocols = vec![b"postgresql".to_vec()];
        }
        Ok(config)
    }
}

/// Those of TLS 1.2 and 1.3 that libpq's bounds and MySQL's list allow.
fn versions(options: &Options) -> Result<Vec<&'static SupportedProtocolVersion>> {
    let minors = [("TLSv1", 0), ("TLSv1.1", 1), ("TLSv1.2", 2), ("TLSv1.3", 3)];
    let lowest = options.choice("ssl_min_protocol_version", &minors)?;
    let highest = options.choice("ssl_max_protocol_version", &minors)?;
    let mut versions = Vec::new();
    for ((name, minor), version) in minors[2..].iter().zip([&TLS12, &TLS13]) {
        let lists_it = |list: &str| {
            list.split(',')
                .any(|own| own.trim().eq_ignore_ascii_case(name))
        };
        let is_listed = options.get("tls-version").is_none_or(lists_it);
        if is_listed && (lowest.unwrap_or(0)..=highest.unwrap_or(3)).contains(minor) {
            versions.push(version);
        }
    }
    if versions.is_empty() {
        return Err(InvalidOption.because("the options allow neither TLS 1.2 nor TLS 1.3"));
    }
    Ok(versions)
}
