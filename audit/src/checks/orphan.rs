//! Foreign keys: a child that no longer equals its parent, and ends that get different collations.
//!
//! The parents and the children of all keys go through one sort, by their key before the move, so that
//! the tables can be read in any order and once each.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};

use collatrix::internal::records::{Records, push_part, take_part};
use collatrix::{Collation, Dialect, Pad};

use crate::expression::{Node, is_nondeterministic};
use crate::migrate::offenders::{Namer, Offenders};
use crate::migrate::plan::{Plan, Side};
use crate::migrate::scan::{Reading, RowCheck};
use crate::migrate::{Move, Notes};
use crate::schema::{ForeignKey, IndexKind, Table};
use crate::sources::Cell;
use crate::sql::is_mysql;
use crate::wording::{count, quoted};
use crate::{Error, Finding, FindingKind, Gap, Result};

const PARENT: u8 = 0;
const CHILD: u8 = 1;
/// How the `row_end` of a row that MariaDB has not replaced starts.
const ENDS_OF_TIME: [&str; 3] = ["2038-01-19", "2106-02-07", "18446744073709551615"];

/// A foreign key, with the place of the table and of the columns at each end.
pub struct Link<'a> {
    pub key: &'a ForeignKey,
    pub ends: [(usize, Vec<usize>); 2],
}

impl<'a> Link<'a> {
    pub fn new(plan: &Plan<'a>, child: usize, key: &'a ForeignKey) -> Option<Self> {
        let (table, (place, parent)) =
            (&plan.schema.tables[child], plan.schema.table(&key.parent)?);
        let places = |table: &Table, names: &[String]| {
            names
                .iter()
                .map(|name| table.column(name))
                .collect::<Option<Vec<_>>>()
        };
        let has_primary = parent
            .indexes
            .iter()
            .any(|index| index.kind == IndexKind::Primary);
        let parents = key.parent_columns.as_ref().map_or_else(
            || has_primary.then(|| parent.row_key()),
            |names| places(parent, names),
        )?;
        let children =
            places(table, &key.columns).filter(|children| children.len() == parents.len())?;
        Some(Self {
            key,
            ends: [(place, parents), (child, children)],
        })
    }

    /// The keys that have a column at either end that moves.
    pub fn all(plan: &'a Plan<'a>) -> impl Iterator<Item = Self> {
        let tables = plan.schema.tables.iter().enumerate();
        let links = tables.flat_map(move |(at, table)| {
            table
                .foreign_keys
                .iter()
                .filter_map(move |key| Self::new(plan, at, key))
        });
        links.filter(|link| {
            link.ends
                .iter()
                .any(|(table, columns)| columns.iter().any(|at| plan.moves(*table, *at)))
        })
    }
}

pub struct Orphans<'a> {
    plan: &'a Plan<'a>,
    links: Vec<Link<'a>>,
    /// The links that each table is an end of.
    by_table: HashMap<usize, Vec<(usize, u8)>>,
    records: RefCell<Option<Records>>,
}

impl<'a> Orphans<'a> {
    pub fn new(plan: &'a Plan<'a>, change: &Move, notes: &mut Notes) -> Self {
        for (at, table) in plan.schema.tables.iter().enumerate() {
            let moves = |key: &&ForeignKey| {
                key.columns
                    .iter()
                    .any(|name| table.column(name).is_some_and(|own| plan.moves(at, own)))
            };
            for key in table
                .foreign_keys
                .iter()
                .filter(moves)
                .filter(|key| Link::new(plan, at, key).is_none())
            {
                notes.gaps.push(Gap::on(
                    table,
                    &key.name,
                    format!("its parent, {}, is not among the tables", key.parent),
                ));
            }
        }
        for (parent, column, child) in &plan.schema.outside_keys {
            let moves = |(at, table): &(usize, &Table)| {
                table.column(column).is_some_and(|own| plan.moves(*at, own))
            };
            if let Some((_, table)) = plan
                .schema
                .table(parent)
                .filter(|own| plan.is_in_place && moves(own))
            {
                let message =
                    format!("it is the parent of {child}, whose database keeps its collation");
                let fix = "Name no database in the URL, and choose both with --only; or leave the column out with --except.";
                notes.find(Finding::on(
                    FindingKind::Orphan,
                    table,
                    column,
                    message,
                    fix,
                ));
            }
        }
        let links = Vec::from_iter(
            Link::all(plan).filter(|link| check_ends(plan, link, notes) && may_split(plan, link)),
        );
        let mut by_table = HashMap::<_, Vec<_>>::new();
        for (at, link) in links.iter().enumerate() {
            [PARENT, CHILD].into_iter().for_each(|end| {
                by_table
                    .entry(link.ends[usize::from(end)].0)
                    .or_default()
                    .push((at, end))
            });
        }
        let records = Records::new(change.budget.share(change.budget.memory / 4).spill());
        Self {
            plan,
            links,
            by_table,
            records: RefCell::new(Some(records)),
        }
    }

