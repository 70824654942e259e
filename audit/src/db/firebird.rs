//! Firebird, through its client library.

use collatrix::audit::Nulls;
use collatrix::{Charset, Dialect};
use collatrix_fbclient::{Api, Attachment};

use super::address::{Address, Tls};
use super::{
    COLUMN, Column, Database, InUse, Index, ON_EXPRESSION, TABLE, Take, failed, finish, hex,
    note_use, quote,
};
use crate::ErrorKind::Connection;
use crate::error::Result;

/// Names the client library, where the system's search does not find it.
const CLIENT: &str = "COLLATRIX_FBCLIENT";

/// What is selected of a column, and the joins that find it from `r`, its row of the relation.
const FIELD: &str = "TRIM(r.RDB$FIELD_NAME), f.RDB$FIELD_TYPE, f.RDB$FIELD_LENGTH, \
    TRIM(cs.RDB$CHARACTER_SET_NAME), TRIM(c.RDB$COLLATION_NAME), c.RDB$SYSTEM_FLAG, \
    TRIM(c.RDB$BASE_COLLATION_NAME), c.RDB$COLLATION_ATTRIBUTES, c.RDB$SPECIFIC_ATTRIBUTES";
const FIELD_JOINS: &str = "LEFT JOIN RDB$FIELDS f ON f.RDB$FIELD_NAME = r.RDB$FIELD_SOURCE \
    LEFT JOIN RDB$CHARACTER_SETS cs ON cs.RDB$CHARACTER_SET_ID = f.RDB$CHARACTER_SET_ID \
        AND f.RDB$FIELD_TYPE IN (14, 37) \
    LEFT JOIN RDB$COLLATIONS c ON c.RDB$CHARACTER_SET_ID = cs.RDB$CHARACTER_SET_ID \
        AND c.RDB$COLLATION_ID = COALESCE(r.RDB$COLLATION_ID, f.RDB$COLLATION_ID, 0)";
/// The type of a CHAR column.
const CHAR: &str = "14";
/// The types whose equal values may be printed otherwise, or different ones alike: the floats, the
/// decimal floats, and times with a zone.
const COMPARED_BY_SERVER: [&str; 6] = ["10", "27", "24", "25", "28", "29"];

/// How many probes go in one literal. A recursive query counts no higher than 1,024.
const PROBES_IN_CHUNK: usize = 1000;

pub struct Firebird {
    attachment: Attachment,
    version: String,
}

fn load_client() -> Result<&'static Api> {
    let file = match std::env::consts::OS {
        "windows" => "fbclient.dll",
        "macos" => "libfbclient.dylib",
        _ => "libfbclient.so.2",
    };
    let home = std::env::var_os("FIREBIRD").map(std::path::PathBuf::from);
    let mut in_home = home
        .iter()
        .flat_map(|home| [home.join(file), home.join("lib").join(file)]);
    let named = std::env::var_os(CLIENT).map(Into::into);
    let path = named
        .or_else(|| in_home.find(|path| path.exists()))
        .unwrap_or(file.into());
    // SAFETY: the user has installed the library as Firebird's client.
    unsafe { Api::load(&path) }.map_err(|error| {
        let hint = format!("install it (in Debian, libfbclient2), or set {CLIENT} to its path");
        Connection.hinted(
            format!("cannot load Firebird's client library: {error}"),
            hint,
        )
    })
}

impl Firebird {
    pub fn connect(address: &Address) -> Result<Self> {
        if address.tls > Tls::Prefer {
            return Err(Connection.hinted(
                "Firebird has no TLS",
                "set WireCrypt = Required in the client's firebird.conf",
            ));
        }
        let path = &address.database;
        let is_rooted = path.starts_with('/') || path.contains(':');
        let path = if path.contains('/') && !is_rooted {
            format!("/{path}")
        } else {
            path.clone()
        };
        let place = match &address.host {
            Some(host) if host.contains(':') => {
                format!("[{host}]/{}:{path}", address.port.unwrap_or(3050))
            }
            Some(host) => format!("{host}/{}:{path}", address.port.unwrap_or(3050)),
            None => path,
        };
        let user = address
            .user
            .clone()
            .or_else(|| std::env::var("ISC_USER").ok());
        let login = (
            user.as_deref().unwrap_or("SYSDBA"),
            address.password.as_deref(),
        );
        let attachment = Attachment::open_to_read(load_client()?, &place, login).map_err(failed)?;
        let mut this = Self {
            attachment,
            version: String::new(),
        };
        let sql = "SELECT RDB$GET_CONTEXT('SYSTEM', 'ENGINE_VERSION') FROM RDB$DATABASE";
        this.version = format!(
            "Firebird {}",
            <dyn Database>::table::<1>(&mut this, sql)?
                .concat()
                .concat()
        );
        Ok(this)
    }

