//! A row, as findings show it and as the sorts carry it.

use serde::{Deserialize, Serialize};

use crate::collation::external::{push_number, push_part, take_number, take_part};

/// A row that a finding is about.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Row {
    /// Its place among the rows that were pushed, from 1.
    #[serde(rename = "row")]
    pub number: u64,
    /// The label that it was pushed with.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub label: String,
    /// Its whole value in each column.
    pub values: Vec<Option<String>>,
}

#[inline]
pub(super) fn encode(number: u64, label: &str, values: &[Option<&str>], row: &mut Vec<u8>) {
    row.clear();
    push_number(number, row);
    push_part(label.as_bytes(), row);
    for value in values {
        push_number(value.map_or(0, |value| value.len() as u64 + 1), row);
        row.extend_from_slice(value.unwrap_or_default().as_bytes());
    }
}

#[inline]
pub(super) fn values(mut row: &[u8]) -> impl Iterator<Item = Option<&[u8]>> {
    take_number(&mut row);
    take_part(&mut row);
    std::iter::from_fn(move || match take_number(&mut row)? {
        0 => Some(None),
        len => row.split_off(..len as usize - 1).map(Some),
    })
}

pub(super) fn decode(row: &[u8]) -> Row {
    let (mut head, text) = (row, |utf8| String::from_utf8_lossy(utf8).into_owned());
    Row {
        number: take_number(&mut head).unwrap_or_default(),
        label: take_part(&mut head).map(text).unwrap_or_default(),
        values: values(row).map(|value| value.map(text)).collect(),
    }
}
