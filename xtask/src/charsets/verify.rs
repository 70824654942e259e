//! Puts the same questions to the library and to each server.

use std::collections::BTreeMap;
use std::fmt::Debug;

use anyhow::{Result, ensure};
use collatrix::Charset;
use fastrand::Rng;

use super::catalog::{self, Entry};
use super::iconv::Iconv;
use super::judge::{Judge, Reading};
use super::library::Library;
use super::{deliberate, probe};
use crate::engines::{Engine, Firebird, Mysql, Postgres, Server, sample};
use crate::shape;

#[derive(clap::Args)]
pub struct Options {
    /// Ask about every character and every sequence, and not a sample
    #[arg(long)]
    full: bool,
    /// Check only these engines, and not the standards
    #[arg(long)]
    engine: Vec<Engine>,
    /// Check only the charsets whose full name contains this
    #[arg(long, default_value = "")]
    only: String,
}

/// Bytes at which the rules of some charset change.
const EDGES: &[u8] = b"\x00\x01\x20\x2F\x30\x39\x3A\x3F\x40\x41\x5C\x7E\x7F\x80\x81\x8D\x8E\x8F\x90\
    \x9B\x9C\x9D\x9E\x9F\xA0\xA1\xA7\xA8\xBF\xC0\xC2\xD8\xDC\xDF\xE0\xED\xEF\xF0\xF4\xF5\xFC\xFE\xFF";

struct Check<'a> {
    options: &'a Options,
    rng: Rng,
    charsets: usize,
    cases: usize,
    differences: usize,
    excused: BTreeMap<&'static str, usize>,
}

