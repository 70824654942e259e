//! Where the table in a CSV file starts, what parts its fields, and which of them are wanted.

use super::record::{Parsed, Record};
use crate::ErrorKind::InvalidInput;
use crate::error::{Error, Result};
use crate::wording::quoted;

/// A header is looked for in this many lines.
pub const MOST_HEAD_LINES: usize = 100;
const DELIMITERS: [u8; 4] = *b",;\t|";

pub struct Layout {
    /// LF if the table has one column.
    pub delimiter: u8,
    /// Where the header starts and ends. Without one, both are where the first row starts.
    pub header: std::ops::Range<usize>,
    pub names: Vec<String>,
    /// The place of each wanted column.
    pub wanted: Vec<usize>,
}

/// Finds the first line that has all the `wanted` columns. A line of several fields is preferred to
/// a line of one, which may be a title.
pub fn find(
    head: &str,
    wanted: &[&str],
    delimiter: Option<u8>,
    has_header: bool,
    file: &str,
) -> Result<Layout> {
    let delimiters = delimiter
        .as_ref()
        .map_or(&DELIMITERS[..], std::slice::from_ref);
    let starts = std::iter::once(0).chain(head.match_indices('\n').map(|(at, _)| at + 1));
    let (mut record, mut lines) = (Record::default(), Vec::new());
    for start in starts.take(MOST_HEAD_LINES) {
        let readings = delimiters.iter().rev().filter_map(|&delimiter| {
            let Parsed::Whole(len) = record.parse(&head[start..], delimiter) else {
                return None;
            };
            let names: Vec<_> = record.fields().map(|name| name.trim().to_owned()).collect();
            Some(Layout {
                delimiter: if names.len() > 1 { delimiter } else { b'\n' },
                header: start..start + if has_header { len } else { 0 },
                names,
                wanted: Vec::new(),
            })
        });
        let mut readings: Vec<_> = readings.collect();
        if readings
            .iter()
            .any(|layout| layout.names.iter().all(String::is_empty))
        {
            continue;
        }
        readings.sort_by_key(|layout| layout.names.len());
        lines.extend(readings.into_iter().rev());
    }
    let first = lines.first().map(|layout| layout.header.start);
    // Numbers fit any line, so they cannot tell a header from a title.
    let is_by_number = !has_header || wanted.iter().all(|name| number(name).is_some());
    lines.retain(|layout| !is_by_number || Some(layout.header.start) == first);
    let fits = |layout: &Layout| {
        wanted
            .iter()
            .all(|name| !places(layout, name, has_header).is_empty())
    };
    let fitting = || (0..lines.len()).filter(|at| fits(&lines[*at]));
    let is_table = |at: &usize| lines[*at].names.len() > 1 && is_followed_alike(head, &lines[*at]);
    let Some(at) = fitting().find(is_table).or(fitting().next()) else {
        return Err(missing(&lines, wanted, has_header, file));
    };
    let mut layout = lines.swap_remove(at);
    for name in wanted {
        let [place] = places(&layout, name, has_header)[..] else {
            let cause = format!("{file} has several columns named {}", quoted(name));
            return Err(InvalidInput.hinted(cause, "give the column's number instead"));
        };
        layout.wanted.push(place);
    }
    Ok(layout)
}

/// Whether the first row after a header, if there is one, has as many fields.
fn is_followed_alike(head: &str, layout: &Layout) -> bool {
    let (mut record, mut rest) = (Record::default(), &head[layout.header.end..]);
    while let Parsed::Whole(len) = record.parse(rest, layout.delimiter) {
        if !record.is_blank(layout.names.len()) {
            return record.len() == layout.names.len();
        }
        rest = &rest[len..];
    }
    true
}

fn number(name: &str) -> Option<usize> {
    name.parse::<usize>().ok()?.checked_sub(1)
}

/// The columns with this very name, or else with it in another case, or else with this number.
fn places(layout: &Layout, name: &str, has_header: bool) -> Vec<usize> {
    let fold = |name: &str| match collatrix::text::fold_identifier(name) {
        Ok(folded) => folded.split_whitespace().collect::<Vec<_>>().join(" "),
        Err(_) => name.to_owned(),
    };
    let all = || (0..layout.names.len()).filter(|_| has_header);
    let mut found: Vec<_> = all().filter(|at| layout.names[*at] == name).collect();
    if found.is_empty() {
        found.extend(all().filter(|at| fold(&layout.names[*at]) == fold(name)));
    }
    if found.is_empty() {
        found.extend(number(name).filter(|at| *at < layout.names.len()));
    }
    found
}

fn missing(lines: &[Layout], wanted: &[&str], has_header: bool, file: &str) -> Error {
    let lacking = |layout: &Layout| -> Vec<String> {
        let lacks = |name: &&&str| places(layout, name, has_header).is_empty();
        wanted
            .iter()
            .filter(lacks)
            .map(|name| quoted(name))
            .collect()
    };
    let nearest = lines
        .iter()
        .min_by_key(|layout| (lacking(layout).len(), layout.names.len() == 1));
    let Some(nearest) = nearest else {
        return InvalidInput.hinted(
            format!("{file} has no header"),
            "without --column, lines are read whole",
        );
    };
    let cause = format!("{file} has no column {}", lacking(nearest).join(" or "));
    if !has_header {
        return InvalidInput.hinted(
            cause,
            format!("give a number from 1 to {}", nearest.names.len()),
        );
    }
    let names: Vec<_> = nearest
        .names
        .iter()
        .take(30)
        .map(|name| quoted(name))
        .collect();
    let names = names.join(", ");
    InvalidInput.hinted(
        cause,
        format!("its header seems to be {names}; see also --delimiter and --no-header"),
    )
}
