//! What follows `PARTITION BY`.

use crate::schema::{Partition, Partitioning};
use crate::sql::{Cursor, Sql};

pub fn read(mut sql: Cursor<'_>) -> Option<Partitioning> {
    sql.eat("linear");
    let method = sql.name()?.to_ascii_lowercase();
    sql.until("(");
    let key = tuple(sql.group().unwrap_or(sql));
    let finer = sql.until("( partition");
    let subkey = finer.find("subpartition by").and_then(|mut own| {
        own.until("(");
        own.group()
    });
    let partitions = sql.group().into_iter().flat_map(Cursor::items);
    let partitions = partitions
        .map(|item| partition(item, key.len()))
        .collect::<Option<_>>()?;
    Some(Partitioning {
        method,
        key,
        subkey: subkey.map(tuple).unwrap_or_default(),
        partitions,
    })
}

fn tuple(values: Cursor<'_>) -> Vec<Sql> {
    values.items().map(Cursor::sql).collect()
}

fn partition(mut sql: Cursor<'_>, width: usize) -> Option<Partition> {
    sql.expect("partition")?;
    let name = sql.name()?;
    let bounds = if sql.eat("values less than") {
        vec![tuple(
            sql.group().unwrap_or_else(|| sql.until("engine|comment|(")),
        )]
    } else if sql.eat("values in") && !sql.at("( default") {
        let bound =
            |mut item: Cursor<'_>| Some(tuple(if width > 1 { item.group()? } else { item }));
        sql.group()?.items().map(bound).collect::<Option<_>>()?
    } else {
        Vec::new()
    };
    Some(Partition { name, bounds })
}
