//! Makes resources/collations/postgres.json.

use std::collections::BTreeMap;

use anyhow::Result;
use serde_json::json;

use super::{definitions, libc};
use crate::engines::{Postgres, Server};

/// The tags of a server's collations `TAG-x-icu`.
pub fn icu_tags(server: &mut Postgres) -> Result<Vec<String>> {
    let rows = server.query(
        "SELECT left(collname, -6) FROM pg_collation WHERE collname LIKE '%-x-icu' ORDER BY 1",
    )?;
    rows.iter().map(|row| Ok(row.text(0)?.to_owned())).collect()
}

pub fn catalog(postgres15: &mut Postgres) -> Result<String> {
    let supported = definitions::supported()?;
    let mut glibc = BTreeMap::new();
    for (order, members) in definitions::groups()? {
        for name in members {
            let codesets = supported.iter().filter(|(other, _)| *other == name);
            let codesets = json!(codesets.map(|(_, codeset)| codeset).collect::<Vec<_>>());
            let turkic = match definitions::is_turkic(&name)? {
                true => r#", "turkic": true"#,
                false => "",
            };
            let row = format!(
                r#"{{"name": "{name}", "order": "{order}", "codesets": {codesets}{turkic}}}"#
            );
            glibc.insert(name, row);
        }
    }
    let icu = icu_tags(postgres15)?;
    let icu = icu.chunk_by(|a, b| a.split('-').next() == b.split('-').next());
    let icu: Vec<_> = icu
        .map(|tags| format!("\"{}\"", tags.join("\", \"")))
        .collect();
    Ok(format!(
        "{{\n  \"made_by\": \"cargo xtask postgres record\",\n  \"glibc_version\": \"glibc-{}\",\n  \
         \"glibc\": [\n    {}\n  ],\n  \"icu\": [\n    {}\n  ]\n}}\n",
        libc::VERSION,
        Vec::from_iter(glibc.into_values()).join(",\n    "),
        icu.join(",\n    ")
    ))
}
