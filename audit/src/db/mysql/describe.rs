//! The definitions of MySQL and MariaDB, as `SHOW CREATE` gives them.

use collatrix::{Charset, Dialect};

use super::{Grants, Mysql, SYSTEM_DATABASES, in_scope};
use crate::db::{Database, version_number};
use crate::error::Within;
use crate::schema::{Name, Reader, Settings};
use crate::sql::{Syntax, Token, Tokens, decode, quote};
use crate::{Gap, Result};

pub fn all(server: &mut Mysql, reader: &mut Reader) -> Result<()> {
    let lacking = Grants::of(server)?.lacking_for_code();
    let server: &mut dyn Database = server;
    let (dialect, schema) = (server.dialect(), &mut reader.schema);
    schema.version = version_number(server.version());
    for [page_size, row_format] in
        server.table("SELECT @@innodb_page_size, @@innodb_default_row_format")?
    {
        (schema.page_size, reader.row_format) = (page_size.parse().ok(), Some(row_format));
    }
    // Only this table has the full names of MariaDB's `uca1400` collations.
    let is_mariadb = dialect == Dialect::Mariadb && schema.version >= Some((10, 10));
    let name = if is_mariadb {
        "full_collation_name"
    } else {
        "collation_name"
    };
    for [name] in server.table(&format!(
        "SELECT {name} FROM information_schema.collation_character_set_applicability"
    ))? {
        schema
            .collations
            .insert(Name::new(None, &name), format!("{dialect}:{name}"));
    }
    let defaults = format!(
        "SELECT schema_name, default_collation_name FROM information_schema.schemata WHERE {}",
        in_scope("schema_name")
    );
    for [database, collation] in server.table(&defaults)? {
        schema
            .defaults
            .insert(Some(database), format!("{dialect}:{collation}"));
    }
    let outside = format!(
        "SELECT referenced_table_schema, referenced_table_name, referenced_column_name, table_schema, table_name \
         FROM information_schema.key_column_usage WHERE {} AND NOT {}",
        in_scope("referenced_table_schema"),
        in_scope("table_schema")
    );
    for [database, parent, column, other, child] in server.table(&outside)? {
        schema.outside_keys.push((
            Name::new(Some(&database), &parent),
            column,
            Name::new(Some(&other), &child),
        ));
    }
    schema.gaps.extend(outside_code(server));
    // Turned into the connection's charset, a definition would have `?` for some characters.
    server.table::<0>("SET character_set_results = binary")?;
    let listed =
        "IF(table_type = 'VIEW', 'VIEW', 'TABLE'), table_name FROM information_schema.tables";
    describe_each(
        server,
        reader,
        "table",
        listed,
        "AND table_type <> 'SEQUENCE'",
    )?;
    for (kind, listed, order) in [
        (
            "routine",
            "routine_type, routine_name FROM information_schema.routines",
            "",
        ),
        (
            "trigger",
            "'TRIGGER', trigger_name FROM information_schema.triggers",
            "ORDER BY action_order",
        ),
        (
            "event",
            "'EVENT', event_name FROM information_schema.events",
            "",
        ),
    ] {
        // MariaDB keeps routines and events in system tables. It can run without, and then has none.
        let is_absent = |error: &crate::Error| {
            ["doesn't exist", "system tables"]
                .iter()
                .any(|text| error.message().contains(text))
        };
        if let Err(error) = describe_each(server, reader, kind, listed, order)
            && !is_absent(&error)
        {
            let reason = format!("the {kind}s cannot be listed: {}", error.message());
            reader.schema.gaps.push(Gap::new("", reason));
        }
    }
    if !lacking.is_empty() {
        let reason = format!(
            "routines, triggers or events may be hidden from this user; grant {}",
            lacking.join(", ")
        );
        reader.schema.gaps.push(Gap::new("", reason));
    }
    routine_grants(server, reader);
    server
        .table::<0>("SET character_set_results = utf8mb4")
        .map(drop)
}

