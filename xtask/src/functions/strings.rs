//! Asks a server what each function gives for texts and needles that are nearly in them.

use anyhow::{Result, ensure};
use collatrix::Dialect;

use super::calls::{self, Arguments, REPLACEMENT, Value};
use super::case::garbles;
use crate::embed::cases::Generator;
use crate::embed::like::{STABLE, repertoire};
use crate::embed::subjects::{Extent, Subject};
use crate::engines::sample::Sample;
use crate::engines::{Engine, Server, hex};

/// With the server's answer, which is `None` if it failed.
pub type Answer = (Arguments, Option<String>);

/// The most calls of one function that are expected to fail. Each takes a statement of its own.
const MOST_FAILURES: usize = 3;

/// Texts and needles on which the engines part ways.
const KNOWN: [(&str, &str); 16] = [
    ("café", "cafe"),
    ("Straße", "ss"),
    ("eé", "é"),
    ("Cc", "c"),
    ("a-b", "-"),
    ("aaaaa", "aa"),
    ("ééé", ""),
    ("", ""),
    ("表\\", "\\"),
    ("ĀĀ", "\u{1}"),
    ("e\u{301}bcde", "c"),
    ("\u{1100}\u{1161}b", "b"),
    ("ɐbȺıÿµ", "B"),
    ("istanbul İI", "İ"),
    ("თბილისი ΟΔΟΣ", "οδος"),
    ("škoda ch", "h"),
];

pub struct Batch {
    pub function: &'static str,
    pub cases: Vec<Answer>,
}

/// Each function in the engine's SQL, where `{t}` is the text, `{o}` the other, `{r}` the
/// replacement and `{n}` the number, and whether it gives text.
fn functions(engine: Engine) -> Vec<(&'static str, &'static str, bool)> {
    let mut all = vec![
        ("upper", "UPPER({t})", true),
        ("lower", "LOWER({t})", true),
        ("position", "POSITION({o} IN {t})", false),
        ("replace", "REPLACE({t}, {o}, {r})", true),
    ];
    all.extend(match engine {
        Engine::Mysql | Engine::Mariadb => &[
            ("position_from", "LOCATE({o}, {t}, ABS({n}))", false),
            ("substring_index", "SUBSTRING_INDEX({t}, {o}, {n})", true),
            (
                "as_char",
                "HEX(CASE ABS({n}) WHEN 1 THEN WEIGHT_STRING({t} AS CHAR(1)) \
                WHEN 3 THEN WEIGHT_STRING({t} AS CHAR(3)) ELSE WEIGHT_STRING({t} AS CHAR(12)) END)",
                false,
            ),
        ][..],
        Engine::Firebird => &[
            ("position_from", "POSITION({o}, {t}, ABS({n}))", false),
            ("containing", "IIF({t} CONTAINING {o}, 1, 0)", false),
        ],
        Engine::Postgres15 | Engine::Postgres18 => &[
            ("split_part", "split_part({t}, {o}, {n})", true),
            ("ilike", "{t} ILIKE {o}", false),
        ],
    });
    all.extend((engine == Engine::Postgres18).then_some(("casefold", "casefold({t})", true)));
    all
}

/// Words with a near twin of a part of them, single characters with their neighbours in the order,
/// and short strings in which needles overlap.
fn pairs(generator: &mut Generator<'_>, subject: &Subject, count: usize) -> Vec<(String, String)> {
    let repertoire = generator.repertoire;
    let has = |c| repertoire.binary_search(&c).is_ok();
    let mut pairs = generator.characters(count / 4, &subject.collation);
    let sample = &mut *generator.sample;
    for text in sample.strings_within(count, has) {
        let chars: Vec<char> = text.chars().take(12).collect();
        let start = sample.rng.usize(..=chars.len());
        let mut needle = String::from_iter(chars[start..].iter().take(sample.rng.usize(1..4)));
        if sample.rng.u8(..3) > 0 {
            needle = sample.variant(&needle, repertoire);
        }
        let again = chars[start..].iter().take(sample.rng.usize(..4));
        pairs.push((chars.iter().chain(again).collect(), needle));
    }
    for _ in 0..count / 4 {
        let mut letters = Vec::from_iter(sample.word().chars().take(1));
        letters.extend(sample.rng.choose_multiple("aAá sßch-\u{301}".chars(), 2));
        letters.extend(sample.rng.choice(repertoire));
        let mut string = |most| {
            let len = sample.rng.usize(1..=most);
            String::from_iter((0..len).filter_map(|_| sample.rng.choice(&letters)))
        };
        pairs.push((string(7), string(2)));
    }
    pairs.extend(KNOWN.map(|(text, needle)| (text.to_owned(), needle.to_owned())));
    let within = |text: &str| text.chars().filter(|c| has(*c)).collect();
    pairs
        .iter()
        .map(|(text, needle)| (within(text), within(needle)))
        .collect()
}

