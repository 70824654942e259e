//! The pinned ICU data, and other blobs like it.

use std::fmt;
use std::sync::{Arc, LazyLock};

use icu_casemap::provider::CaseMapV1;
use icu_collator::provider::{
    CollationDiacriticsV1, CollationJamoV1, CollationMetadataV1, CollationReorderingV1,
    CollationRootV1, CollationSpecialPrimariesV1, CollationTailoringV1,
};
use icu_locale_fallback::LocaleFallbacker;
use icu_normalizer::provider::{NormalizerNfdDataV1, NormalizerNfdTablesV1};
use icu_provider::IterableDynamicDataProvider;
use icu_provider::prelude::*;
use icu_provider_blob::BlobDataProvider;
use xxhash_rust::xxh3::xxh3_64;

use super::{CLDR, seal};
use crate::error::{Error, ErrorKind, Result};

/// The kinds of payload that enter into fingerprints, with their names among the recorded digests.
const DIGESTED: [(&str, DataMarkerInfo); 9] = [
    ("root", CollationRootV1::INFO),
    ("jamo", CollationJamoV1::INFO),
    ("special-primaries", CollationSpecialPrimariesV1::INFO),
    ("tailoring", CollationTailoringV1::INFO),
    ("diacritics", CollationDiacriticsV1::INFO),
    ("reordering", CollationReorderingV1::INFO),
    ("nfd", NormalizerNfdDataV1::INFO),
    ("nfd-tables", NormalizerNfdTablesV1::INFO),
    ("case", CaseMapV1::INFO),
];

/// A blob of Unicode and CLDR data: collation, normalization, case mapping and locale fallback.
///
/// The library embeds one, and never uses the data that the ICU4X crates compile in, so that
/// `cargo update` cannot change an order. [`Catalog::with_icu_data`](crate::Catalog::with_icu_data)
/// puts another to work beside it.
#[derive(Clone)]
pub struct IcuData(Arc<Blob>);

struct Blob {
    provider: BlobDataProvider,
    version: String,
    is_pinned: bool,
}

impl IcuData {
    fn new(provider: BlobDataProvider, version: String, is_pinned: bool) -> Self {
        Self(Arc::new(Blob {
            provider,
            version,
            is_pinned,
        }))
    }

    /// The embedded data.
    pub fn pinned() -> Result<&'static Self> {
        static PINNED: LazyLock<Result<IcuData>> = LazyLock::new(|| {
            // A test checks this blob's digest, so that no program pays for it at start-up.
            let provider = BlobDataProvider::try_new_from_static_blob(CLDR.bytes()?)?;
            Ok(IcuData::new(provider, CLDR.name.to_owned(), true))
        });
        PINNED.as_ref().map_err(Clone::clone)
    }

    /// Loads a blob.
    ///
    /// One that `cargo xtask icu-data` made carries its version and a digest, so any damage is
    /// found. A plain ICU4X blob has neither: only its structure is checked, and its digest serves
    /// as its version. Damage to its weights then goes unseen, and in a debug build may trip one of
    /// ICU4X's assertions.
    pub fn from_bytes(blob: Vec<u8>) -> Result<Self> {
        let version = match seal::version(&blob)? {
            Some(version) => seal::check(&blob).map(|()| version)?,
            None => format!("unsealed-{:016x}", xxh3_64(&blob)),
        };
        let load = || {
            let provider = BlobDataProvider::try_new_from_blob(blob.into_boxed_slice())
                .map_err(|_| damaged("it is cut short, or not an ICU4X blob"))?;
            let data = Self::new(provider, version, false);
            data.load::<CollationRootV1>(Default::default())?;
            data.load::<CaseMapV1>(Default::default())?;
            LocaleFallbacker::try_new_with_buffer_provider(data.provider())?;
            Ok(data)
        };
        // With debug assertions on, as in a caller's tests, ICU4X panics on a broken structure.
        std::panic::catch_unwind(load).unwrap_or_else(|_| Err(damaged("its structure is broken")))
    }

    /// The version of the data, such as `cldr-49.0.0`.
    pub fn version(&self) -> &str {
        &self.0.version
    }

    /// For ICU4X's `try_new_with_buffer_provider` constructors. It does no locale fallback.
    pub(crate) fn provider(&self) -> &BlobDataProvider {
        &self.0.provider
    }

    /// The payload stored under exactly this identifier.
    pub(crate) fn load<M: DataMarker>(
        &self,
        id: DataIdentifierBorrowed<'_>,
    ) -> Result<DataPayload<M>>
    where
        for<'de> <M::DataStruct as yoke::Yokeable<'de>>::Output: serde::Deserialize<'de>,
    {
        let provider = self.provider().as_deserializing();
        Ok(DataProvider::<M>::load(&provider, request(id))?.payload)
    }

    /// The digest of the payload stored under exactly this identifier. Only a caller's blob is
    /// hashed; the embedded one has recorded digests.
    pub(crate) fn digest(
        &self,
        marker: DataMarkerInfo,
        id: DataIdentifierBorrowed<'_>,
    ) -> Result<u64> {
        match DIGESTED.iter().find(|kind| kind.1 == marker) {
            Some((kind, _)) if self.0.is_pinned => CLDR.digest(&part_name(kind, id)),
            _ => self.hash(marker, id),
        }
    }

    fn hash(&self, marker: DataMarkerInfo, id: DataIdentifierBorrowed<'_>) -> Result<u64> {
        Ok(xxh3_64(
            self.provider()
                .load_data(marker, request(id))?
                .payload
                .get(),
        ))
    }

    /// The name and the digest of each payload that enters into fingerprints.
    pub(crate) fn digests(&self) -> Result<Vec<(String, u64)>> {
        let mut all = Vec::new();
        for (kind, marker) in DIGESTED {
            for id in self.provider().iter_ids_for_marker(marker)? {
                let id = id.as_borrowed();
                all.push((part_name(kind, id), self.hash(marker, id)?));
            }
        }
        Ok(all)
    }

    /// Whether a payload is stored under exactly this identifier.
    pub(crate) fn has(&self, marker: DataMarkerInfo, id: DataIdentifierBorrowed<'_>) -> bool {
        self.provider().load_data(marker, request(id)).is_ok()
    }

    /// Each locale and collation type that has collation data of its own.
    pub(crate) fn collation_ids(&self) -> Result<Vec<DataIdentifierCow<'_>>> {
        let ids_of = |marker| self.provider().iter_ids_for_marker(marker);
        let mut ids = ids_of(CollationMetadataV1::INFO)?;
        ids.extend(ids_of(CollationTailoringV1::INFO)?);
        Ok(ids.into_iter().collect())
    }
}

fn part_name(kind: &str, id: DataIdentifierBorrowed<'_>) -> String {
    format!("{kind}/{}/{}", id.locale, id.marker_attributes.as_str())
}

fn request(id: DataIdentifierBorrowed<'_>) -> DataRequest<'_> {
    let mut metadata = DataRequestMetadata::default();
    metadata.silent = true;
    DataRequest { id, metadata }
}

pub(crate) fn damaged(cause: impl fmt::Display) -> Error {
    let message = format!("the ICU data is damaged: {cause}");
    Error::new(ErrorKind::InvalidData, message)
        .with_hint("copy the blob again, or remake it with `cargo xtask icu-data`")
}

#[doc(hidden)]
impl From<DataError> for Error {
    fn from(error: DataError) -> Self {
        damaged(error)
    }
}

/// Two are equal if one is a clone of the other.
impl PartialEq for IcuData {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl fmt::Debug for IcuData {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("IcuData").field(&self.version()).finish()
    }
}
