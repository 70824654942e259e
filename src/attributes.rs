//! Padding and strength, which every layer speaks of.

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

/// Has each variant of a type print as a word.
macro_rules! words {
    ($type:ty: $($variant:ident => $word:literal),*) => {
        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(match self {
                    $(Self::$variant => $word,)*
                })
            }
        }
    };
}
pub(crate) use words;

words!(Pad: None => "none", Space => "space", Trim => "trim");
words!(Strength: Primary => "primary", Secondary => "secondary", Tertiary => "tertiary",
    Quaternary => "quaternary", Identical => "identical");
