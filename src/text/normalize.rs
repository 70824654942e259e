//! Unicode's normalization forms.

use std::borrow::Cow;
use std::sync::LazyLock;

use icu_normalizer::{ComposingNormalizer, DecomposingNormalizer};

use super::Text;
use crate::charset::{Charset, OnError};
use crate::data::IcuData;
use crate::error::{Error, ErrorKind, Result};

/// A normalization form.
///
/// ```
/// use collatrix::text::Normalization;
///
/// assert_eq!(Normalization::Nfkc.apply("ﬁance\u{301}")?, "fiancé");
/// assert!(!Normalization::Nfd.holds_for("fiancé")?);
/// # Ok::<(), collatrix::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum Normalization {
    /// Canonical composition.
    Nfc,
    /// Canonical decomposition.
    Nfd,
    /// Compatibility composition.
    Nfkc,
    /// Compatibility decomposition.
    Nfkd,
}

struct Normalizers {
    nfc: ComposingNormalizer,
    nfd: DecomposingNormalizer,
    nfkc: ComposingNormalizer,
    nfkd: DecomposingNormalizer,
}

fn normalizers() -> Result<&'static Normalizers> {
    static ALL: LazyLock<Result<Normalizers>> = LazyLock::new(|| {
        let provider = IcuData::pinned()?.provider();
        Ok(Normalizers {
            nfc: ComposingNormalizer::try_new_nfc_with_buffer_provider(provider)?,
            nfd: DecomposingNormalizer::try_new_nfd_with_buffer_provider(provider)?,
            nfkc: ComposingNormalizer::try_new_nfkc_with_buffer_provider(provider)?,
            nfkd: DecomposingNormalizer::try_new_nfkd_with_buffer_provider(provider)?,
        })
    });
    ALL.as_ref().map_err(Clone::clone)
}

impl Normalization {
    /// `text` in this form.
    pub fn apply(self, text: &str) -> Result<Cow<'_, str>> {
        let all = normalizers()?;
        Ok(match self {
            Self::Nfc => all.nfc.as_borrowed().normalize(text),
            Self::Nfd => all.nfd.as_borrowed().normalize(text),
            Self::Nfkc => all.nfkc.as_borrowed().normalize(text),
            Self::Nfkd => all.nfkd.as_borrowed().normalize(text),
        })
    }

    /// Whether `text` is in this form.
    pub fn holds_for(self, text: &str) -> Result<bool> {
        let all = normalizers()?;
        Ok(match self {
            Self::Nfc => all.nfc.as_borrowed().is_normalized(text),
            Self::Nfd => all.nfd.as_borrowed().is_normalized(text),
            Self::Nfkc => all.nfkc.as_borrowed().is_normalized(text),
            Self::Nfkd => all.nfkd.as_borrowed().is_normalized(text),
        })
    }
}

impl<'a> Text<'a> {
    /// The text's bytes in a normalization form, and in the same charset. It is an error if the
    /// charset cannot hold the result, as ISO 8859-1 cannot hold a decomposed `é`.
    pub fn normalize(self, form: Normalization) -> Result<Cow<'a, [u8]>> {
        let plain = self.decode()?;
        let normal = form.apply(&plain)?;
        if normal == plain {
            return Ok(self.bytes.into());
        }
        let (_, read) = self
            .charset
            .convert(self.bytes, Charset::utf8(), OnError::Fail)?;
        let bytes = self.charset.encode(&normal).ok().filter(|bytes| {
            read.count() == 0 && self.charset.decode(bytes).is_ok_and(|back| back == normal)
        });
        bytes.map(|bytes| bytes.into_owned().into()).ok_or_else(|| {
            let form = format!("{form:?}").to_uppercase();
            let message = format!("{} cannot hold the text in {form}", self.charset);
            Error::new(ErrorKind::Unmappable, message).with_hint("convert it to UTF-8 first")
        })
    }

    /// Whether the text is in a normalization form.
    pub fn is_normalized(self, form: Normalization) -> Result<bool> {
        form.holds_for(&self.decode()?)
    }
}
