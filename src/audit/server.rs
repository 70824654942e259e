//! How a live server orders the probes, for a lock file.

use serde::{Deserialize, Serialize};

use super::Difference;
use super::lock::damaged;
use super::ranking::Ranking;
use crate::charset::Charset;
use crate::collation::descriptor::Digest;
use crate::collation::probes;
use crate::error::{Error, ErrorKind, Result};

/// The order that one collation of a running server gives to some 70,000 strings.
///
/// It is the server's own answer, so it shows a change that no version label does.
///
/// ```
/// use collatrix::Charset;
/// use collatrix::audit::ServerOrder;
///
/// let ascii = Charset::named("US-ASCII")?;
/// let ranks = |rank: fn(&String) -> u64| Vec::from_iter(ServerOrder::probes(ascii).iter().map(rank));
/// let before = ServerOrder::new("by length", "1.0", ascii, &ranks(|text| text.len() as u64))?;
/// let after = ServerOrder::new("by length", "1.0", ascii, &ranks(|text| text.trim().len() as u64))?;
/// assert!(!before.differences(&after)?.is_empty());
/// # Ok::<(), collatrix::Error>(())
/// ```
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct ServerOrder {
    collation: String,
    server_version: String,
    charset: String,
    order_digest: Digest,
    ranks: String,
}

impl ServerOrder {
    /// The strings to have the server sort, for a collation of this charset. The list never changes.
    pub fn probes(charset: Charset) -> Vec<String> {
        let comes_back = |text: &String| {
            (charset.encode(text))
                .is_ok_and(|bytes| charset.decode(&bytes).is_ok_and(|t| t == *text))
        };
        probes::for_servers().filter(comes_back).collect()
    }

    /// From a rank for each of the [`probes`](Self::probes), as `DENSE_RANK()` gives them.
    pub fn new(
        collation: &str,
        server_version: &str,
        charset: Charset,
        ranks: &[u64],
    ) -> Result<Self> {
        let probes = Self::probes(charset).len();
        if ranks.len() != probes {
            let message = format!("{collation} has {} ranks for {probes} probes", ranks.len());
            return Err(Error::new(ErrorKind::InvalidOption, message));
        }
        let mut levels = ranks.to_vec();
        levels.sort_unstable();
        levels.dedup();
        let dense = ranks
            .iter()
            .map(|rank| levels.partition_point(|level| level < rank) as u32);
        let ranking = Ranking(dense.collect());
        Ok(Self {
            collation: collation.to_owned(),
            server_version: server_version.to_owned(),
            charset: charset.name().to_owned(),
            order_digest: Digest(ranking.digest()),
            ranks: ranking.encode(),
        })
    }

    /// The server's name for the collation.
    pub fn collation(&self) -> &str {
        &self.collation
    }

    /// What the server said of its version. It is shown, and never compared.
    pub fn server_version(&self) -> &str {
        &self.server_version
    }

    /// The probes that sorted side by side, and that compare otherwise in `present`; the commonest
    /// strings first. If there are none, the two are one order.
    pub fn differences(&self, present: &Self) -> Result<Vec<Difference>> {
        if self.charset != present.charset {
            let (name, before, after) = (&self.collation, &self.charset, &present.charset);
            let message = format!("{name} was locked in {before}, and is now in {after}");
            return Err(Error::new(ErrorKind::CharsetMismatch, message).with_hint("lock it again"));
        }
        let probes = Self::probes(Charset::named(&self.charset)?);
        let ranking = |order: &Self| {
            Ranking::decode(&order.ranks, probes.len())
                .filter(|ranking| ranking.digest() == order.order_digest.0)
                .ok_or_else(|| damaged(format_args!("the ranks of {} are broken", order.collation)))
        };
        let (before, after) = (ranking(self)?, ranking(present)?);
        let pairs = before.changes(&after).into_iter();
        Ok(pairs
            .map(|pair| before.difference(&after, pair, &probes))
            .collect())
    }
}
