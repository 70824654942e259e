//! Which characters LIKE takes for the same. No engine's answer is quite that of its `=`.

use smallvec::SmallVec;

use super::recorded::Classes;
use crate::attributes::Strength;
use crate::collation::Collation;
use crate::collation::letter::Letter;
use crate::name::Dialect;
use crate::order::{Form, Mode, Sink};

/// How the literal parts of a pattern match.
#[derive(Clone, Copy)]
pub(in crate::collation) enum Matching {
    /// A character at a time.
    Letters(Likeness),
    /// All the characters between two wildcards match any text that compares equal to them.
    Runs,
}

#[derive(Clone, Copy)]
pub(in crate::collation) enum Likeness {
    /// A character matches itself alone.
    Same,
    AsciiCase,
    /// Characters match if they weigh the same, unless one of them is set apart.
    Weights(Apart),
    /// The engine has a table for LIKE that is not its table of weights.
    Recorded(&'static Classes),
}

/// The characters that match themselves alone, whatever they weigh.
#[derive(Clone, Copy)]
pub(in crate::collation) enum Apart {
    None,
    /// In MySQL's East Asian charsets.
    MultiByte,
    /// In UCA collations, those on the pages whose weights the engine computes and does not store.
    /// A tailoring may also part a few characters from others of their weight, or join the kana.
    Implicit {
        pages: &'static Classes,
        parted: Option<&'static Classes>,
    },
}

/// What characters that match have in common.
#[derive(Clone, Debug, Eq, Hash, PartialEq)]
pub(in crate::collation) enum Identity {
    Letter(Letter),
    Class(u32),
    Key(SmallVec<[u8; 24]>),
}

impl Collation {
    pub(in crate::collation) fn matching(&self) -> Matching {
        *self.0.matching.get_or_init(|| self.choose_matching())
    }

    fn choose_matching(&self) -> Matching {
        let info = self.info();
        let is_binary = self.order().is_bytewise(Form::Encoded);
        Matching::Letters(match info.dialect {
            Dialect::Sqlite => Likeness::AsciiCase,
            _ if is_binary => Likeness::Same,
            Dialect::Firebird => self.firebird_likeness(),
            Dialect::Mysql | Dialect::Mariadb => self.mysql_likeness(),
            Dialect::Binary => Likeness::Same,
            Dialect::Postgres | Dialect::Icu | Dialect::Custom if info.tie_break => Likeness::Same,
            Dialect::Postgres | Dialect::Icu | Dialect::Custom => return Matching::Runs,
            Dialect::Cubrid | Dialect::Scratchbird | Dialect::Sharpcoredb | Dialect::Sqlserver => {
                Likeness::Weights(Apart::None)
            }
        })
    }

    fn firebird_likeness(&self) -> Likeness {
        let mut parts = self.info().bare_name().split('+');
        let base = parts.next().unwrap_or_default();
        let classes = match (base.contains("UNICODE"), self.info().strength) {
            (true, Some(Strength::Primary)) => Classes::named("UNICODE_CI_AI"),
            (true, Some(Strength::Secondary)) => Classes::named("UNICODE_CI"),
            (true, _) => None,
            (false, _) => {
                let folds = parts.filter(|part| ["ci", "ai", "ci=0", "ai=0"].contains(part));
                let parts: Vec<&str> = [base].into_iter().chain(folds).collect();
                Classes::named(&parts.join("+"))
            }
        };
        classes.map_or(Likeness::Same, Likeness::Recorded)
    }

