//! The cases for `psql`.

use std::process::Command;
use std::time::{Duration, Instant};

use anyhow::{Result, ensure};

use super::Outcome::{self, Admitted, Connects, Declined, Refused};
use super::certificates::SERVED;
use super::{Bench, TABLE, free_port, silent_port};
use crate::engines::{Engine, Postgres, Server, install};

/// Each user can get in only one way, so a login shows which way was taken.
const RULES: &str = "\
local all postgres trust
local all ann scram-sha-256
host all ann,odd 127.0.0.1/32 scram-sha-256
hostssl all secure 127.0.0.1/32 scram-sha-256
hostnossl all plain 127.0.0.1/32 trust
hostssl all trusted 127.0.0.1/32 trust
hostssl all certified 127.0.0.1/32 cert\n";

/// Variables, a URL or a connection string, and the outcome. `<tcp>` is the server's host and port.
type Case<'a> = (&'a str, &'a str, Outcome);

const PASSWORD: &str = "PGPASSWORD=sesame";

#[rustfmt::skip]
const PLACES: &[Case<'_>] = &[
    (PASSWORD, "postgres://ann@<tcp>/shop", Connects),
    ("", "postgresql://ann:sesame@<tcp>/shop", Connects),
    ("", "postgres://ann:sesame2@<tcp>/shop", Refused("password authentication failed")),
    ("", "postgres://ann@<tcp>/shop", Refused("PGPASSWORD")),
    (PASSWORD, "postgres://ann@<tcp>", Refused("\"ann\" does not exist")),
    (PASSWORD, "postgres://?host=127.0.0.1&port=<port>&user=ann&dbname=shop", Connects),
    (PASSWORD, "postgres://ann@/shop?host=<folder>&sslmode=verify-ca", Connects),
    (PASSWORD, "postgres://ann@/shop?hostaddr=127.0.0.1", Connects),
    ("PGHOST=<folder> PGUSER=ann PGDATABASE=shop PGPASSWORD=sesame", "postgres://", Connects),
    ("PGUSER=plain PGDATABASE=postgres PGPASSWORD=sesame2", "postgres://ann:sesame@<tcp>/shop", Connects),
    ("", r"host=127.0.0.1 user = odd dbname='shop' password='sesame: \'\\'", Connects),
    ("", "host=127.0.0.1 user=ann password='sesame", Refused("never closed")),
    (PASSWORD, "postgres://ann@<tcp>/shop?colour=red", Refused("unknown option")),
    (PASSWORD, "postgres://ann@<tcp>/shop?application_name=a&keepalives=1&keepalives_idle=9&client_encoding=LATIN1&gssencmode=disable", Connects),
    (PASSWORD, "postgres://ann@<tcp>/shop?options=-c%20work_mem%3D1MB", Connects),
    (PASSWORD, "postgres://ann@<tcp>/shop?options=-c%20colour%3Dred", Refused("colour")),
    ("PGPASSWORD=sesame PGOPTIONS=--colour=red", "postgres://ann@<tcp>/shop", Refused("colour")),
    (PASSWORD, "postgres://ann@<tcp>/shop?connect_timeout=soon", Refused("bad connect_timeout")),
    (PASSWORD, "postgres://ann@127.0.0.1:<silent>/shop?connect_timeout=1", Refused("timed out")),
    ("PGPASSWORD=sesame PGCONNECT_TIMEOUT=2", "postgres://ann@127.0.0.1:<silent>,<tcp>/shop", Connects),
    (PASSWORD, "postgres://ann@<tcp>/shop?target_session_attrs=read-write", Connects),
    (PASSWORD, "postgres://ann@<tcp>/shop?target_session_attrs=prefer-standby", Connects),
    (PASSWORD, "postgres://ann@<tcp>/shop?target_session_attrs=standby", Refused("target_session_attrs")),
    (PASSWORD, "postgres://ann@<tcp>/shop?gssencmode=require", Refused("gssencmode")),
    (PASSWORD, "postgres://ann@<tcp>/shop?require_auth=scram-sha-256", Declined("require_auth")),
];

const PASSWORD_FILE: &str = "# a comment\n127.0.0.1:1:*:*:sesame2\n*:*:postgres:ann:sesame2\n\
    127.0.0.1:<port>:shop:ann:sesame\r\n<folder>:*:*:ann:sesame\n*:*:*:odd:sesame\\: '\\\\\n*:*:*:*:sesame2\n";
