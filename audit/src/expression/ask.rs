//! Has a live server evaluate what cannot be evaluated here. For the value after the move, each column
//! that moves is given its new collation within the expression.

use collatrix::derivation::Operand;

use super::parse::Op;
use super::{MOST_NESTED, Node, Step, is_nondeterministic};
use crate::migrate::plan::Side;
use crate::migrate::scan::Reading;
use crate::sources::Field;
use crate::sources::server::Shape;
use crate::sql::{Sql, is_mysql};

/// `node`, or in its place the server's answer to whether `sql` holds.
pub fn truth(reading: &mut Reading<'_, '_>, node: Node, sql: &Sql) -> Node {
    let asked = sides(reading, &node, sql).and_then(|sides| {
        let fields =
            sides.map(|sql| format!("CASE WHEN ({sql}) THEN '1' WHEN NOT ({sql}) THEN '0' END"));
        let server = reading.rows.server()?;
        fields
            .iter()
            .all(|field| server.accepts(reading.table, field))
            .then_some(fields)
    });
    match asked {
        Some(fields) => answered(reading, node, fields, Shape::Number),
        None => node,
    }
}

/// `node`, or in its place the server's value of `sql` in the rows that meet any `guard`.
pub fn value(
    reading: &mut Reading<'_, '_>,
    mut node: Node,
    sql: &Sql,
    guard: Option<&Sql>,
) -> Node {
    let guarded = guard.map(|guard| Sql {
        text: format!("CASE WHEN {} THEN {} END", guard.text, sql.text),
        ..*sql
    });
    let asked = sides(reading, &node, guarded.as_ref().unwrap_or(sql)).and_then(|sides| {
        let server = reading.rows.server()?;
        let [before, after] = sides.each_ref().map(|sql| server.shape(reading.table, sql));
        let shapes = [before?, after?];
        Some((
            [0, 1].map(|side| server.field(&sides[side], &shapes[side])),
            shapes,
        ))
    });
    let Some((fields, shapes)) = asked else {
        return node;
    };
    node.text = match &shapes {
        [Shape::Text(Some(before)), Shape::Text(Some(after))] => {
            let [before, after] =
                [before, after].map(|name| reading.plan.open(name).map(Operand::column));
            before.zip(after).map(<[_; 2]>::from)
        }
        [Shape::Text(_), _] => node.text,
        _ => None,
    };
    let [shape, _] = shapes;
    answered(reading, node, fields, shape)
}

fn answered(reading: &mut Reading<'_, '_>, node: Node, fields: [String; 2], shape: Shape) -> Node {
    let fields = fields.map(|sql| reading.field(Field::Asked(sql)));
    Node {
        step: Step::Field(fields, shape),
        args: Vec::new(),
        is_exact: true,
        ..node
    }
}

/// The expression before and after, if the server is needed and can answer for both.
fn sides(reading: &mut Reading<'_, '_>, node: &Node, sql: &Sql) -> Option<[String; 2]> {
    reading.rows.server().filter(|_| !node.is_exact)?;
    if !reading.plan.depends_on_move(reading.root, sql) && !node.moves {
        return Some([sql.text.clone(), sql.text.clone()]);
    }
    // A COLLATE prevails where a column would not, so all the text must end in one collation.
    let columns = reading
        .table
        .columns_in(sql)
        .into_iter()
        .filter_map(|at| reading.plan.column(reading.root, at));
    let after = Vec::from_iter(columns.map(|column| &column.target));
    let is_uniform = after
        .windows(2)
        .all(|pair| pair[0].name() == pair[1].name());
    // A function of the user's may match a pattern, which would fail the whole read.
    let may_fail = after.iter().any(|own| is_nondeterministic(own)) && calls_own_function(node);
    let after =
        moved(reading, sql, 0).filter(|_| reading.plan.is_in_place && is_uniform && !may_fail)?;
    Some([sql.text.clone(), after])
}

fn calls_own_function(node: &Node) -> bool {
    let is_own = |name: &str| name.contains('.') || name == "unread";
    matches!(&node.step, Step::Op(Op::Other(name)) if is_own(name))
        || node.args.iter().any(calls_own_function)
}

fn moved(reading: &Reading<'_, '_>, sql: &Sql, nesting: usize) -> Option<String> {
    let (plan, tokens, mut is_whole) = (
        reading.plan,
        sql.tokens(),
        nesting < MOST_NESTED && !sql.is_damaged(),
    );
    let all = tokens.cursor();
    let text = all.replace(|place, token| {
        let is_column = token.is_name()
            && !all.after(place + 1).at("(")
            && !all.after(place.wrapping_sub(1)).at("::");
        let at = reading
            .table
            .column(&token.value)
            .filter(|_| is_column && is_whole)?;
        let column = &reading.table.columns[at];
        let value = match column
            .generated
            .as_ref()
            .filter(|sql| plan.depends_on_move(reading.root, sql))
        {
            Some(sql) => {
                let inner = moved(reading, sql, nesting + 1);
                is_whole &= inner.is_some();
                format!("({})", inner?)
            }
            None if plan.moves(reading.root, at) => {
                crate::sql::quote::name(plan.target, &column.name)
            }
            None => return None,
        };
        let Some(own) = plan.column(reading.root, at) else {
            return Some(value);
        };
        let (name, charset) = (
            plan.sql_name(&own.target),
            own.collations[Side::After as usize]
                .info()
                .charset()
                .bare_name(),
        );
        Some(match is_mysql(plan.target) {
            true => format!("(CONVERT({value} USING {charset}) COLLATE {name})"),
            false => format!("({value} COLLATE {name})"),
        })
    });
    is_whole.then_some(text)
}
