//! The collations that an audit moves between.

use std::collections::{BTreeSet, HashMap};

use collatrix::{Collation, Dialect, Fidelity};

use crate::{Auditor, Result};

#[derive(Default)]
pub struct Moves {
    /// By the two names that were asked for, since a search for a target is slow.
    known: HashMap<[String; 2], [Collation; 2]>,
    /// What the targets that were chosen cannot do.
    pub caveats: Vec<String>,
    /// Why a result may not be the engine's.
    pub doubts: BTreeSet<String>,
}

impl Moves {
    /// The source, and the collation that `to` names, or the closest in the dialect that it names.
    pub fn get(&mut self, auditor: &Auditor, from: &str, to: &str) -> Result<[Collation; 2]> {
        let names = [from, to].map(str::to_owned);
        if let Some(known) = self.known.get(&names) {
            return Ok(known.clone());
        }
        let source = auditor.collation(from)?;
        let target = match to.parse::<Dialect>() {
            Ok(dialect) => {
                let found = auditor.catalog().equivalent(&source, dialect)?;
                let (from, to) = (source.name(), found.collation.name());
                let caveats = found
                    .caveats
                    .iter()
                    .map(|caveat| format!("{from} → {to}: {caveat}"));
                self.caveats.extend(caveats);
                auditor.collation(to)?
            }
            Err(_) => auditor.collation(to)?,
        };
        let both = [source, target];
        let approximate = both
            .iter()
            .filter(|c| c.info().fidelity() == Fidelity::Approximate);
        self.doubts
            .extend(approximate.map(|c| format!("{} is approximate", c.name())));
        Ok(self.known.entry(names).or_insert(both).clone())
    }
}
