//! The closest collation in another dialect, found by measuring the candidates.

mod distance;
mod variants;

use self::distance::{Distance, Yardstick};
use super::Difference;
use crate::dialect::{Entry, Recipe, firebird, postgres};
use crate::{Catalog, Charset, Collation, CollationInfo, Dialect, Error, ErrorKind, Result, name};

/// The collation of one dialect that comes closest to a given one. [`Catalog::equivalent`] finds it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Equivalent {
    /// The closest collation.
    pub collation: Collation,
    /// Its name in the engine's SQL, without quotes.
    pub sql_name: String,
    /// The statement that makes it, without a terminator, if a new database may lack it.
    pub create_statement: Option<String>,
    /// How many strings the two were compared on.
    pub probes: usize,
    /// How many of those gain or lose an equal.
    pub equality_differences: usize,
    /// How many pairs of them, side by side under either collation, change places.
    pub order_differences: usize,
    /// A few pairs that compare otherwise, those that gain or lose equality first.
    pub differences: Vec<Difference>,
}

impl Catalog {
    /// The collation of `dialect` that comes closest to `source`, in UTF-8 or in the source's own
    /// charset.
    ///
    /// Each candidate orders the same few thousand strings, which takes up to a second or two in
    /// all. A difference in equality counts for eight in order, since it can break a unique index.
    ///
    /// ```
    /// use collatrix::{Catalog, Collation, Dialect};
    ///
    /// let caseless = Collation::named("icu:en-u-ks-level2")?;
    /// let found = Catalog::new().equivalent(&caseless, Dialect::Firebird)?;
    /// assert!(found.collation.equals("Ann", "ANN"));
    /// # Ok::<(), collatrix::Error>(())
    /// ```
    pub fn equivalent(&self, source: &Collation, dialect: Dialect) -> Result<Equivalent> {
        let own = source.info().charset();
        // In PostgreSQL a charset is the choice of a whole database, and not of a column.
        let keeps_own =
            |charset: Charset| dialect != Dialect::Postgres && charset.same_mapping(own);
        self.closest(source, dialect, own, &|charset| {
            keeps_own(charset) || (charset.is_utf8() && charset.can_hold_char(char::MAX))
        })
    }

    /// [`equivalent`](Self::equivalent), among the collations of one charset.
    pub fn equivalent_in(
        &self,
        source: &Collation,
        dialect: Dialect,
        charset: Charset,
    ) -> Result<Equivalent> {
        let is_native = charset.dialect() == Some(dialect);
        self.closest(source, dialect, charset, &|other| match is_native {
            true => other == charset,
            false => other.same_mapping(charset),
        })
    }

    fn closest(
        &self,
        source: &Collation,
        dialect: Dialect,
        charset: Charset,
        suits: &dyn Fn(Charset) -> bool,
    ) -> Result<Equivalent> {
        let mut search = Search {
            catalog: self,
            yardstick: Yardstick::new(source, charset),
            suits,
            tried: Vec::new(),
            language: language(source.info()),
            best: None,
        };
        let info = source.info();
        let mut listed = self.entries(dialect)?;
        listed.retain(|entry| suits(entry.info.charset));
        listed.sort_by_cached_key(|entry| preference(&entry.info, info));
        if info.dialect == dialect {
            search.try_name(&info.name);
        }
        let varies = variants::has_icu_options(dialect);
        // The variants include every listed ICU order of these two dialects.
        let is_covered = |entry: &Entry| {
            varies && dialect != Dialect::Firebird && matches!(entry.recipe, Recipe::Icu(_))
        };
        for entry in listed.into_iter().filter(|entry| !is_covered(entry)) {
            search.try_entry(entry);
        }
        if varies {
            variants::descend(self, dialect, info, |name| search.try_name(name))?;
        }
        let best = search.best.as_ref().map(|best| best.2.name().to_owned());
        for modifier in variants::paddings(dialect) {
            best.iter()
                .for_each(|best| _ = search.try_name(&format!("{best}{modifier}")));
        }
        let (_, distance, collation) = search.best.ok_or_else(|| {
            let message = format!("{dialect} has no collation to offer for {charset}");
            Error::new(ErrorKind::Unsupported, message)
        })?;
        let (sql_name, create_statement) = sql(collation.info())?;
        Ok(Equivalent {
            sql_name,
            create_statement,
            probes: search.yardstick.len(),
            equality_differences: distance.equality,
            order_differences: distance.order,
            differences: search.yardstick.examples(&collation),
            collation,
        })
    }
}

/// Keeps the closest candidate, and of equally close ones the first.
struct Search<'a> {
    catalog: &'a Catalog,
    yardstick: Yardstick,
    suits: &'a dyn Fn(Charset) -> bool,
    tried: Vec<(Entry, usize)>,
    language: Option<&'a str>,
    best: Option<(usize, Distance, Collation)>,
}

impl Search<'_> {
    fn try_name(&mut self, name: &str) -> Option<usize> {
        self.try_entry(self.catalog.entry(name).ok()?)
    }

    /// The candidate's cost, unless it cannot be had or is not needed.
    fn try_entry(&mut self, entry: Entry) -> Option<usize> {
        let least = self.best.as_ref().map(|best| best.0);
        if least == Some(0) || !(self.suits)(entry.info.charset) {
            return None;
        }
        if let Some((_, cost)) = self.tried.iter().find(|old| old.0.agrees_with(&entry)) {
            return Some(*cost);
        }
        sql(&entry.info).ok()?;
        let candidate = self.catalog.open_entry(entry.clone()).ok()?;
        let distance = self.yardstick.distance(&candidate);
        let own = language(candidate.info());
        let is_foreign = !matches!(own, None | Some("und" | "en")) && own != self.language;
        // Another language's order is no sound advice where it wins by a letter or two.
        let cost = distance.cost() * if is_foreign { 3 } else { 2 };
        self.tried.push((entry, cost));
        if least.is_none_or(|least| cost < least) {
            self.best = Some((cost, distance, candidate));
        }
        Some(cost)
    }
}

fn language(info: &CollationInfo) -> Option<&str> {
    info.locale()?.split('-').next()
}

/// What decides between candidates that measure the same. Less is better.
fn preference(candidate: &CollationInfo, source: &CollationInfo) -> impl Ord + use<> {
    (
        !name::matches(candidate.bare_name(), source.bare_name()),
        candidate.fidelity(),
        !candidate.charset.is_utf8(),
        candidate.locale != source.locale,
        language(candidate) != language(source),
        !matches!(candidate.locale(), None | Some("und" | "en-US")),
        candidate.name.len(),
    )
}

fn sql(info: &CollationInfo) -> Result<(String, Option<String>)> {
    let built_in = (info.bare_name().to_owned(), None);
    Ok(match info.dialect {
        Dialect::Postgres => {
            let sql = postgres::sql(info)?;
            (sql.name.trim_matches('"').to_owned(), sql.create)
        }
        Dialect::Firebird => {
            let creation = firebird::creation(info)?;
            creation.map_or(built_in, |new| (new.sql_name, Some(new.statement)))
        }
        _ => built_in,
    })
}