/// The code in other databases that names the one in the URL, as far as the user can see it.
fn outside_code(server: &mut dyn Database) -> Vec<Gap> {
    let (syntax, mut gaps) = (Syntax::of(server.dialect()), Vec::new());
    for (kind, prefix, body) in [
        ("view", "table", "view_definition"),
        ("routine", "routine", "routine_definition"),
        ("trigger", "trigger", "action_statement"),
        ("event", "event", "event_definition"),
    ] {
        let sql = format!(
            "SELECT DATABASE(), {prefix}_schema, {prefix}_name, {body} FROM information_schema.{kind}s \
             WHERE {prefix}_schema NOT IN ('{}') AND NOT {} AND LOCATE(LOWER(DATABASE()), LOWER({body}))",
            SYSTEM_DATABASES.join("', '"),
            in_scope(&format!("{prefix}_schema"))
        );
        // What cannot be listed here cannot be for the database itself, which makes a gap.
        for [own, database, name, body] in server.table(&sql).unwrap_or_default() {
            let tokens = Tokens::new(&body, syntax);
            let is_own = |pair: &[Token]| {
                pair[0].value.to_lowercase() == own.to_lowercase() && pair[1].is(".")
            };
            if tokens.cursor().tokens.windows(2).any(is_own) {
                let reason = format!(
                    "it uses {own} from another database; to judge it, audit the whole server with --only '{own}.*'"
                );
                gaps.push(Gap::new(format!("{kind} {database}.{name}"), reason));
            }
        }
    }
    gaps
}

fn describe_each(
    server: &mut dyn Database,
    reader: &mut Reader,
    kind: &str,
    listed: &str,
    rest: &str,
) -> Result<()> {
    let (dialect, place) = (server.dialect(), format!("{kind}_schema"));
    for [database, kind, name] in server.table(&format!(
        "SELECT {place}, {listed} WHERE {} {rest}",
        in_scope(&place)
    ))? {
        let name = Name::new(Some(&database), &name);
        let mut row = Vec::new();
        let shown = server.for_each(
            &format!("SHOW CREATE {kind} {}", name.sql(dialect)),
            &mut |cells| {
                row.extend(cells.iter().map(|cell| cell.unwrap_or_default().to_vec()));
                Ok(())
            },
        );
        if kind == "TABLE" {
            shown.within(&name)?;
        }
        // The places in the row of the definition, and of the charset that it is in.
        let (body, client) = match &*kind {
            "TABLE" | "VIEW" => (1, 2),
            "EVENT" => (3, 4),
            _ => (2, 3),
        };
        let text = |at: usize| {
            row.get(at)
                .map(|cell| String::from_utf8_lossy(cell).into_owned())
        };
        let mode = text(1).filter(|_| body > 1).unwrap_or_default();
        let syntax = Syntax::in_mode(dialect, &mode);
        let charset =
            text(client).and_then(|name| Charset::named(&format!("{dialect}:{name}")).ok());
        let definition = decode(
            row.get(body).map_or(&[], Vec::as_slice),
            charset.unwrap_or(Charset::utf8()),
            syntax,
        );
        if definition.is_empty() {
            let grant = match &*kind {
                "VIEW" => "SHOW VIEW",
                "EVENT" | "TRIGGER" => &kind,
                _ if dialect == Dialect::Mysql && reader.schema.version >= Some((8, 0)) => {
                    "SHOW_ROUTINE"
                }
                _ => "SELECT on mysql.proc",
            };
            let reason = format!("its definition is hidden from this user; grant {grant}");
            reader
                .schema
                .gaps
                .push(Gap::new(format!("{} {name}", kind.to_lowercase()), reason));
        }
        reader.settings = Settings {
            line: None,
            search_path: vec![database],
            sql_mode: Some(mode),
            connection: text(client + 1),
            database: text(client + 2).map(|name| format!("{dialect}:{name}")),
        };
        reader.read(&definition, syntax);
    }
    Ok(())
}

/// A routine loses its grants when it is dropped. Only a user who may read them could make them again.
fn routine_grants(server: &mut dyn Database, reader: &mut Reader) {
    let dialect = server.dialect();
    let sql = format!(
        "SELECT db, routine_name, routine_type, user, host, proc_priv FROM mysql.procs_priv WHERE {}",
        in_scope("db")
    );
    for [database, name, kind, user, host, privileges] in server.table(&sql).unwrap_or_default() {
        let (routine, user) = (
            Name::new(Some(&database), &name).sql(dialect),
            quote::name(dialect, &user),
        );
        let host = if host.is_empty() {
            host
        } else {
            format!("@{}", quote::name(dialect, &host))
        };
        let privileges = privileges.to_uppercase().replace("GRANT", "GRANT OPTION");
        reader.read(
            &format!("GRANT {privileges} ON {kind} {routine} TO {user}{host}"),
            Syntax::of(dialect),
        );
    }
}
