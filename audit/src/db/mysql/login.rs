//! Logs in to MySQL or MariaDB: the greeting, TLS, and the account's authentication plugin.

use std::net::TcpStream;
use std::sync::Arc;

use mysql_common::constants::CapabilityFlags as Flags;
use mysql_common::crypto::der::parse_pub_key_pkcs1;
use mysql_common::crypto::rsa::{GetRandom, Pkcs1OaepPadding, PublicKey};
use mysql_common::io::ParseBuf;
use mysql_common::packets::{AuthPlugin, HandshakePacket, HandshakeResponse, SslRequest};
use mysql_common::proto::MySerialize;
use mysql_common::scramble::{create_response_for_ed25519, scramble_native, scramble_sha256};
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{ServerName, SubjectPublicKeyInfoDer};
use rustls::{ClientConnection, StreamOwned};
use x509_cert::der::Decode;
use x509_cert::der::asn1::UintRef;
use x509_cert::spki::SubjectPublicKeyInfoRef;

use super::wire::{END, LARGEST_PACKET, OK, Stream, Wire, unexpected};
use crate::ErrorKind::Connection;
use crate::db::address::{Address, Options, Place};
use crate::db::failed;
use crate::db::tls::Mode;
use crate::error::{Result, Within};

/// Neither `LOAD DATA LOCAL` nor several statements in one query are among them.
const WANTED: Flags = Flags::CLIENT_PROTOCOL_41
    .union(Flags::CLIENT_SECURE_CONNECTION)
    .union(Flags::CLIENT_LONG_PASSWORD)
    .union(Flags::CLIENT_LONG_FLAG)
    .union(Flags::CLIENT_TRANSACTIONS)
    .union(Flags::CLIENT_PLUGIN_AUTH);

const UTF8MB4_GENERAL_CI: u8 = 45;
const NONCE_LEN: usize = 20;

/// Starts a packet of the plugin's own.
const MORE: u8 = 1;

pub fn open(place: &Place) -> Result<Box<dyn Stream>> {
    Ok(match place {
        Place::Tcp { host, port, .. } => {
            let stream = TcpStream::connect((&**host, *port))?;
            stream.set_nodelay(true)?;
            Box::new(stream)
        }
        #[cfg(unix)]
        Place::Socket { path, .. } => Box::new(std::os::unix::net::UnixStream::connect(path)?),
        #[cfg(not(unix))]
        Place::Socket { path, .. } => {
            let pipe = format!(r"\\.\pipe\{path}");
            Box::new(std::fs::File::options().read(true).write(true).open(pipe)?)
        }
        Place::Embedded => return Err(Connection.because("no server is named")),
    })
}

fn serialized(packet: &impl MySerialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    packet.serialize(&mut bytes);
    bytes
}

fn parse_greeting(packet: &[u8]) -> Option<HandshakePacket<'_>> {
    /// Where the nonce's length is, from the NUL after the server's version.
    const NONCE_LEN_AT: usize = 21;
    let [10, rest @ ..] = packet else {
        return None;
    };
    // `mysql_common` takes that length to be signed, and can overflow.
    i8::try_from(*rest.get(memchr::memchr(0, rest)? + NONCE_LEN_AT)?).ok()?;
    let greeting: HandshakePacket<'_> = ParseBuf(packet).parse(()).ok()?;
    let is_modern = greeting.capabilities().contains(Flags::CLIENT_PROTOCOL_41);
    is_modern.then_some(greeting)
}

pub fn log_in(stream: Box<dyn Stream>, address: &Address, place: &Place) -> Result<Wire> {
    let mut wire = Wire::new(stream);
    let greeting = wire.receive()??.to_vec();
    let greeting = parse_greeting(&greeting).ok_or_else(unexpected)?;
    let mut flags = WANTED & greeting.capabilities();
    flags.set(
        Flags::CLIENT_CONNECT_WITH_DB,
        !address.database().is_empty(),
    );
    if let Place::Tcp { host, .. } = place
        && address.tls.mode > Mode::Disable
    {
        if greeting.capabilities().contains(Flags::CLIENT_SSL) {
            flags |= Flags::CLIENT_SSL;
            wire.send(&serialized(&SslRequest::new(
                flags,
                LARGEST_PACKET,
                UTF8MB4_GENERAL_CI,
            )))?;
            wire = wire.wrap(|stream| secure(stream, address, host))?;
        } else if address.tls.mode > Mode::Prefer {
            return Err(Connection.because("the server does not support TLS"));
        }
    }
    let plugin = match greeting.auth_plugin() {
        Some(AuthPlugin::CachingSha2Password) => AuthPlugin::CachingSha2Password,
        _ => AuthPlugin::MysqlNativePassword,
    };
    let mut exchange = Exchange {
        options: &address.options,
        password: address
            .options
            .get("password")
            .unwrap_or_default()
            .as_bytes(),
        plugin: String::from_utf8_lossy(plugin.as_bytes()).into_owned(),
        nonce: greeting.nonce(),
        has_tls: flags.contains(Flags::CLIENT_SSL),
        is_local: matches!(place, Place::Socket { .. }),
    };
    wire.send(&serialized(&HandshakeResponse::new(
        Some(exchange.first_answer()?),
        // It only chooses the charset, which is to be utf8mb4.
        (5, 7, 0),
        Some(address.user().into_bytes()),
        address.options.get("dbname").map(str::as_bytes),
        Some(plugin),
        flags,
        None,
        LARGEST_PACKET,
    )))?;
    exchange.finish(&mut wire)?;
    Ok(wire)
}

