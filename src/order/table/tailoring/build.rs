//! From resets and relations to a patch on DUCET.
//!
//! DUCET's weights leave their low bits free. A relation makes a node in the gap after one of them,
//! and since a later rule may go in front of it, the nodes are numbered only at the end.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;
use std::sync::Arc;

use super::groups::Groups;
use crate::error::Result;
use crate::order::table::codes::Nfd;
use crate::order::table::levels::{CASE_SHIFT, FINE_BITS};
use crate::order::table::scanner::HIGH_PRIMARY;
use crate::order::table::weights::{MAX_ELEMENTS, MAX_PREFIX};
use crate::order::table::{Draft, Element, Sequence, Table, embedded};
use crate::rules::{Anchor, Cause, Relation};

/// The most code points that a tailored text may have, once decomposed.
const MAX_CODES: usize = 32;
/// The distance between DUCET's weights at each level.
const UNITS: [u32; 3] = [1 << 16, 1 << FINE_BITS, 1 << FINE_BITS];
const COMMON: [u32; 3] = [0, 0x20 << FINE_BITS, 2 << FINE_BITS];
/// The last weight before the first accent's. All those above the common one are free.
const BEFORE_ACCENTS: u32 = 0x40 << FINE_BITS;
const LAST_TERTIARY: u32 = 0x1F << FINE_BITS;
const MIXED_CASE: u16 = 1;

#[derive(Clone, Copy, Debug, Eq, Hash, PartialEq)]
enum Weight {
    Fixed(u32),
    Node(usize),
}

use Weight::{Fixed, Node};

/// A collation element whose weights may not be numbered yet.
#[derive(Clone, Copy)]
struct Pending {
    weights: [Weight; 3],
    case: u16,
    quaternary: u16,
}

impl Pending {
    fn new(weights: [u32; 3]) -> Self {
        Self {
            weights: weights.map(Fixed),
            case: 0,
            quaternary: 0,
        }
    }

    fn of(element: Element) -> Self {
        let tertiary = element.tertiary & ((1 << CASE_SHIFT) - 1);
        Self {
            case: element.tertiary >> CASE_SHIFT,
            ..Self::new([element.primary, element.secondary.into(), tertiary.into()])
        }
    }

    /// Whether it has a weight at this level, counted from 0, or at an earlier one.
    fn reaches(&self, level: usize) -> bool {
        self.weights.iter().take(level + 1).any(|&w| w != Fixed(0))
    }
}

/// The room after a fixed weight, among elements that agree at the earlier levels.
struct Gap {
    after: u32,
    first: Option<usize>,
    last: Option<usize>,
    len: u32,
}

struct Link {
    gap: usize,
    previous: Option<usize>,
    next: Option<usize>,
}

pub(super) struct Builder {
    base: Arc<Table>,
    nfd: &'static Nfd,
    gaps: Vec<Gap>,
    gap_ids: HashMap<(Vec<Weight>, u32), usize>,
    nodes: Vec<Link>,
    tailored: BTreeMap<Sequence, Vec<Pending>>,
    suppressed: Vec<RangeInclusive<char>>,
    /// What the next relation comes after.
    position: Vec<Pending>,
}

impl Builder {
    pub fn new() -> Result<Self> {
        Ok(Self {
            base: embedded("unicode/ducet1400")?,
            nfd: Nfd::pinned()?,
            gaps: Vec::new(),
            gap_ids: HashMap::new(),
            nodes: Vec::new(),
            tailored: BTreeMap::new(),
            suppressed: Vec::new(),
            position: Vec::new(),
        })
    }

    pub fn base(&self) -> &Table {
        &self.base
    }

    /// Drops DUCET's contractions that start with these characters.
    pub fn suppress(&mut self, set: Vec<RangeInclusive<char>>) {
        self.suppressed.extend(set);
    }

    fn codes(&self, text: &str) -> Result<Vec<u32>, Cause> {
        let codes: Vec<u32> = self.nfd.of(text.chars()).take(MAX_CODES + 1).collect();
        match codes.len() > MAX_CODES {
            true => Err(format!("a text has more than {MAX_CODES} characters")),
            false => Ok(codes),
        }
    }

    /// The elements of some codes in DUCET, under the rules so far if `is_tailored`.
    fn weigh(&self, mut codes: &[u32], is_tailored: bool) -> Vec<Pending> {
        let exactly = |codes: &[u32]| {
            let key = Sequence {
                prefix: Vec::new(),
                codes: codes.to_vec(),
            };
            if let Some(elements) = self.tailored.get(&key).filter(|_| is_tailored) {
                return Some(elements.clone());
            }
            let elements = match codes {
                &[code] => self.base.elements(code)?,
                _ => self.base.find_sequence(&[], codes)?.to_vec(),
            };
            Some(elements.into_iter().map(Pending::of).collect())
        };
        let mut all = Vec::new();
        while let Some((len, elements)) = (1..=codes.len())
            .rev()
            .find_map(|len| Some((len, exactly(&codes[..len])?)))
        {
            all.extend(elements);
            codes = &codes[len..];
        }
        all
    }

