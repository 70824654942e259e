//! The audit of a whole database, live or dumped.

use std::collections::{BTreeMap, HashMap};

use collatrix::audit::Summary;
use collatrix::internal::charset::is_utf8;
use collatrix::{Charset, Dialect, Release};
use serde::Serialize;

use super::plan::{Plan, full_name};
use super::target::Target;
use super::{Finding, Gap, KeyReport, Move, Notes, today};
use crate::ErrorKind::{InvalidOption, NothingJudged};
use crate::error::Within;
use crate::input::Dump;
use crate::libraries::{LibraryReport, identify};
use crate::schema::{Reader, Schema};
use crate::sources::server::Server;
use crate::sources::{Rows, dump};
use crate::wording::{a_few, count, engine, library_name};
use crate::{Auditor, Error, Result, Source, Verdict, checks, db, script};

/// What [`Auditor::migrate_database`] or [`Auditor::migrate_dump`] found.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct DatabaseReport {
    /// The verdict on all that is in scope.
    pub verdict: Verdict,
    /// The day of the audit, in UTC.
    pub date: String,
    /// The engine's name and, if it is known, its version.
    pub server: String,
    /// The server's databases, or the dump.
    pub source: String,
    /// The collation or the dialect.
    pub target: String,
    /// Whether the tables are altered where they are, and not copied to another database.
    pub in_place: bool,
    /// Which tables were chosen.
    pub scope: String,
    /// The glibc and the ICU of a live server, where a column's order comes from them.
    pub libraries: Vec<LibraryReport>,
    /// The totals.
    pub summary: Totals,
    /// The tables in scope.
    pub tables: Vec<TableReport>,
    /// What will fail or change meaning.
    pub findings: Vec<Finding>,
    /// What could not be judged.
    pub unjudged: Vec<Gap>,
    /// The reads that failed. With any, the verdict is not `safe`.
    pub errors: Vec<Error>,
    /// What the user should know of the move that they asked for.
    pub caveats: Vec<String>,
    /// Every row that collides under each unique key.
    pub indexes: Vec<IndexReport>,
    /// The SQL that does the move. With findings or errors, it stops before it changes anything.
    #[serde(skip)]
    pub script: String,
}

/// A table at a glance.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct TableReport {
    /// After any schema.
    pub name: String,
    /// How many rows it has, if they were read.
    pub rows: Option<u64>,
    /// How many of its columns move.
    pub columns: usize,
    /// The collations that those have now.
    pub from: Vec<String>,
    /// How many findings are about it.
    pub findings: usize,
    /// How many of its parts could not be judged.
    pub unjudged: usize,
}

/// A unique key that was judged.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct IndexReport {
    /// Its table, after any schema.
    pub table: String,
    /// Its name.
    pub index: String,
    /// The rows.
    #[serde(flatten)]
    pub key: KeyReport,
}

/// The totals of a database.
#[derive(Clone, Debug, Default, Serialize)]
#[non_exhaustive]
pub struct Totals {
    /// Those of the rows under its unique keys, in which a row counts once for each.
    #[serde(flatten)]
    pub rows: Summary,
    /// How many tables are in scope.
    pub tables: usize,
}

impl DatabaseReport {
    /// The error that sums up [`errors`](Self::errors), if there are any.
    pub fn failure(&self) -> Option<Error> {
        let first = self.errors.first()?.clone();
        Some(match self.errors.len() as u64 {
            1 => first,
            all => first.within(format_args!("{} failed; the first", count(all, "read"))),
        })
    }
}

/// Where a schema came from, and what went wrong on the way.
struct Origin {
    server: String,
    source: String,
    error: Option<Error>,
    left_out: Vec<&'static str>,
    libraries: Vec<LibraryReport>,
}

impl Auditor {
    /// Audits the database at `url`.
    ///
    /// Once the catalog has been read there is a report, so that no finding is lost to a later
    /// fault. Look at its [`failure`](DatabaseReport::failure) too.
    pub fn migrate_database(&self, url: &str, change: &Move) -> Result<DatabaseReport> {
        let target = change.only_target()?.collation();
        let mut database = db::connect(url)?;
        let mut reader = Reader::new(database.dialect());
        database
            .describe(&mut reader)
            .within("cannot read the database's catalog")?;
        let (schema, server) = (reader.finish(), database.version().to_owned());
        let source = format!("{server}, {}", database.name()?);
        let target = target.and_then(|to| self.catalog().info(&full_name(&to, &schema, self)).ok());
        let libraries = identify(&mut *database, &schema, self.catalog(), target.as_ref());
        let origin = Origin {
            libraries: libraries.within("cannot find out which libraries the server has")?,
            server,
            source,
            error: database.check_visibility().err(),
            left_out: Vec::new(),
        };
        let sends_hex =
            schema.dialect == Dialect::Postgres && !schema.encoding.is_some_and(is_utf8);
        self.on_server(schema.dialect, &origin.libraries).audit(
            &schema,
            &mut Server {
                database,
                sends_hex,
            },
            origin,
            change,
        )
    }

