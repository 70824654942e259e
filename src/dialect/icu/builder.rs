//! The options of an ICU tag, set by calls.

use std::collections::BTreeMap;

use super::{CASE_FIRST, MAX_VARIABLE, SHIFTED, STRENGTHS, SWITCH, Values};
use crate::attributes::{Pad, Strength};
use crate::collation::Collation;
use crate::dialect::Catalog;
use crate::error::Result;
use crate::order::icu::{CaseFirst, MaxVariable};

/// Chooses the options of an ICU collation. What is not set has the locale's default.
///
/// ```
/// use collatrix::{Collation, Strength};
///
/// let files = Collation::icu("en").strength(Strength::Secondary).numeric(true).build()?;
/// assert!(files.compare("file9", "File10").is_lt());
/// assert_eq!(files.name(), "icu:en-u-kn-ks-level2");
/// # Ok::<(), collatrix::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct IcuBuilder {
    tag: String,
    keys: BTreeMap<&'static str, &'static str>,
    pad: Pad,
    tie_break: bool,
}

impl Collation {
    /// Starts on the ICU collation of a BCP 47 tag, such as `sv` or `de-u-co-phonebk`.
    pub fn icu(tag: &str) -> IcuBuilder {
        IcuBuilder {
            tag: tag.to_owned(),
            keys: BTreeMap::new(),
            pad: Pad::None,
            tie_break: false,
        }
    }
}

impl IcuBuilder {
    /// How fine a difference counts (`ks`).
    pub fn strength(self, strength: Strength) -> Self {
        self.set("ks", STRENGTHS, strength)
    }

    /// Whether case has a level of its own (`kc`). At primary strength, that tells case and ignores
    /// accents.
    pub fn case_level(self, on: bool) -> Self {
        self.set("kc", SWITCH, on)
    }

    /// Which case sorts first (`kf`).
    pub fn case_first(self, case: CaseFirst) -> Self {
        self.set("kf", CASE_FIRST, case)
    }

    /// Whether spaces and punctuation count only at quaternary strength (`ka`).
    pub fn shifted(self, on: bool) -> Self {
        self.set("ka", SHIFTED, on)
    }

    /// What is shifted (`kv`).
    pub fn max_variable(self, last: MaxVariable) -> Self {
        self.set("kv", MAX_VARIABLE, last)
    }

    /// Whether runs of digits compare as numbers (`kn`).
    pub fn numeric(self, on: bool) -> Self {
        self.set("kn", SWITCH, on)
    }

    /// Whether accents are compared from the end of the string (`kb`).
    pub fn backwards(self, on: bool) -> Self {
        self.set("kb", SWITCH, on)
    }

    /// What trailing spaces count for.
    pub fn pad(self, pad: Pad) -> Self {
        Self { pad, ..self }
    }

    /// Whether strings that weigh the same are then ordered by their bytes.
    pub fn tie_break(self, tie_break: bool) -> Self {
        Self { tie_break, ..self }
    }

    /// The collation, on the pinned data. It is an error to set a key that the tag has already.
    pub fn build(&self) -> Result<Collation> {
        self.build_in(&Catalog::new())
    }

    /// The collation, on a catalog's data.
    pub fn build_in(&self, catalog: &Catalog) -> Result<Collation> {
        let mut name = format!("icu:{}", self.tag);
        if !self.keys.is_empty() && !name.to_ascii_lowercase().contains("-u-") {
            name += "-u";
        }
        name.extend(self.keys.iter().flat_map(|(k, v)| ["-", k, "-", v]));
        let collation = catalog.collation(&name)?;
        Ok(collation.with_pad(self.pad).with_tie_break(self.tie_break))
    }

    fn set<T: PartialEq>(mut self, key: &'static str, values: Values<T>, value: T) -> Self {
        let words = values.iter().filter(|(_, meaning)| *meaning == value);
        self.keys.extend(words.map(|(word, _)| (key, *word)));
        self
    }
}
