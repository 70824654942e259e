//! The types of columns, as far as a change of collation tells them apart.

use collatrix::Dialect;

use crate::sql::{Cursor, Kind, is_mysql};

#[derive(Clone, Debug, Default, PartialEq)]
pub enum Type {
    /// Padded to so many characters.
    Char(usize),
    Varchar(usize),
    /// With no length in characters. MySQL's have one in bytes.
    Text(Option<u64>),
    Enum(Vec<String>),
    Set(Vec<String>),
    /// It has a collation, and an equality of its own: an array of text, or `citext`.
    Collatable,
    /// A number or a truth value.
    Number,
    /// Its values are equal only if they are spelt alike, as dates are.
    Plain,
    Binary,
    /// Its values may be equal though they are spelt otherwise, as `1 day` and `24 hours` are.
    #[default]
    Other,
    /// It may have text inside, as a composite type does.
    Unknown,
}

/// What a value takes in a row, in bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Storage {
    Fixed(usize),
    /// At most so many.
    Variable(usize),
    /// It lies outside the row, which has so many for its length and place.
    Apart(usize),
}

impl Default for Storage {
    fn default() -> Self {
        Self::Apart(12)
    }
}

/// The words that go on a type's name.
const NAME_ENDS: &str = "varying|precision|varchar|varbinary|char|large|object";
const MYSQL_ENDS: &str = "unsigned|signed|zerofill|compressed";
const INTERVAL_FIELDS: &str = "year|month|day|hour|minute|second|to";

const MYSQL_OTHERS: &str = "json vector geometry point linestring polygon multipoint multilinestring \
    multipolygon geometrycollection geomcollection";
/// PostgreSQL's types, and those of common extensions, that have no text under a collation.
const POSTGRES_OTHERS: &str = "interval timetz json jsonb jsonpath xml money inet cidr macaddr macaddr8 \
    varbit point line lseg box path polygon circle tsvector tsquery pg_lsn regclass regproc regtype \
    regconfig int4range int8range numrange tsrange tstzrange daterange int4multirange int8multirange \
    nummultirange tsmultirange tstzmultirange datemultirange xid xid8 tid hstore ltree cube geometry \
    geography vector name";

impl Type {
    /// Whether its values are text of any content.
    pub fn is_text(&self) -> bool {
        matches!(
            self,
            Self::Char(_) | Self::Varchar(_) | Self::Text(_) | Self::Collatable
        )
    }

    pub fn members(&self) -> Option<&[String]> {
        match self {
            Self::Enum(members) | Self::Set(members) => Some(members),
            _ => None,
        }
    }

    /// Whether it takes a collation, in MySQL at least.
    pub fn is_collated(&self) -> bool {
        self.is_text() || self.members().is_some()
    }

    /// Passes the name of a type with its sizes, but not any `[]`. It may be one that the database
    /// defines, which is `Unknown` here.
    pub fn read(sql: &mut Cursor<'_>) -> Option<(Self, Storage)> {
        let dialect = sql.syntax.dialect;
        sql.eat("national");
        let is_quoted = sql.peek()?.kind == Kind::Name;
        let mut name = sql.qualified()?.name.to_ascii_lowercase();
        while sql.at(NAME_ENDS) && !sql.at("char set") {
            name = format!("{name} {}", sql.take()?.value.to_ascii_lowercase());
        }
        while name == "interval" && sql.eat(INTERVAL_FIELDS) {}
        let group = if sql.at("(") { sql.group() } else { None };
        let values = Vec::from_iter(group.into_iter().flat_map(Cursor::items).map(member));
        let has_zone = sql.eat("with time zone");
        sql.eat("without time zone");
        while is_mysql(dialect) && sql.eat(MYSQL_ENDS) {
            sql.eat("= zlib");
        }
        let is_text_blob = name == "blob" && dialect == Dialect::Firebird && {
            let subtype = if sql.eat("sub_type") {
                sql.take()
            } else {
                None
            };
            if sql.eat("segment size") {
                sql.take();
            }
            let subtype = subtype.map(|token| &token.value).or(values.get(1));
            subtype.is_some_and(|subtype| ["TEXT", "1"].contains(&&**subtype))
        };
        Some(match &*name {
            _ if is_text_blob => (Self::Text(None), Storage::default()),
            "char" if is_quoted => (Self::Plain, Storage::Fixed(1)),
            "time" | "timestamp"
                if has_zone && (name == "time" || dialect == Dialect::Firebird) =>
            {
                (Self::Other, Storage::Fixed(12))
            }
            _ => Self::named(&name, values, dialect),
        })
    }