const SERVICE_FILE: &str = "[first]\ndbname=postgres\n\n# a comment\n[shop]\nhost=127.0.0.1\nport=<port>\n\
    user=secure\ndbname=shop\npassword=sesame\n[broken]\nsesame\n";

#[rustfmt::skip]
const FILES: &[Case<'_>] = &[
    ("", "postgres://ann@<tcp>/shop", Connects),
    ("", "postgres://odd@<tcp>/shop", Connects),
    ("", "postgres://ann@/shop?host=<folder>", Connects),
    ("", "postgres://ann@<tcp>/postgres", Refused("password authentication failed")),
    ("", "postgres://ann@localhost/shop", Refused("password authentication failed")),
    (PASSWORD, "postgres://ann@<tcp>/postgres", Connects),
    ("PGPASSFILE=passwords", "postgres://secure@<tcp>/shop", Connects),
    ("", "postgres://secure@<tcp>/shop?passfile=passwords", Connects),
    ("PGPASSFILE=public", "postgres://secure@<tcp>/shop", Refused("chmod 600")),
    ("", "service=shop", Connects),
    ("PGSERVICE=shop PGDATABASE=postgres PGPASSWORD=sesame2", "postgres://", Connects),
    ("", "postgres:///postgres?service=shop", Connects),
    ("", "service=shop sslmode=disable", Refused("no encryption")),
    ("PGSERVICEFILE=etc/pg_service.conf", "service=shared", Connects),
    ("PGSYSCONFDIR=etc", "service=shared", Connects),
    ("PGSERVICEFILE=missing", "service=shop", Refused("cannot read missing")),
    ("PGSYSCONFDIR=etc", "service=missing", Refused("not defined")),
    ("", "service=broken", Refused("line 12")),
];

#[rustfmt::skip]
const MODES: &[Case<'_>] = &[
    ("", "postgres://plain@<tcp>/shop", Connects),
    ("", "postgres://plain@<tcp>/shop?sslmode=allow", Connects),
    ("", "postgres://plain@<tcp>/shop?sslmode=require", Refused("SSL encryption")),
    ("PGREQUIRESSL=1", "postgres://plain@<tcp>/shop", Refused("SSL encryption")),
    ("", "postgres://plain@<tcp>/shop?ssl=true", Refused("SSL encryption")),
    ("", "postgres://trusted@<tcp>/shop", Connects),
    ("", "postgres://trusted@<tcp>/shop?sslmode=allow", Connects),
    ("PGSSLMODE=disable", "postgres://trusted@<tcp>/shop", Refused("no encryption")),
    ("PGSSLMODE=sesame", "postgres://trusted@<tcp>/shop", Refused("$PGSSLMODE has an unknown sslmode")),
    ("", "postgres://trusted@<tcp>/shop?sslmode=require&sslnegotiation=direct", Connects),
    ("", "postgres://trusted@<tcp>/shop?sslnegotiation=direct", Refused("too weak")),
    ("", "postgres://trusted@<tcp>/shop?sslmode=verify-ca", Refused("no root")),
    ("", "postgres://trusted@<tcp>/shop?sslmode=verify-ca&sslrootcert=ours.crt", Connects),
    ("", "postgres://trusted@<tcp>/shop?sslmode=verify-ca&sslrootcert=settings", Refused("holds no root")),
    ("PGSSLMODE=verify-ca PGSSLROOTCERT=missing", "postgres://trusted@<tcp>/shop", Refused("cannot read")),
    ("PGSSLMODE=require PGSSLROOTCERT=missing", "postgres://trusted@<tcp>/shop", Connects),
    ("PGSSLMODE=require PGSSLROOTCERT=other.crt", "postgres://trusted@<tcp>/shop", Refused("trusted root")),
    ("PGSSLROOTCERT=other.crt PGPASSWORD=sesame", "postgres://ann@<tcp>/shop", Connects),
    (PASSWORD, "postgres://ann@<tcp>/shop?sslrootcert=other.crt", Declined("trusted root")),
    ("SSL_CERT_FILE=ours.crt", "postgres://trusted@localhost/shop?sslmode=verify-full&sslrootcert=other.crt", Refused("trusted root")),
    ("SSL_CERT_FILE=ours.crt", "postgres://trusted@localhost/shop?sslrootcert=system", Connects),
    ("SSL_CERT_FILE=other.crt", "postgres://trusted@localhost/shop?sslrootcert=system", Refused("trusted root")),
    ("SSL_CERT_FILE=ours.crt", "postgres://trusted@<tcp>/shop?sslrootcert=system", Refused("is not for")),
    ("SSL_CERT_FILE=ours.crt", "postgres://trusted@localhost/shop?sslrootcert=system&sslmode=require", Refused("too weak")),
    ("", "postgres://trusted@localhost/shop?hostaddr=127.0.0.1&sslmode=verify-full&sslrootcert=ours.crt", Connects),
    ("", "postgres://trusted@<tcp>/shop?sslmode=verify-ca&sslrootcert=ours.crt&sslcrl=empty.crl", Connects),
    ("", "postgres://trusted@<tcp>/shop?sslmode=verify-ca&sslrootcert=ours.crt&sslcrl=revoked.crl", Refused("revoked")),
    ("", "postgres://trusted@<tcp>/shop?sslmode=verify-ca&sslrootcert=ours.crt&sslcrl=v1.crl", Declined("version 2")),
    (PASSWORD, "postgres://secure@<tcp>/shop?channel_binding=require", Connects),
    (PASSWORD, "postgres://secure@<tcp>/shop?channel_binding=disable", Connects),
    (PASSWORD, "postgres://ann@<tcp>/shop?channel_binding=require&sslmode=disable", Refused("channel binding")),
    ("PGCHANNELBINDING=require", "postgres://trusted@<tcp>/shop", Refused("channel binding")),
    ("", "postgres://certified@<tcp>/shop?sslcert=client.crt&sslkey=client.key", Connects),
    ("PGSSLCERT=client.crt PGSSLKEY=client.key", "postgres://certified@<tcp>/shop", Connects),
    ("", "postgres://certified@<tcp>/shop", Refused("client certificate")),
    ("", "postgres://certified@<tcp>/shop?sslcert=client.crt&sslkey=server.key", Refused("not the private key")),
    ("", "postgres://certified@<tcp>/shop?sslcert=client.crt&sslkey=public.key&sslmode=require", Refused("chmod 600")),
    (PASSWORD, "postgres://ann@<tcp>/shop?sslcert=client.crt&sslkey=public.key", Connects),
    ("", "postgres://certified@<tcp>/shop?sslcert=client.crt&sslkey=locked.key&sslpassword=sesame", Declined("passphrase")),
    ("", "postgres://certified@<tcp>/shop?sslcert=client521.crt&sslkey=client521.key", Declined("P-384")),
];