pub fn ask(
    server: &mut dyn Server,
    subject: &Subject,
    sample: &mut Sample,
    extent: Extent,
) -> Result<Vec<Batch>> {
    let (info, engine) = (subject.collation.info(), subject.engine);
    let count = match (extent, engine.dialect()) {
        (Extent::Recorded, _) => 8,
        (Extent::Full, Dialect::Postgres) => 5000,
        _ => 200,
    };
    let mut repertoire = repertoire(info.charset())?;
    // Rarer characters have moved or been added since the server's ICU.
    let is_icu =
        engine.dialect() == Dialect::Postgres && info.library() == Some(collatrix::Library::Icu);
    repertoire.retain(|c| !is_icu || c.is_ascii() || STABLE.iter().any(|r| r.contains(c)));
    // A raw charset has no case or order for the bytes of UTF-8.
    repertoire.retain(|c| c.is_ascii() || !collatrix::internal::charset::is_raw(info.charset()));
    let mut generator = Generator {
        sample,
        repertoire: &repertoire,
    };
    let mut batches = Vec::new();
    let needles = pairs(&mut generator, subject, count);
    for (function, sql, gives_text) in functions(engine) {
        let mut pairs = needles.clone();
        match function {
            "ilike" => {
                pairs = generator.words(count * 2, Some('\\'));
                pairs.extend(generator.syntax(count, Some('\\')));
                pairs.extend(generator.characters(count, &subject.collation));
            }
            // Firebird divides by zero if the needle is nothing but marks that it passes over.
            "replace" if engine == Engine::Firebird => {
                pairs.retain(|(_, needle)| {
                    needle.is_empty() || !subject.collation.contains("", needle)
                });
            }
            "upper" | "lower" | "casefold" | "as_char" => {
                pairs.iter_mut().for_each(|pair| pair.1.clear())
            }
            _ => {}
        }
        pairs.retain(|pair| !(["upper", "lower"].contains(&function) && garbles(subject, &pair.0)));
        if engine.dialect() == Dialect::Postgres
            && gives_text
            && extent == Extent::Full
            && !["replace", "split_part"].contains(&function)
        {
            pairs.extend(
                repertoire
                    .chunks(8)
                    .map(|chars| (String::from_iter(chars), String::new())),
            );
        }
        let rng = &mut generator.sample.rng;
        let mut number = || match function {
            "as_char" => [1, 3, 12][rng.usize(..3)],
            "position_from" => rng.i64(1..9),
            "split_part" | "substring_index" => rng.i64(-3..=3),
            _ => 0,
        };
        let cases = pairs
            .into_iter()
            .map(|(text, other)| (text, other, number()))
            .collect();
        let cases = answer(server, subject, (function, sql, gives_text), cases)?;
        batches.push(Batch { function, cases });
    }
    Ok(batches)
}