fn secure(mut stream: Box<dyn Stream>, address: &Address, host: &str) -> Result<Box<dyn Stream>> {
    let config = Arc::new(address.tls.config(&address.options)?);
    let name = ServerName::try_from(host.to_owned()).map_err(failed)?;
    let mut session = ClientConnection::new(config, name).map_err(failed)?;
    session
        .complete_io(&mut stream)
        .within("error performing TLS handshake")?;
    Ok(Box::new(StreamOwned::new(session, stream)))
}

/// The client's side of an authentication plugin.
struct Exchange<'a> {
    options: &'a Options,
    password: &'a [u8],
    plugin: String,
    nonce: Vec<u8>,
    has_tls: bool,
    /// Whether it is on a Unix socket.
    is_local: bool,
}

impl Exchange<'_> {
    /// Answers the server until it lets the user in. An account of MariaDB may have several plugins.
    fn finish(&mut self, wire: &mut Wire) -> Result<()> {
        const CACHED: u8 = 3;
        const NOT_CACHED: u8 = 4;
        const ASK_FOR_KEY: u8 = 2;
        loop {
            let answer = match (wire.receive()??, &*self.plugin) {
                ([OK, ..], _) => return Ok(()),
                ([END, request @ ..], _) => {
                    let end = memchr::memchr(0, request)
                        .ok_or_else(|| unsupported("mysql_old_password"))?;
                    self.plugin = String::from_utf8_lossy(&request[..end]).into_owned();
                    self.nonce = request[end + 1..].to_vec();
                    self.first_answer()?
                }
                ([MORE, CACHED], "caching_sha2_password") => continue,
                ([MORE, NOT_CACHED], "caching_sha2_password") => {
                    self.whole_password(ASK_FOR_KEY)?
                }
                // A key of the server's choosing must not replace one that the user has named.
                ([MORE, key @ ..], "caching_sha2_password" | "sha256_password")
                    if self.options.get("server-public-key-path").is_none() =>
                {
                    self.encrypted(key)?
                }
                _ => return Err(unexpected()),
            };
            wire.send(&answer)?;
        }
    }

    fn nonce(&self) -> Result<&[u8]> {
        self.nonce.get(..NONCE_LEN).ok_or_else(unexpected)
    }

    fn terminated(&self) -> Vec<u8> {
        [self.password, &[0]].concat()
    }

    fn first_answer(&self) -> Result<Vec<u8>> {
        const ASK_FOR_KEY: u8 = 1;
        let password = self.password;
        Ok(match &*self.plugin {
            "mysql_native_password" => {
                scramble_native(self.nonce()?, password).map_or(Vec::new(), Vec::from)
            }
            "caching_sha2_password" => {
                scramble_sha256(self.nonce()?, password).map_or(Vec::new(), Vec::from)
            }
            "client_ed25519" => create_response_for_ed25519(password, &self.nonce).to_vec(),
            "sha256_password" if password.is_empty() => self.terminated(),
            "sha256_password" => self.whole_password(ASK_FOR_KEY)?,
            "mysql_clear_password" => {
                if self.options.switch("enable-cleartext-plugin")? != Some(true) {
                    let cause = "the server asks for the password in clear text";
                    return Err(
                        Connection.hinted(cause, "allow that with enable-cleartext-plugin=1")
                    );
                }
                self.terminated()
            }
            // The server goes by who is at the socket.
            "auth_socket" => Vec::new(),
            other => return Err(unsupported(other)),
        })
    }

    /// The password itself, or the `request` for a key to encrypt it with.
    fn whole_password(&self, request: u8) -> Result<Vec<u8>> {
        // `sha256_password` wants it encrypted even on a socket.
        let is_private = self.has_tls || (self.is_local && self.plugin != "sha256_password");
        match self.options.path("server-public-key-path") {
            _ if is_private => Ok(self.terminated()),
            Some(path) => self.encrypted(
                &std::fs::read(&path).within(format_args!("cannot read {}", path.display()))?,
            ),
            None => Ok(vec![request]),
        }
    }

    fn encrypted(&self, pem: &[u8]) -> Result<Vec<u8>> {
        /// The bytes that OAEP adds, and two to spare.
        const PADDING: usize = 44;
        let pairs = self
            .terminated()
            .into_iter()
            .zip(self.nonce()?.iter().cycle());
        let masked = Vec::from_iter(pairs.map(|(byte, mask)| byte ^ mask));
        // `mysql_common` panics on a key that is malformed or too short, so it sees only a sound one.
        let key = SubjectPublicKeyInfoDer::from_pem_slice(pem)
            .ok()
            .and_then(|der| {
                let key = SubjectPublicKeyInfoRef::from_der(&der)
                    .ok()?
                    .subject_public_key
                    .as_bytes()?;
                let [modulus, _] = Vec::<UintRef<'_>>::from_der(key).ok()?.try_into().ok()?;
                (modulus.as_bytes().len() > masked.len() + PADDING)
                    .then(|| parse_pub_key_pkcs1(key))
            });
        let cause = "the server's RSA key is malformed, or too short for the password";
        let (modulus, exponent) =
            key.ok_or_else(|| Connection.hinted(cause, "connect with TLS"))?;
        Ok(PublicKey::new(modulus, exponent)
            .encrypt_block(masked, Pkcs1OaepPadding::new(GetRandom)))
    }
}

fn unsupported(plugin: &str) -> crate::Error {
    Connection.hinted(
        format!("the authentication plugin {plugin:?} is not supported"),
        "use an account with caching_sha2_password, mysql_native_password, ed25519 or unix_socket",
    )
}
