//! Checks a collation of the library against a live server's.

use std::cmp::Ordering;
use std::fmt;

use anyhow::{Result, ensure};
use collatrix::Collation;

use super::sample::Sample;
use super::{Engine, Server};

/// Whatever can put strings in order.
pub trait Ranker {
    /// Each string's rank, counting from 0 without gaps. Equal strings have one rank.
    fn ranks(&mut self, texts: &[String]) -> Result<Vec<usize>>;
}

fn ranks_by<T>(items: &[T], compare: impl Fn(&T, &T) -> Ordering) -> Vec<usize> {
    let mut sorted: Vec<usize> = (0..items.len()).collect();
    sorted.sort_by(|&a, &b| compare(&items[a], &items[b]));
    let mut ranks = vec![0; items.len()];
    for pair in sorted.windows(2) {
        let step = compare(&items[pair[0]], &items[pair[1]]).is_ne();
        ranks[pair[1]] = ranks[pair[0]] + usize::from(step);
    }
    ranks
}

impl Ranker for Collation {
    fn ranks(&mut self, texts: &[String]) -> Result<Vec<usize>> {
        Ok(ranks_by(texts, |a, b| self.compare(a, b)))
    }
}

/// A collation of a running server, by the server's own names.
pub struct Live<'a> {
    server: &'a mut dyn Server,
    charset: &'a str,
    collation: &'a str,
}

impl Ranker for Live<'_> {
    fn ranks(&mut self, texts: &[String]) -> Result<Vec<usize>> {
        self.server.load(texts)?;
        self.ranks_of_loaded()
    }
}

impl<'a> Live<'a> {
    pub fn new(server: &'a mut dyn Server, charset: &'a str, collation: &'a str) -> Self {
        Self {
            server,
            charset,
            collation,
        }
    }

    fn operand(&self, column: &str) -> String {
        self.server.collate(column, self.charset, self.collation)
    }

    /// The ranks of what [`Server::load`] was last given, so that one load serves many collations.
    pub fn ranks_of_loaded(&mut self) -> Result<Vec<usize>> {
        let order = self.operand("s");
        let sql = format!("SELECT id, DENSE_RANK() OVER (ORDER BY {order}) FROM sample");
        let ranks = self.numbers_by_id(&sql)?;
        Ok(ranks.into_iter().map(|rank| rank as usize - 1).collect())
    }

    /// How each string compares with the next, by the operators `<` and `=`.
    pub fn compare_neighbours(&mut self, texts: &[String]) -> Result<Vec<Ordering>> {
        self.server.load(texts)?;
        let (a, b) = (self.operand("a.s"), self.operand("b.s"));
        let signs = self.numbers_by_id(&format!(
            "SELECT a.id, CASE WHEN {a} = {b} THEN 0 WHEN {a} < {b} THEN -1 ELSE 1 END \
             FROM sample a JOIN sample b ON b.id = a.id + 1"
        ))?;
        Ok(signs.into_iter().map(|sign| sign.cmp(&0)).collect())
    }

    fn numbers_by_id(&mut self, sql: &str) -> Result<Vec<i64>> {
        let rows = self.server.query(sql)?;
        let mut numbers = vec![0; rows.len()];
        for row in rows {
            numbers[row.number(0)? as usize] = row.number(1)?;
        }
        Ok(numbers)
    }
}

/// Checks `compare` and `key` against a server's ranks. The orders are the same if they agree on
/// every pair of neighbours.
pub fn check_ranks(ours: &Collation, texts: &[String], ranks: &[usize]) -> Result<Report> {
    ensure!(texts.len() == ranks.len(), "the server lost some rows");
    let mut sorted: Vec<(usize, &String)> = ranks.iter().copied().zip(texts).collect();
    sorted.sort();
    let expected: Vec<Ordering> = sorted.windows(2).map(|p| p[0].0.cmp(&p[1].0)).collect();
    let sorted: Vec<&String> = sorted.into_iter().map(|(_, text)| text).collect();
    Report::new(ours, &sorted, &expected)
}

/// Two strings on whose order the library and the server disagree.
#[derive(Debug)]
pub struct Difference {
    pub a: String,
    pub b: String,
    pub server: Ordering,
    pub compare: Ordering,
    pub keys: Ordering,
}

/// The outcome of a check.
#[must_use]
pub struct Report {
    pub pairs: usize,
    pub differences: Vec<Difference>,
}

impl Report {
    fn new(ours: &Collation, texts: &[&String], expected: &[Ordering]) -> Result<Self> {
        ensure!(!expected.is_empty(), "there is nothing to compare");
        ensure!(expected.len() + 1 == texts.len(), "the server lost rows");
        let keys: Vec<Vec<u8>> = texts.iter().map(|text| ours.key(text)).collect();
        let differences = expected.iter().enumerate().filter_map(|(at, &server)| {
            let (a, b) = (texts[at], texts[at + 1]);
            let (compare, keys) = (ours.compare(a, b), keys[at].cmp(&keys[at + 1]));
            (compare != server || keys != server).then(|| Difference {
                a: a.clone(),
                b: b.clone(),
                server,
                compare,
                keys,
            })
        });
        Ok(Self {
            pairs: expected.len(),
            differences: differences.collect(),
        })
    }

    /// The number of pairs, or an error with examples if any differ.
    pub fn require_same(&self, name: &str) -> Result<usize> {
        ensure!(self.differences.is_empty(), "{name}: {self}");
        Ok(self.pairs)
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut shortest: Vec<&Difference> = self.differences.iter().collect();
        shortest.sort_by_key(|pair| pair.a.len() + pair.b.len());
        write!(f, "{} of {} pairs differ", shortest.len(), self.pairs)?;
        shortest.iter().take(5).try_for_each(|pair| {
            let (a, b) = (pair.a.escape_default(), pair.b.escape_default());
            write!(
                f,
                "\n  {:?} against {:?} (\"{a}\", \"{b}\"): server {:?}, compare {:?}, keys {:?}",
                pair.a, pair.b, pair.server, pair.compare, pair.keys
            )
        })
    }
}

/// Each engine's byte order must match Rust's, and its linguistic order must not.
pub(super) fn check_harness() -> Result<()> {
    let mut texts = Sample::fresh()?.strings(2000);
    // Firebird pads in every collation.
    texts.retain(|text| !text.ends_with(' ') && !text.contains(char::is_control));
    let expected = ranks_by(&texts, Ord::cmp);
    let neighbours: Vec<Ordering> = texts.windows(2).map(|p| p[0].cmp(&p[1])).collect();
    for engine in Engine::ALL {
        let (charset, binary, linguistic) = match engine {
            Engine::Mysql => ("utf8mb4", "utf8mb4_0900_bin", "utf8mb4_0900_ai_ci"),
            Engine::Mariadb => ("utf8mb4", "utf8mb4_nopad_bin", "utf8mb4_unicode_ci"),
            Engine::Postgres15 | Engine::Postgres18 => ("UTF8", "C", "und-x-icu"),
            Engine::Firebird => ("UTF8", "UCS_BASIC", "UNICODE_CI"),
        };
        let mut server = engine.start()?;
        let version = server.version()?;
        let mut live = Live::new(&mut *server, charset, binary);
        ensure!(live.ranks(&texts)? == expected, "{version} sorts wrongly");
        let compared = live.compare_neighbours(&texts)?;
        ensure!(compared == neighbours, "{version} compares wrongly");
        let other = Live::new(&mut *server, charset, linguistic).ranks_of_loaded()?;
        ensure!(other != expected, "{version} ignores the collation");
        println!("{version}: {} strings ranked", texts.len());
    }
    Ok(())
}
