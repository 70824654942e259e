//! The audit trusts a few of PostgreSQL's extensions unread. This gives text to each of their functions in a
//! view, moves the text, and requires that no view that was called safe fails.

use std::fs;

use anyhow::{Result, ensure};

use super::{Collatrix, IGNORING_CASE, items};
use crate::engines::{Engine, Postgres, Server};

const TABLE: &str = "CREATE TABLE t (s text); INSERT INTO t VALUES ('a')";

/// Makes a view for each function that takes text, with the first of a few sets of other arguments that works.
const VIEWS: &str = "DO $$ DECLARE f pg_proc; other text; call text; BEGIN
    FOR f IN SELECT * FROM pg_proc WHERE pronamespace = 'public'::regnamespace
        AND EXISTS (SELECT FROM pg_type WHERE oid = ANY (proargtypes) AND typcollation <> 0)
    LOOP
        FOREACH other IN ARRAY ARRAY['1', 'a=>1', 'unaccent', repeat('0', 32)] LOOP
            SELECT string_agg(format('%s::%s', CASE WHEN typcollation = 0 THEN quote_literal(other)
                WHEN typcategory = 'A' THEN 'ARRAY[s]' ELSE 's' END, format_type(y.oid, -1)), ', ' ORDER BY place)
            INTO call FROM unnest(f.proargtypes) WITH ORDINALITY AS a (type, place) JOIN pg_type y ON y.oid = a.type;
            BEGIN
                EXECUTE format('CREATE VIEW v%s AS SELECT public.%I(%s)::text x FROM t; TABLE v%1$s', f.oid, f.proname, call);
                EXIT;
            EXCEPTION WHEN OTHERS THEN
            END;
        END LOOP;
    END LOOP;
END $$";

fn names(server: &mut Postgres, sql: &str) -> Result<Vec<String>> {
    let rows = server.client().query(sql, &[])?;
    Ok(rows.iter().map(|row| row.get(0)).collect())
}

/// Whether a dump is safe that has the extension and calls a function which may be in it.
fn is_trusted(collatrix: &Collatrix, extension: &str) -> Result<bool> {
    let dump = format!(
        "CREATE EXTENSION \"{extension}\"; {TABLE}; CREATE VIEW v AS SELECT public.f(s) FROM t;\n"
    );
    fs::write(collatrix.folder.path().join("dump.sql"), dump)?;
    let arguments = [
        "migrate",
        "--from",
        "postgres",
        "--to",
        IGNORING_CASE,
        "dump.sql",
    ];
    Ok(collatrix.json(&arguments, 0)?["verdict"] == "safe")
}

pub fn verify(collatrix: &Collatrix) -> Result<()> {
    let server = &mut Postgres::start(Engine::Postgres18)?;
    let mut trusted = 0;
    for extension in names(server, "SELECT name::text FROM pg_available_extensions")? {
        if is_trusted(collatrix, &extension)? {
            server.execute(&format!(
                "CREATE EXTENSION IF NOT EXISTS \"{extension}\" CASCADE"
            ))?;
            trusted += 1;
        }
    }
    server.client().batch_execute(TABLE)?;
    server.execute(VIEWS)?;
    let url = server.url();
    let arguments = [
        "migrate",
        "--db",
        &url,
        "--to",
        IGNORING_CASE,
        "--sql",
        "move.sql",
    ];
    let report = collatrix.json(&arguments, 0)?;
    collatrix.run_script(server)?;

    let views = names(
        server,
        "SELECT viewname::text FROM pg_views WHERE viewname ~ '^v[0-9]'",
    )?;
    let mut failed = 0;
    for view in &views {
        if let Err(error) = server.execute(&format!("TABLE {view}")) {
            let object = format!("view public.{view}");
            ensure!(
                (items(&report["unjudged"]).iter()).any(|gap| gap["object"] == object),
                "this was taken to be safe: {:?}\n{error:#}",
                names(server, &format!("SELECT pg_get_viewdef('{view}')"))?
            );
            failed += 1;
        }
    }
    ensure!(failed > 0, "not even citext's patterns failed");
    println!(
        "Of {} functions in {trusted} trusted extensions, {failed} fail on moved text, and none of those was called safe",
        views.len()
    );
    Ok(())
}
