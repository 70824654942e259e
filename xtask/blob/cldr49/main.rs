//! Writes the blob for CLDR 49 to standard output.

extern crate alloc;

#[path = "../export.rs"]
mod export;

use icu_locale_fallback::provider::{LocaleLikelySubtagsLanguageV1, LocaleParentsV1};

/// The paths by which the data macros name the crates.
mod icu {
    pub use icu_casemap as casemap;
    pub use icu_collator as collator;
    pub use icu_collections as collections;
    pub use icu_normalizer as normalizer;
    pub mod locale {
        pub use icu_locale_fallback as fallback;
    }
}

struct Source;

icu_locale_fallback_data::impl_locale_likely_subtags_language_v1!(Source);
icu_locale_fallback_data::impl_locale_parents_v1!(Source);

fn main() -> Result<(), icu_provider::DataError> {
    export::export()
}
