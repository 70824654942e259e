//! Asks a server which collation generated expressions get. MySQL and MariaDB name it; in the
//! others it shows in how the expressions compare.

use anyhow::{Result, bail};
use collatrix::{Charset, Collation};
use fastrand::Rng;

use super::expression::{self, NOT_ASCII, PROBES};
use crate::engines::{Engine, Server, hex};

/// A question in the notation of [`expression`], and the server's answer.
pub type Answer = (String, String);

const MYSQL: &str = "utf8mb4_0900_ai_ci utf8mb4_general_ci utf8mb4_unicode_ci utf8mb4_bin \
    utf8mb4_0900_bin utf8mb3_general_ci utf8mb3_bin utf16_general_ci ucs2_general_ci utf32_bin \
    latin1_swedish_ci latin1_german2_ci latin1_bin latin2_general_ci ascii_general_ci ascii_bin \
    sjis_japanese_ci gb18030_chinese_ci swe7_swedish_ci binary";
const MARIADB: &str = "utf8mb4_general_ci utf8mb4_unicode_ci utf8mb4_bin utf8mb4_nopad_bin \
    utf8mb4_uca1400_ai_ci utf8mb3_general_ci utf8mb3_bin utf16_general_ci ucs2_general_ci \
    utf32_bin latin1_swedish_ci latin1_german2_ci latin1_bin latin2_general_ci ascii_general_ci \
    ascii_bin sjis_japanese_ci swe7_swedish_ci binary";
/// A literal names its charset, and has that charset's default collation.
const MYSQL_LITERALS: &str = "utf8mb4 utf8mb3 latin1 latin2 utf16 binary";
const POSTGRES: &str = "en-x-icu cs-x-icu da-x-icu lt-x-icu POSIX";
const FIREBIRD: &str = "UTF8 UNICODE UNICODE_CI WIN1252 WIN_PTBR PXW_INTL PXW_CSY ES_ES DA_DA \
    LT_LT ASCII NONE OCTETS";
const FIREBIRD_LITERALS: &str = "UTF8 WIN1252 ASCII NONE";

/// An expression.
enum Node {
    Leaf(&'static str, &'static str),
    Collate(Box<Node>, &'static str),
    Concat(Vec<Node>),
}

struct Asker<'a> {
    engine: Engine,
    pool: Vec<&'static str>,
    rng: &'a mut Rng,
}

