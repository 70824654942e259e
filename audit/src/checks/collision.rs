//! Rows that become equal under a unique key.

use collatrix::Dialect;
use collatrix::audit::{Finding as KeyFinding, Migration, Nulls, Row};

use super::{exclusion, refused};
use crate::expression::{Node, Refusal, Value};
use crate::migrate::offenders::{MOST_EXAMPLES, Namer, Offenders, label};
use crate::migrate::plan::Side;
use crate::migrate::scan::{Reading, RowCheck};
use crate::migrate::{Column, Move, Notes};
use crate::schema::{Index, IndexKind, Part, Table, Type};
use crate::sources::Cell;
use crate::sql::Sql;
use crate::wording::count;
use crate::{
    Example, ExampleRow, Finding, FindingKind, Gap, IndexReport, KeyFindings, KeyReport, Result,
};

const FIX: &str = "Merge or change the rows of each group until one is left, or choose a target that tells them apart.";

/// What an index holds of each row.
pub struct Key {
    pub parts: Vec<Node>,
    predicate: Option<Node>,
    pub namer: Namer,
}

impl Key {
    fn new(
        reading: &mut Reading<'_, '_>,
        index: &Index,
        inputs: &[usize],
    ) -> Result<Self, Refusal> {
        let parts = index
            .parts
            .iter()
            .map(|own| part(reading, own, index.predicate.as_ref()));
        let parts = parts.collect::<Result<_, _>>()?;
        let predicate = index
            .predicate
            .as_ref()
            .map(|sql| Node::of_condition(reading, sql))
            .transpose()?;
        Ok(Self {
            parts,
            predicate,
            namer: Namer::new(reading, inputs),
        })
    }

    /// Whether the index holds a row after the move, if that is known.
    #[inline]
    pub fn covers(&self, row: &[Cell<'_>]) -> Option<bool> {
        match self
            .predicate
            .as_ref()
            .map(|predicate| predicate.value(row, Side::After))
        {
            None => Some(true),
            Some(Value::Null) => Some(false),
            Some(value) => value.truth(),
        }
    }
}

fn part(reading: &mut Reading<'_, '_>, part: &Part, guard: Option<&Sql>) -> Result<Node, Refusal> {
    let (schema, table) = (reading.plan.schema, reading.table);
    let column = part.column.as_ref().and_then(|name| table.column(name));
    // PostgreSQL does not remember a COLLATE that only repeats the column's.
    let is_own =
        |name: &&_| column.is_none_or(|at| table.columns[at].collation != schema.collation(name));
    match (part.collation.as_ref().filter(is_own), column) {
        (Some(name), _) => {
            let text = format!("({}) COLLATE {}", part.value.text, name.sql(schema.dialect));
            Node::of_value(reading, &Sql::new(text, schema.dialect), guard)
        }
        (None, Some(at)) if part.operator.as_ref().is_none_or(|own| own == "=") => {
            Node::of_key_column(reading, at)
        }
        (None, _) => Node::of_value(reading, &part.value, guard),
    }
}

/// Whether its operator class, if it names one, is PostgreSQL's own for text.
pub fn has_usual_class(part: &Part) -> bool {
    part.class.as_ref().is_none_or(|class| {
        let kind = class.trim_end_matches("_ops").trim_end_matches("_pattern");
        ["text", "varchar", "bpchar"].contains(&kind)
    })
}

/// The columns that an index depends on.
pub fn inputs(reading: &Reading<'_, '_>, index: &Index) -> Vec<usize> {
    let all = index
        .parts
        .iter()
        .map(|part| &part.value)
        .chain(&index.predicate);
    let mut columns = Vec::from_iter(all.flat_map(|sql| reading.plan.inputs(reading.root, sql)));
    columns.sort_unstable();
    columns.dedup();
    columns
}

pub fn add(reading: &mut Reading<'_, '_>, notes: &mut Notes) {
    reading
        .table
        .indexes
        .iter()
        .for_each(|index| add_index(reading, index, notes));
}

pub fn add_index<'a>(reading: &mut Reading<'a, '_>, index: &'a Index, notes: &mut Notes) {
    let (plan, table, inputs, fields) = (
        reading.plan,
        reading.table,
        inputs(reading, index),
        reading.fields.len(),
    );
    if !inputs.iter().any(|at| plan.moves(reading.root, *at)) {
        return;
    }
    if index.definition.as_ref().is_some_and(Sql::is_damaged) {
        return notes.gaps.push(Gap::on(
            table,
            &index.name,
            "its expression has characters that the server does not show",
        ));
    }
    // Even an index that is not unique must have expressions that the target takes.
    let key = refused(Key::new(reading, index, &inputs), table, &index.name, notes);
    let Some(key) = key.filter(|_| index.is_unique() || index.kind == IndexKind::Exclusion) else {
        return reading.fields.truncate(fields);
    };
    let has_own_class = index.is_unique() && !index.parts.iter().all(has_usual_class);
    if has_own_class || !key.parts.iter().all(Node::is_comparable) {
        return notes.gaps.push(Gap::on(
            table,
            &index.name,
            "one of its types or operator classes has an equality of its own",
        ));
    } else if index.parts.iter().any(|part| {
        part.operator
            .as_ref()
            .is_some_and(|operator| operator != "=")
    }) {
        return exclusion::add(reading, index, key, notes);
    }
    let kind = |part: &Part| Some(&table.columns[table.column(part.column.as_ref()?)?].kind);
    let column = |(part, node): (&'a Part, &Node)| {
        // ENUM and SET are indexed by their members' numbers.
        let collations = node
            .collations()
            .filter(|_| kind(part).is_none_or(Type::is_text));
        let prefix = part.prefix.filter(|_| collations.is_some());
        Column {
            name: Some(part.column.as_ref().unwrap_or(&part.value.text)),
            prefix,
            collations,
        }
    };
    let columns = Vec::from_iter(index.parts.iter().zip(&key.parts).map(column));
    let is_stored = |part: &Part| {
        part.column
            .as_ref()
            .and_then(|name| table.column(name))
            .is_some_and(|at| table.columns[at].generated.is_none())
    };
    if index.predicate.is_none()
        && index.parts.iter().all(is_stored)
        && columns.iter().all(|own| own.collations.is_none())
    {
        return reading.fields.truncate(fields);
    }
    let own = index.nulls.unwrap_or(Nulls::of(plan.schema.dialect));
    let is_engine = ![
        Dialect::Icu,
        Dialect::Binary,
        Dialect::Custom,
        plan.schema.dialect,
    ]
    .contains(&plan.target);
    let migration = reading
        .change
        .migration(&columns, reading.memory, reading.observer);
    let migration = migration.with_nulls(
        own,
        if is_engine {
            Nulls::of(plan.target)
        } else {
            own
        },
    );
    reading.add(Collisions {
        table,
        index,
        change: reading.change,
        hex_digits: index
            .parts
            .iter()
            .map(|part| Some(2 * part.prefix.filter(|_| kind(part) == Some(&Type::Binary))?))
            .collect(),
        migration: if index.is_inactive {
            migration
        } else {
            migration.with_unique_source()
        },
        key,
        columns,
        label: String::new(),
        unknown: 0,
    });
}

