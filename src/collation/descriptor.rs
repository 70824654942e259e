//! What an engine stores beside an index, to be sure later that the order is still the same.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use super::probes;
use crate::collation::Collation;
use crate::error::{Error, ErrorKind, Result};
use crate::order::Form;

/// The layout of keys, and the recipe of the fingerprint.
const KEY_FORMAT: u32 = 1;

/// A collation's name, the version of its data, its key format and a fingerprint of its behaviour.
///
/// It is written as one line of JSON. Store it wherever keys, hashes or sorted data are stored.
///
/// ```
/// use collatrix::Collation;
///
/// let stored = Collation::named("icu:sv")?.descriptor().to_string();
/// let same = Collation::open(&stored.parse()?)?;
/// assert_eq!(same.name(), "icu:sv");
/// # Ok::<(), collatrix::Error>(())
/// ```
#[derive(Clone, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
pub struct Descriptor {
    name: String,
    data_version: String,
    key_format: u32,
    fingerprint: Digest,
}

impl Descriptor {
    /// The collation's full name.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The source and version of its weights.
    pub fn data_version(&self) -> &str {
        &self.data_version
    }

    /// The version of the layout of its keys.
    pub fn key_format(&self) -> u32 {
        self.key_format
    }

    /// A digest of all the weights that it uses, and of the keys and comparisons that it gives for
    /// some 490 strings. Names and version labels do not enter into it.
    pub fn fingerprint(&self) -> u64 {
        self.fingerprint.0
    }

    pub(crate) fn behaves_as(&self, other: &Self) -> bool {
        (self.key_format, self.fingerprint) == (other.key_format, other.fingerprint)
    }

    /// Fails, and names both versions, unless `present` behaves as this does.
    pub(crate) fn check(&self, present: &Self) -> Result<()> {
        if present.behaves_as(self) {
            return Ok(());
        }
        let [stored, present] = [self, present].map(|one| {
            let (data, keys, digest) = (&one.data_version, one.key_format, one.fingerprint.0);
            format!("{data} (key format {keys}, fingerprint {digest:016x})")
        });
        let name = &self.name;
        let message =
            format!("{name} has drifted: it was stored as {stored}, and is now {present}");
        Err(Error::new(ErrorKind::Drift, message).with_hint(
            "use the data that it was stored with, or rebuild every index and key made under it",
        ))
    }
}

impl Collation {
    /// Its descriptor, from which [`Collation::open`] gives the same order or an error.
    pub fn descriptor(&self) -> Descriptor {
        let mut digest = Xxh3::new();
        digest.update(&self.order().digest().to_be_bytes());
        let mut add = |previous: &[u8], text: &[u8], form| {
            self.with_key(text, form, |key| add_key(&mut digest, key));
            digest.update(&[self.compare_bytes(previous, text, form) as u8]);
        };
        let mut previous = "";
        for word in probes::words() {
            add(previous.as_bytes(), word.as_bytes(), Form::Utf8);
            previous = word;
        }
        (0..=u8::MAX).for_each(|byte| add(b"a", &[byte], Form::Encoded));
        Descriptor {
            name: self.name().to_owned(),
            data_version: self.info().data_version().to_owned(),
            key_format: KEY_FORMAT,
            fingerprint: Digest(digest.digest()),
        }
    }
}

pub(crate) fn add_key(digest: &mut Xxh3, key: &[u8]) {
    digest.update(&(key.len() as u64).to_be_bytes());
    digest.update(key);
}

impl fmt::Display for Descriptor {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&serde_json::to_string(self).map_err(|_| fmt::Error)?)
    }
}

impl FromStr for Descriptor {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        serde_json::from_str(text).map_err(|cause| {
            let message = format!("this is not a collation's descriptor: {cause}");
            Error::new(ErrorKind::InvalidDescriptor, message)
        })
    }
}

/// Written in hexadecimal, because many readers of JSON round large numbers.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Hash, PartialEq, Serialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) struct Digest(pub u64);

impl From<Digest> for String {
    fn from(digest: Digest) -> Self {
        format!("{:016x}", digest.0)
    }
}

impl TryFrom<String> for Digest {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        let digest = u64::from_str_radix(&text, 16).ok();
        let digest = digest.filter(|_| text.len() == 16).map(Self);
        digest.ok_or("a fingerprint has 16 hexadecimal digits")
    }
}
