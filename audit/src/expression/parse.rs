//! The grammar of expressions, for all three engines.

use std::cmp::Ordering;

use collatrix::{Charset, Dialect};

use crate::schema::{Name, Type};
use crate::sources::number;
use crate::sql::{Cursor, Kind, is_mysql};

/// An expression that is deeper is left unread.
const MOST_DEPTH: usize = 100;
/// The operators that give a number, or anything else that is not evaluated here.
const ARITHMETIC: &str = "+|-|*|/|%|div|mod|&|^|->|->>|#>|#>>|@>|<@|&&|?";
/// The operators that match a pattern otherwise than LIKE does.
const PATTERN_OPERATORS: &str = "^@|ilike|regexp|rlike|containing|~|~*|!~|!~*|~~*|!~~*";

#[derive(Clone, Debug, PartialEq)]
pub enum Op {
    Column(String),
    Null,
    Number(String),
    Text(String),
    Collate(Name),
    /// A cast to text of any length.
    AsText,
    And,
    Or,
    Not,
    IsNull,
    /// `IS TRUE` or `IS FALSE`.
    Is(bool),
    /// It holds for these orders.
    Compare(&'static [Ordering]),
    NotDistinct,
    In,
    Like(Option<char>),
    /// A condition and its value, any number of times, and then the value otherwise.
    Case,
    Coalesce,
    Concat {
        skips_null: bool,
    },
    /// `CONCAT_WS`.
    Join,
    Lower,
    Upper,
    Trim {
        start: bool,
        end: bool,
    },
    CharLength,
    ByteLength,
    Left,
    Right,
    Substring,
    Array,
    /// A function or an operator that is not evaluated here, by its name in lower case.
    Other(String),
}

#[derive(Clone)]
pub struct Tree<'a> {
    pub op: Op,
    pub args: Vec<Tree<'a>>,
    pub sql: Cursor<'a>,
}

pub fn parse(sql: Cursor<'_>) -> Option<Tree<'_>> {
    Parser { sql, depth: 0 }.whole(sql)
}

struct Parser<'a> {
    sql: Cursor<'a>,
    depth: usize,
}

fn comparison(symbol: &str) -> Option<Op> {
    use Ordering::*;
    Some(Op::Compare(match symbol {
        "=" => &[Equal],
        "<>" | "!=" => &[Less, Greater],
        "<" => &[Less],
        "<=" => &[Less, Equal],
        ">" => &[Greater],
        ">=" => &[Greater, Equal],
        "<=>" => return Some(Op::NotDistinct),
        _ => return None,
    }))
}

impl<'a> Parser<'a> {
    /// Parses tokens that were set aside, all of which must be one expression.
    fn whole(&self, sql: Cursor<'a>) -> Option<Tree<'a>> {
        let mut inner = Self {
            sql,
            depth: self.depth + 1,
        };
        inner.logic("or").filter(|_| inner.sql.is_empty())
    }

    fn list(&self, sql: Cursor<'a>) -> Option<Vec<Tree<'a>>> {
        sql.items().map(|item| self.whole(item)).collect()
    }

    /// A node for all that has been passed since `start`.
    fn node(&self, op: Op, args: Vec<Tree<'a>>, start: Cursor<'a>) -> Tree<'a> {
        Tree {
            op,
            args,
            sql: self.sql.since(start),
        }
    }

    fn deepen(&mut self) -> Option<()> {
        self.depth += 1;
        (self.depth < MOST_DEPTH).then_some(())
    }

    fn logic(&mut self, word: &str) -> Option<Tree<'a>> {
        let (start, depth, mut args) = (self.sql, self.depth, Vec::new());
        while args.is_empty() || self.sql.eat(word) {
            args.push(if word == "or" {
                self.logic("and")
            } else {
                self.predicate()
            }?);
            self.depth = depth;
        }
        match args.len() {
            1 => args.pop(),
            _ => Some(self.node(if word == "or" { Op::Or } else { Op::And }, args, start)),
        }
    }