    /// Each segment of each index: its table, its name, whether it is unique, inactive and the
    /// primary key, its condition, and then the [`FIELD`].
    fn index_parts(&mut self) -> Result<Vec<[String; 15]>> {
        let has_conditions = !["Firebird 2.", "Firebird 3.", "Firebird 4."]
            .iter()
            .any(|v| self.version.starts_with(v));
        let condition = if has_conditions {
            "i.RDB$CONDITION_SOURCE"
        } else {
            "''"
        };
        <dyn Database>::table(
            self,
            &format!(
                "SELECT TRIM(i.RDB$RELATION_NAME), TRIM(i.RDB$INDEX_NAME), i.RDB$UNIQUE_FLAG, i.RDB$INDEX_INACTIVE, \
                TRIM(k.RDB$CONSTRAINT_TYPE), {condition}, {FIELD} FROM RDB$INDICES i \
             LEFT JOIN RDB$RELATION_CONSTRAINTS k ON k.RDB$INDEX_NAME = i.RDB$INDEX_NAME \
             LEFT JOIN RDB$INDEX_SEGMENTS s ON s.RDB$INDEX_NAME = i.RDB$INDEX_NAME \
             LEFT JOIN RDB$RELATION_FIELDS r ON r.RDB$RELATION_NAME = i.RDB$RELATION_NAME \
                AND r.RDB$FIELD_NAME = s.RDB$FIELD_NAME {FIELD_JOINS} \
             WHERE COALESCE(i.RDB$SYSTEM_FLAG, 0) = 0 ORDER BY 1, 2, s.RDB$FIELD_POSITION"
            ),
        )
    }
}

fn charset(name: &str) -> Result<Charset> {
    Ok(Charset::named(&format!("firebird:{name}"))?)
}

/// The library's name for the collation of a [`FIELD`].
fn collation(field: &[String]) -> String {
    let [.., name, is_system, base, flags, attributes] = field else {
        return String::new();
    };
    if is_system == "1" {
        return format!("firebird:{name}");
    }
    let has = |bit: u8| flags.parse().is_ok_and(|flags: u8| flags & bit != 0);
    let base = if base.is_empty() { name } else { base };
    let pad = if has(1) { "PAD SPACE" } else { "NO PAD" };
    let [case, accent] = [2, 4].map(|bit| if has(bit) { "INSENSITIVE" } else { "SENSITIVE" });
    format!("firebird:EXTERNAL ('{base}') {pad} CASE {case} ACCENT {accent} '{attributes}'")
}

fn column(field: &[String]) -> Column {
    let (name, kind, bytes, own) = (&field[0], &field[1], &field[2], &field[3]);
    let (quoted, is_text) = (quote(name, '"'), !own.is_empty() && own != "OCTETS");
    let value = if kind == CHAR {
        format!("TRIM(TRAILING FROM {quoted})")
    } else {
        quoted.clone()
    };
    Column {
        name: name.clone(),
        sql: match is_text {
            true => format!("CAST({value} AS VARCHAR({bytes}) CHARACTER SET OCTETS)"),
            false if COMPARED_BY_SERVER.contains(&kind.as_str()) => format!(
                "FIRST_VALUE({quoted}) OVER (PARTITION BY {quoted}) || ' #' || \
                 DENSE_RANK() OVER (ORDER BY {quoted})"
            ),
            false => quoted,
        },
        collation: is_text.then(|| collation(field)),
        charset: charset(own).ok().filter(|_| is_text),
        prefix: None,
        length: (bytes.parse::<usize>().ok().zip(charset(own).ok()))
            .map(|(bytes, c)| bytes / c.max_bytes()),
    }
}

impl Database for Firebird {
    fn dialect(&self) -> Dialect {
        Dialect::Firebird
    }

    fn version(&self) -> &str {
        &self.version
    }

