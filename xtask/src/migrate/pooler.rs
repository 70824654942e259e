//! An audit through PgBouncer must leave the pooled connection as it found it.

use std::os::unix::process::CommandExt;

use anyhow::{Result, ensure};
use postgres::{Config, NoTls, SimpleQueryMessage};

use super::Collatrix;
use crate::engines::daemon::{self, Daemon};
use crate::engines::{NOBODY, Postgres, Server, install};

const STATE: &str = "SELECT pg_backend_pid() || ' ' || (SELECT count(*) FROM pg_prepared_statements) \
    || ' ' || (SELECT string_agg(name || setting, '') FROM pg_settings WHERE name <> 'application_name')";

pub fn verify(collatrix: &Collatrix, postgres: &mut Postgres) -> Result<()> {
    install::debian(&["libevent-2.1-7", "libc-ares2"])?;
    let program = install::unpacked_debian("pgbouncer")?.join("usr/sbin/pgbouncer");
    postgres.execute("CREATE DATABASE pooled")?;
    let folder = daemon::scratch()?;
    let (home, server) = (folder.path().to_owned(), postgres.socket_folder().display());
    let settings = format!(
        "[databases]\npooled = host={server} user=postgres\n[pgbouncer]\nunix_socket_dir = {}\n\
         listen_port = 5432\nauth_type = any\npool_mode = transaction\ndefault_pool_size = 1\n",
        home.display()
    );
    std::fs::write(home.join("pgbouncer.ini"), settings)?;
    let is_root = install::user_id()? == 0;
    if is_root {
        std::os::unix::fs::chown(&home, Some(NOBODY), Some(NOBODY))?;
    }
    let mut daemon = Daemon::spawn(folder, "KILL", |command| {
        command.arg(program).arg("pgbouncer.ini");
        if is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
    })?;
    let connect = || {
        Ok(Config::new()
            .host_path(&home)
            .user("postgres")
            .dbname("pooled")
            .connect(NoTls)?)
    };
    let mut application = daemon.wait_for(connect)?;
    application
        .batch_execute("CREATE TABLE t (s text UNIQUE); INSERT INTO t VALUES ('a'), ('A')")?;
    let mut state = || {
        let rows =
            application
                .simple_query(STATE)?
                .into_iter()
                .filter_map(|message| match message {
                    SimpleQueryMessage::Row(row) => Some(row.get(0)?.to_owned()),
                    _ => None,
                });
        anyhow::Ok(String::from_iter(rows))
    };
    let before = state()?;
    let url = format!("postgres://postgres@/pooled?socket={}", home.display());
    ensure!(collatrix.verdict(&url, "icu:und-u-ks-level1", 1)? == "findings");
    collatrix.text(&["lock", "--db", &url, "--lock-file", "pooled.lock"], 0)?;
    ensure!(
        !before.is_empty() && state()? == before,
        "the audit has changed the pooled connection"
    );
    application.batch_execute("INSERT INTO t VALUES ('b')")?;
    println!("an audit through PgBouncer leaves nothing behind");
    Ok(())
}
