//! Keys, rows and columns that are too large for the target, and indexes that it will not build.

mod firebird;
mod innodb;
mod mysql;
mod postgres;

use std::rc::Rc;

use collatrix::{Charset, Dialect};

use super::ColumnText;
use crate::migrate::Notes;
use crate::migrate::offenders::select;
use crate::migrate::scan::Reading;
use crate::schema::{Index, Part, Storage, Type};
use crate::sql::{Kind, is_mysql, quote};
use crate::wording::number;
use crate::{Finding, FindingKind};

/// The functions whose text is no longer than all their arguments together.
const SHORT_FUNCTIONS: &str = "lower|upper|lcase|ucase|trim|ltrim|rtrim|left|right|substr|substring|concat|\
    coalesce|ifnull|if|iif|nullif|length|char_length|md5|sha|sha1|sha2|in|and|or|not|when|then|else";

pub fn add(reading: &mut Reading<'_, '_>, notes: &mut Notes) {
    if reading.plan.moving(reading.root).next().is_none() {
        return;
    }
    match reading.plan.target {
        Dialect::Mysql | Dialect::Mariadb if reading.place == reading.root => {
            mysql::add(reading, notes)
        }
        Dialect::Postgres => postgres::add(reading, notes),
        Dialect::Firebird if reading.place == reading.root => firebird::check(reading, notes),
        _ => {}
    }
}

pub fn add_column(reading: &mut Reading<'_, '_>, text: &Rc<ColumnText>) {
    if is_mysql(reading.plan.target) {
        mysql::add_text_column(reading, text);
    }
}

/// The charset that a column ends in, if it is text.
fn charset(reading: &Reading<'_, '_>, at: usize) -> Option<Charset> {
    Some(
        reading
            .plan
            .column(reading.root, at)?
            .target
            .info()
            .charset(),
    )
}

/// What a column takes in a row of the target.
fn storage(reading: &Reading<'_, '_>, at: usize) -> Storage {
    let (column, width) = (
        &reading.table.columns[at],
        charset(reading, at).map_or(1, Charset::max_bytes),
    );
    match column.kind {
        Type::Char(length) => Storage::Fixed(length * width),
        Type::Varchar(length) => Storage::Variable(length * width),
        _ => column.storage,
    }
}

/// Whether a column's characters may take more room than the target has found for them so far.
fn grows(reading: &Reading<'_, '_>, at: usize) -> bool {
    reading.plan.column(reading.root, at).is_some_and(|own| {
        let [before, after] = own
            .collations
            .each_ref()
            .map(|own| own.info().charset().max_bytes());
        own.moves && (after > before || !reading.plan.is_in_place)
    })
}

/// How much of a key one part is.
enum Size {
    Bytes(usize),
    /// So many characters of a column's charset. Of an expression it may be fewer.
    Text {
        column: usize,
        length: usize,
        is_exact: bool,
    },
    /// All of a column of any length.
    Unbounded(usize),
    Unknown,
}

fn size(reading: &Reading<'_, '_>, part: &Part) -> Size {
    let table = reading.table;
    let length = |at: usize| match table.columns[at].kind {
        Type::Char(length) | Type::Varchar(length) => Some(length),
        _ => None,
    };
    if let Some(column) = part.column.as_ref().and_then(|name| table.column(name)) {
        return match (
            table.columns[column].kind.is_text(),
            part.prefix.or(length(column)),
            table.columns[column].storage,
        ) {
            (true, Some(length), _) => Size::Text {
                column,
                length,
                is_exact: true,
            },
            (true, None, _) => Size::Unbounded(column),
            (false, Some(bytes), _)
            | (false, _, Storage::Fixed(bytes) | Storage::Variable(bytes)) => Size::Bytes(bytes),
            _ => Size::Unknown,
        };
    }
    let tokens = part.value.tokens();
    let (all, mut total, mut texts, mut is_exact) = (tokens.cursor(), Some(0), Vec::new(), true);
    for (place, token) in all.tokens.iter().enumerate() {
        let column = table
            .column(&token.value)
            .filter(|at| token.is_name() && table.columns[*at].kind.is_text());
        let is_call = token.is_name() && all.after(place + 1).at("(");
        is_exact &= token.is("(|)|::|text|lower|upper") || column.is_some();
        texts.extend(column.filter(|_| !is_call));
        total = total.and_then(|sum| match column {
            _ if is_call => token.is(SHORT_FUNCTIONS).then_some(sum),
            Some(at) => Some(sum + length(at)?),
            None if token.kind == Kind::Text => Some(sum + token.value.chars().count()),
            // A number or a date, as text.
            None => Some(
                sum + 32 * usize::from(token.is_name() && table.column(&token.value).is_some()),
            ),
        });
    }
    match (
        texts
            .iter()
            .max_by_key(|at| charset(reading, **at).map(Charset::max_bytes)),
        total,
    ) {
        (None, _) => Size::Bytes(8),
        (Some(&column), Some(length)) => Size::Text {
            column,
            length,
            is_exact: is_exact && texts.len() == 1,
        },
        _ => Size::Unknown,
    }
}