    fn for_each(&mut self, sql: &str, take: Take<'_>) -> Result<()> {
        let mut taken = Ok(());
        let mut goes_on = |cells: &[Option<&[u8]>]| {
            taken = take(cells);
            taken.is_ok()
        };
        let ran = self.attachment.run::<&[u8]>(sql, [[]], &mut goes_on);
        taken.and(ran.map_err(failed))
    }

    fn unique_indexes(&mut self) -> Result<Vec<Index>> {
        let mut parts = self.index_parts()?;
        parts.retain(|part| part[2] == "1");
        let index = |parts: &[[String; 15]]| {
            let [
                table,
                name,
                _,
                is_inactive,
                constraint,
                condition,
                first,
                ..,
            ] = &parts[0];
            let index = Index {
                table: table.clone(),
                name: name.clone(),
                columns: parts.iter().map(|part| column(&part[6..])).collect(),
                row_key: Vec::new(),
                source: format!("{} {condition}", quote(table, '"')),
                nulls: Nulls::DistinctIfAll,
                is_partial: !condition.is_empty(),
                is_enforced: is_inactive != "1",
                obstacle: first.is_empty().then(|| ON_EXPRESSION.to_owned()),
            };
            (index, constraint == "PRIMARY KEY")
        };
        Ok(finish(
            parts.chunk_by(|a, b| a[..2] == b[..2]).map(index).collect(),
        ))
    }

    fn objects_query(&mut self) -> Result<String> {
        let select = |kind: &str, names: &[&str], from: &str, condition: &str| {
            let names = Vec::from_iter(names.iter().map(|name| format!("TRIM({name})")));
            format!(
                "SELECT CAST('{kind}' AS VARCHAR(20)), {} FROM {from} \
                 WHERE COALESCE(x.RDB$SYSTEM_FLAG, 0) = 0 AND {condition}",
                names.join(" || '.' || ")
            )
        };
        let (table, column) = ("x.RDB$RELATION_NAME", "r.RDB$FIELD_NAME");
        let fields = "JOIN RDB$RELATION_FIELDS r ON r.RDB$RELATION_NAME = x.RDB$RELATION_NAME \
            JOIN RDB$FIELDS f ON f.RDB$FIELD_NAME = r.RDB$FIELD_SOURCE";
        let columns = format!("RDB$RELATIONS x {fields} AND x.RDB$VIEW_BLR IS NULL");
        let segments = format!(
            "RDB$INDICES x {fields} JOIN RDB$INDEX_SEGMENTS s \
             ON s.RDB$INDEX_NAME = x.RDB$INDEX_NAME AND s.RDB$FIELD_NAME = r.RDB$FIELD_NAME"
        );
        let is_text = "f.RDB$CHARACTER_SET_ID <> 1 AND (f.RDB$FIELD_TYPE IN (14, 37) \
            OR f.RDB$FIELD_TYPE = 261 AND f.RDB$FIELD_SUB_TYPE = 1)";
        let (index, is_plain) = (
            [table, "x.RDB$INDEX_NAME"],
            "COALESCE(x.RDB$UNIQUE_FLAG, 0) = 0",
        );
        let checks = "RDB$RELATIONS x JOIN RDB$RELATION_CONSTRAINTS k ON k.RDB$RELATION_NAME = x.RDB$RELATION_NAME";
        let all = [
            select(TABLE, &[table], "RDB$RELATIONS x", "x.RDB$VIEW_BLR IS NULL"),
            select(
                "view",
                &[table],
                "RDB$RELATIONS x",
                "x.RDB$VIEW_BLR IS NOT NULL",
            ),
            select(COLUMN, &[table, column], &columns, is_text),
            select(
                "generated column",
                &[table, column],
                &columns,
                "f.RDB$COMPUTED_BLR IS NOT NULL",
            ),
            select(
                "constraint",
                &[table, column],
                &columns,
                &format!("{is_text} AND f.RDB$VALIDATION_BLR IS NOT NULL"),
            ),
            select(
                "constraint",
                &[table, "k.RDB$CONSTRAINT_NAME"],
                checks,
                "k.RDB$CONSTRAINT_TYPE = 'CHECK'",
            ),
            select(
                "index",
                &index,
                &segments,
                &format!("{is_text} AND {is_plain}"),
            ),
            select(
                "index",
                &index,
                "RDB$INDICES x",
                &format!("x.RDB$EXPRESSION_BLR IS NOT NULL AND {is_plain}"),
            ),
            select(
                "routine",
                &["x.RDB$PROCEDURE_NAME"],
                "RDB$PROCEDURES x",
                "1 = 1",
            ),
            select(
                "routine",
                &["x.RDB$FUNCTION_NAME"],
                "RDB$FUNCTIONS x",
                "1 = 1",
            ),
            select(
                "trigger",
                &["x.RDB$TRIGGER_NAME"],
                "RDB$TRIGGERS x",
                "1 = 1",
            ),
        ];
        Ok(all.join(" UNION ALL "))
    }

