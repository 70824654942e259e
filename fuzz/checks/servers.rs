//! The checks of what a server sends: MySQL's packets, and a certificate.

use std::collections::VecDeque;
use std::io::{self, Read, Write};
use std::sync::LazyLock;
use std::time::Duration;

use base64::Engine;
use collatrix_audit::internal::{ask_mysql, trusts};
use ring::signature::{Ed25519KeyPair, KeyPair};

const PASSWORD: &str = "open sesame";

/// A server that sends each packet of a script in turn, whatever it is asked. In the script a packet
/// has one byte of length before it.
struct Scripted {
    script: VecDeque<u8>,
    unread: VecDeque<u8>,
    sequence: u8,
}

impl Read for Scripted {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.unread.is_empty()
            && let Some(length) = self.script.pop_front()
        {
            let held = usize::from(length).min(self.script.len());
            self.unread.extend([length, 0, 0, self.sequence]);
            self.unread.extend(self.script.drain(..held));
            self.sequence = self.sequence.wrapping_add(1);
        }
        self.unread.read(buffer)
    }
}

impl Write for Scripted {
    fn write(&mut self, packet: &[u8]) -> io::Result<usize> {
        let is_leaked = (packet.windows(PASSWORD.len())).any(|own| own == PASSWORD.as_bytes());
        assert!(!is_leaked, "the password is sent in clear text");
        self.sequence = packet[3].wrapping_add(1);
        Ok(packet.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A script of a login, with these packets of the plugins', and of the answers that follow it.
pub fn conversation(login: &[&[u8]]) -> Vec<u8> {
    const GREETING: &[u8] = b"\x0A8.4.2\0\x01\0\0\0twenty b\0\xFF\xF7\x2D\x02\0\xFF\xDF\x15\
        \0\0\0\0\0\0\0\0\0\0ytes of salt\0caching_sha2_password\0";
    const OK: &[u8] = b"\0\0\0\x02\0\0\0";
    const END: &[u8] = b"\xFE\0\0\x02\0";
    let version: [&[u8]; 5] = [b"\x01", b"\x03def", END, b"\x058.4.2", END];
    let rows: [&[u8]; 6] = [
        b"\x02",
        b"\x03def",
        b"\x03def",
        END,
        b"\xFC\x01\0a\xFB",
        END,
    ];
    let packets = [&[GREETING], login, &[OK, OK], &version, &[OK], &rows, &[OK]].concat();
    let framed = |packet: &[u8]| [&[packet.len() as u8], packet].concat();
    packets.into_iter().flat_map(framed).collect()
}

/// The packet with a server's public key. Any odd number will do to encrypt with.
pub fn rsa_key() -> Vec<u8> {
    let numbers = sequence(&[&der(INTEGER, &[&[0x55; 64]]), &der(INTEGER, &[&[1, 0, 1]])]);
    let rsa = sequence(&[
        &der(OID, &[b"\x2A\x86\x48\x86\xF7\x0D\x01\x01\x01"]),
        b"\x05\0",
    ]);
    let key = sequence(&[&rsa, &der(BITS, &[&[0], &numbers])]);
    let key = base64::engine::general_purpose::STANDARD.encode(key);
    format!("\x01-----BEGIN PUBLIC KEY-----\n{key}\n-----END PUBLIC KEY-----\n").into()
}

/// No script makes the client panic or give its password away.
pub fn packets(input: &[u8]) {
    static SOUND: LazyLock<Vec<u8>> = LazyLock::new(|| conversation(&[b"\x01\x04", &rsa_key()]));
    let server = Scripted {
        script: input.to_vec().into(),
        unread: VecDeque::new(),
        sequence: 0,
    };
    let url = format!("mysql://ann:{PASSWORD}@127.0.0.1/shop?sslmode=disable");
    let rows = ask_mysql(&url, server);
    if input == *SOUND {
        assert_eq!(rows.unwrap(), [["a", ""]]);
    }
}

const INTEGER: u8 = 2;
const BITS: u8 = 3;
const OCTETS: u8 = 4;
const OID: u8 = 6;
const ED25519: &[u8] = b"\x30\x05\x06\x03\x2B\x65\x70";

fn der(tag: u8, parts: &[&[u8]]) -> Vec<u8> {
    let value = parts.concat();
    let head = match (value.len() as u16).to_be_bytes() {
        [0, low @ ..0x80] => vec![tag, low],
        [0, low] => vec![tag, 0x81, low],
        [high, low] => vec![tag, 0x82, high, low],
    };
    [head, value].concat()
}

fn sequence(parts: &[&[u8]]) -> Vec<u8> {
    der(0x30, parts)
}

static ROOT_KEY: LazyLock<Ed25519KeyPair> =
    LazyLock::new(|| Ed25519KeyPair::from_seed_unchecked(&[7; 32]).unwrap());

/// The fields of a certificate that the root issues. With no `extensions` it is of version 1.
fn fields(common_name: &str, extensions: &[(&[u8], Vec<u8>)]) -> Vec<u8> {
    let name = |own: &str| {
        let part = sequence(&[&der(OID, &[b"\x55\x04\x03"]), &der(0x0C, &[own.as_bytes()])]);
        sequence(&[&der(0x31, &[&part])])
    };
    let mut fields = vec![
        der(INTEGER, &[&[1]]),
        ED25519.to_vec(),
        name("root"),
        sequence(&[b"\x17\x0D200101000000Z", b"\x17\x0D300101000000Z"]),
        name(common_name),
        sequence(&[ED25519, &der(BITS, &[&[0], ROOT_KEY.public_key().as_ref()])]),
    ];
    if !extensions.is_empty() {
        let each = extensions
            .iter()
            .flat_map(|(id, value)| sequence(&[&der(OID, &[id]), &der(OCTETS, &[value])]));
        fields.insert(0, der(0xA0, &[&der(INTEGER, &[&[2]])]));
        fields.push(der(0xA3, &[&sequence(&[&Vec::from_iter(each)])]));
    }
    fields.concat()
}

/// A certificate with these `fields`, and with the root's signature of those that were `signed`.
fn certificate(fields: &[u8], signed: &[u8]) -> Vec<u8> {
    let signature = ROOT_KEY.sign(&sequence(&[signed]));
    let signature = der(BITS, &[&[0], signature.as_ref()]);
    sequence(&[&sequence(&[fields]), ED25519, &signature])
}

const HOST: &str = "db.shop.example";

/// Certificates for `HOST`: by the common name in version 1, in one of an authority, and by a wildcard.
pub fn soundly_named() -> &'static [Vec<u8>; 3] {
    static ALL: LazyLock<[Vec<u8>; 3]> = LazyLock::new(|| {
        let is_authority = (&b"\x55\x1D\x13"[..], sequence(&[b"\x01\x01\xFF"]));
        let names = sequence(&[b"\x87\x04\x7F\0\0\x01", &der(0x82, &[b"*.shop.example"])]);
        [
            fields(HOST, &[]),
            fields(HOST, &[is_authority]),
            fields("127.0.0.2", &[(b"\x55\x1D\x11", names)]),
        ]
    });
    &ALL
}

/// A certificate is trusted only as it was signed, and only for a host that it names.
pub fn certificates(input: &[u8]) {
    static ROOT: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let own = fields("root", &[]);
        certificate(&own, &own)
    });
    const IN_2027: Duration = Duration::from_secs(1_800_000_000);
    let is_trusted =
        |signed: &[u8], host| trusts(&ROOT, &certificate(input, signed), host, IN_2027).is_ok();
    for sound in soundly_named() {
        assert_eq!(is_trusted(sound, HOST), input == sound);
    }
    let lowercase = input.to_ascii_lowercase();
    let has = |part: &[u8]| lowercase.windows(part.len()).any(|own| own == part);
    assert!(has(b".shop.example") || !is_trusted(input, HOST));
    assert!(has(b"127.0.0.2") || has(b"\x7F\0\0\x02") || !is_trusted(input, "127.0.0.2"));
}
