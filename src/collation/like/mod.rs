//! LIKE, starts-with, contains and find, in each dialect's meaning.

mod automaton;
mod classes;
mod equivalence;
mod pattern;
mod pieces;
mod runs;
mod search;

use std::fmt;

use self::automaton::Automaton;
pub(crate) use self::classes::Classes;
pub(crate) use self::equivalence::{Equivalence, Matching};
use self::pattern::Token;
pub(crate) use self::pattern::{EscapingWildcard, Syntax};
use self::pieces::Pieces;
use self::runs::Runs;
use super::index::KeyRange;
use super::letter::{Letter, Reader};
use super::{Collation, Input};
use crate::error::Result;
use crate::order::Form;

/// A compiled LIKE pattern. Threads can share it.
///
/// `%` stands for any number of characters, and `_` for one. What the other characters match is
/// up to the collation's dialect:
///
/// | Dialect | They match |
/// |---|---|
/// | `mysql`, `mariadb`, `cubrid`, `scratchbird`, `sharpcoredb`, `sqlserver` | a character at a time, those that weigh the same |
/// | `firebird` | a character at a time, those that differ only in the case or accents that the collation ignores |
/// | `postgres`, `icu`, `custom`, `binary` | with a tie-break or a binary order, themselves; otherwise a run at a time, any text that compares equal |
/// | `sqlite` | themselves, in either ASCII case, whatever the collation |
///
/// Trailing spaces always count, and matching takes time linear in the text.
///
/// ```
/// use collatrix::Collation;
///
/// let like = Collation::named("icu:de-u-ks-level1")?.like("strass%")?;
/// assert!(like.matches("Straße"));
/// assert!(!like.matches("Strand"));
/// # Ok::<(), collatrix::Error>(())
/// ```
pub struct Like {
    collation: Collation,
    matcher: Matcher,
    /// A quicker way, for text in the forms that it names.
    pieces: Option<Pieces>,
    /// The letters before the first wildcard.
    prefix: Vec<Letter>,
    /// Whether the rest of the pattern is `%`.
    is_prefix_only: bool,
}

enum Matcher {
    Letters(Automaton),
    Runs(Runs),
}

impl Collation {
    /// Compiles a LIKE pattern with the dialect's default escape character: none in Firebird,
    /// SQLite and SQL Server, and a backslash elsewhere.
    ///
    /// It fails as [`like_with_escape`](Self::like_with_escape) does.
    pub fn like<T: Input + ?Sized>(&self, pattern: &T) -> Result<Like> {
        self.like_with_escape(pattern, self.0.conventions.syntax.default_escape)
    }

    /// Compiles a LIKE pattern with this escape character, or with none.
    ///
    /// It fails with [`InvalidPattern`](crate::ErrorKind::InvalidPattern) where the engine refuses
    /// the use of the escape character, and with [`TooLong`](crate::ErrorKind::TooLong) past
    /// [`Like::MAX_CHARS`].
    ///
    /// ```
    /// let english = collatrix::Collation::named("icu:en")?;
    /// let like = english.like_with_escape("100!%", Some('!'))?;
    /// assert!(like.matches("100%") && !like.matches("1000"));
    /// # Ok::<(), collatrix::Error>(())
    /// ```
    pub fn like_with_escape<T: Input + ?Sized>(
        &self,
        pattern: &T,
        escape: Option<char>,
    ) -> Result<Like> {
        Like::new(self, pattern.input_bytes(), T::FORM, escape)
    }

    pub(super) fn reader(&self, form: Form) -> Reader {
        Reader::new(self.info().charset, form)
    }
}

impl Like {
    /// The most characters that a pattern may have.
    pub const MAX_CHARS: usize = 16_384;

    fn new(
        collation: &Collation,
        pattern: &[u8],
        form: Form,
        escape: Option<char>,
    ) -> Result<Self> {
        let tokens = pattern::parse(collation, pattern, form, escape)?;
        let prefix: Vec<Letter> = tokens.iter().map_while(Token::letter).collect();
        let (matcher, pieces) = match collation.matching() {
            Matching::Runs => (Matcher::Runs(Runs::new(collation, &tokens)), None),
            Matching::Letters(equivalence) => (
                Matcher::Letters(Automaton::new(collation, equivalence, &tokens)),
                equivalence
                    .is_exact()
                    .then(|| Pieces::new(&tokens))
                    .flatten(),
            ),
        };
        Ok(Self {
            collation: collation.clone(),
            matcher,
            pieces,
            is_prefix_only: tokens.get(prefix.len()..) == Some(&[Token::Many]),
            prefix,
        })
    }

    /// Whether the whole of `text` matches. It need not have the pattern's form.
    #[inline]
    pub fn matches<T: Input + ?Sized>(&self, text: &T) -> bool {
        self.matches_bytes(text.input_bytes(), T::FORM)
    }

    fn matches_bytes(&self, text: &[u8], form: Form) -> bool {
        match (&self.pieces, &self.matcher) {
            (Some(pieces), _) if self.collation.reader(form).is_searchable() => {
                pieces.matches(text)
            }
            (_, Matcher::Letters(automaton)) => automaton.matches(&self.collation, text, form),
            (_, Matcher::Runs(runs)) => runs.matches(&self.collation, text, form),
        }
    }

    /// A range that holds the key of every text that matches.
    ///
    /// ```
    /// let czech = collatrix::Collation::named("icu:cs")?;
    /// let like = czech.like("mac%")?;
    /// // "ch" sorts after "h", so this is not among the words that start with "mac".
    /// assert!(like.matches("machr"));
    /// assert!(like.range().contains(&czech.key("machr")));
    /// assert!(!like.range().contains(&czech.key("med")));
    /// # Ok::<(), collatrix::Error>(())
    /// ```
    pub fn range(&self) -> KeyRange {
        (self.collation).range_of_letters(&self.prefix, self.is_prefix_only)
    }
}

impl fmt::Debug for Like {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Like")
            .field("collation", &self.collation)
            .finish_non_exhaustive()
    }
}