    fn special(position: &str, groups: &Groups) -> Result<Pending, Cause> {
        let primary = |weight| Pending::new([weight, COMMON[1], COMMON[2]]);
        Ok(match position {
            "first tertiary ignorable" | "last tertiary ignorable" => Pending::new([0; 3]),
            "first secondary ignorable" | "last secondary ignorable" => {
                Pending::new([0, 0, LAST_TERTIARY])
            }
            "first primary ignorable" => Pending::new([0, BEFORE_ACCENTS + UNITS[1], COMMON[2]]),
            "last primary ignorable" => Pending::new([0, 0x1F0 << FINE_BITS, COMMON[2]]),
            "first variable" => primary(groups.start("space")? + UNITS[0]),
            "last variable" | "variable top" => primary(groups.start("symbol")? - UNITS[0]),
            "first regular" => primary(groups.start("symbol")? + UNITS[0]),
            "last regular" | "top" => primary(groups.start("Hani")?),
            "first implicit" => primary(0xFB40_CE00),
            "first trailing" => primary(0xFC00_0000),
            _ => return Err(format!("cannot reset to [{position}]")),
        })
    }

    pub fn reset(
        &mut self,
        before: Option<u8>,
        anchor: &Anchor,
        groups: &Groups,
    ) -> Result<(), Cause> {
        self.position = match anchor {
            Anchor::Text(text) => self.weigh(&self.codes(text)?, true),
            Anchor::Position(position) => vec![Self::special(position, groups)?],
        };
        let Some(level) = before.map(|level| usize::from(level) - 1) else {
            return Ok(());
        };
        let mut last = self.take_last(level);
        last.weights[level] = match last.weights[level] {
            Node(node) => {
                let Link { gap, previous, .. } = self.nodes[node];
                previous.map_or(Fixed(self.gaps[gap].after), Node)
            }
            Fixed(weight) if weight <= UNITS[level] => {
                return Err("nothing can go before what is ignorable at that level".into());
            }
            Fixed(weight) => {
                let is_implicit = weight % UNITS[level] != 0;
                let previous = weight - if is_implicit { 1 } else { UNITS[level] };
                let gap = self.gap(&last.weights[..level], previous);
                self.gaps[gap].last.map_or(Fixed(previous), Node)
            }
        };
        self.position.push(last);
        Ok(())
    }

    /// Removes the position's last element that reaches `level`, and the weaker ones after it.
    fn take_last(&mut self, level: usize) -> Pending {
        let mut dropped = std::iter::from_fn(|| self.position.pop());
        let last = dropped.find(|element| element.reaches(level));
        last.unwrap_or(Pending::new([0; 3]))
    }

    fn gap(&mut self, earlier: &[Weight], after: u32) -> usize {
        let id = self.gap_ids.entry((earlier.to_vec(), after));
        *id.or_insert_with(|| {
            self.gaps.push(Gap {
                after,
                first: None,
                last: None,
                len: 0,
            });
            self.gaps.len() - 1
        })
    }

    /// A new weight just after that of `element` at `level`.
    fn insert(&mut self, element: &Pending, level: usize) -> Result<Weight, Cause> {
        let (id, previous) = match (element.weights[level], level) {
            (Node(node), _) => (self.nodes[node].gap, Some(node)),
            (Fixed(0), 0) => return Err("< cannot follow an ignorable character; use <<".into()),
            // What is ignorable at one level must outweigh, at the next, all that is not.
            (Fixed(0), 1) => (self.gap(&element.weights[..1], BEFORE_ACCENTS), None),
            (Fixed(0), _) => (self.gap(&element.weights[..2], LAST_TERTIARY), None),
            (Fixed(weight), _) => (self.gap(&element.weights[..level], weight), None),
        };
        let (gap, node) = (&mut self.gaps[id], self.nodes.len());
        let room = match level {
            0 if gap.after % UNITS[0] == 0 => 2 * (UNITS[0] - 1),
            0 => UNITS[0],
            1 if gap.after == COMMON[1] => BEFORE_ACCENTS - COMMON[1],
            _ => UNITS[level],
        };
        gap.len += 1;
        if gap.len >= room {
            return Err(format!("only {} weights fit at this place", room - 1));
        }
        let next = match previous {
            Some(previous) => self.nodes[previous].next.replace(node),
            None => gap.first.replace(node),
        };
        match next {
            Some(next) => self.nodes[next].previous = Some(node),
            None => gap.last = Some(node),
        }
        self.nodes.push(Link {
            gap: id,
            previous,
            next,
        });
        Ok(Node(node))
    }

