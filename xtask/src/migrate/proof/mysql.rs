//! The proof's databases, programs and probes for MySQL and MariaDB.

use std::process::Command;

use anyhow::Result;
use collatrix::Charset;
use fastrand::Rng;

use super::maker::make;
use super::mysql_parts::KINDS;
use super::{Case, Subject, part_in};
use crate::engines::{Engine, Mysql, Server};

const SHARED: [&str; 10] = [
    "latin1_swedish_ci",
    "latin1_german2_ci",
    "latin1_bin",
    "cp1251_general_ci",
    "utf8mb3_general_ci",
    "utf8mb3_unicode_ci",
    "utf8mb4_general_ci",
    "utf8mb4_unicode_ci",
    "utf8mb4_unicode_520_ci",
    "utf8mb4_bin",
];
const OF_MYSQL: [&str; 4] = [
    "utf8mb4_0900_ai_ci",
    "utf8mb4_0900_as_cs",
    "utf8mb4_0900_bin",
    "utf8mb4_sv_0900_ai_ci",
];
const OF_MARIADB: [&str; 4] = [
    "utf8mb4_uca1400_ai_ci",
    "utf8mb4_uca1400_as_cs",
    "utf8mb4_unicode_nopad_ci",
    "utf8mb4_nopad_bin",
];

impl Subject for Mysql {
    fn server(&mut self) -> &mut dyn Server {
        self
    }

    fn invent(&self, rng: &mut Rng) -> Case {
        let all = [
            &SHARED[..],
            if self.engine == Engine::Mysql {
                &OF_MYSQL
            } else {
                &OF_MARIADB
            },
        ]
        .concat();
        // Most moves are to utf8mb4.
        let (from, least) = (
            all[rng.usize(..all.len())],
            if rng.usize(..6) == 0 { 0 } else { 6 },
        );
        let to = all[rng.usize(least..all.len())].to_owned();
        let charset = Charset::named(&format!(
            "mysql:{}",
            from.split('_').next().unwrap_or_default()
        ))
        .expect("a charset");

        Case {
            database: format!("CREATE DATABASE proof COLLATE {from}"),
            parts: make(&KINDS, rng, self.engine, charset, from),
            to,
        }
    }

    fn reset(&mut self, case: &Case) -> Result<String> {
        self.add_routine_tables()?;
        let steps = [
            "DROP DATABASE IF EXISTS proof",
            &case.database,
            "USE proof",
            "SET character_set_results = utf8mb4",
        ];
        steps.iter().try_for_each(|sql| self.execute(sql))?;
        Ok(self.url().replace("/test?", "/proof?"))
    }

    fn client(&self) -> Result<Command> {
        let mut command = self.program("")?;
        command.args(["--force", "--comments", "proof"]);
        Ok(command)
    }

    fn dumper(&self, rng: &mut Rng) -> Result<Command> {
        let mut command = self.program("dump")?;
        let options = [
            "--databases",
            "--skip-extended-insert",
            "--hex-blob",
            "--complete-insert",
        ];
        command
            .args(options.into_iter().filter(|_| rng.bool()))
            .args(["--routines", "proof"]);
        command.args((self.engine == Engine::Mariadb && rng.bool()).then_some("--dump-history"));
        Ok(command)
    }

    fn blame(&self, error: &str, script: &[&str]) -> Option<(&'static str, Option<usize>)> {
        let code = error.strip_prefix("ERROR ")?.split(' ').next()?;
        let line: usize = error
            .split_once("at line ")?
            .1
            .split(':')
            .next()?
            .parse()
            .ok()?;
        let kinds = match code {
            "1062" => "collision",
            "1005" | "1822" | "3780" => "orphan",
            "1067" | "1300" | "1366" | "1977" => "unrepresentable",
            "1918" => "unrepresentable code",
            "1071" | "1074" | "1118" | "1283" | "1709" | "3886" => "limit",
            "1291" => "members unrepresentable",
            "1493" | "1495" | "1526" | "3819" | "4025" => "constraint",
            "1253" | "1267" | "1270" | "1271" => "code",
            _ => "",
        };
        Some((
            kinds,
            script.iter().skip(line - 1).find_map(|line| part_in(line)),
        ))
    }

    fn usual_probes(&mut self, part: usize) -> Result<Vec<(&'static str, String)>> {
        let catalog = |columns: &str, from: &str, prefix: &str, name: &str| {
            format!(
                "SELECT {name}, {columns} FROM information_schema.{from} WHERE {prefix}_schema = 'proof' AND {name} LIKE 'p{part}%' ORDER BY 1, 2, 3"
            )
        };
        let columns = "ordinal_position, column_name, REGEXP_REPLACE(column_type, '^(tiny|medium)text', 'text'), is_nullable, column_default, column_comment, extra";
        let mut probes = vec![
            (
                "unrepresentable limit",
                catalog(
                    columns,
                    "columns JOIN information_schema.tables USING (table_schema, table_name)",
                    "table_type <> 'VIEW' AND table",
                    "table_name",
                ),
            ),
            (
                "limit",
                catalog(
                    "index_name, seq_in_index, column_name, non_unique, sub_part, index_type",
                    "statistics",
                    "table",
                    "table_name",
                ),
            ),
            (
                "orphan",
                catalog(
                    "constraint_name, update_rule, delete_rule",
                    "referential_constraints",
                    "constraint",
                    "table_name",
                ),
            ),
            (
                "",
                catalog(
                    "constraint_name, constraint_type",
                    "table_constraints",
                    "table",
                    "table_name",
                ),
            ),
            (
                "",
                catalog(
                    "action_order, action_statement, sql_mode, definer",
                    "triggers",
                    "trigger",
                    "trigger_name",
                ),
            ),
            (
                "",
                catalog(
                    "routine_definition, routine_comment, sql_mode, definer",
                    "routines",
                    "routine",
                    "routine_name",
                ),
            ),
        ];
        for table in ["t", "c"] {
            probes.push((
                "meaning unrepresentable",
                format!("SELECT * FROM p{part}_{table} ORDER BY id"),
            ));
            probes.push((
                "meaning",
                format!(
                    "SELECT id FROM p{part}_{table} WHERE s = TRIM(TRAILING ' ' FROM s) ORDER BY id"
                ),
            ));
        }
        probes.push((
            "meaning",
            format!("SELECT id FROM p{part}_t WHERE g = TRIM(TRAILING ' ' FROM g) ORDER BY id"),
        ));
        Ok(probes)
    }

    fn collations(&self) -> &'static str {
        "SELECT table_name, column_name, collation_name FROM information_schema.columns WHERE table_schema = 'proof' \
         UNION SELECT '', '', default_collation_name FROM information_schema.schemata WHERE schema_name = 'proof' \
         UNION SELECT table_name, constraint_name, '' FROM information_schema.table_constraints WHERE table_schema = 'proof' ORDER BY 1, 2"
    }
}