/// With the root, the certificate and the key in `~/.postgresql`.
#[rustfmt::skip]
const USUAL_FILES: &[Case<'_>] = &[
    ("", "postgres://certified@localhost/shop?sslmode=verify-full", Connects),
    ("", "postgres://certified@<tcp>/shop?sslcertmode=disable", Refused("client certificate")),
];

struct Cases<'a> {
    bench: &'a Bench<'a>,
    server: Postgres,
    port: u16,
    silent: u16,
}

impl Cases<'_> {
    fn fill(&self, text: &str) -> String {
        text.replace("<tcp>", "127.0.0.1:<port>")
            .replace("<port>", &self.port.to_string())
            .replace("<silent>", &self.silent.to_string())
            .replace("<folder>", &self.server.socket_folder().to_string_lossy())
    }

    fn run(&self, cases: &[Case<'_>]) -> Result<()> {
        let program = install::clients(Engine::Postgres18)?.join("psql");
        for (variables, url, outcome) in cases {
            // No default may lead to another server.
            let variables = self.fill(&format!("PGHOST=127.0.0.1 PGPORT=<port> {variables}"));
            let (url, mut psql) = (self.fill(url), Command::new(&program));
            psql.args(["-XAtwc", "SELECT current_database()", &url]);
            self.bench.compare(&mut psql, &url, &variables, *outcome)?;
        }
        Ok(())
    }

    fn set(&mut self, settings: &[(&str, &str)]) -> Result<()> {
        for (name, value) in settings {
            self.server
                .execute(&format!("ALTER SYSTEM SET {name} = '{value}'"))?;
        }
        self.server.execute("SELECT pg_reload_conf()")?;
        let start = Instant::now();
        for (name, value) in settings {
            while self.server.query(&format!("SHOW {name}"))?[0].text(0)? != *value {
                ensure!(
                    start.elapsed().as_secs() < 60,
                    "the server does not take {name}"
                );
                std::thread::sleep(Duration::from_millis(5));
            }
        }
        Ok(())
    }

    fn serve(&mut self, certificate: &str) -> Result<()> {
        let path = self.bench.home().join(certificate).display().to_string();
        self.set(&[
            ("ssl_cert_file", &format!("{path}.crt")),
            ("ssl_key_file", &format!("{path}.key")),
            ("ssl", "on"),
        ])
    }
}

