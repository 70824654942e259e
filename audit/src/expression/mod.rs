//! The expressions in keys, checks and generated columns, as they are before the move and after it.
//!
//! The common ones are evaluated here. A live server is asked for the rest, and from a dump their
//! value is unknown.

mod ask;
mod evaluate;
mod parse;

use collatrix::derivation::{Coercibility, Operand};
use collatrix::{Collation, Dialect, Pad};

pub use self::evaluate::Value;
use self::parse::{Op, Tree};
use crate::migrate::plan::Side;
use crate::migrate::scan::Reading;
use crate::schema::Type;
use crate::sources::server::Shape;
use crate::sql::{Sql, is_mysql};

/// How deep generated columns may build on each other.
const MOST_NESTED: usize = 16;

/// The operators and functions that PostgreSQL refuses under a nondeterministic collation.
const REFUSED: &str = "ilike similar ~ ~* !~ !~* ~~* !~~* regexp_like regexp_match regexp_matches \
    regexp_replace regexp_count regexp_instr regexp_substr regexp_split_to_array regexp_split_to_table \
    starts_with ^@ texticlike texticnlike textregexeq textregexne texticregexeq texticregexne";
/// Stands for a `SUBSTRING` that takes a pattern, and no place.
pub const PATTERN_SUBSTRING: &str = "substring with a pattern";
/// Those that it takes from version 18 on.
const REFUSED_BEFORE_18: &str = "like ~~ !~~ textlike textnlike position strpos replace split_part string_to_array string_to_table";

/// Whether PostgreSQL refuses an operator or a function under a nondeterministic collation.
pub fn needs_determinism(word: &str, version: Option<(u32, u32)>) -> bool {
    let is_in = |list: &str| list.split(' ').any(|own| own == word);
    word == PATTERN_SUBSTRING
        || is_in(REFUSED)
        || version < Some((18, 0)) && is_in(REFUSED_BEFORE_18)
}

pub fn is_nondeterministic(collation: &Collation) -> bool {
    collation.info().dialect() == Dialect::Postgres
        && collation.name().contains("deterministic=false")
}

/// Whether an expression's grammar is known here.
pub fn is_readable(sql: &Sql) -> bool {
    parse::parse(sql.tokens().cursor()).is_some()
}

/// The text of an expression that is only a string.
pub fn text_literal(sql: &Sql) -> Option<String> {
    match parse::parse(sql.tokens().cursor())?.op {
        Op::Text(text) => Some(text),
        _ => None,
    }
}

enum Step {
    /// The places in a row of its value before and after.
    Field([usize; 2], Shape),
    Op(Op),
}

/// An expression, ready to be evaluated on the rows of one table.
pub struct Node {
    step: Step,
    args: Vec<Node>,
    /// The collation of its value before and after, if that is text and not a mere literal.
    text: Option<[Operand; 2]>,
    /// The collation that it works under.
    under: Option<[Collation; 2]>,
    /// Whether it depends on a column that moves.
    pub moves: bool,
    /// Whether it depends on a column whose present collation the dump does not state.
    has_guess: bool,
    /// Whether every row's value can be worked out here.
    is_exact: bool,
}

/// Why the target will not take an expression.
pub struct Refusal(pub String);

impl Node {
    /// An expression for its value.
    pub fn of_value(
        reading: &mut Reading<'_, '_>,
        sql: &Sql,
        guard: Option<&Sql>,
    ) -> Result<Self, Refusal> {
        let node = Builder {
            reading,
            open: Vec::new(),
        }
        .whole(sql)?;
        Ok(ask::value(reading, node, sql, guard))
    }

    /// An expression for its truth.
    pub fn of_condition(reading: &mut Reading<'_, '_>, sql: &Sql) -> Result<Self, Refusal> {
        let tokens = sql.tokens();
        match parse::parse(tokens.cursor()).filter(|_| !sql.is_damaged()) {
            Some(tree) => Builder {
                reading,
                open: Vec::new(),
            }
            .condition(&tree),
            None => {
                let node = Builder {
                    reading,
                    open: Vec::new(),
                }
                .whole(sql)?;
                Ok(ask::truth(reading, node, sql))
            }
        }
    }

    /// A column as a key has it.
    pub fn of_key_column(reading: &mut Reading<'_, '_>, at: usize) -> Result<Self, Refusal> {
        let column = &reading.table.columns[at];
        if column.generated.is_some() {
            let dialect = reading.plan.schema.dialect;
            return Self::of_value(
                reading,
                &Sql::new(crate::sql::quote::name(dialect, &column.name), dialect),
                None,
            );
        }
        Ok(Builder {
            reading,
            open: Vec::new(),
        }
        .stored(at, true))
    }

    /// Its collation before and after, if it is text.
    pub fn collations(&self) -> Option<[Collation; 2]> {
        Some(
            self.text
                .as_ref()?
                .each_ref()
                .map(|operand| operand.collation().clone()),
        )
    }

    /// Whether equal values of it are spelt alike, or it is text with a collation.
    pub fn is_comparable(&self) -> bool {
        !matches!(self.step, Step::Field(_, Shape::Other)) || self.text.is_none()
    }