    fn named(name: &str, values: Vec<String>, dialect: Dialect) -> (Self, Storage) {
        use Storage::{Apart, Fixed, Variable};
        let number = |at: usize| values.get(at)?.parse::<u32>().ok().map(|n| n as usize);
        let (size, is_mysql) = (number(0), is_mysql(dialect));
        let others = match dialect {
            Dialect::Postgres => POSTGRES_OTHERS,
            Dialect::Firebird => "",
            _ => MYSQL_OTHERS,
        };
        let fraction = size.unwrap_or(0).div_ceil(2);
        let long = |bytes: u32| {
            let most = is_mysql.then_some((1 << (8 * bytes)) - 1);
            (Self::Text(most), Apart(8 + bytes as usize))
        };
        match name {
            "bpchar" if size.is_none() => (Self::Collatable, Storage::default()),
            "char" | "character" | "nchar" | "bpchar" => (Self::Char(size.unwrap_or(1)), Fixed(0)),
            "varchar" | "nvarchar" | "varchar2" | "character varying" | "char varying"
            | "nchar varying" | "nchar varchar" => {
                size.map_or(long(4), |size| (Self::Varchar(size), Fixed(0)))
            }
            "tinytext" => long(1),
            "text" => long(2),
            "mediumtext" | "long" | "long varchar" => long(3),
            "longtext" => long(4),
            "citext" => (Self::Collatable, Storage::default()),
            "enum" => {
                let bytes = if values.len() < 256 { 1 } else { 2 };
                (Self::Enum(values), Fixed(bytes))
            }
            "set" => {
                let bytes = values.len().div_ceil(8);
                (Self::Set(values), Fixed(if bytes > 4 { 8 } else { bytes }))
            }
            "tinyint" | "int1" | "bool" | "boolean" | "year" => (Self::Number, Fixed(1)),
            "smallint" | "int2" | "smallserial" => (Self::Number, Fixed(2)),
            "mediumint" | "int3" => (Self::Number, Fixed(3)),
            "serial" | "real" if is_mysql => (Self::Number, Fixed(8)),
            "int" | "integer" | "int4" | "serial" | "oid" | "float" | "float4" | "real" => {
                (Self::Number, Fixed(4))
            }
            "bigint" | "int8" | "bigserial" | "double" | "double precision" | "float8" => {
                (Self::Number, Fixed(8))
            }
            "int128" => (Self::Number, Fixed(16)),
            "decimal" | "dec" | "numeric" | "fixed" => {
                // MySQL packs nine digits into four bytes, on each side of the point.
                let packed = |digits: usize| digits / 9 * 4 + (digits % 9).div_ceil(2);
                let (digits, scale) = (size.unwrap_or(10), number(1).unwrap_or(0));
                (
                    Self::Number,
                    Fixed(packed(digits.saturating_sub(scale)) + packed(scale)),
                )
            }
            "date" => (Self::Plain, Fixed(3)),
            "time" => (Self::Plain, Fixed(3 + fraction)),
            "timestamp" | "timestamptz" => (Self::Plain, Fixed(4 + fraction)),
            "datetime" => (Self::Plain, Fixed(5 + fraction)),
            "uuid" | "inet6" => (Self::Plain, Fixed(16)),
            "inet4" => (Self::Plain, Fixed(4)),
            "bytea" => (Self::Plain, Storage::default()),
            "bit" | "bit varying" if !is_mysql => (Self::Plain, Fixed(8)),
            "bit" => (Self::Binary, Fixed(size.unwrap_or(1).div_ceil(8))),
            "binary" => (Self::Binary, Fixed(size.unwrap_or(1))),
            "varbinary" | "binary varying" => (Self::Binary, Variable(size.unwrap_or(1))),
            "tinyblob" => (Self::Binary, Apart(9)),
            "blob" => (Self::Binary, Apart(10)),
            "mediumblob" | "long varbinary" => (Self::Binary, Apart(11)),
            "longblob" => (Self::Binary, Apart(12)),
            "decfloat" => (Self::Other, Fixed(16)),
            _ if others.split(' ').any(|other| other == name) => (Self::Other, Storage::default()),
            _ => (Self::Unknown, Storage::default()),
        }
    }

    /// The type of an array of this.
    pub fn in_array(&self) -> Self {
        match self {
            Self::Unknown => Self::Unknown,
            _ if self.is_text() => Self::Collatable,
            _ => Self::Other,
        }
    }
}

/// A size, or a member of an ENUM or a SET. MySQL drops a member's trailing spaces. One that is not
/// plain text becomes U+FFFD, which marks a definition that could not be read.
fn member(item: Cursor<'_>) -> String {
    match item.tokens {
        [only] if only.kind != Kind::Word => only.value.trim_end_matches(' ').to_owned(),
        _ => char::REPLACEMENT_CHARACTER.into(),
    }
}