pub fn verify(bench: &Bench<'_>) -> Result<()> {
    bench.write("hba.conf", RULES, 0o644)?;
    let (home, port, (_listener, silent)) = (bench.home().display(), free_port()?, silent_port()?);
    let options = [
        "--listen_addresses=127.0.0.1".to_owned(),
        format!("--hba_file={home}/hba.conf"),
        format!("--ssl_ca_file={home}/ours.crt"),
    ];
    let mut server = Postgres::start_with(Engine::Postgres18, port, &options)?;
    for user in ["ann", "odd", "secure", "plain", "trusted", "certified"] {
        server.execute(&format!("CREATE USER {user} SUPERUSER PASSWORD 'sesame'"))?;
    }
    server.execute(r"ALTER USER odd PASSWORD 'sesame: ''\'")?;
    server.execute(TABLE)?;
    server.execute("CREATE DATABASE shop TEMPLATE postgres")?;
    let mut cases = Cases {
        bench,
        server,
        port,
        silent,
    };
    cases.run(PLACES)?;
    let required = "postgres://plain@<tcp>/shop?sslmode=require";
    cases.run(&[("", required, Refused("does not support TLS"))])?;

    cases.serve("server")?;
    bench.copy("client.key", "public.key", 0o644)?;
    cases.run(MODES)?;

    bench.write(".pgpass", cases.fill(PASSWORD_FILE), 0o600)?;
    bench.write("passwords", "*:*:*:*:sesame", 0o600)?;
    bench.copy("passwords", "public", 0o644)?;
    let services = cases.fill(SERVICE_FILE);
    bench.write(
        "etc/pg_service.conf",
        services.replace("[shop]", "[shared]"),
        0o644,
    )?;
    bench.write(".pg_service.conf", services, 0o644)?;
    cases.run(FILES)?;

    cases.serve("v1")?;
    bench.copy("ours.crt", ".postgresql/root.crt", 0o644)?;
    bench.copy("client.crt", ".postgresql/postgresql.crt", 0o644)?;
    bench.copy("client.key", ".postgresql/postgresql.key", 0o600)?;
    cases.run(USUAL_FILES)?;
    std::fs::remove_dir_all(bench.home().join(".postgresql"))?;

    verify_certificates(&mut cases)
}

fn verify_certificates(cases: &mut Cases<'_>) -> Result<()> {
    let own = [
        ("v1-ip", "ours", "127.0.0.1", Connects),
        ("chained", "middle", "localhost", Admitted),
        ("pss", "ours", "localhost", Connects),
        ("wild", "ours", "db.shop.test", Connects),
        ("wild", "ours", "a.db.shop.test", Refused("is not for")),
        (
            "v1-ip",
            "ours",
            "localhost",
            Refused("is not for localhost"),
        ),
        (
            "strayed",
            "ours",
            "shop.test",
            Refused("NameConstraintViolation"),
        ),
    ];
    for (certificate, root, host, outcome) in SERVED.iter().chain(&own) {
        cases.serve(certificate)?;
        let url = format!(
            "postgres://trusted@{host}/shop?hostaddr=127.0.0.1&sslmode=verify-full&sslrootcert={root}.crt&application_name={certificate}"
        );
        cases.run(&[("", &url, *outcome)])?;
    }
    // With no root any certificate will do, and the login can be bound to it.
    let bound = "postgres://secure@<tcp>/shop?channel_binding=require";
    let older = format!("{bound}&ssl_max_protocol_version=TLSv1.2");
    for certificate in ["self", "v1", "expired", "curved"] {
        cases.serve(certificate)?;
        cases.run(&[(PASSWORD, bound, Connects), (PASSWORD, &older, Connects)])?;
    }
    cases.set(&[("ssl_groups", "secp521r1")])?;
    cases.run(&[(PASSWORD, bound, Connects), (PASSWORD, &older, Connects)])?;
    for certificate in ["pss", "curved512"] {
        cases.serve(certificate)?;
        cases.run(&[(PASSWORD, bound, Declined("channel binding"))])?;
    }
    cases.set(&[("ssl_max_protocol_version", "TLSv1.2")])?;
    let newer = "postgres://ann@<tcp>/shop?ssl_min_protocol_version=TLSv1.3";
    let required = format!("{newer}&sslmode=require");
    cases.run(&[
        (PASSWORD, &required, Refused("TLS handshake")),
        (PASSWORD, newer, Declined("TLS handshake")),
    ])
}