    pub fn relate(&mut self, relation: &Relation) -> Result<(), Cause> {
        match relation.level.map(|level| usize::from(level) - 1) {
            None => {}
            Some(3) => {
                let mut last = self.take_last(2);
                last.quaternary += 1;
                if last.quaternary > 3 || !last.reaches(2) {
                    return Err("there is no room for <<<< at this place".into());
                }
                self.position.push(last);
            }
            Some(level) => {
                let last = self.take_last(level);
                let mut next = Pending::new(COMMON);
                next.weights[..level].copy_from_slice(&last.weights[..level]);
                next.weights[level] = self.insert(&last, level)?;
                self.position.push(next);
            }
        }
        let key = Sequence {
            prefix: self.codes(&relation.prefix)?,
            codes: self.codes(&relation.text)?,
        };
        let mut elements = self.position.clone();
        self.set_cases(&key.codes, &mut elements);
        elements.extend(self.weigh(&self.codes(&relation.extension)?, true));
        elements.retain(|element| element.reaches(2));
        check(&key, &elements)?;
        self.tailored.insert(key, elements);
        Ok(())
    }

    /// Gives each letter's element the case that DUCET gives the letter at the same place in the
    /// text. The last takes the case of all that remain.
    fn set_cases(&self, codes: &[u32], elements: &mut [Pending]) {
        let letters = self
            .weigh(codes, false)
            .into_iter()
            .filter(|s| s.reaches(0));
        let mut cases = letters.map(|element| element.case);
        let last = elements.iter().rposition(|element| element.reaches(0));
        for (at, element) in elements.iter_mut().enumerate() {
            let case = if element.reaches(0) {
                cases.next()
            } else {
                None
            };
            element.case = case.unwrap_or(0);
            if Some(at) == last && cases.any(|other| other != element.case) {
                element.case = MIXED_CASE;
            }
        }
    }

    pub fn finish(self) -> Table {
        let mut places = vec![(0, 0); self.nodes.len()];
        for gap in &self.gaps {
            let nodes = std::iter::successors(gap.first, |&node| self.nodes[node].next);
            (1..)
                .zip(nodes)
                .for_each(|(at, node)| places[node] = (gap.after, at));
        }
        let mut draft = Draft::default();
        for (key, pending) in self.tailored {
            let elements = pending.iter().flat_map(|s| number(s, &places)).collect();
            match (&key.prefix[..], &key.codes[..]) {
                ([], &[code]) => draft.singles.insert(code, elements),
                _ => draft.sequences.insert(key, elements),
            };
        }
        let is_suppressed = |key: &Sequence| {
            let first = key.codes.first().and_then(|&code| char::from_u32(code));
            first.is_some_and(|c| self.suppressed.iter().any(|set| set.contains(&c)))
        };
        Table::without(draft, Some(self.base), is_suppressed)
    }
}

fn check(key: &Sequence, elements: &[Pending]) -> Result<(), Cause> {
    let has_space = key
        .prefix
        .iter()
        .chain(&key.codes)
        .any(|&code| code == 0x20);
    if has_space && (key.prefix.len() + key.codes.len() > 1 || elements.len() > 1) {
        return Err("the space pads strings, so it cannot contract or expand".into());
    }
    if key.prefix.len() > MAX_PREFIX {
        return Err(format!("a prefix has more than {MAX_PREFIX} characters"));
    }
    // Numbering may turn each into two.
    match elements.len() > MAX_ELEMENTS / 2 {
        true => Err(format!(
            "a text expands to more than {} elements",
            MAX_ELEMENTS / 2
        )),
        false => Ok(()),
    }
}

/// A pending element, numbered. Where a gap has no room, as after a Han character, a second element
/// follows whose primary weight is above every character's.
fn number(element: &Pending, places: &[(u32, u32)]) -> impl Iterator<Item = Element> + use<> {
    let [(after, at), secondary, tertiary] = element.weights.map(|weight| match weight {
        Fixed(weight) => (weight, 0),
        Node(node) => places[node],
    });
    let inside = if after % UNITS[0] == 0 {
        at.min(UNITS[0] - 1)
    } else {
        0
    };
    let flags = (element.case << CASE_SHIFT) | (element.quaternary << Element::QUATERNARY_SHIFT);
    let first = Element {
        primary: after + inside,
        secondary: (secondary.0 + secondary.1) as u16,
        tertiary: (tertiary.0 + tertiary.1) as u16 | flags,
    };
    let second = Element {
        primary: HIGH_PRIMARY + (at - inside),
        ..Element::default()
    };
    std::iter::once(first).chain((at > inside).then_some(second))
}
