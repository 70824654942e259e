//! The collations of MySQL 8 and MariaDB 10.11. See docs/mysql.md.

mod catalog;
mod weight_string;

use std::collections::HashMap;
use std::sync::{Arc, LazyLock, Mutex, PoisonError};

pub use weight_string::WeightStrings;

use self::catalog::Member;
use super::{Catalog, Entry, Recipe};
use crate::attributes::{Pad, Strength};
use crate::charset::Charset;
use crate::collation::{CollationInfo, Fidelity};
use crate::error::Result;
use crate::name::Dialect;
use crate::order::Order;
use crate::order::table::{Level, Quirk, Rewrite, Rewritten, Settings, TableOrder, embedded};

/// The collation with this bare name, if the dialect has it.
pub(super) fn find(_: &Catalog, dialect: Dialect, name: &str) -> Result<Option<Entry>> {
    let member = catalog::member(dialect, name)?;
    member.map(|member| entry(dialect, member)).transpose()
}

/// The dialect's collations, by id.
pub(super) fn list(_: &Catalog, dialect: Dialect) -> Result<Vec<Entry>> {
    let mut members: Vec<Member> = catalog::members(dialect, |_, _| true)?.collect();
    members.sort_by_key(|member| member.id);
    members.into_iter().map(|m| entry(dialect, m)).collect()
}

fn charset(dialect: Dialect, member: Member) -> Result<Charset> {
    Charset::named(&format!("{dialect}:{}", member.charset))
}

fn entry(dialect: Dialect, member: Member) -> Result<Entry> {
    let Member { row, form, .. } = member;
    let table = member.table();
    let (recipe, data_version) = match table.as_str() {
        "bytes" => (Recipe::Bytes, "none"),
        "code points" => (Recipe::CodePoints, "none"),
        _ => {
            let key = format!("{table} {} {}", form.levels, row.quirk);
            let data_version = if table.starts_with("mysql/") {
                "mysql-8.0"
            } else {
                "mariadb-10.11"
            };
            (Recipe::Embedded { key, load }, data_version)
        }
    };
    let fidelity = if row.approximate {
        Fidelity::Approximate
    } else {
        Fidelity::Exact
    };
    let charset = charset(dialect, member)?;
    let mut info = CollationInfo::new(dialect, &member.name(), charset, fidelity, data_version);
    info.id = Some(member.id);
    info.pad = if form.nopad { Pad::None } else { Pad::Space };
    info.strength = form.strength.map(|word| match word {
        "primary" => Strength::Primary,
        "secondary" => Strength::Secondary,
        "tertiary" => Strength::Tertiary,
        "quaternary" => Strength::Quaternary,
        _ => Strength::Identical,
    });
    info.locale = row.locale.map(str::to_owned);
    info.note = row.note.map(Into::into);
    Ok(Entry { info, recipe })
}

/// An order with weights.
enum Weighted {
    Table(Arc<TableOrder>),
    Rewritten(Arc<Rewritten>),
}

impl Weighted {
    fn new(table: &str, levels: &str, quirk: &str, charset: Charset) -> Result<Self> {
        let level = |number| match number {
            '2' => Level::Secondary,
            '3' => Level::Tertiary,
            _ => Level::Kana,
        };
        let rewrite = match quirk {
            "czech" => Rewrite::Czech,
            "thai" => Rewrite::Thai,
            _ => {
                let levels = levels.chars().map(level).collect();
                let quirk = match quirk {
                    "pads lower levels" => Quirk::PadsLowerLevels,
                    "trims" => Quirk::Trims,
                    "wraps context" => Quirk::WrapsContext,
                    _ => Quirk::None,
                };
                let settings = Settings::new(levels, quirk);
                let order = TableOrder::new(embedded(table)?, settings, charset);
                return Ok(Self::Table(Arc::new(order)));
            }
        };
        let order = Rewritten::new(rewrite, embedded(table)?, charset);
        Ok(Self::Rewritten(Arc::new(order)))
    }
}

/// Makes the order for a key: a table, its lower levels and its quirk. Those who open the same
/// order share it, and so the cache that its fast path fills.
fn load(key: &str, charset: Charset) -> Result<Arc<dyn Order>> {
    type Open = HashMap<(String, Charset), Arc<dyn Order>>;
    static OPEN: LazyLock<Mutex<Open>> = LazyLock::new(Mutex::default);
    let open = || OPEN.lock().unwrap_or_else(PoisonError::into_inner);
    let id = (key.to_owned(), charset);
    if let Some(order) = open().get(&id) {
        return Ok(order.clone());
    }
    let mut parts = key.splitn(3, ' ');
    let mut part = || parts.next().unwrap_or_default();
    let order: Arc<dyn Order> = match Weighted::new(part(), part(), part(), charset)? {
        Weighted::Table(order) => order,
        Weighted::Rewritten(order) => order,
    };
    Ok(open().entry(id).or_insert(order).clone())
}