    fn under(&self, side: Side) -> Option<&Collation> {
        Some(&self.under.as_ref()?[side as usize])
    }

    fn is_guess(&self, side: Side) -> bool {
        self.has_guess && (side == Side::Before || !self.moves)
    }

    fn new(op: Op, args: Vec<Self>) -> Self {
        Self {
            text: None,
            under: None,
            moves: args.iter().any(|arg| arg.moves),
            has_guess: args.iter().any(|arg| arg.has_guess),
            is_exact: args.iter().all(|arg| arg.is_exact)
                && !matches!(op, Op::Other(_) | Op::Array),
            step: Step::Op(op),
            args,
        }
    }
}

struct Builder<'a, 'b, 'c> {
    reading: &'a mut Reading<'b, 'c>,
    /// The generated columns that are being worked out. None may depend on itself.
    open: Vec<usize>,
}

impl Builder<'_, '_, '_> {
    fn whole(&mut self, sql: &Sql) -> Result<Node, Refusal> {
        let tokens = sql.tokens();
        match parse::parse(tokens.cursor())
            .filter(|_| self.open.len() < MOST_NESTED && !sql.is_damaged())
        {
            Some(tree) => self.build(&tree),
            None => {
                let columns = self.reading.table.columns_in(sql).into_iter();
                let args = columns.map(|at| self.stored(at, false)).collect();
                let moves = self.reading.plan.depends_on_move(self.reading.root, sql);
                let node = self.operation(Op::Other("unread".to_owned()), args);
                Ok(Node {
                    moves,
                    ..node.unwrap_or_else(|_| Node::new(Op::Array, Vec::new()))
                })
            }
        }
    }

    /// The server is asked only for those parts of a condition that need it.
    fn condition(&mut self, tree: &Tree<'_>) -> Result<Node, Refusal> {
        if matches!(tree.op, Op::And | Op::Or) && tree.args.iter().all(|arg| !arg.sql.is_empty()) {
            let args = tree.args.iter().map(|arg| self.condition(arg));
            return Ok(Node::new(tree.op.clone(), args.collect::<Result<_, _>>()?));
        }
        let node = self.build(tree)?;
        Ok(ask::truth(self.reading, node, &tree.sql.sql()))
    }

    fn build(&mut self, tree: &Tree<'_>) -> Result<Node, Refusal> {
        if let Op::Column(name) = &tree.op {
            return match self.reading.table.column(name) {
                Some(at) => self.column(at),
                None => Ok(Node::new(Op::Other(name.clone()), Vec::new())),
            };
        }
        let args = tree
            .args
            .iter()
            .map(|arg| self.build(arg))
            .collect::<Result<_, _>>()?;
        self.operation(tree.op.clone(), args)
    }

    /// A column's value as the source has it.
    fn stored(&mut self, at: usize, is_key: bool) -> Node {
        let (plan, column) = (self.reading.plan, &self.reading.table.columns[at]);
        let own = plan.column(self.reading.root, at);
        let shape = match column.kind {
            Type::Number => Shape::Number,
            Type::Collatable => Shape::Other,
            _ if column.kind.is_collated() => Shape::Text(None),
            _ => Shape::Plain,
        };
        // Text whose collation is not known cannot be compared.
        if own.is_none() && column.kind.is_text() {
            return Node::new(Op::Other("unknown".to_owned()), Vec::new());
        }
        let field = self.reading.column(at, is_key);
        Node {
            text: own.map(|own| Side::BOTH.map(|side| own.operand(side))),
            moves: own.is_some_and(|own| own.moves),
            has_guess: own.is_some_and(|own| own.is_guess),
            is_exact: shape != Shape::Other,
            step: Step::Field([field; 2], shape),
            ..Node::new(Op::Null, Vec::new())
        }
    }

    /// A generated column is worked out, if its value may change or a dump does not have it.
    fn column(&mut self, at: usize) -> Result<Node, Refusal> {
        let (plan, column) = (self.reading.plan, &self.reading.table.columns[at]);
        let is_live = self.reading.rows.server().is_some();
        let Some(sql) = column.generated.as_ref().filter(|sql| {
            !self.open.contains(&at) && (!is_live || plan.depends_on_move(self.reading.root, sql))
        }) else {
            return Ok(self.stored(at, false));
        };
        self.open.push(at);
        let value = self.whole(sql);
        self.open.pop();
        let mut node = match column.kind {
            Type::Char(_) => Node::new(
                Op::Trim {
                    start: false,
                    end: true,
                },
                vec![value?],
            ),
            Type::Varchar(_) | Type::Text(_) => Node::new(Op::AsText, vec![value?]),
            // Firebird's may have no type of their own.
            Type::Number | Type::Other
                if column.type_sql.is_empty() || column.kind == Type::Number =>
            {
                return value;
            }
            _ => Node::new(Op::Other("cast".to_owned()), vec![value?]),
        };
        if let Some(own) = plan.column(self.reading.root, at) {
            node.text = Some(Side::BOTH.map(|side| own.operand(side)));
            node.moves |= own.moves;
        }
        Ok(node)
    }

    fn operation(&mut self, op: Op, args: Vec<Node>) -> Result<Node, Refusal> {
        let (plan, mut node) = (self.reading.plan, Node::new(op.clone(), args));
        let is_value = |at: usize| op != Op::Case || at % 2 == 1 || at + 1 == node.args.len();
        let args = Vec::from_iter(
            node.args
                .iter()
                .enumerate()
                .filter(|(at, _)| is_value(*at))
                .map(|(_, arg)| arg),
        );
        let texts = Vec::from_iter(args.iter().filter_map(|arg| arg.text.as_ref()));
        let operands = |side: Side| texts.iter().map(move |both| &both[side as usize]);
        let compares = matches!(op, Op::Compare(_) | Op::NotDistinct | Op::In | Op::Like(_));
        // Dates and the like are not compared here, and nor is the case of all letters known.
        let has_plain = args
            .iter()
            .any(|arg| matches!(arg.step, Step::Field(_, Shape::Plain)));
        let is_postgres = plan.schema.dialect == Dialect::Postgres;
        node.is_exact &= !(has_plain && op != Op::IsNull)
            && (is_postgres || !matches!(op, Op::Lower | Op::Upper));
        if let Op::Collate(name) = &op {
            node.text = self.collate(name, texts.first().copied())?;
            node.is_exact &= node.text.is_some();
            return Ok(if node.text.is_some() {
                node
            } else {
                Node::new(Op::Other("collate".to_owned()), vec![node])
            });
        } else if texts.is_empty()
            || matches!(op, Op::And | Op::Or | Op::Not | Op::IsNull | Op::Is(_))
        {
            return Ok(node);
        }
        let derive = |side| match compares {
            true => plan
                .rules(side)
                .compare(operands(side))
                .map(Operand::column),
            false => plan.rules(side).concat(operands(side)),
        };
        let mut both = match Side::BOTH.map(derive) {
            [Ok(before), Ok(after)] => [before, after],
            [Ok(_), Err(error)] if plan.is_in_place && !matches!(op, Op::Other(_)) => {
                return Err(Refusal(error.message().to_owned()));
            }
            _ => {
                return Ok(Node {
                    text: texts.first().copied().cloned(),
                    ..Node::new(Op::Other("mix".to_owned()), node.args.split_off(0))
                });
            }
        };
        let after = both[1].collation().clone();
        let word = match &op {
            Op::Substring if args.get(1).is_some_and(|arg| arg.text.is_some()) => PATTERN_SUBSTRING,
            Op::Other(word) if word == "substring" => PATTERN_SUBSTRING,
            Op::Like(_) => "like",
            Op::Other(word) => word,
            _ => "",
        };
        if is_nondeterministic(&after)
            && !is_nondeterministic(both[0].collation())
            && needs_determinism(word, plan.target_version())
        {
            return Err(Refusal(format!(
                "PostgreSQL refuses {} under a nondeterministic collation",
                word.to_uppercase()
            )));
        }
        for arg in args.iter().filter(|_| node.moves) {
            if let Step::Op(Op::Text(text)) = &arg.step
                && !after.info().charset().can_hold(text)
            {
                return Err(Refusal(format!(
                    "the target's charset cannot hold its {}",
                    crate::wording::quoted(text)
                )));
            }
        }
        // Only PostgreSQL's CHAR ignores trailing spaces, and not the text that is made of it.
        if !compares && !matches!(op, Op::Case | Op::Coalesce) {
            for operand in both
                .iter_mut()
                .filter(|operand| operand.collation().info().dialect() == Dialect::Postgres)
            {
                *operand = Operand::new(
                    operand.collation().with_pad(Pad::None),
                    operand.coercibility(),
                );
            }
        }
        node.under = Some(both.each_ref().map(|operand| operand.collation().clone()));
        node.text =
            Some(both).filter(|_| !compares && !matches!(op, Op::CharLength | Op::ByteLength));
        Ok(node)
    }

    /// A COLLATE stays as it is, unless the database moves to another engine.
    fn collate(
        &self,
        name: &crate::schema::Name,
        text: Option<&[Operand; 2]>,
    ) -> Result<Option<[Operand; 2]>, Refusal> {
        let plan = self.reading.plan;
        let Some(mut both) = plan.named(name) else {
            return Ok(None);
        };
        for (own, operand) in both.iter_mut().zip(text.into_iter().flatten()) {
            let (pad, charset) = (
                operand.collation().info().pad(),
                operand.collation().info().charset(),
            );
            if is_mysql(own.info().dialect()) && own.info().charset() != charset {
                return Err(Refusal(format!(
                    "its COLLATE {} is not valid for the charset {}",
                    name.name,
                    charset.bare_name()
                )));
            } else if pad == Pad::Trim && own.info().dialect() == Dialect::Postgres {
                *own = own.with_pad(pad);
            }
        }
        Ok(Some(
            both.map(|own| Operand::new(own, Coercibility::Explicit)),
        ))
    }
}
