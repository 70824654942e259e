//! The classes of characters that an engine's LIKE takes for the same, as recorded from it.
//! compat/like/README.md describes the file.

use std::sync::Arc;

use super::equivalence::Identity;
use crate::charset::Charset;
use crate::collation::letter::{Kind, Letter};
use crate::data::DataSet;
use crate::error::Result;

/// The class of the characters that count for nothing.
const DROPPED: u32 = 0;

pub(crate) struct Classes {
    /// Whether the codes are code points, and not bytes.
    is_unicode: bool,
    /// Each code with its class, in order.
    by_code: Vec<(u32, u32)>,
    members: Vec<Vec<u32>>,
}

impl Classes {
    /// Those on the line that has this name, if one has.
    pub fn find(set: &DataSet, name: &str) -> Result<Option<Arc<Self>>> {
        let mut lines = set.text()?.lines().filter_map(|line| line.split_once('\t'));
        let line = lines.find(|line| line.0.split(' ').any(|listed| listed == name));
        let damaged = || set.damaged(format_args!("the line of {name} is malformed"));
        let load = |(names, text)| set.part(names, || Self::parse(text).ok_or_else(damaged));
        line.map(load).transpose()
    }

    pub fn named(set: &DataSet, name: &str) -> Result<Arc<Self>> {
        Self::find(set, name)?.ok_or_else(|| set.damaged(format_args!("it has no line {name}")))
    }

    fn parse(text: &str) -> Option<Self> {
        let mut fields = text.split('\t');
        let is_unicode = match fields.next()? {
            "unicode" => true,
            "bytes" | "pages" => false,
            _ => return None,
        };
        let codes = |class: &str| {
            let codes = class.split_terminator(',');
            codes
                .map(|code| u32::from_str_radix(code, 16).ok())
                .collect()
        };
        let members = fields.flat_map(|field| field.split(' ')).map(codes);
        let members: Vec<Vec<u32>> = members.collect::<Option<_>>()?;
        let classes = members.iter().zip(0..);
        let mut by_code: Vec<_> = classes
            .flat_map(|(codes, class)| codes.iter().map(move |code| (*code, class)))
            .collect();
        by_code.sort_unstable();
        Some(Self {
            is_unicode,
            by_code,
            members,
        })
    }

    pub fn drops_letters(&self) -> bool {
        self.members.first().is_some_and(|codes| !codes.is_empty())
    }

    /// Whether the line has this code at all.
    pub fn lists(&self, code: u32) -> bool {
        (self.by_code.binary_search_by_key(&code, |entry| entry.0)).is_ok()
    }

    fn class(&self, letter: Letter, charset: Charset) -> Option<u32> {
        let code = match (self.is_unicode, letter.bytes()) {
            (true, _) => letter.char(charset)?.into(),
            (false, &[byte]) => byte.into(),
            (false, _) => return None,
        };
        let at = self.by_code.binary_search_by_key(&code, |entry| entry.0);
        self.by_code.get(at.ok()?).map(|entry| entry.1)
    }

    pub(in crate::collation) fn identify(
        &self,
        letter: Letter,
        charset: Charset,
    ) -> Option<Identity> {
        match self.class(letter, charset) {
            Some(DROPPED) => None,
            Some(class) => Some(Identity::Class(class)),
            None => Some(Identity::Letter(letter)),
        }
    }

    /// The letters of the charset that are in the class of this one.
    pub(in crate::collation) fn members(&self, letter: Letter, charset: Charset) -> Vec<Letter> {
        match self.class(letter, charset) {
            Some(class) => self.letters(class, charset).chain([letter]).collect(),
            None => vec![letter],
        }
    }

    /// The letters of the charset that count for nothing.
    pub(in crate::collation) fn dropped(&self, charset: Charset) -> impl Iterator<Item = Letter> {
        self.letters(DROPPED, charset)
    }

    fn letters(&self, class: u32, charset: Charset) -> impl Iterator<Item = Letter> {
        let codes = self.members.get(class as usize).into_iter().flatten();
        let member = move |&code: &u32| match self.is_unicode {
            true => char::from_u32(code).map(|c| Letter::of_char(c, charset)),
            false => Some(Letter::new(Kind::Own, &[code as u8])),
        };
        codes.filter_map(member).filter(|member| member.is_own())
    }
}