impl Check<'_> {
    /// All of `items`, or so many of them at random.
    fn some<T>(&mut self, mut items: Vec<T>, count: usize) -> Vec<T> {
        if !self.options.full {
            self.rng.shuffle(&mut items);
            items.truncate(count);
        }
        items
    }

    fn texts(&mut self, charset: Charset) -> Vec<String> {
        let held = ('\0'..='\u{FFFF}').filter(|&c| charset.can_hold_char(c));
        let held: Vec<char> = held.chain(['a', '€', '😀']).collect();
        let mut chars: Vec<char> = ('\0'..=char::MAX)
            .take_while(|&c| self.options.full || c < 'ƀ')
            .collect();
        if !self.options.full {
            chars.extend(self.some(held.clone(), 2000));
            for last in ['\u{33FF}', '\u{FFFF}', char::MAX] {
                chars.extend((0..200).map(|_| self.rng.char(..=last)));
            }
        }
        let mut texts: Vec<String> = chars.into_iter().map(String::from).collect();
        for _ in 0..if self.options.full { 3000 } else { 200 } {
            let len = self.rng.usize(..40);
            let pick = |_| match self.rng.u8(..3) {
                0 => self.rng.char(' '..='~'),
                _ => held[self.rng.usize(..held.len())],
            };
            texts.push((0..len).map(pick).collect());
        }
        texts
            .extend(["か\u{309A}か", "˩˥˩", "æ\u{300}", "\u{FEFF}a", "a\u{301}"].map(String::from));
        texts
    }

    /// `encoded` is text that is likely to be well-formed.
    fn sequences(&mut self, charset: Charset, encoded: Vec<Vec<u8>>) -> Vec<Vec<u8>> {
        let any: Vec<u8> = (0..=0xFF).collect();
        let mut all = shape::sequences(std::slice::from_ref(&any));
        all.extend(self.some(shape::sequences(&[any.clone(), any]), 2000));
        if let Some(shape) = probe::long_shape(charset.bare_name(), charset.max_bytes()) {
            match self.options.full {
                true => all.extend(shape::sequences(&shape)),
                false => all.extend((0..2000).map(|_| {
                    let pick = |set: &Vec<u8>| set[self.rng.usize(..set.len())];
                    shape.iter().map(pick).collect()
                })),
            }
        }
        let scale = if self.options.full { 30 } else { 1 };
        let edge = |rng: &mut Rng| EDGES[rng.usize(..EDGES.len())];
        for _ in 0..scale * 500 * (charset.max_bytes() - 1) {
            all.push(
                (0..self.rng.u8(3..6))
                    .map(|_| edge(&mut self.rng))
                    .collect(),
            );
        }
        for mut bytes in encoded
            .into_iter()
            .rev()
            .take(scale * 500)
            .filter(|b| !b.is_empty())
        {
            all.push(bytes.clone());
            let at = self.rng.usize(..bytes.len());
            match self.rng.bool() {
                true => bytes[at] = edge(&mut self.rng),
                false => bytes.truncate(at),
            }
            all.push(bytes);
        }
        all
    }

    fn compare<Q: Debug, A: Debug + PartialEq>(
        &mut self,
        charset: Charset,
        questions: &[Q],
        [ours, theirs]: [&[A]; 2],
        excuse: impl Fn(&Q, &A) -> Option<&'static str>,
    ) {
        assert_eq!([ours.len(), theirs.len()], [questions.len(); 2]);
        self.cases += questions.len();
        let before = self.differences;
        for (question, (ours, theirs)) in questions.iter().zip(ours.iter().zip(theirs)) {
            if ours == theirs {
                continue;
            } else if let Some(reason) = excuse(question, ours) {
                *self.excused.entry(reason).or_default() += 1;
                continue;
            }
            self.differences += 1;
            if self.differences <= before + 4 {
                println!("{charset}: {question:02X?} is {theirs:02X?}, and here {ours:02X?}");
            }
        }
    }

    fn charset(&mut self, judge: &mut dyn Judge, entry: &Entry) -> Result<()> {
        let charset = Charset::named(&entry.name)?;
        let facts = (
            charset.id().map(i64::from),
            charset.max_bytes(),
            charset.default_collation(),
        );
        ensure!(
            facts
                == (
                    entry.id,
                    entry.max_bytes,
                    entry.default_collation.as_deref()
                )
                && charset.aliases() == entry.aliases,
            "the catalog's row for {charset} is not the server's"
        );
        let (name, bare) = (charset.name(), charset.bare_name());
        let texts = self.texts(charset);
        let (ours, theirs) = (Library.encode(name, &texts)?, judge.encode(bare, &texts)?);
        self.compare(charset, &texts, [&ours, &theirs], |text, ours| {
            deliberate::in_encoding(charset, text, ours.as_deref())
        });
        let inputs = self.sequences(charset, theirs.into_iter().flatten().collect());
        let (ours, theirs) = (Library.decode(name, &inputs)?, judge.decode(bare, &inputs)?);
        self.compare(
            charset,
            &inputs,
            [&ours, &theirs],
            |input, ours: &Reading| deliberate::in_decoding(charset, input, ours),
        );
        self.charsets += 1;
        Ok(())
    }

    fn judge(&mut self, judge: &mut dyn Judge, title: &str, entries: Vec<Entry>) -> Result<()> {
        let before = (self.charsets, self.cases, self.differences);
        for entry in entries
            .iter()
            .filter(|e| e.name.contains(&self.options.only))
        {
            self.charset(judge, entry)?;
        }
        let (charsets, cases) = (self.charsets - before.0, self.cases - before.1);
        let differences = self.differences - before.2;
        println!("{title}: {charsets} charsets, {cases} cases, {differences} differences");
        for (reason, count) in std::mem::take(&mut self.excused) {
            println!("  and {count} deliberate: {reason}");
        }
        Ok(())
    }

    fn server(&mut self, mut server: impl Server + Judge, list: catalog::List) -> Result<()> {
        let (title, entries) = (server.version()?, list(&mut server)?);
        self.judge(&mut server, &title, entries)
    }
}

pub fn run(options: &Options) -> Result<()> {
    let mut check = Check {
        options,
        rng: Rng::with_seed(sample::seed()?),
        charsets: 0,
        cases: 0,
        differences: 0,
        excused: BTreeMap::new(),
    };
    let mut engines = &options.engine[..];
    if engines.is_empty() {
        engines = &Engine::ALL;
        // The C library's GB18030 is a blend of editions; Firebird's is that of 2005.
        let mut standards = catalog::standards();
        standards.retain(|entry| entry.name != "GB18030");
        check.judge(&mut Iconv, "iconv", standards)?;
    }
    for &engine in engines {
        match engine {
            Engine::Mysql | Engine::Mariadb => {
                check.server(Mysql::start(engine)?, catalog::mysql)?
            }
            Engine::Firebird => check.server(Firebird::start()?, catalog::firebird)?,
            _ => check.server(Postgres::start(engine)?, catalog::postgres)?,
        }
    }
    ensure!(check.charsets > 0, "no charset was checked");
    ensure!(check.differences == 0, "{} differences", check.differences);
    Ok(())
}