/// A key that takes more than `limit`. Its query finds the rows that a shorter column would cut.
fn long_key(
    reading: &Reading<'_, '_>,
    index: &Index,
    bytes: usize,
    limit: usize,
    consequence: &str,
) -> Finding {
    let (table, dialect) = (reading.table, reading.plan.schema.dialect);
    let texts = index
        .parts
        .iter()
        .filter_map(|part| match size(reading, part) {
            Size::Text { column, length, .. } => Some((length, column)),
            _ => None,
        });
    let (length, column) = texts.max().unwrap_or_default();
    let excess = (bytes - limit).div_ceil(charset(reading, column).map_or(1, Charset::max_bytes));
    let (name, fitting) = (&table.columns[column].name, length.saturating_sub(excess));
    let message = format!(
        "the key will take {} bytes, and the limit is {}{consequence}",
        number(bytes as u64),
        number(limit as u64)
    );
    let fix = match fitting {
        0 => "Shorten its columns, or index fewer of them.".to_owned(),
        _ => format!(
            "Shorten {name}, or the part of it that is indexed, to {} characters.",
            number(fitting as u64)
        ),
    };
    let query = Some(select(
        dialect,
        table,
        &format!("CHAR_LENGTH({}) > {fitting}", quote::name(dialect, name)),
    ));
    Finding {
        query,
        ..Finding::on(FindingKind::Limit, table, &index.name, message, fix)
    }
}

/// A key on a column that has no length, where the target wants one.
fn unbounded_key(reading: &Reading<'_, '_>, index: &Index, column: usize) -> Finding {
    let (table, dialect) = (reading.table, reading.plan.schema.dialect);
    let name = &table.columns[column].name;
    let message = format!(
        "the column {name} has no length, and the target cannot index all of such a column"
    );
    let query = Some(format!(
        "SELECT MAX(CHAR_LENGTH({})) FROM {}",
        quote::name(dialect, name),
        table.name.sql(dialect)
    ));
    Finding {
        query,
        ..Finding::on(
            FindingKind::Limit,
            table,
            &index.name,
            message,
            "Give the column a length that its values fit.",
        )
    }
}

/// Finds the columns that are declared longer than the target's `most` bytes, and says whether there are any.
fn check_lengths(reading: &Reading<'_, '_>, most: usize, notes: &mut Notes) -> bool {
    let (table, dialect, before) = (reading.table, notes.dialect, notes.findings.len());
    for (_, column, own) in reading.plan.moving(reading.root) {
        let fitting = match column.kind {
            Type::Char(_) if is_mysql(reading.plan.target) => 255,
            _ => most / own.target.info().charset().max_bytes(),
        };
        if let Type::Char(length) | Type::Varchar(length) = column.kind
            && length > fitting
        {
            let message = format!(
                "it has {} characters, and the target takes {}",
                number(length as u64),
                number(fitting as u64)
            );
            let query = Some(select(
                dialect,
                table,
                &format!(
                    "CHAR_LENGTH({}) > {fitting}",
                    quote::name(dialect, &column.name)
                ),
            ));
            notes.find(Finding {
                query,
                ..Finding::on(
                    FindingKind::Limit,
                    table,
                    &column.name,
                    message,
                    "Shorten the column, or give it a type of any length.",
                )
            });
        }
    }
    notes.findings.len() > before
}

fn long_row(reading: &Reading<'_, '_>, bytes: usize, limit: usize) -> Finding {
    let message = format!(
        "a row may take {} bytes, and the limit is {}",
        number(bytes as u64),
        number(limit as u64)
    );
    Finding::on(
        FindingKind::Limit,
        reading.table,
        "",
        message,
        "Shorten its longest columns, or give them a type of any length.",
    )
}
