//! The facts of the command and of the SQLite extension, as running them shows.

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result};
use serde_json::Value;

use super::{Facts, Release};
use crate::engines::{Engine, Mysql, Postgres, Server, install};

/// Between them they fill every field. `MYSQL`, `OLD` and `NEW` stand for the URLs of servers.
const REPORTS: [&str; 13] = [
    "compare -c icu:sv a b",
    "list collations --dialect mysql",
    "list charsets",
    "resolve firebird:WIN_PTBR --to postgres",
    "resolve mysql:utf8mb4_general_ci --to mariadb",
    "resolve mysql:latin1",
    "schema --from mysql --to postgres dump.sql",
    "migrate --from mysql:utf8mb4_general_ci --to mysql:utf8mb4_0900_ai_ci logins.txt",
    "migrate --from mysql:utf8mb4_bin --to mysql:latin1_swedish_ci --max-bytes 4 logins.txt",
    "migrate --from mysql:utf8mb4_bin --to postgres -k shop:opaque -k name:2 people.csv",
    "migrate --db MYSQL --to utf8mb4_0900_ai_ci",
    "check --lock-file drifted.lock",
    "check --db NEW",
];

/// Those that the first release could not make.
const LATER_REPORTS: [&str; 6] = [
    "list versions",
    "resolve postgres:en_US.UTF-8+glibc=2.17 --to postgres@15",
    "schema --from mysql --to postgres@15 shop.sql",
    "migrate --from mysql --to utf8mb4_0900_ai_ci shop.sql",
    "migrate --from mysql:utf8mb4_bin --to mysql:utf8mb4_0900_ai_ci -k login export.tsv",
    "upgrade --db OLD --icu 60",
];

/// The words by which a command gives a report of another shape.
const KINDS: [&str; 5] = ["--db", "charsets", "versions", "mysql:latin1", "shop.sql"];

/// Each option of each command, with whether it takes a value, and the values that it lists.
pub fn flags(program: &Path) -> Result<Facts> {
    let help = |arguments: &[&str]| {
        let text = install::output(Command::new(program).args(arguments).arg("-h"))?;
        anyhow::Ok(String::from_utf8(text)?)
    };
    let (top, mut facts) = (help(&[])?, Facts::new());
    let listed = top.lines().skip_while(|line| *line != "Commands:").skip(1);
    for command in listed.map_while(|line| line.split_whitespace().next()) {
        if command == "help" {
            continue;
        }
        for line in help(&[command])?.lines().map(str::trim) {
            if !line.starts_with(['-', '<', '[']) {
                continue;
            }
            let usage = line.split("  ").next().unwrap_or(line);
            let mut names = usage.split([' ', ',']).filter(|word| word.starts_with('-'));
            let value = if usage.contains(" <") { " VALUE" } else { "" };
            facts.extend(names.clone().map(|name| format!("{command} {name}{value}")));
            let name = names.next_back().unwrap_or("ARGUMENT");
            if let Some((_, values)) = line.split_once("[possible values: ") {
                let values = values.trim_end_matches(']').split(", ");
                facts.extend(values.map(|value| format!("{command} {name} {value}")));
            }
        }
    }
    Ok(facts)
}

/// The path and the type of each field in some reports.
pub fn json(release: Release, program: &Path) -> Result<Facts> {
    const TABLE: &str = r#"CREATE TABLE t (name text COLLATE "en-x-icu" UNIQUE)"#;
    let mut mysql = Mysql::start(Engine::Mysql)?;
    mysql.execute(
        "CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(9) COLLATE utf8mb4_general_ci UNIQUE)",
    )?;
    mysql.execute("INSERT INTO t VALUES (1, 'Gruß'), (2, 'Gruss'), (3, 'œuf'), (4, 'zoo')")?;
    let (mut old, mut new) = (
        Postgres::start(Engine::Postgres15)?,
        Postgres::start(Engine::Postgres18)?,
    );
    for server in [&mut old, &mut new] {
        server.use_encoding("UTF8")?;
        server.execute(TABLE)?;
        // ICU 60 does not know this emoji, and puts it last.
        server.execute("INSERT INTO t VALUES ('a'), ('🥰')")?;
    }
    let folder = tempfile::tempdir()?;
    for sample in [
        "dump.sql",
        "export.tsv",
        "logins.txt",
        "people.csv",
        "shop.sql",
    ] {
        fs::copy(
            crate::root().join("samples").join(sample),
            folder.path().join(sample),
        )?;
    }
    let run = |arguments: &str| {
        let words = arguments.split(' ').map(|word| match word {
            "MYSQL" => mysql.url(),
            "OLD" => old.url(),
            "NEW" => new.url(),
            _ => word.into(),
        });
        Command::new(program)
            .current_dir(&folder)
            .args(words)
            .output()
    };
    run("lock --db OLD")?;
    run("lock --lock-file drifted.lock icu:sv")?;
    let lock = folder.path().join("drifted.lock");
    fs::write(
        &lock,
        fs::read_to_string(&lock)?.replace("icu:sv", "icu:da"),
    )?;
    let mut facts = Facts::new();
    let later = LATER_REPORTS.iter().filter(|_| release == Release::Today);
    for arguments in REPORTS.iter().chain(later) {
        let output = run(&format!("{arguments} --json"))?;
        let report = serde_json::from_slice(&output.stdout)
            .with_context(|| format!("{arguments}: {}", String::from_utf8_lossy(&output.stderr)))?;
        let mut words = arguments.split(' ');
        let command = words.next().unwrap_or_default();
        let kind = words.find(|word| KINDS.contains(word));
        add_fields(
            &report,
            &format!(
                "{command} {}",
                kind.map_or(String::new(), |own| format!("{own} "))
            ),
            &mut facts,
        );
    }
    Ok(facts)
}

fn add_fields(value: &Value, path: &str, facts: &mut Facts) {
    let kind = match value {
        Value::Null => return facts.extend([path.into()]),
        Value::Bool(_) => "boolean",
        Value::Number(_) => "number",
        Value::String(_) => "string",
        Value::Array(items) => {
            (items.iter()).for_each(|item| add_fields(item, &format!("{path}[]"), facts));
            "array"
        }
        Value::Object(fields) => {
            (fields.iter())
                .for_each(|(name, own)| add_fields(own, &format!("{path}.{name}"), facts));
            "object"
        }
    };
    facts.extend([path.into(), format!("{path} is {kind}")]);
}

/// Each function with its number of arguments, and each column of the listing. The one that keeps the
/// extension's hooks is named by an address, and is not for users.
pub fn sql(extension: &Path) -> Result<Facts> {
    const QUERY: &str = "SELECT name || '/' || narg FROM pragma_function_list WHERE name LIKE 'collatrix%' \
        AND name NOT LIKE 'collatrix_hooks%' \
        UNION SELECT 'collatrix_collations.' || name FROM pragma_table_info('collatrix_collations')";
    install::debian(&["sqlite3"])?;
    let (load, mut sqlite) = (
        format!(".load '{}'", extension.display()),
        Command::new("sqlite3"),
    );
    let rows = install::output(sqlite.args(["-bail", "-cmd", &load, ":memory:", QUERY]))?;
    Ok(String::from_utf8(rows)?.lines().map(String::from).collect())
}
