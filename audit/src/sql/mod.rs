//! One statement of SQL as tokens, and names and text written as SQL.

mod cursor;
mod decode;
pub mod escapes;
pub mod quote;

use std::ops::Range;

use collatrix::Dialect;
use collatrix::internal::dump;

pub use self::cursor::Cursor;
pub use self::decode::decode;
use self::escapes::Escapes;

/// The symbols of several characters, each before any that it starts with.
const SYMBOLS: [&str; 11] = [
    "<=>", "->>", "<=", ">=", "<>", "!=", "||", "&&", "::", ":=", "->",
];
/// What PostgreSQL's operators are made of. Users define their own, so there is no list of them.
const OPERATOR_CHARS: &str = "+-*/<>=~!@#%^&|`?";

/// Whether a dialect is MySQL or MariaDB, which share their SQL.
pub fn is_mysql(dialect: Dialect) -> bool {
    matches!(dialect, Dialect::Mysql | Dialect::Mariadb)
}

/// How quotes are read.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Syntax {
    pub dialect: Dialect,
    pub has_backslash_escapes: bool,
    /// Whether `"` encloses a name, and not text.
    pub has_ansi_quotes: bool,
}

impl Syntax {
    /// As a server has it unless it is told otherwise.
    pub fn of(dialect: Dialect) -> Self {
        Self {
            dialect,
            has_backslash_escapes: is_mysql(dialect),
            has_ansi_quotes: !is_mysql(dialect),
        }
    }

    /// Under MySQL's `sql_mode`.
    pub fn in_mode(dialect: Dialect, mode: &str) -> Self {
        let mode = mode.to_ascii_uppercase();
        let has = |names: &[&str]| mode.split(',').any(|own| names.contains(&own.trim()));
        Self {
            dialect,
            has_backslash_escapes: !has(&["NO_BACKSLASH_ESCAPES"]),
            has_ansi_quotes: has(&["ANSI_QUOTES", "ANSI", "ORACLE"]),
        }
    }

    /// Those of a string with no prefix.
    pub fn escapes(self) -> Escapes {
        match self.has_backslash_escapes {
            false => Escapes::None,
            true if is_mysql(self.dialect) => Escapes::Mysql,
            true => Escapes::Postgres,
        }
    }
}

/// A piece of SQL, as the schema keeps it.
#[derive(Clone, Debug)]
pub struct Sql {
    pub text: String,
    pub syntax: Syntax,
}

impl Sql {
    pub fn new(text: String, dialect: Dialect) -> Self {
        let syntax = Syntax::of(dialect);
        Self { text, syntax }
    }

    /// Whether it has lost characters. Some tools get from MySQL a `?` for each byte of an emoji.
    pub fn is_damaged(&self) -> bool {
        self.text.contains(char::REPLACEMENT_CHARACTER)
            || self.syntax.dialect == Dialect::Mysql && self.text.contains("????")
    }

    pub fn tokens(&self) -> Tokens {
        Tokens::new(&self.text, self.syntax)
    }
}

#[derive(Clone, Copy, Debug, Eq, PartialEq)]
pub enum Kind {
    /// A keyword or a bare name.
    Word,
    /// A name in quotes.
    Name,
    Text,
    Number,
    Symbol,
}

#[derive(Clone, Debug)]
pub struct Token {
    pub kind: Kind,
    /// Without quotes and escapes. A bare name is in the case that the engine gives it.
    pub value: String,
    pub span: Range<usize>,
}

impl Token {
    /// Whether it is one of some keywords or symbols, as in `key|index`.
    pub fn is(&self, words: &str) -> bool {
        let is_same = |word: &str| word.eq_ignore_ascii_case(&self.value);
        matches!(self.kind, Kind::Word | Kind::Symbol) && words.split('|').any(is_same)
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Name)
    }

    /// The name that it has among routines, if it is an operator.
    pub fn operator_name(&self) -> Option<String> {
        let is_operator = self.value.starts_with(|own| OPERATOR_CHARS.contains(own));
        (self.kind == Kind::Symbol && is_operator).then(|| format!("operator {}", self.value))
    }
}

/// A statement's tokens, without its comments.
pub struct Tokens {
    /// The text, without the ends of MySQL's `/*!50003 … */`.
    source: String,
    list: Vec<Token>,
    syntax: Syntax,
}

