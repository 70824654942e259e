//! The names that stand in each piece of code.

use std::collections::{HashMap, HashSet};

use collatrix::Dialect;

use crate::schema::{ANY_CALL, Code, CodeKind, Schema, rare_calls};
use crate::sql::{Cursor, Kind, Token, Tokens};

/// The functions of PostgreSQL and its usual extensions that run a query from a string.
const QUERY_FUNCTIONS: &str =
    "query_to_xml|query_to_xml_and_xmlschema|ts_stat|crosstab|dblink|dblink_exec";

pub struct Body {
    statement: Tokens,
    /// How many tokens stand before its name, such as its definer's.
    start: usize,
    /// The string that holds the body of one of PostgreSQL's routines.
    quoted: Option<Tokens>,
    /// In lower case. `*` stands for all columns.
    pub names: HashSet<String>,
    /// Whether it runs SQL from a string.
    pub is_dynamic: bool,
    /// Whether its code is elsewhere: in a library written in C, or in an extension.
    pub is_opaque: bool,
}

impl Body {
    fn new(code: &Code) -> Self {
        let (statement, syntax) = (code.definition.tokens(), code.definition.syntax);
        let (all, word) = (
            statement.cursor(),
            code.kind.word().rsplit(' ').next().unwrap_or_default(),
        );
        let start = all
            .tokens
            .iter()
            .position(|token| token.is(word) && code.kind != CodeKind::Expression)
            .map_or(0, |at| at + 1);
        let is_quoted = syntax.dialect == Dialect::Postgres
            && matches!(code.kind, CodeKind::Function | CodeKind::Procedure);
        let quoted = all
            .find("as")
            .and_then(Cursor::peek)
            .filter(|token| is_quoted && token.kind == Kind::Text);
        let quoted = quoted.map(|token| Tokens::new(&token.value, syntax));
        let mut body = Self {
            statement,
            start,
            quoted,
            names: HashSet::new(),
            is_dynamic: false,
            is_opaque: false,
        };
        let tokens = || body.texts().flat_map(|text| text.tokens.windows(2));
        let is_dynamic = tokens().any(|pair| {
            pair[0].is("execute") && !pair[1].is("function|procedure|block")
                || pair[0].is("prepare")
                || pair[0].is(QUERY_FUNCTIONS) && pair[1].is("(")
        });
        let language = body.statement().option("language").filter(|_| is_quoted);
        let is_opaque = code.kind == CodeKind::Extension || language.as_deref() == Some("c");
        // Another language, such as PL/Perl, keeps its SQL in strings.
        let is_dynamic = is_dynamic
            || language.is_some_and(|own| !["sql", "plpgsql", "c", "internal"].contains(&&*own));
        let names = body
            .texts()
            .flat_map(names)
            .chain(code.table.iter().map(|table| table.name.to_lowercase()))
            .collect();
        (body.names, body.is_dynamic, body.is_opaque) = (names, is_dynamic, is_opaque);
        body
    }

    /// The statement from its name on.
    pub fn statement(&self) -> Cursor<'_> {
        self.statement.cursor().after(self.start)
    }

    pub fn texts(&self) -> impl Iterator<Item = Cursor<'_>> {
        [self.statement()]
            .into_iter()
            .chain(self.quoted.as_ref().map(Tokens::cursor))
    }
}

pub fn names(text: Cursor<'_>) -> impl Iterator<Item = String> {
    let is_all = move |at: usize| {
        text.after(at).at("*")
            && text
                .after(at.wrapping_sub(1))
                .at("select|distinct|.|,|returning")
    };
    let named = text
        .tokens
        .iter()
        .enumerate()
        .filter(move |(at, token)| token.is_name() || is_all(*at));
    let operators = text.tokens.iter().filter_map(Token::operator_name);
    named
        .map(|(_, token)| token.value.to_lowercase())
        .chain(operators)
}

pub struct Mentions {
    /// One for each piece of code.
    pub bodies: Vec<Body>,
    /// The places of the views and routines, and of the tables, by name in lower case.
    code: HashMap<String, Vec<usize>>,
    tables: HashMap<String, Vec<usize>>,
}

impl Mentions {
    pub fn new(schema: &Schema) -> Self {
        let (mut code, mut tables) = (HashMap::<_, Vec<_>>::new(), HashMap::<_, Vec<_>>::new());
        for (at, own) in schema
            .code
            .iter()
            .enumerate()
            .filter(|(_, own)| own.table.is_none())
        {
            code.entry(own.name.name.to_lowercase())
                .or_default()
                .push(at);
        }
        for (at, table) in schema.tables.iter().enumerate() {
            tables
                .entry(table.name.name.to_lowercase())
                .or_default()
                .push(at);
        }
        let body = |own: &Code| {
            let mut body = Body::new(own);
            let is_unknown =
                |name: String| !code.contains_key(&name) && !tables.contains_key(&name);
            if code.contains_key(ANY_CALL) && body.texts().flat_map(rare_calls).any(is_unknown) {
                body.names.insert(ANY_CALL.to_owned());
            }
            body
        };
        Self {
            bodies: schema.code.iter().map(body).collect(),
            code,
            tables,
        }
    }

    fn find<'a>(
        places: &HashMap<String, Vec<usize>>,
        names: impl IntoIterator<Item = &'a String>,
    ) -> Vec<usize> {
        let mut found = Vec::from_iter(
            names
                .into_iter()
                .filter_map(|name| places.get(name))
                .flatten()
                .copied(),
        );
        found.sort_unstable();
        found.dedup();
        found
    }

    /// The views and routines that have one of these names.
    pub fn code<'a>(&self, names: impl IntoIterator<Item = &'a String>) -> Vec<usize> {
        Self::find(&self.code, names)
    }

    pub fn tables<'a>(&self, names: impl IntoIterator<Item = &'a String>) -> Vec<usize> {
        Self::find(&self.tables, names)
    }

    /// Some pieces of code, and then all the views and routines that they use, however indirectly.
    pub fn reach(&self, mut all: Vec<usize>) -> Vec<usize> {
        let (mut seen, mut done) = (HashSet::<_>::from_iter(all.iter().copied()), 0);
        while let Some(at) = all.get(done) {
            all.extend(
                self.code(&self.bodies[*at].names)
                    .into_iter()
                    .filter(|at| seen.insert(*at)),
            );
            done += 1;
        }
        all
    }
}
