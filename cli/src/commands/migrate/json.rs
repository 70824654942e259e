//! The report for programs. It is written as the findings come, since memory may not hold them.

use std::io::{self, Write};

use anyhow::Result;
use collatrix::audit::{Migration, Summary};
use serde::Serialize;
use serde_json::json;

use super::Column;
use crate::output::Output;

/// In the order in which findings come.
const LISTS: [&str; 4] = ["unrepresentable", "too_long", "splits", "collisions"];

pub struct Json {
    out: Output,
    /// What closes each object or array that is open.
    open: Vec<&'static str>,
    is_first: bool,
}

impl Json {
    /// Starts the outermost object.
    pub fn new() -> Self {
        Self {
            out: Output::report(),
            open: Vec::new(),
            is_first: true,
        }
    }

    /// Starts a member of an object, or with no name an item of an array.
    fn start(&mut self, name: Option<&str>) -> io::Result<()> {
        if self.open.is_empty() {
            self.out.write_all(b"{")?;
            self.open.push("}");
        }
        let comma = if std::mem::take(&mut self.is_first) {
            ""
        } else {
            ","
        };
        write!(self.out, "{comma}\n{:1$}", "", 2 * self.open.len())?;
        name.map_or(Ok(()), |name| write!(self.out, "\"{name}\": "))
    }

    fn value(&mut self, name: Option<&str>, value: &impl Serialize) -> Result<()> {
        self.start(name)?;
        Ok(serde_json::to_writer(&mut self.out, value).map_err(io::Error::from)?)
    }

    pub fn field(&mut self, name: &str, value: &impl Serialize) -> Result<()> {
        self.value(Some(name), value)
    }

    /// Opens an array that is a member, or with no name an object that is an item.
    pub fn open(&mut self, name: Option<&str>) -> Result<()> {
        self.start(name)?;
        let (opener, closer) = if name.is_some() {
            ("[", "]")
        } else {
            ("{", "}")
        };
        self.open.push(closer);
        self.is_first = true;
        Ok(self.out.write_all(opener.as_bytes())?)
    }

    pub fn close(&mut self) -> Result<()> {
        let closer = self.open.pop().unwrap_or_default();
        if !std::mem::take(&mut self.is_first) {
            write!(self.out, "\n{:1$}", "", 2 * self.open.len())?;
        }
        Ok(self.out.write_all(closer.as_bytes())?)
    }

    /// Finishes an audit, and writes the members that tell of it, but for its summary.
    pub fn audit(&mut self, columns: &[Column], migration: Migration) -> Result<Summary> {
        let describe = |column: &Column| {
            let (from, to) = column.names().map(|[from, to]| (from, to)).unzip();
            json!({ "name": column.name, "prefix": column.prefix, "from": from, "to": to })
        };
        self.list("columns", &Vec::from_iter(columns.iter().map(describe)))?;
        let mut list = 0;
        self.open(Some(LISTS[0]))?;
        let mut move_to = |this: &mut Self, next: usize| {
            while list < next {
                list += 1;
                this.close()?;
                this.open(Some(LISTS[list]))?;
            }
            anyhow::Ok(())
        };
        let summary = migration.finish(|finding| {
            move_to(self, super::report::kind(&finding))?;
            self.value(None, &finding)
        })?;
        move_to(self, LISTS.len() - 1)?;
        self.close()?;
        self.list("reorderings", &summary.reorderings)?;
        Ok(summary)
    }

    pub fn list(&mut self, name: &str, items: &[impl Serialize]) -> Result<()> {
        self.open(Some(name))?;
        items.iter().try_for_each(|item| self.value(None, item))?;
        self.close()
    }

    pub fn finish(mut self) -> Result<()> {
        self.close()?;
        self.out.line("")?;
        self.out.finish()
    }
}
