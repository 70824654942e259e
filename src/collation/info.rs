//! What the catalog says about a collation.

use std::borrow::Cow;
use std::fmt;

use crate::{Charset, Dialect};

/// What trailing spaces count for.
#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
#[non_exhaustive]
pub enum Pad {
    /// NO PAD: they are characters like any other.
    None,
    /// PAD SPACE: the shorter string is filled up with spaces, so `"a" = "a "` and `"a\t" < "a"`.
    Space,
    /// They are cut off before comparing, so `"a" = "a "` and `"a" < "a\t"`.
    Trim,
}

/// How fine a difference makes two strings unequal.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
#[non_exhaustive]
pub enum Strength {
    /// Base letters alone.
    Primary,
    /// Accents too.
    Secondary,
    /// Case and variant forms too.
    Tertiary,
    /// Shifted punctuation and, in Japanese, the kind of kana too.
    Quaternary,
    /// Every code point.
    Identical,
}

/// How closely a collation follows the engine whose name it bears.
#[derive(Clone, Copy, Debug, Eq, Hash, Ord, PartialEq, PartialOrd)]
#[non_exhaustive]
pub enum Fidelity {
    /// No known difference, checked on every character and on strings that no generator saw.
    Exact,
    /// The engine uses ICU; this is the same algorithm on the pinned CLDR version.
    Versioned,
    /// Anything else. [`CollationInfo::note`] gives the reason.
    Approximate,
}

macro_rules! words {
    ($type:ty: $($variant:ident => $word:literal),*) => {
        impl fmt::Display for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $word,)*
                })
            }
        }
    };
}

words!(Pad: None => "none", Space => "space", Trim => "trim");
words!(Fidelity: Exact => "exact", Versioned => "versioned", Approximate => "approximate");
words!(Strength: Primary => "primary", Secondary => "secondary", Tertiary => "tertiary",
    Quaternary => "quaternary", Identical => "identical");

/// A collation's entry in the catalog. Reading it loads no weights.
#[derive(Clone, Debug, Eq, PartialEq)]
pub struct CollationInfo {
    pub(crate) name: String,
    pub(crate) dialect: Dialect,
    pub(crate) id: Option<u32>,
    pub(crate) charset: Charset,
    pub(crate) pad: Pad,
    pub(crate) tie_break: bool,
    pub(crate) strength: Option<Strength>,
    pub(crate) locale: Option<String>,
    pub(crate) fidelity: Fidelity,
    pub(crate) note: Option<Cow<'static, str>>,
    pub(crate) data_version: Cow<'static, str>,
}

impl CollationInfo {
    /// An entry that is NO PAD and breaks no ties, for a dialect to fill in.
    pub(crate) fn new(
        dialect: Dialect,
        name: &str,
        charset: Charset,
        fidelity: Fidelity,
        data_version: impl Into<Cow<'static, str>>,
    ) -> Self {
        Self {
            name: format!("{dialect}:{name}"),
            dialect,
            id: None,
            charset,
            pad: Pad::None,
            tie_break: false,
            strength: None,
            locale: None,
            fidelity,
            note: None,
            data_version: data_version.into(),
        }
    }

    /// The full name, `dialect:name`, in its canonical spelling.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name as the engine spells it, without the dialect.
    pub fn bare_name(&self) -> &str {
        self.name.split_once(':').map_or(&self.name, |(_, s)| s)
    }

    /// Whose collation it is.
    pub fn dialect(&self) -> Dialect {
        self.dialect
    }

    /// The number by which the engine's wire protocol knows it.
    pub fn id(&self) -> Option<u32> {
        self.id
    }

    /// The charset of [`Encoded`](crate::Encoded) input.
    pub fn charset(&self) -> Charset {
        self.charset
    }

    /// What trailing spaces count for.
    pub fn pad(&self) -> Pad {
        self.pad
    }

    /// Whether strings that weigh the same are then ordered by their bytes.
    pub fn tie_break(&self) -> bool {
        self.tie_break
    }

    /// The finest difference that its weights tell, where the catalog states one.
    pub fn strength(&self) -> Option<Strength> {
        self.strength
    }

    /// The language whose order it follows, as a BCP 47 tag.
    pub fn locale(&self) -> Option<&str> {
        self.locale.as_deref()
    }

    /// How closely it follows its engine.
    pub fn fidelity(&self) -> Fidelity {
        self.fidelity
    }

    /// Where it departs from its engine, or the engine from itself.
    pub fn note(&self) -> Option<&str> {
        self.note.as_deref()
    }

    /// The source and version of its weights, such as `cldr-49.0.0` or `glibc-2.36`.
    pub fn data_version(&self) -> &str {
        &self.data_version
    }
}
