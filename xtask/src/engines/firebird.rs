//! Firebird 5, embedded.

use std::path::PathBuf;
use std::sync::OnceLock;

use anyhow::{Context, Error, Result, anyhow};
use collatrix_fbclient::{Api, Attachment};
use tempfile::TempDir;

use super::{Engine, Row, Server, daemon, excerpt, install};

const FILE: &str = "test.fdb";

/// Loads the engine, and sets the environment by which other programs find it too.
fn api() -> Result<&'static Api> {
    static API: OnceLock<Result<&Api>> = OnceLock::new();
    let load = || {
        let runtime = install::engine(Engine::Firebird)?;
        let locks = install::cache()?.join("firebird-locks");
        // SAFETY: Firebird takes its folders from the environment alone. The standard library locks
        // the environment against its own readers, and no other C code here runs on another thread.
        // The library is Firebird's.
        unsafe {
            std::env::set_var("FIREBIRD", &runtime);
            std::env::set_var("FIREBIRD_LOCK", locks);
            Api::load(&runtime.join("libfbclient.so.2")).map_err(Error::from_boxed)
        }
    };
    let api = API.get_or_init(load).as_ref().copied();
    api.map_err(|error| anyhow!("cannot load Firebird: {error:#}"))
}

/// A throwaway Firebird database. The connection's charset is NONE, so nothing is transliterated on
/// its way in or out: write a literal as `_utf8 'é'` or `_win1252 x'E9'`.
pub struct Firebird {
    attachment: Attachment,
    /// The declared length of `sample.s`.
    width: usize,
    folder: TempDir,
}

impl Firebird {
    pub fn start() -> Result<Self> {
        let folder = daemon::scratch()?;
        let path = folder.path().join(FILE);
        let attachment =
            Attachment::create(api()?, &path.to_string_lossy()).map_err(Error::from_boxed)?;
        Ok(Self {
            attachment,
            width: 1,
            folder,
        })
    }

    fn path(&self) -> PathBuf {
        self.folder.path().join(FILE)
    }

    /// Lets go of the database, so that another process can open it while the folder lasts.
    pub fn detach(self) -> TempDir {
        self.folder
    }

    /// Runs a statement with each list of parameters, and returns all the rows.
    pub fn query_each<P: AsRef<[u8]>>(
        &mut self,
        sql: &str,
        runs: impl IntoIterator<Item = impl AsRef<[P]>>,
    ) -> Result<Vec<Row>> {
        let mut rows = Vec::new();
        let done = self.attachment.run(sql, runs, &mut |cells| {
            rows.push(Row(cells
                .iter()
                .map(|cell| cell.map(<[u8]>::to_vec))
                .collect()));
            true
        });
        done.map_err(Error::from_boxed)
            .with_context(|| excerpt(sql))
            .map(|()| rows)
    }
}

impl Server for Firebird {
    fn query(&mut self, sql: &str) -> Result<Vec<Row>> {
        self.query_each::<&[u8]>(sql, [[]])
    }

    fn version(&mut self) -> Result<String> {
        let rows =
            self.query("SELECT RDB$GET_CONTEXT('SYSTEM', 'ENGINE_VERSION') FROM RDB$DATABASE")?;
        Ok(format!("Firebird {}", rows[0].text(0)?))
    }

    fn url(&self) -> String {
        format!("firebird://{}", self.path().display())
    }

    fn load(&mut self, texts: &[String]) -> Result<()> {
        let longest = texts.iter().map(|text| text.chars().count()).max();
        // Sort keys are cut to a multiple of the declared length, which expansions can exceed.
        self.width = longest.unwrap_or(0) * 2 + 16;
        self.execute(&format!(
            "RECREATE TABLE sample (id INT PRIMARY KEY, s VARCHAR({}) CHARACTER SET UTF8)",
            self.width
        ))?;
        let rows = texts.iter().enumerate();
        let rows = rows.map(|(id, text)| [id.to_string(), text.clone()]);
        self.query_each("INSERT INTO sample VALUES (?, ?)", rows)
            .map(drop)
    }

    fn collate(&self, column: &str, charset: &str, collation: &str) -> String {
        let width = self.width;
        format!("CAST({column} AS VARCHAR({width}) CHARACTER SET {charset}) COLLATE {collation}")
    }
}