impl Asker<'_> {
    fn collation(&self, name: &str) -> Result<Collation> {
        Ok(Collation::named(&format!(
            "{}:{name}",
            self.engine.dialect()
        ))?)
    }

    fn charset(&self, name: &str) -> Result<&'static str> {
        Ok(self.collation(name)?.info().charset().bare_name())
    }

    /// Makes a table with a row for each probe. For each collation it has the probe's left side,
    /// its right side and an empty string.
    fn create_table(&self, server: &mut dyn Server) -> Result<()> {
        let mut kinds = Vec::new();
        for name in &self.pool {
            let charset = self.charset(name)?;
            kinds.push(match self.engine {
                Engine::Mysql | Engine::Mariadb => {
                    format!("CHARACTER SET {charset} COLLATE `{name}`")
                }
                Engine::Firebird => format!("CHARACTER SET {charset} COLLATE {name}"),
                _ => format!("COLLATE \"{name}\""),
            });
        }
        kinds.push(String::new());
        let columns = kinds
            .iter()
            .enumerate()
            .flat_map(|(at, kind)| [0, 1, 2].map(|side| format!("c{at}_{side} VARCHAR(8) {kind}")));
        let columns = columns.collect::<Vec<_>>().join(", ");
        server.execute(&format!("CREATE TABLE operands (id INT, {columns})"))?;
        PROBES.iter().enumerate().try_for_each(|(id, (a, b))| {
            let values = format!(", '{a}', '{b}', ''").repeat(kinds.len());
            server.execute(&format!("INSERT INTO operands VALUES ({id}{values})"))
        })
    }

    fn pick(&mut self, names: &'static str) -> &'static str {
        let names: Vec<_> = names.split(' ').collect();
        names[self.rng.usize(..names.len())]
    }

    fn default_of(&self, charset: &str) -> &'static str {
        let charset = Charset::named(&format!("{}:{charset}", self.engine.dialect()));
        let name = charset.ok().and_then(Charset::default_collation);
        name.and_then(|name| name.split(':').nth(1))
            .unwrap_or_default()
    }

    fn leaf(&mut self) -> Node {
        let (kind, name) = match (self.engine, self.rng.u8(..16)) {
            (Engine::Mysql | Engine::Mariadb, kind @ 0..4) => {
                let charset = self.pick(MYSQL_LITERALS);
                (
                    if kind < 2 { "ascii" } else { "literal" },
                    self.default_of(charset),
                )
            }
            (Engine::Mysql | Engine::Mariadb, 4) => ("system", "utf8mb3_general_ci"),
            (Engine::Mysql | Engine::Mariadb, 5) => ("number", self.default_of("utf8mb4")),
            (Engine::Mysql | Engine::Mariadb, 6) => ("null", "binary"),
            (Engine::Firebird, 0..4) => ("ascii", self.pick(FIREBIRD_LITERALS)),
            (Engine::Postgres15 | Engine::Postgres18, 0..3) => ("ascii", "C"),
            (Engine::Postgres15 | Engine::Postgres18, 3..6) => ("default", "C"),
            _ => ("column", self.pool[self.rng.usize(..self.pool.len())]),
        };
        Node::Leaf(kind, name)
    }

    fn node(&mut self, depth: usize) -> Result<Node> {
        let node = match depth > 0 && self.rng.u8(..3) == 0 {
            true => self.concat(depth - 1)?,
            false => self.leaf(),
        };
        let charset = match node {
            _ if self.rng.u8(..4) > 0 => return Ok(node),
            Node::Leaf("number" | "null", _) => return Ok(node),
            Node::Leaf(_, name) if self.rng.u8(..8) > 0 => Some(self.charset(name)?),
            _ => None,
        };
        let mut names = self.pool.clone();
        names.retain(|name| charset.is_none() || self.charset(name).ok() == charset);
        Ok(Node::Collate(
            node.into(),
            names[self.rng.usize(..names.len())],
        ))
    }

    fn concat(&mut self, depth: usize) -> Result<Node> {
        let has_three = self.engine.speaks_mysql() && self.rng.u8(..3) == 0;
        let parts = (0..2 + usize::from(has_three)).map(|_| self.node(depth));
        parts.collect::<Result<_>>().map(Node::Concat)
    }

    /// The SQL for an expression whose value is one side of a probe, or is empty for side 2.
    fn sql(&self, node: &Node, probe: usize, side: usize) -> Result<String> {
        let value = [PROBES[probe].0, PROBES[probe].1, ""][side];
        let is_postgres = matches!(self.engine, Engine::Postgres15 | Engine::Postgres18);
        Ok(match node {
            Node::Leaf("column", name) => {
                let at = self.pool.iter().take_while(|n| *n != name).count();
                format!("c{at}_{side}")
            }
            Node::Leaf("default", _) => format!("c{}_{side}", self.pool.len()),
            Node::Leaf("system", _) => "USER()".into(),
            Node::Leaf("number", _) => "1".into(),
            Node::Leaf("null", _) => "NULL".into(),
            Node::Leaf(..) if is_postgres => format!("'{value}'"),
            Node::Leaf(kind, name) => {
                let charset = self.collation(name)?.info().charset();
                let bytes = charset.encode(if *kind == "ascii" { value } else { NOT_ASCII })?;
                format!("_{} x'{}'", charset.bare_name(), hex(&bytes))
            }
            Node::Collate(inner, name) => {
                let quote = if self.engine.speaks_mysql() { '`' } else { '"' };
                format!(
                    "({} COLLATE {quote}{name}{quote})",
                    self.sql(inner, probe, side)?
                )
            }
            Node::Concat(parts) => {
                let sides = std::iter::once(side).chain(std::iter::repeat(2));
                let parts = parts
                    .iter()
                    .zip(sides)
                    .map(|(p, side)| self.sql(p, probe, side));
                let parts = parts.collect::<Result<Vec<_>>>()?;
                match self.engine {
                    Engine::Mysql | Engine::Mariadb => format!("CONCAT({})", parts.join(", ")),
                    _ => format!("({})", parts.join(" || ")),
                }
            }
        })
    }

    /// A question, and a query whose cells make up the answer.
    fn question(&mut self) -> Result<(String, String)> {
        if self.engine.speaks_mysql() && self.rng.bool() {
            let node = self.concat(1)?;
            let sql = self.sql(&node, 0, 0)?;
            let cells = format!("COLLATION({sql}), ' ', COERCIBILITY({sql})");
            return Ok((
                postfix(&node),
                format!("SELECT {cells} FROM operands LIMIT 1"),
            ));
        }
        let (a, b) = (self.node(2)?, self.node(2)?);
        let is_text = |node| !matches!(node, &Node::Leaf("number" | "null", _));
        if !is_text(&a) || !is_text(&b) {
            return self.question();
        }
        let mut selects = Vec::new();
        for probe in 0..PROBES.len() {
            let (a, b) = (self.sql(&a, probe, 0)?, self.sql(&b, probe, 1)?);
            selects.push(match self.engine {
                // LEAST derives a collation as `=` does.
                Engine::Mysql | Engine::Mariadb if probe > 0 => break,
                Engine::Mysql | Engine::Mariadb => format!(
                    "SELECT COLLATION(LEAST({a}, {b})) FROM operands WHERE id = 0 AND ({a} = {b}) IS NOT TRUE \
                     OR id = 0"
                ),
                _ => format!(
                    "SELECT CASE WHEN {a} < {b} THEN '<' WHEN {a} = {b} THEN '=' ELSE '>' END \
                     FROM operands WHERE id = {probe}"
                ),
            });
        }
        Ok((
            format!("{} {} =", postfix(&a), postfix(&b)),
            selects.join(" UNION ALL "),
        ))
    }
}