impl Tokens {
    pub fn new(text: &str, syntax: Syntax) -> Self {
        let mut this = Self {
            source: String::with_capacity(text.len()),
            list: Vec::new(),
            syntax,
        };
        let mut done = 0;
        for (kind, span) in dump::tokens(syntax.dialect, text, syntax.has_backslash_escapes) {
            // What has been taken as the rest of an operator or a number is skipped.
            let (Some(before), Some(rest)) = (text.get(done..span.start), text.get(span.start..))
            else {
                continue;
            };
            this.source.push_str(before);
            let len = match kind {
                dump::Kind::Symbol(_) => span.len().max(symbol_len(rest, syntax.dialect)),
                dump::Kind::Word => span.len().max(number_len(rest)),
                _ => span.len(),
            };
            done = span.start + len;
            this.push(kind, rest.get(..len).unwrap_or_default());
        }
        this
    }

    fn push(&mut self, kind: dump::Kind, text: &str) {
        if kind == dump::Kind::Conditional {
            self.source
                .extend((!self.source.ends_with(' ')).then_some(' '));
            return;
        }
        let (syntax, start) = (self.syntax, self.source.len());
        self.source.push_str(text);
        let (kind, value) = match kind {
            dump::Kind::Word if number_len(text) == text.len() => (Kind::Number, text.to_owned()),
            dump::Kind::Word => (
                Kind::Word,
                match syntax.dialect {
                    Dialect::Postgres => text.to_ascii_lowercase(),
                    Dialect::Firebird => text.to_ascii_uppercase(),
                    _ => text.to_owned(),
                },
            ),
            dump::Kind::Quoted(b'`') => (Kind::Name, unquote(text, Escapes::None)),
            dump::Kind::Quoted(b'"') if syntax.has_ansi_quotes => {
                (Kind::Name, unquote(text, Escapes::None))
            }
            dump::Kind::Quoted(_) => (Kind::Text, unquote(text, syntax.escapes())),
            dump::Kind::Opaque => (Kind::Text, untag(text)),
            dump::Kind::Symbol(_) => (Kind::Symbol, text.to_owned()),
            _ => return,
        };
        let span = start..self.source.len();
        self.list.push(Token { kind, value, span });
    }

    pub fn cursor(&self) -> Cursor<'_> {
        Cursor {
            source: &self.source,
            tokens: &self.list,
            syntax: self.syntax,
        }
    }
}

/// The length of the symbol that `text` starts with. For one of a single character it may be 0.
fn symbol_len(text: &str, dialect: Dialect) -> usize {
    /// The longest name that PostgreSQL takes.
    const MOST: usize = 63;
    let is_operator = |at: &usize| {
        let rest = &text[*at..];
        rest.starts_with(|own| OPERATOR_CHARS.contains(own))
            && !["--", "/*"].iter().any(|own| rest.starts_with(own))
    };
    let operator = &text[..(0..MOST).take_while(is_operator).count()];
    if dialect != Dialect::Postgres || operator.is_empty() {
        let symbol = SYMBOLS.iter().find(|own| text.starts_with(**own));
        symbol.map_or(0, |own| own.len())
    } else if operator.contains(|own| !"+-*/<>=".contains(own)) {
        operator.len()
    } else {
        // In `a<-1` the sign is the number's.
        operator.trim_end_matches(['+', '-']).len()
    }
}

/// The length of the decimal number that `text` starts with, without any exponent.
fn number_len(text: &str) -> usize {
    let digits = |text: &str| text.bytes().take_while(u8::is_ascii_digit).count();
    let whole = digits(text);
    match text[whole..].strip_prefix('.').map(digits) {
        Some(fraction @ 1..) if whole > 0 => whole + 1 + fraction,
        _ => whole,
    }
}

fn unquote(quoted: &str, escapes: Escapes) -> String {
    let mut bytes = Vec::new();
    escapes::read_quoted(quoted.as_bytes(), escapes, None, &mut bytes);
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The text in PostgreSQL's `E'…'` or `$tag$…$tag$`, or in Firebird's `q'{…}'`.
fn untag(text: &str) -> String {
    let inside = |before: usize, after: usize| text.get(before..text.len().checked_sub(after)?);
    let found = match text.as_bytes() {
        [b'e' | b'E', ..] => return unquote(&text[1..], Escapes::Postgres),
        [b'$', ..] => text[1..].find('$').and_then(|tag| inside(tag + 2, tag + 2)),
        _ => inside(3, 2),
    };
    found.unwrap_or_default().to_owned()
}
