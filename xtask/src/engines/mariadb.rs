//! MariaDB 10.11.

use std::path::PathBuf;

use ::mysql::prelude::Queryable;
use ::mysql::{Conn, OptsBuilder, Value};
use anyhow::{Context, Result};

use super::daemon::{self, Daemon};
use super::{Engine, Row, Server, excerpt, hex, install};

/// A throwaway MariaDB, with the empty database `test`. Statements are in utf8mb4.
pub struct Mariadb {
    connection: Conn,
    pub(super) daemon: Daemon,
}

impl Mariadb {
    pub fn start() -> Result<Self> {
        Self::start_with(&[])
    }

    /// With more options, which override the usual ones.
    pub fn start_with(more: &[String]) -> Result<Self> {
        let base = install::engine(Engine::Mariadb)?;
        let folder = daemon::scratch()?;
        let (data, socket) = (folder.path().join("data"), folder.path().join("socket"));
        std::fs::create_dir_all(data.join("test"))?;
        let is_root = install::user_id()? == 0;
        // Without accounts there is no need for the system tables, which take seconds to make.
        let mut daemon = Daemon::spawn(folder, "KILL", |command| {
            command
                .arg(base.join("sbin/mariadbd"))
                .args(["--no-defaults", "--skip-networking", "--skip-grant-tables"])
                .args(is_root.then_some("--user=root"))
                .arg(format!("--basedir={}", base.display()))
                .arg(format!("--datadir={}", data.display()))
                .arg(format!("--tmpdir={}", data.display()))
                .arg(format!("--socket={}", socket.display()))
                .args(["--innodb-log-file-size=16M", "--innodb-use-native-aio=0"])
                .args(["--innodb-flush-log-at-trx-commit=0", "--sync-frm=0"])
                .args(["--character-set-server=utf8mb4", "--max-allowed-packet=1G"])
                .args(["--max-sort-length=65536", "--sort-buffer-size=64M"])
                .args(["--group-concat-max-len=1G", "--max-heap-table-size=1G"])
                .args(more);
        })?;
        let options = OptsBuilder::new()
            .socket(socket.to_str())
            .user(Some("root"))
            .db_name(Some("test"))
            .init(vec!["SET NAMES utf8mb4, character_set_results = NULL"]);
        let connection = daemon.wait_for(|| Ok(Conn::new(options.clone())?))?;
        Ok(Self { connection, daemon })
    }

    pub fn socket(&self) -> PathBuf {
        self.daemon.folder().join("socket")
    }
}

impl Server for Mariadb {
    fn query(&mut self, sql: &str) -> Result<Vec<Row>> {
        // The text protocol sends nothing but bytes and NULL.
        let cell = |value| match value {
            Value::Bytes(bytes) => Some(bytes),
            _ => None,
        };
        let row = |row: ::mysql::Row| Row(row.unwrap().into_iter().map(cell).collect());
        let rows = self.connection.query_map(sql, row);
        rows.with_context(|| excerpt(sql))
    }

    fn version(&mut self) -> Result<String> {
        let rows = self.query("SELECT SUBSTRING_INDEX(VERSION(), '-', 1)")?;
        Ok(format!("MariaDB {}", rows[0].text(0)?))
    }

    fn url(&self) -> String {
        let socket = self.socket();
        format!("mysql://root@localhost/test?socket={}", socket.display())
    }

    fn load(&mut self, texts: &[String]) -> Result<()> {
        let longest = texts.iter().map(String::len).max();
        // Sort keys are cut to a multiple of the declared length, which expansions can exceed.
        let width = (longest.unwrap_or(0) * 2 + 16).min(16_000);
        self.execute(&format!(
            "CREATE OR REPLACE TABLE sample (id INT PRIMARY KEY, \
             s VARCHAR({width}) CHARACTER SET utf8mb4 COLLATE utf8mb4_nopad_bin) ENGINE = MyISAM"
        ))?;
        let row = |(id, text): (usize, &String)| format!("({id},x'{}')", hex(text.as_bytes()));
        let rows: Vec<String> = texts.iter().enumerate().map(row).collect();
        rows.chunks(20_000).try_for_each(|rows| {
            self.execute(&format!("INSERT INTO sample VALUES {}", rows.join(",")))
        })
    }

    fn collate(&self, column: &str, charset: &str, collation: &str) -> String {
        format!("CONVERT({column} USING {charset}) COLLATE `{collation}`")
    }
}
