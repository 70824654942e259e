//! The SQL that does a move. An audit only writes it, and never runs it.

mod copy;
mod mysql;
mod postgres;

use std::collections::BTreeSet;
use std::fmt::{Display, Write};

use collatrix::Dialect;

use crate::checks::Link;
use crate::migrate::Notes;
use crate::migrate::plan::Plan;
use crate::schema::Name;
use crate::sql::{is_mysql, quote};
use crate::wording::{count, visible};
use crate::{DatabaseReport, Verdict};

struct Script<'a> {
    plan: &'a Plan<'a>,
    notes: &'a Notes,
    text: String,
}

pub fn write<'a>(plan: &'a Plan<'a>, notes: &'a Notes, report: &DatabaseReport) -> String {
    let mut script = Script {
        plan,
        notes,
        text: String::new(),
    };
    script.header(report);
    match plan.target {
        _ if !plan.is_in_place => copy::write(&mut script),
        Dialect::Postgres => postgres::write(&mut script),
        _ => mysql::write(&mut script),
    }
    script.text
}

impl Script<'_> {
    fn line(&mut self, line: impl Display) {
        let _ = writeln!(self.text, "{line}");
    }

    fn statement(&mut self, sql: impl Display) {
        self.line(format_args!("{sql};"));
    }

    /// Users' text is escaped, so that no line break in it can end the comment.
    fn comment(&mut self, text: impl Display) {
        self.line(format!("-- {}", visible(&text.to_string())).trim_end());
    }

    /// A comment after an empty line.
    fn section(&mut self, title: impl Display) {
        self.line("");
        self.comment(title);
    }

    fn header(&mut self, report: &DatabaseReport) {
        let must_stop = report.verdict == Verdict::Findings || !report.errors.is_empty();
        self.comment(match report.verdict {
            _ if !report.errors.is_empty() => "DO NOT RUN: the audit failed. This script stops before it changes anything.".to_owned(),
            Verdict::Findings => format!("DO NOT RUN: the verdict is findings, with {}. This script stops before it changes anything.", count(report.findings.len() as u64, "finding")),
            Verdict::Incomplete => "The verdict is incomplete. Look at what was not judged before you run this.".to_owned(),
            Verdict::Safe => "The verdict is safe, for the rows as they were when they were read.".to_owned(),
        });
        self.comment(format_args!("Written by Collatrix on {}.", report.date));
        for (title, text) in [
            ("Source", &report.source),
            ("Target", &report.target),
            ("Scope", &report.scope),
        ] {
            self.comment(format_args!("{title}: {text}"));
        }
        report
            .errors
            .iter()
            .for_each(|error| self.comment(format_args!("Error: {error}")));
        report
            .unjudged
            .iter()
            .for_each(|gap| self.comment(format_args!("Not judged: {gap}")));
        report
            .caveats
            .iter()
            .for_each(|caveat| self.comment(format_args!("Note: {caveat}")));
        for finding in &report.findings {
            self.section(format_args!(
                "{} in {}: {}",
                finding.kind, finding.object, finding.message
            ));
            self.comment(format_args!("  Fix: {}", finding.fix));
            // A query must stay as it is, so each of its lines is a comment.
            for line in finding
                .query
                .iter()
                .flat_map(|query| query.split(['\n', '\r']))
            {
                self.line(format_args!("--   {line}"));
            }
        }
        self.line("");
        if self.plan.target == Dialect::Postgres {
            self.statement("BEGIN");
        }
        if must_stop {
            self.stop();
        }
    }

    /// Fails, in a way that holds even where the client goes on after an error.
    fn stop(&mut self) {
        const MESSAGE: &str =
            "'collatrix: mend what is listed at the top of this script, and audit again'";
        match self.plan.target {
            Dialect::Postgres => self.statement(format_args!(
                "DO $$ BEGIN RAISE EXCEPTION {MESSAGE}; END $$"
            )),
            Dialect::Firebird => self.statement("QUIT"),
            target if is_mysql(target) => {
                self.statement("SET SESSION TRANSACTION READ ONLY");
                self.statement(format_args!(
                    "SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = {MESSAGE}"
                ));
            }
            _ => {}
        }
    }

    fn name(&self, name: &str) -> String {
        quote::name(self.plan.target, name)
    }

    fn create_collations(&mut self) {
        let targets = self
            .plan
            .all_moving()
            .map(|column| (column.target.name(), &column.target));
        let targets = std::collections::BTreeMap::from_iter(targets).into_values();
        let statements =
            BTreeSet::from_iter(targets.filter_map(|target| self.plan.collation_sql(target).1));
        statements
            .into_iter()
            .for_each(|statement| self.statement(statement));
    }

    fn drop_foreign_keys(&mut self, links: &[Link<'_>], clause: &str) {
        if !links.is_empty() {
            self.section("The two ends of a foreign key cannot move at once.");
        }
        for link in links {
            let table = self.plan.schema.tables[link.ends[1].0]
                .name
                .sql(self.plan.target);
            self.statement(format_args!(
                "ALTER TABLE {table} DROP {clause} {}",
                self.name(&link.key.name)
            ));
        }
    }

    fn add_foreign_keys(&mut self, links: &[Link<'_>]) {
        let (schema, dialect) = (self.plan.schema, self.plan.target);
        if !links.is_empty() {
            self.section("The foreign keys.");
        }
        for Link { key, ends } in links {
            let [(parent, parents), (child, children)] = ends.each_ref().map(|(table, columns)| {
                let table = &schema.tables[*table];
                (
                    &table.name,
                    Vec::from_iter(columns.iter().map(|at| self.name(&table.columns[*at].name)))
                        .join(", "),
                )
            });
            let (name, table) = (self.name(&key.name), child.sql(dialect));
            let sql = format!(
                "ALTER TABLE {table} ADD CONSTRAINT {name} FOREIGN KEY ({children}) REFERENCES {} ({parents}) {}",
                parent.sql(dialect),
                key.actions
            );
            self.statement(sql.trim_end());
            self.attachments(child, &key.name);
        }
    }

    fn attachments(&mut self, owner: &Name, part: &str) {
        let all = self
            .plan
            .schema
            .attachments
            .get(&(owner.clone(), part.to_owned()));
        all.into_iter()
            .flatten()
            .for_each(|statement| self.statement(statement));
    }
}
