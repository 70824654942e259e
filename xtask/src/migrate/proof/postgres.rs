//! The proof's databases, programs and probes for PostgreSQL.

use std::process::Command;

use anyhow::Result;
use collatrix::Charset;
use fastrand::Rng;

use super::maker::make;
use super::postgres_parts::KINDS;
use super::{Case, Subject, part_in};
use crate::engines::{Engine, Postgres, Server};

/// The last two are made in each database.
const SOURCES: [&str; 5] = [
    "",
    "",
    "COLLATE \"de-x-icu\"",
    "COLLATE public.caseless",
    "COLLATE public.bare",
];
const TARGETS: [&str; 7] = [
    "C",
    "sv-x-icu",
    "caseless",
    "public.bare",
    "postgres:provider=icu,locale=de-u-ks-level1,deterministic=false",
    "postgres:provider=icu,locale=und-u-ka-shifted-ks-level2,deterministic=false",
    "postgres:provider=icu,locale=de-u-co-phonebk",
];
const SETUP: &str = "CREATE EXTENSION btree_gist; CREATE SCHEMA \"Odd\"; \
    CREATE COLLATION caseless (provider = icu, locale = 'und-u-ks-level2', deterministic = false); \
    CREATE COLLATION bare (provider = icu, locale = 'und-u-ks-level1', deterministic = false)";

impl Subject for Postgres {
    fn server(&mut self) -> &mut dyn Server {
        self
    }

    fn invent(&self, rng: &mut Rng) -> Case {
        let (from, to) = (
            SOURCES[rng.usize(..SOURCES.len())],
            TARGETS[rng.usize(..TARGETS.len())].to_owned(),
        );

        Case {
            database: SETUP.to_owned(),
            parts: make(&KINDS, rng, Engine::Postgres15, Charset::utf8(), from),
            to,
        }
    }

    fn reset(&mut self, case: &Case) -> Result<String> {
        if !self.url().ends_with("/proof") {
            self.execute("CREATE DATABASE proof")?;
            self.use_database("proof")?;
        }
        self.execute("DROP SCHEMA IF EXISTS public, \"Odd\" CASCADE; CREATE SCHEMA public")?;
        self.execute(&case.database)?;
        Ok(self.url())
    }

    fn client(&self) -> Result<Command> {
        let mut command = self.program("psql")?;
        command.args(["-Xq", "-v", "VERBOSITY=sqlstate", "-f", "-"]);
        Ok(command)
    }

    fn dumper(&self, rng: &mut Rng) -> Result<Command> {
        let mut command = self.program("pg_dump")?;
        let options = [
            "--create",
            "--clean",
            "--quote-all-identifiers",
            ["--inserts", "--column-inserts"][rng.usize(..2)],
        ];
        command.args(options.into_iter().filter(|_| rng.usize(..3) == 0));
        Ok(command)
    }

    fn blame(&self, error: &str, script: &[&str]) -> Option<(&'static str, Option<usize>)> {
        let (place, state) = error.split_once(": ERROR:")?;
        let line: usize = place.rsplit(':').next()?.parse().ok()?;
        let kinds = match state.trim() {
            "23505" | "23P01" => "collision",
            "23503" | "42P21" => "orphan",
            "23514" | "42P16" => "constraint",
            "0A000" | "2BP01" | "42P22" | "42601" => "code limit",
            _ => "",
        };
        Some((
            kinds,
            script
                .iter()
                .take(line)
                .rev()
                .find_map(|line| part_in(line)),
        ))
    }

    fn usual_probes(&mut self, part: usize) -> Result<Vec<(&'static str, String)>> {
        let own = format!("JOIN pg_class t ON t.relname LIKE 'p{part}%' AND t.oid");
        let mut probes = Vec::from_iter([
            format!("SELECT concat_ws(' ', relname, relkind, relowner, relacl, reloptions, relispopulated, obj_description(oid)) FROM pg_class WHERE relname LIKE 'p{part}%'"),
            format!("SELECT concat_ws(' ', relname, attname, format_type(atttypid, atttypmod), attnotnull, attstorage, atthasdef, attacl, col_description(t.oid, attnum)) FROM pg_attribute {own} = attrelid"),
            format!("SELECT concat_ws(' ', relname, conname, contype, confdeltype, confmatchtype, condeferrable, convalidated, obj_description(c.oid)) FROM pg_constraint c {own} = conrelid"),
            format!("SELECT concat_ws(' ', pg_get_triggerdef(g.oid), tgenabled, obj_description(g.oid)) FROM pg_trigger g {own} = tgrelid WHERE NOT tgisinternal"),
            format!("SELECT concat_ws(' ', relname, rulename) FROM pg_rewrite {own} = ev_class"),
            format!("SELECT p::text FROM pg_policies p WHERE tablename LIKE 'p{part}%'"),
        ].map(|sql| ("", format!("SELECT * FROM ({sql}) AS facts (fact) ORDER BY fact COLLATE \"C\""))));
        for table in ["t", "c"] {
            probes.push((
                "meaning",
                format!("SELECT t::text FROM p{part}_{table} t ORDER BY id"),
            ));
            probes.push((
                "meaning",
                format!("SELECT id FROM p{part}_{table} WHERE s = rtrim(s) ORDER BY id"),
            ));
        }
        Ok(probes)
    }

    fn collations(&self) -> &'static str {
        "SELECT attrelid::regclass::text, attname::text, attcollation FROM pg_attribute WHERE attrelid > 16384 ORDER BY 1, 2"
    }
}
