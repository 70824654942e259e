//! The lock file, which records how collations behave so that CI can tell when they change.

use std::collections::BTreeMap;
use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::ranking::Ranking;
use super::{Difference, ServerOrder};
use crate::collation::descriptor::{Digest, add_key};
use crate::collation::{Collation, Descriptor, probes};
use crate::dialect::Catalog;
use crate::error::{Error, ErrorKind, Result};
use crate::order::Form;

const LOCK_FORMAT: u32 = 1;
const MOST_EXAMPLES: usize = 5;
/// Their keys are recorded in full, to show a change in key bytes.
const SAMPLES: [&str; 6] = ["Zebra", "résumé 10", "Київ", "Ωμέγα", "東京", "😀"];

/// How some collations order every character and some 2,300 longer strings.
///
/// `to_string` gives the text of a lock file, and `parse` reads it.
///
/// ```
/// use collatrix::audit::Lock;
/// use collatrix::{Catalog, Collation};
///
/// let mut lock = Lock::new();
/// lock.add(&Collation::named("binary:bytes")?);
/// let committed: Lock = lock.to_string().parse()?;
/// assert!(committed.check(&Catalog::new())?.is_empty());
/// # Ok::<(), collatrix::Error>(())
/// ```
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Lock {
    lock_format: u32,
    collations: Vec<Record>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    server: Vec<ServerOrder>,
}

#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
struct Record {
    #[serde(flatten)]
    descriptor: Descriptor,
    order_digest: Digest,
    keys_digest: Digest,
    sample_keys: BTreeMap<String, String>,
    ranks: String,
}

/// A collation that no longer behaves as a lock file says.
#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Drift {
    /// The collation as it was locked.
    pub locked: Descriptor,
    /// The collation as it is now.
    pub present: Descriptor,
    /// The worst that has changed.
    pub change: Change,
    /// How many pairs of probes that sorted side by side now compare otherwise.
    pub changed_pairs: usize,
    /// A few of those pairs.
    pub examples: Vec<Difference>,
    /// A few strings whose keys have changed.
    pub key_examples: Vec<KeyChange>,
}

/// What has changed in a collation.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Change {
    /// Its order: every index under it must be rebuilt.
    Order,
    /// The bytes of its keys, but not the order of any probe. Stored keys and hashes are void.
    Keys,
    /// Its weights, though no probe shows it. Other strings may.
    Data,
}

/// The key of one string, then and now.
#[derive(Clone, Debug, Eq, PartialEq, Serialize)]
#[non_exhaustive]
pub struct KeyChange {
    /// The string.
    pub text: String,
    /// Its key in the lock file, in hexadecimal.
    pub before: String,
    /// Its key now.
    pub after: String,
}

impl Lock {
    /// A lock on nothing.
    pub fn new() -> Self {
        Self {
            lock_format: LOCK_FORMAT,
            collations: Vec::new(),
            server: Vec::new(),
        }
    }

    /// Records a collation, in place of any with the same name.
    pub fn add(&mut self, collation: &Collation) {
        let probes = probes::all();
        let ranking = Ranking::new(collation, &probes);
        let record = Record {
            descriptor: collation.descriptor(),
            order_digest: Digest(ranking.digest()),
            keys_digest: keys_digest(collation, &probes),
            sample_keys: (SAMPLES.map(|text| (text.to_owned(), hex_key(collation, text)))).into(),
            ranks: ranking.encode(),
        };
        let records = &mut self.collations;
        records.retain(|other| other.descriptor.name() != collation.name());
        records.push(record);
        records.sort_by(|a, b| a.descriptor.name().cmp(b.descriptor.name()));
    }

    /// The collations that are recorded, by name.
    pub fn descriptors(&self) -> impl Iterator<Item = &Descriptor> {
        self.collations.iter().map(|record| &record.descriptor)
    }

    /// Records the orders of a live server, in place of any that were recorded.
    pub fn set_server_orders(&mut self, orders: Vec<ServerOrder>) {
        self.server = orders;
    }

    /// The orders of a live server that are recorded. [`check`](Self::check) does not look at them.
    pub fn server_orders(&self) -> &[ServerOrder] {
        &self.server
    }

    /// The recorded collations that behave otherwise in `catalog`. It is an error if one cannot be
    /// opened there, or if its record is damaged.
    pub fn check(&self, catalog: &Catalog) -> Result<Vec<Drift>> {
        let probes = probes::all();
        let drifts = self.collations.iter().map(|record| {
            let collation = catalog.collation(record.descriptor.name())?;
            record.drift(&collation, &probes)
        });
        drifts.filter_map(Result::transpose).collect()
    }
}

impl Record {
    fn drift(&self, collation: &Collation, probes: &[String]) -> Result<Option<Drift>> {
        let before = Ranking::decode(&self.ranks, probes.len())
            .filter(|ranking| ranking.digest() == self.order_digest.0)
            .ok_or_else(|| damaged(format_args!("the ranks of {} are broken", collation.name())))?;
        let after = Ranking::new(collation, probes);
        let pairs = before.changes(&after);
        let key_examples = self.sample_keys.iter().map(|(text, key)| KeyChange {
            text: text.clone(),
            before: key.clone(),
            after: hex_key(collation, text),
        });
        let key_examples: Vec<_> = key_examples.filter(|k| k.before != k.after).collect();
        let present = collation.descriptor();
        let change = if !pairs.is_empty() {
            Change::Order
        } else if !key_examples.is_empty() || keys_digest(collation, probes) != self.keys_digest {
            Change::Keys
        } else if !present.behaves_as(&self.descriptor) {
            Change::Data
        } else {
            return Ok(None);
        };
        let examples = pairs.iter().take(MOST_EXAMPLES);
        Ok(Some(Drift {
            locked: self.descriptor.clone(),
            present,
            change,
            changed_pairs: pairs.len(),
            examples: (examples.map(|pair| before.difference(&after, *pair, probes))).collect(),
            key_examples,
        }))
    }
}

fn keys_digest(collation: &Collation, probes: &[String]) -> Digest {
    let mut digest = Xxh3::new();
    for probe in probes {
        collation.with_key(probe.as_bytes(), Form::Utf8, |k| add_key(&mut digest, k));
    }
    Digest(digest.digest())
}

fn hex_key(collation: &Collation, text: &str) -> String {
    let key = collation.key(text);
    key.iter().map(|byte| format!("{byte:02x}")).collect()
}

pub(super) fn damaged(cause: impl fmt::Display) -> Error {
    let message = format!("the lock file is damaged: {cause}");
    Error::new(ErrorKind::InvalidDescriptor, message)
        .with_hint("restore it from version control, or make it again with `collatrix lock`")
}

impl Default for Lock {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Display for Lock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let json = serde_json::to_string_pretty(self).map_err(|_| fmt::Error)?;
        writeln!(f, "{json}")
    }
}

impl FromStr for Lock {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            lock_format: u32,
        }
        let Header { lock_format } = serde_json::from_str(text).map_err(damaged)?;
        if lock_format != LOCK_FORMAT {
            let message = format!("the lock file has format {lock_format}, not {LOCK_FORMAT}");
            return Err(Error::new(ErrorKind::InvalidDescriptor, message)
                .with_hint("a later release made it; upgrade Collatrix"));
        }
        serde_json::from_str(text).map_err(damaged)
    }
}
