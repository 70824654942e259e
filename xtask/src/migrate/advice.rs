//! Each collation that is recommended must exist on the server or be made there, and compare there
//! as the advice says.

use std::collections::BTreeMap;

use anyhow::{Context, Result, ensure};
use collatrix::audit::Equivalent;
use collatrix::{Catalog, Dialect};

use crate::engines::{Firebird, Postgres, Server};

const PAIRS: [[&str; 2]; 5] = [
    ["agent7", "agent007"],
    ["item9", "item10"],
    ["får", "far"],
    ["Öberg", "Zorn"],
    ["ann", "ANN"],
];

/// The advice for every collation of MySQL in utf8mb4 or latin1, and for Firebird's or PostgreSQL's
/// of a few languages.
fn advice(target: Dialect) -> Result<impl Iterator<Item = Equivalent>> {
    let (catalog, mut all) = (Catalog::new(), BTreeMap::new());
    let mysql = catalog.list(Dialect::Mysql)?;
    let mysql = mysql
        .iter()
        .filter(|info| ["utf8mb4", "latin1"].contains(&info.charset().bare_name()));
    let others = "firebird:WIN_PTBR firebird:PXW_CSY firebird:NO_NO postgres:sr-Latn-x-icu \
        postgres:zh-Hant-x-icu postgres:fr-CA-x-icu icu:de-u-kn-ks-level2";
    for name in mysql.map(|info| info.name()).chain(others.split(' ')) {
        let found = catalog.equivalent(&catalog.collation(name)?, target)?;
        all.insert(found.sql_name.clone(), found);
    }
    Ok(all.into_values())
}

fn check(server: &mut dyn Server, target: Dialect) -> Result<()> {
    let mut count = 0;
    for found in advice(target)? {
        found
            .create_statement
            .iter()
            .try_for_each(|sql| server.execute(sql))?;
        let (name, charset) = (&found.sql_name, found.collation.info().charset());
        for [a, b] in PAIRS.iter().filter(|pair| charset.can_hold(&pair.concat())) {
            let (left, right, from) = match target {
                Dialect::Postgres => (format!("'{a}' COLLATE \"{name}\""), format!("'{b}'"), ""),
                _ => {
                    let cast = |text| {
                        let charset = charset.bare_name();
                        format!(
                            "CAST(_utf8 '{text}' AS VARCHAR(20) CHARACTER SET {charset}) COLLATE {name}"
                        )
                    };
                    (cast(a), cast(b), "FROM RDB$DATABASE")
                }
            };
            let sql = format!(
                "SELECT CASE WHEN {left} < {right} THEN -1 WHEN {left} = {right} THEN 0 ELSE 1 END {from}"
            );
            let order = server.query(&sql)?.first().context("no row")?.number(0)?;
            ensure!(
                order == found.collation.compare(*a, *b) as i64,
                "{name} orders {a} and {b} otherwise"
            );
        }
        count += 1;
    }
    ensure!(count > 50, "only {count} collations were recommended");
    println!(
        "{count} recommended collations work on {}",
        server.version()?
    );
    Ok(())
}

pub fn verify(postgres: &mut Postgres) -> Result<()> {
    postgres.use_database("postgres")?;
    check(postgres, Dialect::Postgres)?;
    check(&mut Firebird::start()?, Dialect::Firebird)
}
