//! Rules as MySQL's 0900 collations apply them, which is not as CLDR means them: a tailored text
//! has its anchor's elements and then one more, which counts the relations since the reset.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result};
use collatrix::internal::rules::{Anchor, Rule};
use collatrix::internal::table::{Element, Sequence};

use super::cldr::Decompositions;
use super::ducet::UPPER_CASE;
use super::tables::primary;

/// What `[caseFirst upper]` adds to a tertiary weight.
const UPPER: u16 = 0x100;
const MIXED: u16 = 0x200;
const LOWER: u16 = 0x300;
/// The primary weight 0000, with its length to tell it from none.
const ZERO: u32 = 2;

/// One relation, with all that it takes from its reset.
#[derive(Clone, Default)]
pub struct Step {
    pub key: Sequence,
    /// The text of the reset, and then the relation's extension.
    pub anchor: Vec<u32>,
    before: Option<u8>,
    /// At each level, the relations since the reset or the last stronger one.
    pub counts: [u16; 3],
}

impl Step {
    fn equal(code: u32, anchor: Vec<u32>) -> Self {
        let (prefix, codes) = (Vec::new(), vec![code]);
        Self {
            key: Sequence { prefix, codes },
            anchor,
            ..Self::default()
        }
    }

    /// The character that it tailors, unless it is a contraction or has a context.
    pub fn single(&self) -> Option<u32> {
        match (&self.key.prefix[..], &self.key.codes[..]) {
            ([], &[code]) => Some(code),
            _ => None,
        }
    }
}

/// The relations of some rules. Those after `[last regular]` have no anchor.
pub fn steps(rules: &[Rule], unicode: &Decompositions) -> Vec<Step> {
    let (mut steps, mut reset) = (Vec::new(), Step::default());
    for rule in rules {
        match rule {
            Rule::Setting { .. } => {}
            Rule::Reset { before, anchor } => {
                (reset.before, reset.counts) = (*before, [0; 3]);
                reset.anchor = match anchor {
                    Anchor::Text(text) => unicode.compose(text),
                    Anchor::Position(_) => Vec::new(),
                };
            }
            Rule::Relation(relation) => {
                if let Some(level @ 1..=3) = relation.level.map(usize::from) {
                    reset.counts[level - 1] += 1;
                    reset.counts[level..].fill(0);
                }
                let mut step = reset.clone();
                step.key.prefix = unicode.compose(&relation.prefix);
                step.key.codes = unicode.compose(&relation.text);
                step.anchor.extend(unicode.compose(&relation.extension));
                steps.push(step);
            }
        }
    }
    steps
}

/// Adds the precomposed characters that inherit a letter's tailoring, or a mark's.
pub fn with_heirs(steps: Vec<Step>, unicode: &Decompositions) -> Vec<Step> {
    let named: BTreeSet<u32> = steps.iter().filter_map(Step::single).collect();
    let mut all = Vec::new();
    for step in steps {
        let letter = step.single();
        all.push(step);
        for letter in letter.into_iter() {
            let heirs = unicode.built_on(letter).filter(|(c, _)| !named.contains(c));
            all.extend(heirs.map(|(c, marks)| Step::equal(c, [vec![letter], marks].concat())));
        }
    }
    let tailored: BTreeSet<u32> = all.iter().filter_map(Step::single).collect();
    for (&code, parts) in &unicode.full {
        if !tailored.contains(&code) && parts[1..].iter().any(|mark| named.contains(mark)) {
            all.push(Step::equal(code, parts.clone()));
        }
    }
    all
}

/// A table that is being tailored.
pub struct Tailor {
    /// The elements of every code point before any step.
    pub root: Vec<Vec<Element>>,
    pub tailored: BTreeMap<Sequence, Vec<Element>>,
    /// The primary weight that the extra elements count up from.
    pub extra: u16,
    pub upper_first: bool,
}

fn case_of(element: &Element) -> u16 {
    match UPPER_CASE.contains(&element.tertiary) {
        true => UPPER,
        false => LOWER,
    }
}

impl Tailor {
    fn weigh(&self, mut codes: &[u32]) -> Vec<Element> {
        let mut elements = Vec::new();
        while let Some(&first) = codes.first() {
            let longest = (1..=codes.len()).rev().find_map(|len| {
                let (prefix, codes) = (Vec::new(), codes[..len].to_vec());
                Some((len, self.tailored.get(&Sequence { prefix, codes })?))
            });
            let (len, found) = longest.unwrap_or((1, &self.root[first as usize]));
            elements.extend(found);
            codes = &codes[len..];
        }
        elements
    }

    pub fn apply(&mut self, step: &Step) -> Result<()> {
        let mut elements = self.weigh(&step.anchor);
        if let Some(level) = step.before {
            let mut last_first = elements.iter_mut().rev();
            let lowered = last_first.find_map(|e| match level {
                1 => e.primary.checked_sub(primary(1)).map(|w| e.primary = w),
                2 => e.secondary.checked_sub(1).map(|w| e.secondary = w),
                _ => e.tertiary.checked_sub(1).map(|w| e.tertiary = w),
            });
            lowered.context("an anchor has no weight to go before")?;
        }
        let counted = |from: u16, count: u16| if count == 0 { 0 } else { from + count };
        let extra = Element {
            primary: primary(counted(self.extra, step.counts[0])),
            secondary: counted(0x115, step.counts[1]),
            tertiary: counted(0x20, step.counts[2]),
        };
        elements.extend(Some(extra).filter(|extra| *extra != Element::default()));
        // A contraction's first element is never skipped, so a primary weight of zero counts there.
        if let Some(first) = elements.first_mut().filter(|_| step.key.codes.len() > 1) {
            first.primary = first.primary.max(ZERO);
        }
        if self.upper_first {
            self.set_cases(&step.key.codes, &mut elements);
        }
        self.tailored.insert(step.key.clone(), elements);
        Ok(())
    }

    /// Each letter of the anchor takes the case of the text's letter at its place, and the last
    /// that of all the rest. One with no letter left loses its tertiary weight, as the h of þ does.
    fn set_cases(&self, text: &[u32], elements: &mut [Element]) {
        let own = text.iter().flat_map(|&code| &self.root[code as usize]);
        let mut cases = own.filter(|e| e.primary != 0).map(case_of);
        let is_letter = |e: &Element| (1..primary(self.extra)).contains(&e.primary);
        let (last, mut case) = (elements.iter().rposition(is_letter), LOWER);
        for (at, element) in elements.iter_mut().enumerate() {
            if is_letter(element) {
                match cases.next() {
                    Some(next) => case = next,
                    None => element.tertiary = 0,
                }
            }
            if Some(at) == last && cases.any(|other| other != case) {
                case = MIXED;
            }
            if element.tertiary != 0 {
                element.tertiary = (element.tertiary & 0xFF) | case;
            }
        }
    }

    /// Changes every element, tailored or not.
    pub fn change(&mut self, change: impl Fn(&mut Element)) {
        let all = self.root.iter_mut().chain(self.tailored.values_mut());
        all.flatten().for_each(change);
    }

    /// Moves the tailored characters into [`root`](Self::root), and leaves the sequences.
    pub fn settle(&mut self) {
        self.tailored.retain(|key, elements| {
            let is_single = key.prefix.is_empty() && key.codes.len() == 1;
            if is_single {
                self.root[key.codes[0] as usize] = std::mem::take(elements);
            }
            !is_single
        });
        if self.upper_first {
            self.change(|element| {
                if (1..0x20).contains(&element.tertiary) {
                    element.tertiary |= case_of(element);
                }
            });
        }
    }
}
