//! The order of a list of probes, in a form small enough to commit.

use std::cmp::Ordering;

use base64::Engine;
use base64::engine::general_purpose::STANDARD_NO_PAD as BASE64;
use xxhash_rust::xxh3::xxh3_64;

use crate::collation::Collation;

/// Two strings that compare one way here and another way there.
#[derive(Clone, Debug, Eq, PartialEq, serde::Serialize)]
#[non_exhaustive]
pub struct Difference {
    /// The left string.
    pub a: String,
    /// The right string.
    pub b: String,
    /// How they compare in the old or the source collation. In JSON: `<`, `=` or `>`.
    #[serde(serialize_with = "sign")]
    pub before: Ordering,
    /// How they compare in the new or the target collation.
    #[serde(serialize_with = "sign")]
    pub after: Ordering,
}

fn sign<S: serde::Serializer>(order: &Ordering, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(["<", "=", ">"][(*order as i8 + 1) as usize])
}

/// The rank of each probe. Equal probes share a rank, and no rank is skipped.
#[derive(Clone, Debug, Eq, PartialEq)]
pub(crate) struct Ranking(pub Vec<u32>);

impl Ranking {
    pub fn new(collation: &Collation, probes: &[impl AsRef<str>]) -> Self {
        let mut sorted: Vec<_> = probes.iter().map(AsRef::as_ref).zip(0..).collect();
        collation.sort_by_key(&mut sorted, |probe| probe.0);
        let mut ranks = vec![0; probes.len()];
        for (rank, equals) in (0..).zip(sorted.chunk_by(|a, b| collation.equals(a.0, b.0))) {
            equals
                .iter()
                .for_each(|(_, probe): &(_, usize)| ranks[*probe] = rank);
        }
        Self(ranks)
    }

    pub fn compare(&self, a: usize, b: usize) -> Ordering {
        self.0.get(a).cmp(&self.0.get(b))
    }

    /// Each probe, by its place in the list, with the one that sorts next.
    pub fn neighbours(&self) -> Vec<(usize, usize)> {
        let mut sorted: Vec<usize> = (0..self.0.len()).collect();
        sorted.sort_by_key(|probe| self.0[*probe]);
        sorted.windows(2).map(|pair| (pair[0], pair[1])).collect()
    }

    /// The neighbours that `after` compares otherwise, those of the earliest probes first. If there
    /// are none, the two are one order.
    pub fn changes(&self, after: &Self) -> Vec<(usize, usize)> {
        let mut pairs = self.neighbours();
        pairs.retain(|&(a, b)| self.compare(a, b) != after.compare(a, b));
        pairs.sort_by_key(|&(a, b)| a.max(b));
        pairs
    }

    pub fn difference(
        &self,
        after: &Self,
        (a, b): (usize, usize),
        probes: &[String],
    ) -> Difference {
        let text = |probe: usize| probes.get(probe).cloned().unwrap_or_default();
        Difference {
            a: text(a),
            b: text(b),
            before: self.compare(a, b),
            after: after.compare(a, b),
        }
    }

    pub fn digest(&self) -> u64 {
        let bytes: Vec<u8> = self.0.iter().flat_map(|rank| rank.to_be_bytes()).collect();
        xxh3_64(&bytes)
    }

    /// Each rank less the one before, in zigzag LEB128; deflated; in Base64.
    pub fn encode(&self) -> String {
        let (mut bytes, mut previous) = (Vec::new(), 0);
        for &rank in &self.0 {
            let step = rank.wrapping_sub(std::mem::replace(&mut previous, rank)) as i32;
            let mut zigzag = (step << 1 ^ step >> 31) as u32;
            while zigzag >= 0x80 {
                bytes.push(zigzag as u8 | 0x80);
                zigzag >>= 7;
            }
            bytes.push(zigzag as u8);
        }
        BASE64.encode(miniz_oxide::deflate::compress_to_vec(&bytes, 7))
    }

    /// `None` unless `text` holds the ranks of exactly `len` probes.
    pub fn decode(text: &str, len: usize) -> Option<Self> {
        let packed = BASE64.decode(text).ok()?;
        let bytes = miniz_oxide::inflate::decompress_to_vec_with_limit(&packed, 5 * len).ok()?;
        let mut rank = 0u32;
        let ranks = bytes.split_inclusive(|byte| *byte < 0x80).map(|number| {
            let zigzag = (number.iter()).rfold(0, |high, byte| high << 7 | u32::from(byte & 0x7F));
            rank = rank.wrapping_add(zigzag >> 1 ^ (zigzag & 1).wrapping_neg());
            rank
        });
        Some(Self(ranks.collect())).filter(|ranking| ranking.0.len() == len)
    }
}
