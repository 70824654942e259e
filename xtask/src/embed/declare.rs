//! Asks a server which collation a column gets from its clauses and its surroundings.

use anyhow::Result;

use super::derivation::{Answer, refusal};
use crate::engines::{Engine, Server};

pub fn ask(engine: Engine, server: &mut dyn Server) -> Result<Vec<Answer>> {
    let dialect = engine.dialect();
    let (parents, charsets, collations) = match engine {
        Engine::Mysql => (
            "latin1_german2_ci utf8mb4_unicode_ci",
            "- latin1 utf8mb4 utf16",
            "- latin1_bin utf8mb4_czech_ci utf8mb4_0900_as_cs",
        ),
        Engine::Mariadb => (
            "latin1_german2_ci utf8mb4_unicode_ci",
            "- latin1 utf8mb4 utf16",
            "- latin1_bin utf8mb4_czech_ci uca1400_as_cs",
        ),
        Engine::Firebird => ("WIN1252 UTF8", "- WIN1252 UTF8", "- WIN_PTBR UNICODE_CI"),
        // A column there has no clause for a charset, and inherits from the database alone.
        Engine::Postgres15 | Engine::Postgres18 => return Ok(Vec::new()),
    };
    let mut answers = Vec::new();
    for parent in parents.split(' ') {
        for charset in charsets.split(' ') {
            for collation in collations.split(' ') {
                let clauses = [("CHARACTER SET", charset), ("COLLATE", collation)];
                let clauses = clauses.iter().filter(|(_, name)| *name != "-");
                let clauses: String = clauses
                    .map(|(word, name)| format!(" {word} {name}"))
                    .collect();
                let declared = declare(engine, server, parent, &format!("s VARCHAR(4){clauses}"));
                let question = format!("{dialect} declare {parent} {charset} {collation}");
                answers.push((question, declared.or_else(refusal)?));
            }
        }
    }
    Ok(answers)
}

fn declare(engine: Engine, server: &mut dyn Server, parent: &str, column: &str) -> Result<String> {
    let query = if engine.speaks_mysql() {
        server.execute("DROP TABLE IF EXISTS declared")?;
        server.execute(&format!(
            "CREATE TABLE declared ({column}) COLLATE {parent}"
        ))?;
        "SELECT COLLATION(MAX(s)) FROM declared"
    } else {
        server.execute(&format!(
            "ALTER DATABASE SET DEFAULT CHARACTER SET {parent}"
        ))?;
        server.execute(&format!("RECREATE TABLE declared ({column})"))?;
        "SELECT TRIM(c.RDB$COLLATION_NAME) FROM RDB$RELATION_FIELDS r \
         JOIN RDB$FIELDS f ON f.RDB$FIELD_NAME = r.RDB$FIELD_SOURCE \
         JOIN RDB$COLLATIONS c ON c.RDB$CHARACTER_SET_ID = f.RDB$CHARACTER_SET_ID \
         AND c.RDB$COLLATION_ID = COALESCE(r.RDB$COLLATION_ID, f.RDB$COLLATION_ID, 0) \
         WHERE r.RDB$RELATION_NAME = 'DECLARED'"
    };
    Ok(server.query(query)?[0].text(0)?.to_owned())
}
