//! Matching by runs, as PostgreSQL 18 does under a nondeterministic collation.
//!
//! Trying every substring at every place would take cubic time. Here the text is read once for each
//! run, and a substring is given up as soon as its weights show that it cannot grow into a match.

use std::ops::{ControlFlow, Range};

use smallvec::SmallVec;

use super::pattern::Token;
use crate::collation::Collation;
use crate::collation::letter::{Kind, Letter};
use crate::order::{Form, Mode, Sink};

/// After this many characters in a row that leave a key as it was, further ones are passed over.
/// It is the most marks that Unicode's stream-safe format lets a letter have.
const IDLE_LIMIT: usize = 30;

type Bytes = SmallVec<[u8; 48]>;

pub(super) struct Runs(Vec<Step>);

enum Step {
    Run(Run),
    One,
    Many,
}

/// Some literal text, by its key.
pub(super) struct Run {
    key: Bytes,
    is_ignorable: bool,
}

/// A substring that may yet grow into a match.
struct Candidate {
    start: usize,
    text: Bytes,
    key: Bytes,
    /// How many of its characters changed its key.
    changes: usize,
    /// How many in a row have not.
    idle: usize,
}

fn key(collation: &Collation, text: &[u8], form: Form) -> Bytes {
    let mode = Mode { form, pad: false };
    let write = |sink: &mut Sink<'_>| collation.order().write_key(text, mode, sink);
    Sink::collect(text.len(), write, Bytes::from_slice)
}

impl Run {
    pub fn new(collation: &Collation, text: &[u8], form: Form) -> Self {
        let key_of = |text| key(collation, text, form);
        let key = key_of(text);
        Self {
            is_ignorable: key == key_of(&[]),
            key,
        }
    }

    /// Letters outside the charset come from UTF-8 input, and can be weighed only in that form.
    fn of_letters(collation: &Collation, letters: &[Letter]) -> Self {
        let is_utf8 = letters.iter().any(|letter| letter.kind == Kind::Foreign);
        let mut text = Vec::new();
        for letter in letters {
            match letter.char(collation.info().charset).filter(|_| is_utf8) {
                Some(c) => text.extend(c.encode_utf8(&mut [0; 4]).bytes()),
                None => text.extend(letter.bytes()),
            }
        }
        let form = if is_utf8 { Form::Utf8 } else { Form::Encoded };
        Self::new(collation, &text, form)
    }

    /// Reports the substrings that equal the run, in the order of their ends. It asks `may_start`
    /// about each place before the end of the text, until that says that there will be no more.
    pub fn scan(
        &self,
        collation: &Collation,
        (text, form): (&[u8], Form),
        mut may_start: impl FnMut(usize) -> Option<bool>,
        mut found: impl FnMut(Range<usize>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let (mut live, mut start) = (Vec::<Candidate>::new(), 0);
        for (letter, end) in collation.reader(form).letters(text) {
            match may_start(start) {
                None if live.is_empty() => break,
                None | Some(false) => {}
                Some(true) => {
                    if self.is_ignorable {
                        found(start..start)?;
                    }
                    live.push(Candidate {
                        start,
                        text: Bytes::new(),
                        key: Bytes::new(),
                        changes: 0,
                        idle: 0,
                    });
                }
            }
            let bytes = text.get(start..end).unwrap_or_default();
            live.retain_mut(|candidate| self.grow(collation, candidate, letter, bytes, form));
            if let Some(first) = live.iter().find(|candidate| candidate.key == self.key) {
                found(first.start..end)?;
            }
            // Those that have long been idle, with one key, have one future.
            live.dedup_by(|a, b| a.idle.min(b.idle) >= IDLE_LIMIT && a.key == b.key);
            start = end;
        }
        ControlFlow::Continue(())
    }

    /// Adds a letter to a candidate, and says whether it is still one.
    fn grow(
        &self,
        collation: &Collation,
        candidate: &mut Candidate,
        letter: Letter,
        bytes: &[u8],
        form: Form,
    ) -> bool {
        let len = candidate.text.len();
        candidate.text.extend_from_slice(bytes);
        let (text, mode) = (&candidate.text, Mode { form, pad: false });
        let stem = |sink: &mut Sink<'_>| collation.order().write_stem(text, mode, sink);
        if !Sink::collect(text.len(), stem, |stem| self.key.starts_with(stem))
            && !collation.contractions().may_continue(letter)
        {
            return false;
        }
        let key = key(collation, text, form);
        if key != candidate.key {
            (candidate.key, candidate.idle) = (key, 0);
            candidate.changes += 1;
        } else if candidate.idle < IDLE_LIMIT {
            candidate.idle += 1;
        } else {
            candidate.text.truncate(len);
        }
        // Heaps of accents, and long numbers, never show in the stem.
        candidate.changes <= self.key.len() * 4 + 8
    }
}

impl Runs {
    pub fn new(collation: &Collation, tokens: &[Token]) -> Self {
        let (mut steps, mut letters) = (Vec::new(), Vec::new());
        let end_run = |letters: &mut Vec<Letter>| {
            let letters = std::mem::take(letters);
            (!letters.is_empty()).then(|| Step::Run(Run::of_letters(collation, &letters)))
        };
        for token in tokens {
            match *token {
                Token::Literal(letter) => letters.push(letter),
                Token::One => steps.extend(end_run(&mut letters).into_iter().chain([Step::One])),
                Token::Many => steps.extend(end_run(&mut letters).into_iter().chain([Step::Many])),
            }
        }
        steps.extend(end_run(&mut letters));
        Self(steps)
    }

    pub fn matches(&self, collation: &Collation, text: &[u8], form: Form) -> bool {
        let reader = collation.reader(form);
        // The places that the steps so far can reach, in order; after `%`, all from the first on.
        let (mut places, mut is_open) = (SmallVec::<[usize; 8]>::from_slice(&[0]), false);
        for (at, step) in self.0.iter().enumerate() {
            let Some(&first) = places.first() else {
                return false;
            };
            let rest = text.get(first..).unwrap_or_default();
            let mut next = SmallVec::new();
            match step {
                Step::Many => {
                    is_open = true;
                    continue;
                }
                // `%_` is `_%`.
                Step::One if is_open => {
                    places = reader.first(rest).iter().map(|l| first + l.1).collect();
                    continue;
                }
                Step::One => next.extend(places.iter().filter_map(|&place| {
                    let (_, len) = reader.first(text.get(place..)?)?;
                    Some(place + len)
                })),
                Step::Run(run) => {
                    let wants_first = matches!(self.0.get(at + 1), Some(Step::Many));
                    let mut starts = places.iter().peekable();
                    let may_start = |place| match is_open {
                        true => Some(true),
                        false => starts
                            .peek()
                            .is_some()
                            .then(|| starts.next_if(|start| **start == first + place).is_some()),
                    };
                    let _ = run.scan(collation, (rest, form), may_start, |found| {
                        if next.last() != Some(&(first + found.end)) {
                            next.push(first + found.end);
                        }
                        match wants_first {
                            true => ControlFlow::Break(()),
                            false => ControlFlow::Continue(()),
                        }
                    });
                }
            }
            (places, is_open) = (next, false);
        }
        (places.last()).is_some_and(|last| is_open || *last == text.len())
    }
}
