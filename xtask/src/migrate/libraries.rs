//! `migrate --db` must tell from a server's behaviour which glibc and ICU it has.

use anyhow::{Context, Result, ensure};
use serde_json::{Value, json};

use super::{Collatrix, items};
use crate::engines::{Engine, Firebird, Postgres, Server, install};

/// The report on a move, which may have findings, and what it says of one library. Its script runs only if
/// it names collations as the server does.
fn audit(collatrix: &Collatrix, url: &str, to: &str, library: &str) -> Result<(Value, Value)> {
    let arguments = ["migrate", "--db", url, "--to", to];
    let report = collatrix.json(&[&arguments[..], &["--sql", "move.sql"]].concat(), 0)?;
    let mut all = items(&report["libraries"]).iter();
    let found = all.find(|own| own["library"] == library).cloned();
    let found = found.with_context(|| format!("nothing is said of {library}: {report}"))?;
    Ok((report, found))
}

fn fill(server: &mut Postgres, collation: &str) -> Result<()> {
    server.execute(&format!(
        "DROP TABLE IF EXISTS t; CREATE TABLE t (s varchar(9) COLLATE \"{collation}\" UNIQUE);
         INSERT INTO t VALUES ('vb'), ('wa')"
    ))
}

fn icu(collatrix: &Collatrix, server: &mut Postgres, number: &str) -> Result<()> {
    server.use_encoding("UTF8")?;
    fill(server, "de-x-icu")?;
    let (report, found) = audit(collatrix, &server.url(), "sv-x-icu", "icu")?;
    ensure!(found["versions"] == json!([number]), "{found}");
    let target = format!("postgres:sv-x-icu+icu={number}");
    ensure!(
        report["target"] == *target && report["verdict"] == "safe",
        "{report}"
    );
    collatrix.run_script(server)?;
    // Another engine's ICU is not this server's.
    let (report, _) = audit(collatrix, &server.url(), "firebird:UNICODE", "icu")?;
    ensure!(report["target"] == "firebird:UNICODE", "{report}");
    Ok(())
}

/// Gives the server the order of a locale from another version of glibc, which it runs with its own
/// `strcoll`, as the collation `borrowed`.
fn borrow(server: &mut Postgres, locale: &str, number: &str) -> Result<()> {
    let name = format!("{locale}.UTF-8");
    install::locale(&name)?;
    // glibc tries a name as it is written first, so this spelling leaves the usual one alone.
    let spelling = format!("{locale}.Utf-8");
    let locales = install::locales()?;
    let folder = locales.file_name().unwrap_or_default().to_string_lossy();
    install::cached(&format!("{folder}/{spelling}"), |folder| {
        std::fs::copy(
            locales.join(&name).join("LC_CTYPE"),
            folder.join("LC_CTYPE"),
        )?;
        let order = crate::versions::glibc::compiled_order(number, locale)?;
        Ok(std::fs::write(folder.join("LC_COLLATE"), order)?)
    })?;
    server.execute(&format!(
        "DROP COLLATION IF EXISTS borrowed CASCADE; CREATE COLLATION borrowed (locale = '{spelling}')"
    ))?;
    fill(server, "borrowed")
}

fn glibc(collatrix: &Collatrix, server: &mut Postgres) -> Result<()> {
    server.execute("CREATE DATABASE libraries TEMPLATE template0")?;
    server.use_database("libraries")?;
    let url = server.url();
    let versions = || audit(collatrix, &url, "C", "glibc");
    server.add_locales(&["en_US.UTF-8"])?;
    fill(server, "en_US.UTF-8")?;
    let (report, found) = versions()?;
    let tie = items(&found["versions"]);
    ensure!(
        tie.contains(&json!("2.36")) && tie.contains(&json!("2.41")),
        "{found}"
    );
    ensure!(
        !tie.contains(&json!("2.17")) && report["verdict"] == "safe",
        "{report}"
    );
    // Locales that nothing uses settle the tie.
    server.add_locales(&["sv_SE.UTF-8", "th_TH.UTF-8", "sl_SI.UTF-8"])?;
    let (_, found) = versions()?;
    ensure!(found["versions"] == json!(["2.36"]), "{found}");
    let (report, _) = audit(collatrix, &url, "sv_SE.UTF-8+glibc=2.17", "glibc")?;
    ensure!(
        report["unjudged"].to_string().contains("does not have"),
        "{report}"
    );

    // Swedish `w` was a kind of `v` until 2.34.
    borrow(server, "sv_SE", "2.31")?;
    let (report, found) = versions()?;
    let old = [json!("2.28"), json!("2.31")];
    let tie = items(&found["versions"]);
    ensure!(
        tie.contains(&old[1]) && tie.iter().all(|own| old.contains(own)),
        "{found}"
    );
    ensure!(report["summary"]["reordered_pairs"] == 1, "{report}");
    collatrix.run_script(server)?;

    // The tables of 2.17 under the `strcoll` of 2.36 are the order of no version.
    borrow(server, "de_DE", "2.17")?;
    let (report, found) = versions()?;
    ensure!(
        found["versions"] == json!([]) && found["used"] == "2.17",
        "{found}"
    );
    ensure!(report["verdict"] == "incomplete", "{report}");
    let arguments = ["migrate", "--db", &url, "--to", "C", "--html", "move.html"];
    let page = collatrix.folder.path().join("move.html");
    for text in [
        collatrix.text(&arguments, 0)?,
        std::fs::read_to_string(page)?,
    ] {
        ensure!(
            text.contains("glibc is none that Collatrix holds"),
            "{text}"
        );
    }
    server.use_database("postgres")
}

pub fn verify(collatrix: &Collatrix) -> Result<()> {
    let postgres = &mut Postgres::start(Engine::Postgres15)?;
    glibc(collatrix, postgres)?;
    println!("glibc is told by its behaviour, with locales of 2.17, 2.31 and 2.36");
    icu(collatrix, postgres, "72")?;
    icu(collatrix, &mut Postgres::start_with_icu_60()?, "60")?;
    icu(collatrix, &mut Postgres::start(Engine::Postgres18)?, "78")?;

    let mut firebird = Firebird::start()?;
    firebird.execute("CREATE COLLATION own FOR UTF8 FROM UNICODE 'LOCALE=sv_SE'")?;
    let column = |name| format!("c_{name} VARCHAR(9) CHARACTER SET UTF8 COLLATE {name}");
    let columns = ["own", "UNICODE", "UNICODE_CI", "UNICODE_CI_AI"].map(column);
    firebird.execute(&format!("CREATE TABLE t ({})", columns.join(", ")))?;
    let (url, _file) = (firebird.url(), firebird.detach());
    let (report, found) = audit(collatrix, &url, "postgres:de-x-icu", "icu")?;
    ensure!(found["versions"] == json!(["72"]), "{found}");
    ensure!(report["target"] == "postgres:de-x-icu", "{report}");
    println!("ICU 60, 72 and 78 are told by their behaviour in PostgreSQL, and 72 in Firebird");
    Ok(())
}
