//! TLS must be verified when that is asked for, and a password be taken from the environment.

use std::fs::{self, Permissions};
use std::net::{Ipv4Addr, TcpListener};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use anyhow::{Result, ensure};

use super::Collatrix;
use crate::engines::{Engine, Mysql, NOBODY, Postgres, Server, install};

const PASSWORD: &str = "open sesame";
const TABLE: &str = "CREATE TABLE t (s VARCHAR(9) UNIQUE)";

/// Makes two authorities, and a certificate for `localhost` that the first has signed.
fn make_certificates(folder: &Path) -> Result<()> {
    install::debian(&["openssl"])?;
    let own = "-CA ours.pem -CAkey ours.key -addext subjectAltName=DNS:localhost -addext basicConstraints=CA:FALSE";
    for (name, more) in [("ours", ""), ("other", ""), ("server", own)] {
        let arguments = format!(
            "req -x509 -newkey rsa:2048 -nodes -days 2 -subj /CN={name} -keyout {name}.key -out {name}.pem {more}"
        );
        install::output(
            Command::new("openssl")
                .args(arguments.split_whitespace())
                .current_dir(folder),
        )?;
    }
    fs::set_permissions(folder, Permissions::from_mode(0o755))?;
    if install::user_id()? == 0 {
        std::os::unix::fs::chown(folder.join("server.key"), Some(NOBODY), None)?;
    }
    Ok(())
}

fn free_port() -> Result<u16> {
    Ok(TcpListener::bind((Ipv4Addr::LOCALHOST, 0))?
        .local_addr()?
        .port())
}

pub fn verify(collatrix: &Collatrix) -> Result<()> {
    let folder = tempfile::tempdir()?;
    make_certificates(folder.path())?;
    let at = folder.path().display();
    let rules = "local all all trust\nhostssl all all 127.0.0.1/32 scram-sha-256\n";
    fs::write(folder.path().join("hba.conf"), rules)?;
    let options = |text: String| Vec::from_iter(text.split(' ').map(String::from));

    let postgres_port = free_port()?;
    let mut postgres = Postgres::start_with(
        Engine::Postgres15,
        postgres_port,
        &options(format!(
            "--listen_addresses=127.0.0.1 --ssl=on --ssl_cert_file={at}/server.pem --ssl_key_file={at}/server.key --hba_file={at}/hba.conf"
        )),
    )?;
    postgres.execute(&format!("ALTER ROLE postgres PASSWORD '{PASSWORD}'"))?;
    postgres.execute(TABLE)?;
    let start = |engine| {
        let port = free_port()?;
        let more = options(format!(
            "--skip-networking=0 --bind-address=127.0.0.1 --port={port} --ssl-cert={at}/server.pem --ssl-key={at}/server.key"
        ));
        let mut server = Mysql::start_with(engine, &more)?;
        server.execute(TABLE).map(|()| (server, port))
    };
    let (_mariadb, mariadb_port) = start(Engine::Mariadb)?;
    let (mut mysql, mysql_port) = start(Engine::Mysql)?;
    mysql.execute(&format!("CREATE USER reader IDENTIFIED BY '{PASSWORD}'"))?;
    mysql.execute("GRANT SELECT ON test.* TO reader")?;

    let run = |url: &str, password: &str, status| {
        let mut command = collatrix.command(&["migrate", "--to", "icu:und", "--db", url]);
        let text = Collatrix::run(command.env("COLLATRIX_DB_PASSWORD", password), status)?;
        ensure!(!text.contains(password), "the password is shown: {text}");
        Ok(text)
    };
    // The first login is the one that must send the password, which without TLS takes RSA.
    run(
        &format!("mysql://reader@localhost:{mysql_port}/test?sslmode=disable"),
        PASSWORD,
        0,
    )?;
    for place in [
        format!("mysql://reader@HOST:{mysql_port}/test"),
        format!("postgres://postgres@HOST:{postgres_port}/postgres"),
        format!("mysql://root@HOST:{mariadb_port}/test"),
    ] {
        for (host, mode, authority, status) in [
            ("localhost", "verify-full", "ours", 0),
            ("localhost", "verify-full", "other", 2),
            ("127.0.0.1", "verify-full", "ours", 2),
            ("127.0.0.1", "verify-ca", "ours", 0),
            ("127.0.0.1", "verify-ca", "other", 2),
        ] {
            let url = format!(
                "{}?sslmode={mode}&sslrootcert={at}/{authority}.pem",
                place.replace("HOST", host)
            );
            let text = run(&url, PASSWORD, status)?;
            ensure!(status == 0 || text.contains("certificate"), "{url}: {text}");
        }
        run(&place.replace("HOST", "localhost"), PASSWORD, 0)?;
    }
    for (mode, authority, status) in [
        ("verify-full", "ours", 0),
        ("verify-ca", "other", 2),
        ("require", "other", 2),
        ("verify-ca", "missing", 2),
        ("disable", "ours", 2),
    ] {
        let url = format!("postgres://postgres@localhost:{postgres_port}");
        let mut command = collatrix.command(&["migrate", "--to", "icu:und", "--db", &url]);
        command.envs([
            ("PGPASSWORD", PASSWORD),
            ("PGSSLMODE", mode),
            ("PGDATABASE", "postgres"),
        ]);
        Collatrix::run(
            command.env("PGSSLROOTCERT", format!("{at}/{authority}.pem")),
            status,
        )?;
    }
    let refusal = run(
        &format!("postgres://postgres@localhost:{postgres_port}/postgres"),
        "open barley",
        2,
    )?;
    ensure!(
        refusal.contains("password authentication failed"),
        "{refusal}"
    );
    println!("TLS is verified, and passwords are not shown");
    Ok(())
}
