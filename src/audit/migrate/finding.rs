//! What a migration audit reports.

use serde::{Deserialize, Serialize};

use super::{Reason, Row};

/// Something that a migration will break.
#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Finding {
    /// A row that the target's charset cannot hold. It takes no part in any other finding.
    Unrepresentable(Unrepresentable),
    /// A value that is over its column's limit in the target's charset.
    TooLong(Overflow),
    /// Rows that are equal in the source, and not all equal in the target.
    Split(Group),
    /// Rows that are equal in the target, and not all equal in the source.
    Collision(Group),
}

/// A row with characters that the target lacks.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Unrepresentable {
    /// The row.
    #[serde(flatten)]
    pub row: Row,
    /// Those characters, each once, by code point.
    pub characters: Vec<char>,
}

/// A value that is too long for the target.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Overflow {
    /// The row.
    #[serde(flatten)]
    pub row: Row,
    /// Which of its values, from 0.
    pub column: usize,
    /// The value's size in the source's charset, if that can hold it.
    pub bytes_before: Option<usize>,
    /// Its size in the target's.
    pub bytes_after: usize,
    /// The most that the target takes.
    pub limit: usize,
}

/// Rows that are equal on one side only.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Group {
    /// What sets them apart on the other side.
    pub reasons: Vec<Reason>,
    /// How many rows there are.
    pub size: u64,
    /// The rows, by number. Past 100,000 rows or 16 MiB the list is cut short, but it always has
    /// two that differ.
    pub rows: Vec<Row>,
}

/// Two neighbours in the source's order that change places.
#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Reordering {
    /// The row that is first in the source.
    pub first: Row,
    /// The row that is first in the target.
    pub second: Row,
}

/// The totals of an audit.
#[derive(Clone, Debug, Default, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// How many rows there were.
    pub rows: u64,
    /// How many [collisions](Finding::Collision) there are.
    pub collision_groups: u64,
    /// How many rows those have.
    pub collision_rows: u64,
    /// How many [splits](Finding::Split) there are.
    pub split_groups: u64,
    /// How many rows those have.
    pub split_rows: u64,
    /// How many rows the target's charset cannot hold.
    pub unrepresentable_rows: u64,
    /// How many others have a value that is too long.
    pub too_long_rows: u64,
    /// How many rows the source's own charset cannot hold, which suggests a wrong source.
    pub foreign_rows: u64,
    /// How many pairs of unequal keys stand side by side in the source's order.
    pub neighbour_pairs: u64,
    /// How many of those change places. If none does, the source's order is valid in the target.
    pub reordered_pairs: u64,
    /// A few of those, from all over the order.
    #[serde(skip)]
    pub reorderings: Vec<Reordering>,
}

impl Summary {
    /// Whether nothing collides, splits or is lost. The order may still change.
    pub fn is_safe(&self) -> bool {
        let losses = self.unrepresentable_rows + self.too_long_rows;
        self.collision_groups + self.split_groups + losses == 0
    }

    /// Adds the totals of another audit, but not its examples.
    pub fn add(&mut self, other: &Self) {
        self.rows += other.rows;
        self.collision_groups += other.collision_groups;
        self.collision_rows += other.collision_rows;
        self.split_groups += other.split_groups;
        self.split_rows += other.split_rows;
        self.unrepresentable_rows += other.unrepresentable_rows;
        self.too_long_rows += other.too_long_rows;
        self.foreign_rows += other.foreign_rows;
        self.neighbour_pairs += other.neighbour_pairs;
        self.reordered_pairs += other.reordered_pairs;
    }
}