struct Collisions<'a> {
    table: &'a Table,
    index: &'a Index,
    change: &'a Move,
    key: Key,
    columns: Vec<Column<'a>>,
    /// How much of each binary string the index holds, if not all.
    hex_digits: Vec<Option<usize>>,
    migration: Migration<'a>,
    label: String,
    unknown: u64,
}

impl RowCheck for Collisions<'_> {
    fn take(&mut self, row: &[Cell<'_>]) -> Result<()> {
        let is_covered = self.key.covers(row);
        if is_covered == Some(false) {
            return Ok(());
        }
        let cells = Vec::from_iter(
            self.key
                .parts
                .iter()
                .map(|part| part.value(row, Side::After).into_cell()),
        );
        if is_covered.is_none() || cells.contains(&Cell::Unknown) {
            self.unknown += 1;
            return Ok(());
        }
        let values = cells.iter().zip(&self.hex_digits).map(|(cell, digits)| {
            cell.text()
                .map(|text| digits.and_then(|digits| text.get(..digits)).unwrap_or(text))
        });
        self.key.namer.pack(row, &mut self.label);
        Ok(self.migration.push(&Vec::from_iter(values), &self.label)?)
    }

    fn finish(self: Box<Self>, notes: &mut Notes) -> Result<()> {
        let (table, name) = (self.table, &self.index.name);
        let [mut equal, mut long] = [(); 2].map(|()| Offenders::new(table));
        // A row comes out of the sort with its packed name, and is kept with the one for people.
        let relabel = |row: &mut Row| {
            let own = label(table, &row.label);
            (std::mem::replace(&mut row.label, own), row.values.clone())
        };
        let mut key = KeyReport::new(&self.columns, self.migration, &notes.spool, |finding| {
            let note = note(finding);
            match finding {
                KeyFinding::Collision(group) => {
                    equal.add_group(group.rows.iter_mut().map(relabel), group.size, note)
                }
                KeyFinding::TooLong(overflow) => {
                    long.add_group([relabel(&mut overflow.row)], 1, note)
                }
                KeyFinding::Split(group) => group.rows.iter_mut().for_each(|row| _ = relabel(row)),
                KeyFinding::Unrepresentable(loss) => _ = relabel(&mut loss.row),
                _ => {}
            }
        })?;
        for pair in key
            .reorderings
            .iter_mut()
            .chain(&mut key.summary.reorderings)
        {
            let _ = [&mut pair.first, &mut pair.second].map(relabel);
        }
        let place = |finding: Finding| Finding {
            examples: finding.examples,
            ..Finding::on(finding.kind, table, name, finding.message, finding.fix)
        };
        equal.report(place(collisions(&key)), notes);
        long.report(place(overflows(&key)), notes);
        reordering(&key, self.change)
            .into_iter()
            .for_each(|finding| notes.find(place(finding)));
        notes.unknown_rows(table, name, self.unknown);
        notes.indexes.push(IndexReport {
            table: table.name.to_string(),
            index: name.clone(),
            key,
        });
        Ok(())
    }
}

