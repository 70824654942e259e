//! One interface to everything that can say what bytes mean.

use anyhow::{Result, ensure};

use crate::engines::{Firebird, Mysql, Postgres, Row, Server, hex};

/// What a judge makes of some bytes.
#[derive(Clone, Debug, Default, Eq, PartialEq)]
pub struct Reading {
    /// Their length in characters, if they are well-formed.
    pub chars: Option<usize>,
    /// Their meaning, if they convert to Unicode.
    pub text: Option<String>,
}

pub trait Judge {
    fn decode(&mut self, charset: &str, inputs: &[Vec<u8>]) -> Result<Vec<Reading>>;

    /// Each text's bytes, if it converts.
    fn encode(&mut self, charset: &str, texts: &[String]) -> Result<Vec<Option<Vec<u8>>>>;
}

/// Reads a length and UTF-8 text, either of which may be NULL.
fn reading(row: &Row) -> Result<Reading> {
    let chars = row.get(0).map(|_| row.number(0)).transpose()?;
    // Surrogates that an engine lets through have no Rust spelling, and so show as U+FFFD.
    let text = row.get(1).map(|text| String::from_utf8_lossy(text).into());
    Ok(Reading {
        chars: chars.map(|chars| chars as usize),
        text,
    })
}

fn first_column(rows: Vec<Row>) -> Vec<Option<Vec<u8>>> {
    (rows.into_iter().map(|mut row| row.0.swap_remove(0))).collect()
}

fn question_marks(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == b'?').count()
}

impl Mysql {
    /// Selects `columns` for each input, which they call `b`. In `own` they find what a column of
    /// the charset makes of it.
    fn for_each(
        &mut self,
        charset: &str,
        columns: &str,
        inputs: &[impl AsRef<[u8]>],
    ) -> Result<Vec<Row>> {
        let row = |input| format!("(x'{}', NULL)", hex(AsRef::as_ref(input)));
        let rows: Vec<String> = inputs.iter().map(row).collect();
        let own = format!("b VARBINARY(255), own VARCHAR(255) CHARACTER SET {charset}");
        self.replace_table("inputs", &own, &rows)?;
        self.execute("SET max_error_count = 0")?;
        self.execute("UPDATE IGNORE inputs SET own = b")?;
        let rows = self.query(&format!("SELECT {columns} FROM inputs"))?;
        ensure!(rows.len() == inputs.len(), "rows are missing");
        Ok(rows)
    }
}

/// Bytes are well-formed if a column keeps them. The servers write `?` for what they cannot convert.
impl Judge for Mysql {
    fn decode(&mut self, charset: &str, inputs: &[Vec<u8>]) -> Result<Vec<Reading>> {
        let columns = "CHAR_LENGTH(own), CONVERT(own USING utf8mb4), own";
        let rows = self.for_each(charset, columns, inputs)?;
        let read = |(row, input): (&Row, &Vec<u8>)| {
            if row.get(2) != Some(input) {
                return Ok(Reading::default());
            }
            let mut reading = reading(row)?;
            let is_lossy =
                |text: &mut String| question_marks(text.as_bytes()) > question_marks(input);
            reading.text.take_if(is_lossy);
            Ok(reading)
        };
        rows.iter().zip(inputs).map(read).collect()
    }

    fn encode(&mut self, charset: &str, texts: &[String]) -> Result<Vec<Option<Vec<u8>>>> {
        let own = format!("CONVERT(CONVERT(b USING utf8mb4) USING {charset})");
        let rows = self.for_each(
            "binary",
            &format!("{own}, CONVERT({own} USING utf8mb4)"),
            texts,
        )?;
        let is_wide = ["ucs2", "utf16", "utf16le", "utf32"].contains(&charset);
        let write = |(row, text): (&Row, &String)| {
            let marks = question_marks(row.bytes(usize::from(is_wide))?);
            Ok(row.0[0]
                .clone()
                .filter(|_| marks <= question_marks(text.as_bytes())))
        };
        rows.iter().zip(texts).map(write).collect()
    }
}

impl Postgres {
    /// Runs `body` for each input, which it calls `b`, and returns what it had put in `n` and
    /// `result` by the time it ended or failed.
    fn for_each(&mut self, body: &str, inputs: &[&[u8]]) -> Result<Vec<Row>> {
        self.execute(&format!(
            "CREATE OR REPLACE FUNCTION each(inputs bytea[]) RETURNS TABLE (n int, result bytea) \
             LANGUAGE plpgsql AS $$ DECLARE b bytea; BEGIN FOREACH b IN ARRAY inputs LOOP \
             n := NULL; result := NULL; BEGIN {body} EXCEPTION WHEN character_not_in_repertoire \
             OR untranslatable_character OR undefined_function THEN END; \
             RETURN NEXT; END LOOP; END $$"
        ))?;
        let mut rows = Vec::new();
        for inputs in inputs.chunks(100_000) {
            for row in self.client().query("SELECT * FROM each($1)", &[&inputs])? {
                let n = row.get::<_, Option<i32>>(0).map(|n| n.to_string().into());
                rows.push(Row(vec![n, row.get(1)]));
            }
        }
        ensure!(rows.len() == inputs.len(), "rows are missing");
        Ok(rows)
    }
}

impl Judge for Postgres {
    fn decode(&mut self, charset: &str, inputs: &[Vec<u8>]) -> Result<Vec<Reading>> {
        let body =
            format!("n := length(b, '{charset}'); result := convert(b, '{charset}', 'UTF8');");
        let inputs: Vec<&[u8]> = inputs.iter().map(Vec::as_slice).collect();
        self.for_each(&body, &inputs)?.iter().map(reading).collect()
    }

    fn encode(&mut self, charset: &str, texts: &[String]) -> Result<Vec<Option<Vec<u8>>>> {
        let body = format!("result := convert(b, 'UTF8', '{charset}');");
        let inputs: Vec<&[u8]> = texts.iter().map(String::as_bytes).collect();
        let rows = self.for_each(&body, &inputs)?;
        Ok(rows.into_iter().map(|mut row| row.0.remove(1)).collect())
    }
}

impl Judge for Firebird {
    fn decode(&mut self, charset: &str, inputs: &[Vec<u8>]) -> Result<Vec<Reading>> {
        let sql = format!(
            "EXECUTE BLOCK (b VARCHAR(255) CHARACTER SET OCTETS = ?) \
             RETURNS (n INT, result VARCHAR(255) CHARACTER SET UTF8) AS \
             DECLARE own VARCHAR(255) CHARACTER SET {charset}; BEGIN \
             BEGIN own = b; n = CHAR_LENGTH(own); result = own; WHEN ANY DO BEGIN END END \
             SUSPEND; END"
        );
        let rows = self.query_each(&sql, inputs.iter().map(|input| [input]))?;
        rows.iter().map(reading).collect()
    }

    fn encode(&mut self, charset: &str, texts: &[String]) -> Result<Vec<Option<Vec<u8>>>> {
        let sql = format!(
            "EXECUTE BLOCK (t VARCHAR(255) CHARACTER SET UTF8 = ?) \
             RETURNS (result VARCHAR(255) CHARACTER SET {charset}) AS BEGIN \
             BEGIN result = t; WHEN ANY DO result = NULL; END SUSPEND; END"
        );
        let rows = self.query_each(&sql, texts.iter().map(|text| [text]))?;
        Ok(first_column(rows))
    }
}
