//! Times a collated ORDER BY beside DataFusion's own in byte order, and fails if it takes more than
//! twice as long. The optional argument is the number of rows.
//!
//! The table is in memory, because the time to read a file would fall on both sides and flatter the
//! ratio.

use std::process::ExitCode;
use std::sync::Arc;
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use collatrix::Collation;
use datafusion::arrow::array::{ArrayRef, AsArray, RecordBatch, StringArray, StringViewArray};
use datafusion::arrow::compute::cast;
use datafusion::arrow::datatypes::DataType;
use datafusion::datasource::MemTable;
use datafusion::prelude::SessionContext;
use futures::TryStreamExt;

const ROWS: usize = 10_000_000;
const ROUNDS: usize = 3;
const MOST_RATIO: f64 = 2.0;

/// A word list in `/usr/share/dict`, and the collations to sort it under.
const CASES: [(&str, &[&str]); 2] = [
    ("american-english", &["icu:en", "mysql:utf8mb4_0900_ai_ci"]),
    ("polish", &["icu:pl", "mysql:utf8mb4_0900_ai_ci"]),
];

#[tokio::main]
async fn main() -> Result<ExitCode> {
    let rows = std::env::args().nth(1).map_or(Ok(ROWS), |n| n.parse());
    let rows = rows.context("the argument is a number of rows")?;
    let mut worst: f64 = 0.0;
    println!("{rows} rows, best of {ROUNDS}");
    for (list, collations) in CASES {
        let path = format!("/usr/share/dict/{list}");
        let text = std::fs::read_to_string(&path).with_context(|| format!("cannot read {path}"))?;
        let words: Vec<_> = text.lines().collect();
        for data_type in [DataType::Utf8, DataType::Utf8View] {
            let context = session(&words, rows, &data_type)?;
            let mut rivals = vec![None];
            for name in collations {
                rivals.push(Some(Collation::named(name)?));
            }
            let mut best = vec![f64::INFINITY; rivals.len()];
            // They take turns, so that noise falls on all alike.
            for _ in 0..ROUNDS {
                for (best, rival) in best.iter_mut().zip(&rivals) {
                    *best = best.min(time(&context, rival.as_ref(), rows).await?);
                }
            }
            let (bytes, data_type) = (best[0], data_type.to_string());
            for (name, seconds) in collations.iter().zip(&best[1..]) {
                let ratio = seconds / bytes;
                worst = worst.max(ratio);
                print!("{list:<17} {data_type:<9} {name:<25} ");
                println!("{seconds:5.2} s, in byte order {bytes:5.2} s, ratio {ratio:.2}");
            }
        }
    }
    println!("worst ratio {worst:.2}, target at most {MOST_RATIO}");
    Ok(u8::from(worst > MOST_RATIO).into())
}

/// A session whose table `words` has words drawn at random, the same in every run.
fn session(words: &[&str], rows: usize, data_type: &DataType) -> Result<SessionContext> {
    ensure!(rows > 0 && !words.is_empty(), "there is nothing to sort");
    let context = SessionContext::new();
    collatrix_datafusion::register(&context)?;
    let config = context.copied_config();
    let mut partitions = vec![Vec::new(); config.target_partitions()];
    let mut random = fastrand::Rng::with_seed(1);
    for (number, start) in (0..rows).step_by(config.batch_size()).enumerate() {
        let end = rows.min(start + config.batch_size());
        let drawn = (start..end).map(|_| words[random.usize(..words.len())]);
        let column: ArrayRef = match data_type {
            DataType::Utf8View => Arc::new(StringViewArray::from_iter_values(drawn)),
            _ => Arc::new(StringArray::from_iter_values(drawn)),
        };
        let batch = RecordBatch::try_from_iter([("word", column)])?;
        partitions[number % config.target_partitions()].push(batch);
    }
    let table = MemTable::try_new(partitions[0][0].schema(), partitions)?;
    context.register_table("words", Arc::new(table))?;
    Ok(context)
}

/// Seconds to plan the query and take all its rows, of which a sample is then checked.
async fn time(context: &SessionContext, collation: Option<&Collation>, rows: usize) -> Result<f64> {
    let order = match collation {
        Some(collation) => format!("collation_key(word, '{}')", collation.name()),
        None => "word".to_owned(),
    };
    let query = format!("SELECT word FROM words ORDER BY {order}");
    let start = Instant::now();
    let mut stream = context.sql(&query).await?.execute_stream().await?;
    let (mut count, mut sample) = (0, Vec::new());
    while let Some(batch) = stream.try_next().await? {
        count += batch.num_rows();
        let first = cast(&batch.column(0).slice(0, 1), &DataType::Utf8)?;
        sample.push(first.as_string::<i32>().value(0).to_owned());
    }
    let seconds = start.elapsed().as_secs_f64();
    let sorted = match collation {
        Some(collation) => sample.is_sorted_by(|a, b| collation.compare(a, b).is_le()),
        None => sample.is_sorted(),
    };
    ensure!(count == rows && sorted, "wrong rows from {query}");
    Ok(seconds)
}
