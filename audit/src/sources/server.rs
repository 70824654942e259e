//! The rows of a live server, and the expressions that it evaluates.

use collatrix::{Charset, Dialect};

use super::{Cell, Field, Rows, Take};
use crate::Result;
use crate::db::Database;
use crate::schema::{Column, Table, Type};
use crate::sql::{is_mysql, quote};

pub struct Server {
    pub database: Box<dyn Database>,
    /// Whether PostgreSQL must send text as its bytes, since it may fail to turn them into UTF-8.
    pub sends_hex: bool,
}

/// What the server says that an expression gives.
#[derive(Clone, PartialEq)]
pub enum Shape {
    /// MySQL names its collation.
    Text(Option<String>),
    Number,
    /// Something that is equal only if it is spelt alike.
    Plain,
    Other,
}

impl Server {
    fn dialect(&self) -> Dialect {
        self.database.dialect()
    }

    /// Whether the server takes a field's expression on a table.
    pub fn accepts(&mut self, table: &Table, field: &str) -> bool {
        let sql = format!(
            "SELECT {field} FROM {} WHERE 1 = 0",
            table.name.sql(self.dialect())
        );
        self.database.table::<1>(&sql).is_ok()
    }

    /// What an expression gives, unless the server refuses it.
    pub fn shape(&mut self, table: &Table, expression: &str) -> Option<Shape> {
        let dialect = self.dialect();
        let asked = match dialect {
            Dialect::Postgres => format!("pg_typeof({expression})::text"),
            Dialect::Firebird => return None,
            _ => format!("CONCAT(COERCIBILITY({expression}), ' ', COLLATION({expression}))"),
        };
        let from = format!(
            "(SELECT 1 AS \"collatrix: one\") AS one LEFT JOIN {} ON 1 = 0",
            table.name.sql(dialect)
        );
        let [answer] = self
            .database
            .table(&format!("SELECT {asked} FROM {from}"))
            .ok()?
            .pop()?;
        Some(match answer.split_once(' ') {
            // A number has a coercibility of its own, which is 5 or, in later MariaDB, 7.
            Some(("5" | "7", _)) => Shape::Number,
            Some((_, "binary")) => Shape::Plain,
            Some((_, name)) if is_mysql(dialect) => Shape::Text(Some(format!("{dialect}:{name}"))),
            _ => {
                match Type::read(&mut crate::sql::Sql::new(answer, dialect).tokens().cursor())?.0 {
                    Type::Varchar(_) | Type::Text(_) => Shape::Text(None),
                    Type::Number => Shape::Number,
                    Type::Plain => Shape::Plain,
                    _ => Shape::Other,
                }
            }
        })
    }

    /// The field that brings an expression's value.
    pub fn field(&self, expression: &str, shape: &Shape) -> String {
        match shape {
            _ if self.dialect() == Dialect::Postgres => format!("({expression})::text"),
            Shape::Plain => format!("HEX({expression})"),
            _ => expression.to_owned(),
        }
    }

    fn select(&self, column: &Column, is_key: bool) -> String {
        let (dialect, kind) = (self.dialect(), &column.kind);
        let name = quote::name(dialect, &column.name);
        let has_spellings = is_key && matches!(kind, Type::Other | Type::Unknown);
        let sql_type = column.type_sql.to_ascii_lowercase();
        let is_float = ["float", "double"]
            .iter()
            .any(|word| sql_type.starts_with(word));
        match (dialect, kind) {
            (Dialect::Postgres, _) if kind.is_text() && self.sends_hex => {
                format!("encode(convert_to({name}::text, getdatabaseencoding()), 'hex')")
            }
            (Dialect::Postgres, _) if has_spellings => {
                format!("first_value({name}::text) OVER (PARTITION BY {name})")
            }
            (Dialect::Postgres, _) => format!("{name}::text"),
            (Dialect::Firebird, Type::Char(length) | Type::Varchar(length)) => {
                let bytes = (length * 4).min(32_765);
                let value = if matches!(kind, Type::Char(_)) {
                    format!("TRIM(TRAILING FROM {name})")
                } else {
                    name
                };
                format!("CAST({value} AS VARCHAR({bytes}) CHARACTER SET OCTETS)")
            }
            (Dialect::Firebird, Type::Text(_)) => format!("CAST({name} AS BLOB SUB_TYPE BINARY)"),
            // Firebird prints a float with too few digits to tell it from its neighbour.
            (Dialect::Firebird, _) if has_spellings || is_key && is_float => format!(
                "FIRST_VALUE({name}) OVER (PARTITION BY {name}) || ' #' || DENSE_RANK() OVER (ORDER BY {name})"
            ),
            (Dialect::Firebird, _) => name,
            // MySQL's own conversion would turn what it cannot map into `?`.
            _ if kind.is_collated() || *kind == Type::Binary => format!("CAST({name} AS BINARY)"),
            // It prints a FLOAT with too few digits.
            _ if is_float => format!("{name} + 0e0"),
            _ => name,
        }
    }
}

impl Rows for Server {
    fn read(&mut self, table: &Table, fields: &[Field], take: Take<'_>) -> Result<()> {
        let dialect = self.dialect();
        let selected = fields.iter().map(|field| match field {
            Field::Column { at, is_key, .. } => self.select(&table.columns[*at], *is_key),
            Field::Asked(sql) => sql.clone(),
        });
        let only = if dialect == Dialect::Postgres {
            "ONLY "
        } else {
            ""
        };
        let history = if table.row_end.is_some() {
            " FOR SYSTEM_TIME ALL"
        } else {
            ""
        };
        let sql = format!(
            "SELECT {} FROM {only}{}{history}",
            Vec::from_iter(selected).join(", "),
            table.name.sql(dialect)
        );
        let (sends_hex, is_converted) = (
            self.sends_hex,
            dialect == Dialect::Postgres && !self.sends_hex,
        );
        self.database.for_each(&sql, &mut |values| {
            let cells = fields.iter().zip(values).map(|(field, value)| {
                let Some(bytes) = *value else {
                    return Cell::Null;
                };
                let &Field::Column { at, charset, .. } = field else {
                    return str::from_utf8(bytes)
                        .map_or(Cell::Unknown, |text| Cell::Text(text.into()));
                };
                let column = &table.columns[at];
                let charset = charset.filter(|_| !is_converted).unwrap_or(Charset::utf8());
                if column.kind == Type::Binary {
                    Cell::Text(quote::hex(bytes).into())
                } else if sends_hex && column.kind.is_text() {
                    hex::decode(bytes).map_or(Cell::Unknown, |bytes| {
                        Cell::decode(column, &bytes, charset).into_owned()
                    })
                } else {
                    Cell::decode(column, bytes, charset)
                }
            });
            take(&Vec::from_iter(cells))
        })
    }

    fn server(&mut self) -> Option<&mut Self> {
        Some(self)
    }
}
