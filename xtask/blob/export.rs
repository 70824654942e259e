//! Exports ICU4X's compiled data as a blob, to standard output.
//!
//! Each release of the data needs its own release of the ICU4X crates, and Cargo links only one. So
//! each has a small crate beside this file, which names the crates and includes it.

use std::collections::BTreeSet;

use icu::casemap::provider::*;
use icu::collator::provider::*;
use icu::normalizer::provider::*;
// The `ITER` forms below call this crate's other macros by their bare names.
use icu_collator_data::*;
use icu_provider::dynutil::UpcastDataPayload;
use icu_provider::export::{DataExporter, ExportMarker, FlushMetadata};
use icu_provider::prelude::*;
use icu_provider_blob::export::BlobExporter;

use crate::{LocaleLikelySubtagsLanguageV1, LocaleParentsV1, Source, icu};

make_provider!(Source);
impl_collation_root_v1!(Source);
impl_collation_jamo_v1!(Source);
impl_collation_special_primaries_v1!(Source);
impl_collation_metadata_v1!(Source, ITER);
impl_collation_tailoring_v1!(Source, ITER);
impl_collation_diacritics_v1!(Source, ITER);
impl_collation_reordering_v1!(Source, ITER);
icu_normalizer_data::impl_normalizer_nfc_v1!(Source);
icu_normalizer_data::impl_normalizer_nfd_data_v1!(Source);
icu_normalizer_data::impl_normalizer_nfd_tables_v1!(Source);
icu_normalizer_data::impl_normalizer_nfkd_data_v1!(Source);
icu_normalizer_data::impl_normalizer_nfkd_tables_v1!(Source);
icu_casemap_data::impl_case_map_v1!(Source);

fn put<M: DataMarker>(
    blob: &BlobExporter<'_>,
    ids: BTreeSet<DataIdentifierCow<'_>>,
) -> Result<(), DataError>
where
    Source: DataProvider<M>,
    ExportMarker: UpcastDataPayload<M>,
{
    for id in &ids {
        let id = id.as_borrowed();
        let request = DataRequest {
            id,
            ..DataRequest::default()
        };
        let payload = DataProvider::<M>::load(&Source, request)?.payload;
        blob.put_payload(M::INFO, id, &ExportMarker::upcast(payload))?;
    }
    blob.flush(M::INFO, FlushMetadata::default())
}

pub fn export() -> Result<(), DataError> {
    let mut blob = BlobExporter::new_with_sink(Box::new(std::io::stdout()));
    macro_rules! put {
        (once: $($single:ty),*; by locale: $($marker:ty),*) => {
            $(put::<$single>(&blob, BTreeSet::from([DataIdentifierCow::default()]))?;)*
            $(put::<$marker>(&blob, IterableDataProvider::<$marker>::iter_ids(&Source)?)?;)*
        };
    }
    put!(
        once: CollationRootV1, CollationJamoV1, CollationSpecialPrimariesV1, NormalizerNfcV1,
            NormalizerNfdDataV1, NormalizerNfdTablesV1, NormalizerNfkdDataV1,
            NormalizerNfkdTablesV1, CaseMapV1, LocaleLikelySubtagsLanguageV1, LocaleParentsV1;
        by locale: CollationMetadataV1, CollationTailoringV1, CollationDiacriticsV1,
            CollationReorderingV1
    );
    blob.close().map(drop)
}
