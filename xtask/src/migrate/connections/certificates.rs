//! Certificates of the kinds that the engines' manuals have people make, and some that are unsound.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use anyhow::Result;

use super::Outcome::{self, Connects, Refused};
use super::{Bench, SECRET};
use crate::engines::{NOBODY, install};

const SETTINGS: &str = "\
[authority]\nbasicConstraints = critical, CA:TRUE
[constrained]\nbasicConstraints = critical, CA:TRUE\nnameConstraints = critical, permitted;DNS:db.invalid
[named]\nbasicConstraints = CA:FALSE\nsubjectAltName = DNS:localhost
[elsewhere]\nsubjectAltName = DNS:db.invalid
[numbered]\nsubjectAltName = IP:127.0.0.1
[for_clients]\nextendedKeyUsage = clientAuth
[ca]\ndefault_ca = lists
[lists]\ndatabase = index.txt\ncrlnumber = crlnumber\ndefault_md = sha256\ndefault_crl_days = 2
[unnumbered]\ndatabase = index.txt\ndefault_md = sha256\ndefault_crl_days = 2\n";

const PSS: &str = "-sigopt rsa_padding_mode:pss -sigopt rsa_pss_saltlen:digest";

/// Each file's name, its key, its common name, its issuer, and more for `openssl x509`. One with no
/// issuer signs itself, and one with no extensions is of X.509 version 1.
const CERTIFICATES: &[[&str; 5]] = &[
    ["ours", "rsa", "root", "", ""],
    ["other", "p256", "other", "", ""],
    ["namesake", "rsa2", "root", "", ""],
    ["self", "rsa2", "localhost", "", ""],
    ["root521", "p521", "root521", "", ""],
    ["server", "rsa2", "server", "ours", "-extensions named"],
    ["v1", "rsa2", "localhost", "ours", ""],
    ["v1-ip", "rsa2", "127.0.0.1", "ours", ""],
    ["numbered", "rsa2", "server", "ours", "-extensions numbered"],
    ["middle", "p256", "middle", "ours", "-extensions authority"],
    ["chained", "rsa2", "localhost", "middle", ""],
    ["curved", "p521", "localhost", "root521", ""],
    ["curved512", "p521", "localhost", "root521", "-sha512"],
    ["expired", "rsa2", "localhost", "ours", "-days -1"],
    [
        "elsewhere",
        "rsa2",
        "localhost",
        "ours",
        "-extensions elsewhere",
    ],
    [
        "misused",
        "rsa2",
        "localhost",
        "ours",
        "-extensions for_clients",
    ],
    ["forged", "rsa2", "localhost", "namesake", ""],
    ["leaf", "p256", "leaf", "ours", ""],
    ["by-leaf", "rsa2", "localhost", "leaf", ""],
    [
        "fenced",
        "p256",
        "fenced",
        "ours",
        "-extensions constrained",
    ],
    ["strayed", "rsa2", "shop.test", "fenced", ""],
    ["wild", "rsa2", "*.shop.test", "ours", ""],
    ["client", "p256", "certified", "ours", ""],
    ["client521", "p521", "certified", "ours", ""],
    ["pss", "rsa2", "localhost", "ours", PSS],
];

/// A server's certificate, the root to trust, the host, and what a full check comes to.
pub const SERVED: &[(&str, &str, &str, Outcome)] = &[
    ("self", "self", "localhost", Connects),
    ("self", "self", "127.0.0.1", Refused("is not for 127.0.0.1")),
    ("self", "ours", "localhost", Refused("trusted root")),
    ("v1", "ours", "localhost", Connects),
    ("v1", "other", "localhost", Refused("trusted root")),
    ("numbered", "ours", "127.0.0.1", Connects),
    (
        "numbered",
        "ours",
        "localhost",
        Refused("is not for localhost"),
    ),
    ("chained", "ours", "localhost", Connects),
    ("curved", "root521", "localhost", Connects),
    ("curved", "ours", "localhost", Refused("trusted root")),
    ("curved512", "root521", "localhost", Connects),
    ("expired", "ours", "localhost", Refused("certificate")),
    (
        "elsewhere",
        "ours",
        "localhost",
        Refused("is not for localhost"),
    ),
    ("misused", "ours", "localhost", Refused("certificate")),
    ("forged", "ours", "localhost", Refused("trusted root")),
    ("by-leaf", "ours", "localhost", Refused("certificate")),
    ("server", "ours", "localhost", Connects),
    (
        "server",
        "ours",
        "127.0.0.1",
        Refused("is not for 127.0.0.1"),
    ),
];

/// Makes `NAME.crt` and `NAME.key` for each; `locked.key`, which is `client.key` under a passphrase;
/// `revoked.crl`, which revokes `server`; `empty.crl`; and `v1.crl`, which is empty and of version 1.
pub fn make(bench: &Bench<'_>) -> Result<()> {
    install::debian(&["openssl"])?;
    let openssl = |arguments: &str| {
        let mut command = Command::new("openssl");
        install::output(
            command
                .args(arguments.split_whitespace())
                .current_dir(bench.home()),
        )
    };
    for (name, text) in [
        ("settings", SETTINGS),
        ("index.txt", ""),
        ("crlnumber", "01"),
    ] {
        bench.write(name, text, 0o600)?;
    }
    for (name, kind) in [
        ("rsa", "RSA"),
        ("rsa2", "RSA"),
        ("p256", "EC -pkeyopt ec_paramgen_curve:P-256"),
        ("p521", "EC -pkeyopt ec_paramgen_curve:P-521"),
    ] {
        openssl(&format!("genpkey -algorithm {kind} -out {name}"))?;
    }
    for [name, key, common, issuer, more] in CERTIFICATES {
        bench.copy(key, &format!("{name}.key"), 0o600)?;
        let request = format!("req -new -key {key} -subj /CN={common}");
        if issuer.is_empty() {
            openssl(&format!("{request} -x509 -days 2 -out {name}.crt"))?;
        } else {
            openssl(&format!("{request} -out request"))?;
            let file = if more.contains("-extensions") {
                "-extfile settings"
            } else {
                ""
            };
            let mut chain = openssl(&format!(
                "x509 -req -in request -days 2 -CA {issuer}.crt -CAkey {issuer}.key -CAcreateserial {file} {more}"
            ))?;
            if CERTIFICATES
                .iter()
                .any(|own| own[0] == *issuer && !own[3].is_empty())
            {
                chain.extend(fs::read(bench.home().join(format!("{issuer}.crt")))?);
            }
            bench.write(&format!("{name}.crt"), chain, 0o644)?;
        }
        // PostgreSQL runs as nobody, and wants its key to itself.
        if install::user_id()? == 0 {
            std::os::unix::fs::chown(bench.home().join(format!("{name}.key")), Some(NOBODY), None)?;
        }
    }
    openssl(&format!(
        "pkey -in p256 -aes128 -passout pass:{SECRET} -out locked.key"
    ))?;
    for step in [
        "-gencrl -name unnumbered -out v1.crl",
        "-gencrl -out empty.crl",
        "-revoke server.crt",
        "-gencrl -out revoked.crl",
    ] {
        openssl(&format!(
            "ca -config settings -cert ours.crt -keyfile ours.key {step}"
        ))?;
    }
    Ok(fs::set_permissions(
        bench.home(),
        Permissions::from_mode(0o755),
    )?)
}