    /// Audits a dump with its rows. `encoding` is its charset, where it states none and is not UTF-8.
    /// A version in `from` takes the place of the one in the dump's header.
    ///
    /// A dump that is cut short has a report on all that came before, with a
    /// [`failure`](DatabaseReport::failure).
    pub fn migrate_dump(
        &self,
        dump: Source,
        from: impl Into<Release>,
        encoding: Option<Charset>,
        change: &Move,
    ) -> Result<DatabaseReport> {
        let release = from.into();
        let from = release.dialect();
        if ![
            Dialect::Mysql,
            Dialect::Mariadb,
            Dialect::Postgres,
            Dialect::Firebird,
        ]
        .contains(&from)
        {
            let hint = format!(
                "audit one of mysql, mariadb, postgres or firebird; or a file of values, with --from {from}:NAME"
            );
            return Err(InvalidOption.hinted(format!("a dump of {from} cannot be audited"), hint));
        }
        let (mut reader, to) = (Reader::new(from), change.only_target()?);
        // A wrong name is better found now than after a long read, but PostgreSQL's dump may define it.
        if let Some(to) = to.collation().filter(|_| from != Dialect::Postgres) {
            self.collation(&full_name(&to, &reader.schema, self))?;
        }
        reader.schema.version = release.version();
        if let Some(name) = &change.assume {
            let assumed = self.collation(&full_name(name, &reader.schema, self))?;
            reader.assumed = Some((assumed.name().to_owned(), assumed.info().charset()));
        }
        let name = dump.name().to_owned();
        let mut dumped = dump::read(
            Dump::new(dump, encoding)?,
            reader,
            self.catalog(),
            &change.budget,
        );
        let (schema, error) = (
            dumped.schema,
            dumped.error.map(|error| change.budget.explain(error)),
        );
        if let Some(error) = error.as_ref().filter(|_| schema.tables.is_empty()) {
            return Err(error.clone());
        }
        let version = schema
            .version
            .map(|(major, minor)| format!(" {major}.{minor}"));
        let server = format!("{}{}", engine(schema.dialect), version.unwrap_or_default());
        let source = format!("{name}, a dump of {server}");
        self.audit(
            &schema,
            &mut dumped.rows,
            Origin {
                server,
                source,
                error,
                left_out: dumped.left_out,
                libraries: Vec::new(),
            },
            change,
        )
    }

    fn audit(
        &self,
        schema: &Schema,
        rows: &mut dyn Rows,
        origin: Origin,
        change: &Move,
    ) -> Result<DatabaseReport> {
        let mut notes = Notes::new(schema.dialect, &change.budget);
        notes.gaps.clone_from(&schema.gaps);
        let plan = Plan::new(self, schema, change, &mut notes)?;
        let mut errors = Vec::from_iter(origin.error);
        let counts = checks::run(
            &plan,
            change,
            self.observer(),
            rows,
            &mut notes,
            &mut errors,
        );
        plan.tell(&mut notes);
        let libraries = tell_of_libraries(&plan, origin.libraries, &mut notes);
        let tables = tables(&plan, &counts, &notes);
        errors.extend(nothing_judged(&plan, &tables, &notes).filter(|_| errors.is_empty()));
        notes.findings.sort_by(|a, b| {
            (a.table.is_empty(), &a.table, a.kind).cmp(&(b.table.is_empty(), &b.table, b.kind))
        });
        let mut summary = Totals {
            tables: tables.len(),
            ..Totals::default()
        };
        notes
            .indexes
            .iter()
            .for_each(|index| summary.rows.add(&index.key.summary));
        let reordered = notes
            .indexes
            .iter()
            .filter(|index| index.key.summary.reordered_pairs > 0);
        let reordered =
            Vec::from_iter(reordered.map(|index| format!("{}.{}", index.table, index.index)));
        if !reordered.is_empty() {
            notes.caveats.push(format!(
                "Stored values will sort in another order, as under {}.",
                a_few(&reordered)
            ));
        }
        if !origin.left_out.is_empty() {
            notes.caveats.push(format!(
                "The dump was taken without --{}. Any that the database has are not judged, and the script does not mend them.",
                origin.left_out.join(" and --")
            ));
        }
        let mut report = DatabaseReport {
            verdict: Verdict::of(
                !notes.findings.is_empty(),
                notes.gaps.is_empty() && errors.is_empty(),
            ),
            date: today(),
            server: origin.server,
            source: origin.source,
            target: match &plan.to {
                Target::Named(to) => plan.open(to).map_or(to.clone(), |to| to.name().to_owned()),
                to => to.to_string(),
            },
            in_place: plan.is_in_place,
            scope: plan.scope.describe(),
            libraries,
            summary,
            tables,
            findings: std::mem::take(&mut notes.findings),
            unjudged: std::mem::take(&mut notes.gaps),
            errors,
            caveats: std::mem::take(&mut notes.caveats),
            indexes: std::mem::take(&mut notes.indexes),
            script: String::new(),
        };
        report.script = script::write(&plan, &notes, &report);
        Ok(report)
    }
}

