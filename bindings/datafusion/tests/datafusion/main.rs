//! The kernels, the functions and the audit, against the library's own answers.

mod audit;
mod kernels;
mod sql;

use datafusion::arrow::array::RecordBatch;
use datafusion::arrow::util::display::array_value_to_string;
use datafusion::prelude::{DataFrame, SessionConfig, SessionContext};

fn session() -> SessionContext {
    let config = SessionConfig::new()
        .with_target_partitions(3)
        .with_batch_size(64);
    let context = SessionContext::new_with_config(config);
    collatrix_datafusion::register(&context).unwrap();
    context
}

/// Each row, with `|` between its cells.
async fn rows(frame: DataFrame) -> Vec<String> {
    let row = |batch: &RecordBatch, at| {
        let cells = batch
            .columns()
            .iter()
            .map(|column| array_value_to_string(column, at).unwrap());
        cells.collect::<Vec<_>>().join("|")
    };
    let batches = frame.collect().await.unwrap();
    batches
        .iter()
        .flat_map(|batch| (0..batch.num_rows()).map(|at| row(batch, at)))
        .collect()
}

/// Short strings with many near twins, and some NULLs.
fn texts(count: usize) -> Vec<Option<String>> {
    let (pieces, mut random) = (
        ["a", "A", "ä", "s", "ss", "ß", " ", "z", "ch", "é", "я"],
        fastrand::Rng::with_seed(9),
    );
    let mut text = || {
        (0..random.usize(..5))
            .map(|_| pieces[random.usize(..pieces.len())])
            .collect()
    };
    (0..count)
        .map(|at| (at % 17 != 3).then(&mut text))
        .collect()
}
