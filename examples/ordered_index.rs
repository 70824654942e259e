//! An ordered index on a text column, as an engine would keep one: sort keys in a B-tree, a
//! descriptor in its catalog, and LIKE answered from a range.

use std::collections::BTreeMap;

use collatrix::{Collation, Result};

/// What the engine writes to disk.
struct Stored {
    descriptor: String,
    rows_by_key: BTreeMap<Vec<u8>, Vec<usize>>,
}

fn create(collation: &Collation, column: &[&str]) -> Stored {
    let mut rows_by_key = BTreeMap::<_, Vec<_>>::new();
    for (row, value) in column.iter().enumerate() {
        rows_by_key
            .entry(collation.key(value))
            .or_default()
            .push(row);
    }
    Stored {
        descriptor: collation.descriptor().to_string(),
        rows_by_key,
    }
}

struct Index<'a> {
    collation: Collation,
    stored: &'a Stored,
    column: &'a [&'a str],
}

impl<'a> Index<'a> {
    /// Fails if the collation would no longer make the keys that are stored.
    fn open(stored: &'a Stored, column: &'a [&'a str]) -> Result<Self> {
        let collation = Collation::open(&stored.descriptor.parse()?)?;
        Ok(Self {
            collation,
            stored,
            column,
        })
    }

    fn equal_to(&self, value: &str) -> Vec<&str> {
        let rows = self.stored.rows_by_key.get(&self.collation.key(value));
        rows.into_iter()
            .flatten()
            .map(|row| self.column[*row])
            .collect()
    }

    fn like(&self, pattern: &str) -> Result<Vec<&str>> {
        let like = self.collation.like(pattern)?;
        let range = like.range();
        let entries = self.stored.rows_by_key.range::<[u8], _>(range.bounds());
        let values = entries
            .flat_map(|(_, rows)| rows)
            .map(|row| self.column[*row]);
        Ok(values
            .filter(|value| !range.needs_recheck() || like.matches(value))
            .collect())
    }
}

fn main() -> Result<()> {
    let column = ["Machr", "med", "Mácha", "macek", "mahagon", "MACEK", "hrad"];
    let stored = create(&Collation::named("mysql:utf8mb4_cs_0900_ai_ci")?, &column);
    println!("{}", stored.descriptor);

    let index = Index::open(&stored, &column)?;
    assert_eq!(index.equal_to("Macek"), ["macek", "MACEK"]);
    // Czech sorts "ch" after "h", so "mahagon" lies among the matches, and the recheck drops it.
    let matches = index.like("mac%")?;
    assert_eq!(matches, ["macek", "MACEK", "Mácha", "Machr"]);
    println!("LIKE 'mac%': {matches:?}");
    Ok(())
}
