//! UTF-8 that is stored in a column of another charset, or was encoded twice. The move keeps the
//! garbled characters, which an application that reads the bytes as they are has never seen.

use std::rc::Rc;

use collatrix::internal::charset::is_raw;
use collatrix::{Charset, Dialect};

use super::{ColumnText, collision};
use crate::migrate::Notes;
use crate::migrate::offenders::Offenders;
use crate::migrate::scan::{Reading, RowCheck};
use crate::schema::Table;
use crate::sources::{Cell, Field};
use crate::sql::{is_mysql, quote};
use crate::wording::count;
use crate::{Finding, FindingKind, Result};

/// What honest text may have straight after an accented letter, as in `CAFÉ®` and `Fuß“`.
const AFTER_A_WORD: &str = "\u{A0}\u{AD}»«”“’‘…–—®™°²³¹·†›‹•´";

/// Undoes the reading of UTF-8 as another charset.
#[derive(Clone, Copy)]
struct Repair {
    /// The column's own if that has single bytes, and otherwise Windows-1252 as MySQL has it.
    misread_as: Charset,
}

impl Repair {
    fn new(own: Charset) -> Option<Self> {
        let misread_as = if own.max_bytes() == 1 && !is_raw(own) {
            own
        } else {
            Charset::named("mysql:latin1").ok()?
        };
        Some(Self { misread_as })
    }

    /// The charset into which the server's SQL would convert the text, to get its bytes back.
    fn charset_in(self, dialect: Dialect) -> Option<Charset> {
        if dialect != Dialect::Postgres {
            return Some(self.misread_as);
        }
        // Unlike MySQL's latin1, this has no character for five bytes.
        let name = self.misread_as.bare_name().replace("latin1", "WIN1252");
        Charset::named(&format!("postgres:{name}")).ok()
    }

    /// The text that was meant, however often it was encoded.
    #[inline]
    fn apply(self, text: &str) -> Option<String> {
        if text.is_ascii() {
            return None;
        }
        std::iter::successors(self.once(text), |text| self.once(text)).last()
    }

    fn once(self, text: &str) -> Option<String> {
        // Most honest text is told at a glance: no garbled character stands alone.
        let mut rest = text.chars().skip_while(char::is_ascii);
        rest.nth(1).filter(|second| !second.is_ascii())?;
        let byte = |c: char| match self
            .misread_as
            .encode(c.encode_utf8(&mut [0; 4]))
            .as_deref()
        {
            Ok(&[byte]) => Some(byte),
            // A misreading as ISO 8859-1 has controls where Windows has quotes.
            _ => u8::try_from(c).ok().filter(|byte| *byte < 0xA0),
        };
        let repaired = String::from_utf8(text.chars().map(byte).collect::<Option<_>>()?).ok()?;
        is_garbled(
            &Vec::from_iter(text.chars()),
            &Vec::from_iter(repaired.chars()),
        )
        .then_some(repaired)
    }
}

/// Whether text whose bytes happen to be UTF-8 is likelier to mean that than what it says.
fn is_garbled(stored: &[char], repaired: &[char]) -> bool {
    let mut start = 0usize;
    repaired.iter().enumerate().any(|(at, meant)| {
        let (before, own) = (
            start.checked_sub(1).map(|at| stored[at]),
            &stored[start..start + meant.len_utf8()],
        );
        start += own.len();
        let next = stored.get(start);
        let has_neighbour = [at.wrapping_sub(1), at + 1]
            .iter()
            .any(|at| repaired.get(*at).is_some_and(|c| !c.is_ascii()));
        let is_plausible = match meant {
            '\u{A0}'..='ſ' | 'Ơ' | 'ơ' | 'Ư' | 'ư' | 'Ș'..='ț' | '\u{900}'.. => true,
            '\u{300}'..='\u{36F}' => before.is_some_and(|c| c.is_ascii_lowercase()),
            // A letter of Greek, Cyrillic, Hebrew or Arabic comes in a word.
            '\u{370}'..='\u{6FF}' => has_neighbour,
            _ => false,
        };
        // A word may end in an accented letter of its own case, before some punctuation. Next to none
        // ends in `â` or `Â`, with which garbled punctuation starts.
        let may_end_word = own[0].is_lowercase() || before.is_some_and(char::is_uppercase);
        let is_natural = may_end_word
            && !"âÂ".contains(own[0])
            && own[1..].iter().all(|c| AFTER_A_WORD.contains(*c))
            && !(own[0] == 'Ã' && next.is_some_and(|c| c.is_alphabetic()));
        is_plausible && !is_natural
    })
}

