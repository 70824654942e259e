//! Ways in for the fuzzer, which has no server.

use std::io::{Read, Write};
use std::time::Duration;

use rustls::client::danger::ServerCertVerifier;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};

use super::address::Address;
use super::mysql::Mysql;
use super::tls::verifier::Verifier;
use super::tls::{Mode, p521};
use super::{Database, failed};
use crate::error::Result;

/// Reads a URL and the files in `home` that complete it, and connects to nothing.
pub fn read_address(url: &str, home: &str) -> Result<()> {
    let environment = |name: &str| (name == "HOME").then(|| home.to_owned());
    let address = Address::parse(url, &environment)?;
    (address.places.iter()).for_each(|place| drop(address.filed_password(place)));
    Ok(())
}

/// Logs in over a `stream` that stands for the MySQL at `url`, and returns the rows of one query.
pub fn ask_mysql(
    url: &str,
    stream: impl Read + Write + Send + 'static,
) -> Result<Vec<[String; 2]>> {
    let address = Address::parse(url, &|_| None)?;
    let mut server = Mysql::over(Box::new(stream), &address, &address.places[0])?;
    <dyn Database>::table(&mut server, "SELECT a, b FROM t")
}

/// Checks a server's certificate as `verify-full` does, at a time since 1970.
pub fn trusts(root: &[u8], certificate: &[u8], host: &str, time: Duration) -> Result<()> {
    let root = CertificateDer::from(root);
    let root = webpki::anchor_from_trusted_cert(&root).map_err(|own| failed(own.to_string()))?;
    let verifier = Verifier {
        mode: Mode::VerifyFull,
        roots: vec![root.to_owned()],
        revoked: Vec::new(),
        algorithms: p521::provider().signature_verification_algorithms,
    };
    let host = ServerName::try_from(host).map_err(failed)?;
    let time = UnixTime::since_unix_epoch(time);
    let verdict = verifier.verify_server_cert(&certificate.into(), &[], &host, &[], time);
    verdict.map(drop).map_err(failed)
}