    fn collations(&mut self) -> Result<Vec<InUse>> {
        let fields: Vec<[String; 9]> = <dyn Database>::table(
            self,
            &format!(
                "SELECT {FIELD} FROM RDB$RELATION_FIELDS r {FIELD_JOINS} WHERE COALESCE(r.RDB$SYSTEM_FLAG, 0) = 0"
            ),
        )?;
        let (parts, mut all) = (self.index_parts()?, Vec::new());
        let indexed = parts
            .iter()
            .map(|part| (&part[6..], Some(format!("{}.{}", part[0], part[1]))));
        for (field, index) in indexed.chain(fields.iter().map(|field| (&field[..], None))) {
            if !["", "OCTETS", "NONE"].contains(&field[3].as_str()) {
                let (name, sql, charset) =
                    (field[4].clone(), quote(&field[4], '"'), charset(&field[3])?);
                note_use(&mut all, InUse::new(name, sql, charset), index);
            }
        }
        // The catalog does not say which collation an expression has.
        for part in parts.iter().filter(|part| part[6].is_empty()) {
            all.iter_mut()
                .for_each(|collation| collation.indexes.push(format!("{}.{}", part[0], part[1])));
        }
        Ok(all)
    }

    /// A transaction that only reads cannot fill a table, so the probes go in literals: each in a
    /// slot of one width, after its length.
    fn rank_query(&self, collation: &InUse, probes: &[String]) -> Result<String> {
        let probes: Vec<_> = probes
            .iter()
            .map(|p| collation.charset.encode(p))
            .collect::<Result<_, _>>()?;
        let width = 1 + probes.iter().map(|probe| probe.len()).max().unwrap_or(0);
        let chunk = |(at, probes): (usize, &[std::borrow::Cow<'_, [u8]>])| {
            let slot =
                |probe: &[u8]| format!("{:02X}{:0<2$}", probe.len(), hex(probe), 2 * (width - 1));
            let slots: String = probes.iter().map(|probe| slot(probe)).collect();
            let (first, len, room) = (
                at * PROBES_IN_CHUNK + 1,
                probes.len(),
                PROBES_IN_CHUNK * width,
            );
            format!(
                "SELECT {first}, {len}, CAST(x'{slots}' AS VARCHAR({room}) CHARACTER SET OCTETS) FROM RDB$DATABASE"
            )
        };
        let chunks: Vec<_> = probes
            .chunks(PROBES_IN_CHUNK)
            .enumerate()
            .map(chunk)
            .collect();
        let (charset, start) = (collation.charset.bare_name(), format!("n * {width} + 1"));
        let bytes = format!(
            "SUBSTRING(slots FROM {start} + 1 FOR ASCII_VAL(SUBSTRING(slots FROM {start} FOR 1)))"
        );
        // The union keeps the sort from carrying the literals.
        Ok(format!(
            "WITH RECURSIVE places (n) AS (SELECT 0 FROM RDB$DATABASE \
                UNION ALL SELECT n + 1 FROM places WHERE n + 1 < {PROBES_IN_CHUNK}), \
             chunks (base, len, slots) AS ({}) \
             SELECT id, DENSE_RANK() OVER (ORDER BY s COLLATE {}) FROM ( \
                SELECT base + n, CAST({bytes} AS VARCHAR(64) CHARACTER SET {charset}) \
                FROM chunks LEFT JOIN places ON n < len \
                UNION ALL SELECT NULL, NULL FROM RDB$DATABASE WHERE 1 = 0) AS probes (id, s)",
            chunks.join(" UNION ALL "),
            collation.sql
        ))
    }
}