fn postfix(node: &Node) -> String {
    match node {
        Node::Leaf(kind, name) => format!("{kind}:{name}"),
        Node::Collate(inner, name) => format!("{} collate:{name}", postfix(inner)),
        Node::Concat(parts) => {
            let operands: Vec<String> = parts.iter().map(postfix).collect();
            format!("{} {}", operands.join(" "), "|".repeat(parts.len()))
        }
    }
}

/// The word for a server's refusal. Any other error is passed on.
pub fn refusal(error: anyhow::Error) -> Result<String> {
    let message = error.root_cause().to_string();
    let words = [
        ("Illegal mix of collations", "illegal mix"),
        ("42P21", "illegal mix"),
        ("42P22", "indeterminate"),
        ("is not valid for", "wrong charset"),
        ("for CHARACTER SET", "wrong charset"),
    ];
    match words.iter().find(|(sign, _)| message.contains(sign)) {
        Some((_, word)) => Ok((*word).to_owned()),
        None => Err(error),
    }
}

pub fn ask(
    engine: Engine,
    server: &mut dyn Server,
    rng: &mut Rng,
    count: usize,
) -> Result<Vec<Answer>> {
    let dialect = engine.dialect();
    let pool = match engine {
        Engine::Mysql => MYSQL,
        Engine::Mariadb => MARIADB,
        Engine::Firebird => FIREBIRD,
        Engine::Postgres15 | Engine::Postgres18 => POSTGRES,
    };
    let pool = pool.split(' ').collect();
    let mut asker = Asker { engine, pool, rng };
    asker.create_table(server)?;
    let mut answers = Vec::new();
    while answers.len() < count {
        let (question, sql) = asker.question()?;
        let answer = server.query(&sql).and_then(|rows| {
            let cells = rows.into_iter().flat_map(|row| row.0).flatten();
            Ok(String::from_utf8(cells.flatten().collect())?)
        });
        match answer {
            // A collation was derived, but MySQL then found a value that its charset cannot hold.
            Err(error)
                if error
                    .root_cause()
                    .to_string()
                    .contains("Cannot convert string") => {}
            answer => answers.push((format!("{dialect} {question}"), answer.or_else(refusal)?)),
        }
    }
    Ok(answers)
}

/// Prints some of the answers from which the library's differ, and counts them all.
pub fn check(answers: &[Answer]) -> Result<usize> {
    let mut wrong = Vec::new();
    for (question, expected) in answers {
        match expression::answer(question) {
            Ok(ours) if ours == *expected => {}
            Ok(ours) => wrong.push(format!("{question}: server {expected:?}, library {ours:?}")),
            Err(error) => bail!("{question}: {error}"),
        }
    }
    wrong.sort_by_key(String::len);
    wrong.iter().take(12).for_each(|line| println!("{line}"));
    Ok(wrong.len())
}