    pub fn add(&'a self, reading: &mut Reading<'a, '_>) {
        for &(at, end) in self.by_table.get(&reading.place).into_iter().flatten() {
            let (link, table) = (&self.links[at], reading.table);
            let ((parent, parents), columns) = (&link.ends[0], &link.ends[usize::from(end)].1);
            let Ok(parts) = columns
                .iter()
                .map(|at| Node::of_key_column(reading, *at))
                .collect()
            else {
                continue;
            };
            // The parent's collation decides, since its index does the look-up.
            let collations = parents
                .iter()
                .map(|at| Some(self.plan.column(*parent, *at)?.collations.clone()))
                .collect();
            let row_end = table
                .row_end
                .as_ref()
                .and_then(|name| table.column(name))
                .map(|at| reading.column(at, false));
            let namer = (end == CHILD).then(|| Namer::new(reading, columns));
            reading.add(End {
                orphans: self,
                link: at,
                parts,
                collations,
                row_end,
                namer,
                unknown: 0,
            });
        }
    }

    pub fn finish(&self, notes: &mut Notes) -> Result<()> {
        let table = |link: &Link<'_>| &self.plan.schema.tables[link.ends[1].0];
        let mut offenders =
            Vec::from_iter(self.links.iter().map(|link| Offenders::new(table(link))));
        // The keys after the move of the parents that are equal before it, and the last one's values.
        let (mut group, mut afters, mut parent) = (Vec::new(), HashSet::new(), String::new());
        let mut take = |key: &[u8], mut record: &[u8], _| {
            let (Some((&end, own)), Some(after)) = (key.split_last(), take_part(&mut record))
            else {
                return Ok::<(), Error>(());
            };
            if group != own {
                own.clone_into(&mut group);
                afters.clear();
            }
            let mut texts = std::iter::from_fn(|| take_part(&mut record))
                .map(|part| String::from_utf8_lossy(part).into_owned());
            if end == PARENT {
                parent = Vec::from_iter(texts.map(|text| quoted(&text))).join(", ");
                afters.insert(after.to_vec());
            } else if !afters.is_empty() && !afters.contains(after) {
                let link = own
                    .first_chunk()
                    .map_or(0, |bytes| u32::from_be_bytes(*bytes));
                let row = (texts.next().unwrap_or_default(), texts.map(Some).collect());
                offenders[link as usize].add_group([row], 1, format!("its parent is {parent}"));
            }
            Ok(())
        };
        self.records
            .take()
            .map_or(Ok(()), |records| records.drain(&mut take))?;
        for (link, offenders) in self.links.iter().zip(offenders) {
            let message = format!(
                "{} will no longer equal the parent in {}",
                count(offenders.rows, "row"),
                link.key.parent
            );
            let fix = "Give each child its parent's very spelling, before the move.";
            offenders.report(
                Finding::on(
                    FindingKind::Orphan,
                    table(link),
                    &link.key.name,
                    message,
                    fix,
                ),
                notes,
            );
        }
        Ok(())
    }
}

