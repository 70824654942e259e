use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use collatrix::audit::{Finding, KeyColumn, Migration};
use collatrix::{Collation, Spill};
use collatrix_datafusion::Audit;
use datafusion::arrow::array::{ArrayRef, RecordBatch, StringArray, UInt64Array};
use datafusion::prelude::DataFrame;

type Groups = BTreeSet<BTreeSet<u64>>;

async fn groups(frame: DataFrame) -> Groups {
    let mut by_key = BTreeMap::<_, BTreeSet<u64>>::new();
    let frame = frame
        .select_columns(&["id", "group_key_0", "group_key_1", "group_size"])
        .unwrap();
    for row in crate::rows(frame).await {
        let (id, key) = row.split_once('|').unwrap();
        by_key
            .entry(key.to_owned())
            .or_default()
            .insert(id.parse().unwrap());
    }
    assert!(
        by_key
            .iter()
            .all(|(key, ids)| key.ends_with(&format!("|{}", ids.len())))
    );
    by_key.into_values().collect()
}

#[tokio::test]
async fn the_queries_find_what_a_migration_does() {
    let names = ["mysql:utf8mb4_general_ci", "mysql:latin1_german2_ci"];
    let ([from, to], texts) = (
        names.map(|name| Collation::named(name).unwrap()),
        crate::texts(3000),
    );
    let mut migration = Migration::new(
        [KeyColumn::opaque(), KeyColumn::new(&from, &to)],
        Spill::default(),
    );
    for (id, text) in (1u64..).zip(&texts) {
        migration
            .push(&[Some(&(id % 3).to_string()), text.as_deref()], "")
            .unwrap();
    }
    let (mut collisions, mut splits) = (Groups::new(), Groups::new());
    let summary = migration.finish(|finding| {
        match finding {
            Finding::Collision(group) => {
                collisions.insert(group.rows.iter().map(|row| row.number).collect())
            }
            Finding::Split(group) => {
                splits.insert(group.rows.iter().map(|row| row.number).collect())
            }
            _ => false,
        };
        collatrix::Result::<()>::Ok(())
    });
    let lost = summary.unwrap().unrepresentable_rows;
    assert!(collisions.len() > 20 && splits.len() > 20 && lost > 20);

    let columns: [(_, ArrayRef); 3] = [
        ("id", Arc::new(UInt64Array::from_iter_values(1..=3000))),
        (
            "shop",
            Arc::new(UInt64Array::from_iter_values((1..=3000).map(|id| id % 3))),
        ),
        ("Full Name", Arc::new(StringArray::from(texts))),
    ];
    let table = crate::session()
        .read_batch(RecordBatch::try_from_iter(columns).unwrap())
        .unwrap();
    let audit = Audit::new()
        .opaque("shop")
        .text("Full Name", names[0], names[1]);
    assert_eq!(
        groups(audit.collisions(table.clone()).unwrap()).await,
        collisions
    );
    assert_eq!(groups(audit.splits(table.clone()).unwrap()).await, splits);
    assert_eq!(
        audit.unrepresentable(table).unwrap().count().await.unwrap() as u64,
        lost
    );
}
