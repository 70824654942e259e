//! The scalar SQL functions. Each gives NULL if an argument is NULL.

use std::sync::Arc;

use collatrix::charset::OnError;
use collatrix::{Charset, Collation, Encoded, Like, Utf8};
use rusqlite::functions::{Context, FunctionFlags};
use rusqlite::types::{Value, ValueRef};
use rusqlite::{Connection, Result};

use crate::collations::Session;
use crate::failure;

/// Evaluates `$body` on an argument: text as UTF-8, and a blob as bytes in the collation's charset.
macro_rules! with_text {
    ($call:expr, $at:expr, |$text:ident| $body:expr) => {
        match $call.get_raw($at) {
            ValueRef::Blob(bytes) => {
                let $text = &Encoded(bytes);
                $body
            }
            ValueRef::Text(bytes) => {
                let $text = &Utf8(bytes);
                $body
            }
            _ => {
                return Err(failure(
                    "a collation applies to text or a blob; CAST a number first",
                ))
            }
        }
    };
}

struct Call<'a> {
    context: &'a Context<'a>,
    session: &'a Session,
}

impl Call<'_> {
    fn text(&self, at: usize) -> Result<&str> {
        let text = self.context.get_raw(at).as_str();
        text.map_err(|_| failure(format!("argument {} must be well-formed text", at + 1)))
    }

    fn collation(&self, at: usize) -> Result<Collation> {
        // SAFETY: the connection is used on this thread alone, and only during the call.
        let connection = unsafe { self.context.get_connection() }?;
        self.session.collation(&connection, self.text(at)?)
    }

    fn charset(&self, at: usize) -> Result<Charset> {
        Charset::named(self.text(at)?).map_err(failure)
    }

    /// `text, pattern, collation [, escape]`. A constant pattern is compiled once.
    fn like(&self) -> Result<Value> {
        let (context, name) = (self.context, self.text(2)?);
        let escape = (context.len() > 3).then(|| self.text(3)).transpose()?;
        type Compiled = (String, Option<String>, Like);
        let kept = context.get_aux::<Compiled>(1)?;
        let compiled = match kept.filter(|kept| kept.0 == name && kept.1.as_deref() == escape) {
            Some(kept) => kept,
            None => {
                let (collation, mut chars) = (self.collation(2)?, escape.map(str::chars));
                let first = chars.as_mut().map(Iterator::next);
                if chars.is_some_and(|mut rest| rest.next().is_some()) {
                    return Err(failure(
                        "the escape must be one character, or empty for none",
                    ));
                }
                let like = with_text!(context, 1, |pattern| match first {
                    Some(escape) => collation.like_with_escape(pattern, escape),
                    None => collation.like(pattern),
                });
                context.set_aux(
                    1,
                    (
                        name.to_owned(),
                        escape.map(str::to_owned),
                        like.map_err(failure)?,
                    ),
                )?
            }
        };
        Ok(with_text!(context, 0, |text| compiled.2.matches(text)).into())
    }

    /// `value, from, to [, on_error]`, as a blob.
    fn convert(&self) -> Result<Value> {
        let on_error = match (self.context.len() > 3).then(|| self.text(3)).transpose()? {
            None | Some("fail") => OnError::Fail,
            Some("replace") => OnError::Replace,
            Some("skip") => OnError::Skip,
            Some(_) => {
                return Err(failure(
                    "the last argument must be 'fail', 'replace' or 'skip'",
                ));
            }
        };
        let bytes = with_text!(self.context, 0, |text| text.0);
        let converted = self.charset(1)?.convert(bytes, self.charset(2)?, on_error);
        Ok(converted.map_err(failure)?.0.into_owned().into())
    }
}

type Function = fn(&Call<'_>) -> Result<Value>;

const FUNCTIONS: [(&str, &[i32], Function); 8] = [
    ("key", &[2], |call| {
        Ok(with_text!(call.context, 0, |text| call.collation(1)?.key(text)).into())
    }),
    ("hash", &[2], |call| {
        Ok((with_text!(call.context, 0, |text| call.collation(1)?.hash(text)) as i64).into())
    }),
    ("like", &[3, 4], |call| call.like()),
    ("upper", &[2], |call| {
        Ok(call.collation(1)?.upper(call.text(0)?).into())
    }),
    ("lower", &[2], |call| {
        Ok(call.collation(1)?.lower(call.text(0)?).into())
    }),
    ("initcap", &[2], |call| {
        Ok(call.collation(1)?.initcap(call.text(0)?).into())
    }),
    ("convert", &[3, 4], |call| call.convert()),
    ("descriptor", &[1], |call| {
        let collation = call
            .session
            .catalog
            .collation(call.text(0)?)
            .map_err(failure)?;
        Ok(collation.descriptor().to_string().into())
    }),
];

pub fn create(connection: &Connection, session: &Arc<Session>) -> Result<()> {
    let flags = FunctionFlags::SQLITE_UTF8
        | FunctionFlags::SQLITE_DETERMINISTIC
        | FunctionFlags::SQLITE_INNOCUOUS;
    for (name, arities, function) in FUNCTIONS {
        for &arity in arities {
            let (session, name) = (session.clone(), format!("collatrix_{name}"));
            connection.create_scalar_function(name.as_str(), arity, flags, move |context| {
                let session = &*session;
                match (0..context.len()).any(|at| context.get_raw(at) == ValueRef::Null) {
                    true => Ok(Value::Null),
                    false => function(&Call { context, session }),
                }
            })?;
        }
    }
    Ok(())
}