fn note(finding: &KeyFinding) -> String {
    match finding {
        KeyFinding::Collision(group) | KeyFinding::Split(group) => {
            Vec::from_iter(group.reasons.iter().map(ToString::to_string)).join(", ")
        }
        KeyFinding::TooLong(overflow) => format!(
            "{} bytes; the limit is {}",
            overflow.bytes_after, overflow.limit
        ),
        KeyFinding::Unrepresentable(loss) => {
            super::unrepresentable::lacks(loss.characters.iter().copied())
        }
        _ => String::new(),
    }
}

fn collisions(key: &KeyReport) -> Finding {
    let (groups, rows) = (
        count(key.summary.collision_groups, "group"),
        count(key.summary.collision_rows, "row"),
    );
    Finding::new(
        FindingKind::Collision,
        "",
        format!("{groups} of {rows} will become equal"),
        FIX,
    )
}

fn overflows(key: &KeyReport) -> Finding {
    let message = format!(
        "{} will be over --max-bytes",
        count(key.summary.too_long_rows, "row")
    );
    Finding::new(
        FindingKind::Limit,
        "",
        message,
        "Shorten the values, or make room for them.",
    )
}

fn example<'a>(rows: impl IntoIterator<Item = &'a Row>, note: String) -> Example {
    let key = |row: &Row| {
        if row.label.is_empty() {
            format!("row {}", row.number)
        } else {
            row.label.clone()
        }
    };
    let rows = rows.into_iter().take(MOST_EXAMPLES).map(|row| ExampleRow {
        key: key(row),
        values: row.values.clone(),
    });
    Example {
        rows: rows.collect(),
        note,
        repaired: None,
    }
}

fn reordering(key: &KeyReport, change: &Move) -> Option<Finding> {
    let pairs =
        Some(key.summary.reordered_pairs).filter(|pairs| *pairs > 0 && change.fails_on_order)?;
    let message = format!("{} will change places", count(pairs, "neighbouring pair"));
    let examples = key
        .reorderings
        .iter()
        .map(|pair| example([&pair.first, &pair.second], String::new()))
        .collect();
    Some(Finding {
        examples,
        ..Finding::new(
            FindingKind::Meaning,
            "",
            message,
            "Check what depends on the order, or choose a target that keeps it.",
        )
    })
}

/// The findings in a file of values, one of each kind.
pub fn key_findings(key: &KeyReport, file: &str, change: &Move) -> Result<Vec<Finding>> {
    let summary = &key.summary;
    let splits = format!(
        "{} will stop being equal, in joins and look-ups too",
        count(summary.split_groups, "group")
    );
    let splits = Finding::new(
        FindingKind::Meaning,
        "",
        splits,
        "Give the rows of each group one spelling.",
    );
    let kinds: [(_, &KeyFindings, _); 4] = [
        (collisions(key), &key.collisions, summary.collision_rows),
        (splits, &key.splits, summary.split_rows),
        (
            super::unrepresentable::finding(summary.unrepresentable_rows),
            &key.unrepresentable,
            summary.unrepresentable_rows,
        ),
        (overflows(key), &key.too_long, summary.too_long_rows),
    ];
    let mut findings = Vec::new();
    for (finding, list, rows) in kinds.into_iter().filter(|kind| kind.2 > 0) {
        let examples = list.iter().take(MOST_EXAMPLES).map(|own| {
            Ok(match &own? {
                own @ (KeyFinding::Collision(group) | KeyFinding::Split(group)) => {
                    example(&group.rows, note(own))
                }
                own @ KeyFinding::TooLong(overflow) => example([&overflow.row], note(own)),
                own @ KeyFinding::Unrepresentable(loss) => example([&loss.row], note(own)),
                _ => Example::default(),
            })
        });
        findings.push(Finding {
            rows,
            examples: examples.collect::<Result<_>>()?,
            ..finding
        });
    }
    findings.extend(reordering(key, change));
    findings
        .iter_mut()
        .for_each(|finding| file.clone_into(&mut finding.object));
    Ok(findings)
}