/// Says what was found of the libraries on which the move depends, and returns only those.
fn tell_of_libraries(
    plan: &Plan<'_>,
    mut libraries: Vec<LibraryReport>,
    notes: &mut Notes,
) -> Vec<LibraryReport> {
    let sides = if plan.is_in_place { 2 } else { 1 };
    let on_server = plan.all_moving().flat_map(|own| &own.collations[..sides]);
    let on_server = Vec::from_iter(on_server.map(|own| own.info()));
    libraries.retain(|own| {
        on_server
            .iter()
            .any(|info| info.library() == Some(own.library))
    });
    for own in &libraries {
        if own.versions.is_empty() {
            notes.gaps.push(Gap::new("", own.sentence()));
            continue;
        }
        notes.caveats.push(own.sentence());
        let mut named = on_server.iter().filter_map(|info| info.version());
        let other = named.find(|v| v.library() == own.library && !own.versions.contains(v));
        notes.gaps.extend(other.map(|other| {
            let (library, number) = (library_name(own.library), other.number());
            Gap::new(
                "",
                format!(
                    "the target was judged under {library} {number}, which the server does not have"
                ),
            )
        }));
    }
    libraries
}

/// The tables in scope. A partition counts with its root.
fn tables(plan: &Plan<'_>, counts: &HashMap<usize, u64>, notes: &Notes) -> Vec<TableReport> {
    let (schema, mut reports, mut roots) = (
        plan.schema,
        BTreeMap::<usize, TableReport>::new(),
        HashMap::<String, usize>::new(),
    );
    for (at, table) in schema.tables.iter().enumerate() {
        roots.insert(
            table.name.to_string(),
            schema.lineage(at).last().unwrap_or(at),
        );
        let mut from = Vec::from_iter(plan.moving(at).map(|(.., own)| {
            if own.is_guess {
                "default".to_owned()
            } else {
                own.collations[0].info().bare_name().replace("+trim", "")
            }
        }));
        let columns = from.len();
        from.sort();
        from.dedup();
        let is_chosen = table
            .columns
            .iter()
            .any(|column| plan.scope.has_column(table, &column.name));
        if table.partition_of.is_none() && !table.is_external && (is_chosen || columns > 0) {
            let (name, rows) = (table.name.to_string(), counts.get(&at).copied());
            reports.insert(
                at,
                TableReport {
                    name,
                    rows,
                    columns,
                    from,
                    findings: 0,
                    unjudged: 0,
                },
            );
        }
    }
    let findings = notes.findings.iter().map(|finding| (&finding.table, true));
    for (table, is_finding) in findings.chain(notes.gaps.iter().map(|gap| (&gap.table, false))) {
        if let Some(report) = roots.get(table).and_then(|root| reports.get_mut(root)) {
            report.findings += usize::from(is_finding);
            report.unjudged += usize::from(!is_finding);
        }
    }
    reports.into_values().collect()
}

fn nothing_judged(plan: &Plan<'_>, tables: &[TableReport], notes: &Notes) -> Option<Error> {
    if plan.schema.tables.is_empty() {
        let hint = notes.gaps.iter().find(|gap| gap.line.is_some());
        let hint = hint.map_or(
            "check the database's name, or that the file is a dump of it".to_owned(),
            Gap::to_string,
        );
        return Some(NothingJudged.hinted("there is no table, so nothing was judged", hint));
    } else if tables.is_empty() {
        return Some(NothingJudged.hinted(
            "no table is in scope, so nothing was judged",
            "see --only and --except",
        ));
    }
    let has_collation = |at: usize| {
        (0..plan.schema.tables[at].columns.len()).any(|column| plan.column(at, column).is_some())
    };
    let first = notes.gaps.iter().find(|gap| !gap.table.is_empty());
    let first = first.filter(|_| !(0..plan.schema.tables.len()).any(has_collation))?;
    Some(NothingJudged.hinted(
        "no column's collation is known, so nothing was judged",
        first,
    ))
}
