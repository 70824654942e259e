//! The collision audit, as queries.

use datafusion::common::{JoinType, Result, plan_err};
use datafusion::functions_aggregate::count::count_all;
use datafusion::functions_aggregate::sum::sum;
use datafusion::logical_expr::{Expr, ident, lit};
use datafusion::prelude::DataFrame;

use crate::functions::Kind;

/// What `collatrix migrate` finds under one unique key, for a table of any size.
///
/// The session must have the [functions](crate::register). As in MySQL and PostgreSQL, a row with a
/// NULL in the key equals no other.
///
/// ```
/// # #[tokio::main] async fn main() -> datafusion::error::Result<()> {
/// let context = datafusion::prelude::SessionContext::new();
/// collatrix_datafusion::register(&context)?;
/// let users = context.sql("SELECT * FROM (VALUES ('Gruß'), ('Gruss'), ('Graz')) AS t (login)").await?;
/// let audit = collatrix_datafusion::Audit::new().text("login", "mysql:utf8mb4_general_ci", "mysql:utf8mb4_unicode_ci");
/// assert_eq!(audit.collisions(users)?.count().await?, 2);
/// # Ok(()) }
/// ```
#[derive(Clone, Debug, Default)]
pub struct Audit {
    /// Each with its collations before and after, if it is text.
    columns: Vec<(String, Option<[String; 2]>)>,
}

const SOURCE: usize = 0;
const TARGET: usize = 1;

impl Audit {
    /// An audit of a key with no columns yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds a column of text that moves from one collation to another.
    #[must_use]
    pub fn text(mut self, column: &str, from: &str, to: &str) -> Self {
        self.columns
            .push((column.into(), Some([from.into(), to.into()])));
        self
    }

    /// Adds a column that is not text.
    #[must_use]
    pub fn opaque(mut self, column: &str) -> Self {
        self.columns.push((column.into(), None));
        self
    }

    /// The rows that are equal in the target, and not all equal in the source.
    ///
    /// After the table's columns come `group_key_0`, `group_key_1`, …, which the rows of one group
    /// share, and `group_size`.
    pub fn collisions(&self, table: DataFrame) -> Result<DataFrame> {
        self.groups(table, TARGET, SOURCE)
    }

    /// The rows that are equal in the source, and not all equal in the target, in the same form.
    pub fn splits(&self, table: DataFrame) -> Result<DataFrame> {
        self.groups(table, SOURCE, TARGET)
    }

    /// The rows that the target's charset cannot hold. They are in no group.
    pub fn unrepresentable(&self, table: DataFrame) -> Result<DataFrame> {
        let is_held = self.is_held(&table)?;
        table.filter(!is_held)
    }

    /// For each column, a function of it under one side's collation, unless it is not text.
    fn calls(&self, table: &DataFrame, kind: Kind, side: usize) -> Result<Vec<Option<Expr>>> {
        let function = table.registry().udf(kind.name())?;
        let call = |(column, collations): &(String, Option<[String; 2]>)| {
            Some(function.call(vec![ident(column), lit(&collations.as_ref()?[side])]))
        };
        Ok(self.columns.iter().map(call).collect())
    }

    fn is_held(&self, table: &DataFrame) -> Result<Expr> {
        let calls = self
            .calls(table, Kind::Holds, TARGET)?
            .into_iter()
            .flatten();
        match calls.map(Expr::is_not_false).reduce(Expr::and) {
            Some(all) => Ok(all),
            None => plan_err!("the audit has no column of text"),
        }
    }

    fn keys(
        &self,
        table: &DataFrame,
        side: usize,
        prefix: &str,
    ) -> Result<(Vec<String>, Vec<Expr>)> {
        let calls = self
            .calls(table, Kind::Key, side)?
            .into_iter()
            .zip(&self.columns);
        let keys = calls.enumerate().map(|(at, (call, (column, _)))| {
            let name = format!("{prefix}_{at}");
            (
                name.clone(),
                call.unwrap_or_else(|| ident(column)).alias(name),
            )
        });
        Ok(keys.unzip())
    }

    fn groups(&self, table: DataFrame, equal: usize, other: usize) -> Result<DataFrame> {
        let has_values = self
            .columns
            .iter()
            .map(|(column, _)| ident(column).is_not_null());
        let counts = has_values.fold(self.is_held(&table)?, Expr::and);
        let table = table.filter(counts)?;
        let (found_names, found) = self.keys(&table, equal, "found_key")?;
        let classes = [found, self.keys(&table, other, "other_key")?.1].concat();
        let totals = vec![
            count_all().alias("classes"),
            sum(ident("size")).alias("group_size"),
        ];
        let groups = (table
            .clone()
            .aggregate(classes, vec![count_all().alias("size")])?)
        .aggregate(found_names.iter().map(ident).collect(), totals)?
        .filter(ident("classes").gt(lit(1)))?;

        let (own_names, own) = self.keys(&table, equal, "group_key")?;
        let columns = table.schema().columns().into_iter().map(Expr::Column);
        let rows = table
            .clone()
            .select(columns.chain(own).collect::<Vec<_>>())?;
        let kept = rows.schema().columns().into_iter().map(Expr::Column);
        let kept: Vec<_> = kept.chain([ident("group_size")]).collect();
        let same = found_names
            .iter()
            .zip(&own_names)
            .map(|(a, b)| ident(a).eq(ident(b)));
        groups.join_on(rows, JoinType::Inner, same)?.select(kept)
    }
}