fn answer(
    server: &mut dyn Server,
    subject: &Subject,
    (function, sql, gives_text): (&str, &str, bool),
    cases: Vec<Arguments>,
) -> Result<Vec<Answer>> {
    let (charset, name, engine) = (
        subject.collation.info().charset(),
        &subject.sql_name,
        subject.engine,
    );
    let is_taken =
        |case: &Arguments| calls::difference(&subject.collation, function, case, &None).is_some();
    let (taken, mut failing): (Vec<_>, Vec<_>) = cases.into_iter().partition(is_taken);
    failing.truncate(MOST_FAILURES);
    let literal = |text: &str| {
        let (bytes, charset) = (hex(&charset.encode(text)?), charset.bare_name());
        anyhow::Ok(match engine.dialect() {
            Dialect::Postgres => {
                format!("(convert_from('\\x{bytes}', getdatabaseencoding()) COLLATE \"{name}\")")
            }
            Dialect::Firebird => format!(
                "CAST(_{charset} x'{bytes}' AS VARCHAR(60) CHARACTER SET {charset}) COLLATE {name}"
            ),
            _ => format!("_{charset} x'{bytes}' COLLATE `{name}`"),
        })
    };
    let expression = |(text, other, number): &Arguments| {
        let sql = (sql
            .replace("{t}", &literal(text)?)
            .replace("{o}", &literal(other)?))
        .replace("{r}", &literal(REPLACEMENT)?)
        .replace("{n}", &number.to_string());
        anyhow::Ok(match engine.dialect() {
            Dialect::Postgres if gives_text => format!("convert_to({sql}, getdatabaseencoding())"),
            _ => sql,
        })
    };
    let from = if engine == Engine::Firebird {
        " FROM RDB$DATABASE"
    } else {
        ""
    };
    let mut select = |cases: &[Arguments]| {
        let columns: Vec<String> = cases.iter().map(expression).collect::<Result<_>>()?;
        let rows = server.query(&format!("SELECT {}{from}", columns.join(", ")))?;
        ensure!(
            rows.len() == 1 && rows[0].0.len() == cases.len(),
            "the server lost an answer"
        );
        let value = |at| {
            anyhow::Ok(match gives_text {
                true => Value::Text(rows[0].bytes(at)?.to_vec()),
                false => Value::Plain(rows[0].text(at)?.trim().to_owned()),
            })
        };
        (0..cases.len())
            .map(|at| Ok(Some(value(at)?.show(charset))))
            .collect::<Result<Vec<_>>>()
    };
    let mut answers = Vec::new();
    for cases in taken.chunks(50).chain(failing.chunks(1)) {
        let found = select(cases).unwrap_or_else(|_| {
            Vec::from_iter(
                cases
                    .chunks(1)
                    .map(|case| select(case).ok().and_then(|mut one| one.remove(0))),
            )
        });
        answers.extend(cases.iter().cloned().zip(found));
    }
    Ok(answers)
}

impl Batch {
    /// Whether `LOCATE` under `gb18030_chinese_ci` has stopped at as many bytes as the needle has,
    /// but another number of characters. The server's `=` then overlooks the end of the longer,
    /// which is not transitive, so the library cannot follow.
    fn is_mistaken_for_equal(&self, subject: &Subject, (arguments, answer): &Answer) -> bool {
        if subject.name() != "mysql:gb18030_chinese_ci" || !self.function.starts_with("position") {
            return false;
        }
        let ((text, needle, _), charset) = (arguments, subject.collation.info().charset());
        let bytes = |text: &str| charset.encode(text).map_or(0, |own| own.len());
        let place = answer.as_ref().and_then(|own| own.parse::<usize>().ok());
        place
            .and_then(|own| own.checked_sub(1))
            .is_some_and(|start| {
                let found = text.chars().skip(start).take(needle.chars().count());
                bytes(&String::from_iter(found)) != bytes(needle)
            })
    }

    /// Prints some of the cases on which the library differs in either form, and counts them all.
    pub fn check(&self, subject: &Subject) -> usize {
        let differs = |(arguments, expected): &Answer| {
            let ours = calls::difference(&subject.collation, self.function, arguments, expected)?;
            Some(format!(
                "{}{arguments:?} is {expected:?}, not {ours:?}",
                self.function
            ))
        };
        let is_judged = |case: &&Answer| !self.is_mistaken_for_equal(subject, case);
        let mut wrong = Vec::from_iter(self.cases.iter().filter(is_judged).filter_map(differs));
        wrong.sort_by_key(String::len);
        for line in wrong.iter().take(3) {
            println!("{} ({} differ): {line}", subject.name(), wrong.len());
        }
        wrong.len()
    }
}
