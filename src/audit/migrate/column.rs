//! The columns of a key, before and after the move.

use crate::charset::Charset;
use crate::collation::Collation;
use crate::collation::external::{NULL_COLUMN, push_part, write_column};
use crate::name::Dialect;

#[derive(Clone, Copy, Eq, PartialEq)]
pub(super) enum Side {
    Source,
    Target,
}

/// One column of a unique key.
#[derive(Clone, Debug)]
pub struct KeyColumn {
    collations: Option<[Collation; 2]>,
    prefix: Option<usize>,
    max_bytes: Option<usize>,
}

impl KeyColumn {
    /// Text that moves from one collation, and its charset, to another.
    pub fn new(from: &Collation, to: &Collation) -> Self {
        let collations = Some([from.clone(), to.clone()]);
        Self {
            collations,
            ..Self::opaque()
        }
    }

    /// A column that is not text, such as a number or a date. Its values are equal if they are
    /// spelt the same.
    pub fn opaque() -> Self {
        Self {
            collations: None,
            prefix: None,
            max_bytes: None,
        }
    }

    /// The target's key holds only this many characters, as MySQL's `UNIQUE (name(10))` does, so
    /// values that differ only later collide. In a binary charset they are bytes.
    #[must_use]
    pub fn with_prefix(mut self, characters: usize) -> Self {
        self.prefix = Some(characters);
        self
    }

    /// The target takes no value longer than this in its own charset.
    #[must_use]
    pub fn with_max_bytes(mut self, bytes: usize) -> Self {
        self.max_bytes = Some(bytes);
        self
    }

    pub(super) fn collation(&self, side: Side) -> Option<&Collation> {
        Some(&self.collations.as_ref()?[side as usize])
    }

    pub(super) fn charset(&self, side: Side) -> Charset {
        (self.collation(side)).map_or(Charset::utf8(), |collation| collation.info().charset())
    }

    #[inline]
    pub(super) fn holds(&self, side: Side, text: &str) -> bool {
        let charset = self.charset(side);
        // Every UTF-8 has the characters of up to three bytes, NUL aside.
        let is_plain = || text.bytes().all(|byte| (1..0xF0).contains(&byte));
        let refuses_nul = || {
            self.collation(side)
                .is_some_and(|c| c.info().dialect() == Dialect::Postgres)
        };
        (charset.is_utf8() && is_plain())
            || (charset.can_hold(text) && !(refuses_nul() && text.contains('\0')))
    }

    pub(super) fn size(&self, side: Side, text: &str) -> Option<usize> {
        Some(self.charset(side).encode(text).ok()?.len())
    }

    /// The size of `text` in the target and the limit, if it is over that.
    pub(super) fn overflow(&self, text: &str) -> Option<(usize, usize)> {
        let limit = self.max_bytes?;
        let size = self.size(Side::Target, text)?;
        (size > limit).then_some((size, limit))
    }

    /// The part of a value that the target's key holds.
    #[inline]
    pub(super) fn cut<'a>(&self, utf8: &'a [u8]) -> &'a [u8] {
        let Some(prefix) = self.prefix else {
            return utf8;
        };
        let is_raw = self.charset(Side::Target).is_raw();
        let mut starts = (0..utf8.len()).filter(|at| is_raw || utf8[*at] & 0xC0 != 0x80);
        &utf8[..starts.nth(prefix).unwrap_or(utf8.len())]
    }
}

/// When a unique index lets NULL keep two rows apart.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum Nulls {
    /// If any column is NULL, as in MySQL, MariaDB, PostgreSQL and SQLite.
    Distinct,
    /// Only if all are, as in Firebird.
    DistinctIfAll,
    /// Never, as in SQL Server, and in PostgreSQL with `NULLS NOT DISTINCT`.
    NotDistinct,
}

impl Nulls {
    /// What an engine does unless it is told otherwise.
    pub fn of(dialect: Dialect) -> Self {
        match dialect {
            Dialect::Firebird => Self::DistinctIfAll,
            Dialect::Sqlserver => Self::NotDistinct,
            _ => Self::Distinct,
        }
    }
}

pub(super) struct Key {
    pub columns: Vec<KeyColumn>,
    pub nulls: [Nulls; 2],
    /// Whether all rows are known to differ in the source.
    pub is_unique: bool,
}

impl Key {
    pub fn new(columns: Vec<KeyColumn>) -> Self {
        let nulls = [Side::Source, Side::Target].map(|side| {
            let first = columns.iter().find_map(|column| column.collation(side));
            first.map_or(Nulls::Distinct, |first| Nulls::of(first.info().dialect()))
        });
        Self {
            columns,
            nulls,
            is_unique: false,
        }
    }

    /// Replaces `key` with a row's key on one side.
    #[inline]
    pub fn write<'a>(
        &self,
        side: Side,
        values: impl Iterator<Item = Option<&'a [u8]>>,
        key: &mut Vec<u8>,
    ) {
        key.clear();
        for (at, (column, value)) in self.columns.iter().zip(values).enumerate() {
            if let Some(collation) = column.collation(side) {
                write_column(collation, value, at + 1 == self.columns.len(), key);
            } else {
                key.push(NULL_COLUMN + u8::from(value.is_some()));
                push_part(value.unwrap_or_default(), key);
            }
        }
    }

    /// Turns the target's key of whole values into the one that its index holds.
    #[inline]
    pub fn cut<'a>(&self, values: impl Iterator<Item = Option<&'a [u8]>>, key: &mut Vec<u8>) {
        if self.columns.iter().any(|column| column.prefix.is_some()) {
            let cut =
                (self.columns.iter().zip(values)).map(|(column, value)| Some(column.cut(value?)));
            self.write(Side::Target, cut, key);
        }
    }

    /// Whether its NULLs keep a row apart from all others on one side.
    #[inline]
    pub fn is_exempt<'a>(
        &self,
        side: Side,
        mut values: impl Iterator<Item = Option<&'a [u8]>>,
    ) -> bool {
        match self.nulls[side as usize] {
            Nulls::Distinct => values.any(|value| value.is_none()),
            Nulls::DistinctIfAll => values.all(|value| value.is_none()),
            Nulls::NotDistinct => false,
        }
    }
}
