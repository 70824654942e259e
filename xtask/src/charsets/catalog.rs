//! The rows of charsets.json, from each engine's own catalog.

use anyhow::{Result, ensure};

use crate::engines::Server;

/// Reads a server's catalog.
pub type List = fn(&mut dyn Server) -> Result<Vec<Entry>>;

#[derive(Clone, serde::Serialize)]
pub struct Entry {
    pub name: String,
    pub id: Option<i64>,
    pub aliases: Vec<String>,
    pub default_collation: Option<String>,
    pub min_bytes: usize,
    pub max_bytes: usize,
    pub pad: &'static str,
    pub refuses_nul: bool,
    /// The name of an algorithm or a file. Empty until the charset has been probed.
    pub mapping: String,
}

impl Entry {
    fn new(name: String, max_bytes: i64) -> Self {
        let (mapping, pad) = match name.rsplit(':').next().unwrap_or_default() {
            "binary" | "OCTETS" => ("raw", "00"),
            "NONE" | "SQL_ASCII" => ("raw", "20"),
            "UTF-8" | "UTF8" | "utf8mb4" => ("utf-8", "20"),
            "utf8mb3" | "UNICODE_FSS" => ("utf-8-bmp", "20"),
            "ucs2" => ("ucs-2be", "0020"),
            "UTF-16BE" | "utf16" => ("utf-16be", "0020"),
            "UTF-16LE" | "utf16le" => ("utf-16le", "2000"),
            "UTF-32BE" | "utf32" => ("utf-32be", "00000020"),
            "UTF-32LE" => ("utf-32le", "20000000"),
            _ => ("", "20"),
        };
        Self {
            refuses_nul: name.starts_with("postgres:"),
            name,
            id: None,
            aliases: Vec::new(),
            default_collation: None,
            min_bytes: pad.len() / 2,
            max_bytes: max_bytes as usize,
            pad,
            mapping: mapping.into(),
        }
    }

    pub fn bare_name(&self) -> &str {
        self.name.rsplit(':').next().unwrap_or_default()
    }
}

/// The standards' names in IANA's registry, and after a slash their aliases, by their most bytes.
/// An alias is never an engine's name for something else.
const STANDARDS: [(i64, &str); 4] = [
    (4, "UTF-8 UTF-16BE UTF-16LE UTF-32BE UTF-32LE GB18030"),
    (
        1,
        "US-ASCII/ASCII ISO-8859-1 ISO-8859-2 ISO-8859-3 ISO-8859-4 ISO-8859-5 ISO-8859-6 \
         ISO-8859-7 ISO-8859-8 ISO-8859-9 ISO-8859-10 ISO-8859-11 ISO-8859-13 ISO-8859-14 \
         ISO-8859-15 ISO-8859-16 windows-874/cp874 windows-1250 windows-1251 windows-1252/cp1252 \
         windows-1253/cp1253 windows-1254/cp1254 windows-1255/cp1255 windows-1256 windows-1257 \
         windows-1258/cp1258 IBM437/cp437 cp737 IBM775/cp775 IBM850 IBM852 IBM855/cp855 \
         IBM857/cp857 IBM858/cp858/IBM00858 IBM860/cp860 IBM861/cp861 IBM862/cp862 IBM863/cp863 \
         IBM864/cp864 IBM865/cp865 IBM866 IBM869/cp869 KOI8-R KOI8-U TIS-620",
    ),
    (2, "Shift_JIS Windows-31J EUC-KR cp949 GB2312 GBK Big5"),
    (3, "EUC-JP"),
];

pub fn standards() -> Vec<Entry> {
    let entry = |names: &str, max_bytes| {
        let mut names = names.split('/').map(String::from);
        let mut entry = Entry::new(names.next().unwrap_or_default(), max_bytes);
        entry.aliases = names.collect();
        entry
    };
    let group = |(most, names): (i64, &'static str)| names.split(' ').map(move |n| entry(n, most));
    STANDARDS.into_iter().flat_map(group).collect()
}

pub fn mysql(server: &mut dyn Server) -> Result<Vec<Entry>> {
    let version = server.version()?.to_lowercase();
    let dialect = version.split(' ').next().unwrap_or_default();
    let rows = server.query(
        "SELECT s.character_set_name, maxlen, id, default_collate_name \
         FROM information_schema.character_sets s JOIN information_schema.collations \
         ON collation_name = default_collate_name ORDER BY 1",
    )?;
    let mut entries = Vec::new();
    for row in rows {
        let mut entry = Entry::new(format!("{dialect}:{}", row.text(0)?), row.number(1)?);
        entry.id = Some(row.number(2)?);
        entry.default_collation = Some(format!("{dialect}:{}", row.text(3)?));
        entry
            .aliases
            .extend((row.text(0)? == "utf8mb3").then(|| "utf8".into()));
        entries.push(entry);
    }
    Ok(entries)
}

/// The server cannot list its aliases, but it says what each of these means.
const POSTGRES_ALIASES: &str = "ABC ALT ISO88591 ISO88592 ISO88593 ISO88594 ISO88599 ISO885910 \
    ISO885913 ISO885914 ISO885915 ISO885916 KOI8 Mskanji ShiftJIS TCVN TCVN5712 Unicode VSCII WIN \
    WIN932 WIN936 WIN949 WIN950 Windows866 Windows874 Windows932 Windows936 Windows949 Windows950 \
    Windows1250 Windows1251 Windows1252 Windows1253 Windows1254 Windows1255 Windows1256 \
    Windows1257 Windows1258";

pub fn postgres(server: &mut dyn Server) -> Result<Vec<Entry>> {
    let rows = server.query(
        "SELECT pg_encoding_to_char(n), pg_encoding_max_length(n), n \
         FROM generate_series(0, 255) n WHERE pg_encoding_to_char(n) <> '' ORDER BY n",
    )?;
    let mut entries = Vec::new();
    for row in rows {
        let mut entry = Entry::new(format!("postgres:{}", row.text(0)?), row.number(1)?);
        entry.id = Some(row.number(2)?);
        entries.push(entry);
    }
    for alias in POSTGRES_ALIASES.split(' ') {
        let id = server.query(&format!("SELECT pg_char_to_encoding('{alias}')"))?[0].number(0)?;
        ensure!(id >= 0, "PostgreSQL does not know {alias}");
        entries[id as usize].aliases.push(alias.into());
    }
    Ok(entries)
}

pub fn firebird(server: &mut dyn Server) -> Result<Vec<Entry>> {
    let rows = server.query(
        "SELECT TRIM(RDB$CHARACTER_SET_NAME), RDB$BYTES_PER_CHARACTER, RDB$CHARACTER_SET_ID, \
         TRIM(RDB$DEFAULT_COLLATE_NAME) FROM RDB$CHARACTER_SETS ORDER BY 3",
    )?;
    let mut entries = Vec::new();
    for row in rows {
        let (name, id) = (row.text(0)?, row.number(2)?);
        let mut entry = Entry::new(format!("firebird:{name}"), row.number(1)?);
        entry.id = Some(id);
        entry.default_collation = Some(format!("firebird:{}", row.text(3)?));
        for alias in server.query(&format!(
            "SELECT TRIM(RDB$TYPE_NAME) FROM RDB$TYPES WHERE RDB$TYPE = {id} AND \
             RDB$FIELD_NAME = 'RDB$CHARACTER_SET_NAME' AND RDB$TYPE_NAME <> '{name}' ORDER BY 1"
        ))? {
            entry.aliases.push(alias.text(0)?.into());
        }
        entries.push(entry);
    }
    Ok(entries)
}