pub fn add(reading: &mut Reading<'_, '_>, text: &Rc<ColumnText>) {
    let (table, own) = (reading.table, reading.plan.column(reading.root, text.at));
    let own = own
        .filter(|_| table.columns[text.at].generated.is_none())
        .map(|own| own.collations[0].info().charset());
    if let Some((charset, repair)) = own.and_then(|own| Some((own, Repair::new(own)?))) {
        reading.add(Garbled {
            table,
            text: text.clone(),
            charset,
            repair,
            repairing_charset: repair.charset_in(reading.plan.schema.dialect),
            offenders: Offenders::new(table),
        });
    }
}

struct Garbled<'a> {
    table: &'a Table,
    text: Rc<ColumnText>,
    charset: Charset,
    repair: Repair,
    /// The charset, while one conversion into it has repaired every garbled row. On a row that it
    /// does not repair, PostgreSQL fails, and MySQL may store NULL without an error.
    repairing_charset: Option<Charset>,
    offenders: Offenders<'a>,
}

impl RowCheck for Garbled<'_> {
    #[inline]
    fn take(&mut self, row: &[Cell<'_>]) -> Result<()> {
        if let Some(text) = self.text.cell(row).text()
            && let Some(repaired) = self.repair.apply(text)
        {
            self.repairing_charset = self.repairing_charset.filter(|own| {
                own.encode(text)
                    .is_ok_and(|bytes| *bytes == *repaired.as_bytes())
            });
            let explain = || (vec![Some(text.to_owned())], String::new());
            if let Some(example) = self.offenders.add(&self.text.namer, row, explain) {
                example.repaired = Some(repaired.chars().take(1000).collect());
            }
        }
        Ok(())
    }

    fn finish(self: Box<Self>, notes: &mut Notes) -> Result<()> {
        let (column, rows, dialect) = (
            &self.table.columns[self.text.at].name,
            count(self.offenders.rows, "row"),
            notes.dialect,
        );
        let (name, misread_as) = (
            quote::name(dialect, column),
            self.repair.misread_as.bare_name(),
        );
        let message = match self.charset == self.repair.misread_as {
            true => format!("UTF-8 is stored as {misread_as} in {rows}, and will stay garbled"),
            false => format!("UTF-8 is encoded twice in {rows}, and will stay garbled"),
        };
        let expression = |charset: &str| match dialect {
            _ if is_mysql(dialect) => {
                format!("CONVERT(CAST(CONVERT({name} USING {charset}) AS BINARY) USING utf8mb4)")
            }
            Dialect::Postgres => format!("convert_from(convert_to({name}, '{charset}'), 'UTF8')"),
            _ => "its bytes read as UTF8".to_owned(),
        };
        let repair = match self.repairing_charset {
            Some(own) => format!("set it to {}", expression(own.bare_name())),
            None => "set it to the text that was meant, as the examples show. Do not convert them all in SQL: in some, that would fail, lose the value or leave it garbled.".to_owned(),
        };
        let fix = format!(
            "Correct the application's connection charset. In those rows, once the column can hold the result, {repair}"
        );
        notes
            .garbled
            .extend((self.offenders.rows > 0).then_some((self.text.at, notes.findings.len())));
        self.offenders.report(
            Finding::on(FindingKind::Mojibake, self.table, column, message, fix),
            notes,
        );
        Ok(())
    }
}

