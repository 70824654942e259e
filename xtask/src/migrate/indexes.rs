//! Each kind of unique index must be judged as its engine treats it, or be listed.

use anyhow::{Result, ensure};

use super::{Collatrix, items};
use crate::engines::{Engine, Firebird, Mysql, Postgres, Server};

const MYSQL: &str = "\
    CREATE TABLE `odd ``name` (id INT PRIMARY KEY, n INT, s VARCHAR(9) COLLATE latin1_bin, b VARBINARY(4),
        e ENUM('a', 'b'), UNIQUE whole (s), UNIQUE with_null (n, s), UNIQUE prefix (s(2), b), UNIQUE plain (id, e))
    ---
    INSERT INTO `odd ``name` VALUES (1, NULL, 'éa1', x'FF', 'a'), (2, NULL, 'Ea1', x'FE', 'a'),
        (3, 1, 'EA2', x'FF', 'b'), (4, 1, NULL, NULL, 'b'), (5, 1, NULL, NULL, 'b')
    ---
    CREATE TABLE unmapped (s VARCHAR(9) CHARACTER SET sjis, UNIQUE no_meaning (s))
    ---
    INSERT INTO unmapped VALUES (_sjis x'8540')";

const POSTGRES: &str = r#"
    CREATE SCHEMA "Odd"; CREATE DOMAIN "Odd".login AS varchar(9) COLLATE "de-x-icu";
    CREATE TABLE "Odd"."a ""name" (id int PRIMARY KEY, n numeric, s "Odd".login, live bool, list text[]);
    INSERT INTO "Odd"."a ""name" VALUES (1, NULL, 'éa', true), (2, NULL, 'Ea', false), (3, 1.0, 'x', true), (4, 1.00, 'X', false);
    CREATE UNIQUE INDEX whole ON "Odd"."a ""name" (s) INCLUDE (id);
    CREATE UNIQUE INDEX with_null ON "Odd"."a ""name" (n, s COLLATE "C");
    CREATE UNIQUE INDEX equal_nulls ON "Odd"."a ""name" (n, s) NULLS NOT DISTINCT;
    CREATE UNIQUE INDEX partial ON "Odd"."a ""name" (s) WHERE live;
    CREATE UNIQUE INDEX expression ON "Odd"."a ""name" ((s || 'x'));
    CREATE UNIQUE INDEX arrays ON "Odd"."a ""name" (list);
    CREATE TABLE parts (s text, CONSTRAINT parted PRIMARY KEY (s)) PARTITION BY LIST (s);
    CREATE TABLE part1 PARTITION OF parts FOR VALUES IN ('a'); CREATE TABLE part2 PARTITION OF parts DEFAULT;
    INSERT INTO parts VALUES ('a'), ('A');"#;

const FIREBIRD: &str = r#"
    CREATE COLLATION own FOR UTF8 FROM UNICODE NO PAD 'LOCALE=de_DE'
    ---
    CREATE TABLE "odd ""name" (id INT PRIMARY KEY, n INT, s VARCHAR(9) CHARACTER SET UTF8 COLLATE own,
        c CHAR(9) CHARACTER SET ISO8859_1, live BOOLEAN)
    ---
    INSERT INTO "odd ""name" SELECT 1, NULL, _utf8 'éa', _utf8 'é', TRUE FROM RDB$DATABASE
        UNION ALL SELECT 2, NULL, 'Ea', 'E', FALSE FROM RDB$DATABASE
    ---
    CREATE UNIQUE INDEX "whole" ON "odd ""name" (c)
    ---
    CREATE UNIQUE INDEX "with_null" ON "odd ""name" (n, s)
    ---
    CREATE UNIQUE INDEX "partial" ON "odd ""name" (s) WHERE live
    ---
    CREATE UNIQUE INDEX "expression" ON "odd ""name" COMPUTED BY (s || 'x')"#;

/// `expected` has each index with its number of collisions, or with `?` if it is not judged.
fn require(collatrix: &Collatrix, url: &str, to: &str, expected: &str) -> Result<()> {
    let report = collatrix.json(&["migrate", "--db", url, "--to", to], 1)?;
    let name = |index: &serde_json::Value| index["index"].as_str().unwrap_or_default().to_owned();
    let judged = items(&report["indexes"])
        .iter()
        .map(|i| format!("{} {}", name(i), i["summary"]["collision_groups"]));
    let mut found: Vec<_> = judged
        .chain(
            items(&report["unjudged"])
                .iter()
                .map(|i| format!("{} ?", name(i))),
        )
        .collect();
    found.sort();
    ensure!(
        found.join(", ") == expected,
        "{url} has {found:?}, not {expected}: {}",
        report["unjudged"]
    );
    let text = collatrix.text(&["migrate", "--db", url, "--to", to], 1)?;
    ensure!(
        text.contains("Not judged") == expected.contains('?') && text.contains("will become equal"),
        "{text}"
    );
    Ok(())
}

pub fn verify(
    collatrix: &Collatrix,
    mysqls: [&mut Mysql; 2],
    postgres: &mut Postgres,
) -> Result<()> {
    for server in mysqls {
        MYSQL.split("---").try_for_each(|sql| server.execute(sql))?;
        let mut expected =
            String::from("no_meaning 0, no_meaning ?, prefix 1, whole 1, with_null 0");
        // MariaDB has no indexes on expressions.
        if server.engine == Engine::Mysql {
            server.execute("CREATE UNIQUE INDEX expression ON `odd ``name` ((CONCAT(s, 'x')))")?;
            expected.insert_str(0, "expression 1, ");
        }
        require(collatrix, &server.url(), "utf8mb4_unicode_ci", &expected)?;
    }

    postgres.execute(POSTGRES)?;
    let to = "postgres:provider=icu,locale=und-u-ks-level1,deterministic=false";
    let expected =
        "arrays ?, equal_nulls 2, expression 2, parted 1, partial 0, whole 2, with_null 0";
    require(collatrix, &postgres.url(), to, expected)?;

    let mut firebird = Firebird::start()?;
    FIREBIRD
        .split("---")
        .try_for_each(|sql| firebird.execute(sql))?;
    let (url, _folder) = (firebird.url(), firebird.detach());
    require(
        collatrix,
        &url,
        "firebird:UNICODE_CI_AI",
        "expression 1, partial 0, whole 1, with_null 1",
    )?;
    require(
        collatrix,
        &url,
        to,
        "expression 1, partial 0, whole 1, with_null 0",
    )?;
    println!("NULLs, prefixes, partial indexes and expressions: as in each engine");
    Ok(())
}