/// Says whether the two ends can still be compared.
fn check_ends(plan: &Plan<'_>, link: &Link<'_>, notes: &mut Notes) -> bool {
    let [(parent, parents), (child, children)] = &link.ends;
    for (a, b) in parents
        .iter()
        .zip(children)
        .filter_map(|(a, b)| plan.column(*parent, *a).zip(plan.column(*child, *b)))
    {
        // PostgreSQL joins two collations only if one is the default, and then under the other.
        let is_tolerated = plan.target == Dialect::Postgres
            && [a, b].iter().any(|own| own.is_default && !own.moves)
            && ![a, b].iter().any(|own| is_nondeterministic(&own.target));
        let is_judged = (is_mysql(plan.target) || plan.target == Dialect::Postgres)
            && (plan.is_in_place || a.moves && b.moves);
        if is_judged && a.target.name() != b.target.name() && !is_tolerated {
            let [theirs, own] = [a, b].map(|own| {
                if own.is_default && !own.moves {
                    "the default"
                } else {
                    own.target.info().bare_name()
                }
            });
            let message = format!(
                "it will have {own}, and its parent in {} will have {theirs}",
                link.key.parent
            );
            let fix = "Move both ends, or neither: see --only and --except.";
            notes.find(Finding::on(
                FindingKind::Orphan,
                &plan.schema.tables[*child],
                &link.key.name,
                message,
                fix,
            ));
            return false;
        }
    }
    true
}

/// Whether a child may be spelt otherwise than its parent.
fn may_split(plan: &Plan<'_>, link: &Link<'_>) -> bool {
    let is_bytewise = |own: &Collation| {
        own.info().dialect() == Dialect::Postgres
            && !is_nondeterministic(own)
            && own.info().pad() == Pad::None
    };
    let (parent, columns) = &link.ends[0];
    columns
        .iter()
        .filter_map(|at| plan.column(*parent, *at))
        .any(|own| !is_bytewise(&own.collations[0]))
}

/// One end of one key.
struct End<'a> {
    orphans: &'a Orphans<'a>,
    link: usize,
    parts: Vec<Node>,
    collations: Vec<Option<[Collation; 2]>>,
    row_end: Option<usize>,
    /// Only a child has one.
    namer: Option<Namer>,
    unknown: u64,
}

impl RowCheck for End<'_> {
    fn take(&mut self, row: &[Cell<'_>]) -> Result<()> {
        let row_end = self.row_end.and_then(|field| row[field].text());
        if row_end.is_some_and(|own| !ENDS_OF_TIME.iter().any(|end| own.starts_with(end))) {
            return Ok(());
        }
        let (mut keys, mut texts) = (
            [(self.link as u32).to_be_bytes().to_vec(), Vec::new()],
            Vec::new(),
        );
        self.namer
            .iter()
            .for_each(|namer| push_part(namer.packed(row).as_bytes(), &mut texts));
        for (part, collations) in self.parts.iter().zip(&self.collations) {
            for side in Side::BOTH {
                let cell = part.value(row, side).into_cell();
                let Some(text) = cell.text().filter(|_| part.is_comparable()) else {
                    self.unknown += u64::from(cell != Cell::Null);
                    return Ok(());
                };
                let key = collations
                    .as_ref()
                    .map(|both| both[side as usize].key(text));
                push_part(
                    key.as_deref().unwrap_or(text.as_bytes()),
                    &mut keys[side as usize],
                );
                if side == Side::Before {
                    push_part(text.as_bytes(), &mut texts);
                }
            }
        }
        let ([mut key, after], mut record) = (keys, Vec::new());
        key.push(if self.namer.is_some() { CHILD } else { PARENT });
        push_part(&after, &mut record);
        record.extend(texts);
        Ok(self
            .orphans
            .records
            .borrow_mut()
            .as_mut()
            .map_or(Ok(()), |records| records.push(&key, &record))?)
    }

    fn finish(self: Box<Self>, notes: &mut Notes) -> Result<()> {
        let link = &self.orphans.links[self.link];
        notes.unknown_rows(
            &self.orphans.plan.schema.tables[link.ends[1].0],
            &link.key.name,
            self.unknown,
        );
        Ok(())
    }
}