/// Says of each garbled column under a unique key whether its repair collides. That takes a second read.
pub fn try_repair(mut reading: Reading<'_, '_>, family: &[usize], notes: &mut Notes) -> Result<()> {
    let (garbled, mut trial, mut keys) = (
        std::mem::take(&mut notes.garbled),
        Notes::new(notes.dialect, &reading.change.budget),
        Vec::new(),
    );
    for member in family {
        reading.turn_to(*member);
        for index in reading
            .table
            .indexes
            .iter()
            .filter(|index| index.is_unique())
        {
            let inputs = collision::inputs(&reading, index);
            if garbled.iter().any(|(at, _)| inputs.contains(at)) {
                collision::add_index(&mut reading, index, &mut trial);
                keys.push((format!("{}.{}", reading.table.name, index.name), inputs));
            }
        }
    }
    let has_asked = reading
        .fields
        .iter()
        .any(|field| matches!(field, Field::Asked(_)));
    let repair = |field: &Field, cell: &mut Cell<'_>| {
        if let Field::Column {
            at,
            charset: Some(charset),
            ..
        } = field
            && garbled.iter().any(|own| own.0 == *at)
            && let Some(repaired) = cell
                .text()
                .and_then(|text| Repair::new(*charset)?.apply(text))
        {
            *cell = Cell::Text(repaired.into());
        }
    };
    reading.run(family, Some(&repair), &mut trial)?;
    let colliding = |notes: &Notes, key: &str| {
        notes
            .findings
            .iter()
            .find(|own| own.kind == FindingKind::Collision && own.object == key)
            .cloned()
    };
    for (at, place) in garbled.iter().copied() {
        let own = keys.iter().filter(|(_, inputs)| inputs.contains(&at));
        let worse = own.filter_map(|(key, _)| {
            colliding(&trial, key)
                .filter(|new| new.rows > colliding(notes, key).map_or(0, |old| old.rows))
        });
        let (worse, finding) = (Vec::from_iter(worse), &mut notes.findings[place]);
        if worse.is_empty() {
            let is_known = !has_asked && trial.gaps.is_empty();
            finding.message += if is_known {
                ". Repairing makes no new collision"
            } else {
                ". It is not known whether repairing collides"
            };
        }
        for mut new in worse {
            finding.message += &format!(
                ". Repairing collides under {}, where {}",
                new.object, new.message
            );
            new.examples.iter_mut().for_each(|example| {
                example.note = "these collide once they are repaired".to_owned()
            });
            finding
                .examples
                .splice(1..1, new.examples.into_iter().take(3));
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn latin1() -> Repair {
        Repair::new(Charset::utf8()).unwrap()
    }

    #[test]
    fn garbled_text_is_repaired() {
        let garble = |text: &str| {
            latin1()
                .misread_as
                .decode(text.as_bytes())
                .unwrap()
                .into_owned()
        };
        for text in [
            "Müller", "MÜLLER", "à", "voilà", "Łódź", "są", "Иван", "東京", "猫", "it’s", "a→b",
            "😀", "5 €", "©", "e\u{301}", "Việt",
        ] {
            assert_eq!(latin1().apply(&garble(text)).as_deref(), Some(text));
            assert_eq!(
                latin1().apply(&garble(&garble(text))).as_deref(),
                Some(text)
            );
        }
    }

    #[test]
    fn honest_text_is_left_alone() {
        for text in [
            "Müller",
            "SÃO PAULO",
            "Fuß“",
            "NESCAFÉ®",
            "CAFÉ\u{A0}!",
            "café\u{A0}»",
            "3×£5",
            "Ø½",
            "IRMÃ»",
            "é…”",
            "PÅ…",
            "à\u{A0}«",
            "Иван",
        ] {
            assert_eq!(latin1().apply(text), None, "{text}");
        }
    }
}