    fn predicate(&mut self) -> Option<Tree<'a>> {
        let start = self.sql;
        self.deepen()?;
        if self.sql.eat("not") {
            let inner = self.predicate()?;
            return Some(self.node(Op::Not, vec![inner], start));
        }
        let mut left = self.sum()?;
        while !self.sql.is_empty() && !self.sql.at("and|or|then|when|else|end") {
            self.deepen()?;
            let is_negated = self.sql.eat("not") || self.sql.at("is not") || self.sql.at("!~~");
            let (op, args, is_opposite) = self.test(left)?;
            left = self.node(op, args, start);
            if is_negated != is_opposite {
                left = self.node(Op::Not, vec![left], start);
            }
        }
        Some(left)
    }

    /// Reads what is said of `left`. The flag is set if the result is to be negated.
    fn test(&mut self, left: Tree<'a>) -> Option<(Op, Vec<Tree<'a>>, bool)> {
        let (start, token) = (self.sql, self.sql.take()?);
        let word = token.value.to_ascii_lowercase();
        Some(if token.is("is") {
            self.sql.eat("not");
            match &*self.sql.take()?.value.to_ascii_lowercase() {
                "null" | "unknown" => (Op::IsNull, vec![left], false),
                word @ ("true" | "false") => (Op::Is(word == "true"), vec![left], false),
                "distinct" if self.sql.eat("from") => {
                    (Op::NotDistinct, vec![left, self.sum()?], true)
                }
                _ => return None,
            }
        } else if token.is("in") {
            let list = self.sql.group()?;
            (Op::In, [vec![left], self.list(list)?].concat(), false)
        } else if token.is("between") {
            let low = vec![left.clone(), self.sum()?];
            self.sql.expect("and")?;
            let high = vec![left, self.sum()?];
            // Neither half has SQL of its own.
            let half = |symbol, args| {
                Some(Tree {
                    op: comparison(symbol)?,
                    args,
                    sql: start.since(start),
                })
            };
            (Op::And, vec![half(">=", low)?, half("<=", high)?], false)
        } else if token.is("like|~~|!~~") {
            let pattern = self.sum()?;
            let usual = (self.sql.syntax.dialect != Dialect::Firebird).then_some('\\');
            let escape = if self.sql.eat("escape") {
                self.sql.take()?.value.chars().next()
            } else {
                usual
            };
            (Op::Like(escape), vec![left, pattern], false)
        } else if token.is(PATTERN_OPERATORS)
            || token.is("similar|starting") && self.sql.eat("to|with")
        {
            (Op::Other(word), vec![left, self.sum()?], false)
        } else if self.sql.at("any|some|all (") {
            let is_all = self.sql.take()?.is("all");
            let inside = self.sql.group()?;
            let mut array = self.whole(inside)?;
            let is_in = array.op == Op::Array && token.is(if is_all { "<>|!=" } else { "=" });
            match is_in {
                true => (
                    Op::In,
                    [vec![left], std::mem::take(&mut array.args)].concat(),
                    is_all,
                ),
                false => (Op::Other(word), vec![left, array], false),
            }
        } else {
            (
                comparison(&word).filter(|_| token.kind == Kind::Symbol)?,
                vec![left, self.sum()?],
                false,
            )
        })
    }

    /// Precedence does not matter here, since all but concatenation makes the whole unknown.
    fn sum(&mut self) -> Option<Tree<'a>> {
        let start = self.sql;
        let (mut args, mut is_concat) = (vec![self.postfixed()?], !is_mysql(start.syntax.dialect));
        loop {
            if self.sql.eat(ARITHMETIC) {
                is_concat = false;
            } else if !self.sql.eat_bars() {
                break;
            }
            args.push(self.postfixed()?);
        }
        match (args.len(), is_concat) {
            (1, _) => args.pop(),
            (_, true) => Some(self.node(Op::Concat { skips_null: false }, args, start)),
            (_, false) => Some(self.node(Op::Other("+".to_owned()), args, start)),
        }
    }

    fn postfixed(&mut self) -> Option<Tree<'a>> {
        let (start, depth) = (self.sql, self.depth);
        let mut tree = self.primary()?;
        loop {
            self.deepen()?;
            if self.sql.eat("collate") {
                let op = Op::Collate(self.sql.qualified()?);
                tree = self.node(op, vec![tree], start);
            } else if self.sql.eat("::") {
                let is_padded = self.sql.at("bpchar");
                let kind = Type::read(&mut self.sql)?.0;
                let is_array = self.sql.at("[") && self.sql.group().is_some();
                let keeps = is_padded || is_array && tree.op == Op::Array;
                tree = if keeps {
                    tree
                } else {
                    self.cast(tree, &kind, start)
                };
                tree.sql = self.sql.since(start);
            } else {
                self.depth = depth;
                return Some(tree);
            }
        }
    }

    fn cast(&self, mut tree: Tree<'a>, kind: &Type, start: Cursor<'a>) -> Tree<'a> {
        match (kind, &tree.op) {
            (Type::Number, Op::Text(text) | Op::Number(text)) if text.parse::<i64>().is_ok() => {
                tree.op = Op::Number(number(text).into())
            }
            // The other type is an enumeration, unless the text is compared with something unknown.
            (_, Op::Null) | (Type::Unknown | Type::Text(_), Op::Text(_)) => {}
            (Type::Text(_), _) => return self.node(Op::AsText, vec![tree], start),
            _ => return self.node(Op::Other("cast".to_owned()), vec![tree], start),
        }
        tree
    }

    fn primary(&mut self) -> Option<Tree<'a>> {
        let start = self.sql;
        self.deepen()?;
        if let Some(inside) = self.sql.group() {
            return self.whole(inside);
        } else if self.sql.eat("case") {
            return self.case(start);
        } else if self.sql.eat("array") {
            let list = self.sql.group()?;
            return Some(self.node(Op::Array, self.list(list)?, start));
        }
        let (token, next) = (self.sql.take()?, self.sql.peek());
        let is_prefix = next.is_some_and(|next| next.kind == Kind::Text);
        let op = match token.kind {
            Kind::Text => Op::Text(token.value.clone()),
            Kind::Number => Op::Number(number(&token.value).into()),
            _ if token.is("null") => Op::Null,
            _ if token.is("true|false") => Op::Number(number(&token.value).into()),
            _ if token.is("-") && next?.kind == Kind::Number => {
                Op::Number(number(&format!("-{}", self.sql.take()?.value)).into())
            }
            _ if token.is("-|+|!|binary") => {
                let inner = self.postfixed()?;
                return Some(self.node(
                    Op::Other(token.value.to_ascii_lowercase()),
                    vec![inner],
                    start,
                ));
            }
            Kind::Word if is_prefix && token.value.starts_with('_') && !token.is("_binary") => {
                Op::Text(self.sql.take()?.value.clone())
            }
            Kind::Word
                if token.value.starts_with('_')
                    && next.is_some_and(|next| next.value.starts_with("0x")) =>
            {
                let charset =
                    Charset::named(&format!("{}:{}", start.syntax.dialect, &token.value[1..]))
                        .ok()?;
                Op::Text(
                    charset
                        .decode(&hex::decode(&self.sql.take()?.value[2..]).ok()?)
                        .ok()?
                        .into(),
                )
            }
            Kind::Word if is_prefix => Op::Other(self.sql.take().map(|_| "literal".to_owned())?),
            Kind::Symbol => return None,
            Kind::Word | Kind::Name => {
                self.sql = start;
                let name = self.sql.qualified()?;
                match self.sql.at("(") {
                    true => return self.call(&name, start),
                    false => Op::Column(name.name),
                }
            }
        };
        Some(self.node(op, Vec::new(), start))
    }

    fn case(&mut self, start: Cursor<'a>) -> Option<Tree<'a>> {
        let subject = if self.sql.at("when") {
            None
        } else {
            Some(self.logic("or")?)
        };
        let mut args = Vec::new();
        while self.sql.eat("when") {
            let when = self.logic("or")?;
            args.push(match &subject {
                Some(subject) => self.node(comparison("=")?, vec![subject.clone(), when], start),
                None => when,
            });
            self.sql.expect("then")?;
            args.push(self.logic("or")?);
        }
        args.push(if self.sql.eat("else") {
            self.logic("or")?
        } else {
            self.node(Op::Null, Vec::new(), start)
        });
        self.sql.expect("end")?;
        Some(self.node(Op::Case, args, start))
    }

    fn call(&mut self, name: &Name, start: Cursor<'a>) -> Option<Tree<'a>> {
        let (mut inside, is_mysql) = (self.sql.group()?, is_mysql(start.syntax.dialect));
        let word = match name.schema.as_deref() {
            None | Some("pg_catalog") => name.name.to_ascii_lowercase(),
            Some(_) => name.to_string(),
        };
        let mut trim = Op::Trim {
            start: !inside.at("trailing") && word != "rtrim",
            end: !inside.at("leading") && word != "ltrim",
        };
        let mut args = if word == "trim" && inside.find("from").is_some() {
            inside.eat("both|leading|trailing");
            let unwanted = inside.until("from");
            let parts = [inside.after(1), unwanted]
                .into_iter()
                .filter(|part| !part.is_empty());
            parts.map(|part| self.whole(part)).collect::<Option<_>>()?
        } else if ["cast", "convert"].contains(&&*word) {
            vec![self.whole(inside.until("as|using|,"))?]
        } else {
            let mut args = Vec::new();
            while !inside.is_empty() {
                args.push(self.whole(inside.until("from|for|,"))?);
                inside.take();
            }
            args
        };
        // The engines differ on whether several characters are a set or a string.
        if args
            .get(1)
            .is_some_and(|arg| !matches!(&arg.op, Op::Text(text) if text.chars().count() == 1))
        {
            trim = Op::Other(word.clone());
        }
        let op = match (&*word, args.len()) {
            ("lower" | "lcase", 1) => Op::Lower,
            ("upper" | "ucase", 1) => Op::Upper,
            ("trim" | "ltrim" | "rtrim" | "btrim", 1 | 2) => trim,
            ("concat", _) => Op::Concat {
                skips_null: !is_mysql,
            },
            ("concat_ws", 2..) => Op::Join,
            ("coalesce" | "ifnull", _) => Op::Coalesce,
            ("if" | "iif", 3) => Op::Case,
            ("isnull", 1) => Op::IsNull,
            ("nullif", 2) => {
                let (value, equal) = (args[0].clone(), self.node(comparison("=")?, args, start));
                args = vec![equal, self.node(Op::Null, Vec::new(), start), value];
                Op::Case
            }
            ("length", 1) if is_mysql => Op::ByteLength,
            ("octet_length", 1) => Op::ByteLength,
            ("length" | "char_length" | "character_length", 1) => Op::CharLength,
            ("left", 2) => Op::Left,
            ("right", 2) => Op::Right,
            ("substring" | "substr" | "mid", 2 | 3) if !matches!(args[1].op, Op::Text(_)) => {
                Op::Substring
            }
            _ => Op::Other(word),
        };
        Some(self.node(op, args, start))
    }
}