    fn mysql_likeness(&self) -> Likeness {
        let (name, charset) = (self.info().bare_name(), self.info().charset);
        let has = |words: &[&str]| words.iter().any(|word| name.contains(word));
        if let Some(classes) = Classes::named(name) {
            return Likeness::Recorded(classes);
        }
        if name.ends_with("_bin") {
            return Likeness::Same;
        }
        if !charset.is_utf8() && charset.min_bytes() == 1 && !has(&["gb18030"]) {
            return Likeness::Weights(Apart::MultiByte);
        }
        let tailoring = name.split_once('_').map_or(name, |(_, rest)| rest);
        let family = match () {
            () if has(&["_general_", "_tolower_"]) => "",
            () if has(&["_ja_0900_", "_zh_0900_"]) => tailoring.trim_end_matches("_ks"),
            () if has(&["_0900_"]) => name
                .get(name.len() - "0900_ai_ci".len()..)
                .unwrap_or_default(),
            () if has(&["_uca1400_"]) => name.get(name.len() - "ai_ci".len()..).unwrap_or_default(),
            () if has(&["_w2"]) => "thai_520_w2",
            () if has(&["_520_", "_myanmar_"]) => "unicode_520_ci",
            () => "unicode_ci",
        };
        let parted = Classes::named(&format!("*_{}", tailoring.replace("nopad_", "")));
        let pages = Classes::named(family);
        Likeness::Weights(pages.map_or(Apart::None, |pages| Apart::Implicit { pages, parted }))
    }
}

impl Likeness {
    pub fn is_same(self) -> bool {
        matches!(self, Self::Same)
    }

    /// Whether some characters count for nothing, not even for `_`.
    pub fn drops_letters(self) -> bool {
        matches!(self, Self::Recorded(classes) if classes.drops_letters())
    }

    /// The identity of a letter, or `None` if it counts for nothing.
    pub fn identify(self, collation: &Collation, letter: Letter) -> Option<Identity> {
        let charset = collation.info().charset;
        Some(match self {
            _ if !letter.is_own() => Identity::Letter(letter),
            Self::Same => Identity::Letter(letter),
            Self::AsciiCase => match letter.char(charset).filter(char::is_ascii_alphabetic) {
                Some(c) => Identity::Class(c.to_ascii_lowercase().into()),
                None => Identity::Letter(letter),
            },
            Self::Recorded(classes) => return classes.identify(letter, charset),
            Self::Weights(apart) if apart.holds(collation, letter) => Identity::Letter(letter),
            Self::Weights(apart) => {
                if let Apart::Implicit {
                    parted: Some(parted),
                    ..
                } = apart
                    && let Some(class @ Identity::Class(_)) = parted.identify(letter, charset)
                {
                    return Some(class);
                }
                let (form, pad) = (Form::Encoded, false);
                let mut text = SmallVec::<[u8; 8]>::from_slice(letter.bytes());
                // MariaDB pads the lower levels of a key, and SharpCoreDB trims it, but LIKE does
                // neither. A last character that is like a space at no level prevents both.
                if matches!(apart, Apart::Implicit { .. })
                    || collation.info().dialect == Dialect::Sharpcoredb
                {
                    text.extend_from_slice(Letter::of_char('①', charset).bytes());
                }
                let write = |sink: &mut Sink<'_>| {
                    (collation.order()).write_key(&text, Mode { form, pad }, sink);
                };
                Identity::Key(Sink::collect(0, write, SmallVec::from_slice))
            }
        })
    }

    /// Letters among which is, for each letter that matches this one, one of the same weight.
    pub fn variants(self, collation: &Collation, letter: Letter) -> Vec<Letter> {
        let charset = collation.info().charset;
        match (self, letter.char(charset)) {
            (Self::AsciiCase, Some(c)) if c.is_ascii_alphabetic() => {
                let cases = [c.to_ascii_lowercase(), c.to_ascii_uppercase()];
                cases.map(|c| Letter::of_char(c, charset)).to_vec()
            }
            (Self::Recorded(classes), _) => classes.members(letter, charset),
            _ => vec![letter],
        }
    }
}

impl Apart {
    fn holds(self, collation: &Collation, letter: Letter) -> bool {
        match self {
            Self::None => false,
            Self::MultiByte => letter.bytes().len() > 1,
            Self::Implicit { pages, .. } => {
                let c = letter.char(collation.info().charset);
                c.is_some_and(|c| pages.lists(u32::from(c) >> 8))
            }
        }
    }
}
